"""Taking and replacing the entries of vectors, lists and matrices, by R's rules."""

from collections.abc import Sequence
from dataclasses import replace

from epiaudit.formats.formula_text import CONDITIONS
from epiaudit.formats.r.values import LONGEST, NULL, Term, Unknown, Value, Vector, applied, decided, elementwise, free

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
