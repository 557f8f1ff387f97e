"""Pontryagin's conditions, against derivations by hand."""

import pytest
import sympy as sp

from epiaudit import NotApplicable, from_yaml, is_zero
from epiaudit.analysis.control import optimal_control

S, I, p, q, b, u, B = sp.symbols("S I p q b u B")


def problem(cost, costates="{S: p, I: q}"):
    return optimal_control(
        from_yaml(f"""
equations: {{S: -(1 - u)*b*S*I/N, I: (1 - u)*b*S*I/N - I, D: I}}
definitions: {{N: S + I}}
parameters: {{b: 2, B: 3, u: {{range: [0, 0.5]}}}}
control: {{controls: [u], minimise: {cost}, costates: {costates}}}
""")
    )


def test_the_adjoint_equations_differentiate_the_total_too():
    found = problem("I + B*u^2")
    assert is_zero(found.costate_rates["p"] - (p - q) * (1 - u) * b * I**2 / (S + I) ** 2)
    assert is_zero(found.costate_rates["q"] - (-1 + q + (p - q) * (1 - u) * b * S**2 / (S + I) ** 2))


@pytest.mark.parametrize(("costate", "best"), [(-1, 0), (1, sp.Rational(1, 6)), (9, sp.Rational(1, 2))])
def test_the_minimiser_is_clipped_to_its_range(costate, best):
    assert problem("I + B*u^2").controls["u"].subs({S: 1, I: 1, p: 0, q: costate, b: 2, B: 3}) == best


@pytest.mark.parametrize(("cost", "why"), [("B*u", "bang-bang"), ("-B*u^2", "convex"), ("u^4", "not quadratic")])
def test_a_stationary_point_is_not_taken_for_the_minimiser(cost, why):
    found = problem(cost)
    assert not found.controls and why in found.left_out["u"]


def test_a_state_that_matters_needs_a_costate():
    with pytest.raises(NotApplicable, match="depends on S"):
        problem("I + u^2", "{I: q}")


def test_a_control_takes_its_bounds_from_assume_and_needs_some():
    text = "equations: {I: -u*I}\ncontrol: {controls: [u], minimise: I + u^2/2, costates: {I: p}}\n"
    assert "range" in optimal_control(from_yaml(text)).left_out["u"]
    best = optimal_control(from_yaml(text + "assume: [u <= B]\nparameters: {u: 1, B: 3}")).controls["u"]
    assert [best.subs({I: 1, B: 3, p: costate}) for costate in (-1, 2, 9)] == [0, 2, 3]


def test_a_cost_may_be_discounted():
    discounted, plain = problem("exp(-t)*(I + u^2)"), problem("I(t) + u^2")
    assert is_zero(discounted.costate_rates["q"] - plain.costate_rates["q"] - (1 - sp.exp(-sp.Symbol("t"))))
