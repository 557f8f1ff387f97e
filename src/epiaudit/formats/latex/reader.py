"""From a LaTeX fragment or manuscript to a model."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from epiaudit import limits
from epiaudit.algebra.rational import is_zero
from epiaudit.errors import InputError, at
from epiaudit.formats.latex.atoms import printed
from epiaudit.formats.latex.definitions import IN_PARAGRAPH, Definitions, plain_side
from epiaudit.formats.latex.names import Vocabulary, names_in, symbol_of
from epiaudit.formats.latex.passages import Manuscript
from epiaudit.formats.latex.systems import System, chosen, closed_among, foreign_sections, systems_in
from epiaudit.formats.latex.tokens import Expansion
from epiaudit.formats.latex.values import from_prose, from_table, with_values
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


def from_latex(
    text: str, folder: Path | None = None, system: int | str | None = None, constants: Collection[str] = ()
) -> Model:
    r"""Read the model in a LaTeX fragment or manuscript. TeX is never run.

    Parameters
    ----------
    text : str
        A few equations, or a whole manuscript.
    folder : Path, optional
        Where the files that the text brings in are looked for.
    system : int or str, optional
        Which of several systems to read: its number, counting from 1, or its label.
    constants : collection of str, optional
        Names to take as parameters wherever the text leaves them in doubt, such as a control `u(t)` with no formula.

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
    expansion = Expansion(text, folder)
    manuscript = Manuscript(expansion.tokens())
    systems = systems_in(manuscript)
    if not systems:
        advice = r"no differential equation was found, in a form such as \frac{dS}{dt} = ..., \dot S = ... or S' = ..."
        raise InputError(" ".join([advice, *expansion.notices[:5]]))
    closed = closed_among(systems, manuscript.givens)
    ours = chosen(closed, systems, system)
    if ours.faults:
        raise ours.faults[0]
    if len(ours.equations) > limits.STATES:
        raise InputError(f"the system has more than the limit of {limits.STATES:,} states.")
    listed = " ".join(re.findall(rf"(?m)^{NAMES_COMMENT}(.*)", text)).split()
    vocabulary = _vocabulary(ours, manuscript, listed)
    closed = [each for each in systems if each is ours or each in closed]
    theirs = foreign_sections(ours, closed)
    stated = defaultdict(list)
    for table, passage in manuscript.tables:
        for subject, value in from_table(table, passage.lead_in, vocabulary):
            value.object_if(passage.section in theirs, "in the section of another system")
            stated[re.sub(r"^\w+", lambda name: vocabulary.spelling(name[0]), subject)].append(value)
    tabulated = {name for name, values in stated.items() if any(not each.objection for each in values)}
    givens = {vocabulary.spelling(name): statements for name, statements in manuscript.givens.items()}
    strangers = [each for each in systems if not ours.states_among({*each.names, *each.equations})]
    definitions = Definitions(ours, closed, strangers, theirs, givens, vocabulary, tabulated | set(listed))
    model = _model(_equations(ours, manuscript, vocabulary), definitions, constants)
    for name in model.names - {"t"}:
        for given in filter(definitions.is_constant, givens.get(name, [])):
            is_near = definitions.distance(given.passage) <= IN_PARAGRAPH
            stated[name + "(0)" * bool(given.symbol.arguments)].append(from_prose(given, is_near))
    if listed:
        rows = [row for each in manuscript.passages if INFECTED_HEADING in each.lead_in for row in each.statements]
        model = model.with_infected(vocabulary.spelling(name) for row in rows for name in names_in(row.atoms))
    notices = expansion.notices
    if len(systems) > 1 or len(ours.passages) > 1:
        notices.append(f"The system is read from {', '.join(dict.fromkeys(each.place for each in ours.passages))}.")
    notices += [*vocabulary.notices, *model.notices, *_doubts(model, systems, manuscript)]
    return with_values(replace(model, notices=tuple(dict.fromkeys(notices))), stated, bool(listed))


def _vocabulary(system: System, manuscript: Manuscript, listed: list[str]) -> Vocabulary:
    """Gather what the manuscript shows of its names. A document that we exported has `listed` them all."""
    if listed:
        names = Vocabulary(set(listed), in_system=True, exported=True)
        return replace(names, states={names.spelling(state) for state in system.equations})
    states = set(system.equations)
    symbols = [symbol_of(row.sides[0]) for passage in manuscript.passages for row in passage.statements]
    alone = [symbol for symbol in symbols if symbol and not symbol.atom.is_run]
    given = [each.symbol for statements in manuscript.givens.values() for each in statements]
    functions = defaultdict(set)
    for symbol in given + [each for each in alone if each.arguments in ("x", "u", "s", "z")]:  # f(x) is no product
        if symbol.arguments[:1].isalpha() and symbol.subject not in states:
            functions[symbol.subject].add(symbol.arguments)
    atoms = [equation.state for equation in system.equations.values()]
    atoms += [each.atom for each in given if not (each.atom.is_run and states & set(each.atom.text))]  # not dS = 1
    declared = {atom.full_name for atom in atoms}
    atoms += [each.atom for each in alone if each.atom.label.isalpha()]  # to speak of beta^h alone is to name it
    labelled = {atom.full_name: atom.label for atom in atoms if atom.raised}
    return Vocabulary(declared, states, {each.atom.full_name for each in alone}, labelled, functions, in_system=True)


def _equations(system: System, manuscript: Manuscript, vocabulary: Vocabulary) -> dict[str, str]:
    nearby = [row for each in manuscript.passages if each.section == system.start.section for row in each.statements]
    running = {printed(side) for row in nearby if row.relations for side in row.sides} & set("ijkn")  # i = 1, 2
    equations = {}
    for name, (state, time, right, statement) in system.equations.items():
        with at(statement.place), at(f"equation of {name}"):
            if state.lowered in running and not vocabulary.exported:
                raise InputError("it stands for several equations, one for each index. Write each equation out.")
            vocabulary.require_one_look(vocabulary.spelling(name), state, bool(state.raised))
            text = equations[vocabulary.spelling(name)] = plain_side(right, statement, vocabulary)
            if time != "t" and re.search(rf"\b(t|{time})\b", text):
                raise InputError(f"the time is {time} here. Write t for it throughout.")
            if r"\partial" in printed(statement.atoms) and re.search(r"\bDelta\b", text):
                raise InputError("only ordinary differential equations are supported.")
    return equations


def _model(equations: dict[str, str], definitions: Definitions, constants: Collection[str]) -> Model:
    """Build the model without values, with the definitions that its equations need at any remove."""
    vocabulary, place = definitions.vocabulary, definitions.system.start.place
    waiting = WORD.findall(" ".join(equations.values())) + (sorted(vocabulary.declared) if vocabulary.exported else [])
    defined, parameters = {}, {}
    divisors = set(_DIVISOR.findall(" ".join(equations.values())))
    seen = {*equations, "", *({"t"} - definitions.tabulated)}
    for name in waiting:  # the list grows as definitions bring in names
        if name in seen or is_function(name):
            continue
        seen.add(name)
        try:
            text = definitions.of(name, name in divisors)
        except InputError as doubt:
            if name not in constants:
                raise _with_cure(str(doubt), [name]) from None
            text = None
        if text:
            defined[name] = text
            waiting += WORD.findall(text)
            divisors.update(_DIVISOR.findall(text))
        elif name not in divisors or name in constants or definitions.is_held_constant(name):
            parameters[name] = ""  # any other divisor may be a total, and is settled as in a model file
    with at(place):
        try:
            model = from_mapping({"equations": equations, "definitions": defined, "parameters": parameters})
        except InputError as doubt:
            raise _with_cure(str(doubt), sorted(divisors - {*equations, *defined, *parameters})) from None
        # A manuscript may say in words what N is. That does not matter where nobody enters or leaves.
        totals = sorted(model.definitions.keys() - {*defined, "pi"})
        if totals and not is_zero(sum(model.rates.values())):
            problem = f"{totals[0]} divides an incidence and is not defined. It may be a total or a constant."
            raise _with_cure(f"{problem} If it is a total, put its formula after the system.", totals)
        unset = [name for name in model.parameters if name not in constants and not vocabulary.exported]
        if names := [name for name in unset if name in vocabulary.called]:
            raise _with_cure(f"{names[0]} is written as a function, with no formula. Put one after the system.", names)
        sums = [text.split(" + ") for text in defined.values()]
        counted = {term for terms in sums if len(equations.keys() & terms) > 1 for term in terms}  # in a total
        if names := [name for name in unset if name in counted or re.sub("_(star)+$", "", name) in equations]:
            raise _with_cure(f"{names[0]} is ambiguous: it may be a state whose equation was not found.", names)
    return model


def _with_cure(problem: str, names: list[str]) -> InputError:
    settings = " ".join(f"--set {name}=VALUE" for name in names)
    return InputError(f"{problem} To hold {', '.join(names)} constant, use {settings}." if names else problem)


def _doubts(model: Model, systems: list[System], manuscript: Manuscript) -> list[str]:
    """Say which parameters the text lets vary elsewhere."""
    varying = {state: f"{other.start.place} gives it an equation" for other in systems for state in other.equations}
    for row in (statement for passage in manuscript.passages for statement in passage.statements):
        if (symbol := symbol_of(row.atoms)) and symbol.arguments == "t":
            varying.setdefault(symbol.subject, f"{row.place} lets it vary with t")
    return [f"{name} is taken as a constant, though {varying[name]}." for name in model.parameters if name in varying]
