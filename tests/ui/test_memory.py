"""The limits on what the server holds for its visitors."""

import pytest

from sharing.model.errors import InputError
from sharing.model.tables import Attachment
from sharing.ui import memory
from sharing.ui.memory import Held, Memory


def tile(megabytes, visitor="a"):
    return Held(visitor, "bo1898.border", "terrain", (Attachment("tile", bytes(int(megabytes * 1e6))),))


def test_an_entry_goes_eight_hours_after_its_last_use(monkeypatch):
    held = tile(0.1)
    kept = Memory(8, 1)
    for hour, is_used, is_found in ((0, True, True), (7, True, True), (14.9, False, True), (15.1, False, False)):
        monkeypatch.setattr(memory.time, "time", lambda hour=hour: hour * 3600)
        if is_used:
            kept.keep(held)
        assert (kept.find(held.name) is held) == is_found


def test_the_cap_drops_what_was_idle_longest_and_refuses_what_could_never_fit():
    first, second, third = tile(0.4), tile(0.4), tile(0.4)
    kept = Memory(8, 1)
    assert all(map(kept.keep, (first, second, first, third)))
    assert not kept.keep(tile(1.1))
    assert kept.history("a", "bo1898.border", "terrain") == [third, first]
    assert kept.history("b", "bo1898.border", "terrain") == []


def test_equal_values_get_unrelated_names():
    assert len({tile(0).name for _ in range(100)}) == 100


@pytest.mark.parametrize("variable", ["SHARING_MEMORY_HOURS", "SHARING_MEMORY_MB"])
def test_whoever_runs_the_server_sets_the_limits(monkeypatch, variable):
    monkeypatch.setenv(variable, "0")
    assert not memory.memory.__wrapped__().keep(tile(0))
    for bad in ("-1", "nan", "lots"):
        monkeypatch.setenv(variable, bad)
        with pytest.raises(InputError, match=variable):
            memory.memory.__wrapped__()
