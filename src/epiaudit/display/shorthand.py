"""R0 and its matrices as a paper prints them: in S^0, N^0 and named sums of rates, each defined once."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.perron import Sparse, perron_root
from epiaudit.algebra.rational import is_zero, length, tidy
from epiaudit.analysis.reproduction.kernel import next_generation_matrix
from epiaudit.analysis.reproduction.next_generation import NextGeneration
from epiaudit.analysis.reproduction.number import ReproductionNumber
from epiaudit.errors import InputError
from epiaudit.model.model import Model

SHORT = 12  # the length of a formula that reads well written out
LONGEST = 600  # and of one that is not worth printing
MOST_ENTRIES = 90  # of F and V together, past which nobody reads them

Names = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Shorthand:
    """F (`gains`), V (`transitions`), F V^-1 (`product`) and the `parts` of R0 by name, in short names.

    `sums` defines the totals and the sums of rates, in an order in which none uses a later one. `product` has the rows
    and columns of the classes in which an infection starts, and is None where it is too long to read.
    """

    sums: Names
    gains: Sparse
    transitions: Sparse
    product: Sparse | None
    parts: dict[str, sp.Expr | None]


@lru_cache(maxsize=8)
def shorthand(r0: ReproductionNumber) -> Shorthand:
    """Name what recurs in a long R0. One that is short already is left as it is.

    >>> from epiaudit import load, reproduction_number
    >>> short = shorthand(reproduction_number(load("two_sex")))
    >>> short.sums, short.gains["x3", "x4"]
    ({d1: mu + sigma1 + tau1, d2: mu + sigma2 + tau2}, beta1*c1*eta1*theta1*x1^0)
    """
    matrices, domain = r0.matrices, r0.matrices.disease_free.model.domain
    gains, transitions = matrices.gains, matrices.transitions
    sums: Names = {}
    parts = {part.name: part.formula for part in r0.parts}
    if len(gains) + len(transitions) > MOST_ENTRIES:
        return Shorthand(sums, gains, transitions, None, parts)
    is_long = any(formula is None or length(formula) > SHORT for formula in parts.values())
    if is_long:
        gains, transitions = _with_classes_as_symbols(matrices)
        sums = _sums(matrices, gains, transitions)
        gains = {place: named(entry, sums) for place, entry in gains.items()}
        transitions = {place: named(entry, sums) for place, entry in transitions.items()}
    product = next_generation_matrix(list(matrices.infected), gains, transitions, domain)
    if product is None or any(length(entry) > LONGEST for entry in product.values()):
        return Shorthand(sums, gains, transitions, None, parts)
    product = {place: min(entry, tidy(entry), key=length) for place, entry in product.items()}
    for part in r0.parts:
        if is_long and part.formula is not None:
            block = {place: entry for place, entry in product.items() if set(place) <= set(part.states)}
            starting = [state for state in part.states if any(row == state for row, _ in block)]
            parts[part.name] = (perron_root(starting, block, domain) if block else None) or part.formula
    return Shorthand(sums, gains, transitions, product, parts)


def with_recurring_sums(formulas: Mapping[str, sp.Expr]) -> tuple[dict[str, sp.Expr], Names]:
    """Name each long sum that is a factor of several formulas. Return the formulas, and what the names stand for.

    >>> x, total = sp.Symbol("x"), sum(sp.symbols("a:h"))
    >>> with_recurring_sums({"S": x / total, "I": x * total})
    ({'S': x/D1, 'I': D1*x}, {D1: a + b + c + d + e + f + g + h})
    """
    uses: Counter[sp.Expr] = Counter()
    taken = []
    for formula in formulas.values():
        for factor in sp.Mul.make_args(formula):
            base, _ = factor.as_base_exp()
            uses[base] += 1
        taken += [symbol.name for symbol in formula.free_symbols]
    fresh = fresh_names(taken, "DQGHM")
    sums = {next(fresh): total for total, count in uses.items() if count > 1 and length(total) > SHORT // 2}
    return {name: named(each, sums) for name, each in formulas.items()}, sums


def _at_start(name: str) -> sp.Symbol:
    """Name the value of a state or a total at the disease-free state. No name in a model can hold the caret."""
    return sp.Symbol(f"{name}^0")


def _marks(matrices: NextGeneration) -> Names:
    """Choose what stands for each state at the disease-free state: zero, or a symbol such as S^0."""
    marks = {}
    for state, size in matrices.disease_free.state.items():
        marks[state] = sp.S.Zero if size == 0 else _at_start(state.name)
    return marks


def _with_classes_as_symbols(matrices: NextGeneration) -> tuple[Sparse, Sparse]:
    """Write F and V with the occupied classes left as symbols."""
    free, marks = matrices.disease_free, _marks(matrices)
    states = {mark: free.state[state] for state, mark in marks.items() if mark != 0}
    expansion = Expansion(marks, list(map(sp.Symbol, matrices.infected)))

    def entry(term: sp.Expr, column: str, known: sp.Expr) -> sp.Expr:
        derivative = expansion.gradient(free.smooth(term)).get(sp.Symbol(column), sp.S.Zero)
        if not derivative.free_symbols & states.keys() or not is_zero(derivative.xreplace(states) - known):
            return known
        return tidy(derivative) if length(tidy(derivative)) < length(derivative) else derivative

    gains, transitions = {}, {}
    for (row, column), known in matrices.gains.items():
        gains[row, column] = entry(matrices.new_infections.get(row, sp.S.Zero), column, known)
    for (row, column), known in matrices.transitions.items():
        outflow = matrices.new_infections.get(row, sp.S.Zero) - free.model.rates[row]
        transitions[row, column] = entry(outflow, column, known)
    return gains, transitions


def _sums(matrices: NextGeneration, gains: Sparse, transitions: Sparse) -> Names:
    """Name the totals that F and V hold, and each sum on the diagonal of V, as the file does if it has a name."""
    model, marks = matrices.disease_free.model, _marks(matrices)
    entries = [*gains.values(), *transitions.values()]
    sums: Names = {}
    for symbol, meaning in model.meanings.items():
        total = meaning.xreplace(marks)
        is_total = total.is_Add and set(total.args) <= set(marks.values())
        if is_total and total not in sums.values() and any(entry.has(total) for entry in entries):
            sums[_at_start(symbol.name)] = total
    totals, own = dict(sums), _own_names(model)
    fresh = fresh_names([*model.names, *model.notation], "kqdgmh")
    for state in matrices.infected:
        leaving = named(transitions.get((state, state), sp.S.Zero), totals)
        if leaving.is_Add and leaving not in sums.values():
            sums[own.get(leaving) or next(fresh)] = leaving
    return sums


def _own_names(model: Model) -> dict[sp.Expr, sp.Symbol]:
    names = {meaning: symbol for symbol, meaning in model.meanings.items()}
    for name, written in model.notation.items():
        with suppress(InputError):  # notation may also use quantities, such as R0
            names[model.expression(str(written.content))] = sp.Symbol(name)
    return names


def fresh_names(used: Sequence[str], letters: str) -> Iterator[sp.Symbol]:
    """Number new names, with the first of the letters that the paper has no use for."""
    taken = {name.replace("_", "").rstrip("0123456789") for name in used}
    free = [letter for letter in letters if letter not in taken]
    prefix = free[0] if free else "rate"
    return sp.numbered_symbols(prefix, start=1, exclude=list(map(sp.Symbol, used)))


def named(formula: sp.Expr, sums: Names) -> sp.Expr:
    """Write a formula with the names of those sums that it holds."""
    rules = {sign * total: sign * name for name, total in sums.items() for sign in (1, -1)}
    is_nested = any(total.free_symbols & sums.keys() for total in sums.values())  # as a rate that holds a total
    return formula.xreplace(rules).xreplace(rules) if is_nested else formula.xreplace(rules)
