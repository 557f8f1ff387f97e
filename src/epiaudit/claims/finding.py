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

SHORT, TELLING, LONG = 22, 55, 90  # characters: of a fault's context, of its plain statement, and of a whole side
MOST_LISTED = 4  # values or entries in a sentence
NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
# Places that can be the subject of a verb: a statement can fail, and a part of the paper can print something.
_NUMBER = r"\(?[A-Z]?[\d.]+[a-z]?\)?"
_STATEMENT = re.compile(rf"((Theorem|Lemma|Proposition|Corollary|Equation) )?{_NUMBER}")
_PART = re.compile(rf"(Table|Figure|Section) {_NUMBER}")
_OPEN = {
    "unproved": "is left unproved",
    "undecided by us": "is neither proved nor refuted by our methods",
    "undecidable": "cannot be checked",
}
_NEEDS = {"<": "be below", "<=": "be at most", ">": "be above", ">=": "be at least", "==": "equal", "!=": "differ from"}
_MIRRORED = str.maketrans("<>", "><")
_SCALES = {
    "c_right": "the positive factor by which the right null vector is scaled, which is free",
    "c_left": "the positive factor by which the left null vector is scaled, which is free",
}
_WORDS = ("entry", "printed", "derived", "values")  # keys of a witness that are no symbols
_ENTRIES = {"disease_free": "`{}^0`", "endemic": "`{}*`", "rate": "the equation of `{}`"}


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
    ours = "It is true all the same, by our own proof." if claim.proved_here else ""
    return " ".join(filter(None, [fault, claim.detail, ours]))


def shown_value(text: str) -> str | None:
    """Round a witness's value to six digits if it has many. Return None for one that is no number."""
    if not re.fullmatch(r"-?(\d+/[1-9]\d*|\d*\.?\d+(e[-+]?\d{1,3})?)", text):
        return None
    return rounded(Fraction(text), 6) if "/" in text and len(text) > 9 else text


def _named(claim: Claim, otherwise: str) -> str:
    """Name the subject of the sentence."""
    if _STATEMENT.fullmatch(claim.where) or (otherwise == "the paper" and _PART.fullmatch(claim.where)):
        return claim.where
    return f"{claim.where}: {otherwise}" if claim.where else otherwise.capitalize()


def _wrong_entries(claim: Claim) -> str:
    """Correct the first wrong entry of a table, and name or count the others."""
    first, *others = claim.entries
    whole = f" of `{claim.subject}`" if len(claim.subject or "") <= TELLING else ""
    subject = _entry(claim, first)
    fault = _wrong_formula(replace(claim, **claim.entries[first]), subject if subject[-1] == "`" else subject + whole)
    if len(others) >= MOST_LISTED:
        return f"{fault} {len(others)} more entries are wrong."
    return f"{fault} Also wrong: {_listed([_entry(claim, name) for name in others])}." if others else fault


def _entry(claim: Claim, name: str) -> str:
    if "subject" in claim.entries[name]:
        return f"`{claim.entries[name]['subject']}`"
    if claim.subject in _ENTRIES and name.isidentifier():
        return _ENTRIES[claim.subject].format(name)
    return f"the `{name}` entry" if name.isidentifier() else f"entry {name.removeprefix('entry ')}"


def _wrong_formula(claim: Claim, subject: str) -> str:
    """Choose the most telling account: a factor or a term, or else both sides, or else their values."""
    printed, derived = claim.printed or "", claim.derived or ""
    if shown_value(printed) and shown_value(derived):
        derived = rounded(Fraction(derived), max(4, len(printed.strip("-0."))))
    if len(subject) > LONG:
        subject = "its formula"
    fits = derived and max(len(printed), len(derived)) <= LONG
    is_atom = any(re.fullmatch(r"-?[\w.]+", side) for side in (printed, derived))
    edits = [] if fits and is_atom else _edits(claim)
    for longest in (TELLING,) if fits else (TELLING, 2 * LONG):
        for fault, context in edits:
            if len(fault) <= longest:
                return f"{fault} in {subject}{context}."
    if fits:
        return f"prints {subject} {'=' if subject[0] == '`' else 'as'} `{printed}`. The equations give `{derived}`."
    sides = _sides(claim)
    return f"is wrong about {subject}{sides and _at(claim, with_states=True) + ': '}{sides}."


def _edits(claim: Claim) -> list[tuple[str, str]]:
    """List the ways to say which factor or term is at fault, each with any short context that shows where."""
    printed, derived = _read(claim.printed, claim.printed_latex), _read(claim.derived, claim.derived_latex)
    ratio, difference = _read(claim.ratio), _read(claim.difference)
    if ratio == -1:
        return [("has the wrong sign", "")]
    edits = []
    if printed is not None and derived is not None and _parting(printed, derived)[1]:  # they share something
        edits.append(_replacement(printed, derived))
    if ratio is not None:
        is_one_factor = 1 in sp.fraction(ratio)  # which says more than where in the formula it lies
        edits.insert(0 if is_one_factor else len(edits), _wrong_factor(ratio, printed))
    if difference is not None and printed is not None:
        edits.append(_wrong_terms(difference, printed, derived))
    return edits


def _read(text: str | None, latex: str | None = None) -> sp.Expr | None:
    """Parse a side. One that holds a quantity, such as S*, would not be typeset as its `latex`, and is left out."""
    try:
        written = formula(text or "")
    except InputError:
        return None
    if latex and latex not in (as_latex(written), as_latex(written.expression)):
        return None
    return written.expression


def _replacement(printed: sp.Expr, derived: sp.Expr) -> tuple[str, str]:
    """Name the innermost piece in which two formulas differ, and show it in the largest context that is short."""
    fault, contexts = _parting(printed, derived)
    for theirs, ours in contexts:
        if max(len(as_text(theirs)), len(as_text(ours))) <= SHORT:
            return fault, f": {_quoted(theirs)} should be {_quoted(ours)}"
    return fault, "" if contexts[-1:] in ([], [(printed, derived)]) else ", in one part of the formula"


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


def _wrong_factor(ratio: sp.Expr, printed: sp.Expr | None) -> tuple[str, str]:
    """Word printed/derived. A ratio of two sums, of which the paper prints one, is a fault inside that sum."""
    above, below = sp.fraction(ratio)
    if printed is not None and above.is_Add and below.is_Add:
        if 1 / below in sp.Mul.make_args(printed):
            return _replacement(below, above)
        if above in sp.Mul.make_args(printed):
            return _replacement(above, below)
    return f"has an extra factor {_quoted(above)}" if below == 1 else f"lacks a factor {_quoted(1 / ratio)}", ""


def _wrong_terms(difference: sp.Expr, printed: sp.Expr, derived: sp.Expr | None) -> tuple[str, str]:
    """Sort the terms of printed - derived into those that are extra, of the wrong sign or lacking."""
    theirs, ours, terms = _terms(printed), _terms(derived or sp.S.Zero), _terms(difference)
    reversed_ = [term / 2 for term in terms if term not in theirs and term / 2 in theirs]
    terms = [term for term in terms if term / 2 not in reversed_]
    # A term that neither side shows as such, since it is inside an abbreviation, goes by its sign.
    lacking = [-term for term in terms if term not in theirs and (-term in ours or term.could_extract_minus_sign())]
    extra = [term for term in terms if -term not in lacking]
    if len(extra) == len(lacking) == 1 and not reversed_:
        return _replacement(extra[0], lacking[0])
    faults = {"has the extra term": extra, "has the wrong sign on the term": reversed_, "lacks the term": lacking}
    phrases = []
    for fault, found in faults.items():
        if found:
            phrases.append(f"{fault}{'s' if len(found) > 1 else ''} {_listed(list(map(_quoted, found)))}")
    return ", and ".join(phrases), ""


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
    """Say where the witness lies: at whose values, which of them it changes, and at which states or what R0."""
    witness = claim.witness or {}
    named = [name for name in witness if name.isidentifier() and name not in (*claim.sides, *claim.labels, *_WORDS)]
    origins = {name: claim.symbols[name]["origin"] for name in named if "origin" in claim.symbols.get(name, {})}
    computed = [name for name in witness if "latex" in claim.symbols.get(name, {})]
    if "R0" in witness and witness["R0"] not in [witness[name] for name in computed]:  # not if under another name
        computed.insert(0, "R0")
    states = [name for name in named if with_states and name not in (*origins, *computed, *claim.changed, *_SCALES)]
    kept = {origin for name, origin in origins.items() if name not in claim.changed and claim.decided_by == "package"}

    def values(names: Sequence[str]) -> str:
        return _listed([f"`{name}` = {_value(witness[name])}" for name in names])

    words = f" at {_whose(kept)}" if kept else ""
    listed = [*claim.changed, *states] if len(claim.changed) + len(states) <= MOST_LISTED else claim.changed
    if len(listed) > MOST_LISTED:
        words = " at values of our choosing"
    elif kept and claim.changed:  # the changes lead, lest it seem to fail at the paper's own values
        words = f" with {values(listed)} (otherwise{words})"
    elif listed:
        words += f" with {values(listed)}"
    if set(states) - set(listed):
        words += ", at a sample state"
    return words + (f", for which {values(computed[:MOST_LISTED])}" if computed and not with_states else "")


def _whose(origins: set[str]) -> str:
    if origins == {"paper"}:
        return "the paper's values"
    if origins <= {"assumed", "recovered"}:
        return "our values"
    if origins & {"assumed", "recovered"}:
        return "the paper's values completed by ours" if "paper" in origins else "the given values completed by ours"
    return "the given values"


def _sides(claim: Claim) -> str:
    """Give the quantities of the witness that contradict the claim."""
    witness = claim.witness or {}
    if {"printed", "derived"} <= witness.keys():
        return f"the printed side is {_value(witness['printed'])}, and the true one {_value(witness['derived'])}"

    def named(side: str) -> str:
        if elasticity := re.fullmatch(r"elasticity\((\w+), (\w+)\)", side):
            return "the elasticity of `{}` in `{}`".format(*elasticity.groups())
        return f"`{side}`" if side in claim.labels or " " not in side else side

    if witness.keys() & claim.broken:
        left, sign, right = claim.broken
        if left not in witness:  # a number, as in 12 <= x
            left, sign, right = right, sign.translate(_MIRRORED), left
        needed = f"{named(right)}, which is {_value(witness[right])}" if right in witness else _value(right)
        return f"{named(left)} is {_value(witness[left])}, but the claim needs it to {_NEEDS[sign]} {needed}"
    return _listed([f"{named(name)} is {_value(witness[name])}" for name in claim.sides[:MOST_LISTED]])


def _symbols(claim: Claim, model: Model, notation: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """Collect the abbreviations and parameters of a claim, and those by which the abbreviations are defined."""
    texts = [claim.formal, claim.printed, claim.derived, *(claim.witness or {})]
    waiting = NAME.findall(" ".join(filter(None, texts)))
    waiting += [name for name in NAME.findall(" ".join(claim.proof)) if name in _SCALES]
    symbols: dict[str, dict[str, str]] = {}
    for name in waiting:
        if name in symbols:
            continue
        if name in _SCALES:
            symbols[name] = {"meaning": _SCALES[name]}
        elif notation.get(name) == latex_name(name):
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
    """Mark a number or a formula as such, and leave words as they are, with any formulas that they mark."""
    if "`" in text:
        return text
    number = shown_value(text)
    return f"`{number or text}`" if number or set(text) & set("_*/^<>") else text


def _quoted(expression: sp.Expr) -> str:
    return f"`{as_text(expression)}`"


def _listed(phrases: Sequence[str]) -> str:
    *first, last = phrases or [""]
    return f"{', '.join(first)} and {last}" if first else last
