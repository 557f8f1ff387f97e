"""Taking text, lists and mappings from a model file's tree, with errors that name the line."""

import re
from collections.abc import Callable, Collection

from epiaudit.errors import InputError, at, unknown
from epiaudit.formats.latex.formula import is_latex, name_from_latex
from epiaudit.formats.yaml_tree import Entry
from epiaudit.model.grammar import decimal_comma
from epiaudit.model.notation import name_of, state_of

BLANK = Entry("")
_NOTHING = ("", "~", "null")


def is_blank(entry: Entry) -> bool:
    return entry.content in _NOTHING


def has_open_bracket(entry: Entry) -> bool:
    """Tell whether a text lacks a closing bracket, as when YAML has cut `f(a, b)` at its comma."""
    return isinstance(entry.content, str) and entry.content.count("(") > entry.content.count(")")


def text_of(entry: Entry) -> str:
    """Return the entry's text. A single item in square brackets is a bracketed formula that YAML took for a list."""
    if entry.dashed:
        raise InputError(
            "a line that starts with '- ' is ambiguous: YAML takes it for a list. Start on the line above."
        )
    if isinstance(entry.content, list) and len(entry.content) == 1 and isinstance(entry.content[0].content, str):
        return f"[{entry.content[0].content}]"
    if not isinstance(entry.content, str):
        raise InputError("expected a formula, a number or text here, not a list or a mapping.")
    return entry.content


def key_name(key: str) -> str:
    """Return the name that a key stands for, in plain characters or in LaTeX."""
    return name_of(name_from_latex(key) if is_latex(key) else key)


def key_state(key: str) -> str:
    """Return the state whose equation has this key."""
    return state_of(name_from_latex(key) if is_latex(key) else key)


def items_of(entry: Entry) -> list[Entry]:
    """Return the items of a list, which may also be typed as `I` or `E, I`."""
    if isinstance(entry.content, tuple):
        raise InputError("expected a list here, such as [E, I].")
    if isinstance(entry.content, list):
        return entry.content
    if is_blank(entry):
        return []
    return [Entry(item, entry.line) for item in re.findall(r"[^\s,;]+", entry.content)]


def mapping_of(entry: Entry, what: str, key_of: Callable[[str], str]) -> dict[str, Entry]:
    """Return a mapping by its normalised keys, none given twice. A list of one-entry mappings counts as a mapping."""
    mapping: dict[str, Entry] = {}
    inherited: dict[str, Entry] = {}
    previous = BLANK
    for key, value in _pairs(entry, what):
        with at(key.place(what)):
            text = text_of(key)
            if text == "<<" and isinstance(value.content, tuple):
                if any(inner.content == "<<" for inner, _ in value.content):
                    raise InputError("a YAML merge may not hold another merge.")
                inherited = {key_of(text_of(inner)): item for inner, item in value.content} | inherited
                continue
            if is_blank(value):
                _refuse_cut_value(previous, text)
            name = key_of(text)
            if name in mapping:
                first = f" (first on line {mapping[name].line})" if key.line else ""
                raise InputError(f"'{name}' is given twice{first}. Keep one.")
        mapping[name] = value if value.line == key.line else value._replace(line=key.line)
        previous = value
    return inherited | mapping


def _refuse_cut_value(value: Entry, next_key: str) -> None:
    """Inside braces YAML cuts 0,5 or f(a, b) at the comma, and takes the rest for a key without a value."""
    if isinstance(value.content, str) and value.content[-1:].isdigit() and next_key[:1].isdigit():
        raise decimal_comma(f"{value.content},{next_key}")
    if has_open_bracket(value):
        raise InputError(f"inside braces a comma ends the formula '{value.content}'. Put quotes around it.")


def fields_of(entry: Entry, what: str, keys: Collection[str]) -> dict[str, Entry]:
    """Return a mapping whose keys come from a fixed list."""

    def key_of(text: str) -> str:
        key = re.sub("[ -]", "_", text.lower())
        if key not in keys:
            raise unknown("key", text, keys)
        return key

    return mapping_of(entry, what, key_of)


def _pairs(entry: Entry, what: str) -> list[tuple[Entry, Entry]]:
    if isinstance(entry.content, tuple):
        return list(entry.content)
    if isinstance(entry.content, list):
        pairs: list[tuple[Entry, Entry]] = []
        for item in entry.content:
            if isinstance(item.content, tuple):
                pairs += item.content
            else:
                pairs.append(_pair(item))
        return pairs
    lines = entry.content.split("\n")
    if len(lines) > 1 and all(line.count("=") == 1 for line in lines):  # a block of text, after |
        return [_pair(Entry(line, entry.line and entry.line + n)) for n, line in enumerate(lines, start=1)]
    if is_blank(entry):
        return []
    raise InputError("expected entries of the form 'name: value', one to a line.", entry.place(what))


def _pair(item: Entry) -> tuple[Entry, Entry]:
    """Return the two sides of an item such as `dS/dt = -k*S`. A name alone has no value."""
    if not isinstance(item.content, str):
        return item, Entry("", item.line)
    key, _, value = item.content.partition("=")
    return item.holding(key.strip()), item.holding(value.strip())
