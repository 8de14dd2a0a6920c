import numpy as np
import pytest

from sharing.geo import population


def test_the_grid_holds_the_world():
    grid = population.people()
    assert grid.shape == (360, 720)
    assert grid.sum() == pytest.approx(7.62e9, rel=0.005)  # the sum of GeoNames' country totals
    assert not grid.flags.writeable


@pytest.mark.parametrize(
    ("latitude_deg", "longitude_deg", "arc_deg", "millions"),
    [(-41, 173, 9, 4.9), (65, -18, 4, 0.35), (-17.5, 179.5, 3, 0.88), (-50, -120, 15, 0)],
    ids=["New Zealand", "Iceland", "Fiji", "South Pacific"],
)
def test_islands_hold_their_people(latitude_deg, longitude_deg, arc_deg, millions):
    found = population.sum_at(population.people(), latitude_deg, longitude_deg, arc_deg)
    assert found / 1e6 == pytest.approx(millions, rel=0.25)


@pytest.mark.parametrize("latitude_deg", [0, 47.3, -89, 90])
def test_a_uniform_grid_gives_the_area_of_a_cap(latitude_deg):
    area_km2 = 2 * np.pi * 6378**2 * (1 - np.cos(np.radians(20)))
    assert population.sum_at(population.uniform_people(3), latitude_deg, 179, 20) == pytest.approx(3 * area_km2, 0.005)


@pytest.mark.parametrize("arc_deg", [3.1, 16, 81])
def test_the_convolution_equals_the_direct_sum(arc_deg):
    def weight(cosine):
        return 1 / (1.001 - cosine)

    latitudes = [-90, -17, 30.3, 65]
    sums = population.sums_along(population.people(), latitudes, arc_deg, weight)
    for row, latitude in zip(sums, latitudes, strict=True):
        for longitude in (-180, -74, 31, 179):
            direct = population.sum_at(population.people(), latitude, longitude, arc_deg, weight)
            assert row[longitude + 180] == pytest.approx(direct, rel=1e-9, abs=0.01)
