"""The parts that a model's states play: counters and the uninfected."""

from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache

import sympy as sp

from epiaudit.algebra.expansion import Expansion
from epiaudit.errors import InputError, unknown
from epiaudit.model.model import Model
from epiaudit.model.notation import name_of


def state_names(model: Model, names: str | Iterable[str]) -> list[str]:
    """Some of the model's states, in its own order, from a list of names or a text such as "S, I"."""
    if isinstance(names, str):
        names = names.replace(",", " ").split()
    given = [name_of(str(name)) for name in names]
    for name in given:
        if name not in model.equations:
            raise unknown("state", name, model.states)
    if not given:
        raise InputError(f"no state is named. Choose from {', '.join(model.states)}.")
    return [state for state in model.states if state in given]


def counters(rates: Mapping[str, sp.Expr], keep: Collection[str] = ()) -> list[str]:
    """List the states, other than those to `keep`, that only record the dynamics: no rate reads them but a counter's.

    >>> from epiaudit import from_yaml
    >>> counters(from_yaml("equations: {I: I*(1 - I), cases: I, cost: 5*cases}").rates)
    ['cases', 'cost']
    """
    reads = {state: _names_in(rate) for state, rate in rates.items()}
    while unread := reads.keys() - set(keep).union(*reads.values()):
        for state in unread:
            del reads[state]
    return [state for state in rates if state not in reads]


@lru_cache(maxsize=1024)
def _names_in(rate: sp.Expr) -> frozenset[str]:
    return frozenset(symbol.name for symbol in rate.free_symbols)


@lru_cache(maxsize=32)
def without_infection(model: Model) -> Expansion:
    """Evaluates formulas with the infected states empty and the others left open."""
    return Expansion(dict.fromkeys(map(sp.Symbol, model.infected), sp.S.Zero))
