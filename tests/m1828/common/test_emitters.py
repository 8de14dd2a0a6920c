"""The sum of several emitters, against a spectrum cut into slices and rays in three dimensions."""

import math

import numpy as np
import pandas as pd
import pytest

from sharing.m1828.aircraft.study import STUDY
from sharing.model.errors import InputError
from tests.m1828 import brute_force

NODES = ([-90, -61.3, -33.7, -20, -7.2, 4, 30, 90], [-20, -9, 5, -3, 6, -4, -15, -30])
PATTERN = pd.DataFrame({"elevation_deg": NODES[0], "gain_dbi": NODES[1]})
GAINS = {"isotropic": brute_force.isotropic, "dipole": brute_force.dipole, "measured": lambda e: np.interp(e, *NODES)}
SLICE_MHZ = 0.01


def summed_eirp_dbw(rows, part, peak_db, in_phase):
    """The e.i.r.p. in the strongest reference bandwidth, as a function of the elevation in the aircraft's frame."""
    low, high, _, reference = brute_force.PARTS[part]
    slices_mhz = np.arange(low + SLICE_MHZ / 2, high, SLICE_MHZ)
    elevation_deg = np.union1d(np.linspace(-90, 90, 901), [*NODES[0], *np.negative(NODES[0])])
    total_w = 0
    for (frequency_mhz, bandwidth_mhz), feeds in rows.groupby(["frequency_mhz", "bandwidth_mhz"]):
        inside = abs(slices_mhz - frequency_mhz) < bandwidth_mhz / 2
        covered_mhz = SLICE_MHZ * np.convolve(inside, np.ones(round(reference / SLICE_MHZ)), "valid")
        share = np.minimum(10 ** (peak_db / 10) * covered_mhz / bandwidth_mhz, 1)
        fields = [
            10 ** ((feed.power_dbw + GAINS[feed.antenna](elevation_deg * (-1 if feed.mounting == "top" else 1))) / 20)
            for feed in feeds.itertuples()
        ]
        total_w += np.outer(share, np.sum(fields, axis=0) ** 2 if in_phase else np.sum(np.square(fields), axis=0))
    if total_w.any():
        return lambda angle_deg: np.interp(angle_deg, elevation_deg, 10 * np.log10(total_w.max(axis=0)))
    return None


def random_emitters(rng):
    carriers = np.column_stack([rng.uniform(5125, 5175, 3).round(1), rng.choice([0.6, 2, 10, 30], 3)])[[0, 0, 1, 2]]
    rows = pd.DataFrame(carriers, columns=["frequency_mhz", "bandwidth_mhz"])
    return rows.assign(
        power_dbw=rng.uniform(-25, -15, 4),
        antenna=rng.choice(list(GAINS), 4),
        mounting=rng.choice(["top", "bottom"], 4),
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_random_emitters_agree_with_the_brute_force(seed):
    rows = random_emitters(np.random.default_rng(seed))
    peak_db = 10 * math.log10(2) * (seed % 2)
    result = STUDY.run(
        emitters=rows, pattern=PATTERN, altitude_km=4, bank_deg=35, pitch_deg=-8, peak_density_db=peak_db
    )

    def margins_db(in_phase):
        sums = {part: summed_eirp_dbw(rows, part, peak_db, in_phase) for part in brute_force.PARTS}
        return {part: brute_force.least_margin(part, 4, 0, eirp, 35, -8) for part, eirp in sums.items() if eirp}

    found = {part: result.summary[f"margin_{part}"] for part in brute_force.PARTS}
    assert {part: value for part, value in found.items() if not math.isnan(value)} == pytest.approx(
        margins_db(False), abs=0.01
    )
    assert result.worst_margin_db == pytest.approx(min(margins_db(True).values()), abs=0.01)
    assert result.tables["budget"]["term_db"].sum() == pytest.approx(result.summary["margin"], abs=1e-9)


def test_one_and_nine_watts_in_phase_are_2_04_db_above_their_sum():
    rows = pd.DataFrame({"frequency_mhz": 5200, "bandwidth_mhz": 10, "power_dbw": 10 * np.log10([1, 9])})
    inputs = {"peak_density_db": 0, "power_change_db": -6}
    result = STUDY.run(emitters=rows, **inputs)
    assert result.summary["margin"] == pytest.approx(STUDY.run(power_dbw=4).summary["margin"])
    assert (result.verdict.status, result.trials[0].names) == ("info", ("phase",))
    assert result.summary["margin"] - result.trials[0].margin_db == pytest.approx(10 * math.log10(16 / 10))
    assert STUDY.run(emitters=rows, **inputs, accept="phase").verdict.status == "pass"
    assert not STUDY.run(emitters=rows.assign(frequency_mhz=[5200, 5201]), **inputs).trials


def test_the_study_of_one_aircraft_refuses_the_emitters_of_two():
    rows = pd.DataFrame({"frequency_mhz": 5200, "bandwidth_mhz": 10, "power_dbw": 0, "aircraft": ["One", "Two"]})
    with pytest.raises(InputError, match=r"^emitters: .*'One', 'Two'"):
        STUDY.run(emitters=rows)
