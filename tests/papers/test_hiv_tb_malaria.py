"""The HIV, tuberculosis and malaria paper: a second transcription, and the chapter's results without the package."""

import json
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
import yaml

import epiaudit as ea

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "hiv_tb_malaria.ipynb"
CLAIMS = Path(ea.__file__).parent / "papers" / "hiv_tb_malaria.claims.yaml"
TABLE_1 = {"d_a": "0.4", "p": "0.1", "alpha": "0.6", "beta_a": "0.019"}
RECOVERED = {"d_n": "0.016667", "c1": "9"}
BASELINE = {name: Fraction(text) for name, text in (TABLE_1 | RECOVERED | {"Lambda_H": "1.6e7", "delta": "0"}).items()}


def second_transcription(values, theta2_arrives=True):
    """Section 2.2 with the forces (1)-(4). Our copy shows no theta2 in the first term of the equation of I_AM."""
    v = SimpleNamespace(**values)
    humans = v.S_H + v.I_M + v.I_H + v.I_A + v.I_T + v.I_HM + v.I_AM + v.I_MT + v.I_HT + v.I_AT + v.I_HMT + v.I_AMT
    ah = v.beta_a * (1 - v.delta) * v.c1 * (v.I_H + v.I_HM + v.I_HT) / humans
    mh = v.alpha1 * v.beta_m * v.I_V / humans
    mv = v.alpha1 * v.beta_v * (v.I_M + v.I_HM + v.I_MT + v.I_AM + v.I_HMT + v.I_AMT) / humans
    th = v.beta_t * v.c2 * (v.I_T + v.I_HT + v.I_MT + v.I_HMT + v.I_AMT + v.I_AT) / humans
    q = (1 - v.alpha) * v.p
    return {
        "S_H": v.Lambda_H + v.r_m * v.I_M + v.r_t * v.I_T - (ah + mh + th + v.d_n) * v.S_H,
        "I_M": mh * v.S_H + v.r_t * v.I_MT - (v.r_m + v.e_h_m * ah + th + v.d_n + v.d_m) * v.I_M,
        "I_H": (ah * v.S_H + v.r_m * v.I_HM + v.r_t * v.I_HT + v.alpha * v.I_A)
        - (q + v.e_m_h * mh + v.e_t_h * th + v.d_n) * v.I_H,
        "I_A": (q * v.I_H + v.r_m * v.I_AM + v.r_t * v.I_AT)
        - (v.e_m_a * mh + v.e_t_a * th + v.d_a + v.d_n + v.alpha) * v.I_A,
        "I_T": th * v.S_H + v.r_m * v.I_MT - (v.e_h_t * ah + mh + v.d_n + v.d_t + v.r_t) * v.I_T,
        "I_HM": (v.e_h_m * ah * v.I_M + v.e_m_h * mh * v.I_H + v.r_t * v.I_HMT + v.alpha * v.I_AM)
        - (v.r_m + v.e_t_hm * th + v.d_m + v.theta2 * q + v.d_n) * v.I_HM,
        "I_AM": ((v.theta2 if theta2_arrives else 1) * q * v.I_HM + v.e_m_a * mh * v.I_A + v.r_t * v.I_AMT)
        - (v.r_m + v.d_m + v.alpha + v.e_t_am * th + v.d_n + v.d_a + v.d_am) * v.I_AM,
        "I_MT": th * v.I_M + mh * v.I_T - (v.r_m + v.e_h_mt * ah + v.r_t + v.d_m + v.d_n + v.d_t + v.d_mt) * v.I_MT,
        "I_HT": (v.e_h_t * ah * v.I_T + v.r_m * v.I_HMT + v.e_t_h * th * v.I_H + v.alpha * v.I_AT)
        - (v.e_m_ht * mh + v.theta1 * q + v.d_n + v.d_t + v.r_t) * v.I_HT,
        "I_AT": (v.e_t_a * th * v.I_A + v.r_m * v.I_AMT + v.theta1 * q * v.I_HT)
        - (v.alpha + v.e_m_at * mh + v.d_n + v.d_a + v.d_t + v.r_t + v.d_at) * v.I_AT,
        "I_HMT": (v.e_m_ht * mh * v.I_HT + v.e_t_hm * th * v.I_HM + v.e_h_mt * ah * v.I_MT + v.alpha * v.I_AMT)
        - (v.r_m + v.d_m + v.d_n + v.theta3 * q + v.d_t + v.r_t + v.d_mt) * v.I_HMT,
        "I_AMT": (v.e_m_at * mh * v.I_AT + v.e_t_am * th * v.I_AM + v.theta3 * q * v.I_HMT)
        - (v.r_m + v.d_m + v.d_a + v.alpha + v.d_n + v.d_t + v.r_t + v.d_amt) * v.I_AMT,
        "S_V": v.Lambda_V - (mv + v.d_v) * v.S_V,
        "I_V": mv * v.S_V - v.d_v * v.I_V,
    }


def hiv_only(state, values):
    """System (4.1)."""
    (S, I, A), v = state, SimpleNamespace(**values)
    infections, progression = v.beta_a * (1 - v.delta) * v.c1 * I * S / (S + I + A), (1 - v.alpha) * v.p * I
    return [
        v.Lambda_H - infections - v.d_n * S,
        infections - progression - v.d_n * I + v.alpha * A,
        progression - (v.d_a + v.d_n + v.alpha) * A,
    ]


def r_h(**changes):
    """Infections a year, times the length of one stay in I_H, times the expected number of stays."""
    v = SimpleNamespace(**BASELINE | {name: Fraction(value) for name, value in changes.items()})
    leaving = (1 - v.alpha) * v.p + v.d_n
    returns = (1 - v.alpha) * v.p / leaving * v.alpha / (v.alpha + v.d_a + v.d_n)
    return v.beta_a * (1 - v.delta) * v.c1 / leaving / (1 - returns)


@pytest.fixture(scope="module")
def model():
    return ea.load("hiv_tb_malaria")


@pytest.fixture(scope="module")
def ledger():
    cells = json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]
    bundles = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    shown = [bundle.get("application/vnd.epiaudit.claims+json", {"claims": []}) for bundle in bundles]
    return {claim["id"].partition("/")[2]: claim for each in shown for claim in each["claims"]}


@pytest.mark.parametrize("variant", [None, "without_theta2"])
def test_the_model_file_agrees_with_the_second_transcription(model, variant):
    names = [*model.states, *model.parameters]
    point = {name: Fraction(int(sp.prime(i + 1)), 293) for i, name in enumerate(names)}
    exact = {sp.Symbol(name): sp.Rational(value) for name, value in point.items()}
    reading = model.variant(variant) if variant else model
    found = {state: rate.xreplace(exact) for state, rate in reading.rates.items()}
    assert found == second_transcription(point, theta2_arrives=not variant)


def test_only_legible_entries_of_table_1_are_credited_to_the_paper(model):
    def values_from(origin):
        return {name: each.value for name, each in model.parameters.items() if each.origin == origin}

    assert values_from("paper") == {name: BASELINE[name] for name in [*TABLE_1, "delta"]}
    assert values_from("recovered") == {name: BASELINE[name] for name in RECOVERED}
    assert set(model.initial_origins.values()) == {"assumed"}


def test_one_whole_contact_rate_and_one_last_digit_give_the_printed_number():
    candidates = [(f"0.01666{digit}", contacts) for digit in range(10) for contacts in range(1, 100)]
    fits = [(d_n, c1) for d_n, c1 in candidates if f"{float(r_h(d_n=d_n, c1=c1)):.5f}" == "5.17234"]
    assert fits == [(RECOVERED["d_n"], int(RECOVERED["c1"]))]


@pytest.mark.parametrize(
    ("name", "delta"), [("r-h-no-counselling", "0"), ("r-h-counselling", "0.9"), ("r-h-near-threshold", "0.8")]
)
def test_the_printed_numbers(ledger, name, delta):
    assert f"{float(r_h(delta=delta)):.6g}" == ledger[name]["printed"]
    assert (ledger[name]["verdict"], ledger[name]["reading"]) == ("holds", "repaired")


@pytest.mark.parametrize(
    "name",
    [
        "mass-balance",
        "disease-free",
        "endemic-force",
        "index-counselling",
        "table-1-contact-rate",
        "linear-equation",
    ],
)
def test_what_we_supplied_or_fitted_is_no_pass(ledger, name):
    assert ledger[name]["verdict"] == "undecidable"


def test_counselling_of_nine_tenths_does_not_cover_almost_full_treatment(ledger):
    witness = ledger["counselling-maintains"]["witness"]
    values = {name: Fraction(witness[name]) for name in BASELINE.keys() & witness.keys()}
    assert {name for name, value in values.items() if value != BASELINE[name]} == {"alpha", "delta"}
    assert values["delta"] == Fraction("0.9")
    assert values["alpha"] < 1
    assert r_h(alpha="0.985", delta="0.9") < 1 < r_h(**values)
    assert float(r_h(**values)) == pytest.approx(float(witness["R_H"]), rel=1e-5)


@pytest.mark.parametrize("d_n", ["0.01666", "0.01667"])
@pytest.mark.parametrize("c1", [1, 100])
def test_that_failure_follows_from_the_printed_number_whatever_the_lost_values(ledger, d_n, c1):
    treated = ledger["counselling-maintains"]["witness"]["alpha"]
    assert Fraction("0.5172335") * r_h(alpha=treated, d_n=d_n, c1=c1) / r_h(d_n=d_n, c1=c1) > 1


def test_a_verdict_at_the_recovered_contact_rate_is_not_called_as_printed(ledger):
    entries = yaml.safe_load(CLAIMS.read_text(encoding="utf-8"))
    names = [entry["id"] for entry in entries if "values" in entry and "c1" not in entry.get("vary", [])]
    assert {ledger[name]["reading"] for name in names} == {"repaired"}


def test_the_witness_against_instability_at_the_threshold(ledger):
    witness = ledger["lemma-4-1"]["witness"]
    values = {name: Fraction(witness[name]) for name in BASELINE}
    assert r_h(**values) == 1
    v, state = SimpleNamespace(**values), sp.symbols("S I A", positive=True)
    _, dI, dA = hiv_only(state, {name: sp.Rational(value) for name, value in values.items()})
    assert sp.factor((v.alpha + v.d_a + v.d_n) * dI + v.alpha * dA).is_negative


def test_a_population_without_hiv_stays_without_it(ledger):
    assert hiv_only([Fraction("3.9e7"), 0, 0], BASELINE)[1:] == [0, 0]
    assert (ledger["lemma-3-1"]["verdict"], ledger["non-negativity"]["verdict"]) == ("fails", "holds")


def test_the_witness_against_the_reversed_inequality(ledger):
    witness = ledger["conclusion-inequality"]["witness"]
    values = {name: sp.Rational(witness[name]) for name in BASELINE}
    state = sp.symbols("S I A")
    free = dict(zip(state, [values["Lambda_H"] / values["d_n"], 0, 0], strict=True))
    jacobian = np.array(sp.Matrix(hiv_only(state, values)).jacobian(state).subs(free), dtype=float)
    growth = max(np.linalg.eigvals(jacobian).real)
    assert growth > 0
    assert growth == pytest.approx(float(witness["largest real part of an eigenvalue"]), rel=1e-5)


@pytest.mark.parametrize("delta", ["0", "0.8"])
def test_the_lyapunov_function_falls_near_and_far_from_the_endemic_state(delta):
    values = BASELINE | {"delta": Fraction(delta)}
    v, u = SimpleNamespace(**values), 1 - 1 / r_h(delta=delta)
    B, q, pi = v.beta_a * v.c1 * (1 - v.delta), (1 - v.alpha) * v.p, v.alpha + v.d_a + v.d_n
    total = v.Lambda_H / (v.d_n + v.d_a * u * q / (pi + q))
    star = [total * (1 - u), total * u * pi / (pi + q), total * u * q / (pi + q)]
    assert hiv_only(star, values) == [0, 0, 0]
    m = B * (2 * pi + 2 * v.alpha + q) / q**2
    k = u * q * m / (2 * v.d_a)
    random = np.random.default_rng(0)
    for spread in np.geomspace(1e-3, 10, 400):
        S, I, A = state = [size * Fraction(np.exp(spread * random.normal())) for size in star]
        dS, dI, dA = hiv_only(state, values)
        N, dN, gap = S + I + A, dS + dI + dA, A - star[2]
        volterra = (1 - star[1] / I) * dI + v.alpha / pi * (1 - star[2] / A) * dA + k * (1 - total / N) * dN
        assert volterra + m * gap * dA / N - m * gap**2 * dN / (2 * N**2) < 0


def test_the_three_reproduction_numbers_are_thresholds_of_the_second_transcription(model):
    values = {symbol.name: float(value) for symbol, value in model.values.items()}
    numbers = {part.name: part.value for part in ea.reproduction_number(model).parts}
    for name, rate, power, classes in [
        ("R_H", "beta_a", 1, ["I_H", "I_A"]),
        ("R_T", "beta_t", 1, ["I_T"]),
        ("R_M", "beta_m", 2, ["I_M", "I_V"]),
    ]:
        for factor in (0.999, 1.001):
            point = values | dict.fromkeys(model.states, 0) | {rate: factor * values[rate] / numbers[name] ** power}
            point |= {"S_H": values["Lambda_H"] / values["d_n"], "S_V": values["Lambda_V"] / values["d_v"]}
            block = [[second_transcription(point | {column: 1})[row] for column in classes] for row in classes]
            assert (max(np.linalg.eigvals(block).real) > 0) == (factor > 1)
