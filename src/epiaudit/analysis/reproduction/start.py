"""The start of an epidemic without its cases: the state that R0 belongs to where the equations single out none."""

import re
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from epiaudit.algebra.evaluation import value_at
from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.solving import Solution
from epiaudit.analysis.bookkeeping.classes import counters, without_infection
from epiaudit.analysis.reproduction.population import Population, host_populations
from epiaudit.errors import NoDiseaseFreeState
from epiaudit.model.model import Model
from epiaudit.model.printing import as_text

_SIZE_NAME = re.compile(r"N|[nPHM]$|(?i:.*(pop|total))")
_SIZE_MEANING = re.compile(r"(?i)population size|total (host |human )?population|^population$")
NEARLY = 0.01  # as when S starts at N, with a few cases on top


@dataclass(frozen=True)
class Start:
    """Each uninfected `state`, which maps to itself if nothing gives it. `reasons` says how each host got its size."""

    state: Solution
    people: set[sp.Symbol]
    reasons: dict[sp.Symbol, str]


@lru_cache(maxsize=32)
def start_without_infection(model: Model) -> Start:
    """The initial values, with the cases and the recovered given back to the hosts in their initial proportions.

    A stated size of the population, such as the N that divides the incidence, wins over the initial total.
    """
    healthy = without_infection(model)
    given = {sp.Symbol(name): healthy.value(model.expression(each)) for name, each in model.disease_free.items()}
    counting = counters(model.rates)
    state = {}
    for symbol in model.state_symbols:
        if symbol.name in counting:
            state[symbol] = sp.S.Zero
        elif symbol.name not in model.infected:
            state[symbol] = model.starts.get(symbol, sp.S.Zero) if model.initial else symbol
    populations = host_populations(model)
    people: set[sp.Symbol] = set()
    for population in populations:
        people.update(population.members)
    apart = [s for s in state if s not in people and model.rates[s.name] == 0 and model.starts.get(s, 0) != 0]
    reasons: dict[sp.Symbol, str] = {}
    for population in populations:
        total, reason = _size(model, population, is_everyone=len(populations) == 1 and not apart)
        shares = _shared_out(model, population, total, given)
        for member, size in shares.items():
            if (value_at(size, model.values) or 0) < 0:
                raise NoDiseaseFreeState(f"the initial values leave {member} negative without the disease. Check them.")
        state |= shares
        reasons |= {host: reason for host in population.hosts if shares.get(host, 0) != 0}
    return Start({symbol: given.get(symbol, size) for symbol, size in state.items()}, people, reasons)


def _shared_out(model: Model, population: Population, total: sp.Expr | None, given: Solution) -> Solution:
    """The total among the uninfected members. A class such as the vaccinated keeps its initial size."""
    sizes = {}
    for member in population.members:
        if member.name not in model.infected:
            initial = sp.S.Zero if member in population.former else model.starts.get(member, sp.S.Zero)
            sizes[member] = given.get(member, initial)
    hosts = [host for host in population.hosts if host not in population.former and host not in given]
    receiving = [host for host in hosts if sizes[host] != 0] or hosts[:1]
    if not model.initial:
        healthy = without_infection(model)
        receiving += [host for host in hosts[1:] if healthy.value(model.rates[host.name]) == 0]
    if total is None or (len(receiving) > 1 and not model.initial):
        return sizes | {host: host for host in receiving}
    spare = total - sp.Add(*(size for member, size in sizes.items() if member not in receiving))
    if len(receiving) == 1:
        return sizes | {receiving[0]: spare}
    weight = sp.Add(*(sizes[host] for host in receiving))
    return sizes | {host: spare * sizes[host] / weight for host in receiving}


def _size(model: Model, population: Population, is_everyone: bool) -> tuple[sp.Expr | None, str]:
    """A population's size, and the words that say where it comes from.

    It is a parameter that equals the initial total, or else one that states the size, or else the initial total.
    """
    total = sp.Add(*(model.starts.get(member, 0) for member in population.members))
    number = value_at(total, model.values)
    divisors = _divisors(model, population.incidence)
    named = [symbol for symbol in map(sp.Symbol, model.parameters) if _names_a_size(model, symbol)]
    if total.is_number and total != 0:
        equal = [s for s in dict.fromkeys([*divisors, *named]) if _value(model, s) == number]
        if len(equal) > 1:
            equal = [symbol for symbol in equal if _share_a_subscript(symbol, population)]
        if len(equal) == 1:
            return model.expression(equal[0]), f"{equal[0]}, which equals the initial total"
    stated = [symbol for symbol in divisors if _names_a_size(model, symbol) or _is_near(_value(model, symbol), number)]
    if not stated and is_everyone and _has_unused_size(model):
        stated = [sp.Symbol("N")]
    if len(stated) > 1 or not is_everyone:
        stated = [symbol for symbol in stated if _share_a_subscript(symbol, population)]
    if len(stated) == 1 and _could_be_the_size(_value(model, stated[0]), number):
        size = model.expression(stated[0])
        if total in (0, size):
            return size, f"{stated[0]}, its stated size"
        return size, f"{stated[0]}, its stated size, though the initial values sum to {_text(total)}"
    if not any(model.starts.get(member, 0) != 0 for member in population.members if member.name not in model.infected):
        return None, ""
    if total.is_number and number is not None and 0 < abs(number - 1) < 1e-5:
        return sp.S.One, "1, since the initial values are fractions that sum to 1 within rounding"
    return total, f"{_text(total)}, the initial total"


def _has_unused_size(model: Model) -> bool:
    """Whether a parameter N is declared that no rate reads, and so is there only to give the size."""
    if model.analysed_at_start or "N" not in model.parameters:
        return False
    return sp.Symbol("N") not in symbols_in(model.rates.values())


def _divisors(model: Model, terms: list[sp.Expr]) -> list[sp.Symbol]:
    """The constants that these terms are divided by, also inside the definitions that they use."""
    constants = set(map(sp.Symbol, model.parameters))
    found, seen, waiting = set(), set(), list(terms)
    while waiting:
        node = waiting.pop()
        if node in seen:
            continue
        seen.add(node)
        if node.is_Pow and node.exp == -1:
            if node.base.is_Symbol and model.expression(node.base).free_symbols <= constants:
                found.add(node.base)
        elif node.is_Symbol and node.name in model.definitions:
            waiting.append(model.definitions[node.name].expression)
        else:
            waiting += node.args
    return sorted(found, key=str)


def _names_a_size(model: Model, symbol: sp.Symbol) -> bool:
    meaning = model.parameters[symbol.name].meaning if symbol.name in model.parameters else ""
    return bool(_SIZE_NAME.match(symbol.name) or _SIZE_MEANING.search(meaning))


def _share_a_subscript(size: sp.Symbol, population: Population) -> bool:
    """As N_h and S_h do."""
    subscript = size.name[1:].strip("_").lower()
    return bool(subscript) and any(host.name[1:].strip("_").lower() == subscript for host in population.hosts)


def _could_be_the_size(stated: float | None, total: float | None) -> bool:
    """Not if far more are there already, or if the initial values are fractions and the size is a head count."""
    if stated is None or not total:
        return True
    return stated >= total / 2 and not (_is_near(total, 1) and stated > 2)


def _is_near(one: float | None, other: float | None) -> bool:
    return one is not None and other is not None and abs(one - other) <= NEARLY * other


def _value(model: Model, symbol: sp.Symbol) -> float | None:
    return value_at(model.expression(symbol), model.values)


def _text(total: sp.Expr) -> str:
    return f"{float(total):.10g}" if total.is_number else as_text(total)
