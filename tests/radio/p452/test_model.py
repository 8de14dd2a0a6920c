"""P.452 without the reference files: quoted figures, closed forms and the handling of many paths at once."""

import numpy as np
import pytest
from scipy.special import fresnel

from sharing.radio import p452
from sharing.radio.p452.diffraction import knife_edge_db
from sharing.radio.p452.gases import attenuation_db_km, path_attenuations_db_km
from sharing.radio.p452.profile import in_blocks


def flat_loss(edition, length_km):
    link, zones = p452.PathParameters(edition, 21.7, 20, 30, 3), p452.Zones.uniform(length_km, p452.INLAND)
    return p452.predict(p452.smooth_profiles(length_km), link, zones, 45).basic_loss_db


def test_flat_land_agrees_with_other_implementations():
    """Edition 18 from Py452; edition 14 from a corrected run of pycraf. Neither is ITU-approved."""
    length_km = [1, 20, 25, 40, 60, 200]
    assert flat_loss(18, length_km) == pytest.approx(
        [119.1966, 147.6024, 153.7793, 183.8786, 208.9787, 239.5951], abs=1e-3
    )
    assert flat_loss(14, length_km) == pytest.approx([119.293, 147.681, 155.911, 185.183, 208.873, 239.430], abs=0.25)


def test_gases_agree_with_p676():
    assert attenuation_db_km(21.7, [7.5, 3]) == pytest.approx([0.178457, 0.079821], abs=1e-6)


@pytest.mark.parametrize("frequency_ghz", [0.1, 22.235, 50])
def test_the_polynomial_in_sea_fraction_equals_the_sum_over_lines(frequency_ghz):
    sea = np.linspace(0, 1, 23)
    link = p452.PathParameters(18, frequency_ghz, 20, 30, 3, pressure_hpa=400, temperature_c=60)
    exact = attenuation_db_km(frequency_ghz, 7.5 + 2.5 * sea, 400, 60)
    assert path_attenuations_db_km(link, sea)[0] == pytest.approx(exact, abs=1e-9)


def test_the_knife_edge_follows_the_fresnel_integral():
    nu = np.linspace(-0.7, 20, 100)
    sine, cosine = fresnel(nu)
    assert knife_edge_db(nu) == pytest.approx(-20 * np.log10(np.hypot(1 - cosine - sine, cosine - sine) / 2), abs=0.15)
    assert knife_edge_db(np.array([-0.78, -np.inf])).tolist() == [0, 0]


def test_zones_are_those_of_the_path_to_each_point():
    a1, a2, b = p452.COASTAL, p452.INLAND, p452.SEA
    zones = p452.zones_along([0, 2, 4, 10, 12, 20, 21], [a2, a2, a1, b, b, a1, a2])
    # The zones change at 3, 7, 16 and 20.5 km.
    assert zones.sea_fraction == pytest.approx([0, 0, 0, 3 / 10, 5 / 12, 9 / 20, 9 / 21])
    assert zones.longest_land_km.tolist() == [0, 2, 4, 7, 7, 7, 7]
    assert zones.longest_inland_km.tolist() == [0, 2, 3, 3, 3, 3, 3]
    assert zones.tx_coast_km.tolist() == [500, 500, 500, 7, 7, 7, 7]
    assert zones.rx_coast_km.tolist() == [500, 500, 500, 0, 0, 4, 5]


@pytest.mark.parametrize("edition", p452.EDITIONS)
def test_paths_of_different_lengths_together_equal_each_alone(edition):
    rng = np.random.default_rng(5)
    distance = np.append(0, np.cumsum(rng.uniform(0.03, 1.5, 80)))
    height, cover, zone = np.cumsum(rng.normal(0, 12, 81)), rng.uniform(0, 15, 81), rng.integers(1, 4, 81)
    link, ends = p452.PathParameters(edition, 5, 1, 60, 20), np.arange(3, 81)
    paths = p452.Profile(distance, height, cover).up_to(ends)
    assert 0 < p452.analyse(paths, link).beyond_horizon.sum() < len(ends)
    together = p452.predict(paths, link, p452.zones_along(distance, zone).at(ends), 50, 30)
    for row, end in enumerate(ends + 1):
        profile, zones = (
            p452.Profile(distance[:end], height[:end], cover[:end]),
            p452.zones_along(distance[:end], zone[:end]),
        )
        for name, value in vars(p452.predict(profile, link, zones.at(-1), 50, 30)).items():
            assert getattr(together, name)[row] == pytest.approx(value, abs=1e-8), name


@pytest.mark.parametrize("edition", p452.EDITIONS)
def test_zones_latitudes_and_gains_broadcast_over_one_geometry(edition):
    link, length = p452.PathParameters(edition, 21.7, 5, 30, 3), np.array([10.0, 45, 90])
    zones = p452.zones_along(np.append(0, length), [[p452.INLAND], [p452.SEA]]).at(slice(1, None))
    loss = p452.predict(p452.smooth_profiles(length), link, zones, [[10], [75]], [[0], [40]]).basic_loss_db
    for row, (zone, latitude, gain) in enumerate([(p452.INLAND, 10, 0), (p452.SEA, 75, 40)]):
        alone = p452.predict(p452.smooth_profiles(length), link, p452.Zones.uniform(length, zone), latitude, gain)
        assert loss[row] == pytest.approx(alone.basic_loss_db)


@pytest.mark.parametrize("edition", p452.EDITIONS)
def test_loss_is_the_same_in_both_directions(edition):
    distance = np.linspace(0, 60, 241)
    height = 200 + 80 * np.sin(distance / 3) + 30 * np.sin(distance * 1.3)
    zones = p452.Zones.uniform(60, p452.INLAND)
    out = p452.predict(p452.Profile(distance, height), p452.PathParameters(edition, 2, 3, 40, 5), zones, 45)
    back = p452.predict(p452.Profile(distance, height[::-1]), p452.PathParameters(edition, 2, 3, 5, 40), zones, 45)
    assert out.basic_loss_db == pytest.approx(back.basic_loss_db, abs=1e-6)


def test_blocks_take_every_path_once():
    points = np.geomspace(1, 50_000, 500)
    assert np.concatenate([np.arange(500)[block] for block in in_blocks(points)]).tolist() == list(range(500))


@pytest.mark.parametrize(
    ("values", "word"),
    [
        ((16, 2, 20, 1, 1), "edition"),
        ((18, 60, 20, 1, 1), "frequency"),
        ((18, 2, 60, 1, 1), "time"),
        ((18, 2, 20, 0, 1), "antennas"),
    ],
)
def test_a_link_outside_the_model_is_refused(values, word):
    with pytest.raises(ValueError, match=word):
        p452.PathParameters(*values)
