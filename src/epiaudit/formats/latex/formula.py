"""A formula in LaTeX, rewritten in the plain syntax. The one grammar of formulas then reads that."""

import re
from collections.abc import Collection

from epiaudit.errors import InputError, require_short
from epiaudit.formats.latex.meaning import Vocabulary
from epiaudit.formats.latex.names import differentiated, symbol_of
from epiaudit.formats.latex.rewriter import plain_from_tokens
from epiaudit.formats.latex.tokens import Token, Tokens, bare, tokens_of

_DELIMITERS = ("$", "$$", r"\(", r"\)", r"\[", r"\]", "&", r"\\", r"\quad")


def is_latex(text: str) -> bool:
    """Tell whether a formula is in LaTeX, and not in the plain syntax."""
    return bool(re.search(r"\\|\$|\^\{?\*", text))


def plain_from_latex(text: str, names: Collection[str] = (), states: Collection[str] = ()) -> str:
    r"""Rewrite a formula or a statement in the plain syntax, unless it is so already.

    The known `names` and `states` settle what they can.

    >>> plain_from_latex(r"\frac{\beta_{h} SI}{1 + \kappa I} - \left(\mu + \gamma_1\right) I", ["gamma1"], ["S", "I"])
    'beta_h*S*I/(1 + kappa*I) - (mu + gamma1)*I'
    >>> plain_from_latex(r"\mathcal{R}_0 \le S^0/S^*", states=["S"])
    'R0 <= disease_free(S)/endemic(S)'
    """
    if not is_latex(text):
        return text
    tokens = _formula_tokens(text)
    while tokens and tokens[-1] in (" ", ".", ",", ";"):
        tokens.pop()
    plain = plain_from_tokens(tokens, Vocabulary({*names, *states}, states))
    stars = set(re.findall(r"\^\{?(\*+)", "".join(tokens)))
    if len(stars) > 1 and "endemic(" in plain:
        raise InputError("one star beside two is ambiguous: it may mark either equilibrium. Write S^0 and S^*.")
    return plain


def name_from_latex(text: str) -> str:
    r"""Give the name that a key stands for, or the state of which it is the derivative.

    >>> name_from_latex(r"\bar{\beta}_{h}"), name_from_latex(r"\frac{dS_1}{dt}")
    ('beta_h_bar', 'S_1')
    """
    tokens = _formula_tokens(text)
    if derivative := differentiated(tokens):
        return derivative[0].full_name
    symbol = symbol_of(tokens)
    if symbol is None or symbol.is_reciprocal or symbol.arguments not in ("", "t"):
        raise InputError(f"'{text[:80]}' is not a name. Use a letter, with a subscript if need be.")
    return symbol.letter.full_name


def _formula_tokens(text: str) -> Tokens:
    require_short(text)
    if re.search(r"(?<!\\)%", text):
        raise InputError(r"% is ambiguous in LaTeX: it may start a comment or mean per cent. Remove it, or write \%.")
    return [Token(" ") if token in _DELIMITERS else token for token in bare(tokens_of(text))]
