"""The area frame, on a study whose margin is 20 log of the distance to one victim."""

import io
import json
import math

import numpy as np
import pytest
import shapely
import tifffile
from shapely.geometry import shape

from sharing.figures.area_map import area_panels
from sharing.figures.panel import picture
from sharing.geo.borders import read_borders
from sharing.geo.land import area_at
from sharing.model.area.inputs import AreaInputs, latitude_input, longitude_input
from sharing.model.area.results import AreaChecks, CellMargins, MappedLevel, area_result
from sharing.model.errors import InputError
from sharing.model.inputs import number
from sharing.model.study import Study
from sharing.model.tables import Attachment
from sharing.model.verdicts.assumptions import Alternative, Assumption, accept_input
from sharing.model.verdicts.checks import Level
from sharing.radio.sphere import distance_and_azimuth

VICTIM = (48.01, 7.02)
REACH_KM = 300
HILL_DB = 3


class ToyInputs(AreaInputs):
    latitude_deg: float = latitude_input(48)
    longitude_deg: float = longitude_input(7)
    eirp_dbw: float = number(23, "E.i.r.p.", "dBW", -100, 100, group="Station", help="Planned.")
    accept: tuple[str, ...] = accept_input({"terrain": "Smooth Earth"})

    def seconds_per_cell(self):
        return 0.01


def distance_km(latitude_deg, longitude_deg):
    return distance_and_azimuth(*VICTIM, latitude_deg, longitude_deg, 6371)[0]


def compute(inputs, _progress):
    away_km = distance_km(inputs.grid.latitude_deg, inputs.grid.longitude_deg)
    margin_db = np.where(away_km < REACH_KM, 20 * np.log10(away_km) - inputs.eirp_dbw, np.inf)
    computed = CellMargins(margin_db, np.where(away_km < REACH_KM, "the victim", "nothing").tolist())
    return area_result(inputs, computed, None, subject="a station", criterion="the limit")


class ToyChecks(AreaChecks):
    def assumptions(self):
        yield Assumption("terrain", "the Earth is smooth", (Alternative("a hill"),))

    def level(self):
        return Level("eirp_dbw", "the e.i.r.p.", "Permitted everywhere")

    def cell_margins(self, assumptions):
        computed = self.result.detail.computed
        return CellMargins(computed.margin_db - HILL_DB * len(assumptions), computed.limited_by)

    def mapped_level(self):
        return MappedLevel("permitted_eirp_dbw", "Permitted e.i.r.p.", "dBW", self.inputs.eirp_dbw)

    def case_study(self, latitude_deg, longitude_deg):
        place = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
        return {"study": "toy.case", **self.inputs.given_to(ToyInputs), **place}


STUDY = Study("toy.area", "Toy", "Where?", ToyInputs, compute, (), (), checks=ToyChecks)


def polygon(*rings, kind="MultiPolygon"):
    coordinates = [[ring] for ring in rings] if kind == "MultiPolygon" else rings[0]
    return (Attachment("area.geojson", json.dumps({"type": kind, "coordinates": coordinates}).encode()),)


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


def files(result):
    return {download.name: download.content for download in result.downloads}


def test_each_cell_has_the_level_that_holds_under_every_alternative():
    result = STUDY.run()
    cells = result.tables["cells"]
    exact_dbw = 20 * np.log10(distance_km(cells["latitude_deg"], cells["longitude_deg"])) - HILL_DB
    assert ((exact_dbw - cells["permitted_eirp_dbw"]).between(0, 0.011)).all()
    assert result.verdict.status == "fail"
    assert result.summary["margin"] == cells["margin_db"].min()
    assert result.summary["permitted_change"] == cells["permitted_change_db"].min()
    assert STUDY.run(**result.permitted.changes).verdict.status == "pass"
    accepted = STUDY.run(accept="terrain").tables["cells"]
    assert (accepted["permitted_eirp_dbw"] - cells["permitted_eirp_dbw"]).to_numpy() == pytest.approx(
        HILL_DB, abs=0.011
    )


def test_a_circle_has_as_many_cells_as_its_size_asks_and_one_at_its_centre():
    result = STUDY.run(cell_km=1)
    cells = result.tables["cells"]
    assert len(cells) == pytest.approx(math.pi * 40**2, rel=0.02)
    assert result.summary["area"] == pytest.approx(math.pi * 40**2, rel=0.001)
    assert distance_and_azimuth(48, 7, cells["latitude_deg"], cells["longitude_deg"], 6371)[0].min() == 0
    # 23 dBW needs 10^(26/20) = 19.95 km, which is a quarter of the circle.
    assert result.summary["permitted_share"] == pytest.approx(100 * (1 - (19.95 / 40) ** 2), abs=0.7)


def test_the_contour_of_the_planned_level_in_geojson_and_kml():
    written = files(STUDY.run(cell_km=2))
    features = json.loads(written["map.geojson"])["features"]
    (planned,) = (shape(item["geometry"]) for item in features if item["properties"]["kind"] == "planned")
    longitude, latitude = shapely.get_coordinates(planned).T
    assert distance_km(latitude, longitude) == pytest.approx(19.95, abs=0.1)
    in_kml = next(area for name, area in read_borders(written["map.kml"]).shapes.items() if "planned" in name)
    assert in_kml.symmetric_difference(planned).area < 1e-9
    levels = [item["properties"].get("below_permitted_eirp_dbw") for item in features[1:-1]]
    assert [level for level in levels if level is not None] == [0, 5, 10, 15, 20, 25, 23]


@pytest.mark.parametrize("centre", [{}, {"latitude_deg": -17, "longitude_deg": 179.9}], ids=["Alsace", "across 180°"])
def test_the_geotiffs_pixels_lie_on_the_cells(centre):
    result = STUDY.run(**centre)
    cells = result.tables["cells"]
    with tifffile.TiffFile(io.BytesIO(files(result)["map.tif"])) as tiff:
        keys, pixels = tiff.geotiff_metadata, tiff.asarray()
    assert (keys["GTRasterTypeGeoKey"], keys["GeographicTypeGeoKey"]) == (1, 4326)
    west, north = keys["ModelTiepoint"][3:5]
    column = (cells["longitude_deg"] - west) % 360 / keys["ModelPixelScale"][0]
    row = (north - cells["latitude_deg"]) / keys["ModelPixelScale"][1]
    assert np.array([row, column]) % 1 == pytest.approx(0.5, abs=1e-6)
    expected = cells["permitted_eirp_dbw"].fillna(np.inf).to_numpy()
    assert pixels[row.astype(int), column.astype(int)] == pytest.approx(expected, abs=1e-4)
    assert np.count_nonzero(~np.isnan(pixels)) == len(cells) > 150


@pytest.mark.parametrize("country", ["Monaco", "Luxembourg", "Fiji", "France"])
def test_a_countrys_cells_lie_on_its_land(country):
    inputs = ToyInputs.parse({"country": country})
    assert set(area_at(inputs.grid.latitude_deg, inputs.grid.longitude_deg)) == {country}
    assert 100 < len(inputs.grid) < 2600
    assert (len(inputs.grid.regions()) > 1) == (country == "France")


def test_too_much_work_is_refused_with_a_size_that_will_do():
    with pytest.raises(InputError, match="give 4 km or more") as refusal:
        ToyInputs.parse({"area_radius_km": 400, "cell_km": 0.5})
    assert refusal.value.key == "cell_km"
    assert len(ToyInputs.parse({"area_radius_km": 400, "cell_km": 4}).grid) < 50_000


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"area": polygon()}, "no polygon"),
        ({"area": polygon(box(7, 48, 8, 49), kind="LineString")}, "closed polygon"),
        ({"area": polygon(box(7, 48, 7.01, 48.01), box(8, 49, 8.01, 49.01)), "cell_km": 30}, "no cell of 30 km"),
        ({"latitude_deg": 83.9}, "beyond 84°"),
    ],
)
def test_an_area_that_cannot_be_mapped_is_refused(inputs, cause):
    with pytest.raises(InputError, match=cause):
        STUDY.run(**inputs)


def test_an_open_ring_and_a_part_without_cells_are_warned_of():
    result = STUDY.run(area=polygon(box(7, 48, 8, 49)[:-1], box(8.5, 48.2, 8.501, 48.201)))
    warnings = " ".join(notice.text for notice in result.notices if notice.level == "warning")
    assert "not closed" in warnings
    assert "hold no cell's centre" in warnings


def test_an_area_far_from_any_victim_has_no_limit():
    result = STUDY.run(latitude_deg=0)
    assert result.verdict.status == "pass"
    assert result.tables["cells"]["permitted_eirp_dbw"].isna().all()
    assert result.summary["permitted_share"] == 100
    assert next(area_panels(result)).draw().layers


def test_a_click_opens_the_cell_under_it():
    view = next(area_panels(STUDY.run(eirp_dbw=20))).draw()
    assert view.on_click(48.01, 6.99) == {"study": "toy.case", "eirp_dbw": 20, "latitude_deg": 48, "longitude_deg": 7}
    assert view.on_click(49, 7) == {}


@pytest.mark.slow
def test_the_map_prints():
    assert picture(next(area_panels(STUDY.run())).draw(), "Map", "png", dpi=40).startswith(b"\x89PNG")
