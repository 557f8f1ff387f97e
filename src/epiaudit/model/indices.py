"""Names that carry an index, as in b[1], q(1) and beta_2, and states that carry the time, as in u[t]."""

import re
from collections.abc import Collection

from epiaudit.errors import InputError
from epiaudit.model.grammar import is_function
from epiaudit.model.notation import NUMBER, WORD, spelt, subscripted

_AT_TIME = re.compile(r"(?<=\w) ?\[ ?(t ?(?:-[^][]*)?)\]")
_INDEX = r"(?:\[ ?[0-9]+(?: ?, ?[0-9]+)* ?\])+|\((?! ?0 ?\)) ?[0-9]+ ?\)|\{[0-9]+\}|\[\w+\]"
_INDEXED = re.compile(rf"{NUMBER}|(?P<name>[^\W\d]\w*)(?:(?P<gap> ?)(?P<index>{_INDEX}))?")
_BRACKET_AFTER_NAME = re.compile(r"\w ?[({]")


def without_indices(text: str, declared: Collection[str], states: Collection[str]) -> str:
    """Give the text with each index as a subscript.

    >>> without_indices("b[1]*u[t] + q(2)", ["u"], ["u"])
    'b_1*u(t) + q_2'
    """
    if "[" not in text and not _BRACKET_AFTER_NAME.search(text):
        return text
    if "t" not in declared:
        text = _AT_TIME.sub(r"(\1)", text)
    has_bare_state = "[" in text and any(word in states for word in WORD.findall(re.sub(r"\[\w+\]", " ", text)))
    doubtful = states if has_bare_state else ()

    def rewritten(use: re.Match[str]) -> str:
        if not use["index"] or is_function(use["name"]):
            return use[0]
        if use["gap"] and use.end() == len(text):
            return use[0]  # perhaps an equation's number, which has a refusal of its own
        if not _is_subscript(use, declared, doubtful):
            return use[0]
        name = subscripted(use[0])
        is_followed = text[use.end() : use.end() + 1].isalnum()
        return f"{name} " if is_followed else name

    return _INDEXED.sub(rewritten, text)


def _is_subscript(use: re.Match[str], declared: Collection[str], doubtful: Collection[str]) -> bool:
    """Tell whether the brackets hold a subscript or a factor. Either is possible for one of the `doubtful` names."""
    name, inside = spelt(use["name"]), spelt(use["index"][1:-1].strip())
    whole = spelt(subscripted(use["name"] + use["index"]))
    if not use["gap"] and (whole in declared or twin(whole) in declared):
        return True
    if inside[0].isdigit():
        if not use["gap"] and name not in declared:
            return True
    elif use["gap"] or inside not in doubtful or name in doubtful:
        return not use["gap"] and name not in declared and inside not in declared
    raise InputError(
        f"'{use[0][:80]}' is ambiguous: it may be the name {whole[:80]} or the product {name[:80]}*{inside[:80]}. "
        "Write the one that is meant."
    )


def twin(name: str) -> str:
    """Give the other spelling that prints as this one does, or the name itself if there is none.

    >>> twin("beta2"), twin("beta_2"), twin("beta_h")
    ('beta_2', 'beta2', 'beta_h')
    """
    parts = re.fullmatch(r"([^\W\d_]+)(_?)([0-9]+(?:_\w+)?)", name)
    if not parts:
        return name
    letters, underscore, index = parts.groups()
    return letters + index if underscore else f"{letters}_{index}"


def respelt(text: str, known: Collection[str]) -> str:
    """Give the text with each unknown name in the spelling that is known, as beta2 for beta_2."""

    def spelling(word: re.Match[str]) -> str:
        if word[1] and word[1] not in known and twin(word[1]) in known:
            return twin(word[1])
        return word[0]

    return WORD.sub(spelling, text)
