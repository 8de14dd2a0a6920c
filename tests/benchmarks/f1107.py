"""F.1107 at 200 000 receivers by 180 satellites: the tuned sum against a plain loop and pycraf, and how it scales.

pycraf (GPL) is an optional peer: `pip install pycraf` into a separate environment to include it.
"""

import subprocess
import sys
import time

import numpy as np

from sharing.f1107.interference.aggregate import Scene
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.routes.network import generate
from sharing.f1107.routes.study import STUDY
from sharing.model.study import no_progress
from sharing.model.workers import usable_cores
from sharing.radio.antennas.dishes import diameter_ratio, f699_dbi, f1245_dbi
from tests.benchmarks.timing import best_seconds, report
from tests.f1107.plain import EARTH_KM, MASK, ORBIT_KM, plain_sum_db

CASE = {"routes": 36_400, "spacing_deg": 2, "pfd_mask": MASK}  # 5.5 hops a route
# pycraf has F.699 but not F.1245, and its back lobe is right only for large dishes.
PEER_CASE = {**CASE, "pattern": "f699", "gain_dbi": 50}

PEAK_MEMORY = f"""
import resource, sys
from sharing.f1107.routes.study import STUDY
STUDY.run(**{CASE | {"routes": 364_000}})
if sys.platform == "linux":  # ru_maxrss would carry over the parent's peak
    print(next(int(line.split()[1]) * 1024 for line in open("/proc/self/status") if line.startswith("VmHWM")))
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def pycraf_sum_db(receivers, satellites_deg):
    from astropy import units as u
    from pycraf import antenna, geometry
    from pycraf import conversions as cnv

    latitude, longitude = receivers.latitude_deg * u.deg, receivers.longitude_deg * u.deg
    azimuth, elevation = receivers.azimuth_deg * u.deg, receivers.elevation_deg * u.deg
    total = np.zeros(len(receivers))
    for satellite_deg in satellites_deg:
        beneath = (longitude, latitude, ((satellite_deg + 180) % 360 - 180) * u.deg, 0 * u.deg)
        central = geometry.true_angular_distance(*beneath).to_value(u.rad)
        bearing = geometry.great_circle_bearing(*beneath)
        arrival_deg = np.degrees(np.arctan2(np.cos(central) - EARTH_KM / ORBIT_KM, np.sin(central)))
        off_axis = geometry.true_angular_distance(azimuth, elevation, bearing, arrival_deg * u.deg)
        gain_dbi = antenna.fl_pattern(off_axis, diameter_ratio(50) * 0.075 * u.m, 0.075 * u.m, 50 * cnv.dBi).value
        total += np.where(arrival_deg >= 0, 10 ** ((np.interp(arrival_deg, *np.transpose(MASK)) + gain_dbi) / 10), 0)
    return 10 * np.log10(total)


def compare(name, rival, case, receivers, satellites_deg):
    scene = Scene.of_one_link(STUDY.inputs.parse(case).link(), receivers, Satellites.alike(satellites_deg))
    start = time.perf_counter()
    theirs = rival()
    rival_s = time.perf_counter() - start
    one_s = best_seconds(lambda: scene.sums(threads=1), 5)
    all_s = best_seconds(scene.sums, 9)
    report(name, rival_s, "s")
    report("  the tuned sum", all_s, "s")
    report("  faster on one thread", rival_s / one_s, "times")
    difference_db = np.abs(scene.sums()[0] - theirs).max()
    return all_s, [
        report(f"  faster on {usable_cores()} threads", rival_s / all_s, "times", at_least=15),
        report("  greatest difference", difference_db, "dB", at_most=0.001),
    ]


def main():
    inputs = STUDY.inputs.parse(CASE)
    receivers, satellites_deg = generate(inputs.plan()).receivers, inputs.placed(10, 1, 0).longitude_deg
    print(f"{len(receivers)} receivers by {satellites_deg.size} satellites")

    def loop(pattern, gain_dbi):
        return plain_sum_db(vars(receivers), satellites_deg, lambda angle, *_: pattern(angle, gain_dbi, 4))

    sum_s, met = compare("Plain loop, F.1245", lambda: loop(f1245_dbi, 40), CASE, receivers, satellites_deg)
    met += compare("Plain loop, F.699", lambda: loop(f699_dbi, 50), PEER_CASE, receivers, satellites_deg)[1]
    try:
        from pycraf.pathprof import set_num_threads
    except ImportError:
        print("pycraf is not installed, so that comparison is left out")
    else:
        # Its OpenMP threads can be far slower than one, so it gets whichever suits it.
        trials = {}
        for threads in {1, usable_cores()}:
            set_num_threads(threads)
            trials[threads] = best_seconds(lambda: pycraf_sum_db(receivers, [0.0]), 2)
        set_num_threads(threads := min(trials, key=trials.get))
        peer = f"pycraf, F.699, on {threads} thread(s)"
        met += compare(peer, lambda: pycraf_sum_db(receivers, satellites_deg), PEER_CASE, receivers, satellites_deg)[1]

    routes_s = best_seconds(lambda: generate(inputs.plan()), 9)
    met.append(report("Route generation", routes_s / sum_s, "of the sum's time", at_most=1))
    small_s = best_seconds(lambda: STUDY.run(**CASE), 5)
    large_s = best_seconds(lambda: STUDY.run(**CASE | {"routes": 364_000}))
    report("The whole study, 200 000 receivers", small_s, "s")
    met.append(report("The whole study, 2 million", large_s / small_s, "times as long", at_most=12))
    if sys.platform != "win32":
        peak = subprocess.run([sys.executable, "-c", PEAK_MEMORY], capture_output=True, check=True, text=True).stdout
        met.append(report("  its process at the peak", int(peak) / 1e6, "MB", at_most=1000))
    met.append(report("The default study", best_seconds(STUDY.run), "s", at_most=1))
    safe = STUDY.inputs.parse({"mask_offset_db": -20})
    checks_s = best_seconds(lambda: STUDY.answer(safe)) - best_seconds(lambda: STUDY.compute(safe, no_progress))
    met.append(report("Checking a pass of that size", checks_s, "s", at_most=1))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
