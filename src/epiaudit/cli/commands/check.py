"""`epiaudit check`: the verdicts on what a paper prints."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import click

from epiaudit.cli.model_options import takes_model
from epiaudit.cli.output import json_flag
from epiaudit.cli.terminal import print_counts, print_json, print_verdict, with_progress
from epiaudit.errors import InputError, at, require_known

if TYPE_CHECKING:
    from epiaudit.claims.claim import Claim
    from epiaudit.model.model import Model


@click.command()
@takes_model
@click.option("--r0", "printed", metavar="FORMULA", help="Check this formula or number for R0, and not the claims.")
@click.option("--claim", "chosen", metavar="ID", multiple=True, help="Check only this claim, and show its proof.")
@json_flag
def check(model: Model, printed: str | None, chosen: tuple[str, ...], as_json: bool) -> None:
    """Check the claims in a model file, or a formula for R0. Exit with 1 if any fails."""
    if printed is not None and chosen:
        raise InputError("give --r0 or --claim, and not both.")
    claims = _check_claims(model, chosen, as_json) if printed is None else [_check_r0(model, printed, as_json)]
    any_fails = any(claim.verdict == "fails" for claim in claims)
    sys.exit(1 if any_fails else 0)


def _check_claims(model: Model, chosen: tuple[str, ...], as_json: bool) -> list[Claim]:
    from epiaudit.claims.checking import ClaimFile
    from epiaudit.claims.parallel import available_processes

    file = ClaimFile(model)
    if not file.entries:
        raise InputError("the model lists no claims. Add some under the key claims, or give a formula with --r0.")
    names = [name.removeprefix(f"{file.paper}/") for name in chosen] or list(file.entries)
    with at("--claim"):
        require_known("claim", names, file.entries)
    claims: list[Claim] = []
    for _, claim in zip(with_progress(names), file.each_claim(names, available_processes()), strict=True):
        if not as_json:
            print_verdict(claim, earlier=claims, in_full=bool(chosen))
        claims.append(claim)
    if as_json:
        print_json([claim.as_json() for claim in claims])
    else:
        print_counts(claims)
    return claims


def _check_r0(model: Model, printed: str, as_json: bool) -> Claim:
    """Decide the one claim. A model to which the next-generation method does not apply is an error of the input."""
    from epiaudit.analysis.reproduction.number import reproduction_number
    from epiaudit.claims.checking import check_r0

    claim = check_r0(model, printed)
    if claim.verdict == "undecidable" and (unmet := reproduction_number(model).matrices.unmet):
        raise InputError(" ".join(unmet))
    if as_json:
        print_json(claim.as_json())
    else:
        print_verdict(claim, earlier=[], in_full=True)
    return claim
