"""A printed R0, as a formula or a number, against ours or any that is as good a choice."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from epiaudit.algebra.expressions import without_root
from epiaudit.analysis.reproduction.disease_free import EMPTY, DiseaseFree
from epiaudit.analysis.reproduction.number import ReproductionNumber, reproduction_number
from epiaudit.analysis.reproduction.shares import model_of_shares
from epiaudit.claims.claim import Claim, prefaced
from epiaudit.claims.numbers import compare_numbers, is_number, printed_number
from epiaudit.claims.same_threshold import compare_with_r0
from epiaudit.errors import NotApplicable
from epiaudit.formats.latex.formula import plain_from_latex
from epiaudit.model.formula import Formula
from epiaudit.model.model import Model
from epiaudit.model.printing import as_text


def check_r0(model: Model, printed: str | sp.Expr, part: str | None = None) -> Claim:
    """Whether a formula is the model's R0, or that of the disease with the infected state `part`.

    The formula may use the model's definitions, and its states for their disease-free values. A power of R0, or the
    result of another split into F and V, holds too, and the claim says that only the threshold is shared. A plain
    number is compared with its printed digits, at the model's values. Where a hypothesis of the next-generation
    method is not met, there is no verdict. A formula whose threshold we can neither confirm nor refute is unproved,
    with the `gap` ours.

    >>> from epiaudit import load
    >>> check_r0(load("gonorrhoea_hiv"), "beta_G/(mu + phi1)", part="I_G").verdict
    'holds'
    """
    if isinstance(printed, str):
        printed = plain_from_latex(printed, model.names, model.states)
    r0 = reproduction_number(model)
    if r0.matrices.unmet:
        claim = Claim(verdict="undecidable", evidence="argument", detail=" ".join(r0.matrices.unmet))
    elif digits := _digits(r0, printed):
        claim = _checked_number(r0, digits, part)
    else:
        claim = _checked_formula(model, r0, printed, part)
    notices = tuple(dict.fromkeys([*model.notices, *r0.notices]))
    return replace(claim, id="r0", where="R0", statement="This formula is the reproduction number.", notices=notices)


def digits_of_square(r0: ReproductionNumber, digits: str, part: str | None) -> Claim | None:
    """The claim that a printed number is the square of an R0 whose cycle of infection has two steps, if it holds."""
    ours = r0.part(part) if part else r0
    if ours.value is None or ours.formula is None or without_root(ours.formula) == ours.formula:
        return None
    claim = compare_numbers(digits, ours.value**2)
    if not claim.holds:
        return None
    return prefaced(claim, "The printed number is the square of ours, so it has the same threshold.")


def _digits(r0: ReproductionNumber, printed: str | sp.Expr) -> str | None:
    if not isinstance(printed, str) or not is_number(printed) or (r0.formula is not None and r0.formula.is_number):
        return None
    return printed_number(printed)


def _checked_number(r0: ReproductionNumber, digits: str, part: str | None) -> Claim:
    value = (r0.part(part) if part else r0).value
    if value is None:
        detail = "A number can be compared only at values, and some parameter has none. Add it, or use --set."
        return Claim(verdict="undecidable", evidence="argument", printed=digits, detail=detail)
    claim = compare_numbers(digits, value)
    if claim.holds:
        return claim
    return digits_of_square(r0, digits, part) or claim


def _checked_formula(model: Model, r0: ReproductionNumber, printed: str | sp.Expr, part: str | None) -> Claim:
    claim = compare_with_r0(model, printed, part)
    if claim.verdict in ("holds", "undecidable"):
        return claim
    for reason, other in _other_readings(model, r0):
        with suppress(NotApplicable):
            reread = compare_with_r0(other, printed, part)
            if reread.holds:
                return prefaced(reread, reason)
            if reread.gap == "ours" and claim.verdict == "fails":
                claim = prefaced(reread, reason)
    free = r0.matrices.disease_free
    is_open = free.closed and r0.formula is not None and r0.formula.has(*free.state)
    if is_open or EMPTY in free.notices:  # the author must have meant some other state
        return replace(claim, verdict="undecidable", gap=None, witness=None, detail=" ".join(free.notices))
    return claim


def _other_readings(model: Model, r0: ReproductionNumber) -> Iterator[tuple[str, Model]]:
    """Models whose R0 is as good a choice as ours, each after a sentence that says how it differs."""
    for reason, state in _other_states(model, r0.matrices.disease_free).items():
        stated = {symbol.name: Formula(as_text(size), size) for symbol, size in state.items()}
        with suppress(NotApplicable):
            yield reason, replace(model, disease_free={**stated, **model.disease_free})
    with suppress(NotApplicable):
        if shares := model_of_shares(r0.matrices):
            yield "This is the threshold for the share of the population that is infected, not for the number.", shares


def _other_states(model: Model, free: DiseaseFree) -> dict[str, dict[sp.Symbol, sp.Expr]]:
    """Other disease-free states, each under the sentence that names it."""
    states = {}
    for rival in free.rivals:
        sizes = ", ".join(f"{symbol} = {as_text(size)}" for symbol, size in rival.items())
        states[f"This takes the disease-free state with {sizes}, which is the stable one for some values."] = rival
    if free.closed:
        start = {symbol: size for symbol, size in model.starts.items() if symbol.name not in model.infected}
        states["This takes the initial values as the disease-free state."] = start
    return states
