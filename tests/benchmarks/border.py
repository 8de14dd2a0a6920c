"""A smooth-Earth border study of 360 bearings to 100 km within 2 s; with terrain, for information."""

import sys

from sharing.bo1898.border.study import STUDY
from tests.benchmarks.timing import best_seconds, report
from tests.geo.tiles import hill, tile

PLACES = {
    "on the Rhine": {},
    "on the Strait of Dover": {"latitude_deg": 50.87, "longitude_deg": 1.66, "azimuth_deg": 320},
    "in Luxembourg": {"latitude_deg": 49.75, "longitude_deg": 6.1},
    "among five neighbours in Montenegro": {"latitude_deg": 42.75, "longitude_deg": 19.3},
}


def main():
    met = [
        report(f"Smooth Earth, {name}", best_seconds(lambda v=values: STUDY.run(radius_km=100, **v)), "s", at_most=2)
        for name, values in PLACES.items()
    ]
    tiles = tuple(tile(s, w, hill(s + 0.5, w + 0.5, 900, 15)) for s in range(46, 49) for w in range(5, 9))
    report("Twelve terrain tiles, on the Rhine", best_seconds(lambda: STUDY.run(terrain=tiles), 1), "s")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
