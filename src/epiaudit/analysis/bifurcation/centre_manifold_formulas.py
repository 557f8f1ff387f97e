"""The centre-manifold quantities as formulas, in the form that papers print them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Domain
from epiaudit.algebra.evaluation import Evaluator, value_at
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.graphs import strong_blocks
from epiaudit.algebra.rational import factored, is_zero, length, tidy
from epiaudit.algebra.solving import solve
from epiaudit.analysis.bifurcation.centre_manifold import moving_parts, reduction_notices, with_varying
from epiaudit.analysis.equilibria.implicit import Field, acting_classes, reduced_equations
from epiaudit.analysis.reproduction.disease_free import DiseaseFree, disease_free_state
from epiaudit.analysis.reproduction.number import Part, reproduction_number
from epiaudit.errors import InputError, NotApplicable, require_known
from epiaudit.model.formula import formula
from epiaudit.model.model import Model

LONGEST_FORMULA = 20_000  # symbols
MOST_STATES = 40

Entries = str | Mapping[str, str | int | sp.Expr]
Matrix = dict[sp.Symbol, Field]


@dataclass(frozen=True)
class CentreManifoldFormulas:
    """As `CentreManifold`, in the other parameters: the critical value is substituted throughout."""

    parameter: str
    critical_value: sp.Expr
    w: dict[str, sp.Expr]
    v: dict[str, sp.Expr]
    a: sp.Expr
    b: sp.Expr
    notices: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Linearised:
    """The `jacobian` at the disease-free state, by rows, with conserved totals held fixed and without counters."""

    free: DiseaseFree
    jacobian: Matrix
    notices: tuple[str, ...]

    def right_vector(self, known: Field) -> Field:
        """The vector with some entries known that satisfies the other rows."""
        return _null_vector(self.jacobian, known, self.free.model)

    def left_vector(self, known: Field) -> Field:
        """The same for the columns. It is zero at the uninfected states."""
        infected = map(sp.Symbol, self.free.model.infected)
        return _null_vector({state: self._column(state) for state in infected}, known, self.free.model)

    def row_times(self, state: sp.Symbol, w: Field) -> sp.Expr:
        return _dot(self.jacobian[state], w)

    def column_times(self, state: sp.Symbol, v: Field) -> sp.Expr:
        return _dot(self._column(state), v)

    def a(self, v: Field, w: Field) -> sp.Expr:
        return _second_derivative(self.free, v, w)

    def b(self, v: Field, w: Field, parameter: sp.Symbol) -> sp.Expr:
        changes = {}
        for row in v:
            slopes = {column: entry.diff(parameter) for column, entry in self.jacobian[row].items()}
            changes[row] = _dot(slopes, w)
        return _dot(v, changes)

    def _column(self, state: sp.Symbol) -> Field:
        rows = map(sp.Symbol, self.free.model.infected)
        return {row: self.jacobian[row][state] for row in rows if state in self.jacobian[row]}


@lru_cache(maxsize=32)
def linearised(model: Model) -> Linearised:
    free = _closed_form(model)
    if len(model.states) > MOST_STATES:
        raise _impractical(f"the model has more than {MOST_STATES} states")
    system, totals = reduced_equations(model, {state: free.smooth(rate) for state, rate in model.rates.items()}, {})
    expansion, jacobian = Expansion(free.state, system), {}
    for row, equation in system.items():
        jacobian[row] = {column: tidy(entry, model.domain) for column, entry in expansion.gradient(equation).items()}
    return Linearised(free, jacobian, tuple(reduction_notices(model, totals)))


def centre_manifold_formulas(model: Model, parameter: str, normalise: str | None = None) -> CentreManifoldFormulas:
    """The critical value, null vectors, a and b as formulas, or `NotApplicable` where these are not practical.

    If `normalise` names an infected state, w and v are both 1 there, and it is that state's disease which is at
    its threshold. Otherwise they are scaled as by `centre_manifold`. Any other disease is assumed to be below its
    threshold, which only `centre_manifold` checks.

    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {S: 1 - beta*S*I - S + g*I, I: beta*S*I - (1 + g)*I}, infected: [I]}")
    >>> found = centre_manifold_formulas(sis, "beta")
    >>> found.critical_value, found.w, found.a, found.b
    (g + 1, {'S': -1, 'I': 1}, -2*g - 2, 1)
    """
    model = with_varying(model, parameter)
    symbol, domain = sp.Symbol(parameter), model.domain
    r0, parts = reproduction_number(model), moving_parts(model, parameter)
    if normalise is None and len(parts) > 1:
        raise NotApplicable(f"{parameter} may move several parts of R0. Choose one by a state to normalise by.")
    part = r0.part(normalise) if normalise else parts[0]
    system, anchor = linearised(model), sp.Symbol(normalise or part.states[0])
    w, v = system.right_vector({anchor: sp.S.One}), system.left_vector({anchor: sp.S.One})
    critical = _critical_value(system.row_times(anchor, w), symbol, part, domain)

    def there(expression: sp.Expr) -> sp.Expr:
        return _shortest(substituted(expression, {symbol: critical}), domain)

    w = {state: there(w.get(state, sp.S.Zero)) for state in system.jacobian}
    v = {state: there(v.get(state, sp.S.Zero)) for state in system.jacobian}
    if normalise is None:
        w, v = _normalised(w, v, model)
    a, b = there(system.a(v, w)), there(system.b(v, w, symbol))

    notices = [*r0.notices, *system.notices]
    notices += [f"{other.name} is assumed to be below 1." for other in r0.parts if other is not part]
    low, high = domain.bounds_of(symbol)
    value = value_at(critical, model.values)
    if value is not None and not float(low) <= value <= float(high):
        notices.append(f"At the model's values this critical value is {value:.6g}, which is not admissible.")
    right = {state.name: entry for state, entry in w.items()}
    left = {state.name: entry for state, entry in v.items()}
    return CentreManifoldFormulas(parameter, critical, right, left, a, b, tuple(notices))


def coefficient_a(model: Model, v: Entries = "v", w: Entries = "w") -> sp.Expr:
    """The sum of v_k w_i w_j d2f_k/dx_i dx_j at the disease-free state, for any v and w, null vectors or not.

    Each vector is a mapping from states to formulas, 0 where absent, or a prefix to be numbered in the order of
    the states: "w" gives w1, w2, ... A numbered v is 0 at the uninfected states, as a left null vector is.

    >>> from epiaudit import from_yaml
    >>> coefficient_a(from_yaml("{equations: {S: 1 - beta*S*I - S, I: beta*S*I - I}, infected: [I]}"))
    2*beta*v2*w1*w2
    """
    return _second_derivative(_closed_form(model), _vector(model, v, model.infected), _vector(model, w, model.states))


def _normalised(w: Field, v: Field, model: Model) -> tuple[Field, Field]:
    """Scaled so that the infected entries of w sum to 1, and v.w = 1."""
    domain = model.domain
    size = _shortest(sp.Add(*(w[sp.Symbol(state)] for state in model.infected)), domain)
    product = _shortest(_dot(v, w), domain)
    right = {state: tidy(entry * (1 / size), domain) for state, entry in w.items()}
    left = {state: tidy(entry * (size / product), domain) for state, entry in v.items()}
    return right, left


def _closed_form(model: Model) -> DiseaseFree:
    free = disease_free_state(model)
    if any(size.free_symbols & free.state.keys() for size in acting_classes(free).values()):
        raise _impractical("the disease-free state has no closed form")
    return free


def _vector(model: Model, entries: Entries, numbered: tuple[str, ...]) -> Field:
    if isinstance(entries, str):
        names = {state: f"{entries}{number}" for number, state in enumerate(model.states, 1) if state in numbered}
        for name in names.values():
            if name in model.names:
                raise InputError(f"the model already uses the name {name}. Choose another prefix.")
        return {sp.Symbol(state): sp.Symbol(name) for state, name in names.items()}
    require_known("state", entries, model.states)
    formulas = {}
    for state, entry in entries.items():
        formulas[sp.Symbol(state)] = entry if isinstance(entry, sp.Expr) else formula(str(entry), model.names)
    return {state: disease_free_state(model).at(model.expression(entry)) for state, entry in formulas.items()}


def _second_derivative(free: DiseaseFree, v: Field, w: Field) -> sp.Expr:
    """v.f differentiated twice along w."""
    step = sp.Dummy()
    line = {state: place + step * w.get(state, 0) for state, place in free.state.items()}
    along, at_start = Expansion({}, [step]), Expansion({step: sp.S.Zero}, [step])
    terms = []
    for state, weight in v.items():
        if weight != 0:
            slope = along.gradient(substituted(free.smooth(free.model.rates[state.name]), line)).get(step, sp.S.Zero)
            terms.append(weight * at_start.gradient(slope).get(step, sp.S.Zero))
    total = sp.Add(*terms)
    if total.has(sp.nan):
        raise NotApplicable("the equations have no second derivative at the disease-free state.")
    return total


def _null_vector(matrix: Matrix, given: Field, model: Model) -> Field:
    """The vector with the given entries that satisfies every other row, found block by block."""
    vector, domain = dict(given), model.domain
    rest = [state for state in matrix if state not in given]
    edges = []
    for row in rest:
        edges += [(row, column) for column in matrix[row]]
    for block in strong_blocks(rest, edges):
        # The rows are solved with plain names for what is known, which keeps the polynomials small.
        known = {sp.Dummy(row.name): _shortest(_dot(matrix[row], vector), domain) for row in block}
        is_infected = all(row.name in model.infected for row in block)
        if is_infected and all(entry == 0 for entry in known.values()):
            continue  # out of this disease's reach
        unknowns = {state: state for state in block}
        rows = [_dot(matrix[row], unknowns) + name for row, name in zip(block, known, strict=True)]
        solutions = solve(rows, block, domain)
        if not solutions.complete:
            raise _impractical(f"the equations of {', '.join(map(str, block))} are too large to solve")
        if not solutions.found or len(solutions.found[0]) < len(block):
            raise NotApplicable("the zero eigenvalue is not simple for general values of the parameters.")
        vector |= {state: _shortest(substituted(entry, known), domain) for state, entry in solutions.found[0].items()}
    return vector


def _critical_value(residual: sp.Expr, symbol: sp.Symbol, part: Part, domain: Domain) -> sp.Expr:
    """The root of the anchor's row at which the part is 1. At any other root, a smaller eigenvalue of F V^-1 is 1."""
    if is_zero(residual.diff(symbol)):
        raise NotApplicable(f"{part.name} does not depend on {symbol}.")
    constant = {node: sp.Dummy(f"c{i}") for i, node in enumerate(_constant_parts(residual, symbol))}
    meaning = {name: node for node, name in constant.items()}
    found = solve([residual.xreplace(constant)], [symbol]).found or solve([residual], [symbol], domain).found
    roots = [_shortest(substituted(each[symbol], meaning), domain) for each in found if symbol in each]
    if len(roots) > 1:
        point, (low, high) = domain.typical(residual.free_symbols), domain.bounds_of(symbol)
        roots = [root for root in roots if float(low) < Evaluator(point).value(root) <= float(high)]
        if part.formula is not None:
            point = domain.typical(part.formula.free_symbols | residual.free_symbols)
            roots = [root for root in roots if Evaluator(point | {symbol: root}).sign(part.formula - 1) == 0]
    if len(roots) != 1:
        raise _impractical(f"{part.name} = 1 has no single closed-form solution for {symbol}")
    return roots[0]


def _constant_parts(node: sp.Expr, symbol: sp.Symbol) -> list[sp.Expr]:
    """The largest compound parts that do not hold the symbol, each once."""
    if not node.has(symbol):
        return [node] if node.args else []
    parts = []
    for argument in node.args:
        parts += _constant_parts(argument, symbol)
    return list(dict.fromkeys(parts))


def _dot(left: Field, right: Field) -> sp.Expr:
    return sp.Add(*(entry * right[key] for key, entry in left.items() if key in right))


def _shortest(expression: sp.Expr, domain: Domain) -> sp.Expr:
    if length(expression) > LONGEST_FORMULA:
        raise _impractical(f"one would have more than {LONGEST_FORMULA:,} symbols")
    return _signs_outside(min(tidy(expression, domain), factored(expression, domain, most_terms=500), key=length))


def _signs_outside(node: sp.Expr) -> sp.Expr:
    """With a factor such as (-a - b) written as -(a + b)."""
    if not (node.is_Add or node.is_Mul):
        return node
    parts = [_signs_outside(argument) for argument in node.args]
    if node.is_Add:
        return sp.Add(*parts)
    sign = 1
    for position, part in enumerate(parts):
        base, power = part.as_base_exp()
        if base.is_Add and power.is_Integer and all(term.could_extract_minus_sign() for term in base.args):
            parts[position] = (-base) ** power
            sign *= (-1) ** power
    return sp.Mul(sign, *parts)


def _impractical(reason: str) -> NotApplicable:
    return NotApplicable(f"there are no practical formulas: {reason}. Use centre_manifold for the numbers.")
