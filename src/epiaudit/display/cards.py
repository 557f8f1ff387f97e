"""Claims as HTML: a card for each, a folded list of many, and the verdict that opens a chapter."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup

from epiaudit.claims.claim import Claim
from epiaudit.display.html import TEMPLATES, VERDICT_COLOURS, Html, joined, math, prose, render
from epiaudit.errors import InputError
from epiaudit.model.formula import formula
from epiaudit.model.notation import GREEK
from epiaudit.model.printing import as_latex, latex_name, rounded

LONG_FORMULA = 1_500  # characters of LaTeX, past which a formula is folded
_WEIGHTS = {"conclusion": "a conclusion falls", "result": "a result changes", "slip": "a slip: nothing rests on it"}
_READINGS = {
    "repaired": "checked after a misprint, or damage in our copy, was put right (model-labelled)",
    "reconstructed": "our copy is illegible, and the printed side is our reconstruction (model-labelled)",
}

Finding = tuple[str, Sequence[Claim]]


class Side(NamedTuple):
    """One labelled line of a card's evidence. Its LaTeX is shown if it has any, and otherwise its text."""

    label: str
    text: str | None
    latex: str | None


class Outcome(NamedTuple):
    """A verdict as it is shown. A pass after a repair, and a claim that we could not decide, have their own labels."""

    name: str
    verdict: str
    label: str
    colour: str
    meaning: str


AS_PRINTED = Outcome("printed", "holds", "holds", VERDICT_COLOURS["holds"], "Confirmed as it is printed.")
REPAIRED = Outcome("repaired", "holds", "holds after repair", "#6b7000", "Confirmed once the print is put right.")
FAILS = Outcome("fails", "fails", "fails", VERDICT_COLOURS["fails"], "The equations contradict it.")
GAP = Outcome("gap", "unproved", "unproved", VERDICT_COLOURS["unproved"], "The paper's argument does not establish it.")
UNDECIDED = Outcome("undecided", "unproved", "undecided by us", "#76608a", "We found no proof and no counterexample.")
UNDECIDABLE = Outcome(
    "undecidable",
    "undecidable",
    "undecidable",
    VERDICT_COLOURS["undecidable"],
    "What a check needs is missing.",
)
OUTCOMES = (AS_PRINTED, REPAIRED, FAILS, GAP, UNDECIDED, UNDECIDABLE)


def outcome_of(claim: Claim) -> Outcome:
    if claim.verdict == "holds":
        return AS_PRINTED if claim.reading == "as printed" else REPAIRED
    if claim.verdict == "unproved":
        return UNDECIDED if claim.gap == "ours" else GAP
    return FAILS if claim.verdict == "fails" else UNDECIDABLE


def gravity(claim: Claim) -> int:
    """A sort key: failures by weight, then what is left open, then what holds."""
    order = (*_WEIGHTS, FAILS, GAP, UNDECIDED, UNDECIDABLE, REPAIRED, AS_PRINTED)
    return order.index(claim.weight or outcome_of(claim))


def placed(claim: Claim) -> str:
    """The statement after its place in the paper, if that is known."""
    return f"{claim.where}: {claim.statement}" if claim.where else claim.statement


def anchor(claim: Claim) -> str:
    return f"claim-{claim.id.removeprefix(f'{claim.paper}/')}"


def cards(claims: Iterable[Claim]) -> Html:
    """Each claim with its verdict and all its evidence."""
    return joined(render("cards.card", claim) for claim in claims)


def rows(claims: Iterable[Claim]) -> Html:
    """One line for each claim, which opens to its evidence."""
    return render("cards.rows", claims)


def slip_table(claims: Iterable[Claim]) -> Html:
    """A row for each claim, by its place in the paper."""
    cells = [(prose(claim.where), render("cards.slip", claim)) for claim in claims]
    return render("parts.table", cells, ["Where", "What the paper says"], "ea-slips")


def counts(claims: Iterable[Claim]) -> str:
    """How many claims have each outcome, in words."""
    tally = Counter(map(outcome_of, claims))
    phrases = []
    for outcome in OUTCOMES:
        if not tally[outcome]:
            continue
        words = outcome.label
        if outcome == AS_PRINTED and tally[REPAIRED]:
            words += " as printed"
        if tally[outcome] > 1:
            words = words.replace("holds", "hold").replace("fails", "fail")
        phrases.append(f"{tally[outcome]} {words}")
    return ", ".join(phrases)


def summary(findings: Sequence[Finding], claims: Sequence[Claim]) -> Html:
    """The sentences on what stands and what falls, each linked to its evidence, and then the counts."""
    noun = "claim" if len(claims) == 1 else "claims"
    total = f"{len(claims)} {noun} checked: {counts(claims)}."
    proved = sum(claim.proved_here for claim in claims)
    if proved:
        total += f" We prove {proved} of the unproved."
    weights = Counter(str(claim.weight) for claim in claims if claim.weight)
    if weights:
        by_weight = ", ".join(f"{weights[weight]} {weight}" for weight in _WEIGHTS if weights[weight])
        total += f" Failures by weight (model-labelled): {by_weight}."
    return render("cards.summary", [(text, _one_of_each_outcome(about)) for text, about in findings], total)


def _one_of_each_outcome(claims: Sequence[Claim]) -> list[Claim]:
    first: dict[Outcome, Claim] = {}
    for claim in claims:
        first.setdefault(outcome_of(claim), claim)
    return list(first.values())


def _sides(claim: Claim) -> list[Side]:
    """The formal statement and the two sides. A pass shows only one of two sides that are the same."""
    label = {"as printed": "Printed", "repaired": "Repaired", "reconstructed": "Our reading"}[claim.reading]
    sides = [Side(label, claim.printed, claim.printed_latex), Side("Derived", claim.derived, claim.derived_latex)]
    if claim.holds and claim.evidence == "exact" and claim.printed and "threshold" not in claim.detail:
        if claim.printed_latex:
            sides = sides[:1]
        elif claim.detail:
            sides = []
    is_repeated = claim.printed_latex and claim.printed_latex in (claim.formal_latex or "")
    if is_repeated and (claim.holds or r"\begin" in (claim.printed_latex or "")):
        sides = sides[1:]
    if claim.formal_latex and _wording(claim.formal_latex) == _wording(claim.statement):
        return sides
    return [Side("Claim", claim.formal, claim.formal_latex), *sides]


def _wording(text: str) -> str:
    """A sentence without its typesetting, to tell whether it is the formal statement over again."""
    return re.sub(r"\\text|\\(begin|end)\{aligned\}|\\\\|[\s{}$&,]|\.$", "", text).casefold()


def _remarks(claim: Claim) -> list[str]:
    remarks = [claim.detail]
    if outcome_of(claim) == UNDECIDED:
        remarks.append("This is a limit of our methods, and no finding against the paper.")
    if claim.proved_here:
        remarks.append("The result is true all the same, by our own proof.")
    return [remark for remark in (*remarks, claim.note) if remark]


def _facts(claim: Claim) -> list[str]:
    facts = []
    if outcome_of(claim) != UNDECIDED:
        facts.append(f"{claim.evidence} evidence")
    if claim.tolerance:
        facts.append(f"tolerance {rounded(claim.tolerance)}")
    if claim.reading in _READINGS:
        facts.append(_READINGS[claim.reading])
    if claim.weight:
        facts.append(f"{_WEIGHTS[claim.weight]} (model-labelled)")
    if claim.copy_damage:
        facts.append("may be damage in our copy (model-labelled)")
    if claim.decided_by == "notebook":
        facts.append("decided by the notebook's own code")
    return facts


def _witness_rows(witness: Mapping[str, str]) -> list[tuple[Markup, Markup]]:
    """The values, and last the two sides that they give."""
    sides = [name for name in ("printed", "derived") if name in witness]
    names = [name for name in witness if name not in sides] + sides
    return [(_symbols_or_words(name), _symbols_or_words(witness[name])) for name in names]


def _symbols_or_words(text: str) -> Markup:
    """A name or a value of a witness: typeset if it is made of symbols, and otherwise left as words."""
    if re.fullmatch(r"-?[\d./]+", text):
        return prose(text.replace("-", "−"))
    if state := re.fullmatch(r"(\w+)\*|endemic\((\w+)\)", text):
        return math(latex_name(f"{state[1] or state[2]}*"))
    if remarked := re.fullmatch(r"(\w+)( \([a-z ]+\))", text):
        return _symbols_or_words(remarked[1]) + remarked[2]
    if re.fullmatch(r"R0\(\w+\)", text):
        return math(latex_name(text))
    words = re.findall(r"(?<!\w)[A-Za-z]{3,}", text)
    if set(words) <= {*GREEK.values(), "sqrt", "exp", "log"} and not re.search(r"\w\s+\w", text):
        try:
            return math(as_latex(formula(text)))
        except InputError:
            pass
    return prose(text)


TEMPLATES.globals.update(
    LONG_FORMULA=LONG_FORMULA,
    anchor_of=anchor,
    outcome_of=outcome_of,
    sides_of=_sides,
    remarks_on=_remarks,
    facts_of=_facts,
    witness_rows=_witness_rows,
)
