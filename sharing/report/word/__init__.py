"""A report as a Word document."""

import io
from itertools import count

from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.shared import Emu, Mm, Pt
from docx.text.paragraph import Paragraph

from sharing.model.notation import pretty
from sharing.model.result import Verdict
from sharing.report.blocks import Address, Equations, Headlines, Outline, Picture, Section, Table, Text
from sharing.report.paper import TEXT_WIDTH_PT, column_blocks
from sharing.report.word.maths import equation
from sharing.report.word.styles import SMALL, new_document
from sharing.report.word.tables import add_table
from sharing.report.word.text import add_field, add_link, element, storable, write

_TEXT_STYLES = {"body": None, "bullet": "List Bullet", "small": SMALL}
_VERDICTS = {"pass": ("Pass.", "E0F3EE"), "fail": ("Fail.", "FAEBE0"), "info": ("Answer.", "E4F0F8")}
_TALLEST_PICTURE = Mm(102)  # two to a page
_SYMBOL_INDENT = Mm(32)


def _text(document: Document, block: Text) -> Paragraph:
    paragraph = document.add_paragraph(style=_TEXT_STYLES[block.kind])
    return write(write(paragraph, block.lead and f"{block.lead} ", bold=True), block.text)


def _verdict(document: Document, verdict: Verdict) -> None:
    lead, fill = _VERDICTS[verdict.status]
    paragraph = _text(document, Text(verdict.text, lead))
    paragraph._p.get_or_add_pPr().append(element("w:shd", val="clear", color="auto", fill=fill))


def _headlines(document: Document, block: Headlines) -> None:
    for figure in block.figures:
        value = f"{figure.text} {pretty(figure.unit)}".strip().replace(" °", "°")
        note = f" ({figure.note.rstrip('.')})" if figure.note else ""
        _text(document, Text(value + note, f"{figure.label}:", "bullet"))


def _caption(document: Document, kind: str, number: int, title: str) -> None:
    paragraph = document.add_paragraph(f"{kind} ", "Caption")
    add_field(paragraph, rf"SEQ {kind} \* ARABIC", number)
    write(paragraph, f". {title}")


def _table(document: Document, block: Table, number: int) -> None:
    _caption(document, "Table", number, block.caption)
    for position, part in enumerate(column_blocks(block.grid)):
        if position:
            further = _text(document, Text("Further columns of the same rows", kind="small"))
            further.paragraph_format.keep_with_next = True
        add_table(document, part)
    for line in filter(None, [*block.grid.remarks, block.grid.note]):
        _text(document, Text(line, kind="small"))


def _picture(document: Document, block: Picture, number: int) -> None:
    _caption(document, "Figure", number, block.caption)
    paragraph = document.add_paragraph()
    paragraph.alignment, paragraph.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, bool(block.note)
    shape = paragraph.add_run().add_picture(io.BytesIO(block.png))
    scale = min(Pt(TEXT_WIDTH_PT) / shape.width, _TALLEST_PICTURE / shape.height, 1)
    shape.width, shape.height = Emu(int(shape.width * scale)), Emu(int(shape.height * scale))
    shape._inline.docPr.set("descr", storable(block.caption))
    if block.note:
        _text(document, Text(block.note, kind="small"))


def _equations(document: Document, block: Equations) -> None:
    for line in block.lines:
        document.add_paragraph()._p.append(equation(line))
    if block.symbols:
        document.add_paragraph("where:").paragraph_format.keep_with_next = True
    for symbol, meaning in block.symbols.items():
        paragraph = document.add_paragraph("\t", "List")
        layout = paragraph.paragraph_format
        layout.left_indent, layout.first_line_indent = _SYMBOL_INDENT, -_SYMBOL_INDENT
        layout.tab_stops.add_tab_stop(_SYMBOL_INDENT - Mm(3), WD_TAB_ALIGNMENT.RIGHT)
        paragraph._p.append(equation(symbol, inline=True))
        write(paragraph, f":\t{meaning}")


def docx_bytes(outline: Outline) -> bytes:
    document = new_document(outline.title)
    write(document.add_paragraph(style="Title"), outline.title)
    write(document.add_paragraph(style="Subtitle"), outline.subtitle)
    sections, tables, figures = count(1), count(1), count(1)
    for block in outline.blocks:
        match block:
            case Section(title, level):
                write(document.add_heading(level=level), f"{next(sections)} {title}" if level == 1 else title)
            case Text():
                _text(document, block)
            case Verdict():
                _verdict(document, block)
            case Headlines():
                _headlines(document, block)
            case Table():
                _table(document, block, next(tables))
            case Picture():
                _picture(document, block, next(figures))
            case Equations():
                _equations(document, block)
            case Address(url):
                add_link(document.add_paragraph(style=SMALL), url)
    output = io.BytesIO()
    document.save(output)
    return output.getvalue()
