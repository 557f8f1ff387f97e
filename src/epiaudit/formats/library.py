"""Finding a model by a paper's name or a path, and telling which format its file is in."""

import re
from dataclasses import replace
from pathlib import Path

from epiaudit import limits
from epiaudit.errors import InputError, at, suggestion
from epiaudit.files import decoded, read_bytes
from epiaudit.formats.lines import from_lines
from epiaudit.formats.r.reader import from_r, is_r_code
from epiaudit.formats.reader import KEYS, from_yaml
from epiaudit.model.model import Model
from epiaudit.papers import PAPERS, model_file

_EQUATIONS_KEY = re.compile(r"""(?im)(?:^|[{,])[ \t]{0,40}["']?equations["']? {0,40}[:=](?! ?function)""")
# With such a line at the margin, "Equations:" is a mere heading.
_BARE_ASSIGNMENT = re.compile(rf"""(?m)^(?!(?i:{"|".join(KEYS)}) *=)\w[^:#=\n]{{0,80}}=""")
_PLAIN_LINE = re.compile(r"(?m)^[^:#=\n]*=|^(?:d\w{1,40}/dt|\w{1,40}') ?:")


def load(source: str | Path, variant: str | None = None, system: int | None = None) -> Model:
    """Read a model from a file or a paper's name, in one of its variants if one is named.

    The file may hold YAML, SBML, LaTeX, plain lines such as `dS/dt = ...`, or the R code of a deSolve or odin model.
    Where a manuscript has several systems, `system` chooses one, counting from 1.

    >>> load("two_sex").states
    ('x1', 'x2', 'x3', 'x4', 'x5', 'x6')
    """
    path = model_file(source) if isinstance(source, str) and source in PAPERS else Path(source)
    if len(path.parts) == 1 and not path.suffix and len(path.name) < 200 and not path.exists():
        files = [other.name for other in Path().glob("*.*") if other.stem == path.name]
        advice = suggestion(path.name, [*PAPERS, *files]) or f" The papers are {', '.join(PAPERS)}."
        raise InputError(f"{source}: there is no such file or paper.{advice}")
    content = read_bytes(path, limits.SBML_BYTES)
    with at(str(source)):
        text = decoded(content)
        if text.lstrip().startswith("<"):
            from epiaudit.formats.sbml.reader import from_sbml  # libsbml is optional, and slow to import

            model = from_sbml(text)
        elif len(content) > limits.YAML_BYTES:
            raise InputError(f"the file is larger than the limit of {limits.YAML_BYTES:,} bytes.")
        else:
            model = _from_text(text, path, system)
        if system is not None and model.read_from != "LaTeX":
            raise InputError("this is no LaTeX manuscript, so there is no system to choose.")
        chosen = model.variant(variant) if variant else model
        return replace(chosen, paper=path.stem)


def _from_text(text: str, path: Path, system: int | None) -> Model:
    is_model_file = _EQUATIONS_KEY.search(text) and not _BARE_ASSIGNMENT.search(text)
    suffix = path.suffix.lower()
    if suffix == ".tex" or "\\" in text or "&=" in text:
        from epiaudit.formats.latex.reader import from_latex, is_latex_source  # slow to import

        if suffix == ".tex" or (is_latex_source(text) and not is_model_file and suffix != ".r"):
            return replace(from_latex(text, path.parent, system), read_from="LaTeX")
    if not is_model_file:
        if is_r_code(text):
            return from_r(text)
        if _PLAIN_LINE.search(text):
            return from_lines(text, path.parent)
    return from_yaml(text, path.parent)
