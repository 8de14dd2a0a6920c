"""XML from strangers: no entities, nothing fetched, and limits on size and depth."""

import codecs
import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

MAX_XML_MB = 100
MAX_ELEMENTS = 1_000_000
MAX_ATTRIBUTES = 2_000_000
MAX_DEPTH = 100

_HEAD_BYTES = 20_000
_BLOCK_BYTES = 1 << 20
_MAY_BE_XML = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*+<")
_NOT_MARKUP = re.compile(rb"<!(?:--.*?(?:-->|\Z)|\[CDATA\[.*?(?:\]\]>|\Z))", re.DOTALL)
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")
_ROOT = re.compile(
    r"(?:\s|<\?.*?\?>|<!--.*?-->)*+<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?([A-Za-z_][\w.-]*)[\s/>\[]", re.S | re.I
)


class XmlError(ValueError):
    pass


def _codec(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    declared = _DECLARED_ENCODING.match(content[:_HEAD_BYTES])
    # A declaration that can be read a byte at a time is not in UTF-16, whatever it says.
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else "utf-8-sig"


def root_name(content: bytes) -> str:
    """The outermost element's name without its prefix, from the first bytes alone; empty if this is not XML."""
    codec = "utf-16" if _codec(content) == "utf-16" else "utf-8-sig"
    root = _ROOT.match(content[:_HEAD_BYTES].decode(codec, "replace"))
    return root[1] if root else ""


def _too_deep() -> XmlError:
    return XmlError(f"the XML is nested more than {MAX_DEPTH} deep, which is the limit")


def _has_doctype() -> XmlError:
    return XmlError("the XML declares entities or a document type (DOCTYPE), which are not read; remove them")


def _check_shape(utf8: bytes, max_elements: int) -> None:
    """Counts tags without parsing them, so that a refusal comes at once."""
    if utf8.count(b"<") - utf8.count(b"</") > max_elements:
        raise XmlError(f"the XML has more than {max_elements} elements, which is the limit")
    codes = np.frombuffer(_NOT_MARKUP.sub(b"", utf8) if b"<!" in utf8 else utf8, np.uint8)
    depth = 0
    for start in range(0, len(codes), _BLOCK_BYTES):
        block = codes[start : start + _BLOCK_BYTES + 1]
        this, following = block[:-1], block[1:]
        opens, closes = this == ord("<"), (this == ord("/")) & (following == ord(">"))
        places = np.flatnonzero(opens | closes)
        steps = np.where(closes[places] | (following[places] == ord("/")), -1, following[places] != ord("?"))
        if depth + np.cumsum(steps).max(initial=0) > MAX_DEPTH:
            raise _too_deep()
        depth = max(depth + int(steps.sum()), 0)


def check_xml(content: bytes, max_elements: int) -> None:
    """For XML that a library will parse, such as the parts of a workbook."""
    if not _MAY_BE_XML.match(content):  # a parser stops at its first byte
        return
    is_wide = b"\0" in content[:4]
    codec = "utf-16" if _codec(content) == "utf-16" else "utf-16-le" if content[:1] != b"\0" else "utf-16-be"
    utf8 = content.decode(codec, "replace").encode() if is_wide else content
    if b"<!DOCTYPE" in utf8:
        raise _has_doctype()
    _check_shape(utf8, max_elements)


def _text(content: bytes) -> str:
    if len(content) > MAX_XML_MB * 1e6:
        raise XmlError(f"the XML is larger than {MAX_XML_MB} MB, which is the limit")
    codec = _codec(content)
    try:
        text = content.decode(codec).lstrip()
    except (LookupError, UnicodeError):
        raise XmlError(f"the XML cannot be read as {codec.removesuffix('-sig')} text; save it as UTF-8") from None
    _check_shape(text.encode(errors="replace"), MAX_ELEMENTS)
    if text.count("=") > MAX_ATTRIBUTES:
        raise XmlError(f"the XML has more than {MAX_ATTRIBUTES} attributes, which is the limit")
    return text


def parse_xml(content: bytes) -> Element:
    """The root element. Tags lose their prefixes and namespaces: `gx:Track` is found as `Track`."""
    builder = TreeBuilder()
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_DEPTH:
            raise _too_deep()
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag)

    def doctype(name: str, system_id: str | None, public_id: str | None, has_declarations: int) -> None:
        if has_declarations or system_id:
            raise _has_doctype()

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(_text(content), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise XmlError(f"the XML is damaged or cut short at line {error.lineno}: {cause}") from None
    return builder.close()
