import math

import pandas as pd
import pytest

from sharing.model.notation import number_text, pretty
from sharing.model.published import Check
from sharing.model.result import Heading, Sheet, summary_frame
from sharing.report import fragments, grid


@pytest.mark.parametrize(
    ("plain", "shown"),
    [
        ("10^6 km2", "10⁶ km²"),
        ("1/km2", "1/km²"),
        ("dB(W/(m2 1.23 MHz))", "dB(W/(m² · 1.23 MHz))"),
        ("dB(W/(m² · MHz))", "dB(W/(m² · MHz))"),
        ("deg", "°"),
        ("10^-3 of -5 dB, in 2025-2110 MHz by P.452-18", "10⁻³ of −5 dB, in 2025-2110 MHz by P.452-18"),
        ("per km2.", "per km²."),
    ],
)
def test_units_are_typeset(plain, shown):
    assert pretty(plain) == shown


@pytest.mark.parametrize(
    ("value", "decimals", "shown"),
    [
        (-115.1749, 2, "−115.17"),
        (-0.001, 1, "0.0"),
        (36000, None, "36 000"),
        (2025.0, None, "2025"),
        (0.0123456, None, "0.01235"),
        (12345.678912, 5, "12 345.67891"),
        (1.5e-7, None, "1.5 × 10⁻⁷"),
    ],
)
def test_numbers_are_typeset(value, decimals, shown):
    assert number_text(value, decimals).replace("\u202f", " ") == shown


def cells(sheet, *options):
    return {column.label: list(column.cells) for column in grid.lay_out(sheet, *options).columns}


STATIONS = Sheet(
    "stations",
    "Stations",
    pd.DataFrame(
        {"id": [1, 2, 3], "name": ["<b>km2 -1", "=1+1", "b"], "ok": ["no", "yes", "no"], "margin_db": [-0.004, 2, None]}
    ),
    blanks={"margin_db": "not judged"},
    columns={
        "id": Heading("Number", hidden=True),
        "name": Heading("Name"),
        "ok": Heading("Verdict", words={"no": "Exceeds", "yes": "Complies"}),
        "margin_db": Heading("Margin", "dB", 1),
    },
)


def test_a_users_text_stays_and_a_small_failure_keeps_its_sign():
    assert cells(STATIONS) == {
        "Name": ["<b>km2 -1", "=1+1", "b"],
        "Verdict": ["Exceeds", "Complies", "Exceeds"],
        "Margin": ["−0.004", "2.0", ""],
    }
    html = fragments.table(grid.lay_out(STATIONS))
    assert "&lt;b&gt;km2 -1" in html
    assert "Empty cells under “Margin”: not judged." in html


def test_a_summary_takes_its_digits_from_each_rows_unit():
    rows = [("level", "Level", "dB(W/m2)", -120.3649), ("area", "Area", "10^6 km2", 9.6), ("none", "No", "", math.nan)]
    assert cells(Sheet("summary", "Summary", summary_frame(rows))) == {
        "Quantity": ["Level", "Area", "No"],
        "Unit": ["dB(W/m²)", "10⁶ km²", ""],
        "Value": ["−120.36", "9.6", ""],
    }


def test_rows_are_found_by_the_words_shown_and_sorted_as_numbers():
    assert grid.selection(STATIONS, "exceeds", None, False).frame["id"].tolist() == [1, 3]
    assert grid.selection(STATIONS, "", "margin_db", True).frame["id"].tolist() == [2, 1, 3]


def test_a_published_table_has_grouped_headers_and_three_views():
    frame = pd.DataFrame({"row": ["loss"], "quantity": ["Loss"], "unit": ["dB"], "low": [-1.04], "high": [-7.0]})
    checks = tuple(Check("Table 2", "loss", name, "Loss", "dB", "-1.0", frame[name][0]) for name in ("low", "high"))
    columns = {"low": Heading("250 km", group="Indoor"), "high": Heading("750 km", group="Indoor")}
    sheet = Sheet("table-2", "Losses", frame, checks=checks, columns=columns, number="Table 2")
    assert [cells(sheet, view)["750 km"] for view in ("Recomputed", "As printed", "Difference")] == [
        ["−7.0"],
        ["−1.0"],
        ["−6.000"],
    ]
    table = grid.lay_out(sheet)
    assert [(group, len(members)) for group, members in table.spans] == [("", 1), ("", 1), ("Indoor", 2)]
    assert [column.marks for column in table.columns] == [{}, {}, {}, {0: 1}]
    assert table.remarks[0] == "1 of 2 recomputed figures agree with the print."


def test_published_tables_are_listed_by_number():
    sheets = [Sheet("", "", STATIONS.frame, number=number) for number in ("Table 10", "", "Table 3b", "Table 3a")]
    assert [sheet.number for sheet in grid.published_in_order(sheets)] == ["Table 3a", "Table 3b", "Table 10"]
