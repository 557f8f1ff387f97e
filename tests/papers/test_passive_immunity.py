"""The passive immunity paper, typed a second time, and the chapter's witnesses redone without the package."""

import json
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import epiaudit as ea

STATES = ["Q", "S", "L", "I", "T", "R"]
TABLE_1 = {
    **{"beta": "0.01", "theta": "0.5", "mu": "0.2", "eta": "0.1", "gamma": "0.01", "alpha": "0.2", "delta": "0.8"},
    **{"nu": "0.4", "omega": "0.7", "sigma": "0.4", "k1": "0.5", "k2": "0.8", "f": "0.91"},
}
START = {"S": 2000, "Q": 1000, "R": 500, "T": 1000, "L": 1000, "I": 500}


def rates(state, values, direct=True):
    """System (2.2), or without its `direct` flow from S to I."""
    Q, S, L, I, T, R = state
    p = SimpleNamespace(**values)
    straight = p.theta * S * (1 - p.k2) if direct else 0
    return [
        p.f * p.sigma - p.nu * Q - p.mu * Q,
        p.nu * Q + (1 - p.f) * p.sigma - straight + p.delta * R - p.mu * S - p.theta * S * I,
        p.theta * S * I - p.beta * L - p.mu * L - p.eta * (1 + p.k1) * L,
        p.beta * L + straight - ((p.mu + p.gamma) + p.alpha * (1 + p.k2)) * I,
        p.eta * (1 + p.k1) * L + p.alpha * (1 + p.k2) * I - p.mu * T - p.omega * T,
        p.omega * T - p.mu * R - p.delta * R,
    ]


def uncontrolled_rates(state, values):
    """System (2.1)."""
    Q, S, L, I, T, R = state
    p = SimpleNamespace(**values)
    return [
        p.f * p.sigma - p.nu * Q - p.mu * Q,
        p.nu * Q + (1 - p.f) * p.sigma + p.delta * R - p.mu * S - p.theta * S - p.theta * S * I,
        p.theta * S * I - p.eta * L - p.mu * L - p.beta * L,
        p.beta * L + p.theta * S - p.mu * I - p.gamma * I - p.alpha * I,
        p.alpha * I + p.eta * L - p.mu * T - p.omega * T,
        p.omega * T - p.mu * R - p.delta * R,
    ]


STRONG_CONTROL = {"k1": "0.7", "k2": "0.9"}  # Figure 6


def table_1(**changes):
    return {name: sp.Rational(value) for name, value in (TABLE_1 | changes).items()}


def effective_number(values):
    """(3.2), with S where it rests when nobody is infected and nothing leaves it but death."""
    p = SimpleNamespace(**values)
    S = p.sigma * (p.mu + p.nu - p.mu * p.f) / (p.mu * (p.mu + p.nu))
    return p.beta * p.theta * S / ((p.beta + p.mu + p.eta * (1 + p.k1)) * (p.mu + p.gamma + p.alpha * (1 + p.k2)))


def jacobian(state, values):
    symbols = sp.symbols(STATES)
    return sp.Matrix(rates(symbols, values)).jacobian(symbols).subs(dict(zip(symbols, state, strict=True)))


def settle(values, times=(400,), start=START):
    floats, start = {name: float(value) for name, value in values.items()}, [start[name] for name in STATES]
    options = {"method": "LSODA", "t_eval": times, "rtol": 1e-10, "atol": 1e-12}
    return solve_ivp(lambda _, x: rates(x, floats), (0, times[-1]), start, **options).y.T


@pytest.fixture(scope="module")
def claims():
    notebook = json.loads((Path(__file__).parents[2] / "notebooks" / "passive_immunity.ipynb").read_text("utf-8"))
    bundles = (output.get("data", {}) for cell in notebook["cells"] for output in cell.get("outputs", []))
    ledgers = (bundle.get("application/vnd.epiaudit.claims+json", {"claims": []}) for bundle in bundles)
    return {claim["id"].split("/")[1]: claim for ledger in ledgers for claim in ledger["claims"]}


@pytest.mark.parametrize("reading", ["(2.1)", "(2.2)", "no_direct_infection"])
def test_the_model_file_agrees_with_a_second_transcription(reading):
    state = [sp.Integer(n) for n in (2, 3, 5, 7, 11, 13)]
    values = {name: sp.Rational(n, 101) for name, n in zip(TABLE_1, sp.primerange(17, 68), strict=True)}
    model = ea.load("passive_immunity")
    if reading == "(2.1)":
        values, expected = values | {"k1": 0, "k2": 0}, uncontrolled_rates(state, values)
    elif reading == "(2.2)":
        expected = rates(state, values)
    else:
        model, expected = model.variant(reading), rates(state, values, direct=False)
    point = values | dict(zip(STATES, state, strict=True))
    assert [model.rates[name].subs(point) for name in STATES] == expected


def test_the_values_are_those_of_table_1():
    model = ea.load("passive_immunity")
    assert {str(name): value for name, value in model.values.items()} == table_1()
    assert {str(name): value for name, value in model.starts.items()} == START
    assert {parameter.origin for parameter in model.parameters.values()} == {"paper"}


def test_no_state_without_infection_is_at_rest(claims):
    Q, S, T, R = sp.symbols("Q S T R")
    equations = [rate for rate in rates([Q, S, 0, 0, T, R], table_1()) if rate != 0]
    assert sp.linsolve(equations, Q, S, T, R) == sp.EmptySet
    assert claims["disease-free"]["verdict"] == "fails"
    inflow = sp.sympify(claims["disease-free"]["witness"]["inflow to I"], {"S": S}).subs(table_1())
    assert inflow == rates([Q, S, 0, 0, T, R], table_1())[3]


@pytest.mark.parametrize("name", ["threshold", "theorem-3-7"])
def test_the_infection_persists_below_the_threshold(claims, name):
    witness, (end,) = claims[name]["witness"], settle(table_1())
    assert end == pytest.approx([float(witness[f"{state}*"]) for state in STATES], rel=1e-5)
    assert float(witness["I*"]) > 0.1
    assert float(effective_number(table_1())) == pytest.approx(float(witness["R_e"]), rel=1e-5)
    assert effective_number(table_1()) < 1


def test_complete_control_eliminates_the_infection():
    (end,) = settle(table_1(k2=1))
    assert end == pytest.approx([91 / 150, 209 / 150, 0, 0, 0, 0], abs=1e-8)


def test_the_printed_equilibrium_is_not_where_solutions_settle(claims):
    values = table_1(k1=0, k2=0)
    p, (end,) = SimpleNamespace(**values), settle(values)
    Q, T = p.f * p.sigma / (p.mu + p.nu), (p.alpha + p.eta) / (p.mu + p.omega)
    R = p.omega * T / (p.mu + p.delta)
    S = Q + p.sigma * (1 - p.f) + p.delta * R
    L = (p.theta * end[3] * Q + p.sigma * (1 - p.f) + p.delta * R) / (p.mu + p.beta + p.eta)
    for name, printed, true in [("endemic-formulas", S, end[1]), ("endemic-l-i", L, end[2])]:
        witness = claims[name]["witness"]
        assert float(witness["printed"]) == pytest.approx(float(printed), rel=1e-5)
        assert float(witness["derived"]) == pytest.approx(true, rel=1e-5)
        assert printed > 2 * true


@pytest.mark.parametrize(("name", "controls"), [("r0-value", {"k1": 0, "k2": 0}), ("re-value", {})])
def test_each_printed_number_is_twenty_sevenths_of_ours(claims, name, controls):
    number = float(effective_number(table_1(**controls)))
    assert float(claims[name]["derived"]) == pytest.approx(number, rel=1e-10)
    assert float(claims[name]["printed"]) == pytest.approx(number * 20 / 7, rel=1e-9)


def test_the_listed_eigenvalues_are_the_diagonal(claims):
    matrix, witness = jacobian([0, sp.Rational(209, 150), 0, 0, 0, 0], table_1()), claims["eigenvalues"]["witness"]
    shifted = sp.Rational(witness["z"]) * sp.eye(6) - matrix
    true, printed = float(witness["characteristic_polynomial(jacobian, z)"]), float(witness["the right side"])
    assert printed == pytest.approx(float(sp.prod(shifted.diagonal())), rel=1e-5)
    assert true == pytest.approx(float(shifted.det()), rel=1e-5)
    assert shifted.det() != sp.prod(shifted.diagonal())


def test_the_quadratic_form_of_our_proof_at_table_1_decreases_at_every_corner(claims):
    assert claims["endemic-global-stability-table-1"]["proved_here"]
    assert not claims["endemic-global-stability"]["proved_here"]
    proof = " ".join(claims["endemic-global-stability-table-1"]["proof"])
    rows = re.search(r"begin{matrix}(.*?)\\end", proof)[1].split(r"\\")
    form = np.array([row.replace(" ", "").split("&") for row in rows], float)
    assert np.linalg.eigvalsh(form).min() > 0
    for corner in [[0] * 6, *(2 * np.eye(6, dtype=int)).tolist()]:  # of N <= sigma/mu
        slope = np.array(jacobian(corner, table_1()), float)
        assert np.linalg.eigvalsh(form @ slope + slope.T @ form).max() < 0


def test_the_endemic_state_is_stable_above_the_threshold_too(claims):
    assert claims["endemic-local-stability"]["proved_here"]
    values = table_1(sigma=20)
    assert effective_number(values) > 1
    assert np.linalg.eigvals(np.array(jacobian(settle(values)[0], values), float)).real.max() < 0


def test_the_lyapunov_function_has_the_derivative_that_we_give(claims):
    witness = {name: sp.Rational(value) for name, value in claims["lyapunov-derivative"]["witness"].items()}
    change = uncontrolled_rates([witness.get(name, 1) for name in STATES], table_1() | witness)
    assert change[2] + witness["w"] * change[3] == witness["derived"] != witness["printed"]


def test_table_2_and_the_ranking_by_finite_differences(claims):
    values, step = table_1(), sp.Rational(1, 10**20)
    indices = {
        name: float((effective_number(values | {name: value * (1 + step)}) / effective_number(values) - 1) / step)
        for name, value in values.items()
    }
    rows = {name: claims[f"table-2-{name}"] for name in values.keys() - {"delta", "omega"}}
    for name, row in rows.items():
        assert float(row["derived"]) == pytest.approx(indices[name], abs=1e-10)
        assert (row["verdict"] == "holds") == (abs(float(row["printed"]) - indices[name]) < 1e-9)
    sides = [float(claims["most-sensitive"]["witness"][f"abs(elasticity(R_e, {name}))"]) for name in ("nu", "alpha")]
    assert sides == pytest.approx([indices["nu"], -indices["alpha"]], rel=1e-5)
    assert sides[0] < sides[1]


@pytest.mark.parametrize(
    ("name", "changes"), [("figure-6-infected", {"k1": "0.7", "k2": "0.9"}), ("figure-7", {"theta": "0.3"})]
)
def test_a_tenth_stays_infected_where_the_figures_are_said_to_reach_zero(claims, name, changes):
    (end,) = settle(table_1(**changes))
    share = (end[2] + end[3]) / end.sum()
    assert float(claims[name]["witness"]["limit((L + I)/N)"]) == pytest.approx(share, rel=1e-4)
    assert share > 0.1


@pytest.mark.parametrize(
    ("name", "changes", "state", "verdict"),
    [
        ("figures-3-4-susceptible", {"nu": "0.2"}, "S", "fails"),
        ("figure-5-susceptible", {"k1": 0, "k2": 0}, "S", "fails"),
        ("figure-5-infected", {"k1": 0, "k2": 0}, "I", "fails"),
        ("figure-6-susceptible", {"k1": "0.7", "k2": "0.9"}, "S", "fails"),
        ("figure-6-recovered", {"k1": "0.7", "k2": "0.9"}, "R", "holds"),
    ],
)
def test_a_described_rise_holds_only_if_the_class_rises_from_table_1(claims, name, changes, state, verdict):
    sizes = settle(table_1(**changes), np.geomspace(1e-6, 100, 2001))[:, STATES.index(state)]
    assert (sizes.max() > 1.01 * START[state]) == (verdict == "holds")
    assert claims[name]["verdict"] == verdict
    assert "states of Table 1" in claims[name]["statement"]


def test_the_recovered_of_figure_6_peak_after_eleven_months(claims):
    months = np.linspace(1, 24, 24)
    sizes = settle(table_1(k1="0.7", k2="0.9"), months / 12)[:, STATES.index("R")]
    assert months[sizes.argmax()] == 11
    assert claims["figure-6-time"]["verdict"] == "fails"


def test_whether_control_raises_the_treated_depends_on_the_span_of_time(claims):
    without, under = (settle(table_1(**controls), (10, 400)) for controls in [{"k1": 0, "k2": 0}, STRONG_CONTROL])
    early, late = (without - under)[:, STATES.index("T")]
    assert early < 0 < late
    assert claims["figure-5-treated"]["verdict"] == "undecidable"


def test_the_strongest_control_of_the_paper_does_not_eliminate_the_infection(claims):
    (end,) = settle(table_1(**STRONG_CONTROL))
    assert end[STATES.index("I")] == pytest.approx(float(claims["elimination"]["witness"]["I*"]), rel=1e-5)
    assert end[STATES.index("I")] > 0.05
