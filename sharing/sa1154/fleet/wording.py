"""The verdict, headlines and notices of sa1154.fleet."""

import math

from sharing.model.result import Headline, Notice, Verdict, figure_text
from sharing.radio.statistics import samples_needed, wilson_percent
from sharing.sa1154.fleet.inputs import FleetInputs
from sharing.sa1154.fleet.simulation import Outcome
from sharing.sa1154.protection import TIME_PERCENT
from sharing.sa1154.sparse.method import cube_law_notices, unseen_relay_notices
from sharing.sa1154.sparse.victims import STATION, TRACKING_RELAY
from sharing.sa1154.wording import percent_text


def size_text(terminals: float) -> str:
    if terminals > 1e10:
        return "no limit" if math.isinf(terminals) else "over 10 billion"
    return f"{figure_text(terminals / 1e6)} million" if terminals >= 1e6 else figure_text(terminals, 0)


def _unseen_relay(inputs: FleetInputs, outcomes: list[Outcome]) -> list[Notice]:
    hears = all(math.isfinite(item.mean_excess_db) for item in outcomes if item.case is TRACKING_RELAY)
    return unseen_relay_notices(inputs, relay_hears=hears)


def _size_sentence(largest: float, criteria: str) -> str:
    if largest == 0:
        return "Even one terminal is too many."
    if math.isinf(largest):
        return f"Terminals are heard so rarely that a fleet of any size meets {criteria}."
    return f"The largest fleet that meets {criteria} is {'about ' * (largest <= 1e10)}{size_text(largest)}."


def verdict(inputs: FleetInputs, outcomes: list[Outcome]) -> Verdict:
    """A pass speaks for the whole band, so it is withheld while some of the band is left unjudged."""

    def finding(item: Outcome) -> str:
        return f"is {'met' if item.meets else 'not met'}, at {percent_text(100 * item.hits / inputs.samples)} %"

    first, second = (f"{item.case.criterion.clause} ({item.case.victim}) {finding(item)}" for item in outcomes)
    fleet = f"With {figure_text(inputs.terminals, 0)} terminal{'s' * (inputs.terminals > 1)}"
    unseen = _unseen_relay(inputs, outcomes)
    if inputs.station_assumed:
        station, relay = outcomes
        size = "The relay hears none of them." if unseen else _size_sentence(relay.largest.value, "2.2")
        text = (
            f"{fleet}, criterion {second} of the time; 2.1 depends on an earth station's place, which you have not "
            f"set (at our assumed site it {finding(station)}). {size}"
        )
        return Verdict("info" if relay.meets else "fail", text)
    size = _size_sentence(min(item.largest.value for item in outcomes), "both")
    text = f"{fleet}, criterion {first} of the time, and {second}. {size}"
    if not all(item.meets for item in outcomes):
        return Verdict("fail", text)
    return Verdict("info" if unseen or inputs.samples < samples_needed(TIME_PERCENT) else "pass", text)


def notices(inputs: FleetInputs, outcomes: list[Outcome]) -> list[Notice]:
    notices = _unseen_relay(inputs, outcomes)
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
        note = (
            "extrapolated" if outcome.extrapolated else f"95 %: {size_text(largest.low)} to {size_text(largest.high)}"
        )
        if outcome.case is STATION and inputs.station_assumed:
            note = f"at our assumed site; {note}"
        sizes.append(Headline(f"Largest fleet for {clause}", size_text(largest.value), note=note))
    return (*shares, *sizes)
