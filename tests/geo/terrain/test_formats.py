import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pyproj
import pytest
import tifffile
from PIL import Image, TiffImagePlugin

from sharing.geo.land import on_land
from sharing.geo.terrain import Terrain
from sharing.geo.terrain.tiles import tiles_in
from tests.geo.terrain.writers import AREA, POINT, WGS_84, dted, geo_tags, geotiff
from tests.geo.tiles import tile
from tests.support import reference, zipped

HEIGHTS = np.random.default_rng(1).integers(-400, 8000, (41, 61))
LATITUDE, LONGITUDE = -16 - np.arange(41)[:, None] / 40, -72 + np.arange(61) / 60
PLACE = (-72, -16, 1 / 60, 1 / 40)
PLAIN = geotiff(HEIGHTS.astype("i2"), *PLACE)
DEFLATED = geotiff(HEIGHTS.astype("i2"), *PLACE, compression="zlib")
DTED = dted(HEIGHTS, -17, -72)
HGT = tile(47, 7, lambda latitude, longitude: 1200 * (longitude - 7)).content


def read(content, name="N00E000.tif", latitude=LATITUDE, longitude=LONGITUDE):
    return Terrain(tiles_in(name, content)).height_m(latitude, longitude)


def patched(content, tag, value):
    """A little-endian TIFF with one short tag changed."""
    start = content.index(tag.to_bytes(2, "little") + b"\3\0\1\0\0\0") + 8
    return content[:start] + value.to_bytes(2, "little") + content[start + 2 :]


@pytest.mark.slow
def test_the_real_tiles_give_the_heights_that_gdal_reads():
    posts = pd.read_csv(reference("terrain/posts.csv"))
    assert posts["file"].nunique() == 9
    for name, rows in posts.groupby("file"):
        found_m = read(reference(f"terrain/{name}"), name, rows["latitude_deg"], rows["longitude_deg"])
        assert found_m == pytest.approx(rows["height_m"].to_numpy(), abs=0.006), name


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize(
    ("dtype", "options"),
    [
        ("i2", {"rowsperstrip": 7}),
        ("i2", {"compression": "zlib", "predictor": 2, "tile": (16, 32)}),
        ("i4", {"compression": "zlib", "predictor": 2, "rowsperstrip": 9}),
        ("f4", {"compression": "zlib", "tile": (64, 64)}),
        ("f8", {"compression": "zlib", "bigtiff": True}),
    ],
)
def test_a_geotiff_is_placed_by_its_tags_in_every_layout(byteorder, dtype, options):
    assert read(geotiff(HEIGHTS.astype(dtype), *PLACE, byteorder=byteorder, **options)) == pytest.approx(
        HEIGHTS, abs=1e-6
    )


@pytest.mark.parametrize(
    ("compression", "predictor"),
    [("tiff_lzw", 1), ("tiff_lzw", 2), ("tiff_lzw", 3), ("packbits", 1), ("tiff_adobe_deflate", 3)],
)
def test_what_libtiff_compresses(compression, predictor):
    tags = TiffImagePlugin.ImageFileDirectory_v2()
    for tag, kind, _, value in geo_tags(*PLACE, WGS_84 | POINT):
        tags[tag], tags.tagtype[tag] = tuple(value), {"d": 12, "H": 3}[kind]
    tags[317] = predictor
    Image.fromarray(HEIGHTS.astype("f4") + 0.25).save(
        file := io.BytesIO(), "TIFF", compression=compression, tiffinfo=tags
    )
    assert read(file.getvalue()) == pytest.approx(HEIGHTS + 0.25, abs=1e-6)


@pytest.mark.parametrize("keys", [WGS_84 | AREA, WGS_84])
def test_a_pixel_that_is_an_area_has_its_height_in_the_middle(keys):
    content = geotiff(HEIGHTS.astype("i2"), *PLACE, keys)
    assert read(content, latitude=LATITUDE - 1 / 80, longitude=LONGITUDE + 1 / 120) == pytest.approx(HEIGHTS, abs=1e-6)


@pytest.mark.parametrize(
    ("marker", "text"),
    [(-9999, "-9999"), (0, "0"), (-3.4028235e38, "-3.40282346639e+38"), (np.nan, "nan"), (-32768, "")],
)
def test_no_data_is_a_void(marker, text):
    heights = np.where((np.arange(41)[:, None] == 5) & (np.arange(61) == 9), marker, 700).astype("f4")
    content = geotiff(heights, *PLACE, text={42113: text} if text else {})
    assert read(content, latitude=LATITUDE[[5, 20], 0], longitude=LONGITUDE[9]) == pytest.approx(
        [np.nan, 700], nan_ok=True
    )


def test_a_mask_marks_voids_too():
    with tifffile.TiffWriter(file := io.BytesIO()) as tiff:
        tiff.write(np.full((41, 61), 700, "i2"), extratags=geo_tags(*PLACE, WGS_84 | POINT))
        tiff.write(np.broadcast_to(LONGITUDE < -71.5, (41, 61)), subfiletype=4, photometric="mask")
    assert read(file.getvalue(), latitude=-16.5, longitude=[-71.8, -71.2]) == pytest.approx([700, np.nan], nan_ok=True)


def test_feet_and_a_scale_become_metres():
    assert read(geotiff(HEIGHTS.astype("i2"), *PLACE, WGS_84 | POINT | {4099: 9002})) == pytest.approx(
        0.3048 * HEIGHTS, abs=1e-3
    )
    items = (
        '<Item name="OFFSET" sample="0" role="offset">100</Item><Item name="SCALE" sample="0" role="scale">0.1</Item>'
    )
    content = geotiff(HEIGHTS.astype("i2"), *PLACE, text={42112: f"<GDALMetadata>{items}</GDALMetadata>"})
    assert read(content) == pytest.approx(100 + 0.1 * HEIGHTS, abs=1e-3)


@pytest.mark.parametrize(("code", "east", "north"), [(32631, 399_000, 4_762_000), (27700, 216_000, 772_000)])
def test_a_projected_geotiff(code, east, north):
    content = geotiff(HEIGHTS.astype("i2"), east, north, 50, 50, {1024: 1, 3072: code} | AREA)
    centres = np.meshgrid(east + 25 + 50 * np.arange(1, 60), north - 25 - 50 * np.arange(1, 40))
    longitude, latitude = pyproj.Transformer.from_crs(code, 4326, always_xy=True).transform(*centres)
    assert read(content, latitude=latitude, longitude=longitude) == pytest.approx(HEIGHTS[1:-1, 1:-1], abs=1)
    assert np.isnan(read(content, latitude=latitude + 0.05, longitude=longitude)).all()


def test_dted_with_depths_and_a_void():
    assert read(DTED, "s17.dt1") == pytest.approx(HEIGHTS, abs=1e-6)
    assert np.isnan(read(dted(np.full((41, 61), -32767), -17, -72))).all()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("n47e007.hgt.gz", gzip.compress(HGT, 1)),
        ("N47E007.SRTMGL3.hgt.zip", zipped({"tile.hgt": HGT})),
        (
            "all.zip",
            zipped(
                {"a/N46E007.hgt": HGT, "a/N47E007.hgt.gz": gzip.compress(HGT, 1), "a/readme.txt": b"", "b.tif": PLAIN}
            ),
        ),
        ("all.zip", zipped({"N47E007.hgt.zip": zipped({"N47E007.hgt": HGT}), "__MACOSX/._N47E007.hgt.zip": b"x"})),
    ],
    ids=range(4),
)
def test_archives(name, content):
    assert read(content, name, 47.5, 7.25) == pytest.approx(300)


def bzipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr(*files)
    return file.getvalue()


REFUSED = [
    ("hills.hgt", HGT, "south-west corner"),
    ("N95E007.hgt", HGT, "south-west corner"),
    ("N47E007.hgt", b"short", "5 bytes is no SRTM tile"),
    ("N47E007.hgt", np.full(1201**2, 100, "<i2").tobytes(), "big-endian"),
    ("N47E007.hgt.gz", gzip.compress(HGT, 1)[:-999], "cut short|no SRTM tile"),
    ("a.zip", zipped({"readme.txt": b""}), "holds 0"),
    ("a.zip", zipped({"N47E007.hgt": HGT})[:100], "damaged"),
    ("a.zip", zipped({"b.zip": zipped({"c.zip": zipped({"d.tif": PLAIN})})}), "nested"),
    ("a.zip", bzipped(("a.tif", PLAIN)), "ordinary zip"),
    ("a.tif", b"<html>", "no GeoTIFF"),
    ("a.asc", b"ncols 4", "gdal_translate"),
    ("a.tif", PLAIN[:-100], "cut short"),
    ("a.tif", PLAIN[:30], "damaged"),
    ("a.tif", DEFLATED[:-50] + bytes(50), "damaged"),
    ("a.tif", patched(PLAIN, 259, 34887), "LERC"),
    ("a.tif", geotiff(np.zeros((9, 9, 3), "u1"), *PLACE), "picture"),
    ("a.tif", geotiff(np.zeros((9, 9), "u1"), *PLACE), "picture"),
    ("a.tif", PLAIN.replace((33922).to_bytes(2, "little"), (33923).to_bytes(2, "little"), 1), "place it on the Earth"),
    ("a.tif", geotiff(HEIGHTS.astype("i2"), *PLACE, {1024: 1, 3072: 32767}), "no EPSG code"),
    ("a.tif", geotiff(HEIGHTS.astype("i2"), 4e5, 5e6, 50, 50), "off the Earth"),
    ("a.tif", geotiff(HEIGHTS.astype("i2"), 7, 47, 0.1, -0.1), "north to south"),
    ("a.tif", geotiff(100 * HEIGHTS.astype("i4"), *PLACE), "no ground has"),
    ("a.dt1", DTED[:-9] + b"\1" + DTED[-8:], "column 61 fails its checksum"),
    ("a.dt1", DTED[:-1], "do not hold the 61 × 41"),
]


@pytest.mark.parametrize(("name", "content", "cause"), REFUSED, ids=[cause for *_, cause in REFUSED])
def test_what_cannot_be_read_is_refused(name, content, cause):
    with pytest.raises(ValueError, match=cause):
        tiles_in(name, content)[0].heights_m()


@pytest.mark.slow
@pytest.mark.parametrize("content", [DEFLATED, DTED, zipped({"a.tif": DEFLATED})], ids=["tif", "dted", "zip"])
def test_a_damaged_header_is_never_a_crash(content):
    rng, refused = np.random.default_rng(2), 0
    for _ in range(100):
        damaged = bytearray(content)
        damaged[rng.integers(4, 60 if content is DTED else 400)] = rng.integers(256)
        try:
            Terrain(tiles_in("a.tif", bytes(damaged))).height_m(-16.5, -71.5)
        except ValueError as error:
            assert type(error) is ValueError
            refused += 1
    assert refused > 15


@pytest.mark.parametrize("fill", [0, -99, -999])
@pytest.mark.parametrize("kind", ["GeoTIFF", "SRTM"])
def test_undeclared_fill_beside_a_plateau_is_a_void(fill, kind):
    if kind == "SRTM":
        content = tile(42, -108, lambda latitude, longitude: np.where(longitude < -107.5, 1600, fill)).content
    else:
        content = geotiff(np.tile(np.repeat([1600, fill], 50), (100, 1)).astype("i2"), -108, 43, 0.01, 0.01)
    assert read(content, "N42W108.hgt", 42.5, [-107.8, -107.2]) == pytest.approx([1600, np.nan], nan_ok=True)


def test_a_polder_and_the_sea_under_a_cliff_are_no_fill():
    polder = geotiff(np.tile(np.repeat([3, 0], 50), (100, 1)).astype("i2"), 5.6, 52.4, 0.001, 0.001)
    assert read(polder, latitude=52.35, longitude=5.68) == 0
    latitude, longitude = 51.2 - np.arange(200)[:, None] / 1000, 1.25 + np.arange(200) / 1000
    dover = geotiff(np.where(on_land(latitude, longitude), 100, 0).astype("i2"), 1.25, 51.2, 0.001, 0.001)
    heights = tiles_in("dover.tif", dover)[0].heights_m()
    assert set(np.unique(heights)) == {0, 100}


@pytest.mark.parametrize(
    ("keys", "height_m"),
    [
        ({4096: 4979}, 54.35),
        ({4096: 4937}, 54.35),
        ({4096: 5030}, 54.35),
        ({2048: 4979}, 54.35),
        ({4096: 3855}, 100),
        ({4096: 5715}, -100),
    ],
    ids=str,
)
def test_heights_keep_their_datum(keys, height_m):
    """EGM96 is 45.65 m above the ellipsoid at this place."""
    content = geotiff(np.full((21, 21), 100, "i2"), 11.49, 48.26, 0.001, 0.001, WGS_84 | POINT | keys)
    assert read(content, latitude=48.25, longitude=11.5) == pytest.approx(height_m, abs=0.3)


@pytest.mark.parametrize("code", [4326, 4269, 4720])
@pytest.mark.parametrize("west_deg", [179.5, -180.5])
def test_a_geographic_tile_across_180_degrees(code, west_deg):
    ramp = np.tile(100 + 10 * np.arange(101), (101, 1)).astype("i2")
    content = geotiff(ramp, west_deg, -16, 0.01, 0.01, {1024: 2, 2048: code} | POINT)
    assert read(content, latitude=-16.5, longitude=[179.75, -179.75, 180.25]) == pytest.approx([350, 850, 850], abs=1)


def test_a_tile_on_an_unknown_datum_says_so():
    for code, is_unknown in ((4004, True), (4258, False)):
        (found,) = tiles_in("a.tif", geotiff(np.ones((9, 9), "i2"), 10, 50, 0.1, 0.1, {1024: 2, 2048: code}))
        assert found.grid.has_unknown_datum == is_unknown


def test_tifffiles_log_stays_silent(caplog):
    content = geotiff(np.full((9, 9), 900, "f4"), 10, 47, 0.1, 0.1, text={42113: "-3.4e+38"})
    assert read(content, latitude=46.5, longitude=10.5) == 900
    assert not caplog.records


def test_a_pillow_without_zstandard_is_named(monkeypatch):
    monkeypatch.setattr("sharing.geo.terrain.geotiff._has_zstandard", lambda: False)
    with pytest.raises(ValueError, match="Zstandard"):
        tiles_in("a.tif", patched(PLAIN, 259, 50000))
