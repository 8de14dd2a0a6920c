import numpy as np
import pytest

from sharing.radio import refraction
from sharing.radio.slant_gases import gas_loss, zone_of

MODELS = ("p834", "most", "least")


def test_bending_at_the_horizon():
    assert [refraction.bending_deg(0, model, 0) for model in MODELS] == pytest.approx([0.761, 1.268, 0.570], abs=5e-4)
    assert refraction.lowest_visible_deg("p834", 0) == pytest.approx(-1 / 1.314)
    assert refraction.lowest_visible_deg("none", 2) == 0


def test_p834_apparent_elevation():
    assert refraction.apparent_deg([0, 1, 5], "p834", 0) == pytest.approx([0.5787, 1.4336, 5.1864], abs=5e-5)
    assert refraction.apparent_deg(3, "p834", 1) == pytest.approx(3.2368, abs=5e-5)


def test_horizon_of_a_raised_station():
    dip_deg = -0.875 * np.sqrt(2)  # P.834's own approximation, good to 2 %
    expected = dip_deg - refraction.bending_deg(dip_deg, "p834", 2)
    assert refraction.lowest_visible_deg("p834", 2) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("height_km", [0, 1, 3])
@pytest.mark.parametrize("model", MODELS)
def test_apparent_elevation_undoes_the_bending(model, height_km):
    true = np.linspace(refraction.lowest_visible_deg(model, height_km), 10, 200).reshape(10, 20)
    seen = refraction.apparent_deg(true, model, height_km)
    # P.834's two formulas are separate fits.
    tolerance = 0.15 if model == "p834" else 1e-9
    assert seen - refraction.bending_deg(seen, model, height_km) == pytest.approx(true, abs=tolerance)
    assert refraction.geometric_deg(seen, model, height_km)[1:] == pytest.approx(true[1:], abs=1e-9)
    everywhere = refraction.apparent_deg(np.linspace(-90, 90, 3601), model, height_km)
    assert (np.diff(everywhere) >= 0).all()
    assert everywhere[-1] == 90


def test_zones():
    assert zone_of([0, -22.4, 22.5, 44.9, -45, 90]).tolist() == [0, 0, 1, 1, 2, 2]


def test_sf1395():
    assert gas_loss("sf1395", 11, 1, 0)(np.array([-1, 0, 10])) == pytest.approx([3.01, 3.01, 3.01 / 8.509])
    divisor = 1 + 0.7364 * 2 + 0.03601 * 4 - 0.001099 * 8 + 8.024e-6 * 16
    divisor += 3 * (0.2642 + 0.2479 * 2) + 9 * (0.08130 + 0.02637 * 2)
    assert gas_loss("sf1395", 47.5, 0, 3)(2) == pytest.approx(52.43 / divisor)
    assert gas_loss("sf1395", 48, 0, 0)(0) == 57.90
    assert gas_loss("sf1395", 11.7, 0, 0)(0) == 3.84


def test_p676_based_values():
    assert gas_loss("p676", 2.1, 2, 0)(0) == pytest.approx((2.144 + 2.172) / 2)
    assert gas_loss("p676", 21.4, 0, 1)(np.array([-1, 5, 7.5])) == pytest.approx(
        [29.58, 4.25, 2 / (1 / 4.25 + 1 / 2.19)]
    )


@pytest.mark.parametrize("frequency_ghz", [11, 12, 14.5, 18, 19, 19.5, 27.2, 28, 38, 41, 43, 47.5, 48])
def test_loss_is_positive_and_far_less_overhead(frequency_ghz):
    for zone in range(3):
        loss = gas_loss("sf1395", frequency_ghz, zone, 0)(np.arange(91.0))
        assert (loss > 0).all()
        assert loss[-1] < loss[0] / 20


@pytest.mark.parametrize(("model", "frequency_ghz", "height_km"), [("sf1395", 22, 0), ("p676", 11, 0), ("p676", 22, 2)])
def test_no_guess_outside_the_fits(model, frequency_ghz, height_km):
    with pytest.raises(ValueError, match="GHz"):
        gas_loss(model, frequency_ghz, 0, height_km)
