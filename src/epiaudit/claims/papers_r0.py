"""What R0 means in a claim: the file's first printed formula for it, and the derived one if that fails."""

from collections.abc import Sequence

from epiaudit.analysis.reproduction.number import reproduction_number
from epiaudit.claims.compiling import model_of, pinned_by
from epiaudit.claims.syntax.entry import Entry
from epiaudit.claims.syntax.numbers import is_number
from epiaudit.claims.syntax.terms import Term
from epiaudit.claims.syntax.vocabulary import OF_THE_SPLIT
from epiaudit.errors import InputError
from epiaudit.model.formula import constant


def is_r0_formula(entry: Entry) -> bool:
    """Tell whether the claim gives a formula for R0, or for that of one disease, and not at one point alone."""
    is_general = entry.values is None and not isinstance(entry.at, dict)
    return (
        entry.quantity == "R0" and isinstance(entry.printed, Term) and is_general and not is_number(entry.printed.text)
    )


def formulas_before(entry: Entry, entries: Sequence[Entry]) -> list[Entry]:
    """List the printed formulas on which the meaning of R0 in this claim may depend. This derives nothing.

    A formula for a special case, as under `if: p == 0`, counts only within that case. A formula for R0 depends only on
    those that come earlier, so that none depends on itself.
    """
    if not any(call.name == "R0" or call.name in OF_THE_SPLIT for call in [*entry.stated_calls, *entry.derived_calls]):
        return []
    if is_r0_formula(entry) and entry in entries:
        entries = entries[: entries.index(entry)]
    values = {name: constant(value).expression for name, value in (entry.values or {}).items()} | pinned_by(entry)
    if entry.is_at_values:
        values = {s.name: value for s, value in entry.model.values.items() if s.name not in entry.vary} | values
    formulas = [other for other in entries if is_r0_formula(other) and other.is_on_model_of(entry)]
    return [other for other in formulas if pinned_by(other).items() <= values.items()]


def papers_formulas(entry: Entry, entries: Sequence[Entry]) -> dict[str | None, Entry]:
    """Find the first printed formula for R0, under None, and for R0(STATE), under each state of that disease."""
    candidates = formulas_before(entry, entries)
    if not candidates:
        return {}
    try:
        parts = [part.states for part in reproduction_number(model_of(entry)[1]).parts]
    except InputError:
        return {}
    first: dict[str | None, Entry] = {}
    for formula in reversed(candidates):
        if len(parts) == 1:
            first |= dict.fromkeys([None, *parts[0]], formula)
        else:
            keys = next((part for part in parts if formula.argument in part), [formula.argument])
            first |= dict.fromkeys(keys, formula)
    return first
