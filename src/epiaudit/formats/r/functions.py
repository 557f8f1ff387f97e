"""The operators and functions of base R that are understood. Any other gives an unknown."""

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from epiaudit import limits
from epiaudit.formats.formula_text import CONDITIONS
from epiaudit.formats.r import values
from epiaudit.formats.r.values import (
    NULL,
    Arguments,
    Term,
    Unknown,
    Value,
    Vector,
    applied,
    count,
    elementwise,
    number,
    with_subset,
)

_ZERO, _ONE, _FALSE = (values.scalar(each) for each in (number(0), number(1), values.truth(False)))
_OF_ONE = {name: name for name in ("exp", "abs", "sin", "cos", "tan", "sinh", "cosh", "tanh", "floor", "ceiling")}
_OF_ONE |= {"sqrt": "root", "!": "not"}
_ARITHMETIC = {"+": "plus", "-": "minus", "*": "times", "/": "divide", "^": "power", "pmin": "min", "pmax": "max"}
_ARITHMETIC |= {"<": "lt", "<=": "leq", ">": "gt", ">=": "geq", "==": "eq", "!=": "neq"}
_ARITHMETIC |= {"&": "and", "&&": "and", "|": "or", "||": "or", **_OF_ONE}
_SUMMARIES = {"sum": "plus", "prod": "times", "min": "min", "max": "max", "all": "and", "any": "or"}


def matched(formals: Sequence[str], arguments: Arguments) -> dict[str, Value]:
    """Match arguments as R does: by whole names, then by the starts of names, then by position."""
    leading = list(formals[: formals.index("...")] if "..." in formals else formals)
    bound = {name: value for name, value in arguments if name in formals}
    others = []
    for name, value in arguments:
        longer = [formal for formal in leading if name and formal.startswith(name) and formal not in bound]
        if name not in formals and len(longer) == 1:
            bound[longer[0]] = value
        elif name not in formals:
            others.append((name, value))
    unbound, dots = [formal for formal in leading if formal not in bound], []
    for name, value in others:
        if unbound and not name:
            bound[unbound.pop(0)] = value
        else:
            dots.append((name, value))
    if "..." in formals:
        return bound | {"...": values.listed(dots)}
    if dots:
        raise Unknown(f"the argument {dots[0][0] or 'at the end'} is not understood here")
    return bound


def _with_r_arguments(function: Callable[..., Value], arguments: Arguments) -> Value:
    """Call a Python function on vectors. Its `dots` is R's `...`, and its `length_out` is `length.out`."""
    signature = inspect.signature(function)
    formals = {"..." if name == "dots" else name.strip("_").replace("_", "."): name for name in signature.parameters}
    given = {formals[name]: values.vector(value) for name, value in matched(list(formals), arguments).items()}
    if any(each.default is each.empty and name not in given for name, each in signature.parameters.items()):
        raise Unknown("an argument is missing")
    return function(**given)


def _arithmetic(kind: str, arguments: Arguments) -> Value:
    operands = [values.vector(value) for _, value in arguments]
    counts = {"plus": (1, 2), "minus": (1, 2), "min": range(1, 99), "max": range(1, 99)}
    if len(operands) not in counts.get(kind, [1 if kind in _OF_ONE.values() else 2]) or any(dict(arguments)):
        raise Unknown("these arguments are not understood")
    if kind in ("eq", "neq") and all(isinstance(item, str) for each in operands for item in each.known):
        word = values.single(operands[1])
        return Vector(tuple(values.truth((item == word) == (kind == "eq")) for item in operands[0].items))
    return elementwise(partial(applied, kind), *operands)


def _summary(kind: str, dots: Vector, na_rm: Vector = _FALSE) -> Value:
    terms = [term for term in combined(dots).terms if not (term.is_missing and count(na_rm))]
    if not terms:
        raise Unknown("there is nothing to sum up")
    return values.scalar(applied(kind, *terms))


def combined(dots: Vector) -> Vector:
    """Join vectors as c() does, which names the entries of `a = c(1, 2)` a1 and a2, and that of `a = c(b = 1)` a.b."""
    entries: list[tuple[str, Value]] = []
    is_list = is_open = False
    for outer, value in dots.entries:
        if isinstance(value, Vector):
            is_list, is_open = is_list or value.is_list, is_open or (value.is_open and not outer)
            for n, (inner, item) in enumerate(value.entries, start=1):
                numbered = f"{outer}{n}" if outer and len(value.items) > 1 else outer
                entries.append((".".join(filter(None, [outer, inner])) if inner else numbered, item))
        else:
            is_list = is_list or callable(value)
            entries.append((outer, value if outer else values.understood(value)))
    whole = replace(values.listed(entries), is_open=is_open)
    if is_list:
        return whole
    items = (item.items[0] if isinstance(item, Vector) else item for item in whole.items)
    return replace(whole, items=tuple(items), is_list=False)


def unlist(x: Vector, use_names: Vector | None = None) -> Vector:
    while x.is_list:
        if any(map(callable, x.items)):
            raise Unknown("this list holds a function")
        x = combined(x)
    return replace(x, names=()) if use_names and not count(use_names) else x


def _seq(from_: Vector = _ONE, to: Vector = NULL, by: Vector = NULL, length_out: Vector = NULL) -> Vector:
    """Write a sequence out, or only its start if it is long or its end is not known."""
    if to == length_out == NULL:
        return _seq(_ONE, from_ if len(from_.known) == 1 else _length(from_))
    start = values.single(from_)
    try:
        first = values.decided(start)
        span = values.decided(values.single(to)) - first if to.items else 1
        step = values.decided(values.single(by)) if by.items else 1 if span >= 0 else -1
        if length_out.items and to.items:
            step = span / max(count(length_out) - 1, 1)
        length = count(length_out) if length_out.items else (span / step if step else -1) + 1 + 1e-10
        if not 1 <= length <= limits.STATES:
            raise Unknown(f"a sequence is empty, or longer than the limit of {limits.STATES:,}")
    except Unknown as unknown:
        return Vector((start, unknown))
    return Vector(tuple(number(first + n * step) for n in range(int(length))))


def _rep(x: Vector, times: Vector = _ONE, length_out: Vector = NULL, each: Vector = _ONE) -> Vector:
    length = count(length_out) if length_out.items else len(x.known) * count(each) * count(times)
    if length > 0 and (not x.known or count(each) < 1):
        raise Unknown("there is nothing to repeat")
    positions = [n // count(each) % len(x.items) for n in range(min(length, values.LONGEST + 1))]
    return Vector(tuple(x.items[n] for n in positions), tuple(x.names[n] for n in positions), x.is_list)


def _length(x: Vector) -> Vector:
    if x.is_open:
        raise Unknown("the length of an argument that nothing supplies is not known")
    return values.scalar(number(len(x.known)))


def _matrix(data: Vector, nrow: Vector = NULL, ncol: Vector = NULL, byrow: Vector = _FALSE) -> Vector:
    size = len(data.terms)
    rows = count(nrow) if nrow.items else -(-size // max(count(ncol), 1)) if ncol.items else size
    columns = count(ncol) if ncol.items else -(-size // max(rows, 1))
    items = _rep(data, length_out=values.scalar(number(rows * columns))).items
    return _transposed(Vector(items, rows=columns)) if count(byrow) else Vector(items, rows=rows)


def _rows_of(x: Vector) -> list[tuple[Term, ...]]:
    rows = x.rows or len(x.items)
    return [x.terms[row::rows] for row in range(rows)]


def _transposed(x: Vector) -> Vector:
    rows = _rows_of(x)
    return Vector(tuple(item for row in rows for item in row), rows=len(rows[0]) if rows else 0)


def _matrix_product(x: Vector, y: Vector) -> Vector:
    rows, columns = _rows_of(x if x.rows else _transposed(x)), _rows_of(_transposed(y))
    if not (rows and columns) or len(rows[0]) != len(columns[0]) or len(x.items) * len(columns) > 20 * values.LONGEST:
        raise Unknown("the shapes of these matrices do not fit, or they are too large")
    sums = [applied("plus", *map(partial(applied, "times"), row, column)) for column in columns for row in rows]
    return Vector(tuple(sums), rows=len(rows))


def _with_names(object_: Vector, nm: Vector) -> Vector:
    if object_.is_open:
        return combined(values.listed((name, values.free(name)) for name in nm.known))
    if len(nm.known) not in (0, len(object_.known)) or not all(isinstance(name, str) for name in nm.items):
        raise Unknown("there must be one name for each entry")
    return replace(object_, names=nm.items)


def _paste(dots: Vector, sep: Vector = Vector((" ",))) -> Vector:  # noqa: B008 - a vector is immutable
    columns = [values.vector(each).known or ("",) for each in dots.items]
    if any(dots.names) or not all(isinstance(item, str | Term) for column in columns for item in column):
        raise Unknown("only words and numbers can be pasted")
    rows = [[column[n % len(column)] for column in columns] for n in range(max(map(len, columns), default=0))]
    words = [[item if isinstance(item, str) else f"{values.decided(item):.15g}" for item in row] for row in rows]
    return Vector(tuple(str(values.single(sep)).join(row)[:200] for row in words))


def _ifelse(test: Vector, yes: Vector, no: Vector) -> Vector:
    chosen = elementwise(lambda test, yes, no: applied("piecewise", yes, test, no), test, yes, no)
    return replace(test, items=chosen.items[: len(test.items)])  # the result has the shape of the test


def _rounded(term: Term) -> Term:
    if term.value is None or term.value % 2 == 0.5:  # R rounds a half to the even side
        return number(round(values.decided(term)))
    return applied("floor", applied("plus", term, number(0.5)))


def _floor_quotient(above: Term, below: Term) -> Term:
    return applied("floor", applied("divide", above, below))


def _remainder(above: Term, below: Term) -> Term:
    return applied("minus", above, applied("times", below, _floor_quotient(above, below)))


def _log(x: Vector, base: Vector | None = None) -> Vector:
    logarithm = elementwise(partial(applied, "ln"), x)
    return elementwise(partial(applied, "divide"), logarithm, _log(base)) if base else logarithm


def _as_numeric(x: Vector) -> Vector:
    items = (term if term.kind not in CONDITIONS else applied("plus", term) for term in unlist(x).terms)
    return Vector(tuple(items), is_open=x.is_open)


def _data_frame(dots: Vector) -> Vector:
    if not all(name and len(values.vector(value).terms) == 1 for name, value in dots.entries):
        raise Unknown("data.frame() is understood only with one row of named numbers")
    return values.listed((name, _as_numeric(values.vector(value))) for name, value in dots.entries)


_FUNCTIONS: dict[str, Callable[..., Value]] = {
    "c": combined,
    "list": lambda dots: dots,
    "data.frame": _data_frame,
    "unlist": unlist,
    "as.list": lambda x: replace(values.listed(x.entries), is_open=x.is_open),
    "as.numeric": _as_numeric,
    "as.vector": lambda x: x if x.is_list else Vector(x.items, is_open=x.is_open),
    "as.matrix": lambda x: replace(x, names=(), rows=x.rows or len(x.terms)),
    "unname": lambda obj: replace(obj, names=()),
    "names": lambda x: Vector(x.names[: len(x.known)] if any(x.names) else ()),
    "names<-": _with_names,
    "setNames": _with_names,
    "replace": lambda x, list_, values: with_subset(x, [list_], "[", values),
    "modifyList": lambda x, val: with_subset(x, [Vector(val.names)], "[", val),
    "length": _length,
    "is.null": lambda x: values.scalar(values.truth(not count(_length(x)))),
    "numeric": lambda length=_ZERO: _rep(_ZERO, length),
    "vector": lambda mode=NULL, length=_ZERO: _rep(
        values.listed([("", NULL)]) if "list" in mode.items else _ZERO, length
    ),
    "rep": _rep,
    "seq": _seq,
    ":": _seq,
    "seq_len": lambda length_out: _seq(length_out=length_out),
    "seq_along": lambda along_with: _seq(length_out=_length(along_with)),
    "paste": _paste,
    "paste0": lambda dots: _paste(dots, Vector(("",))),
    "matrix": _matrix,
    "nrow": lambda x: values.scalar(number(x.rows)) if x.rows else NULL,
    "ncol": lambda x: values.scalar(number(len(x.terms) // x.rows)) if x.rows else NULL,
    "mean": lambda x: values.scalar(applied("divide", applied("plus", *x.terms), *_length(x).terms)),
    "t": _transposed,
    "%*%": _matrix_product,
    "rowSums": lambda x: Vector(tuple(applied("plus", *row) for row in _rows_of(x))),
    "colSums": lambda x: Vector(tuple(applied("plus", *row) for row in _rows_of(_transposed(x)))),
    "ifelse": _ifelse,
    "log": _log,
    "round": lambda x: elementwise(_rounded, x),
    "%/%": lambda x, y: elementwise(_floor_quotient, x, y),
    "%%": lambda x, y: elementwise(_remainder, x, y),
    **{name: partial(_summary, kind) for name, kind in _SUMMARIES.items()},
    **dict.fromkeys(("invisible", "print", "suppressWarnings", "suppressMessages"), lambda x, dots: x),
}
FUNCTIONS: dict[str, Callable[[Arguments], Value]] = {
    **{name: partial(_with_r_arguments, function) for name, function in _FUNCTIONS.items()},
    **{name: partial(_arithmetic, kind) for name, kind in _ARITHMETIC.items()},
}
CONSTANTS: dict[str, Value] = {
    "NULL": NULL,
    "pi": values.scalar(Term("named", (Term("number", text=repr(math.pi)),), "pi", math.pi)),
    **{name: values.scalar(values.truth(name[0] == "T")) for name in ("TRUE", "T", "FALSE", "F")},
}
