import csv

import numpy as np
import pytest

from sharing.radio.antennas import custom, dishes, multipoint
from tests.support import reference


def dish(pattern):
    return lambda angle, p: pattern(angle, p["gmax_dbi"], p["f_ghz"], p["d_over_lambda"])


def omni(average):
    def gain(angle, p):
        return multipoint.omni_dbi(multipoint.electrical_tilt_deg(angle, p["tilt_e_deg"]), p["g0_dbi"], p["k"], average)

    return gain


def low_sector(average):
    def gain(angle, p):
        tilted = multipoint.electrical_tilt_deg(angle, p["tilt_e_deg"])
        height = multipoint.sector_beamwidth_deg(p["g0_dbi"], p["phi3_deg"])
        shape = (p["azimuth_deg"], tilted, p["g0_dbi"], p["phi3_deg"], height)
        return multipoint.sector_below_6_ghz_dbi(*shape, average, improved=p["kv"] == 0.3)

    return gain


def high_sector(average):
    return lambda angle, p: multipoint.sector_above_6_ghz_dbi(
        p["azimuth_deg"], angle, p["g0_dbi"], p["phi3_deg"], p["theta3_deg"], average
    )


REFERENCE_PATTERNS = {
    "F.699": dish(dishes.f699_dbi),
    "F.1245 average": dish(dishes.f1245_dbi),
    "F.1245 Annex 1": dish(dishes.f1245_annex1_dbi),
    "RR App 8": lambda angle, p: dishes.appendix8_dbi(angle, p["gmax_dbi"], p["d_over_lambda"]),
    "F.1336 low gain": lambda angle, p: multipoint.subscriber_dbi(angle, p["g0_dbi"]),
    "F.1336 omni peak": omni(False),
    "F.1336 omni average": omni(True),
    "F.1336 sector <6GHz peak": low_sector(False),
    "F.1336 sector <6GHz average": low_sector(True),
    "F.1336 sector >6GHz peak": high_sector(False),
    "F.1336 sector >6GHz average": high_sector(True),
}


def test_every_reference_gain():
    with reference("antenna-gains.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if not row["pattern"].startswith(("S.672", "BO.1213"))]
    assert {row["pattern"] for row in rows} == set(REFERENCE_PATTERNS)
    for row in rows:
        parameters = {key: float(value) for key, value in (item.split("=") for item in row["params"].split(";"))}
        gain = REFERENCE_PATTERNS[row["pattern"]](float(row["angle_deg"]), parameters)
        assert gain == pytest.approx(float(row["gain_dbi"]), abs=2e-5), row


def test_a_few_reference_gains_without_the_file():
    """Rows of the reference antenna-gains.csv that agree with public implementations."""
    assert dishes.f699_dbi(0.1, 25, 2) == pytest.approx(24.99866, abs=1e-5)
    assert dishes.f1245_annex1_dbi(0.1, 33, 2.2) == pytest.approx(32.99153, abs=1e-5)
    assert multipoint.omni_dbi([-90, -30], 6, 0, False) == pytest.approx([-13.83645, -6.67963], abs=1e-5)
    assert multipoint.omni_dbi([-90, -30], 6, 0, True) == pytest.approx([-16.83645, -9], abs=1e-5)
    assert multipoint.subscriber_dbi(5, 8) == pytest.approx(7.92989, abs=1e-5)
    sector = (0, -20, 18, 65, 7.55872138)
    assert multipoint.sector_below_6_ghz_dbi(*sector, False, True) == pytest.approx(3.26191, abs=1e-5)
    assert multipoint.sector_above_6_ghz_dbi(*sector, True) == pytest.approx(-3.33872, abs=1e-5)


def test_far_lobes_in_closed_form():
    assert dishes.f1245_dbi([10, 48], 50, 11, 200) == pytest.approx([4, -13])
    assert dishes.f1245_dbi([10, 48], 28, 2, 10) == pytest.approx([9, -8])
    assert dishes.f699_dbi([10, 48], 50, 11, 200) == pytest.approx([7, -10])
    assert dishes.f699_dbi([10, 48], 28, 2, 10) == pytest.approx([17, 0])


def test_note_7_acts_within_the_3_db_beam_only():
    angles = [0, 0.346, 0.347, 20]  # the beam's edge is at 34.64° / (D/λ)
    lost = dishes.f1245_dbi(angles, 47, 11, 100) - dishes.f1245_note7_dbi(angles, 47, 11, 100)
    assert lost == pytest.approx([1.7, 1.7, 0, 0])


def test_mechanical_tilt_turns_the_whole_antenna():
    azimuth, elevation = multipoint.mechanical_tilt_deg([0, 180, 90], [-10, 10, 0], 10)
    assert elevation == pytest.approx([0, 0, 0], abs=1e-9)
    assert azimuth == pytest.approx([0, 180, 90])


def test_users_patterns():
    assert custom.tabulated_dbi([0, 5, 180], [(0, 30), (10, 10), (180, -20)]) == pytest.approx([30, 20, -20])
    gains = custom.lobes_dbi([0, 1, 3.9, 10, 180], 40, 2, [(4, 20), (25, 0)])
    assert gains == pytest.approx([40, 37, 20, 10, 0])


def sector(pattern):
    return lambda angle, gain: pattern(angle, angle - 90, gain, 90, multipoint.sector_beamwidth_deg(gain, 90), True)


@pytest.mark.parametrize(
    ("pattern", "gains"),
    [
        *(
            (lambda angle, gain, p=pattern, f=frequency: p(angle, gain, f), [15, 47.7, 70])
            for pattern in (dishes.f699_dbi, dishes.f1245_dbi, dishes.f1245_note7_dbi, dishes.f1245_annex1_dbi)
            for frequency in (0.5, 4, 80)
        ),
        (dishes.appendix8_dbi, [10, 60]),
        (multipoint.subscriber_dbi, [6, 20]),
        (lambda angle, gain: multipoint.omni_dbi(angle, gain, 0.7, False), [0, 20]),
        (sector(multipoint.sector_below_6_ghz_dbi), [6, 10 * np.log10(31000 / 90 / 22.5), 30]),
        (sector(multipoint.sector_above_6_ghz_dbi), [6, 30]),
        (lambda angle, gain: custom.lobes_dbi(angle, gain, 2, [(4, 20), (25, 0)]), [30, 40]),
    ],
)
def test_finite_from_0_to_180_and_broadcasting(pattern, gains):
    angles = np.linspace(0, 180, 3601)
    together = pattern(angles, np.array(gains)[:, None])
    assert np.isfinite(together).all()
    assert together == pytest.approx(np.array([pattern(angles, gain) for gain in gains]))
    assert (together.max(axis=1) <= np.array(gains) + 1e-9).all()


def test_a_dish_too_small_for_f699_is_refused():
    with pytest.raises(ValueError, match=r"at least 14\.1 dBi"):
        dishes.f699_dbi(0, [30, 12], 2)
