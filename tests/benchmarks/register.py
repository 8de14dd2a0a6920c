"""Whole registers: over real terrain beside release 1.0 in one run, and 5 000 stations over a country.

`python -m tests.benchmarks.register terrain|country [COUNT]` runs one part.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import sharing
from sharing.geo.land import area_at
from tests.benchmarks import register_cases as cases
from tests.benchmarks.timing import report
from tests.support import REFERENCE, REPOSITORY

RELEASE = "1d15809"

# Each release runs this in a process of its own, after a small run that loads its maps.
TIMED = """
import json, os, sys, time, sharing
sharing.run("bo1898.border", radius_km=5)
cpu, start = sum(os.times()[:4]), time.perf_counter()
found = sharing.run("bo1898.border", **json.loads(sys.argv[1])).tables["territories"]
seconds, cpu = time.perf_counter() - start, sum(os.times()[:4]) - cpu
print(json.dumps([seconds, cpu, dict(zip(found["station"] + found["territory"], found["margin_db"]))]))
"""


def timed(source, inputs):
    command = [sys.executable, "-c", TIMED, json.dumps(inputs)]
    env = os.environ | {"PYTHONPATH": str(source)}
    return json.loads(subprocess.run(command, cwd=source, env=env, check=True, stdout=subprocess.PIPE).stdout)


def over_terrain(count=24, region="pyrenees"):
    tiles = [REFERENCE / "terrain" / f"{name}.hgt.zip" for name in cases.REGIONS[region][0]]
    archive = subprocess.run(["git", "archive", RELEASE], cwd=REPOSITORY, capture_output=True, check=False)
    if archive.returncode or not all(map(Path.exists, tiles)):
        print(f"The comparison needs the real tiles (SHARING_REFERENCE) and commit {RELEASE}, so it is left out.")
        return True
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        cases.stations(region, count, seed=3).drop(columns="frequency_ghz").to_csv(folder / "list.csv", index=False)
        (folder / "borders.geojson").write_text(cases.borders_geojson(region), encoding="utf-8")
        inputs = {"stations": str(folder / "list.csv"), "borders": str(folder / "borders.geojson")}
        inputs |= {"terrain": ",".join(map(str, tiles)), "radius_km": cases.RADIUS_KM, "border_error_km": 0.3}
        (new_s, new_cpu_s, new), (old_s, old_cpu_s, old) = timed(REPOSITORY, inputs), timed(folder, inputs)
    report(f"{count} stations over terrain, release 1.0", old_s, "s")
    report(f"{count} stations over terrain, now", new_s, "s")
    report("Processor time, release 1.0 / now", old_cpu_s / new_cpu_s)
    milder_db = [new[key] - old[key] for key in old]
    report("The worst point that gained most is harsher by", -min(milder_db), "dB")
    return report("Release 1.0 / now", old_s / new_s, at_least=8) & report(
        "No worst point is milder by more than", max(milder_db), "dB", at_most=0.3
    )


def over_a_country(count=5000):
    """Links all over Germany: strong enough for some to fail, and then weak enough for the checks to run."""
    rng = np.random.default_rng(1)
    latitude, longitude = rng.uniform(47, 55, 3 * count), rng.uniform(6, 15, 3 * count)
    german = np.flatnonzero(area_at(latitude, longitude) == "Germany")[:count]
    columns = {"height_m": (10, 80), "power_dbw_mhz": (-25, -5), "gain_dbi": (32, 46), "azimuth_deg": (0, 360)}
    columns |= {"elevation_deg": (-1, 1)}
    rows = pd.DataFrame({name: rng.uniform(*bounds, count) for name, bounds in columns.items()})
    rows = rows.assign(latitude_deg=latitude[german], longitude_deg=longitude[german])
    rows["frequency_ghz"] = rng.choice(np.arange(21.414, 22, 0.028), count)
    met = True
    for what in ("some failing", "those that comply, checked"):
        start, cpu_s = time.perf_counter(), sum(os.times()[:4])
        result = sharing.run("bo1898.border", stations=rows)
        met &= report(f"{len(rows)} stations over smooth Earth, {what}", time.perf_counter() - start, "s", at_most=60)
        report("Processor time", sum(os.times()[:4]) - cpu_s, "s")
        rows = rows[~(result.tables["stations"]["margin_db"] < 0).to_numpy()]
    peak_kb = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return met & report("Peak memory, with a helper's", peak_kb / 1e6, "GB", at_most=1.5)


def main(part="", *count):
    parts = {"country": over_a_country, "terrain": over_terrain}
    met = [run(*map(int, count)) for name, run in parts.items() if part in ("", name)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
