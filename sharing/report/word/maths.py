"""MathML as Word's own equations (Office Math), which stay editable."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element

from docx.oxml.ns import qn

from sharing.report.equations import mathml
from sharing.report.word.text import element

_CLOSING = {"(": ")", "[": "]", "{": "}", "|": "|", "‖": "‖", "⌊": "⌋", "⌈": "⌉", "⟨": "⟩"}
_BIG_OPERATORS = ("∑", "∏", "∫", "∬", "⋃")
_ENDS_TERM = ("+", "−", "=", ",", "<", ">", "≤", "≥", "≈")
_ACCENTS = {"^": "\u0302", "¯": "\u0305", "―": "\u0305", "~": "\u0303", "˙": "\u0307", "→": "\u20d7", "¨": "\u0308"}
_SCRIPTS = {
    "msub": ("sSub", "sub"),
    "msup": ("sSup", "sup"),
    "msubsup": ("sSubSup", "sub", "sup"),
    "munder": ("limLow", "lim"),
    "mover": ("limUpp", "lim"),
    "munderover": ("sSubSup", "sub", "sup"),
}
_TOKENS = ("mi", "mn", "mo", "mtext")
_EM_SPACE = "\u2003"
_THIN_SPACE = "\u2009"


def _run(text: str, style: str = "") -> Any:
    """Return a run of an equation. `style` is `word` if upright, `plain` for a sign, and empty for a variable."""
    looks = {"word": [element("m:nor")], "plain": [element("m:sty", val="p")], "": []}[style]
    font = element("w:rPr", element("w:rFonts", ascii="Cambria Math", hAnsi="Cambria Math"))
    content = element("m:t")
    content.text = text
    content.set(qn("xml:space"), "preserve")
    return element("m:r", element("m:rPr", *looks), font, content)


def _base(node: Element) -> Element:
    """Return a node without its subscripts and superscripts."""
    return node[0] if node.tag in _SCRIPTS else node


def _sign(node: Element) -> str:
    return (node.text or "") if node.tag in ("mo", "mi") else ""


def _fenced(opening: str, closing: str, inside: Iterable[Element]) -> Element:
    node = Element("mfenced", open=opening, close=closing)
    node.extend(inside)
    return node


def _paired(nodes: Sequence[Element]) -> list[Element]:
    """Make each pair of brackets one node round its content, as Word's lone bracket cannot carry a power."""
    done: list[Element] = []
    starts: list[int] = []
    for node in nodes:
        sign = _sign(_base(node))
        if starts and sign == _CLOSING[_sign(done[starts[-1]])]:
            start = starts.pop()
            done[start:] = [_fenced(_sign(done[start]), sign, done[start + 1 :])]
            if node.tag in _SCRIPTS:
                node[0] = done[-1]
                done[-1] = node
            continue
        if _sign(node) in _CLOSING:
            starts.append(len(done))
        done.append(node)
    return done


def _part(tag: str, *nodes: Element) -> Any:
    return element(f"m:{tag}", *_row(nodes))


def _big_operator(node: Element, operand: Sequence[Element]) -> Any:
    """Return a sum, a product or an integral with its limits, round the `operand`."""
    has_lower = node.tag in ("msub", "munder", "msubsup", "munderover")
    lower = node[1:2] if has_lower else []
    upper = node[2:] if has_lower else node[1:]
    hidden = [element(f"m:{name}Hide", val=1) for name, limit in (("sub", lower), ("sup", upper)) if not limit]
    where = element("m:limLoc", val="subSup" if _sign(_base(node)) in "∫∬" else "undOvr")
    settings = element("m:naryPr", element("m:chr", val=_sign(_base(node))), where, *hidden)
    return element("m:nary", settings, _part("sub", *lower), _part("sup", *upper), _part("e", *operand))


def _is_word(node: Element) -> bool:
    """Return whether a node is set upright, as a function's name or a unit is."""
    text = node.text or ""
    upright = len(text) > 1 or node.get("mathvariant") == "normal" or not text.isalpha()
    return node.tag == "mtext" or (node.tag == "mi" and upright) or (node.tag == "mo" and text.isalpha())


def _row(nodes: Sequence[Element]) -> Iterator[Any]:
    """Yield Word's elements for nodes that stand side by side. A big operator takes in the rest of its term."""
    rest = _paired(nodes)
    is_first = True
    while rest:
        node = rest.pop(0)
        if _sign(_base(node)) in _BIG_OPERATORS:
            end = next((index for index, other in enumerate(rest) if _sign(other) in _ENDS_TERM), len(rest))
            yield _big_operator(node, rest[:end])
            del rest[:end]
        elif _is_word(node):
            letters = node.text or ""
            while rest and _is_word(rest[0]):
                letters += rest.pop(0).text or ""
            yield _run(letters, "word")
        elif node.tag == "mo" and (not rest or (is_first and _sign(node) != "−") or _is_lone(node)):
            yield _run(node.text or "", "word")  # LibreOffice marks a sign with no operand as an error
        else:
            yield from _converted(node)
        is_first = False


def _is_lone(node: Element) -> bool:
    """Return whether a sign is a bracket without its partner, or another that takes no operands."""
    return _sign(node) in (*_CLOSING, *_CLOSING.values(), "%", "#", "&")


def _converted(node: Element) -> Iterable[Any]:
    """Return Word's elements for one MathML node. Raises ValueError for a kind that is not provided for."""
    tag = node.tag
    parts = list(node)
    if tag in _TOKENS:
        return [_run(node.text or "", "" if tag == "mi" else "plain")]
    if tag == "mspace":
        width = node.get("width", "")
        ems = float(width.removesuffix("em")) if width.endswith("em") else 0
        return [_run(_EM_SPACE * round(ems) or _THIN_SPACE, "word")] if ems > 0 else []
    if tag == "mfenced":
        signs = element("m:begChr", val=node.get("open")), element("m:endChr", val=node.get("close"))
        return [element("m:d", element("m:dPr", *signs), _part("e", *parts))]
    if tag == "mrow" and parts and parts[0].get("form") == "prefix" and parts[-1].get("form") == "postfix":
        return _converted(_fenced(_sign(parts[0]), _sign(parts[-1]), parts[1:-1]))
    if tag in ("math", "mrow", "mstyle", "mpadded"):
        return _row(parts)
    if tag == "mfrac":
        bar = [element("m:type", val="noBar")] if node.get("linethickness") == "0" else []
        return [element("m:f", element("m:fPr", *bar), _part("num", parts[0]), _part("den", parts[1]))]
    if tag == "msqrt":
        return [element("m:rad", element("m:radPr", element("m:degHide", val=1)), _part("deg"), _part("e", *parts))]
    if tag == "mroot":
        return [element("m:rad", _part("deg", parts[1]), _part("e", parts[0]))]
    if tag == "mover" and (accent := _ACCENTS.get(_sign(parts[1]))):
        return [element("m:acc", element("m:accPr", element("m:chr", val=accent)), _part("e", parts[0]))]
    if tag in _SCRIPTS:
        name, *scripts = _SCRIPTS[tag]
        return [element(f"m:{name}", *map(_part, ("e", *scripts), parts))]
    raise ValueError(f"Word has no equivalent here of <{tag}>")


def equation(latex: str, *, inline: bool = False) -> Any:
    """Return an equation to append to a paragraph. Raises ValueError for what cannot be typeset."""
    maths = element("m:oMath", *_converted(mathml(latex, inline=inline)))
    return maths if inline else element("m:oMathPara", maths)
