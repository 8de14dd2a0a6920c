"""XML from strangers, through lxml: no entities, nothing fetched, and limits on size and depth."""

from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder

from lxml import etree

MAX_XML_MB = 100
MAX_ELEMENTS = 1_000_000
MAX_ATTRIBUTES = 2_000_000
MAX_DEPTH = 256  # lxml's own limit

_HEAD_BYTES = 20_000


class XmlError(ValueError):
    """XML that is damaged or beyond a limit."""


def _local(name: str) -> str:
    """Return a name without its namespace, or without a prefix that was never declared."""
    return name.rpartition("}")[2].rpartition(":")[2]


class _Check:
    """A target for the parser that keeps nothing, and stops it at a document type."""

    root = ""

    def doctype(self, name: str, public_id: str | None, system_id: str | None) -> None:
        self.root = name
        raise XmlError("the XML declares entities or a document type (DOCTYPE), which are not read; remove them")

    def close(self) -> None:
        """The parser calls this at the end."""


class _Tree(_Check):
    """A target that builds the tree, under local names."""

    def __init__(self) -> None:
        self.builder = TreeBuilder()
        self.data = self.builder.data
        self.end = self.builder.end

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.root = self.root or tag
        # Of two attributes with one local name the first counts, as a program's own extensions come last.
        self.builder.start(_local(tag), {_local(name): attributes[name] for name in reversed(list(attributes))})


def _parse(content: bytes, target: Any) -> None:
    """Send the document's events to the target."""
    try:
        etree.fromstring(content.lstrip(), etree.XMLParser(target=target, no_network=True))
    except etree.XMLSyntaxError as error:
        if "Excessive depth" in error.msg:
            raise XmlError(f"the XML is nested more than {MAX_DEPTH} deep, which is the limit") from None
        raise XmlError(f"the XML is damaged or cut short at line {error.lineno}: {error.msg[:100]}") from None


def root_name(content: bytes) -> str:
    """Return the outermost element's local name, from the first bytes alone; nothing if this is not XML."""
    tree = _Tree()
    with suppress(XmlError):
        _parse(content[:_HEAD_BYTES], tree)
    return _local(tree.root)


def check_xml(content: bytes, max_elements: int) -> None:
    """Refuse XML that is damaged or beyond a limit. No tree is built, so the answer comes quickly."""
    if content.count(b"<") - content.count(b"</") > max_elements:
        raise XmlError(f"the XML has more than {max_elements} elements, which is the limit")
    _parse(content, _Check())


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
