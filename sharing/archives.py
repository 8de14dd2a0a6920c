"""Zip and gzip files, unpacked in memory and within limits. Every refusal is an ArchiveError that names its cause."""

import gzip
import io
import zipfile
import zlib
from pathlib import PurePosixPath

MAX_UNPACKED_MB = 400
MAX_MEMBERS = 5000

_DIRECTORY_ENTRY = b"PK\x01\x02"
_HAS_PASSWORD = 0x1
_GZIP_STREAM = b"\x1f\x8b\x08"
_MAX_GZIP_STREAMS = 20_000  # block compressors write one for each 64 kB
_DAMAGED = "the archive is damaged or cut short; pack it again"


class ArchiveError(ValueError):
    """An archive that is damaged, locked or beyond a limit."""


def is_zip(content: bytes) -> bool:
    """Say whether a file starts as a zip archive does, as a workbook or a KMZ also does."""
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_gzip(content: bytes) -> bool:
    """Say whether a file starts as a gzip file does."""
    return content.startswith(b"\x1f\x8b")


def _too_large(max_mb: float) -> ArchiveError:
    return ArchiveError(f"the archive unpacks to more than {max_mb:g} MB, which is the limit")


def _is_clutter(name: str) -> bool:
    """Say whether an entry is a folder, or a file that macOS or Windows added by itself."""
    path = PurePosixPath(name)
    return name.endswith("/") or "__MACOSX" in path.parts or path.name.startswith(("._", ".DS_Store", "Thumbs.db"))


class Zip:
    """The files of a zip archive. Nothing is written to disk, so a name is only a label; nothing nested is opened."""

    def __init__(self, content: bytes, max_mb: float = MAX_UNPACKED_MB) -> None:
        # Counted first, because listing millions of entries would itself take many seconds.
        if content.count(_DIRECTORY_ENTRY) > MAX_MEMBERS:
            raise ArchiveError(f"the archive holds more than {MAX_MEMBERS} files, which is the limit")
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(content))
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError):
            raise ArchiveError(_DAMAGED) from None
        entries = {entry.filename.replace("\\", "/"): entry for entry in self._archive.infolist()}
        self._entries = {name: entry for name, entry in entries.items() if not _is_clutter(name)}
        if sum(self.sizes.values()) > max_mb * 1e6:
            raise _too_large(max_mb)

    @property
    def sizes(self) -> dict[str, int]:
        """Each file's unpacked bytes, by its path in the archive and in the archive's order."""
        return {name: entry.file_size for name, entry in self._entries.items()}

    def named(self, *suffixes: str) -> list[str]:
        """Return the paths that end in one of these lower-case suffixes, whatever their own case."""
        return [name for name in self._entries if name.lower().endswith(suffixes)]

    def read(self, name: str) -> bytes:
        """Return one file of the archive, unpacked."""
        entry = self._entries[name]
        if entry.flag_bits & _HAS_PASSWORD:
            raise ArchiveError("the archive has a password; pack it again without one")
        # Python unpacks the other methods with no bound on the size.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            method = zipfile.compressor_names.get(entry.compress_type, "an unknown method")  # type: ignore[attr-defined]
            raise ArchiveError(f"the archive is packed with {method}; pack it again as an ordinary zip (Deflate)")
        try:
            with self._archive.open(entry) as stream:
                return stream.read(entry.file_size + 1)  # a file longer than declared is cut, and fails its checksum
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError):
            raise ArchiveError(_DAMAGED) from None


def gunzip(content: bytes, max_mb: float = MAX_UNPACKED_MB) -> bytes:
    """Return what a gzip file holds. Streams that follow one another are joined."""
    # Counted first, because millions of empty streams would take minutes to unpack.
    if content.count(_GZIP_STREAM) > _MAX_GZIP_STREAMS:
        raise ArchiveError(f"the archive holds more than {_MAX_GZIP_STREAMS} streams, which is the limit")
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(content)).read(int(max_mb * 1e6) + 1)
    except (OSError, EOFError, zlib.error):
        raise ArchiveError(_DAMAGED) from None
    if len(unpacked) > max_mb * 1e6:
        raise _too_large(max_mb)
    return unpacked
