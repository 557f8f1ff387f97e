"""A growing population has two thresholds: one for the number of cases, and one for their share."""

from dataclasses import replace

import sympy as sp

from epiaudit.algebra.rational import is_zero, tidy
from epiaudit.analysis.bookkeeping.classes import counters
from epiaudit.analysis.reproduction.next_generation import NextGeneration, linearised
from epiaudit.analysis.reproduction.population import host_populations
from epiaudit.model.formula import Formula
from epiaudit.model.model import Model
from epiaudit.model.printing import as_text


def model_of_shares(matrices: NextGeneration) -> Model | None:
    """Return the model whose R0 is that of the shares: growth dilutes each infected class, like one more way out.

    None unless there is one population that grows or shrinks, and infection does not depend on its size.
    """
    free = matrices.disease_free
    model = free.model
    if not free.motion or free.is_drained or free.has_seasons:
        return None
    populations = host_populations(model)
    if len(populations) != 1:
        return None
    doubled = linearised(replace(free, state={state: 2 * size for state, size in free.state.items()}))
    if not all(is_zero(entry - doubled.gains.get(key, 0)) for key, entry in matrices.gains.items()):
        return None
    counting = counters(model.rates)
    living = sp.Add(*(member for member in populations[0].members if member.name not in counting))
    change = living.xreplace({sp.Symbol(state): rate for state, rate in model.rates.items()})
    growth = tidy(free.at(change) / free.at(living), model.domain)
    if growth.has(sp.nan, sp.zoo, *free.state):
        return None
    equations = dict(model.equations)
    for state in model.infected:
        diluted = equations[state].expression - growth * sp.Symbol(state)
        equations[state] = Formula(as_text(diluted), diluted)
    return replace(model, equations=equations)
