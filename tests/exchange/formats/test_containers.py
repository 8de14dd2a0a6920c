"""Tables in archives, and formats that are named but not read."""

import bz2
import gzip
import io
import lzma
import tarfile

import pandas as pd
import pytest

from sharing.exchange.formats import opening as containers
from tests.exchange.support import PATTERN, columns, notes, refusal, workbook
from tests.support import INPUTS, zipped

CSV = b"name,lat,lon\nA,1.5,-2\n"
BOOK = workbook(a=[["name", "lat", "lon"], ["A", 1.5, -2]])
NSMA = (INPUTS / "nsma-slant.adf").read_bytes()


def tar():
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return packed.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(gzip.compress(CSV), id="gzip"),
        pytest.param(gzip.compress(BOOK), id="gzipped workbook"),
        pytest.param(zipped({"x/a.csv": CSV, "__MACOSX/x/._a.csv": b"\0\5"}), id="zip from a Mac"),
        pytest.param(zipped({"a.xlsx": BOOK, "b.csv": b"code,meaning\n1,x"}), id="workbook beside a table"),
        pytest.param(zipped({"licence.pdf": b"%PDF-", "readme.txt": b"Sites", "a.csv": CSV}), id="with documents"),
    ],
)
def test_a_packed_table_is_read(content):
    assert columns(content) == {"name": ["A"], "latitude_deg": [1.5], "longitude_deg": [-2]}


def test_a_packed_antenna_is_read():
    assert columns(zipped({"a.adf": NSMA}), PATTERN) == columns(NSMA, PATTERN)
    assert "'a.adf', 'b.adf', which each fit" in refusal(zipped({"a.adf": NSMA, "b.adf": NSMA}), PATTERN)


def test_no_table_of_an_archive_is_dropped_in_silence():
    assert "'a.csv', 'b.csv' each hold such a table" in refusal(zipped({"a.csv": CSV, "b.csv": CSV}))
    assert "was not read. 'b.xlsx'" in notes(zipped({"a.csv": CSV, "b.xlsx": BOOK[:-99]}))


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(containers, "MAX_FILE_MB", 1)
    monkeypatch.setattr(containers, "MAX_UNPACKED_MB", 1)
    assert "unpacks to more than 1 MB" in refusal(gzip.compress(CSV * 50_000))
    assert "'a.csv': it unpacks to more than 1 MB" in refusal(zipped({"a.csv": CSV * 50_000}))
    inner = zipped({"xl/workbook.xml": bytes(600_000)})
    assert "workbooks unpack to more than 1 MB" in refusal(zipped({"a.xlsx": inner, "b.xlsx": inner}))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("archive inside an archive", zipped({"a.zip": zipped({"a.csv": CSV})})),
        ("archive inside an archive", gzip.compress(gzip.compress(CSV))),
        ("holds 0 files", zipped({})),
        ("tar archive", gzip.compress(tar())),
        ("bzip2", bz2.compress(CSV)),
        ("xz", lzma.compress(CSV)),
        ("7-Zip", b"7z\xbc\xaf\x27\x1c"),
        ("Parquet", pd.DataFrame({"a": [1]}).to_parquet()),
        ("Access", b"\0\1\0\0Standard Jet DB\0"),
        ("Word document", zipped({"word/document.xml": b""})),
        (".xlsb", zipped({"xl/workbook.bin": b""})),
        ("shapefile", zipped({"a.shp": b"", "a.dbf": b""})),
        ("HTML", b"<!DOCTYPE html><html><table>"),
        ("Excel 2003 XML", b'<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?><Workbook/>'),
        ("<sites>", b'<?xml version="1.0"?><sites/>'),
        ("GeoJSON", b'{"type": "FeatureCollection"}'),
        ("is JSON", b'[{"lat": 1}]'),
        ("NMEA", b"$GPGGA,123519,4807.038,N"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(name, content):
    assert name in refusal(content)


def test_a_title_that_looks_like_a_tag_is_still_a_table():
    assert columns(b"<b>Sites</b>\n" + CSV)["name"] == ["A"]
