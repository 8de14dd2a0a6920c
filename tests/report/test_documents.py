import io
import zipfile

import docx
import pandas as pd
import pytest
from docx.oxml.ns import qn

from sharing import api
from sharing.cli import main
from sharing.exchange.saved.links import make_link
from sharing.model.result import Heading, Sheet
from sharing.model.what_if import asking
from sharing.report import grid, outline, web, word
from sharing.report.blocks import Outline, Table, Text
from sharing.report.equations import mathml
from sharing.report.paper import TEXT_WIDTH_PT, column_blocks, widths_pt
from sharing.report.word.maths import equation
from sharing.version import __version__

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def swept():
    request, _ = api.read_request("bo1898.limit", {"interferers": 2, "sweep": "frequency_ghz"})
    link = make_link(request.study, request.stated())
    return outline.outline(request, asking.answer(request), link, "http://example.test/base")


def opened(plan):
    return docx.Document(io.BytesIO(word.docx_bytes(plan)))


def rows(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def whole_text(paragraph):
    return "".join(part.text for part in paragraph._p.iter(qn("w:t")))


@pytest.mark.slow
def test_the_word_report_has_each_part_on_a4_in_built_in_styles(swept):
    document = opened(swept)
    page = document.sections[0]
    assert (round(page.page_width.mm), round(page.page_height.mm)) == (210, 297)
    assert all(paragraph.style.builtin for paragraph in document.paragraphs)
    headings = [paragraph.text[2:] for paragraph in document.paragraphs if paragraph.style.name == "Heading 1"]
    assert headings == [
        *("Result", "Inputs", "Figures", "Tables", "What if", "Method", "Data credits", "To repeat this study")
    ]
    captions = [whole_text(paragraph) for paragraph in document.paragraphs if paragraph.style.name == "Caption"]
    figures = [caption.partition(".")[0] for caption in captions if caption.startswith("Figure")]
    assert figures == [f"Figure {number + 1}" for number in range(len(document.inline_shapes))] != []
    assert captions[:2] == ["Table 1. Inputs set by the user", "Table 2. Inputs left at their defaults"]
    own, defaults = map(rows, document.tables[:2])
    assert [row[1:3] for row in own[1:]] == [["Equal interferers", "2"]]
    assert "Equal interferers" not in [row[1] for row in defaults]
    text = "\n".join(map(whole_text, document.paragraphs))
    assert "−118.2 dB(W/(m² · MHz))" in text  # −120.36 + 10 log (3.3 / 2)
    assert f"sharing {__version__}" in text
    assert "http://example.test/base/bo1898?study=bo1898.limit&v=2&" in text
    assert document.element.xpath("//m:oMathPara")


@pytest.mark.slow
def test_the_html_report_has_the_same_parts_and_no_script(swept):
    html, document = web.html_bytes(swept).decode(), opened(swept)
    assert html.count("<figure>") == len(document.inline_shapes)
    assert html.count('class="sh-table"') == len(document.tables)
    assert html.count('<math display="block"') == len(document.element.xpath("//m:oMathPara"))
    assert "<script" not in html
    assert len(html) < 500_000


@pytest.mark.slow
def test_the_command_writes_word_by_the_files_name(tmp_path, capsys):
    assert main(["run", "bo1898.limit", "--report", str(tmp_path / "report.DOCX")]) == 0
    assert "word/document.xml" in zipfile.ZipFile(tmp_path / "report.DOCX").namelist()
    assert main(["run", "bo1898.limit", "--report", str(tmp_path / "report.pdf")]) == 2
    assert "end its name in .docx or .html" in capsys.readouterr().err


def test_a_users_text_stays_text_in_both_reports():
    text = "<i>a</i> & {b} $c$ 北京 محطة عمان \x07"
    sheet = Sheet("names", text, pd.DataFrame({"name": [text]}), columns={"name": Heading("Name")})
    plan = Outline(text, "", [Text(text), Table(text, grid.lay_out(sheet))])
    document, kept = opened(plan), text.replace("\x07", "\ufffd")
    assert [document.paragraphs[0].text, document.paragraphs[2].text, rows(document.tables[0])[1][0]] == [kept] * 3
    assert "<i>" not in web.html_bytes(plan).decode()


def wide_grid(groups):
    columns = {f"{group}{n}": Heading(f"{n} km", "dB", 2, f"Group {group}") for group in groups for n in (250, 750)}
    frame = pd.DataFrame({"quantity": ["Loss", "Gain"], **dict.fromkeys(columns, (-170.5, 3))})
    return grid.lay_out(Sheet("wide", "Wide", frame, columns=columns))


def test_grouped_headers_are_merged_cells_that_repeat_on_each_page():
    table = opened(Outline("", "", [Table("Wide", wide_grid("A"))])).tables[0]
    assert rows(table)[:3] == [
        ["Quantity", "Group A", "Group A"],
        ["Quantity", "250 km\n(dB)", "750 km\n(dB)"],
        ["Loss", "−170.50", "−170.50"],
    ]
    assert [len(row._tr.xpath(".//w:tblHeader")) for row in table.rows] == [1, 1, 0, 0]


def test_a_wide_table_is_split_between_its_groups_and_loses_no_column():
    blocks = column_blocks(wide_grid("ABCDEFGHI"))
    assert len(blocks) > 1
    assert all(sum(widths_pt(block.columns)) <= TEXT_WIDTH_PT + 1e-6 for block in blocks)
    assert {block.columns[0].label for block in blocks} == {"Quantity"}
    spans = [(group[-1], len(members)) for block in blocks for group, members in block.spans if group]
    assert spans == [(group, 2) for group in "ABCDEFGHI"]


def test_a_long_table_is_cut_to_its_least_margins():
    frame = pd.DataFrame({"margin_db": [10.0] * 99 + [-1.0]})
    sheet = Sheet("long", "Long", frame, columns={"margin_db": Heading("Margin", "dB", 0)})
    table = outline.table_block(sheet, "").grid
    assert (len(table), table.columns[0].cells[0]) == (25, "−1")
    assert table.note == "The 25 with the least margin of 100 rows; the workbook has them all."


def structure(node):
    """Office Math in brief, without its settings."""
    name = node.tag.rpartition("}")[2]
    inside = "".join(structure(child) for child in node if not child.tag.endswith("Pr"))
    return node.text if name == "t" else inside if name in ("r", "oMath") else f"{name}[{inside}]"


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"\frac{a}{b_1}", "f[num[a]den[sSub[e[b]sub[1]]]]"),
        (r"(a+b)^2", "sSup[e[d[e[a+b]]]sup[2]]"),
        (r"\sum_{i} x_i - y", "nary[sub[i]sup[]e[sSub[e[x]sub[i]]]]−y"),
        (r"\sqrt{\left|\bar{x}\right|}", "rad[deg[]e[d[e[acc[e[x]]]]]]"),
        (r"10\log\max(\mathrm{pfd})", "10\u2009log\u2009maxd[e[pfd]]"),
    ],
)
def test_equations_keep_their_structure_in_word(latex, expected):
    assert structure(equation(latex, inline=True)) == expected


@pytest.mark.parametrize("latex", [r"\frac{a}{b", r"\nosuchsign x", r"\left( a", "a_1_2"])
def test_faulty_latex_is_refused(latex):
    with pytest.raises(ValueError, match=" in "):
        mathml(latex)


@pytest.mark.slow
def test_a_report_is_headed_by_the_title_and_notes_and_prints_what_was_accepted():
    given = {"title": "Site <A> -1 km2", "notes": "First line\nSecond", "accept": "attitude", "antenna": "dipole"}
    request, _ = api.read_request("m1828.aircraft", given)
    document = opened(outline.outline(request, asking.answer(request), make_link(request.study, request.stated()), ""))
    title, _, *notes = (paragraph.text for paragraph in document.paragraphs[:4])
    assert (title, notes) == ("Site <A> -1 km2", ["First line", "Second"])
    assert any("Accepted by the user" in row for row in rows(document.tables[0]))
