import pytest

from sharing.radio.pfd_masks import PRESETS, Mask, preset_for


def test_a_4_khz_limit_in_1_mhz():
    levels = PRESETS["art21-4ghz"].dbw_m2_mhz([-1, 5, 15, 25, 90])
    assert levels - 23.9794 == pytest.approx([-152, -152, -147, -142, -142], abs=1e-4)
    assert PRESETS["art21-4ghz"].in_one_mhz().points[0] == (0, -128.0206)


def test_extra_knees():
    """As 47 CFR 25.208 writes them: slopes of 4/3 and 0.4 dB a degree, and of 1 and 0.5."""
    assert PRESETS["art21-38ghz"].dbw_m2_mhz([11, 22]) == pytest.approx([-127 + 4 / 3 * 6, -107 + 0.4 * 2])
    assert PRESETS["art21-41ghz"].dbw_m2_mhz([11, 22]) == pytest.approx([-120 + 6, -110 + 0.5 * 7])


def test_a_mask_is_level_beyond_its_ends():
    assert Mask(((5, -120), (25, -110))).raised(-3).dbw_m2_mhz([[0], [90]]).tolist() == [[-123], [-113]]


def test_a_frequency_finds_its_limit_before_a_threshold():
    found = [preset_for(ghz) for ghz in (2.18, 2200 / 1000, 2.51, 4.3, 4.8, 18.7, 23)]
    assert found == ["m1142", "art21-2ghz", "art21-2.5ghz", "", "art21-4ghz", "art21-18ghz", "art21-23ghz"]
