"""The command writes whole or not at all, and says so where it cannot."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from sharing import api
from sharing.cli import main

STUDY = "bo1898.limit"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize(("step", "count"), [("fsync", 3), ("replace", 6)])
def test_a_fault_at_any_step_leaves_the_earlier_files_as_they_were(tmp_path, monkeypatch, capsys, fault, step, count):
    assert main(["run", STUDY, "--out", str(tmp_path)]) == 0
    before = contents(tmp_path)
    real = getattr(os, step)
    for failing in range(count):
        calls = iter(range(100))

        def faulty(*arguments, failing=failing, calls=calls):
            if next(calls) == failing:
                raise fault
            return real(*arguments)

        monkeypatch.setattr(os, step, faulty)
        assert main(["run", STUDY, "interferers=2", "--out", str(tmp_path)]) in (2, 130)
        assert contents(tmp_path) == before
    if isinstance(fault, OSError):
        assert f"cannot write {tmp_path}" in capsys.readouterr().err


def test_an_earlier_runs_tables_go_and_the_users_files_stay(tmp_path):
    assert main(["run", STUDY, "sweep=interferers", "--out", str(tmp_path)]) == 0
    (tmp_path / "mine.csv").write_text("mine")
    assert (tmp_path / "sweep.csv").exists()
    assert main(["run", str(tmp_path / "study.toml"), "sweep=none", "--out", str(tmp_path)]) == 0
    assert {path.name for path in tmp_path.iterdir()} == {"study.toml", "summary.csv", "sensitivity.csv", "mine.csv"}


@pytest.mark.parametrize("option", ["--report absent/r.html", "--workbook .", "--out file/out"])
def test_a_bad_destination_is_refused_before_the_study_runs(tmp_path, monkeypatch, capsys, option):
    monkeypatch.chdir(tmp_path)
    Path("file").touch()
    monkeypatch.setattr(api, "read_request", lambda *_: pytest.fail("it ran"))
    assert main(["run", STUDY, *option.split()]) == 2
    assert "cannot write" in capsys.readouterr().err


def test_no_table_is_written_over_an_input(tmp_path, capsys):
    (tmp_path / "stations.csv").write_text("lat,lon,azimuth\n45,0,102\n")
    before = contents(tmp_path)
    assert main(["run", "f1107.stations", f"stations={tmp_path / 'stations.csv'}", "--out", str(tmp_path)]) == 2
    assert "is the input stations" in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_control_characters_never_reach_the_terminal(capsys):
    assert main(["run", STUDY, "\x1b[2J\x9b=1"]) == 2
    assert not {"\x1b", "\x9b"} & set(capsys.readouterr().err)


@pytest.mark.slow
def test_a_full_standard_output_is_a_failure_without_a_traceback():
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "sharing", "run", STUDY]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "standard output" in done.stderr


def test_ctrl_c_while_the_libraries_load_is_quiet():
    script = (
        "import sys\n"
        "class Interrupt:\n"
        "    def find_spec(self, name, *_):\n"
        "        if name in ('numpy', 'pandas', 'pydantic'): raise KeyboardInterrupt\n"
        "sys.meta_path.insert(0, Interrupt())\n"
        "from sharing.cli import main\n"
        "sys.exit(main(['list']))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (130, "")


@pytest.mark.skipif(sys.platform == "win32", reason="there a name that is too long is only a missing folder")
@pytest.mark.parametrize("command", ["store list", "terrain list"])
def test_a_home_that_cannot_be_read_gives_no_traceback(tmp_path, monkeypatch, capsys, command):
    monkeypatch.setenv("SHARING_HOME", str(tmp_path / ("x" * 300)))
    assert main(command.split()) == 2
    assert capsys.readouterr().err.count("\n") == 1


def test_a_damaged_store_says_how_to_recover(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("SHARING_HOME", str(tmp_path))
    (tmp_path / "links.sqlite").write_bytes(b"no database" * 100)
    assert main(["store", "list"]) == 2
    assert "move it aside" in capsys.readouterr().err
