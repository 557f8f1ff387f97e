from fractions import Fraction

import pytest
import sympy as sp

from epiaudit import Audit, InputError, check_r0, compare_formulas, compare_numbers, from_yaml, load

from .papers import decided

a, b, mu = sp.symbols("a b mu")
VECTOR = """
equations: {S: m - m*S - b*S*V, I: b*S*V - (g + m)*I, M: c - c*M - (1 - p)*k*M*I, V: (1 - p)*k*M*I - c*V}
infected: [I, V]
"""
WATER = """
equations: {S: m - m*S - (b*I + w*B)*S, I: (b*I + w*B)*S - g*I, B: x*I - d*B}
infected: [I, B]
"""
STRAINS = """
equations: {S: 1 - S - (a*I + b*J)*S, I: a*I*S - g*I, J: b*J*S - h*J}
infected: [I, J]
parameters: {a: 100, b: 0.01, g: 1, h: 1}
"""
GROUPS = """
equations: {A: (1 - A)*(a*A + b*B + b*C) - A, B: (1 - B)*(b*A + a*B + b*C) - B, C: (1 - C)*(b*A + b*B + a*C) - C}
infected: [A, B, C]
"""


@pytest.mark.parametrize(
    ("printed", "derived"),
    [
        ((a**2 - b**2) / (a + b), a - b),
        (sp.sqrt(a * b / mu**2), sp.sqrt(a) * sp.sqrt(b) / mu),
        ((sp.sqrt(a + 1) - 1) / a, 1 / (sp.sqrt(a + 1) + 1)),
        (sp.Max(a / (a + a * b), mu), sp.Max(mu, 1 / (1 + b))),
        (sp.exp(-a * (b + mu)), sp.exp(-a * b - a * mu)),
    ],
)
def test_an_identity_holds_exactly(printed, derived):
    claim = compare_formulas(printed, derived)
    assert (claim.verdict, claim.evidence, claim.witness) == ("holds", "exact", None)


@pytest.mark.parametrize(
    ("printed", "derived"),
    [
        (a + sp.Rational(1, 10**30), a),
        (sp.sqrt((a - b) ** 2), a - b),
        (sp.sqrt((a - b) ** 2), b - a),
        (a, sp.Max(a, b / 1000)),
    ],
)
def test_a_failure_has_a_witness_that_sympy_confirms(printed, derived):
    claim = compare_formulas(printed, derived)
    point = {symbol: sp.Rational(claim.witness[symbol.name]) for symbol in (printed - derived).free_symbols}
    assert claim.verdict == "fails"
    assert printed.subs(point) != derived.subs(point)


def test_a_simple_ratio_or_difference_is_given():
    assert "`mu` times" in compare_formulas(sp.sqrt(a * b), sp.sqrt(a * b / mu**2)).detail
    assert "minus the derived one is `-mu`" in compare_formulas(a + b, a + b + mu).detail


@pytest.mark.parametrize(
    ("model", "printed", "verdict", "detail"),
    [
        (VECTOR, "sqrt(b*k*(1 - p)/(c*(g + m)))", "holds", ""),
        (VECTOR, "sqrt(b*S/c)*sqrt(k*M*(1 - p)/(g + m))", "holds", ""),
        (VECTOR, "b*k*(1 - p)/(c*(g + m))", "holds", "square of ours"),
        (VECTOR, "1.000001*b*k*(1 - p)/(c*(g + m))", "fails", ""),
        (VECTOR, "sqrt(b*k*(1 - p)/(c*g))", "fails", ""),
        (WATER, "(b/g + sqrt((b/g)^2 + 4*w*x/(g*d)))/2", "holds", "same threshold"),
        (WATER, "(b/g + sqrt((b/g)^2 + 4.00001*w*x/(g*d)))/2", "fails", ""),
        (WATER, "b/g", "fails", "opposite sides"),
        (STRAINS, "max(b/h, a/g)", "holds", ""),
        (STRAINS, "max((b/h)^2, a/g)", "holds", "same threshold"),
        (STRAINS, "max(1.000001*b/h, a/g)", "fails", ""),
        (STRAINS, "a/g", "fails", "model's own values"),
        (STRAINS, "a/g + b/h", "fails", ""),
        (GROUPS, "a + 2*b", "holds", "no closed form"),
        (GROUPS, "(a + 2*b)^2", "holds", "same threshold"),
        (GROUPS, "a + 2.000001*b", "fails", ""),
        (
            "equations: {S: -b*S*I, I: b*S*I - g*I}\ninfected: I\ninitial: {S: S0, I: I0}",
            "b*S0/g",
            "holds",
            "initial values",
        ),
        ("equations: {S: -b*S*I, I: b*S*I - g*I}\ninfected: I", "b/g", "undecidable", "leave S open"),
    ],
)
def test_a_printed_r0_is_read_charitably_but_not_loosely(model, printed, verdict, detail):
    claim = check_r0(from_yaml(model), printed)
    assert claim.verdict == verdict
    assert detail in claim.detail


def test_a_witness_is_a_model_that_makes_sense():
    claim = check_r0(from_yaml(VECTOR), "sqrt(b*k/(c*(g + m)))")
    assert 0 < Fraction(claim.witness["p"]) <= 1


@pytest.mark.parametrize(
    ("printed", "derived", "verdict"),
    [
        ("2.285", 34 / 15, "fails"),
        ("2.26", 34 / 15, "holds"),
        ("2.27", 34 / 15, "holds"),
        ("2.28", 34 / 15, "fails"),
        ("-2.26", -34 / 15, "holds"),
        ("2.26", -34 / 15, "fails"),
        ("0.29", 0.1 + 0.2, "fails"),
        ("0.29", 0.7 - 0.4, "fails"),
        ("1.6e7", 16_400_000, "holds"),
    ],
)
def test_a_number_may_be_rounded_or_truncated(printed, derived, verdict):
    assert compare_numbers(printed, derived).verdict == verdict


def test_a_wider_allowance_is_stated():
    assert "allowance of 0.02" in compare_numbers("2.28", 34 / 15, allowance=0.02).detail


@pytest.fixture
def audit():
    return Audit(load("two_sex"), "paper")


def test_a_matrix_failure_names_the_entry(audit):
    audit.notation(d="mu + sigma1")
    claim = audit.formula(
        "m", "(1)", "V.", printed=[["d", 0], [0, "mu"]], derived=sp.diag(mu + sp.Symbol("sigma1"), 2 * mu)
    )
    assert (claim.verdict, claim.witness["entry"], claim.printed, claim.derived) == (
        "fails",
        "(2, 2)",
        "(2, 2): mu",
        "(2, 2): 2*mu",
    )


def test_what_presumes_a_failure_is_dropped_when_the_claim_holds(audit):
    labels = {
        "weight": "conclusion",
        "headline": "Wrong.",
        "if_fails": "Bad.",
        "if_holds": "Good.",
        "copy_damage": True,
    }
    right, wrong = (audit.formula(name, "(1)", "S.", printed=name, derived=mu, **labels) for name in ("mu", "xi1"))
    assert (right.weight, right.headline, right.note, right.copy_damage) == (None, None, "Good.", False)
    assert (wrong.weight, wrong.headline, wrong.note, wrong.copy_damage) == ("conclusion", "Wrong.", "Bad.", True)


def test_a_corrected_form_is_itself_checked(audit):
    with pytest.raises(InputError, match="corrected"):
        audit.formula("x", "(1)", "S.", printed="xi1", derived=mu, corrected="xi2")


@pytest.mark.parametrize(
    ("given", "verdict"),
    [
        ({"steps": [True]}, "holds"),
        ({"steps": [True, False], "our_proof": True}, "unproved"),
        ({}, "unproved"),
        ({"counterexample": {"mu": 1}, "steps": [False]}, "fails"),
    ],
)
def test_a_theorem_needs_every_step(audit, given, verdict):
    assert audit.theorem("t", "Theorem", "S.", evidence="exact", **given).verdict == verdict


def test_a_proof_beside_a_counterexample_is_our_own_error(audit):
    with pytest.raises(InputError, match="both"):
        audit.theorem("t", "Theorem", "S.", evidence="exact", counterexample={"mu": 1}, our_proof=True)


def test_no_formula_is_faulted_against_an_empty_population():
    model = from_yaml("equations: {S: b*(S + I) - d*S - k*S*I, I: k*S*I - d*I}\ninfected: I")
    claim = check_r0(model, "k/d")
    assert claim.verdict == "undecidable"
    assert "no equilibrium" in claim.detail


def test_a_matrix_whose_eigenvalues_have_no_formula_gives_no_verdict():
    """The three groups infect one another in a ring, so the characteristic polynomial is an irreducible cubic."""
    ring = "equations: {A: a*A + b*B - A, B: c*B + d*C - B, C: e*A + f*C - C}\ninfected: [A, B, C]\n"
    claim = decided(ring, "of: eigenvalues(jacobian), printed: [a]")
    assert claim.verdict == "undecidable"
    assert "eigenvalues that have a formula" in claim.detail
