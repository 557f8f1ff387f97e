"""Reading SBML, Levels 1 to 3, as a system of differential equations."""

import math
import re
from collections import Counter
from dataclasses import replace
from typing import Any, Literal

from epiaudit.errors import InputError, at, unknown

try:
    import libsbml
except ImportError:
    raise InputError("reading SBML needs libsbml: run 'pip install python-libsbml', or add the extra 'sbml'.") from None

from epiaudit.formats.reader import from_mapping
from epiaudit.formats.sbml.annotation import NAMESPACE, annotated
from epiaudit.formats.sbml.document import sbml_document
from epiaudit.formats.sbml.mathml import Binding, Text, Translator, Unsupported, number, operands, product, quotient
from epiaudit.formats.sbml.outputs import remove_unreadable_outputs
from epiaudit.model.formula import Formula, condition, formula
from epiaudit.model.model import Event, Model

# How a formula is read: as it stands, as its value at t = 0 in the constants, or as that value in numbers alone.
When = Literal["now", "start", "number"]
_COPASI_COPY = re.compile(r"(ModelValue|Metabolite|Compartment)_\d+(_\d+)?")  # its id for "the initial value of"


def from_sbml(text: str) -> Model:
    """The model in an SBML text.

    Whatever a reaction or a rate rule changes is a state: an amount if it has only substance units, and otherwise a
    concentration. Assignment rules are definitions. A species that never changes is a parameter, and a constant
    compartment of size 1 is left out, as is COPASI's copy of a constant. A missing initial value or size becomes a
    parameter without a value. What cannot be held, such as a delay, is refused by name, unless it only feeds an output.
    """
    document = sbml_document(text)
    try:
        return _model(document.getModel(), text, [])
    except Unsupported:
        return _model(document.getModel(), text, remove_unreadable_outputs(document.getModel()))


def _model(sbml: Any, text: str, notices: list[str]) -> Model:
    reader = _Reader(sbml, text)
    mapping, observables = annotated(reader.mapping(), reader.observables(), text)
    model = from_mapping(mapping)
    events = tuple(reader.event(event, n, model) for n, event in enumerate(reader.sbml.getListOfEvents(), 1))
    constraints = tuple(reader.constraint(each) for each in sbml.getListOfConstraints() if each.isSetMath())
    if reader.translator.open_ended:
        notices.append("A piecewise formula has no 'otherwise'. It is taken as 0 where none of its cases applies.")
    return replace(
        model,
        events=events,
        constraints=constraints,
        left_out=tuple(reader.left_out),
        notices=(*model.notices, *notices),
        observables=observables,
        drifting=reader.drifting(),
        start_rules={name: model.formula(rule, ["t"]) for name, rule in reader.start_rules.items()},
        analysed_at_start=True,
    )


class _Reader:
    def __init__(self, sbml: Any, text: str) -> None:
        self.sbml, self.is_ours = sbml, NAMESPACE in text
        self.translator = Translator(_by_id(sbml.getListOfFunctionDefinitions()))
        self.reactions, self.species = _by_id(sbml.getListOfReactions()), _by_id(sbml.getListOfSpecies())
        self.compartments = _by_id(sbml.getListOfCompartments())
        self.shares = [
            (reaction, sign, share)
            for reaction in self.reactions.values()
            for sign, side in (("-", reaction.getListOfReactants()), ("+", reaction.getListOfProducts()))
            for share in side
        ]
        rules = _by_id([rule for rule in sbml.getListOfRules() if rule.isSetMath()])
        self.rate_rules = {key: rule for key, rule in rules.items() if rule.isRate()}
        self.rules = {key: rule for key, rule in rules.items() if rule.isAssignment()}
        self.starts = _by_id([each for each in sbml.getListOfInitialAssignments() if each.isSetMath()])
        self.jumping = [a.getVariable() for e in sbml.getListOfEvents() for a in e.getListOfEventAssignments()]
        self.named_shares = _by_id([share for _, _, share in self.shares if share.isSetId() and sbml.getLevel() > 2])
        groups = (self.species, self.compartments, self.named_shares)
        self.quantities = _by_id([*(each for group in groups for each in group.values()), *sbml.getListOfParameters()])
        for key in [*rules, *self.starts, *self.jumping]:
            self._quantity(key)
        reacting = [self._quantity(share.getSpecies()) for _, _, share in self.shares]
        self.reacting = {s.getId() for s in reacting if s.getId() in self.species and not s.getBoundaryCondition()}
        if clash := sorted(key for key in self.reacting if key in rules or self.species[key].getConstant()):
            raise InputError(f"species {clash[0]} is changed by a reaction, but is constant or has a rule as well.")
        self.states = self.reacting | self.rate_rules.keys()
        self.changing = {*self.states, *self.rules, *self.jumping}
        self.fixed_rules: dict[str, bool] = {}
        self.start_rules: dict[str, str] = {}  # `mapping` fills these two
        self.left_out: list[str] = []
        self.names = self._names(keep_t=not ("symbols/time" in text or self.jumping or "t" in self.changing))

    def mapping(self) -> dict[str, Any]:
        """The model with the keys of a model file."""
        found: dict[str, Any] = {key: {} for key in ("equations", "definitions", "parameters", "initial")}
        terms = self._reaction_terms()
        for key, quantity in self.quantities.items():
            with at(f"line {quantity.getLine()}, {key}"):
                self._require_fixed_size(key)
                if key in self.states:
                    self._add_state(key, terms.get(key, ""), found)
                elif key in self.rules:
                    self._add_rule(key, found)
                elif not self._is_written_out(key):
                    self._add_parameter(key, found)
        for reaction in self.reactions.values():
            for key, local in _locals(reaction).items():
                found["parameters"][self.names[reaction.getId(), key]] = _described(local, _value(local))
        if found["initial"]:  # with none at all, the model is simply one without initial values
            for state in found["equations"]:
                if state not in found["initial"]:
                    self._add_unknown_start(state, found)
        if not found["equations"]:
            raise InputError("no reaction or rate rule changes anything in this model.")
        return {"name": self.sbml.getName() or self.sbml.getId(), "time_unit": self.sbml.getTimeUnits(), **found}

    def _add_state(self, key: str, reaction_terms: str, found: dict[str, Any]) -> None:
        name, rule = self.names[key], self.rate_rules.get(key)
        found["equations"][name] = self._text(rule.getMath()).number() if rule else reaction_terms
        if start := self._start(key, "now"):
            found["initial"][name] = {"value": start.number()}

    def _add_rule(self, key: str, found: dict[str, Any]) -> None:
        """Other tools write a value as a rule: 1/7, or the same number for each season."""
        text = self._text(self.rules[key].getMath()).number()
        rule = formula(text)
        is_one_value = "piecewise" in text and rule.expression.is_Rational
        if self.is_ours or (rule.names and not is_one_value):
            found["definitions"][self.names[key]] = text
        else:
            value = str(rule.expression) if rule.names else text
            found["parameters"][self.names[key]] = _described(self.quantities[key], Text(value))

    def _add_parameter(self, key: str, found: dict[str, Any]) -> None:
        name, value = self.names[key], self._start(key, "number" if key in self.jumping else "start")
        found["parameters"][name] = _described(self.quantities[key], value)
        if key in self.starts and (given := self._text(self.starts[key].getMath())) != value:
            self.start_rules[name] = given.number()
        if key in self.compartments and value is None:
            found["parameters"][name]["meaning"] = f"size of the compartment {key}"
            self.left_out.append(name)

    def _add_unknown_start(self, state: str, found: dict[str, Any]) -> None:
        name = f"{state}_start"
        while name in self.names.values():
            name += "_"
        found["initial"][state] = {"value": name}
        found["parameters"][name] = {"value": "", "meaning": f"initial value of {state}"}
        self.left_out.append(name)

    def observables(self) -> tuple[str, ...]:
        return tuple(self.names[key] for key in self.species if key not in self.states)

    def drifting(self) -> tuple[str, ...]:
        """The parameters with a rate rule. A file in which no species changes has its classes there instead."""
        others = [self.names[key] for key in self.rate_rules if key not in self.species]
        return tuple(others) if len(others) < len(self.states) else ()

    def constraint(self, constraint: Any) -> Formula:
        with at(f"line {constraint.getLine()}, constraint"):
            return condition(self._text(constraint.getMath()).condition())

    def event(self, event: Any, position: int, model: Model) -> Event:
        name, trigger = event.getId() or str(position), event.getTrigger()

        def read(part: Any) -> Any:
            return model.formula(self._text(part.getMath()).number(), ["t"]) if part is not None else None

        with at(f"line {event.getLine()}, event {name}"):
            assignments = _by_id([each for each in event.getListOfEventAssignments() if each.isSetMath()])
            if clash := sorted(assignments.keys() & self.rules.keys()):
                raise InputError(f"it assigns to {clash[0]}, which has an assignment rule.")
            return Event(
                name=name,
                trigger=condition(self._text(trigger.getMath() if trigger else None).condition()),
                assignments={self.names[key]: read(each) for key, each in assignments.items()},
                delay=read(event.getDelay()),
                priority=read(event.getPriority()),
                fires_at_start=not trigger.getInitialValue(),
                persistent=trigger.getPersistent(),
                values_at_trigger=event.getUseValuesFromTriggerTime(),
            )

    def _names(self, keep_t: bool) -> dict[Any, str]:
        """A name for each id and each (reaction, local id). It is the id itself, unless that is taken."""
        local = [(reaction.getId(), key) for reaction in self.reactions.values() for key in _locals(reaction)]
        uses = Counter([*self.quantities, *(key for _, key in local), *([] if keep_t else ["t"])])
        names: dict[Any, str] = {key: key for key in self.quantities if key != "t" or keep_t}
        names |= {pair: pair[1] for pair in local if uses[pair[1]] == 1}
        taken = set(uses)
        for key, name in [("t", "t_"), *((pair, f"{pair[1]}_{pair[0]}") for pair in local)]:
            while name in taken:
                name += "_"
            taken.add(names.setdefault(key, name))
        return names

    def _text(self, node: Any, when: When = "now", reaction: Any = None) -> Text:
        def meaning(key: str | None) -> Text:
            if key is None:
                return Text("t" if when == "now" else "0")
            if reaction is not None and (reaction.getId(), key) in self.names:
                if when != "number":
                    return Text(self.names[reaction.getId(), key])
                if value := _value(_locals(reaction)[key]):
                    return value
                raise InputError(f"{key} has no value.")
            if key in self.reactions and key not in self.quantities:
                return self._text(self.reactions[key].getKineticLaw().getMath(), when, self.reactions[key])
            return self._meaning(key, when)

        return self.translator.text(node, meaning)

    def _meaning(self, key: str, when: When) -> Text:
        self._quantity(key)
        is_named = when == "now" or (when == "start" and self._is_fixed(key))
        if is_named and not self._is_written_out(key):
            return Text(self.names[key])
        if found := self._start(key, when):
            return found
        raise InputError(f"{key} has no initial value.")

    def _start(self, key: str, when: When) -> Text | None:
        """The value at t = 0, if the file gives one."""
        quantity = self.quantities[key]
        if given := self.rules.get(key) or self.starts.get(key):
            return self._text(given.getMath(), when)
        if key in self.compartments:
            return number(quantity.getSize()) if quantity.isSetVolume() else None  # Level 1 has a default
        if key in self.named_shares:
            return number(quantity.getStoichiometry()) if quantity.isSetStoichiometry() else None
        if key not in self.species:
            return _value(quantity)
        is_amount = quantity.isSetInitialAmount()
        if not (is_amount or quantity.isSetInitialConcentration()):
            return None
        given = quantity.getInitialAmount() if is_amount else quantity.getInitialConcentration()
        if math.isnan(given):
            return None
        value = number(given)
        if is_amount == self._is_amount(key):
            return value
        size = self._meaning(quantity.getCompartment(), when)
        return quotient(value, size) if is_amount else product([value, size])

    def _reaction_terms(self) -> dict[str, str]:
        """The rate of change of each species that reactions change."""
        terms = dict.fromkeys(self.reacting, "")
        for reaction, sign, share in self.shares:
            if (key := share.getSpecies()) not in self.reacting:
                continue
            with at(f"line {reaction.getLine()}, reaction {reaction.getId()}"):
                species, law = self.species[key], reaction.getKineticLaw().getMath()
                factors = [self._text(f, "now", reaction) for f in (operands(law, libsbml.AST_TIMES) if law else [law])]
                if conversion := species.getConversionFactor() or self.sbml.getConversionFactor():
                    factors.append(self._meaning(conversion, "now"))
                size = Text("1") if self._is_amount(key) else self._meaning(species.getCompartment(), "now")
                if size in factors:
                    factors.remove(size)
                    size = Text("1")
                term = quotient(product([self._stoichiometry(share), *factors]), size)
                terms[key] += f" {sign} {term.number(Binding.PRODUCT if sign == '-' else Binding.SUM)}"
        return {key: "-" + text[3:] if text[1] == "-" else text[3:] for key, text in terms.items()}

    def _stoichiometry(self, share: Any) -> Text:
        if share.getId() in self.named_shares:
            return self._meaning(share.getId(), "now")
        if share.isSetStoichiometryMath():
            return self._text(share.getStoichiometryMath().getMath())
        if math.isnan(share.getStoichiometry()):  # only Level 3 has no default
            raise InputError(f'the stoichiometry of {share.getSpecies()} is missing. Add it, as in stoichiometry="1".')
        return quotient(number(share.getStoichiometry()), number(share.getDenominator()))

    def _quantity(self, key: str) -> Any:
        if key not in self.quantities:
            raise unknown("id", key, self.quantities)
        return self.quantities[key]

    def _is_amount(self, key: str) -> bool:
        species = self.species[key]
        if species.getCompartment() not in self.compartments:
            raise unknown("compartment", species.getCompartment(), self.compartments)
        dimensions = self.compartments[species.getCompartment()].getSpatialDimensionsAsDouble()
        return species.getHasOnlySubstanceUnits() or dimensions == 0

    def _is_written_out(self, key: str) -> bool:
        """Whether this is a fixed stoichiometry, a compartment of size 1 or a mere copy, which would clutter R0."""
        if key in self.changing:
            return False
        if key in self.starts:
            original = self.starts[key].getMath()
            is_copy = _COPASI_COPY.fullmatch(key) and original.getType() == libsbml.AST_NAME
            return bool(is_copy) and original.getName() in self.quantities and self._is_fixed(original.getName())
        return key in self.named_shares or (key in self.compartments and self._start(key, "now") == Text("1"))

    def _require_fixed_size(self, key: str) -> None:
        if key in self.species and not self._is_amount(key) and key not in self.rules:
            compartment = self.species[key].getCompartment()
            if not self._is_fixed(compartment) and (key not in self.rate_rules or compartment in self.jumping):
                raise InputError(f"a concentration in the changing compartment {compartment} is not supported.")

    def _is_fixed(self, key: str) -> bool:
        """Whether it never changes. An assignment rule may be one in constants alone."""
        if key in self.rules and key not in self.fixed_rules:
            rule = self.rules[key].getMath()
            self.fixed_rules[key] = self._text(rule, "start") == self._text(rule)
        return self.fixed_rules.get(key, key not in self.changing)


def _by_id(items: Any) -> dict[str, Any]:
    found = {}
    for item in items:
        if item.getId() in found:
            raise InputError(f"line {item.getLine()}: '{item.getId()}' is given twice.")
        found[item.getId()] = item
    return found


def _locals(reaction: Any) -> dict[str, Any]:
    law = reaction.getKineticLaw()
    return _by_id(map(law.getParameter, range(law.getNumParameters())))


def _value(parameter: Any) -> Text | None:
    """Before Level 3, libsbml gives 0 for a value that is missing."""
    if not parameter.isSetValue() or math.isnan(parameter.getValue()):
        return None
    return number(parameter.getValue())


def _described(quantity: Any, value: Text | None) -> dict[str, str]:
    meaning = quantity.getName() if quantity.getName() != quantity.getId() else ""
    return {"value": value.number() if value else "", "meaning": meaning}
