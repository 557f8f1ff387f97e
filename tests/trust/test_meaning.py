"""On generated models and claims, a verdict depends on what is claimed, and never on how it is written."""

import json
import math
import random
import re
from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from epiaudit import check_claims, from_yaml

from .effort import count

SEEDS = range(count("papers"))
STATES = ["S", "E", "I", "R"]
# Each parameter's value, and its powers of time and of people.
PARAMETERS = {
    "A": (2, -1, 1),
    "m": (0.02, -1, 0),
    "b": (0.01, -1, -1),
    "s": (0.2, -1, 0),
    "g": (0.3, -1, 0),
    "w": (0.05, -1, 0),
    "r": (0.4, -1, 0),
    "h": (0.5, 0, -1),
}
# Letters by which a pathogen, a total or a rate might be guessed.
MISLEADING = ["B", "W", "V", "N", "P", "D", "mu", "beta", "Lambda", "p", "T", "z"]
CONCLUSIONS = [
    "locally_stable(disease_free)",
    "unstable(disease_free)",
    "exists(endemic)",
    "not exists(endemic)",
    "unique(endemic)",
    "endemic(I) > 0",
    "endemic(S) < A/m",
    "derivative(R0, g) < 0",
    "R0 < b*A/(m*g)",
    "R0 > 1/2",
]


def paper(seed):
    """Draw a model, with or without latency, waning and saturating treatment, and its R0 as worked out by hand."""
    chance = random.Random(seed)
    has_latency, has_waning, has_treatment = (chance.random() < 0.5 for _ in range(3))
    waning, treatment = " + w*R" * has_waning, "r*I/(1 + h*I)" if has_treatment else "r*I"
    equations = {
        "S": f"A - b*S*I - m*S{waning}",
        "I": f"{'s*E' if has_latency else 'b*S*I'} - (g + m)*I - {treatment}",
        "R": f"g*I + {treatment} - m*R{waning.replace('+', '-')}",
    }
    equations |= {"E": "b*S*I - (s + m)*E"} if has_latency else {}
    used = set(re.findall(r"\w+", " ".join(equations.values())))
    values = {name: own[0] for name, own in PARAMETERS.items() if name in used}
    file = {"equations": equations, "infected": ["E", "I"] if has_latency else ["I"], "parameters": values}
    return file, "b*A" + "*s" * has_latency, "m*(g + m + r)" + "*(s + m)" * has_latency


def spellings(above, below, sign, factor):
    """Write R0 `sign` `factor` in four ways."""
    mirrored = {"<": ">", ">": "<"}[sign]
    return [
        f"R0 {sign} {factor}",
        f"{above} {sign} {factor}*{below}",
        f"{below}/({above}) {mirrored} 1/({factor})",
        f"not R0 - {factor} {mirrored}= 0",
    ]


def claims_for(seed, spelling=0):
    chance, (_, above, below) = random.Random(-seed), paper(seed)
    claims = []
    for conclusion in chance.sample(CONCLUSIONS, 4):
        hypothesis = spellings(above, below, chance.choice("<>"), chance.choice(["1", "1", "2", "1/2"]))[spelling]
        claims.append({"if": hypothesis, "then": conclusion})
    return [*claims, {"of": "R0", "printed": f"{above}/({below})"}, {"of": "R0", "printed": f"{above}/(m*g)"}]


def outcomes(file, claims):
    return [claim.outcome for claim in check_claims(from_yaml(json.dumps(file | {"claims": claims})))]


@cache
def original(seed):
    return outcomes(paper(seed)[0], claims_for(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_verdict_survives_renaming_and_reordering(seed, tally):
    chance, file = random.Random(seed), paper(seed)[0]
    file["equations"] = dict(chance.sample(list(file["equations"].items()), len(file["equations"])))
    file["infected"].reverse()
    names = dict(zip([*STATES, *PARAMETERS], chance.sample(MISLEADING, len(MISLEADING)), strict=True))
    text = re.sub(r"\w+", lambda word: names.get(word[0], word[0]), json.dumps(file | {"claims": claims_for(seed)}))
    assert [claim.outcome for claim in check_claims(from_yaml(text))] == original(seed)
    assert original(seed)[-2:] == ["holds", "fails"]
    tally["generated claims that keep their verdict when renamed and reordered"] += len(original(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_verdict_survives_a_change_of_units(seed, tally):
    file = paper(seed)[0]
    for name, value in file["parameters"].items():
        _, of_time, of_people = PARAMETERS[name]
        file["parameters"][name] = f"{value}*365^({-of_time})*10^({5 * of_people})"
    assert outcomes(file, claims_for(seed)) == original(seed)
    tally["generated claims that keep their verdict in other units"] += len(original(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_verdict_survives_an_equivalent_hypothesis(seed, tally):
    assert outcomes(paper(seed)[0], claims_for(seed, spelling=1 + seed % 3)) == original(seed)
    tally["generated claims that keep their verdict under an equivalent hypothesis"] += len(original(seed)) - 2


@pytest.mark.parametrize("seed", SEEDS)
def test_what_holds_for_all_values_holds_at_each_point_that_meets_its_hypothesis(seed, tally):
    """The first two points have R0 far below and far above 1, so each hypothesis must be met by some point."""
    chance, file = random.Random(seed), paper(seed)[0]
    points = [{"b": "1e-6"}, {"b": "10"}]
    for _ in range(4):
        points.append({name: f"{own * 10 ** chance.uniform(-1, 1):.3g}" for name, own in file["parameters"].items()})
    for claim, outcome in zip(claims_for(seed), original(seed), strict=True):
        if outcome == "holds":
            there = outcomes(file, [claim | {"values": point} for point in points])
            assert "holds" in there
            assert set(there) <= {"holds", "undecidable"}, claim
            tally["points at which a general claim was asked again"] += there.count("holds")


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_claim_on_a_solution_agrees_with_an_integration_in_logarithms(seed, tally):
    """Timed in days, the infection falls far below any absolute tolerance between its waves."""
    chance = random.Random(seed)
    b, g, m = round(chance.uniform(0.4, 0.9), 2), round(chance.uniform(0.1, 0.2), 2), 1 / 25_000

    def rates(_, state):
        susceptible, infected = state[0], math.exp(min(state[1], 0))
        return [m - b * susceptible * infected - m * susceptible, b * susceptible - g - m]

    def turning(t, state):
        return rates(t, state)[1]

    start = [0.999, math.log(0.001)]
    run = solve_ivp(rates, (0, 15_000), start, "DOP853", events=turning, rtol=1e-11, atol=1e-13, max_step=20)
    extremes = np.exp(run.y_events[0][:, 1])
    numbers = {
        "at_time(S, 15000)": run.y[0, -1],
        "highest(I, 0, 15000)": extremes.max(),
        "lowest(I, 0, 15000)": extremes.min(),
        "peak_time(I, 0, 15000)": run.t_events[0][0],
    }
    file = {
        "equations": {"S": "m - b*S*I - m*S", "I": "b*S*I - (g + m)*I"},
        "infected": ["I"],
        "parameters": {"b": b, "g": g, "m": "1/25000"},
        "initial": {"S": 0.999, "I": 0.001},
    }
    if extremes.min() < 1e-280:  # at the end of the range of floats, where no digits are judged
        lowest = {"of": "lowest(I, 0, 15000)", "value": f"{numbers.pop('lowest(I, 0, 15000)'):.2e}"}
        assert outcomes(file, [lowest]) != ["fails"]
    claims = [{"of": of, "value": f"{value * factor:.2e}"} for of, value in numbers.items() for factor in (1, 1.05)]
    assert outcomes(file, claims) == ["holds", "fails"] * len(numbers)
    tally["numbers on a solution compared with an integration in logarithms"] += len(claims)
