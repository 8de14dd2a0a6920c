"""Each cell's figure is the permitted level of sa1154.system at its centre."""

import numpy as np
import pandas as pd
import pytest

import sharing
from sharing.figures.panel import study_panels
from sharing.sa1154.area.inputs import SystemAreaInputs
from tests.geo.tiles import hill, tile
from tests.sa1154.system.support import free_space_db, station

SKY = {"relays": "own", "relay_longitudes_deg": "-41,59", "samples": 30_000, "stations": "own"}
SITE = station(47.5, 4.5, name="Site")
CIRCLE = {"latitude_deg": 47.55, "longitude_deg": 4.55, "area_radius_km": 30, "cell_km": 12}
OMNI = {"frequency_mhz": 2250, "bandwidth_mhz": 8, "gain_dbi": 0}
A_LITTLE_DB = 0.05


def area(**inputs):
    return sharing.run("sa1154.area", **SKY | CIRCLE | inputs)


def status_at(cell, eirp_dbw, transmitter, victims):
    row = {"latitude_deg": cell.latitude_deg, "longitude_deg": cell.longitude_deg, "eirp_dbw": eirp_dbw, **transmitter}
    return sharing.run("sa1154.system", transmitters=pd.DataFrame([row]), **SKY | victims).verdict.status


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "transmitter", "victims"),
    [
        (1, OMNI | {"frequency_mhz": 2060, "gain_dbi": 21, "azimuth_deg": 200}, {}),
        (2, OMNI | {"frequency_mhz": 2060, "count": 40, "activity_percent": 2}, {"switching": "independent"}),
        (3, OMNI | {"count": 3, "activity_percent": 20}, SITE),
        (4, OMNI | {"gain_dbi": 15, "height_m": 5}, SITE | {"terrain": (tile(47, 4, hill(47.55, 4.6, 400, 3)),)}),
        (5, OMNI | {"flight_altitude_km": 3}, SITE | {"accept": "terrain"}),
    ],
    ids=["beam", "many", "station", "terrain", "aircraft"],
)
def test_the_system_passes_at_a_random_cells_figure_and_not_a_little_above(seed, transmitter, victims):
    cells = area(**transmitter, **victims).tables["cells"]
    (cell,) = cells.sample(1, random_state=seed).itertuples()
    assert status_at(cell, cell.permitted_eirp_dbw, transmitter, victims) == "pass"
    assert status_at(cell, cell.permitted_eirp_dbw + A_LITTLE_DB, transmitter, victims) != "pass"


def test_ten_transmitters_that_are_always_on_air_get_a_tenth_each():
    lower = {"frequency_mhz": 2060, "reference_orbits": "annex-2", "latitude_deg": 30}
    one, ten = area(**lower), area(**lower, count=10)
    difference_db = one.tables["cells"]["permitted_eirp_dbw"] - ten.tables["cells"]["permitted_eirp_dbw"]
    assert difference_db.to_numpy() == pytest.approx(10, abs=0.011)
    assert "10 transmitters" in ten.verdict.text
    assert "zones" not in ten.tables


def test_the_zone_round_a_station_and_the_case_that_a_cell_opens():
    inputs = SKY | CIRCLE | SITE | {"reference_orbits": "crewed", "accept": "terrain,heights,dish,climate"}
    result = sharing.run("sa1154.area", **inputs, power_w=0.1)
    cells = result.tables["cells"]
    (zone,) = result.tables["zones"].itertuples()
    assert 0 < zone.zone_cells == (cells["permitted_eirp_dbw"] < -10).sum() < len(cells)
    assert "recommends 2.1 is exceeded" in result.verdict.text

    worst = cells.loc[cells["margin_db"].idxmin()]
    assert "Site" in worst["limited_by"]
    view = next(iter(study_panels("sa1154.area", SystemAreaInputs.parse(inputs), result))).draw()
    opened = dict(view.on_click(worst["latitude_deg"] + 0.01, worst["longitude_deg"]))
    case = sharing.run(opened.pop("study"), **opened)
    assert case.summary["margin"] == pytest.approx(worst["margin_db"], abs=0.001)
    assert case.tables["transmitters"]["permitted_eirp_dbw"][0] == pytest.approx(worst["permitted_eirp_dbw"], abs=0.011)
    assert {"map.geojson", "map.kml", "map.tif"} == {download.name for download in result.downloads}


def test_the_verdict_names_the_relays_criterion_though_the_station_is_worse_everywhere():
    # Into a relay's 34 dBi, 1 kW in 8 MHz is over the criterion even from the edge of the Earth.
    assert 30 - 10 * np.log10(8000) - free_space_db(41_700, 2250) + 34 > -184
    result = area(**SITE, reference_orbits="crewed", power_w=1000, area_radius_km=5, cell_km=4)
    assert result.tables["cells"]["limited_by"].str.contains("Site").all()
    assert "recommends 2.1 and 2.2" in result.verdict.text


def test_a_pass_on_an_activity_gives_the_excess_while_on_air():
    lower = {"frequency_mhz": 2060, "reference_orbits": "crewed", "power_w": 1000, "cell_km": 25}
    seldom = area(**lower, activity_percent=0.05)
    assert seldom.verdict.status == "pass"
    assert f"on air the excess is {-area(**lower).summary['margin']:.1f} dB" in seldom.verdict.text


def test_a_station_between_the_centres_of_large_cells_is_warned_of():
    result = area(**SITE, reference_orbits="crewed", power_w=1e-9, cell_km=25)
    assert any("Site" in notice.text for notice in result.notices if notice.level == "warning")


@pytest.mark.parametrize(
    ("inputs", "key"),
    [
        ({"frequency_mhz": 2150}, "frequency_mhz"),
        ({}, "earth_stations"),
        ({"frequency_mhz": 2060, "relay_longitudes_deg": ""}, "relay_longitudes_deg"),
        ({"area_radius_km": 100, "cell_km": 1}, "cell_km"),
    ],
)
def test_what_cannot_be_judged_is_refused(inputs, key):
    with pytest.raises(sharing.InputError) as refusal:
        area(**inputs)
    assert refusal.value.key == key
