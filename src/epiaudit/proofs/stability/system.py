"""A model as the stability proofs see it: without counters, and with its totals and hidden classes named."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.expansion import Expansion, terms_in
from epiaudit.algebra.rational import factored, is_zero, length, tidy
from epiaudit.analysis.bookkeeping.classes import counters
from epiaudit.analysis.bookkeeping.flows import populations
from epiaudit.analysis.reproduction.disease_free import DiseaseFree, disease_free_state
from epiaudit.errors import NoDiseaseFreeState, require
from epiaudit.model.model import Model
from epiaudit.proofs.proof import Side, listed, relation
from epiaudit.proofs.stability.certificates import existence, presupposed
from epiaudit.proofs.stability.facts import Facts

LONGEST_CONDITION = 60  # symbols

Field = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Total:
    """A sum of `states` that keeps its `level` if it is `conserved`, and otherwise tends to it."""

    states: tuple[sp.Symbol, ...]
    level: sp.Expr
    conserved: bool

    @property
    def excess(self) -> sp.Expr:
        return sp.Add(*self.states) - self.level

    @property
    def equation(self) -> sp.Rel:
        return relation(sp.Add(*self.states), "==", self.level)

    def remainder(self, state: sp.Symbol) -> sp.Expr:
        """One of the states, written as the level less the others."""
        return state - self.excess

    def put_in(self, expression: sp.Expr) -> sp.Expr:
        """The expression with the level in place of the total, wherever a sum holds all of it."""
        sums = [node for node in expression.atoms(sp.Add) if set(self.states) <= set(node.args)]
        replacements = {node: node - self.excess for node in sums}
        replacements[sp.Add(*self.states)] = self.level
        return expression.xreplace(replacements)


@dataclass(frozen=True, eq=False)
class System:
    """The equations and what is known of them.

    `free` is the disease-free state, if there is one. `side` is what the hypothesis says of R0 against 1, and `remarks`
    are the first steps of every proof.
    """

    model: Model
    rates: Field
    infected: tuple[sp.Symbol, ...]
    free: Field | None
    groups: tuple[tuple[sp.Symbol, ...], ...]  # the populations
    totals: tuple[Total, ...]
    facts: Facts
    side: Side | None
    remarks: tuple[str, ...]

    @property
    def uninfected(self) -> list[sp.Symbol]:
        return [state for state in self.rates if state not in self.infected]

    @property
    def disease_free(self) -> Field:
        require(self.free, "the model has no disease-free state.")
        return self.free or {}

    @property
    def conserved_totals(self) -> list[Total]:
        return [total for total in self.totals if total.conserved]

    def uninfected_in(self, total: sp.Expr) -> list[sp.Symbol]:
        return [state for state in self.uninfected if total.has(state)]

    def totals_among(self, states: Collection[sp.Symbol]) -> list[Total]:
        """The totals that hold no state but these."""
        return [total for total in self.totals if set(total.states) <= set(states)]


def system_of(model: Model, given: Sequence[sp.Rel], side: Side | None) -> System:
    """The system for a claim with this hypothesis. Raises `NotApplicable` if the proofs cannot take the model."""
    require(not model.events and not model.depends_on_time, "time or events change the equations.")
    free, needed = None, []
    remarks: list[str] = []
    with suppress(NoDiseaseFreeState):
        disease_free = disease_free_state(model)
        if disease_free.model.parameters.keys() != model.parameters.keys():
            remarks += disease_free.notices
        model, free = disease_free.model, _closed_form(disease_free)
        needed = presupposed(model) if side else existence(model, disease_free)
    shares = share_bounds(model) if side else []
    within_shares = Facts(model.domain.assuming(shares))
    standing = [each for each in needed if not within_shares.holds(each.lhs, each.rel_op)]
    if shares or standing:
        remarks.append(taken_as_given([*shares, *standing]))
    facts = Facts(within_shares.domain, standing, _on_parameters(model, given, side))

    counting = counters(model.rates, keep=model.infected)
    rates = {sp.Symbol(state): rate for state, rate in model.rates.items() if state not in counting}
    if counting:
        remarks.append(f"We leave out {listed(list(map(sp.Symbol, counting)))}, on which no rate depends.")
    infected = tuple(map(sp.Symbol, model.infected))
    groups = _groups(model, rates)
    totals = []
    for group in groups:
        total = _total(group, rates, free, facts)
        if total:
            totals.append(total)
    hidden = _name_remainders(rates, infected, model.names, facts)
    totals += hidden.values()
    remainders = {symbol: total.remainder(symbol) for symbol, total in hidden.items()}
    if free:
        free |= {symbol: substituted(remainder, free) for symbol, remainder in remainders.items()}
    if hidden:
        meanings = [relation(symbol, "==", remainder) for symbol, remainder in remainders.items()]
        remarks.append(f"We count {listed(meanings)} among the states.")
    return System(model, rates, infected, free, tuple(groups), tuple(totals), facts, side, tuple(remarks))


def taken_as_given(conditions: Collection[sp.Rel]) -> str:
    return f"The model makes sense only where {listed(conditions)}, so we take that as given."


def unused(name: str, taken: Collection[str]) -> sp.Symbol:
    """A symbol of this name, or of one like it that the model does not have."""
    while name in taken:
        name += "_0"
    return sp.Symbol(name)


def linearised(field: Mapping[sp.Symbol, sp.Expr], point: Mapping[sp.Symbol, sp.Expr]) -> sp.Matrix:
    """The Jacobian of some states' rates in those states, at a point that may be partial."""
    expansion, rows = Expansion(point, field), []
    for rate in field.values():
        slopes = expansion.gradient(rate)
        rows.append([tidy(slopes.get(state, sp.S.Zero)) for state in field])
    matrix = sp.Matrix(rows)
    require(not matrix.has(sp.nan), "the equations have no derivative at the equilibrium.")
    return matrix


def total_rate(rates: Field, states: Iterable[sp.Symbol]) -> sp.Expr:
    """The rate at which the sum of these states changes."""
    return sp.Add(*(rates[state] for state in states))


def is_affine(expression: sp.Expr, states: Collection[sp.Symbol]) -> bool:
    """Whether the expression is a constant plus multiples of the states."""
    return terms_in(expression, states).keys() <= {*states, sp.S.One}


def share_bounds(model: Model) -> list[sp.Rel]:
    """p < 1 for each factor 1 - p of a rate, and likewise for 1 - p - q, unless the ranges say so already."""
    facts, bounds = Facts(model.domain), []
    for factor in _bracketed_factors(model.rates.values()):
        parts = sp.Add.make_args(1 - factor)
        is_share = all(part.is_Symbol and part.name in model.parameters for part in parts)
        if is_share and not facts.holds(factor, ">=") and substituted(factor, model.domain.typical(parts)) > 0:
            bounds.append(relation(1 - factor, "<", sp.S.One))
    return bounds


def _groups(model: Model, states: Collection[sp.Symbol]) -> list[tuple[sp.Symbol, ...]]:
    """The model's populations, kept to these states."""
    groups = []
    for population in populations(model):
        group = tuple(state for state in map(sp.Symbol, population) if state in states)
        if group:
            groups.append(group)
    return groups


def _on_parameters(model: Model, given: Sequence[sp.Rel], side: Side | None) -> list[sp.Rel]:
    """The conditions that a proof can use. A long one, such as R0 < 1 written out, is left to `side`."""
    usable = []
    for condition in map(model.expression, given):
        is_short = side is None or length(condition) <= LONGEST_CONDITION
        if is_short and condition.is_Relational and not condition.has(*model.state_symbols):
            usable.append(condition)
    return usable


def _closed_form(free: DiseaseFree) -> Field:
    counting = counters(free.model.rates, keep=free.model.infected)
    state = {symbol: formula for symbol, formula in free.state.items() if symbol.name not in counting}
    require(not any(formula.has(*free.state) for formula in state.values()), "the disease-free state has no formula.")
    return state


def _total(group: tuple[sp.Symbol, ...], rates: Field, free: Field | None, facts: Facts) -> Total | None:
    """The group's total, if it is conserved or follows N' = recruitment - loss*N."""
    total = sp.Add(*group)
    change = factored(total_rate(rates, group))
    if change == 0:
        return Total(group, tidy(substituted(total, free)), conserved=True) if free else None
    terms = terms_in(change, rates)
    recruitment, loss = terms.pop(sp.S.One, sp.S.Zero), -terms.get(group[0], sp.S.Zero)
    is_linear = terms.keys() == set(group) and all(is_zero(slope + loss) for slope in terms.values())
    if is_linear and facts.holds(loss, ">") and facts.holds(recruitment, ">"):
        return Total(group, tidy(recruitment / loss), conserved=False)
    return None


def _name_remainders(
    rates: Field, infected: Sequence[sp.Symbol], taken: Collection[str], facts: Facts
) -> dict[sp.Symbol, Total]:
    """Give a class that is written as a remainder, such as 1 - I - R, a state of its own. This changes `rates`."""
    hidden: dict[tuple[sp.Expr, tuple[sp.Symbol, ...]], sp.Symbol] = {}
    replacements = {}
    for node in _bracketed_factors(rates[state] for state in infected):
        terms = terms_in(node, rates)
        constant = terms.pop(sp.S.One, sp.S.Zero)
        slopes = set(terms.values())
        if constant == 0 or len(slopes) != 1 or not terms.keys() <= rates.keys() or terms.keys().isdisjoint(infected):
            continue
        scale, members = -slopes.pop(), tuple(state for state in rates if state in terms)
        growth_when_full = sp.Add(*(rates[state].xreplace({node: sp.S.Zero}) for state in members))
        if facts.always(constant / scale, ">") and facts.holds(growth_when_full, "<=", [relation(node, "==")]):
            symbol = hidden.setdefault((constant / scale, members), unused(f"U{len(hidden) + 1}", taken))
            replacements[node] = scale * symbol
    for state in rates:
        rates[state] = rates[state].xreplace(replacements)
    totals = {}
    for (level, members), symbol in hidden.items():
        rates[symbol] = -total_rate(rates, members)
        totals[symbol] = Total((symbol, *members), level, conserved=True)
    return totals


def _bracketed_factors(rates: Iterable[sp.Expr]) -> list[sp.Expr]:
    """The sums that multiply something in these rates, outside powers and functions, in a fixed order."""
    sums: set[sp.Expr] = set()
    waiting = list(rates)
    while waiting:
        node = waiting.pop()
        if node.is_Mul:
            sums.update(factor for factor in node.args if factor.is_Add)
        if node.is_Add or node.is_Mul:
            waiting += node.args
    return sorted(sums, key=str)
