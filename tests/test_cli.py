import io
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

import sharing
from sharing.cli import main


def table(capsys, *arguments):
    assert main(["run", *arguments]) == 0
    return pd.read_csv(io.StringIO(capsys.readouterr().out))


def test_table_is_printed_at_full_precision(capsys):
    summary = table(capsys, "bo1898.limit", "--table", "summary", "noise_increase_percent=50")
    assert summary.set_index("row")["value"]["aggregate_i_over_n"] == pytest.approx(-3.010299956639812, abs=1e-14)


def test_out_writes_a_study_file_that_gives_the_same_tables(capsys, tmp_path):
    (tmp_path / "list.csv").write_text("lat,lon,azimuth,elevation\n45,0,102,0\n0.1,179.5,90,0\n")
    arguments = ["f1107.stations", f"stations={tmp_path / 'list.csv'}", "gain_dbi=37"]
    first = table(capsys, *arguments, "--table", "stations", "--out", str(tmp_path / "out"))
    (tmp_path / "list.csv").unlink()
    assert table(capsys, str(tmp_path / "out" / "study.toml"), "--table", "stations").equals(first)
    assert pd.read_csv(tmp_path / "out" / "stations.csv").equals(first)


def test_settings_override_a_link(capsys):
    link = "http://elsewhere.example/bo1898?study=bo1898.limit&v=1&off_axis_deg=20&interferers=1"
    values = table(capsys, link, "off_axis_deg=10", "--table", "summary").set_index("row")["value"]
    assert values["gain"] == 4
    assert values["single_i_over_n"] == values["aggregate_i_over_n"]


def test_a_curve_comes_typed_or_from_a_file(tmp_path):
    (tmp_path / "mask.csv").write_text("0;-128,5\n5;-128,5\n25;-118\n90;-118\n")
    typed = sharing.link("f1107.stations", pfd_mask="0:-128.5,5:-128.5,25:-118,90:-118")
    assert sharing.link("f1107.stations", pfd_mask=str(tmp_path / "mask.csv")) == typed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run bo1898.limit interferers=0", "interferers: '0' is not allowed; give a number from 1 to 1000"),
        ("run bo1898.limit interferers=", "interferers: a value is needed"),
        ("run bo1898.limit interferer=2", "Did you mean interferers?"),
        ("run bo1898.limit interferers", "is not key=value"),
        ("run bo1898.limit interferers=1 interferers=2", "given twice"),
        ("run bo1898.limit --table x", "give one of summary, sensitivity"),
        ("run bo1898.limits", "give one of sa1154.system"),
        ("run absent.toml", "cannot read absent.toml"),
        ("run f1107.stations stations=absent.csv", "stations: cannot read absent.csv"),
        ("run f1107.stations pfd_mask=0:1:2", "pfd_mask: "),
        ("run sa1154.links basis=best", "give one of published, consistent"),
        ("run /bo1898?study=bo1898.path&profile=README.md", "cannot name a file"),
        ("describe x", "study: 'x' is unknown"),
        ("--port 70000", "from 1 to 65535"),
        ("serve", "invalid choice"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(capsys, arguments, message):
    assert main(arguments.split()) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert message in printed.err
    assert printed.err.count("\n") == 1


@pytest.mark.parametrize("name", sharing.studies())
@pytest.mark.slow
def test_every_study_is_listed_described_and_written_out(name, capsys, tmp_path):
    assert main(["list"]) == main(["describe", name]) == 0
    assert capsys.readouterr().out.count(name) >= 2
    report, workbook = tmp_path / "report.html", tmp_path / "tables.xlsx"
    assert main(["run", name, "--report", str(report), "--workbook", str(workbook)]) == 0
    book = openpyxl.load_workbook(workbook)
    for table_name, frame in sharing.run(name).tables.items():
        assert (book[table_name].max_row, book[table_name].max_column) == (len(frame) + 1, frame.shape[1])
    body = report.read_text(encoding="utf-8").partition("</head>")[2]
    for part in ("sh-verdict", "<figure", "<h2>Inputs", "<h2>Method", sharing.__version__, f"study={name}"):
        assert part in body


@pytest.mark.slow
def test_studies_load_no_interface_library():
    code = "import sys, sharing, sharing.f1107; [sharing.link(name) for name in sharing.studies()]; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "sharing.f1107.routes" in loaded
    assert not {"streamlit", "plotly", "matplotlib", "cartopy"} & set(loaded)


def test_solve_prints_the_power_at_which_a_sweep_crosses_zero(capsys):
    assert main(["sweep", "m1828.aircraft", "power_dbw=0,10", "altitude_km=3"]) == 0
    swept = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert list(swept.columns[:2]) == ["power_dbw", "status"]
    assert swept["margin"][0] - swept["margin"][1] == pytest.approx(10)
    assert main(["solve", "m1828.aircraft", "power_dbw", "altitude_km=3"]) == 0
    assert float(capsys.readouterr().out) == pytest.approx(swept["margin"][0], abs=1e-3)
