"""Figures of m1828.masks: the Recommendation's Figures 1 to 4, and all the masks together."""

from collections.abc import Callable

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from sharing.figures.panel import Panel
from sharing.figures.style import SERIES, chart
from sharing.m1828.common.figures import COLOURS, elevation_chart
from sharing.m1828.common.limits import AMRS, FSS, WAS, Limit, amrs_gain_dbi, was_gain_dbi
from sharing.m1828.masks.inputs import MasksInputs
from sharing.model.result import Result
from sharing.radio.units import Floats

EIRP = "E.i.r.p. limit, dB(W/MHz)"


def _upper(inputs: MasksInputs, result: Result[None]) -> go.Figure:
    figure = chart("Angle above the horizontal (°)", EIRP)
    for table, name, dash in (
        ("upper", f"{inputs.altitude_km:g} km", "solid"),
        ("upper-to-limb", "To the limb", "dot"),
    ):
        rows = result.tables[table]
        line = {"color": COLOURS[FSS.letter], "dash": dash}
        figure.add_scatter(x=rows["angle_deg"], y=rows["eirp_dbw_mhz"], name=name, mode="lines", line=line)
    return figure.update_xaxes(dtick=15)


def _lower(inputs: MasksInputs, result: Result[None], limit: Limit) -> go.Figure:
    figure = chart("Angle below the horizontal (°)", EIRP)
    table = result.tables["lower-by-height"]
    table = table.loc[table["part"] == limit.letter, ["altitude_km", "angle_deg", "eirp_dbw_mhz"]]
    others = sorted(set(inputs.other_altitudes_km) - {inputs.altitude_km}, reverse=True)
    for height_km, colour in zip([inputs.altitude_km, *others], SERIES, strict=False):
        rows = table[table["altitude_km"] == height_km]
        line = {"color": colour, "width": 3 if height_km == inputs.altitude_km else 1.5}
        figure.add_scatter(x=rows["angle_deg"], y=rows["eirp_dbw_mhz"], name=f"{height_km:g} km", line=line)
    return figure.update_xaxes(range=[0, 90], dtick=15).update_layout(showlegend=True)


def _together(result: Result[None]) -> go.Figure:
    figure, tables = elevation_chart(EIRP), result.tables
    for limit, names, sign in (
        (FSS, ["upper-to-limb", "upper"], 1),
        (WAS, ["lower-was"], -1),
        (AMRS, ["lower-amrs"], -1),
    ):
        x, y = (np.concatenate([tables[name][column] for name in names]) for column in ("angle_deg", "eirp_dbw_mhz"))
        figure.add_scatter(x=sign * x, y=y, name=f"Part {limit.letter}", line_color=COLOURS[limit.letter])
    return figure


def _receiver(limit: Limit, gain_dbi: Callable[[ArrayLike], Floats]) -> go.Figure:
    whole_deg = np.arange(-90.0, 91)
    angle_deg = np.union1d(whole_deg, whole_deg[:-1] + 1e-6)  # so that the steps stand upright
    figure = chart("Elevation at the receiver (°)", "Gain (dBi)")
    figure.add_scatter(x=angle_deg, y=gain_dbi(angle_deg), name=limit.label, line_color=COLOURS[limit.letter])
    return figure.update_xaxes(range=[-90, 90], dtick=30)


def panels(inputs: MasksInputs, result: Result[None]) -> list[Panel]:
    return [
        Panel(
            "Masks",
            "Figure 3: upper mask, Part A",
            lambda: _upper(inputs, result),
            f"{FSS.band}. The dotted part lies below the horizontal, where the satellite is still in view.",
            overlay=True,
        ),
        Panel(
            "Masks",
            "Figure 4: lower masks, Part B",
            lambda: _lower(inputs, result, WAS),
            f"{WAS.band}. The steps are those of the receiver's pattern.",
            overlay=True,
        ),
        Panel(
            "Part C, and all together",
            "Lower masks, Part C",
            lambda: _lower(inputs, result, AMRS),
            f"{AMRS.band}. The limit is provisional.",
            overlay=True,
        ),
        Panel(
            "Part C, and all together",
            f"All the masks at {inputs.altitude_km:g} km",
            lambda: _together(result),
            "The Earth's limb divides the lower masks from the upper.",
            overlay=True,
        ),
        Panel("Receivers", "Figure 1: wireless access, Part B", lambda: _receiver(WAS, was_gain_dbi)),
        Panel("Receivers", "Figure 2: AM(R)S, Part C", lambda: _receiver(AMRS, amrs_gain_dbi)),
    ]
