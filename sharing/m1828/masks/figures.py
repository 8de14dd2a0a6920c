"""Figures of m1828.masks: the Recommendation's Figures 1 to 4, and all the masks together."""

from collections.abc import Callable

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from sharing.figures.panel import Panel
from sharing.figures.style import SERIES, chart
from sharing.m1828.common.eirp_masks import Mask
from sharing.m1828.common.fields import masks_of
from sharing.m1828.common.figures import COLOURS, elevation_chart
from sharing.m1828.common.limits import AMRS, FSS, WAS, Limit, amrs_gain_dbi, was_gain_dbi
from sharing.m1828.masks.inputs import MasksInputs
from sharing.model.result import Result, figure_text
from sharing.radio.units import Floats

EIRP = "E.i.r.p. limit, dB(W/MHz)"


def _upper(inputs: MasksInputs, result: Result[None]) -> go.Figure:
    """Return Figure 3, the upper mask, with its continuation to the Earth's limb."""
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
    """Return one Part's lower mask at each height, as in Figure 4. The aircraft's own height is drawn boldest."""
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
    """Return all three masks against the elevation at the aircraft."""
    figure = elevation_chart(EIRP)
    tables = result.tables
    for limit, names, sign in (
        (FSS, ["upper-to-limb", "upper"], 1),
        (WAS, ["lower-was"], -1),
        (AMRS, ["lower-amrs"], -1),
    ):
        x, y = (np.concatenate([tables[name][column] for name in names]) for column in ("angle_deg", "eirp_dbw_mhz"))
        figure.add_scatter(x=sign * x, y=y, name=f"Part {limit.letter}", line_color=COLOURS[limit.letter])
    return figure


def _limits(inputs: MasksInputs, result: Result[None]) -> list[Mask]:
    """Return the masks of Parts A to C, with Part A's derived limit where the input is empty."""
    fss_dbw_m2 = result.summary["pfd_limit"] if inputs.fss_pfd_dbw_m2 is None else inputs.fss_pfd_dbw_m2
    return list(masks_of(inputs.model_copy(update={"fss_pfd_dbw_m2": fss_dbw_m2})))


def _pfd_by_angle(masks: list[Mask]) -> go.Figure:
    """Return the limits on the ground against the angle of arrival, with the receivers' gains taken off."""
    figure = chart("Angle of arrival (°)", "Pfd limit, dB(W/(m² · 20 MHz))")
    whole_deg = np.arange(1.0, 91)
    angle_deg = np.union1d(whole_deg, whole_deg - 1 + 1e-6)  # so that the steps stand upright
    for mask in masks[1:]:
        limit = mask.limit
        figure.add_scatter(
            x=angle_deg, y=mask.pfd_dbw_m2(angle_deg), name=limit.label, line_color=COLOURS[limit.letter]
        )
    return figure.update_xaxes(range=[0, 90], dtick=15)


def _pfd_by_frequency(masks: list[Mask]) -> go.Figure:
    """Return each Part's limit across its band, per MHz so that all three share one axis."""
    figure = chart("Frequency (MHz)", "Pfd limit, dB(W/(m² · MHz))")
    for limit in (mask.limit for mask in masks):
        level = limit.pfd_dbw_m2 - limit.reference_db_mhz
        name = f"Part {limit.letter}: {figure_text(limit.pfd_dbw_m2)} in {limit.reference_mhz:g} MHz"
        line = {"color": COLOURS[limit.letter], "width": 4}
        figure.add_scatter(x=[limit.low_mhz, limit.high_mhz], y=[level, level], name=name, mode="lines", line=line)
    return figure.update_xaxes(tickformat="d")


def _receiver(limit: Limit, gain_dbi: Callable[[ArrayLike], Floats]) -> go.Figure:
    """Return a receiver's pattern, as in Figures 1 and 2."""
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
        Panel(
            "Pfd limits",
            "Pfd limits on the ground",
            lambda: _pfd_by_angle(_limits(inputs, result)),
            "Annex 1 Parts B and C, with the receiver's gain Gr(θ) taken off.",
            overlay=True,
        ),
        Panel(
            "Pfd limits",
            "Pfd limits by band",
            lambda: _pfd_by_frequency(_limits(inputs, result)),
            "Part A's holds at the satellite's orbit. The others hold on the ground, here for a gain of 0 dBi.",
            overlay=True,
        ),
        Panel("Receivers", "Figure 1: wireless access, Part B", lambda: _receiver(WAS, was_gain_dbi)),
        Panel("Receivers", "Figure 2: AM(R)S, Part C", lambda: _receiver(AMRS, amrs_gain_dbi)),
    ]
