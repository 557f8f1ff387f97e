import pytest
import sympy as sp

from epiaudit import InputError, NotApplicable, from_yaml, load
from epiaudit.algebra.rational import is_zero
from epiaudit.analysis.bookkeeping.submodel import restrict
from epiaudit.analysis.equilibria.families import endemic_formulas, vanishes_at


def test_seir_has_the_textbook_equilibrium():
    seir = from_yaml("""
    equations: {S: L - b*S*I - m*S, E: b*S*I - (s + m)*E, I: s*E - (g + m)*I, R: g*I - m*R}
    infected: [E, I]
    """)
    state, r0 = endemic_formulas(seir).state, seir.expression("b*L*s/(m*(s + m)*(g + m))")
    assert is_zero(state["S"] - seir.expression("L/m") / r0)
    assert is_zero(state["I"] - seir.expression("m/b") * (r0 - 1))


@pytest.mark.parametrize(
    ("paper", "kept"),
    [
        ("two_sex", None),
        ("hiv_tb_malaria", ["S_H", "I_H", "I_A"]),
        ("gonorrhoea_hiv", ["S", "I_H", "A_H", "A_HT"]),
    ],
)
def test_closed_forms_satisfy_the_equations_identically(paper, kept):
    model = restrict(load(paper), kept) if kept else load(paper)
    state = {sp.Symbol(name): formula for name, formula in endemic_formulas(model).state.items()}
    assert all(formula.xreplace(model.values) > 0 for formula in state.values())
    assert all(is_zero(rate.xreplace(state)) for rate in model.rates.values())


def test_a_model_without_a_disease_free_state_reduces_to_a_quadratic():
    model = load("passive_immunity")
    found = endemic_formulas(model)
    assert (found.variable.name, len(found.coefficients), found.root) == ("I", 3, None)
    root = max(sp.Poly(found.polynomial.xreplace(model.values), found.variable).nroots(n=30))
    state = {sp.Symbol(name): f.xreplace({**model.values, found.variable: root}) for name, f in found.state.items()}
    assert min(state.values()) > 0
    assert max(abs(rate.xreplace({**model.values, **state})) for rate in model.rates.values()) < 1e-25


def test_leaky_vaccination_gives_the_quadratic_worked_by_hand():
    model = from_yaml("""
    equations:
      S: m - b*S*I/N - (m + p)*S + c*I
      I: b*(S + s*V)*I/N - (m + c)*I
      V: p*S - s*b*V*I/N - m*V
    definitions: {N: S + I + V}
    infected: [I]
    """)
    # N = 1 and V = p*(1 - I)/(s*b*I + m + p); put these in b*(1 - I - (1 - s)*V) = m + c.
    by_hand = model.expression("b*(1 - I)*(s*b*I + m + s*p) - (m + c)*(s*b*I + m + p)")
    assert not sp.cancel(endemic_formulas(model, "I").polynomial / by_hand).has(sp.Symbol("I"))


def test_a_closed_population_keeps_its_total():
    sis = from_yaml("{equations: {S: g*I - b*S*I, I: b*S*I - g*I}, infected: [I], initial: {S: 9, I: 1}}")
    assert is_zero(endemic_formulas(sis).state["I"] - sis.expression("10 - g/b"))


def test_what_has_no_formula_is_declined():
    with pytest.raises(NotApplicable, match="rational"):
        endemic_formulas(from_yaml("{equations: {I: b*(1 - exp(-I)) - I}, infected: [I]}"))
    with pytest.raises(NotApplicable, match="no equilibrium at which"):
        endemic_formulas(from_yaml("{equations: {S: -b*S*I, I: b*S*I - I}, infected: [I], initial: {S: 1}}"))
    with pytest.raises(InputError, match="unknown state"):
        endemic_formulas(load("two_sex"), "x9")


def test_an_identity_at_rest_must_hold_on_every_face_and_for_special_parameters():
    model = from_yaml("{equations: {S: 1 - b*S*I - c*S*J - S, I: b*S*I - I, J: c*S*J - J}, infected: [I, J]}")
    b, c, product = sp.Symbol("b"), sp.Symbol("c"), model.expression("I*J")
    assert vanishes_at(model, model.expression("b*S - 1"), ("J",))
    assert not vanishes_at(model, model.expression("b*S - 1"))
    assert not vanishes_at(model, product)  # where b = c, the strains coexist
    assert vanishes_at(model, product, given=[b > c])


def test_a_parameter_that_may_be_negative_stays_in_the_formulas():
    model = from_yaml("{equations: {I: I*(r - 2*I)}, infected: [I], parameters: {r: {value: 1, range: [-1, 1]}}}")
    assert endemic_formulas(model).state == {"I": model.expression("r/2")}
