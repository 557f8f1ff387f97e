"""The disease-free state of a closed population, which its equations leave open."""

import sympy as sp

from epiaudit.algebra.evaluation import value_at
from epiaudit.algebra.solving import Solution
from epiaudit.analysis.bookkeeping.classes import populations
from epiaudit.analysis.bookkeeping.terms import Terms
from epiaudit.model.model import Model
from epiaudit.model.printing import as_text


def closing_equations(model: Model, family: Solution, free: list[sp.Symbol]) -> tuple[list[sp.Expr], list[str]]:
    """Equations that pick one state from a family, and notices that say how.

    Each population's initial total goes to the classes that can be infected, in their initial proportions. The
    other open classes, such as the recovered, are empty.
    """
    terms, infected = Terms(model), set(map(sp.Symbol, model.infected))
    start = model.starts

    def meets_infection(state: sp.Symbol, as_loss: bool) -> bool:
        own = terms.of(model.rates[state.name])
        return any(terms.is_loss(term) == as_loss and sp.numer(term).free_symbols & infected for term in own)

    equations, notices = [], []
    for population in populations(model):
        members = list(map(sp.Symbol, population))
        groups = {
            f: [s for s in members if s == f or f in family.get(s, sp.S.Zero).free_symbols]
            for f in free
            if f in members
        }
        if not groups:
            continue
        sizes = {f: sp.Add(*(start.get(s, 0) for s in group)) for f, group in groups.items()}
        chosen = list(groups)
        for test in (
            lambda f, groups=groups: any(meets_infection(s, as_loss=True) for s in groups[f]),
            lambda f, sizes=sizes: sizes[f] != 0,
            lambda f, groups=groups: not any(meets_infection(s, as_loss=False) for s in groups[f]),
        ):
            chosen = list(filter(test, chosen)) or chosen
        equations += [f for f in groups if f not in chosen]
        names = " + ".join(s.name for f in chosen for s in groups[f])
        total, reason = _total(model, sp.Add(*(start.get(s, 0) for s in members)), members, terms)
        weight = sp.Add(*(sizes[f] for f in chosen))
        if total is None or (len(chosen) > 1 and weight == 0):
            notices.append(f"The equations leave {names} open. Give initial values or disease_free to fix it.")
            continue
        determined = sp.Add(*(s for s in members if s in family and not any(s in g for g in groups.values())))
        for f in chosen:
            share = sizes[f] / weight if len(chosen) > 1 else 1
            equations.append(sp.Add(*groups[f]) - share * (total - determined))
        notices.append(f"The equations leave {names} open, so the population is taken as {as_text(total)}, {reason}.")
    return equations, notices


def _total(model: Model, total: sp.Expr, members: list[sp.Symbol], terms: Terms) -> tuple[sp.Expr | None, str]:
    """A population's size: its initial total, or the parameter that evidently stands for it."""
    nonlinear = [term for s in members for term in terms.of(model.rates[s.name]) if terms.split(term)[1].is_Mul]
    divisors = {f.base for term in nonlinear for f in term.args if f.is_Pow and f.exp == -1 and f.base.is_Symbol}
    divisors -= terms.states
    if not model.initial:
        named = [divisor for divisor in divisors if divisor.name.startswith("N")]
        return (named[0], "which divides the incidence") if len(named) == 1 else (None, "")
    size = value_at(total, model.values)
    named = [symbol for symbol in model.values if symbol.name.startswith("N")]
    equal = [d for d in divisors | set(named) if total.is_number and d in model.values and model.values[d] == total]
    if len(equal) == 1:
        return equal[0], "which equals the initial total"
    if total.is_number and size is not None and 0 < abs(size - 1) < 1e-5:
        return sp.S.One, "since the initial values are fractions that sum to 1 within rounding"
    return total, "the initial total"
