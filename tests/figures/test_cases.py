import numpy as np
import pytest

import sharing
from sharing import catalog
from sharing.figures.panel import picture, study_panels
from sharing.figures.style import chart, criterion
from sharing.figures.what_if import with_cases


def drawn(name, title, cases):
    result = sharing.run(name, cases=cases)
    panels = study_panels(name, catalog.find(name).inputs.parse({}), result)
    return next(panel for panel in panels if panel.title.startswith(title)).draw()


def test_a_case_adds_only_the_curves_that_differ_even_under_another_title():
    cases = {"Low": {"altitude_km": 3}, "<b>Strict": {"was_pfd_dbw_m2": -85.4}, "Same": {}, "Bad": {"altitude_km": -1}}
    figure = drawn("m1828.masks", "All the masks", cases)
    added = [trace.name for trace in figure.data[3:]]
    assert added == ["Low"] * 3 + ["&lt;b&gt;Strict"]
    assert [trace.showlegend for trace in figure.data[3:]] == [True, False, False, True]
    assert figure.data[-1].y == pytest.approx(figure.data[1].y - 6)
    assert picture(figure, "", "svg").startswith(b"<?xml")


@pytest.mark.slow
def test_each_case_has_its_margin_and_its_worst_case_charted():
    figure = drawn("m1828.aircraft", "The margin of each case", {"2 W": {}, "20 W": {"power_dbw": 13}})
    margins_db = {trace.y[0]: (trace.x[0], trace.error_x.arrayminus[0]) for trace in figure.data}
    assert margins_db == {"2 W": pytest.approx((2.03, 3), abs=0.005), "20 W": pytest.approx((-7.97, 3), abs=0.005)}
    assert picture(figure, "", "svg").startswith(b"<?xml")


def test_a_case_brings_its_own_limit_and_range_but_no_other_quantity():
    def curve(level, y_title="Level"):
        figure = chart("Time", y_title).add_scatter(x=[0, 1], y=np.full(2, level), name="Curve")
        criterion(figure, "Limit", y=level + 1)
        return figure.update_yaxes(range=[level - 5, level + 5])

    figure = with_cases(curve(0), {"High": curve(20), "Other": curve(90, "Power")})
    assert [trace.name for trace in figure.data] == ["Curve", "High"]
    assert [shape.y0 for shape in figure.layout.shapes] == [1, 21]
    assert figure.layout.yaxis.range == (-5, 25)
