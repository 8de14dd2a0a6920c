"""The tables and the verdict of sa1154.orbit."""

import math
from contextlib import suppress
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from sharing.model.errors import InputError
from sharing.model.result import Action, Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Progress
from sharing.radio.units import to_db
from sharing.sa1154.orbit import sampling
from sharing.sa1154.orbit.inputs import OrbitInputs
from sharing.sa1154.orbit.simulation import Outcome, Scene
from sharing.sa1154.orbit.table8 import table_8
from sharing.sa1154.orbit.tally import LISTED_EVENTS, Tally
from sharing.sa1154.orbit.terminals import proposal
from sharing.sa1154.sparse.antenna import is_directional
from sharing.sa1154.sparse.guidance import guidance_sheet
from sharing.sa1154.sparse.method import cube_law_notices, unseen_relay_notices
from sharing.sa1154.sparse.victims import CASES, STATION, TRACKING_RELAY, band_of, cases_in
from sharing.sa1154.wording import blank_infinite, percent_text

UNHEARD = "The receiver hears no terminal, or does so for less than 0.1 % of the time."
SCALING_KM = 100  # farther off, a station sees other passes and a lower terminal, so loss alone no longer tells


@dataclass(frozen=True, eq=False)
class Detail:
    """The chosen case comes first, then the band's other one."""

    scene: Scene
    outcomes: list[Outcome]


def _summary(inputs: OrbitInputs, outcome: Outcome, longest_step_s: float) -> Sheet:
    tally, step_s = outcome.tally, inputs.step_s
    frame = summary_frame(
        [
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


def _criteria(inputs: OrbitInputs, outcomes: list[Outcome]) -> Sheet:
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
    return Sheet("criteria", "Each criterion in the band", frame, note * inputs.station_assumed, blanks)


def _exceedance(outcomes: list[Outcome]) -> Sheet:
    frames = []
    for outcome in outcomes:
        levels, shares = outcome.tally.exceedance()
        frames.append(pd.DataFrame({"case": outcome.case.number, "excess_db": levels, "time_percent": shares}))
    return Sheet("exceedance", "Share of time at or above each excess", pd.concat(frames, ignore_index=True))


def _events(scene: Scene, tally: Tally) -> Sheet:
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
    return Sheet("events", "Events above the criterion", pd.DataFrame(columns), note)


def _terminals(scene: Scene, outcome: Outcome) -> Sheet:
    frame = pd.DataFrame([asdict(terminal) for terminal in scene.terminals])
    frame["max_excess_db"] = blank_infinite(to_db(outcome.peak_ratios))
    note = "Power and density are after line loss. The excess is each terminal's own."
    pointing = ["azimuth_deg", "elevation_deg"]
    frame.loc[[not is_directional(scene.inputs.pattern, item.gain_dbi) for item in scene.terminals], pointing] = np.nan
    blanks = dict.fromkeys(pointing, "The antenna has the same gain in all directions.")
    blanks["max_excess_db"] = "The terminal is on another channel, or is never heard."
    return Sheet("terminals", "The terminals as simulated", frame, note, blanks)


def _sentence(inputs: OrbitInputs, outcome: Outcome, name: str) -> str:
    tally, victim = outcome.tally, outcome.case.victim
    if outcome.case is STATION and inputs.station_latitude_deg is None:
        victim += f" {inputs.station_distance_km:g} km away"
    subject = f"{name} {outcome.case.criterion.clause} ({victim})"
    share = f"{percent_text(tally.exceeded_percent)} % of the time"
    if not tally.meets:
        cut_db = figure_text(math.ceil(10 * tally.limit_db) / 10)
        return f"{subject} is not met: it is exceeded for {share}, and {cut_db} dB less power would meet 0.1 %."
    if tally.exceeded:
        return f"{subject} is met: it is exceeded for only {share}."
    if tally.top_ratios.size:
        return f"{subject} is met: the peak stays {figure_text(-tally.peak_db)} dB below it."
    return f"{subject} is met: no terminal is heard in this run."


def _assumed_station_sentence(scene: Scene, tally: Tally) -> str:
    inputs, (terminal, *others) = scene.inputs, scene.terminals
    text = (
        "The band's other criterion, 2.1, depends on an earth station's distance, which you have not set: "
        f"{inputs.station_distance_km:g} km from the {'first ' * bool(others)}terminal"
    )
    if tally.meets:
        return f"{text} it would be met."
    text += f" it would be exceeded for {percent_text(tally.exceeded_percent)} % of the time"
    clear_km = inputs.station_distance_km * 10 ** (tally.limit_db / (10 * inputs.loss_exponent))
    one_law = inputs.loss_exponent == 2 or inputs.free_space_m <= 1e3 * inputs.station_distance_km
    if not others and not terminal.flight_altitude_km and one_law and clear_km <= SCALING_KM:
        text += f", and met from about {figure_text(math.ceil(10 * clear_km) / 10)} km"
    return f"{text}."


def _unseen_relay(inputs: OrbitInputs, outcomes: list[Outcome]) -> list[Notice]:
    hears = all(outcome.tally.top_ratios.size for outcome in outcomes if outcome.case is TRACKING_RELAY)
    return unseen_relay_notices(inputs, relay_hears=hears)


def _verdict(scene: Scene, outcomes: list[Outcome]) -> Verdict:
    """A pass speaks for the whole band, so it is withheld while some of the band is left unjudged."""
    inputs, (chosen, other) = scene.inputs, outcomes
    first = _sentence(inputs, chosen, "Criterion")
    if inputs.station_assumed:
        second = _assumed_station_sentence(scene, other.tally)
        return Verdict("info" if chosen.tally.meets else "fail", f"{first} {second}")
    text = f"{first} {_sentence(inputs, other, 'In the same band,')}"
    if not (chosen.tally.meets and other.tally.meets):
        return Verdict("fail", text)
    one_channel = all(terminal.covers(inputs.receiver_mhz) for terminal in scene.terminals)
    short = any(sampling.too_short(inputs.days, outcome) for outcome in outcomes)
    return Verdict("info" if short or not one_channel or _unseen_relay(inputs, outcomes) else "pass", text)


def _notices(inputs: OrbitInputs, scene: Scene, outcomes: list[Outcome], longest_step_s: float) -> list[Notice]:
    notices = _unseen_relay(inputs, outcomes)
    if inputs.step_s > longest_step_s:
        text = f"A step of {inputs.step_s:g} s is too coarse for these beams: peaks and short events may be missed."
        notices.append(Notice("warning", f"{text} Use {longest_step_s:g} s or less."))
    if short := [outcome.case.criterion.clause for outcome in outcomes if sampling.too_short(inputs.days, outcome)]:
        text = (
            f"The run is too short to judge 0.1 % of the time for criterion {' and '.join(short)}. It needs at least "
            f"{sampling.LEAST_DAYS} days, and 10 separate passes in its worst 0.1 %."
        )
        notices.append(Notice("warning", text))
    if apart := sum(not terminal.covers(inputs.receiver_mhz) for terminal in scene.terminals):
        text = (
            f"The verdict holds for {inputs.receiver_mhz:g} MHz only. {apart} of the {len(scene.terminals)} terminals"
        )
        notices.append(Notice("warning", f"{text} are on other channels: set the receiver's frequency to judge those."))
    shortfall_db = max(t.power_dbw - to_db(1e3 * t.bandwidth_mhz) - t.power_density_dbw_khz for t in scene.terminals)
    if shortfall_db > 0.1:
        text = f"A peak density is {figure_text(float(shortfall_db))} dB below power over bandwidth, which cannot be."
        notices.append(Notice("warning", f"{text} The verdict uses the density: check all three."))
    on_ground = any(not terminal.flight_altitude_km for terminal in scene.terminals)
    notices += cube_law_notices(inputs, on_ground=on_ground)
    return notices


def _actions(inputs: OrbitInputs, tally: Tally, longest_step_s: float) -> list[Action]:
    offers = []
    if not tally.meets:
        cut_db = math.ceil(10 * tally.limit_db) / 10
        loss_db = round(inputs.line_loss_db + cut_db, 9)
        offers.append(Action(f"Lower the power by {figure_text(cut_db)} dB", {"line_loss_db": loss_db}))
    if inputs.step_s > longest_step_s:
        offers.append(Action(f"Use a step of {longest_step_s:g} s", {"step_s": longest_step_s}))
    if not inputs.table_8:
        offers.append(Action("Compare with Table 8", {"table_8": True}))
    allowed = []
    for offer in offers:
        with suppress(InputError):
            inputs.replace(**offer.changes)
            allowed.append(offer)
    return allowed


def compute(inputs: OrbitInputs, progress: Progress) -> Result[Detail]:
    scene = Scene(inputs)
    cases = sorted(cases_in(band_of(inputs)), key=lambda case: case is not CASES[inputs.case])
    chosen, _ = outcomes = scene.run(cases, progress)
    tally, longest_step_s = chosen.tally, min(sampling.longest_step_s(scene, case) for case in cases)
    guidance = guidance_sheet(
        proposal(inputs, scene.terminals),
        "A list is judged by its least favourable terminal, and by circles round each terminal and round their centre, "
        "with all of them on air.",
    )
    longest_s = figure_text(tally.longest_event * inputs.step_s, 0)
    return Result(
        _verdict(scene, outcomes),
        (
            Headline("Peak excess", tally.peak_db, "dB") if tally.top_ratios.size else Headline("Peak excess", "none"),
            Headline("Time above criterion", percent_text(tally.exceeded_percent), "%", note="0.1 % is allowed"),
            Headline("Power reduction", math.ceil(10 * max(tally.limit_db, 0)) / 10, "dB", note="to meet 0.1 %"),
            Headline("Events", tally.event_count, decimals=0, note=f"in {inputs.days:g} days; longest {longest_s} s"),
        ),
        (
            _summary(inputs, chosen, longest_step_s),
            _criteria(inputs, outcomes),
            *([table_8()] if inputs.table_8 else []),
            guidance,
            _exceedance(outcomes),
            _events(scene, tally),
            _terminals(scene, chosen),
        ),
        tuple(_notices(inputs, scene, outcomes, longest_step_s)),
        actions=tuple(_actions(inputs, tally, longest_step_s)),
        detail=Detail(scene, outcomes),
    )
