"""F.1107 with `inclined=track`: the default study's time, and the error against a dense search."""

import sys
from functools import partial

import numpy as np

from sharing.f1107.routes.study import STUDY
from sharing.f1107.stations.study import STUDY as STATIONS
from sharing.model.study import no_progress
from sharing.radio.antennas import dishes
from tests.benchmarks.timing import best_seconds, report
from tests.f1107 import plain
from tests.f1107.interference.test_inclined_track import ANTENNAS, errors_db, receivers

SPIKED_MASK = ((0, -135), (14, -135), (14.03, -115), (14.06, -135), (90, -125))
NARROW_LOBE = ((0, 50), (0.2, 10), (7, 0), (7.03, 30), (7.06, 0), (180, -10))
HARD_CASES = (
    ({"gain_dbi": 65}, lambda angle, *_: dishes.f1245_dbi(angle, 65, 4), plain.MASK),
    ({"gain_dbi": 55, "pattern": "f1245-annex1"}, lambda angle, *_: dishes.f1245_annex1_dbi(angle, 55, 4), plain.MASK),
    (
        {"pattern": "table", "pattern_table": NARROW_LOBE},
        lambda a, *_: np.interp(a, *np.transpose(NARROW_LOBE)),
        plain.MASK,
    ),
    ({}, lambda angle, *_: dishes.f1245_dbi(angle, 40, 4), SPIKED_MASK),
)


def hard_errors_db(own_inputs, gain_dbi, mask):
    """As `errors_db`, for a row of satellites inclined by 15°."""
    stations, slots = receivers(np.random.default_rng(7), 15, 6), range(-24, 130, 24)
    sky = {"satellite_longitudes_deg": slots, "inclination_deg": 15, "inclined": "track", "pfd_mask": mask}
    found_db = STATIONS.inputs.parse({"stations": stations, **sky, **own_inputs}).sample(no_progress).i_over_n_db
    tracks = [plain.circular_track_km(slot, 15) for slot in slots]
    expected_db = plain.track_sum_db(stations, tracks, gain_dbi, mask, steps=200_000) + plain.budget_db(4)
    return found_db[np.isfinite(expected_db)] - expected_db[np.isfinite(expected_db)]


def main():
    met = []
    for inclination_deg in (1, 5, 15):
        track = partial(STUDY.run, inclination_deg=inclination_deg, inclined="track", spacing_deg=4)
        met.append(report(f"The default study along tracks at {inclination_deg}°", best_seconds(track), "s", at_most=3))
    random_db = [errors_db(antenna, seed, 20_000) for antenna in ANTENNAS for seed in range(4, 10)]
    every_db = np.concatenate([*random_db, *(hard_errors_db(*case) for case in HARD_CASES)])
    met.append(report(f"Most below a dense search, of {every_db.size} receivers", -every_db.min(), "dB", at_most=0.1))
    met.append(report("Most above it", every_db.max(), "dB", at_most=0.1))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
