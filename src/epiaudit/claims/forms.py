"""The outcome of one claim, by its form: a statement, an identity or a number."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.rational import tidy
from epiaudit.claims import wording
from epiaudit.claims.charity import at_implied_state, other_readings
from epiaudit.claims.checkers import speaks_of_equilibria, symbols_of
from epiaudit.claims.claim import Claim
from epiaudit.claims.deciding import decide, decide_possible
from epiaudit.claims.ends import included_ends
from epiaudit.claims.entry import Entry
from epiaudit.claims.formulas import is_identity
from epiaudit.claims.identity import compare, compare_eigenvalues
from epiaudit.claims.numbers import is_number, printed_number
from epiaudit.claims.quantities.bifurcation import critical_value
from epiaudit.claims.quantities.shapes import Meaning, each_entry, entries, scalar
from epiaudit.claims.quantities.threshold import our_r0
from epiaudit.claims.question import Question
from epiaudit.claims.setting import Setting
from epiaudit.claims.statements import Property, Statement, atoms, conjuncts, read_statement
from epiaudit.claims.terms import Term
from epiaudit.claims.threshold import check_r0
from epiaudit.claims.value import compare_digits
from epiaudit.errors import NotApplicable, at
from epiaudit.model.model import Model

_DIRECTIONS = ("forward", "backward")


def outcome_of(setting: Setting, entry: Entry, others: Sequence[Entry]) -> Claim:
    """The verdict and its evidence, with every notice that bears on it."""
    if entry.conclusion is not None:
        outcome = _statement(setting, entry, entry.conclusion)
    elif digits := _digits(entry):
        setting.fixed |= {s: value for s, value in setting.whole.values.items() if s not in setting.tied}
        outcome = _number(setting, entry, digits, others)
    else:
        outcome = _identity(setting, entry, others)
    return replace(outcome, notices=tuple(dict.fromkeys([*outcome.notices, *_notices(setting, entry, outcome)])))


def meaning_of(setting: Setting, entry: Entry) -> Meaning:
    """The derived side of a claim, without the parameters that it pins."""
    assert entry.of is not None
    derived = setting.placed(setting.meaning(entry.of))
    question = _question(setting, entry)
    return each_entry(derived, lambda formula: tidy(question.solved(formula), setting.domain))


@lru_cache(maxsize=32)
def assumptions_of(model: Model, only_stated: bool = False) -> list[Statement]:
    """With `only_stated`, the shares that we add are left out. They have no place in the file."""
    statements = []
    for written in model.assume:
        if only_stated and not written.place:
            continue
        with at(written.place):
            statements += conjuncts(read_statement(written.content, model, model.notation))
    return statements


def is_r0_formula(entry: Entry, state: str | None) -> bool:
    """Whether the claim gives a formula, for all parameters, for R0 or for that of the state's disease."""
    if entry.quantity != "R0" or not isinstance(entry.printed, Term) or is_number(entry.printed.text):
        return False
    is_general = entry.values is None and entry.hypothesis is None and not isinstance(entry.at, dict)
    return is_general and state == entry.argument


def shared_threshold(setting: Setting, entry: Entry) -> sp.Expr | None:
    """The formula of an R0 claim that holds, unless it is our own."""
    assert entry.printed is not None
    theirs, ours = setting.at_disease_free(setting.formula(entry.printed)), our_r0(setting, entry.argument)
    if theirs.has(*setting.numerical) or is_identity(theirs, ours, setting.domain.typical(theirs.free_symbols)):
        return None
    return theirs


def _statement(setting: Setting, entry: Entry, written: Statement) -> Claim:
    statement = setting.derived(written)
    if speaks_of_equilibria(Question(setting), statement):
        with suppress(NotApplicable):  # a model without R0 may still have equilibria
            _ = setting.r0
    directions = [atom for atom in atoms(statement) if isinstance(atom, Property) and atom.name in _DIRECTIONS]
    says_nothing_else = len(directions) == len(list(atoms(statement)))
    for moved in dict.fromkeys(direction.subject for direction in directions):
        setting.fixed.pop(sp.Symbol(moved), None)
        if says_nothing_else:
            _tie_to_critical(setting, moved)
    question = _question(setting, entry, [statement])
    conditions = [*question.stated, *map(setting.derived, assumptions_of(setting.whole, only_stated=True))]
    setting.ends = included_ends(setting.domain, [each for each in conditions if _is_range(setting, each)])
    return decide_possible(question, statement) if entry.possible else decide(question, statement)


def _number(setting: Setting, entry: Entry, digits: dict[str, str], others: Sequence[Entry]) -> Claim:
    assert entry.of is not None
    derived = setting.placed(setting.meaning(entry.of))
    _question(setting, entry)  # for the parameters that it ties
    outcome = compare_digits(setting, digits, derived, entry.allowance)
    return other_readings(Question(setting), entry, others, outcome)


def _identity(setting: Setting, entry: Entry, others: Sequence[Entry]) -> Claim:
    assert entry.of is not None and entry.printed is not None
    printed, derived = (setting.placed(setting.meaning(side)) for side in (entry.printed, entry.of))
    sides = [*entries(printed).values(), *entries(derived).values()]
    question = _question(setting, entry, [sp.Eq(side, 0, evaluate=False) for side in sides])
    is_r0 = is_r0_formula(entry, entry.argument)
    if is_r0 and setting.mentions_endemic([printed]):
        raise NotApplicable("R0 belongs to the disease-free state. Write disease_free(S), S^0 or S for a value there.")
    if is_r0 and not scalar(printed).has(*setting.numerical):
        outcome = check_r0(setting.model, printed, entry.argument)
    else:
        printed = at_implied_state(setting, entry, printed, derived)
        if entry.quantity == "eigenvalues":
            outcome = compare_eigenvalues(question, printed, derived)
        else:
            outcome = compare(question, printed, derived)
        outcome = other_readings(question, entry, others, outcome)
    if isinstance(entry.printed, Term):
        outcome = replace(outcome, printed=entry.printed.text, printed_latex=wording.table_latex(entry.printed))
    if entry.corrected is None:
        return outcome
    corrected = at_implied_state(setting, entry, setting.placed(setting.meaning(entry.corrected)), derived)
    if not compare(question, corrected, derived).holds:
        setting.notices.append("The formula under corrected is not the derived one, and is not shown.")
        return outcome
    return replace(outcome, derived=entry.corrected.text, derived_latex=wording.table_latex(entry.corrected))


def _question(setting: Setting, entry: Entry, about: Sequence[Statement] = ()) -> Question:
    """The hypothesis, with those assumptions that bear on it or on what it is `about`. This pins parameters."""
    hypothesis = [] if entry.hypothesis is None else conjuncts(setting.derived(entry.hypothesis))
    if setting.place == "critical" and not _tie_to_critical(setting, *setting.critical_arguments):
        raise NotApplicable(f"the critical value of {setting.critical_arguments[0]} has no formula.")
    setting.assumed += _assumptions_on(setting, [*about, *hypothesis])
    return Question(setting, [*hypothesis, *setting.assumed])


def _assumptions_on(setting: Setting, statements: Sequence[Statement]) -> list[Statement]:
    """The file's assumptions that share a symbol with the statements, directly or through one another."""

    def symbols(statement: Statement) -> set[sp.Symbol]:
        named = symbols_of(Question(setting), statement)
        return named | symbols_in(setting.tied[symbol] for symbol in named & setting.tied.keys())

    waiting = [each for each in map(setting.derived, assumptions_of(setting.whole)) if not _is_range(setting, each)]
    reached = set().union(*map(symbols, statements))
    assumed: list[Statement] = []
    while True:
        bearing = [each for each in waiting if symbols(each) & reached]
        if not bearing:
            return assumed
        assumed += bearing
        reached = reached.union(*map(symbols, bearing))
        waiting = [each for each in waiting if each not in bearing]


def _is_range(setting: Setting, assumption: Statement) -> bool:
    """Whether the ranges of the free parameters already say it."""
    is_free = isinstance(assumption, sp.Rel) and not assumption.has(*setting.fixed)
    return is_free and setting.domain.assuming([assumption]) == setting.domain


def _tie_to_critical(setting: Setting, parameter: str, state: str | None = None) -> bool:
    """Make the parameter follow its critical value. False if that has no formula."""
    critical = critical_value(setting, parameter, state)
    if critical in setting.numerical:
        return False
    setting.tie(sp.Symbol(parameter), critical)
    return True


def _digits(entry: Entry) -> dict[str, str] | None:
    """The printed digits. A plain number under `printed` is such digits where it cannot be meant as a formula."""
    if not (isinstance(entry.printed, Term) and is_number(entry.printed.text)) or entry.hypothesis is not None:
        return entry.value
    is_decimal = "." in entry.printed.text and not entry.vary
    if is_decimal and (entry.values is not None or entry.quantity in ("R0", "critical", "endemic")):
        return {"": printed_number(entry.printed.text)}
    return None


def _notices(setting: Setting, entry: Entry, outcome: Claim) -> list[str]:
    notices = list(setting.notices)
    shares = [f"`{written.content}`" for written in setting.whole.assume if not written.place]
    if shares and outcome.proof:
        notices.append(f"We assume {', '.join(shares)}, as the equations subtract that from 1.")
    used = {symbol for symbol in setting.whole.values if symbol.name in (outcome.witness or {})}
    if entry.is_at_values:
        used |= setting.consulted & setting.fixed.keys()
    ours = ", ".join(f"`{symbol}`" for symbol in sorted(used & setting.ours, key=str))
    if len(used) > 3 and used <= setting.ours:
        notices.append("All of the model's values that this uses are ours, not the paper's.")
    elif ours:
        notices.append(f"The model's values of {ours} are ours, not the paper's.")
    return notices
