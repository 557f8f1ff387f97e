"""From the bare tokens of a LaTeX formula to the plain syntax, factor by factor."""

import re
from dataclasses import dataclass
from itertools import takewhile

from epiaudit.errors import InputError, require_shallow
from epiaudit.formats.latex.meaning import Vocabulary
from epiaudit.formats.latex.names import Lettered, arguments_of, differentiated, lettered, with_scripts
from epiaudit.formats.latex.tokens import (
    BRACKETS,
    Token,
    Tokens,
    after_spaces,
    argument,
    enclosed,
    text_of,
    token_at,
    unknown_command,
)
from epiaudit.model.grammar import CONDITIONAL_NAMES, FUNCTION_NAMES

_FUNCTIONS = (*FUNCTION_NAMES, *CONDITIONAL_NAMES)
_OPERATORS = {sign: f" {sign} " for sign in ("+", "-", "<", ">", "<=", ">=", "!=")}
_OPERATORS |= {"*": "*", "/": "/", ",": ", ", "=": " == ", r"\land": " and ", r"\wedge": " and ", "and": " and "}
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?")
_FUNCTION_LETTERS = ("f", "g", "h", "F", "G", "H", "Theta")
_BY_TIME = re.compile(r"d(t|tau)(\^\w)?")
_ADVICE = dict.fromkeys((r"\sum", r"\prod", r"\cdots", r"\dots", r"\ldots"), "write each term out.")
_ADVICE |= dict.fromkeys((r"\int", r"\partial", r"\nabla"), "only ordinary differential equations are supported.")
_ADVICE |= dict.fromkeys((r"\begin{cases}", r"\begin{dcases}"), r"write cases with \operatorname{piecewise}.")


def plain_from_tokens(tokens: Tokens, vocabulary: Vocabulary) -> str:
    """Give the plain text of bare tokens."""
    return _Rewriter(list(tokens), vocabulary).text()


def _outside_brackets(text: str) -> str:
    while (shorter := re.sub(r"\([^()]*\)", "", text)) != text:
        text = shorter
    return text


def _as_one_factor(text: str) -> str:
    return f"({text})" if re.search(r"[-+*/ ]", _outside_brackets(text)) else text


def _is_sum(text: str) -> bool:
    return bool(re.search(r"[-+]", _outside_brackets(text)))


@dataclass
class _Rewriter:
    """One pass over the tokens of one group."""

    tokens: Tokens
    vocabulary: Vocabulary
    depth: int = 0
    in_function: bool = False
    position: int = 0

    def text(self) -> str:
        require_shallow(self.depth)
        text, operator = "", "start"  # the operator is empty straight after a factor
        divided = False
        while token := self._next():
            if token == r"\over":
                return f"{_as_one_factor(text)}/{_as_one_factor(self._inner(self.tokens[self.position + 1 :]))}"
            if token in _OPERATORS and not (token == "and" and operator):  # and(a, b) is a function
                is_leading_sign = operator != "" and token in ("+", "-")
                text += token if is_leading_sign else _OPERATORS[token]
                divided = token == "/" or (divided and is_leading_sign)
                operator = token
                self.position += 1
                continue
            if token == "{" and not operator and token_at(self.tokens, self.position + 1) in ("+", "-"):
                content, end = argument(self.tokens, self.position)  # a term in colour, with its sign
                self.tokens[self.position : end] = content
                continue
            factor = self._factor(stands_alone=operator in ("start", "+"))
            if not factor:
                continue
            if divided and _as_one_factor(factor) != factor:
                if token != r"\frac":
                    raise InputError(f"'/{{{factor[:60]}}}' is ambiguous: TeX prints no braces. Write ( ).")
                factor = f"({factor})"
            if not operator:
                text += self._joint(text, token, factor, divided)
            text, operator = text + factor, ""
        return text.strip()

    def _joint(self, before: str, token: str, factor: str, divided: bool) -> str:
        """Give what goes between factors that stand side by side.

        A space leaves the grammar to refuse a/b c, or x 2.
        """
        if token == r"\frac" and re.fullmatch(r"\d+/\d+", factor) and re.search(r"(?<![\w.^])\d+$", before):
            raise InputError(f"a number before the fraction {factor} is ambiguous: it may be added or multiplied.")
        is_label = re.fullmatch(r"\([0-9][0-9.]*(\*[a-z])?\)", factor) and not self._next() and not self.depth
        if is_label and not self.vocabulary.exported:
            raise InputError(f"the final {factor} is ambiguous: it may be a factor or an equation's number.")
        return " " if divided or token.isdigit() or token == "." else "*"

    def _next(self) -> str:
        self.position = after_spaces(self.tokens, self.position)
        return token_at(self.tokens, self.position)

    def _inner(self, tokens: Tokens, in_function: bool = False) -> str:
        return _Rewriter(list(tokens), self.vocabulary, self.depth + 1, in_function or self.in_function).text()

    def _argument(self) -> Tokens:
        content, self.position = argument(self.tokens, self.position)
        return content

    def _bracketed(self) -> Tokens:
        closing = BRACKETS.get(self._next(), "|")
        content, self.position = enclosed(self.tokens, self.position, closing)
        return content

    def _factor(self, stands_alone: bool) -> str:
        token = self.tokens[self.position]
        if token.removeprefix("\\") in _FUNCTIONS:
            self.position += 1
            return self._with_power(self._function(token.removeprefix("\\")))
        if token.isdigit() or token == ".":
            return self._with_power(self._number())
        if len(token) == 1 and token.isalpha() and not token.font:
            self._cut_into_words()
            if self.tokens[self.position] in _FUNCTIONS:
                return self._factor(stands_alone)
        if found := lettered(self.tokens, self.position):
            letter, self.position = found
            return self._with_power(self._name(letter))
        if token in BRACKETS:
            return self._with_power(f"({self._inner(self._bracketed())})")
        if token == "|":
            return self._with_power(f"abs({self._inner(self._bracketed())})")
        if token == "{":
            return self._with_power(self._group(stands_alone))
        if token in (r"\frac", r"\dot"):
            return self._with_power(self._fraction())
        raise self._unreadable(token)

    def _unreadable(self, token: Token) -> InputError:
        advice = _ADVICE.get(token) or unknown_command([token])
        around = text_of(self.tokens[max(self.position - 15, 0) : self.position + 15])
        return InputError(f"'{around[:120]}' cannot be read: {advice or f'{token[:40]} is out of place.'}")

    def _with_power(self, base: str) -> str:
        if self._next() != "^":
            return base
        self.position += 1
        raised = self._bracketed() if self._next() == "(" else self._argument()
        exponent = self._inner(raised)
        if "^" in _outside_brackets(base):
            base = f"({base})"
        return f"{_as_one_factor(base)}^{_as_one_factor(exponent)}"

    def _number(self) -> str:
        ahead = "".join(takewhile(lambda token: len(token) == 1, self.tokens[self.position : self.position + 100]))
        if not self.vocabulary.is_known("E"):
            ahead = ahead.replace("E", "e")
        number = _NUMBER.match(ahead)
        if number is None:
            raise InputError(r"a point between factors is ambiguous: it may be a product or a full stop. Write \cdot.")
        self.position += number.end()
        rest = ahead[number.end() :]
        if rest.startswith(",") and rest[1:2].isdigit() and not self.in_function:
            raise InputError(f"the comma after {number[0]} is ambiguous: it may be a decimal comma or mark thousands.")
        if self._next() == r"\%":
            self.position += 1
            return f"({number[0]}/100)"
        return number[0]

    def _cut_into_words(self) -> None:
        """Put the names in a run of letters in the place of its characters."""
        end = self.position
        while end < len(self.tokens) and re.fullmatch(r"[^\W_]", self.tokens[end]) and not self.tokens[end].font:
            end += 1
        run = "".join(self.tokens[self.position : end])
        if run in _FUNCTIONS and token_at(self.tokens, end) in BRACKETS:
            words = [run]
        else:
            words = self.vocabulary.words(run, has_subscript=token_at(self.tokens, end) in ("_", "^"))
        self.tokens[self.position : end] = [Token(word, font="italic") for word in words]

    def _name(self, letter: Lettered) -> str:
        if letter.name == "e" and letter.raised and not self.vocabulary.exported:
            return self._exponential(letter)
        letter = self._with_long_subscript(letter)
        name, is_power = self.vocabulary.name_of(letter)
        name += self._arguments(name)
        if is_power:
            return f"{name}^{_as_one_factor(self._inner(letter.raised or []))}"
        return name

    def _exponential(self, letter: Lettered) -> str:
        exponent = self._inner(letter.raised or [], in_function=True)
        if "e" in self.vocabulary.declared and exponent.isdigit():
            return f"e^{exponent}"
        if letter.head.font != "upright" and ("e" in self.vocabulary.declared or exponent.isdigit()):
            raise InputError(rf"e^({exponent}) is ambiguous: e may be a name or the base. Write \exp, or (e)^{{...}}.")
        return f"exp({exponent})"

    def _with_long_subscript(self, letter: Lettered) -> Lettered:
        """TeX lowers one letter of beta_hv. The whole is meant if the model has that name, and has no beta_h."""
        if self.tokens[self.position - 2 : self.position - 1] != ["_"] or letter.name in self.vocabulary.declared:
            return letter
        end = self.position
        while end < len(self.tokens) and len(self.tokens[end]) == 1 and self.tokens[end].isalnum():
            end += 1
            longer = Lettered(letter.head, letter.lowered + "".join(self.tokens[self.position : end]), letter.accents)
            if longer.name in self.vocabulary.declared and letter.raised is None:
                letter, self.position = with_scripts(longer, self.tokens, end)
                break
        return letter

    def _arguments(self, name: str) -> str:
        """Take the brackets after a function's name. Brackets that are a factor stay where they are."""
        if self._next() not in ("(", "[") or self.vocabulary.exported:
            return ""
        content, end = enclosed(self.tokens, self.position, BRACKETS[self._next()])
        written = arguments_of(content)
        defined_with = self.vocabulary.functions.get(name, set())
        if written in defined_with or (
            written == "t" and (self.vocabulary.in_system or name in self.vocabulary.states)
        ):
            self.vocabulary.called.add(name)
            self.position = end
            return ""
        if written == "t" or (name == "R0" and written in self.vocabulary.states):
            self.position = end
            return f"({written})"
        if defined_with - {"t"} or self._may_be_argument(name, content, end):
            shown = text_of(content)[:60]
            raise InputError(
                f"'{name}({shown})' is ambiguous: it may be the product {name}*({shown}) or a function. Write "
                rf"\cdot for the product, or define {name} with these same arguments. Delays are not supported."
            )
        return ""

    def _may_be_argument(self, name: str, content: Tokens, end: int) -> bool:
        """Tell whether brackets after a name may hold its argument, as in beta(I), S(t - tau), b[1] and f(I/N)."""
        written = arguments_of(content)
        if "," in _outside_brackets(text_of(content).replace("{", "(").replace("}", ")")) or written.isdigit():
            return True
        if re.match(r"t[-+]", written):
            return name in self.vocabulary.states or not self.in_function
        if found := lettered(content, 0):
            letter, after_letter = found
            if not token_at(content, after_letter):
                return not (letter.raised and token_at(self.tokens, end) == "^")  # k (S^*)^2 is a product
        looks_like_function = name in _FUNCTION_LETTERS and not self.vocabulary.is_known(name)
        if looks_like_function and self.vocabulary.state_heads & set(content):
            return True
        return written in self.vocabulary.declared

    def _function(self, name: str) -> str:
        if name == "sqrt" and self._next() == "[":
            degree = self._inner(self._bracketed())
            return f"({self._inner(self._argument())})^(1/{_as_one_factor(degree)})"
        if self._next() in BRACKETS:
            return f"{name}({self._inner(self._bracketed(), in_function=True)})"
        if self._next() == "{" or name == "sqrt":
            return f"{name}({self._inner(self._argument(), in_function=True)})"
        if self._next() in ("", "^", "_") or self._next().removeprefix("\\") in _FUNCTIONS:
            raise InputError(f"{name} needs brackets straight after it, as in {name}(x).")
        first = self._factor(stands_alone=False)
        if self._next() and (self._next() not in _OPERATORS or self._next() in "*/"):
            raise InputError(f"{name} without brackets is ambiguous: it may apply to {first} alone, or to more.")
        return f"{name}({first})"

    def _group(self, stands_alone: bool) -> str:
        """Braces print nothing, so {a + b} c is set as a + b c, whatever was meant."""
        content = self._inner(self._argument())
        ends_term = self._next() in ("", "+", "-")
        is_sum_in_term = _is_sum(content) and not (stands_alone and ends_term)
        is_raised_product = self._next() == "^" and "*" in _outside_brackets(content)
        if is_sum_in_term or is_raised_product:
            raise InputError(
                f"the braces around '{content[:60]}' are ambiguous: they may be brackets, but TeX prints none. "
                "Write ( ), or remove them."
            )
        return content

    def _fraction(self) -> str:
        r"""Give a quotient, or a derivative that is written with \frac or \dot."""
        start = self.position
        self.position += 1
        above = self._argument()
        below = self._argument() if self.tokens[start] == r"\frac" else None
        is_by_time = arguments_of(above).startswith("d") and _BY_TIME.fullmatch(arguments_of(below or []))
        if below is not None and (self.vocabulary.exported or not is_by_time):
            numerator = self._inner(above)
            if _is_sum(numerator):
                numerator = f"({numerator})"
            return f"{numerator}/{_as_one_factor(self._inner(below))}"
        if below is None and token_at(self.tokens, self.position) == "_":
            _, self.position = argument(self.tokens, after_spaces(self.tokens, self.position) + 1)
        derivative = differentiated(self.tokens[start : self.position])
        if derivative is None or self.vocabulary.in_system:
            raise InputError("a derivative stands inside the formula. Write it out.")
        state, _ = derivative
        return f"rate({self.vocabulary.spelling(state.full_name)})"
