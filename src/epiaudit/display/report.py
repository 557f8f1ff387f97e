"""The verdicts on a model and its whole analysis as one HTML page, with no script and no outside request."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib.metadata import version

from epiaudit.claims.checking import check_claims
from epiaudit.claims.claim import Claim
from epiaudit.display import cards
from epiaudit.display.blocks import Block, Fold, as_html
from epiaudit.display.equations import equations, parameter_table
from epiaudit.display.html import Html, offline, render
from epiaudit.display.outcomes import counts, ranked
from epiaudit.display.sections import headline, sections_of, written
from epiaudit.model.model import Model

MOST_IN_VIEW = 8  # equations, past which they would push the findings off the first screen


def report_page(model: Model, until: float | None = None) -> str:
    """Write the verdicts on a model's claims, and its whole analysis, as one HTML page that opens offline.

    Parameters
    ----------
    model
        A model, with or without claims and values.
    until
        The end of the simulation. By default it runs until the infected states have nearly settled.

    Returns
    -------
    str
        The page: the equations, the findings, the evidence for each verdict, and then the analysis with its figures.

    Notes
    -----
    A step that does not apply says why, and the others still appear.

    Examples
    --------
    >>> from epiaudit import from_yaml
    >>> "<h1>Analysis of a model: Decay</h1>" in report_page(from_yaml("{name: Decay, equations: {x: -k*x}}"))
    True
    """
    with offline():
        claims = _claims(model)
        sections = {"Equations": as_html(_model(model, has_claims=bool(claims)))}
        if claims:
            sections |= {"Findings": cards.summary(claims), "Evidence": cards.cards(claims)}
        illustrated = _illustrated(model, until)
        sections["Flow diagram"] = illustrated["Flow diagram"]
        for title, section in sections_of(model).items():
            sections[title] = illustrated.get(title) or as_html(written(model, section))
        sections["Simulation"] = illustrated["Simulation"]
        opening = [f"{len(claims)} claims checked: {counts(claims)}."] if len(claims) > 1 else []
        page = render(
            "report.page", model, _title(model), as_html([*opening, *headline(model)]), sections, version("epiaudit")
        )
    return page.text + "\n"


def _title(model: Model) -> str:
    """Name the model as its file does, or else by its states."""
    job = "Audit" if model.claims else "Analysis"
    if model.name not in ("model", model.paper):
        return f"{job} of a model: {model.name}"
    states = ", ".join(model.states) if len(model.states) <= MOST_IN_VIEW else f"{len(model.states)} states"
    return f"{job} of a model in {states}" + (f" ({model.paper})" if model.paper else "")


def _claims(model: Model) -> list[Claim]:
    """Decide the file's claims, and put the gravest first. Failures have a weight only if the file weighs some."""
    is_weighed = any("weight" in entry.content for entry in model.claims)
    return ranked(claim if is_weighed else replace(claim, weight=None) for claim in check_claims(model))


def _model(model: Model, has_claims: bool) -> Iterator[Block]:
    shown = equations(model)
    is_long = has_claims and len(model.states) + len(model.definitions) > MOST_IN_VIEW
    yield Fold(f"The {len(model.states)} equations", [shown]) if is_long else shown
    if model.assume:
        yield f"Every verdict assumes: {'; '.join(f'`{entry.content}`' for entry in model.assume)}."
    table = parameter_table(model)
    yield Fold("The parameters and initial values", [table]) if has_claims else table


def _illustrated(model: Model, until: float | None) -> dict[str, Html]:
    """Write the sections that have figures."""
    from epiaudit.display.plots import report_figures as figures  # Matplotlib is slow to import

    sections = sections_of(model)
    parts = {
        "Flow diagram": [figures.flows],
        "Elasticities of R0": [sections["Elasticities of R0"], figures.elasticities],
        "Bifurcation": [sections["Bifurcation"], figures.branches],
        "Equilibria": [sections["Equilibria"], figures.cycle],
        "Simulation": [partial(figures.simulation, until=until)],
    }
    return {title: as_html(written(model, *each)) for title, each in parts.items()}
