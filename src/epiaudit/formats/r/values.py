"""What R code evaluates to: vectors of formulas, and unknowns in place of whatever is not understood.

Taking and replacing the entries of vectors, lists and matrices, by R's rules.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from epiaudit import limits
from epiaudit.formats.formula_text import CONDITIONS

LONGEST = 5 * limits.STATES  # of a vector that is written out

_NUMERIC: dict[str, Callable[..., Any]] = {
    "plus": lambda *terms: sum(terms),
    "minus": lambda first, second=None: -first if second is None else first - second,
    "times": lambda *factors: math.prod(factors),
    "divide": operator.truediv,
    "power": math.pow,
    "root": math.sqrt,
    "ln": math.log,
    "abs": abs,
    "ceiling": math.ceil,
    "piecewise": lambda yes, test, no: yes if test else no,
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    "and": lambda *tests: all(tests),
    "or": lambda *tests: any(tests),
    "not": operator.not_,
    "true": lambda: True,
    "false": lambda: False,
    "neq": operator.ne,
    "leq": operator.le,
    "geq": operator.ge,
}


class Unknown(Exception):
    """A value that is not understood, with the reason and its line. An operation that needs the value raises it."""

    def __init__(self, reason: str, line: int = 0) -> None:
        self.reason, self.line = reason, line


@dataclass(frozen=True, eq=False)
class Term:
    """A formula. Its `kind` is an operation of MathML, or number, time, state or named.

    A named term holds the formula that the script gave that name, or nothing for a parameter without a value.
    """

    kind: str
    parts: tuple[Term, ...] = ()
    text: str = ""  # of a number, a name, or a state's position
    value: float | None = None  # if it is a constant
    line: int = 0
    is_local: bool = False  # whether it was named inside the model's function
    is_numbered: bool = False  # whether its name only gives its place in a vector, as p_1 does

    @property
    def is_missing(self) -> bool:
        return self.text == "NA" or (self.kind == "named" and any(part.is_missing for part in self.parts))


@dataclass(frozen=True)
class Vector:
    """A vector of terms or strings, or a list of any values. An unknown item of a vector has an unknown length."""

    items: tuple[Any, ...] = ()
    names: tuple[str, ...] = ()
    is_list: bool = False
    rows: int = 0  # of a matrix, whose items go down the columns
    is_open: bool = False  # whether it stands for an argument that nothing supplies, and so has any entry

    def __post_init__(self) -> None:
        if len(self.items) > LONGEST:
            raise Unknown(f"a vector is longer than the limit of {LONGEST:,}")
        if not self.names:
            object.__setattr__(self, "names", ("",) * len(self.items))

    @property
    def entries(self) -> list[tuple[str, Value]]:
        """Each name with its item as a value of its own."""
        values = self.items if self.is_list else [scalar(item) for item in self.items]
        return list(zip(self.names, values, strict=True))

    @property
    def known(self) -> tuple[Any, ...]:
        """The items, provided that their positions are known."""
        return self.items if self.is_list else tuple(map(understood, self.items))

    @property
    def terms(self) -> tuple[Term, ...]:
        if self.is_list or not all(isinstance(item, Term) for item in self.known):
            raise Unknown("text or a list stands where numbers belong")
        return self.items


@dataclass
class Application:
    """What is noted while the model's function is applied to symbols."""

    decisive: set[Term] = field(default_factory=set)  # constants that chose a branch, an index or a length
    unpacked: dict[int, tuple[int, str]] = field(default_factory=dict)  # by state: the shortest vector, and the name
    has_memory: bool = False  # whether it changed a variable outside itself

    def note_unpacking(self, name: str, value: Vector) -> None:
        """Note the names that `S <- y[1]` or `S <- y[1:2]` gives to states."""
        length = len(value.items)
        for n, item in enumerate(value.items, start=1):
            if isinstance(item, Term) and item.kind == "state":
                naming = length, name if length == 1 else f"{name}_{n}"
                self.unpacked[int(item.text)] = min(
                    self.unpacked.get(int(item.text), naming), naming, key=lambda n: n[0]
                )


class Generator(partial[Any]):
    """What odin() returns: a function that makes a model, and that is also its own entry `new`."""


Arguments = Sequence[tuple[str, "Value"]]
Value = Vector | Unknown | Callable[[Arguments], "Value"]

APPLICATION: ContextVar[Application | None] = ContextVar("application", default=None)
NULL = Vector()


def understood(value: Any) -> Any:
    if isinstance(value, Unknown):
        raise value.with_traceback(None)
    return value


def vector(value: Value) -> Vector:
    if not isinstance(understood(value), Vector):
        raise Unknown("a function stands where a value belongs")
    return understood(value)


def scalar(item: Term | str | Unknown) -> Any:
    return item if isinstance(item, Unknown) else Vector((item,))


def single(value: Value) -> Any:
    """Take the only item of a vector."""
    if len(vector(value).known) != 1:
        raise Unknown(f"one value is needed here, and there are {len(vector(value).items)}")
    return vector(value).items[0]


def listed(entries: Iterable[tuple[str, Value]]) -> Vector:
    pairs = list(entries)
    return Vector(tuple(value for _, value in pairs), tuple(name for name, _ in pairs), is_list=True)


def number(value: float) -> Term:
    return Term("number", text=f"{value:.15g}", value=value)


def truth(is_true: bool) -> Term:
    return applied("true" if is_true else "false")


def free(name: str, line: int = 0, is_numbered: bool = False) -> Vector:
    """Make a parameter without a value."""
    return Vector((Term("named", text=name, line=line, is_numbered=is_numbered),), is_open=True)


def applied(kind: str, *parts: Term) -> Term:
    """Apply an operation to terms, and work out its value if they are constants."""
    if kind in ("times", "divide") and parts and parts[0].kind == "minus" and len(parts[0].parts) == 1:
        return applied("minus", applied(kind, *parts[0].parts, *parts[1:]))  # -a*b, and not (-a)*b
    if kind == "divide" and parts[1].value == math.inf and parts[0].value != math.inf:
        return applied("times", parts[0], number(0))  # as a rate is whose period is Inf
    if any(part.value is None for part in parts):
        return Term(kind, parts)
    function = _NUMERIC.get(kind) or getattr(math, kind, None) or getattr(operator, kind)
    try:
        return Term(kind, parts, value=float(function(*(part.value for part in parts))))
    except (ArithmeticError, ValueError):
        return Term(kind, parts)


def elementwise(function: Callable[..., Term], *operands: Value) -> Vector:
    """Apply a function to the terms of vectors, recycling the shorter ones as R does."""
    vectors = list(map(vector, operands))
    longest = max(vectors, key=lambda each: (len(each.terms), any(each.names)))
    if any(not each.items or len(longest.items) % len(each.items) for each in vectors):
        raise Unknown("the lengths of these vectors do not fit, or one is NULL")
    items = [function(*(each.items[n % len(each.items)] for each in vectors)) for n in range(len(longest.items))]
    return Vector(tuple(items), longest.names, rows=max(each.rows for each in vectors))


def decided(term: Term | str) -> float:
    """Take the value of a constant on which the form of the model rests, so that it cannot stay a parameter."""
    if isinstance(term, str) or term.value is None or not math.isfinite(term.value):
        raise Unknown("an index, a length or a choice is not a constant")
    if application := APPLICATION.get():
        application.decisive.add(term)
    return term.value


def count(value: Value) -> int:
    """Take a length. One past the limit is as good as any larger."""
    return min(int(decided(single(value))), LONGEST + 1)


def labelled(value: Value, name: str, line: int) -> Value:
    """Give a formula the name that the script gives it, or number the constants of a longer vector."""
    if not isinstance(value, Vector) or value.is_list:
        return value
    items = list(value.items)
    for position, (item, own_name) in enumerate(zip(value.items, value.names, strict=True)):
        if not isinstance(item, Term) or item.kind in ("state", "time", *CONDITIONS):
            continue
        has_name = item.kind == "named" and not item.is_numbered
        if len(items) == 1:
            is_new, label = not has_name or item.text not in (name, own_name), name
        else:
            is_new, label = (
                not has_name and item.value is not None and (own_name != "" or item.kind != "named"),
                own_name,
            )
        if is_new:
            parts = item.parts if item.is_numbered else (item,)
            text, is_local = label or f"{name}_{position + 1}", APPLICATION.get() is not None
            items[position] = Term("named", parts, text, item.value, line, is_local, is_numbered=not label)
    return replace(value, items=tuple(items))


def merged(test: Term | Unknown, yes: Value, no: Value, line: int) -> Value:
    """Join what the two branches of an `if` give."""
    if yes is no:
        return yes
    try:
        first, second = vector(yes), vector(no)
        understood(test)
        if len(first.items) != len(second.items) or first.is_list != second.is_list or first.rows != second.rows:
            raise Unknown("the branches of this choice give values of different shapes")
        pairs = zip(first.items, second.items, strict=True)
        if first.names != second.names:
            # Derivatives can lose their names. A parameter that did would be looked for elsewhere.
            if len(first.items) > 1 and all(term.value is not None for term in first.terms + second.terms):
                raise Unknown("the branches of this choice give different names")
            first, second = replace(first, names=()), replace(second, names=())
        if first.is_list:
            return replace(first, items=tuple(merged(test, a, b, line) for a, b in pairs))
        return elementwise(lambda a, b: a if a is b else applied("piecewise", a, understood(test), b), first, second)
    except Unknown as unknown:
        return Unknown(unknown.reason, unknown.line or line)


Indices = Sequence[Vector | None]  # None takes a whole row or column


def subset(whole: Vector, indices: Indices, bracket: str) -> Value:
    """Take `whole[...]`, `whole[[...]]` or `whole$name`."""
    first = indices[0].known[0] if indices and indices[0] and len(indices[0].items) == 1 else None
    if whole.is_open and isinstance(first, str) and first not in whole.names:
        return free(first)
    if whole.is_open and whole.items and isinstance(first, Term):
        name = whole.known[-1].text if not whole.is_list and isinstance(whole.known[-1], Term) else "parms"
        return free(f"{name}_{decided(first):g}", is_numbered=True)
    if bracket == "$" and first not in whole.names:
        longer = [value for name, value in whole.entries if name.startswith(str(first))]
        return longer[0] if len(longer) == 1 else NULL
    positions, rows = _positions(whole, indices)
    if any(position >= len(whole.items) for position in positions):
        raise Unknown(f"there is no entry {first}" if isinstance(first, str) else "an index is out of range")
    if bracket == "[":
        items, names = (tuple(row[position] for position in positions) for row in (whole.items, whole.names))
        return Vector(items, names, whole.is_list, rows)
    if len(positions) != 1:
        raise Unknown("[[ ]] takes one entry")
    return whole.entries[positions[0]][1]


def with_subset(whole: Vector, indices: Indices, bracket: str, new: Value) -> Vector:
    """Replace or add entries, as `whole[...] <- new` does."""
    mask = indices[0] if len(indices) == 1 else None
    if mask and mask.items and _is_logical(mask) and any(test.value is None for test in mask.terms):
        if isinstance(new, Vector) and len(new.items) > 1:
            raise Unknown("several values are assigned where a condition holds")
        return elementwise(lambda old, test, given: applied("piecewise", given, test, old), whole, mask, new)
    positions, _ = _positions(whole, indices)
    if bracket == "$" or (isinstance(new, Vector) and new.is_list):
        whole = Vector(tuple(value for _, value in whole.entries), whole.names, True, is_open=whole.is_open)
    if isinstance(new, Vector) and not (whole.is_list and bracket != "["):
        given = [value for _, value in new.entries] if whole.is_list else list(new.known)
    else:
        given = [new]
    if new == NULL or not given or len(positions) % len(given):
        raise Unknown("entries are removed, or the number of values does not fit")
    padding = max(positions, default=0) + 1 - len(whole.items)
    items, names = [*whole.items, *[Unknown("an entry has no value")] * padding], [*whole.names, *[""] * padding]
    for n, position in enumerate(positions):
        items[position] = given[n % len(given)]
        if mask and isinstance(mask.items[0], str):
            names[position] = mask.items[n]
    return replace(whole, items=tuple(items), names=tuple(names))


def _positions(whole: Vector, indices: Indices) -> tuple[list[int], int]:
    """Find the positions, counting from 0, and the number of rows if they form a matrix."""
    if len(indices) < 2:
        index = indices[0] if indices else None
        positions = _along(index, whole.names)
        if not (index and index.items and isinstance(index.items[0], str)):
            _ = replace(whole, items=whole.items[: _reach(index, positions)]).known
        return positions, 0 if index else whole.rows
    if len(indices) > 2 or not whole.rows:
        raise Unknown("only a matrix can have two indices")
    columns = len(whole.known) // whole.rows
    down, across = _along(indices[0], [""] * whole.rows), _along(indices[1], [""] * columns)
    if max(down, default=0) >= whole.rows or max(across, default=0) >= columns:
        raise Unknown("an index is out of range")
    positions = [row + whole.rows * column for column in across for row in down]
    return positions, len(down) if len(down) > 1 and len(across) > 1 else 0


def _reach(index: Vector | None, positions: list[int]) -> int | None:
    """Count the leading items that must be known, for these positions to be right."""
    is_plain = index and not _is_logical(index) and all(decided(item) > 0 for item in index.items)
    return max(positions, default=0) if is_plain else None


def _along(index: Vector | None, names: Sequence[str]) -> list[int]:
    """Find the positions that an index picks. A new name comes after the end."""
    everything = range(len(names))
    if index is None:
        return list(everything)
    if index.rows == len(index.known) / 2:
        raise Unknown("a matrix serves as an index")
    if all(isinstance(item, str) for item in index.items):
        longer = [*names, *(name for name in dict.fromkeys(index.items) if name not in names)]
        return [longer.index(name) for name in index.items]
    numbers = [int(decided(item)) for item in index.terms]
    if _is_logical(index):
        return [n for n in range(max(len(names), len(numbers))) if numbers[n % len(numbers)]]
    if max(numbers) > LONGEST or min(numbers) < 0 < max(numbers):
        raise Unknown("an index is out of range")
    if min(numbers) < 0:
        return [n for n in everything if -(n + 1) not in numbers]
    return [n - 1 for n in numbers if n]


def _is_logical(index: Vector) -> bool:
    return all(isinstance(item, Term) and item.kind in CONDITIONS for item in index.items)
