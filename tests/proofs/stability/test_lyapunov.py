import pytest
import sympy as sp

from epiaudit import NotApplicable, from_yaml
from epiaudit.proofs.stability.certificates import lyapunov

SIR = from_yaml("{equations: {S: mu - beta*S*I - mu*S, I: beta*S*I - k*I}, infected: [I]}")
S, I, beta, k, mu = sp.symbols("S I beta k mu")


def test_the_infected_alone_are_not_definite():
    found = lyapunov(SIR, "I", ["R0 <= 1", "S <= 1"])
    assert sp.expand(found.derivative - (beta * S - k) * I) == 0
    assert found.non_increasing.proved
    assert (found.positive_definite, found.definite_in, found.flat_in) == (False, ("I",), ("S",))
    assert lyapunov(SIR, "I", "R0 <= 1").non_increasing.holds is False


def test_volterras_function_at_the_endemic_state():
    s, i = "(k/beta)", "(mu/k - mu/beta)"
    found = lyapunov(SIR, f"S - {s} - {s}*log(S/{s}) + I - {i} - {i}*log(I/{i})", "R0 > 1", {"S": s, "I": i})
    assert sp.cancel(found.derivative + mu * beta * (S - k / beta) ** 2 / (k * S)) == 0
    assert found.non_increasing.proved
    assert found.positive_definite is True


@pytest.mark.parametrize("function", ["(S - 1)^2*I", "S + I", "(S - 1)^2 - I", "S - 1 + I", "(S - 1 + I)^2", "0"])
def test_indefinite_functions_are_not_called_definite(function):
    assert lyapunov(SIR, function).positive_definite is not True


def test_a_function_with_corners_is_refused():
    with pytest.raises(NotApplicable, match="smooth"):
        lyapunov(SIR, "abs(S - 1) + I")


def test_no_witness_makes_the_equilibrium_negative():
    s, i = "(k/beta)", "(mu/k - mu/beta)"
    found = lyapunov(SIR, f"S - {s} - {s}*log(S/{s}) + I - {i} - {i}*log(I/{i})", at={"S": s, "I": i})
    assert (found.non_increasing.holds, found.positive_definite) == (True, True)
    logistic = from_yaml("{equations: {S: r*S*(1 - S/K) - mu*S - beta*S*I, I: beta*S*I - k*I}, infected: [I]}")
    logistic = logistic.with_values(r=2, K=5, mu=1, beta=1, k=9)
    level = "(K*(1 - mu/r))"
    assert lyapunov(logistic, f"S - {level}*log(S) + I", "R0 < 1").non_increasing.holds is True
