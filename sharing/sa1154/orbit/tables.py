"""The tables of sa1154.orbit."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from sharing.model.result import Heading, Sheet, figure_text, summary_frame
from sharing.radio.units import to_db
from sharing.sa1154.common.terminal_antenna import is_directional
from sharing.sa1154.common.wording import blank_infinite, shared_headings
from sharing.sa1154.orbit.inputs import OrbitInputs, has_unpointed_beam
from sharing.sa1154.orbit.simulation import CaseRun, Simulation
from sharing.sa1154.orbit.tally import LISTED_EVENTS, Tally

NOT_IN_VIEW = "No terminal is in view of the receiver, or only for less than 0.1 % of the time."

_TERMINAL_HEADINGS = {
    "id": Heading("ID"),
    "name": Heading("Name"),
    "latitude_deg": Heading("Latitude", "deg", 4),
    "longitude_deg": Heading("Longitude", "deg", 4),
    "azimuth_deg": Heading("Azimuth", "deg", 1, "Beam"),
    "elevation_deg": Heading("Elevation", "deg", 1, "Beam"),
    "flight_altitude_km": Heading("Flight altitude", "km", 1),
    "gain_dbi": Heading("Gain", "dBi", 1),
    "power_dbw": Heading("Power", "dBW", 1, "Into the antenna"),
    "power_density_dbw_khz": Heading("Density", "dB(W/kHz)", 1, "Into the antenna"),
    "bandwidth_mhz": Heading("Bandwidth", "MHz", group="Channel"),
    "frequency_mhz": Heading("Centre", "MHz", 2, "Channel"),
    **shared_headings("max_excess_db"),
}


def summary_sheet(inputs: OrbitInputs, runs: list[CaseRun], longest_step_s: float) -> Sheet:
    """Return the table `summary`. Its margin is over the judged cases, and the rest is for the chosen one."""
    run = runs[0]
    margin_db = -max(item.tally.limit_db for item in runs if item.case in inputs.judged)
    tally = run.tally
    step_s = inputs.step_s
    frame = summary_frame(
        [
            ("margin", "Margin at 0.1 % of the time, on the band's criteria", "dB", margin_db),
            ("criterion", f"Criterion {run.case.label}", "dB(W/kHz)", run.case.criterion.level_dbw_khz),
            ("max_excess", "Peak excess over the criterion", "dB", tally.peak_db),
            ("time_exceeded", "Time above the criterion", "%", tally.exceeded_percent),
            ("excess_at_limit", "Excess at 0.1 % of the time", "dB", tally.limit_db),
            (
                "power_reduction",
                "Power reduction for this criterion, assumptions not checked",
                "dB",
                max(tally.limit_db, 0),
            ),
            ("events", "Events above the criterion", "", tally.event_count),
            ("events_per_day", "Events a day", "1/day", tally.event_count / inputs.days),
            ("mean_event", "Mean length of an event", "s", tally.exceeded * step_s / max(tally.event_count, 1)),
            ("longest_event", "Longest event", "s", tally.longest_event * step_s),
            ("time_heard", "Time with a transmitting terminal in view", "%", 100 * tally.histogram.sum() / tally.steps),
            ("steps", "Time steps", "", tally.steps),
            ("longest_step", "Longest step that suits the beams", "s", longest_step_s),
        ]
    )
    frame["value"] = blank_infinite(frame["value"])
    note = "Shares are of the whole run, also while the receiver lacks its target."
    return Sheet("summary", f"Case {inputs.case}", frame, note, blanks={"value": NOT_IN_VIEW})


def criteria_sheet(inputs: OrbitInputs, runs: list[CaseRun]) -> Sheet:
    """Return the table `criteria`, with a row for each criterion of the band."""
    tallies = [run.tally for run in runs]
    columns = {
        "criterion": [run.case.criterion.clause for run in runs],
        "case": [run.case.number for run in runs],
        "victim": [run.case.victim for run in runs],
        "verdict": ["met" if tally.meets else "exceeded" for tally in tallies],
        "level_dbw_khz": [run.case.criterion.level_dbw_khz for run in runs],
        "max_excess_db": blank_infinite([tally.peak_db for tally in tallies]),
        "time_exceeded_percent": [tally.exceeded_percent for tally in tallies],
        "power_reduction_db": [max(tally.limit_db, 0.0) for tally in tallies],
    }
    note = "The earth station's place is assumed, so its row does not decide the verdict."
    blanks = {"max_excess_db": NOT_IN_VIEW}
    labels = shared_headings("criterion", "verdict", "max_excess_db", "time_exceeded_percent", "case", "victim") | {
        "level_dbw_khz": Heading("Level", "dB(W/kHz)", 0),
        "power_reduction_db": Heading("Power reduction, assumptions not checked", "dB", 1),
    }
    return Sheet(
        "criteria",
        "Each criterion in the band",
        pd.DataFrame(columns),
        note if inputs.station_assumed else "",
        blanks,
        columns=labels,
    )


def exceedance_sheet(runs: list[CaseRun]) -> Sheet:
    """Return the table `exceedance`, which holds each case's curve."""
    frames = []
    for run in runs:
        levels, shares = run.tally.exceedance()
        frames.append(pd.DataFrame({"case": run.case.number, "excess_db": levels, "time_percent": shares}))
    frame = pd.concat(frames, ignore_index=True)
    labels = shared_headings("case", "excess_db", "time_percent")
    return Sheet("exceedance", "Share of time at or above each excess", frame, columns=labels, bulk=True)


def events_sheet(simulation: Simulation, tally: Tally) -> Sheet:
    """Return the table `events`, with a row for each unbroken spell above the criterion."""
    first, length, peak, ratio = np.reshape(tally.events, (-1, 4)).T
    step_s = simulation.inputs.step_s
    latitude, longitude = simulation.track_deg(peak * step_s)
    columns = {
        "start_s": first * step_s,
        "duration_s": length * step_s,
        "max_excess_db": to_db(ratio),
        "latitude_deg": latitude,
        "longitude_deg": longitude,
    }
    note = "The place is the sub-satellite point at the event's peak."
    if tally.event_count > LISTED_EVENTS:
        note += f" These are the first {figure_text(LISTED_EVENTS, 0)}; the summary counts them all."
    labels = {"start_s": Heading("Start", "s", 0), "duration_s": Heading("Length", "s")}
    labels |= shared_headings("max_excess_db", "latitude_deg", "longitude_deg")
    return Sheet("events", "Events above the criterion", pd.DataFrame(columns), note, columns=labels, bulk=True)


def terminals_sheet(simulation: Simulation, run: CaseRun) -> Sheet:
    """Return the table `terminals`: each one as simulated, with the peak excess that it causes alone."""
    frame = pd.DataFrame([asdict(terminal) for terminal in simulation.terminals])
    frame["max_excess_db"] = blank_infinite(to_db(run.peak_ratios))
    listed = simulation.inputs.terminals
    if listed is not None and "id" in listed.frame:
        frame.insert(0, "id", listed.frame["id"].to_numpy())
    note = "Power and density are after line loss. The excess is each terminal's own."
    pointing = ["azimuth_deg", "elevation_deg"]
    frame.loc[
        [not is_directional(simulation.inputs.pattern, item.gain_dbi) for item in simulation.terminals], pointing
    ] = np.nan
    blanks = dict.fromkeys(pointing, "The antenna has the same gain in all directions.")
    blanks["max_excess_db"] = "The terminal is on another channel, or is never in view."
    if simulation.inputs.aim == "worst" and has_unpointed_beam(simulation.inputs):
        note += " Beams that the list does not point turn toward the victim, whatever stands here."
    return Sheet("terminals", "The terminals as simulated", frame, note, blanks, columns=_TERMINAL_HEADINGS)
