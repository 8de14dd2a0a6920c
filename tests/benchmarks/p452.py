"""One P.452 path no slower than pycraf, in one process. pycraf (GPL) is an optional peer, never a dependency."""

import sys
import warnings
from functools import partial
from importlib.util import find_spec

import numpy as np

from sharing.radio import p452
from tests.benchmarks.timing import best_seconds, report

CALLS = 30


def ours(edition, distance_km, height_m):
    zones = p452.zones_along(distance_km, p452.INLAND).at(-1)
    return p452.predict(
        p452.Profile(distance_km, height_m), p452.PathParameters(edition, 21.7, 20, 30, 3), zones, 45
    ).basic_loss_db


def peer(edition, distance_km, height_m):
    """A call that analyses the profile and gives every loss, its arguments ready. Its newest edition is 16."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from astropy import units as u
        from pycraf import conversions, pathprof

    north = (45 + distance_km[-1] / 111.2) * u.deg
    arguments = (21.7 * u.GHz, 288.15 * u.K, 1013 * u.hPa, 0 * u.deg, 45 * u.deg, 0 * u.deg, north)
    arguments += (30 * u.m, 3 * u.m, 100 * u.m, 20 * u.percent)
    options = {
        "version": min(edition, 16),
        "delta_N": 45 * conversions.dimless / u.km,
        "N0": 325 * conversions.dimless,
        "hprof_dists": distance_km * u.km,
        "hprof_heights": height_m * u.m,
        "hprof_bearing": 0 * u.deg,
        "hprof_backbearing": 180 * u.deg,
    }
    return lambda: pathprof.loss_complete(pathprof.PathProp(*arguments, **options))


def milliseconds(call):
    return 1e3 * best_seconds(lambda: [call() for _ in range(CALLS)], 7) / CALLS


def main():
    if not (has_peer := find_spec("pycraf") is not None):
        print("pycraf is not installed, so the comparison is left out. To make it, install pycraf in a spare venv.")
    met = True
    for edition in p452.EDITIONS:
        for points in (101, 1001, 4001):
            distance = np.arange(points) / 10
            height = 200 + 60 * np.sin(distance / 4) + 15 * np.sin(distance * 2)
            name, own_ms = f"Edition {edition}, {points} points", milliseconds(partial(ours, edition, distance, height))
            report(name, own_ms, "ms")
            if has_peer:
                met &= report(
                    f"{name}, ours / pycraf", own_ms / milliseconds(peer(edition, distance, height)), at_most=1
                )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
