"""How many endemic equilibria there are, for all parameters that meet a hypothesis."""

import math
import sys
from collections.abc import Callable, Sequence

import sympy as sp

from epiaudit.algebra.rational import TooLarge
from epiaudit.analysis.equilibria.at_point import certified_states
from epiaudit.analysis.equilibria.families import ATTEMPTS, Piece, endemic_pieces, first_reduction, reduction
from epiaudit.analysis.equilibria.steady import steady
from epiaudit.errors import InputError, NotApplicable
from epiaudit.model.model import Model
from epiaudit.proofs.equilibria.descartes import Count, count_piece, in_words
from epiaudit.proofs.equilibria.fixed_points import count_by_index, count_by_monotony
from epiaudit.proofs.equilibria.hypothesis import Hypothesis, model_of_r0, require_general
from epiaudit.proofs.proof import Proof, Side, relation, shown

SMALL = 6  # states, past which elimination is slow and so comes last
SPLITS = 2  # how often the parameters may be split into cases by a sign

Enough = Callable[[Count], bool]


def prove_count(
    model: Model, least: int, most: int | None, given: Sequence[sp.Rel] = (), side: Side | None = None
) -> Proof:
    """Prove that there are from `least` to `most` endemic equilibria wherever the parameters meet the conditions.

    `side` is what those say of R0 against 1. Without free parameters the equilibria are found and counted. Otherwise
    they are reduced to the roots of polynomials, or to the fixed points of a map.

    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {S: 1 - b*S*I - S, I: b*S*I - I}, infected: [I]}")
    >>> [prove_count(sis, 1, 1, [condition]).proved for condition in (sp.Symbol("b") > 1, sp.Symbol("b") > 0.5)]
    [True, False]
    """

    def enough(count: Count) -> bool:
        return least <= count.least and count.most <= (math.inf if most is None else most)

    model, notices = model_of_r0(model) if side else (model, ())
    hypothesis = Hypothesis.on_parameters(model, given)
    best, tried = Count(), []
    for name, method in _methods(hypothesis, side, enough, needs_existence=bool(least)):
        try:
            require_general(model)
            count = method()
        except InputError as error:
            tried.append(f"{name}: {str(error).rstrip('.')}.")
            continue
        except (TooLarge, ZeroDivisionError):
            tried.append(f"{name}: the formulas grow too large.")
            continue
        tried.append(f"{name} shows only that the model has {in_words(count.least, count.most, 'endemic state')}.")
        best = best.sharpened(count)
        if enough(best):
            conclusion = f"So the model has {in_words(best.least, best.most, 'endemic state')}."
            return Proof(True, (*notices, *steady(model).notices, *best.steps, conclusion))
    return Proof(False, tried=tuple(tried))


def _methods(
    hypothesis: Hypothesis, side: Side | None, enough: Enough, needs_existence: bool
) -> list[tuple[str, Callable[[], Count]]]:
    """The ways to count, each with its name, in the order in which they are tried."""
    model = hypothesis.model
    methods: list[tuple[str, Callable[[], Count]]] = [
        ("Reduction to one polynomial", lambda: _by_polynomials(hypothesis, enough, 0)),
        ("Monotone forces of infection", lambda: count_by_monotony(hypothesis, side)),
    ]
    if needs_existence:
        methods.append(("The fixed-point index", lambda: count_by_index(hypothesis, side)))
    if len(model.states) > SMALL:
        methods.reverse()
    methods.append(("Reduction to one polynomial, in cases", lambda: _by_polynomials(hypothesis, enough, SPLITS)))
    if not model.parameters:
        methods.insert(0, ("Finding every equilibrium", lambda: _at_one_point(model)))
    return methods


def _at_one_point(model: Model) -> Count:
    states = certified_states(model, {})
    steps = []
    if states.complete:
        steps.append("The equilibrium equations were reduced exactly, and all their real roots isolated.")
    if states.found:
        steps.append("Interval arithmetic encloses each endemic state that was found.")
    return Count(len(states.found), len(states.found) if states.complete else math.inf, tuple(steps))


def _by_polynomials(hypothesis: Hypothesis, enough: Enough, splits: int) -> Count:
    pieces = endemic_pieces(hypothesis.model)
    if pieces is None:
        raise NotApplicable("the equations are too many, or not rational")
    needs_upper_bound = not enough(Count(sys.maxsize, math.inf))
    if needs_upper_bound and not all(first_reduction(piece) for piece in pieces):
        raise NotApplicable("the equations do not reduce to one of practical size")
    count = _over_pieces(pieces, hypothesis, enough)
    if enough(count) or not splits or not count.unsure:
        return count
    unsure = count.unsure[0]
    cases, steps = [], []
    for sign in sorted(hypothesis.signs(unsure), reverse=True):
        operator, word = {1: (">", "positive"), 0: ("==", "zero"), -1: ("<", "negative")}[sign]
        case = _by_polynomials(hypothesis.within(relation(unsure, operator)), enough, splits - 1)
        if not enough(case):
            return count
        cases.append(case)
        steps += [f"Suppose that {shown(unsure, 'the next formula of unknown sign')} is {word}.", *case.steps]
    least = min(case.least for case in cases)
    most = max(case.most for case in cases)
    return Count(least, most, tuple(steps))


def _over_pieces(pieces: Sequence[Piece], hypothesis: Hypothesis, enough: Enough) -> Count:
    """The sum over the pieces, each by as many reductions as it takes."""
    if not pieces:
        return Count(0, 0, ("No infected state can be positive at rest.",))
    counts = dict.fromkeys(pieces, Count())
    for attempt in range(ATTEMPTS):
        for piece, count in counts.items():
            if count.least < count.most and (reduced := reduction(piece, attempt)):
                counts[piece] = count.sharpened(count_piece(piece, reduced, hypothesis))
        total = sum(counts.values(), Count(0, 0))
        if enough(total):
            break
    return total
