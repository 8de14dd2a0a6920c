"""XML from strangers, through lxml: no entities, nothing fetched, and limits on size and depth."""

from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder

from lxml import etree

MAX_XML_MB = 100
MAX_ELEMENTS = 1_000_000
MAX_ATTRIBUTES = 2_000_000
MAX_DEPTH = 100

_HEAD_BYTES = 20_000


class XmlError(ValueError):
    """XML that is damaged or beyond a limit."""


def _local(name: str) -> str:
    """Return a name without its namespace, or without a prefix that was never declared."""
    return name.rpartition("}")[2].rpartition(":")[2]


class _Limits:
    """Follows the parser's events, and stops it at a document type or at too great a depth."""

    def __init__(self) -> None:
        self.root = ""
        self._depth = 0

    def doctype(self, name: str, public_id: str | None, system_id: str | None) -> None:
        self.root = name
        raise XmlError("the XML declares entities or a document type (DOCTYPE), which are not read; remove them")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.root = self.root or tag
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise XmlError(f"the XML is nested more than {MAX_DEPTH} deep, which is the limit")

    def end(self, tag: str) -> None:
        self._depth -= 1

    def close(self) -> None:
        """The parser calls this at the end."""


class _Tree(_Limits):
    """Also builds the tree, under local names."""

    def __init__(self) -> None:
        super().__init__()
        self.builder = TreeBuilder()
        self.data = self.builder.data

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        super().start(tag, attributes)
        # Of two attributes with one local name the first counts, as a program's own extensions come last.
        self.builder.start(_local(tag), {_local(name): attributes[name] for name in reversed(list(attributes))})

    def end(self, tag: str) -> None:
        super().end(tag)
        self.builder.end(tag)


def _parse(content: bytes, target: Any) -> None:
    """Send the document's events to the target. `huge_tree` allows a text of over 10 MB, such as a coastline."""
    parser = etree.XMLParser(target=target, no_network=True, huge_tree=True)
    try:
        etree.fromstring(content.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise XmlError(f"the XML is damaged or cut short at line {error.lineno}: {error.msg[:100]}") from None


def _check_count(content: bytes, max_elements: int) -> None:
    """Count the tags without parsing them, so that a refusal comes at once."""
    if content.count(b"<") - content.count(b"</") > max_elements:
        raise XmlError(f"the XML has more than {max_elements} elements, which is the limit")


def root_name(content: bytes) -> str:
    """Return the outermost element's local name, from the first bytes alone; nothing if this is not XML."""
    limits = _Limits()
    with suppress(XmlError):
        _parse(content[:_HEAD_BYTES], limits)
    return _local(limits.root)


def check_xml(content: bytes, max_elements: int) -> None:
    """Hold XML that another library will parse, such as a part of a workbook, to the limits."""
    _check_count(content, max_elements)
    _parse(content, _Limits())


def parse_xml(content: bytes) -> Element:
    """Return the root element. Tags and attributes lose their namespaces: `gx:Track` is found as `Track`."""
    if len(content) > MAX_XML_MB * 1e6:
        raise XmlError(f"the XML is larger than {MAX_XML_MB} MB, which is the limit")
    _check_count(content, MAX_ELEMENTS)
    if content.count(b"=") > MAX_ATTRIBUTES:
        raise XmlError(f"the XML has more than {MAX_ATTRIBUTES} attributes, which is the limit")
    tree = _Tree()
    _parse(content, tree)
    return tree.builder.close()
