"""What checking a pass, and then deriving the permitted level, add to each study."""

import sys
import time

import numpy as np

from sharing import catalog
from sharing.model.study import no_progress
from tests.benchmarks.system import transmitters
from tests.benchmarks.timing import best_seconds, report

# The defaults, made weak enough to pass.
PASSING = {
    "sa1154.system": {"power_change_db": -35},
    "sa1154.links": {
        **{f"{unit}_{key}": 1e-6 for unit in ("indoor", "outdoor", "mobile") for key in ("eirp_w", "top_eirp_w")},
        **{f"{unit}_activity_percent": 0.001 for unit in ("indoor", "outdoor", "mobile")},
        "single_distance_km": 100,
    },
    "sa1154.world": {"activity_percent": 0.001, "subscribers_percent": 0.01},
    "sa1154.orbit": {"line_loss_db": 40},
    "sa1154.fleet": {"terminals": 1},
    "m1828.aircraft": {"power_dbw": -20, "antenna": "measured"},
    "m1828.flight": {"power_dbw": -20},
    "f1107.routes": {"pfd_mask": "0:-150,90:-150"},
    "f1107.stations": {"pfd_mask": "0:-150,90:-150"},
    "f1107.site": {"pfd_mask": "0:-150,90:-150"},
    "bo1898.path": {},
    "bo1898.border": {"power_dbw_mhz": -70},
}

LARGE = {
    "sa1154.system": {"transmitters": transmitters(200, (43, 50), (-1, 7))},
    "sa1154.orbit": {"days": 1500},
    "sa1154.fleet": {"terminals": 5000},
    "f1107.routes": {"routes": 200_000},
}


def stages_s(study, inputs, repeats):
    """The least time to the verdict, and from there to the permitted level."""
    times = []
    for _ in range(repeats):
        marks = [time.perf_counter()]
        study.judge(inputs, on_verdict=lambda _, marks=marks: marks.append(time.perf_counter()))
        times.append(np.diff([*marks, time.perf_counter()]))
    return np.min(times, axis=0)


def main():
    met = []
    for name, weak in PASSING.items():
        study = catalog.find(name)
        inputs = study.inputs.parse(weak)
        assert study.compute(inputs, no_progress).verdict.status == "pass", name
        plain_s = best_seconds(lambda study=study, inputs=inputs: study.compute(inputs, no_progress))
        verdict_s, level_s = stages_s(study, inputs, 3)
        met.append(report(f"Checking a pass of {name}", verdict_s - plain_s, "s", at_most=1))
        level_s = max(level_s, stages_s(study, study.inputs.parse({}), 3)[1])
        met.append(report(f"The permitted level of {name}", level_s, "s", at_most=2))
    for name, large in LARGE.items():
        study = catalog.find(name)
        verdict_s, level_s = stages_s(study, study.inputs.parse(large), 1)
        what = f"The permitted level of a large {name}, over its verdict's {verdict_s:.1f} s"
        met.append(report(what, level_s / verdict_s, at_most=0.5))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
