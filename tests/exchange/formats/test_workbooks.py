"""Workbooks."""

import datetime as dt
import io
import zipfile
from pathlib import Path

import pytest

import sharing
from sharing.m1828.flight.track import TRACK
from sharing.model.tables import Column, TableSpec
from tests.exchange.support import columns, notes, read, refusal, workbook
from tests.support import INPUTS

SAVED_BY_LIBREOFFICE = Path(__file__).with_name("files")
ROWS = [["name", "latitude_deg", "longitude_deg", "height_m"], ["007", -33.86, 70, 1.234]]
EXPECTED = {"name": ["007"], "latitude_deg": [-33.86], "longitude_deg": [70], "height_m": [1.234]}
SHEET = "xl/worksheets/sheet1.xml"


def edited(content, edits):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            data = old.read(name)
            if name in edits:
                assert edits[name][0] in data
                data = data.replace(*edits[name])
            new.writestr(name, data)
    return saved.getvalue()


def test_a_clean_workbook():
    assert columns(workbook(a=ROWS, empty=[])) == EXPECTED
    assert read(workbook(a=ROWS, empty=[])).notes == ()


def test_rows_keep_the_sheets_numbers():
    content = workbook(a=[["Title"], [], [None, "Lat", "Lon"], [None, 1, 2], [], [None, 1, "#DIV/0!"]])
    assert "row 6, column longitude_deg: '#DIV/0!' is not a number" in refusal(content)


def test_a_stored_number_does_not_settle_a_typed_one():
    assert "may mean" in refusal(workbook(a=[["lat", "lon", "height"], [1.5, 2.5, "1,234"]]))


def test_the_sheet_with_the_table_is_chosen_and_two_are_refused():
    content = workbook(readme=[["About"]], sites=ROWS)
    assert columns(content) == EXPECTED
    assert "Read the sheet 'sites', not 'readme'" in notes(content)
    assert "the sheets 'north', 'south' each hold such a table" in refusal(workbook(north=ROWS, south=ROWS))


def test_formulas_need_their_saved_values():
    content = workbook(a=[["name", "lat", "lon"], ["=1+1", 1, "=B2*3"]])
    assert "row 2, column longitude_deg: the formula '=B2*3' has no saved value" in refusal(content)
    empty = next(v for v in (b"<v></v>", b"<v />", b"<v/>") if v in zipfile.ZipFile(io.BytesIO(content)).read(SHEET))
    saved = edited(content, {SHEET: (b"B2*3</f>" + empty, b"B2*3</f><v>3</v>")})
    assert columns(saved) == {"name": ["=1+1"], "latitude_deg": [1], "longitude_deg": [3]}
    assert "no saved value" in refusal(edited(saved, {SHEET: (b"<v>3</v>", b"<v>0</v>")}))


def test_cell_formats_that_carry_meaning():
    def formats(book):
        book["a"]["A2"].number_format = "000"
        book["a"]["D2"].number_format = '0 "ft"'

    found = columns(workbook(formats, a=[["name", "lat", "lon", "height"], [7, 1, 2, 100]]))
    assert (found["name"], found["height_m"]) == (["007"], [30.48])


@pytest.mark.parametrize(
    "times",
    [
        (dt.datetime(2024, 3, 1, 23, 59, 30), dt.datetime(2024, 3, 2, 0, 0, 0)),
        (dt.time(10, 0, 0), dt.time(10, 0, 30)),
        (dt.timedelta(hours=25), dt.timedelta(hours=25, seconds=30)),
    ],
)
def test_dates_and_times(times):
    spec = TableSpec((Column("time_s", "s", kind="time"),), "", 9)
    assert columns(workbook(a=[["time"], *([time] for time in times)]), spec) == {"time_s": [0, 30]}


def test_a_number_that_became_a_date_is_refused():
    assert "row 2, column latitude_deg" in refusal(workbook(a=[["lat", "lon"], [dt.date(2024, 5, 1), 2]]))


def test_a_wrong_declared_size_drops_no_row():
    assert columns(edited(workbook(a=ROWS), {SHEET: (b'ref="A1:D2"', b'ref="A1:A1"')})) == EXPECTED


@pytest.mark.slow
def test_limits_and_damage():
    content = workbook(a=ROWS)
    padded = edited(content, {SHEET: (b"<sheetData>", b"<sheetData>" + b" " * 100_000_000)})
    assert "unpacks to more than 100 MB" in refusal(padded)
    assert "larger than 20 MB" in refusal(bytes(content[:4]) + bytes(20_000_000) + content)
    assert "damaged" in refusal(content[:-200])
    assert "damaged" in refusal(edited(content, {SHEET: (b"</sheetData>", b"</broken>")}))
    assert "entities" in refusal(edited(content, {SHEET: (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet')}))
    assert "more than 256 deep" in refusal(edited(content, {SHEET: (b"<sheetData>", b"<sheetData>" + b"<a>" * 300)}))


@pytest.mark.parametrize(
    ("value", "number_format", "height_m"),
    [
        (5000, 'General" ft"', 1524),
        (5000, r"0\ \f\t", 1524),
        (5000, '#,##0" ft";-#,##0" ft"', 1524),
        (-100, '#,##0" ft"_);[Red](#,##0" ft")', -30.48),
        (-100, '0" ft";[Red]-0', -30.48),
        (50, '"FL"000', 1524),
        ("5000", 'General" ft"', 1524),
        ("5000", '@" ft"', 1524),
        (5000, "#,##0\\ [$ft-409]", 1524),
        (5000, '0" ft AMSL"', 1524),
        (5000, '0.0," kft"', 1524),
        (1524, '[>=1000]0.0," km";0" m"', 1524),
        (152, '[>=1000]0.0," km";0" m"', 152),
        (1524, "#,##0.00;[Red]-#,##0.00", 1524),
        (1524, '"S"0', 1524),
    ],
)
def test_a_unit_in_the_format_is_the_cells_unit(value, number_format, height_m):
    def formats(book):
        book["a"]["C2"].number_format = number_format

    assert columns(workbook(formats, a=[["lat", "lon", "height"], [1, 2, value]]))["height_m"] == [height_m]


def test_a_hemisphere_in_the_format_gives_the_sign():
    def formats(book):
        book["a"]["A2"].number_format = '0.0"°N";0.0"°S"'
        book["a"]["B2"].number_format = '0.0"°W"'

    assert columns(workbook(formats, a=[["lat", "lon"], [-1.5, 2.5]])) == {
        "latitude_deg": [-1.5],
        "longitude_deg": [-2.5],
    }


@pytest.mark.slow
def test_feet_in_the_format_decide_the_verdict():
    result = sharing.run("m1828.flight", track=INPUTS / "height-format-general-ft.xlsx")
    assert result.verdict.status == "fail"
    assert "3.75 dB" in result.verdict.text


def test_a_time_with_no_date_goes_on_past_midnight():
    assert columns((INPUTS / "clock-past-midnight.xlsx").read_bytes(), TRACK)["time_s"] == [0, 8.64, 17.28]


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_other_workbooks_keep_formats_and_formulas_and_hide_sheets(suffix):
    assert columns((SAVED_BY_LIBREOFFICE / f"cell-formats.{suffix}").read_bytes(), TRACK) == {
        "time_s": [0, 8.64, 17.28],
        "latitude_deg": [45.125, 45.25, 45.5],
        "longitude_deg": [-1.234] * 3,
        "height_m": [1524, 10668, 3762.9084],  # 5000 ft, FL350 and 12 345.5 ft
        "name": ["007"] * 3,
    }


def test_an_xls_whose_sectors_form_a_ring_is_refused():
    content = bytearray((SAVED_BY_LIBREOFFICE / "cell-formats.xls").read_bytes())
    short_table = 512 * (1 + int.from_bytes(content[60:64], "little"))
    content[short_table + 4 : short_table + 8] = bytes(4)  # the second sector leads back to the first
    assert "damaged" in refusal(bytes(content), TRACK)


def flat_ods(rows):
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    table = f'<office:body><office:spreadsheet><table:table table:name="a">{rows}</table:table></office:spreadsheet>'
    return f'<office:document office:mimetype="{kind}">{table}</office:body></office:document>'


def test_repeats_in_an_ods_are_expanded_within_the_limit():
    gap = '<table:table-cell table:number-columns-repeated="16000"/>'
    header = "".join(f"<table:table-cell><text:p>{name}</text:p></table:table-cell>" for name in ("lat", "lon"))
    cell = '<table:table-cell table:number-columns-repeated="2" office:value-type="float" office:value="1.5"/>'
    rows = f'<table:table-row>{header}{gap}</table:table-row><table:table-row table:number-rows-repeated="{{}}">{cell}'
    rows += f'</table:table-row><table:table-row table:number-rows-repeated="1048000">{gap}</table:table-row>'
    assert columns(flat_ods(rows.format(2))) == {"latitude_deg": [1.5] * 2, "longitude_deg": [1.5] * 2}
    assert "more than 3000000 cells" in refusal(flat_ods(rows.format(10**9)))
