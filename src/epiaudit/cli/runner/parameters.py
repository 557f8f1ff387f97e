"""Turn the text of `-p NAME VALUE` into data of the same type as the notebook's default. Nothing is evaluated."""

import ast
import json
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import chain

from jupytext.magics import comment_magic

from epiaudit.cli.runner.sources import Source
from epiaudit.errors import InputError, suggestion
from epiaudit.model.notation import spelt

Assignment = ast.Assign | ast.AnnAssign


def assign(settings: Mapping[str, str], sources: Sequence[Source]) -> dict[str, dict[str, object]]:
    """Return, for each notebook, the values of those settings that its parameters cell declares."""
    if not settings:
        return {source.name: {} for source in sources}
    declared = {source.name: _declarations(source) for source in sources}
    known = list(dict.fromkeys(chain.from_iterable(declared.values())))
    texts = {}
    for written, text in settings.items():
        name = written if written in known else spelt(written)
        if name not in known:
            raise InputError(
                f"Unknown parameter {name!r}.{suggestion(name, known)} "
                f"The parameters of {', '.join(declared)} are: {', '.join(known) or 'none'}."
            )
        texts[name] = text
    values = {}
    for notebook, own in declared.items():
        values[notebook] = {name: _convert(name, text, own[name]) for name, text in texts.items() if name in own}
    return values


def _parameters_cell(source: Source) -> str:
    """Take the code of the cell, with its magics as comments."""
    cells = [cell.source for cell in source.notebook.cells if "parameters" in cell.metadata.get("tags", ())]
    if len(cells) > 1:
        raise InputError(
            f"{source.name} has several cells tagged parameters, and a later one would undo -p. Join them."
        )
    return "\n".join(comment_magic("".join(cells).splitlines()))


def _declarations(source: Source) -> dict[str, Assignment]:
    try:
        statements = ast.parse(_parameters_cell(source)).body
    except SyntaxError as error:
        raise InputError(f"Line {error.lineno} of the parameters cell of {source.name}: {error.msg}.") from None
    declarations: dict[str, Assignment] = {}
    for statement in statements:
        match statement:
            case ast.Assign(targets=[ast.Name(name)]) | ast.AnnAssign(target=ast.Name(name)):
                declarations[name] = statement
            case ast.Assign(targets=[ast.Tuple(targets)], value=ast.Tuple(defaults)):  # a, b = 1, 2
                for target, default in zip(targets, defaults, strict=False):
                    declarations[ast.unparse(target)] = ast.Assign([target], default)
    return declarations


def _convert(name: str, text: str, declaration: Assignment) -> object:
    """Return a rate whose default happens to be whole may still take a fraction; a count says so with `name: int`."""
    default = declaration.value
    value: object
    if _is_constant(default, str):
        return text
    if _is_constant(default, bool):
        expected, value = "true or false", {"true": True, "false": False}.get(text.lower())
    elif isinstance(default, ast.List | ast.Tuple):
        expected, value = "a JSON list, such as [0.1, 0.2]", _json(text, list)
    elif isinstance(default, ast.Dict):
        expected, value = 'a JSON object, such as {"mu": 0.02}', _json(text, dict)
    else:
        number = _number(text)
        whole = int(number) if number is not None and number.is_integer() else None
        if isinstance(declaration, ast.AnnAssign) and ast.unparse(declaration.annotation) == "int":
            expected, value = "a whole number", whole
        else:
            expected = "a number, such as 0.2, 1/5 or 2e-1"
            value = whole if whole is not None and _is_constant(default, int) else number
    if value is None:
        raise InputError(f"Parameter {name} must be {expected}; {text!r} is not.")
    return value


def _is_constant(node: ast.expr | None, kind: type) -> bool:
    return isinstance(node, ast.Constant) and type(node.value) is kind


def _number(text: str) -> float | None:
    numerator, slash, denominator = text.replace("−", "-").partition("/")
    try:
        # Through float first, which bounds the exponent; then exactly, so that 0.3/0.1 is 3.
        number = Fraction(repr(float(numerator)))
        if slash:
            number /= Fraction(repr(float(denominator)))
        return float(number)
    except (ValueError, ArithmeticError):
        return None


def _json(text: str, kind: type) -> object:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, kind) else None
