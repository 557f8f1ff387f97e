"""Writing a model as a model file."""

import io
import json
import re
from collections.abc import Mapping
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.resolver import VersionedResolver
from ruamel.yaml.scalarstring import DoubleQuotedScalarString

from epiaudit.errors import NotApplicable
from epiaudit.formats.keys import PARAMETER_KEYS, ROLE_KEYS, role_mapping
from epiaudit.model.formula import Formula
from epiaudit.model.model import Model, Parameter


def to_yaml(model: Model) -> str:
    """Write a model file that reads back as this model, with its variants and claims.

    Parameters
    ----------
    model : Model

    Returns
    -------
    str

    Notes
    -----
    An SBML model with events, constraints or parameters that follow a rate rule is refused.

    Examples
    --------
    >>> from epiaudit import from_yaml
    >>> print(to_yaml(from_yaml("{equations: {I: -γ I}, parameters: {γ: 1/5}}")))
    name: model
    equations:
      I: -gamma I
    parameters:
      gamma: 1/5
    <BLANKLINE>
    """
    yaml, text = YAML(), io.StringIO()
    yaml.width = 10**9
    yaml.Resolver = _Untyped
    yaml.dump(_styled(_whole_file(model)), text)
    return text.getvalue()


def commented_file(model: Model) -> str:
    """Write the file that `export` gives, with comments: what the reader assumed, and examples of claims."""
    remarks = [*model.notices]
    remarks += [f"Not taken for {name}: {value}" for name, values in model.candidates.items() for value in values]
    opening = "".join(f"# {' '.join(_styled(remark).split())}\n" for remark in remarks)
    return opening + to_yaml(model) + ("" if model.claims else _example_claims(model))


def _example_claims(model: Model) -> str:
    state = (model.infected or model.states)[0]
    r0 = "reproduction_number" if "R0" in model.names else "R0"
    examples = [
        {"id": "equation", "of": f"rate({state})", "printed": model.equations[state].text},
        {"id": "positivity", "then": "non_negative"},
    ]
    if model.infected:
        examples.append({"id": "stability", "if": f"{r0} < 1", "then": "locally_stable(disease_free)"})
        examples.append({"id": "endemic", "if": f"{r0} > 1", "then": f"endemic({state}) > 0"})
        for name in [name for name in model.equations[state].names if name in model.parameters][:1]:
            examples.append({"id": "sensitivity", "then": f"derivative({r0}, {name}) > 0"})
    flows = [
        ", ".join(f"{key}: {json.dumps(text, ensure_ascii=False)}" for key, text in each.items()) for each in examples
    ]
    return (
        f"\n# Examples of claims, which need not be true. A formula for R0 is {{of: {r0}, printed: FORMULA}}.\n"
        "# Put the paper's claims in their place, and remove each # below.\n"
        "# claims:\n" + "".join(f"#   - {{{flow}}}\n" for flow in flows)
    )


def to_json(model: Model) -> str:
    """Return the same file as JSON, which a program can read without a YAML library."""
    return json.dumps(_whole_file(model), indent=1, ensure_ascii=False) + "\n"


def _whole_file(model: Model) -> dict[str, Any]:
    if model.events:
        names = ", ".join(event.name for event in model.events)
        raise NotApplicable(f"a model file cannot hold the events {names}. Export SBML instead.")
    if model.constraints:
        raise NotApplicable("a model file cannot hold the constraints. Export SBML instead.")
    if model.drifting:
        names = ", ".join(model.drifting)
        raise NotApplicable(
            f"a model file would take the changing parameters {names} for classes. Export SBML instead."
        )
    base = to_mapping(model)
    variants = {name: _changes(base, to_mapping(variant)) for name, variant in model.variants.items()}
    return base | _without_empty({"variants": variants, **claim_mapping(model)})


def claim_mapping(model: Model) -> dict[str, Any]:
    """Return what a paper says of the model, as plain data."""
    notation = {name: written.content for name, written in model.notation.items()}
    assume = [written.content for written in model.assume]
    claims = [written.content for written in model.claims]
    return {"notation": notation, "assume": assume, "claims": claims}


def to_mapping(model: Model) -> dict[str, Any]:
    """Return the model, without its variants and events, as the plain data that `from_mapping` reads."""
    parameters = {name: _parameter(parameter) for name, parameter in model.parameters.items()}
    initial = {}
    for state, start in model.initial.items():
        initial[state] = _described(start.text, origin=model.initial_origins.get(state))
    mapping = {
        "name": model.name,
        "source": model.source,
        "time_unit": model.time_unit,
        "equations": _texts(model.equations),
        "definitions": _texts(model.definitions),
        "infected": list(model.infected),
        "new_infections": _texts(model.new_infections),
        "disease_free": _texts(model.disease_free),
        "parameters": parameters,
        "initial": initial,
    }
    return _without_empty(mapping | role_mapping(model))


def _without_empty(mapping: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in mapping.items() if value}


def _texts(formulas: Mapping[str, Formula]) -> dict[str, str]:
    return {name: each.text for name, each in formulas.items()}


def _parameter(parameter: Parameter) -> Any:
    ends = [str(end).replace("oo", "inf") for end in parameter.range or ()]
    return _described(
        parameter.text, meaning=parameter.meaning, unit=parameter.unit, origin=parameter.origin, range=ends
    )


def _described(value: str, **description: Any) -> Any:
    """Return a mapping of the value and what is said of it, or the bare value if nothing is."""
    if not any(description.values()):
        return value
    return _without_empty({"value": value, **description})


def _changes(base: dict[str, Any], variant: dict[str, Any]) -> dict[str, Any]:
    """Return what a variant must say to differ from the base as it does."""
    changes: dict[str, Any] = {}
    for key in base | variant:
        old, new = base.get(key), variant.get(key)
        if key in ROLE_KEYS:  # these are replaced whole
            if new != old:
                changes[key] = new or ""
        elif isinstance(new, dict):
            old_entries = old or {}
            entries = {name: entry for name, entry in new.items() if entry != old_entries.get(name)}
            if entries:
                changes[key] = entries
        elif new != old and not isinstance(old, dict):
            changes[key] = new or ""
    return changes


def _styled(data: Any) -> Any:
    """Return the data with each description and each list on one line, and free text without control characters."""
    if isinstance(data, str):
        text = re.sub("[\0-\x1f\x7f-\x9f\u2028\u2029]", " ", data)
        return DoubleQuotedScalarString(text) if re.search("[:=?#'\"]", text) else text
    styled: Any
    if isinstance(data, list):
        styled = CommentedSeq(map(_styled, data))
        is_short = not any(isinstance(item, dict) for item in data)
    else:
        styled = CommentedMap((_styled(key), _styled(value)) for key, value in data.items())
        is_short = data.keys() <= set(PARAMETER_KEYS)
    if is_short:
        styled.fa.set_flow_style()
    return styled


class _Untyped(VersionedResolver):
    """Our reader gives no value a type, so a number needs no quotes."""

    @property
    def versioned_resolver(self) -> dict[str, Any]:
        return {}
