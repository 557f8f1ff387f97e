"""The claims that a model file lists, each read at once and decided when it is asked for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any

import sympy as sp

from epiaudit.algebra.rational import TooLarge
from epiaudit.algebra.work import OutOfWork, budget
from epiaudit.claims import wording
from epiaudit.claims.argument import judged
from epiaudit.claims.claim import Claim
from epiaudit.claims.contexts import notation_of, setting_of
from epiaudit.claims.entry import Entry, read_entry
from epiaudit.claims.finding import described
from epiaudit.claims.forms import assumptions_of, is_r0_formula, meaning_of, outcome_of, shared_threshold
from epiaudit.claims.labels import labelled
from epiaudit.claims.quantities.shapes import Meaning
from epiaudit.claims.setting import Setting
from epiaudit.errors import InputError, at, require_known, unknown
from epiaudit.model.model import Model

WORK = 1_500_000  # for deriving and comparing one claim. Its proof and its search have their own.


def check_claims(model: Model) -> list[Claim]:
    """The verdict on each claim of a model file, in the file's order.

    >>> from epiaudit import from_yaml
    >>> paper = from_yaml('''
    ... equations: {S: mu - beta*S*I - mu*S, I: beta*S*I - (gamma + mu)*I}
    ... infected: [I]
    ... claims:
    ...   - {id: r0, of: R0, printed: beta/gamma}
    ...   - {id: theorem, if: R0 < 1, then: globally_stable(disease_free)}
    ... ''')
    >>> [claim.verdict for claim in check_claims(paper)]
    ['fails', 'holds']
    """
    return list(ClaimFile(model))


class ClaimFile:
    """The claims of a model under the name of their `paper`. One that cannot be read is refused before any work."""

    def __init__(self, model: Model, paper: str | None = None) -> None:
        self.model, self.paper = model, paper or model.paper or model.name
        self.entries = _entries(model)
        self._outcomes: dict[str, Claim] = {}
        self._started: set[str] = set()

    def __iter__(self) -> Iterator[Claim]:
        return map(self.claim, self.entries)

    def claim(self, name: str) -> Claim:
        if name not in self.entries:
            raise unknown("claim", name, self.entries)
        entry = self.entries[name]
        outcome = self._outcome(entry)
        if entry.steps is not None:
            outcome = judged(outcome, [self.claim(step) for step in entry.steps])
        claim = replace(
            labelled(outcome, entry.labels),
            id=f"{self.paper}/{name}",
            paper=self.paper,
            where=entry.where,
            statement=entry.says or wording.sentence(entry),
            formal=wording.formal(entry),
            formal_latex=wording.formal_latex(entry),
            paraphrased=bool(entry.says),
        )
        notation = {name: wording.table_latex(table) for name, table in notation_of(self.model).items()}
        return described(claim, self.model, notation)

    def meaning(self, text: str, keys: Mapping[str, Any]) -> Meaning:
        """What a formula means under the keys of a claim, such as `at`, `only` or `values`."""
        content = {"id": "quantity", "of": text, "printed": "0", **_as_text(keys)}
        entry = read_entry(content, 0, "", self.model, notation_of(self.model))
        return meaning_of(self._setting(entry), entry)

    def _setting(self, entry: Entry, on_trust: bool = False) -> Setting:
        return setting_of(self.model, entry, partial(self._papers_r0, entry, on_trust=on_trust))

    def _outcome(self, entry: Entry) -> Claim:
        if entry.id not in self._outcomes:
            self._started.add(entry.id)
            outcome = self._attempt(entry)
            if outcome.verdict == "fails" and self._is_excused_by_undecided_r0(entry):
                detail = "This fails with our R0, but not with the paper's formula, which we could not decide."
                outcome = replace(outcome, verdict="unproved", gap="ours", witness=None, detail=detail)
            self._outcomes[entry.id] = outcome
        return self._outcomes[entry.id]

    def _is_excused_by_undecided_r0(self, entry: Entry) -> bool:
        """Whether a failure goes away if R0 means a formula of the paper's that may share our threshold."""
        undecided = [self.entries[name] for name, outcome in self._outcomes.items() if outcome.gap == "ours"]
        if not any(is_r0_formula(other, other.argument) for other in undecided):
            return False
        return self._attempt(entry, on_trust=True).verdict != "fails"

    def _attempt(self, entry: Entry, on_trust: bool = False) -> Claim:
        """A claim that cannot be decided says why, and stops no other."""
        if entry.missing:
            return Claim(verdict="undecidable", evidence="argument", detail=f"Missing: {entry.missing}")
        try:
            with budget(WORK):
                return outcome_of(self._setting(entry, on_trust), entry, list(self.entries.values()))
        except InputError as error:
            return Claim(verdict="undecidable", evidence="argument", detail=f"No verdict: {error}")
        except (OutOfWork, TooLarge, RecursionError):
            detail = "We could not decide this: its formulas outgrew the budget of work for one claim."
            return Claim(verdict="unproved", evidence="argument", gap="ours", detail=detail)

    def _papers_r0(self, asking: Entry, state: str | None, on_trust: bool = False) -> sp.Expr | None:
        """The formula of the first R0 claim on this model and disease, if that only shares our threshold.

        One that we could not decide is taken only `on_trust`.
        """
        for entry in self.entries.values():
            if entry.is_on_model_of(asking) and is_r0_formula(entry, state):
                is_pending = entry.id in self._started and entry.id not in self._outcomes
                if is_pending:
                    return None
                outcome = self._outcome(entry)
                if not (outcome.holds or (on_trust and outcome.gap == "ours")):
                    return None
                return shared_threshold(setting_of(self.model, entry, lambda state: None), entry)
        return None


def _as_text(data: Any) -> Any:
    """Python's data as a file would give it."""
    if isinstance(data, Mapping):
        return {str(key): _as_text(entry) for key, entry in data.items()}
    if isinstance(data, list | tuple):
        return [_as_text(entry) for entry in data]
    return str(data)


def _entries(model: Model) -> dict[str, Entry]:
    notation = notation_of(model)
    assumptions_of(model)  # so that one that cannot be read is refused now
    entries: dict[str, Entry] = {}
    for number, written in enumerate(model.claims, start=1):
        entry = read_entry(written.content, number, written.place, model, notation)
        if entry.id in entries:
            raise InputError(f"{entry.place}: this id is used twice. Give each claim its own.")
        entries[entry.id] = entry
    for entry in entries.values():
        with at(f"{entry.place}: steps"):
            require_known("claim", entry.steps or (), entries)
    try:
        TopologicalSorter({name: entry.steps or () for name, entry in entries.items()}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        raise InputError(
            f"{entries[circle[0]].place}: steps: {' rests on '.join(circle)}, which is circular."
        ) from None
    return entries
