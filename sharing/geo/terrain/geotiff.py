"""GeoTIFF of one band of heights, placed by its tags. tifffile reads those, and `tiff_blocks` the pixels."""

import io
import math
import re
import struct
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image

from sharing.geo.terrain.grid import MOST_POSTS, VOID, Grid, Heights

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


SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")

_GDAL_METADATA, _GDAL_NO_DATA = 42112, 42113
_PROJECTED, _GEOGRAPHIC = 1, 2
_PIXEL_IS_POINT = 2
_WGS_84, _USER_DEFINED = 4326, 32767
_METRES_BY_CODE = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}
_METRES_BY_NAME = {
    **dict.fromkeys(("", "m", "metre", "meter", "metres", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    "us survey foot": 1200 / 3937,
}
_UNDECLARED_VOIDS = (VOID, -32767, -9999)
_MOST_PAGES = 32  # the heights, their overviews, and a mask for each
_WARP = "convert it with `gdalwarp -t_srs EPSG:4326`"


@contextmanager
def _image(file: IO[bytes]) -> Iterator[Any]:
    try:
        with tifffile.TiffFile(file, name="tile") as tiff:
            yield tiff.pages.first
    except (tifffile.TiffFileError, *DAMAGE):
        raise ValueError("the TIFF is damaged or cut short") from None


def _reference_system(keys: Mapping[str, Any]) -> str:
    """Empty for longitude and latitude on WGS 84."""
    model = keys.get("GTModelTypeGeoKey")
    code = keys.get("GeographicTypeGeoKey" if model == _GEOGRAPHIC else "ProjectedCSTypeGeoKey", _USER_DEFINED)
    if model == _GEOGRAPHIC and code == _WGS_84:
        return ""
    if model not in (_PROJECTED, _GEOGRAPHIC) or code == _USER_DEFINED:
        raise ValueError(f"its reference system has no EPSG code; {_WARP}")
    system = _epsg(int(code))
    stated_m = _METRES_BY_CODE.get(keys.get("ProjLinearUnitsGeoKey", 0)) if model == _PROJECTED else None
    if stated_m and abs(stated_m - system.axis_info[0].unit_conversion_factor) > 1e-9:
        raise ValueError(f"its units are not those of its reference system, EPSG:{int(code)}; {_WARP}")
    return f"EPSG:{int(code)}"


def _epsg(code: int) -> Any:
    import pyproj  # slow to import, and seldom needed

    try:
        return pyproj.CRS.from_epsg(code)
    except pyproj.exceptions.CRSError:
        raise ValueError(f"its reference system, EPSG:{code}, is unknown; {_WARP}") from None


def _placement(keys: Mapping[str, Any]) -> tuple[float, float, float, float]:
    """The raster's origin east and north, and a pixel's step east and south."""
    if "ModelTransformation" in keys:
        (step_east, skew_east, _, east), (skew_north, step_north, _, north) = keys["ModelTransformation"][:2]
        if skew_east or skew_north:
            raise ValueError(f"its grid is rotated; {_WARP}")
        return east, north, step_east, -step_north
    if "ModelPixelScale" not in keys or np.shape(keys.get("ModelTiepoint", ())) != (6,):
        raise ValueError("the TIFF has no tags that place it on the Earth; give a GeoTIFF")
    column, row, _, east, north, _ = keys["ModelTiepoint"]
    step_east, step_south = keys["ModelPixelScale"][:2]
    return east - column * step_east, north + row * step_south, step_east, step_south


def _to_metres(image: Any) -> tuple[float, float]:
    """The factor and offset from a pixel's value."""
    keys, items = image.geotiff_tags, image.tags.valueof(_GDAL_METADATA, "")
    band = dict(re.findall(r'role="(scale|offset|unittype)"[^>]*>([^<]*)<', items))
    if code := keys.get("VerticalUnitsGeoKey"):
        unit_m = _METRES_BY_CODE.get(code)
    elif 5600 < (code := keys.get("VerticalCSTypeGeoKey", 0)) < _USER_DEFINED:
        unit_m = _epsg(int(code)).axis_info[-1].unit_conversion_factor
    else:
        unit_m = _METRES_BY_NAME.get(band.get("unittype", "").strip().lower())
    if not unit_m:
        raise ValueError("its heights are in a unit other than metres or feet")
    return float(band.get("scale", 1)) * unit_m, float(band.get("offset", 0)) * unit_m


def locate(file: IO[bytes], _name: str, size: int) -> Grid:
    with _image(file) as image:
        if len(image.shape) != 2 or image.dtype is None or image.dtype.kind not in "iuf" or image.bitspersample < 16:
            raise ValueError("the TIFF is a picture, not one band of heights")
        check(image, size)
        keys = image.geotiff_tags or {}
        east, north, step_east, step_south = _placement(keys)
        if not (step_east > 0 and step_south > 0):
            raise ValueError(f"its rows do not run from north to south and from west to east; {_WARP}")
        if keys.get("GTRasterTypeGeoKey") != _PIXEL_IS_POINT:  # the origin is the corner of the first pixel
            east, north = east + step_east / 2, north - step_south / 2
        _to_metres(image)
        rows, columns = image.shape
        return Grid(rows, columns, north, east, 1 / step_south, 1 / step_east, crs=_reference_system(keys))


def heights_m(content: bytes, _grid: Grid) -> Heights:
    with _image(io.BytesIO(content)) as image:
        values, absent = pixels(image, content)
        for mask in image.parent.pages[1:_MOST_PAGES]:  # GDAL can mark voids this way, in place of a no-data value
            if mask.is_mask and mask.shape == image.shape:
                absent |= mask.asarray() == 0
        no_data, (factor, offset_m) = image.tags.valueof(_GDAL_NO_DATA, "").strip(), _to_metres(image)
    with np.errstate(over="ignore", invalid="ignore"):
        heights = values.astype(np.float32, copy=False)
        void = absent | ~(np.abs(heights) < 1e30)
        for marker in [float(no_data.replace(",", "."))] if no_data else _UNDECLARED_VOIDS:
            void |= heights == np.float32(marker)
    heights[void] = np.nan
    return heights if (factor, offset_m) == (1, 0) else heights * np.float32(factor) + np.float32(offset_m)
