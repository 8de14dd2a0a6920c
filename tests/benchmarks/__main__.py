"""Run every benchmark, each in a process of its own."""

import subprocess
import sys
from pathlib import Path

missed = []
for path in sorted(Path(__file__).parent.glob("[a-z]*.py")):
    if '__name__ == "__main__"' in path.read_text(encoding="utf-8"):
        print(f"\n== {path.stem}", flush=True)
        if subprocess.run([sys.executable, "-m", f"tests.benchmarks.{path.stem}"], check=False).returncode:
            missed.append(path.stem)
sys.exit(f"\nTargets missed in: {', '.join(missed)}" if missed else 0)
