"""Reading SBML, Levels 1 to 3, as a system of differential equations."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from epiaudit.errors import InputError, at, place, require_known, unknown

try:
    import libsbml
except ImportError:
    raise InputError("reading SBML needs libsbml: run 'pip install python-libsbml', or add the extra 'sbml'.") from None

from epiaudit.formats.formula_text import Binding, Text, Unsupported, number, product, quotient
from epiaudit.formats.reader import from_mapping
from epiaudit.formats.sbml.document import sbml_document
from epiaudit.formats.sbml.mathml import Translator, operands
from epiaudit.formats.sbml.outputs import remove_unreadable_outputs
from epiaudit.formats.sbml.writer import NAMESPACE, annotated, unused_name
from epiaudit.model.formula import Formula, condition, formula
from epiaudit.model.model import Event, Model

# How a formula is read: as it stands, as its value at t = 0 in the constants, or as that value in numbers alone.
When = Literal["now", "start", "number"]
_COPASI_COPY = re.compile(r"(ModelValue|Metabolite|Compartment)_\d+(_\d+)?")  # its id for "the initial value of"


def from_sbml(text: str) -> Model:
    """Return the model in an SBML text.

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
    events = tuple(reader.event(event, n, model) for n, event in enumerate(sbml.getListOfEvents(), start=1))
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


class _Share(NamedTuple):
    """A species' part in a reaction: the `sign` is - for a reactant and + for a product."""

    reaction: Any
    sign: str
    reference: Any


class _Reader:
    """Turns libsbml's model into the sections of a model file. A `key` is an id of the SBML file."""

    def __init__(self, sbml: Any, text: str) -> None:
        self.sbml = sbml
        self.is_ours = NAMESPACE in text
        self.translator = Translator(_by_id(sbml.getListOfFunctionDefinitions()))
        self.reactions = _by_id(sbml.getListOfReactions())
        self.species = _by_id(sbml.getListOfSpecies())
        self.compartments = _by_id(sbml.getListOfCompartments())
        rules = _with_math(sbml.getListOfRules())
        self.rate_rules = {key: rule for key, rule in rules.items() if rule.isRate()}
        self.rules = {key: rule for key, rule in rules.items() if rule.isAssignment()}
        self.starts = _with_math(sbml.getListOfInitialAssignments())
        self.jumping: list[str] = []  # what events assign to
        for event in sbml.getListOfEvents():
            self.jumping += [each.getVariable() for each in event.getListOfEventAssignments()]
        self.shares = list(_shares(sbml))
        references = [share.reference for share in self.shares]
        self.named_shares = _by_id([each for each in references if each.isSetId() and sbml.getLevel() > 2])
        valued = [*self.species.values(), *self.compartments.values(), *self.named_shares.values()]
        self.quantities = _by_id([*valued, *sbml.getListOfParameters()])
        in_reactions = [each.getSpecies() for each in references]
        require_known("id", [*rules, *self.starts, *self.jumping, *in_reactions], self.quantities)
        interior = {key for key, species in self.species.items() if not species.getBoundaryCondition()}
        self.reacting = interior.intersection(in_reactions)
        for key in sorted(self.reacting):
            if key in rules or self.species[key].getConstant():
                raise InputError(f"species {key} is changed by a reaction, but is constant or has a rule as well.")
        self.states = self.reacting | self.rate_rules.keys()
        self.changing = {*self.states, *self.rules, *self.jumping}
        self.fixed_rules: dict[str, bool] = {}
        self.names = self._names(keep_t=not ("symbols/time" in text or self.jumping or "t" in self.changing))
        # `mapping` fills the rest.
        self.equations: dict[str, str] = {}
        self.definitions: dict[str, str] = {}
        self.parameters: dict[str, dict[str, str]] = {}
        self.initial: dict[str, dict[str, str]] = {}
        self.start_rules: dict[str, str] = {}
        self.left_out: list[str] = []

    def mapping(self) -> dict[str, Any]:
        """Return the model with the keys of a model file."""
        terms = self._reaction_terms()
        for key, quantity in self.quantities.items():
            with at(place(quantity.getLine(), key)):
                self._require_fixed_size(key)
                if key in self.states:
                    self._add_state(key, terms.get(key, ""))
                elif key in self.rules:
                    self._add_rule(key)
                elif not self._is_written_out(key):
                    self._add_parameter(key)
        for reaction in self.reactions.values():
            for key, local in _locals(reaction).items():
                self.parameters[self.names[reaction.getId(), key]] = _described(local, _value(local))
        if self.initial:  # with none at all, the model is simply one without initial values
            for state in self.equations:
                if state not in self.initial:
                    self._add_unknown_start(state)
        if not self.equations:
            raise InputError("no reaction or rate rule changes anything in this model.")
        return {
            "name": self.sbml.getName() or self.sbml.getId(),
            "time_unit": self.sbml.getTimeUnits(),
            "equations": self.equations,
            "definitions": self.definitions,
            "parameters": self.parameters,
            "initial": self.initial,
        }

    def _add_state(self, key: str, reaction_terms: str) -> None:
        name, rule = self.names[key], self.rate_rules.get(key)
        self.equations[name] = self._text(rule.getMath()).number() if rule else reaction_terms
        if start := self._start(key, "now"):
            self.initial[name] = {"value": start.number()}

    def _add_rule(self, key: str) -> None:
        """Add a definition, or a parameter where another tool wrote a value as a rule: 1/7, or 2 in every season."""
        text = self._text(self.rules[key].getMath()).number()
        rule = formula(text)
        is_one_value = "piecewise" in text and rule.expression.is_Rational
        if self.is_ours or (rule.names and not is_one_value):
            self.definitions[self.names[key]] = text
        else:
            value = str(rule.expression) if rule.names else text
            self.parameters[self.names[key]] = _described(self.quantities[key], Text(value))

    def _add_parameter(self, key: str) -> None:
        name = self.names[key]
        value = self._start(key, "number" if key in self.jumping else "start")
        self.parameters[name] = _described(self.quantities[key], value)
        if key in self.starts:
            rule = self._text(self.starts[key].getMath())
            if rule != value:
                self.start_rules[name] = rule.number()
        if key in self.compartments and value is None:
            self.parameters[name]["meaning"] = f"size of the compartment {key}"
            self.left_out.append(name)

    def _add_unknown_start(self, state: str) -> None:
        name = unused_name(f"{state}_start", set(self.names.values()))
        self.initial[state] = {"value": name}
        self.parameters[name] = {"value": "", "meaning": f"initial value of {state}"}
        self.left_out.append(name)

    def observables(self) -> tuple[str, ...]:
        return tuple(self.names[key] for key in self.species if key not in self.states)

    def drifting(self) -> tuple[str, ...]:
        """Return the parameters with a rate rule. A file in which no species changes has its classes there instead."""
        others = [self.names[key] for key in self.rate_rules if key not in self.species]
        return tuple(others) if len(others) < len(self.states) else ()

    def constraint(self, constraint: Any) -> Formula:
        with at(place(constraint.getLine(), "constraint")):
            return condition(self._text(constraint.getMath()).condition())

    def event(self, event: Any, position: int, model: Model) -> Event:
        name, trigger = event.getId() or str(position), event.getTrigger()

        def read(part: Any) -> Any:
            if part is None:
                return None
            return model.formula(self._text(part.getMath()).number(), ["t"])

        with at(place(event.getLine(), f"event {name}")):
            assignments = _with_math(event.getListOfEventAssignments())
            if ruled := assignments.keys() & self.rules.keys():
                raise InputError(f"it assigns to {min(ruled)}, which has an assignment rule.")
            test = self._text(trigger.getMath() if trigger else None)
            return Event(
                name=name,
                trigger=condition(test.condition()),
                assignments={self.names[key]: read(each) for key, each in assignments.items()},
                delay=read(event.getDelay()),
                priority=read(event.getPriority()),
                fires_at_start=not trigger.getInitialValue(),
                persistent=trigger.getPersistent(),
                values_at_trigger=event.getUseValuesFromTriggerTime(),
            )

    def _names(self, keep_t: bool) -> dict[Any, str]:
        """Return a name for each id and each (reaction, local id). It is the id itself, unless that is taken."""
        local_ids = []
        for reaction_id, reaction in self.reactions.items():
            local_ids += [(reaction_id, key) for key in _locals(reaction)]
        uses = Counter(self.quantities.keys())
        uses.update(key for _, key in local_ids)
        if not keep_t:
            uses["t"] += 1  # by the time
        taken = set(uses)
        names: dict[Any, str] = {key: key for key in self.quantities}
        if not keep_t or "t" not in names:
            names["t"] = unused_name("t_", taken)
        for reaction_id, key in local_ids:
            names[reaction_id, key] = key if uses[key] == 1 else unused_name(f"{key}_{reaction_id}", taken)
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
        require_known("id", [key], self.quantities)
        is_named = when == "now" or (when == "start" and self._is_fixed(key))
        if is_named and not self._is_written_out(key):
            return Text(self.names[key])
        if start := self._start(key, when):
            return start
        raise InputError(f"{key} has no initial value.")

    def _start(self, key: str, when: When) -> Text | None:
        """Return the value at t = 0, if the file gives one."""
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
        """Return the rate of change of each species that reactions change."""
        terms: dict[str, str] = {}
        for reaction, sign, reference in self.shares:
            key = reference.getSpecies()
            if key not in self.reacting:
                continue
            with at(place(reaction.getLine(), f"reaction {reaction.getId()}")):
                term = self._term(reaction, reference).number(Binding.PRODUCT if sign == "-" else Binding.SUM)
            if key in terms:
                terms[key] += f" {sign} {term}"
            else:
                terms[key] = f"-{term}" if sign == "-" else term
        return terms

    def _term(self, reaction: Any, reference: Any) -> Text:
        """Return how fast a reaction changes one of its species, without the sign."""
        key, law = reference.getSpecies(), reaction.getKineticLaw().getMath()
        species = self.species[key]
        nodes = operands(law, libsbml.AST_TIMES) if law else [None]  # the translator refuses a missing law
        factors = [self._text(node, "now", reaction) for node in nodes]
        if conversion := species.getConversionFactor() or self.sbml.getConversionFactor():
            factors.append(self._meaning(conversion, "now"))
        size = Text("1") if self._is_amount(key) else self._meaning(species.getCompartment(), "now")
        if size in factors:
            factors.remove(size)
            size = Text("1")
        return quotient(product([self._stoichiometry(reference), *factors]), size)

    def _stoichiometry(self, reference: Any) -> Text:
        if reference.getId() in self.named_shares:
            return self._meaning(reference.getId(), "now")
        if reference.isSetStoichiometryMath():
            return self._text(reference.getStoichiometryMath().getMath())
        if math.isnan(reference.getStoichiometry()):  # only Level 3 has no default
            raise InputError(
                f'the stoichiometry of {reference.getSpecies()} is missing. Add it, as in stoichiometry="1".'
            )
        return quotient(number(reference.getStoichiometry()), number(reference.getDenominator()))

    def _is_amount(self, key: str) -> bool:
        species = self.species[key]
        if species.getCompartment() not in self.compartments:
            raise unknown("compartment", species.getCompartment(), self.compartments)
        dimensions = self.compartments[species.getCompartment()].getSpatialDimensionsAsDouble()
        return species.getHasOnlySubstanceUnits() or dimensions == 0

    def _is_written_out(self, key: str) -> bool:
        """Tell if this is a fixed stoichiometry, a compartment of size 1 or a mere copy that would clutter R0."""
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
        """Tell whether it never changes. An assignment rule may be one in constants alone."""
        if key in self.rules and key not in self.fixed_rules:
            rule = self.rules[key].getMath()
            self.fixed_rules[key] = self._text(rule, "start") == self._text(rule)
        return self.fixed_rules.get(key, key not in self.changing)


def _shares(sbml: Any) -> Iterator[_Share]:
    for reaction in sbml.getListOfReactions():
        for reference in reaction.getListOfReactants():
            yield _Share(reaction, "-", reference)
        for reference in reaction.getListOfProducts():
            yield _Share(reaction, "+", reference)


def _by_id(items: Any) -> dict[str, Any]:
    by_id = {}
    for item in items:
        if item.getId() in by_id:
            raise InputError(f"'{item.getId()}' is given twice.", item.getLine())
        by_id[item.getId()] = item
    return by_id


def _with_math(items: Any) -> dict[str, Any]:
    """Return the rules or assignments that hold a formula, by the id that they set."""
    return _by_id(item for item in items if item.isSetMath())


def _locals(reaction: Any) -> dict[str, Any]:
    law = reaction.getKineticLaw()
    return _by_id(map(law.getParameter, range(law.getNumParameters())))


def _value(parameter: Any) -> Text | None:
    """Return the value, or None if it is missing. Before Level 3, libsbml itself would give 0."""
    if not parameter.isSetValue() or math.isnan(parameter.getValue()):
        return None
    return number(parameter.getValue())


def _described(quantity: Any, value: Text | None) -> dict[str, str]:
    meaning = quantity.getName() if quantity.getName() != quantity.getId() else ""
    return {"value": value.number() if value else "", "meaning": meaning}
