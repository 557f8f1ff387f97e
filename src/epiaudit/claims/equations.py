"""Points that meet the equations among a domain's conditions, which no sample would meet by chance."""

from dataclasses import replace

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Domain, Point
from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.region import Region


class Equations:
    """Each equation is solved for one symbol. `solved` puts these in, which leaves the `free` ones of the `symbols`."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._equations = [condition for condition in domain.conditions if condition.is_Equality]
        self.solved = Region(replace(domain, conditions=()), self._equations).inside
        self.symbols = symbols_in(domain.conditions)
        self.free = symbols_in(self.solved(symbol) for symbol in self.symbols)

    def point(self, sample: Point) -> Point | None:
        """The sample with the solved symbols following from the others, if it then meets every range and condition."""
        point = {**sample, **{symbol: substituted(self.solved(symbol), sample) for symbol in self.symbols}}
        for symbol in self.symbols:
            low, high = self._domain.bounds_of(symbol)
            if not low <= point[symbol] <= high:
                return None
        is_solution = all(each.lhs.xreplace(point) == each.rhs.xreplace(point) for each in self._equations)
        return point if is_solution and self._domain.meets(point) else None
