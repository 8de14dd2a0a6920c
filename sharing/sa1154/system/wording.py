"""What sa1154.system says: its verdict, headlines and notices."""

import math
from collections.abc import Iterator

import numpy as np

from sharing.geo.terrain.ceilings import CREDIT as CEILINGS_CREDIT
from sharing.model.element_sets import element_notices
from sharing.model.notation import counted, joined
from sharing.model.result import Action, Headline, Notice, Verdict, figure_text
from sharing.sa1154.common.protection import CRITERIA, EARTH_STATION, LOWER_BAND, UPPER_BAND
from sharing.sa1154.common.wording import percent_text
from sharing.sa1154.system.inputs import HIGH, WORST
from sharing.sa1154.system.outcome import Outcome, Separation
from sharing.sa1154.system.stations import FARTHEST_KM
from sharing.sa1154.system.tables import strongest

_DISAGREEING_DB = 1


def _criteria(clauses: list[str]) -> str:
    return f"{'criteria' if len(clauses) > 1 else 'criterion'} {joined(clauses)}"


def _coverage(outcome: Outcome) -> str:
    found = outcome.assessment
    parts = [counted(len(found.orbits), "orbit")] * bool(found.orbits)
    parts += ["the worst inclination"] * (WORST in found.inputs.reference_orbits)
    parts += ["the higher orbits"] * (HIGH in found.inputs.reference_orbits)
    parts += [counted(len(found.relays), "relay")] * bool(found.relays)
    if UPPER_BAND not in found.emissions or not found.stations:
        return f"That covers {joined(parts)}."
    return (
        f"That covers {joined([*parts, counted(len(found.stations), 'listed earth station')])}, and no other station."
    )


def _keep_text(separation: Separation) -> str:
    keep_km = separation.keep_km
    return (
        f"over {FARTHEST_KM}"
        if math.isnan(keep_km)
        else figure_text(math.ceil(keep_km), 0)
        if keep_km > 10
        else f"{keep_km:g}"
    )


def _reduction_db(outcome: Outcome) -> float:
    return math.ceil(-10 * outcome.least_margin_db) / 10


def verdict(outcome: Outcome) -> Verdict:
    if not (bands := outcome.assessment.emissions):
        return Verdict("info", f"No transmitter is in {LOWER_BAND.label} or {UPPER_BAND.label}, so nothing is judged.")
    judged = [finding.criterion.clause for finding in outcome.findings]
    if outcome.margin_db < 0:
        worst = outcome.victims[0]
        broken = [finding.criterion.clause for finding in outcome.findings if finding.margin_db.min() < 0]
        return Verdict(
            "fail",
            f"The system breaks {_criteria(broken)}. The worst victim is {worst.name}: it is above criterion "
            f"{worst.finding.criterion.clause} for {percent_text(worst.exceeded_percent)} % of the time, "
            f"against 0.1 %. It would pass with {figure_text(_reduction_db(outcome))} dB less power.",
        )
    if idle := [clause for clause, criterion in CRITERIA.items() if criterion.band in bands and clause not in judged]:
        met = f"The system meets {_criteria(judged)}, but you" if judged else "You"
        return Verdict(
            "info", f"{met} have left {_criteria(idle)} no victim. Choose relays and stations under Victims."
        )
    if math.isinf(outcome.margin_db):
        return Verdict("pass", f"No victim hears the system for 0.1 % of the time. {_coverage(outcome)}")
    nearest = f"by {figure_text(outcome.margin_db)} dB at {outcome.victims[0].name}"
    return Verdict("pass", f"The system meets {_criteria(judged)}, {nearest}. {_coverage(outcome)}")


def _watts(power_w: float) -> tuple[float, str, int]:
    """Three digits, rounded down."""
    value, unit = (
        (power_w, "W") if power_w >= 0.1 else (1e3 * power_w, "mW") if power_w >= 1e-4 else (1e6 * power_w, "µW")
    )
    decimals = max(2 - math.floor(math.log10(value)), 0)
    return math.floor(value * 10**decimals) / 10**decimals, unit, decimals


def headlines(outcome: Outcome) -> Iterator[Headline]:
    found = outcome.assessment
    count = Headline("Transmitters judged", found.inputs.judged_count, decimals=0, note=f"of {len(found.transmitters)}")
    if not math.isfinite(outcome.margin_db):
        yield from (Headline("Margin", "none heard" if outcome.victims else "not judged"), count)
        yield Headline("Victims judged", len(outcome.victims), decimals=0)
        return
    worst, row = outcome.victims[0], strongest(outcome)
    channel = "-".join(f"{edge_mhz:.7g}" for edge_mhz in worst.channel_mhz)
    yield Headline("Margin", worst.margin_db, "dB", note=f"criterion {worst.finding.criterion.clause}, {channel} MHz")
    yield Headline("Time above the criterion", percent_text(worst.exceeded_percent), "%", note="0.1 % is allowed")
    note = f"for {row['name']}, on our assumptions; now {row['power_w']:.3g} W"
    yield Headline("Power that would pass", *_watts(row["passing_power_w"]), note=note)
    if not outcome.separations:
        yield count
        return
    tightest = min(outcome.separations, key=lambda item: (item.margin_db, item.distance_km))
    ground = "on high ground" if tightest.on_high_ground else "over smooth Earth"
    note = f"from {tightest.station.name}, {ground}; now {figure_text(tightest.distance_km)} km"
    yield Headline("Distance to keep", _keep_text(tightest), "km", note=note)


def notices(outcome: Outcome) -> Iterator[Notice]:
    found = outcome.assessment
    given = found.inputs.transmitters.frame.reindex(columns=["power_w", "eirp_dbw", "gain_dbi", "feeder_loss_db"])
    if found.emissions and (outside := len(found.transmitters) - found.inputs.judged_count):
        yield Notice("info", f"Outside both bands, and not judged: {counted(outside, 'transmitter')}.")
    if blind := sum(
        int(np.sum(np.isnan(item.sources.azimuth_deg) & item.directional)) for item in found.emissions.values()
    ):
        text = f"No azimuth is given for {counted(blind, 'beam')}, so each is taken to face every victim."
        yield Notice("warning" if outcome.margin_db < 0 else "info", text)
    from_power_dbw = 10 * np.log10(given["power_w"]) - given["feeder_loss_db"].fillna(0) + given["gain_dbi"]
    if apart := int(((from_power_dbw - given["eirp_dbw"]).abs() > _DISAGREEING_DB).sum()):
        yield Notice(
            "warning", f"Power and e.i.r.p. disagree for {counted(apart, 'transmitter')}; the higher is taken."
        )
    yield from element_notices(found.objects)


def actions(outcome: Outcome) -> Iterator[Action]:
    now_db = outcome.assessment.inputs.power_change_db
    if outcome.margin_db < 0 and (lower_db := round(now_db - _reduction_db(outcome), 6)) >= -100:
        yield Action(f"Lower every power by {figure_text(_reduction_db(outcome))} dB", {"power_change_db": lower_db})


def credits(outcome: Outcome) -> tuple[str, ...]:
    is_used = any(finding.criterion is EARTH_STATION for finding in outcome.findings)
    source = "Earth stations: the list in the brahe package, © Duncan Eddy, MIT licence."
    if not is_used:
        return ()
    return (source,) * (outcome.assessment.inputs.stations == "known") + (CEILINGS_CREDIT,)
