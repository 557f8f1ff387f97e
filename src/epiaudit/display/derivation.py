"""The results of an analysis as the steps of a derivation."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, get_args

import sympy as sp

from epiaudit.algebra.perron import Sparse
from epiaudit.algebra.rational import length
from epiaudit.analysis.bifurcation.centre_manifold import CentreManifold
from epiaudit.analysis.bifurcation.centre_manifold_formulas import CentreManifoldFormulas
from epiaudit.analysis.equilibria.endemic import EndemicFormulas
from epiaudit.analysis.reproduction.disease_free import DiseaseFree
from epiaudit.analysis.reproduction.number import ReproductionNumber
from epiaudit.display.equations import formulas, latex_of
from epiaudit.display.html import Html, folded, joined, literal, note, prose, render, table
from epiaudit.display.shorthand import LONGEST, SHORT, Shorthand, as_matrix, shorthand, with_recurring_sums
from epiaudit.errors import InputError, require_known
from epiaudit.model.printing import as_latex, latex_name, rounded
from epiaudit.proofs.proof import endemic_symbol

Step = Literal["disease_free", "matrices", "product", "r0"]
Result: TypeAlias = ReproductionNumber | DiseaseFree | EndemicFormulas | CentreManifoldFormulas | CentreManifold
LARGEST_MATRIX = 6  # rows, past which the entries are listed by name
LONG = 45  # the length of a formula that is folded


def derivation(
    r0: Result, fold: bool = True, *, step: Step | None = None, names: ReproductionNumber | None = None
) -> Html:
    """A result as a lecturer would write it out.

    For `reproduction_number`, that is the disease-free state, F and V with the method's hypotheses, their product and
    R0, or one `step` of the four. Long formulas are shown in S^0, N^0 and named sums of rates.

    It also takes the result of `disease_free_state`, `endemic_formulas`, `centre_manifold_formulas` or
    `centre_manifold`. Their formulas use the same named sums if the reproduction number is given as `names`.

    >>> from epiaudit import load, reproduction_number
    >>> "New infections" in derivation(reproduction_number(load("two_sex")), step="matrices").text
    True
    """
    if isinstance(r0, ReproductionNumber):
        return _reproduction(r0, fold, step)
    if step:
        raise InputError("only the derivation of a reproduction number has steps.")
    short = shorthand(names) if names else None
    if isinstance(r0, DiseaseFree):
        return _disease_free(r0)
    if isinstance(r0, EndemicFormulas):
        return _endemic(r0, short, fold)
    if isinstance(r0, CentreManifoldFormulas | CentreManifold):
        return _centre_manifold(r0, short, fold)
    raise InputError(f"there is no derivation to show for a {type(r0).__name__}.")


def _reproduction(r0: ReproductionNumber, fold: bool, step: Step | None) -> Html:
    if step:
        require_known("step", [step], get_args(Step))
    short = shorthand(r0)
    if step == "disease_free":
        return _disease_free(r0.matrices.disease_free)
    if step == "matrices":
        return joined([_matrices(r0, short), _sums(short), folded("The method's hypotheses", _hypotheses(r0))])
    if step == "product":
        return _product(r0, short)
    if step == "r0":
        return _number(r0, short)
    state = _disease_free(r0.matrices.disease_free)
    if not fold:
        return joined(
            [state, _matrices(r0, short), _sums(short), _hypotheses(r0), _product(r0, short), _number(r0, short)]
        )
    method = joined([_matrices(r0, short), _hypotheses(r0), _product(r0, short)])
    box = folded("The new infections, F and V, and the hypotheses", method)
    return joined([state, box, _number(r0, short), _sums(short)])


def _disease_free(free: DiseaseFree) -> Html:
    values = free.values
    state = {}
    for name, formula in free.formulas.items():
        if formula != 0:
            state[latex_name(f"{name}^0")] = _valued(formula, value=values[name])
    if not state:
        return note("At the disease-free state, every class is empty.")
    return joined([note("The disease-free state, with all other classes empty:"), formulas(state)])


def _matrices(r0: ReproductionNumber, short: Shorthand) -> Html:
    matrices, order = r0.matrices, r0.matrices.infected
    model = matrices.disease_free.model
    # A total is shown by the name that the file gives it, such as N.
    totals = {meaning: symbol for symbol, meaning in model.meanings.items() if meaning.is_Add}
    new_infections = {}
    for state, term in matrices.new_infections.items():
        if term != 0:
            new_infections[rf"\mathcal{{F}}({latex_name(state)})"] = term.xreplace(totals)
    return joined(
        [
            note("New infections:"),
            formulas(new_infections),
            note(f"Their Jacobian $F$ and that of the other flows, $V$, in the order {_listed(order)}:"),
            formulas(_matrix("F", short.gains, order) | _matrix("V", short.transitions, order)),
        ]
    )


def _sums(short: Shorthand) -> Html:
    if not short.sums:
        return Html("")
    return joined([note("where"), formulas({as_latex(name): total for name, total in short.sums.items()})])


def _hypotheses(r0: ReproductionNumber) -> Html:
    return table(r0.matrices.hypotheses.items(), header=["Hypothesis of the method", "Met"])


def _product(r0: ReproductionNumber, short: Shorthand) -> Html:
    if short.product is None:
        return note("The product $K = FV^{-1}$ is too long to print.")
    rows = {row for row, _ in short.product}
    kinds = tuple(state for state in r0.matrices.infected if state in rows)
    if not kinds:
        return note("The product $K = FV^{-1}$ is zero.")
    block = {(row, column): entry for (row, column), entry in short.product.items() if column in rows}
    words = "The product $K = FV^{-1}$"
    if kinds != r0.matrices.infected:
        words += f", kept to the classes in which an infection starts ({_listed(kinds)}), as its other rows are zero"
    return joined([note(f"{words}:"), formulas(_matrix("K", block, kinds))])


def _number(r0: ReproductionNumber, short: Shorthand) -> Html:
    parts = {}
    for part in r0.parts:
        written_out = part.formula if part.formula is not None and length(part.formula) <= 2 * SHORT else None
        parts[latex_name(part.name)] = _valued(short.parts[part.name], written_out, value=part.value)
    if not r0.parts:
        parts = {"R_0": _valued(r0.formula, value=r0.value)}
    elif len(r0.parts) > 1:
        parts = {"R_0": _valued(rf"\max({', '.join(parts)})", value=r0.value), **parts}
    if r0.averaged is not None:
        parts[r"R_0 \text{ of the averaged model}"] = _valued(r0.averaged.formula, value=r0.averaged.value)
    parameters = r0.matrices.disease_free.model.parameters
    ours = [name for name, p in parameters.items() if p.origin == "assumed" and sp.Symbol(name) in r0.matrices.symbols]
    marked = [prose(f"Values that are assumed here: {_listed(ours)}.")] if ours else []
    return joined([formulas(parts), _notices(r0.notices), render("parts.paragraphs", marked, "ea-small")])


def _endemic(endemic: EndemicFormulas, short: Shorthand | None, fold: bool) -> Html:
    stars = {sp.Symbol(name): endemic_symbol(name) for name in endemic.state}
    state = {latex_name(f"{name}*"): size.xreplace(stars) for name, size in endemic.state.items()}
    if endemic.root is None:
        variable = endemic.variable.xreplace(stars)
        parts = _endemic_by_root(variable, endemic.coefficients, state, short, fold)
    else:
        parts = _endemic_in_closed_form(state, short, fold)
    return joined([*parts, _notices(endemic.notices)])


def _endemic_in_closed_form(state: dict[str, sp.Expr], short: Shorthand | None, fold: bool) -> list[Html]:
    state, sums = with_recurring_sums(state)
    parts = [note("The endemic state, which exists where all of these are positive:"), _shortened(state, short, fold)]
    if sums:
        parts += [note("where"), _shortened({as_latex(name): total for name, total in sums.items()}, short, fold)]
    return parts


def _endemic_by_root(
    variable: sp.Expr, coefficients: Sequence[sp.Expr], state: dict[str, sp.Expr], short: Shorthand | None, fold: bool
) -> list[Html]:
    state = {name: size for name, size in state.items() if as_latex(size) != name}
    degree = len(coefficients) - 1
    named = {f"A_{{{degree - place}}}": each for place, each in enumerate(coefficients)}
    powers = ["", " z", *(f" z^{{{power}}}" for power in range(2, degree + 1))]
    polynomial = " + ".join(name + power for name, power in zip(named, reversed(powers), strict=False))
    return [
        note(f"At an endemic state, $z = {as_latex(variable)}$ solves ${polynomial} = 0$, with"),
        _shortened(named, short, fold),
        note("A root is an equilibrium where it makes all of these positive:"),
        _shortened(state, short, fold),
    ]


def _centre_manifold(manifold: CentreManifoldFormulas | CentreManifold, short: Shorthand | None, fold: bool) -> Html:
    vectors: dict[str, Any] = {}
    for letter, vector in (("w", manifold.w), ("v", manifold.v)):
        vectors |= {f"{letter}({latex_name(state)})": entry for state, entry in vector.items() if entry != 0}
    entries = joined([note("Right ($w$) and left ($v$), without their zeros:"), _shortened(vectors, short, fold)])
    if fold:
        entries = folded("The null vectors of the Jacobian there", entries)
    return joined(
        [
            note("The threshold is at"),
            _shortened({latex_name(manifold.parameter): manifold.critical_value}, short, fold),
            entries,
            note("The coefficients of the centre-manifold theorem are"),
            _shortened({"a": manifold.a, "b": manifold.b}, short, fold),
            _notices(manifold.notices),
        ]
    )


def _shortened(named: dict[str, Any], short: Shorthand | None, fold: bool) -> Html:
    """Named formulas or numbers in the short names. A long formula is folded, and a very long one left out."""
    parts = []
    for name, value in named.items():
        size = 0
        if isinstance(value, sp.Expr):
            value = short.of(value) if short else value
            size = length(value)
        if size > LONGEST:
            parts.append(note(f"${name}$ has {size:,} symbols, too many to print."))
        elif fold and size > LONG:
            parts.append(folded(f"${name}$, a long formula", formulas({name: value})))
        else:
            parts.append(formulas({name: value}))
    return joined(parts)


def _matrix(name: str, entries: Sparse, order: tuple[str, ...]) -> dict[str, Any]:
    if len(order) == 1:
        return {name: entries.get((order[0], order[0]), 0)}
    if len(order) <= LARGEST_MATRIX:
        return {name: as_matrix(entries, order)}
    return {f"{name}({latex_name(row)}, {latex_name(column)})": entry for (row, column), entry in entries.items()}


def _valued(*forms: Any, value: float | None) -> str:
    """Equal forms of one quantity, and then its value."""
    shown = " = ".join(dict.fromkeys(latex_of(form) for form in forms if form is not None))
    if value is None or shown == latex_of(value):
        return shown or r"\text{no closed form}"
    if not shown:
        return latex_of(value)
    sign = "=" if float(rounded(value, 6)) == value else r"\approx"
    return f"{shown} {sign} {latex_of(value)}"


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f"${latex_name(name)}$" for name in names)


def _notices(notices: tuple[str, ...]) -> Html:
    return render("parts.paragraphs", map(literal, notices), "ea-notice")
