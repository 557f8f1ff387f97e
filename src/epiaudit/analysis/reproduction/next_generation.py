"""The matrices F and V of the next-generation method (van den Driessche and Watmough 2002), and its hypotheses."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, islice

import sympy as sp

from epiaudit.algebra.domain import Domain, Point
from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.graphs import strong_blocks
from epiaudit.algebra.perron import Sparse
from epiaudit.algebra.rational import is_zero, tidy
from epiaudit.analysis.reproduction.disease_free import EMPTY, DiseaseFree, state_for_r0
from epiaudit.analysis.reproduction.new_infections import infection_split
from epiaudit.errors import NotApplicable
from epiaudit.model.model import Model

_NO_CARRIERS = "the uninfected cause no infection"
_SIGNS_OF_F = "F is non-negative"
_SIGNS_OF_V = "V is a non-singular M-matrix"
_STABLE = "the disease-free state is not unstable in the absence of disease"
_HYPOTHESES = (_NO_CARRIERS, _SIGNS_OF_F, _SIGNS_OF_V, _STABLE)


@dataclass(frozen=True, eq=False)
class NextGeneration:
    """The linearisation F - V of the infected equations at the disease-free state.

    `new_infections` is the split that was used. `gains` and `transitions` are F and V by (row, column) names,
    without their zeros. `hypotheses` maps each assumption of the method to whether it is met, at the parameters'
    values or, without values, at some admissible ones. `unmet` has a sentence for each that is not, with the cure.
    """

    disease_free: DiseaseFree
    new_infections: dict[str, sp.Expr]
    gains: Sparse
    transitions: Sparse
    hypotheses: dict[str, bool]
    unmet: tuple[str, ...] = ()

    @property
    def infected(self) -> tuple[str, ...]:
        """The order of the rows and columns."""
        return self.disease_free.model.infected

    @cached_property
    def F(self) -> sp.ImmutableMatrix:
        """The rates of new infection."""
        return self._dense(self.gains)

    @cached_property
    def V(self) -> sp.ImmutableMatrix:
        """The rates of transition and removal."""
        return self._dense(self.transitions)

    def admits(self, point: Point) -> bool:
        """Whether the model makes sense at these parameters: no negative class or rate, and infection that ends."""
        evaluator = Evaluator(point)
        if any(evaluator.sign(size) not in (0, 1) for size in self.disease_free.state.values()):
            return False
        return _signs_are_right(self.infected, self.gains, self.transitions, evaluator)

    @cached_property
    def symbols(self) -> set[sp.Symbol]:
        """All that F, V and the disease-free state depend on."""
        parts = sp.Tuple(*self.gains.values(), *self.transitions.values(), *self.disease_free.state.values())
        return parts.free_symbols

    def _dense(self, entries: Sparse) -> sp.ImmutableMatrix:
        return sp.ImmutableMatrix(
            [[entries.get((row, column), 0) for column in self.infected] for row in self.infected]
        )


@lru_cache(maxsize=32)
def next_generation(model: Model) -> NextGeneration:
    """F and V at the disease-free state, in the order of the model's infected states.

    >>> from epiaudit import load
    >>> next_generation(load("two_sex")).V
    Matrix([
    [mu + sigma1 + tau1,                  0],
    [                 0, mu + sigma2 + tau2]])
    """
    return linearised(state_for_r0(model))


def linearised(free: DiseaseFree) -> NextGeneration:
    """F and V at this state: the derivatives of the new infections, and of the rest with its sign changed."""
    model = free.model
    splits = infection_split(model)
    new_infections = {state: split.new for state, split in splits.items() if split.new != 0}
    outflows = {state: _negated(split.rest) for state, split in splits.items()}

    expansion = Expansion(free.state, model.state_symbols)
    gains, infecting = _jacobian(new_infections, expansion, free)
    transitions, feeding = _jacobian(outflows, expansion, free)

    evaluator = _evaluator(free, gains, transitions)
    _require_defined(gains, evaluator, free)
    _require_defined(transitions, evaluator, free)
    if not new_infections:
        raise NotApplicable("no infected equation has a nonlinear gain. Check infected, or give new_infections.")
    if trap := _state_without_exit(model.infected, transitions, evaluator):
        raise NotApplicable(
            f"V is singular or unstable: infection in {trap} never ends, even without new infections. "
            f"If {trap} infects nobody, leave it out of the infected states."
        )
    cures = _cures(free, infecting | feeding, gains, transitions, evaluator)
    hypotheses = {hypothesis: hypothesis not in cures for hypothesis in _HYPOTHESES}
    unmet = tuple(f"It is not true that {h}, so R0 may be no threshold. {cure}" for h, cure in cures.items())
    return NextGeneration(free, new_infections, gains, transitions, hypotheses, unmet)


def _negated(rate: sp.Expr) -> sp.Expr:
    return sp.Add(*(-term for term in sp.Add.make_args(rate)))


def _jacobian(rates: dict[str, sp.Expr], expansion: Expansion, free: DiseaseFree) -> tuple[Sparse, set[str]]:
    """The non-zero derivatives in the infected states, and the uninfected states in which some derivative is not 0."""
    model, infected = free.model, set(free.model.infected)
    needs_tidying = _needs_tidying(free)
    entries: Sparse = {}
    carriers = set()
    for row, rate in rates.items():
        smooth = free.smooth(rate)
        for column, entry in expansion.gradient(smooth).items():
            if column.name in infected:
                entries[row, column.name] = tidy(entry, model.domain) if needs_tidying else entry
            elif not is_zero(entry, free.point):
                carriers.add(column.name)
        if expansion.value(smooth) is sp.nan:
            entries[row, row] = sp.nan
    return {place: entry for place, entry in entries.items() if entry != 0}, carriers


def _needs_tidying(free: DiseaseFree) -> bool:
    """Whether the entries may hold a sum that simplifies, such as the total a/(a + b) + b/(a + b).

    A stated split can leave one too, and so can reactions that share a rate out, as in k*p + k*(1 - p).
    """
    occupied = [size for size in free.state.values() if size != 0]
    return len(occupied) != 1 or bool(free.model.new_infections) or free.model.analysed_at_start


def _require_defined(entries: Sparse, evaluator: Evaluator, free: DiseaseFree) -> None:
    for (row, _), entry in entries.items():
        if evaluator.sign(entry) is None:
            message = f"the equation of {row} has no derivative at the disease-free state, so R0 is undefined."
            if EMPTY in free.notices:
                message += f" {EMPTY} If births equal deaths, give them one name or one value."
            raise NotApplicable(message)


def _cures(
    free: DiseaseFree, carriers: set[str], gains: Sparse, transitions: Sparse, evaluator: Evaluator
) -> dict[str, str]:
    """What to change, for each hypothesis of the method that is not met."""
    cures = {}
    if carriers:
        left_out = ", ".join(state for state in free.model.states if state in carriers)
        cures[_NO_CARRIERS] = f"It comes from {left_out}: add {left_out} to infected."
    negative, positive = _wrong_signs(gains, transitions, evaluator)
    resplit = "Check the signs and the values in that equation, or give new_infections."
    if negative:
        cures[_SIGNS_OF_F] = f"F[{negative}] is negative. {resplit}"
    if positive:
        cures[_SIGNS_OF_V] = f"V[{positive}] is positive. {resplit}"
    if not free.stable:
        cures[_STABLE] = "Give a stable state under disease_free, or values at which this one is stable."
    return cures


def _evaluator(free: DiseaseFree, gains: Sparse, transitions: Sparse) -> Evaluator:
    """At the parameters' values. Those without one get the first sample at which the signs are right, if any."""
    model = free.model
    left_open = [symbol for symbol, formula in free.state.items() if formula.has(symbol)]
    missing = [symbol for symbol in [*map(sp.Symbol, model.parameters), *left_open] if symbol not in free.point]
    typical = Domain(model.domain.bounds, free.point).typical(missing)
    if missing:
        for sample in chain([{}], islice(model.domain.points(missing), 100)):
            evaluator = Evaluator(typical | sample)
            if _signs_are_right(model.infected, gains, transitions, evaluator):
                return evaluator
    return Evaluator(typical)


def _signs_are_right(infected: tuple[str, ...], gains: Sparse, transitions: Sparse, evaluator: Evaluator) -> bool:
    """Whether F is non-negative and V is a non-singular M-matrix."""
    if any(_wrong_signs(gains, transitions, evaluator)):
        return False
    return _state_without_exit(infected, transitions, evaluator) is None


def _wrong_signs(gains: Sparse, transitions: Sparse, evaluator: Evaluator) -> tuple[str, str]:
    """The row and column of a negative entry of F, and of a positive one off the diagonal of V. Empty if none."""
    negative = positive = ""
    for (row, column), entry in gains.items():
        if evaluator.sign(entry) not in (0, 1):
            negative = f"{row}, {column}"
            break
    for (row, column), entry in transitions.items():
        if row != column and evaluator.sign(entry) not in (0, -1):
            positive = f"{row}, {column}"
            break
    return negative, positive


def _state_without_exit(infected: tuple[str, ...], transitions: Sparse, evaluator: Evaluator) -> str | None:
    """The first state whose pivot in V is not positive. An M-matrix has none."""
    for block in strong_blocks(infected, transitions):
        rows = [[evaluator.ball(transitions.get((row, column), sp.S.Zero)) for column in block] for row in block]
        for position, (state, lead) in enumerate(zip(block, rows, strict=True)):
            if not lead[position] > 0:
                return state
            for row in rows[position + 1 :]:
                if not row[position].is_zero():
                    ratio = row[position] / lead[position]
                    row[:] = [own - ratio * other for own, other in zip(row, lead, strict=True)]
    return None
