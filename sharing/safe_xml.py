"""XML from strangers, through lxml: no entities, nothing fetched, and limits on size and depth."""

import re
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder

import numpy as np
from lxml import etree

MAX_XML_MB = 100
MAX_ELEMENTS = 1_000_000
MAX_ATTRIBUTES = 2_000_000
MAX_DEPTH = 100

_HEAD_BYTES = 20_000
_BLOCK_BYTES = 1 << 20
_NOT_MARKUP = re.compile(rb"<!(?:--.*?(?:-->|\Z)|\[CDATA\[.*?(?:\]\]>|\Z))", re.DOTALL)  # comments and CDATA
_HAS_DOCTYPE = "the XML declares entities or a document type (DOCTYPE), which are not read; remove them"


class XmlError(ValueError):
    """XML that is damaged or beyond a limit."""


def _local(name: str) -> str:
    """Return a name without its namespace, or without a prefix that was never declared."""
    return name.rpartition("}")[2].rpartition(":")[2]


class _Tree:
    """Takes the parser's events, and builds the tree under local names. It stops the parser at a document type."""

    def __init__(self) -> None:
        self.root = ""
        self.builder = TreeBuilder()
        self.data = self.builder.data
        self.end = self.builder.end

    def doctype(self, name: str, public_id: str | None, system_id: str | None) -> None:
        self.root = name
        raise XmlError(_HAS_DOCTYPE)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.root = self.root or tag
        # Of two attributes with one local name the first counts, as a program's own extensions come last.
        self.builder.start(_local(tag), {_local(name): attributes[name] for name in reversed(list(attributes))})

    def close(self) -> None:
        """The parser calls this at the end."""


def _parse(content: bytes, target: Any) -> None:
    """Send the document's events to the target. `huge_tree` allows a text of over 10 MB, such as a coastline."""
    parser = etree.XMLParser(target=target, no_network=True, huge_tree=True)
    try:
        etree.fromstring(content.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise XmlError(f"the XML is damaged or cut short at line {error.lineno}: {error.msg[:100]}") from None


def root_name(content: bytes) -> str:
    """Return the outermost element's local name, from the first bytes alone; nothing if this is not XML."""
    tree = _Tree()
    with suppress(XmlError):
        _parse(content[:_HEAD_BYTES], tree)
    return _local(tree.root)


def check_xml(content: bytes, max_elements: int) -> None:
    """Hold XML to the limits on its elements and its depth. Tags are counted, not parsed, to refuse it at once."""
    markup = content.replace(b"\0", b"")  # without the zeros of UTF-16
    if markup.count(b"<") - markup.count(b"</") > max_elements:
        raise XmlError(f"the XML has more than {max_elements} elements, which is the limit")
    if b"<!" in markup:
        markup = _NOT_MARKUP.sub(b"", markup)
        if b"<!DOCTYPE" in markup:
            raise XmlError(_HAS_DOCTYPE)

    # The depth rises at each '<' that starts an element, and falls at each '</' and '/>'.
    codes = np.frombuffer(markup, np.uint8)
    depth = 0
    for start in range(0, len(codes), _BLOCK_BYTES):
        block = codes[start : start + _BLOCK_BYTES + 1]
        opens = block[:-1] == ord("<")
        ends = (opens & (block[1:] == ord("/"))) | ((block[:-1] == ord("/")) & (block[1:] == ord(">")))
        starts = opens & ~ends & (block[1:] != ord("?"))
        steps = np.where(ends[starts | ends], -1, 1)
        if depth + np.cumsum(steps).max(initial=0) > MAX_DEPTH:
            raise XmlError(f"the XML is nested more than {MAX_DEPTH} deep, which is the limit")
        depth = max(depth + int(steps.sum()), 0)


def parse_xml(content: bytes) -> Element:
    """Return the root element. Tags and attributes lose their namespaces: `gx:Track` is found as `Track`."""
    if len(content) > MAX_XML_MB * 1e6:
        raise XmlError(f"the XML is larger than {MAX_XML_MB} MB, which is the limit")
    check_xml(content, MAX_ELEMENTS)
    if content.count(b"=") > MAX_ATTRIBUTES:
        raise XmlError(f"the XML has more than {MAX_ATTRIBUTES} attributes, which is the limit")
    tree = _Tree()
    _parse(content, tree)
    return tree.builder.close()
