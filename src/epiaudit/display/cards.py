"""Claims as HTML: a card for each, a list of lines that open, and the summary that heads a chapter or a report."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from markupsafe import Markup

from epiaudit.claims.claim import Claim, Weight
from epiaudit.claims.finding import MOST_LISTED, finding_of, shown_value
from epiaudit.display.html import TEMPLATES, Html, joined, latex_of_text, math, offline, prose, render
from epiaudit.display.outcomes import OUTCOMES, WEIGHTS, by_cause, counts
from epiaudit.model.printing import latex_name, rounded
from epiaudit.papers import PAPERS

LONG_FORMULA = 900  # characters of LaTeX, past which a formula is folded
_READINGS = {
    "repaired": "checked in a repaired reading, and not as printed",
    "reconstructed": "our copy is illegible, and the printed side is our reconstruction",
}
_DOES: dict[Weight, tuple[str, str]] = {
    "conclusion": ("brings down a conclusion", "bring down a conclusion"),
    "result": ("changes a result", "change a result"),
    "slip": ("is a slip on which nothing rests", "are slips on which nothing rests"),
}

Finding = tuple[str, Sequence[Claim]]


class Row(NamedTuple):
    """A name of a claim, with its value at the witness and its meaning. Either may be empty."""

    name: Markup
    value: Markup | str
    meaning: str


def anchor(claim: Claim, other: str = "") -> str:
    """Give the id of a claim's element in its page, or that of an `other` claim of the same paper."""
    return f"claim-{(other or claim.id).removeprefix(f'{claim.paper}/')}"


def cards(claims: Iterable[Claim]) -> Html:
    """Show each claim with its finding and all its evidence."""
    return joined(render("cards.card", claim) for claim in claims)


def rows(claims: Iterable[Claim]) -> Html:
    """Show a line for each claim, which opens to its evidence. Failures stand under their cause."""
    return render("cards.rows", by_cause(list(claims)))


def opening(findings: Sequence[Finding], claims: Sequence[Claim]) -> Html:
    """Open a chapter with its sentences on what stands and what falls, each linked to its evidence, and the counts."""
    groups = [(cause, effects) for cause, effects in by_cause(claims) if effects]
    return render("cards.opening", findings, _totals(claims), groups)


def summary(claims: Sequence[Claim]) -> Html:
    """List the findings of all that does not hold, in the given order, with the counts and a key to the verdicts."""
    groups = by_cause([claim for claim in claims if not claim.holds])
    present = {claim.outcome for claim in claims}
    return render("cards.summary", groups, _totals(claims), [name for name in OUTCOMES if name in present])


def _totals(claims: Sequence[Claim]) -> str:
    sentences = [f"{len(claims)} {'claim' if len(claims) == 1 else 'claims'} checked: {counts(claims)}."]
    if proved := sum(claim.proved_here for claim in claims):
        sentences.append(f"We prove {proved} of the unproved.")
    if weights := Counter(claim.weight for claim in claims if claim.weight):
        phrases = [
            f"{weights[weight]} {words[weights[weight] > 1]}" for weight, words in _DOES.items() if weights[weight]
        ]
        sentences.append(f"Of the failures, {', '.join(phrases)}.")
        if claims[0].paper in PAPERS:
            judge = "model-labelled: judged by a language model"
        else:
            judge = "labels from the file of claims"
        sentences.append(f"These weights, and any repair of the print, are {judge}, and not computed.")
    return " ".join(sentences)


def _finding(claim: Claim) -> Markup:
    """Typeset the finding, with the two sides as the paper writes them. An older ledger has none, and gets one now."""
    labels = dict(claim.labels)
    for sides in (vars(claim), *claim.entries.values()):
        labels |= {sides[side]: sides[f"{side}_latex"] for side in ("printed", "derived")}
    return prose(claim.finding or finding_of(claim), labels)


def _sides(claim: Claim) -> list[tuple[str, str | None, str | None]]:
    """Choose the lines of a card's evidence, each as a label, a text and its LaTeX.

    The formal statement holds the printed side. It is left out where the statement was generated from it.
    """
    lines: list[tuple[str, str | None, str | None]] = []
    printed = "Printed" if claim.reading == "as printed" else "Read as"
    if claim.formal_latex and (claim.paraphrased or claim.subject):
        lines.append((printed if claim.subject and not claim.entries else "Checked", None, claim.formal_latex))
    if claim.entries or not claim.formal:
        lines.append((printed, claim.printed, claim.printed_latex))
    agrees = claim.holds or claim.derived == claim.printed  # a reconstruction can agree, and still not hold
    is_identity = agrees and claim.formal and not shown_value(claim.derived or "")
    if not is_identity or (claim.detail and claim.derived_latex):
        lines.append(("Derived", claim.derived, claim.derived_latex))
    return lines


def _witness(claim: Claim) -> tuple[list[str], list[str]]:
    """Split a claim's names into those in view, which are the changed values and the two sides, and those to fold."""
    witness = claim.witness or {}
    sides = list(claim.sides) or [name for name in ("printed", "derived") if name in witness]
    inputs = [name for name in witness if name not in (*sides, "entry")]
    if len(inputs) > MOST_LISTED:
        inputs = [name for name in inputs if name in claim.changed]
    in_view = [*inputs, *sides] if witness.keys() - {*sides, "entry"} else []  # two sides alone are in the finding
    explained = [name for name, about in claim.symbols.items() if about.get("meaning")]
    folded = dict.fromkeys([*(name for name in witness if name not in (*inputs, *sides, "entry")), *explained])
    return in_view, list(folded)


def _row(claim: Claim, name: str) -> Row:
    about, value = claim.symbols.get(name, {}), (claim.witness or {}).get(name, "")
    if number := shown_value(value):
        is_ours = about.get("origin") in ("assumed", "recovered") and name not in claim.changed
        shown: Markup | str = number.replace("-", "−") + (" (ours)" if is_ours else "")
    else:
        shown = _symbols_or_words(claim, value)
    return Row(_symbols_or_words(claim, name), shown, about.get("meaning", ""))


def _symbols_or_words(claim: Claim, text: str) -> Markup:
    """Typeset a name or a value of a witness if it is made of symbols, and otherwise leave it as words."""
    is_words = text in ("printed", "derived", "values", "any") or (" " in text and not set(text) & set("+*/^"))
    latex = claim.labels.get(text) or (None if is_words else latex_of_text(text))
    return math(latex) if latex else prose(text)


def _abbreviations(claim: Claim) -> list[tuple[str, str]]:
    return [(latex_name(name), about["latex"]) for name, about in claim.symbols.items() if "latex" in about]


def _facts(claim: Claim) -> list[str]:
    facts = {
        f"{claim.evidence} evidence": claim.gap != "ours",
        "a limit of our methods, and no finding against the paper": claim.gap == "ours",
        f"tolerance {rounded(claim.tolerance or 0)}": claim.tolerance,
        _READINGS.get(claim.reading, ""): claim.reading != "as printed",
        WEIGHTS[claim.weight or "result"]: claim.weight,
        "our copy of the paper may be damaged here": claim.copy_damage,
        "decided by the notebook's own code": claim.decided_by == "notebook",
    }
    return [fact for fact, applies in facts.items() if applies]


def _in_mathml(caller: Callable[[], str]) -> str:
    """Write a fold's formulas as MathML. MathJax would take seconds to set the thousands that nobody unfolds."""
    with offline():
        return caller()


TEMPLATES.globals.update(row_of=_row, in_mathml=_in_mathml)
TEMPLATES.globals.update(LONG_FORMULA=LONG_FORMULA, OUTCOMES=OUTCOMES, anchor_of=anchor, finding_of=_finding)
TEMPLATES.globals.update(sides_of=_sides, witness_of=_witness, abbreviations_of=_abbreviations, facts_of=_facts)
