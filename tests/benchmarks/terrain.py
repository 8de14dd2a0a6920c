"""Heights for 20 000 stations over a country's worth of tiles, and a flight over a real tile."""

import resource
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import sharing
from sharing.geo.terrain import Terrain, tile_name
from sharing.geo.terrain.tiles import tiles_in
from tests.benchmarks.timing import best_seconds, report
from tests.geo.terrain.writers import copernicus
from tests.support import REFERENCE

STATIONS, POINTS = 20_000, 500


def main():
    with tempfile.TemporaryDirectory() as folder:
        tiles = []
        for corner in ((south, west) for south in range(40, 50) for west in range(12)):
            path = Path(folder, f"{tile_name(corner)}.tif")
            path.write_bytes(copernicus(*corner, lambda latitude, longitude: 20 * latitude, 1200, 1200))
            tiles += tiles_in(path.name, path)
        places = np.random.default_rng(1).uniform((40.5, 0.5), (49.5, 11.5), (STATIONS, 2))
        places, along = places[np.lexsort(np.floor(places).T)], np.linspace(0, 0.4, POINTS)

        def profiles():
            terrain = Terrain(tiles)
            for block in np.array_split(places, 200):
                terrain.height_m(block[:, :1] + along, block[:, 1:] + along)

        seconds = best_seconds(profiles, repeats=1)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    met = [
        report(f"{POINTS} heights for each of {STATIONS} stations, on {len(tiles)} invented tiles", seconds, "s"),
        report("Peak memory of the process", peak_mb, "MB", at_most=1000),
    ]
    if (path := REFERENCE / "terrain" / "N42E001.hgt.zip").exists():
        rows = {"time_s": [0, 600], "latitude_deg": [42.1, 42.9], "longitude_deg": [1.2, 1.6], "height_m": 4000}
        seconds = best_seconds(lambda: sharing.run("m1828.flight", track=pd.DataFrame(rows), terrain=path))
        met.append(report("A flight of 95 km over the Pyrenees", seconds, "s", at_most=2))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
