"""The one style of every picture. It is set on each figure, so matplotlib's global settings are never touched."""

from collections.abc import Sequence
from io import BytesIO
from string import ascii_lowercase
from typing import Any, cast

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from epiaudit.errors import InputError

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")  # yellow is too pale for a line
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK = COLOURS
INK, GREY, FAINT = "#222222", "#666666", "#E6E6E6"
DASHES = ("-", "--", "-.", ":", (0, (7, 1.5)), (0, (4, 1.2, 1, 1.2, 1, 1.2)))  # 6 against 7 colours: 42 distinct pairs
WIDTH = 6.4  # inches: 10-point text is then 16 px high in a 750 px column, and 8 px on a phone


def new_figure(
    columns: int = 1,
    rows: int = 1,
    *,
    titles: Sequence[str] = (),
    height: float | None = None,
    sharex: bool = False,
    sharey: bool = False,
) -> tuple[Figure, Any]:
    """A figure as wide as the page, and its axes: one `Axes`, or a flat list of lettered panels, row by row.

    `titles` follow the panel letters, and `height` is that of the whole figure in inches. More than two columns are
    hard to read on a phone.

    >>> figure, (left, right) = new_figure(2, titles=["Treated", "Untreated"])
    >>> right.get_title("left")
    '(b) Untreated'
    """
    if min(columns, rows) < 1 or not len(titles) <= columns * rows <= len(ascii_lowercase):
        raise InputError("a figure has 1 to 26 panels, and at most one title for each.")
    usual_height = 3.6 if columns == rows == 1 else 0.4 + 2.5 * rows
    figure = Figure(figsize=(WIDTH, height or usual_height), dpi=150, facecolor="white", layout="constrained")
    FigureCanvasAgg(figure)
    panels = list(figure.subplots(rows, columns, sharex=sharex, sharey=sharey, squeeze=False).flat)
    for index, ax in enumerate(panels):
        _dress(ax)
        letter = [f"({ascii_lowercase[index]})"] if len(panels) > 1 else []
        ax.set_title(" ".join([*letter, *titles[index : index + 1]]), loc="left", fontsize=10, color=INK)
    if len(panels) == 1:
        return figure, panels[0]
    return figure, panels


def panel(ax: Axes | None, height: float | None = None) -> tuple[Figure, Axes]:
    """The given axes and their figure, or new ones."""
    if ax is None:
        return new_figure(height=height)
    return cast(Figure, ax.figure), ax


class _PlainTicks(ScalarFormatter):
    """Only the power of ten beside an axis is set as maths. Setting each tick so takes a third of a figure's time."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos).removeprefix(r"$\mathdefault{").removesuffix("}$")


def _dress(ax: Axes) -> None:
    ax.set_prop_cycle(color=COLOURS * len(DASHES), linestyle=DASHES * len(COLOURS))
    ax.set_facecolor("white")
    ax.set_axisbelow(True)
    ax.grid(color=FAINT, linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(which="both", color=GREY, labelcolor=INK, labelsize=9)
    ax.xaxis.set_major_formatter(_PlainTicks())
    ax.yaxis.set_major_formatter(_PlainTicks())
    ax.ticklabel_format(useMathText=True, useOffset=False, scilimits=(-3, 5))


def png_of(figure: Figure) -> bytes:
    """The figure as a PNG file, the same from one run to the next."""
    picture = BytesIO()
    if type(figure.canvas) is FigureCanvasAgg:  # savefig would draw it twice
        figure.canvas.print_png(picture, metadata={"Software": None})
    else:
        figure.savefig(picture, format="png", metadata={"Software": None})
    return picture.getvalue()
