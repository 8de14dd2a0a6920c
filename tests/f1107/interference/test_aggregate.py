"""The tuned sum against the plain loop, for each pattern and option."""

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import RegularGridInterpolator

from sharing.f1107.interference.three_positions import Lookup
from sharing.f1107.stations.study import STUDY
from sharing.model.study import no_progress
from sharing.radio import refraction
from sharing.radio.antennas import custom, dishes, multipoint
from sharing.radio.slant_gases import gas_loss
from sharing.radio.units import to_db
from tests.f1107 import plain

COLUMNS = ["latitude_deg", "longitude_deg", "azimuth_deg", "elevation_deg"]
SATELLITES_DEG = np.arange(0, 360, 6)


def scattered():
    """Receivers all over the globe, many in one region, and many aimed close to a low satellite."""
    rng = np.random.default_rng(3)
    rows = rng.uniform((-90, -180, 0, -8), (90, 180, 360, 8), (6000, 4))
    rows[1000:5000] = rng.uniform((40, 0, 0, -1), (50, 15, 360, 1), (4000, 4))
    rows[5000:, :2] = rng.uniform((-60, 70), (60, 83), (1000, 2))
    aim = plain.look_angles_deg(plain.local_axes(*rows[5000:, :2].T), 0)
    rows[5000:, 2:] = np.transpose(aim) + rng.normal(0, 0.7, (1000, 2))
    rows[:4] = [(90, 0, 0, 0), (0, 0, 0, 90), (0, 180, 10, -90), (0, 6, 33, 1)]
    return pd.DataFrame(rows, columns=COLUMNS)


STATIONS = scattered()
ELEVATION = STATIONS["elevation_deg"].to_numpy()


def assert_agrees(inputs, gain, stations=STATIONS, **options):
    inputs = {"stations": stations, "satellite_longitudes_deg": SATELLITES_DEG, "pfd_mask": plain.MASK, **inputs}
    sample = STUDY.inputs.parse(inputs).sample(no_progress)
    budget_db = plain.budget_db(inputs.get("frequency_ghz", 4))
    expected = plain.plain_sum_db(stations, SATELLITES_DEG, gain, inputs["pfd_mask"], **options)
    np.testing.assert_allclose(sample.i_over_n_db, expected + budget_db, rtol=0, atol=2e-4)
    by_formulas_db = to_db(sample.scene[np.arange(0, len(stations), 50)].contributions().power.sum(axis=1))
    np.testing.assert_allclose(by_formulas_db, expected[::50], rtol=0, atol=2e-4)


def average(angle, *_):
    return dishes.f1245_dbi(angle, 40, 4)


def test_check_values():
    """Worked out independently of this code: F.1245, 40 dBi, 4 GHz, feeder 3 dB, noise figure 4 dB, 2° spacing."""
    rows = [
        (45, 0, 180, 0),
        (45, 0, 102, 0),
        (0, 179.5, 90, 0),
        (-33.9, 18.4, 75, 1),
        (80, 10, 180, 0),
        (85, 0, 180, 0),
    ]
    result = STUDY.run(
        stations=pd.DataFrame(rows, columns=COLUMNS),
        satellite_longitudes_deg=range(0, 360, 2),
        pfd_mask="0:-128,5:-128,25:-118,90:-118",
    )
    expected = [-7.379, 1.490, 12.940, -2.798, 9.115, np.nan]
    assert result.tables["stations"]["i_over_n_db"].tolist() == pytest.approx(expected, abs=5e-4, nan_ok=True)
    assert result.summary["stations_above"] == pytest.approx(100 * 5 / 6)


@pytest.mark.parametrize(("gain_dbi", "frequency_ghz"), [(20, 2), (40, 4), (55, 80)])
@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("f1245", dishes.f1245_dbi),
        ("f1245-note7", dishes.f1245_note7_dbi),
        ("f1245-annex1", dishes.f1245_annex1_dbi),
        ("f699", dishes.f699_dbi),
    ],
)
def test_dishes(name, pattern, gain_dbi, frequency_ghz):
    inputs = {"pattern": name, "gain_dbi": gain_dbi, "frequency_ghz": frequency_ghz}
    assert_agrees(inputs, lambda angle, *_: pattern(angle, gain_dbi, frequency_ghz))


def test_diameter():
    assert_agrees({"diameter_m": 3.7}, lambda angle, *_: dishes.f1245_dbi(angle, 40, 4, 3.7 * 4 / 0.299792458))


def test_subscriber():
    assert_agrees({"pattern": "f1336-subscriber", "gain_dbi": 15}, lambda a, *_: multipoint.subscriber_dbi(a, 15))


def test_users_patterns_with_a_narrow_spike():
    points = ((0, 35), (3, 5), (60, -20), (60.0005, 30), (60.001, -20), (90, -30), (170, -30), (180, 0))
    assert_agrees({"pattern": "table", "pattern_table": points}, lambda a, *_: np.interp(a, *np.transpose(points)))
    lobes = ((3, 20), (40, -5))
    inputs = {"pattern": "lobes", "side_lobes": lobes, "beamwidth_deg": 2}
    assert_agrees(inputs, lambda angle, *_: custom.lobes_dbi(angle, 40, 2, lobes))


@pytest.mark.parametrize(
    ("inputs", "k", "is_average"),
    [
        ({"frequency_ghz": 2}, 0.7, True),
        ({"frequency_ghz": 2, "improved_lobes": True}, 0, True),
        ({"hub_lobes": "peak"}, 0, False),
    ],
)
def test_omnidirectional_hub(inputs, k, is_average):
    def gain(_angle, _aside, arrival):
        return multipoint.omni_dbi(multipoint.electrical_tilt_deg(arrival - ELEVATION, 3), 10, k, is_average)

    assert_agrees({"pattern": "f1336-omni", "gain_dbi": 10, "downtilt_deg": 3, **inputs}, gain)


@pytest.mark.parametrize("by_azimuth", [False, True])
@pytest.mark.parametrize(
    ("frequency_ghz", "pattern"), [(3.5, multipoint.sector_below_6_ghz_dbi), (26, multipoint.sector_above_6_ghz_dbi)]
)
def test_sector_hub(frequency_ghz, pattern, by_azimuth):
    stations, elevation = STATIONS[4:], ELEVATION[4:]  # a satellite at the zenith has no azimuth

    def gain(_angle, aside, arrival):
        aside, up = (
            multipoint.mechanical_tilt_deg(aside, arrival, -elevation) if by_azimuth else (0, arrival - elevation)
        )
        return pattern(aside, multipoint.electrical_tilt_deg(up, 2), 15, 60, 31000 / 10**1.5 / 60, True)

    inputs = {"pattern": "f1336-sector", "gain_dbi": 15, "sector_width_deg": 60, "downtilt_deg": 2}
    assert_agrees({**inputs, "frequency_ghz": frequency_ghz, "sector_azimuth": by_azimuth}, gain, stations)


def test_each_receiver_with_its_own_gain():
    gains = np.linspace(20, 55, len(STATIONS))
    assert_agrees({}, lambda angle, *_: dishes.f1245_dbi(angle, gains, 4), STATIONS.assign(gain_dbi=gains))


def test_a_mask_with_steps():
    assert_agrees({"pfd_mask": ((2, -160), (10, -160), (10.001, -110), (40, -100), (40.002, -180))}, average)


@pytest.mark.parametrize("inclination_deg", [2, 15])
def test_inclination(inclination_deg):
    assert_agrees({"inclination_deg": inclination_deg}, average, inclination_deg=inclination_deg)


def bent(model, height_km):
    return {
        "horizon_deg": refraction.lowest_visible_deg(model, height_km),
        "bend": lambda geometric: refraction.apparent_deg(geometric, model, height_km),
    }


@pytest.mark.parametrize(("model", "height_km"), [("p834", 0), ("p834", 3), ("most", 3), ("least", 1)])
def test_refraction(model, height_km):
    assert_agrees({"refraction": model, "height_km": height_km}, average, **bent(model, height_km))


def gases(model, frequency_ghz, height_km):
    latitude = STATIONS["latitude_deg"].abs()
    losses = [gas_loss(model, frequency_ghz, zone, height_km) for zone in range(3)]
    return lambda arrival, _: np.select([latitude < 22.5, latitude < 45, True], [loss(arrival) for loss in losses])


@pytest.mark.parametrize(("model", "frequency_ghz"), [("sf1395", 11), ("sf1395", 48), ("p676", 3), ("p676", 21.7)])
def test_gases(model, frequency_ghz):
    inputs = {"gases": model, "frequency_ghz": frequency_ghz, "height_km": 0.5}
    assert_agrees(inputs, average, loss=gases(model, frequency_ghz, 0.5))


@pytest.mark.slow
def test_rain_alone_and_with_every_other_option():
    axes, fades = ([0, 10, 60], [0, 20]), np.array([[9, 4], [5, 1], [2, 0.5]])
    rows = [(a, b, fades[i, j]) for j, b in enumerate(axes[1]) for i, a in enumerate(axes[0])]
    inputs = {"rain": pd.DataFrame(rows, columns=["arrival_deg", "off_axis_deg", "fade_db"])}

    def rain(arrival, off_axis):
        return RegularGridInterpolator(axes, fades)((np.clip(arrival, 0, 60), np.clip(off_axis, 0, 20)))

    assert_agrees(inputs, average, loss=rain)
    inputs |= {"frequency_ghz": 18, "gases": "sf1395", "refraction": "p834", "height_km": 1, "inclination_deg": 4}
    gas = gases("sf1395", 18, 1)
    assert_agrees(inputs, average, inclination_deg=4, loss=lambda *a: rain(*a) + gas(*a), **bent("p834", 1))


def test_lookup_is_right_on_both_sides_of_a_step():
    def function(x):
        return np.where(x < 0.3, np.exp(-20 * x), 5.0)

    table = Lookup(function, 0, 1, ())
    x = np.concatenate([np.linspace(0, 1, 100_003), 0.3 + np.array([-1e-12, 1e-12])])
    np.testing.assert_allclose(table.read(x * table.scale + table.offset, True), function(x), rtol=3e-5)
    assert table.read(np.array([-3, -1e-9]) * table.scale + table.offset, True).tolist() == [0, 0]
    assert table.level_from == pytest.approx(0.3, abs=2e-4)
