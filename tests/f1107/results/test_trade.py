import numpy as np
import pandas as pd
import pytest

from sharing.f1107.routes.study import STUDY as ROUTES
from sharing.f1107.stations.study import STUDY
from sharing.figures.panel import study_panels
from sharing.radio.antennas.dishes import f1245_dbi
from tests.f1107 import plain

ONE = pd.DataFrame({"latitude_deg": [45], "longitude_deg": 0, "azimuth_deg": 104, "elevation_deg": 0})


@pytest.fixture(scope="module")
def traded():
    inputs = STUDY.inputs.parse({"stations": ONE, "trade": True, "accept": "spacing,placing,frequency"})
    return inputs, STUDY.answer(inputs)


def test_every_pair_just_meets_the_criterion(traded):
    """With the alternative to the default receiver: no feeder, and a noise figure of 2 dB."""
    pairs = traded[1].tables["trade"][["low_dbw_m2_mhz", "high_dbw_m2_mhz"]].to_numpy()
    assert len(pairs) == 12
    for low, high in pairs:
        sum_db = plain.plain_sum_db(ONE, range(0, 360, 4), lambda a, *_: f1245_dbi(a, 40, 4), ((5, low), (25, high)))
        assert -10.011 < sum_db[0] + plain.budget_db(4, 0, 2) <= -10


def test_article_21_is_marked_and_a_click_applies_a_pair(traded):
    inputs, result = traded
    panel = next(panel for panel in study_panels(STUDY.name, inputs, result) if panel.on_click)
    curve, _, limit = panel.draw().data
    assert (limit.name[:7], limit.x, limit.y) == ("Art. 21", (-152,), (-142,))
    chosen = inputs.replace(**panel.on_click({"x": curve.x[2], "y": curve.y[2], "curve_number": 0}))
    assert np.array(chosen.pfd_mask)[[0, -1], 1] == pytest.approx([curve.x[2], curve.y[2]])
    assert 5 <= STUDY.margin_db(chosen) < 5.011
    assert not panel.on_click({"x": -152, "y": -142, "curve_number": 2})


def test_a_pair_for_simulated_routes_is_a_plain_pass():
    case = {"routes": 200, "hops_max": 2, "spacing_deg": 10}
    low, high = ROUTES.run(**case, trade=True).tables["trade"].iloc[3, :2]
    result = ROUTES.run(**case, pfd_mask=((5, low), (25, high)))
    assert result.verdict.status == "pass"
    assert result.tables["assumptions"]["margin_db"].min() < 0.011


def test_outage_grows_by_one_plus_fdp():
    result = STUDY.run(stations=ONE, outage_objective_percent=0.004)
    after = 0.004 * (1 + 10 ** (result.summary["highest_i_over_n"] / 10))
    route = result.tables["routes"].iloc[0]
    assert [route["outage_before_percent"], route["outage_after_percent"]] == pytest.approx([0.004, after])
    assert result.summary["outage_after"] == pytest.approx(after)
