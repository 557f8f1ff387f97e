"""From a LaTeX fragment or manuscript to a model."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from epiaudit import limits
from epiaudit.errors import InputError, at
from epiaudit.formats.latex.definitions import Definitions, Given, givens_in, plain_side
from epiaudit.formats.latex.expansion import expanded
from epiaudit.formats.latex.meaning import Vocabulary
from epiaudit.formats.latex.names import full_name, split_call, whole_name
from epiaudit.formats.latex.passages import Passage, passages_in
from epiaudit.formats.latex.systems import System, candidates, is_name, systems_in
from epiaudit.formats.latex.tokens import Tokens, bare, text_of
from epiaudit.formats.latex.values import Subject, single_value, stated_values
from epiaudit.formats.latex.writer import NAMES_COMMENT
from epiaudit.formats.reader import from_mapping
from epiaudit.model.grammar import CONDITIONAL_NAMES, FUNCTION_NAMES
from epiaudit.model.model import Model

_LATEX_LINE = re.compile(r"(?m)^[^#:\n]{0,200}?(\\(documentclass|begin ?\{|[dt]?frac\b|dot\b)|'\S* *&=)")


def is_latex_source(text: str) -> bool:
    """Whether a file is LaTeX, and not a model file with some LaTeX in it."""
    return bool(_LATEX_LINE.search(text)) and not re.search(r"""(?im)^\W{0,5}equations["']? ?:""", text)


def from_latex(text: str, folder: Path | None = None, system: int | None = None) -> Model:
    r"""The model in a LaTeX fragment or manuscript. Of several systems, `system` chooses one, counting from 1.

    Files that the text brings in are looked for in `folder`. The model's `notices` say what was assumed.

    >>> model = from_latex(r'''
    ... \begin{align} \dot S &= -\lambda S \\ \dot I &= \lambda S - \gamma I \end{align}
    ... where $\lambda = \beta I$ and $\gamma = 0.1$.''')
    >>> model.rates, model.values
    ({'S': -I*S*beta, 'I': I*S*beta - I*gamma}, {gamma: 1/10})
    """
    tokens, notices = expanded(text, folder)
    passages = passages_in(tokens)
    systems = systems_in(passages)
    possible = candidates(systems)
    chosen = _chosen(possible, system, notices)
    if chosen.fault:
        raise InputError(chosen.fault)
    if len(chosen.equations) > limits.STATES:
        raise InputError(f"the system has more than the limit of {limits.STATES:,} states.")
    givens = givens_in(passages)
    listed = re.findall(rf"(?m)^{NAMES_COMMENT}(.*)", text)
    vocabulary = _vocabulary(chosen, passages, givens, " ".join(listed).split())
    givens = {vocabulary.spelling(name): statements for name, statements in givens.items()}
    equations = _equations(chosen, passages, vocabulary)
    definitions, parameters = _resolved(equations, Definitions(chosen, possible, givens, vocabulary), vocabulary)
    notices += _warnings(chosen, systems, passages, parameters)
    notices += _uncounted(definitions, parameters, vocabulary)
    entries = {"equations": equations, "definitions": definitions}
    entries |= _values(tokens, givens, vocabulary, parameters)
    if vocabulary.exported:
        entries |= _infected(passages, vocabulary)
    with at(f"the system on line {chosen.line}"):
        if not vocabulary.exported:
            notices += _settle_totals(entries, givens)
        model = from_mapping(entries)
    return replace(model, notices=tuple(dict.fromkeys([*notices, *vocabulary.notices, *model.notices])))


def _chosen(systems: list[System], number: int | None, notices: list[str]) -> System:
    if not systems:
        advice = r"no differential equation was found. Write each as \frac{dS}{dt} = ..., \dot S = ... or S' = ..."
        raise InputError(" ".join([advice, *notices[:5]]))
    if number is None and len(systems) == 1:
        return systems[0]
    if number is not None and 1 <= number <= len(systems):
        return systems[number - 1]
    lines = [f"  {n}. line {each.line}: {', '.join(each.equations)[:200]}" for n, each in enumerate(systems[:50], 1)]
    problem = f"there are {len(systems)} systems" if number is None else f"there is no system {number}"
    raise InputError("\n".join([f"{problem}. Choose one with --system N:", *lines]))


def _vocabulary(
    system: System, passages: list[Passage], givens: dict[str, list[Given]], listed: list[str]
) -> Vocabulary:
    """What is known of the names. A document that we exported has `listed` them all."""
    if listed:
        names = Vocabulary(set(listed), in_system=True, exported=True)
        return replace(names, states={names.spelling(state) for state in system.equations})
    states = set(system.equations)
    vocabulary = Vocabulary(states=states, in_system=True)
    letters = [equation.state for equation in system.equations.values()]
    declared = set(states)
    for name, statements in givens.items():
        letter = statements[0].letter
        is_run_of_letters = letter.head not in statements[0].statement.tokens
        if not (is_run_of_letters and states & set(letter.head)):  # dS = 1 does not make dS a name
            declared.add(name)
            letters.append(letter)
        signatures = {given.arguments for given in statements if given.arguments[:1].isalpha()}
        if signatures and name not in states:
            vocabulary.functions[name] = signatures
    mentioned = set()
    for passage in passages:
        for statement in passage.statements:
            head, arguments = split_call(statement.sides[0])
            alone = whole_name(head)
            if alone and is_name(statement.sides[0]):
                if arguments in ("x", "u", "s", "z", "*"):  # the text speaks of f(x), so f(I + A) is no product
                    vocabulary.functions.setdefault(full_name(alone), {arguments})
                mentioned.add(full_name(alone))
                if alone.label.isalpha():  # a table or a sentence that speaks of beta^h alone names it
                    letters.append(alone)
    labelled = {full_name(letter): letter.label for letter in letters if letter.raised}
    return replace(vocabulary, declared=declared, mentioned=mentioned, labelled=labelled)


def _equations(system: System, passages: list[Passage], vocabulary: Vocabulary) -> dict[str, str]:
    equations = {}
    for state, equation in system.equations.items():
        with at(f"line {equation.statement.line}: equation of {state}"):
            vocabulary.require_one_look(vocabulary.spelling(state), equation.state, bool(equation.state.raised))
            text = plain_side(equation.right, equation.statement, vocabulary)
            if equation.time != "t" and re.search(rf"\b(t|{equation.time})\b", text):
                raise InputError(f"the time is {equation.time} here. Write t for it throughout.")
            if r"\partial" in equation.statement.tokens and re.search(r"\bDelta\b", text):
                raise InputError("only ordinary differential equations are supported.")
            if _is_indexed(equation.state.lowered, system, passages) and not vocabulary.exported:
                raise InputError("it stands for several equations, one for each index. Write each equation out.")
        equations[vocabulary.spelling(state)] = text
    return equations


def _is_indexed(subscript: str, system: System, passages: list[Passage]) -> bool:
    """Whether a subscript is an index that runs, as in 'for i = 1, 2'."""
    if subscript not in ("i", "j", "k", "n"):
        return False
    for passage in passages:
        if system.passages[0].section <= passage.section <= system.passages[-1].section:
            for statement in passage.statements:
                if statement.relations and subscript in map(text_of, statement.sides):
                    return True
    return False


def _resolved(
    equations: dict[str, str], definitions: Definitions, vocabulary: Vocabulary
) -> tuple[dict[str, str], list[str]]:
    """The definitions that the equations need, at any remove, and the parameters that are left."""
    waiting = _names(" ".join(equations.values()))
    if vocabulary.exported:
        waiting += sorted(vocabulary.declared)
    defined, parameters = {}, []
    seen = {*equations, *FUNCTION_NAMES, *CONDITIONAL_NAMES}
    if "t" not in vocabulary.declared or not vocabulary.exported:
        seen.add("t")
    for name in waiting:  # the list grows as definitions bring in names
        if name in seen:
            continue
        seen.add(name)
        if text := definitions.of(name):
            defined[name] = text
            waiting += _names(text)
        else:
            parameters.append(name)
    return defined, parameters


def _names(text: str) -> list[str]:
    return re.findall(r"(?<![\w.])[^\W\d]\w*", text)


def _values(
    tokens: Tokens, givens: dict[str, list[Given]], vocabulary: Vocabulary, parameters: list[str]
) -> dict[str, Any]:
    stated = stated_values(tokens, givens, vocabulary)
    values, initial, lines = {}, {}, set()
    for name in parameters:
        mentions = stated[Subject(name)]
        values[name] = single_value(name, mentions, vocabulary.notices) or ""
        if values[name]:
            lines.add(mentions[0].line)
    for state in sorted(vocabulary.states):
        mentions = stated[Subject(state, is_initial=True)]
        if start := single_value(f"{state}(0)", mentions, vocabulary.notices):
            initial[state] = {key: text for key, text in start.items() if key != "unit"}
            lines.add(mentions[0].line)
    if lines and not vocabulary.exported:
        vocabulary.notices.append(f"Values are taken from the text, on line {', '.join(map(str, sorted(lines)))}.")
    return {"parameters": values, "initial": initial}


def _settle_totals(entries: dict[str, Any], givens: dict[str, list[Given]]) -> tuple[str, ...]:
    """Decide whether each N that the text leaves open is a total, as for a model file without values.

    The totals move from the parameters of `entries` to its definitions. Returns notices of what was assumed.
    """
    parameters = entries["parameters"]
    unsettled = [name for name in parameters if re.fullmatch(r"N(_\w+)?", name) and not parameters[name]]
    unsettled = [name for name in unsettled if name not in givens]
    if not unsettled:
        return ()
    others = {name: "" for name in parameters if name not in unsettled}
    try:
        trial = from_mapping({**entries, "parameters": others, "initial": {}})
    except InputError as error:
        cure = re.sub(
            r"as in '(\w+): (.*)' under definitions.*", r"as in 'where $\1 = \2$', or give its value.", str(error)
        )
        raise InputError(cure) from None
    for name in unsettled:
        if name in trial.definitions:
            entries["definitions"][name] = trial.definitions[name].text
            del parameters[name]
    return tuple(notice for notice in trial.notices if notice.split()[0] in unsettled)


def _infected(passages: list[Passage], vocabulary: Vocabulary) -> dict[str, Any]:
    """The states of our own export's sentence 'Infected states: ...'."""
    infected = []
    is_listing = False
    for passage in passages:
        if is_listing or passage.lead_in.endswith("Infected states: "):
            if letter := whole_name(bare(passage.tokens)):
                infected.append(vocabulary.spelling(letter.name))
            is_listing = passage.after == ", "
    return {"infected": infected} if infected else {}


def _uncounted(definitions: dict[str, str], parameters: list[str], vocabulary: Vocabulary) -> list[str]:
    """A notice for each term of a total that has no equation: a class that was dropped, or a misprint."""
    notices = []
    for name, text in definitions.items():
        terms = text.split(" + ")
        if len(set(terms) & set(vocabulary.states)) > 1:
            for term in terms:
                if term in parameters:
                    notices.append(f"{name} counts {term}, which has no equation and is taken as a constant.")
    return notices


def _warnings(chosen: System, systems: list[System], passages: list[Passage], parameters: list[str]) -> list[str]:
    """What the user should know of the parameters. One that is more likely a state with no equation is refused."""
    warnings = []
    states = chosen.equations.keys()
    if len(chosen.passages) > 1:
        lines = dict.fromkeys(str(passage.line) for passage in chosen.passages)
        warnings.append(f"The equations that start on line {', '.join(lines)} are read as one system.")
    for name in parameters:
        if re.sub("_(star)+$", "", name) in states:
            raise InputError(
                f"line {chosen.line}: {name} is ambiguous: it may be a constant, or a state whose equation was not "
                "found. Give its equation, or another name."
            )
        for other in systems:
            if name not in other.equations:
                continue
            if len(other.equations) > 1 and states & (other.equations.keys() | other.names):
                raise InputError(
                    f"line {chosen.line}: {name} is ambiguous: it may be a constant, or a state as on line "
                    f"{other.line}. Put the whole system in one display, or give the constant another name."
                )
            warnings.append(f"{name} is taken as a constant, though line {other.line} gives it an equation.")
    for passage in passages:
        for statement in passage.statements:
            head, arguments = split_call(statement.tokens)
            letter = whole_name(head) if arguments == "t" else None
            if letter and full_name(letter) in parameters:
                warnings.append(f"{full_name(letter)} is taken as a constant, though the text lets it vary with t.")
    return warnings
