"""A stored link and its store, as first released. Later releases must open both; neither is ever rewritten."""

import shutil

import numpy as np

import sharing
from sharing import api
from sharing.exchange.saved.links import open_link
from tests.support import REPOSITORY

FOLDER = REPOSITORY / "tests" / "released" / "store-v1"
ROWS = np.arange(600)
STATIONS = {
    "latitude_deg": np.round(60 * np.sin(ROWS), 6),
    "longitude_deg": np.round(170 * np.cos(ROWS**2), 6),
    "azimuth_deg": np.round(180 + 179 * np.sin(3 * ROWS), 6),
}


def test_the_link_opens_from_its_store_and_the_store_takes_more(tmp_path, monkeypatch):
    monkeypatch.setenv("SHARING_HOME", str(shutil.copytree(FOLDER, tmp_path / "home")))
    link = (FOLDER / "link.txt").read_text(encoding="utf-8").strip()
    request, _ = api.read_request(link, {})
    inputs = request.inputs
    options = request.options
    assert (options.title, options.notes, inputs.gain_dbi) == (
        "Réseau 東京",
        "First line\nSecond line",
        38,
    )
    assert open_link(link).view == {"tab": "tables", "table": "stations"}
    found = sharing.run(link).tables["stations"]
    for column, values in STATIONS.items():
        np.testing.assert_allclose(found[column], values, atol=2e-6)
    assert len(api.prepare(sharing.share(link, stations=inputs.stations.frame[1:]), {})[1].stations) == 599
