"""Links, study files, defaults and results as released. They detect change; other tests establish the truth.

`python -m tests.test_released STUDY` pins a new study.
"""

import hashlib
import json
import sys

import numpy as np
import pytest

import sharing
from sharing import api, catalog
from sharing.exchange.saved.links import make_link
from sharing.exchange.saved.packing import table_text
from sharing.exchange.saved.versions import FORMAT_VERSION
from sharing.model.kinds import as_text
from sharing.model.request import keys_of
from sharing.model.tables import Table
from tests.every_study import configurations
from tests.support import REPOSITORY

RELEASED = REPOSITORY / "tests" / "released"
PINS = sorted(RELEASED.glob("v*/*.json"))  # a folder for each format version


def defaults(name):
    def text(value):
        return hashlib.sha256(table_text(value).encode()).hexdigest() if isinstance(value, Table) else as_text(value)

    return {key: text(item.default) for key, item in keys_of(catalog.find(name)).items()}


def sample(frame):
    """Short tables whole, and eight rows spread over a long one."""
    rows = np.arange(len(frame)) if len(frame) <= 40 else np.linspace(0, len(frame) - 1, 8).astype(int)
    return {"length": len(frame), "columns": frame.select_dtypes("number").columns.tolist(), "rows": rows.tolist()}


def cells(frame, columns, rows):
    return frame[columns].iloc[rows].to_numpy(float)


@pytest.fixture(params=PINS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def pin_path(request):
    return request.param


def test_every_study_is_pinned():
    assert {path.stem for path in PINS} == set(catalog.STUDY_NAMES)


def test_defaults_are_those_released(pin_path):
    released = json.loads(pin_path.read_text(encoding="utf-8"))["defaults"]
    now = defaults(pin_path.stem)
    assert {key: now[key] for key in released} == released


@pytest.mark.slow
def test_saved_link_and_study_file_give_their_results(pin_path):
    released = json.loads(pin_path.read_text(encoding="utf-8"))
    for source in (released["link"], pin_path.with_suffix(".toml")):
        result = sharing.run(source)
        assert result.verdict.status == released["status"]
        for table, expected in released["tables"].items():
            frame = result.tables[table]
            assert set(expected["header"]) <= set(frame.columns)
            if keys := expected["keys"]:
                frame = frame.set_index("row").loc[keys]
            assert len(frame) == expected["length"], table
            found = cells(frame, expected["columns"], expected["rows"])
            values = np.array(expected["values"], dtype=float).reshape(found.shape)
            np.testing.assert_allclose(found, values, rtol=1e-5, atol=1e-4, err_msg=table)


def pin(name):
    """Save the study's configuration that has most tables of its own, then most changes, and fits a link."""
    study = catalog.find(name)
    candidates = configurations(study) + [api.prepare(name, preset.values)[1] for preset in study.presets[:1]]
    fitting = [inputs.given() for inputs in candidates if not make_link(study, inputs.given()).left_out]
    changes = max(fitting, key=lambda values: (sum(isinstance(v, Table) for v in values.values()), len(values)))
    result, tables = sharing.run(name, **changes), {}
    for table, frame in result.tables.items():
        picked = sample(frame)
        values = cells(frame, picked["columns"], picked["rows"]).tolist()
        keyed = "row" in frame and frame["row"].is_unique and frame["row"].dtype == "str"
        tables[table] = picked | {
            "header": frame.columns.tolist(),
            "keys": frame["row"].tolist() if keyed else [],
            "values": [[None if np.isnan(cell) else float(f"{cell:.9g}") for cell in row] for row in values],
        }
    head = {"link": sharing.link(name, **changes), "status": result.verdict.status, "defaults": defaults(name)}
    lines = [f" {json.dumps(key)}: {json.dumps(value)}," for key, value in head.items()]
    body = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in tables.items())
    folder = RELEASED / f"v{FORMAT_VERSION}"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.json").write_text("\n".join(["{", *lines, ' "tables": {', body, " }", "}\n"]), encoding="utf-8")
    (folder / f"{name}.toml").write_text(sharing.study_file(name, **changes), encoding="utf-8")


if __name__ == "__main__":
    for study_name in sys.argv[1:]:
        pin(study_name)
