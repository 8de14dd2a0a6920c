"""Whole registers: 5 000 stations over a country, lists beside release 1.1 in one run, and the estimate of work.

`python -m tests.benchmarks.register country|release|estimate [COUNT]` runs one part.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import sharing
from sharing.bo1898.border.study import STUDY
from sharing.geo.land import area_at
from tests.benchmarks import register_cases as cases
from tests.benchmarks.timing import peak_memory_gb, report
from tests.support import REFERENCE, REPOSITORY

RELEASE = "a9715e8"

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


def beside_the_release(what, rows, folder, **inputs):
    """Run a list in this tree and in the release, which is unpacked in the folder."""
    rows.to_csv(folder / "list.csv", index=False)
    inputs["stations"] = str(folder / "list.csv")
    (new_s, new_cpu_s, new), (_, old_cpu_s, old) = timed(REPOSITORY, inputs), timed(folder, inputs)
    report(f"{len(rows)} stations {what}", new_s, "s")
    milder_db = max(new[key] - old[key] for key in old.keys() & new.keys())
    is_quick = report("Processor time, now / release 1.1", new_cpu_s / old_cpu_s, at_most=1.5)
    return is_quick & report("No worst point is milder by more than", milder_db, "dB", at_most=0.3)


def against_the_release(count=24):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=REPOSITORY, capture_output=True, check=False)
    if archive.returncode or not (REFERENCE / "terrain").exists():
        print(f"The comparison needs the real tiles (SHARING_REFERENCE) and commit {RELEASE}, so it is left out.")
        return True
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        met = beside_the_release("over smooth Earth", german_links(40 * count), folder)
        for region, (tiles, *_) in cases.REGIONS.items():
            (folder / "borders.geojson").write_text(cases.borders_geojson(region), encoding="utf-8")
            inputs = {"borders": str(folder / "borders.geojson"), "radius_km": cases.RADIUS_KM, "border_error_km": 0.3}
            inputs["terrain"] = ",".join(str(REFERENCE / "terrain" / f"{tile}.hgt.zip") for tile in tiles)
            met &= beside_the_release(f"over terrain ({region})", cases.stations(region, count, 3), folder, **inputs)
    return met


def german_links(count):
    rng = np.random.default_rng(1)
    latitude, longitude = rng.uniform(47, 55, 3 * count), rng.uniform(6, 15, 3 * count)
    german = np.flatnonzero(area_at(latitude, longitude) == "Germany")[:count]
    columns = {"height_m": (10, 80), "power_dbw_mhz": (-25, -5), "gain_dbi": (32, 46), "azimuth_deg": (0, 360)}
    columns |= {"elevation_deg": (-1, 1)}
    rows = pd.DataFrame({name: rng.uniform(*bounds, count) for name, bounds in columns.items()})
    rows = rows.assign(latitude_deg=latitude[german], longitude_deg=longitude[german])
    return rows.assign(frequency_ghz=rng.choice(np.arange(21.414, 22, 0.028), count))


def over_a_country(count=5000):
    """Links all over Germany: strong enough for some to fail, and then weak enough for the checks to run."""
    rows = german_links(count)
    met = True
    for what in ("some failing", "those that comply, checked"):
        start, cpu_s = time.perf_counter(), sum(os.times()[:4])
        result = sharing.run("bo1898.border", stations=rows)
        met &= report(f"{len(rows)} stations over smooth Earth, {what}", time.perf_counter() - start, "s", at_most=60)
        report("Processor time", sum(os.times()[:4]) - cpu_s, "s")
        rows = rows[~(result.tables["stations"]["margin_db"] < 0).to_numpy()]
    return met & report("Peak memory, with a helper's", peak_memory_gb(), "GB", at_most=1.5)


def against_the_estimate(count=20):
    """A short list and a long one at the widest search radius."""
    met = True
    for rows in (german_links(count), german_links(15 * count)):
        inputs = STUDY.inputs.parse({"stations": rows, "radius_km": 500})
        cpu_s = sum(os.times()[:4])
        STUDY.answer(inputs)
        ratio = (sum(os.times()[:4]) - cpu_s) / inputs.seconds()
        met &= report(f"{len(rows)} stations at 500 km, processor time / estimate", ratio, at_most=2)
    return met & report("Peak memory, with a helper's", peak_memory_gb(), "GB", at_most=2)


def main(part="", *count):
    parts = {"country": over_a_country, "release": against_the_release, "estimate": against_the_estimate}
    met = [run(*map(int, count)) for name, run in parts.items() if part in ("", name)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
