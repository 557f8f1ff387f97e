"""What can be told only from all of a model's formulas: keys such as dS, and products without signs."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress

from epiaudit.errors import InputError, at
from epiaudit.formats.entries import Entry
from epiaudit.formats.latex.formula import is_latex
from epiaudit.model.notation import WORD, plain, spelt, twin, without_indices
from epiaudit.model.products import TwoReadings, products

Sections = dict[str, dict[str, Entry]]
Texts = dict[tuple[str, str], str]  # formulas, by their section and name
Factors = dict[str, tuple[str, ...]]  # of each word that is a product

_DERIVATIVE_NAME = re.compile(r"d_?(\w+?)_?dt|d_?(\w+)|(\w+?)_?(?:dot|prime)")
_NUMBER = re.compile(r"[-+0-9./]*(?:[0-9][eE][-+]?[0-9]+)?")
_TOTAL_AT_TIME = re.compile(r"/ ?(N(?:_?\w)?) ?\(t\)")
_FORMULAS = ("equations", "definitions", "new_infections", "disease_free", "parameters", "initial")


def words_in(texts: Iterable[str]) -> set[str]:
    """Return the names in some formulas, with Greek letters spelt out."""
    words: set[str] = set()
    for text in texts:
        words.update(spelt(word) for word in WORD.findall(text))
    return words


def state_in(name: str) -> str | None:
    """Return the state whose derivative a name such as dS, dSdt or S_dot may be."""
    match = _DERIVATIVE_NAME.fullmatch(name)
    if not match:
        return None
    state = match[1] or match[2] or match[3]
    return None if state == "t" or state[0].isdigit() else state


def is_likely_state(name: str, words: Collection[str]) -> bool:
    """Tell if what follows the d of an assigned name is a state, as in dS, and not part of a word like dur."""
    return name in words or len(name) == 1 or (name[0].isupper() and len(name) < 4)


def refuse_derivative_in_use(key: str, state: str, words: Collection[str]) -> None:
    if key in words:
        raise InputError(
            f"in the formulas {key} is ambiguous: it may be this derivative, or a rate or product such as d*{state}. "
            f"Write this key as d{state}/dt, and write any derivative on the right out in full."
        )


def derivative_keys(sections: Sections) -> dict[str, str]:
    """Return the state of each key that names a derivative, as dS does where the formulas use an undeclared S."""
    equations = sections["equations"]
    declared = {*equations, *sections["definitions"], *sections["parameters"]}
    states = {}
    for key in equations:
        state = state_in(key)
        if state and state not in declared:
            states[key] = state
    if not states:
        return {}
    words = words_in(_texts(sections, ("equations", "definitions"), declared).values())
    used = {key: state for key, state in states.items() if state in words or twin(state) in words}
    if len(set(states.values())) < len(equations):
        for key in sorted(used.keys() - words):
            problem = (
                f"{key} is ambiguous: it may be a state or a derivative. Write d{used[key]}/dt, or declare {used[key]}."
            )
            raise InputError(problem, equations[key].place("equations"))
        return {}
    if not used and any(key in words or state not in " ".join(words) for key, state in states.items()):
        return {}
    for key, state in states.items():
        with at(equations[key].place("equations")):
            refuse_derivative_in_use(key, state, words)
    return states


def with_signs(sections: Sections) -> tuple[Sections, list[str]]:
    """Return the sections with a space between the factors of each word such as βSI, and a notice that lists those
    words.
    """
    declared = {*sections["equations"], *sections["definitions"], *sections["parameters"]}
    texts = _texts(sections, _FORMULAS, declared)
    factors = _products_in(texts, sections, declared)
    spaced = {key: dict(entries) for key, entries in sections.items()}
    for (key, name), text in texts.items():
        if "dt" in factors and re.search(r"/ ?dt\b", text):
            continue  # a derivative, which is refused when it is read
        rewritten = _spaced(text, factors, declared)
        if rewritten != text:
            spaced[key][name] = sections[key][name].holding(rewritten)
    return spaced, _product_notices(factors, declared)


def _products_in(texts: Texts, sections: Sections, declared: set[str]) -> Factors:
    """Return the words that are products, with their factors. A refusal names the first formula that holds its word."""
    equations, others = {}, []
    for (key, name), text in texts.items():
        if key == "equations":
            equations[name] = text
        elif key in ("definitions", "new_infections", "disease_free") or (key == "parameters" and _is_formula(text)):
            others.append(text)
    try:
        return products(equations, others, declared, {*sections["equations"], *sections["definitions"]})
    except TwoReadings as error:
        key, name = next(where for where, text in texts.items() if error.word in WORD.findall(text))
        raise InputError(str(error), sections[key][name].place(f"{key} {name}")) from None


def _spaced(text: str, factors: Factors, declared: set[str]) -> str:
    if factors:
        text = WORD.sub(lambda word: " ".join(factors.get(word[0], [word[0]])), text)
    for total in set(_TOTAL_AT_TIME.findall(text)) - declared:  # it is defined later, if it can be
        text = re.sub(rf"\b{total} ?\(t\)", f"{total} ", text)
    return text


def _product_notices(factors: Factors, declared: set[str]) -> list[str]:
    readings = []
    for word, parts in factors.items():
        # A word that holds a Greek letter and only declared names can be read in no other way.
        if word.isascii() or any(spelt(part) not in declared for part in parts):
            readings.append(f"{word} as {spelt('*'.join(parts))}")
    if not readings:
        return []
    ending = ", and so on." if len(readings) > 12 else "."
    return [f"Products without signs were read: {', '.join(readings[:12])}{ending}"]


def _is_formula(value: str) -> bool:
    """Tell whether a parameter's value is a formula in names, and not a number with a unit."""
    return not value[:1].isdigit() or not re.search("[a-z]{2}", value)


def _texts(sections: Sections, keys: tuple[str, ...], declared: set[str]) -> Texts:
    """Return the formulas in plain characters. LaTeX is left out, since it has rules of its own for products."""
    texts = {}
    for key in keys:
        for name, entry in sections[key].items():
            if isinstance(entry.content, str) and not is_latex(entry.content) and not _NUMBER.fullmatch(entry.content):
                # What is refused here is refused again, with its place, when it is read.
                with suppress(InputError):
                    texts[key, name] = without_indices(plain(entry.content), declared, sections["equations"])
    return texts
