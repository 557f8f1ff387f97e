"""Whatever the readers are given, the answer is a model or an InputError, within the guard's caps."""

import json
import re
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiaudit import load, to_sbml
from epiaudit.papers import PAPERS, model_file

from .effort import examples

SMALL = sorted(PAPERS, key=lambda paper: model_file(paper).stat().st_size)[:2]
SIS = """\
equations:
  S: mu - force*S + gamma*I - mu*S
  I: force*S - (gamma + mu)*I
definitions:
  force: {}
infected: [I]
parameters: {{beta: 2, gamma: 0.5, mu: 0.1, k: 0}}
"""
NOTATIONS = {
    "plain lines": "S'(t) = Λ − βSI/N − μS,  (1)\ndI/dt = βSI/N\n  − (γ + μ)I\n"
    "where Λ = 4/day, β = 1.5 x 10^-1, γ = 10%, μ = 0.01 per day; S(0) = 9\ninfected: I\n",
    "R code": 'f <- function(t, y, p) {\n  S <- y[1]; I <- y["I"]\n  with(as.list(p), {\n    dS <- -b * S * I\n'
    "    dI <- b * S * I -\n      ifelse(t < 5, g, 2 * g) * I\n    list(c(dS, dI))\n  })\n}\n"
    "ode(c(S = 9, I = 1), 0:9, f, parms = c(b = 2, g = 1/7))  # run\n",
    "odin code": "deriv(I) <- b * I * (1 - I)\ninitial(I) <- I0\nI0 <- user(0.1)\nb <- parameter(2, min = 0)\n",
    "LaTeX": "\\newcommand{\\dd}[1]{\\frac{d#1}{dt}}\n\\begin{align}\n\\dd{S} &= \\Lambda - \\lambda S, \\\\\n"
    "\\dot I &= \\lambda S - \\left(\\mu + \\gamma_1\\right) I\n\\end{align}\n"
    "where $\\lambda = \\frac{\\beta I}{1 + I}$.\n",
}
TABLE = 'Table 1;;;\nSymbol;Meaning;Value;Unit\nβ;"contact; daily";1,5E-03;per day\n$\\gamma$;;40%;\nI(0);;1 000;\n'
WITH_TABLE = "equations: {I: beta*I - gamma*I}\nparameters: table.csv"
ATOMS = ["S", "I", "beta", "μ", "k", "0", "1", "2", "0.5", "1e-300", "1e300", "999", "0.987654321"]
SHAPES = [
    *(f"({{}} {sign} {{}})" for sign in "+-*/^ "),
    *(f"{name}({{}})" for name in ["-", "sqrt", "exp", "log", "abs", "sin", "tan", "tanh", "floor", "ceil"]),
    "min({}, {})",
    "max({}, {})",
    "piecewise({}, {} < {}, 1)",
    "piecewise(1, or({} == 0, not({} >= 1)), {})",
]
PIECES = [
    *"()[]{}<>/*^-+=,.:#&|!?'\"\\ \t\n\0eEtβ²−½√",
    "(t)",
    "<<",
    "- ",
    ": ",
    "exp",
    "9^9",
    "NaN",
    "INF",
    "1e999",
    "-1",
]


def _grown(parts):
    return st.builds(str.format, st.sampled_from(SHAPES), parts, parts, parts)


def formulas():
    return st.recursive(st.sampled_from(ATOMS), _grown, max_leaves=20)


def mutated(text, random):
    """The file with a few of its bytes, words or lines changed, lost, doubled or moved."""
    content = text.encode()
    for _ in range(random.randint(1, 3)):
        parts = re.split(random.choice([rb"(?<=\n)", rb"\b", rb"(?<=>)", rb""]), content)
        here, there = random.randrange(len(parts)), random.randrange(len(parts))
        options = [b"", parts[here] * 2, parts[there], random.choice(PIECES).encode(), random.randbytes(1)]
        parts[here] = random.choice(options)
        content = b"".join(parts)
    return content


def mutated_within_xml(text, random):
    """The document, still well formed, with one value, name or empty element replaced by another of its own."""
    places = list(re.finditer(random.choice([r'(?<==")[^"]*', r"(?<=>) ?[\w.]+ ?(?=<)", r"<\w+[^<>]*/>"]), text))
    place = random.choice(places)
    other = random.choice([random.choice(places)[0], random.choice(["", "0", "-1", "NaN", "1e999", "t", "true"])])
    return text[: place.start()] + other + text[place.end() :]


@cache
def exported(paper):
    return to_sbml(load(paper))


def count(tally, what, answer):
    tally[f"{what}, {'accepted' if answer == 'accepted' else 'refused with a message'}"] += 1


@examples("formulas")
@given(st.text(max_size=30) | st.lists(st.sampled_from(ATOMS + PIECES), max_size=12).map("".join))
def test_any_text_as_a_formula(guard, tally, text):
    count(tally, "fuzzed formulas", guard(SIS.format(json.dumps(text, ensure_ascii=False))))


@examples("formulas")
@given(formulas(), formulas(), st.sampled_from(["{}", "I*{}", "beta*I*(1 + k*{})"]))
def test_any_formula_in_a_model_and_as_its_r0(guard, tally, force, printed, shape):
    count(tally, "fuzzed formulas", guard(SIS.format(shape.format(force)), r0=printed))


@examples("files")
@given(st.binary(max_size=60) | st.lists(st.sampled_from([*PIECES, *SIS.split(" ")]), max_size=30).map("".join))
def test_any_content_as_a_file(guard, tally, content):
    count(tally, "fuzzed YAML files", guard(content))


@examples("files")
@given(st.sampled_from(PAPERS), st.randoms(use_true_random=True))
def test_a_damaged_model_file(guard, tally, paper, random):
    count(tally, "fuzzed YAML files", guard(mutated(model_file(paper).read_text(encoding="utf-8"), random)))


@examples("files")
@given(st.randoms(use_true_random=True))
def test_a_damaged_model_file_through_to_its_r0(guard, tally, random):
    text = model_file("passive_immunity").read_text(encoding="utf-8")
    count(tally, "fuzzed YAML files", guard(mutated(re.sub("(?m)^#.*\n", "", text), random), r0="2"))


@examples("files")
@given(st.sampled_from(SMALL), st.sampled_from([mutated, mutated_within_xml]), st.randoms(use_true_random=True))
def test_a_damaged_sbml_file(guard, tally, paper, damage, random):
    count(tally, "fuzzed SBML files", guard(damage(exported(paper), random)))


@pytest.mark.parametrize("notation", NOTATIONS)
def test_the_samples_that_are_damaged_below_are_sound(guard, notation):
    assert guard(NOTATIONS[notation]) == "accepted"


@pytest.mark.parametrize("notation", NOTATIONS)
@examples("files")
@given(random=st.randoms(use_true_random=True))
def test_a_damaged_model_in_another_notation(guard, tally, notation, random):
    count(tally, "fuzzed files of LaTeX, plain lines or R", guard(mutated(NOTATIONS[notation], random)))


@examples("files")
@given(st.randoms(use_true_random=True))
def test_a_damaged_table(guard, tally, random):
    guard.path.with_name("table.csv").write_bytes(mutated(TABLE, random))
    count(tally, "fuzzed tables", guard(WITH_TABLE))
