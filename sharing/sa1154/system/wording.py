"""What sa1154.system says: its verdict, headlines, notices and credits."""

import math
from collections.abc import Iterator, Sequence

from sharing.geo.terrain.ceilings import CREDIT as CEILINGS_CREDIT
from sharing.model.element_sets import element_notices
from sharing.model.notation import counted, joined
from sharing.model.result import Headline, Notice, Verdict, figure_text
from sharing.radio.units import to_db
from sharing.sa1154.common.protection import CRITERIA, EARTH_STATION, LOWER_BAND, UPPER_BAND, Criterion
from sharing.sa1154.common.sky import EarthStation
from sharing.sa1154.common.wording import percent_text
from sharing.sa1154.system.assessment import Victims
from sharing.sa1154.system.inputs import HIGH_ORBITS, WORST_INCLINATION, VictimInputs, in_either_band
from sharing.sa1154.system.outcome import Outcome
from sharing.sa1154.system.stations import FARTHEST_KM

_DISAGREEING_DB = 1
_STATIONS_CREDIT = (
    "Earth stations: the list in the brahe package (© Duncan Eddy, MIT licence), NASA's Directory of Station "
    "Locations, ESA's ESTRACK kernel and other public sources."
)


IDLE_STATIONS = Notice(
    "info", f"The added earth stations are not judged: they receive in {UPPER_BAND.label}, where nothing transmits."
)


def clauses_text(criteria: Sequence[Criterion]) -> str:
    """Name the clauses of criteria as in "recommends 1.1 and 1.2"."""
    return f"recommends {joined(criterion.clause for criterion in criteria)}"


def on_air_caveat(on_air_margin_db: float) -> str:
    """Return the clause that ends a pass which rests on an activity, or "" for one that does not."""
    if not on_air_margin_db < 0:
        return ""
    excess = figure_text(-on_air_margin_db)
    return f"; this rests on activity as a long-term average, and while all are on air the excess is {excess} dB"


def criteria_text(criteria: Sequence[Criterion]) -> str:
    """Name criteria as in "the criteria of recommends 1.1 and 1.2"."""
    noun = "criteria" if len(criteria) > 1 else "criterion"
    return f"the {noun} of {clauses_text(criteria)}"


def _failure(outcome: Outcome) -> str:
    worst = outcome.victims[0]
    exceeded = [criterion for criterion, victim in outcome.worst_by_criterion.items() if victim.margin_db < 0]
    amount = f"{'up to ' if len(exceeded) > 1 else ''}{figure_text(-worst.margin_db)} dB"
    text = f"the interference is above {criteria_text(exceeded)} by {amount}, at {worst.name}"

    emission = worst.link.emission
    if emission.channels.weights[worst.channel] @ emission.sources.faces_every_victim:
        text += ", with beams of unknown azimuth facing every victim"
    return f"{text}."


def _compliance(outcome: Outcome) -> str:
    worst = outcome.victims[0]
    if math.isinf(worst.margin_db):
        text = "no victim receiver has a transmitter on air and in view for 0.1 % of the time"
    else:
        margin = figure_text(worst.margin_db)
        text = f"the least margin is {margin} dB, at {worst.name} (recommends {worst.criterion.clause})"
    return f"{text}{on_air_caveat(outcome.on_air_margin_db)}."


def verdict(outcome: Outcome) -> Verdict:
    """Return the outcome in the case as given, in a sentence that the frame opens with the outcome's word."""
    if not outcome.assessments:
        return Verdict("info", f"No transmitter is in {LOWER_BAND.label} or {UPPER_BAND.label}, so nothing is judged.")
    if outcome.margin_db < 0:
        return Verdict("fail", _failure(outcome))
    applicable = [criterion for criterion in CRITERIA.values() if criterion.band in outcome.assessments]
    if without_victim := [criterion for criterion in applicable if criterion not in outcome.by_criterion]:
        text = f"No victim is left for {criteria_text(without_victim)}, so the system cannot be judged in full."
        return Verdict("info", f"{text} It needs at least one spacecraft, relay and, in the upper band, earth station.")
    return Verdict("pass", _compliance(outcome))


def judged_count(outcome: Outcome) -> int:
    """Return the number of rows of the list that lie in either band."""
    return int(in_either_band(outcome.rows).sum())


def headlines(outcome: Outcome) -> Iterator[Headline]:
    """Yield three figures. The permitted level joins them, and a separation distance takes the place of the last."""
    if math.isfinite(outcome.margin_db):
        worst = outcome.victims[0]
        channel = "-".join(f"{edge_mhz:.7g}" for edge_mhz in worst.channel_mhz)
        yield Headline("Margin", worst.margin_db, "dB", note=f"Recommends {worst.criterion.clause}, {channel} MHz")
        yield Headline("Time above the criterion", percent_text(worst.exceeded_percent), "%", note="At most 0.1 %")
    else:
        yield Headline("Margin", "No limit" if outcome.victims else "Not judged")
        yield Headline("Victims judged", len(outcome.victims), decimals=0)
    yield Headline("Rows judged", judged_count(outcome), decimals=0, note=f"Of {len(outcome.rows)} in the list")


def _distance_text(distance_km: float) -> str:
    """Write a separation distance, rounded up."""
    if math.isinf(distance_km):
        return f"over {figure_text(FARTHEST_KM, 0)}"
    return figure_text(math.ceil(distance_km), 0) if distance_km > 10 else f"{distance_km:g}"


def separation_headline(outcome: Outcome, station: EarthStation, required_km: float) -> Headline:
    """Return the separation distance under every alternative, beside the present distance and the one as computed."""
    paths = outcome.assessments[UPPER_BAND].paths
    assert paths
    note = f"From {station.name}, now {figure_text(paths.distance_km[station])} km away"
    for separation in outcome.separations:
        if separation.station == station and separation.required_km < required_km:
            note += f"; {_distance_text(separation.required_km)} km with the assumptions unchecked"
    return Headline("Separation distance", _distance_text(required_km), "km", note=note)


def coverage(inputs: VictimInputs, sky: Victims, with_stations: bool) -> str:
    """Say which victims the verdict covers."""
    parts = [counted(len(sky.orbits), "orbit")] if sky.orbits else []
    if WORST_INCLINATION in inputs.reference_orbits:
        parts.append("the worst inclination")
    if HIGH_ORBITS in inputs.reference_orbits:
        parts.append("the higher orbits")
    parts.append(counted(len(sky.relays), "relay"))
    if with_stations:
        parts.append(counted(len(sky.stations), "listed earth station"))
    return f"The verdict covers {joined(parts)}."


def notices(outcome: Outcome) -> Iterator[Notice]:
    """Yield what a reader should know of the list and of the victims."""
    if outcome.victims:
        yield Notice("info", coverage(outcome.inputs, outcome.sky, UPPER_BAND in outcome.assessments))
    outside = len(outcome.rows) - judged_count(outcome)
    if outcome.assessments and outside:
        yield Notice("info", f"Outside both bands, and not judged: {counted(outside, 'transmitter')}.")
    if outcome.inputs.earth_stations and UPPER_BAND not in outcome.assessments:
        yield IDLE_STATIONS
    if facing := sum(int(item.sources.faces_every_victim.sum()) for item in outcome.assessments.values()):
        yield Notice(
            "info", f"No azimuth is given for {counted(facing, 'beam')}, so each is taken to face every victim."
        )

    listed = outcome.inputs.transmitters.frame.reindex(columns=["power_w", "eirp_dbw", "gain_dbi", "feeder_loss_db"])
    from_power_dbw = to_db(listed["power_w"]) - listed["feeder_loss_db"].fillna(0) + listed["gain_dbi"]
    if disagreeing := int((abs(from_power_dbw - listed["eirp_dbw"]) > _DISAGREEING_DB).sum()):
        text = f"Power and e.i.r.p. disagree for {counted(disagreeing, 'transmitter')}; the higher is taken."
        yield Notice("warning", text)
    yield from element_notices(outcome.sky.objects)


def station_credits(inputs: VictimInputs) -> tuple[str, ...]:
    """Return the sources of the data that judging the earth stations takes."""
    return (_STATIONS_CREDIT, CEILINGS_CREDIT) if inputs.stations == "known" else (CEILINGS_CREDIT,)


def credits(outcome: Outcome) -> tuple[str, ...]:
    """Return the sources of other people's data that this result used."""
    return station_credits(outcome.inputs) if EARTH_STATION in outcome.by_criterion else ()
