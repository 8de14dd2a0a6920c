"""Column mappings, from Python and the command line, and tables that are typed."""

from dataclasses import replace

import pandas as pd
import pytest

import sharing
from sharing import api
from sharing.cli import main
from sharing.exchange.tables.layouts import known_layouts
from sharing.exchange.tables.mapping import ColumnMapping
from sharing.exchange.tables.preview import preview, slots
from sharing.exchange.typed import Typed
from sharing.model.inputs import example
from sharing.model.tables import Column, Table
from tests.exchange.support import FLIGHT, PATTERN, SITES, TRANSMITTERS, read, refusal, workbook
from tests.support import zipped

FOREIGN = """Auszug vom 1. März
Standort;Nord;Ost;Pegel;Turm;Kanal;Zustand
A;47,85;6,95;85;100;21700;aktiv
B;48,1;7,0;80;50;21900;geplant
C;48,3;7,05;60;10;7500;Aktiv
"""
PLACES = {"latitude": "Nord", "longitude_deg": "Ost"}
MAPPING = {
    "columns": {
        **PLACES,
        "eirp": {"column": "Pegel", "unit": "dBm"},
        "height": {"column": "Turm", "unit": "ft"},
        "frequency": {"column": "#6", "unit": "MHz"},
    },
    "keep": {"Zustand": "aktiv"},
}
MAPPED = {
    "latitude_deg": [47.85, 48.3],
    "longitude_deg": [6.95, 7.05],
    "height_m": [30.48, 3.048],
    "eirp_dbw": [55, 30],
    "frequency_ghz": [21.7, 7.5],
}


def cells(content, spec=TRANSMITTERS, **mapping):
    return read(content, spec, **mapping).frame.to_dict("list")


def stations(**changes):
    return api.prepare("bo1898.border", changes)[1].stations


@pytest.fixture
def foreign(tmp_path):
    (path := tmp_path / "foreign.csv").write_text(FOREIGN, encoding="utf-8")
    return path


def test_a_header_row_among_the_data_keeps_the_separator():
    content = b"Nord;Ost;Turm\n47,5;7,5;30,5\n47,6;7,6;20,5\n47,7;7,7;10,5\n"
    shown = preview(content, "", SITES, ColumnMapping(header_row=2))
    assert shown.header.cells == ["47,5", "7,5", "30,5"]


def test_an_id_names_its_row_in_a_frame_as_in_a_file():
    frame = pd.DataFrame({"id": ["007"], "latitude_deg": [47], "longitude_deg": [7]})
    assert Table.build(TRANSMITTERS, frame) == read(frame.to_csv(index=False), TRANSMITTERS)


def test_a_mapping_is_a_dict_a_file_or_its_text(foreign, tmp_path):
    text = ColumnMapping.parse(MAPPING).text()
    (saved := tmp_path / "mapping.toml").write_text(text, encoding="utf-8")
    for mapping in (MAPPING, saved, str(saved), text):
        assert stations(stations=foreign, stations_mapping=mapping).frame.to_dict("list") == MAPPED
    frame = pd.read_csv(foreign, sep=";", decimal=",", skiprows=1)
    assert stations(stations=frame, stations_mapping=MAPPING).frame.to_dict("list") == MAPPED


def test_the_command_line_says_how_to_go_on_without_bad_rows(tmp_path, capsys):
    (path := tmp_path / "list.csv").write_text("lat,lon,azimuth\n45,0,102\n95,0,1\n45,0,x\n")
    command = ["run", "f1107.stations", f"stations={path}"]
    assert main(command) == 2
    *rows, hint = capsys.readouterr().err.splitlines()
    assert [row[:5] for row in rows[1:]] == ["row 3", "row 4"]
    assert main([*command, hint.split()[-1].replace("'", "")]) == 0
    assert "2 rows of the file were left out" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("keep", "latitudes"),
    [({"Kanal": "21400..22000"}, [47.85, 48.1]), ({"Kanal": ["..8000", 21900.0]}, [48.1, 48.3]),
     ({"Zustand": "aktiv", "Ost": "7.."}, [48.3])],
)  # fmt: skip
def test_rows_are_kept_by_value_or_range(keep, latitudes):
    assert cells(FOREIGN, columns=PLACES, keep=keep)["latitude_deg"] == latitudes


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({"colums": {}}, "colums: it is unknown; give .*header_row"),
        ({"columns": {"colour": "Nord"}}, "fills 'colour', which this table lacks"),
        ({"columns": PLACES | {"height": "Mast"}}, "names 'Mast', which the header lacks"),
        ({"columns": PLACES | {"height": {"column": "Turm", "unit": "dBm"}}}, "'dBm' of 'Turm' is of another kind"),
        ({"columns": PLACES, "keep": {"Zustand": "weg"}}, "none of the 3 rows"),
        ("columns = ", "not valid TOML"),
    ],
)
def test_a_bad_mapping_names_its_fault(foreign, mapping, message):
    with pytest.raises(sharing.InputError, match=message):
        stations(stations=foreign, stations_mapping=mapping)


def test_a_mapping_needs_its_file():
    with pytest.raises(sharing.InputError, match="give the file as stations too"):
        stations(stations_mapping=MAPPING)


def test_a_mapping_chooses_among_columns_and_sheets_and_needs_no_header():
    content = "lat,lon,height_m,height_ft,azimuth\n1,2,3,100,5\n"
    assert "both give it" in refusal(content, TRANSMITTERS)
    chosen = cells(content, columns={"height": "height_ft", "azimuth": ""})
    assert chosen == {"latitude_deg": [1], "longitude_deg": [2], "height_m": [30.48]}
    book = workbook(a=[["lat", "lon"], [1, 2]], b=[["lat", "lon"], [3, 4]])
    assert cells(book, sheet="b")["latitude_deg"] == [3]
    by_place = {"latitude": "#2", "longitude": "#1"}
    assert cells("7,47\n8,48\n", header_row=0, columns=by_place)["latitude_deg"] == [47, 48]


def test_a_unit_in_the_mapping_settles_a_bare_altitude():
    table = read(
        "time,lat,lon,Altitude\n0,46,2,1000\n", FLIGHT, columns={"height": {"column": "Altitude", "unit": "m"}}
    )
    assert (table.frame["height_m"].tolist(), table.doubts) == ([1000], ())


def test_the_preview_finds_a_header_of_unknown_words_and_its_choices_make_a_mapping():
    shown = preview(FOREIGN.encode(), "x", TRANSMITTERS, ColumnMapping())
    assert (shown.header_row, shown.header.cells[1], shown.rows[0][1][0]) == (2, "Nord", "A")
    by_name = {slot.name: slot for slot in slots(shown)}
    chosen = {"latitude_deg": (1, "As read"), "longitude_deg": (2, "As read"), "eirp": (3, "dBm/MHz")}
    picks = {name: by_name[name].picked(*choice, shown) for name, choice in chosen.items()}
    assert cells(FOREIGN, columns=picks)["eirp_dbw_mhz"] == [55, 50, 30]


def test_a_registers_files_may_be_given_apart(tmp_path):
    from tests.exchange.tables.test_layouts import REGISTER

    for name, text in REGISTER.items():
        (tmp_path / name).write_text(text)
    paths = [tmp_path / name for name in REGISTER]
    assert stations(stations=paths) == stations(stations=",".join(map(str, paths)))
    assert stations(stations=paths).frame["name"].tolist() == ["Hill", "Town"]


def test_a_typed_table_keeps_a_bad_cell_and_reads_units():
    typed = Typed.of(TRANSMITTERS, None)
    assert typed.value() is None
    rows = typed.headerless("A\t47°51'N\t7,25\t100 ft\r\nB\t48\tx\r\n")
    bad = typed.with_rows(rows)
    assert bad.value().problem.startswith("row 2, column longitude")
    assert bad.cells["longitude_deg"].tolist() == ["7,25", "x"]
    expected = {"name": ["A"], "latitude_deg": [47.85], "longitude_deg": [7.25], "height_m": [30.48]}
    assert typed.with_rows(rows[:1]).value().frame.to_dict("list") == expected
    assert typed.headerless("Lat\tLon\n1\t2\n") is None


@pytest.mark.parametrize("pasted", ['A, 47.85, 7.25\n"B, north",48,7\n', "A;47,85;7,25\nB, north;48;7\n"])
def test_pasted_rows_may_have_commas_or_semicolons(pasted):
    typed = Typed.of(TRANSMITTERS, None)
    found = typed.with_rows(typed.headerless(pasted)).value().frame.to_dict("list")
    assert found == {"name": ["A", "B, north"], "latitude_deg": [47.85, 48], "longitude_deg": [7.25, 7]}


def test_a_mapping_says_what_a_declaration_does():
    """Each declaration, given as a user's mapping, is valid and comes back from its text."""
    for layout in known_layouts():
        mapping = ColumnMapping.parse({name: getattr(layout, name) for name in ColumnMapping.model_fields})
        assert ColumnMapping.parse(mapping.text().encode()) == mapping
    picks = {
        "latitude": {"column": "#2", "scale": 1e-7},
        "longitude": {"column": ["#3", "#4"], "letter_o": "west"},
        "frequency": {"column": "#5", "unit_column": "#6", "codes": {"m": "MHz"}},
        "height": {"column": "#7", "otherwise": "#8"},
    }
    found = cells("a|478500000|1,5|O|21700|M||30\nx|1|1|O|1|M|1|1\n", header_row=0, columns=picks, drop={"#1": "x"})
    assert found == {"latitude_deg": [47.85], "longitude_deg": [-1.5], "height_m": [30], "frequency_ghz": [21.7]}


def test_a_table_remembers_its_mapping_and_its_headers():
    table = read(FOREIGN, TRANSMITTERS, **MAPPING)
    shown = preview(FOREIGN.encode(), "x", TRANSMITTERS, ColumnMapping.parse(MAPPING))
    assert ColumnMapping.parse(table.mapping.encode()) == ColumnMapping.parse(MAPPING)
    assert table.headers == tuple(shown.header.cells)


def test_curves_in_several_files_are_stacked_under_their_names():
    spec = replace(PATTERN, columns=(Column("pattern", kind="text"), *PATTERN.columns), named_by="pattern")
    files = {"dish.csv": b"0,40\n180,-10\n", "two.csv": b"pattern,angle,gain\nA,0,30\nB,0,20\n"}
    assert cells(zipped(files), spec)["pattern"] == ["dish", "dish", "A", "B"]
    assert "'bad.csv': row 2" in refusal(zipped(files | {"bad.csv": b"0,1\n1,x\n"}), spec)


def test_an_edit_settles_no_doubt_and_forgets_no_row_left_out():
    table = read("lat,lon,Moc\n47,7,1\n99,7,1\n", TRANSMITTERS, bad_rows="skip")
    edited = Typed.of(TRANSMITTERS, table).with_rows([["46", "6"]]).value()
    assert (edited.frame["latitude_deg"].tolist(), edited.doubts, edited.left_out) == ([46], table.doubts, 1)
    assert table.doubts


@pytest.mark.parametrize("study", sharing.studies())
def test_every_table_comes_out_of_the_editor_as_it_went_in(study):
    from tests.exchange.tables.test_templates import table_specs

    for spec in table_specs(study).values():
        table = example(spec)
        assert Typed.of(spec, table).value() == table
