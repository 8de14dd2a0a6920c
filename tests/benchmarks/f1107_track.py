"""F.1107 with inclined satellites: the worst point of each track against the three positions, and a dense search."""

import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from sharing.f1107.interference.aggregate import aggregate
from sharing.f1107.routes.network import generate
from sharing.f1107.routes.study import STUDY
from sharing.f1107.scenario.budget import build_link
from tests.benchmarks.dense import dense_db
from tests.benchmarks.timing import best_seconds, report
from tests.f1107.plain import MASK

COMMON = {"routes": 4000, "spacing_deg": 2, "pfd_mask": MASK}
OWN_GAINS = "Each receiver's own gain"
RAIN = {"rain": pd.read_csv(Path(__file__).parents[2] / "data" / "examples" / "f1107-rain.csv")}
HUBS = {"pattern": "f1336-omni", "gain_dbi": 10, "routes": 20_000}
CASES = {
    "F.1245": {},
    OWN_GAINS: {},
    "Refraction": {"refraction": "p834"},
    "Rain": RAIN,
    "Hubs": HUBS,
    "Hubs in rain": HUBS | RAIN,
    "Sectors": {"pattern": "f1336-sector", "gain_dbi": 16, "sector_azimuth": True, "routes": 8000},
    "Your own pattern": {"pattern": "table"},
    "Rippled side lobes": {"pattern": "f1245-annex1"},
    f"{OWN_GAINS}, with rippled side lobes": {"pattern": "f1245-annex1"},
}
# About two thirds of the active satellites are inclined by less than 1°.
MIXED_DEG = np.random.default_rng(2).permutation(np.append(np.linspace(0.02, 1, 118), np.linspace(1, 15, 62)))
INCLINATIONS_DEG = {"mixed inclinations": MIXED_DEG, "all at 5°": np.full(180, 5.0), "all at 15°": np.full(180, 15.0)}
CHECKED = 5  # of the worst receivers, and as many others


def main():
    met = []
    for name, case in CASES.items():
        inputs = STUDY.inputs.parse(COMMON | case)
        receivers = generate(inputs.plan()).receivers
        if name.startswith(OWN_GAINS):
            receivers = replace(receivers, gain_dbi=np.random.default_rng(1).uniform(30, 48, len(receivers)).round(1))
        three, track = build_link(inputs), build_link(inputs.replace(inclined="track"))
        for label, inclinations_deg in INCLINATIONS_DEG.items():
            satellites = replace(inputs.placed(10, 1, 0), inclination_deg=inclinations_deg)
            print(f"{name}: {len(receivers)} receivers by {len(satellites)} satellites, {label}")
            three_s, track_s = (best_seconds(partial(aggregate, way, receivers, satellites)) for way in (three, track))
            met.append(report("  the track", track_s / three_s, "times as long as three positions", at_most=5))
            found_db = aggregate(track, receivers, satellites)[0]
            rows = np.append(np.argsort(found_db)[-CHECKED:], np.arange(CHECKED) * 1000)
            apart_db = np.abs(found_db[rows] - dense_db(track, receivers[rows], satellites)).max()
            met.append(report("  greatest difference", apart_db, "dB", at_most=0.1))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
