import math
from dataclasses import replace

import pytest
import sympy as sp

from epiaudit import InputError, NotApplicable, from_yaml, reproduction_number
from epiaudit.analysis.sensitivity.elasticities import elasticities, elasticity, equilibrium_elasticities
from epiaudit.analysis.sensitivity.sampled import prcc, sobol


def model(equations, parameters, infected="I", more=""):
    return from_yaml(f"{{equations: {{{equations}}}, infected: [{infected}], parameters: {{{parameters}}}, {more}}}")


SIR = replace(model("S: L - b*S*I - m*S, I: b*S*I - (g + m)*I, C: b*S*I", "L: 2, b: 4, g: 3, m: 1"), tallies=("C",))
TWO = model("S: 1 - S - b1*S*I - b2*S*J, I: b1*S*I - I, J: b2*S*J - J", "b1: 2, b2: 3", "I, J")
QUINTIC = model("S: L - S - S^5 - b*S*I, I: b*S*I - I", "L: 2, b: 3")
GROUPS = model(
    ", ".join(f"S{i}: 1 - S{i}, I{i}: S{i}*(b*(I1 + I2 + I3) + c*I{i} + d*I{i % 3 + 1}) - g*I{i}" for i in (1, 2, 3)),
    "b: 1, c: 2, d: 5, g: 4",
    "I1, I2, I3",
)
XYZ = model("I: -x*y*z*I", "x: 1, y: 1, z: {value: 1, range: [0, 2]}")


def test_elasticities_worked_by_hand():
    assert elasticities(SIR) == pytest.approx({"L": 1, "b": 1, "g": -0.75, "m": -1.25})
    assert elasticities(SIR, "S*exp(g)") == pytest.approx({"L": 1, "b": 0, "g": 3, "m": -1})
    assert elasticities(SIR, "max(g, m)^m") == pytest.approx({"L": 0, "b": 0, "g": 1, "m": math.log(3)})
    g, m = sp.symbols("g m")
    assert elasticity(SIR, "m") == sp.Mul(-1, g + 2 * m, 1 / (g + m))


def test_without_closed_forms():
    # Every row of F sums to 3b + c + d, and S + S^5 = L has dS/dL = 1/6 at S = 1.
    assert reproduction_number(GROUPS).formula is reproduction_number(QUINTIC).formula is None
    assert elasticities(GROUPS) == pytest.approx({"b": 0.3, "c": 0.2, "d": 0.5, "g": -1})
    assert elasticities(QUINTIC) == pytest.approx({"L": 1 / 3, "b": 1})


def test_the_largest_part_counts_and_a_tie_is_refused():
    assert (elasticities(TWO), elasticities(TWO, "R_I")) == ({"b1": 0, "b2": 1}, {"b1": 1, "b2": 0})
    with pytest.raises(NotApplicable, match="tie"):
        elasticities(TWO.with_values(b1=3))


def test_births_that_must_equal_deaths_share_one_elasticity():
    closed = model("S: b*(S + I) - c*S*I - m*S, I: c*S*I - m*I", "b: 2, m: 2, c: 1", more="initial: {S: 4}")
    assert elasticities(closed) == {"c": 1, "m": -1}  # R0 = 4*c/m
    assert equilibrium_elasticities(closed, {"S": 2, "I": 2}) == {"c": 1}


def test_equilibrium_elasticities_worked_by_hand():
    # I = L/(g + m) - m/b = 1/4
    found = equilibrium_elasticities(SIR, {"S": 1.0001, "I": 0.25})
    assert found == pytest.approx({"L": 2, "b": 1, "g": -1.5, "m": -1.5}, rel=1e-9)
    # I = N (1 - g/b), with N the conserved total
    sis = model("S: g*I - b*S*I/N, I: b*S*I/N - g*I", "b: 3, g: 1, N: 30", more="disease_free: {S: N}")
    assert equilibrium_elasticities(sis, {"S": 10, "I": 20}) == pytest.approx({"b": 0.5, "g": -0.5, "N": 1})


def test_prcc_of_a_difference():
    # For independent uniform x and y, each rank correlation is 7/10, so the PRCC is 0.7/sqrt(0.51).
    found = prcc(XYZ, "x - y", dict.fromkeys("xyz", (0, 1)), samples=20_000).indices
    assert (found["x"].value, -found["y"].value) == pytest.approx([0.7 / math.sqrt(0.51)] * 2, abs=0.002)
    assert found["z"].low < 0 < found["z"].high


def test_sobol_indices_of_the_ishigami_function():
    found = sobol(XYZ, "sin(x) + 7*sin(y)^2 + z^4*sin(x)/10", dict.fromkeys("xyz", (-math.pi, math.pi)), samples=4096)
    x, y, xz = (1 + math.pi**4 / 50) ** 2 / 2, 49 / 8, 8 * math.pi**8 / 22500
    for estimates, variances in ((found.first_order, (x, y, 0)), (found.total, (x + xz, y, xz))):
        for estimate, variance in zip(estimates.values(), variances, strict=True):
            assert estimate.value == pytest.approx(variance / (x + y + xz), abs=0.01)
            assert estimate.low < variance / (x + y + xz) < estimate.high < estimate.low + 0.15


@pytest.mark.parametrize(
    ("subject", "same"), [(SIR, "b*L/m/(g + m)"), (GROUPS, "(3*b + c + d)/g"), (TWO, "max(b1, b2)")]
)
def test_r0_is_sampled_like_its_formula(subject, same):
    assert prcc(subject, percent=50, samples=100) == prcc(subject, same, percent=50, samples=100)


def test_a_function_as_output_and_a_numerical_disease_free_state():
    options = {"percent": 30, "samples": 12}
    assert prcc(QUINTIC, **options) == prcc(QUINTIC, lambda at: reproduction_number(at).value, **options)


def test_ranges_and_seeds():
    assert sobol(XYZ, "x*z", samples=64).ranges == {"z": (0, 2)}
    runs = [sobol(SIR, percent=10, samples=64, seed=seed) for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]
    assert runs[0].ranges["L"] == (1.8, 2.2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: elasticities(SIR, "g - 3"), "zero or undefined"),
        (lambda: elasticities(SIR, "max(g, 3)"), "no derivative in g"),
        (lambda: elasticities(model("S: 1 - S, I: b*S*I - g*I", "b: 1, g: null")), "no value is given for g"),
        (lambda: elasticity(SIR, "q"), "unknown"),
        (lambda: elasticity(GROUPS, "b"), "no closed form"),
        (lambda: equilibrium_elasticities(SIR, {"S": 1, "I": 0.3}), "not an equilibrium"),
        (lambda: equilibrium_elasticities(SIR, {"S": 2, "I": 0}), "zero or undefined"),
        (lambda: equilibrium_elasticities(SIR, {"S": 1}), "no value for I"),
        (lambda: prcc(SIR), "no parameter has a finite range"),
        (lambda: prcc(SIR, ranges={"b": (2, 1)}), "low < high"),
        (lambda: prcc(SIR, ranges={"m": (-1, 1)}), "undefined at"),
        (lambda: prcc(SIR, "g", {"b": (1, 2)}), "does not change"),
        (lambda: sobol(SIR, percent=10, samples=100), "power of two"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
