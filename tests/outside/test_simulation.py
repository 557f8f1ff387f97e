import pytest

from epiaudit import load
from epiaudit.analysis.reproduction.next_generation import infected_sets
from epiaudit.analysis.reproduction.number import reproduction_number
from epiaudit.analysis.simulation.trajectories import simulate
from epiaudit.formats.sbml.reader import from_sbml
from epiaudit.formats.sbml.writer import to_sbml


def test_the_trajectory_reaches_the_expected_state(case):
    expected = case.expected["state_at"]
    assert simulate(load(case.path), expected["t"]).final == pytest.approx(expected["values"], rel=1e-6, abs=0)


def test_the_candidates_are_the_infected_states(case):
    model = load(case.path)
    assert set(infected_sets(model)[0]) == set(model.infected)


def test_r0_survives_sbml(case):
    model = load(case.path)
    assert reproduction_number(from_sbml(to_sbml(model))).formula == reproduction_number(model).formula
