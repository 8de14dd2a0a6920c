"""`inclined=track` against a dense search, which shares no geometry with it."""

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import RegularGridInterpolator
from sgp4.api import Satrec
from sgp4.propagation import gstime

import sharing
from sharing.f1107.interference import inclined_track
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.stations.study import STUDY
from sharing.model.study import no_progress
from sharing.radio.antennas import custom, dishes, multipoint
from sharing.radio.slant_gases import gas_loss
from sharing.radio.units import to_db
from tests.f1107 import plain
from tests.f1107.interference.test_aggregate import COLUMNS, average, bent
from tests.support import INPUTS

STAIRS = ((0, 43), (1, 31), (5, 25), (5.01, 17), (15, 10), (15.01, 5), (70, -10), (85, -4), (100, -25), (180, -12))
MASKS = (
    plain.MASK,
    ((0, -130), (5, -130), (5.01, -118), (90, -118)),
    ((0, -125), (8, -120), (10, -135), (40, -118)),
    ((0, -135), (14, -135), (14.3, -120), (14.6, -135), (90, -125)),
)


def sector_dbi(aside, up, gain, frequency_ghz):
    pattern = multipoint.sector_below_6_ghz_dbi if frequency_ghz < 6 else multipoint.sector_above_6_ghz_dbi
    return pattern(aside, multipoint.electrical_tilt_deg(up, 2), gain, 90, 31000 / 10 ** (gain / 10) / 90, True)


# By name: the inputs, the range of gains, and the gain from (off-axis angle, aside, arrival, elevation, gain, GHz).
SECTOR = {"pattern": "f1336-sector", "downtilt_deg": 2}
ANTENNAS = {
    "f1245": ({}, (25, 52), lambda angle, _a, _b, _c, gain, ghz: dishes.f1245_dbi(angle, gain, ghz)),
    "note7": ({"pattern": "f1245-note7"}, (30, 52), lambda a, _a, _b, _c, g, f: dishes.f1245_note7_dbi(a, g, f)),
    "ripples": ({"pattern": "f1245-annex1"}, (28, 44), lambda a, _a, _b, _c, g, f: dishes.f1245_annex1_dbi(a, g, f)),
    "f699": ({"pattern": "f699"}, (25, 52), lambda a, _a, _b, _c, g, f: dishes.f699_dbi(a, g, f)),
    "subscriber": ({"pattern": "f1336-subscriber"}, (8, 20), lambda a, *rest: multipoint.subscriber_dbi(a, rest[3])),
    "stairs": (
        {"pattern": "table", "pattern_table": STAIRS},
        (35, 45),
        lambda angle, *rest: np.interp(angle, *np.transpose(STAIRS)) + rest[3] - 43,
    ),
    "lobes": (
        {"pattern": "lobes", "side_lobes": ((2, 10), (6, 20), (40, -5))},
        (30, 45),
        lambda angle, *rest: custom.lobes_dbi(angle, rest[3], 1.7, ((2, 10), (6, 20), (40, -5))),
    ),
    "omni": (
        {"pattern": "f1336-omni", "downtilt_deg": 1},
        (8, 18),
        lambda _, _a, up, tilt, g, _f: multipoint.omni_dbi(multipoint.electrical_tilt_deg(up - tilt, 1), g, 0, True),
    ),
    "sector": (SECTOR, (12, 22), lambda _, _a, up, tilt, gain, ghz: sector_dbi(0, up - tilt, gain, ghz)),
    "directional": (
        SECTOR | {"sector_azimuth": True},
        (12, 22),
        lambda _, aside, up, tilt, g, f: sector_dbi(*multipoint.mechanical_tilt_deg(aside, up, -tilt), g, f),
    ),
}


def receivers(rng, inclination_deg, count):
    """A third point anywhere, and the rest near the track of a low satellite at 0° E."""
    rows = rng.uniform((-85, 0, 0, -2), (85, 90, 360, 6), (count, 4))
    aimed = rows[count // 3 :]
    aimed[:, :2] = rng.uniform((-70, 55), (70, 85), (len(aimed), 2))
    aim = np.transpose(plain.look_angles_deg(plain.local_axes(*aimed[:, :2].T), 0))
    aimed[:, 2:] = aim + rng.normal(0, inclination_deg / 2, aim.shape)
    rows[:, 2] %= 360
    rows[:, 3] = np.maximum(rows[:, 3], -1)
    return pd.DataFrame(rows, columns=COLUMNS)


def random_case(antenna, seed, count=15):
    """Return a study's inputs, and a function from tracks to the dense search's sums for the same case."""
    rng = np.random.default_rng([seed, list(ANTENNAS).index(antenna)])
    own_inputs, gains_dbi, pattern = ANTENNAS[antenna]
    inclination_deg, mask = rng.choice([0.3, 2, 6, 15]), MASKS[rng.integers(len(MASKS))]
    stations = receivers(rng, inclination_deg, count).assign(gain_dbi=rng.uniform(*gains_dbi, count))
    elevation, gain, latitude = (stations[name].to_numpy() for name in ("elevation_deg", "gain_dbi", "latitude_deg"))
    frequency_ghz, gases = (4, "p676") if rng.random() < 0.5 else (19, "sf1395")
    inputs = {"stations": stations, "pfd_mask": mask, "frequency_ghz": frequency_ghz, "inclined": "track", **own_inputs}
    inputs |= {"satellite_longitudes_deg": (0, rng.uniform(-10, 100)), "inclination_deg": inclination_deg}

    # Odd seeds have every low-angle effect, with a rain fade that rises and falls at random.
    options = {}
    if seed % 2:
        axes, fades = ([0, 4, 12, 60], [0, 3, 30]), rng.uniform(0, 8, (4, 3))
        rain = [(up, off, fades[i, j]) for i, up in enumerate(axes[0]) for j, off in enumerate(axes[1])]
        refraction = rng.choice(["p834", "most", "least"]).item()
        inputs |= {"gases": gases, "refraction": refraction, "height_km": 1}
        inputs["rain"] = pd.DataFrame(rain, columns=["arrival_deg", "off_axis_deg", "fade_db"])

        def loss(arrival, off_axis):
            angle = np.abs(arrival - elevation) if antenna in ("omni", "sector") else off_axis
            zones = [gas_loss(gases, frequency_ghz, zone, 1)(arrival) for zone in range(3)]
            fade = RegularGridInterpolator(axes, fades)((np.clip(arrival, 0, 60), np.clip(angle, 0, 30)))
            return np.choose(np.digitize(np.abs(latitude), (22.5, 45)), zones) + fade

        options = {"loss": loss, **bent(refraction, 1)}

    def dense_db(tracks, steps):
        return plain.track_sum_db(
            stations, tracks, lambda *angles: pattern(*angles, elevation, gain, frequency_ghz), mask, steps, **options
        )

    return STUDY.inputs.parse(inputs), dense_db


def errors_db(antenna, seed, steps=4000):
    """Return how far each receiver's sum lies above the dense search's, for those that see a satellite."""
    inputs, dense_db = random_case(antenna, seed)
    tracks = [plain.circular_track_km(slot, inputs.inclination_deg) for slot in inputs.satellite_longitudes_deg]
    found_db = inputs.sample(no_progress).i_over_n_db - plain.budget_db(inputs.frequency_ghz)
    expected_db = dense_db(tracks, steps)
    assert np.array_equal(np.isfinite(found_db), np.isfinite(expected_db))
    return found_db[np.isfinite(found_db)] - expected_db[np.isfinite(found_db)]


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("antenna", ANTENNAS)
def test_within_a_tenth_of_a_decibel_of_a_dense_search(antenna, seed):
    assert np.abs(errors_db(antenna, seed)).max() < 0.1


@pytest.mark.parametrize("seed", [2, 3])
@pytest.mark.parametrize("antenna", ANTENNAS)
def test_no_point_of_a_piece_exceeds_its_bound(antenna, seed):
    scene = random_case(antenna, seed, 30)[0].sample(no_progress).scene
    rng = np.random.default_rng(seed)
    satellites = scene.satellites
    satellites.eccentricity[:], satellites.perigee_deg[:] = (0.02, 0), 70
    sky = inclined_track._Sky(scene.link, scene.receivers, satellites)
    receiver, satellite = rng.integers(30, size=150), rng.integers(2, size=150)
    for length_deg, by_chord in ((180, True), (180, False), (45, False), (3, False)):
        start_deg = rng.choice([90.0, 270.0], 150) if by_chord else rng.uniform(0, 360, 150)
        anomalies_deg = start_deg + np.linspace(0, length_deg, 25)[:, None]
        points = [sky.look(receiver, satellites.track(anomaly_deg, satellite)) for anomaly_deg in anomalies_deg]
        powers = np.max([sky.power_at(receiver, satellite, point)[0] for point in points], axis=0)
        pieces = inclined_track._Pieces(receiver, satellite, start_deg, length_deg, points[0], points[-1])
        motion = sky.limits.chord if by_chord else sky.limits.along(length_deg)
        assert (powers <= 1.002 * sky.greatest_power(pieces, motion)).all()


def test_the_limits_on_a_circular_tracks_motion_are_just_above_the_closed_forms():
    inclination, least_range = np.radians(12), 1 - 6378 / 42164
    speed = 2 * np.sin(inclination / 2) / least_range
    acceleration = np.hypot(4 * np.sin(inclination / 2) ** 2, np.sin(inclination)) / least_range + speed**2
    found = inclined_track.TrackLimits(Satellites.alike(np.array([40.0]), 12))
    assert found.speed[0] == pytest.approx(1.02 * speed, rel=0.005)
    assert found.acceleration[0] == pytest.approx(acceleration, rel=0.04)
    assert 1 < found.excursion_rad[0] / inclination < 1.1

    # The figure of eight reaches about tan²(i/2) to either side.
    assert 1 < np.radians(found.chord.stray_deg[0]) * least_range / np.tan(inclination / 2) ** 2 < 1.4


def test_a_row_of_satellites_and_each_of_them_alone(monkeypatch):
    stations, slots = receivers(np.random.default_rng(4), 9, 6), range(-40, 150, 10)
    inputs = {"stations": stations, "satellite_longitudes_deg": slots, "inclination_deg": 9, "pfd_mask": plain.MASK}
    sample = STUDY.inputs.parse(inputs | {"inclined": "track"}).sample(no_progress)
    each_db = np.transpose(
        [plain.track_sum_db(stations, [plain.circular_track_km(slot, 9)], average, steps=720) for slot in slots]
    )
    np.testing.assert_allclose(to_db(sample.scene.contributions(each_alone=True).power), each_db, atol=0.05)
    expected_db = to_db((10 ** (each_db / 10)).sum(axis=1)) + plain.budget_db(4)
    np.testing.assert_allclose(sample.i_over_n_db, expected_db, atol=0.1)

    # Neither the other receivers nor the limit on memory changes a receiver's sum.
    monkeypatch.setattr(inclined_track, "_MOST_PIECES", 10)
    again_db = to_db(sample.scene[np.arange(1, 6)].contributions().power.sum(axis=1)) + plain.budget_db(4)
    np.testing.assert_allclose(again_db, sample.i_over_n_db[1:], atol=1e-6)


def test_the_tip_of_a_spike_for_a_satellite_behind_the_dish():
    inputs = {"stations": pd.DataFrame([(45, 70, 80, 0)], columns=COLUMNS), "satellite_longitudes_deg": [0]}
    inputs["pfd_mask"] = ((0, -135), (3.47, -135), (3.52, -120), (3.57, -135), (90, -125))
    sample = STUDY.inputs.parse(inputs | {"inclination_deg": 9, "inclined": "track"}).sample(no_progress)
    assert sample.i_over_n_db[0] == pytest.approx(-120 + average(np.array(180)) + plain.budget_db(4), abs=0.1)


def test_three_positions_miss_a_beam_that_the_track_crosses():
    """Worked out independently of this code: −11.2 dB at three positions, and +3.5 dB along the track."""
    singapore = pd.DataFrame([(1.3, 103.8, 85, 0)], columns=COLUMNS)
    case = {"stations": singapore, "gain_dbi": 45, "satellite_longitudes_deg": [-176], "inclination_deg": 5}
    three = STUDY.run(**case, accept="receivers,frequency")
    assert (three.verdict.status, three.summary["highest_i_over_n"]) == ("info", pytest.approx(-11.2, abs=0.05))
    assert three.summary["permitted_change"] == pytest.approx(-13.5, abs=0.1)
    track = STUDY.run(**case, inclined="track")
    assert (track.verdict.status, track.summary["highest_i_over_n"]) == ("fail", pytest.approx(3.5, abs=0.1))


def sgp4_track_km(lines):
    """The Earth-fixed track over the sidereal day after the epoch, straight from the sgp4 package."""
    record = Satrec.twoline2rv(*lines)

    def position_km(day):
        days = 0.99727 * np.ravel(day % 1)
        x, y, z = record.sgp4_array(np.full(days.size, record.jdsatepoch), record.jdsatepochF + days)[1].T
        turned = (x + 1j * y) * np.exp(-1j * (gstime(record.jdsatepoch + record.jdsatepochF) + 6.300388 * days))
        return np.stack([turned.real, turned.imag, z], -1).reshape(*np.shape(day), 3)

    return position_km


def test_an_element_sets_eccentric_track():
    """On a circular orbit this receiver would pass by 0.65 dB."""
    folder = INPUTS / "verdicts"
    case = {"satellite_list": folder / "eccentric.tle", "inclined": "track"}
    result = sharing.run(STUDY.name, stations=folder / "eccentric-receiver.csv", mask_offset_db=-17, **case)
    assert (result.verdict.status, result.margin_db) == ("fail", pytest.approx(-7.9, abs=0.1))

    stations = pd.DataFrame([(40, -48.3, azimuth, 0) for azimuth in np.arange(92, 102, 0.7)], columns=COLUMNS)
    found = sharing.run(STUDY.name, stations=stations, pfd_mask=plain.MASK, **case).tables["stations"]
    track = sgp4_track_km((folder / "eccentric.tle").read_text().splitlines()[1:])
    expected_db = plain.track_sum_db(stations, [track], average, steps=2000) + plain.budget_db(4)
    np.testing.assert_allclose(found["i_over_n_db"], expected_db, atol=0.1)
