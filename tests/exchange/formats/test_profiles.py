"""Profiles in the Study Group 3 layout."""

import pytest

import sharing
from sharing.bo1898.path.inputs import PROFILE
from tests.exchange.support import columns, refusal, workbook
from tests.support import INPUTS, reference

TEXT = (INPUTS / "profile-sg3.csv").read_text()
EXPECTED = {
    "distance_km": [0, 1, 2, 3, 4],
    "height_m": [210, 240, 305, 260, 220],
    "zone": ["A2"] * 5,
    "ground_cover_m": [0, 0, 15, 0, 0],
}


@pytest.mark.parametrize(
    "content",
    [TEXT, TEXT.replace(",", ";"), workbook(a=[line.split(",") for line in TEXT.splitlines()])],
    ids=["commas", "semicolons", "workbook"],
)
def test_the_rows_between_the_marks_are_the_profile(content):
    assert columns(content, PROFILE) == EXPECTED


def test_its_climate_codes_are_not_our_zone_numbers():
    content = TEXT.replace("210,2,0,4", "210,1,0,1").replace("240,2,0,4", "240,2,0,3")
    assert columns(content, PROFILE)["zone"] == ["B", "A1", "A2", "A2", "A2"]


def test_a_profile_from_the_receiver_is_turned_round():
    found = columns(TEXT.replace("RX:,T", "RX:,R").replace("\n1,240", "\n0.700,240"), PROFILE)
    assert (found["distance_km"], found["height_m"]) == ([0, 1, 2, 3.3, 4], [220, 260, 305, 240, 210])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("{End of Profile}", "", "cut short"),
        ("Points:,5", "Points:,6", "declares 6 points but has 5"),
        ("305,4,15,4", "305,4,15,2", "row 16, column zone"),
        ("305,", "high,", "row 16, column height_m: 'high' is not a number"),
        ("RX:,T", "RX:,X", "give T or R"),
    ],
)
def test_faults_are_named(old, new, cause):
    assert cause in refusal(TEXT.replace(old, new), PROFILE)


def test_a_real_profile_runs_through_the_study():
    profile = sharing.run("bo1898.path", profile=reference("files/sg3-profile.csv")).tables["profile"]
    assert len(profile) == 963
    assert profile[["distance_km", "height_m"]].iloc[[0, -1]].to_numpy().tolist() == [[0, 395], [96.2, 496]]
