import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sharing.radio.random_streams import uniform
from sharing.sa1154.common import guidance as systems
from sharing.sa1154.common.wording import percent_text
from sharing.sa1154.fleet import study as fleet
from sharing.sa1154.orbit import study as orbit
from tests.sa1154.support import unchecked

QUICK = [(orbit.STUDY, {"days": 0.1}), (fleet.STUDY, {"samples": 1000, "search_terminals": 1})]


def guidance(study, values):
    return unchecked(study).run(**values).tables["guidance"].set_index("row")


def test_random_streams_are_uniform_and_unrelated():
    positions = np.arange(50_000)
    draws = [uniform((1, 0), positions), uniform((1, 1), positions), uniform((2, 0), positions)]
    draws += [uniform((1, 0), positions + step) for step in (1, 1 << 20)]
    assert all(stats.kstest(draw, "uniform").pvalue > 0.001 for draw in draws)
    assert np.abs(np.corrcoef(draws) - np.eye(5)).max() < 0.02


def test_the_channel_plan_and_the_hours_of_annex_3():
    assert [high - low for low, high in systems.ENG_CHANNELS_MHZ] == [18, 17, 17, 17, 17, 17, 17]
    assert (systems.ENG_CHANNELS_MHZ[0][0], systems.ENG_CHANNELS_MHZ[-1][1]) == (1990, 2110)
    assert systems.in_news_hours(np.array([0, 1, 4.1, 7.2, 18.2, 19]), 75).tolist() == [0, 1, 0, 1, 1, 0]


@pytest.mark.parametrize(("study", "quick"), QUICK)
def test_each_system_of_table_9_is_a_preset(study, quick):
    printed = [
        (12, 22),
        (12, 25),
        (0.1, 5),
        (0.1, 0),
        (1, 12),
        (3, 16),
        (12, 12),
        (3, 7),
        (12, 7),
        (3, 7),
        (12, 12),
        (12, 7),
    ]
    presets = [preset for preset in study.presets if "Table 9" in preset.label]
    assert len({preset.label for preset in presets}) == 12
    for preset, (power_w, gain_dbi) in zip(presets, printed, strict=True):
        rows = guidance(study, {**preset.values, **quick})
        assert rows.loc[["eng_power", "gain"], "proposed"].tolist() == pytest.approx([power_w, gain_dbi], rel=0.002)
        assert rows.loc[["eng_power", "eng_eirp"], "within"].tolist() == ["yes", "yes"]


@pytest.mark.parametrize(("study", "quick"), QUICK)
def test_the_telemetry_cluster_keeps_within_annex_4(study, quick):
    preset = next(preset for preset in study.presets if "Annex 4" in preset.label)
    rows = guidance(study, {**preset.values, **quick})
    assert rows.loc["cluster_transmitters", "proposed"] == 15
    assert rows.query("clause.str.contains('Annex 4')")["within"].tolist() == ["yes"] * 4


def test_annex_2_asks_for_low_eirp_and_high_gain():
    for eirp_dbw, gain_dbi, within in [(28, 24, "yes"), (28.1, 23.9, "no")]:
        rows = guidance(fleet.STUDY, {"eirp_dbw": eirp_dbw, "gain_dbi": gain_dbi, **QUICK[1][1]})
        assert rows.loc[["eirp", "gain"], "within"].tolist() == [within, within]


def test_a_cluster_counts_what_lies_within_1000_km_and_3_mhz():
    rows = [(0, 0, 4, 2, 2245), (0, 5, 6, 6, 2248), (5, 0, 1, 1, 2280), (0, 60, 5, 1, 2245)]
    frame = pd.DataFrame(rows, columns=["latitude_deg", "longitude_deg", "power_w", "bandwidth_mhz", "frequency_mhz"])
    proposed = guidance(orbit.STUDY, {"case": 3, "terminals": frame, "days": 0.1})["proposed"]
    # 2244-2247 MHz holds all of the first and a third of the second.
    assert proposed[["cluster_transmitters", "cluster_eirp", "cluster_3mhz"]].tolist() == pytest.approx([3, 11, 6])


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0"), (0.0339, "0.034"), (0.1, "0.10"), (0.1004, "0.1004"), (0.998, "1.0"), (60.6, "61")]
)
def test_a_share_is_never_rounded_onto_the_criterion(share, text):
    assert percent_text(share) == text
