"""Finding a Lyapunov function of Volterra's type.

Let h(m) = m - 1 - ln m. Each state x that is positive at the equilibrium contributes x* h(x/x*). A term of x' that has
the size a at the equilibrium and the ratio m to it adds a*h(m) - a*h(m x*/x) to the derivative. The logarithms cancel
because the a add up to zero. The weights are chosen so that each h with a positive coefficient meets the same h with
a negative one.

A state that vanishes at the equilibrium is taken linearly. The terms that hold such a state are cancelled in the same
way, and what is left of them has the right sign if that state cannot invade.
"""

from collections import defaultdict
from collections.abc import Callable, Collection

import sympy as sp

from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.expansion import Expansion, terms_in
from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.graphs import strong_blocks
from epiaudit.algebra.rational import factored, is_zero, length, tidy
from epiaudit.errors import require
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import as_factor, free_letter, listed, relation
from epiaudit.proofs.stability.entropy import (
    Ratios,
    Shape,
    Sum,
    balancer,
    h_latex,
    meaning_of_h,
    signed_terms,
    why_signed,
    written_sum,
)
from epiaudit.proofs.stability.export import exported, integral, plain_symbol
from epiaudit.proofs.stability.lasalle import by_states, lasalle
from epiaudit.proofs.stability.reduced_system import Equilibrium, Reduced
from epiaudit.proofs.stability.system import Argument, Field, System, emptied, sum_of

MOST_STATES, MOST_ABSENT = 30, 6
MOST_WRITTEN_OUT = 3  # groups, beyond which the weights are defined by their equations
LONGEST_WEIGHT = 3_000  # symbols

Fluxes = dict[sp.Expr, sp.Expr]  # the size of each term of one rate at the equilibrium, by its monomial
Shares = dict[sp.Symbol, Field]  # for each state, a linear form in the weights
Sign = Callable[[sp.Expr], int | None]


def volterra_function(core: Reduced) -> Argument:
    """Prove that the equilibrium attracts every positive solution of the deciding states."""
    system, facts, absent = core.system, core.system.facts, core.absent
    require(len(core.rates) <= MOST_STATES, f"weights are sought for at most {MOST_STATES} states.")
    require(len(absent) <= MOST_ABSENT, f"weights are sought for at most {MOST_ABSENT} states that vanish.")
    present = {state: emptied(rate, absent) for state, rate in core.rates.items() if state not in absent}
    ratios, at_rest = Ratios(present, facts), core.equilibrium.facts
    # Each state's part of the derivative has two equal forms: as written, and with its linear loss put as the sum of
    # its other terms.
    written, balanced, mixed, scales = {}, {}, {}, {}
    for state, rate in present.items():
        fluxes = _fluxes(rate, ratios)
        scales[state] = _scale(state, fluxes, system, ratios)
        written[state] = _change(fluxes, fluxes, scales[state], ratios)
        others = {monomial: flux for monomial, flux in fluxes.items() if monomial != state}
        balanced[state] = _change(others | {state: -sp.Add(*others.values())}, fluxes, scales[state], ratios)
        # Beside other losses, the balanced form would hide the sign.
        is_only_loss = all(facts.proves(flux, ">=") for flux in others.values())
        mixed[state] = balanced[state] if is_only_loss else written[state]

    added = _added_by_absent(core, scales, ratios)
    changes = mixed | {state: Sum() for state in absent}
    weights, balances = cancelling_weights(changes, _coefficients(added, core), core.equilibrium)
    require(all(at_rest.proves(weight, ">") for weight in weights.values()), "no positive weights were found.")
    forms = [_weighted_sum(form, weights, ratios, cancelled=balances) for form in (written, mixed, balanced)]
    signs = at_rest if absent else facts  # only the weights of absent states bring in the hypothesis
    terms = signed_terms(forms, signs, lambda term: balancer(core.equilibrium.balances, ratios)(term))
    invasion = by_states(sp.Add(*(weights[state] * change for state, change in added.items())), core.rates)
    is_repelled = all(at_rest.proves(term, "<=") for term in invasion)
    require(is_repelled, "the states that vanish at the equilibrium may be able to invade.")
    gaps = [shape.gap for shape, coefficient in terms.items() if signs.proves(coefficient, "<")]
    last_step = lasalle(core, [*gaps, *invasion], ratios)

    letter = free_letter(system.model, "cwak")
    names = {state: plain_symbol(system, f"{letter}_{state}") for state in weights}
    derivative = written_sum(terms, facts) + "".join(f" - {as_factor(tidy(-term, facts.domain))}" for term in invasion)
    by_hypothesis = f" For those with {listed(absent, 'or')} this follows from the hypothesis." if invasion else ""
    steps = [
        "Let a star mark a value at the equilibrium, and take the Lyapunov function "
        rf"$\mathcal{{L}} = {_function_latex(letter, core, scales, ratios)}$. {meaning_of_h(system.model)}",
        "The weights are "
        + ", ".join(f"${letter}_{{{as_latex(state)}}} = {as_latex(weight)}$" for state, weight in weights.items())
        + r". They are positive, so $\mathcal{L}$ is positive except at the equilibrium, and grows without bound as a "
        "state grows or as a ratio tends to zero.",
        *_kirchhoff_step(balances),
        rf"Differentiate along a solution and use the equilibrium equations: $\mathcal{{L}}' = {derivative}$. "
        f"{why_signed(terms)}{by_hypothesis}",
        last_step,
    ]
    parts = {state: integral(1 - 1 / ratios.of(scale), state) for state, scale in scales.items()}
    if None in parts.values():
        return Argument(steps)
    function = sp.Add(*(names[state] * parts.get(state, state) for state in weights))
    levels = [total.equation for total in core.totals]
    named = {names[state]: weight for state, weight in weights.items()}
    record = exported(system, function, weights, core.equilibrium.point, levels, named, balances.values())
    return Argument(steps, record)


def _added_by_absent(core: Reduced, scales: Field, ratios: Ratios) -> Field:
    """Find what the terms with an absent state add to the derivative of each state's part of the function."""
    if not core.absent:
        return {}
    added = dict(core.rates)
    for state, scale in scales.items():
        extra = sum_of(terms_in(core.rates[state] - emptied(core.rates[state], core.absent), core.rates))
        added[state] = extra - sp.Add(*(term / ratios.of(scale) for term in sp.Add.make_args(extra)))
    return added


def _coefficients(added: Field, core: Reduced) -> list[Field]:
    """List each such term's coefficient in every part: first the products, then the terms that are linear near zero."""
    rows: dict[sp.Expr, Field] = defaultdict(dict)
    at_zero = Expansion(dict.fromkeys(core.absent, sp.S.Zero), core.absent)
    for state, change in added.items():
        for monomial, coefficient in terms_in(change, core.rates).items():
            is_product = len(monomial.free_symbols & core.rates.keys()) > 1
            for key, slope in ({monomial: sp.S.One} if is_product else at_zero.gradient(monomial)).items():
                rows[key][state] = rows[key].get(state, sp.S.Zero) + coefficient * slope
    return [rows[key] for key in sorted(rows, key=lambda key: key in core.absent)]


def _fluxes(rate: sp.Expr, ratios: Ratios) -> Fluxes:
    fluxes = {}
    for monomial, coefficient in terms_in(rate, ratios.stars).items():
        require(ratios.facts.proves(monomial, ">"), f"the term in {listed([monomial])} is not shown to keep its sign.")
        fluxes[monomial] = coefficient * ratios.at_rest(monomial)
    return fluxes


def _scale(state: sp.Symbol, fluxes: Fluxes, system: System, ratios: Ratios) -> sp.Expr:
    """Choose the u in the integral of 1 - u*/u: the state, unless incidence saturates in it (Korobeinikov)."""
    if state in system.infected:
        return state
    for monomial in fluxes:
        if monomial.has(state) and (monomial / state).has(state) and monomial.has(*system.infected):
            others = {other: star for other, star in ratios.stars.items() if other != state}
            scale = monomial.xreplace(others).as_independent(state, as_Add=False)[1]
            is_linear_at_zero = ratios.facts.proves(emptied(scale / state, [state]), ">")
            if is_linear_at_zero and ratios.facts.proves(scale.diff(state), ">"):
                return scale
    return state


def _change(fluxes: Fluxes, written: Fluxes, scale: sp.Expr, ratios: Ratios) -> Sum:
    """Differentiate one state's part. Its terms go by the signs as `written`, so all its forms share them."""
    change = Sum()
    for monomial, flux in fluxes.items():
        size = written.get(monomial, sp.S.Zero)
        change.add(flux, monomial, ratios, is_loss=ratios.facts.proves(size, "<="))
        change.add(-flux, monomial / scale, ratios, is_loss=ratios.facts.proves(size, ">="))
    return change


def _weighted_sum(
    changes: dict[sp.Symbol, Sum], weights: Field, ratios: Ratios, cancelled: Collection[sp.Symbol]
) -> dict[Shape, sp.Expr]:
    """Add up the derivative, without the terms in h(x/x*) that the weights are defined to cancel."""
    total = Sum()
    for state, change in changes.items():
        for monomial, coefficient in change.terms.items():
            if monomial not in cancelled:
                total.terms[monomial] += weights[state] * coefficient
        for shape, coefficient in change.others.items():
            total.others[shape] += weights[state] * coefficient
    return total.by_shape(ratios)


def _function_latex(letter: str, core: Reduced, scales: Field, ratios: Ratios) -> str:
    parts = []
    for state in core.rates:
        part = as_latex(state)
        if scales.get(state) == state:
            part = f"{as_latex(ratios.stars[state])} {h_latex(ratios.of(state))}"
        elif state in scales:
            slope = as_latex(1 / ratios.of(scales[state]))
            part = rf"\int_{{{as_latex(ratios.stars[state])}}}^{{{part}}} \left(1 - {slope}\right) d{part}"
        parts.append(rf"{letter}_{{{as_latex(state)}}} \, {part}")
    return " + ".join(parts)


def _kirchhoff_step(balances: Field) -> list[str]:
    if not balances:
        return []
    equations = listed([relation(balance, "==") for balance in balances.values()])
    return [
        f"The unknowns in them solve {equations}. These equations balance the flows in a strongly connected network, "
        "so by Kirchhoff's matrix-tree theorem they have a positive solution."
    ]


def cancelling_weights(
    changes: dict[sp.Symbol, Sum], later: list[Field], equilibrium: Equilibrium
) -> tuple[Field, Field]:
    """Find the weights and, for many groups, the equations that define the unknowns in them.

    One term after another is cancelled, each by fixing one weight in terms of those that are still free. Signs at a
    typical point choose the steps. They decide nothing: the result is certified afterwards. `later` holds the
    coefficients of the terms with an absent state, which are cancelled only where their signs are proved.
    """
    system = equilibrium.system
    rows: dict[sp.Expr, Field] = defaultdict(dict)  # for each monomial, the coefficient of its h in each state's change
    for state, change in changes.items():
        for monomial, coefficient in change.terms.items():
            rows[monomial][state] = coefficient
    symbols = symbols_in(entry for row in [*rows.values(), *later] for entry in row.values())
    typical: Sign = Evaluator(system.facts.domain.generic(symbols)).sign
    products = [monomial for monomial in rows if monomial not in changes]
    infected = sorted((state for state in system.infected if state in rows), key=lambda state: len(rows[state]))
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

    def proved(entry: sp.Expr) -> int | None:
        signs = equilibrium.facts.signs(entry)
        return min(signs) if len(signs) == 1 else None

    steps = [(rows[monomial], typical) for monomial in [*products, *infected]]
    steps += [(row, proved) for row in later * 2]  # a sign may be proved only once other weights are fixed
    for row, sign in [*steps, *((rows[state], typical) for state in uninfected)]:
        shares = _cancel(row, shares, sign, most_weights=len(changes))
    return _evaluated(shares, dict.fromkeys(changes, sp.S.One)), {}


def _cancel(coefficient: Field, shares: Shares, sign: Sign, most_weights: int) -> Shares:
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
