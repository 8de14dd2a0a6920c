"""A report as a Word document."""

import io
import math
from collections.abc import Callable
from itertools import count
from typing import Any

from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.shared import Emu, Length, Mm, Pt
from docx.text.paragraph import Paragraph

from sharing.model.result import Verdict
from sharing.report.blocks import Address, Equations, Outline, Picture, Section, Table, Text
from sharing.report.paper import column_blocks, widths_pt
from sharing.report.word.maths import equation
from sharing.report.word.styles import BULLET, SMALL, new_document, text_area_pt
from sharing.report.word.tables import add_table
from sharing.report.word.text import add_field, add_link, element, write
from sharing.words import printable

_TEXT_STYLES = {"body": None, "bullet": BULLET, "small": SMALL}
_VERDICT_FILLS = {"pass": "E0F3EE", "fail": "FAEBE0", "info": "E4F0F8"}
_TALLEST_PICTURE_PT = Mm(102).pt  # two to a page
_TALLEST_CHART_PT = Mm(70).pt  # three to a page
_SMALLEST_PICTURE_PT = Mm(38).pt
_SYMBOL_INDENT = Mm(32)
_LINK_FONT = Pt(6)

# For estimating how full the first page is, as shares of the font's size. Any other font is taken to be wide.
_CHARACTER_WIDTHS = {"Times New Roman": 0.43, "Calibri": 0.45}
_WIDE_CHARACTER = 0.5
_LINE_HEIGHT = 1.2
_SPARE_PT = 20  # for a header that is taller than its margin


def _inherited(paragraph: Paragraph, measure: Callable[[Any], Any], otherwise: Any) -> Any:
    """Return a measure of a paragraph's style, or of the nearest style that it is based on."""
    style: Any = paragraph.style
    for _ in range(10):  # a template's styles may be based on one another in a circle
        if style is not None and measure(style) is None:
            style = style.base_style
    return otherwise if style is None or measure(style) is None else measure(style)


def _is_numbered(paragraph: Paragraph) -> bool:
    """Return whether a paragraph's style gives it a number or a bullet."""
    return bool(_inherited(paragraph, lambda style: style.element.xpath("w:pPr/w:numPr") or None, False))


def _character_width(paragraph: Paragraph) -> float:
    """Return the mean width of a character in a paragraph's font, as a share of the font's size."""
    return _CHARACTER_WIDTHS.get(_inherited(paragraph, lambda style: style.font.name, ""), _WIDE_CHARACTER)


def _height_pt(paragraph: Paragraph, width_pt: float) -> float:
    """Estimate a paragraph's height, rather too high than too low."""
    size_pt = _inherited(paragraph, lambda style: style.font.size, Pt(11)).pt
    before = _inherited(paragraph, lambda style: style.paragraph_format.space_before, Pt(0))
    after = _inherited(paragraph, lambda style: style.paragraph_format.space_after, Pt(8))
    spacing = _inherited(paragraph, lambda style: style.paragraph_format.line_spacing, 1.15)
    line_pt = spacing.pt if isinstance(spacing, Length) else spacing * _LINE_HEIGHT * size_pt
    lines = math.ceil(max(len(paragraph.text), 1) * _character_width(paragraph) * size_pt / width_pt)
    return float(before.pt + lines * line_pt + after.pt)


def _heading(document: Document, block: Section, number: int) -> None:
    paragraph = document.add_paragraph(style=f"Heading {block.level}")
    paragraph.paragraph_format.keep_with_next = True
    write(paragraph, f"{number} {block.title}" if number and not _is_numbered(paragraph) else block.title)


def _text(document: Document, block: Text) -> Paragraph:
    paragraph = document.add_paragraph(style=_TEXT_STYLES[block.kind])
    if block.kind == "bullet" and not _is_numbered(paragraph):
        write(paragraph, "•\t")
    if block.lead:
        write(paragraph, f"{block.lead} ", bold=True)
    return write(paragraph, block.text)


def _verdict(document: Document, verdict: Verdict) -> None:
    """Write the verdict on a tinted ground, with its outcome in bold."""
    lead = f"{verdict.word}:" if verdict.word else ""
    paragraph = _text(document, Text(verdict.text.removeprefix(lead).lstrip(), lead))
    shading = element("w:shd", val="clear", color="auto", fill=_VERDICT_FILLS[verdict.status])
    paragraph._p.get_or_add_pPr().append(shading)


def _caption(document: Document, kind: str, number: int, title: str) -> Paragraph:
    paragraph = document.add_paragraph(f"{kind} ", "Caption")
    paragraph.paragraph_format.keep_with_next = True
    add_field(paragraph, rf"SEQ {kind} \* ARABIC", number)
    return write(paragraph, f". {title}")


def _table(document: Document, block: Table, number: int) -> None:
    caption = _caption(document, "Table", number, block.caption)

    # Columns are reckoned for Times, so a wider font has in effect a narrower page.
    widening = _character_width(caption) / _CHARACTER_WIDTHS["Times New Roman"]
    width_pt = text_area_pt(document)[0] / widening
    for position, part in enumerate(column_blocks(block.grid, width_pt)):
        if position:
            further = _text(document, Text("Further columns of the same rows", kind="small"))
            further.paragraph_format.keep_with_next = True
        add_table(document, part, [widening * width for width in widths_pt(part.columns, width_pt)])
    for line in filter(None, [*block.grid.remarks, block.grid.note]):
        _text(document, Text(line, kind="small"))


def _picture(document: Document, block: Picture, number: int) -> None:
    _caption(document, "Figure", number, block.caption)
    paragraph = document.add_paragraph()
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = bool(block.note)
    paragraph.paragraph_format.line_spacing = 1  # a template's fixed line height would cut the picture off
    if block.note:
        _text(document, Text(block.note, kind="small"))

    width_pt, page_pt = text_area_pt(document)
    height_pt = _TALLEST_PICTURE_PT if block.is_map else _TALLEST_CHART_PT
    if block.ends_first_page:
        room_pt = page_pt - _SPARE_PT - sum(_height_pt(each, width_pt) for each in document.paragraphs)
        if room_pt >= _SMALLEST_PICTURE_PT:  # otherwise it goes overleaf at its usual size
            height_pt = min(room_pt, _TALLEST_PICTURE_PT)
    shape = paragraph.add_run().add_picture(io.BytesIO(block.png))
    scale = min(width_pt / shape.width.pt, height_pt / shape.height.pt, 1)
    shape.width = Emu(int(shape.width * scale))
    shape.height = Emu(int(shape.height * scale))
    shape._inline.docPr.set("descr", printable(block.caption))


def _equations(document: Document, block: Equations) -> None:
    for line in block.lines:
        document.add_paragraph()._p.append(equation(line))
    if block.symbols:
        document.add_paragraph("where:").paragraph_format.keep_with_next = True

    # Each symbol is set flush right before its meaning, which hangs.
    for symbol, meaning in block.symbols.items():
        paragraph = document.add_paragraph("\t", "List")
        layout = paragraph.paragraph_format
        layout.left_indent = _SYMBOL_INDENT
        layout.first_line_indent = -_SYMBOL_INDENT
        layout.tab_stops.add_tab_stop(_SYMBOL_INDENT - Mm(3), WD_TAB_ALIGNMENT.RIGHT)
        paragraph._p.append(equation(symbol, inline=True))
        write(paragraph, f":\t{meaning}")


def _address(document: Document, block: Address) -> None:
    paragraph = document.add_paragraph(style=SMALL)
    run = paragraph.add_run(printable(block.url))
    run.font.size = _LINK_FONT
    if block.has_server:
        add_link(paragraph, run)


def docx_bytes(outline: Outline, template: bytes | None = None) -> bytes:
    """Return the report as a .docx file, in the styles, header and footer of `template` if there is one."""
    document = new_document(outline.title, template)
    write(document.add_paragraph(style="Title"), outline.title)
    write(document.add_paragraph(style="Subtitle"), outline.subtitle)
    sections = count(1)
    tables = count(1)
    figures = count(1)
    for block in outline.blocks:
        match block:
            case Section():
                _heading(document, block, next(sections) if block.level == 1 else 0)
            case Text():
                _text(document, block)
            case Verdict():
                _verdict(document, block)
            case Table():
                _table(document, block, next(tables))
            case Picture():
                _picture(document, block, next(figures))
            case Equations():
                _equations(document, block)
            case Address():
                _address(document, block)
    output = io.BytesIO()
    document.save(output)
    return output.getvalue()
