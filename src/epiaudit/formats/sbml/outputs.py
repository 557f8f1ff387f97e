"""Leaving out of an SBML model what cannot be read, provided that the equations do not depend on it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from epiaudit.algebra.graphs import reached
from epiaudit.formats.formula_text import Text, Unsupported
from epiaudit.formats.sbml.mathml import Translator


def remove_unreadable_outputs(sbml: Any) -> list[str]:
    """Remove from libsbml's model each output that needs something unsupported, and return a notice for each cause.

    An output is whatever no changing species depends on. Anything else stays, so that reading it names the fault.
    """
    inputs, faults = _dependencies(sbml)
    states = {rule.getVariable() for rule in sbml.getListOfRules() if rule.isRate()}
    for reaction in sbml.getListOfReactions():
        states.update(share.getSpecies() for share in _changed(sbml, reaction))
    species = [key for key in states if sbml.getSpecies(key)]
    reads = []
    for key, used in inputs.items():
        reads += [(key, each) for each in used]
    users = [(each, key) for key, each in reads]
    needed = reached(species or states, reads)
    notices, removed = [], set[str]()
    for key, fault in faults.items():
        if key not in needed and key not in removed:
            lost = sorted(reached([key], users) - removed)
            removed.update(lost)
            notices.append(f"No equation depends on {', '.join(lost)}, which is left out: {fault}")
    _remove(sbml, removed)
    return notices


def _dependencies(sbml: Any) -> tuple[dict[str, set[str]], dict[str, str]]:
    """Return, for each id, the ids that determine its value, and what is unsupported in its own formulas."""
    translator = Translator({function.getId(): function for function in sbml.getListOfFunctionDefinitions()})
    inputs: dict[str, set[str]] = defaultdict(set)
    faults = {}
    used: list[str | None] = []  # by the formula at hand

    def note(name: str | None) -> Text:
        used.append(name)
        return Text("x")

    for key, node, hidden in _formulas(sbml):
        used.clear()
        try:
            translator.text(node, note)
        except Unsupported as fault:
            faults[key] = str(fault)
        inputs[key].update(name for name in used if name and name not in hidden)
    for reaction in sbml.getListOfReactions():
        for share in _changed(sbml, reaction):
            species = sbml.getSpecies(share.getSpecies())
            conversion = species.getConversionFactor() or sbml.getConversionFactor()
            inputs[species.getId()] |= {reaction.getId(), share.getId(), conversion} - {""}
    for species in sbml.getListOfSpecies():
        inputs[species.getId()].add(species.getCompartment())
    for parameter in sbml.getListOfParameters():
        if parameter.getId() not in inputs and abs(parameter.getValue()) == float("inf"):
            faults[parameter.getId()] = "its value is infinite."
    return inputs, faults


def _formulas(sbml: Any) -> Iterator[tuple[str, Any, set[str]]]:
    """Yield each formula, after the id that it helps to determine, and with the local names that hide global ones."""
    parts = [(rule.getVariable(), rule) for rule in sbml.getListOfRules()]
    parts += [(start.getSymbol(), start) for start in sbml.getListOfInitialAssignments()]
    parts += [(_constraint_name(each), each) for each in sbml.getListOfConstraints()]
    for event in sbml.getListOfEvents():
        for assignment in event.getListOfEventAssignments():
            for part in (assignment, event.getTrigger(), event.getDelay(), event.getPriority()):
                parts.append((assignment.getVariable(), part))
    for reaction in sbml.getListOfReactions():
        parts += [(share.getSpecies(), share.getStoichiometryMath()) for share in _changed(sbml, reaction)]
        law = reaction.getKineticLaw()
        if law.isSetMath():
            yield reaction.getId(), law.getMath(), {law.getParameter(n).getId() for n in range(law.getNumParameters())}
    for key, part in parts:
        if part is not None and part.isSetMath():
            yield key, part.getMath(), set()


def _changed(sbml: Any, reaction: Any) -> Iterator[Any]:
    """Yield the references to the species that a reaction changes."""
    for share in (*reaction.getListOfReactants(), *reaction.getListOfProducts()):
        species = sbml.getSpecies(share.getSpecies())
        if species is not None and not species.getBoundaryCondition():
            yield share


def _remove(sbml: Any, keys: set[str]) -> None:
    for key in keys:
        sbml.removeRuleByVariable(key)
        sbml.removeInitialAssignment(key)
        sbml.removeParameter(key)
        sbml.removeReaction(key)
        sbml.removeSpecies(key)
        sbml.removeCompartment(key)
        for reaction in sbml.getListOfReactions():
            reaction.removeReactant(key)
            reaction.removeProduct(key)
        for event in sbml.getListOfEvents():
            event.removeEventAssignment(key)
    for index in reversed(range(sbml.getNumEvents())):
        if not sbml.getEvent(index).getNumEventAssignments():
            sbml.removeEvent(index)
    for index in reversed(range(sbml.getNumConstraints())):
        if _constraint_name(sbml.getConstraint(index)) in keys:
            sbml.removeConstraint(index)


def _constraint_name(constraint: Any) -> str:
    return f"the constraint at line {constraint.getLine()}, column {constraint.getColumn()}"
