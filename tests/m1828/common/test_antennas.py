import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

from sharing.m1828.common.antennas import PATTERN, Dipole, Tabulated, make_antenna, swept_deg
from sharing.model.tables import Table


def test_the_dipole_radiates_all_its_power():
    mean = quad(lambda angle: 10 ** (Dipole().gain_dbi(np.degrees(angle)) / 10) * np.cos(angle), 0, np.pi / 2)[0]
    assert mean == pytest.approx(1, abs=1e-3)
    assert Dipole().gain_dbi([[-90], [90]]).tolist() == [[-40], [-40]]


@pytest.mark.parametrize("count", [2, 3, 8, 33])
def test_the_highest_gain_in_a_range(count):
    rng = np.random.default_rng(count)
    nodes_deg, gains_dbi = np.linspace(-90, 90, count), rng.uniform(-20, 10, count)
    low, high = np.sort(rng.choice([*nodes_deg, *rng.uniform(-90, 90, 30)], (2, 300)), axis=0)
    expected = [np.interp(np.clip(nodes_deg, a, b), nodes_deg, gains_dbi).max() for a, b in zip(low, high, strict=True)]
    assert Tabulated(nodes_deg, gains_dbi).highest_dbi(low, high) == pytest.approx(expected)


def test_the_elevations_that_a_tilted_circle_sweeps():
    elevation, tilt = np.radians(np.arange(-90, 91, 15))[:, None], np.radians(np.arange(0, 181, 20))
    sines = [np.sin(elevation) * np.cos(tilt) + side * np.cos(elevation) * np.sin(tilt) for side in (-1, 1)]
    assert np.sin(np.radians(swept_deg(np.degrees(elevation), np.degrees(tilt)))) == pytest.approx(np.array(sines))


def test_cuts_with_different_points_give_their_upper_envelope():
    rows = [(0, 90, -10), (0, -90, -10), (0, 0, 0), (180, -45, 2), (180, 45, -12)]
    table = Table.build(PATTERN, pd.DataFrame(rows, columns=["azimuth_deg", "elevation_deg", "gain_dbi"]))
    assert make_antenna("measured", table).gain_dbi([-90, -45, 0, 45, 90]) == pytest.approx([-10, 2, 0, -5, -10])


@pytest.mark.parametrize(
    ("elevations", "message"),
    [([0, 90], "from 0° to 90°; give the gain from −90°"), ([-90, 0, 0, 90], "row 3, column elevation_deg")],
)
def test_a_pattern_with_gaps_or_repeats_is_refused(elevations, message):
    with pytest.raises(ValueError, match=message):
        Table.build(PATTERN, pd.DataFrame({"elevation_deg": elevations, "gain_dbi": 0}))
