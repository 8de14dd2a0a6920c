import math

import numpy as np
import pytest

from sharing.geo import population
from sharing.model.errors import InputError
from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.antennas.satellite import s672_dbi
from sharing.radio.orbits import ground_track_deg
from sharing.sa1154.world import study
from tests.sa1154 import plain_link
from tests.sa1154.spacecraft import CREWED
from tests.sa1154.support import unchecked

STUDY = unchecked(study.STUDY)  # the checks of a pass have tests of their own


@pytest.fixture(scope="module")
def default():
    return STUDY.run()


def annex_1_excess_db(height_km, people_per_km2):
    """Mobile units of Table 2, at 2 057 MHz."""
    radius, height = 6378e3, 1e3 * height_km
    units = people_per_km2 * 1e-6 * 2 * math.pi * radius**2 * height / (radius + height) * 0.1 * 0.04
    horizon = math.sqrt((radius + height) ** 2 - radius**2)
    level = (
        units * 299_792_458**2 * math.log(horizon / height) / ((4 * math.pi * 2057e6) ** 2 * 111e6 * radius * height)
    )
    return 10 * math.log10(level) - 3 + 212


@pytest.mark.parametrize("altitude_km", [150, 250, 750, 36000])
@pytest.mark.slow
def test_a_uniform_grid_gives_the_closed_form_everywhere(altitude_km):
    result = STUDY.run(population="uniform", altitude_km=altitude_km, latitude_deg=12.25, longitude_deg=-179.75)
    expected = annex_1_excess_db(altitude_km, 62.2)
    assert np.abs(result.tables["map"]["excess_db"].to_numpy() - expected).max() < 0.1
    assert result.summary["point_excess"] == pytest.approx(expected, abs=0.1)
    assert result.summary["point_closed_form"] == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(("unit", "printed_db"), [("indoor", 16.0), ("outdoor", 30.7), ("mobile", 34.6)])
def test_a_uniform_grid_gives_table_2(unit, printed_db):
    assert STUDY.run(population="uniform", unit=unit).summary["mean_excess"] == pytest.approx(printed_db, abs=0.1)


def test_the_map_equals_a_sum_over_vectors(default):
    def vector(latitude, longitude):
        lat, lon = np.radians(latitude), np.radians(longitude)
        return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]).T

    rows, columns = np.nonzero(population.people())
    up, people = vector(rows / 2 - 89.75, columns / 2 - 179.75), population.people()[rows, columns]
    cells = default.tables["map"].set_index(["latitude_deg", "longitude_deg"])
    for place in [(50, 10), (-20, -179), (31, 121)]:
        offset_m = 6628e3 * vector(*place) - 6378e3 * up
        seen = (offset_m * up).sum(axis=1) > 0
        gain = (299_792_458 / 2057e6 / 4 / np.pi) ** 2 / (offset_m**2).sum(axis=1)
        level = 10 * np.log10((people * gain)[seen].sum() * 0.004 / 111e6) - 3
        assert cells.loc[place].tolist() == pytest.approx([people[seen].sum() / 1e6, level + 212], abs=1e-6)
    assert np.isnan(cells.loc[(-50, -120), "excess_db"])


@pytest.mark.parametrize("inclination_deg", [0, 29, 98])
def test_the_share_of_time_equals_that_along_a_ground_track(inclination_deg):
    result = STUDY.run(unit="indoor", inclination_deg=inclination_deg)
    excess_db = result.tables["map"]["excess_db"].fillna(-999).to_numpy().reshape(181, 360)
    latitude, longitude = ground_track_deg(250, inclination_deg, np.arange(400_000) * 61.0)
    along = excess_db[np.round(latitude + 90).astype(int), np.round(longitude + 180).astype(int) % 360]
    assert result.summary["time_exceeded"] == pytest.approx(100 * (along > 0).mean(), abs=0.3)
    assert result.summary["excess_at_limit"] == pytest.approx(np.percentile(along, 99.9), abs=0.1)
    assert result.summary["max_excess"] == pytest.approx(along.max(), abs=0.1)


def test_the_power_reduction_just_meets_the_criterion(default):
    loss_db = 3 + default.summary["power_reduction"]
    assert STUDY.run(loss_db=loss_db + 0.01).verdict.status == "pass"
    assert STUDY.run(loss_db=loss_db - 0.01).verdict.status == "fail"


def test_the_people_in_view_stand_beside_the_print(default):
    people = default.tables["people"]
    assert people["printed_millions"].tolist() == [600, 800, 4000]
    assert people["estimate_millions"].tolist() == pytest.approx([600, 800, 4000], rel=0.3)
    assert (people["most_anywhere_millions"] > people["estimate_millions"]).all()


def test_it_warns_where_its_model_fails(default):
    assert not default.notices
    assert "sparse" in STUDY.run(subscribers_percent=0.001).notices[0].text
    assert "geosynchronous" in STUDY.run(altitude_km=35786).notices[0].text


def test_the_stated_power_reduction_is_enough():
    level_db = STUDY.run().summary["power_reduction"]
    barely = STUDY.run(eirp_w=10 ** ((0.02 - level_db) / 10))
    assert (barely.verdict.status, barely.summary["power_reduction"]) == ("fail", pytest.approx(0.02))


@pytest.mark.parametrize(("altitude_km", "place"), [(250, (30, 110)), (700, (-5, 25)), (20_000, (40, 80))])
@pytest.mark.slow
def test_the_relay_hears_the_plain_sum_through_its_beam(altitude_km, place):
    at = {"latitude_deg": place[0], "longitude_deg": place[1]}
    result = STUDY.run(criterion="2.2", relay_longitude_deg=90, altitude_km=altitude_km, **at)
    rows, columns = np.nonzero(population.people())
    homes, relay = 6378 * plain_link.zenith(rows / 2 - 89.75, columns / 2 - 179.75), 42164 * plain_link.zenith(0, 90)
    off_axis_deg = plain_link.between_deg((6378 + altitude_km) * plain_link.zenith(*place) - relay, homes - relay)
    loss_db = 32.44778 + 20 * np.log10(2245 * np.linalg.norm(homes - relay, axis=1))
    each = (
        population.people()[rows, columns]
        * plain_link.clear(homes, relay)
        * 10 ** ((s672_dbi(off_axis_deg, 34) - loss_db) / 10)
    )
    assert result.summary["point_excess"] == pytest.approx(
        10 * np.log10(each.sum() * 0.004 / 111e6) - 3 + 214, abs=0.25
    )


def test_among_uniform_people_a_station_hears_the_ring_of_table_3():
    """Annex 1 prints −170.9 dB(W/Hz) for its mobiles from 1 to 10 km. Overhead, the dish turns its back on them all."""
    overhead = {"latitude_deg": 48, "longitude_deg": 11}
    result = STUDY.run(criterion="2.1", population="uniform", people_per_km2=140, **overhead)
    assert result.summary["point_excess"] == pytest.approx(-170.9 + appendix8_dbi(90, 45) + 216, abs=0.1)
    # All of it is too much, so the time above the criterion is that above 5°, which the track shows.
    spacecraft = 6628 * plain_link.zenith(*ground_track_deg(250, 98, np.arange(200_000) * 61.0))
    station = 6378 * plain_link.zenith(48, 11)
    tracked = plain_link.between_deg(station, spacecraft - station) <= 85
    assert result.summary["time_exceeded"] == pytest.approx(100 * tracked.mean(), rel=0.05)


def test_a_station_that_never_sees_the_spacecraft_hears_nothing():
    result = STUDY.run(criterion="2.1", inclination_deg=10)
    assert (result.summary["time_exceeded"], result.margin_db) == (0, math.inf)


def test_an_upper_criterion_refuses_a_frequency_of_the_lower_band():
    with pytest.raises(InputError, match=r"^frequency_mhz: .*2200-2290"):
        STUDY.run(criterion="2.2", frequency_mhz=2060)


@pytest.mark.parametrize("criterion", ["1.1", "2.2"])
@pytest.mark.slow
def test_an_element_set_gives_the_shares_of_its_circular_orbit(criterion):
    flown = STUDY.run(criterion=criterion, unit="indoor", elements=CREWED).summary
    circular = STUDY.run(criterion=criterion, unit="indoor", altitude_km=420, inclination_deg=51.6).summary
    assert flown["margin"] == pytest.approx(circular["margin"], abs=0.2)
    assert flown["time_exceeded"] == pytest.approx(circular["time_exceeded"], abs=1)
