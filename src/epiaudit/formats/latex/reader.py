"""From a LaTeX fragment or manuscript to a model."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from epiaudit import limits
from epiaudit.errors import InputError, at
from epiaudit.formats.latex.definitions import IN_PARAGRAPH, Definitions, plain_side
from epiaudit.formats.latex.expansion import expanded
from epiaudit.formats.latex.givens import Given, givens_in
from epiaudit.formats.latex.meaning import Vocabulary
from epiaudit.formats.latex.names import names_in, symbol_of
from epiaudit.formats.latex.passages import Passage, contents
from epiaudit.formats.latex.systems import System, candidates, chosen, foreign_sections, systems_in
from epiaudit.formats.latex.tables import stated_in
from epiaudit.formats.latex.tokens import text_of
from epiaudit.formats.latex.values import from_prose, with_values
from epiaudit.formats.latex.writer import INFECTED_HEADING, NAMES_COMMENT
from epiaudit.formats.reader import from_mapping
from epiaudit.model.grammar import is_function
from epiaudit.model.model import Model
from epiaudit.model.notation import WORD

_DIVISOR = re.compile(r"/\(?([A-Za-z](?:_\w+)?)\b")
_LATEX_LINE = re.compile(r"(?m)^[^#:\n]{0,200}?(\\(documentclass|begin ?\{|[dt]?frac\b|dot\b)|'\S* *&=)")


def is_latex_source(text: str) -> bool:
    """Tell a file in LaTeX from a model file with some LaTeX in it."""
    return bool(_LATEX_LINE.search(text)) and not re.search(r"""(?im)^\W{0,5}equations["']? ?:""", text)


def from_latex(text: str, folder: Path | None = None, system: int | str | None = None) -> Model:
    r"""Read the model in a LaTeX fragment or manuscript. TeX is never run.

    Parameters
    ----------
    text : str
        A few equations, or a whole manuscript.
    folder : Path, optional
        Where the files that the text brings in are looked for.
    system : int or str, optional
        Which of several systems to read: its number, counting from 1, or its label.

    Returns
    -------
    Model
        Its `notices` give the place of each formula and value, and its `candidates` the values that were not taken.

    Notes
    -----
    Values come from a table, or from the paragraph that holds the system. Running indices, matrices, delays and
    derivatives that are partial or not of first order are refused.

    Examples
    --------
    >>> model = from_latex(r'''
    ... \begin{align} \dot S &= -\lambda S \\ \dot I &= \lambda S - \gamma I \end{align}
    ... where $\lambda = \beta I$ and $1/\gamma = 10$ days.''')
    >>> model.rates, model.values
    ({'S': -I*S*beta, 'I': I*S*beta - I*gamma}, {gamma: 1/10})
    """
    tokens, notices = expanded(text, folder)
    passages, tables = contents(tokens)
    givens = givens_in(passages)
    systems = systems_in(passages, givens)
    closed = candidates(systems, givens, system)
    if not closed:
        advice = r"no differential equation was found, in a form such as \frac{dS}{dt} = ..., \dot S = ... or S' = ..."
        raise InputError(" ".join([advice, *notices[:5]]))
    ours = chosen(closed, system)
    if ours.faults:
        raise ours.faults[0]
    if len(ours.equations) > limits.STATES:
        raise InputError(f"the system has more than the limit of {limits.STATES:,} states.")
    listed = " ".join(re.findall(rf"(?m)^{NAMES_COMMENT}(.*)", text)).split()
    vocabulary = _vocabulary(ours, passages, givens, listed)
    theirs = foreign_sections(ours, closed)
    givens = {vocabulary.spelling(name): statements for name, statements in givens.items()}
    stated = defaultdict(list)
    for table, context in tables:
        for subject, value in stated_in(table, context.caption, vocabulary):
            value = value.objected("in the section of another system") if context.section in theirs else value
            stated[re.sub(r"^\w+", lambda name: vocabulary.spelling(name[0]), subject)].append(value)
    own = {name: [each for each in statements if _is_own(each, ours, theirs)] for name, statements in givens.items()}
    tabulated = {name for name, values in stated.items() if any(not each.objection for each in values)}
    definitions = Definitions(ours, closed, own, vocabulary, tabulated)
    for name, statements in givens.items():
        for given in statements:
            is_near = definitions.distance(given.passage) <= IN_PARAGRAPH
            if name != "t" and definitions.is_constant(given):
                stated[name + "(0)" * bool(given.symbol.arguments)].append(from_prose(given, is_near))
    model = _model(_equations(ours, passages, vocabulary), definitions, "t" in tabulated or "t" in listed)
    if vocabulary.exported:
        infected = [row for each in passages if INFECTED_HEADING in each.lead_in for row in each.statements]
        model = model.with_infected(vocabulary.spelling(name) for row in infected for name in names_in(row.tokens))
    if len(systems) > 1 or len(ours.passages) > 1:
        places = dict.fromkeys(passage.opening.place for passage in ours.passages)
        notices.append(f"The system is read from {', '.join(places)}.")
    notices += [*vocabulary.notices, *model.notices, *_doubts(model, ours, systems, passages)]
    return with_values(replace(model, notices=tuple(dict.fromkeys(notices))), stated, vocabulary.exported)


def _is_own(given: Given, system: System, theirs: set[int]) -> bool:
    """Tell whether a statement may hold for the system. Of another model, only an earlier one's formula may."""
    section = given.passage.context.section
    return section not in theirs or (section < system.context.section and given.is_formula and not given.is_sum)


def _vocabulary(
    system: System, passages: list[Passage], givens: dict[str, list[Given]], listed: list[str]
) -> Vocabulary:
    """Gather what the manuscript shows of its names. A document that we exported has `listed` them all."""
    if listed:
        names = Vocabulary(set(listed), in_system=True, exported=True)
        return replace(names, states={names.spelling(state) for state in system.equations})
    states = set(system.equations)
    letters = [equation.state for equation in system.equations.values()]
    functions = defaultdict(set)
    for name, statements in givens.items():
        for symbol in (given.symbol for given in statements):
            if not (symbol.is_run and states & set(symbol.letter.head)):  # dS = 1 does not make dS a name
                letters.append(symbol.letter)
            if symbol.arguments[:1].isalpha() and name not in states:
                functions[name].add(symbol.arguments)
    declared = {letter.full_name for letter in letters}
    sides = [symbol_of(statement.sides[0]) for passage in passages for statement in passage.statements]
    alone = [symbol for symbol in sides if symbol and not symbol.is_run]
    for symbol in alone:
        if symbol.arguments in ("x", "u", "s", "z"):  # the text speaks of f(x), so f(I + A) is no product
            functions.setdefault(symbol.subject, {symbol.arguments})
        if symbol.letter.label.isalpha():  # a table or a sentence that speaks of beta^h alone names it
            letters.append(symbol.letter)
    mentioned = {symbol.letter.full_name for symbol in alone}
    labelled = {letter.full_name: letter.label for letter in letters if letter.raised}
    return Vocabulary(declared, states, mentioned, labelled, functions, in_system=True)


def _equations(system: System, passages: list[Passage], vocabulary: Vocabulary) -> dict[str, str]:
    nearby = [row for each in passages if each.context.section == system.context.section for row in each.statements]
    running = {text_of(side) for row in nearby if row.relations for side in row.sides} & set("ijkn")  # i = 1, 2
    equations = {}
    for state, equation in system.equations.items():
        with at(equation.statement.place), at(f"equation of {state}"):
            if equation.state.lowered in running and not vocabulary.exported:
                raise InputError("it stands for several equations, one for each index. Write each equation out.")
            vocabulary.require_one_look(vocabulary.spelling(state), equation.state, bool(equation.state.raised))
            text = plain_side(equation.right, equation.statement, vocabulary)
            if equation.time != "t" and re.search(rf"\b(t|{equation.time})\b", text):
                raise InputError(f"the time is {equation.time} here. Write t for it throughout.")
            if r"\partial" in equation.statement.tokens and re.search(r"\bDelta\b", text):
                raise InputError("only ordinary differential equations are supported.")
        equations[vocabulary.spelling(state)] = text
    return equations


def _model(equations: dict[str, str], definitions: Definitions, is_t_a_rate: bool) -> Model:
    """Build the model without values, with the definitions that its equations need at any remove."""
    vocabulary, place = definitions.vocabulary, definitions.system.place
    waiting = WORD.findall(" ".join(equations.values())) + (sorted(vocabulary.declared) if vocabulary.exported else [])
    defined: dict[str, str] = {}
    parameters = {}
    divisors = set(_DIVISOR.findall(" ".join(equations.values())))
    seen = {*equations, "", "" if is_t_a_rate else "t"}
    for name in waiting:  # the list grows as definitions bring in names
        if name in seen or is_function(name):
            continue
        seen.add(name)
        if text := definitions.of(name, name in divisors):
            defined[name] = text
            waiting += WORD.findall(text)
            divisors.update(_DIVISOR.findall(text))
        elif name not in divisors or definitions.is_held_constant(name) or vocabulary.exported:
            parameters[name] = ""  # any other divisor may be a total, and is settled as in a model file
    with at(place):
        model = from_mapping({"equations": equations, "definitions": defined, "parameters": parameters})
    for name in sorted(vocabulary.called & model.parameters.keys()):
        problem = f"{name} is written as a function, but the text gives no formula for it."
        raise InputError(f"{problem} Put one after the system, or write {name} alone for a constant.", place)
    return model


def _doubts(model: Model, system: System, systems: list[System], passages: list[Passage]) -> list[str]:
    """Say which parameters the text lets vary elsewhere. One that is a state but for its star is refused."""
    varying = {state: f"{other.place} gives it an equation" for other in systems for state in other.equations}
    for row in (statement for passage in passages for statement in passage.statements):
        if (symbol := symbol_of(row.tokens)) and symbol.arguments == "t":
            varying.setdefault(symbol.subject, f"{row.place} lets it vary with t")
    for name, definition in model.definitions.items():
        terms = definition.text.split(" + ")
        if len(system.equations.keys() & terms) > 1:
            varying |= dict.fromkeys(terms, f"the total {name} counts it")
    for name in model.parameters:
        if re.sub("_(star)+$", "", name) in system.equations:
            problem = f"{name} is ambiguous: it may be a constant, or a state whose equation was not found."
            raise InputError(f"{problem} Give its equation, or another name.", system.place)
    return [f"{name} is taken as a constant, though {varying[name]}." for name in model.parameters if name in varying]
