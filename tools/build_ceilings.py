"""Rebuild data/terrain/ceilings.csv, the highest ground in each square of 2.8125°.

    npm pack @cesium/engine@26.3.0 && tar xzf cesium-engine-26.3.0.tgz
    python tools/build_ceilings.py package/Source/Assets/approximateTerrainHeights.json

Source: CesiumJS (Apache-2.0), which keeps the least and greatest height of each tile of its world terrain, above the
ellipsoid, under the key level-column-row. Level 6 is the finest.
"""

import json
import sys
from pathlib import Path

import numpy as np

TARGET = Path(__file__).resolve().parents[1] / "data" / "terrain" / "ceilings.csv"
LEVEL = 6
# Latitude, longitude and height in metres of island summits that the source misses by more than the headroom.
MISSED = {"Socorro": (18.79, -110.97, 1130), "Lord Howe Island": (-31.59, 159.08, 875)}


def main(source: Path) -> None:
    ranges_m = json.loads(source.read_text())
    rows, columns = range(2**LEVEL), range(2 ** (LEVEL + 1))  # from 90° N southward, and from 180° W eastward
    highest_m = np.array([[ranges_m[f"{LEVEL}-{column}-{row}"][1] for column in columns] for row in rows])
    side_deg = 180 / len(rows)
    for latitude, longitude, height_m in MISSED.values():
        highest_m[int((90 - latitude) / side_deg), int((longitude + 180) / side_deg)] = height_m
    TARGET.parent.mkdir(exist_ok=True)
    np.savetxt(TARGET, np.ceil(np.maximum(highest_m, 0)), fmt="%d", delimiter=",")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
