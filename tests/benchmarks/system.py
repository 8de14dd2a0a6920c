"""Speed and memory of sa1154.system against the whole reference set."""

import resource
import sys

import numpy as np
import pandas as pd

import sharing
from tests.benchmarks.timing import best_seconds, report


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


def main():
    met = []
    for count, most_s, repeats in ((10, 3, 2), (1000, 60, 1)):
        for where, box in (("over France", ((43, 50), (-1, 7))), ("over the world", ((-60, 70), (-180, 180)))):
            listed = transmitters(count, *box)
            seconds = best_seconds(lambda listed=listed: sharing.run("sa1154.system", transmitters=listed), repeats)
            met.append(report(f"{count} transmitters {where}", seconds, "s", at_most=most_s))
    met.append(report("Peak memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3, "MB", at_most=1000))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
