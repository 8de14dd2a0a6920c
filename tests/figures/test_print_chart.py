import io
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import plotly.graph_objects as go
import pytest
from matplotlib.image import imread
from matplotlib.text import Text
from plotly.subplots import make_subplots

from sharing.figures import printing
from sharing.figures.print_chart import UnprintableError, chart_figure, print_chart
from sharing.figures.print_chart.spec import label
from sharing.figures.style import chart, criterion, plain


def line_chart(name="Result"):
    figure = chart("Angle (°)", "Share (%)").add_scatter(x=[0, 10, 20], y=[10, 1, 0.01], name=name)
    criterion(figure, "Criterion", y=0.1)
    return figure


def texts(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def test_lines_limits_and_titles_are_where_plotly_has_them():
    source = line_chart().update_yaxes(type="log", range=[-3, 2])
    figure = chart_figure(source.add_annotation(x=10, y=1, text="<b>Peak</b>", showarrow=False), "Title")
    axes = figure.axes[0]
    curve, limit = axes.lines
    assert curve.get_xydata().tolist() == [[0, 10], [10, 1], [20, 0.01]]
    assert list(limit.get_ydata()) == [0.1, 0.1]
    assert (axes.get_yscale(), axes.get_ylim()) == ("log", (0.001, 100))
    assert axes.texts[0].xy == (10, 10)  # plotly places a note on a log axis by its logarithm
    assert {"Title", "Angle (°)", "Share (%)", "Result", "Criterion", "Peak"} <= texts(figure)


@pytest.mark.parametrize(("mode", "second"), [("group", (0, 0, 0.4, 3)), ("stack", (-0.4, 1, 0.8, 3))])
def test_bars_stand_beside_or_upon_each_other(mode, second):
    source = chart().add_bar(x=["a", "b"], y=[1, 2]).add_bar(x=["a", "b"], y=[3, 4]).update_layout(barmode=mode)
    assert chart_figure(source).axes[0].patches[2].get_bbox().bounds == pytest.approx(second)


def test_a_waterfall_carries_its_level_on():
    source = chart().add_waterfall(x=list("abc"), y=[5, -2, 0], measure=["absolute", "relative", "total"], base=-10)
    bars = chart_figure(source).axes[0].patches
    assert [(bar.get_y(), bar.get_y() + bar.get_height()) for bar in bars] == [(-10, -5), (-5, -7), (-10, -7)]


def test_subplots_second_axes_and_contours_are_drawn():
    source = make_subplots(2, 1, shared_xaxes=True, specs=[[{"secondary_y": True}], [{}]], subplot_titles=["A", "B"])
    source.add_scatter(x=[0, 1], y=[1, 2], row=1, col=1).add_scatter(x=[0, 1], y=[5, 9], secondary_y=True, row=1, col=1)
    source.add_contour(z=[[0, 1], [2, 3]], showscale=False, row=2, col=1)
    top, bottom, twin = chart_figure(source).axes
    assert [list(axes.lines[0].get_ydata()) for axes in (top, twin)] == [[1, 2], [5, 9]]
    assert [axes.texts[0].get_text() for axes in (top, bottom)] == ["A", "B"]
    assert bottom.collections


@pytest.mark.parametrize(
    ("source", "named"),
    [
        (go.Figure(go.Pie(values=[1, 2])), "pie"),
        (chart().add_scatter(y=[1, 2], stackgroup="all"), "stackgroup"),
        (chart().add_scatter(y=[1, 2], marker_symbol="hourglass"), "hourglass"),
        (line_chart().add_shape(type="path", path="M0,0L1,1"), "path"),
        (line_chart().add_layout_image(source="x.png"), "images"),
    ],
)
def test_what_cannot_be_drawn_is_refused_by_name(source, named):
    with pytest.raises(UnprintableError, match=named):
        chart_figure(source)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shares", [[], [0, 0], [0.1, 0.1]])
def test_a_log_axis_with_nothing_but_its_criterion_is_drawn(shares):
    source = chart().add_scatter(y=shares).update_yaxes(type="log")
    criterion(source, "Criterion", y=0.1)
    low, high = chart_figure(source).axes[0].get_ylim()
    assert low < 0.1 < high


def test_a_users_name_is_drawn_as_written():
    name = r"<b>$\frac$ & _x"
    assert print_chart(line_chart(plain(name)), name, "svg").count(rb"&lt;b&gt;$\frac$ &amp; _x") == 2


def test_chinese_and_arabic_take_a_font_of_the_system_or_a_box_and_never_warn(monkeypatch):
    def drawn(name):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return print_chart(line_chart(name), "", "png", 40)

    if printing.family_with("北"):
        assert drawn("北京 عمان") != drawn("□□ عمان")
    monkeypatch.setattr(printing, "family_with", lambda character: None if character in "北京" else "DejaVu Sans")
    assert drawn("北京 عمان") == drawn("□□ عمان")


@pytest.mark.slow
def test_threads_print_what_one_alone_does():
    def pixels(name):
        return imread(io.BytesIO(print_chart(line_chart(name), name, "png", 40)))

    names = ["One", "Another", "Третий"]
    with ThreadPoolExecutor(3) as pool:
        assert all(map(np.array_equal, pool.map(pixels, names), map(pixels, names)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Link at 21 450.25 MHz", "Link at…"),
        ("Camera at −12.5 dBW", "Camera at…"),
        ("Mast 7, north-east face", "Mast 7, north…"),
        ("Channel 123456", "Channel 123456"),
    ],
)
def test_a_long_label_is_never_cut_inside_a_number(text, expected):
    assert label(text, 14) == expected
