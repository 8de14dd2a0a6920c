"""`inclined=track` against a dense search, which can itself only fall short of the true worst point."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from sharing.f1107.stations.study import STUDY
from sharing.model.study import no_progress
from sharing.radio.antennas import dishes, multipoint
from sharing.radio.slant_gases import gas_loss
from sharing.radio.units import to_db
from tests.f1107 import plain
from tests.f1107.interference.test_sum import COLUMNS, average, bent

SINGAPORE = pd.DataFrame([(1.3, 103.8, 85, 0)], columns=COLUMNS)


def aimed(inclination_deg, count=60):
    """Receivers of which most point near the track of a low satellite at 0° E."""
    rng = np.random.default_rng(inclination_deg)
    rows = rng.uniform((-85, 0, 0, -2), (85, 90, 360, 6), (count, 4))
    rows[15:, :2] = rng.uniform((-70, 55), (70, 85), (count - 15, 2))
    aim = np.transpose(plain.look_angles_deg(plain.local_axes(*rows[15:, :2].T), 0))
    rows[15:, 2:] = aim + rng.normal(0, inclination_deg / 2, aim.shape)
    rows[:, 2], rows[:, 3] = rows[:, 2] % 360, np.maximum(rows[:, 3], -1)
    return pd.DataFrame(rows, columns=COLUMNS)


def assert_found(stations, satellites, inputs, gain, steps=5400, **options):
    listed = pd.DataFrame(satellites, columns=["longitude_deg", "inclination_deg"])
    inputs = {"stations": stations, "satellite_list": listed, "pfd_mask": plain.MASK, "inclined": "track", **inputs}
    sample = STUDY.inputs.parse(inputs).sample(no_progress)
    dense = plain.track_sum_db(stations, satellites, gain, inputs["pfd_mask"], steps, **options)
    rows, budget_db = np.arange(len(stations)), plain.budget_db(inputs.get("frequency_ghz", 4))
    one_by_one_db = to_db(np.sum([sample.entries(rows).power, sample.powers(rows)], axis=2))
    for found_db in (sample.i_over_n_db - budget_db, *one_by_one_db):
        # From 0.1 dB below the search to 0.14 dB above it: its own steps miss that much where the horizon cuts a beam.
        np.testing.assert_allclose(found_db, dense + 0.02, rtol=0, atol=0.12)


@pytest.mark.parametrize(("inclination_deg", "gain_dbi"), [(1, 50), (5, 40), (15, 45), (20, 30)])
def test_one_satellite(inclination_deg, gain_dbi):
    def gain(angle, *_):
        return dishes.f1245_dbi(angle, gain_dbi, 4)

    assert_found(aimed(inclination_deg), [(0, inclination_deg)], {"gain_dbi": gain_dbi}, gain)


def test_a_track_that_sets_nearer_to_the_beam_between_two_steps():
    stations = pd.DataFrame([(67.19, 73.46, 240.42, -1)], columns=COLUMNS)
    assert_found(stations, [(0, 20)], {"gain_dbi": 30}, lambda angle, *_: dishes.f1245_dbi(angle, 30, 4))


def test_a_track_that_grazes_the_main_lobe():
    stations = pd.DataFrame(
        [(-41.35, 72.96, azimuth, 0.92) for azimuth in np.arange(270.9, 271.7, 0.04)], columns=COLUMNS
    )
    assert_found(stations, [(0, 10)], {"gain_dbi": 25}, lambda angle, *_: dishes.f1245_dbi(angle, 25, 4))


def test_many_satellites_with_their_own_inclinations():
    satellites = [(longitude, longitude % 7) for longitude in range(-60, 170, 10)]
    assert_found(aimed(4, 24), satellites, {}, average, steps=1080)


def test_rippled_side_lobes():
    assert_found(aimed(3), [(0, 3)], {"pattern": "f1245-annex1"}, lambda a, *_: dishes.f1245_annex1_dbi(a, 40, 4))


def test_own_gains_with_refraction_and_gases():
    stations, gains = aimed(6), np.linspace(25, 48, 60)
    latitude, losses = stations["latitude_deg"].abs().to_numpy(), [gas_loss("p676", 4, zone, 1) for zone in range(3)]

    def loss(arrival, _):
        return np.select([latitude < 22.5, latitude < 45, True], [one(arrival) for one in losses])

    def gain(angle, *_):
        return dishes.f1245_dbi(angle, gains, 4)

    inputs = {"refraction": "p834", "gases": "p676", "height_km": 1}
    assert_found(stations.assign(gain_dbi=gains), [(0, 6)], inputs, gain, loss=loss, **bent("p834", 1))


def test_a_hub_under_a_mask_that_dips():
    stations = aimed(8)

    def gain(_angle, _aside, arrival):
        return multipoint.omni_dbi(arrival - stations["elevation_deg"].to_numpy(), 13, 0, True)

    inputs = {"pattern": "f1336-omni", "gain_dbi": 13, "pfd_mask": ((0, -125), (8, -120), (10, -135), (40, -118))}
    assert_found(stations, [(0, 8)], inputs, gain)


def test_narrow_tilted_hubs_with_their_own_gains():
    stations, gains = aimed(2, 30), np.linspace(8, 18, 30)

    def gain(_angle, _aside, arrival):
        tilted = multipoint.electrical_tilt_deg(arrival - stations["elevation_deg"].to_numpy(), 1)
        return multipoint.omni_dbi(tilted, gains, 0, True)

    assert_found(stations.assign(gain_dbi=gains), [(0, 2)], {"pattern": "f1336-omni", "downtilt_deg": 1}, gain)


def test_a_row_of_tracks_that_all_peak_on_the_masks_knee():
    stations = pd.DataFrame([(48.68, 11.83, 153.43, 0), (48.4, 8.28, 185.77, 0)], columns=COLUMNS)
    assert_found(stations, [(longitude, 15) for longitude in range(-90, 112, 2)], {}, average, steps=2000)


def test_a_track_that_enters_the_main_lobe_as_it_sets():
    stations = pd.DataFrame([(39.9521018, 0.60521274, 89.78768241, 0)], columns=COLUMNS)
    assert_found(stations, [(86, 15)], {}, average, steps=100_000)


def test_the_lesser_of_two_branches_enters_the_main_lobe():
    stations = pd.DataFrame([(37.69, 2.56, azimuth, 0) for azimuth in np.arange(263.8, 264, 0.02)], columns=COLUMNS)
    assert_found(stations, [(-78, 5), (-76, 5)], {}, average, steps=20_000)


def test_a_peak_on_the_masks_knee_between_two_level_steps():
    stations = pd.DataFrame([(-60.39, 7.056, 321.627, 0), (58.337, 17.774, 144.714, 4)], columns=COLUMNS)
    assert_found(stations, [(10, 15)], {}, average)


def test_satellites_that_stand_together_are_not_all_missed_alike():
    assert_found(aimed(15, 120)[15:55], [(0.1 * n, 15) for n in range(40)], {}, average, steps=7200)


def test_a_steep_mask():
    inputs = {"pfd_mask": ((0, -130), (5, -130), (7, -118), (20, -115), (90, -110))}
    longitudes = np.linspace(73.5, 76.5, 40)
    stations = pd.DataFrame([(2, longitude, 90, 0) for longitude in longitudes], columns=COLUMNS)
    assert_found(stations, [(0, 20)], inputs, average)


def test_ripples_of_many_gains_and_satellites():
    stations, gains = aimed(9, 30), np.linspace(30, 46, 30).round(1)
    satellites = [(longitude, 9 - longitude % 4) for longitude in range(-40, 150, 7)]

    def gain(angle, *_):
        return dishes.f1245_annex1_dbi(angle, gains, 4)

    assert_found(stations.assign(gain_dbi=gains), satellites, {"pattern": "f1245-annex1"}, gain, steps=4000)


def test_a_pattern_with_a_spillover_and_a_back_lobe():
    points = ((0, 40), (1.6, 28), (5, 15), (20, 0), (70, -10), (85, -4), (90, -4), (100, -25), (170, -25), (180, -12))
    stations = aimed(12, 40)
    stations.loc[::2, "azimuth_deg"] = (stations["azimuth_deg"] + 180) % 360
    satellites, inputs = [(0.2 * n, 12) for n in range(15)], {"pattern": "table", "pattern_table": points}
    assert_found(stations, satellites, inputs, lambda angle, *_: np.interp(angle, *np.transpose(points)))


@pytest.mark.parametrize("is_hub", [False, True])
def test_rain(is_hub):
    """The fade is (8 − θ/10) (1 − φ/200) dB, which a grid of its four corners gives exactly."""
    stations, satellites = aimed(7, 30), [(longitude, 7) for longitude in range(-30, 150, 9)]
    rain = pd.DataFrame(
        [(0, 0, 8), (0, 180, 0.8), (80, 0, 0), (80, 180, 0)], columns=["arrival_deg", "off_axis_deg", "fade_db"]
    )

    def angle(off_axis, arrival):
        return np.abs(arrival - stations["elevation_deg"].to_numpy()) if is_hub else off_axis

    def gain(off_axis, _aside, arrival):
        return multipoint.omni_dbi(angle(off_axis, arrival), 10, 0, True) if is_hub else average(off_axis)

    def loss(arrival, off_axis):
        return (8 - np.clip(arrival, 0, 80) / 10) * (1 - angle(off_axis, arrival) / 200)

    inputs = {"rain": rain} | ({"pattern": "f1336-omni", "gain_dbi": 10} if is_hub else {})
    assert_found(stations, satellites, inputs, gain, steps=2700, loss=loss)


@pytest.mark.parametrize("satellites", [[(0, 15)], [(longitude, 5.5) for longitude in (0, 9, 14, 45, 50, 57, -53)]])
def test_a_narrow_sector(satellites):
    """The last station has a track overhead, which passes behind it for a moment."""
    stations = pd.concat(
        [aimed(15, 40), pd.DataFrame([(3.518, -0.073, 270.59, 0)], columns=COLUMNS)], ignore_index=True
    )

    def gain(_angle, aside, arrival):
        tilted = multipoint.mechanical_tilt_deg(aside, arrival, -stations["elevation_deg"].to_numpy())
        return multipoint.sector_below_6_ghz_dbi(*tilted, 21, 90, multipoint.sector_beamwidth_deg(21, 90), True)

    inputs = {"pattern": "f1336-sector", "gain_dbi": 21, "sector_width_deg": 90, "sector_azimuth": True}
    assert_found(stations, satellites, inputs, gain)


def test_a_wide_beam():
    inputs = {"pattern": "f1336-subscriber", "gain_dbi": 15}
    assert_found(aimed(10, 30), [(0, 10)], inputs, lambda angle, *_: multipoint.subscriber_dbi(angle, 15))


def station(*row):
    return pd.DataFrame([row], columns=COLUMNS)


def test_a_step_of_the_mask_on_the_main_lobes_flank():
    inputs = {"pfd_mask": ((0, -130), (5, -130), (5.01, -118), (90, -118))}
    assert_found(station(-33.1481, 72.0739, 283.2033, 4.103), [(0, 15)], inputs, average, steps=200_000)


def test_a_track_that_enters_the_main_lobe_by_a_hair():
    assert_found(station(-34.99499, 66.70464, 281.14059, 10), [(0, 5)], {}, average, steps=200_000)


def test_a_hubs_main_lobe_that_holds_only_the_tip_of_a_track():
    """The average pattern drops by 3 dB at its beamwidth, 10.76°."""
    stations = pd.DataFrame([(30, longitude, 0, 0) for longitude in np.arange(56.4, 56.6, 0.002)], columns=COLUMNS)
    inputs = {"pattern": "f1336-omni", "gain_dbi": 10}
    assert_found(stations, [(0, 15)], inputs, lambda _a, _b, arrival: multipoint.omni_dbi(arrival, 10, 0, True))


def test_a_second_peak_at_the_horizon_where_the_gases_level_off():
    loss, inputs = gas_loss("sf1395", 19, 2, 1), {"gases": "sf1395", "frequency_ghz": 19}
    assert_found(
        station(67.4211, 62.734, 238.2954, -1),
        [(0, 14)],
        inputs | {"refraction": "p834", "height_km": 1},
        lambda angle, *_: dishes.f1245_dbi(angle, 40, 19),
        steps=200_000,
        loss=lambda arrival, _: loss(arrival),
        **bent("p834", 1),
    )


@pytest.mark.parametrize("satellites", [[(0, 12)], [(0.1 * n, 15) for n in range(12)]])
def test_an_envelope_that_falls_in_steps(satellites):
    stairs = ((5, 25, 17), (10, 17, 10), (15, 10, 5), (30, 5, -2), (60, -2, -12), (95, -12, -27))
    risers = [point for angle, high, low in stairs for point in ((angle, high), (angle + 0.01, low))]
    points = ((0, 43), (0.5, 40), (1, 31), (1.5, 25), *risers, (180, -27))
    stations = pd.concat([aimed(12, 30), station(78.4879, 59.2523, 227.0975, -1)], ignore_index=True)
    inputs = {"pattern": "table", "pattern_table": points}
    assert_found(stations, satellites, inputs, lambda a, *_: np.interp(a, *np.transpose(points)), steps=20_000)


def test_rippled_lobes_under_a_steep_mask_for_a_row_of_satellites():
    mask = ((0, -141.04), (12, -119.07), (13, -118.75), (32, -120.86), (90, -122.19))
    inputs = {"pattern": "f1245-annex1", "gain_dbi": 35.8, "pfd_mask": mask}
    stations, satellites = station(83.5726, 56.3102, 302.3633, 4.0409), [(5 * n, 15) for n in range(24)]
    assert_found(stations, satellites, inputs, lambda angle, *_: dishes.f1245_annex1_dbi(angle, 35.8, 4))


def test_a_sector_under_a_mask_that_is_high_at_the_horizon():
    stations = pd.DataFrame([(-72.08, -53.04, azimuth, 1.5) for azimuth in range(100, 160)], columns=COLUMNS)

    def gain(_angle, aside, arrival):
        aside, up = multipoint.mechanical_tilt_deg(aside, arrival, -1.5)
        height = multipoint.sector_beamwidth_deg(14, 90)
        return multipoint.sector_above_6_ghz_dbi(aside, multipoint.electrical_tilt_deg(up, 2), 14, 90, height, False)

    inputs = {"pattern": "f1336-sector", "gain_dbi": 14, "sector_width_deg": 90, "sector_azimuth": True}
    inputs |= {"frequency_ghz": 26, "hub_lobes": "peak", "downtilt_deg": 2}
    inputs["pfd_mask"] = ((0, -123.8), (2, -127.7), (13, -119.4), (23, -119), (34, -119.7), (90, -113))
    assert_found(stations, [(0, 15), (20, 15), (40, 15)], inputs, gain, steps=40_000)


def test_note_7s_gain_jumps_up_at_the_beams_edge():
    inputs = {"pattern": "f1245-note7", "gain_dbi": 58}
    stations = station(-20.7999, 77.0401, 274.5051, 3.5624)
    assert_found(stations, [(0, 0.2)], inputs, lambda angle, *_: dishes.f1245_note7_dbi(angle, 58, 4))


def test_a_narrow_beam_on_a_satellite_that_hardly_moves():
    stations = station(11.9791, 75.8846, 266.9435, 5.5939)
    assert_found(stations, [(0, 0.01)], {"gain_dbi": 55}, lambda angle, *_: dishes.f1245_dbi(angle, 55, 4))


def test_a_track_that_rises_a_second_time_for_a_moment():
    stations = pd.DataFrame([(3, longitude, 279, 0) for longitude in np.arange(81, 82, 0.004)], columns=COLUMNS)
    stations = pd.concat([stations, stations.assign(azimuth_deg=258)], ignore_index=True)
    inputs = {"pattern": "f1336-subscriber", "gain_dbi": 20}
    assert_found(stations, [(0, 15)], inputs, lambda angle, *_: multipoint.subscriber_dbi(angle, 20), steps=10_000)


def test_the_sources_keep_each_satellites_offset_and_mask():
    """Beside an uninclined satellite, two share a track: one is 10 dB down, and the other's own mask 3 dB up."""
    columns = {"longitude_deg": [0, 0, 0, 20], "inclination_deg": [9, 9, 9, 0], "offset_db": [0, -10, 0, 0]}
    listed = pd.DataFrame(columns | {"pfd_mask": ["", "", "5:-125;25:-115", ""]})
    inputs = {
        "stations": station(40, 30, 100, 0),
        "satellite_list": listed,
        "pfd_mask": plain.MASK,
        "inclined": "track",
    }
    found_db = to_db(STUDY.inputs.parse(inputs).sample(no_progress).powers(np.arange(1))[0])
    inclined_db, still_db = (plain.track_sum_db(inputs["stations"], [one], average)[0] for one in ((0, 9), (20, 0)))
    np.testing.assert_allclose(found_db, [inclined_db, inclined_db - 10, inclined_db + 3, still_db], atol=0.05)


def test_three_positions_miss_a_beam_that_the_track_crosses():
    """Worked out independently of this code: −11.2 dB at three positions, and +3.5 dB along the track."""
    case = {"stations": SINGAPORE, "gain_dbi": 45, "satellite_longitudes_deg": [-176], "inclination_deg": 5}
    three = STUDY.run(**case, accept="receivers,frequency")
    assert three.summary["highest_i_over_n"] == pytest.approx(-11.2, abs=0.05)
    assert three.verdict.status == "info"
    track = STUDY.run(**case | three.actions[0].changes)
    assert (track.verdict.status, track.summary["highest_i_over_n"]) == ("fail", pytest.approx(3.5, abs=0.05))
    assert track.tables["stations"]["arrival_deg"][0] == pytest.approx(
        track.tables["causes"]["arrival_deg"][0], abs=0.1
    )


@pytest.mark.slow
@pytest.mark.parametrize("model", ["none", "p834", "most"])
def test_rows_that_differ_in_frequency_and_height(model):
    """Each row has its own gases and horizon, and the first satellite is not inclined."""
    stations = aimed(9, 24).assign(frequency_ghz=[11.2, 19, 38] * 8, ground_m=np.linspace(0, 2800, 24))
    satellites = [(20, 0), (0, 9), (-7, 2)]
    listed = pd.DataFrame(satellites, columns=["longitude_deg", "inclination_deg"])
    inputs = {"satellite_list": listed, "pfd_mask": plain.MASK, "gases": "sf1395", "refraction": model}
    sample = STUDY.inputs.parse({"stations": stations, "inclined": "track", **inputs}).sample(no_progress)
    every = np.arange(24)
    one_by_one_db = to_db(np.sum([sample.entries(every).power, sample.powers(every)], axis=2))
    for at, row in enumerate(stations.itertuples()):
        height_km, zone = row.ground_m / 1000, int(np.digitize(abs(row.latitude_deg), (22.5, 45)))
        gas = gas_loss("sf1395", row.frequency_ghz, zone, height_km)
        dense_db = plain.track_sum_db(
            stations[at : at + 1],
            satellites,
            lambda angle, *_: dishes.f1245_dbi(angle, 40, 19),
            steps=40_000,
            loss=lambda arrival, _, gas=gas: gas(arrival),
            **bent(model, height_km),
        )[0]
        found_db = [sample.i_over_n_db[at] - plain.budget_db(row.frequency_ghz), *one_by_one_db[:, at]]
        np.testing.assert_allclose(found_db, dense_db, rtol=0, atol=0.05)


def test_uneven_lobes_that_lie_closer_than_a_scans_steps():
    angles_deg = np.arange(361) / 2
    gains_dbi = average(angles_deg) + (angles_deg > 2) * np.random.default_rng(3).normal(0, 2.5, 361)
    inputs = {"pattern": "table", "pattern_table": np.c_[angles_deg, gains_dbi].tolist()}
    stations = aimed(15, 24)
    stations.loc[::2, "azimuth_deg"] = (stations["azimuth_deg"] + 130) % 360
    satellites = [(longitude, 15 - longitude % 13) for longitude in range(-30, 150, 9)]
    assert_found(stations, satellites, inputs, lambda angle, *_: np.interp(angle, angles_deg, gains_dbi), steps=4000)


def test_a_polar_receiver_that_sees_only_the_tops_of_tracks_through_gases():
    loss, satellites = gas_loss("p676", 21.4, 2, 0), [(5 * n, 15) for n in range(24)]
    assert_found(
        station(83.1057, -62.6242, 356.1229, -1),
        satellites,
        {"pattern": "f1245-annex1", "gain_dbi": 47, "gases": "p676", "frequency_ghz": 21.4},
        lambda angle, *_: dishes.f1245_annex1_dbi(angle, 47, 21.4),
        steps=20_000,
        loss=lambda arrival, _: loss(arrival),
    )


def test_a_track_that_barely_moves_past_a_crest():
    """Its steps are far shorter than a cell of the pattern's table."""
    stations = pd.DataFrame([(18.895, 79.934, azimuth, 2.25) for azimuth in np.arange(265, 269, 0.01)], columns=COLUMNS)
    inputs = {"pattern": "f1245-annex1", "gain_dbi": 36}
    assert_found(stations, [(10, 0.24)], inputs, lambda a, *_: dishes.f1245_annex1_dbi(a, 36, 4), steps=720)


def test_the_causes_are_the_strongest_satellites_with_their_shares():
    stations, satellites = station(48.68, 11.83, 153.43, 0), [(longitude, 12) for longitude in range(-60, 90, 10)]
    listed = pd.DataFrame(satellites, columns=["longitude_deg", "inclination_deg"])
    causes = STUDY.run(stations=stations, satellite_list=listed, pfd_mask=plain.MASK, inclined="track").tables["causes"]
    each_db = np.concatenate([plain.track_sum_db(stations, [one], average) for one in satellites])
    strongest = np.argsort(-each_db)[:5]
    assert causes["satellite_longitude_deg"].tolist() == listed["longitude_deg"][strongest].tolist()
    np.testing.assert_allclose(causes["i_over_n_db"], each_db[strongest] + plain.budget_db(4), atol=0.06)


def assert_found_with_table(stations, inclination_deg, points, steps=100_000):
    inputs = {"pattern": "table", "pattern_table": points}
    assert_found(stations, [(0, inclination_deg)], inputs, lambda a, *_: np.interp(a, *np.transpose(points)), steps)


def staircase(*stairs):
    """From each stair's first angle and gain, with risers 0.02° wide."""
    ends = [(angle_deg - 0.02, gain_dbi) for (_, gain_dbi), (angle_deg, _) in pairwise(stairs)]
    return sorted([*stairs, *ends, (180, stairs[-1][1])])


def test_a_lobe_far_narrower_than_a_step():
    points = staircase((0, 43), (1, 37), (2.2, 13), (4.2, 22), (4.3, 11), (6.6, 18), (19.7, 0))
    stations = pd.DataFrame([(32.03, 52.18, azimuth, 21) for azimuth in np.arange(238, 239, 0.1)], columns=COLUMNS)
    assert_found_with_table(stations, 15, points, 50_000)


def test_a_track_that_turns_just_outside_a_cliff():
    stairs = (0, 41), (0.4, 32), (2, 27), (2.3, 22), (3.4, 23), (3.7, 13), (6.5, 18), (7.5, 14), (7.6, 8), (14.2, 4)
    points = staircase(*stairs, (14.6, 2), (17, 5), (18, -3), (25, 0), (26, -8), (40, -10), (60, -15))
    assert_found_with_table(station(-58.87017, 59.97183, 291.40205, 13.65614), 5, points)


def test_the_power_rises_again_toward_the_horizon_beyond_a_patterns_corner():
    points = ((0, 40), (0.8, 37), (1.6, 28), (5, 15), (20, 0), (50, -10), (100, -25), (180, -25))
    loss, inputs = gas_loss("p676", 4, 2, 0), {"pattern": "table", "pattern_table": points, "gases": "p676"}
    assert_found(
        station(-63.05169, 67.73148, 295.55102, -1),
        [(0, 15)],
        inputs,
        lambda angle, *_: np.interp(angle, *np.transpose(points)),
        steps=100_000,
        loss=lambda arrival, _: loss(arrival),
    )


@pytest.mark.slow
def test_a_spike_in_the_mask():
    mask = ((0, -135), (14, -135), (14.3, -120), (14.6, -135), (90, -125))
    inputs = {"pattern": "f699", "gain_dbi": 32.6, "pfd_mask": mask}
    assert_found(aimed(15, 30), [(0, 15)], inputs, lambda angle, *_: dishes.f699_dbi(angle, 32.6, 4), steps=100_000)


def test_a_track_that_turns_on_the_flank_of_a_narrow_ripple():
    stations = pd.DataFrame(
        [(-33.221, 56.446, azimuth, 18.512) for azimuth in np.arange(291.8, 292, 0.001)], columns=COLUMNS
    )
    mask = ((0, -135.8), (6, -125.7), (8, -127), (12, -124.1), (16, -121.8), (90, -119.5))
    inputs = {"pattern": "f1245-annex1", "gain_dbi": 49.356, "pfd_mask": mask}
    assert_found(stations, [(0, 0.342)], inputs, lambda a, *_: dishes.f1245_annex1_dbi(a, 49.356, 4), steps=720)


def test_the_tip_of_a_spike_for_a_satellite_behind_the_dish():
    inputs = {"pfd_mask": ((0, -135), (3.47, -135), (3.52, -120), (3.57, -135), (90, -125))}
    sample = STUDY.inputs.parse(
        {"stations": station(45, 70, 80, 0), "satellite_longitudes_deg": [0], "inclination_deg": 9, "inclined": "track"}
        | inputs
    ).sample(no_progress)
    assert sample.i_over_n_db[0] == pytest.approx(-120 + average(np.array(180)) + plain.budget_db(4), abs=0.01)


def test_ripples_behind_the_dish_under_the_masks_level_top():
    """Most of these tracks cross a crest above 25°; some pass along a trough, or stay lower."""
    stations = pd.DataFrame([(45 - n, 0, 9 * n, 0) for n in range(40)], columns=COLUMNS)
    gains, inputs = np.linspace(28, 46, 40).round(1), {"pattern": "f1245-annex1"}
    for satellite in ((10, 15), (55, 6), (-30, 1)):
        assert_found(
            stations.assign(gain_dbi=gains), [satellite], inputs, lambda a, *_: dishes.f1245_annex1_dbi(a, gains, 4)
        )


@pytest.mark.slow
def test_the_sources_over_many_receivers():
    angles_deg = np.arange(361) / 2
    gains_dbi = average(angles_deg) + (angles_deg > 2) * np.random.default_rng(3).normal(0, 2.5, 361)
    rows = np.random.default_rng(4).uniform((40, -5, 0, 0), (55, 15, 360, 2), (120, 4))
    stations, satellites = pd.DataFrame(rows, columns=COLUMNS), [(longitude, 12) for longitude in range(-60, 80, 10)]
    sources = STUDY.run(
        stations=stations,
        satellite_list=pd.DataFrame(satellites, columns=["longitude_deg", "inclination_deg"]),
        pattern="table",
        pattern_table=np.c_[angles_deg, gains_dbi].tolist(),
        pfd_mask=plain.MASK,
        mask_offset_db=30,
        inclined="track",
    ).tables["sources"]
    each_db = np.array(
        [plain.track_sum_db(stations, [one], lambda a, *_: np.interp(a, angles_deg, gains_dbi)) for one in satellites]
    )
    shares = 10 ** (each_db / 10) / np.sum(10 ** (each_db / 10), axis=0)
    sources = sources.sort_values("longitude_deg")
    np.testing.assert_allclose(sources["share_percent"], 100 * shares.mean(axis=1), rtol=0.01)
    np.testing.assert_allclose(sources["highest_i_over_n_db"], each_db.max(axis=1) + 30 + plain.budget_db(4), atol=0.1)
