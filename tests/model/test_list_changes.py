"""Last month's register against this month's."""

import io

import pandas as pd
import pytest

import sharing
from sharing.cli import main
from sharing.model import list_changes

STUDY = "bo1898.border"
HEADER = "id,latitude_deg,longitude_deg,azimuth_deg,power_dbw_mhz\n"
# These stand a few km from the Rhine and point at Germany, so that -10 exceeds by far and -90 complies by far.
OLD = "007,48.30,7.60,90,-90\nB,48.35,7.60,90,-90\nC,48.40,7.60,90,-10\nD,48.45,7.60,90,-10\nE,48.5,7.6,90,-90\n"
NEW = "F,48.25,7.60,90,-10\nD,48.45,7.60,90,-13\nC,48.40,7.60,90,-90\nB,48.35,7.60,90,-10\n007,48.30,7.60,90,-90\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("registers")
    (folder / "old.csv").write_text(HEADER + OLD)
    (folder / "new.csv").write_text(HEADER + NEW)
    assert main(["run", STUDY, f"stations={folder / 'old.csv'}", "radius_km=30", "--out", str(folder / "old")]) == 0
    return folder


@pytest.mark.slow
def test_each_station_is_told_by_its_id_with_the_fields_that_changed(folder, capsys):
    assert main(["changes", str(folder / "old" / "study.toml"), str(folder / "new.csv")]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out), dtype={"id": str}).set_index("id")
    assert table["change"].to_dict() == {
        "B": "now exceeds",
        "C": "now complies",
        "F": "added",
        "E": "removed",
        "D": "changed",
        "007": "same",
    }
    assert table["fields"].dropna().to_dict() == dict.fromkeys("BCD", "power_dbw_mhz")
    assert table.loc["D", "new_margin_db"] - table.loc["D", "old_margin_db"] == pytest.approx(3, abs=0.01)


@pytest.mark.slow
def test_a_margin_that_moves_with_the_settings_says_so(folder):
    old = folder / "old" / "study.toml"
    table = sharing.changes(old, sharing.link(old, gain_dbi=30))
    assert set(table["fields"]) == {"settings (gain_dbi)"}


@pytest.mark.slow
@pytest.mark.parametrize(("differing", "cause"), [({"release": "1.0"}, "release"), ({"library": "other"}, "terrain")])
def test_margins_recorded_by_another_release_or_library_are_the_old_ones(folder, monkeypatch, differing, cause):
    real = list_changes.judgement_of

    def judged_then(*arguments):
        return real(*arguments).model_copy(update={**differing, "margins_db": (1.0,) * 5})

    with monkeypatch.context() as patch:
        patch.setattr("sharing.exchange.saved.study_files.judgement_of", judged_then)
        assert main(["run", str(folder / "old" / "study.toml"), "--out", str(folder / cause)]) == 0
    then = folder / cause / "study.toml"
    table = sharing.changes(then, folder / "old.csv")
    assert (set(table["old_margin_db"]), set(table["fields"])) == ({1}, {cause})

    then.write_text(then.read_text(encoding="utf-8").replace("radius_km = 30.0", "radius_km = 31.0"), encoding="utf-8")
    assert set(sharing.changes(then, folder / "old.csv")["change"]) == {"same"}


def test_a_study_without_a_list_is_refused():
    with pytest.raises(sharing.InputError, match="no rows to compare"):
        sharing.changes(sharing.link("bo1898.limit"), sharing.link("bo1898.limit"))
