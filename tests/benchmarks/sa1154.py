"""Speed and memory of the SA.1154 simulations."""

import sys
import tracemalloc

import numpy as np
import pandas as pd

from sharing.model.errors import InputError
from sharing.sa1154.fleet import study as fleet
from sharing.sa1154.orbit import study as orbit
from sharing.sa1154.world import study as world
from tests.benchmarks.timing import best_seconds, report
from tests.sa1154.support import unchecked


def terminals(count):
    return pd.DataFrame({"latitude_deg": np.linspace(-40, 40, count), "longitude_deg": np.linspace(-170, 170, count)})


def peak_mb(days, count):
    listed = terminals(count)
    tracemalloc.start()
    orbit.STUDY.run(days=days, terminals=listed)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def refuse(listed):
    try:
        orbit.STUDY.run(days=365, terminals=listed)
    except InputError:
        return
    raise AssertionError("a run past the limit was accepted")


PASSING = [
    ("orbit, lower band", orbit.STUDY, {"line_loss_db": 25}),
    ("orbit, upper band", orbit.STUDY, {"case": 4, "station_distance_km": 600}),
    ("fleet, lower band", fleet.STUDY, {"eirp_dbw": 0, "search_terminals": 1}),
    ("fleet, upper band", fleet.STUDY, {"band": "upper", "eirp_dbw": -20, "search_terminals": 1}),
    ("world, spacecraft", world.STUDY, {"loss_db": 60}),
    ("world, relay", world.STUDY, {"criterion": "2.2", "eirp_w": 1e-6}),
]


def checks_seconds(study, values):
    assert study.run(**values).verdict.status == "pass"
    return best_seconds(lambda: study.run(**values)) - best_seconds(lambda: unchecked(study).run(**values))


def main():
    met = []
    for case in (1, 2, 3, 4):
        seconds = best_seconds(lambda case=case: orbit.STUDY.run(case=case, days=30, step_s=5))
        met.append(report(f"Orbit, case {case}, 30 days at 5 s", seconds, "s", at_most=1))
    for altitude_km in (250, 36000):
        seconds = best_seconds(lambda altitude_km=altitude_km: world.STUDY.run(altitude_km=altitude_km))
        met.append(report(f"World map from {altitude_km} km", seconds, "s", at_most=3))
    met.append(report("Fleet, default", best_seconds(fleet.STUDY.run), "s", at_most=1))
    for label, study, values in PASSING:
        met.append(report(f"Checks of a pass: {label}", checks_seconds(study, values), "s", at_most=1))

    small_mb, large_mb = peak_mb(30, 1), peak_mb(300, 100)
    report("Orbit memory, 30 days by 1 terminal", small_mb, "MB")
    met.append(report("Orbit memory, 300 days by 100 terminals", large_mb, "MB", at_most=round(2 * small_mb)))
    longest = terminals(5000)
    met.append(report("Refusing 365 days by 5000 terminals", best_seconds(lambda: refuse(longest)), "s", at_most=0.5))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
