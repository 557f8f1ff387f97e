"""A formula from another split into F and V must not fail merely because the threshold is hard to reach.

In WATER, write D = b/g for direct infection and W = w*x/(g*d) for that through water. Our R0 is D + W. If shedding
counts as a new infection, it is the positive root of z^2 - D*z - W. That polynomial is 1 - D - W at z = 1, so the
root is below, at or above 1 exactly when D + W is.
"""

import pytest

from epiaudit import check_r0, from_yaml

from .papers import claims_of, decided

WATER = """
equations: {S: m - m*S - (b*I + w*B)*S, I: (b*I + w*B)*S - g*I, B: x*I - d*B}
infected: [I, B]
"""
ROOT = "(b/g + sqrt((b/g)^2 + 4*w*x/(g*d)))/2"
ALWAYS_ABOVE = WATER + "assume: [b > g]\n"  # so D > 1
# The same in units in which both rates of infection are tiny, so that no sample comes near the threshold.
TINY = WATER.replace("(b*I + w*B)", "(b*I + w*B)/10^20")
TINY_ROOT = ROOT.replace("b/g", "b/(10^20*g)").replace("g*d", "10^20*g*d")
# The strain J has the number D/2, so it is never the largest.
WEAKER = """
equations: {S: m - m*S - (b*I + w*B + b*J)*S, I: (b*I + w*B)*S - g*I, B: x*I - d*B, J: b*J*S - 2*g*J}
infected: [I, B, J]
"""
# The number of J is h/10^20, which passes 1 far beyond the samples.
RARE = """
equations: {S: 1 - S - (a*I + h*J/10^20)*S, I: a*I*S - I, J: h*J*S/10^20 - J}
infected: [I, J]
parameters: {a: 3, h: 1}
"""
# Each row of the next-generation matrix sums to a + 2*b, which is R0. The package finds no formula for it.
GROUPS = """
equations: {A: (1 - A)*(a*A + b*B + b*C) - A, B: (1 - B)*(b*A + a*B + b*C) - B, C: (1 - C)*(b*A + b*B + a*C) - C}
infected: [A, B, C]
assume: [a > 1]
"""
# The equations leave S open. Only at the initial values, where it is s, does the formula have our threshold.
CLOSED = """
equations: {S: -(b*I + w*B)*S, I: (b*I + w*B)*S - g*I, B: x*I - d*B}
infected: [I, B]
initial: {S: s, I: i}
assume: [b*s > g]
"""


@pytest.mark.parametrize(
    ("model", "printed"),
    [
        (ALWAYS_ABOVE, ROOT),
        (WATER + "assume: [b/g + w*x/(g*d) < 1]", ROOT),
        (TINY, TINY_ROOT),
        (WEAKER, f"max({ROOT}, b/(2*g))"),
        (GROUPS, "(a + 2*b)^2"),
        (CLOSED, ROOT.replace("b/g", "b*s/g").replace("w*x", "w*s*x")),
    ],
)
def test_a_shared_threshold_that_no_sample_crosses_is_left_undecided(model, printed):
    claim = check_r0(from_yaml(model), printed)
    assert (claim.verdict, claim.gap, claim.witness) == ("unproved", "ours", None)


@pytest.mark.parametrize(
    ("model", "printed"),
    [
        (ALWAYS_ABOVE, "w*x/(g*d)"),  # W < 1 < D for a small w
        (ALWAYS_ABOVE, "b/g - x/10^30"),  # negative for a huge x
        (TINY, f"1.001*{TINY_ROOT}"),  # above 1 where the root is 0.9995
        (WEAKER, f"max(1.001*{ROOT}, b/(2*g))"),
        (RARE, "a^2"),  # a^2 < 1 < h/10^20
        (GROUPS, "2*a - b/10^20"),  # negative for a huge b
    ],
)
def test_a_formula_on_the_wrong_side_of_one_still_fails(model, printed):
    claim = check_r0(from_yaml(model), printed)
    assert claim.verdict == "fails"
    assert claim.witness


@pytest.mark.parametrize(
    ("model", "printed"),
    [(ALWAYS_ABOVE, "b/b"), (ALWAYS_ABOVE, "sqrt(-b)"), ("equations: {I: 2*I*(1 - I) - I}\ninfected: I", "3")],
)
def test_what_cannot_share_a_threshold_still_fails(model, printed):
    """The first is always 1, and the second is never real. In the third, R0 is the number 2."""
    assert check_r0(from_yaml(model), printed).verdict == "fails"


def test_a_claim_in_a_file_is_left_undecided_without_a_weight():
    claim = decided(ALWAYS_ABOVE, f"of: R0, printed: {ROOT}, weight: conclusion")
    assert (claim.verdict, claim.gap, claim.weight) == ("unproved", "ours", None)


@pytest.mark.parametrize(
    ("printed", "verdict", "evidence"),
    [
        (ROOT.replace("g*d", "g^2"), "holds", "numerical"),
        ("(b/g + w*x/g^2)^2", "holds", "exact"),
        ("1.001*(b/g + w*x/g^2)", "fails", "exact"),
    ],
)
def test_the_threshold_is_compared_only_where_an_assumed_equation_is_met(printed, verdict, evidence):
    """Where d = g, W is w*x/g^2."""
    claim = check_r0(from_yaml(WATER + "assume: [g == d]"), printed)
    assert (claim.verdict, claim.evidence) == (verdict, evidence)


def test_an_assumed_equation_also_binds_an_r0_without_a_formula():
    model = from_yaml(GROUPS.replace("a > 1", "a == b"))
    assert [check_r0(model, printed).verdict for printed in ("3*a", "3.001*a")] == ["holds", "fails"]


def test_a_crossing_that_breaks_an_assumption_refutes_nothing():
    """The maximum is zero wherever the assumption is met, and 2*R0 - 1 is on the same side of 1 as R0."""
    model = from_yaml(WATER + "assume: [(b - g)^2 > g^2/4]")
    assert check_r0(model, "2*(b/g + w*x/(g*d)) - 1 + max(0, 1/4 - (b/g - 1)^2)").holds


@pytest.mark.parametrize(("value", "verdict"), [("3.00", "unproved"), ("5.00", "holds"), ("4.00", "fails")])
def test_a_number_from_an_undecided_formula_is_undecided_too(value, verdict):
    """With D = 2 and W = 3 our R0 is 5, and the root of z^2 - 2*z - 3 is 3."""
    model = ALWAYS_ABOVE + "parameters: {m: 1, b: 2, g: 1, w: 3, x: 1, d: 1}\n"
    number, formula = claims_of(model, f"of: R0, value: '{value}'", f"of: R0, printed: {ROOT}")
    assert (number.verdict, formula.gap) == (verdict, "ours")


def test_a_wrong_factor_fails_where_several_parameters_must_move_to_reach_the_threshold():
    """R0 is 10^6 (a + b + c), since S = 1. It is 1 only if all three are tiny, and twice that is then 2."""
    model = from_yaml("""
        equations: {S: 1 - S - 10^6*(a + b + c)*S*I, I: 10^6*(a + b + c)*S*I - I}
        infected: [I]
        parameters: {a: 0.1, b: 0.1, c: 0.1}
    """)
    assert check_r0(model, "2*10^6*(a + b + c)").verdict == "fails"
    assert check_r0(model, "(10^6*(a + b + c) + 1)/2").verdict != "fails"
