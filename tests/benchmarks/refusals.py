"""How soon archives and XML beyond their limits are refused."""

import gzip
import io
import sys
import zipfile
from functools import partial

from sharing.exchange.tables.reading import read_table
from sharing.m1828.flight.track import TRACK
from tests.benchmarks.timing import best_seconds, report
from tests.support import zipped

POINT = b'<trkpt lat="1" lon="2"><ele>3</ele></trkpt>'
CELL = b'<c r="A1"><v>1234567.125</v></c>'
DEEP = b"<a>" * 300


def zip_of_zeros(mb):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open("a", "w") as file:
        for _ in range(mb):
            file.write(bytes(1_000_000))
    return packed.getvalue()


def workbook_with(sheet):
    return zipped({"xl/workbook.xml": b"<workbook/>", "xl/worksheets/sheet1.xml": sheet})


def files():
    yield "A gzip of 2 GB", gzip.compress(bytes(10_000_000)) * 200
    yield "A zip of 410 MB", zip_of_zeros(410)
    yield "A zip of 20 000 files", zipped({str(number): b"" for number in range(20_000)})
    yield "A GPX of 4 million elements", b"<gpx>" + POINT * 2_000_000
    yield "A GPX that goes deep at its end", b"<gpx>" + POINT * 490_000 + DEEP
    yield "A KMZ with entities", zipped({"doc.kml": b'<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>'})
    yield "A workbook of 20 million cells in one row", workbook_with(b"<row>" + b"<c/>" * 20_000_000)
    yield "A workbook that goes deep after 90 MB", workbook_with(b"<row>" + CELL * 2_800_000 + DEEP)


def refuse(content):
    try:
        read_table(content, "", TRACK)
    except ValueError as error:
        assert "limit" in str(error) or "entities" in str(error), error
    else:
        raise AssertionError("it was read")


def main():
    met = [report(what, best_seconds(partial(refuse, content), repeats=1), "s", at_most=2) for what, content in files()]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
