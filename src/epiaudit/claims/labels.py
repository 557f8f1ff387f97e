"""What we add to a check: how much a failure weighs, of what kind it is, and how the print was read."""

from dataclasses import replace
from typing import TypedDict, get_args

from epiaudit.claims.claim import Claim, Reading, Weight
from epiaudit.errors import require_known

KINDS = (
    "transcription",  # a symbol, sign or factor lost or changed between two printings
    "algebra",
    "arithmetic",
    "bookkeeping",  # equations that do not say what the text means
    "unchecked hypothesis",  # a theorem used where its conditions are not met
    "overreach",  # a conclusion wider than its argument
    "description",  # words that the paper's own formulas or simulations do not bear out
)


class Labels(TypedDict, total=False):
    """What we add to a check. Whatever presumes a verdict is kept only if the check gives that verdict."""

    weight: Weight
    kind: str
    copy_damage: bool
    headline: str
    note: str
    reading: Reading
    if_holds: str
    if_fails: str
    if_unproved: str


def checked_labels(labels: Labels) -> Labels:
    """The labels, if each is known and has one of its values."""
    require_known("label", labels, Labels.__annotations__)
    require_known("kind", [labels.get("kind", KINDS[0])], KINDS)
    require_known("weight", [labels.get("weight", "result")], get_args(Weight))
    require_known("reading", [labels.get("reading", "as printed")], get_args(Reading))
    return labels


def labelled(outcome: Claim, labels: Labels) -> Claim:
    """The outcome of a check with those labels that suit its verdict. A reconstructed claim never holds."""
    reading = labels.get("reading", "as printed")
    if reading == "reconstructed" and (outcome.holds or outcome.proved_here):
        detail = "Missing: a legible copy. We supplied the printed side, so agreement would prove nothing."
        outcome = replace(outcome, verdict="undecidable", detail=detail, gap=None, proved_here=False)
    remarks = (labels.get("note"), labels.get(f"if_{outcome.verdict}"))
    note = " ".join(str(remark) for remark in remarks if remark)
    outcome = replace(outcome, reading=reading, note=note)
    if not outcome.holds:
        outcome = replace(outcome, copy_damage=labels.get("copy_damage", False))
    if outcome.verdict == "fails" or outcome.gap == "paper":
        outcome = replace(outcome, kind=labels.get("kind"))
    if outcome.verdict == "fails":
        outcome = replace(outcome, weight=labels.get("weight", "result"), headline=labels.get("headline"))
    return outcome
