"""What the readers of plain lines and of R code share: they gather assignments into the sections of a model file."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from epiaudit.errors import InputError
from epiaudit.formats.entries import Entry
from epiaudit.formats.reader import from_tree
from epiaudit.model.model import Model

DEPTH_CHANGE = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


@dataclass
class Assignments:
    """Each section's (key, formula) pairs, with their lines."""

    sections: dict[str, list[tuple[Entry, Entry]]] = field(default_factory=dict)
    fields: dict[str, Entry] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    def add(self, section: str, key: str, text: str, line: int) -> None:
        self.sections.setdefault(section, []).append((Entry(key, line), Entry(text, line)))

    def model(self, read_from: str, folder: Path | None = None) -> Model:
        if "equations" not in self.sections:
            raise not_understood("no equation was found")
        fields = dict(self.fields)
        for section, pairs in self.sections.items():
            first_key, _ = pairs[0]
            fields[section] = Entry(tuple(pairs), first_key.line)
        tree = Entry(tuple((Entry(key, entry.line), entry) for key, entry in fields.items()))
        model = from_tree(tree, folder)
        _refuse_mixed_case(model)
        return replace(model, read_from=read_from, notices=(*self.notices, *model.notices))


def _refuse_mixed_case(model: Model) -> None:
    used: set[str] = set()
    for written in (*model.equations.values(), *model.definitions.values()):
        used.update(written.names)
    for state in model.states:
        capital = model.parameters.get(state.swapcase())
        if state not in used and state.islower() and capital and capital.value is None:
            raise InputError(f"the derivative is of {state}, but the formulas use {state.upper()}. Use one spelling.")


def not_understood(problem: str, line: int = 0) -> InputError:
    return InputError(
        f"{problem}. Write one equation or value to a line, as in\n"
        "  dS/dt = -beta*S*I\n  dI/dt = beta*S*I - gamma*I\n  beta = 0.3\n  S(0) = 990\n"
        "or give a YAML model file, LaTeX, SBML, or the R code of a deSolve or odin model.",
        line,
    )


def comma_separated(text: str) -> list[str]:
    """Return the pieces between the commas that stand outside all brackets."""
    pieces, start, depth = [], 0, 0
    for position, character in enumerate(text):
        depth += DEPTH_CHANGE.get(character, 0)
        if character == "," and not depth:
            pieces.append(text[start:position])
            start = position + 1
    return [*pieces, text[start:]]
