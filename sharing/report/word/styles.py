"""The empty document that a report is written into: plain A4, or an office's own template with its text removed.

Only Word's built-in styles are used, so a template restyles the report, and a pasted part takes on its new document.
"""

import io
import zipfile
from copy import deepcopy
from datetime import UTC, datetime
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from sharing import archives
from sharing.model.errors import InputError
from sharing.report.paper import CELL_FONT_PT
from sharing.report.word.text import add_field, element
from sharing.version import __version__
from sharing.words import printable

SMALL = "Body Text 3"  # notes under tables and figures
CELL = "No Spacing"
BULLET = "List Bullet"
GRID = "Table Grid"

_FONT = "Times New Roman"
# Size, space before and space after, in points.
_STYLES = {
    "Normal": (11, 0, 4),
    "Title": (17, 0, 4),
    "Subtitle": (12, 0, 6),
    "Heading 1": (13, 10, 4),
    "Heading 2": (11, 8, 3),
    "Caption": (10, 8, 4),
    BULLET: (11, 0, 4),
    "List": (10, 0, 6),
    "Footer": (9, 0, 0),
    SMALL: (9, 3, 3),
    CELL: (CELL_FONT_PT, 1, 1),
}
_BOLD_STYLES = ("Title", "Heading 1", "Heading 2", "Caption")
_WORD_2013 = 15  # any less opens in compatibility mode

_MOST_UNPACKED_MB = 100
_LEAST_TEXT_MM = 100
_TEMPLATE_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.template.main+xml"
# The parts of a template that give its look. Any other may hold the text, pictures or comments of an earlier letter.
_KEPT_PARTS = ("styles", "stylesWithEffects", "numbering", "settings", "fontTable", "theme", "header", "footer")
_STALE_SETTINGS = ("footnotePr", "endnotePr", "docVars", "attachedTemplate", "mailMerge", "trackRevisions")


def _set_measures(style: Any, size_pt: float, before_pt: float, after_pt: float) -> None:
    properties = style.element.get_or_add_rPr()
    for old in properties.findall(qn("w:szCs")):
        properties.remove(old)
    style.font.size = Pt(size_pt)
    properties.sz.addnext(element("w:szCs", val=round(2 * size_pt)))  # for Arabic, in half points
    style.paragraph_format.space_before = Pt(before_pt)
    style.paragraph_format.space_after = Pt(after_pt)
    style.paragraph_format.line_spacing = 1


def _plain_document() -> Document:
    """Return an A4 document in black Times, with the page's number in its footer."""
    document = docx.Document()
    page = document.sections[0]
    page.page_width = Mm(210)
    page.page_height = Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    for name, measures in _STYLES.items():
        style = document.styles[name]
        for theme_fonts in style.element.xpath("w:rPr/w:rFonts"):
            theme_fonts.getparent().remove(theme_fonts)
        style.font.name = _FONT
        style.font.color.rgb = RGBColor(0, 0, 0)
        _set_measures(style, *measures)
    document.styles["Caption"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    footer = page.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    add_field(footer, "PAGE", 1)

    compatibility = document.settings.element.find(qn("w:compat"))
    for old in compatibility.findall(qn("w:compatSetting")):
        compatibility.remove(old)
    uri = "http://schemas.microsoft.com/office/word"
    compatibility.append(element("w:compatSetting", name="compatibilityMode", uri=uri, val=_WORD_2013))
    return document


def _opened(template: bytes) -> Document:
    """Open a .docx or a .dotx file, which differ in one declared type. It is unpacked within limits."""
    archive = archives.Zip(template, _MOST_UNPACKED_MB)
    repacked = io.BytesIO()
    with zipfile.ZipFile(repacked, "w") as output:
        for name in archive.sizes:
            content = archive.read(name)
            if name == "[Content_Types].xml":
                content = content.replace(_TEMPLATE_TYPE.encode(), CONTENT_TYPE.WML_DOCUMENT_MAIN.encode())
            output.writestr(name, content)
    return docx.Document(repacked)


def _empty(document: Document) -> None:
    """Remove all of a document but its styles, and the page, header and footer of its first section."""
    body = document.element.body
    first_section = deepcopy(document.sections[0]._sectPr)
    body[:] = [first_section]
    in_use = set(first_section.xpath(".//@r:id"))
    for name, relation in list(document.part.rels.items()):
        kind = relation.reltype.rpartition("/")[2]
        if name not in in_use and (kind not in _KEPT_PARTS or kind in ("header", "footer")):
            del document.part.rels[name]
    for setting in list(document.settings.element):
        if setting.tag in {qn(f"w:{name}") for name in _STALE_SETTINGS}:
            document.settings.element.remove(setting)
    document.part.part_related_by(RELATIONSHIP_TYPE.SETTINGS).rels.clear()


def _add_missing_styles(document: Document) -> None:
    """Add the styles that a template lacks, in its own font. Word saves only those that have been used."""
    for name, measures in _STYLES.items():
        if name not in document.styles:
            style = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=True)
            style.base_style = document.styles["Normal"] if name != "Normal" else None
            style.font.bold = name in _BOLD_STYLES
            _set_measures(style, *measures)
            if name == BULLET:
                style.paragraph_format.left_indent = Mm(6)
                style.paragraph_format.first_line_indent = -Mm(6)
    if GRID not in document.styles:
        document.styles.element.append(deepcopy(docx.Document().styles[GRID].element))


def text_area_pt(document: Document) -> tuple[float, float]:
    """Return the width and the height within the page's margins. What a template leaves unsaid is as on A4."""
    page = document.sections[0]
    left, right, top, bottom = (
        Mm(25) if margin is None else abs(margin)
        for margin in (page.left_margin, page.right_margin, page.top_margin, page.bottom_margin)
    )
    width = (page.page_width or Mm(210)) - left - right
    height = (page.page_height or Mm(297)) - top - bottom
    return width / Pt(1), height / Pt(1)


def _office_document(template: bytes) -> Document:
    """Return an office's template, emptied. Raises InputError for a file that cannot serve as one."""
    if not archives.is_zip(template):
        raise InputError("template", "it is no .docx file, or it has a password; save it from Word as .docx")
    try:
        document = _opened(template)
        _empty(document)
        _add_missing_styles(document)
        has_room = min(text_area_pt(document)) >= Mm(_LEAST_TEXT_MM).pt
    except archives.ArchiveError as error:
        raise InputError("template", str(error)) from None
    except Exception:  # what python-docx raises for a foreign or damaged file has no common class
        raise InputError("template", "it is damaged, has macros or is no Word document; save it as .docx") from None
    if not has_room:
        raise InputError("template", f"its page leaves less than {_LEAST_TEXT_MM} mm for the text; give a larger one")
    return document


def new_document(title: str, template: bytes | None = None) -> Document:
    """Return an empty document, whose properties hold only the title, the program and the time."""
    document = _plain_document() if template is None else _office_document(template)
    package = document.part.package
    for name, relation in list(package.rels.items()):
        if relation.is_external or relation.target_part is not document.part:
            del package.rels[name]
    about = document.core_properties
    about.title = printable(title)[:255]
    about.author = about.last_modified_by = f"sharing {__version__}"
    about.created = about.modified = datetime.now(UTC)
    return document
