"""One claim of a model file, read and checked for sense before any work is done."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, cast

from epiaudit.claims.labels import Labels, checked_labels
from epiaudit.claims.numbers import printed_number
from epiaudit.claims.quantities import QUANTITIES
from epiaudit.claims.statements import Comparison, Statement, atoms, read_statement
from epiaudit.claims.terms import Table, Term, call_of, name_in, read_table, read_term, terms_in
from epiaudit.errors import InputError, at, require_known
from epiaudit.model.constants import constant
from epiaudit.model.model import Model

_FORMS = ("printed", "value", "then", "missing")
KEYS = (
    *("id", "where", "says", "of", *_FORMS, "if"),
    *("values", "vary", "at", "only", "variant", "try", "steps", "corrected", "allowance"),
    *Labels.__annotations__,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Entry:
    """The keys of a claim. `values` is None where it speaks of all parameters, and `steps` where it lists none."""

    id: str
    place: str
    where: str = ""
    says: str = ""
    of: Table | None = None
    printed: Table | None = None
    value: dict[str, str] | None = None  # the digits by state, or under "" for a single number
    hypothesis: Statement | None = None
    conclusion: Statement | None = None
    possible: bool = False  # whether one example is all that the conclusion claims
    missing: str = ""
    variant: str | None = None
    only: tuple[str, ...] = ()
    values: Mapping[str, str] | None = None
    vary: tuple[str, ...] = ()
    at: Table | None = None
    tries: tuple[Mapping[str, str], ...] = ()
    steps: tuple[str, ...] | None = None
    corrected: Term | None = None
    allowance: float = 0
    labels: Labels = field(default_factory=lambda: Labels())

    @property
    def quantity(self) -> str | None:
        """The name of the quantity under `of`, if that is one and nothing more."""
        call = call_of(self.of)
        return call.name if call else None

    @property
    def argument(self) -> str | None:
        """That quantity's first argument, such as the state in R0(STATE)."""
        call = call_of(self.of)
        return call.texts[0] if call and call.arguments else None

    @property
    def is_at_values(self) -> bool:
        """Whether the claim is about given values, and not about all parameters."""
        return self.values is not None or self.value is not None

    def is_on_model_of(self, other: Entry) -> bool:
        return (self.variant, self.only) == (other.variant, other.only)

    def terms(self) -> list[Term]:
        """Every formula in the claim."""
        tables = [table for table in (self.of, self.printed, self.at, self.corrected) if table is not None]
        statements = [statement for statement in (self.hypothesis, self.conclusion) if statement is not None]
        for statement in statements:
            for atom in atoms(statement):
                if isinstance(atom, Comparison):
                    tables += [atom.left, atom.right]
        return list(terms_in(tables))


def read_entry(content: Any, number: int, place: str, model: Model, notation: Collection[str]) -> Entry:
    """Read the claim at this place in the file. An error names its id, its line and the cure."""
    if not isinstance(content, dict):
        raise InputError(f"{place}: write a claim as keys and values, as in {{of: R0, printed: beta/gamma}}.")
    name = content.get("id") or f"claim-{number}"
    place = ", ".join(filter(None, [place, f"claim {str(name)[:80]}"]))
    with at(place):
        if not isinstance(name, str) or not re.fullmatch(r"[^/\x00-\x1f]{1,200}", name):
            raise InputError("an id is one short line of text without a slash.")
        _require_one_form(content)
        if "variant" in content:
            model = model.variant(_text(content["variant"]))
        fields: dict[str, Any] = {}
        for key in content:
            if key != "id" and key not in Labels.__annotations__:
                with at(key):
                    fields |= _field(key, content[key], model, notation)
        entry = Entry(id=name, place=place, labels=_labels(content), **fields)
        _require_values_for_solutions(entry)
        return entry


def _require_one_form(content: dict[str, Any]) -> None:
    for key, entry in content.items():
        if key not in KEYS and entry == "":
            raise InputError(f"'{key[:80]}' is not a key. Between braces, put quotes round a text that has a comma.")
    require_known("key", content, KEYS)
    forms = [key for key in _FORMS if key in content]
    if len(forms) != 1:
        found = f"it has both {forms[0]} and {forms[1]}" if forms else "it says nothing to check"
        raise InputError(f"{found}. Give one of: of and printed, of and value, then, or missing.")
    if "of" not in content and forms[0] in ("printed", "value"):
        raise InputError(f"say what the {forms[0]} side is of, as in of: R0.")
    if "of" in content and forms[0] == "then":
        raise InputError("of goes with printed or value. Write the quantity into the statement under then.")
    if "if" in content and forms[0] == "value":
        raise InputError("a number has no hypothesis. Give its point under values.")
    if "vary" in content and "values" not in content:
        raise InputError("vary frees parameters that values would fix. Add values: file.")


def _field(key: str, content: Any, model: Model, notation: Collection[str]) -> dict[str, Any]:
    """The fields of `Entry` that one key sets."""
    if content == "" and key not in ("where", "says"):
        raise InputError("this is empty.")
    match key:
        case "of" | "printed":
            return {key: read_table(content, model, notation)}
        case "corrected":
            return {key: read_term(_text(content), model, notation)}
        case "value":
            return {key: _digits(content, model)}
        case "if":
            return {"hypothesis": read_statement(_text(content), model, notation)}
        case "then":
            example = re.fullmatch(r"possible ?\((.*)\)", _text(content).strip(), re.DOTALL)
            conclusion = read_statement(example[1] if example else content, model, notation)
            return {"conclusion": conclusion, "possible": bool(example)}
        case "values":
            return {key: {} if content == "file" else _values(content, model, ())}
        case "try":
            points = content if isinstance(content, list) else [content]
            return {"tries": tuple(_values(point, model, notation) for point in points)}
        case "only":
            return {key: _names(content, model, "state", model.states)}
        case "vary":
            return {key: _names(content, model, "parameter", model.parameters)}
        case "steps":
            return {key: () if content in ("none", ["none"]) else tuple(_list(content))}
        case "at":
            return {key: _place(content, model, notation)}
        case "allowance":
            return {key: abs(float(constant(_text(content)).expression))}
    return {key: _text(content)}


def _digits(content: Any, model: Model) -> dict[str, str]:
    """The printed digits by state, or under "" for a single number."""
    if not isinstance(content, dict):
        content = {"": content}
    digits = {}
    for written, number in content.items():
        name = name_in(model, written) if written else ""
        digits[name] = printed_number(_text(number))
    return digits


def _names(content: Any, model: Model, kind: str, known: Collection[str]) -> tuple[str, ...]:
    names = tuple(name_in(model, name) for name in _list(content))
    require_known(kind, names, known)
    return names


def _values(content: Any, model: Model, notation: Collection[str]) -> dict[str, str]:
    if not isinstance(content, dict):
        raise InputError("give values by name, as in {beta: 0.3}. For the file's own, write values: file.")
    values = {name_in(model, name): _text(value) for name, value in content.items()}
    model.with_values({name: value for name, value in values.items() if name not in notation})
    return values


def _place(content: Any, model: Model, notation: Collection[str]) -> Table:
    if isinstance(content, str):
        content = content.replace("disease-free", "disease_free")
    place = read_table(content, model, notation)
    if isinstance(place, dict):
        require_known("name", place, [*model.states, *model.parameters, *notation, "t"])
        return place
    call = call_of(place)
    if call and (call.name == "critical" or (call.name in ("disease_free", "endemic") and not call.arguments)):
        return place
    raise InputError("write disease_free, endemic, critical(PARAMETER), or formulas by name, as in {I: 0}.")


def _labels(content: dict[str, Any]) -> Labels:
    labels: dict[str, Any] = {}
    for key in Labels.__annotations__:
        if key in content:
            with at(key):
                labels[key] = _text(content[key])
    if "copy_damage" in labels:
        answer = labels["copy_damage"].lower()
        require_known("copy_damage", [answer], ("true", "false", "yes", "no"))
        labels["copy_damage"] = answer in ("true", "yes")
    return checked_labels(cast(Labels, labels))


def _require_values_for_solutions(entry: Entry) -> None:
    if entry.is_at_values:
        return
    for term in entry.terms():
        for name in {call.name for call in term.calls.values()}:
            if QUANTITIES[name].of_one_solution:
                raise InputError(f"{name}() follows one solution, so it needs values. Add values: file.")


def _list(content: Any) -> list[str]:
    if isinstance(content, list):
        return [_text(item) for item in content]
    return _text(content).replace(",", " ").split()


def _text(content: Any) -> str:
    if not isinstance(content, str):
        raise InputError("expected text here, not a list or a mapping. Put quotes round text that starts with [ or {.")
    return content
