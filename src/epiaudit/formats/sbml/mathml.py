"""From libsbml's trees of MathML to the text of formulas."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import libsbml

from epiaudit import limits
from epiaudit.errors import InputError
from epiaudit.formats.formula_text import Text, Unsupported, number, operation, quotient

MOST_NODES = 300_000  # in a file, with its function definitions written out


Meaning = Callable[[str | None], Text]  # of an id, or with None of the time

_KINDS = {value: name[4:].lower() for name, value in vars(libsbml).items() if name.startswith("AST_")}


def operands(node: Any, kind: int) -> list[Any]:
    """Return the terms of a sum or the factors of a product, which libsbml nests in pairs."""
    leaves, waiting = [], [node]
    while waiting:
        each = waiting.pop()
        if each.getType() == kind:
            waiting += reversed(_children(each))
        else:
            leaves.append(each)
    return leaves


class Translator:
    """Writes a file's mathematics as text, with its function definitions written out, within the limits."""

    def __init__(self, functions: Mapping[str, Any]) -> None:
        self._functions = functions
        self._nodes = self._depth = 0
        self.open_ended = False  # whether a piecewise had no 'otherwise', and was given 0

    def text(self, node: Any, meaning: Meaning) -> Text:
        if node is None:
            raise InputError("the mathematics is missing.")
        self._nodes, self._depth = self._nodes + 1, self._depth + 1
        if self._depth > limits.EXPANDED_NESTING:
            raise InputError(f"this is circular, or nested deeper than the limit of {limits.EXPANDED_NESTING}.")
        try:
            written = self._written(node, meaning)
        finally:
            self._depth -= 1
        if self._nodes > MOST_NODES or len(written.text) > limits.FORMULA_CHARACTERS:
            raise InputError(
                f"written out, this passes the limit of {limits.FORMULA_CHARACTERS:,} characters in a formula "
                f"or of {MOST_NODES:,} symbols in a file."
            )
        return written

    def _written(self, node: Any, meaning: Meaning) -> Text:
        kind = _KINDS.get(node.getType(), "unknown").removeprefix("function_")
        if kind == "name":
            return meaning(node.getName())
        if kind == "name_time":
            return meaning(None)
        if kind == "rational":
            return quotient(number(node.getNumerator()), number(node.getDenominator()))
        if kind == "real_e":  # libsbml's own product is off in the last digit
            return number(float(f"{node.getValue():.15g}"))
        if node.isNumber():
            return number(node.getValue())
        if not node.hasCorrectNumberArguments():
            raise InputError(f"{kind.rpartition('_')[2]} has the wrong number of arguments.")
        children = operands(node, node.getType()) if kind in ("plus", "times") else _children(node)
        parts = [self.text(child, meaning) for child in children]
        if kind == "function":
            return self._called(node.getName(), parts, meaning)
        if kind == "piecewise" and len(parts) % 2 == 0:
            self.open_ended = True
            parts.append(Text("0"))
        return operation(re.sub("^(logical|relational|constant(?=_true|_false))_", "", kind), parts)

    def _called(self, name: str, arguments: list[Text], meaning: Meaning) -> Text:
        function = self._functions.get(name)
        if function is None or function.getNumArguments() != len(arguments):
            raise InputError(f"no function {name} with {len(arguments)} arguments is defined.")
        bound = {function.getArgument(index).getName(): argument for index, argument in enumerate(arguments)}
        if function.getBody() is not None and function.getBody().isNaN():  # how COPASI declares what SBML lacks
            raise Unsupported(f"{name}() is not supported.")
        return self.text(function.getBody(), lambda name: bound.get(name) or meaning(name))


def _children(node: Any) -> list[Any]:
    return [node.getChild(index) for index in range(node.getNumChildren())]
