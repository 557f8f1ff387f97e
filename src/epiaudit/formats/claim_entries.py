"""The keys `notation`, `assume` and `claims` of a model file, as plain data. What they mean is left to `claims`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from epiaudit import limits
from epiaudit.errors import InputError, at, place
from epiaudit.files import decoded, file_beside, protect, read_bytes
from epiaudit.formats.entries import BLANK, Entry, has_open_bracket, is_blank, mapping_of, text_of, yaml_tree
from epiaudit.formats.latex.formula import plain_from_latex
from epiaudit.model.model import Model, Written
from epiaudit.model.notation import name_of


def with_claims(model: Model, fields: Mapping[str, Entry], folder: Path | None) -> Model:
    """Return the model with the paper's notation, assumptions and claims. Its variants share the first two."""
    notation = {}
    for name, entry in mapping_of(_rejoined(fields.get("notation", BLANK)), "notation", name_of).items():
        where = entry.place(f"notation {name}")
        with at(where):
            notation[name] = Written(_plain(entry), where)
    assume = _assumptions(_rejoined(fields.get("assume", BLANK)))
    names = {*model.names, *notation}
    notation = {name: _without_latex(written, names, model) for name, written in notation.items()}
    assume = tuple(_without_latex(written, names, model) for written in assume)
    claims = _claims(fields.get("claims", BLANK), folder)
    variants = {name: replace(each, notation=notation, assume=assume) for name, each in model.variants.items()}
    return replace(model, notation=notation, assume=assume, claims=claims, variants=variants)


def _without_latex(written: Written, names: set[str], model: Model) -> Written:
    """Rewrite an entry in the plain syntax, since the model itself reads its assumptions and their notation."""
    if not isinstance(written.content, str):
        return written
    with at(written.place):
        return replace(written, content=plain_from_latex(written.content, names, model.states))


def _assumptions(entry: Entry) -> tuple[Written, ...]:
    if is_blank(entry):
        return ()
    items = entry.content if isinstance(entry.content, list) else [entry]
    assumptions = []
    for item in items:
        with at(item.place("assume")):
            assumptions.append(Written(text_of(item), item.place("assume")))
    return tuple(assumptions)


class _ClaimsBeside(Sequence[Written]):
    """The claims in a file of their own, read on first use, since most work on a model needs none of them."""

    def __init__(self, entry: Entry, folder: Path | None) -> None:
        self._entry, self._folder = entry, folder and folder.resolve()
        if folder:
            protect(folder / text_of(entry))

    @cached_property
    def _claims(self) -> tuple[Written, ...]:
        return _listed(_claims_file(self._entry, self._folder), f"{self._entry.content},")

    def __getitem__(self, index: Any) -> Any:
        return self._claims[index]

    def __len__(self) -> int:
        return len(self._claims)


def _claims(entry: Entry, folder: Path | None) -> Sequence[Written]:
    if is_blank(entry):
        return ()
    if isinstance(entry.content, str):
        return _ClaimsBeside(entry, folder)
    return _listed(entry, file="")


def _listed(entry: Entry, file: str) -> tuple[Written, ...]:
    if not isinstance(entry.content, list):
        raise InputError("expected a list, with a dash before each claim.", place(entry.line, "claims", file))
    if len(entry.content) > limits.CLAIMS:
        raise InputError(f"there are more than the limit of {limits.CLAIMS}.", place(entry.line, "claims", file))
    claims = []
    for item in entry.content:
        where = place(item.line, file=file)
        with at(where):
            claims.append(Written(_plain(item), where))
    return tuple(claims)


def _claims_file(entry: Entry, folder: Path | None) -> Entry:
    name = text_of(entry)
    with at(entry.place("claims")):
        content = read_bytes(file_beside(name, folder), limits.YAML_BYTES)
    with at(name):
        tree = yaml_tree(decoded(content))
    if isinstance(tree.content, tuple) and len(tree.content) == 1:
        key, claims = tree.content[0]
        if key.content == "claims":
            return claims
    return tree


def _plain(entry: Entry) -> Any:
    """Return the entry as plain text, lists and dictionaries."""
    content = _rejoined(entry).content
    if isinstance(content, str):
        return content
    if isinstance(content, list):
        return [_plain(item) for item in content]
    mapping = {}
    for key, value in content:
        name = text_of(key)
        if name in mapping:
            raise InputError(f"'{name}' is given twice in one claim. Keep one.")
        mapping[name] = _plain(value)
    return mapping


def _rejoined(entry: Entry) -> Entry:
    """Inside braces or brackets YAML cuts `elasticity(R0, beta)` at its comma. Put the pieces together again."""
    if isinstance(entry.content, list):
        items: list[Entry] = []
        for item in entry.content:
            if items and has_open_bracket(items[-1]) and isinstance(item.content, str):
                items[-1] = Entry(f"{items[-1].content}, {item.content}", items[-1].line)
            else:
                items.append(item)
        return entry.holding(items)
    if isinstance(entry.content, tuple):
        keys: list[Entry] = []
        values: list[Entry] = []
        for key, value in entry.content:
            if values and has_open_bracket(values[-1]) and value.content == "":
                values[-1] = Entry(f"{values[-1].content}, {key.content}", values[-1].line)
            else:
                keys.append(key)
                values.append(value)
        return entry.holding(tuple(zip(keys, values, strict=True)))
    return entry
