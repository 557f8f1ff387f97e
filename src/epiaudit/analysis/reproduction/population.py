"""Who counts as one population: the hosts, and the classes that they move through. Tallies and virions do not."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp

from epiaudit.algebra.graphs import reached
from epiaudit.analysis.bookkeeping.classes import counters
from epiaudit.analysis.bookkeeping.monomials import Monomials, Tally, combined
from epiaudit.model.model import Model

_PATHOGEN = re.compile(r"(?!.*infected).*(virus|virion|viral|phages?\b|bacteri|pathogen)", re.IGNORECASE)
_PATHOGEN_LETTER = re.compile(r"[VvWB](_?[0-9]|_\w+)?")  # virus, water, bacteria


@dataclass(frozen=True)
class Population:
    """Its `members`, of whom the `hosts` can be infected and the `former` cases have been. `incidence` drains hosts."""

    members: list[sp.Symbol]
    hosts: list[sp.Symbol]
    former: list[sp.Symbol]
    incidence: list[sp.Expr]


def host_populations(model: Model) -> list[Population]:
    """Each population that infection draws on.

    >>> from epiaudit import from_yaml
    >>> sir = from_yaml("{equations: {S: -b*S*I, I: b*S*I - g*I, R: g*I, cases: b*S*I}, infected: I}")
    >>> host_populations(sir)[0].members
    [S, I, R]
    """
    flows = _Flows(model)
    found: list[Population] = []
    counted: set[sp.Symbol] = set()
    for host in flows.hosts:
        if host in counted:
            continue
        joined = flows.population_of(host) - counted
        counted |= joined
        members = [state for state in model.state_symbols if state in joined]
        hosts = [state for state in members if state in flows.hosts]
        incidence = []
        for state in hosts:
            incidence += flows.hosts[state]
        found.append(Population(members, hosts, flows.former_cases(members, hosts[0]), incidence))
    return found


class _Flows:
    """The products that each state gains and loses."""

    def __init__(self, model: Model) -> None:
        self.model, self.terms = model, Monomials(model)
        self.infected = set(map(sp.Symbol, model.infected))
        self.sinks = set(map(sp.Symbol, counters(model.rates, keep=model.infected)))
        self.tallies = {sp.Symbol(state): self.terms.tally(each.expression) for state, each in model.equations.items()}
        self.sharing: dict[sp.Expr, list[sp.Symbol]] = {}
        self.hosts: dict[sp.Symbol, list[sp.Expr]] = {}
        for state, tally in self.tallies.items():
            for product, number in tally.items():
                self.sharing.setdefault(product, []).append(state)
                if number < 0 and state not in self.infected and self._states_in_numerator(product) & self.infected:
                    self.hosts.setdefault(state, []).append(product)
        self.position = {state: position for position, state in enumerate(model.state_symbols)}

    def population_of(self, host: sp.Symbol) -> set[sp.Symbol]:
        """The host, and then each state that gains what the members lose, or loses what they gain."""
        members, net = {host}, self.tallies[host]
        while partners := self._partners(net, members):
            joining = min(partners, key=self._rank)
            members.add(joining)
            own = self.tallies[joining]
            if joining in self.sinks:  # two populations may share their dead, and are two all the same
                own = {product: number for product, number in own.items() if product in net}
            net = combined(net, own)
        return members

    def former_cases(self, members: list[sp.Symbol], first_host: sp.Symbol) -> list[sp.Symbol]:
        """The members that only infection fills."""
        moves = []
        for source in members:
            for product, number in self.tallies[source].items():
                if number < 0:
                    moves += [(source, target) for target in self.sharing[product] if self.tallies[target][product] > 0]
        healthy_moves = [(source, target) for source, target in moves if target not in self.infected]
        onward_moves = [(source, target) for source, target in moves if target != first_host]
        after_infection = reached(self.infected, onward_moves)
        without_infection = reached(set(members) - after_infection, healthy_moves)
        return [state for state in members if state not in without_infection]

    def _rank(self, state: sp.Symbol) -> tuple[bool, bool, bool, int]:
        """Which of two states that gain one flow is the class, the other being a tally: the one of lower rank.

        Infected states come first, then hosts, then those that lose people in turn, and then the order as written.
        """
        return state not in self.infected, state not in self.hosts, state in self.sinks, self.position[state]

    def _partners(self, net: Tally, members: set[sp.Symbol]) -> set[sp.Symbol]:
        partners = set()
        for product, number in net.items():
            for state in self.sharing[product]:
                share = -self.tallies[state][product] / number
                if share > 0 and (share <= 1 or number > 0):  # to gain more than is lost is to breed, not to move
                    partners.add(state)
        return {state for state in partners - members if not self._is_pathogen(state)}

    def _is_pathogen(self, state: sp.Symbol) -> bool:
        """Whether an infected state is named as one, or is used up by the contact that infects, as virus is."""
        if state not in self.infected:
            return False
        if _PATHOGEN.match(state.name):
            return True
        tally = self.tallies[state]
        sources = self._carriers(product for product, number in tally.items() if number > 0)
        if _PATHOGEN_LETTER.fullmatch(state.name) and sources <= self.infected:  # and no infected vector
            return True
        drains = self._carriers(product for product, number in tally.items() if number < 0)
        for contact in drains - sources:
            for host in self.hosts.keys() & contact.free_symbols:
                if contact in self._carriers(self.hosts[host]):
                    return True
        return False

    def _carriers(self, products: Iterable[sp.Expr]) -> set[sp.Expr]:
        return {carrier for _, carrier in map(self.terms.split, products)}

    def _states_in_numerator(self, product: sp.Expr) -> set[sp.Symbol]:
        above = [factor for factor in sp.Mul.make_args(product) if not (factor.is_Pow and factor.exp.is_negative)]
        written_out = sp.Tuple(*(self.model.expression(factor) for factor in above))
        return written_out.free_symbols & self.terms.states
