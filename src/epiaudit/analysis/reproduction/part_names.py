"""Names for the parts of R0, such as R_G for the disease whose new infections enter I_G."""

from collections.abc import Set


def part_names(receivers: list[list[str]], taken: Set[str]) -> list[str]:
    """Name each part after the states that receive its new infections, or number them if such names clash.

    >>> part_names([["I_MG", "I_FG"], ["I_H"]], taken=set())
    ['R_G', 'R_H']
    """
    if len(receivers) == 1:
        return ["R_0"]
    subscripts = []
    for states in receivers:
        subscripts.append(_shared_ending([_subscript_of(state) for state in states]))
    if len(set(subscripts)) < len(subscripts):
        subscripts = [str(number) for number in range(1, len(subscripts) + 1)]
    if any(f"R_{subscript}" in taken for subscript in subscripts):  # R_1 may well be a recovered class
        return [f"R0_{subscript}" for subscript in subscripts]
    return [f"R_{subscript}" for subscript in subscripts]


def _subscript_of(state: str) -> str:
    if subscript := state.partition("_")[2]:
        return subscript
    if 1 < len(state) < 4:
        return state[1:]
    return state


def _shared_ending(words: list[str]) -> str:
    """Find the longest ending of the first word that all have, or else that word."""
    for start in range(len(words[0])):
        if all(word.endswith(words[0][start:]) for word in words):
            return words[0][start:]
    return words[0]
