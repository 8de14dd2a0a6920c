"""LaTeX as MathML, which browsers typeset by themselves and from which Word's equations are made."""

import re
from xml.etree.ElementTree import Element, fromstring

from latex2mathml.converter import convert


def mathml(latex: str, *, inline: bool = False) -> Element:
    """Return the `math` element, without a namespace. Raises ValueError for what would not typeset."""
    depth = 0
    for brace in re.findall(r"\\.|[{}]", latex):
        depth += {"{": 1, "}": -1}.get(brace, 0)
        if depth < 0:
            break
    if depth:
        raise ValueError(f"the braces do not match in {latex}")
    plain = re.sub(r"\\operatorname\*?", r"\\mathrm", latex).replace(r"^\circ", "°").replace(r"^{\circ}", "°")
    try:
        root = fromstring(convert(plain, display="inline" if inline else "block"))
    except Exception as error:  # the converter's errors share no base class
        raise ValueError(f"{type(error).__name__} in {latex}") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        if "\\" in (element.text or ""):
            raise ValueError(f"{element.text} is unknown in {latex}")
    for element in root.iter():
        _space_functions(element)
    return root


def _is_function(element: Element) -> bool:
    name = element[0] if element.tag in ("msub", "msup", "msubsup") else element
    return name.tag in ("mi", "mo") and len(name.text or "") > 1 and (name.text or "").isalpha()


def _has_own_space(element: Element) -> bool:
    return element.tag in ("mo", "mspace") and not _is_function(element)


def _space_functions(row: Element) -> None:
    """Put thin spaces round the names of functions in a row, as the converter runs `10 log x` together."""
    if row.tag != "mrow":
        return
    children = list(row)
    row[:] = []
    for before, child in zip([None, *children], children, strict=False):
        if before is not None and (_is_function(before) or _is_function(child)):
            opens = child.tag == "mrow" and len(child) > 0 and child[0].tag == "mo"
            if not (opens or _has_own_space(before) or _has_own_space(child)):
                row.append(Element("mspace", width="0.167em"))
        row.append(child)
