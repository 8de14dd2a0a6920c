"""What kind of file an upload is, by its content, and the rows that it holds."""

from contextlib import suppress
from dataclasses import replace

from sharing.archives import MAX_UNPACKED_MB, ArchiveError, Zip, gunzip, is_gzip, is_zip
from sharing.exchange.formats import elements, kml, ods, other_formats
from sharing.exchange.formats.antennas import holds_antennas, is_antenna_file, read_antenna, read_atoll
from sharing.exchange.formats.delimited import UNICODE_NAMES, decode, splits
from sharing.exchange.formats.profiles import holds_profile, read_profile
from sharing.exchange.formats.source import (
    ANTENNA_SUFFIXES,
    MAX_FILE_MB,
    MAX_ZIPPED_FILES,
    SUFFIXES,
    TRACK_SUFFIXES,
    Source,
)
from sharing.exchange.formats.tracks import IGC_SIGN, read_gpx, read_igc
from sharing.exchange.formats.workbooks import XLS_SIGN, XLSX_MAIN_PART, xls_sheets, xlsx_sheets
from sharing.model.errors import quoted
from sharing.model.tables import DOUBT, Table, TableSpec
from sharing.safe_xml import root_name
from sharing.words import listed

Opened = Table | list[Source]  # a file of one antenna, or of element sets, is a finished table
_HEAD_CHARACTERS = 20_000
_PICTURES_AND_MODELS = (".png", ".jpg", ".jpeg", ".gif", ".dae")  # as a KMZ holds beside its KML


def _is_track(spec: TableSpec) -> bool:
    return any(column.kind == "time" for column in spec.columns)


def suffixes_of(spec: TableSpec) -> tuple[str, ...]:
    """What a file chooser offers. The reader itself goes by the content."""
    special = ANTENNA_SUFFIXES * bool(spec.antenna) + elements.SUFFIXES * bool(spec.from_elements)
    return (*SUFFIXES, *special, *TRACK_SUFFIXES * _is_track(spec))


def _require_track(form: str, spec: TableSpec) -> None:
    if not _is_track(spec):
        raise other_formats.not_taken(f"in {form}, a format for tracks", spec)


def _recognised(sources: list[Source], name: str, spec: TableSpec) -> Opened:
    """The layouts that are no plain table, although a text or a sheet holds them."""
    if spec.antenna and (found := list(filter(holds_antennas, sources))):
        return read_atoll(found[0], name, spec)
    if any(column.name == "distance_km" for column in spec.columns) and (found := list(filter(holds_profile, sources))):
        sheets = [replace(read_profile(source), sheet=source.sheet) for source in found if source.is_sheet]
        return sheets or [read_profile(found[0])]
    return sources


def _open_text(content: bytes, name: str, spec: TableSpec) -> Opened:
    root = root_name(content)
    if root in ("gpx", "kml"):
        _require_track(root.upper(), spec)
        return [read_gpx(content) if root == "gpx" else kml.read(content)]
    if root == "document" and ods.MEDIA_TYPE in content[:_HEAD_CHARACTERS]:
        return _recognised(ods.flat_sheets(content), name, spec)
    text, encoding = decode(content)
    head = text[:_HEAD_CHARACTERS].replace("\r", "\n")
    if IGC_SIGN.search(head):
        _require_track("IGC", spec)
        return [read_igc(text)]
    utf8 = content if content.isascii() and len(text) == len(content) else text.encode()
    del text
    if elements.is_element_file(utf8):
        return elements.read_element_file(utf8, name, spec)
    other_formats.refuse_xml(root, head)
    other_formats.refuse_text(head)
    if is_antenna_file(utf8, spec):
        return read_antenna(utf8, name, spec)
    guess = f"The text was taken to be {encoding}, which is a guess: check the names, or save as UTF-8."
    notes = () if encoding in UNICODE_NAMES else (guess,)
    return _recognised([replace(source, notes=notes) for source in splits(utf8, spec.max_rows)], name, spec)


def _open_member(archive: Zip, member: str, name: str, spec: TableSpec) -> Opened:
    if archive.sizes[member] > MAX_FILE_MB * 1e6:
        raise ArchiveError(f"{quoted(member)} unpacks to more than {MAX_FILE_MB} MB, which is the limit")
    opened = _open(archive.read(member), name, spec, may_unpack=False)
    if isinstance(opened, Table):
        return opened
    return [replace(source, sheet=f"{member}: {source.sheet}" if source.sheet else member) for source in opened]


def _check_nested_size(archive: Zip, members: list[str]) -> None:
    """Workbooks are archives too, so together they must keep to the limit of the one that holds them."""
    left_mb = float(MAX_UNPACKED_MB)
    for content in filter(is_zip, map(archive.read, members)):
        with suppress(ArchiveError):  # it is refused in its turn
            left_mb -= sum(Zip(content).sizes.values()) / 1e6
        if left_mb < 0:
            raise ArchiveError(f"the archive's workbooks unpack to more than {MAX_UNPACKED_MB} MB, which is the limit")


def _open_members(archive: Zip, name: str, spec: TableSpec) -> Opened:
    members = [member for member in archive.sizes if not member.lower().endswith(_PICTURES_AND_MODELS)]
    if archive.named(".shp"):
        raise ValueError("the file is a zipped shapefile; export its table as CSV")
    if not 0 < len(members) <= MAX_ZIPPED_FILES:
        raise ValueError(f"the archive holds {len(members)} files that may be tables; give 1 to {MAX_ZIPPED_FILES}")
    if len(members) > 1:
        _check_nested_size(archive, members)
    opened: dict[str, Opened] = {}
    faults = {}
    for member in members:
        try:
            opened[member] = _open_member(archive, member, name, spec)
        except ValueError as error:
            faults[member] = f"{quoted(member)}: {error}"
    # What is named like a table may be the very one that was meant, so its fault is told in full.
    damaged = [fault for member, fault in faults.items() if member.lower().endswith(suffixes_of(spec))]
    if not opened:
        raise ValueError(f"in the archive, {(damaged or list(faults.values()))[0]}")
    notes = tuple(f"{DOUBT} the archive, of which a file was not read. {fault}." for fault in damaged[:3])
    finished = {member: table for member, table in opened.items() if isinstance(table, Table)}
    if len(finished) > 1:
        raise ValueError(f"the archive holds {listed(list(map(quoted, finished)))}, which each fit; give one of them")
    for member, table in finished.items():
        return replace(table, notes=(f"Read {quoted(member)} from the archive.", *table.notes, *notes))
    sources = (source for found in opened.values() if not isinstance(found, Table) for source in found)
    return [replace(source, notes=source.notes + notes) for source in sources]


def _open_zip(content: bytes, name: str, spec: TableSpec, may_unpack: bool) -> Opened:
    archive = Zip(content)
    if XLSX_MAIN_PART in archive.sizes:
        return _recognised(xlsx_sheets(content), name, spec)
    if "mimetype" in archive.sizes and archive.read("mimetype").startswith(ods.MEDIA_TYPE):
        return _recognised(ods.sheets(content), name, spec)
    other_formats.refuse_document(archive.sizes)
    if not may_unpack:
        raise ArchiveError("an archive inside an archive is not opened; unpack the outer one first")
    return _open_members(archive, name, spec)


def _open(content: bytes, name: str, spec: TableSpec, may_unpack: bool) -> Opened:
    if is_gzip(content):
        if not may_unpack:
            raise ArchiveError("an archive inside an archive is not opened; unpack the outer one first")
        return _open(gunzip(content, MAX_FILE_MB), name, spec, may_unpack=False)
    if is_zip(content):
        return _open_zip(content, name, spec, may_unpack)
    if content.startswith(XLS_SIGN):
        return _recognised(xls_sheets(content), name, spec)
    return _open_text(content, name, spec)


def open_file(content: bytes, name: str, spec: TableSpec) -> Opened:
    """The sources among which the table is to be found. `name` is only a label."""
    if len(content) > MAX_FILE_MB * 1e6:
        raise ValueError(f"the file is larger than {MAX_FILE_MB} MB")
    return _open(content, name, spec, may_unpack=True)
