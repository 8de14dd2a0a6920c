"""Figures of sa1154.criteria."""

import numpy as np
import plotly.graph_objects as go

from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREEN, ORANGE, RED, chart
from sharing.model.result import Result, figure_text
from sharing.sa1154.common.protection import CRITERIA
from sharing.sa1154.criteria.derivations import degradation_db
from sharing.sa1154.criteria.inputs import CriteriaInputs


def _levels(result: Result[None]) -> go.Figure:
    """Draw the recommended levels beside the derived ones and those of Annex 1 §4.2, all per hertz."""
    value = result.summary
    names = {clause: f"{clause} {item.victim}" for clause, item in CRITERIA.items()}
    table = result.tables["criteria"].set_axis(list(names.values()))
    annex = {
        "A share of SA.609": value["annex_acceptable"],
        "SA.363, without coding": value["uncoded_acceptable"],
        "SA.363, with coding": value["coded_acceptable"],
    }
    figure = chart("Interference at the receiver's input, dB(W/Hz)")
    for name, levels, colour, symbol, side in (
        ("Recommended", table["level_dbw_hz"].to_dict(), RED, "diamond", "middle left"),
        ("Derived from N/I", table["derived_dbw_hz"].dropna().to_dict(), BLUE, "circle", "middle right"),
        ("Annex 1 §4.2", annex, GREEN, "square", "middle right"),
    ):
        figure.add_scatter(
            x=list(levels.values()),
            y=list(levels),
            name=name,
            mode="markers+text",
            text=[f" {figure_text(level)} " for level in levels.values()],
            textposition=side,
            marker={"color": colour, "size": 11, "symbol": symbol},
            cliponaxis=False,
        )
    shown = [x for trace in figure.data for x in trace.x]
    room = 2 + 0.1 * (max(shown) - min(shown))
    return figure.update_yaxes(autorange="reversed").update_xaxes(range=[min(shown) - room, max(shown) + room])


def _degradation(inputs: CriteriaInputs) -> go.Figure:
    """Draw the loss of link margin against N/I, with the two links' values marked."""
    chosen = {"Earth-to-space": inputs.earth_space_n_over_i_db, "Space-to-space": inputs.space_space_n_over_i_db}
    ratio_db = np.linspace(min(0, *chosen.values()), max(20, *chosen.values()), 101)
    figure = chart("Noise over interference, N/I (dB)", "Loss of link margin (dB)", 320)
    figure.add_scatter(x=ratio_db, y=[degradation_db(x) for x in ratio_db], name="10 log(1 + I/N)")
    for (name, x), colour in zip(chosen.items(), (ORANGE, GREEN), strict=True):
        figure.add_scatter(
            x=[x], y=[degradation_db(x)], name=name, mode="markers", marker={"color": colour, "size": 11}
        )
    return figure


def panels(inputs: CriteriaInputs, result: Result[None]) -> list[Panel]:
    """Return the study's figures."""
    return [
        Panel(
            "Charts",
            "The criteria beside their derivations",
            lambda: _levels(result),
            "All per hertz: add 30 dB for dB(W/kHz). Further left is stricter.",
            wide=True,
        ),
        Panel("Charts", "What interference costs a link", lambda: _degradation(inputs), wide=True),
    ]
