import math

import pytest

from sharing.model.errors import InputError
from sharing.model.published import printed_table
from sharing.sa1154.common.protection import CRITERIA
from sharing.sa1154.criteria.study import STUDY


def summary_sheet(**inputs):
    return next(sheet for sheet in STUDY.run(**inputs).sheets if sheet.name == "summary")


def test_every_printed_value_is_recomputed_and_only_the_misprint_differs():
    values = printed_table("values").query("recommendation == 'SA.1154'")
    checks = {check.row: check for check in summary_sheet().checks}
    assert set(values["row"]) <= set(checks)
    assert {row: check.status for row, check in checks.items() if check.status != "agrees"} == {
        "coded_acceptable": "explained"
    }
    assert checks["coded_acceptable"].computed == pytest.approx(-200 - 20.5)


def test_the_criteria_in_one_unit():
    assert {clause: (item.level_dbw_hz, item.band.centre_mhz) for clause, item in CRITERIA.items()} == {
        "1.1": (-210, 2067.5),
        "1.2": (-214, 2067.5),
        "2.1": (-216, 2245),
        "2.2": (-214, 2245),
    }
    assert CRITERIA["2.1"].level_dbw_khz == -186


def test_without_rounding():
    value = STUDY.run(rounded=False).summary
    assert value["mobile_share"] == pytest.approx(-181.771, abs=1e-3)
    assert value["uncoded_acceptable"] == pytest.approx(10 * math.log10(1.380649e-23 * 800 / 3) - 7.4)
    assert not summary_sheet(rounded=False).judged


def test_the_derived_levels_move_and_the_recommended_ones_stay():
    table = STUDY.run(receiver_temperature_k=60, mobile_share_percent=100).tables["criteria"]
    assert table["level"].tolist() == [-180, -184, -216, -184]
    assert table["derived_dbw_hz"][0] == pytest.approx(10 * math.log10(1.380649e-23 * 60) - 6)


def test_indoor_loss():
    assert STUDY.run(open_percent=0, glass_percent=100).summary["indoor_loss"] == pytest.approx(6.6)
    assert STUDY.run(open_percent=0, glass_percent=0).summary["indoor_loss"] == pytest.approx(27)
    with pytest.raises(InputError, match="glass_percent: give at most 20 %"):
        STUDY.run(open_percent=80)
