"""How long the largest list of stations takes to read, and how much memory it needs."""

import resource
import sys

import numpy as np

from sharing.exchange.tables.reading import read_table
from sharing.model.tables import LATITUDE, LONGITUDE, Column, TableSpec
from tests.benchmarks.timing import best_seconds, report

ROWS = 2_000_000
SPEC = TableSpec((LATITUDE, LONGITUDE, Column("azimuth_deg", "deg"), Column("elevation_deg", "deg")), "", ROWS)


def main():
    cells = np.random.default_rng(1).uniform((-70, -180, 0, -1), (70, 180, 360, 5), (ROWS // 100, 4)).round(6)
    rows = "".join(",".join(map(repr, row)) + "\n" for row in cells.tolist())
    content = (",".join(column.name for column in SPEC.columns) + "\n" + rows * 100).encode()
    seconds = best_seconds(lambda: read_table(content, "stations.csv", SPEC), repeats=2)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    met = [
        report(f"Reading {ROWS} stations ({len(content) / 1e6:.0f} MB)", seconds, "s", at_most=15),
        report("Peak memory of the process", peak_mb, "MB", at_most=600),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
