"""Formats that are recognised but not read, so that a refusal can say what the file is and what to do."""

import re
from collections.abc import Collection

from sharing.model.tables import TableSpec

_EXPORT = "export its table as CSV"
_COPY = "copy its table into a spreadsheet and save that as .xlsx or CSV"
_UNPACK = "unpack it first, or pack it as zip or gzip"
_TRACK = "convert it to GPX or CSV, for example with GPSBabel"

_BY_FIRST_BYTES = (
    (rb"%PDF-", f"a PDF; {_COPY}"),
    (rb"\{\\rtf", f"an RTF document; {_COPY}"),
    (rb"7z\xbc\xaf", f"a 7-Zip archive; {_UNPACK}"),
    (rb"Rar!\x1a", f"a RAR archive; {_UNPACK}"),
    (rb"BZh[1-9]1AY", f"a bzip2 archive; {_UNPACK}"),
    (rb"\xfd7zXZ", f"an xz archive; {_UNPACK}"),
    (rb"\x28\xb5\x2f\xfd", f"a Zstandard archive; {_UNPACK}"),
    (rb".{257}ustar[\0 ]", f"a tar archive; {_UNPACK}"),
    (rb"PAR1[\0-\x1f]", f"a Parquet file; {_EXPORT}"),
    (rb"ARROW1\0", f"an Arrow (Feather) file; {_EXPORT}"),
    (rb"SQLite format 3\0.{52}GP", f"a GeoPackage; {_EXPORT}"),
    (rb"SQLite format 3\0", f"an SQLite database; {_EXPORT}"),
    (rb"\0\x01\0\0Standard (Jet|ACE) DB", f"an Access database (.mdb), as the ITU's notices are; {_EXPORT}"),
    (rb"MATLAB [0-9.]+ MAT-file", f"a MATLAB file; {_EXPORT}"),
    (rb"\x89HDF|CDF[\x01\x02\x05]", f"an HDF5 or NetCDF file; {_EXPORT}"),
    (rb"\0\0\x27\x0a", f"a shapefile; {_EXPORT}"),
    (rb"\x03.[\x01-\x0c][\x01-\x1f]...\0.{4}\0\0", f"a dBase table (.dbf); {_EXPORT}"),
    (rb"[\x0c\x0e].{7}\.FIT", f"a Garmin FIT file; {_TRACK}"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture (PNG, JPEG or GIF); give the numbers themselves, as .xlsx or CSV"),
    (rb"II[*+]\0|MM\0[*+]", "a TIFF or GeoTIFF picture; give the numbers themselves, as .xlsx or CSV"),
)
_BY_TEXT = (
    (r"(?i)\A\s*<(!doctype html|html|table)\b", f"a web page (HTML), whatever its name; {_COPY}"),
    (r"<Workbook\b", "an Excel 2003 XML workbook; save it as .xlsx or CSV"),
    (r"<TrainingCenterDatabase\b", f"a Garmin TCX file; {_TRACK}"),
    (r"\A\s*\{\s*\"(?s:.*)\"(FeatureCollection|Feature|coordinates)\"", f"GeoJSON; {_EXPORT}"),
    (r"\A\s*(\{\s*\"[^\"\n]*\"\s*:|\[\s*[\[{])", f"JSON; {_EXPORT}"),
    (r"^\$G[A-Z](GGA|RMC|GSV|GSA),", f"an NMEA log; {_TRACK}"),
    (r"\A\s*'[^'\n]*' *,[ 0-9.+-]+, *[12]\s*\n(?s:.*)^ *999\b", "an EDX antenna pattern; export it as NSMA or Planet"),
)
_BY_ZIP_MEMBER = (
    ("xl/workbook.bin", "a binary Excel workbook (.xlsb); save it as .xlsx or CSV"),
    ("word/document.xml", f"a Word document; {_COPY}"),
    ("ppt/presentation.xml", f"a PowerPoint presentation; {_COPY}"),
    ("index/document.iwa", "an Apple Numbers or Pages document; export it as .xlsx or CSV"),
    ("meta-inf/manifest.xml", f"an OpenDocument file that is no spreadsheet; {_COPY}"),
)


def refuse_binary(content: bytes) -> None:
    """Refuse a file whose first bytes are those of a format that is not read."""
    for signature, what in _BY_FIRST_BYTES:
        if re.match(signature, content[:300], re.DOTALL):
            raise ValueError(f"the file is {what}")


def refuse_text(head: str) -> None:
    """Refuse a text whose first lines are those of a format that is not read."""
    for signature, what in _BY_TEXT:
        if re.search(signature, head, re.MULTILINE):
            raise ValueError(f"the file is {what}")


def refuse_document(members: Collection[str]) -> None:
    """Refuse a zip file whose members show it to be an office document of a kind that is not read."""
    names = {name.lower() for name in members}
    for member, what in _BY_ZIP_MEMBER:
        if member in names:
            raise ValueError(f"the file is {what}")


def not_taken(what: str, spec: TableSpec) -> ValueError:
    """Return the refusal of a format that is read, but not for this table."""
    required = ", ".join(column.name for column in spec.columns if column.required)
    return ValueError(f"the file is {what}, which this input does not take; give {required}")
