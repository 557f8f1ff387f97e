"""Global stability in a system that comes down to two states, by Dulac's criterion."""

from itertools import product

import sympy as sp

from epiaudit.errors import NotApplicable, require
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import listed
from epiaudit.proofs.stability.linearisation import routh_hurwitz_holds
from epiaudit.proofs.stability.reduced_system import Reduced
from epiaudit.proofs.stability.system import Argument, Field


def dulac(core: Reduced) -> Argument:
    """Prove that a locally stable equilibrium attracts every positive solution, since there is no periodic one."""
    require(core.equilibrium.persistent, "solutions are not shown to stay away from the boundary.")
    for plane in _planes(core):
        first, second = plane
        for multiplier in (sp.S.One, 1 / first, 1 / second, 1 / (first * second)):
            divergence = sp.Add(*((multiplier * rate).diff(state) for state, rate in plane.items()))
            if core.system.facts.proves(divergence, "<"):
                steps = [
                    *routh_hurwitz_holds(core).steps,
                    f"In the plane of {listed(plane)}, the equations times ${as_latex(multiplier)}$ have a negative "
                    "divergence. By Dulac's criterion there is no periodic solution.",
                    "By the theorem of Poincaré and Bendixson, every positive solution then tends to one of these "
                    "stable equilibria. Their basins are open and fill a connected set, so there is only one.",
                ]
                return Argument(steps)
    raise NotApplicable("no multiplier was found that makes the divergence negative.")


def _planes(core: Reduced) -> list[Field]:
    """List each way to write the system in two states, with a known total in place of a third."""
    totals = core.system.totals_among(core.rates)
    require(len(core.rates) - len(totals) == 2, "the dynamics do not come down to two states.")
    planes = []
    for removed in product(*(total.states for total in totals)):
        remainders = {state: total.remainder(state) for state, total in zip(removed, totals, strict=True)}
        plane = {state: rate.xreplace(remainders) for state, rate in core.rates.items() if state not in removed}
        if len(plane) == 2 and not any(rate.has(*removed) for rate in plane.values()):
            planes.append(plane)
    return planes
