"""The tables and the verdict of sa1154.fleet."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sharing.geo import population
from sharing.model.result import Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Progress
from sharing.radio.sphere import horizon_arc_deg
from sharing.radio.statistics import samples_needed, wilson_percent
from sharing.radio.units import Floats, floats, from_db
from sharing.sa1154.aggregate import spacecraft_dbw_hz
from sharing.sa1154.fleet.inputs import FleetInputs, arc_of_deg, cap_share
from sharing.sa1154.fleet.simulation import Outcome, allowed_samples, antennas_of, simulate
from sharing.sa1154.protection import TIME_PERCENT
from sharing.sa1154.sparse.antenna import is_directional
from sharing.sa1154.sparse.guidance import CLUSTER_RADIUS_KM, Cluster, Proposal, guidance_sheet
from sharing.sa1154.sparse.method import cube_law_notices, unseen_relay_notices
from sharing.sa1154.sparse.systems import share_of_day
from sharing.sa1154.sparse.victims import OMNI_LEO, STATION, TRACKING_RELAY, band_of, cases_in
from sharing.sa1154.wording import blank_infinite, percent_text

EIRP_STEPS_DB = np.arange(-6.0, 10)  # from 28 dBW, this covers Figure 7's 28 to 37
UNHEARD = "The receiver hears terminals in too few samples for this figure."


def _shares(hits: ArrayLike, samples: int) -> dict[str, Floats]:
    share = 100 * floats(hits) / samples
    low, high = wilson_percent(share, samples)
    return {"time_exceeded_percent": share, "low_percent": low, "high_percent": high}


def _hits(outcome: Outcome) -> int:
    return int(np.count_nonzero(outcome.excess_db[0] > 0))


def _meets(outcome: Outcome) -> bool:
    return _hits(outcome) <= allowed_samples(outcome.crossing.size)


def _limit_db(outcome: Outcome) -> float:
    """The excess that no more than 0.1 % of the samples pass."""
    return float(np.sort(outcome.excess_db[0])[-1 - allowed_samples(outcome.crossing.size)])


def _closed_form_dbw_khz(inputs: FleetInputs) -> float | None:
    """Annex 1's mean at the omni antenna, where its model holds."""
    if inputs.spread != "even" or inputs.flight_altitude_km or is_directional(inputs.pattern, inputs.gain_dbi):
        return None
    on_air = inputs.terminals * inputs.interfering_share * share_of_day(inputs.hours)
    density_w_hz = on_air * cap_share(float(horizon_arc_deg(inputs.altitude_km))) * from_db(inputs.eirp_dbw_khz - 30)
    level_dbw_hz = spacecraft_dbw_hz(density_w_hz, inputs.altitude_km, band_of(inputs).centre_mhz)
    return float(level_dbw_hz) + 30 + inputs.omni_gain_dbi


def _summary(inputs: FleetInputs, outcomes: list[Outcome]) -> Sheet:
    rows = [
        ("largest_fleet", "Largest fleet that meets both criteria", "", min(item.largest.value for item in outcomes)),
        ("power_reduction", "Power reduction that meets both criteria", "dB", max(0, *map(_limit_db, outcomes))),
    ]
    for outcome in outcomes:
        key, criterion = outcome.case.key, outcome.case.criterion
        clause, mean = criterion.clause, outcome.mean_excess_db + criterion.level_dbw_khz
        rows += [
            (f"time_exceeded_{key}", f"{clause}: time above the criterion", "%", 100 * _hits(outcome) / inputs.samples),
            (f"excess_at_limit_{key}", f"{clause}: excess passed for 0.1 % of the time", "dB", _limit_db(outcome)),
            (f"largest_fleet_{key}", f"{clause}: largest fleet", "", outcome.largest.value),
        ]
        if outcome.case is not STATION:
            rows += [
                (f"mean_interference_{key}", f"{clause}: mean interference", "dB(W/kHz)", mean),
                (f"mean_error_{key}", f"{clause}: the mean's 95 % uncertainty", "dB", outcome.mean_error_db),
            ]
        if outcome.case is OMNI_LEO and (closed_form := _closed_form_dbw_khz(inputs)) is not None:
            rows.append((f"closed_form_{key}", f"{clause}: the mean by Annex 1's formula", "dB(W/kHz)", closed_form))
    frame = summary_frame(rows)
    return Sheet("summary", "Summary", frame.assign(value=blank_infinite(frame["value"])), blanks={"value": UNHEARD})


def _criteria(inputs: FleetInputs, outcomes: list[Outcome]) -> Sheet:
    names = ("largest_fleet", "largest_fleet_low", "largest_fleet_high")
    columns = {
        "criterion": [item.case.criterion.clause for item in outcomes],
        "victim": [item.case.victim for item in outcomes],
        "verdict": ["met" if _meets(item) else "exceeded" for item in outcomes],
        **_shares([_hits(item) for item in outcomes], inputs.samples),
        **dict(zip(names, blank_infinite([item.largest for item in outcomes]).T, strict=True)),
        "largest_fleet_from": ["extrapolation" if item.extrapolated else "simulation" for item in outcomes],
    }
    note = "Low and high bound the 95 % confidence interval, which covers sampling only."
    if inputs.station_assumed:
        note += " The earth station stands where we assume it, so its row does not decide the verdict."
    return Sheet("criteria", "Each criterion in the band", pd.DataFrame(columns), note, dict.fromkeys(names, UNHEARD))


def _figure_7(inputs: FleetInputs, outcomes: list[Outcome]) -> Sheet:
    frames = []
    for outcome in outcomes:
        for (pattern, gain_dbi), excess_db in zip(antennas_of(inputs), outcome.excess_db, strict=True):
            hits = [np.count_nonzero(excess_db > -step_db) for step_db in EIRP_STEPS_DB]
            curve = {"criterion": outcome.case.criterion.clause, "pattern": pattern, "gain_dbi": gain_dbi}
            eirp = {"eirp_dbw": inputs.eirp_dbw + EIRP_STEPS_DB}
            frames.append(pd.DataFrame({**curve, **eirp, **_shares(hits, inputs.samples)}))
    note = "After Figure 7, whose values and assumptions are not available: no match is claimed."
    return Sheet("figure-7", "Probability against e.i.r.p. and gain", pd.concat(frames, ignore_index=True), note)


def _sizes(inputs: FleetInputs, outcomes: list[Outcome]) -> Sheet:
    frames = []
    for outcome in outcomes:
        crossing = np.sort(outcome.crossing)
        smallest = min(float(crossing[0]), max(outcome.searched / 10, 1))
        sizes = np.unique(np.round([*np.geomspace(smallest, outcome.searched, 60), inputs.terminals]))
        shares = _shares(np.searchsorted(crossing, sizes, side="right"), inputs.samples)
        frames.append(pd.DataFrame({"criterion": outcome.case.criterion.clause, "terminals": sizes, **shares}))
    return Sheet("sizes", "Probability against the size of the fleet", pd.concat(frames, ignore_index=True))


def _proposal(inputs: FleetInputs) -> Proposal:
    arc_deg = arc_of_deg(CLUSTER_RADIUS_KM)
    if inputs.spread == "population":
        share = population.most_people_within(arc_deg) / float(population.people().sum())
    else:
        share = min(cap_share(arc_deg) / (cap_share(arc_of_deg(inputs.radius_km)) if inputs.spread == "area" else 1), 1)
    on_air = inputs.terminals * inputs.activity_percent / 100 * share
    eirp_w = on_air * float(from_db(inputs.eirp_dbw))
    return Proposal(
        band_of(inputs),
        inputs.terminals,
        inputs.eirp_dbw,
        inputs.gain_dbi,
        power_w=float(from_db(inputs.eirp_dbw - inputs.gain_dbi)),
        density_dbw_khz=inputs.eirp_dbw_khz - inputs.gain_dbi,
        day_percent=inputs.activity_percent * share_of_day(inputs.hours),
        cluster=Cluster(on_air, eirp_w, eirp_w * min(inputs.co_channel_share * 3 / inputs.bandwidth_mhz, 1)),
    )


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


def _verdict(inputs: FleetInputs, outcomes: list[Outcome]) -> Verdict:
    """A pass speaks for the whole band, so it is withheld while some of the band is left unjudged."""

    def finding(item: Outcome) -> str:
        return f"is {'met' if _meets(item) else 'not met'}, at {percent_text(100 * _hits(item) / inputs.samples)} %"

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
        return Verdict("info" if _meets(relay) else "fail", text)
    size = _size_sentence(min(item.largest.value for item in outcomes), "both")
    text = f"{fleet}, criterion {first} of the time, and {second}. {size}"
    if not all(map(_meets, outcomes)):
        return Verdict("fail", text)
    return Verdict("info" if unseen or inputs.samples < samples_needed(TIME_PERCENT) else "pass", text)


def _notices(inputs: FleetInputs, outcomes: list[Outcome]) -> list[Notice]:
    notices = _unseen_relay(inputs, outcomes)
    if inputs.samples < (needed := samples_needed(TIME_PERCENT)):
        notices.append(Notice("warning", f"Too few samples to judge 0.1 %: use at least {figure_text(needed, 0)}."))
    for outcome in outcomes:
        low, high = wilson_percent(100 * _hits(outcome) / inputs.samples, inputs.samples)
        if low <= TIME_PERCENT <= high:
            span = f"{percent_text(float(low))} to {percent_text(float(high))} %"
            text = f"Criterion {outcome.case.criterion.clause} is too close to call: its 95 % interval is {span}."
            notices.append(Notice("warning", f"{text} More samples would narrow it."))
    if clauses := [outcome.case.criterion.clause for outcome in outcomes if outcome.extrapolated]:
        text = f"For {' and '.join(clauses)} the largest fleet lies beyond the search and is extrapolated"
        notices.append(Notice("info", f"{text}, which usually errs low. A greater search depth refines it."))
    notices += cube_law_notices(inputs, on_ground=not inputs.flight_altitude_km)
    return notices


def _headlines(inputs: FleetInputs, outcomes: list[Outcome]) -> tuple[Headline, ...]:
    shares, sizes = [], []
    for outcome in outcomes:
        clause, share = outcome.case.criterion.clause, 100 * _hits(outcome) / inputs.samples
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


def compute(inputs: FleetInputs, progress: Progress) -> Result:
    first, second = cases_in(band_of(inputs))
    outcomes = [
        simulate(inputs, first, lambda share: progress(share / 2)),
        simulate(inputs, second, lambda share: progress(0.5 + share / 2)),
    ]
    guidance = guidance_sheet(_proposal(inputs), "Figures within 1 000 km are means, in the fullest such circle.")
    return Result(
        _verdict(inputs, outcomes),
        _headlines(inputs, outcomes),
        (
            _summary(inputs, outcomes),
            _criteria(inputs, outcomes),
            guidance,
            _figure_7(inputs, outcomes),
            _sizes(inputs, outcomes),
        ),
        tuple(_notices(inputs, outcomes)),
        detail=None,
    )
