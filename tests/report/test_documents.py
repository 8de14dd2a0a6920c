import io
import re
import zipfile
from datetime import datetime

import docx
import openpyxl
import pandas as pd
import pytest
from docx.oxml.ns import qn
from docx.shared import Mm, Pt

import sharing
from sharing.cli import main
from sharing.model.result import Heading, Sheet
from sharing.report import grid, paper, web, word
from sharing.report.blocks import Address, Outline, Picture, Section, Table, Text, without_instructions
from sharing.report.equations import mathml
from sharing.report.paper import TEXT_WIDTH_PT, column_blocks, widths_pt
from sharing.report.word.maths import equation
from sharing.version import __version__
from tests.report.support import plan_of, tables_of, words_of

pytestmark = [pytest.mark.filterwarnings("error::UserWarning"), pytest.mark.usefixtures("drawn")]

NEAR_THE_RHINE = {"longitude_deg": 7.48, "radius_km": 8}


def opened(plan, template=None):
    return docx.Document(io.BytesIO(word.docx_bytes(plan, template)))


def rows(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def whole_text(paragraph):
    return "".join(part.text for part in paragraph._p.iter(qn("w:t")))


def sections(plan):
    return [block.title for block in plan.blocks if isinstance(block, Section) and block.level == 1]


def test_the_word_report_has_each_part_on_a4_in_built_in_styles():
    plan = plan_of("bo1898.limit", {"interferers": 2, "sweep": "frequency_ghz"}, base_url="http://example.test/base")
    document = opened(plan)
    page = document.sections[0]
    assert (round(page.page_width.mm), round(page.page_height.mm)) == (210, 297)
    assert all(paragraph.style.builtin for paragraph in document.paragraphs)
    assert {"The case", "Outcome", "Sensitivity", "Results", "Inputs", "Method", "Sources"} <= set(sections(plan))
    captions = [whole_text(paragraph) for paragraph in document.paragraphs if paragraph.style.name == "Caption"]
    figures = [caption.partition(".")[0] for caption in captions if caption.startswith("Figure")]
    assert figures == [f"Figure {number + 1}" for number in range(len(document.inline_shapes))] != []
    text = "\n".join(map(whole_text, document.paragraphs))
    assert "−118.2 dB(W/(m² · MHz))" in text  # −120.36 + 10 log (3.3 / 2)
    assert f"sharing {__version__}" in text
    assert "http://example.test/base/bo1898?study=bo1898.limit&v=2&" in text

    html = web.html_bytes(plan).decode()
    assert html.count("<figure") == len(document.inline_shapes)
    assert html.count('class="sh-table"') == len(document.tables)
    assert html.count('<math display="block"') == len(document.element.xpath("//m:oMathPara")) > 0
    assert "<script" not in html


def test_the_first_page_holds_what_is_decided_on_and_ends_in_one_picture():
    given = {"reference": "OFCOM 12/7", "notes": "First line\nSecond", "accept": "attitude", "antenna": "dipole"}
    plan = plan_of("m1828.aircraft", {"title": "Site <A> -1 km2", "power_dbw": 3, **given})
    end = next(index for index, block in enumerate(plan.blocks) if isinstance(block, Picture))
    first = Outline(plan.title, "", plan.blocks[:end])
    assert plan.title == "Site <A> -1 km2"
    assert sections(first) == ["The case", "Outcome", "Conditions"]
    assert not tables_of(first)
    today = datetime.now().astimezone().date().isoformat()
    for part in ("OFCOM 12/7", today, "First line", "power 3 dBW", "Maximum permitted power:", "Accepted:"):
        assert part in words_of(first)


def test_a_brief_report_has_the_clause_and_a_budget_that_adds_up_but_no_link():
    plan = plan_of("bo1898.border", NEAR_THE_RHINE, brief=True)
    assert sum(isinstance(block, Picture) for block in plan.blocks) == 1
    assert not any(isinstance(block, Address) for block in plan.blocks)
    assert "Method" not in sections(plan)
    assert re.search(r"Note 4.*coordination threshold.*concerned.*Germany", words_of(plan), re.DOTALL)
    (budget,) = tables_of(plan)
    *terms, total = (float(cell.replace("−", "-")) for cell in budget.grid.columns[-1].cells if cell)
    assert total == pytest.approx(sum(terms), abs=0.03)
    assert total == pytest.approx(sharing.run("bo1898.border", **NEAR_THE_RHINE).summary["margin"], abs=0.01)


@pytest.mark.parametrize("base_url", ["", "http://localhost:8501", "http://127.0.0.1:8501"])
def test_the_link_names_no_local_server_says_that_it_holds_the_list_and_opens(base_url):
    stations = pd.DataFrame({"latitude_deg": [50.1, 50.2], "longitude_deg": [8, 9], "azimuth_deg": [100, 250]})
    plan = plan_of("f1107.stations", {"stations": stations}, base_url=base_url)
    (address,) = (block for block in plan.blocks if isinstance(block, Address))
    assert address.url.startswith("/f1107?")
    assert "link contains the whole list" in words_of(plan)
    assert sharing.run(address.url).tables["stations"]["azimuth_deg"].tolist() == [100, 250]
    assert "interval" not in words_of(plan)  # a list is complete, and no sample


@pytest.mark.parametrize(
    ("name", "without", "having", "words"),
    [
        ("f1107.site", {}, {"refraction": "p834"}, "apparent elevation"),
        ("f1107.site", {}, {"inclination_deg": 5, "azimuth_step_deg": 30, "offsets": 2}, "For an inclined orbit"),
        ("bo1898.border", NEAR_THE_RHINE, {**NEAR_THE_RHINE, "eirp_dbw": 20}, "spread evenly over the channel"),
        ("m1828.aircraft", {}, {"antenna": "dipole"}, "Bank and pitch tilt"),
        ("m1828.aircraft", {"frequency_mhz": 5120}, {"frequency_mhz": 5200}, "Part B is technical guidance"),
        ("m1828.aircraft", {}, {"feeder_loss_db": 0}, "feeder loss 0 dB"),
    ],
)
def test_a_note_is_printed_only_for_a_case_that_it_concerns(name, without, having, words):
    assert words not in words_of(plan_of(name, without))
    assert words_of(plan_of(name, having)).count(words) == 1


def test_named_cases_have_their_figures_their_curves_and_the_reason_for_a_fault(drawn):
    cases = {"Low": {"power_dbw": -7}, "High": {"power_dbw": 13}, "Wrong": {"altitude_km": -1}}
    plan = plan_of("m1828.aircraft", {"cases": cases})
    table = next(table for table in tables_of(plan) if "cases" in table.caption)
    cells = {column.label: column.cells for column in table.grid.columns}
    assert cells["Verdict"] == ["Complies", "Exceeds", "Not computed"]
    low_db, high_db = (float(cell.replace("−", "-")) for cell in cells["Least margin"][:2])
    assert low_db - high_db == pytest.approx(20, abs=0.011)
    assert re.search("Wrong.*Not computed.*−?1", words_of(plan))
    assert {"Low", "High"} <= {trace.name for trace in drawn[0].data}


def test_the_operating_table_has_every_permitted_power_under_its_height_and_bank():
    envelope = sharing.run("m1828.aircraft", antenna="dipole").tables["envelope"]
    table = next(
        table for table in tables_of(plan_of("m1828.aircraft", {"antenna": "dipole"})) if "Operat" in table.caption
    )
    heights, *others = table.grid.columns
    printed = {
        (float(height), column.label, column.group): float(cell.replace("−", "-"))
        for column in others
        for height, cell in zip(heights.cells, column.cells, strict=True)
    }
    assert len(printed) == len(envelope)
    for height_km, bank_deg, frequency_mhz, power_dbw in envelope.to_numpy():
        assert printed[height_km, f"Bank {bank_deg:g}°", f"At {frequency_mhz:g} MHz"] == pytest.approx(power_dbw)


def test_advice_to_the_user_is_cut_and_the_fact_stays():
    text = "The border is too close. Name its administration. Lower masks apply. Ask them. Click a cell."
    assert without_instructions(text, ["Ask them."]) == "The border is too close. Lower masks apply."


def office_template(*, as_dotx=False):
    """A letter on US paper, which holds only the styles that it has used, as Word saves it."""
    letter = docx.Document()
    letter.styles["Normal"].font.name = "Arial"
    letter.styles["Heading 1"].font.size = Pt(19)
    for name in ("Caption", "List Bullet", "Table Grid", "No Spacing", "Body Text 3", "Subtitle"):
        letter.styles[name].delete()
    letter.sections[0].left_margin = Mm(50)
    letter.sections[0].header.paragraphs[0].text = "Federal Office"
    letter.sections[0].footer.paragraphs[0].text = "Biel"
    letter.add_comment(letter.add_paragraph().add_run("An earlier letter"), "An earlier remark")
    letter.core_properties.subject = "An earlier subject"
    saved = io.BytesIO()
    letter.save(saved)
    if not as_dotx:
        return saved.getvalue()
    repacked = io.BytesIO()
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(repacked, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"document.main+xml", b"template.main+xml"))
    return repacked.getvalue()


@pytest.mark.parametrize("suffix", [".docx", ".dotx"])
def test_a_template_gives_its_styles_page_header_and_footer_and_none_of_its_text(tmp_path, suffix):
    template = tmp_path / f"office{suffix}"
    template.write_bytes(office_template(as_dotx=suffix == ".dotx"))
    sharing.write_report("m1828.aircraft", tmp_path / "report.DOCX", brief=True, template=template)
    document = docx.Document(tmp_path / "report.DOCX")
    page = document.sections[0]
    assert (page.header.paragraphs[0].text, page.footer.paragraphs[0].text) == ("Federal Office", "Biel")
    assert (document.styles["Normal"].font.name, document.styles["Heading 1"].font.size.pt) == ("Arial", 19)
    text_width = page.page_width - page.left_margin - page.right_margin
    assert sum(column.width for column in document.tables[0].columns) <= text_width + Pt(1)
    with zipfile.ZipFile(tmp_path / "report.DOCX") as archive:
        assert not any(b"An earlier" in archive.read(name) for name in archive.namelist())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--report r.docx --template text.docx", "template: it is no .docx"),
        ("--report r.docx --template sheet.docx", "no Word document"),
        ("--report r.docx --template cut.docx", "damaged"),
        ("--report r.docx --template absent.docx", "cannot read absent.docx"),
        ("--report r.html --template office.docx", "for a Word report"),
        ("--report office.docx --template office.docx", "written over"),
        ("--report r.pdf", "end its name in .docx or .html"),
        ("--brief", "give --report"),
        ("--disclose statistics --out results", "give --report or --workbook"),
    ],
)
def test_bad_options_are_refused_before_the_study_runs(options, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sharing.api, "answer", lambda *_, **__: pytest.fail("the study ran"))
    (tmp_path / "office.docx").write_bytes(office_template())
    (tmp_path / "cut.docx").write_bytes(office_template()[:5000])
    (tmp_path / "text.docx").write_text("Dear colleague")
    openpyxl.Workbook().save(tmp_path / "sheet.docx")
    assert main(["run", "bo1898.limit", *options.split()]) == 2
    assert cause in capsys.readouterr().err
    assert len(list(tmp_path.iterdir())) == 4


def test_a_users_text_stays_text_in_both_reports():
    text = "<i>a</i> & {b} $c$ 北京 محطة عمان \x07\x9b\u202e\uffff"
    sheet = Sheet("names", text, pd.DataFrame({"name": [text]}), columns={"name": Heading("Name")})
    plan = Outline(text, "", [Text(text), Table(text, grid.lay_out(sheet))])
    document = opened(plan)
    kept = text[:-4] + "\ufffd" * 4
    assert [document.paragraphs[0].text, document.paragraphs[2].text, rows(document.tables[0])[1][0]] == [kept] * 3
    assert document.core_properties.title == kept
    assert not re.search("<i>|[\x07\x9b\u202e\uffff]", web.html_bytes(plan).decode())


def wide_grid(groups):
    columns = {f"{group}{n}": Heading(f"{n} km", "dB", 2, f"Group {group}") for group in groups for n in (250, 750)}
    frame = pd.DataFrame({"quantity": ["Loss", "Gain", "Pfd", "Limit"], **dict.fromkeys(columns, (-170.5, 3, 0, 0))})
    return grid.lay_out(Sheet("wide", "Wide", frame, columns=columns))


def test_grouped_headers_are_merged_cells_that_repeat_on_each_page():
    table = opened(Outline("", "", [Table("Wide", wide_grid("A"))])).tables[0]
    assert rows(table)[:3] == [
        ["Quantity", "Group A", "Group A"],
        ["Quantity", "250 km\n(dB)", "750 km\n(dB)"],
        ["Loss", "−170.50", "−170.50"],
    ]
    assert [len(row._tr.xpath(".//w:tblHeader")) for row in table.rows] == [1, 1, 0, 0, 0, 0]


def test_a_wide_table_is_split_between_its_groups_and_loses_no_column():
    blocks = column_blocks(wide_grid("ABCDEFGHI"))
    assert len(blocks) > 1
    assert all(sum(widths_pt(block.columns)) <= TEXT_WIDTH_PT + 1e-6 for block in blocks)
    assert {block.columns[0].label for block in blocks} == {"Quantity"}
    spans = [(group[-1], len(members)) for block in blocks for group, members in block.spans if group]
    assert spans == [(group, 2) for group in "ABCDEFGHI"]


def test_a_long_table_is_cut_to_its_worst_rows_and_never_to_its_first():
    margins = Sheet("long", "Long", pd.DataFrame({"margin_db": [10.0] * 99 + [-1.0]}))
    assert paper.worst_rows(margins).frame["margin_db"].tolist() == [-1] + [10] * 19
    assert "least margin, of 100 rows" in paper.worst_rows(margins).note
    shares = Sheet("long", "Long", pd.DataFrame({"fdp_percent": range(100)}))
    assert paper.worst_rows(shares).frame["fdp_percent"].iloc[0] == 99
    assert paper.worst_rows(Sheet("curve", "Curve", pd.DataFrame({"angle_deg": range(100)}))) is None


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
