"""The tables of sa1154.orbit."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from sharing.model.result import Heading, Sheet, figure_text, summary_frame
from sharing.radio.units import to_db
from sharing.sa1154.common.terminal_antenna import is_directional
from sharing.sa1154.common.wording import blank_infinite, shared_headings
from sharing.sa1154.orbit.inputs import OrbitInputs, has_unpointed_beam
from sharing.sa1154.orbit.simulation import Outcome, Scene
from sharing.sa1154.orbit.tally import LISTED_EVENTS, Tally

UNHEARD = "The receiver hears no terminal, or does so for less than 0.1 % of the time."

_TERMINAL_HEADINGS = {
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


def summary_sheet(inputs: OrbitInputs, outcomes: list[Outcome], longest_step_s: float) -> Sheet:
    outcome = outcomes[0]
    margin_db = -max(item.tally.limit_db for item in outcomes if item.case in inputs.judged)
    tally, step_s = outcome.tally, inputs.step_s
    frame = summary_frame(
        [
            ("margin", "Margin at 0.1 % of the time, on the band's criteria", "dB", margin_db),
            ("criterion", f"Criterion {outcome.case.label}", "dB(W/kHz)", outcome.case.criterion.level_dbw_khz),
            ("max_excess", "Peak excess over the criterion", "dB", tally.peak_db),
            ("time_exceeded", "Time above the criterion", "%", tally.exceeded_percent),
            ("excess_at_limit", "Excess passed for 0.1 % of the time", "dB", tally.limit_db),
            ("power_reduction", "Power reduction that just meets 0.1 %", "dB", max(tally.limit_db, 0)),
            ("events", "Events above the criterion", "", tally.event_count),
            ("events_per_day", "Events a day", "1/day", tally.event_count / inputs.days),
            ("mean_event", "Mean length of an event", "s", tally.exceeded * step_s / max(tally.event_count, 1)),
            ("longest_event", "Longest event", "s", tally.longest_event * step_s),
            ("time_heard", "Time for which a terminal is heard at all", "%", 100 * tally.histogram.sum() / tally.steps),
            ("steps", "Time steps", "", tally.steps),
            ("longest_step", "Longest step that suits the beams", "s", longest_step_s),
        ]
    )
    frame["value"] = blank_infinite(frame["value"])
    note = "Shares are of the whole run, also while the receiver lacks its target."
    return Sheet("summary", f"Case {inputs.case}", frame, note, blanks={"value": UNHEARD})


def criteria_sheet(inputs: OrbitInputs, outcomes: list[Outcome]) -> Sheet:
    tallies = [outcome.tally for outcome in outcomes]
    columns = {
        "criterion": [outcome.case.criterion.clause for outcome in outcomes],
        "case": [outcome.case.number for outcome in outcomes],
        "victim": [outcome.case.victim for outcome in outcomes],
        "verdict": ["met" if tally.meets else "exceeded" for tally in tallies],
        "level_dbw_khz": [outcome.case.criterion.level_dbw_khz for outcome in outcomes],
        "max_excess_db": blank_infinite([tally.peak_db for tally in tallies]),
        "time_exceeded_percent": [tally.exceeded_percent for tally in tallies],
        "power_reduction_db": [max(tally.limit_db, 0.0) for tally in tallies],
    }
    note = "The earth station stands where we assume it, so its row does not decide the verdict."
    frame, blanks = pd.DataFrame(columns), {"max_excess_db": UNHEARD}
    labels = shared_headings("criterion", "verdict", "max_excess_db", "time_exceeded_percent", "case", "victim") | {
        "level_dbw_khz": Heading("Level", "dB(W/kHz)", 0),
        "power_reduction_db": Heading("Power reduction", "dB", 1),
    }
    return Sheet("criteria", "Each criterion in the band", frame, note * inputs.station_assumed, blanks, columns=labels)


def exceedance_sheet(outcomes: list[Outcome]) -> Sheet:
    frames = []
    for outcome in outcomes:
        levels, shares = outcome.tally.exceedance()
        frames.append(pd.DataFrame({"case": outcome.case.number, "excess_db": levels, "time_percent": shares}))
    frame, labels = pd.concat(frames, ignore_index=True), shared_headings("case", "excess_db", "time_percent")
    return Sheet("exceedance", "Share of time at or above each excess", frame, columns=labels, bulk=True)


def events_sheet(scene: Scene, tally: Tally) -> Sheet:
    first, length, peak, ratio = np.reshape(tally.events, (-1, 4)).T
    step_s = scene.inputs.step_s
    latitude, longitude = scene.track_deg(peak * step_s)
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


def terminals_sheet(scene: Scene, outcome: Outcome) -> Sheet:
    frame = pd.DataFrame([asdict(terminal) for terminal in scene.terminals])
    frame["max_excess_db"] = blank_infinite(to_db(outcome.peak_ratios))
    note = "Power and density are after line loss. The excess is each terminal's own."
    pointing = ["azimuth_deg", "elevation_deg"]
    frame.loc[[not is_directional(scene.inputs.pattern, item.gain_dbi) for item in scene.terminals], pointing] = np.nan
    blanks = dict.fromkeys(pointing, "The antenna has the same gain in all directions.")
    blanks["max_excess_db"] = "The terminal is on another channel, or is never heard."
    if scene.inputs.aim == "worst" and has_unpointed_beam(scene.inputs):
        note += " Beams that the list does not point turn toward the victim, whatever stands here."
    return Sheet("terminals", "The terminals as simulated", frame, note, blanks, columns=_TERMINAL_HEADINGS)
