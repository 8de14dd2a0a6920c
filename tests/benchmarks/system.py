"""Speed and memory of sa1154.system against the whole reference set."""

import resource
import sys
import time

import numpy as np
import pandas as pd

import sharing
from sharing import api
from tests.benchmarks.timing import report

FRANCE = (43, 50), (-1, 7)
WORLD = (-60, 70), (-180, 180)


def transmitters(count, latitudes_deg, longitudes_deg):
    """Half in each band, all different: no two share a channel, a height or an antenna."""
    rng = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "latitude_deg": rng.uniform(*latitudes_deg, count),
            "longitude_deg": rng.uniform(*longitudes_deg, count),
            "frequency_mhz": np.resize([2030, 2205], count) + rng.uniform(0, 75, count),
            "bandwidth_mhz": rng.choice([1, 8, 17], count),
            "power_w": rng.uniform(1, 12, count),
            "gain_dbi": rng.uniform(0, 25, count),
            "azimuth_deg": rng.uniform(0, 360, count),
            "elevation_deg": 0,
            "height_m": rng.uniform(2, 30, count),
            "activity_percent": rng.choice([10, 100], count),
        }
    )


def earth_stations(count):
    rng = np.random.default_rng(2)
    return pd.DataFrame(
        {"latitude_deg": rng.uniform(*FRANCE[0], count), "longitude_deg": rng.uniform(*FRANCE[1], count)}
    )


def measure(what, most_s, **values):
    """Report the time of a whole run, with its checks and permitted levels, and how it compares with the estimate."""
    study, inputs, _ = api.prepare("sa1154.system", values)
    started_s = time.perf_counter()
    study.answer(inputs)
    seconds = time.perf_counter() - started_s
    is_quick = report(what, seconds, "s", at_most=most_s)
    return report("  over its estimate", seconds / study.seconds(inputs), at_most=2) and is_quick


def main():
    sharing.run("sa1154.system", transmitters=transmitters(2, *FRANCE), samples=30_000)  # loads the maps
    met = []
    for count, most_s in ((10, 5), (1000, 60)):
        for where, box in (("over France", FRANCE), ("over the world", WORLD)):
            met.append(measure(f"{count} transmitters {where}", most_s, transmitters=transmitters(count, *box)))
    many = {"transmitters": transmitters(10, *FRANCE), "earth_stations": earth_stations(500)}
    met.append(measure("10 transmitters among 500 earth stations", None, **many))
    met.append(report("Peak memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3, "MB", at_most=2000))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
