"""Expressions as a list of steps, compiled for Python's floats and for NumPy's arrays."""

import math
import struct
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy.printing.numpy import NumPyPrinter
from sympy.printing.pycode import PythonCodePrinter

from epiaudit.errors import NotApplicable

Array = NDArray[np.float64]
Steps = list[tuple[sp.Symbol, sp.Basic]]  # each name with its formula, in order
FLOAT_ERRORS = (ArithmeticError, ValueError, TypeError, struct.error)  # the last two for a complex number

# These let a complex step pass through. NumPy already orders complex numbers by their real parts.
_STEPPABLE = {
    "abs": lambda z: np.where(z < 0, -z, z),
    "floor": lambda z: np.floor(np.real(z)),
    "ceil": lambda z: np.ceil(np.real(z)),
}
_PRINTERS = {math: PythonCodePrinter, np: NumPyPrinter}
_EXTREMES = {sp.Min: sp.Min, sp.Max: sp.Max, sp.And: sp.Min, sp.Or: sp.Max}  # a condition counts as 1 or 0


class Program:
    """Expressions as a list of steps: each shared part is worked out once, and those without a variable beforehand.

    Every symbol is renamed, so no name from a model file reaches the generated code. A sum may be a variable too.
    """

    def __init__(self, results: Sequence[sp.Basic], variables: Sequence[sp.Basic], parameters: Sequence[sp.Symbol]):
        self._variables = [sp.Symbol(f"x{index}") for index in range(len(variables))]
        self._parameters = [sp.Symbol(f"p{index}") for index in range(len(parameters))]
        self._names = dict(zip([*variables, *parameters], self._variables + self._parameters, strict=True))
        self._steps: dict[sp.Basic, sp.Symbol] = {}
        self._constant_steps: dict[sp.Basic, sp.Symbol] = {}
        self._variable_set = frozenset(self._variables)
        self._varying = set(self._variables)
        self._results = [self._named(result) for result in results]
        uses: Counter[sp.Symbol] = Counter()
        for formula in [*self._steps, *self._results]:
            uses.update(formula.free_symbols)
        self._constants = [name for name in [*self._parameters, *self._constant_steps.values()] if uses[name]]
        self._body, self._results = _with_products_inlined(self._steps, self._results, uses)

    def constants(self, values: Array) -> list[Any]:
        """All that depends on the parameters alone. Further axes of `values` hold further points."""
        with np.errstate(all="ignore"):
            constants: list[Any] = self._prepare(list(values))
        return list(map(float, constants)) if values.ndim == 1 else constants

    def on_arrays(self, variables: Any, constants: list[Any], shape: tuple[int, ...], kind: Any = float) -> Array:
        results = np.empty((len(self._results), *shape), dtype=kind)
        self.fill(results, variables, constants)
        return results

    def fill(self, results: Array, variables: Any, constants: list[Any]) -> None:
        """Write each result into its row."""
        with np.errstate(all="ignore"):
            for row, result in enumerate(self._on_arrays(variables, constants)):
                results[row] = result

    @cached_property
    def on_floats(self) -> Callable[[list[float], float, list[float], Array | memoryview], None]:
        """A function of the other variables, the last one and the constants, which writes the results into an array.

        Python's floats are several times as fast as NumPy's, and packing them is faster than making an array. Where a
        result is undefined, this may raise one of `FLOAT_ERRORS`.
        """
        out, pack = sp.Symbol("out"), struct.Struct(f"{len(self._results)}d").pack_into
        arguments = [self._variables[:-1], self._variables[-1], self._constants, out]
        return _lambdified(arguments, self._body, sp.Function("pack")(out, 0, *self._results), {"pack": pack}, math)

    @cached_property
    def _on_arrays(self) -> Callable[..., Any]:
        return _lambdified([self._variables, self._constants], self._body, self._results, _STEPPABLE, np)

    @cached_property
    def _prepare(self) -> Callable[..., Any]:
        steps = [(name, formula) for formula, name in self._constant_steps.items()]
        return _lambdified([self._parameters], steps, self._constants, {}, np)

    def _named(self, node: sp.Basic) -> sp.Basic:
        if node not in self._names:
            if node.is_Symbol:
                raise NotApplicable(f"no value is given for {node}.")
            self._names[node] = self._rewritten(node)
        return self._names[node]

    def _rewritten(self, node: sp.Basic) -> sp.Basic:
        if node.is_Rational and abs(node.p) > 2**53:
            return sp.Float(node, 17)
        if not node.args:
            return sp.nan if node is sp.zoo else node
        if node.is_Add:
            return self._sum(node.args)
        if node.is_Mul:
            return self._product(node.args)
        if isinstance(node, sp.Piecewise):
            cases = [(self._named(value), when == sp.true or self._named(when) > 0) for value, when in node.args]
            return self._step(sp.Piecewise(*cases, evaluate=False))
        if isinstance(node, sp.Not):
            return self._step(self._named(node.args[0]) <= 0)
        if isinstance(node, sp.ITE):
            return self._named(node.to_nnf(False))
        parts = [self._named(argument) for argument in node.args]
        if node.func in _EXTREMES:
            return self._step(_EXTREMES[node.func](*parts, evaluate=False))
        return self._step(node.func(*parts))

    def _sum(self, terms: Sequence[sp.Expr]) -> sp.Basic:
        """Signs stay in the sum, so that a flow from one class to another is worked out once."""
        fixed, varying = [], []
        for term in terms:
            coefficient, rest = term.as_coeff_Mul()
            part = -self._named(rest) if coefficient == -1 else self._named(term)
            if self._varying.isdisjoint(part.free_symbols):
                fixed.append(part)
            else:
                varying.append(part)
        total = self._step(sp.Add(*fixed))
        for first in range(0, len(varying), 200):  # Python's compiler recurses over a sum
            total = self._step(sp.Add(total, *varying[first : first + 200]))
        return total

    def _product(self, factors: Sequence[sp.Expr]) -> sp.Basic:
        """The variables come last, so that a force of infection is worked out once for all classes that it meets."""
        parts = [self._named(factor) for factor in factors]
        fixed = [part for part in parts if part not in self._varying]
        variables = [part for part in parts if part in self._variable_set]
        compound = [part for part in parts if part in self._varying and part not in variables]
        force = self._step(self._step(sp.Mul(*fixed)) * self._step(sp.Mul(*compound)))
        return self._step(sp.Mul(force, *variables))

    def _step(self, formula: sp.Basic) -> sp.Basic:
        if not formula.args:
            return formula
        varies = not self._varying.isdisjoint(formula.free_symbols)
        steps = self._steps if varies else self._constant_steps
        name = steps.setdefault(formula, sp.Symbol(f"{'v' if varies else 'c'}{len(steps)}"))
        if varies:
            self._varying.add(name)
        return name


def _with_products_inlined(
    steps: dict[sp.Basic, sp.Symbol], results: list[sp.Basic], uses: Counter[sp.Symbol]
) -> tuple[Steps, list[sp.Basic]]:
    """The steps and results, with each product that only one sum or result needs written there, and so not kept."""
    products = {name: formula for formula, name in steps.items() if formula.is_Mul and uses[name] == 1}
    inlined: Steps = []
    moved = set(results) & products.keys()
    for formula, name in steps.items():
        own = {}
        if formula.is_Add:
            own = {each: products[each] for each in formula.free_symbols if each in products}
        moved.update(own)
        inlined.append((name, formula.xreplace(own)))
    kept = [(name, formula) for name, formula in inlined if name not in moved]
    return kept, [products.get(result, result) for result in results]


def _lambdified(
    arguments: Any, steps: Steps, results: Any, own: dict[str, Any], module: ModuleType
) -> Callable[..., Any]:
    """A function that takes its `own` functions before those of the module."""
    # The settings are lambdify's, but for the order: sorting the terms for print would take half of the time.
    settings = {"fully_qualified_modules": False, "inline": True, "allow_unknown_functions": True, "order": "none"}
    printer = _PRINTERS[module](settings | {"user_functions": {name: name for name in own}})
    function: Callable[..., Any] = sp.lambdify(
        arguments, results, [own, module], printer, cse=lambda _: (steps, results), docstring_limit=0, use_imps=False
    )
    return function
