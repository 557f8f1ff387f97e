"""The one rule by which a paper's argument is judged from its steps."""

from collections.abc import Sequence
from dataclasses import replace

from epiaudit.claims.claim import Claim, prefaced


def breaks_argument(step: Claim) -> bool:
    """Whether a step fails by more than a slip, or itself rests on one that does."""
    return (step.verdict == "fails" and step.weight != "slip") or (step.verdict == "unproved" and step.gap != "ours")


def judged(outcome: Claim, steps: Sequence[Claim]) -> Claim:
    """Our own verdict on a statement, in the light of the paper's proof. No steps means that it prints none.

    A true statement with no proof, or with a broken one, is unproved and `proved_here`. Sound steps never make a
    statement hold that we could not prove, since they need not be all that its proof requires.
    """
    broken = [step for step in steps if breaks_argument(step)]
    if outcome.verdict in ("fails", "undecidable") or (steps and not broken):
        return outcome
    unproved = replace(outcome, verdict="unproved", gap="paper", proved_here=outcome.holds)
    return prefaced(unproved, _fault_of(broken) if steps else "The paper prints no proof.")


def _fault_of(broken: Sequence[Claim]) -> str:
    has_failure = any(step.verdict == "fails" for step in broken)
    fault = "does not hold" if has_failure else "is itself unproved"
    places = [step.where or step.id for step in broken if step.where or step.id]
    if places:
        fault += ": " + "; ".join(dict.fromkeys(places))
    return f"The argument rests on a step that {fault}."
