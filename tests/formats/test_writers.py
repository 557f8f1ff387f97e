import re

import libsbml
import numpy as np
import pytest
import roadrunner

from epiaudit import from_yaml, load
from epiaudit.analysis.simulation.trajectories import simulate
from epiaudit.errors import InputError
from epiaudit.formats.latex.writer import to_latex
from epiaudit.formats.reader import from_mapping
from epiaudit.formats.sbml.reader import from_sbml
from epiaudit.formats.sbml.writer import to_sbml
from epiaudit.formats.yaml_writer import to_yaml
from epiaudit.papers import PAPERS

WORDS = r"""a: "b" 'c' # <d> & ]]> \input{e} 5% $f_g$ β é"""
AWKWARD = from_mapping(
    {
        "name": WORDS,
        "source": WORDS,
        "equations": {
            "S": "[pi - S]*on - lambda*S",
            "I": "lambda S - -(-time)*I/2/value + piecewise(1e-3, and(t > 1, not(S <= 0)), sqrt(I)*ln(2))",
            "population": "-I^-2^0.5*0 + max(S, I) - ceil(on)",
        },
        "definitions": {"lambda": "value*I", "fixed": "2"},
        "parameters": {
            "pi": {"value": "1/3", "meaning": WORDS, "unit": WORDS, "origin": "assumed", "range": [0, "inf"]},
            "on": "2e-2",
            "time": "sqrt(2)",
            "value": 3,
        },
        "infected": ["I"],
        "new_infections": {"I": "lambda*S"},
        "disease_free": {"S": "pi"},
        "initial": {"S": "pi - I", "I": {"value": "1/7", "origin": "paper"}},
    }
)
MODELS = {name: load(name) for name in PAPERS} | {"awkward": AWKWARD}


def contents(model):
    formulas = (model.definitions, model.new_infections, model.disease_free)
    return [
        (model.name, model.source, model.time_unit, model.states, model.infected, model.initial_origins),
        (model.rates, dict(model.parameters), {state: start for state, start in model.starts.items() if start}),
        [{name: model.expression(each) for name, each in section.items()} for section in formulas],
    ]


@pytest.mark.parametrize("name", MODELS)
def test_yaml_keeps_the_model_and_its_variants(name):
    model = MODELS[name]
    read = from_yaml(to_yaml(model))
    assert contents(read) == contents(model)
    assert {k: contents(v) for k, v in read.variants.items()} == {k: contents(v) for k, v in model.variants.items()}


@pytest.mark.parametrize("name", MODELS)
def test_sbml_keeps_the_model(name):
    assert contents(from_sbml(to_sbml(MODELS[name]))) == contents(MODELS[name])


@pytest.mark.parametrize("words", ["-?", 'a:"|', "k=1", "[a]", "null", "*a"])
def test_text_that_looks_like_yaml_stays_text(words):
    parameters = {"a": {"value": 1, "unit": words}}
    model = from_mapping({"name": words, "equations": {"x": "a"}, "parameters": parameters, "variants": {words: {}}})
    read = from_yaml(to_yaml(model))
    assert (read.name, read.parameters["a"].unit, list(read.variants)) == (words, words, [words])


def test_a_model_without_values_survives():
    model = from_yaml("equations: {S: -beta*S*I, I: beta*S*I - gamma*I}")
    assert contents(from_sbml(to_sbml(model))) == contents(from_yaml(to_yaml(model))) == contents(model)


@pytest.mark.parametrize("name", MODELS)
def test_sbml_is_valid_and_roadrunner_follows_our_trajectory(name):
    model, text = MODELS[name], to_sbml(MODELS[name])
    document = libsbml.readSBMLFromString(text)
    document.setConsistencyChecks(libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, False)  # it only warns, and slowly
    document.checkConsistency()
    errors = map(document.getError, range(document.getNumErrors()))
    assert [error.getMessage() for error in errors if error.isError() or error.isFatal()] == []
    runner = roadrunner.RoadRunner(text)
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-11, 1e-16
    theirs = np.array(runner.simulate(0, 10, 21, list(model.states)))
    assert np.column_stack(list(simulate(model, 10, 21).states.values())) == pytest.approx(theirs, rel=1e-6, abs=1e-7)


def test_a_value_edited_in_another_tool_wins_over_the_annotation():
    edited = from_sbml(to_sbml(AWKWARD).replace('value="0.3333333333333333"', 'value="4"')).parameters["pi"]
    assert (edited.value, edited.origin, edited.unit) == (4, None, WORDS)


def test_a_damaged_annotation_and_a_name_that_is_no_id_are_refused():
    with pytest.raises(InputError, match="annotation is damaged"):
        from_sbml(to_sbml(AWKWARD).replace('{"source"', "["))
    with pytest.raises(InputError, match="rename é"):
        to_sbml(from_yaml("equations: {é: 1}"))


def test_latex_keeps_free_text_as_text_and_marks_assumed_values():
    text = to_latex(AWKWARD)
    assert r"\input" not in text
    assert r"\textbackslash{}input\{e\} 5\% \$f\_g\$ $\beta$ é" in text
    assert r"$\pi$ & $\frac{1}{3}$ & \textbf{assumed}" in text


@pytest.mark.parametrize("name", MODELS)
def test_latex_is_balanced_on_every_line(name):
    text = to_latex(MODELS[name])
    assert sorted(re.findall(r"\\begin{(\w+)}", text)) == sorted(re.findall(r"\\end{(\w+)}", text))
    for line in re.sub(r"\\[{}$]", "", text).splitlines():
        assert (line.count("{"), line.count(r"\left"), line.count("$") % 2) == (
            line.count("}"),
            line.count(r"\right"),
            0,
        )
