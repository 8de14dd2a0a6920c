"""Marked names, ids and coordinates are sought in every part of each document, and in the data of its pictures."""

import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

import sharing
from sharing import api, catalog
from sharing.cli import main
from sharing.exchange.saved.links import make_link
from sharing.figures.maps import Map
from sharing.model import kinds
from sharing.report import documents
from sharing.report.disclosure import POINTS, disclosed
from tests.every_study import case
from tests.report.support import plan_of, words_of

pytestmark = pytest.mark.usefixtures("drawn")

MARKED = pd.DataFrame(
    {
        "name": ["Qzalpha", "Qzbravo", "Qzcharlie"],
        "id": ["QZ-101", "QZ-202", "QZ-303"],
        "latitude_deg": [47.81372, 47.92648, 48.06183],
        "longitude_deg": [7.46291, 7.51837, 7.50264],
    }
)
TRANSMITTERS = {"frequency_mhz": 2250, "bandwidth_mhz": 8, "power_w": [1, 9, 2], "gain_dbi": 2, "height_m": 10}
# By study and key, the other columns of the marked list. The second row is the worst.
LISTS = {
    ("bo1898.border", "stations"): {"eirp_dbw_mhz": [10, 30, 20], "antenna": "isotropic", "height_m": 20},
    ("f1107.stations", "stations"): {"azimuth_deg": [0, 100, 10], "route": ["Qzalpha", "Qzbravo", "Qzcharlie"]},
    ("sa1154.system", "transmitters"): {**TRANSMITTERS, "frequency_mhz": [2035, 2055, 2075]},
    ("sa1154.system", "earth_stations"): {},
    ("sa1154.orbit", "terminals"): {},
    ("m1828.flight", "track"): {"time_s": 0, "height_m": [9000, 500, 7000], "frequency_mhz": [5170, 5200, 5230]},
}
SINGLED_OUT = ("stations", "transmitters")


def lists_of(name):
    described = catalog.find(name).inputs.described().items()
    rows = {key: item.kind.table_spec for key, item in described if isinstance(item.kind, kinds.Rows)}
    return {key: spec for key, spec in rows.items() if spec.has_places and key != POINTS}


def marked_inputs(name, key, folder):
    """A list in a file with a marked name and a column that is doubted, and marks in the sender's own words."""
    columns = {column.name for column in lists_of(name)[key].columns}
    frame = MARKED[[column for column in MARKED if column in columns]].assign(**LISTS[name, key])
    path = folder / "Qzalpha-register.csv"
    frame.assign(Zork=MARKED["latitude_deg"]).to_csv(path, index=False)
    given = {**case(catalog.find(name)).QUICK, key: path, "title": "About QZALPHA", "notes": "See Qzcharlie."}
    given["reference"] = "QZ-303" if "id" in frame else ""
    if key == "earth_stations":
        given["transmitters"] = pd.DataFrame({"latitude_deg": [47.2], "longitude_deg": [7.9]}).assign(
            **{**TRANSMITTERS, "power_w": 1}
        )
    if name == "bo1898.border":
        given[POINTS] = pd.DataFrame({"name": ["Village"], "latitude_deg": [47.9], "longitude_deg": [7.7]})
    if key in SINGLED_OUT:
        given["cases"] = {"Without Qzalpha": {key: frame.iloc[1:]}, "As it is": {}}
    return given


def parts_of(content):
    if not content.startswith(b"PK"):
        return re.sub(r"base64,[^\"]+", "", content.decode())
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        texts = [archive.read(name).decode("latin-1") for name in archive.namelist() if "media/" not in name]
        return "\n".join([*archive.namelist(), *texts])


def data_of(figure):
    """All of a chart. Of a map, its view, its markers and lines, and the names of its other layers."""
    if not isinstance(figure, Map):
        return repr(
            [figure.layout, *({key: np.asarray(trace[key]).tolist() for key in trace} for trace in figure.data)]
        )
    small = [layer for layer in figure.layers if np.size(getattr(layer, "latitude_deg", range(999))) < 10]
    places = [np.asarray([layer.latitude_deg, layer.longitude_deg]).tolist() for layer in small]
    return repr([places, [(getattr(layer, "name", ""), getattr(layer, "labels", "")) for layer in figure.layers]])


def rows_found(text):
    """The marked rows of which the text has the name, the id, or a coordinate to three decimals or more."""
    numbers = np.array(re.findall(r"\d+\.\d{3,}", text), dtype=float)
    return {
        row.Index
        for row in MARKED.itertuples()
        if row.name.lower() in text.lower()
        or row.id in text
        or (np.abs(numbers[:, None] - [row.latitude_deg, row.longitude_deg]) < 6e-5).any()
    }


def test_every_list_is_tried():
    assert {(name, key) for name in catalog.STUDY_NAMES for key in lists_of(name) if "area" not in name} == set(LISTS)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "key"), LISTS)
def test_a_document_holds_only_the_stations_that_are_disclosed(name, key, tmp_path, drawn):
    request, notices = api.read_request(name, marked_inputs(name, key, tmp_path))
    result = api.answer(request, may_download=False).with_notices(notices)
    link = make_link(request.study, request.stated())
    for disclose, allowed in (
        ("all", {0, 1, 2}),
        ("shown", {1} if key in SINGLED_OUT else set()),
        ("statistics", set()),
    ):
        drawn.clear()
        told = disclosed(request, result, disclose)
        layouts = [documents.Layout("docx"), documents.Layout("html", brief=True)]
        files = [documents.workbook(told, link), *(documents.report(told, link, layout) for layout in layouts)]
        text = "\n".join(map(parts_of, files))
        assert rows_found(text) == allowed, disclose
        assert rows_found("\n".join(map(data_of, drawn))) <= allowed, disclose
        assert ("study=" in text) == (disclose == "all")
        assert told.result.verdict.status == result.verdict.status
        if disclose == "all" and key == "stations":
            assert rows_found("\n".join(map(data_of, drawn))) == allowed


def test_the_row_that_is_shown_keeps_its_margin_with_the_carriers_that_add_and_its_rank():
    stations = pd.concat([MARKED, MARKED.iloc[[0]].assign(name="Qzdelta", id="QZ-404")], ignore_index=True)
    stations = stations.assign(eirp_dbw_mhz=[10, 60, 10, 10], frequency_ghz=21.7, bandwidth_mhz=28, antenna="isotropic")
    place = pd.DataFrame({"latitude_deg": [47.82], "longitude_deg": [7.6]})
    given = {"stations": stations, "radius_km": 10, "shown_row": 1, POINTS: place}
    request, _ = api.read_request("bo1898.border", given)
    whole = api.answer(request, may_download=False)
    told = disclosed(request, whole, "shown").result
    assert told.summary["margin"] == pytest.approx(whole.tables["stations"]["margin_db"][0], abs=0.01)
    assert told.tables[POINTS]["rank"].tolist() == [2]
    words = words_of(plan_of("bo1898.border", given, disclose="shown"))
    assert rows_found(words) == {0}
    assert not re.search("Qzdelta|QZ-404", words)


def test_a_list_of_one_row_is_reported_in_full_when_it_is_shown():
    words = words_of(plan_of("f1107.stations", {"stations": MARKED.head(1).assign(azimuth_deg=100)}, disclose="shown"))
    assert rows_found(words) == {0}
    assert "Link budget" in words


def test_the_far_end_of_the_link_in_question_is_another_station():
    far_ends = MARKED[["latitude_deg", "longitude_deg"]].iloc[::-1].add_prefix("far_").reset_index(drop=True)
    stations = pd.concat([MARKED, far_ends], axis=1).drop(index=1).assign(route="Qzalpha to Qzcharlie")
    assert len(rows_found(words_of(plan_of("f1107.stations", {"stations": stations}, disclose="shown")))) == 1


def test_one_transmitter_that_would_comply_alone_does_not_hide_that_the_system_exceeds():
    quick = case(catalog.find("sa1154.system")).QUICK
    many = pd.concat([MARKED] * 4, ignore_index=True).assign(**{**TRANSMITTERS, "frequency_mhz": 2055, "power_w": 1})
    margin_db = sharing.run("sa1154.system", **{**quick, "transmitters": many}).summary["margin"]
    given = {**quick, "transmitters": many, "power_change_db": margin_db + 2}
    assert sharing.run("sa1154.system", **{**given, "transmitters": many.head(1)}).summary["margin"] > 0
    assert "Exceeds: the margin is −2.00 dB" in words_of(plan_of("sa1154.system", given, disclose="shown"))


def test_a_single_station_and_the_places_of_its_cases_are_withheld_too(drawn):
    here, there = MARKED[["latitude_deg", "longitude_deg"]].head(2).to_dict("records")
    given = {**here, "radius_km": 10, "cases": {"Elsewhere": there, "Lower": {"height_m": 10}}}
    for disclose, allowed in (("all", {0, 1}), ("shown", {0}), ("statistics", set())):
        drawn.clear()
        words = words_of(plan_of("bo1898.border", given, disclose=disclose))
        assert rows_found("\n".join([words, *map(data_of, drawn)])) == allowed
        assert "Lower" in words


def test_the_command_warns_of_what_stays_whole_and_python_refuses_a_mistyped_level(tmp_path, capsys):
    options = ["--workbook", str(tmp_path / "book.xlsx"), "--out", str(tmp_path / "out"), "--disclose", "statistics"]
    assert main(["run", "f1107.stations", *options]) == 0
    assert "warning: --disclose does not govern" in capsys.readouterr().err
    assert "Site 1-1" in (tmp_path / "out" / "stations.csv").read_text(encoding="utf-8")
    assert "Site " not in parts_of((tmp_path / "book.xlsx").read_bytes())
    with pytest.raises(sharing.InputError, match="all, shown or statistics"):
        sharing.write_report("f1107.stations", tmp_path / "report.docx", disclose="none")
