"""What kind of file an upload is, by its content, and the rows that it holds."""

from contextlib import suppress
from dataclasses import dataclass, replace

from sharing.archives import MAX_UNPACKED_MB, ArchiveError, Zip, gunzip, is_gzip, is_zip
from sharing.exchange.formats import antennas, elements, kml, ods, other_formats, tracks, workbooks
from sharing.exchange.formats.delimited import decode, splits
from sharing.exchange.formats.profiles import holds_profile, read_profile
from sharing.exchange.formats.source import MAX_FILE_MB, MAX_ZIPPED_FILES, Source
from sharing.model.tables import DOUBT, Table, TableSpec
from sharing.safe_xml import parse_xml, root_name
from sharing.words import listed, quoted

Opened = Table | list[Source]  # a file of one antenna, or of element sets, is a finished table

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".fods", ".zip", ".gz")
_ANTENNA_SUFFIXES = (".adf", ".nsm", ".nsma", ".dat", ".msi", ".pln", ".ant")
_TRACK_SUFFIXES = (".gpx", ".kml", ".kmz", ".igc", ".iwg1", ".iwg")
_PICTURES_AND_MODELS = (".png", ".jpg", ".jpeg", ".gif", ".dae")  # as a KMZ holds beside its KML
_HEAD_CHARACTERS = 20_000
_NESTED = "an archive inside an archive is not opened; unpack the outer one first"


def suffixes_of(spec: TableSpec) -> tuple[str, ...]:
    """Return the suffixes that a file chooser offers. The reader itself goes by the content."""
    suffixes: tuple[str, ...] = _TABLE_SUFFIXES
    if spec.antenna:
        suffixes += _ANTENNA_SUFFIXES
    if spec.from_elements:
        suffixes += elements.SUFFIXES
    return suffixes + _TRACK_SUFFIXES if spec.is_track else suffixes


def _members(archive: Zip) -> list[str]:
    """Return the names of an archive's files that may be tables, once the archive is known to keep to the limits."""
    members = [member for member in archive.sizes if not member.lower().endswith(_PICTURES_AND_MODELS)]
    other_formats.refuse_document(members)
    if archive.named(".shp"):
        raise ValueError("the file is a zipped shapefile; export its table as CSV")
    if not 0 < len(members) <= MAX_ZIPPED_FILES:
        raise ValueError(f"the archive holds {len(members)} files that may be tables; give 1 to {MAX_ZIPPED_FILES}")

    # Workbooks are archives too, so together they must keep to the limit of the one that holds them.
    nested_bytes = 0
    for content in filter(is_zip, map(archive.read, members if len(members) > 1 else ())):
        with suppress(ArchiveError):  # it is refused in its turn
            nested_bytes += sum(Zip(content).sizes.values())
        if nested_bytes > MAX_UNPACKED_MB * 1e6:
            raise ArchiveError(f"the archive's workbooks unpack to more than {MAX_UNPACKED_MB} MB, which is the limit")
    return members


def _is_workbook(archive: Zip) -> bool:
    return workbooks.XLSX_MAIN_PART in archive.sizes or ods.is_spreadsheet(archive)


def files_in(content: bytes, name: str) -> dict[str, bytes]:
    """Return the files of a zip archive by their names, or any other file under its own."""
    if not is_zip(content) or _is_workbook(Zip(content)):
        return {name: content}
    archive = Zip(content)
    return {member: archive.read(member) for member in _members(archive)}


@dataclass(frozen=True)
class _Opener:
    """Opens one upload for one table. `name` is only a label; `encoding` is that of any text, if the user states it."""

    name: str
    spec: TableSpec
    encoding: str

    def open(self, content: bytes, is_packed: bool = False) -> Opened:
        """Return what a file holds. One that `is_packed` in an archive may not be an archive itself."""
        if content.startswith(workbooks.XLS_SIGN):
            return self._special_layouts(workbooks.xls_sheets(content))
        if is_gzip(content):
            if is_packed:
                raise ArchiveError(_NESTED)
            return self.open(gunzip(content, MAX_FILE_MB), is_packed=True)
        if not is_zip(content):
            return self._xml(content) or self._text(content)

        archive = Zip(content)
        if _is_workbook(archive):
            sheets = ods.sheets if ods.is_spreadsheet(archive) else workbooks.xlsx_sheets
            return self._special_layouts(sheets(content))
        if is_packed:
            other_formats.refuse_document(archive.sizes)
            raise ArchiveError(_NESTED)
        return self._archive(archive)

    def _require_track(self, form: str) -> None:
        if not self.spec.is_track:
            raise other_formats.not_taken(f"in {form}, a format for tracks", self.spec)

    def _special_layouts(self, sources: list[Source]) -> Opened:
        """Return the sources, or else the Atoll antenna or the Study Group 3 profile that they hold."""
        for source in sources if self.spec.antenna else ():
            if antennas.is_atoll_table(source):
                return antennas.read_atoll(source, self.name, self.spec)
        profiles = list(filter(holds_profile, sources)) if self.spec.is_profile else []
        if profiles and not profiles[0].is_sheet:
            del profiles[1:]  # the same text, split in other ways
        return [replace(read_profile(source), sheet=source.sheet) for source in profiles] or sources

    def _xml(self, content: bytes) -> Opened | None:
        """Return what a GPX, KML or flat OpenDocument file holds, and None for any other file."""
        root = root_name(content)
        if root in ("gpx", "kml"):
            self._require_track(root.upper())
            return [tracks.read_gpx(content) if root == "gpx" else kml.read(content)]
        if root == "document" and ods.MEDIA_TYPE in content[:_HEAD_CHARACTERS]:
            return self._special_layouts(ods.flat_sheets(content))
        return None

    def _text(self, content: bytes) -> Opened:
        """Return what a text holds: an IGC track, element sets, an antenna, or else a table."""
        other_formats.refuse_binary(content)
        text, notes = decode(content, self.encoding)
        head = text[:_HEAD_CHARACTERS].replace("\r", "\n")
        if tracks.IGC_SIGN.search(head):
            self._require_track("IGC")
            return [tracks.read_igc(text)]

        # From here on the text is held as UTF-8, and only once, since a register may have 200 MB.
        utf8 = content if content.isascii() and len(text) == len(content) else text.encode()
        del text
        if elements.is_element_file(utf8):
            return elements.read_element_file(content if root_name(content) else utf8, self.name, self.spec)
        other_formats.refuse_text(head)
        if head.lstrip().startswith("<?xml"):
            root = parse_xml(content).tag  # which names the fault, if the XML is damaged
            raise ValueError(f"the file is XML of a kind that is not read (<{root[:40]}>); export its table as CSV")
        if antennas.is_antenna_file(head, self.spec):
            return antennas.read_antenna(utf8, self.name, self.spec)
        return self._special_layouts(splits(utf8, self.spec.max_rows, notes))

    def _archive(self, archive: Zip) -> Opened:
        """Return the sources of all the files in an archive, or the one finished table among them."""
        sources: list[Source] = []
        finished: dict[str, Table] = {}
        faults: dict[str, str] = {}
        for member in _members(archive):
            try:
                if archive.sizes[member] > MAX_FILE_MB * 1e6:
                    raise ArchiveError(f"it unpacks to more than {MAX_FILE_MB} MB, which is the limit")
                opened = self.open(archive.read(member), is_packed=True)
            except ValueError as error:
                faults[member] = f"{quoted(member)}: {error}"
                continue
            if isinstance(opened, Table):
                finished[member] = opened
            else:
                sources += [replace(one, sheet=f"{member}: {one.sheet}" if one.sheet else member) for one in opened]

        # What is named like a table may be the very one that was meant, so its fault is told in full.
        damaged = [fault for member, fault in faults.items() if member.lower().endswith(suffixes_of(self.spec))]
        if faults and not sources and not finished:
            raise ValueError(f"in the archive, {(damaged or list(faults.values()))[0]}")
        notes = tuple(f"{DOUBT} the archive, of which a file was not read. {fault}." for fault in damaged[:3])

        if not finished:
            return [replace(source, notes=source.notes + notes) for source in sources]
        if len(finished) > 1:
            raise ValueError(f"the archive holds {listed(list(map(quoted, finished)))}, which each fit; give one")
        member, table = finished.popitem()
        return replace(table, notes=(f"Read {quoted(member)} from the archive.", *table.notes, *notes))


def open_file(content: bytes, name: str, spec: TableSpec, encoding: str = "") -> Opened:
    """Return the sources among which the table is to be found, or the table itself. `name` is only a label."""
    if len(content) > MAX_FILE_MB * 1e6:
        raise ValueError(f"the file is larger than {MAX_FILE_MB} MB")
    return _Opener(name, spec, encoding).open(content)
