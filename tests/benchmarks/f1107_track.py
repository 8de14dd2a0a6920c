"""F.1107 with inclined satellites: the worst point of each track against the three positions, and a dense search."""

import sys

import numpy as np

from sharing.f1107.interference.aggregate import aggregate
from sharing.f1107.routes.network import generate
from sharing.f1107.routes.study import STUDY
from sharing.f1107.scenario.budget import build_link
from sharing.radio.antennas.dishes import f1245_dbi
from tests.benchmarks.timing import best_seconds, report
from tests.f1107.plain import MASK, track_sum_db

CASE = {"routes": 10_000, "spacing_deg": 2, "pfd_mask": MASK}
CHECKED = 20  # of the worst receivers, and as many others


def main():
    inputs, met = STUDY.inputs.parse(CASE), []
    receivers = generate(inputs.plan()).receivers
    three, track = build_link(inputs), build_link(inputs.replace(inclined="track"))
    for inclination_deg in (2, 5, 15):
        satellites = inputs.placed(10, 1, inclination_deg)
        print(f"{len(receivers)} receivers by {len(satellites)} satellites, inclined by {inclination_deg}°")
        three_s = best_seconds(lambda: aggregate(three, receivers, satellites))  # noqa: B023
        track_s = best_seconds(lambda: aggregate(track, receivers, satellites))  # noqa: B023
        met.append(report("  the track", track_s / three_s, "times as long as three positions", at_most=5))
        found_db = aggregate(track, receivers, satellites)[0]
        rows = np.append(np.argsort(found_db)[-CHECKED:], np.arange(CHECKED) * 1000)
        listed = [(longitude_deg, inclination_deg) for longitude_deg in satellites.longitude_deg]
        dense_db = track_sum_db(vars(receivers[rows]), listed, lambda angle, *_: f1245_dbi(angle, 40, 4))
        met.append(report("  greatest difference", np.abs(found_db[rows] - dense_db).max(), "dB", at_most=0.1))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
