"""LaTeX as MathML, which a browser sets without a script."""

from functools import lru_cache
from html import unescape
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element
from markupsafe import Markup


@lru_cache(maxsize=4096)
def mathml(latex: str) -> Markup | None:
    r"""The formula as one `math` element, or None if it is not valid LaTeX.

    >>> "&lt;b&gt;" in mathml(r"\text{<b>}")
    True
    """
    try:
        root = convert_to_element(latex)
    except Exception:  # the converter's errors have no common class
        return None
    # The converter's own writer unescapes everything, which would turn text into markup.
    for element in root.iter():
        element.text = unescape(element.text or "")
        if element.tag == "mo" and element.text in "()[]" and "fence" not in element.attrib:
            element.set("stretchy", "false")
    root.attrib.pop("xmlns", None)
    return Markup(tostring(root, encoding="unicode"))
