"""The standard analysis as a whole: its budgets, and what it says without values or where nothing is stable."""

import json

import pytest
import sympy as sp
from click.testing import CliRunner

from epiaudit import from_yaml
from epiaudit.cli.main import main
from epiaudit.display import overview as module
from epiaudit.display.findings import endemic_in_r0, theorem_sentences, unrest_sentences
from epiaudit.display.overview import overview
from epiaudit.proofs import standard_theorems

from ..textbook import textbook

CYCLING = {"r": "0.5", "K": 100, "beta": "0.05", "a": "0.05", "mu": "0.5"}  # the Hopf point is at K = 60


def analysed(tmp_path, text, *options):
    (tmp_path / "model.yaml").write_text(text)
    result = CliRunner().invoke(main, ["analyse", str(tmp_path / "model.yaml"), *options])
    assert result.exit_code == 0, result.output
    return result.stdout


def test_without_values_there_are_endemic_formulas_and_theorems(tmp_path):
    text = "{equations: {S: A - b*S*I - m*S, I: b*S*I - (g + m)*I}, infected: [I]}"
    found = json.loads(analysed(tmp_path, text, "--json"))
    assert found["endemic"][0]["state"]["S"] == "(g + m)/b"
    proved = {(each["if"], each["then"]) for each in found["theorems"] if each["proved"] and each["steps"]}
    assert {("R0 < 1", "globally_stable(disease_free)"), ("R0 > 1", "globally_stable(endemic)")} <= proved
    assert "I = m*(R_0 - 1)/b" in analysed(tmp_path, text)


def test_a_backward_bifurcation_leaves_the_false_theorems_unproved():
    found = overview(textbook("treatment"))
    below = {each.then: each.proof.proved for each in found.theorems if each.side == "<"}
    assert below == {
        "locally_stable(disease_free)": True,
        "not exists(endemic)": False,
        "globally_stable(disease_free)": False,
    }
    assert "may still be true" in theorem_sentences(found.theorems)[-1]


@pytest.mark.parametrize("name", ["ross", "fast_slow", "treatment", "strains"])
def test_the_formulas_in_r0_equal_those_written_out(name):
    found = overview(textbook(name))
    meanings = {sp.Symbol(part.name): part.formula for part in found.r0.parts}
    for part, short in endemic_in_r0(found).items():
        full = found.endemic[part]
        pairs = list(
            zip([*short.coefficients, *short.state.values()], [*full.coefficients, *full.state.values()], strict=True)
        )
        assert any(own.has(*meanings) for own, _ in pairs)
        assert all(sp.cancel(own.subs(meanings) - other) == 0 for own, other in pairs)


def test_where_every_equilibrium_is_unstable_the_cycle_is_shown():
    found = overview(textbook("logistic").with_values(CYCLING))
    assert unrest_sentences(found)[0] == "Every equilibrium is unstable."
    low, high = found.oscillation.ranges["I"]
    assert low < 16 < high  # the endemic level, r (1 - S/K)(1 + a S)/beta at S = 20


def test_nothing_is_said_of_cycles_where_solutions_come_to_rest():
    settling = textbook("logistic").with_values(CYCLING | {"K": 40})
    burning_out = textbook("closed_sir").with_values(beta=1, gamma=1)
    assert unrest_sentences(overview(settling)) == unrest_sentences(overview(burning_out)) == []


def test_an_empty_state_from_which_the_hosts_grow_is_not_called_stable():
    found = overview(from_yaml("{equations: {S: S - S*I, I: S*I - I}, infected: [I], initial: {S: 2}}"))
    assert [each.stable for each in found.equilibria if not any(each.state.values())] == [False]


def test_a_step_that_runs_out_of_work_says_so_and_the_others_appear(monkeypatch):
    def endless(model):
        while True:
            module.equilibria(model.with_values(K=101))

    monkeypatch.setattr(module, "WORK", 20_000)
    monkeypatch.setattr(module, "invariant_region", endless)
    monkeypatch.setattr(module, "centre_manifold", lambda *_: 1 / 0)
    monkeypatch.setattr(standard_theorems, "WORK", 1)
    found = overview(textbook("logistic").with_values(CYCLING | {"K": 40}))
    assert found.skipped.keys() == {"region", "bifurcation"}
    assert "budget" in found.skipped["region"]
    assert found.r0.value == pytest.approx(4 / 3)
    assert len(found.equilibria.endemic) == 1
    assert "budget" in found.theorems[-1].proof.tried[0]


def test_the_periodic_number_comes_with_the_averaged_one(tmp_path):
    # With one infected class the two agree: both are the mean of b over g.
    text = """
    equations: {S: 1 - S - b*(1 + cos(t)/2)*S*I, I: b*(1 + cos(t)/2)*S*I - g*I}
    parameters: {b: 3, g: 2}
    infected: [I]
    """
    r0 = json.loads(analysed(tmp_path, text, "--json"))["r0"]
    assert (r0["value"], r0["averaged"]["value"], r0["period"]) == pytest.approx((1.5, 1.5, 2 * float(sp.pi)))
