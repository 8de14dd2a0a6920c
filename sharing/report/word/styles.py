"""An empty A4 document. It uses Word's built-in styles alone, so that its parts take on those of a contribution."""

from datetime import UTC, datetime
from typing import Any

import docx
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from sharing.report.paper import CELL_FONT_PT
from sharing.report.word.text import add_field, element, storable
from sharing.version import __version__

SMALL = "Body Text 3"  # notes under tables and figures
CELL = "No Spacing"

_FONT = "Times New Roman"
# Size, space before and space after, in points.
_STYLES = {
    "Normal": (11, 0, 6),
    "Title": (18, 0, 6),
    "Subtitle": (12, 0, 10),
    "Heading 1": (13, 16, 6),
    "Heading 2": (11, 10, 4),
    "Caption": (10, 12, 4),
    "List Bullet": (11, 0, 6),
    "List": (10, 0, 6),
    "Footer": (9, 0, 0),
    SMALL: (9, 3, 3),
    CELL: (CELL_FONT_PT, 1, 1),
}
_WORD_2013 = 15  # any less opens in compatibility mode


def _restyle(style: Any, size_pt: float, before_pt: float, after_pt: float) -> None:
    properties = style.element.get_or_add_rPr()
    for old in (*properties.findall(qn("w:rFonts")), *properties.findall(qn("w:szCs"))):
        properties.remove(old)
    style.font.name, style.font.size, style.font.color.rgb = _FONT, Pt(size_pt), RGBColor(0, 0, 0)
    properties.sz.addnext(element("w:szCs", val=round(2 * size_pt)))  # for Arabic, in half points
    spacing = style.paragraph_format
    spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before_pt), Pt(after_pt), 1


def new_document(title: str) -> Document:
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    for name, measures in _STYLES.items():
        _restyle(document.styles[name], *measures)
    caption = document.styles["Caption"].paragraph_format
    caption.alignment, caption.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
    footer = page.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    add_field(footer, "PAGE", 1)

    about = document.core_properties
    about.title, about.author, about.comments = storable(title)[:255], f"sharing {__version__}", ""
    about.created = about.modified = datetime.now(UTC)
    compatibility = document.settings.element.find(qn("w:compat"))
    for old in compatibility.findall(qn("w:compatSetting")):
        compatibility.remove(old)
    uri = "http://schemas.microsoft.com/office/word"
    compatibility.append(element("w:compatSetting", name="compatibilityMode", uri=uri, val=_WORD_2013))
    return document
