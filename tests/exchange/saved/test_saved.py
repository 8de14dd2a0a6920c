"""Links and study files."""

import base64
import tomllib
import zlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sharing
from sharing import api, catalog
from sharing.exchange.saved.links import make_link, open_link
from sharing.exchange.saved.study_files import open_study_file, write_study_file
from sharing.model.request import Request
from sharing.model.tables import Doubt

AWKWARD = ["=1+1", "<b>x</b>", "NA", "007", 'a,"b"\r\nc', "'''", " é 東京 ", ""]


def stations(count, **columns):
    rng = np.random.default_rng(1)
    names = ("latitude_deg", "longitude_deg", "azimuth_deg", "elevation_deg")
    return pd.DataFrame({name: rng.uniform(0, 5, count) for name in names} | columns)


def inputs(source, **changes):
    return api.prepare(source, changes)[1]


def reopened(tmp_path, text):
    (tmp_path / "study.toml").write_text(text, encoding="utf-8", newline="")
    return inputs(tmp_path / "study.toml")


def test_a_link_is_readable_and_holds_what_the_user_gave():
    link = sharing.link("f1107.stations", satellite_longitudes_deg=[-1.5, 2], inclination_deg=0)
    assert link == "/f1107?study=f1107.stations&v=2&begin=1&satellite_longitudes_deg=-1.5,2&inclination_deg=0&end=1"


def test_origins_survive_a_link_and_a_study_file(tmp_path):
    raw = {"interferers": 2, "noise_temperature_k": 140, "off_axis_deg": 20}
    request = Request.parse(catalog.find("bo1898.limit"), raw, from_example=["interferers"])
    assert request.inputs.differs_from_default().keys() == {"interferers", "off_axis_deg"}
    link = make_link(request.study, request.stated()).url()
    text = write_study_file(request).decode()
    as_keywords = {key: value for key, value in tomllib.loads(text).items() if key not in ("study", "v")}
    for again in (inputs(link), reopened(tmp_path, text), inputs("bo1898.limit", **as_keywords)):
        assert again == request.inputs
        assert [again.origin(key) for key in (*raw, "frequency_ghz")] == ["example", "user", "user", "default"]
    assert inputs(link, interferers=2).origin("interferers") == "user"
    assert inputs(f"{link}&interferers=3").given()["interferers"] == 3


def test_origins_count_in_equality_and_in_the_hash():
    assert len({inputs("bo1898.limit"), inputs("bo1898.limit"), inputs("bo1898.limit", noise_temperature_k=140)}) == 2


def test_a_default_edited_by_hand_in_a_study_file_is_the_users(tmp_path):
    text = sharing.study_file("bo1898.limit").replace("noise_temperature_k = 140.0", "noise_temperature_k = 200")
    assert reopened(tmp_path, text).given() == {"noise_temperature_k": 200}


def test_in_version_1_only_a_value_that_differs_from_the_default_is_the_users(tmp_path):
    link = "/bo1898?study=bo1898.limit&v=1&noise_temperature_k=140&interferers=2"
    text = "study = 'bo1898.limit'\nv = 1\nnoise_temperature_k = 140.0\ninterferers = 2"
    assert inputs(link).given() == reopened(tmp_path, text).given() == {"interferers": 2}


def test_a_link_of_ours_that_is_cut_anywhere_among_its_values_is_refused():
    link = sharing.link("bo1898.limit", noise_temperature_k=285.5, interferers=12, tab="tables")
    for length in range(link.index("begin") + 1, len(link)):
        with pytest.raises(sharing.InputError):
            inputs(link[:length])
    assert inputs(f"{link}&off_axis_deg=20").off_axis_deg == 20


@pytest.mark.parametrize("name", AWKWARD)
def test_names_and_digits_survive_exactly(tmp_path, name):
    frame = stations(2, name=[name, "plain"])
    for saved in (
        inputs(sharing.link("f1107.stations", stations=frame)),
        reopened(tmp_path, sharing.study_file("f1107.stations", stations=frame)),
    ):
        pd.testing.assert_frame_equal(saved.stations.frame, frame, check_exact=True, check_like=True)


def test_a_large_table_needs_the_study_file_and_its_link_says_so(tmp_path):
    study, large, _ = api.prepare("f1107.stations", {"stations": stations(6000), "gain_dbi": 33})
    link = make_link(study, large.given()).url()
    with pytest.raises(sharing.InputError, match=r"^stations: the link lacks this data"):
        sharing.run(link)
    assert inputs(link, stations=large.stations) == large
    assert reopened(tmp_path, sharing.study_file("f1107.stations", **large.given())) == large


def test_a_link_stays_under_8_kb():
    assert 6000 < len(sharing.link("f1107.stations", stations=stations(150))) < 8000
    with pytest.raises(sharing.InputError, match="too large for a link"):
        sharing.link("f1107.stations", stations=stations(250))


def packed(content):
    return "z." + base64.urlsafe_b64encode(zlib.compress(content, 9)).decode().rstrip("=")


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (packed(b"0" * 20_000_000), "more than the limit of 1 MB"),
        (packed(b"latitude_deg,longitude_deg\n1,2\n")[:-6], "damaged or cut short"),
        ("z.!", "damaged or cut short"),
        (packed(b"latitude_deg,longitude_deg\n1,2,3\n"), "more cells than its header"),
        (packed(b"latitude_deg,latitude_deg\n1,2\n"), "must name its columns"),
        (packed(b"\xff\xfe"), "stations: "),
        ("z." + "A" * 40_000, "longer than the limit"),
        ("data/examples/f1107-stations.csv", "cannot name a file"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_data_in_a_link_is_refused(value, message):
    with pytest.raises(sharing.InputError, match=message):
        sharing.run(f"/f1107?study=f1107.stations&v=1&stations={value}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("study = 'bo1898.limit'\nv = 3", "format version '3'"),
        ("v = 1", "names no study"),
        ("study = ", "not valid TOML"),
        ("study = 'bo1898.limit'\ninterferers = true", "interferers: 'true' is not allowed"),
        ("study = 'bo1898.limit'\n[interferers]\nx = 1", "interferers: .* is not allowed"),
        ("study = 'bo1898.path'\nprofile = 'README.md'", "cannot name a file"),
        ("study = 'bo1898.border'\nterrain = ['README.md']", "terrain: .* is not allowed"),
    ],
)
def test_a_bad_study_file_is_refused(tmp_path, text, message):
    with pytest.raises(sharing.InputError, match=message):
        reopened(tmp_path, text)


def test_a_study_file_saved_by_notepad_opens(tmp_path):
    (tmp_path / "study.toml").write_bytes("study = 'bo1898.limit'\r\ninterferers = 2\r\n".encode("utf-8-sig"))
    assert inputs(tmp_path / "study.toml").interferers == 2
    with pytest.raises(sharing.InputError, match="save it again as UTF-8"):
        open_study_file("study = 'bo1898.limit'".encode("utf-16"))


def test_doubts_and_rows_left_out_survive_a_link_and_a_study_file():
    doubts = (Doubt("columns", "the column 'Moc' is no power"), Doubt("units", "it's up", "level", "elevation_deg", 0))
    study = catalog.find("f1107.stations")
    example = study.inputs.parse({}).stations
    table = replace(example, notes=("Check 'x'.", "Read it."), doubts=doubts, left_out=3)
    request = Request.parse(study, {"stations": table})
    for opened in (
        open_link(make_link(study, request.stated()).url()),
        open_study_file(write_study_file(request)),
    ):
        again = Request.parse(study, opened.values).inputs.stations
        assert (again.doubts, again.left_out, again.notes) == (doubts, 3, ("Check 'x'.",))
        assert again.frame.equals(example.frame)


@pytest.mark.parametrize(
    "line", ['{"left_out": -1}', '{"doubts": [{"name": "units", "ours": "", "column": "x"}]}', "{"]
)
def test_a_damaged_record_of_doubts_is_refused(line):
    table = f"# as read: {line}\nlatitude_deg,longitude_deg,azimuth_deg\n1,2,3\n"
    text = f"study = 'f1107.stations'\nstations = '''\n{table}'''"
    assert "damaged" in open_study_file(text.encode()).values["stations"].problem
