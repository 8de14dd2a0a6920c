import numpy as np
import pytest
from scipy import stats

import sharing
from sharing.f1107.routes import study as routes
from sharing.f1107.site.study import STUDY
from sharing.radio.antennas.dishes import f1245_dbi
from tests.f1107 import plain

ACCEPTED = "spacing,receivers,frequency,elevation,grid"


def test_the_table_against_the_plain_loop():
    site = {"latitude_deg": -33.9, "longitude_deg": 18.4, "elevation_deg": 1}
    grid = STUDY.run(**site, spacing_deg=6, offsets=3, azimuth_step_deg=5, pfd_mask=plain.MASK).tables["grid"]
    assert grid["offset_deg"].unique().tolist() == [0, 2, 4]
    for offset_deg, rows in grid.assign(**site).groupby("offset_deg"):
        expected = plain.plain_sum_db(rows, offset_deg + np.arange(0, 360, 6), lambda a, *_: f1245_dbi(a, 40, 4))
        assert rows["i_over_n_db"].to_numpy() == pytest.approx(expected + plain.budget_db(4), abs=2e-4)


def test_north_mirrors_south():
    north, south = (
        STUDY.run(latitude_deg=at, accept=ACCEPTED).tables["i-over-n-exceedance"]["i_over_n_db"] for at in (52, -52)
    )
    assert north.to_numpy() == pytest.approx(south.to_numpy(), abs=1e-6)


@pytest.mark.parametrize("latitude_deg", [10, 45, -72])
@pytest.mark.slow
def test_a_large_single_hop_run_converges_on_it(latitude_deg):
    exact = STUDY.run(latitude_deg=latitude_deg, azimuth_step_deg=0.2, offsets=100, accept=ACCEPTED)
    line = {"latitude_min_deg": latitude_deg, "latitude_max_deg": latitude_deg}
    drawn = routes.STUDY.run(routes=100_000, hops_min=1, hops_max=1, **line)
    assert drawn.summary["stations_above"] == pytest.approx(exact.summary["stations_above"], abs=0.5)
    assert drawn.summary["i_over_n_at_share"] == pytest.approx(exact.summary["i_over_n_at_share"], abs=0.25)
    assert (
        stats.ks_2samp(drawn.tables["stations"]["i_over_n_db"], exact.tables["grid"]["i_over_n_db"]).statistic < 0.015
    )


def test_the_sky_view_adds_up_to_its_cell():
    result = STUDY.run(azimuth_deg=102, longitude_deg=7)
    sky, grid = result.tables["sky"], result.tables["grid"]
    worst_db = grid.loc[grid["azimuth_deg"] == 102, "i_over_n_db"].max()
    assert 10 * np.log10((10 ** (sky["i_over_n_db"] / 10)).sum()) == pytest.approx(worst_db, abs=1e-4)
    axes = plain.local_axes(np.array([45.0]), np.array([7.0]))
    azimuth, arrival = plain.look_angles_deg(axes, sky["satellite_longitude_deg"][0])
    assert (sky["satellite_azimuth_deg"][0], sky["arrival_deg"][0]) == pytest.approx((azimuth[0], arrival[0]))


def test_a_pass_says_when_the_named_azimuth_is_above_the_criterion():
    case = {"mask_offset_db": -6, "azimuth_step_deg": 1, "offsets": 4}
    exposed, sheltered = (STUDY.run(**case, azimuth_deg=azimuth_deg) for azimuth_deg in (99, 0))
    assert (exposed.verdict.status, "azimuth 99°" in exposed.verdict.text) == ("pass", True)
    assert "azimuth" not in sheltered.verdict.text


def test_a_grid_coarser_than_the_beam_is_warned_of():
    assert "finer azimuth step" in STUDY.run(azimuth_step_deg=5).notices[0].text
    assert not STUDY.run().notices


def test_solving_for_the_spacing_gives_the_most_satellites_that_pass():
    case = {"azimuth_step_deg": 2, "offsets": 2}
    count = 360 / sharing.solve("f1107.site", "spacing_deg", **case)
    assert count == pytest.approx(round(count))
    swept = sharing.sweep("f1107.site", "spacing_deg", [360 / count, 360 / (count + 1)], **case)
    assert swept["status"].tolist() == ["pass", "fail"]
