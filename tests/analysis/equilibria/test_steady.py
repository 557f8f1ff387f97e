"""Initial values that use one another, and counters, mean the same to every method."""

from dataclasses import replace

import pytest

from epiaudit import disease_free_state, equilibria, equilibrium_elasticities, from_yaml

# No state is named as infected, so only the initial values can fix the total. At rest S = g/b and I = N - g/b.
CLOSED = from_yaml("""
equations: {S: g*I - b*S*I, I: b*S*I - g*I}
parameters: {b: 1, g: 2, N: 10}
initial: {S: N - I, I: 1}
""")


def test_a_total_takes_its_level_from_initial_values_that_use_one_another():
    assert [each.state for each in equilibria(CLOSED).stable] == [pytest.approx({"S": 2, "I": 8})]


def test_that_level_follows_its_parameter():
    found = equilibrium_elasticities(CLOSED, {"S": 2, "I": 8})
    assert found == pytest.approx({"b": 2 / 8, "g": -2 / 8, "N": 10 / 8})


@pytest.mark.parametrize(
    ("growth", "infected", "nearest"),
    [("max(2 - S, min(S - 6, 20 - S))", 19, 2), ("(S - 8)*(9 - S)*(S - 4)*(S - 2)*exp(-S/9)*S", 10, 9)],
)
def test_of_several_disease_free_states_the_one_by_the_initial_values_is_taken(growth, infected, nearest):
    equations = f"equations: {{S: '{growth} - S*I', I: S*I - I}}\ninfected: [I]\n"
    model = from_yaml(equations + f"initial: {{S: 20 - I, I: {infected}}}")
    assert disease_free_state(model).values["S"] == pytest.approx(nearest)


def test_running_totals_are_left_out_only_as_tallies():
    model = from_yaml("{equations: {S: 1 - 2*S*I - S, I: 2*S*I - I, cases: 2*S*I, cost: cases}, infected: [I]}")
    assert not equilibria(model).endemic
    assert "tallies: [cases, cost]" in equilibria(model).notices[-1]
    model = replace(model, tallies=("cases", "cost"))
    assert [each.state for each in equilibria(model).endemic] == [pytest.approx({"S": 0.5, "I": 0.5})]
