"""On generated models, no proved count or direction is contradicted at a sampled point by another method."""

import random
from contextlib import suppress
from itertools import islice

import numpy as np
import pytest
import sympy as sp

from epiaudit import NotApplicable, centre_manifold, from_yaml, reproduction_number
from epiaudit.analysis.equilibria.at_point import certified_states
from epiaudit.analysis.equilibria.multistart import seek_equilibria
from epiaudit.numerics.numeric import compiled
from epiaudit.proofs.direction import prove_direction
from epiaudit.proofs.equilibria.counting import prove_count

from ..textbook import hypothesis

BIRTHS = ["A - mu*S", "A - mu*S", "A*S*(1 - S/K)", "A + r*S*(1 - S/K) - mu*S"]
INCIDENCES = [
    "b*S*I", "b*S*I/(S + I + R)", "b*S*I/(1 + k*I)", "b*S*I*(1 + k*I)", "b*S*I/(1 + k*I**2)", "b*S*I/(1 + k*S)",
    "b*S*I*exp(-k*I)", "b*S*I*(1 + q*I)/(1 + k*I)",
]  # fmt: skip
RECOVERIES = ["g*I", "g*I", "g*I/(1 + h*I)", "min(g*I, h)", "max(g*I, h*I**2)", "g*I + h*I**2"]
RETURNS = [("0", "0"), ("w*R", "0"), ("0", "w*R*I"), ("0", "w*R")]  # from R, to S and to I


def generated(seed):
    generator = random.Random(seed)
    births, incidence, recovery, (waning, relapse) = map(generator.choice, (BIRTHS, INCIDENCES, RECOVERIES, RETURNS))
    return from_yaml(f"""
    equations:
      S: {births} - {incidence} + {waning}
      I: {incidence} - ({recovery}) - (mu + d)*I + {relapse}
      R: {recovery} - mu*R - {waning} - {relapse}
    infected: [{"I, R" if relapse == "w*R" else "I"}]
    """)


def check(seed, points):
    """How many statements were compared."""
    model, compared = generated(seed), 0
    claims = [(">", 1, None), (">", 1, 1), (">", 0, 1), ("<", 0, 0), ("<", 0, 2)]
    counts = [c for c in claims if prove_count(model, *c[1:], hypothesis(model, f"R0 {c[0]} 1")[0]).proved]
    ways = [way for way in ("forward", "backward") if prove_direction(model, "b", way).proved]
    for point in islice(model.domain.points(map(sp.Symbol, model.parameters), seed), 8, 8 + points):
        there = model.with_values({symbol.name: value for symbol, value in point.items()})
        r0 = reproduction_number(there)
        if ways:
            with suppress(NotApplicable):
                assert ways == [centre_manifold(there, "b").direction]
        size = r0.matrices.disease_free.values["S"]
        states = seek_equilibria(there, compiled(there).field(), [np.ones(3, dtype=bool)], size, seed=0)
        for side, least, most in counts:
            if r0.value != 1 and (r0.value > 1) == (side == ">"):
                assert most is None or len(states) <= most
                assert len(states) >= least or certified_states(there, {}).found
                compared += 1
    return compared


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_what_is_proved_holds_at_sampled_points(seed):
    assert check(seed, points=6)
