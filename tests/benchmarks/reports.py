"""Each study's Word report at its defaults, from the start of the command to its end. Takes studies' names."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from sharing import catalog
from tests.benchmarks.timing import best_seconds, report


def main(names):
    met = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.docx")
        for name in names:
            command = [sys.executable, "-m", "sharing", "run", name, "--report", path]
            seconds = best_seconds(partial(subprocess.run, command, check=True, capture_output=True), repeats=1)
            met.append(report(f"{name}, time", seconds, "s", at_most=10))
            met.append(report(f"{name}, size", path.stat().st_size / 1e6, "MB", at_most=3))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1:] or catalog.STUDY_NAMES))
