"""How long an all-band register takes to load, in Ofcom's two layouts, and how much memory it needs."""

import resource
import sys

import numpy as np

from sharing import catalog
from sharing.exchange.tables.reading import read_table
from tests.benchmarks.timing import best_seconds, report
from tests.support import INPUTS

ROWS = 500_000
DISTINCT_ROWS = 20_000


def register(name, rows):
    """The sample's layout with invented stations: one in twenty is in the band, and many cells are empty."""
    header, sample = (line.split(",") for line in (INPUTS / name).read_text().splitlines()[:2])
    padding = 45 - len(header)
    header, sample = header + ["Remark"] * padding, sample + ["-"] * padding
    is_old = "Frequency Type" in header
    rng = np.random.default_rng(1)
    lines = []
    for count in range(min(rows, DISTINCT_ROWS)):
        frequency_hz = int(rng.uniform(21.4e9, 22e9) if count % 20 == 0 else 10 ** rng.uniform(8, 10.3))
        own = {
            "Licence Number": f"{count:07}/1",
            "SID_LAT_MIN": rng.integers(60),
            "SID_LAT_SEC": round(rng.uniform(0, 59), 2),
            "SID_LONG_MIN": rng.integers(60),
            "SID_LONG_SEC": round(rng.uniform(0, 59), 2),
            "Latitude(Deg)": round(rng.uniform(50, 58), 8),
            "Longitude(Deg)": round(rng.uniform(-7, 1), 8),
            "Frequency (Hz)": frequency_hz,
            "Frequency": frequency_hz / 1e9,
            "Station Type": "TR"[count % 7 == 3],
            "Antenna ERP": round(rng.uniform(1, 55), 1),
            "Antenna ERP type" if is_old else "Antenna ERP Unit": ("dBW", "W")[count % 3 == 1],
            "Antenna AZIMUTH": "-" if count % 5 == 1 else round(rng.uniform(0, 360), 1),
            "Antenna Height": 0 if count % 20 == 1 else rng.integers(5, 80),
        }
        lines.append(",".join(str(own.get(column, cell)) for column, cell in zip(header, sample, strict=True)) + "\n")
    return (",".join(header) + "\n").encode() + "".join(lines).encode() * (rows // len(lines))


def main(rows=ROWS):
    spec = catalog.find("bo1898.border").inputs.described()["stations"].kind.table_spec
    met = []
    for name in ("ofcom-new.csv", "ofcom-old.csv"):
        content = register(name, rows)
        seconds = best_seconds(lambda: read_table(content, "register.csv", spec), repeats=1)  # noqa: B023
        met.append(report(f"Reading {rows} rows as {name} ({len(content) / 1e6:.0f} MB)", seconds, "s", at_most=15))
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    met.append(report("Peak memory of the process", peak_mb, "MB", at_most=1000))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
