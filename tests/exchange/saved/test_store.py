"""Stored links."""

import datetime as dt
import random
import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

import sharing
from sharing import api
from sharing.cli import main
from sharing.exchange.saved import store
from sharing.exchange.saved.links import lasting_link
from tests.exchange.saved.test_saved import inputs, stations
from tests.support import REPOSITORY

STUDY = "f1107.stations"
LARGE = stations(500)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("SHARING_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


def python(code, *arguments, **options):
    header = "import os, random, signal, sqlite3, sys\nfrom sharing.exchange.saved import store\n"
    return subprocess.Popen([sys.executable, "-c", header + code, *arguments], cwd=REPOSITORY, **options)


def test_nothing_is_stored_until_a_link_that_does_not_fit_is_asked_for(home):
    study, large, _ = api.prepare(STUDY, {"stations": LARGE})
    sharing.study_file(STUDY, stations=LARGE)
    assert lasting_link(study, large.given()).left_out == ["stations"]
    assert sharing.share(STUDY, stations=stations(3)) == sharing.link(STUDY, stations=stations(3))
    assert main(["store", "list"]) == 0
    assert not home.exists()
    link = sharing.share(STUDY, stations=LARGE)
    assert lasting_link(study, large.given()).url() == link


def test_a_stored_link_is_short_exact_and_named_by_its_content():
    link = sharing.share(STUDY, stations=LARGE, gain_dbi=33, tab="tables")
    assert len(link) < 120
    assert inputs(link) == inputs(STUDY, stations=LARGE, gain_dbi=33)
    assert sharing.share(STUDY, stations=LARGE.copy(), gain_dbi=33, tab="tables") == sharing.link(link) == link
    assert len(store.entries()) == 1
    assert sharing.share(link, stations=stations(501)) != link


def test_the_commands_share_and_run(tmp_path, capsys):
    LARGE.to_csv(tmp_path / "list.csv", index=False)
    assert main(["share", STUDY, f"stations={tmp_path / 'list.csv'}"]) == 0
    link, note = capsys.readouterr()
    assert "stations is stored in" in note
    assert main(["run", link.strip(), "--table", "stations"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 501


def test_a_link_from_another_server_asks_for_the_study_file(tmp_path, monkeypatch):
    link = sharing.share(STUDY, stations=LARGE)
    with pytest.raises(sharing.InputError, match="cut short"):
        inputs(link[:-3])
    monkeypatch.setenv("SHARING_HOME", str(tmp_path / "elsewhere"))
    with pytest.raises(sharing.InputError, match=r"^stations: .*on the server that made the link.*study file"):
        inputs(link)
    assert not (tmp_path / "elsewhere").exists()


def test_a_full_store_refuses_and_drops_nothing(monkeypatch):
    monkeypatch.setenv("SHARING_STORE_MB", "0.03")
    first = sharing.share(STUDY, stations=LARGE)
    with pytest.raises(sharing.InputError, match=r"quota of 0\.03 MB.*study file"):
        sharing.share(STUDY, stations=stations(501))
    with pytest.raises(store.StoreError, match="no room"):
        store.put({"fits": b"a", "does not": bytes(30_000)})
    monkeypatch.setenv("SHARING_STORE_MB", "0")
    assert sharing.share(STUDY, stations=LARGE) == first
    assert (len(store.entries()), len(inputs(first).stations)) == (1, 500)


@pytest.mark.parametrize(
    ("name", "setting", "cause"),
    [
        ("SHARING_STORE", "off", "switched off"),
        ("SHARING_STORE", "of", "on or off"),
        ("SHARING_STORE_MB", "1GB", "1GB"),
    ],
)
def test_a_setting_stops_the_storing(monkeypatch, name, setting, cause):
    monkeypatch.setenv(name, setting)
    with pytest.raises(sharing.InputError, match=cause):
        sharing.share(STUDY, stations=LARGE)
    assert store.entries() == []


def test_switching_off_closes_links_but_keeps_them(monkeypatch):
    link = sharing.share(STUDY, stations=LARGE)
    monkeypatch.setenv("SHARING_STORE", "off")
    with pytest.raises(sharing.InputError, match="switched off"):
        inputs(link)
    monkeypatch.setenv("SHARING_STORE", "on")
    assert len(inputs(link).stations) == 500


def change(statement):
    with closing(sqlite3.connect(store.path())) as database, database:
        database.execute(statement)


def test_a_later_format_is_neither_read_nor_written():
    link = sharing.share(STUDY, stations=LARGE)
    change("PRAGMA user_version = 2")
    before = store.path().read_bytes()
    for attempt in (lambda: inputs(link), lambda: sharing.share(STUDY, stations=stations(501))):
        with pytest.raises(sharing.InputError, match="format version 2; this release reads version 1"):
            attempt()
    assert store.path().read_bytes() == before


def test_damage_is_noticed_and_sharing_again_mends_it():
    link = sharing.share(STUDY, stations=LARGE)
    change("UPDATE entries SET content = substr(content, 2)")
    with pytest.raises(sharing.InputError, match="damaged"):
        inputs(link)
    assert len(inputs(sharing.share(STUDY, stations=LARGE)).stations) == 500
    store.path().write_bytes(b"no database" * 100)
    with pytest.raises(sharing.InputError, match="cannot be used"):
        inputs(link)


def test_entries_are_listed_and_pruned_by_their_last_use(monkeypatch, capsys):
    with monkeypatch.context() as earlier:
        earlier.setattr(store, "today", lambda: dt.date(2020, 1, 1))
        names = store.put({"old": b"secret" * 9000, "opened": b"b"})
    store.get(names["opened"])
    assert main(["store", "prune", "--unused-days", "30", "--dry-run"]) == 0
    assert len(store.entries()) == 2
    assert main(["store", "prune", "--unused-days", "30"]) == 0
    assert b"secret" not in store.path().read_bytes()
    capsys.readouterr()
    assert main(["store", "list"]) == 0
    listing = capsys.readouterr().out
    assert (f"s.{names['opened']}" in listing, names["old"] in listing) == (True, False)
    assert main(["store", "remove", "s.123"]) == 2
    assert main(["store", "remove", f"s.{names['opened']}"]) == 0
    assert store.entries() == []


KILLED_BEFORE_COMMIT = """
connect = sqlite3.connect
def fatal(*arguments, **options):
    database = connect(*arguments, **options)
    database.set_trace_callback(lambda text: text == "COMMIT" and os.kill(os.getpid(), signal.SIGKILL))
    return database
sqlite3.connect = fatal
store.put({"lost": random.randbytes(6_000_000)})
"""


@pytest.mark.slow
@pytest.mark.parametrize("earlier", [{}, {"kept": b"kept"}], ids=["first write", "later write"])
def test_a_kill_in_mid_write_loses_only_that_write(earlier):
    names = store.put(earlier) if earlier else {}
    assert python(KILLED_BEFORE_COMMIT).wait() == -signal.SIGKILL
    assert store.path().stat().st_size > 1_000_000  # part of the entry had reached the file
    assert [store.get(entry.name) for entry in store.entries()] == list(earlier.values())
    assert store.get(store.put({"next": b"next"})["next"]) == b"next"
    assert len(store.entries()) == len(names) + 1


WRITER = """
print(flush=True); sys.stdin.read()
for number in range(20):
    store.put({"same": b"%d" % number * 9000, "own": f"{sys.argv[1]} {number}".encode() * 9000})
"""


@pytest.mark.slow
def test_two_processes_write_at_once():
    writers = [python(WRITER, name, stdin=subprocess.PIPE, stdout=subprocess.PIPE) for name in "ab"]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.close()
    assert [writer.wait() for writer in writers] == [0, 0]
    assert len({store.get(entry.name) for entry in store.entries()}) == 60


def test_visitors_who_write_at_once_keep_to_the_quota(monkeypatch):
    monkeypatch.setenv("SHARING_STORE_MB", "0.35")
    with ThreadPoolExecutor(8) as pool:
        attempts = [pool.submit(store.put, {"a": random.Random(seed).randbytes(100_000)}) for seed in range(8)]
    assert sum("no room" in str(attempt.exception()) for attempt in attempts) == 5
    assert len(store.entries()) == 3
