"""A model file as a tree of entries that know their lines, and the text, lists and mappings that are taken from it.

No value is given a type, so `on` and `2e-2` stay text.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from epiaudit import limits
from epiaudit.errors import InputError, at, place, unknown
from epiaudit.formats.latex.formula import is_latex, name_from_latex
from epiaudit.model.grammar import decimal_comma
from epiaudit.model.notation import GREEK, name_of, state_of

_SHIELD = "\u200b"  # in front of a value, this invisible character keeps YAML from reading [ or - as its own syntax
_FREE_TEXT = ("name", "source", "time_unit", "meaning", "unit")
_LISTS = ("infected", "tallies", "controls", "range", "parameters", "assume", "claims", "steps", "only")
_LINE = re.compile(r"""( *)("(?:[^"\\]|\\.)*"|'[^']*'|[^\s:=#,{\[-][^:=#,]*+) *([:=]) *(.*)""")
_NEEDS_QUOTES = re.compile(r"""(?!['"{&*])[^#]*: |[%@`]|"[^"\\]*" +\w""")
_NEEDS_SHIELD = re.compile(r"- |\[|\{[^-+*/:=,}]*+[-+*/][^:=,}]*+\}")
_CONTROL = re.compile("[\0-\x08\x0b\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
# In double quotes, YAML would read the start of \nu or \frac as an escape, and leave u or rac.
_COMMANDS = "|".join(sorted(set(GREEK.values()))) + "|[dt]?frac|times|left|right|text(rm|it)?|exp|tanh?|tilde|bar|rm"
_LATEX_COMMAND = re.compile(rf"(?<!\\)\\(?:{_COMMANDS})(?![a-z])")
_ADVICE = " Check the indentation and the brackets, and put quotes around text that holds a colon."


class Entry(NamedTuple):
    """A piece of a model file: text, a list, or a mapping kept as its (key, value) pairs."""

    content: str | list[Entry] | tuple[tuple[Entry, Entry], ...]
    line: int | None = None
    dashed: bool = False  # whether it is a list with a dash before each item, which may be meant as a minus sign
    file: str = ""  # if it comes from another file than the model's own

    def place(self, what: str) -> str:
        return place(self.line, what, self.file)

    def holding(self, content: str | list[Entry] | tuple[tuple[Entry, Entry], ...]) -> Entry:
        """Return other content at the same place."""
        return Entry(content, self.line, self.dashed, self.file)


class _Pairs(list[tuple[str, Any]]):
    """The members of a JSON object."""


def entry_of(data: Any, depth: int = 0) -> Entry:
    """Build the tree of plain Python dictionaries, lists and text."""
    if depth > limits.YAML_NESTING:
        raise InputError(f"the data is nested deeper than the limit of {limits.YAML_NESTING}.")
    if isinstance(data, dict | _Pairs):
        pairs = data.items() if isinstance(data, dict) else data
        return Entry(tuple((entry_of(key), entry_of(value, depth + 1)) for key, value in pairs))
    if isinstance(data, list | tuple):
        return Entry([entry_of(item, depth + 1) for item in data])
    text = json.dumps(data) if data is None or isinstance(data, bool) else str(data)
    if _CONTROL.search(text):
        raise InputError(f"{text[:80]!r} holds a control character. In JSON, write each backslash twice.")
    return Entry(text.strip())


def yaml_tree(text: str) -> Entry:
    """Return the tree of a YAML text: as it stands if it is valid, and otherwise read forgivingly."""
    return next(yaml_trees(text))


def yaml_trees(text: str) -> Iterator[Entry]:
    """Yield the tree of the text as JSON, as YAML, and as tidied YAML. At least one comes, or an error."""
    if bad := _CONTROL.search(text):
        line = text.count("\n", 0, bad.start()) + 1
        raise InputError("this holds a control character, so it is not a text file.", line)
    for line_break in "\x0c\x85\u2028\u2029":
        text = text.replace(line_break, " ")
    text = re.sub(r'"[^"\n]*"', _with_backslashes_kept, text)
    text = re.sub("(?m)^```.*", "", text)  # a fence, pasted along with the model
    data = strict = None
    with suppress(ValueError, RecursionError):  # numbers stay text, and a key that is given twice stays twice
        data = json.loads(text, parse_float=str, parse_int=str, object_pairs_hook=_Pairs)
    if data:
        yield entry_of(data)  # if this is refused, the same tree from YAML knows the line
    with suppress(InputError):
        strict = _parsed(text.expandtabs(4))
    if strict:
        yield strict
    if data:
        return
    try:
        forgiving = _forgiving(text)
    except InputError:
        if strict:
            return
        raise
    if forgiving != strict:
        yield forgiving


def _with_backslashes_kept(quoted: re.Match[str]) -> str:
    return quoted[0].replace("\\", "\\\\") if _LATEX_COMMAND.search(quoted[0]) else quoted[0]


def _forgiving(text: str) -> Entry:
    try:
        return _parsed(_tidied(text.expandtabs(4)))
    except InputError:
        if re.search("(?m)^ *\t", text):
            for width in (2, 8):  # among spaces, a tab has the editor's width
                with suppress(InputError):
                    return _parsed(_tidied(text.expandtabs(width)))
        raise


def _parsed(text: str) -> Entry:
    try:
        stream = iter(YAML(typ="safe").parse(text))
        nodes = (events.ScalarEvent, events.CollectionStartEvent, events.AliasEvent)
        documents = [_Builder(stream).entry(event, 0) for event in stream if isinstance(event, nodes)]
    except MarkedYAMLError as error:
        mark = error.problem_mark
        if error.context_mark and re.search("flow|simple key|quoted", str(error.context)):
            mark = error.context_mark  # where something was left open, which the parser notices only further down
        problem = "a bracket or a comma is missing" if "flow" in str(error.context) else error.problem
        raise InputError(f"this is not valid YAML: {problem}.{_ADVICE}", mark.line + 1) from None
    except YAMLError as error:
        raise InputError(f"this is not valid YAML: {error}") from None
    documents = [document for document in documents if document.content]
    if not documents:
        raise InputError("the file is empty.")
    if len(documents) > 1:
        raise InputError("a second YAML document starts here. Keep one model to a file.", documents[1].place(""))
    return documents[0]


def _tidied(text: str) -> str:
    """Return the text, with what people type but YAML refuses put right. Line numbers do not change."""
    lines = []
    text_indent = None  # of the key whose free text may go on below it
    for raw in text.split("\n"):
        line = re.sub("[\u00a0\u2000-\u200a\u202f\u3000]", " ", raw).rstrip()
        indent = len(line) - len(line.lstrip())
        if text_indent is not None and (indent > text_indent or not line):
            lines.append(line)
            continue
        text_indent = None
        if parts := _LINE.fullmatch(line):
            margin, key, value = parts[1], parts[2].rstrip(), parts[4]
            if value.startswith(("|", ">")) or (key in _FREE_TEXT and value):
                text_indent = indent
            line = f"{margin}{key}: {_tidied_value(key, value)}"
        lines.append(line)
    return "\n".join(lines)


def _tidied_value(key: str, value: str) -> str:
    if value.startswith(("“", "‘")) and value.endswith(("”", "’")):
        value = _quoted(value[1:-1])
    if key in _FREE_TEXT and _NEEDS_QUOTES.match(value):
        return _quoted(value)
    if _NEEDS_SHIELD.match(value) and key not in _LISTS and not _is_list(value):
        return _SHIELD + value
    if value.startswith("{") and "'" not in value:
        return re.sub(r"(?<=[{,])( *[^\W\d]\w*) *[:=](?=\S)", r"\1: ", value)  # {a:1, b=2} lacks its spaces
    return value


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _is_list(value: str) -> bool:
    """Tell whether square brackets open a list of several items, and not a formula."""
    return value.startswith("[") and "," in re.sub(r"\([^()]*\)|#.*", "", value)


class _Builder:
    """Builds the tree of one document from the parser's events, within the limits."""

    def __init__(self, stream: Iterator[Any]) -> None:
        self.stream = stream
        self.anchors: dict[str, Entry] = {}
        self.aliases = 0

    def entry(self, event: Any, depth: int) -> Entry:
        line = event.start_mark.line + 1
        if isinstance(event, events.AliasEvent):
            self.aliases += 1
            if self.aliases > limits.YAML_ALIASES:
                raise InputError(f"there are more than the limit of {limits.YAML_ALIASES} YAML aliases.", line)
            if event.anchor not in self.anchors:
                raise InputError(f"the alias *{event.anchor} has no anchor before it.", line)
            return self.anchors[event.anchor]
        if depth > limits.YAML_NESTING:
            raise InputError(f"the YAML is nested deeper than the limit of {limits.YAML_NESTING}.", line)
        if event.tag and str(event.tag).rpartition(":")[2].lstrip("!") not in ("str", "int", "float", "map", "seq"):
            raise InputError(f"a model file has no use for the YAML tag {event.tag}.", line)
        if isinstance(event, events.ScalarEvent):
            # Inside double quotes, the \b of \beta is a control character.
            if _CONTROL.search(event.value):
                raise InputError("a backslash in double quotes gives a control character. Use 'single' ones.", line)
            entry = Entry(event.value.removeprefix(_SHIELD).strip(), line)
        else:
            items = []
            while not isinstance(inner := next(self.stream), events.CollectionEndEvent):
                items.append(self.entry(inner, depth + 1))
            if isinstance(event, events.SequenceStartEvent):
                entry = Entry(items, line, dashed=not event.flow_style)
            else:
                entry = Entry(tuple(zip(items[0::2], items[1::2], strict=True)), line)
        if event.anchor:
            self.anchors[event.anchor] = entry
        return entry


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
