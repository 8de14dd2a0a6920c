import io

import numpy as np
import openpyxl
import pandas as pd

from sharing.exchange import export

FRAME = pd.DataFrame({"name": ["=1+1", "-2+3", "@x", "-12.5", "m² °"], "level_db": [-1.5, np.nan, 0, 1, 2]})


def test_csv_keeps_text_as_text_and_negative_numbers_as_numbers():
    expected = "\ufeffname,level_db\n'=1+1,-1.5\n'-2+3,\n'@x,0.0\n-12.5,1.0\nm² °,2.0\n"
    assert export.csv_bytes(FRAME).decode() == expected


def test_workbook_keeps_text_as_text():
    sheet = openpyxl.load_workbook(io.BytesIO(export.workbook_bytes([("a", FRAME)])))["a"]
    assert [(cell.value, cell.data_type) for cell in sheet[2]] == [("=1+1", "s"), (-1.5, "n")]
    assert sheet["B3"].value is None


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr(export, "_SHEET_ROWS", 3)
    book = openpyxl.load_workbook(io.BytesIO(export.workbook_bytes([("a", FRAME)])))
    assert {sheet.title: sheet.max_row for sheet in book} == {"a": 4, "a (2)": 3}


def test_rounding_follows_the_unit():
    frame = pd.DataFrame(
        {"gain_dbi": [-0.0001], "longitude_deg": [179.12345678], "share": [0.000123456789], "n": [1234567.8]}
    )
    assert export.as_strings(export.rounded(frame)).iloc[0].tolist() == ["0", "179.123457", "0.000123457", "1234568"]


def test_control_characters_reach_neither_a_workbook_nor_a_csv_file():
    frame = pd.DataFrame({"name": ["a\x1b\x9b\u202e\uffffb"]})
    sheet = openpyxl.load_workbook(io.BytesIO(export.workbook_bytes([("a", frame)])))["a"]
    assert sheet["A2"].value == export.csv_text(frame).split()[1] == "a\ufffd\ufffd\ufffd\ufffdb"
