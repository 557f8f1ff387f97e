"""Opening an SBML text safely, and refusing by name what a system of differential equations cannot hold."""

import re
from typing import Any, NamedTuple
from xml.parsers import expat

import libsbml

from epiaudit import limits
from epiaudit.errors import InputError

_EDITIONS = [(1, 1), (1, 2), (2, 1), (2, 2), (2, 3), (2, 4), (2, 5), (3, 1), (3, 2)]
_NAMESPACES: dict[tuple[str | None, str | None], str] = {
    (str(level), str(version)): libsbml.SBMLNamespaces.getSBMLNamespaceURI(level, version)
    for level, version in _EDITIONS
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


class _Drawing(NamedTuple):
    """Where an element of layout or render starts, and where its last tag does, in bytes."""

    start: int
    last_tag: int


def sbml_document(text: str) -> Any:
    """Return libsbml's document for the text. It owns every part of the model, so keep it while they are in use."""
    text = re.sub(r"\A\s*(<\?xml[^>]*\?>)?", '<?xml version="1.0" encoding="UTF-8"?>', text)  # it is decoded already
    document = libsbml.readSBMLFromString(_without_drawings(text, _screened(text)))
    for error in map(document.getError, range(document.getNumErrors())):
        harmless = error.getPackage() not in ("", "core") or error.getErrorId() in _HARMLESS
        if (error.isError() or error.isFatal()) and not harmless:
            detail = error.getMessage().strip().splitlines()[-1].strip()[:300]
            raise InputError(f"this is not valid SBML: {error.getShortMessage()}. {detail}", error.getLine())
    model = document.getModel()
    if model is None:
        raise InputError("the SBML file holds no model.")
    rules, reactions = model.getListOfRules(), model.getListOfReactions()
    _refuse_any("algebraic rules", [rule for rule in rules if rule.isAlgebraic()])
    _refuse_any("fast reactions", [reaction for reaction in reactions if reaction.getFast()])
    _refuse_any("reactions without a kinetic law", [each for each in reactions if not each.isSetKineticLaw()])
    return document


def _refuse_any(what: str, elements: list[Any]) -> None:
    if elements:
        raise InputError(f"{what} are not supported. {elements[0].getId()}".strip(), elements[0].getLine())


def _without_drawings(text: str, drawings: list[_Drawing]) -> str:
    """Return the text without layout and render markup, in which tools leave many faults. Lines keep their numbers."""
    content, pieces, position = text.encode(errors="replace"), [], 0
    for start, last_tag in drawings:
        empty = _EMPTY_ELEMENT.match(content, start)
        end = empty.end() if empty else content.index(b">", last_tag) + 1
        pieces += [content[position:start], b"\n" * content.count(b"\n", start, end)]
        position = end
    text = b"".join([*pieces, content[position:]]).decode()
    prefixes = set(re.findall(rf"xmlns:([\w.-]+)\s*=\s*[\"']{_DRAWING}", text))
    if not prefixes:
        return text
    prefix = "|".join(map(re.escape, prefixes))
    attribute = rf"(?<=\s)(?:xmlns:(?:{prefix})|(?:{prefix}):\w+)\s*=\s*(?:\"[^\"<]*\"|'[^'<]*')"
    return re.sub(attribute, "", text)


def _screened(text: str) -> list[_Drawing]:
    """Find the drawings, and refuse what could crash libsbml, which recurses over elements and the terms of a sum."""
    parser = expat.ParserCreate(namespace_separator=" ")
    drawings: list[_Drawing] = []
    starts: list[int] = []  # of the open elements
    sizes = [0]  # how many elements each open element holds so far

    def refuse(reason: str) -> None:
        raise InputError(reason, parser.CurrentLineNumber)

    def opened(tag: str, attributes: dict[str, str]) -> None:
        if len(sizes) == 1:
            namespace, _, name = tag.rpartition(" ")
            if name != "sbml":
                refuse("this is XML, but not SBML.")
            if _NAMESPACES.get((attributes.get("level"), attributes.get("version"))) != namespace:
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
            while drawings and drawings[-1].start > start:  # those inside this one
                drawings.pop()
            drawings.append(_Drawing(start, parser.CurrentByteIndex))
        sizes[-1] += size
        if size > limits.MATHML_ELEMENTS and tag.rpartition(" ")[2] in ("math", "apply"):
            refuse(f"a formula has more than the limit of {limits.MATHML_ELEMENTS:,} elements.")

    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.StartDoctypeDeclHandler = lambda *_: refuse("SBML has no use for a DOCTYPE or XML entities. Remove them.")
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(f"this is not valid XML: {expat.ErrorString(error.code)}.", error.lineno) from None
    return drawings
