"""Workbooks."""

import datetime as dt
import io
import zipfile

import pytest

from sharing.model.tables import Column, TableSpec
from tests.exchange.reading_support import columns, notes, read, refusal, workbook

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


def test_limits_and_damage():
    content = workbook(a=ROWS)
    padded = edited(content, {SHEET: (b"<sheetData>", b"<sheetData>" + b" " * 100_000_000)})
    assert "unpacks to more than 100 MB" in refusal(padded)
    assert "larger than 20 MB" in refusal(content + bytes(20_000_000))
    assert "damaged" in refusal(content[:-200])
    assert "damaged" in refusal(edited(content, {SHEET: (b"</sheetData>", b"</broken>")}))
    assert "damaged" in refusal(edited(content, {SHEET: (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet')}))
    other = io.BytesIO()
    with zipfile.ZipFile(other, "w") as archive:
        archive.writestr("content.xml", "")
    assert "no .xlsx workbook" in refusal(other.getvalue())
