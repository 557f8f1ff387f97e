"""The finding of a claim: what is wrong and what is right, worded from the claim's data.

Formulas stand between backticks, in the syntax of a model file. A terminal prints them as they are, and a page
typesets them.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import sympy as sp

from epiaudit.claims.claim import Claim
from epiaudit.errors import InputError
from epiaudit.model.formula import formula
from epiaudit.model.model import Model
from epiaudit.model.printing import as_latex, as_text, latex_name, rounded

SHORT, LONG = 22, 90  # characters of a formula that is best shown whole, and of one that a sentence can still hold
MOST_LISTED = 4  # values or entries in a sentence
NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
# A place that can be the subject of a verb, such as (4) or Lemma 3.1.
_NUMBERED = re.compile(
    r"((Theorem|Lemma|Proposition|Corollary|Equation|Table|Figure|Section) )?\(?[A-Z]?[\d.]+[a-z]?\)?"
)
_OPEN = {
    "unproved": "is not established by the paper's argument",
    "undecided by us": "is neither proved nor refuted by our methods",
    "undecidable": "cannot be checked",
}


def described(claim: Claim, model: Model, notation: Mapping[str, str]) -> Claim:
    """Give a decided claim its `finding` and the `symbols` that it uses. `notation` has each abbreviation's LaTeX."""
    claim = replace(claim, symbols=_symbols(claim, model, notation))
    return replace(claim, finding=finding_of(claim))


def finding_of(claim: Claim) -> str:
    """Say what was found: the statement if it holds, and otherwise the fault with its correction.

    >>> sides = {"printed": "1", "derived": "mu/(alpha + mu)"}
    >>> finding_of(Claim(verdict="fails", evidence="exact", where="(4)", subject="S", **sides))
    '(4) prints `S` = `1`. The equations give `mu/(alpha + mu)`.'
    """
    if claim.holds:
        return f"{claim.where}: {claim.statement}" if claim.where else claim.statement
    if claim.outcome in _OPEN:
        fault = f"{_named(claim, 'the claim')} {_OPEN[claim.outcome]}."
    elif claim.entries:
        fault = f"{_named(claim, 'the paper')} {_wrong_entries(claim)}"
    elif claim.subject and claim.printed:
        fault = f"{_named(claim, 'the paper')} {_wrong_formula(claim, f'`{claim.subject}`')}"
    else:
        sides = "" if claim.detail else _sides(claim)
        fault = f"{_named(claim, 'the claim')} fails{_at(claim, with_states=bool(sides))}{sides and ': '}{sides}."
    ours = "We prove it ourselves." if claim.proved_here else ""
    return " ".join(filter(None, [fault, claim.detail, ours]))


def shown_value(text: str) -> str | None:
    """Round a witness's value to six digits if it has many. Return None for one that is no number."""
    if not re.fullmatch(r"-?(\d+/[1-9]\d*|\d*\.?\d+(e[-+]?\d{1,3})?)", text):
        return None
    return rounded(Fraction(text), 6) if "/" in text and len(text) > 9 else text


def _named(claim: Claim, otherwise: str) -> str:
    """Name the subject of the sentence."""
    if _NUMBERED.fullmatch(claim.where):
        return claim.where
    return f"{claim.where}: {otherwise}" if claim.where else otherwise.capitalize()


def _wrong_entries(claim: Claim) -> str:
    names = [f"`{name}`" if name.isidentifier() else name for name in claim.entries]
    first, sides = next(iter(claim.entries.items()))
    is_witnessed = (claim.witness or {}).get("entry") == first
    entry = replace(claim, **sides, witness=claim.witness if is_witnessed else None)
    fault = _wrong_formula(entry, f"the entry {names[0].removeprefix('entry ')}", equals="as")
    if len(names) > MOST_LISTED:
        return f"{fault} {len(names) - 1} more entries are wrong."
    if len(names) > 1:
        return f"{fault} Also wrong: {_listed(names[1:])}."
    return fault


def _wrong_formula(claim: Claim, subject: str, equals: str = "=") -> str:
    """Choose the most telling account: two short sides, a factor or a term, two longer sides, or their values."""
    printed, derived = claim.printed or "", claim.derived or ""
    if shown_value(printed) and shown_value(derived):
        derived = rounded(Fraction(derived), max(4, len(printed.strip("-0."))))
    if len(subject) > LONG:
        subject, equals = "its formula", "as"
    longest = max(len(printed), len(derived))
    if longest > SHORT and (edit := _edit(claim, subject)):
        return edit
    if derived and longest <= LONG:
        return f"prints {subject} {equals} `{printed}`. The equations give `{derived}`."
    if sides := _sides(claim):
        return f"is wrong about {subject}{_at(claim, with_states=True)}: {sides}."
    return f"is wrong about {subject}."


def _edit(claim: Claim, subject: str) -> str:
    """Say which factor or term is at fault, if a short one is."""
    printed, derived = _read(claim.printed, claim.printed_latex), _read(claim.derived, claim.derived_latex)
    ratio, difference = _read(claim.ratio), _read(claim.difference)
    if ratio == -1:
        return f"gives {subject} the wrong sign."
    edits = []
    if printed is not None and derived is not None and _parting(printed, derived)[1]:  # they share something
        edits.append(_replacement(printed, derived, subject))
    if ratio is not None:
        edits.append(_wrong_factor(ratio, printed, subject))
    if difference is not None and printed is not None:
        edits.append(f"{_wrong_terms(difference, printed)} in {subject}.")
    shortest = min(edits, key=len, default="")
    return shortest if len(shortest) <= 2 * LONG else ""


def _read(text: str | None, latex: str | None = None) -> sp.Expr | None:
    """Parse a side. One that holds a quantity, such as S*, would not be typeset as its `latex`, and is left out."""
    try:
        written = formula(text or "")
    except InputError:
        return None
    if latex and latex not in (as_latex(written), as_latex(written.expression)):
        return None
    return written.expression


def _replacement(printed: sp.Expr, derived: sp.Expr, subject: str) -> str:
    """Name the innermost piece in which two formulas differ, and show it in a short context."""
    fault, contexts = _parting(printed, derived)
    for theirs, ours in contexts:
        if max(len(as_text(theirs)), len(as_text(ours))) <= SHORT:
            return f"{fault} in {subject}: {_quoted(theirs)} should be {_quoted(ours)}."
    return f"{fault} in {subject}."


def _parting(printed: sp.Expr, derived: sp.Expr) -> tuple[str, list[tuple[sp.Expr, sp.Expr]]]:
    """Descend through what two formulas share. Return the fault, and the pairs around it from the outermost."""
    if printed == -derived:
        return f"has the wrong sign on {_quoted(-printed if printed.could_extract_minus_sign() else printed)}", []
    if printed.is_Pow and derived.is_Pow and printed.exp == derived.exp:
        return _parting(printed.base, derived.base)
    for kind, noun in ((sp.Add, "term"), (sp.Mul, "factor")):
        theirs, ours = set(kind.make_args(printed)), set(kind.make_args(derived))
        extra, lacking = kind(*(theirs - ours)), kind(*(ours - theirs))
        if theirs < ours:
            return f"lacks a {noun} {_quoted(lacking)}", [(printed, derived)]
        if ours < theirs:
            return f"has an extra {noun} {_quoted(extra)}", [(printed, derived)]
        if theirs & ours and theirs != ours:
            fault, contexts = _parting(extra, lacking)
            return fault, [(printed, derived), *contexts]
    return f"has {_quoted(printed)} in place of {_quoted(derived)}", []


def _wrong_factor(ratio: sp.Expr, printed: sp.Expr | None, subject: str) -> str:
    """Word printed/derived. A ratio of two sums, of which the paper prints one, is a fault inside that sum."""
    above, below = sp.fraction(ratio)
    if printed is not None and above.is_Add and below.is_Add:
        if 1 / below in sp.Mul.make_args(printed):
            return _replacement(below, above, subject)
        if above in sp.Mul.make_args(printed):
            return _replacement(above, below, subject)
    fault = f"has an extra factor {_quoted(above)}" if below == 1 else f"lacks a factor {_quoted(1 / ratio)}"
    return f"{fault} in {subject}."


def _wrong_terms(difference: sp.Expr, printed: sp.Expr) -> str:
    """Sort the terms of printed - derived into those that are lacking, extra or of the wrong sign."""
    own = _terms(printed)
    faults: dict[str, list[str]] = {}
    for term in _terms(difference):
        if term in own:
            faults.setdefault("has the extra term", []).append(_quoted(term))
        elif term / 2 in own:
            faults.setdefault("has the wrong sign on the term", []).append(_quoted(term / 2))
        else:
            faults.setdefault("lacks the term", []).append(_quoted(-term))
    return ", and ".join(f"{fault}{'s' * (len(terms) > 1)} {_listed(terms)}" for fault, terms in faults.items())


def _terms(expression: sp.Expr) -> list[sp.Expr]:
    """List the terms, with a product multiplied out if just one of its factors is a sum."""
    terms = []
    for term in expression.as_ordered_terms():
        sums = [factor for factor in sp.Mul.make_args(term) if factor.is_Add]
        if len(sums) == 1:
            terms += [term / sums[0] * inner for inner in _terms(sums[0])]
        else:
            terms.append(term)
    return terms


def _at(claim: Claim, with_states: bool) -> str:
    """Say where the witness lies: at whose values, and which of them it changes."""
    witness = claim.witness or {}
    inputs = [name for name in witness if name.isidentifier() and name not in (*claim.sides, "entry", "printed", "derived")]
    parameters = [name for name in inputs if "origin" in claim.symbols.get(name, {})]
    kept = {claim.symbols[name]["origin"] for name in parameters if name not in claim.changed}
    others = [name for name in inputs if with_states and name not in parameters and name not in claim.changed]
    if len(claim.changed) > MOST_LISTED:
        return " at other values of the parameters"
    chosen = [*claim.changed, *others] if len(claim.changed) + len(others) <= MOST_LISTED else list(claim.changed)
    values = _listed([f"`{name}` = {_value(witness[name])}" for name in chosen if name in witness])
    words = f" at {_whose(kept)}" if kept else ""
    if values:
        words += f"{', but' if kept and claim.changed else ''} with {values}"
    return words + (", in one state of the system" if set(others) - set(chosen) else "")


def _whose(origins: set[str]) -> str:
    if origins == {"paper"}:
        return "the paper's values"
    if origins <= {"assumed", "recovered"}:
        return "our values"
    if origins & {"assumed", "recovered"}:
        return "the given values (some of them ours)"
    return "the given values"


def _sides(claim: Claim) -> str:
    """Give the quantities of the witness that contradict the claim."""
    witness = claim.witness or {}
    if {"printed", "derived"} <= witness.keys():
        return f"the printed side is {_value(witness['printed'])}, and the true one {_value(witness['derived'])}"
    phrases = []
    for name in claim.sides[:MOST_LISTED]:
        is_formula = name in claim.labels or name.isidentifier()
        phrases.append(
            f"`{name}` is {_value(witness[name])}" if is_formula else f"the {name} is {_value(witness[name])}"
        )
    return _listed(phrases)


def _symbols(claim: Claim, model: Model, notation: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """Collect the abbreviations and parameters of a claim, and those by which the abbreviations are defined."""
    texts = [claim.formal, claim.printed, claim.derived, *(claim.witness or {})]
    waiting = NAME.findall(" ".join(filter(None, texts)))
    symbols: dict[str, dict[str, str]] = {}
    for name in waiting:
        if name in symbols:
            continue
        if notation.get(name) == latex_name(name):
            symbols[name] = {"meaning": "a free variable"}
        elif name in notation:
            symbols[name] = {"latex": notation[name]}
            waiting += NAME.findall(str(model.notation[name].content))
        elif name in model.definitions:
            symbols[name] = {"latex": as_latex(model.definitions[name])}
            waiting += model.definitions[name].names
        elif name in model.parameters:
            parameter = model.parameters[name]
            symbols[name] = {"meaning": parameter.meaning, "origin": parameter.origin or "given"}
    return symbols


def _value(text: str) -> str:
    number = shown_value(text)
    return f"`{number}`" if number else text


def _quoted(expression: sp.Expr) -> str:
    return f"`{as_text(expression)}`"


def _listed(phrases: Sequence[str]) -> str:
    *first, last = phrases or [""]
    return f"{', '.join(first)} and {last}" if first else last
