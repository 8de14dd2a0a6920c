"""Encodings, separators, and what stands around the table."""

import numpy as np
import pandas as pd
import pytest

from sharing.exchange.export import csv_bytes
from sharing.exchange.formats.source import MAX_FILE_MB
from sharing.model.tables import Column, TableSpec
from tests.exchange.support import PATTERN, SITES, columns, notes, read, refusal

CLEAN = "name,latitude_deg,longitude_deg\nZürich,47.3769,8.5417\nQuito,-0.18,-78.4678\n"
EXPECTED = {"name": ["Zürich", "Quito"], "latitude_deg": [47.3769, -0.18], "longitude_deg": [8.5417, -78.4678]}


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(codec) for codec in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", "   ", ", ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",\n", "\n\n,,\n  \n")),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("ü", "u\u0308"),
        CLEAN.replace("-", "−").replace("47", "\xa047"),
        CLEAN.upper().replace("ZÜRICH", "Zürich").replace("QUITO", "Quito"),
        CLEAN.rstrip(),
        CLEAN + "\x1a",
    ],
)
def test_plain_forms_give_the_clean_result_and_no_notes(content):
    assert columns(content) == EXPECTED
    assert read(content).notes == ()


@pytest.mark.parametrize(
    ("codec", "names"),
    [
        ("cp1252", "Zürich"),
        ("cp1252", "Besançon Orléans Nîmes"),
        ("cp1252", "Málaga Logroño São_Paulo Tromsø"),
        ("cp1250", "Łódź Kraków Gdańsk"),
        ("cp1250", "Plzeň Třebíč Děčín"),
        ("cp1254", "Eskişehir Diyarbakır Muğla"),
        ("cp1251", "Москва"),
        ("koi8_r", "Москва Новосибирск"),
        ("cp866", "Москва Новосибирск"),
        ("cp1256", "الرياض"),
        ("cp1256", "جدة دبي مسقط"),
        ("cp1253", "Αθήνα Θεσσαλονίκη"),
        ("gbk", "北京"),
        ("gbk", "保定 承德 大连 哈尔滨 海口"),
        ("gbk", "上海 广州 乌鲁木齐"),
        ("cp950", "臺北 高雄 花蓮"),
        ("cp932", "東京 さいたま"),
        ("cp949", "서울 부산 대구 인천"),
    ],
)
def test_code_pages_are_guessed_and_the_guess_is_stated(codec, names):
    content = ("name,lat,lon\n" + "".join(f"{name},1.5,-2\n" for name in names.split())).encode(codec)
    assert columns(content)["name"] == names.split()
    assert set(columns(content)["longitude_deg"]) == {-2}
    assert "guess" in notes(content)


@pytest.mark.slow
def test_no_byte_in_a_name_changes_a_number():
    for first in range(128, 256, 3):
        for name in (bytes([first]), bytes([first, 0xB0]), bytes([0xB1, first, 0x31])):
            try:
                assert columns(b"name,lat,lon\n" + name + b",12.5,-3\n")["latitude_deg"] == [12.5]
            except ValueError as error:
                assert "encoding" in str(error)


@pytest.mark.parametrize("codec", ["cp1252", "cp1251", "cp1256"])
def test_a_degree_sign_survives_a_code_page(codec):
    assert columns("lat,lon\n12.5°S,3°W\n".encode(codec)) == {"latitude_deg": [-12.5], "longitude_deg": [-3]}


def test_a_mapping_states_the_encoding_that_a_guess_would_miss():
    table = read("name,lat,lon\nОМСК,1.5,-2\nКиїв,1,2\n".encode("cp1251"), encoding="cp1251")
    assert table.frame["name"].tolist() == ["ОМСК", "Київ"]
    assert not any("guess" in note for note in table.notes)
    assert read("lat,lon\n12.5°S,3°W\n".encode("gbk"), encoding="gbk").frame["latitude_deg"].tolist() == [-12.5]
    for encoding, cause in (("klingon", "is not known"), ("utf-8", "not utf-8 text"), ("hex", "is not known")):
        with pytest.raises(ValueError, match=cause):
            read(CLEAN.encode("cp1252"), encoding=encoding)


def test_a_guess_that_would_swallow_a_separator_is_refused():
    content = "name|lat|lon\n東京ポート|35.6|139.7\nさいたま|35.9|139.6\n".encode("cp932")  # ポ ends in the byte of |
    assert "its numbers depend on that" in refusal(content)
    assert read(content, encoding="cp932").frame["latitude_deg"].tolist() == [35.6, 35.9]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("Stations, 2024\n\n" + CLEAN, "Skipped row 1 above"),
        ("Latitude;Longitude are in WGS 84\nSource: register\n" + CLEAN, "Skipped rows 1 to 2 above"),
        ("# name,lat,lon\n" + CLEAN, "Skipped row 1 above"),
        (CLEAN.replace("Quito", "# moved, see below\nQuito"), "comment in row 3"),
        (CLEAN.replace("Zürich", ",deg,(°)\nZürich"), "Row 2 was read as units"),
        (CLEAN.replace("Zürich", ",-,-\nZürich"), "ruled line in row 2"),
        (CLEAN.replace("Quito", CLEAN.split()[0] + "\nQuito"), "repeated header in row 3"),
        ("|name|lat|lon|\n|---|---|---|\n|Zürich|47.3769|8.5417|\n|Quito|-0.18|-78.4678|", "ruled line in row 2"),
    ],
)
def test_rows_that_are_not_data_are_named(content, note):
    assert columns(content) == EXPECTED
    assert note in notes(content)


@pytest.mark.parametrize("content", ["# lat lon\n1.5 2\n", "#lat,lon\n1.5,2\n", "Lat (deg)  Lon (deg)\n1,5  2\n"])
def test_headers_from_scripts(content):
    assert columns(content) == {"latitude_deg": [1.5], "longitude_deg": [2]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n\nlat,lon\n1,2\n\n91,2\n", "row 6, column latitude_deg: '91.0' is not allowed"),
        ("sep=;\nlat;lon\n1;x\n", "row 3, column longitude_deg: 'x' is not a number"),
        ("lat,lon\n" + "1,2\n" * 1200 + "1,\n", "row 1202, column longitude_deg: the cell is empty"),
        ("lat,lon\n1,2\n#N/A,2\n", "row 3, column latitude_deg: '#N/A' is not a number"),
        ("lat,lon\n1,2\n####,2\n", "row 3, column latitude_deg"),
        ("lat,lon\n47,5,8,25\n", "row 2, column 3: '8' lies beyond"),
        ('name,lat,lon\n"A,1,2\nB",3,4\n', "row 2: a quotation mark"),
        ('name,lat,lon\nA,1,2\n"B,3,4\nC,5,6\n', "row 3: a quotation mark"),
        ('lat,lon,name\n1,2,"A\n3,4,B\n', "row 2: a quotation mark"),
        ("name,lat,lon\nA,1,2\nB,3,4\nTotal,4,6\n", "row 4: 'Total' looks like a row of totals"),
        ("1,2\nlat,lon\n3,4\n", "row 1 holds numbers but stands above the header"),
        ("Heights in feet\nlat,lon,height\n1,2,3\n", "row 1, column height_m: the title speaks of feet"),
        ("47.1,8.2\n", "no header was found"),
        ("lat,lon\n", "no rows"),
        ("", "the file is empty"),
        ("lat,lon\n" + "1,2\n" * 5001, "more than 5000 rows"),
        ("\n" * 2_000_000, "too many rows"),
        ("," * 300_000, "a line of more than"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "workbook is damaged"),
        (b"%PDF-1.7", "a PDF"),
        (bytes(range(256)) * 4, "not text"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
    ],
    ids=lambda value: str(value)[:30],
)
@pytest.mark.slow
def test_faults_are_refused_with_their_place(content, message):
    assert message in refusal(content)


def test_a_file_over_the_limit_is_refused():
    assert f"larger than {MAX_FILE_MB} MB" in refusal(bytes(MAX_FILE_MB * 1_000_000 + 1))


def test_text_stays_text_and_exports_read_back():
    names = ["=1+1", "<b>x</b>", "NA", "007", "-5", "@x", "+41", "\tx", "'t Zand", "#12", "a,b", 'a"b', "a\nb", ""]
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(
        {"name": names, "latitude_deg": rng.uniform(-90, 90, 14), "longitude_deg": rng.normal(size=14)}
    )
    assert columns(csv_bytes(frame.assign(i_over_n_db=-10.0))) == frame.to_dict("list")


def test_floats_round_trip_exactly():
    values = (np.random.default_rng(2).normal(size=3000) * 10.0 ** np.linspace(-30, 9, 3000)).tolist()
    spec = TableSpec((Column("value"),), "", 5000)
    assert columns("value\n" + "\n".join(map(repr, values)), spec) == {"value": values}


@pytest.mark.parametrize("content", ["0,30\n1.5,-2\n", "0;30\n1,5;-2\n", "My dish\n0\t30\n1.5\t−2", "0 30\n1,5 -2\n"])
def test_a_curve_needs_no_header(content):
    assert columns(content, PATTERN) == {"off_axis_deg": [0, 1.5], "gain_dbi": [30, -2]}
    assert "no header" in notes(content, PATTERN)


@pytest.mark.parametrize("separator", [",", " "])
def test_a_curve_with_a_foreign_header_is_not_read_by_position(separator):
    assert "lacks the column gain_dbi" in refusal("angle,attenuation\n0,0\n9,20\n".replace(",", separator), PATTERN)


def test_a_pattern_may_run_from_high_angles_to_low():
    assert columns("angle,gain\n180,-5\n0,30\n", PATTERN) == {"off_axis_deg": [0, 180], "gain_dbi": [30, -5]}


@pytest.mark.slow
def test_damaged_files_are_read_or_refused_but_never_crash():
    rng = np.random.default_rng(3)
    pieces = [*(bytes([byte]) for byte in b"\",;\t\n\r#'.-:eENSW0 \0\xb0\xff("), b"1e999", b" ft", b"lat"]
    outcomes = set()
    for _ in range(150):
        content = bytearray(b"name,lat,lon,height (ft),gain\nA,1.5,200,1.250,3\nB,2 30 N,4,5,\n")
        for place in rng.integers(0, len(content), 2):
            content[place : place + rng.integers(2)] = pieces[rng.integers(len(pieces))]
        try:
            outcomes.add(type(read(bytes(content), SITES)).__name__)
        except ValueError:
            outcomes.add("ValueError")
    assert outcomes == {"Table", "ValueError"}


def test_a_row_of_dashes_under_a_curves_header_is_skipped():
    assert "ruled line in row 2" in notes("angle,gain\n-,-\n0,30\n180,-5\n", PATTERN)
