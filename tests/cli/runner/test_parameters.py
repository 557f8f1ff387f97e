from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_notebook

from epiaudit.cli.runner.sources import Source, assign, read_sources
from epiaudit.errors import InputError


def source(declarations, name="paper"):
    cells = [new_code_cell("elsewhere = 1"), new_code_cell(declarations, metadata={"tags": ["parameters"]})]
    return Source(name, Path(), new_notebook(cells=cells))


@pytest.mark.parametrize(
    ("declaration", "text", "expected"),
    [
        ("x = 0.5", "1/5", 0.2),
        ("x = 0.5", "2e-2", 0.02),
        ("x = 0.5", "0.3/0.1", 3.0),
        ("x = 0.5", "−2", -2.0),
        ("x = 1 / 70  # per year", "1/50", 0.02),
        ("x = 20", "30", 30),
        ("x = 20", "20.5", 20.5),
        ("x: int = 20", "1e3", 1000),
        ("w, x = 'a', 0.5", "2", 2.0),
        ("x = True", "false", False),
        ("x = 'printed'", "1/5", "1/5"),
        ("x = (1, 2)", "[3, 0.5]", [3, 0.5]),
        ("x = {'mu': 1}", '{"mu": 2}', {"mu": 2}),
    ],
)
def test_a_value_takes_the_type_of_the_default(declaration, text, expected):
    value = assign({"x": text}, [source(declaration)])["paper"]["x"]
    assert (value, type(value)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("declaration", "text"),
    [
        *(("x = 0.5", text) for text in ["", "0,5", "1/0", "1/2/3", "nan", "inf", "1e999999999", "2**3", "abs(1)"]),
        ("x = 0.5", "1e300/1e-300"),
        ("x: int = 20", "2.5"),
        ("x = True", "2"),
        ("x = [1]", "3"),
        ("x = {'mu': 1}", "dict(mu=2)"),
    ],
)
def test_a_value_of_another_type_is_refused(declaration, text):
    with pytest.raises(InputError, match="Parameter x must be"):
        assign({"x": text}, [source(declaration)])


def test_a_name_goes_to_the_notebooks_that_have_it():
    sources = [source("mu = 1\nbeta = 1", "one"), source("mu = 'low'", "two"), source("", "three")]
    assert assign({"mu": "2", "beta": "3"}, sources) == {"one": {"mu": 2, "beta": 3}, "two": {"mu": "2"}, "three": {}}


def test_a_greek_letter_is_the_name_that_spells_it():
    assert assign({"µ": "2", "β1": "3"}, [source("mu = 1\nbeta1 = 1")]) == {"paper": {"mu": 2, "beta1": 3}}


def test_only_the_parameters_cell_declares_names():
    with pytest.raises(InputError, match=r"Unknown parameter 'elsewhere'.* are: mu\."):
        assign({"elsewhere": "2"}, [source("mu = 1")])


def test_a_magic_may_stand_in_the_parameters_cell():
    assert assign({"mu": "2"}, [source("%matplotlib inline\nmu = 1\n!ls")]) == {"paper": {"mu": 2}}


def test_a_second_parameters_cell_is_refused():
    twice = source("mu = 1")
    twice.notebook.cells.append(twice.notebook.cells[1])
    with pytest.raises(InputError, match="several cells tagged parameters"):
        assign({"mu": "2"}, [twice])


def test_a_script_in_the_light_format_keeps_its_tag(tmp_path):
    (tmp_path / "light.py").write_text('import math\n\n# + tags=["parameters"]\nmu = 1\n# -\n\nprint(mu)\n')
    assert assign({"mu": "2"}, read_sources([str(tmp_path / "light.py")])) == {"light": {"mu": 2}}
