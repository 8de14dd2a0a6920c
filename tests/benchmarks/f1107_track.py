"""F.1107 with inclined satellites: the worst point of each track against the three positions, and a dense search."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import sharing
from sharing.f1107.interference import lists
from sharing.f1107.routes.network import generate
from sharing.f1107.routes.study import STUDY
from sharing.model.study import no_progress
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
AT_11_GHZ = {"frequency_ghz": 11.2, "pfd_mask": "art21-11ghz", "mask_offset_db": 15}


def register(rows, left_out=()):
    """Invented: western Europe, with 24 channels and each row's own gain and height."""
    rng = np.random.default_rng(0)
    columns = {
        "latitude_deg": rng.uniform(43, 55, rows),
        "longitude_deg": rng.uniform(-4, 15, rows),
        "azimuth_deg": rng.uniform(0, 360, rows),
        "elevation_deg": rng.normal(0, 1, rows).round(1),
        "gain_dbi": rng.uniform(30, 46, rows).round(1),
        "frequency_ghz": rng.choice(10.715 + 0.04 * np.arange(24), rows),
        "ground_m": rng.integers(0, 900, rows),
    }
    return {"stations": pd.DataFrame(columns).drop(columns=list(left_out)), **AT_11_GHZ}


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
    "A register with gases": register(5000) | {"gases": "sf1395"},
    "A short register with gases and refraction": register(200) | {"gases": "sf1395", "refraction": "p834"},
    "A register with one dish's diameter": register(1000, ["gain_dbi"]) | {"diameter_m": 1.8},
}
# About two thirds of the active satellites are inclined by less than 1°.
MIXED_DEG = np.random.default_rng(2).permutation(np.append(np.linspace(0.02, 1, 118), np.linspace(1, 15, 62)))
INCLINATIONS_DEG = {"mixed inclinations": MIXED_DEG, "all at 5°": np.full(180, 5.0), "all at 15°": np.full(180, 15.0)}
CHECKED = 3  # of the worst receivers, and as many others


def study_and_inputs(name):
    if "stations" in CASES[name]:
        return "f1107.stations", CASES[name]
    inputs = COMMON | CASES[name]
    if not name.startswith(OWN_GAINS):
        return "f1107.routes", inputs
    receivers = generate(STUDY.inputs.parse(inputs).plan()).receivers
    gains_dbi = np.random.default_rng(1).uniform(30, 48, len(receivers)).round(1)
    del inputs["routes"]
    return "f1107.stations", inputs | {"stations": pd.DataFrame(vars(receivers) | {"gain_dbi": gains_dbi})}


def ratio(three, track, rounds):
    """The median over rounds in which both run in turn, and so meet the same load."""
    return np.median([best_seconds(track, 1) / best_seconds(three, 1) for _ in range(rounds)])


def summed_db(sample):
    return lists.sums(sample.links, link_of(sample), sample.receivers, sample.satellites, no_progress)[0]


def link_of(sample):
    return np.zeros(len(sample.receivers), int) if sample.link_of is None else sample.link_of


def greatest_difference_db(sample):
    found_db = summed_db(sample)
    rows = np.append(np.argsort(found_db)[-CHECKED:], np.arange(CHECKED) * (found_db.size // CHECKED))
    links = (sample.links[number] for number in link_of(sample)[rows])
    dense = [dense_db(link, sample.receivers[[row]], sample.satellites) for link, row in zip(links, rows, strict=True)]
    return np.abs(found_db[rows] - np.concatenate(dense)).max()


def main(*words):
    """With words, only the cases whose names hold one of them."""
    met = []
    for name in (name for name in CASES if not words or any(word in name for word in words)):
        study, inputs = study_and_inputs(name)
        for label, inclinations_deg in INCLINATIONS_DEG.items():
            listed = pd.DataFrame({"longitude_deg": np.arange(-180, 180, 2), "inclination_deg": inclinations_deg})
            run = partial(sharing.run, study, **inputs, satellite_list=listed)
            runs = [partial(run, inclined=way) for way in ("three-positions", "track")]
            results = [each() for each in runs]
            assert all(result.verdict.status == "fail" for result in results)  # a pass would add its checks' time
            samples = [result.detail.sample for result in results]
            sums = [partial(summed_db, sample) for sample in samples]
            print(f"{name}: {len(samples[1].receivers)} receivers, {label}")
            met.append(report("  the study", ratio(*runs, 5), "times as long as with three positions", at_most=5))
            report("  its sum alone", ratio(*sums, 1), "times")
            met.append(report("  greatest difference", greatest_difference_db(samples[1]), "dB", at_most=0.1))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
