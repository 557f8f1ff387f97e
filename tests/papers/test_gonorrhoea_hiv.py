"""The gonorrhoea and HIV paper, typed a second time, and the chapter's witnesses redone without the package."""

import json
import re
from fractions import Fraction
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import root

import epiaudit as ea

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "gonorrhoea_hiv.ipynb"
STATES = ["S", "I_G", "I_H", "I_GH", "A_H", "A_GH", "A_HT", "A_GHT"]
TABLE_1 = {
    "Lambda": "100000",
    "mu": "0.025",
    "nu": "0.333",
    "gamma": "0.125",
    **{"vartheta": "0.4", "varphi": "0.5", "epsilon1": "1.19", "epsilon2": "1.2"},
    **{"kappa": "1.02", "sigma": "1.21", "alpha": "1.22"},
    **{"eta": "1.15", "theta_A": "1.25", "theta_GH": "1.3"},
    **{"phi1": "0.2", "phi2": "0.025", "phi3": "0.003", "phi4": "0.0031"},
}


def rates(state, values, literal=False):
    """System (33), or with `literal` system (3), under the forces of infection (1) and (2)."""
    S, I_G, I_H, I_GH, A_H, A_GH, A_HT, A_GHT = state
    p, N = SimpleNamespace(**values), sum(state)
    hiv = p.beta_H * (I_H + p.eta * I_GH + p.theta_A * (A_H + p.epsilon1 * A_GH) + p.vartheta * A_HT + p.varphi * A_GHT)
    gonorrhoea = p.beta_G * (I_G + p.theta_GH * (I_GH + p.epsilon2 * A_GH) + p.varphi * A_GHT)
    H, G = hiv / N, gonorrhoea / N
    return [
        p.Lambda + p.phi1 * I_G - G * S - H * S - p.mu * S,
        G * S - p.alpha * H * I_G - (p.phi1 + p.mu) * I_G,
        H * S + p.phi2 * I_GH - p.sigma * G * I_H - (p.gamma + p.mu) * I_H,
        p.alpha * H * I_G + p.sigma * G * I_H - (p.kappa * p.gamma + p.phi2 + p.mu) * I_GH,
        p.gamma * I_H + p.phi3 * A_GH - p.sigma * G * A_H - (p.omega + p.mu + p.nu) * A_H,
        p.kappa * p.gamma * I_GH + p.sigma * G * A_H - (p.omega + p.phi3 + p.mu + p.nu) * A_GH,
        p.omega * A_H + p.phi4 * A_GHT - p.sigma * G * A_HT - (p.mu + p.tau * p.nu) * A_HT,
        p.omega * A_GH + p.sigma * G * A_HT - (p.phi4 + (p.nu if literal else p.mu) + p.tau * p.nu) * A_GHT,
    ]


def reproduction_numbers(values):
    """R_G, and R_H as the infectiousness of each stage times the expected time in it."""
    p = SimpleNamespace(**values)
    early = 1 / (p.mu + p.gamma)
    aids = early * p.gamma / (p.mu + p.nu + p.omega)
    treated = aids * p.omega / (p.mu + p.tau * p.nu)
    return p.beta_G / (p.mu + p.phi1), p.beta_H * (early + p.theta_A * aids + p.vartheta * treated)


@cache
def ledger():
    outputs = (
        output for cell in json.loads(NOTEBOOK.read_text("utf-8"))["cells"] for output in cell.get("outputs", ())
    )
    shown = (output.get("data", {}).get("application/vnd.epiaudit.claims+json") for output in outputs)
    return {claim["id"].partition("/")[2]: claim for bundle in shown if bundle for claim in bundle["claims"]}


def witness(name):
    """The numbers in a failed claim's witness, over Table 1."""
    assert ledger()[name]["verdict"] == "fails"
    entries = TABLE_1 | {re.sub(r"^E_GH\(|[*)]$", "", key): text for key, text in ledger()[name]["witness"].items()}
    return {key: float(Fraction(text)) for key, text in entries.items() if re.fullmatch(r"-?[\d./e-]+", text)}


def at_table_1(**changes):
    """Table 1 with our omega and tau."""
    return {name: float(text) for name, text in TABLE_1.items()} | {"omega": 1, "tau": 0.02} | changes


def settled(values, start=(2e6, 2e5, 2e5, 1e5, 0, 0, 0, 0), literal=False):
    run = solve_ivp(lambda _, x: rates(x, values, literal), (0, 5e4), start, "LSODA", rtol=1e-9, atol=1e-9)
    return dict(zip(STATES, run.y[:, -1], strict=True))


def linearised(state, values, literal=False):
    """The Jacobian, by complex steps."""
    return np.array([np.imag(rates(np.array(state) + 1e-20j * step, values, literal)) / 1e-20 for step in np.eye(8)]).T


@pytest.mark.parametrize("literal", [False, True])
def test_the_model_file_agrees_with_a_second_transcription(literal):
    model = ea.load("gonorrhoea_hiv")
    model = model.variant("system_3") if literal else model
    point = {name: sp.Rational(sp.prime(i + 5), 7) for i, name in enumerate([*STATES, *model.parameters])}
    at = {sp.Symbol(name): value for name, value in point.items()}
    assert [model.rates[name].xreplace(at) for name in STATES] == rates([point[s] for s in STATES], point, literal)


def test_the_values_are_those_of_table_1_and_the_rest_are_marked():
    model = ea.load("gonorrhoea_hiv")
    values = TABLE_1 | {"beta_G": "0.05", "beta_H": "0.15"}
    given = {name: p.value for name, p in model.parameters.items() if p.origin != "assumed"}
    assert given == {name: sp.Rational(text) for name, text in values.items()}
    assert model.parameters.keys() - given.keys() == {"omega", "tau"}
    assert {name for name, p in model.parameters.items() if p.origin == "recovered"} == {"eta", "theta_A", "theta_GH"}
    assert set(model.initial_origins.values()) == {"assumed"}


def test_lemma_8_the_witness_is_a_stable_endemic_state_below_threshold():
    values = witness("lemma-8")
    assert max(reproduction_numbers(values)) < 1
    end = settled(values)
    assert end == pytest.approx({name: values[name] for name in STATES}, abs=1)
    assert min(end.values()) > 1000
    assert np.linalg.eigvals(linearised(list(end.values()), values)).real.max() < 0
    assert settled(values, (4e6, 100, 100, 100, 0, 0, 0, 0))["I_GH"] < 1e-3


def test_lemma_8_every_command_in_the_chapter_is_a_counterexample():
    text = NOTEBOOK.with_suffix(".py").read_text("utf-8").replace("\\\n#", "")
    commands = re.findall(r"^# epiaudit .*", text, re.MULTILINE)
    assert {"system_3" in command for command in commands} == {False, True}
    for command in commands:
        values = {k: float(v) for k, v in (TABLE_1 | dict(re.findall(r"--set (\w+)=(\S+)", command))).items()}
        assert max(reproduction_numbers(values)) < 1
        assert settled(values, literal="system_3" in command)["I_GH"] > 1000


@pytest.mark.parametrize("literal", [False, True])
@pytest.mark.parametrize(("omega", "tau"), [("1/1000", "1/2"), ("1000", "1/1000"), ("1000", "999/1000")])
def test_lemma_8_in_exact_fractions_at_extreme_omega_and_tau(omega, tau, literal):
    p = {k: Fraction(v) for k, v in (TABLE_1 | {"alpha": 5, "eta": 5, "omega": omega, "tau": tau}).items()}
    G, H, v = Fraction(1, 50), Fraction(1, 100), SimpleNamespace(**p)

    def stage(to_single, to_dual, infection, cure, single_exit, dual_exit):
        determinant = (infection + single_exit) * (cure + dual_exit) - infection * cure
        single = (to_single * (cure + dual_exit) + cure * to_dual) / determinant
        return single, (to_dual + infection * single) / (cure + dual_exit)

    S, I_G = stage(v.Lambda, 0, G, v.phi1, H + v.mu, v.alpha * H + v.mu)
    I_H, I_GH = stage(H * S, v.alpha * H * I_G, v.sigma * G, v.phi2, v.gamma + v.mu, v.kappa * v.gamma + v.mu)
    A_H, A_GH = stage(v.gamma * I_H, v.kappa * v.gamma * I_GH, v.sigma * G, v.phi3, *[v.omega + v.mu + v.nu] * 2)
    exits = v.mu + v.tau * v.nu, (v.nu if literal else v.mu) + v.tau * v.nu
    A_HT, A_GHT = stage(v.omega * A_H, v.omega * A_GH, v.sigma * G, v.phi4, *exits)
    state = [S, I_G, I_H, I_GH, A_H, A_GH, A_HT, A_GHT]
    hiv = I_H + v.eta * I_GH + v.theta_A * (A_H + v.epsilon1 * A_GH) + v.vartheta * A_HT + v.varphi * A_GHT
    gonorrhoea = I_G + v.theta_GH * (I_GH + v.epsilon2 * A_GH) + v.varphi * A_GHT
    p |= {"beta_H": H * sum(state) / hiv, "beta_G": G * sum(state) / gonorrhoea}
    assert rates(state, p, literal) == [0] * 8
    assert min(state) > 0
    assert max(reproduction_numbers(p)) < 1


@pytest.mark.parametrize("name", ["identity", "inequality-32"])
def test_the_proof_of_lemma_8_leaves_out_second_infections(name):
    values = dict.fromkeys(["omega", "tau", "beta_G", "beta_H"], 0.5) | witness(name)
    state = np.array([values[each] for each in STATES])
    linear = linearised([1, 0, 0, 0, 0, 0, 0, 0], values) @ state
    assert rates(state, values)[3] > linear[3] + 1e-6


def test_20_and_both_critical_values_miss_the_threshold():
    for name in ["r-h-20", "critical-beta-21", "critical-beta-full"]:
        values = {"beta_G": 1, "beta_H": 1} | witness(name)
        R_H = reproduction_numbers(values)[1]
        assert values["derived"] == pytest.approx(R_H if name == "r-h-20" else 1 / R_H, rel=1e-5)
        assert values["printed"] != pytest.approx(values["derived"], rel=1e-3)


def elasticity(values, name):
    stepped = reproduction_numbers(values | {name: values[name] * (1 + 1e-20j)})[1]
    return stepped.imag / 1e-20 / stepped.real


def test_the_elasticities():
    values = {"beta_G": 1, "beta_H": 1} | witness("elasticity-15")
    assert elasticity(values, "omega") == pytest.approx(values["derived"], rel=1e-5)
    assert values["printed"] != pytest.approx(values["derived"], rel=1e-3)
    values = {"beta_G": 1, "beta_H": 1} | witness("therapy-condition")
    assert elasticity(values, "omega") < 0 < values["vartheta"] - values["tau"] * values["eta"]
    assert elasticity(witness("ordering") | witness("elasticity-36"), "phi1") == 0


def test_35_is_not_r_h_and_its_correction_is():
    values = witness("r-h-35")
    values["R_G"], R_H = reproduction_numbers(values)
    printed, corrected = (sp.sympify(ledger()["r-h-35"][side], locals=values) for side in ("printed", "derived"))
    assert float(corrected) == pytest.approx(R_H)
    assert float(printed) == pytest.approx(values["printed"], rel=1e-5)
    assert float(printed) != pytest.approx(R_H, rel=0.1)


@pytest.mark.parametrize("theta", ["vartheta", "theta_A"])
def test_the_slope_of_35_as_printed_depends_on_values_that_the_paper_leaves_open(theta):
    def printed(beta_H):
        values = at_table_1(beta_G=0.05, beta_H=beta_H)
        p, r = SimpleNamespace(**values), reproduction_numbers(values)[0] + 1e-20j
        early, aids, treated = (r * (rate - p.phi1) + p.beta_H for rate in (p.gamma, p.nu + p.omega, p.tau * p.nu))
        top = p.beta_H * (treated * aids + p.eta * p.gamma * (treated + r * values[theta] * p.omega))
        return top / (early * aids * treated)

    assert printed(0.015).imag < 0 < printed(0.15).imag
    assert ledger()["slope-35-printed"]["verdict"] == "undecidable"


def lemma_6_function(state, p):
    """The chapter's Lyapunov function and the bound on its rate, or None outside the three bounds of its Step 4."""
    d1, d2, d3, h = p.gamma + p.mu, p.omega + p.mu + p.nu, p.mu + p.tau * p.nu, p.tau * (p.omega + p.nu)
    d4, s = p.mu + h, 1 / reproduction_numbers(vars(p))[1]
    f, m, k = (1 - p.tau) * p.omega / d4, p.nu * p.gamma * d4 / (d1 * d2 * d3), (1 - p.tau) * p.nu / (d2 - d3)
    S, I, A, T = state
    S_, I_, A_, T_ = endemic_hiv(p)
    N, N_ = sum(state), S_ + I_ + A_ + T_
    q, y = (p.Lambda - p.mu * N - p.nu * A - p.tau * p.nu * T) / N, p.Lambda - p.mu * N - d4 * p.nu * T / p.omega
    if p.Lambda >= N * d2 or q <= -d1 or (h and y / h >= N):
        return None

    def E(x, star):
        return x - star - star * mpmath.log(x / star)

    if d1 < d4:
        K = (d4 - d1) * y**2 / (2 * h * N)
    else:
        K = (d1 - d4) * h * E(N, N - y / h) if h else f * p.gamma * d2 * y**2 / (p.mu * p.Lambda)
    c_T = p.beta_H * s * p.vartheta / d3
    first = E(I, I_) + (p.beta_H * s * p.theta_A + p.omega * c_T) / d2 * E(A, A_) + c_T * E(T, T_) + E(S, s * N)
    U, U_ = S + I + A, S_ + I_ + A_
    second = p.mu * s * (m / p.gamma * E(S + I, S_ + I_) + k / d2 * E(U, U_) + E(N - k * U, N_ - k * U_) / d3)
    third = (1 / m - s) * E(N, N_) + (N * q**2 / 2 + f * K) / (p.nu * p.gamma)
    return first + second + third, -p.mu * (1 - m * s) * E(S, S_)


def endemic_hiv(p):
    """The sizes per new infection a year, scaled so that recruitment balances."""
    I = 1 / (p.mu + p.gamma)
    A = I * p.gamma / (p.mu + p.nu + p.omega)
    T = A * p.omega / (p.mu + p.tau * p.nu)
    S = (I + A + T) / (reproduction_numbers(vars(p))[1] - 1)
    return [size * p.Lambda / (1 + p.mu * S) for size in (S, I, A, T)]


@pytest.mark.parametrize("tau", [0.9, 0.02, 0])  # one for each case of Step 5
def test_lemma_6_the_whole_function_falls_at_least_as_fast_as_the_proof_says(tau):
    """The chapter confirms the identities one by one. This tests the argued inequalities, by their sum."""
    random, tested = np.random.default_rng(6), 0
    with mpmath.workdps(50):
        for spread in np.geomspace(1e-3, 3, 150):
            values = at_table_1(beta_G=1, beta_H=1)
            values |= {name: values[name] * np.exp(random.normal()) for name in ["mu", "nu", "gamma", "omega"]}
            values = {name: mpmath.mpf(value) for name, value in (values | {"tau": tau}).items()}
            values["beta_H"] = (1 + np.exp(2 * random.normal())) / reproduction_numbers(values)[1]
            p, step = SimpleNamespace(**values), mpmath.mpf("1e-25")
            S, I, A, T = state = [size * np.exp(spread * random.normal()) for size in endemic_hiv(p)]
            if here := lemma_6_function(state, p):
                velocity = rates([S, 0, I, 0, A, 0, T, 0], values)[::2]
                later, _ = lemma_6_function([x + step * v for x, v in zip(state, velocity, strict=True)], p)
                assert (later - here[0]) / step <= here[1] < 0 < here[0]
                tested += 1
    assert tested > 100
    assert ledger()["lemma-6"]["proved_here"]


@pytest.mark.parametrize("name", ["ordering", "lemma-9"])
def test_figure_5_settles_with_gonorrhoea_alone_the_largest_class(name):
    values = witness(name)
    end = settled(values)
    assert min(reproduction_numbers(values)) > 1
    assert end["I_G"] > end["I_GH"] > end["I_H"] == pytest.approx(values["I_H"], abs=1)


def test_lemma_9_two_endemic_states_attract_above_threshold():
    values = witness("lemma-9-exchanged")
    small, large = settled(values, (4e6, 100, 100, 100, 0, 0, 0, 0)), settled(values)
    assert reproduction_numbers(values)[1] > 1
    assert small["I_G"] < 1e-3 < 1000 < min(small["I_H"], large["I_G"], large["I_H"])


@pytest.mark.parametrize(("literal", "changes"), [(False, {}), (True, {"phi4": 5, "beta_H": 0.25})])
def test_above_threshold_solutions_can_circle_an_unstable_endemic_state(literal, changes):
    values = witness("endemic-full-local") | changes
    assert reproduction_numbers(values)[0] < 1 < reproduction_numbers(values)[1]
    start, late = (2e6, 2e5, 2e5, 1e5, 0, 0, 0, 0), np.linspace(4000, 5000, 1000)
    run = solve_ivp(lambda _, x: rates(x, values, literal), (0, 5000), start, "LSODA", late, rtol=1e-9, atol=1e-12)
    assert run.y[3].max() > 2 * run.y[3].min() > 0
    centre = root(rates, run.y.mean(axis=1), args=(values, literal))
    assert centre.success
    assert centre.x.min() > 1
    assert np.linalg.eigvals(linearised(centre.x, values, literal)).real.max() > 0


@pytest.mark.parametrize(("disease", "start"), [(0, (4e6, 10, 0, 0, 0, 0, 0, 0)), (1, (4e6, 0, 0, 0, 0, 0, 10, 0))])
def test_a_small_outbreak_persists_just_above_threshold_and_not_just_below(disease, start):
    values = at_table_1(beta_G=1, beta_H=1)
    beta, critical = ["beta_G", "beta_H"][disease], 1 / reproduction_numbers(values)[disease]
    above, below = (settled(values | {beta: R * critical}, start) for R in (1.05, 0.95))
    assert below["I_G"] + below["I_H"] < 1e-3 < 1000 < above["I_G"] + above["I_H"]
    assert ledger()["persistence"]["proved_here"]


@pytest.mark.parametrize(
    ("excluded", "changes"),
    [("I_H", {"beta_G": 0.51, "beta_H": 0.07}), ("I_G", {"beta_G": 0.23, "beta_H": 0.5, "omega": 10, "tau": 0.001})],
)
def test_at_table_1_either_disease_can_be_excluded_in_system_3_where_it_stays_in_system_33(excluded, changes):
    values = at_table_1(**changes)
    assert min(reproduction_numbers(values)) > 1
    assert settled(values, literal=True)[excluded] < 1e-3 < 1000 < settled(values)[excluded]


def test_each_disease_can_be_the_one_that_dies_out():
    values = witness("coexistence") | {"omega": 10, "tau": 0.001}
    assert reproduction_numbers(values)[0] > 1
    assert settled(values)["I_H"] < 1e-3
    values = witness("no-exclusion")
    assert min(reproduction_numbers(values)) > 1
    assert settled(values)["I_G"] < 1e-3


@pytest.mark.parametrize("literal", [False, True])
@pytest.mark.parametrize(("omega", "tau"), [(0.001, 0.999), (0.4, 0.4), (100, 0.001)])
def test_hiv_can_exclude_gonorrhoea_whatever_omega_and_tau(omega, tau, literal):
    values = witness("no-exclusion") | dict.fromkeys(["phi2", "phi3", "phi4"], 0.4) | {"omega": omega, "tau": tau}
    values["beta_H"] *= 2 / reproduction_numbers(values)[1]
    end = settled(values, literal=literal)
    assert min(reproduction_numbers(values)) > 1
    assert end["I_G"] < 1e-3 < 1000 < end["I_H"]
