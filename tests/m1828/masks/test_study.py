import numpy as np
import pytest

from sharing.m1828.common.antennas import Dipole
from sharing.m1828.common.eirp_masks import Mask
from sharing.m1828.common.emitters import Emission, Emitter
from sharing.m1828.common.limits import AMRS, FSS, LIMITS, WAS, amrs_gain_dbi, was_gain_dbi
from sharing.m1828.masks.study import STUDY
from sharing.model.published import printed_table
from tests.m1828.brute_force import R_KM, receiver_dbi


def mask(name, **inputs):
    return STUDY.run(**inputs).tables[name].set_index("angle_deg")["eirp_dbw_mhz"]


def test_every_printed_value_is_recomputed():
    checks = STUDY.run().sheets[0].checks
    assert [check.row for check in checks] == printed_table("values").query("recommendation == 'M.1828'")[
        "row"
    ].tolist()
    assert {check.status for check in checks} == {"agrees"}


def test_part_cs_limit_does_not_follow_from_its_receiver():
    (check,) = STUDY.verify()
    assert (check.status, check.computed) == ("explained", pytest.approx(-91.3, abs=0.05))


@pytest.mark.parametrize(
    ("name", "angles", "levels"),
    [
        ("upper", [0, 10, 45, 90], [5.08, 2.94, -2.66, -4.97]),
        ("lower-was", [4, 10, 45, 90], [25.91, 15.65, 6.18, 4.17]),
        ("lower-amrs", [4, 10, 45, 90], [9.97, 1.09, -1.48, -3.20]),
    ],
)
def test_levels_worked_out_separately_for_12_km(name, angles, levels):
    assert mask(name).loc[angles].tolist() == pytest.approx(levels, abs=0.005)


@pytest.mark.parametrize(("height_km", "satellite_km"), [(0.3, 700), (12, 1414), (25, 35786)])
def test_masks_follow_annex_2s_own_formulas_at_every_whole_degree(height_km, satellite_km):
    def eirp(pfd_dbw_m2_mhz, one_km, other_km, angle):
        squared = one_km**2 + other_km**2 - 2 * one_km * other_km * np.cos(angle)
        return pfd_dbw_m2_mhz + 10 * np.log10(4 * np.pi * squared) + 60

    inputs = {"altitude_km": height_km, "satellite_altitude_km": satellite_km}
    aircraft, satellite, degrees = R_KM + height_km, R_KM + satellite_km, np.arange(91)
    angle = np.radians(degrees)
    gamma = np.arccos(aircraft * np.cos(angle) / satellite)
    expected = eirp(-138 - 10 * np.log10(1.23), aircraft, satellite, gamma - angle)
    assert mask("upper", **inputs).loc[degrees].to_numpy() == pytest.approx(expected, abs=1e-6)

    meets = aircraft * np.cos(angle) / R_KM <= 1
    theta = np.arccos(aircraft * np.cos(angle[meets]) / R_KM)
    for part, limit in (("was", -79.4), ("amrs", -89.4)):
        pfd = limit - 10 * np.log10(20) - receiver_dbi(part, np.degrees(theta))
        ours = mask(f"lower-{part}", **inputs)
        assert ours.loc[degrees[meets]].to_numpy() == pytest.approx(
            eirp(pfd, R_KM, aircraft, angle[meets] - theta), abs=1e-5
        )
        assert ours.index[0] == pytest.approx(np.degrees(np.arccos(R_KM / aircraft)))
        assert (np.diff(ours.index) > 0).all()


def test_the_upper_mask_is_continued_to_the_limb():
    gap = STUDY.run().tables["upper-to-limb"]
    tangents_km = np.sqrt(6390**2 - R_KM**2) + np.sqrt(7792**2 - R_KM**2)
    assert gap["range_km"].iloc[0] == pytest.approx(tangents_km)
    assert gap["angle_deg"].iloc[[0, -1]].tolist() == pytest.approx([-3.51, 0], abs=0.005)


def test_part_bs_table_holds_both_sides_of_each_step():
    rises = np.diff(mask("lower-was"))
    assert rises[rises > 0] == pytest.approx([3, 1], abs=1e-4)


def test_part_bs_pattern_is_the_printed_table():
    for above, up_to, gain in printed_table("m1828-was-gain").astype(float).to_numpy():
        assert was_gain_dbi([above + 1e-9, up_to]).tolist() == [gain, gain]


def test_part_cs_pattern():
    assert amrs_gain_dbi([0, -13.5, 27, 90]) == pytest.approx([6, 3, -3.696, -6.633], abs=1e-3)


def test_the_derived_limit_reaches_the_mask_only_when_asked():
    result = STUDY.run(transmitters=210)
    assert result.summary["pfd_limit"] == pytest.approx(-148, abs=0.05)
    assert mask("upper", transmitters=210).equals(mask("upper"))
    assert "still uses −138.0" in result.notices[0].text
    assert mask("upper", transmitters=210, **result.actions[0].changes)[90] == pytest.approx(-14.97, abs=0.05)
    assert not result.sheets[0].judged


@pytest.mark.parametrize("limit", LIMITS, ids=lambda limit: limit.key)
def test_broadcasting_and_the_inverse(limit):
    one, theta_deg, heights_km = Mask(limit, 1414), np.array([1, 35, 90]), np.array([[0.001], [12]])
    assert one.eirp_dbw_mhz(theta_deg, heights_km).shape == (2, 3)
    assert one.theta_deg(one.elevation_deg(theta_deg, heights_km), heights_km) == pytest.approx(
        np.tile(theta_deg, (2, 1))
    )


@pytest.mark.parametrize(
    ("limit", "frequency_mhz", "bandwidth_mhz", "share"),
    [
        (FSS, 5200, 0.1, 1),
        (FSS, 5200, 12.3, 0.1),
        (FSS, 5254.5, 10, 0.05),
        (WAS, 5200, 10, 1),
        (WAS, 5200, 40, 0.5),
        (WAS, 5148, 10, 0.3),
        (AMRS, 5148, 10, 0.7),
        (AMRS, 5155, 10, np.nan),
        (WAS, 5149.85, 0.3, np.nan),
    ],
)
def test_the_share_of_a_carrier_that_counts(limit, frequency_mhz, bandwidth_mhz, share):
    equivalent = Emission((Emitter(frequency_mhz, bandwidth_mhz, 7, Dipole()),)).equivalent(limit)
    assert (10 ** (equivalent.share_db / 10) if equivalent else np.nan) == pytest.approx(share, nan_ok=True)
