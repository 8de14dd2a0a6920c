"""Table specs and short cuts that the reader's tests share."""

import io

import openpyxl
import pytest

from sharing import catalog
from sharing.exchange.tables.mapping import ColumnMapping
from sharing.exchange.tables.reading import read_table
from sharing.model.tables import LATITUDE, LONGITUDE, NAME, Column, TableSpec

HEIGHT = Column("height_m", "m", -500, 20000, required=False, help="Above the ground")
GAIN = Column("gain_dbi", "dBi", -100, 80, required=False, blanks=True)
AZIMUTH = Column("azimuth_deg", "deg", 0, 360, required=False)
SITES = TableSpec((NAME, LATITUDE, LONGITUDE, AZIMUTH, HEIGHT, GAIN), "", 5000)
PATTERN = TableSpec(
    (Column("off_axis_deg", "deg", 0, 180), Column("gain_dbi", "dBi", -100, 80)), "", 4000, antenna="off-axis"
)


def spec_of(study, key):
    return catalog.find(study).inputs.described()[key].kind.table_spec


TRANSMITTERS = spec_of("bo1898.border", "stations")
RECEIVERS = spec_of("f1107.stations", "stations")
FLIGHT = spec_of("m1828.flight", "track")


def read(content, spec=SITES, **mapping):
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, "label", spec, ColumnMapping.parse(mapping))


def columns(content, spec=SITES):
    return read(content, spec).frame.to_dict("list")


def notes(content, spec=SITES):
    return " ".join(read(content, spec).notes)


def refusal(content, spec=SITES):
    with pytest.raises(ValueError) as caught:
        read(content, spec)
    return str(caught.value)


def workbook(change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()
