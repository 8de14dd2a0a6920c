import gzip
import io
import struct
import zipfile

import pytest

from sharing.archives import MAX_MEMBERS, ArchiveError, Zip, gunzip
from tests.support import zipped


def test_a_zip_gives_its_files_without_folders_or_a_macs_clutter():
    archive = Zip(zipped({"a/": b"", "a/B.CSV": b"x,y", "__MACOSX/a/._B.CSV": b"?", "c.txt": b""}))
    assert archive.sizes == {"a/B.CSV": 3, "c.txt": 0}
    assert [archive.read(name) for name in archive.named(".csv")] == [b"x,y"]


def test_a_zip_over_a_limit_is_refused_by_name():
    with pytest.raises(ArchiveError, match="more than 1 MB"):
        Zip(zipped({"a": bytes(600_000), "b": bytes(600_000)}), max_mb=1)
    with pytest.raises(ArchiveError, match=f"more than {MAX_MEMBERS} files"):
        Zip(zipped({str(n): b"" for n in range(MAX_MEMBERS + 1)}))


def _with_directory_field(offset, form, value):
    content = bytearray(zipped({"a": bytes(100_000)}))
    struct.pack_into(form, content, content.index(b"PK\x01\x02") + offset, value)
    return bytes(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(_with_directory_field(24, "<I", 10), "damaged", id="longer than declared"),
        pytest.param(_with_directory_field(8, "<H", 1), "password", id="password"),
        pytest.param(_with_directory_field(10, "<H", zipfile.ZIP_BZIP2), "packed with bzip2", id="bzip2"),
        pytest.param(zipped({"a": b"x"})[:-30], "damaged", id="cut short"),
    ],
)
def test_a_zip_that_cannot_be_read_says_why(content, cause):
    with pytest.raises(ArchiveError, match=cause):
        Zip(content).read("a")


def test_gzip_streams_are_joined_and_padding_is_ignored():
    long = io.BytesIO()
    for number in range(30_000):
        long.write(b"%d," % number**3)
    assert gunzip(gzip.compress(long.getvalue()) + gzip.compress(b"end") + bytes(9)) == long.getvalue() + b"end"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(gzip.compress(bytes(600_000)) * 2, "more than 1 MB", id="large"),
        pytest.param(gzip.compress(b"") * 20_001, "more than 20000 streams", id="streams"),
        pytest.param(gzip.compress(b"abc")[:-5], "cut short", id="cut short"),
        pytest.param(gzip.compress(b"abc") + b"rubbish", "damaged", id="rubbish"),
    ],
)
def test_a_gzip_that_cannot_be_read_says_why(content, cause):
    with pytest.raises(ArchiveError, match=cause):
        gunzip(content, max_mb=1)
