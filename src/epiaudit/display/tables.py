"""Results as tables: equilibria, sampled sensitivities, and the differences between printings of one system."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import sympy as sp

from epiaudit.algebra.evaluation import value_at
from epiaudit.analysis.bookkeeping.balance import difference
from epiaudit.analysis.equilibria.listing import Equilibria, Equilibrium
from epiaudit.display.blocks import Block, Table, as_html
from epiaudit.display.html import Html, joined, note, table
from epiaudit.errors import InputError
from epiaudit.model.model import Model
from epiaudit.model.printing import rounded

if TYPE_CHECKING:  # scipy.stats is slow to import
    from epiaudit.analysis.sensitivity.sampled import Estimate, Prcc, Sobol

_STABILITY = {True: "stable", False: "unstable", None: "undecided"}


def equilibrium_table(model: Model, found: Equilibria, show: Mapping[str, str] | None = None) -> Html:
    """Tabulate equilibria with their stability, and say whether the list is complete.

    Parameters
    ----------
    model, found
        A model, and the result of `equilibria` for it.
    show
        Formulas of the states by their labels, to take the place of the states as rows.

    Returns
    -------
    Html
        A table with a column for each equilibrium.

    Examples
    --------
    >>> from epiaudit import equilibria, from_yaml
    >>> sis = from_yaml("{equations: {S: 1 - 4*S*I - S, I: 4*S*I - I}, infected: [I]}")
    >>> "<td>0</td><td>75</td>" in equilibrium_table(sis, equilibria(sis), {"Infected (%)": "100*I"}).text
    True
    """
    return as_html(equilibrium_blocks(model, found, show))


def equilibrium_blocks(model: Model, found: Equilibria, show: Mapping[str, str] | None = None) -> Iterator[Block]:
    """Give the table of equilibria, and what is known of its completeness."""
    rows: list[list[object]] = [["stability", *(_STABILITY[point.stable] for point in found)]]
    if show is None and found.found:
        rows += [[sp.Symbol(state), *(point.state[state] for point in found)] for state in found[0].state]
    for label, formula in (show or {}).items():
        rows.append([label, *(_value_in(model, formula, point.state) for point in found)])
    yield Table(["", *map(_kind, found)], rows) if found.found else "No equilibrium was found."
    yield f"The list is {'complete' if found.complete else 'not known to be complete'}. {found.reason}"
    yield from found.notices


def _kind(point: Equilibrium) -> str:
    if not point.infected:
        return "disease-free"
    if point.diseases and point.diseases != ("R_0",):
        return f"endemic with the disease of {' and of '.join(f'`{name}`' for name in point.diseases)}"
    return "endemic"


def sensitivity_table(*results: Prcc | Sobol) -> Html:
    """The results of `prcc` and `sobol` side by side, with their intervals and the ranges that were sampled.

    The parameters are ranked by the first result.
    """
    columns = sampled_indices(*results)
    first = next(iter(columns.values()))
    rows = []
    for name in sorted(first, key=lambda name: -round(abs(first[name].value), 9)):
        low, high = results[0].ranges[name]
        estimates = [_with_interval(indices[name]) for indices in columns.values()]
        rows.append([sp.Symbol(name), f"{rounded(low, 3)} to {rounded(high, 3)}", *estimates])
    header = ["Parameter", "Range sampled", *columns]
    return joined([table(rows, header), note("In brackets are the 95% confidence intervals.")])


def sampled_indices(*results: Prcc | Sobol) -> dict[str, dict[str, Estimate]]:
    """Each kind of index in the results, under its title."""
    from epiaudit.analysis.sensitivity.sampled import Prcc

    if len({type(result) for result in results}) != len(results) or not results:
        raise InputError("give the result of prcc, that of sobol, or one of each.")
    if any(result.ranges != results[0].ranges for result in results):
        raise InputError("results that are shown together must come from the same ranges.")
    columns = {}
    for result in results:
        if isinstance(result, Prcc):
            columns["Partial rank correlation"] = result.indices
        else:
            columns |= {"Sobol index, alone": result.first_order, "Sobol index, total": result.total}
    return columns


def difference_table(model: Model, printings: Mapping[str, Model]) -> Html:
    """The terms in which each printing of a system, by its place in the paper, departs from the model.

    >>> from epiaudit import from_yaml
    >>> ours, theirs = from_yaml("equations: {x: a - k*x}"), from_yaml("equations: {x: a - k*x - x}")
    >>> "<td>(2)</td>" in difference_table(ours, {"(2)": theirs}).text
    True
    """
    rows = []
    for place, printing in printings.items():
        for state, change in difference(printing, model).items():
            rows.append([place, sp.Symbol(state), change.first or None, change.second or None])
    if not rows:
        return note("The equations are the same, term for term.")
    return table(rows, ["Version", "Equation of", "Only in that version", "Only in the one we use"])


def _value_in(model: Model, formula: str, state: Mapping[str, float]) -> float | None:
    sizes = {sp.Symbol(name): sp.Rational(size) for name, size in state.items()}
    return value_at(model.expression(formula), model.values | sizes)


def _with_interval(estimate: Estimate) -> str:
    value, low, high = (f"{each:z.2f}".replace("-", "−") for each in (estimate.value, estimate.low, estimate.high))
    return f"{value} ({low} to {high})"
