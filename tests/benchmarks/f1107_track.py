"""F.1107 with inclined satellites: the worst point of each track against the three positions, and a dense search."""

import sys
from dataclasses import replace
from functools import partial

import numpy as np

from sharing.f1107.interference.aggregate import aggregate
from sharing.f1107.routes.network import generate
from sharing.f1107.routes.study import STUDY
from sharing.f1107.scenario.budget import build_link
from sharing.radio import refraction
from tests.benchmarks.timing import best_seconds, report
from tests.f1107.plain import MASK, track_sum_db

COMMON = {"routes": 4000, "spacing_deg": 2, "pfd_mask": MASK}
OWN_GAINS = "Each receiver's own gain"
# Each with the inclinations at which it is held to five times.
CASES = {
    "F.1245": ({}, (2, 5, 15)),
    OWN_GAINS: ({}, (5, 15)),
    "Refraction": ({"refraction": "p834"}, (5, 15)),
    "Hubs": ({"pattern": "f1336-omni", "gain_dbi": 10, "routes": 20_000}, (5, 15)),
    "Rippled side lobes": ({"pattern": "f1245-annex1", "routes": 1000}, (2,)),
}
CHECKED = 5  # of the worst receivers, and as many others


def dense_db(link, receivers, satellites):
    antenna, model = link.antenna, link.refraction
    peak_dbi = antenna.gain_dbi if receivers.gain_dbi is None else receivers.gain_dbi
    return track_sum_db(
        vars(receivers),
        list(zip(satellites.longitude_deg, satellites.inclination_deg, strict=True)),
        lambda angle, _, arrival: antenna.pattern(arrival if antenna.hub else angle, peak_dbi),
        steps=7200,
        horizon_deg=refraction.lowest_visible_deg(model, 0),
        bend=lambda geometric: refraction.apparent_deg(geometric, model, 0),
    )


def main():
    met = []
    for name, (case, inclinations_deg) in CASES.items():
        inputs = STUDY.inputs.parse(COMMON | case)
        receivers = generate(inputs.plan()).receivers
        if name == OWN_GAINS:
            receivers = replace(receivers, gain_dbi=np.random.default_rng(1).uniform(30, 48, len(receivers)))
        three, track = build_link(inputs), build_link(inputs.replace(inclined="track"))
        for inclination_deg in inclinations_deg:
            satellites = inputs.placed(10, 1, inclination_deg)
            print(f"{name}: {len(receivers)} receivers by {len(satellites)} satellites, inclined by {inclination_deg}°")
            three_s, track_s = (best_seconds(partial(aggregate, way, receivers, satellites)) for way in (three, track))
            met.append(report("  the track", track_s / three_s, "times as long as three positions", at_most=5))
            found_db = aggregate(track, receivers, satellites)[0]
            rows = np.append(np.argsort(found_db)[-CHECKED:], np.arange(CHECKED) * 1000)
            apart_db = np.abs(found_db[rows] - dense_db(track, receivers[rows], satellites)).max()
            met.append(report("  greatest difference", apart_db, "dB", at_most=0.1))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
