"""The random routes, and the properties that the simulation must have."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

import sharing
from sharing.f1107.interference import aggregate
from sharing.f1107.routes import network
from sharing.f1107.routes.avoidance import clear_of_orbit, orbit_separation_deg
from sharing.f1107.routes.study import STUDY
from sharing.f1107.scenario import uploads
from sharing.geo.countries import countries
from sharing.geo.land import on_land
from sharing.model.errors import InputError
from sharing.model.inputs import example
from sharing.model.study import no_progress
from sharing.radio.antennas.dishes import f1245_dbi
from sharing.radio.sphere import distance_and_azimuth, wrap_deg
from tests.f1107 import plain

SINGLE = {"hops_min": 1, "hops_max": 1}
BINS = example(uploads.ELEVATIONS)


def box(south, north, west, east):
    return {"latitude_min_deg": south, "latitude_max_deg": north, "longitude_min_deg": west, "longitude_max_deg": east}


def tables(**inputs):
    return STUDY.compute(STUDY.inputs.parse({"routes": 400, **inputs}), no_progress).tables


@pytest.mark.parametrize("extra", [{}, {"country": "Chile", "avoidance_deg": 3, "both_directions": True}])
@pytest.mark.slow
def test_threads_and_pieces_change_nothing(extra, monkeypatch):
    inputs = STUDY.inputs.parse({"routes": 6000, "spacing_deg": 2, **extra})
    scene = inputs.sample(no_progress).scene
    monkeypatch.setattr(network, "PIECE_STATIONS", 9000)
    monkeypatch.setattr(aggregate, "_TASK_S", 0.005)
    receivers = network.generate(inputs.plan(), threads=3).receivers
    assert np.array_equal(receivers.azimuth_deg, scene.receivers.azimuth_deg)
    assert np.array_equal(scene.sums(threads=3)[0], scene.sums(threads=1)[0])


def test_routes_follow_appendix_1():
    found = tables(routes=3000, hops_min=2, hops_max=5, hop_min_km=20, hop_max_km=40, turn_deg=15, elevations=BINS)
    stations, routes = found["stations"], found["routes"].set_index("route")
    assert stations.groupby("route").size().equals(routes["hops"])
    assert stats.chisquare(routes["hops"].value_counts()[[2, 3, 4, 5]]).pvalue > 0.001
    here = [stations[f"{name}_deg"] for name in ("latitude", "longitude")]
    before = [
        column.groupby(stations["route"]).shift().fillna(stations["route"].map(routes[f"start_{column.name}"]))
        for column in here
    ]
    length_km, back_deg = distance_and_azimuth(*here, *before)
    turn_deg = wrap_deg(distance_and_azimuth(*before, *here)[1] - stations["route"].map(routes["trend_deg"]))
    assert np.abs(wrap_deg(back_deg - stations["azimuth_deg"])).max() < 1e-6
    assert (length_km.min(), length_km.max()) == pytest.approx((20, 40), abs=0.05)
    assert (turn_deg.min(), turn_deg.max()) == pytest.approx((-15, 15), abs=0.05)
    assert stats.kstest(length_km, "uniform", (20, 20)).pvalue > 0.001
    counts = stations["elevation_deg"].value_counts().sort_index()
    assert counts.index.tolist() == [-4, -2.25, -1, 0, 1, 2.25, 4]
    assert stats.chisquare(counts, np.array([2, 8, 20, 40, 20, 8, 2]) * len(stations) / 100).pvalue > 0.001


@pytest.mark.parametrize("equal_area", [False, True])
def test_single_receivers_are_uniform(equal_area):
    stations = tables(routes=5000, equal_area=equal_area, **SINGLE, **box(0, 90, 0, 40))["stations"]
    north = np.sin(np.radians(stations["latitude_deg"])) if equal_area else stations["latitude_deg"] / 90
    for share in (north, stations["longitude_deg"] / 40, stations["azimuth_deg"] / 360):
        assert stats.kstest(share, "uniform").pvalue > 0.001


def test_a_country_is_filled_evenly():
    stations, shape = tables(routes=8000, country="Canada", **SINGLE)["stations"], countries()["Canada"]
    expected = (shape & shapely.box(-180, 60, 0, 90)).area / shape.area
    assert (stations["latitude_deg"] > 60).mean() == pytest.approx(expected, abs=0.02)


def test_i_over_n_and_fdp_against_the_plain_loop():
    found = tables(both_directions=True, elevations=BINS, pfd_mask=plain.MASK, spacing_deg=5, **box(30, 40, 3, 13))
    stations = found["stations"]
    expected = plain.plain_sum_db(stations, 8 + np.arange(0, 360, 5), lambda angle, *_: f1245_dbi(angle, 40, 4))
    assert stations["i_over_n_db"].to_numpy() == pytest.approx(expected + plain.budget_db(4), abs=2e-4)
    ratio = 10 ** (stations["i_over_n_db"] / 10)
    worse = ratio.groupby([stations["route"], stations["direction"]]).mean().groupby("route").max()
    assert found["routes"]["fdp_percent"].to_numpy() == pytest.approx(100 * worse.to_numpy())


def test_the_return_uses_the_same_sites_the_other_way():
    found = tables(routes=40, both_directions=True, elevations=BINS)
    assert found["routes"]["trend_deg"].between(90, 270).all()
    for (_, rows), start in zip(found["stations"].groupby("route"), found["routes"]["start_latitude_deg"], strict=True):
        go, back = rows[rows["direction"] == "go"], rows[rows["direction"] == "return"][::-1]
        assert back["latitude_deg"].tolist() == [start, *go["latitude_deg"][:-1]]
        assert back["elevation_deg"].tolist() == (-go["elevation_deg"]).tolist()
        ends = (frame[name].to_numpy() for frame in (back, go) for name in ("latitude_deg", "longitude_deg"))
        assert distance_and_azimuth(*ends)[1] == pytest.approx(back["azimuth_deg"].to_numpy())


@pytest.mark.parametrize("seed", range(3))
def test_lowering_the_mask_lowers_every_i_over_n(seed):
    drop_db = np.random.default_rng(seed).uniform(0, 30)
    given, lowered = (
        tables(seed=seed, inclination_deg=seed, pfd_mask=[(x, y - by) for x, y in plain.MASK])["stations"]
        for by in (0, drop_db)
    )
    assert (given["i_over_n_db"] - lowered["i_over_n_db"]).to_numpy() == pytest.approx(drop_db, abs=1e-9)


@pytest.mark.parametrize(("seed", "shift_deg"), [(1, 37.3), (2, 171), (3, -190.5)])
def test_shifting_all_longitudes_changes_nothing(seed, shift_deg):
    for listed in ([], [-50, 3, 71.5]):
        first, moved = (
            tables(
                seed=seed,
                avoidance_deg=2,
                satellite_longitudes_deg=wrap_deg(np.array(listed) + by),
                **box(20, 30, *wrap_deg([by, 20 + by])),
            )["stations"]
            for by in (0, shift_deg)
        )
        assert moved["i_over_n_db"].to_numpy() == pytest.approx(first["i_over_n_db"].to_numpy(), abs=1e-6)


@pytest.mark.parametrize(
    "area",
    [box(-5, 5, 175, -175), box(-5, 5, 175, 185), box(84, 90, -180, 180), box(60, 62, 10, 14), box(-90, -85, 0, 90)],
)
def test_no_receiver_lies_outside_a_box(area):
    result = STUDY.run(routes=500, hops_max=6, both_directions=True, **area)
    stations, (south, north, west, east) = result.tables["stations"], area.values()
    assert stations["latitude_deg"].between(south, north).all()
    assert stations["longitude_deg"].between(-180, 180).all()
    assert ((stations["longitude_deg"] - west) % 360 <= ((east - west) % 360 or 360)).all()
    assert result.summary["routes_restarted"] == (result.tables["routes"]["restarts"] > 0).sum() > 0


@pytest.mark.parametrize("country", ["Fiji", "Russia", "South Africa", "Switzerland"])
def test_no_receiver_lies_outside_a_country(country):
    stations = tables(country=country, hops_max=4, both_directions=True)["stations"]
    assert shapely.contains_xy(countries()[country], stations["longitude_deg"], stations["latitude_deg"]).all()


def test_stations_can_be_kept_on_land():
    area = box(38, 46, 8, 20) | {"routes": 200, "hops_max": 3, "both_directions": True}
    free, kept = (tables(on_land=choice, **area) for choice in (False, True))
    assert on_land(free["stations"]["latitude_deg"], free["stations"]["longitude_deg"]).mean() < 0.7
    assert on_land(kept["stations"]["latitude_deg"], kept["stations"]["longitude_deg"]).all()
    assert kept["stations"]["latitude_deg"].between(38, 46).all()
    assert kept["satellites"].equals(free["satellites"])


@pytest.mark.parametrize("extra", [SINGLE | {"routes": 1500}, {"routes": 120}])
def test_no_receiver_points_within_the_avoidance_angle(extra):
    stations = tables(avoidance_deg=6, both_directions=True, elevations=BINS, **box(-85, 85, 0, 40), **extra)[
        "stations"
    ]
    assert 6 <= plain.orbit_separation_deg(stations, 0.2).min() < 6.5


@pytest.mark.slow
def test_orbit_separation_against_a_search():
    rows = np.random.default_rng(5).uniform((-85, 0, -90), (85, 360, 90), (1200, 3))
    rows[400:, 2] /= 15
    searched = plain.orbit_separation_deg(
        pd.DataFrame(rows, columns=["latitude_deg", "azimuth_deg", "elevation_deg"]), 0.05
    )
    ours = orbit_separation_deg(*rows.T)
    assert (ours <= searched + 1e-6).all()
    assert ours == pytest.approx(searched, abs=0.06)
    for angle_deg in (0.5, 5, 60):
        assert np.array_equal(clear_of_orbit(*rows.T, angle_deg), ours >= angle_deg)


def test_avoidance_moves_only_the_routes_that_it_touches():
    free, avoiding = (tables(avoidance_deg=angle)["routes"] for angle in (0, 1))
    assert 0.7 < np.isclose(free["fdp_percent"], avoiding["fdp_percent"], rtol=1e-9).mean() < 1
    assert free["hops"].equals(avoiding["hops"])


def test_three_kinds_of_constellation():
    even = tables(spacing_deg=90, **box(0, 10, 170, -150))["satellites"]["longitude_deg"]
    assert even.tolist() == [-170, -80, 10, 100]
    assert tables(satellite_longitudes_deg="350,13")["satellites"]["longitude_deg"].tolist() == [-10, 13]
    drawn = tables(constellation="random", satellites=500, arc_west_deg=160, arc_east_deg=-170)["satellites"]
    assert stats.kstest(drawn["longitude_deg"] % 360, "uniform", (160, 30)).pvalue > 0.001


def test_hubs_and_subscribers_are_single_receivers_that_cannot_avoid_the_orbit():
    found = tables(pattern="f1336-subscriber", gain_dbi=15, avoidance_deg=30)
    assert len(found["stations"]) == 400
    assert plain.orbit_separation_deg(found["stations"], 1).min() < 2


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (box(45, 45.05, 0, 0.05), "hops_max: the test area is too small"),
        (box(45, 45, 0, 10) | {"routes": 1}, "hops_max: the test area is too small"),
        (box(30, 35, -50, -40) | {"on_land": True}, "on_land: the box holds no land"),
        ({"country": "Monaco", "routes": 700_000}, "hops_max: the test area is too small"),
        (
            box(-5, 5, 0, 40) | {"avoidance_deg": 90, "both_directions": True},
            "avoidance_deg: receivers here can hardly",
        ),
        (box(0, 0, 0, 40) | SINGLE | {"avoidance_deg": 90}, "avoidance_deg: receivers here can hardly"),
    ],
)
@pytest.mark.slow
def test_impossible_plans_are_refused_with_their_cause(inputs, message):
    with pytest.raises(InputError, match=message):
        STUDY.run(**inputs)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"routes": 1_000_000}, "routes: .* the limit is 5,000,000"),
        ({"routes": 500_000, "spacing_deg": 0.1}, "routes: .* pairs"),
        ({"routes": 900_000, "sweep": "seed", "sweep_values": range(100)}, "sweep_values: .* limit"),
        ({"satellite_longitudes_deg": [0] * 3601}, "satellite_longitudes_deg: .* 3600"),
        ({"spacing_deg": 7}, "spacing_deg: 7° does not divide 360°"),
        ({"hops_min": 5, "hops_max": 4}, "hops_max: 4 is below hops_min"),
        ({"latitude_min_deg": 60}, "latitude_max_deg: 55 is below"),
        ({"diversity": "switched"}, "diversity: .* no formula"),
        ({"gases": "sf1395"}, "gases: SF.1395 has no fit at 4 GHz"),
        ({"pattern": "f1336-omni"}, "gain_dbi: .* from 0 to 20 dBi"),
        ({"pattern": "f699", "gain_dbi": 12}, "gain_dbi: .* at least 14.1"),
        ({"diameter_m": 0.3}, "gain_dbi: .* at most 22.0 dBi"),
        ({"pattern_table": "0:30,90:0"}, "pattern_table: .* 0° to 180°"),
        ({"elevations": BINS.frame[1:]}, "elevations: row 1, .* symmetric"),
        ({"rain": example(uploads.RAIN).frame[1:]}, "rain: .* every pair"),
        ({"sweep": "downtilt_deg"}, "sweep: .* no effect"),
    ],
)
def test_refused_before_any_work(inputs, message):
    with pytest.raises(InputError, match=message):
        sharing.run(STUDY.name, **inputs)
