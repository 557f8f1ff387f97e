"""Weights that cancel the positive terms in the derivative of a Lyapunov function of Volterra's type."""

from collections import defaultdict
from collections.abc import Callable

import sympy as sp

from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.graphs import strong_blocks
from epiaudit.algebra.rational import factored, is_zero, length, tidy
from epiaudit.errors import require
from epiaudit.proofs.proof import free_letter
from epiaudit.proofs.stability.entropy import Sum
from epiaudit.proofs.stability.reduced_system import Equilibrium
from epiaudit.proofs.stability.system import Field, System

MOST_WRITTEN_OUT = 3  # groups, beyond which the weights are defined by their equations
LONGEST_WEIGHT = 3_000  # symbols

Shares = dict[sp.Symbol, Field]  # for each state, a linear form in the weights


def cancelling_weights(
    changes: dict[sp.Symbol, Sum], later: list[Field], equilibrium: Equilibrium
) -> tuple[Field, Field]:
    """Find the weights and, for many groups, the equations that define the unknowns in them.

    One term after another is cancelled, each by fixing one weight in terms of those that are still free. Signs at a
    typical point choose the steps. They decide nothing: the result is certified afterwards. `later` holds the
    coefficients of the terms with an absent state, which are cancelled last and only where their signs are proved.
    """
    system = equilibrium.system
    rows: dict[sp.Expr, Field] = defaultdict(dict)  # for each monomial, the coefficient of its h in each state's change
    symbols = set()
    for state, change in changes.items():
        for monomial, coefficient in change.terms.items():
            rows[monomial][state] = coefficient
            symbols |= coefficient.free_symbols
    typical = Evaluator(system.facts.domain.typical(symbols)).sign
    products = [monomial for monomial in rows if monomial not in changes]
    infected = [state for state in system.infected if state in rows]
    uninfected = [state for state in system.uninfected if state in rows]

    def is_infectable(state: sp.Symbol) -> bool:
        return any(product.has(state) and product.has(*infected) for product in products)

    uninfected.sort(key=is_infectable)  # these come last, since their losses to infection leave some room

    shares: Shares = {state: {state: sp.S.One} for state in changes}
    for monomial in [*products, *infected]:
        shares = _cancel(rows[monomial], shares, typical, most_weights=2)
    uncancelled = {}
    for state in infected:
        row = _in_free_weights(rows[state], shares)
        if row:
            uncancelled[state] = row
    if not later and len(uncancelled) > MOST_WRITTEN_OUT and _is_network(uncancelled, shares, system):
        letter = free_letter(system.model, "wvk")
        unknowns = {free: sp.Symbol(f"{letter}_{n}") for n, free in enumerate(_free_weights(shares), start=1)}
        return _evaluated(shares, unknowns), _evaluated(uncancelled, unknowns)
    for monomial in [*products, *infected, *uninfected]:
        shares = _cancel(rows[monomial], shares, typical, most_weights=len(changes))

    def proved(entry: sp.Expr) -> int | None:
        signs = equilibrium.facts.signs(entry)
        return min(signs) if len(signs) == 1 else None

    for row in later:
        shares = _cancel(row, shares, proved, most_weights=len(changes))
    return _evaluated(shares, dict.fromkeys(changes, sp.S.One)), {}


def _cancel(coefficient: Field, shares: Shares, sign: Callable[[sp.Expr], int | None], most_weights: int) -> Shares:
    """Make a coefficient zero by fixing the weight whose sign in it differs from all others', so all stay positive."""
    row = _in_free_weights(coefficient, shares)
    if not 1 < len(row) <= most_weights:
        return shares
    gains = [state for state, entry in row.items() if sign(entry) == 1]
    losses = [state for state, entry in row.items() if sign(entry) == -1]
    if min(len(gains), len(losses)) != 1 or len(gains) + len(losses) < len(row):
        return shares
    if len(row) == 2:
        fixed = max(row, key=list(shares).index)  # either would do, so take the later state
    elif len(losses) == 1:
        fixed = losses[0]
    else:
        fixed = gains[0]
    step = {state: {state: sp.S.One} for state in shares}
    step[fixed] = {state: -entry / row[fixed] for state, entry in row.items() if state != fixed}
    changed = {state: _in_free_weights(share, step) for state, share in shares.items() if fixed in share}
    return shares | changed


def _is_network(rows: Shares, shares: Shares, system: System) -> bool:
    """Test whether the rows balance what enters and leaves each node of a strongly connected network."""
    nodes, links = [], []
    for row in rows.values():
        own = [free for free, entry in row.items() if not system.facts.proves(entry, ">")]
        if len(own) != 1:
            return False
        nodes += own
        links += [(own[0], free) for free in row]
    if sorted(nodes, key=str) != sorted(_free_weights(shares), key=str) or len(strong_blocks(nodes, links)) > 1:
        return False
    for node in nodes:
        column = [row.get(node, sp.S.Zero) for row in rows.values()]
        if not is_zero(sp.Add(*column)):
            return False
    return True


def _free_weights(shares: Shares) -> list[sp.Symbol]:
    return [state for state, share in shares.items() if state in share]


def _evaluated(forms: Shares, values: Field) -> Field:
    """Evaluate each linear form at these values of the free weights."""
    sums = {}
    for state, form in forms.items():
        sums[state] = tidy(sp.Add(*(entry * values[free] for free, entry in form.items())))
    return sums


def _in_free_weights(row: Field, shares: Shares) -> Field:
    """Rewrite a linear form in the weights, with each as its shares of the free ones."""
    sums: Field = defaultdict(lambda: sp.S.Zero)
    for state, entry in row.items():
        for free, share in shares[state].items():
            sums[free] += entry * share
    require(all(length(entry) <= LONGEST_WEIGHT for entry in sums.values()), "the weights grow too long.")
    entries = {state: factored(entry) for state, entry in sums.items()}
    return {state: entry for state, entry in entries.items() if entry != 0}
