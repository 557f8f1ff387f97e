"""Opening an SBML text safely, and refusing by name what a system of differential equations cannot hold."""

import re
from typing import Any
from xml.parsers import expat

import libsbml

from epiaudit import limits
from epiaudit.errors import InputError

_NAMESPACES: dict[tuple[str | None, str | None], str] = {
    (str(level), str(version)): libsbml.SBMLNamespaces.getSBMLNamespaceURI(level, version)
    for level, versions in ((1, 2), (2, 5), (3, 2))
    for version in range(1, versions + 1)
}
# libsbml's numbers for faults in metadata, annotations, notes and units, and for empty lists.
_HARMLESS = {
    *range(10307, 10310),
    *range(10401, 10405),
    *range(10801, 10805),
    *range(20401, 20422),
    20203,
    21103,
    21123,
}
# The namespaces of layout and render, in Level 3 and in the annotations of Level 2.
_DRAWING = r"http://(?:www\.sbml\.org/sbml/level3/version\d/(?:layout|render)|projects\.eml\.org/bcb/sbml)/[\w/]*"
_EMPTY_ELEMENT = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*+(?<=/)>""")


def sbml_document(text: str) -> Any:
    """libsbml's document for the text. It owns every part of the model, so keep it while they are in use."""
    text = re.sub(r"\A\s*(<\?xml[^>]*\?>)?", '<?xml version="1.0" encoding="UTF-8"?>', text)  # it is decoded already
    document = libsbml.readSBMLFromString(_without_drawings(text, _screened(text)))
    for error in map(document.getError, range(document.getNumErrors())):
        harmless = error.getPackage() not in ("", "core") or error.getErrorId() in _HARMLESS
        if (error.isError() or error.isFatal()) and not harmless:
            detail = error.getMessage().strip().splitlines()[-1].strip()[:300]
            raise InputError(f"line {error.getLine()}: this is not valid SBML: {error.getShortMessage()}. {detail}")
    model = document.getModel()
    if model is None:
        raise InputError("the SBML file holds no model.")
    unsupported = {
        "algebraic rules": [rule for rule in model.getListOfRules() if rule.isAlgebraic()],
        "fast reactions": [reaction for reaction in model.getListOfReactions() if reaction.getFast()],
        "reactions without a kinetic law": [r for r in model.getListOfReactions() if not r.isSetKineticLaw()],
    }
    for what, found in unsupported.items():
        if found:
            raise InputError(f"line {found[0].getLine()}: {what} are not supported. {found[0].getId()}".strip())
    return document


def _without_drawings(text: str, spans: list[tuple[int, int]]) -> str:
    """The text without layout and render markup, in which tools leave many faults. Lines keep their numbers."""
    content, pieces, position = text.encode(errors="replace"), [], 0
    for start, last_tag in spans:
        empty = _EMPTY_ELEMENT.match(content, start)
        end = empty.end() if empty else content.index(b">", last_tag) + 1
        pieces += [content[position:start], b"\n" * content.count(b"\n", start, end)]
        position = end
    text = b"".join([*pieces, content[position:]]).decode()
    if prefixes := "|".join(map(re.escape, set(re.findall(rf"xmlns:([\w.-]+)\s*=\s*[\"']{_DRAWING}", text)))):
        attribute = rf"(?<=\s)(?:xmlns:(?:{prefixes})|(?:{prefixes}):\w+)\s*=\s*(?:\"[^\"<]*\"|'[^'<]*')"
        return re.sub(attribute, "", text)
    return text


def _screened(text: str) -> list[tuple[int, int]]:
    """Refuse what could exhaust or crash libsbml, which recurses over the elements and over the terms of a sum.

    Returns where each drawing starts, and where its last tag does, in bytes.
    """
    parser = expat.ParserCreate(namespace_separator=" ")
    drawings: list[tuple[int, int]] = []
    starts: list[int] = []  # of the open elements
    sizes = [0]  # how many elements each open element holds so far

    def refuse(reason: str) -> None:
        raise InputError(f"line {parser.CurrentLineNumber}: {reason}")

    def opened(tag: str, attributes: dict[str, str]) -> None:
        if len(sizes) == 1:
            if tag.rpartition(" ")[2] != "sbml":
                refuse("this is XML, but not SBML.")
            if _NAMESPACES.get((attributes.get("level"), attributes.get("version"))) != tag.rpartition(" ")[0]:
                refuse("the level, the version and the namespace of <sbml> do not name one edition of SBML.")
            for key, value in attributes.items():
                package = re.search(r"(\w+)/version\d+ required$", key)
                if package and value in ("true", "1") and not re.match(_DRAWING, key):
                    refuse(f"the file requires the SBML package {package[1]}, which is not supported.")
        sizes[-1] += 1
        sizes.append(0)
        starts.append(parser.CurrentByteIndex)
        if len(sizes) > limits.XML_NESTING:
            refuse(f"the XML is nested deeper than the limit of {limits.XML_NESTING}.")
        if len(attributes.get("formula", "")) > limits.MATHML_ELEMENTS:
            refuse(f"a Level 1 formula is longer than the limit of {limits.MATHML_ELEMENTS:,} characters.")

    def closed(tag: str) -> None:
        size, start = sizes.pop(), starts.pop()
        if re.match(_DRAWING, tag):
            while drawings and drawings[-1][0] > start:  # those inside this one
                drawings.pop()
            drawings.append((start, parser.CurrentByteIndex))
        sizes[-1] += size
        if size > limits.MATHML_ELEMENTS and tag.rpartition(" ")[2] in ("math", "apply"):
            refuse(f"a formula has more than the limit of {limits.MATHML_ELEMENTS:,} elements.")

    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.StartDoctypeDeclHandler = lambda *_: refuse("SBML has no use for a DOCTYPE or XML entities. Remove them.")
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(f"line {error.lineno}: this is not valid XML: {expat.ErrorString(error.code)}.") from None
    return drawings
