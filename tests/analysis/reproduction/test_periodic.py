"""The periodic R0, against closed forms and against a monodromy matrix that is integrated here."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from epiaudit import NotApplicable, disease_free_state, elasticities, from_yaml, reproduction_number, to_sbml
from epiaudit.formats.sbml.reader import from_sbml

SEIR = "S: m - B*S*I - m*S; E: B*S*I - (k + m)*E; I: k*E - (g + m)*I"
RATES = "m: 0.02, b: 5.2, k: 5, g: 5, w: 6.283185307179586"


def model(equations, season, parameters=RATES, infected="E, I"):
    lines = "".join(f"  {equation.strip()}\n" for equation in equations.split(";"))
    return from_yaml(
        f'equations:\n{lines}definitions: {{B: "{season}"}}\ninfected: [{infected}]\nparameters: {{{parameters}}}\n'
        "initial: {S: 1}"
    )


def multiplier(matrix, period=1):
    run = solve_ivp(lambda t, x: (matrix(t) @ x.reshape(2, 2)).ravel(), (0, period), [1, 0, 0, 1], rtol=1e-10)
    return np.abs(np.linalg.eigvals(run.y[:, -1].reshape(2, 2))).max()


def seir(transmission):
    return np.array([[-5.02, transmission], [5, -5.02]])


def test_averaging_can_put_r0_on_the_other_side_of_one():
    found = model(SEIR, "b*(1 + 0.9*cos(w*t))")
    r0 = reproduction_number(found)
    assert multiplier(lambda t: seir(5.2 * (1 + 0.9 * math.cos(math.tau * t)) / r0.value)) == pytest.approx(1, rel=1e-5)
    assert (r0.formula, r0.period) == (None, pytest.approx(1))
    assert r0.averaged.value == pytest.approx(5.2 * 5 / 5.02**2)
    assert r0.value < 1 < r0.averaged.value
    assert any("other side of 1" in notice for notice in r0.notices)
    assert reproduction_number(from_sbml(to_sbml(found)).with_infected(["E", "I"])).value == pytest.approx(r0.value)
    assert elasticities(found)["b"] == pytest.approx(1, abs=1e-4)
    with pytest.raises(NotApplicable, match="seasons"):
        disease_free_state(found)


def test_school_terms_are_followed_to_the_day():
    r0 = reproduction_number(model(SEIR, "piecewise(2*b, t - floor(t) < 0.3137, b/2)"))
    monodromy = expm(0.6863 * seir(2.6 / r0.value)) @ expm(0.3137 * seir(10.4 / r0.value))
    assert np.linalg.eigvals(monodromy).max() == pytest.approx(1, rel=1e-5)
    assert r0.averaged.value == pytest.approx((0.3137 * 10.4 + 0.6863 * 2.6) * 5 / 5.02**2)


def test_two_rhythms_share_a_period():
    r0 = reproduction_number(model(SEIR, "b*(2 + cos(w*t)/2 + sin(w*t*2/3))"))

    def matrix(t):
        return seir(5.2 * (2 + math.cos(math.tau * t) / 2 + math.sin(math.tau * t * 2 / 3)) / r0.value)

    assert r0.period == pytest.approx(3)
    assert multiplier(matrix, 3) == pytest.approx(1, rel=1e-5)


def test_for_one_infected_state_the_average_is_exact():
    r0 = reproduction_number(model("S: m - B*S*I - m*S; I: B*S*I - g*I", "b*(1 + cos(w*t))^2", "", "I"))
    assert str(r0.formula) == "3*b/(2*g)"


def test_seasonal_births_move_the_hosts():
    # S = 1 + (m^2 cos(t) + m sin(t))/(m^2 + 1), so the mean of B*S is 1 + m^2/(m^2 + 1)/2.
    r0 = reproduction_number(model("S: m*B - B*S*I - m*S; I: B*S*I - g*I", "1 + cos(t)", "m: 0.1, g: 0.5", "I"))
    assert (r0.formula, r0.value) == (None, pytest.approx(2 + 0.01 / 1.01, rel=1e-6))


def test_a_later_switch_leaves_the_seasons_running():
    plain = reproduction_number(model(SEIR, "b*(1 + 0.9*cos(w*t))"))
    switched = reproduction_number(model(SEIR, "piecewise(b, t < 0.5, b/9)*(1 + 0.9*cos(w*t))"))
    assert switched.value == pytest.approx(plain.value)
    assert "t = 0" in switched.notices[0]


def test_a_rate_that_turns_negative_is_an_unmet_hypothesis():
    assert reproduction_number(model(SEIR, "b*(1 + 1.5*cos(w*t))")).matrices.unmet


def test_rhythms_without_a_common_period_are_refused():
    with pytest.raises(NotApplicable, match="share none"):
        reproduction_number(model(SEIR, "b*(3 + cos(t) + cos(w*t))"))


def test_seasons_of_no_amplitude_leave_an_equilibrium():
    found = model(SEIR, "b*(1 + a*cos(w*t))", f"{RATES}, a: 0")
    assert disease_free_state(found).values["S"] == 1
    assert "given values of a" in reproduction_number(found).notices[0]
