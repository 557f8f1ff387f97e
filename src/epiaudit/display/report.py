"""The verdicts on a model and its whole analysis as one HTML page, with no script and no outside request."""

from base64 import b64encode
from collections.abc import Callable, Iterable
from dataclasses import replace
from importlib.metadata import version
from itertools import zip_longest

import numpy as np
from matplotlib.figure import Figure

from epiaudit.analysis.bifurcation.continuation import continuation
from epiaudit.analysis.simulation.trajectories import simulate
from epiaudit.claims.checking import check_claims
from epiaudit.claims.claim import Claim
from epiaudit.display import cards, findings
from epiaudit.display.derivation import derivation
from epiaudit.display.equations import equations, parameter_table
from epiaudit.display.flow.diagram import flow_diagram
from epiaudit.display.html import Html, folded, joined, note, offline, render, table
from epiaudit.display.outcomes import ranked
from epiaudit.display.overview import QUICK_STATES, Overview, overview
from epiaudit.display.plots.bifurcation import plot_bifurcation
from epiaudit.display.plots.series import plot_series
from epiaudit.display.plots.tornado import plot_tornado
from epiaudit.display.style import png_of
from epiaudit.display.tables import equilibrium_table
from epiaudit.errors import InputError, NotApplicable
from epiaudit.formats.scenario import for_all_time
from epiaudit.model.model import Model
from epiaudit.model.printing import latex_name, rounded
from epiaudit.numerics.numeric import compiled, initial_state

MOST_LINES = 8  # in one plot, past which it cannot be read


def report_page(model: Model, until: float | None = None) -> str:
    """The verdicts on the model's claims, and then its whole analysis, as the text of one HTML page that opens offline.

    A step that does not apply says why. The simulation runs to `until`, by default until it settles.

    >>> from epiaudit import from_yaml
    >>> "<h1>Decay</h1>" in report_page(from_yaml("{name: Decay, equations: {x: -k*x}}"))
    True
    """
    claims = _claims(model)
    found = overview(model)
    # A section is a function that returns `Html`. It says why it does not apply by raising an `InputError`.
    sections: dict[str, Callable[[], Html]] = {
        "Equations": lambda: _model(model),
        "Flow diagram": lambda: _flows(model),
        "Bookkeeping": lambda: _paragraphs(findings.bookkeeping_sentences(found)),
        "Disease-free state, F, V and R0": lambda: _reproduction(found),
        "Endemic state": lambda: _endemic(found),
        "Stability": lambda: _theorems(found),
        "Sensitivity": lambda: _sensitivity(found),
        "Bifurcation": lambda: _bifurcation(found),
        "Equilibria": lambda: _equilibria(found),
        "Simulation": lambda: _simulation(model, until),
    }
    with offline():
        written = {"Verdicts": _verdicts(claims)} if claims else {}
        for title, write in sections.items():
            written[title] = _or_reason(write)
        return render("report.page", model, _headline(found), written, version("epiaudit")).text + "\n"


def _claims(model: Model) -> list[Claim]:
    """The file's claims. If it weighs none of them, the page does not say how much a failure matters."""
    claims = check_claims(model)
    if any("weight" in written.content for written in model.claims):
        return claims
    return [replace(claim, weight=None) for claim in claims]


def _verdicts(claims: list[Claim]) -> Html:
    """The counts with a line for each failure, and then every card, the gravest first."""
    return joined([cards.summary(ranked(claims)), cards.cards(ranked(claims))])


def _headline(found: Overview) -> str:
    if found.r0 is None or found.r0.value is None:
        return ""
    changes_in_time = found.model.events or found.model.depends_on_time or found.model.drifting
    when = " and t = 0" if changes_in_time else ""
    caution = " See the notices beside its derivation." if found.r0.notices else ""
    return f"At the given values{when}, $R_0$ = {rounded(found.r0.value, 6)}.{caution}"


def _or_reason(write: Callable[[], Html]) -> Html:
    try:
        return write()
    except InputError as error:
        return _skipped(f"This step does not apply: {error}")


def _model(model: Model) -> Html:
    parts = [equations(model)]
    if model.notation:
        names = [f"`{name}` for `{written.content}`" for name, written in model.notation.items()]
        parts.append(note(f"The paper writes {'; '.join(names)}."))
    if model.assume:
        conditions = [f"`{written.content}`" for written in model.assume]
        parts.append(note(f"Every verdict assumes: {'; '.join(conditions)}."))
    return joined([*parts, parameter_table(model)])


def _flows(model: Model) -> Html:
    return _picture(flow_diagram(for_all_time(model)), "A box for each state and an arrow for each flow.")


def _reproduction(found: Overview) -> Html:
    if found.r0:
        return derivation(found.r0, fold=False)
    state = [derivation(found.disease_free)] if found.disease_free else []
    return joined([*state, _skipped(f"There is no R0: {found.skipped['r0']}")])


def _endemic(found: Overview) -> Html:
    if not found.endemic:
        raise NotApplicable(found.skipped.get("endemic", "no disease can persist."))
    parts = []
    for part, formulas in findings.endemic_in_r0(found).items():
        if part:
            parts.append(note(f"With the disease of `{part}` alone:"))
        parts.append(derivation(formulas, fold=False, names=found.r0))
    return joined(parts)


def _theorems(found: Overview) -> Html:
    if not found.theorems:
        raise NotApplicable(found.skipped.get("theorems", "there is no theorem to try."))
    sentences = findings.theorem_sentences(found.theorems)
    proofs = [theorem.proof for theorem in found.theorems]
    return render("report.theorems", zip_longest(sentences, proofs))


def _sensitivity(found: Overview) -> Html:
    if not found.elasticities:
        raise NotApplicable(found.skipped.get("elasticities", "no parameter has a value."))
    rows = [(f"${latex_name(name)}$", index) for name, index in found.elasticities.items()]
    return joined(
        [
            note("An elasticity is the per cent by which R0 changes when a parameter rises by one per cent."),
            _picture(plot_tornado(found.elasticities), "The elasticities of R0 as bars, the largest first."),
            folded("All the elasticities", table(rows, ["Parameter", "Elasticity"])),
        ]
    )


def _bifurcation(found: Overview) -> Html:
    point = found.bifurcation
    if not point:
        raise NotApplicable(found.skipped["bifurcation"])

    def diagram() -> Html:
        low, high = found.model.domain.bounds_of(found.model.expression(point.parameter))
        span = max(float(low), 0.4 * point.critical_value), min(float(high), 2 * point.critical_value)
        branches = continuation(found.model, point.parameter, *span)
        figure = plot_bifurcation(found.model, branches)
        return _picture(figure, f"The infected at equilibrium against {point.parameter}.")

    return joined([_paragraphs(findings.bifurcation_sentences(point)), _or_reason(diagram)])


def _equilibria(found: Overview) -> Html:
    if found.equilibria is None:
        raise NotApplicable(found.skipped["equilibria"])
    parts = [equilibrium_table(found.model, found.equilibria), _paragraphs(findings.unrest_sentences(found))]
    if found.oscillation:
        shown = list(found.model.infected or found.oscillation.ranges)[:MOST_LINES]
        parts.append(_picture(plot_series(found.oscillation.trajectory, shown), "A few swings of the solution."))
    return joined(parts)


def _simulation(model: Model, until: float | None) -> Html:
    trajectory = simulate(model, _horizon(model) if until is None else until, points=400)
    others = [state for state in model.states if state not in model.infected]
    pictures = []
    for group in (list(model.infected), others):
        if group:
            lines = group if len(group) <= MOST_LINES else {f"sum of {len(group)} states": "+".join(group)}
            pictures.append(_picture(plot_series(trajectory, lines), f"{', '.join(group[:20])} against time."))
    return joined(pictures)


def _horizon(model: Model) -> float:
    """A round time by which the infected states have made nine tenths of all their movement, and half as long again."""
    model.require_values()
    with np.errstate(all="ignore"):
        fastest = np.nanmax(np.abs(compiled(model).jacobian(initial_state(model))).diagonal(), initial=0)
    scale = 1 / fastest if 0 < fastest < np.inf else 1
    reaches = (3000, 300, 30) if len(model.states) <= QUICK_STATES else (300, 30)
    for reach in reaches:
        try:
            trial = simulate(model, times=scale * np.geomspace(0.1, reach, 300), rtol=1e-6)
        except InputError:
            continue
        watched = np.array([trial[state] for state in model.infected or model.states])
        moved = np.abs(np.diff(watched)).sum(axis=0).cumsum()
        return float(f"{1.5 * trial.t[1 + np.searchsorted(moved, 0.9 * moved[-1])]:.1g}")
    return float(f"{10 * scale:.1g}")


def _paragraphs(sentences: Iterable[str]) -> Html:
    return joined(map(note, sentences))


def _skipped(reason: str) -> Html:
    return render("parts.paragraphs", [reason], "ea-skipped")


def _picture(figure: Figure, alt: str) -> Html:
    return render("report.picture", b64encode(png_of(figure)).decode(), alt)
