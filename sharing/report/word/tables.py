"""A grid as a real Word table, whose header repeats on each page."""

from typing import Any

from docx.document import Document
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.shared import Pt
from docx.table import _Cell
from docx.text.paragraph import Paragraph

from sharing.report.grid import Column, Grid
from sharing.report.paper import CELL_FONT_PT, CELL_PADDING_PT
from sharing.report.word.styles import CELL, GRID
from sharing.report.word.text import element, write

_UNBROKEN_ROWS = 24  # a table no longer than this stays on one page, as does one compared with the print
_HEADER_FILL = "EDEDED"
_MARKED_FILL = "FCEBC5"


def _shade(cell: _Cell, fill: str) -> None:
    cell._tc.get_or_add_tcPr().append(element("w:shd", val="clear", color="auto", fill=fill))


def _paragraph(cell: _Cell, style_id: str, keep_with_next: bool) -> Paragraph:
    paragraph: Paragraph = cell.paragraphs[0]
    paragraph._p.style = style_id  # by name, each cell would search the styles again
    if keep_with_next:
        paragraph.paragraph_format.keep_with_next = True
    return paragraph


def _header_cell(cell: _Cell, style_id: str, label: str, unit: str = "") -> None:
    paragraph = write(_paragraph(cell, style_id, True), label, bold=True)
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    write(paragraph, f"\n({unit})" if unit else "")
    _shade(cell, _HEADER_FILL)
    cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER


def _add_header(table: Any, grid: Grid, style_id: str) -> None:
    """Add the header: one row, or two where some columns stand under a group's name."""
    depth = 2 if any(column.group for column in grid.columns) else 1
    for _ in range(depth):
        table.add_row()._tr.get_or_add_trPr().extend([element("w:cantSplit"), element("w:tblHeader")])
    top = table.rows[0].cells
    bottom = table.rows[-1].cells
    position = 0
    for group, members in grid.spans:
        first = top[position]
        if group:
            _header_cell(first.merge(top[position + len(members) - 1]), style_id, group)
        for column in members:
            cell = bottom[position] if group or depth == 1 else first.merge(bottom[position])
            _header_cell(cell, style_id, column.label, column.unit)
            position += 1
    for paragraph in table._tbl.xpath(f"w:tr[{depth}]/w:tc/w:p[not(w:pPr)]"):  # under a cell that spans both rows
        paragraph.style = style_id


def _body_cell(cell: _Cell, paragraph: Paragraph, column: Column, row: int) -> None:
    write(paragraph, column.cells[row])
    if column.numeric:
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    if mark := column.marks.get(row):
        paragraph.add_run(f"({mark})").font.superscript = True
        _shade(cell, _MARKED_FILL)


def add_table(document: Document, grid: Grid, widths_pt: list[float]) -> None:
    """Add a table whose columns have these widths."""
    table = document.add_table(0, len(grid.columns), GRID)
    table.autofit = False
    table.alignment = WD_TABLE_ALIGNMENT.CENTER
    padding = (element(f"w:{side}", w=Pt(CELL_PADDING_PT).twips, type="dxa") for side in ("left", "right"))
    look: Any = table._tbl.tblPr.find(qn("w:tblLook"))
    look.addprevious(element("w:tblCellMar", *padding))
    for column, width_pt in zip(table.columns, widths_pt, strict=True):
        column.width = Pt(width_pt)

    style = document.styles[CELL]
    style.font.size = Pt(CELL_FONT_PT)  # in a template too, as the widths are reckoned for it
    _add_header(table, grid, style.style_id)
    is_unbroken = len(grid) <= _UNBROKEN_ROWS or bool(grid.remarks)
    for row in range(len(grid)):
        line = table.add_row()
        line._tr.get_or_add_trPr().append(element("w:cantSplit"))
        stays_with_next = row < len(grid) - 1 and (is_unbroken or row < 2)
        for cell, shown in zip(line.cells, grid.columns, strict=True):
            _body_cell(cell, _paragraph(cell, style.style_id, stays_with_next), shown, row)
