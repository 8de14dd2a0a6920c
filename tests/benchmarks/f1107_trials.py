"""`inclined=track` against a dense search, in random cases. Arguments: the first trial's number, and how many."""

import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from sharing.f1107.interference.aggregate import aggregate, powers
from sharing.f1107.interference.entries import entries
from sharing.f1107.interference.link import Receivers
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.routes.study import STUDY
from sharing.f1107.scenario.budget import build_link
from sharing.f1107.scenario.receivers import PATTERNS
from sharing.radio.units import to_db
from tests.benchmarks.dense import dense_db
from tests.benchmarks.timing import report
from tests.f1107 import plain

RECEIVERS = 48
WAYS = ("the sum", "the table of causes", "the table of sources")
GAINS_DBI = {"f1336-omni": (5, 18), "f1336-sector": (12, 24), "f1336-subscriber": (8, 20)}


def random_points(rng, angles_deg, levels_db, spread_db):
    return tuple(
        zip(angles_deg.tolist(), (levels_db + rng.normal(0, spread_db, angles_deg.size)).tolist(), strict=True)
    )


def random_inputs(rng):
    pattern = str(rng.choice([*PATTERNS, "f1336-sector", "f1245-annex1", "table"]))
    inputs = {"pattern": pattern, "gain_dbi": rng.uniform(*GAINS_DBI.get(pattern, (26, 52))), "pfd_mask": plain.MASK}
    inputs["frequency_ghz"] = float(rng.choice([2, 4, 4, 21.4, 80]))
    inputs["sector_azimuth"], inputs["hub_lobes"] = bool(rng.random() < 0.7), str(rng.choice(["average", "peak"]))
    inputs["downtilt_deg"], inputs["sector_width_deg"] = float(rng.choice([0, 0, 2])), float(rng.choice([60, 90, 120]))
    if pattern == "table" and rng.random() < 0.7:
        angles_deg = np.unique(np.append(np.round(180 * rng.random(rng.choice([10, 40, 300])) ** 2, 1), [0, 180]))
        envelope_dbi = np.clip(32 - 25 * np.log10(angles_deg + 1e-9), -15, 40)
        inputs["pattern_table"] = random_points(rng, angles_deg, envelope_dbi, 2.5)
        if rng.random() < 0.3:  # in whole decibels, which gives lobes level tops
            inputs["pattern_table"] = [(angle_deg, round(gain_dbi)) for angle_deg, gain_dbi in inputs["pattern_table"]]
        if rng.random() < 0.4:  # a staircase
            points = inputs["pattern_table"][:: angles_deg.size // 10]
            risers = [(angle_deg - 0.05, gain_dbi) for (_, gain_dbi), (angle_deg, _) in pairwise(points)]
            inputs["pattern_table"] = sorted({*points[:-1], *risers, (180.0, -15.0)})
    if rng.random() < 0.4:
        angles_deg = np.unique(np.append(rng.integers(1, 60, 4), [0, 90])).astype(float)
        inputs["pfd_mask"] = random_points(rng, angles_deg, np.interp(angles_deg, *np.transpose(plain.MASK)), 4)
    elif rng.random() < 0.2:  # a step up, a step down or a spike
        angles_deg = rng.uniform(1, 20) + rng.choice([0.05, 0.3, 2]) * np.arange(3)
        levels_db = [(-135, -120, -120), (-120, -135, -135), (-135, -120, -135)][rng.integers(3)]
        inputs["pfd_mask"] = ((0, levels_db[0]), *zip(angles_deg.tolist(), levels_db, strict=True), (90, -125))
    if rng.random() < 0.3:
        inputs |= {"refraction": str(rng.choice(["p834", "most"])), "height_km": float(rng.choice([0, 1]))}
    if rng.random() < 0.3 and inputs["frequency_ghz"] < 80:
        inputs["gases"] = "p676"
    if rng.random() < 0.25:
        lines_deg = [(0, 10), (0, 3, 10)][rng.integers(2)]
        grid = [(down, along, rng.uniform(0, 8)) for down in (*lines_deg, 90) for along in (*lines_deg, 180)]
        inputs["rain"] = pd.DataFrame(grid, columns=["arrival_deg", "off_axis_deg", "fade_db"])
    return STUDY.inputs.parse(inputs | {"inclination_deg": 1, "inclined": "track"})


def random_satellites(rng):
    """One, a row, or a crowd in one slot."""
    count, spacing_deg = [(1, 0), (1, 0), (5, 20), (24, 5), (24, 0.1)][rng.integers(5)]
    satellites = Satellites.alike(spacing_deg * np.arange(count, dtype=float), rng.choice([0.5, 3, 8, 15, 15, 20]))
    shares = rng.uniform(0.02, 1, count) if rng.random() < 0.4 else 1
    return replace(satellites, inclination_deg=satellites.inclination_deg * shares)


def random_receivers(rng, inputs, swing_deg):
    """Two thirds point near the track of the satellite at 0° E, and most of those see it low."""
    rows = rng.uniform((-85, -90, 0, -2), (85, 90, 360, 6), (RECEIVERS, 4))
    aimed = rows[RECEIVERS // 3 :]
    aimed[4:, :2] = rng.uniform((-70, 55), (70, 85), (len(aimed) - 4, 2))
    aim_deg = np.transpose(plain.look_angles_deg(plain.local_axes(*aimed[:, :2].T), 0))
    aimed[:, 2:] = aim_deg + rng.normal(0, swing_deg / 2 + 1, aim_deg.shape)
    rows[:, 2], rows[:, 3] = rows[:, 2] % 360, np.clip(rows[:, 3], -1, 70)
    gains_dbi = rng.uniform(*GAINS_DBI.get(inputs.pattern, (26, 52)), RECEIVERS).round(1)
    return Receivers(*rows.T, gains_dbi if rng.random() < 0.3 else None)


def trial(number):
    rng = np.random.default_rng(number)
    inputs, satellites = random_inputs(rng), random_satellites(rng)
    return inputs, random_receivers(rng, inputs, satellites.most_inclined_deg), satellites


def differences_db(inputs, receivers, satellites):
    """By [way, receiver]. The dense search is made denser where it falls short."""
    link = build_link(inputs)
    every = entries([link], np.zeros(RECEIVERS, int), receivers, satellites).power, powers(link, receivers, satellites)
    found_db = np.maximum([aggregate(link, receivers, satellites)[0], *to_db(np.sum(every, axis=2))], -999)
    dense = np.maximum(dense_db(link, receivers, satellites, 3000), -999)
    for steps in (40_000, 1_000_000):
        for row in np.flatnonzero(np.abs(found_db - dense).max(axis=0) > 0.05):
            dense[row] = max(dense[row], dense_db(link, receivers[[row]], satellites, steps)[0])
    return found_db - dense


def main(first=0, count=400):
    every_db = []
    for number in range(first, first + count):
        inputs, receivers, satellites = trial(number)
        every_db.append(apart_db := differences_db(inputs, receivers, satellites))
        for way, row in np.argwhere(np.abs(apart_db) > 0.1):
            print(
                f"trial {number}, {inputs.pattern}, receiver {row}, {WAYS[way]}: {apart_db[way, row]:+.2f} dB",
                flush=True,
            )
    print(f"{count} trials of {RECEIVERS} receivers")
    below = report("  most below the dense search", -np.min(every_db), "dB", at_most=0.1)
    return 0 if report("  most above it", np.max(every_db), "dB", at_most=0.1) and below else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
