"""A TIFF's strips or tiles as numbers.

tifffile would need imagecodecs (83 MB) for these, and Pillow misreads big-endian and 64-bit files. So Pillow only
decompresses bytes, and the byte order and the predictor are undone here.
"""

import io
import math
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from sharing.geo.terrain.grid import MOST_POSTS

DAMAGE = (struct.error, zlib.error, OSError, EOFError, LookupError, TypeError, ArithmeticError)

_NONE, _DEFLATE = 1, (8, 32946)
_BY_PILLOW = (5, 32773, 50000)  # LZW, PackBits, Zstandard
_DIFFERENCES, _FLOAT_DIFFERENCES = 2, 3


def _layout(image: Any) -> tuple[int, int, int, int]:
    """A block's rows and columns, and the number of blocks down and across."""
    rows, columns = image.shape
    high, wide = (image.tilelength, image.tilewidth) if image.is_tiled else (min(image.rowsperstrip, rows), columns)
    return high, wide, math.ceil(rows / high), math.ceil(columns / wide)


def check(image: Any, size: int) -> None:
    convert = "convert it with `gdal_translate -co COMPRESS=DEFLATE`"
    if image.compression not in (_NONE, *_DEFLATE, *_BY_PILLOW):
        name = getattr(image.compression, "name", image.compression)
        raise ValueError(f"its compression, {name}, is not read; {convert}")
    plain = image.fillorder == 1 and image.tags.valueof("Orientation", 1) == 1
    if not plain or image.predictor > _FLOAT_DIFFERENCES or image.bitspersample != 8 * image.dtype.itemsize:
        raise ValueError(f"its pixels are stored in a way that is not read; {convert}")
    high, wide, down, across = _layout(image)
    if max(image.size, high * wide) > MOST_POSTS:
        raise ValueError(f"it has more than the limit of {MOST_POSTS // 10**6} million posts; cut it into tiles")
    ends = np.add(image.dataoffsets, image.databytecounts)
    if len(ends) != down * across or ends.max() > size:
        raise EOFError


def _by_pillow(packed: bytes, compression: int, rows: int, row_bytes: int) -> bytes:
    """The block wrapped as a TIFF of its own, of plain bytes."""
    # Width, length, bits, compression, photometry, where the strip starts, its rows and its size.
    tags = {256: row_bytes, 257: rows, 258: 8, 259: compression, 262: 1, 273: 110, 278: rows, 279: len(packed)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    header = b"II*\0" + struct.pack("<IH", 8, len(tags)) + entries + bytes(4)
    try:
        with Image.open(io.BytesIO(header + packed), formats=["TIFF"]) as block:
            return block.tobytes()
    except Image.DecompressionBombError:
        raise ValueError("its strips are too large; convert it with `gdal_translate -co TILED=YES`") from None


def _block(image: Any, packed: bytes, rows: int, columns: int) -> NDArray[Any]:
    width = image.dtype.itemsize
    size = rows * columns * width
    if image.compression in _DEFLATE:
        stream = zlib.decompressobj()
        plain = stream.decompress(packed, _layout(image)[0] * columns * width + 1)
        if not stream.eof:  # only at the end is the checksum tested
            raise EOFError
    else:
        plain = packed if image.compression == _NONE else _by_pillow(packed, image.compression, rows, columns * width)
    if len(plain) < size:
        raise EOFError
    data = np.frombuffer(plain, np.uint8, size).reshape(rows, -1)
    predictor = 1 if image.compression == _NONE else image.predictor
    if predictor == _FLOAT_DIFFERENCES:  # each row holds differences of bytes, all the highest bytes first
        planes = data.cumsum(axis=1, dtype=np.uint8).reshape(rows, width, columns)[..., : image.shape[1]]
        return np.asarray(np.stack(list(planes.swapaxes(0, 1)), axis=-1).view(image.dtype.newbyteorder(">"))[..., 0])
    words = data.view(f"{image.parent.byteorder}u{width}").astype(f"u{width}")
    if predictor == _DIFFERENCES:
        words = words.cumsum(axis=1, dtype=words.dtype)
    return np.asarray(words.view(image.dtype.newbyteorder("=")))


def pixels(image: Any, content: bytes) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The values, and where a sparse file has none."""
    values, absent = np.zeros(image.shape, image.dtype.newbyteorder("=")), np.zeros(image.shape, bool)
    high, wide, _, across = _layout(image)
    for index, (start, count) in enumerate(zip(image.dataoffsets, image.databytecounts, strict=True)):
        top, left = index // across * high, index % across * wide
        window = np.s_[top : top + high, left : left + wide]
        rows, columns = values[window].shape
        if count:
            values[window] = _block(image, content[start : start + count], rows, wide)[:, :columns]
        else:
            absent[window] = True
    return values, absent
