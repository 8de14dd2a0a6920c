"""Access to the reference values from other implementations, which are not part of the repository."""

import io
import os
import zipfile
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parents[1]
INPUTS = REPOSITORY / "tests" / "inputs"  # the layouts of real files, with invented values
REFERENCE = Path(os.environ.get("SHARING_REFERENCE", REPOSITORY.parent / "shared" / "reference"))


def reference(name):
    """The path of a reference file; the test skips where it is absent. Call it inside the test."""
    if not (REFERENCE / name).exists():
        pytest.skip(f"the reference data {name} is absent; set SHARING_REFERENCE to its folder")
    return REFERENCE / name


def zipped(files):
    """A zip archive of {path: bytes}."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()
