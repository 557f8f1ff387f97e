"""The package's docstrings are plain text with `code`, doctests and NumPy's sections, which napoleon lays out."""

import re
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.errors import PycodeError
from sphinx.pycode import ModuleAnalyzer

import epiaudit


def convert(app: Sphinx, what: str, name: str, obj: object, options: object, lines: list[str]) -> None:
    lines[:] = as_rst("\n".join(lines)).split("\n")


def skip_sources(app: Sphinx) -> None:
    """autodoc would spend seconds searching each module for comments that document attributes. We write none."""
    package = Path(epiaudit.__file__).parent
    for path in package.rglob("*.py"):
        module = ".".join(path.relative_to(package.parent).with_suffix("").parts)
        ModuleAnalyzer.cache["module", module] = PycodeError("not needed")


def as_rst(docstring: str) -> str:
    return "\n\n".join(map(_paragraph, docstring.split("\n\n")))


def _paragraph(text: str) -> str:
    if doctest := re.search(r"^ *>>>", text, re.MULTILINE):  # it may stand right under the heading Examples
        return _paragraph(text[: doctest.start()]) + text[doctest.start() :]
    if text.startswith(" "):  # an indented formula or sample
        return f"::\n\n{text}"
    pieces = re.split(r"`([^`]+)`", text)
    # An escaped space lets code touch a letter; the stars and bars of a formula are not markup.
    return "".join(
        rf"\ ``{piece}``\ " if odd % 2 else re.sub(r"[\\*|_`]", r"\\\g<0>", piece) for odd, piece in enumerate(pieces)
    )
