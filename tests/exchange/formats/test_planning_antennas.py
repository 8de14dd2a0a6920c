"""Radio Mobile and Atoll patterns, and NSMA files as makers bend the format."""

import numpy as np
import pytest

import sharing
from sharing.m1828.common.antennas import PATTERN as ELEVATION
from tests.exchange.support import PATTERN, notes, read, refusal, workbook
from tests.support import INPUTS, reference

# The vertical peak is 10° below the horizon in both.
RADIO_MOBILE = "".join(f"{level}\n" for level in [0] + [-30] * 359 + [-20] * 100 + [0] + [-20] * 259)
CUTS = "2 0 0 4 0 0 90 30 180 30 270 30 1 0 6 0 3 10 0 20 20 90 20 180 20 270 20 0"
ATOLL = [["Name", "Gain (dBi)", "Comments", "Pattern"], ["Panel A", "17,5", "", CUTS]]


def tabbed(rows):
    return "".join("\t".join(row) + "\r\n" for row in rows)


def gains(content, spec, *angles_deg):
    return np.interp(angles_deg, *read(content, spec).frame.to_numpy().T).tolist()


def test_an_nsma_file_may_end_without_a_colon():
    assert gains((INPUTS / "nsma-slant.adf").read_bytes(), PATTERN, 0, 10, 180) == [36, 12, -19]


def test_a_second_figure_after_the_gain_is_a_tolerance():
    text = (INPUTS / "nsma-gain-with-tolerance.adf").read_text()
    assert gains(text, PATTERN, 0, 5, 180) == [38, 13, -22]
    assert "0.5, was taken as a tolerance" in notes(text, PATTERN)
    assert gains(text.replace("38.0,0.5", "38,5"), PATTERN, 0) == [38.5]
    assert "two figures" in refusal(text.replace("38.0,0.5", "38.0,39.5"), PATTERN)


def test_radio_mobiles_vertical_cut_starts_overhead():
    content = "GAIN 12 dBi\n" + RADIO_MOBILE
    assert gains(content, ELEVATION, -10, 10) == [12, -8]
    assert read(content, ELEVATION).doubts == ()
    assert "has 720 numbers" in refusal(RADIO_MOBILE + "0\n", PATTERN)
    assert "no header" in refusal("-1\r\n" * 200, PATTERN)


@pytest.mark.slow
def test_no_pass_rests_on_a_peak_that_the_file_does_not_give(tmp_path):
    path = tmp_path / "yagi.ant"
    path.write_text(RADIO_MOBILE)
    verdict = sharing.run("m1828.flight", antenna="measured", pattern=path, power_dbw=-40).verdict
    assert verdict.status == "info"
    assert "peak gain is 0 dBi" in verdict.text
    with pytest.raises(sharing.InputError, match=r"GAIN 17\.5 dBi"):
        sharing.run("f1107.stations", pattern_table=path)


@pytest.mark.parametrize("content", [tabbed(ATOLL), workbook(a=ATOLL)], ids=["text", "workbook"])
def test_atolls_vertical_angles_run_downward(content):
    assert gains(content, ELEVATION, -10, 0, 90) == [17.5, 14.5, -2.5]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([*ATOLL, ["Panel B", "15", "", CUTS]], "2 antennas ('Panel A', 'Panel B')"),
        (ATOLL[1:], "no column Gain"),
        ([ATOLL[0], ["A", "n/a", "", CUTS]], "row 2, column Gain (dBi): 'n/a' is not a gain"),
        ([ATOLL[0], ["A", "15", "", CUTS[:-12]]], "declares 6 points"),
        ([ATOLL[0], ["A", "15", "", CUTS.replace("0 0 4", "0 0 3")]], "other points than it declares"),
    ],
)
def test_an_atoll_table_that_cannot_be_used_says_why(rows, cause):
    assert cause in refusal(tabbed(rows), PATTERN)


@pytest.mark.slow
@pytest.mark.parametrize(("file", "peak_dbi"), [("radio-mobile.ant", 0), ("planet.msi", 7.69 + 2.15 - 0.05)])
def test_real_patterns_run_through_their_studies(file, peak_dbi):
    path = reference(f"files/{file}")  # the Planet file's least loss is 0.05 dB
    assert read(path.read_bytes(), PATTERN).frame["gain_dbi"].max() == pytest.approx(peak_dbi)
    for study in ("bo1898.border", "m1828.flight"):
        assert sharing.run(study, antenna="measured", pattern=path).verdict.status in ("pass", "fail", "info")
