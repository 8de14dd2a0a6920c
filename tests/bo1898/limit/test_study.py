import math

import pytest

from sharing.bo1898.limit.study import STUDY


def test_every_printed_line_is_reproduced():
    sheet = STUDY.run().sheets[0]
    assert sheet.judged
    assert [check.status for check in sheet.checks] == ["agrees"] * 6


def test_the_limit_equals_the_same_budget_in_watts():
    result = STUDY.run(
        noise_temperature_k=200, noise_increase_percent=10, interferers=2, off_axis_deg=20, frequency_ghz=22
    )
    allowed_w = 1.380649e-23 * 200 * 1e6 * 0.1 / 2
    area_m2 = 10**2.9 * 20**-2.5 * (299_792_458 / 22e9) ** 2 / (4 * math.pi)
    assert result.summary["pfd_limit"] == pytest.approx(10 * math.log10(allowed_w / area_m2))
    assert not result.sheets[0].judged
    assert not result.notices


def test_doubling_each_assumption():
    rows = STUDY.run().tables["sensitivity"].query("factor == 2").set_index("input")["change_db"] / math.log10(2)
    slopes = {
        "noise_temperature_k": 10,
        "off_axis_deg": 25,
        "frequency_ghz": 20,
        "noise_increase_percent": 10,
        "interferers": -10,
    }
    assert rows.to_dict() == pytest.approx(slopes)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [("off_axis_deg", 2, "slope"), ("off_axis_deg", 30, "slope"), ("frequency_ghz", 12, "band")],
)
def test_leaving_the_formula_or_the_band_is_said(key, value, words):
    (notice,) = STUDY.run(**{key: value}).notices
    assert words in notice.text
