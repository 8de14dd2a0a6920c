"""F.1107 with `inclined=track`: the default study's time, and the error against a dense search."""

import sys
from functools import partial

import numpy as np

from sharing.f1107.routes.study import STUDY
from tests.benchmarks.timing import best_seconds, report
from tests.f1107.interference.test_inclined_track import ANTENNAS, errors_db


def main():
    met = []
    for inclination_deg in (1, 5, 15):
        track = partial(STUDY.run, inclination_deg=inclination_deg, inclined="track", spacing_deg=4)
        met.append(report(f"The default study along tracks at {inclination_deg}°", best_seconds(track), "s", at_most=3))
    every_db = np.concatenate([errors_db(antenna, seed, 20_000) for antenna in ANTENNAS for seed in range(4, 10)])
    met.append(report(f"Most below a dense search, of {every_db.size} receivers", -every_db.min(), "dB", at_most=0.1))
    met.append(report("Most above it", every_db.max(), "dB", at_most=0.1))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
