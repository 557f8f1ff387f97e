"""Formulas as plain text that reads back in, and as LaTeX."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import chain
from typing import Any

import sympy as sp
from lark import Token
from sympy.printing.latex import LatexPrinter
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from epiaudit.model.formula import Formula
from epiaudit.model.grammar import Node, syntax_tree
from epiaudit.model.notation import GREEK

LINE_WIDTH = 60  # visible characters
_LATIN_LOOKING = "Alpha Beta Epsilon Zeta Eta Iota Kappa Mu Nu Omicron omicron Rho Tau Chi"
_LETTERS = {name: rf"\{name}" for name in GREEK.values() if name not in _LATIN_LOOKING.split()}
_IN_SUBSCRIPTS = _LETTERS | {"inf": r"\infty", "star": "*"}
_BRACKETS = {"round": ("(", ")"), "square": ("[", "]"), "curly": (r"\{", r"\}")}
_RELATIONS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne"}


def as_text(expression: Any) -> str:
    """Write an expression in the syntax of a model file.

    Parameters
    ----------
    expression : sympy.Expr or sympy.Matrix

    Returns
    -------
    str
        Text that reads back in as the same expression.

    Examples
    --------
    >>> as_text(sp.Max(sp.Symbol("a") ** 2, sp.E))
    'max(exp(1), a**2)'
    """
    return _TextPrinter().doprint(expression)


def as_latex(expression: Any, names: Mapping[str, str] | None = None) -> str:
    r"""Write an expression or a matrix as LaTeX.

    Parameters
    ----------
    expression : sympy.Expr, sympy.Matrix or Formula
        A formula of a model keeps the order and the brackets in which it was written.
    names : mapping of str to str, optional
        The LaTeX of any name that is not to be set in the usual way.

    Returns
    -------
    str
        Mathematics, without dollar signs.

    Examples
    --------
    >>> from epiaudit.model.formula import formula
    >>> print(as_latex(formula("beta_h*S*I/N - (mu + gamma1)*I")))
    \frac{\beta_{h} S I}{N} - \left(\mu + \gamma_{1}\right) I
    """
    return _words_apart(_LatexPrinter(names or {}).doprint(expression))


def inline_latex(expression: sp.Expr, varies: Callable[[sp.Expr], bool]) -> str:
    r"""Give LaTeX on one line and in a modeller's order, with the factors that vary last.

    >>> beta, p, I, N = sp.symbols("beta p I N")
    >>> print(inline_latex(I * beta * (1 - p) / N, lambda factor: factor.has(I, N)))
    (1 - p)\,\beta\,I/N
    """
    return _LatexPrinter({}).inline(expression, varies)


def rounded(number: Any, digits: int = 4) -> str:
    """Give a real or complex number to some significant digits, with large whole parts kept whole.

    >>> rounded(1 / 3), rounded(123456.7), rounded(-0.0), rounded(1 - 2j)
    ('0.3333', '123457', '0', '1-2i')
    """
    value = complex(number)
    if value.imag:
        sign = "+" if value.imag > 0 else "-"
        return f"{rounded(value.real, digits)}{sign}{rounded(abs(value.imag), digits)}i"
    if 10**digits <= abs(value.real) + 0.5 < 1e7:
        return f"{value.real:.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value.real + 0.0:.{digits}g}")


def latex_digits(digits: str) -> str:
    r"""Give a number's digits as LaTeX, with any exponent as a power of ten.

    >>> print(latex_digits("1.250E-07"))
    1.250 \times 10^{-7}
    """
    return re.sub(r"[eE]\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", digits)


def latex_lines(written: Formula, names: Mapping[str, str] | None = None) -> list[str]:
    """Give a formula as LaTeX, broken between its terms into lines that fit a page."""
    lines, width = [""], 0
    for term in map(_words_apart, _LatexPrinter(names or {}).terms(syntax_tree(written.text))):
        visible = _visible_width(term)
        if width and width + visible > LINE_WIDTH:
            lines.append("")
            width = 0
        lines[-1] += f" {term}"
        width += visible + 1
    return lines


def _visible_width(latex: str) -> int:
    """Give roughly how many characters LaTeX prints. A command counts as one."""
    latex = re.sub(r"\\(left|right)", "", latex)
    latex = re.sub(r"\\[a-zA-Z]+", "x", latex)
    return len(re.sub(r"[{}_^ ]", "", latex))


def latex_name(name: str) -> str:
    r"""Give a name as LaTeX. A model's names hold only letters, digits and underscores, so none can carry a command.

    >>> print(latex_name("beta_H"), latex_name("x1"), latex_name("Exposed"), latex_name("e_m_ht"))
    \beta_{H} x_{1} \mathit{Exposed} e_{m,ht}

    >>> print(latex_name("beta_1_bar"), latex_name("N_inf"), latex_name("S_minus1"))
    \bar{\beta}_{1} N_{\infty} S_{-1}

    An endemic value, a disease-free value and one disease's number come out as a paper prints them.

    >>> print(latex_name("S_h*"), latex_name("N^0"), latex_name("R0"), latex_name("R0(I_h)"))
    S_{h}^{*} N^{0} R_{0} R_{0}(I_{h})
    """
    if marked := re.fullmatch(r"(\w+)(\*|\^0)", name):
        mark = marked[2].removeprefix("^")
        return f"{latex_name(marked[1])}^{{{mark}}}"
    if of_state := re.fullmatch(r"R0\((\w+)\)", name):
        return f"R_{{0}}({latex_name(of_state[1])})"
    head, *subscripts = name.split("_")
    accent = subscripts.pop() if subscripts[-1:] in (["bar"], ["hat"], ["tilde"]) else ""
    is_word = len(head) > 2 and head.rstrip("0123456789") not in _LETTERS
    if not head or "" in subscripts or (is_word and subscripts):
        return r"\mathit{" + name.replace("_", r"\_") + "}"
    if numbered := re.fullmatch(r"(\D+)(\d+)", head):
        head, subscripts = numbered[1], [numbered[2], *subscripts]
    if head in _LETTERS:
        head = _LETTERS[head]
    elif len(head) > 1:
        head = rf"\mathit{{{head}}}"
    if accent:
        head = rf"\{accent}{{{head}}}"
    lowered = ",".join(_IN_SUBSCRIPTS.get(part) or re.sub(r"^minus(?=\d)", "-", part) for part in subscripts)
    return f"{head}_{{{lowered}}}" if lowered else head


def _words_apart(latex: str) -> str:
    """Give a thin space beside each name of several letters, so that the factors of a product do not run together."""
    latex = re.sub(r"(\\mathit\{[^{}]*\}(?:_\{[^{}]*\})?) (?=[\\\w])", r"\1\\, ", latex)
    return re.sub(r"(?<=[\w}]) (?=\\mathit)", r"\\, ", latex)


def _side_by_side(factors: list[str]) -> str:
    """Give a product, with brackets around a signed factor and a dot before a number."""
    latex = ""
    for factor in factors:
        if factor[0] in "+-":
            factor = rf"\left({factor}\right)"
        if latex:
            is_number = re.match(r"\{?[\d.]|\\frac\{\d+\}\{\d+\}", factor)
            latex += r" \cdot " if is_number else " "
        latex += factor
    return latex


class _GainsFirst(Printer):
    def _as_ordered_terms(self, total: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        return list(_gains_first(total))


@lru_cache(maxsize=4096)  # ordering takes most of the time of printing, and a sum is printed as text and as LaTeX
def _gains_first(total: sp.Expr) -> tuple[sp.Expr, ...]:
    """Give the terms in sympy's order, but so that a sum reads a - b, and not -b + a."""
    return tuple(sorted(total.as_ordered_terms(), key=_is_loss))


def _is_loss(term: sp.Expr) -> bool:
    coefficient, _ = term.as_coeff_Mul()
    return bool(coefficient < 0)


class _LatexPrinter(_GainsFirst, LatexPrinter):
    """All our LaTeX: of sympy's expressions, displayed or on one line, and of formulas as they were written."""

    def __init__(self, names: Mapping[str, str]) -> None:
        super().__init__({"mat_delim": "("})
        self._names = names

    def _name(self, name: str) -> str:
        return self._names.get(name) or latex_name(name)

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return self._name(symbol.name)

    def _print_Formula(self, written: Formula) -> str:
        return self._written(syntax_tree(written.text))

    def terms(self, node: Node) -> list[str]:
        if isinstance(node, Token) or node.data not in ("sum", "signed"):
            return [self._written(node)]
        terms, signs = [], ""
        for part in node.children:
            if isinstance(part, Token) and part.type == "SIGN":
                signs += f"{part} "
            else:
                terms.append(signs + self._written(part))
                signs = ""
        return terms

    def _written(self, node: Node, bare: bool = False) -> str:
        if isinstance(node, Token):
            if node.type == "NAME":
                return self._name(str(node))
            return latex_digits(str(node))
        parts = node.children
        match node.data:
            case "sum" | "signed":
                return " ".join(self.terms(node))
            case "product":
                return self._product(parts)
            case "power":
                base = self._written(parts[0])
                if isinstance(parts[0], Token) and r"\times" in base:
                    base = rf"\left({base}\right)"
                return f"{{{base}}}^{{{self._written(parts[1], bare=True)}}}"
            case "comparison":
                relation = _RELATIONS.get(str(parts[1]), parts[1])
                return f"{self._written(parts[0])} {relation} {self._written(parts[2])}"
            case "call":
                name, arguments = str(parts[0]).lower(), ", ".join(map(self._written, parts[1:]))
                if name == "sqrt":
                    return rf"\sqrt{{{arguments}}}"
                return rf"\operatorname{{{name}}}\left({arguments}\right)"
        opening, closing = _BRACKETS[node.data]
        inside = self._written(parts[0])
        return inside if bare else rf"\left{opening}{inside}\right{closing}"

    def _product(self, parts: list[Node]) -> str:
        """Give a product in its written order: each division puts what came before it over the divisor."""
        done: list[str] = []
        run: list[Node] = []
        dividing = False
        for part in parts:
            if isinstance(part, Token) and part.type == "OPERATOR":
                dividing = part == "/"
            elif dividing:
                if len(run) == 1:
                    above = self._written(run[0], bare=True)
                else:
                    above = _side_by_side([self._written(factor) for factor in run]) or "1"
                done.append(rf"\frac{{{above}}}{{{self._written(part, bare=True)}}}")
                run = []
            else:
                run.append(part)
        return _side_by_side(done + [self._written(part) for part in run])

    def inline(self, node: sp.Expr, varies: Callable[[sp.Expr], bool]) -> str:
        if node.is_Add:
            terms = sorted(node.as_ordered_terms(), key=lambda t: (t.could_extract_minus_sign(), not t.is_number))
            return " + ".join(self.inline(term, varies) for term in terms).replace("+ -", "- ")
        if node.is_Rational and node.q > 1:
            decimal = f"{float(node):.4g}"
            return decimal if sp.Rational(decimal) == node else str(node)
        if not node.is_Mul and not _is_divisor(node):
            return self.doprint(node)
        return self._inline_product(node, varies)

    def _inline_product(self, node: sp.Expr, varies: Callable[[sp.Expr], bool]) -> str:
        def shown(factor: sp.Expr) -> str:
            latex = self.inline(factor, varies)
            return f"({latex})" if factor.is_Add else latex

        number, factors = node.as_coeff_mul()
        above, below = [], []
        for factor in sorted(factors, key=lambda factor: (varies(factor), not factor.is_Add)):
            if _is_divisor(factor):
                below.append(shown(1 / factor))
            else:
                above.append(shown(factor))
        if abs(number) != 1 or not above:
            above.insert(0, shown(abs(number)))
        sign = "-" if number < 0 else ""
        top, bottom = r"\,".join(above), r"\,".join(below)
        if len(below) > 1:
            bottom = f"({bottom})"
        return f"{sign}{top}/{bottom}" if below else sign + top


def _is_divisor(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_negative)


class _TextPrinter(_GainsFirst, StrPrinter):
    def _listed(self, items: Any) -> str:
        return ", ".join(self._print(item) for item in items)

    def _call(self, name: str, arguments: Any) -> str:
        return f"{name}({self._listed(arguments)})"

    def _print_Function(self, call: sp.Function) -> str:
        name = call.func.__name__.lower()
        return self._call("ceil" if name == "ceiling" else name, call.args)

    _print_Max = _print_Min = _print_And = _print_Or = _print_Not = _print_Function

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        *arguments, _otherwise = chain.from_iterable(cases.args)
        return self._call("piecewise", arguments)

    def _print_Relational(self, relation: sp.Rel) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)}"

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_MatrixBase(self, matrix: sp.MatrixBase) -> str:
        rows = [f"[{self._listed(row)}]" for row in matrix.tolist()]
        return f"[{', '.join(rows)}]"
