"""Speed and memory of sa1154.area against the whole reference set, beside its own estimate of the processor time."""

import resource
import sys
import time

import sharing
from sharing.sa1154.area.inputs import SystemAreaInputs
from tests.benchmarks.timing import report

LARGE = {"latitude_deg": 48.5, "longitude_deg": 9, "area_radius_km": 141, "cell_km": 5}  # 2 500 cells


def measure(what, most_s, **inputs):
    started_s, started_cpu_s = time.perf_counter(), time.process_time()
    cells = len(sharing.run("sa1154.area", **inputs).tables["cells"])
    seconds, cpu_s = time.perf_counter() - started_s, time.process_time() - started_cpu_s
    report(f"{what}: processor time over its estimate", cpu_s / SystemAreaInputs.parse(inputs).seconds())
    return report(f"{what}, {cells} cells", seconds, "s", at_most=most_s)


def main():
    sharing.run("sa1154.area", area_radius_km=1, cell_km=1)  # loads the maps
    met = [
        measure("The default area", 5),
        measure("The upper band", 60, **LARGE),
        measure("The lower band", 60, **LARGE, frequency_mhz=2060),
        report("Peak memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3, "MB", at_most=1500),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
