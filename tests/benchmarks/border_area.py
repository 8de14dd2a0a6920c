"""bo1898.area: the default map, 5 000 cells over smooth Earth, and 500 over real terrain.

`python -m tests.benchmarks.border_area default|smooth|terrain` runs one part.
"""

import os
import sys
import time

import sharing
from tests.benchmarks.timing import peak_memory_gb, report
from tests.support import REFERENCE

TILES = [REFERENCE / "terrain" / f"{name}.hgt.zip" for name in ("N41E001", "N42E001")]
ANDORRA = {"latitude_deg": 42.4, "longitude_deg": 1.5, "area_radius_km": 25.3, "cell_km": 2, "terrain": TILES}
PARTS = {
    "default": ({}, 5),
    "smooth": ({"latitude_deg": 48.2, "longitude_deg": 7.5, "area_radius_km": 80, "cell_km": 2}, 60),
    "terrain": (ANDORRA, 180),
}


def main(part=""):
    met = []
    for name, (inputs, at_most_s) in PARTS.items():
        if name == "terrain" and not all(tile.exists() for tile in TILES):
            print("The real tiles are absent, so terrain is left out. Set SHARING_REFERENCE to their folder.")
        elif part in ("", name):
            start, cpu_s = time.perf_counter(), sum(os.times()[:4])
            cells = sharing.run("bo1898.area", **inputs).summary["cells"]
            met.append(report(f"{cells:.0f} cells, {name}", time.perf_counter() - start, "s", at_most=at_most_s))
            report("Processor time", sum(os.times()[:4]) - cpu_s, "s")
    met.append(report("Peak memory, with a helper's", peak_memory_gb(), "GB", at_most=1.5))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
