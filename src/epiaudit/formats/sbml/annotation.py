"""What a model file says and SBML has no place for, kept as JSON in the annotation of an exported model."""

import json
import re
from typing import Any
from xml.etree import ElementTree

from epiaudit.errors import InputError, at
from epiaudit.formats.keys import CLAIM_KEYS
from epiaudit.formats.roles import ROLE_KEYS
from epiaudit.formats.yaml_writer import claim_mapping, to_mapping
from epiaudit.model.constants import constant
from epiaudit.model.model import Model

NAMESPACE = "urn:epiaudit:model:1"
_WHOLE = ("source", "time_unit", "infected", "new_infections", "disease_free", *ROLE_KEYS, *CLAIM_KEYS)
_DESCRIBED = ("parameters", "initial")


def annotation(model: Model) -> ElementTree.Element:
    """Return the element that goes inside <annotation>."""
    mapping = to_mapping(model) | claim_mapping(model)
    kept = {key: value for key, value in mapping.items() if key in _WHOLE + _DESCRIBED and value}
    element = ElementTree.Element("epiaudit", xmlns=NAMESPACE)
    element.text = json.dumps(kept | {"observables": model.observables})
    return element


def annotated(mapping: dict[str, Any], observables: tuple[str, ...], text: str) -> tuple[dict[str, Any], Any]:
    """Return a model's mapping and observables, with what the annotation adds.

    Where a value was edited, the SBML wins.
    """
    if NAMESPACE not in text:
        return mapping, observables
    body = re.sub(r"\A\s*<\?xml[^>]*\?>", "", text)  # all but the declaration has been checked already
    element = ElementTree.fromstring(body).find(f".//{{{NAMESPACE}}}epiaudit")
    if element is None:
        return mapping, observables
    try:
        with at("the epiaudit annotation"):
            kept = json.loads(element.text or "")
            merged = mapping | {key: kept[key] for key in _WHOLE if key in kept}
            for key in _DESCRIBED:
                merged[key] = {name: _merged(new, kept.get(key, {}).get(name)) for name, new in mapping[key].items()}
            reported = [n for n in kept["observables"] if n in mapping["parameters"] or n in mapping["definitions"]]
            return merged, tuple(dict.fromkeys([*observables, *reported]))
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise InputError("the epiaudit annotation is damaged. Remove it, or export the model again.") from None


def _merged(from_sbml: dict[str, str], kept: Any) -> dict[str, Any]:
    """Return the fields of a parameter or an initial value. A value that was edited loses its origin."""
    if not isinstance(kept, dict):
        kept = {"value": kept or ""}
    if _same(from_sbml["value"], kept.get("value", "")):
        return from_sbml | kept
    return kept | from_sbml | {"origin": ""}


def _same(first: str, second: str) -> bool:
    """Tell whether two values agree as far as libsbml's 15 digits can tell, so that 1/3 can stay exact."""
    try:
        return f"{float(constant(first).expression):.15g}" == f"{float(constant(second).expression):.15g}"
    except InputError:
        return first.replace(" ", "") == second.replace(" ", "")
