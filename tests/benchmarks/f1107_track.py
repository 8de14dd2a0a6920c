"""F.1107 with inclined satellites: the worst point of each track against the three positions, and a dense search."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import sharing
from sharing.f1107.interference.aggregate import aggregate
from sharing.f1107.routes.network import generate
from sharing.f1107.routes.study import STUDY
from sharing.radio.antennas.dishes import f1245_dbi
from tests.benchmarks.dense import dense_db
from tests.benchmarks.timing import best_seconds, report
from tests.f1107.plain import MASK

COMMON = {"routes": 4000, "pfd_mask": MASK}
OWN_GAINS = "Each receiver's own gain"
RAIN = {"rain": pd.read_csv(Path(__file__).parents[2] / "data" / "examples" / "f1107-rain.csv")}
HUBS = {"pattern": "f1336-omni", "gain_dbi": 10, "routes": 20_000}
SECTORS = {"pattern": "f1336-sector", "gain_dbi": 16, "sector_azimuth": True, "routes": 8000}
STEPPED = ((0, 40), (1.6, 28), (5, 18), (20, 6), (20.1, 0), (60, -4), (60.1, -12), (100, -12), (100.1, -25), (180, -25))
ANGLES_DEG = np.arange(361) / 2
UNEVEN_DBI = f1245_dbi(ANGLES_DEG, 40, 4) + (ANGLES_DEG > 2) * np.random.default_rng(0).normal(0, 2.5, 361)
CASES = {
    "F.1245": {},
    OWN_GAINS: {},
    "Refraction": {"refraction": "p834"},
    "Rain": RAIN,
    "Hubs": HUBS,
    "Sectors": SECTORS,
    "Sectors in rain": SECTORS | RAIN,
    "Rippled side lobes": {"pattern": "f1245-annex1"},
    f"{OWN_GAINS}, with rippled side lobes": {"pattern": "f1245-annex1"},
    "Your own pattern": {"pattern": "table"},
    "A pattern that falls in steps": {"pattern": "table", "pattern_table": STEPPED},
    "A pattern with 120 uneven lobes": {"pattern": "table", "pattern_table": np.c_[ANGLES_DEG, UNEVEN_DBI].tolist()},
    "A mask with a cliff": {"pfd_mask": ((0, -125), (8, -120), (10, -135), (40, -118))},
}
# About two thirds of the active satellites are inclined by less than 1°.
MIXED_DEG = np.random.default_rng(2).permutation(np.append(np.linspace(0.02, 1, 118), np.linspace(1, 15, 62)))
INCLINATIONS_DEG = {"mixed inclinations": MIXED_DEG, "all at 5°": np.full(180, 5.0), "all at 15°": np.full(180, 15.0)}
CHECKED = 3  # of the worst receivers, and as many others
ROUNDS = 2


def study_and_inputs(name):
    inputs = COMMON | CASES[name]
    if not name.startswith(OWN_GAINS):
        return "f1107.routes", inputs
    receivers = generate(STUDY.inputs.parse(inputs).plan()).receivers
    gains_dbi = np.random.default_rng(1).uniform(30, 48, len(receivers)).round(1)
    del inputs["routes"]
    return "f1107.stations", inputs | {"stations": pd.DataFrame(vars(receivers) | {"gain_dbi": gains_dbi})}


def ratio(three, track):
    """Of their best times, taken in turn so that both meet the same load."""
    three_s, track_s = np.min([[best_seconds(three, 2), best_seconds(track, 1)] for _ in range(ROUNDS)], axis=0)
    return track_s / three_s


def main():
    met = []
    for name in CASES:
        study, inputs = study_and_inputs(name)
        for label, inclinations_deg in INCLINATIONS_DEG.items():
            listed = pd.DataFrame({"longitude_deg": np.arange(-180, 180, 2), "inclination_deg": inclinations_deg})
            run = partial(sharing.run, study, **inputs, satellite_list=listed)
            runs = [partial(run, inclined=way) for way in ("three-positions", "track")]
            results = [each() for each in runs]
            assert all(result.verdict.status == "fail" for result in results)  # a pass would add its checks' time
            samples = [result.detail.sample for result in results]
            sums = [partial(aggregate, sample.link, sample.receivers, sample.satellites) for sample in samples]
            print(f"{name}: {len(samples[1].receivers)} receivers, {label}")
            met.append(report("  the study", ratio(*runs), "times as long as with three positions", at_most=5))
            report("  its sum alone", ratio(*sums), "times")
            found_db, track = sums[1]()[0], samples[1]
            rows = np.append(np.argsort(found_db)[-CHECKED:], np.arange(CHECKED) * 1000)
            apart_db = np.abs(found_db[rows] - dense_db(track.link, track.receivers[rows], track.satellites)).max()
            met.append(report("  greatest difference", apart_db, "dB", at_most=0.1))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
