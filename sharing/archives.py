"""Zip and gzip files, unpacked in memory and within limits. Every refusal is an ArchiveError that names its cause."""

import io
import zipfile
import zlib
from pathlib import PurePosixPath

MAX_UNPACKED_MB = 400
MAX_MEMBERS = 5000

_DIRECTORY_ENTRY = b"PK\x01\x02"
_HAS_PASSWORD = 0x1
_GZIP_HEADER = 16 + zlib.MAX_WBITS
_PIECE_BYTES = 1 << 14  # of packed data, which unpacks to about 17 MB at most
_MAX_GZIP_STREAMS = 20_000  # block compressors write one for each 64 kB
_DAMAGED = "the archive is damaged or cut short; pack it again"


class ArchiveError(ValueError):
    pass


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_gzip(content: bytes) -> bool:
    return content.startswith(b"\x1f\x8b")


def _too_large(max_mb: float) -> ArchiveError:
    return ArchiveError(f"the archive unpacks to more than {max_mb:g} MB, which is the limit")


def _is_clutter(name: str) -> bool:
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
        """The paths that end in one of these lower-case suffixes, whatever their own case."""
        return [name for name in self._entries if name.lower().endswith(suffixes)]

    def read(self, name: str) -> bytes:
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
    """Streams that follow one another are joined, as gzip itself joins them."""
    unpacked = io.BytesIO()
    stream, streams = zlib.decompressobj(_GZIP_HEADER), 1
    end_of_data = len(content.rstrip(b"\0"))  # tapes pad with zeros
    position = 0
    while position < (end_of_data if stream.eof else len(content)):
        if stream.eof:
            stream, streams = zlib.decompressobj(_GZIP_HEADER), streams + 1
        if streams > _MAX_GZIP_STREAMS:
            raise ArchiveError(f"the archive holds more than {_MAX_GZIP_STREAMS} streams, which is the limit")
        piece = content[position : position + _PIECE_BYTES]
        try:
            unpacked.write(stream.decompress(piece))
        except zlib.error:
            raise ArchiveError(_DAMAGED) from None
        if unpacked.tell() > max_mb * 1e6:
            raise _too_large(max_mb)
        position += len(piece) - len(stream.unused_data)
    if not stream.eof:
        raise ArchiveError(_DAMAGED)
    return unpacked.getvalue()
