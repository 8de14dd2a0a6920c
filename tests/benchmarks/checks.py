"""What checking a pass against our assumptions adds to each study at its default size."""

import sys

from sharing import catalog
from sharing.model.study import no_progress
from tests.benchmarks.timing import best_seconds, report

# The defaults, made weak enough to pass, since a failure is not checked.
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


def main():
    met = []
    for study in filter(lambda study: study.judges, map(catalog.find, catalog.STUDY_NAMES)):
        inputs = study.inputs.parse(PASSING[study.name])
        assert study.compute(inputs, no_progress).verdict.status == "pass", study.name
        checked_s = best_seconds(lambda study=study, inputs=inputs: study.judge(inputs))
        plain_s = best_seconds(lambda study=study, inputs=inputs: study.compute(inputs, no_progress))
        met.append(report(f"Checking a pass of {study.name}", checked_s - plain_s, "s", at_most=1))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
