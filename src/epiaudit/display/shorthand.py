"""R0 and its matrices as a paper prints them: in S^0, N^0 and named sums of rates, each defined once."""

import cmath
import random
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from epiaudit.algebra.perron import Sparse
from epiaudit.algebra.rational import length, tidy
from epiaudit.analysis.reproduction.next_generation import NextGeneration
from epiaudit.analysis.reproduction.number import Part, ReproductionNumber
from epiaudit.errors import InputError
from epiaudit.model.model import Model

SHORT = 12  # the length of a formula that reads well written out
LONGEST = 600  # and of one that is not worth printing
MOST_ENTRIES = 90  # of F and V together, past which nobody reads them
LONGEST_CYCLE = 3  # states that pass people among themselves, past which V has no readable inverse

Names = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Shorthand:
    """F (`gains`), V (`transitions`), F V^-1 (`product`) and the `parts` of R0 by name, in short names.

    `states` defines each occupied class at the disease-free state, as in S^0, and `sums` the totals and the sums of
    rates, in an order in which none uses a later one. `product` is None where it is too long to read.
    """

    states: Names
    sums: Names
    gains: Sparse
    transitions: Sparse
    product: Sparse | None
    parts: dict[str, sp.Expr | None]

    def of(self, formula: sp.Expr) -> sp.Expr:
        """Another formula of the model, with the same sums named."""
        return _named(formula, self.sums)


def shorthand(r0: ReproductionNumber) -> Shorthand:
    """Name what recurs in a long R0. One that is short already is left as it is.

    Each short form is tested against the formula that it stands for, which is kept if they differ.

    >>> from epiaudit import load, reproduction_number
    >>> short = shorthand(reproduction_number(load("two_sex")))
    >>> short.sums, short.gains["x3", "x4"]
    ({d1: mu + sigma1 + tau1, d2: mu + sigma2 + tau2}, beta1*c1*eta1*theta1*x1^0)
    """
    matrices = r0.matrices
    states = {at_start(s.name): size for s, size in matrices.disease_free.state.items() if size != 0}
    gains, transitions = matrices.gains, matrices.transitions
    sums: Names = {}
    if len(gains) + len(transitions) > MOST_ENTRIES:
        return Shorthand(states, sums, gains, transitions, None, {part.name: part.formula for part in r0.parts})
    is_long = any(part.formula is None or length(part.formula) > SHORT for part in r0.parts)
    if is_long:
        gains, transitions = _with_classes_as_symbols(matrices, states)
        sums = _sums(matrices, gains, transitions)
        gains = {place: _named(entry, sums) for place, entry in gains.items()}
        transitions = {place: _named(entry, sums) for place, entry in transitions.items()}
    product = _product(matrices.infected, gains, transitions)
    parts = {}
    for part in r0.parts:
        parts[part.name] = _radius(part, product, states | sums) if is_long else part.formula
    return Shorthand(states, sums, gains, transitions, product, parts)


def with_recurring_sums(formulas: Mapping[str, sp.Expr]) -> tuple[dict[str, sp.Expr], Names]:
    """The formulas with a name for each long sum that is a factor of several, and what the names stand for.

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
    fresh = _fresh_names(taken, "DQGHM")
    sums = {next(fresh): total for total, count in uses.items() if count > 1 and length(total) > SHORT // 2}
    return {name: _named(each, sums) for name, each in formulas.items()}, sums


def at_start(name: str) -> sp.Symbol:
    """The value of a state or a total at the disease-free state. No name in a model can hold the caret."""
    return sp.Symbol(f"{name}^0")


def as_matrix(entries: Sparse, order: Sequence[str]) -> sp.Matrix:
    """The rows and columns of these states."""
    return sp.Matrix([[entries.get((row, column), 0) for column in order] for row in order])


def _marks(matrices: NextGeneration) -> Names:
    """What stands for each state at the disease-free state: zero, or a symbol such as S^0."""
    marks = {}
    for state, size in matrices.disease_free.state.items():
        marks[state] = sp.S.Zero if size == 0 else at_start(state.name)
    return marks


def _with_classes_as_symbols(matrices: NextGeneration, states: Names) -> tuple[Sparse, Sparse]:
    """F and V differentiated again, with the occupied classes left as symbols."""
    free, marks = matrices.disease_free, _marks(matrices)

    def entry(term: sp.Expr, column: str, known: sp.Expr) -> sp.Expr:
        derivative = free.smooth(term).diff(sp.Symbol(column)).xreplace(marks)
        if not derivative.free_symbols & states.keys() or not _agree(derivative, known, states):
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
    """The totals that F and V hold, and each sum on the diagonal of V, under the file's own name if it has one."""
    model, marks = matrices.disease_free.model, _marks(matrices)
    entries = [*gains.values(), *transitions.values()]
    sums: Names = {}
    for symbol, meaning in model.meanings.items():
        total = meaning.xreplace(marks)
        is_total = total.is_Add and set(total.args) <= set(marks.values())
        if is_total and total not in sums.values() and any(entry.has(total) for entry in entries):
            sums[at_start(symbol.name)] = total
    totals, own = dict(sums), _own_names(model)
    fresh = _fresh_names([*model.names, *model.notation], "kqdgmh")
    for state in matrices.infected:
        leaving = _named(transitions.get((state, state), sp.S.Zero), totals)
        if leaving.is_Add and leaving not in sums.values():
            sums[own.get(leaving) or next(fresh)] = leaving
    return sums


def _own_names(model: Model) -> dict[sp.Expr, sp.Symbol]:
    names = {meaning: symbol for symbol, meaning in model.meanings.items()}
    for name, written in model.notation.items():
        with suppress(InputError):  # notation may also use quantities, such as R0
            names[model.expression(str(written.content))] = sp.Symbol(name)
    return names


def _fresh_names(used: Sequence[str], letters: str) -> Iterator[sp.Symbol]:
    """Numbered names, with the first of the letters that the paper has no use for."""
    taken = {name.replace("_", "").rstrip("0123456789") for name in used}
    free = [letter for letter in letters if letter not in taken]
    prefix = free[0] if free else "rate"
    return sp.numbered_symbols(prefix, start=1, exclude=list(map(sp.Symbol, used)))


def _named(formula: sp.Expr, sums: Names) -> sp.Expr:
    for name, total in sums.items():
        formula = formula.xreplace({total: name, -total: -name})
    return formula


def _product(infected: tuple[str, ...], gains: Sparse, transitions: Sparse) -> Sparse | None:
    """F V^-1 without its zeros."""
    inverse = _inverse(infected, transitions)
    if inverse is None:
        return None
    product: Sparse = {}
    for (row, middle), gain in gains.items():
        for column in infected:
            if (middle, column) in inverse:
                product[row, column] = product.get((row, column), 0) + gain * inverse[middle, column]
    if any(length(entry) > LONGEST for entry in product.values()):
        return None
    return {place: min(entry, tidy(entry), key=length) for place, entry in product.items()}


def _inverse(infected: tuple[str, ...], transitions: Sparse) -> Sparse | None:
    """V^-1 by substitution, one cycle of states after another, so that nothing is multiplied out."""
    V = as_matrix(transitions, infected)
    everything = list(range(len(infected)))
    inverse = sp.zeros(len(infected))
    for cycle in V.strongly_connected_components():
        if len(cycle) > LONGEST_CYCLE:
            return None
        inflow = sp.eye(len(infected))[cycle, everything] - V[cycle, everything] * inverse
        block = V[cycle, cycle]
        rows = block.adjugate() * inflow / block.det(method="laplace")
        if any(length(entry) > LONGEST for entry in rows):
            return None
        for place, row in enumerate(cycle):
            inverse[row, :] = rows[place, :]
    return {(infected[i], infected[j]): entry for (i, j), entry in inverse.todok().items()}


def _radius(part: Part, product: Sparse | None, names: Names) -> sp.Expr | None:
    """The part's number from F V^-1, if it has one of the usual shapes: rank one, a cycle, or two by two."""
    if part.formula is None or product is None:
        return part.formula
    rows = {row for row, _ in product}
    kinds = [state for state in part.states if state in rows]
    if not kinds:
        return part.formula
    K = as_matrix(product, kinds)
    shapes = [K.trace(), sp.sqrt((K * K).trace() / 2)]
    if len(kinds) == 2:
        shapes.append((K.trace() + sp.sqrt((K[0, 0] - K[1, 1]) ** 2 + 4 * K[0, 1] * K[1, 0])) / 2)
    for shape in shapes:
        if _agree(shape, part.formula, names):
            return shape
    return part.formula


def _agree(short: sp.Expr, full: sp.Expr, names: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Whether two formulas are equal at three seeded points, once the names are written out."""
    for name, meaning in reversed(list(names.items())):
        short = short.xreplace({name: meaning})
    symbols = sorted(short.free_symbols | full.free_symbols, key=str)
    generator = random.Random(0)
    for _ in range(3):
        point = {symbol: sp.Float(generator.uniform(0.05, 0.45), 40) for symbol in symbols}
        try:
            if not cmath.isclose(complex(short.xreplace(point)), complex(full.xreplace(point)), rel_tol=1e-12):
                return False
        except (TypeError, ValueError):
            return False
    return True
