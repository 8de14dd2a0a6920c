"""The verdict, notices and buttons of sa1154.orbit."""

import math
from contextlib import suppress

from sharing.model.errors import InputError
from sharing.model.result import Action, Notice, Verdict, figure_text
from sharing.radio.units import to_db
from sharing.sa1154.common.victims import STATION, by_power_law
from sharing.sa1154.common.wording import cube_law_notices, percent_text
from sharing.sa1154.orbit import sampling
from sharing.sa1154.orbit.inputs import OrbitInputs
from sharing.sa1154.orbit.simulation import Outcome, Scene
from sharing.sa1154.orbit.tally import Tally

SCALING_KM = 100  # farther off, a station sees other passes and a lower terminal, so loss alone no longer tells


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
    if not others and not terminal.flight_altitude_km and one_law and by_power_law(inputs) and clear_km <= SCALING_KM:
        law = "in free space" if inputs.loss_exponent == 2 else "by Annex 2's law, which is too kind over open ground"
        text += f", and met from about {figure_text(math.ceil(10 * clear_km) / 10)} km {law}"
    return f"{text}."


def verdict(scene: Scene, outcomes: list[Outcome]) -> Verdict:
    inputs, (chosen, other) = scene.inputs, outcomes
    judged = [outcome for outcome in outcomes if outcome.case in inputs.judged]
    if inputs.station_assumed:
        second = _assumed_station_sentence(scene, other.tally)
    else:
        second = _sentence(inputs, other, "In the same band,")
    text = f"{_sentence(inputs, chosen, 'Criterion')} {second}"
    if not all(outcome.tally.meets for outcome in judged):
        return Verdict("fail", text)
    return Verdict("info" if any(sampling.too_short(scene, outcome) for outcome in judged) else "pass", text)


def notices(inputs: OrbitInputs, scene: Scene, outcomes: list[Outcome], longest_step_s: float) -> list[Notice]:
    notices = scene.spacecraft.notices
    if inputs.step_s > longest_step_s:
        text = f"A step of {inputs.step_s:g} s is too coarse for these beams: peaks and short events may be missed."
        notices.append(Notice("warning", f"{text} Use {longest_step_s:g} s or less."))
    if short := [outcome.case.criterion.clause for outcome in outcomes if sampling.too_short(scene, outcome)]:
        text = (
            f"The run is too short to judge 0.1 % of the time for criterion {' and '.join(short)}. It needs at least "
            f"{sampling.LEAST_DAYS} days, and 10 separate passes in its worst 0.1 %."
        )
        notices.append(Notice("warning", text))
    if apart := sum(not terminal.covers(inputs.receiver_mhz) for terminal in scene.terminals):
        text = f"The figures are for {inputs.receiver_mhz:g} MHz. {apart} of the {len(scene.terminals)} terminals"
        notices.append(Notice("info", f"{text} are on other channels: set the receiver's frequency to see those."))
    shortfall_db = max(t.power_dbw - to_db(1e3 * t.bandwidth_mhz) - t.power_density_dbw_khz for t in scene.terminals)
    if shortfall_db > 0.1:
        text = f"A peak density is {figure_text(float(shortfall_db))} dB below power over bandwidth, which cannot be."
        notices.append(Notice("warning", f"{text} The verdict uses the density: check all three."))
    on_ground = any(not terminal.flight_altitude_km for terminal in scene.terminals)
    notices += cube_law_notices(inputs, on_ground=on_ground)
    return notices


def actions(inputs: OrbitInputs, tally: Tally, longest_step_s: float) -> list[Action]:
    offers = []
    if not tally.meets:
        cut_db = math.ceil(10 * tally.limit_db) / 10
        loss_db = round(inputs.line_loss_db + cut_db, 9)
        offers.append(Action(f"Lower the power by {figure_text(cut_db)} dB", {"line_loss_db": loss_db}))
    if inputs.step_s > longest_step_s:
        offers.append(Action(f"Use a step of {longest_step_s:g} s", {"step_s": longest_step_s}))
    if inputs.days < sampling.LEAST_DAYS:
        offers.append(Action("Run for 60 days", {"days": 60}))
    if not inputs.table_8:
        offers.append(Action("Compare with Table 8", {"table_8": True}))
    allowed = []
    for offer in offers:
        with suppress(InputError):
            inputs.replace(**offer.changes)
            allowed.append(offer)
    return allowed
