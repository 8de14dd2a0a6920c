"""The verdict, headlines and notices of sa1154.fleet."""

import math

from sharing.model.result import Headline, Notice, Verdict, figure_text
from sharing.radio.statistics import samples_needed, wilson_percent
from sharing.sa1154.common.protection import TIME_PERCENT
from sharing.sa1154.common.spacecraft import Spacecraft
from sharing.sa1154.common.victims import STATION
from sharing.sa1154.common.wording import cube_law_notices, percent_text
from sharing.sa1154.fleet.inputs import FleetInputs
from sharing.sa1154.fleet.simulation import Outcome


def size_text(terminals: float) -> str:
    if terminals > 1e10:
        return "no limit" if math.isinf(terminals) else "over 10 billion"
    return f"{figure_text(terminals / 1e6)} million" if terminals >= 1e6 else figure_text(terminals, 0)


def _size_sentence(outcomes: list[Outcome], criteria: str) -> str:
    safe, largest = min(item.safe for item in outcomes), min(item.largest.value for item in outcomes)
    low, high = min(item.largest.low for item in outcomes), min(item.largest.high for item in outcomes)
    if largest == 0:
        return "Even one terminal is too many."
    if math.isinf(safe):
        return f"With this orbit, terminals are heard too rarely to limit the fleet on {criteria}."
    estimate = f"the estimate is {size_text(largest)} (95 %: {size_text(low)} to {size_text(high)})"
    return f"With this orbit, the fleet that safely meets {criteria} is {size_text(safe)}; {estimate}."


def verdict(inputs: FleetInputs, outcomes: list[Outcome]) -> Verdict:
    def finding(item: Outcome) -> str:
        return f"is {'met' if item.meets else 'not met'}, at {percent_text(100 * item.hits / inputs.samples)} %"

    first, second = (f"{item.case.criterion.clause} ({item.case.victim}) {finding(item)}" for item in outcomes)
    fleet = f"With {figure_text(inputs.terminals, 0)} terminal{'s' * (inputs.terminals > 1)}"
    judged = [item for item in outcomes if item.case in inputs.judged]
    if inputs.station_assumed:
        text = (
            f"{fleet}, criterion {second} of the time; 2.1 depends on an earth station's place, which you have not "
            f"set (at our assumed site it {finding(outcomes[0])}). {_size_sentence(judged, '2.2')}"
        )
    else:
        text = f"{fleet}, criterion {first} of the time, and {second}. {_size_sentence(judged, 'both')}"
    if not all(item.meets for item in judged):
        return Verdict("fail", text)
    return Verdict("info" if inputs.samples < samples_needed(TIME_PERCENT) else "pass", text)


def notices(inputs: FleetInputs, outcomes: list[Outcome]) -> list[Notice]:
    notices = Spacecraft.of(inputs).notices
    if inputs.samples < (needed := samples_needed(TIME_PERCENT)):
        notices.append(Notice("warning", f"Too few samples to judge 0.1 %: use at least {figure_text(needed, 0)}."))
    for outcome in outcomes:
        low, high = wilson_percent(100 * outcome.hits / inputs.samples, inputs.samples)
        if low <= TIME_PERCENT <= high:
            span = f"{percent_text(float(low))} to {percent_text(float(high))} %"
            text = f"Criterion {outcome.case.criterion.clause} is too close to call: its 95 % interval is {span}."
            notices.append(Notice("warning", f"{text} More samples would narrow it."))
    if clauses := [outcome.case.criterion.clause for outcome in outcomes if outcome.extrapolated]:
        text = f"For {' and '.join(clauses)} the largest fleet lies beyond the search and is extrapolated"
        notices.append(Notice("info", f"{text}, which usually errs low. A greater search depth refines it."))
    notices += cube_law_notices(inputs, on_ground=not inputs.flight_altitude_km)
    return notices


def headlines(inputs: FleetInputs, outcomes: list[Outcome]) -> tuple[Headline, ...]:
    shares, sizes = [], []
    for outcome in outcomes:
        clause, share = outcome.case.criterion.clause, 100 * outcome.hits / inputs.samples
        low, high = (percent_text(float(end)) for end in wilson_percent(share, inputs.samples))
        shares.append(Headline(f"Time above {clause}", percent_text(share), "%", note=f"95 %: {low} to {high}"))
        largest = outcome.largest
        span = (
            "extrapolated" if outcome.extrapolated else f"95 %: {size_text(largest.low)} to {size_text(largest.high)}"
        )
        note = f"estimate {size_text(largest.value)}; {span}"
        if outcome.case is STATION and inputs.station_assumed:
            note = f"at our assumed site; {note}"
        sizes.append(Headline(f"Largest safe fleet for {clause}", size_text(outcome.safe), note=note))
    return (*shares, *sizes)
