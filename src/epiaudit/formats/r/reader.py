"""The assignments of a deSolve or odin model. Only those on which the derivatives depend are read."""

import re
from dataclasses import dataclass

from epiaudit.errors import InputError, at
from epiaudit.formats.assignments import Assignments, comma_separated, not_understood
from epiaudit.formats.r.derivatives import derivatives_in
from epiaudit.formats.r.syntax import (
    ASSIGNMENT,
    BY_POSITION,
    NAME,
    Statement,
    plain_name,
    solver_arguments,
    statements_of,
    unwrapped,
    vectors_in,
    with_piecewise,
)
from epiaudit.model.grammar import is_function
from epiaudit.model.model import Model
from epiaudit.model.notation import NUMBER, WORD

_CHANGED = re.compile(rf"(?:^|\) ?|else )({NAME}) ?(?:<<?-|=(?!=))")
_CHANGED_ENTRY = re.compile(rf"""(?<![\w.])({NAME})(?:\$|\[\[?["']?)([\w.]{{1,200}}+)["']?\]?\]? ?(?:<<?-|=(?!=))""")
_LOOKUP = re.compile(rf"""(?<![\w.]){NAME}(?:\$({NAME})|\[\[? ?["']({NAME})["'] ?\]\]?)""")
_RENAMED = {"pmin": "min", "pmax": "max", "ceiling": "ceil"}
_INSIDE, _IN_VECTOR, _OUTSIDE = range(3)  # where a name is assigned, in the order in which R looks for it


@dataclass(frozen=True)
class _Value:
    text: str
    line: int
    scope: int


def is_r_code(text: str) -> bool:
    return bool(re.search(r"(?m)^[^#\n<]{1,200}<-|^[^#\n=]{1,200}= ?function ?\(|^ *deriv\(", text))


def from_r(code: str) -> Model:
    """The model in R code, which is never run.

    >>> from_r("dI <- beta * I * (1 - I); parms <- c(beta = 2)").rates
    {'I': I*beta*(1 - I)}
    """
    script = _Script(statements_of(code))
    assignments = Assignments()
    waiting: list[str] = []  # the names that the formulas use

    def add(section: str, name: str, value: _Value) -> None:
        text = script.formula(value)
        assignments.add(section, name, text, value.line)
        waiting.extend(WORD.findall(text))

    for state, rate in script.rates.items():
        add("equations", plain_name(state), rate)
        if start := script.start(state):
            add("initial", plain_name(state), start)
    done = {plain_name(state) for state in script.rates}
    for name in waiting:  # the list grows as values bring in names
        if name in done:
            continue
        done.add(name)
        if value := script.value(name):
            add("parameters", name, value)
        elif name not in ("", "t", "N") and not is_function(name):  # N may be the total
            assignments.add("parameters", name, "", line=1)
    return assignments.model("R code")


class _Script:
    """What the statements assign, inside the model's function and outside all functions."""

    def __init__(self, statements: list[Statement]) -> None:
        self.rates: dict[str, _Value] = {}
        self.starts: dict[str, _Value] = {}
        self.values: dict[str, list[_Value]] = {}
        self.changed: dict[str, int] = {}  # names that a branch, a loop or a later statement sets, with its line
        self.changed_outside: dict[str, int] = {}  # the same, outside the model's function
        self.vectors: dict[str, list[str]] = {}
        self.derivatives = derivatives_in(statements)
        first = next(iter(self.derivatives), Statement("", 0, ()))
        self.function, self.arguments = first.function, first.arguments
        for statement in statements:
            if statement.function in ("", self.function):
                with at(f"line {statement.line}"):
                    self._read(statement)
        self._number_entries(statements)
        self._unpack_entries()
        self.rates = {state: self.rates[state] for state in self.derivatives.values()}

    def _read(self, statement: Statement) -> None:
        if statement.text[0] in "+-*/":
            raise InputError(
                f"'{statement.text[:40]}' is ambiguous: it may go on from the line above, but R would not add it to "
                "that line. End the line above with the sign."
            )
        parts = ASSIGNMENT.fullmatch(statement.text)
        if statement in self.derivatives and parts:
            state = self.derivatives[statement]
            if state in self.rates or statement.is_conditional:
                raise InputError(f"the derivative of {state} is set twice, or in a branch or a loop. Set it once.")
            self.rates[state] = _Value(parts[2], statement.line, _INSIDE)
            self._assign(parts["key"], self.rates[state])  # another derivative may use it
        elif statement.is_conditional or not parts or self._changed_entries(statement):
            self._note_changes(statement)
        elif parts["key"].startswith("initial("):
            state = parts["key"].removeprefix("initial(").removesuffix(")").strip()
            self.starts[state] = _Value(parts[2], statement.line, _INSIDE)
        elif parts["key"].startswith(("update(", "dim(")):
            raise not_understood("discrete time and arrays are not supported")
        else:
            scope = _INSIDE if statement.function else _OUTSIDE
            self._assign(parts["key"], _Value(parts[2], statement.line, scope))
        if not statement.is_conditional and not statement.function:
            for entries in vectors_in(statement.text):
                self._assign_entries(entries, statement.line)

    def _note_changes(self, statement: Statement) -> None:
        """A loop that varies a vector's entry after the model is a sweep, and leaves the model's own values alone."""
        is_in_model = statement.function == self.function
        if is_in_model or not statement.is_conditional:
            self.changed |= dict.fromkeys(self._changed_entries(statement), statement.line)
        if statement.is_conditional:
            changed = self.changed if is_in_model else self.changed_outside
            changed |= dict.fromkeys(map(plain_name, _CHANGED.findall(statement.text)), statement.line)

    def _changed_entries(self, statement: Statement) -> list[str]:
        """The names that a statement such as parms["beta"] <- 2 or parms[1] <- 2 sets."""
        names = []
        for vector, index in _CHANGED_ENTRY.findall(statement.text):
            if index.isdigit() and vector in self.vectors:
                position = int(index[:9])
                name, is_named, _ = "".join(self.vectors[vector][position - 1 : position]).partition("=")
                if not is_named:
                    self.vectors[vector] = []  # its values are no longer known
                names.append(name.strip(" \"'"))
            elif vector in self.vectors or vector in self.arguments:
                names.append(index)
        return list(map(plain_name, names))

    def _assign(self, key: str, value: _Value) -> None:
        if value.text.startswith(("c(", "list(")):
            self.vectors[key] = next(vectors_in(value.text), [])
        self.values.setdefault(plain_name(key), []).append(value)

    def _assign_entries(self, entries: list[str], line: int) -> None:
        for entry in entries:
            named = re.fullmatch(rf"""["']?({NAME})["']? ?=(?!=) ?([^"'].*)""", entry)
            if named and named[1] != named[2]:
                self._assign(named[1], _Value(named[2], line, _IN_VECTOR))

    def _number_entries(self, statements: list[Statement]) -> None:
        """Give y[1] and p[1] of the model's function the entries of the vectors that the solver is called with."""
        calls = []
        for statement in statements:
            if passed := solver_arguments(statement.text):
                calls.append((passed, statement.line))
        for argument, role in zip(self.arguments[1:], ("y", "parms"), strict=False):
            if not calls:
                self._assign_positions(argument, argument, line=1)  # a vector of the argument's own name
            for passed, line in calls:
                self._assign_positions(argument, passed.get(role, ""), line)

    def _assign_positions(self, argument: str, vector: str, line: int) -> None:
        entries = self.vectors.get(vector) or next(vectors_in(vector), [])
        for position, entry in enumerate(entries, start=1):
            self._assign(f"{argument}[{position}]", _Value(entry.rpartition("=")[2].strip(), line, _IN_VECTOR))

    def _unpack_entries(self) -> None:
        """After S <- y[1] in the model's function, give S the values of y[1]."""
        for name, values in self.values.items():
            for value in list(values):
                unpacked = BY_POSITION.fullmatch(unwrapped(value.text))
                if unpacked and unpacked[1] in self.arguments and value.scope == _INSIDE:
                    entries = self.values.get(f"{unpacked[1]}_{unpacked[2]}", [])
                    values += [entry for entry in entries if entry.text != name]

    def value(self, name: str) -> _Value | None:
        """What R would find for a name. Its text is empty if the code takes it from a vector that we cannot see."""
        values = self.values.get(name, [])
        line = self.changed.get(name)
        if all(value.scope == _OUTSIDE for value in values):
            line = line or self.changed_outside.get(name)
        if line:
            raise InputError(
                f"line {line}: {name} is changed by a branch, a loop or a later statement. Give it one "
                "formula, such as ifelse(t < 20, a, b)."
            )
        if not values:
            return None
        own = [value for value in values if not self._is_lookup(value, name)]
        if not own:
            return _Value("", values[0].line, _INSIDE)
        nearest = min(own, key=lambda value: value.scope)
        for other in own:
            if other.scope == nearest.scope and other.text != nearest.text:
                raise InputError(
                    f"line {other.line}: {name} is ambiguous: it is '{other.text[:40]}' here, and "
                    f"'{nearest.text[:40]}' on line {nearest.line}. Keep one."
                )
        return nearest

    def _is_lookup(self, value: _Value, name: str) -> bool:
        """Whether the value only unpacks the name, as in S <- y[1] or beta <- parms["beta"]."""
        text = unwrapped(value.text)
        if by_position := BY_POSITION.fullmatch(text):
            return by_position[1] in self.arguments or by_position[1] not in self.vectors
        return plain_name(_LOOKUP.sub(r"\1\2", text)) == name or text in ("user()", "parameter()")

    def start(self, state: str) -> _Value | None:
        """A state's initial value, if the code gives one."""
        if state in self.starts:
            return self.starts[state]
        name = plain_name(state)
        # After the run, a script often reuses the name for a column of the result.
        values = [value for value in self.values.get(name, []) if not re.search(r"[$\[]", value.text)]
        for value in values:
            if value.scope == _INSIDE:
                raise InputError(
                    f"line {value.line}: the state {state} is assigned to. Unpack it as in y[1], or not at all."
                )
        self.values[name] = values
        self.changed_outside.pop(name, None)
        return self.value(name)

    def formula(self, value: _Value) -> str:
        """The value in our syntax."""
        text = value.text
        if default := re.fullmatch(r"(?:user|parameter)\((.*)\)", text):
            first = comma_separated(default[1])[0].strip().removeprefix("default").strip(" =")
            text = "" if "=" in first else first
        if len(self.arguments) > 1 and value.scope == _INSIDE:
            text = text.replace(f"sum({self.arguments[1]})", f"({' + '.join(self.rates)})")
        text = BY_POSITION.sub(r"\1_\2", _LOOKUP.sub(r"\1\2", text))
        with at(f"line {value.line}"):
            text = with_piecewise(text)
            return re.sub(rf"({NUMBER})L?|({NAME})( ?[(\[])?", lambda use: self._word(use, value.scope), text)

    def _word(self, use: re.Match[str], scope: int) -> str:
        """A number, a name or the opening of a call, in our syntax."""
        number, name, bracket = use.groups()
        if number:
            return number
        if bracket:
            name = _RENAMED.get(name, name)
            if "[" in bracket or not is_function(name):
                raise not_understood(f"'{use[0]}' calls a function or indexes an array, which is not supported")
            return name + "("
        if (scope == _INSIDE and name in self.arguments[:1]) or (name == "time" and name not in self.values):
            return "t"
        name = plain_name(name)
        values = self.values.get(name, [])
        outside = [value for value in values if value.scope == _OUTSIDE]
        is_hidden = any(value.scope < _OUTSIDE and not self._is_lookup(value, name) for value in values)
        if scope != _INSIDE and outside and is_hidden:  # as N in c(S = N - 1), where the model has an N of its own
            if len(outside) > 1 or not re.fullmatch(f"{NUMBER}L?", outside[0].text):
                raise InputError(f"{name} has two meanings, inside and outside the model. Rename one.")
            return outside[0].text.removesuffix("L")
        return name
