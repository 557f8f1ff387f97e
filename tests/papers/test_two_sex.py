"""The two-sex paper once more, in plain Python: a second transcription, and the chapter's witnesses."""

import json
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp

from epiaudit import load

NOTEBOOK = json.loads((Path(__file__).parents[2] / "notebooks" / "two_sex.ipynb").read_text("utf-8"))
CLAIMS = {
    claim["id"].partition("/")[2]: claim
    for cell in NOTEBOOK["cells"]
    for output in cell.get("outputs", [])
    for claim in output.get("data", {}).get("application/vnd.epiaudit.claims+json", {}).get("claims", [])
}


def rates(p):
    to_females = p.beta1 * p.c1 * p.theta1 * p.eta1 * p.x4 * p.x1
    to_males = p.beta2 * p.c2 * p.theta2 * p.eta2 * p.x3 * p.x2
    return [
        p.xi1 + p.gamma1 * p.x5 - to_females - p.mu * p.x1,
        p.xi2 + p.gamma2 * p.x6 - to_males - p.mu * p.x2,
        to_females - p.mu * p.x3 - p.sigma1 * p.x3 - p.tau1 * p.x3,
        to_males - p.mu * p.x4 - p.sigma2 * p.x4 - p.tau2 * p.x4,
        p.sigma1 * p.x3 - p.mu * p.x5 - p.gamma1 * p.x5,
        p.sigma2 * p.x4 - p.mu * p.x6 - p.gamma2 * p.x6,
    ]


def witness(name):
    """The witness as exact numbers. It lists what the claim depends on, and anything else is set to 1."""
    given = {key: Fraction(value) for key, value in CLAIMS[name]["witness"].items() if key != "entry"}
    return SimpleNamespace(**dict.fromkeys(load("two_sex").names, Fraction(1)) | given)


def printed_r(p):
    females = p.eta1 * p.theta1 * p.c1 * p.beta1 * p.xi1 / (p.mu + p.sigma1 + p.tau1)
    males = p.eta2 * p.theta2 * p.c2 * p.beta2 * p.xi2 / (p.mu + p.sigma2 + p.tau2)
    return float(females * males) ** 0.5


def growth_rate(p):
    """The infected equations are linear in the infected, so unit vectors give their Jacobian."""
    free = vars(p) | {"x1": p.xi1 / p.mu, "x2": p.xi2 / p.mu, "x3": 0, "x4": 0}
    columns = [rates(SimpleNamespace(**free | {state: 1}))[2:4] for state in ("x3", "x4")]
    return np.linalg.eigvals(np.array(columns, dtype=float)).real.max()


def infected_females(p):
    """At the endemic state, solved by hand. m is the rate at which the infected leave and never return."""
    b1, b2 = p.eta1 * p.theta1 * p.c1 * p.beta1, p.eta2 * p.theta2 * p.c2 * p.beta2
    d1, d2 = p.mu + p.sigma1 + p.tau1, p.mu + p.sigma2 + p.tau2
    m1, m2 = d1 - p.gamma1 * p.sigma1 / (p.mu + p.gamma1), d2 - p.gamma2 * p.sigma2 / (p.mu + p.gamma2)
    return (b1 * b2 * p.xi1 * p.xi2 - p.mu**2 * d1 * d2) / (b2 * (b1 * p.xi2 * m1 + p.mu * d1 * m2))


def test_the_model_file_is_equations_1_to_6():
    model = load("two_sex")
    point = {name: sp.prime(index + 1) for index, name in enumerate([*model.states, *model.parameters])}
    assert [rate.subs(point) for rate in model.rates.values()] == rates(SimpleNamespace(**point))


@pytest.mark.parametrize("name", ["r", "theorem-1"])
def test_the_printed_r_is_on_the_wrong_side_of_one_at_the_witness(name):
    assert (printed_r(witness(name)) < 1) == (growth_rate(witness(name)) > 0)


def test_natural_recoveries_vanish_at_the_witness():
    p = witness("mass-balance")
    population = p.x1 + p.x2 + p.x3 + p.x4 + p.x5 + p.x6
    assert sum(rates(p)) == vars(p)["rate(N)"] < p.xi1 + p.xi2 - p.mu * population


def test_more_condoms_give_faster_growth():
    p = witness("r")
    assert growth_rate(SimpleNamespace(**vars(p) | {"theta1": p.theta1 / 2})) < growth_rate(p)


def test_only_the_derived_v4_annuls_the_third_column():
    p = witness("eigenvectors")
    into_males = p.eta2 * p.theta2 * p.c2 * p.beta2 * p.xi2 / p.mu
    leaving = p.mu + p.sigma1 + p.tau1
    assert p.derived * into_males == pytest.approx(leaving, rel=1e-5)
    assert p.printed * into_males == pytest.approx(leaving - p.tau1, rel=1e-5)


def test_the_derived_a_and_b_give_the_slope_of_the_endemic_branch():
    """Near the threshold x3 = -2 b (R0 - 1)/a. The printed b would give another slope."""
    p, b = witness("coefficient-a"), witness("coefficient-b")
    assert infected_females(p) == 0
    step = Fraction(1, 10**9)
    above = SimpleNamespace(**vars(p) | {"beta1": p.beta1 * (1 + step) ** 2})  # R0 is 1 + step
    slope = float(infected_females(above) / step)
    assert slope == pytest.approx(float(-2 * b.derived / p.derived), rel=1e-4)
    assert slope != pytest.approx(float(-2 * b.printed / p.derived), rel=0.1)


def test_the_verdicts_that_the_opening_reports():
    for name in ("r", "theorem-1", "condoms", "mass-balance"):
        assert CLAIMS[name]["verdict"] == "fails"
    for name in ("theorem-1-derived-r", "forward-bifurcation"):
        assert (CLAIMS[name]["verdict"], CLAIMS[name]["reading"]) == ("holds", "repaired")
    for name in ("endemic-stability", "elimination"):
        assert (CLAIMS[name]["verdict"], CLAIMS[name]["gap"], CLAIMS[name]["proved_here"]) == (
            "unproved",
            "paper",
            True,
        )
