"""The tables of sa1154.system."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sharing.model.budget import budget_sheet
from sharing.model.result import Heading, Sheet, summary_frame
from sharing.radio.sphere import unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, Floats, from_db
from sharing.sa1154.common.guidance import CLUSTER_RADIUS_KM, Cluster, Proposal, guidance_sheet
from sharing.sa1154.common.protection import EARTH_STATION, EARTH_TO_SPACE, RELAY, SPACE_TO_SPACE, UPPER_BAND
from sharing.sa1154.common.sky import EarthStation
from sharing.sa1154.common.wording import blank_infinite
from sharing.sa1154.system.assessment import Assessment
from sharing.sa1154.system.inputs import in_band
from sharing.sa1154.system.links import StationLink
from sharing.sa1154.system.outcome import Outcome, link_budget
from sharing.sa1154.system.stations import FARTHEST_KM
from sharing.sa1154.system.transmitters import ALL_CHANNELS_UP_TO
from sharing.sa1154.system.wording import judged_count

NOT_IN_VIEW = "no transmitter is on air and in view for 0.1 % of the time"
_NO_DISTANCE = f"no distance up to {FARTHEST_KM} km is enough"
_CRITERION = Heading("Criterion")
_STATION_ID = Heading("Station's ID")
_MARGIN = Heading("Margin", "dB", 1)
_CHANNEL = {"low_mhz": Heading("From", "MHz", 3, "Channel"), "high_mhz": Heading("To", "MHz", 3, "Channel")}
_GUIDE_BANDWIDTH_MHZ = 3  # Annex 4 §1


def capitalised(text: str) -> str:
    """Return the text with a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def _frame(rows: Sequence[Sequence[object]], columns: Mapping[str, Heading]) -> pd.DataFrame:
    """Return the rows as a table, in which an infinite number is an empty cell."""
    return pd.DataFrame(rows, columns=list(columns)).replace([np.inf, -np.inf], np.nan)


def _without_empty_id(sheet: Sheet) -> Sheet:
    """Return the table without its column `id`, unless some row has one."""
    if (sheet.frame["id"] != "").any():
        return sheet
    columns = {key: heading for key, heading in sheet.columns.items() if key != "id"}
    return replace(sheet, frame=sheet.frame.drop(columns="id"), columns=columns)


def _summary(outcome: Outcome) -> Sheet:
    low_margin_db = min((victim.low_margin_db for victim in outcome.victims), default=math.nan)
    rows = [
        ("margin", "Margin at the worst victim", "dB", outcome.margin_db),
        ("margin_low", "Low end of the margin's 95 % interval", "dB", low_margin_db),
    ]
    for criterion, victim in outcome.worst_by_criterion.items():
        key = f"margin_{criterion.clause.replace('.', '_')}"
        rows.append((key, f"Margin on recommends {criterion.clause}", "dB", victim.margin_db))
    if outcome.separations:
        label = "Separation from the nearest earth station, assumptions not checked"
        rows.append(("keep_distance", label, "km", outcome.separations[0].required_km))
    rows.append(("transmitters", "Rows judged", "", judged_count(outcome)))
    rows.append(("out_of_band", "Rows outside both bands", "", len(outcome.rows) - judged_count(outcome)))
    if not math.isnan(outcome.on_air_margin_db):
        rows.append(("margin_on_air", "Margin while every transmitter is on air", "dB", outcome.on_air_margin_db))

    frame = summary_frame(rows).replace([np.inf, -np.inf], np.nan)
    return Sheet("summary", "Summary", frame, blanks={"value": f"{NOT_IN_VIEW}, or {_NO_DISTANCE}"})


def _added_but_not_judged(outcome: Outcome) -> Iterator[tuple[str, str, str, str]]:
    """Yield the clause, the name, the reason and the id of each added victim that has no margin."""
    sky = outcome.sky
    if not outcome.assessments:
        reason = "No transmitter is in either band"
    else:
        reason = "It has no link with any other spacecraft, relay or earth station that is listed"
    with_margin = {finding.orbits[0] for finding in outcome.findings}
    for orbit in sky.orbits:
        if orbit.is_added and orbit not in with_margin and (orbit.uses_relays or RELAY not in outcome.by_criterion):
            yield EARTH_TO_SPACE.clause, orbit.spacecraft, reason, ""
    if not outcome.by_criterion.keys() & {SPACE_TO_SPACE, RELAY}:
        for relay in sky.added_relays:
            yield RELAY.clause, f"the relay at {relay.place} ({relay.network})", reason, ""

    reason = f"It is over {FARTHEST_KM} km from every transmitter"
    if UPPER_BAND not in outcome.assessments:
        reason = f"It receives in {UPPER_BAND.label}, where no transmitter is"
    judged = {separation.station for separation in outcome.separations}
    for station in sky.added_stations:
        if station not in judged:
            yield EARTH_STATION.clause, f"the earth station {station.label}", reason, station.id


def _victims(outcome: Outcome) -> Sheet:
    columns = {
        "criterion": _CRITERION,
        "victim": Heading("Victim"),
        "orbit": Heading("Worst with"),
        **_CHANNEL,
        "time_exceeded_percent": Heading("Time exceeded", "%", 3),
        "margin_db": _MARGIN,
        "margin_low_db": Heading("95 % interval's low end", "dB", 1),
        "added": Heading("Added", words={"yes": "Yes", "no": ""}),
        "reason": Heading("Why there is no margin"),
        "id": _STATION_ID,
    }
    rows: list[tuple[object, ...]] = []
    for victim in outcome.victims:
        has_margin = math.isfinite(victim.margin_db)
        names = capitalised(victim.name), capitalised(victim.orbit.label) if has_margin else ""
        figures = *victim.channel_mhz, victim.exceeded_percent, victim.margin_db, victim.low_margin_db
        identity = victim.link.station.id if isinstance(victim.link, StationLink) else ""
        reason = "" if has_margin else capitalised(NOT_IN_VIEW)
        rows.append((victim.criterion.clause, *names, *figures, "yes" if victim.is_added else "no", reason, identity))
    number_columns = (*_CHANNEL, "time_exceeded_percent", "margin_db", "margin_low_db")
    no_figures = [math.nan for _ in number_columns]
    for clause, name, reason, identity in _added_but_not_judged(outcome):
        rows.append((clause, capitalised(name), "", *no_figures, "yes", reason, identity))

    note = (
        "Each victim has its worst channel, and its worst relay or orbit. The margin is the change in every power at "
        "which the criterion is exceeded for 0.1 % of the time."
    )
    blanks = dict.fromkeys(number_columns, "the last column gives the reason")
    return _without_empty_id(
        Sheet("victims", "The victims, worst first", _frame(rows, columns), note, blanks, columns=columns)
    )


def _channels(outcome: Outcome) -> Sheet:
    columns = {
        "criterion": _CRITERION,
        **_CHANNEL,
        "transmitters": Heading("Transmitters", decimals=0),
        "margin_db": _MARGIN,
    }
    rows = []
    for criterion in outcome.by_criterion:
        assessment = outcome.assessments[criterion.band]
        channels = assessment.channels
        counts = (channels.weights @ assessment.sources.count).astype(int)
        by_channel = zip(
            channels.low_mhz, channels.high_mhz, counts, outcome.channel_margins_db([criterion]), strict=True
        )
        rows += [(criterion.clause, *row) for row in by_channel]

    note = "A channel is a stretch on which the same transmitters overlap."
    if any(assessment.channels.is_thinned for assessment in outcome.assessments.values()):
        note += f" There are over {ALL_CHANNELS_UP_TO}, so those that hold only some of a neighbour's are left out."
    blanks = {"margin_db": NOT_IN_VIEW}
    return Sheet("channels", "Margin by channel", _frame(rows, columns), note, blanks, columns=columns)


def _systems(outcome: Outcome) -> Sheet:
    columns = {"criterion": _CRITERION, "system": Heading("System"), "share_percent": Heading("Share", "%", 1)}
    rows = []
    for criterion in outcome.by_criterion:
        shares = pd.Series(outcome.shares_percent(criterion)).groupby(outcome.rows["system"], sort=False).sum()
        rows += [(criterion.clause, system, share) for system, share in shares.items()]
    note = "Of the power at each criterion's worst victim, on its worst channel, during the worst 0.1 % of the time."
    title = "Each system's share (recommends 4)"
    has_one_system = outcome.rows["system"].nunique() == 1  # a report then has nothing to tell
    return Sheet("systems", title, _frame(rows, columns), note, columns=columns, bulk=has_one_system)


def _transmitters(outcome: Outcome, permitted_changes_db: Floats) -> Sheet:
    """Return the list with each row's margin and permitted level. Powers and densities are before the feeder loss."""
    rows = outcome.rows
    power_dbw = rows["power_dbw"] + rows["feeder_loss_db"]
    eirp_dbw = rows["power_dbw"] + rows["gain_dbi"]
    change_db = blank_infinite(permitted_changes_db)
    identity = ["id"] if "id" in outcome.inputs.transmitters.frame else []
    frame = rows[[*identity, "name", "system", "frequency_mhz", "bandwidth_mhz"]].assign(
        power_w=from_db(power_dbw),
        eirp_dbw=eirp_dbw,
        share_percent=outcome.shares_percent(outcome.victims[0].criterion) if outcome.victims else 0.0,
        margin_db=blank_infinite(outcome.row_margins_db()),
        passing_power_w=blank_infinite(from_db(power_dbw + outcome.row_margins_db(low=True))),
        permitted_power_dbw=power_dbw + change_db,
        permitted_eirp_dbw=eirp_dbw + change_db,
        permitted_density_dbw_khz=rows["density_dbw_khz"] + rows["feeder_loss_db"] + change_db,
        row=np.arange(1, len(rows) + 1),
    )
    permitted = "Maximum permitted"
    columns = {
        "id": Heading("ID"),
        "name": Heading("Transmitter"),
        "system": Heading("System"),
        "frequency_mhz": Heading("Frequency", "MHz", 3),
        "bandwidth_mhz": Heading("Bandwidth", "MHz", 3),
        "power_w": Heading("Power", "W"),
        "eirp_dbw": Heading("E.i.r.p.", "dBW", 1),
        "share_percent": Heading("Share at the worst victim", "%", 1),
        "margin_db": Heading("Margin on its channels", "dB", 1),
        "passing_power_w": Heading("Power at no margin, assumptions not checked", "W", hidden=True),
        "permitted_power_dbw": Heading("Power", "dBW", 2, permitted),
        "permitted_eirp_dbw": Heading("E.i.r.p.", "dBW", 2, permitted),
        "permitted_density_dbw_khz": Heading("Power density", "dB(W/kHz)", 2, permitted),
        "row": Heading("Row of the list", decimals=0, hidden=True),
    }
    note = (
        "With each transmitter at its permitted level, all of them together comply under every assumption that can be "
        "checked. Transmitters that share a channel change by the same amount. The levels are those of one "
        "transmitter, where a row counts several."
    )
    blanks = dict.fromkeys(
        ["margin_db", "passing_power_w", *frame.filter(like="permitted_")], f"the row is not judged, or {NOT_IN_VIEW}"
    )
    present = {key: heading for key, heading in columns.items() if key in frame}
    return Sheet("transmitters", "The transmitters", frame, note, blanks, columns=present)


def _separations(outcome: Outcome) -> Sheet:
    columns = {
        "station": Heading("Earth station"),
        "distance_km": Heading("Nearest transmitter", "km", 1),
        "margin_db": _MARGIN,
        "keep_km": Heading("Separation, assumptions not checked", "km", 1),
        "id": _STATION_ID,
    }
    rows = [
        (item.station.label, item.distance_km, item.margin_db, item.required_km, item.station.id)
        for item in outcome.separations
    ]
    note = (
        "The separation is that of the nearest transmitter, with the whole system moved along its bearings over smooth "
        "Earth; where the terrain is worse than that, both ends stand on the highest ground of their region. "
        f"A station that is not listed is over {FARTHEST_KM} km away, or complies on a bound."
    )
    blanks = {"margin_db": NOT_IN_VIEW, "keep_km": _NO_DISTANCE}
    title = "Distance from each earth station"
    return _without_empty_id(Sheet("separation", title, _frame(rows, columns), note, blanks, columns=columns))


def _low_orbit_links(outcome: Outcome) -> Sheet:
    columns = {"orbit": Heading("Spacecraft"), "level_dbw_khz": Heading("Level for 0.1 % of the time", "dB(W/kHz)", 1)}
    rows = [(capitalised(orbit.label), level) for orbit, level in outcome.low_orbit_levels_dbw_khz()]
    note = "Annex 1 §5.4 names these links, but no clause gives their level. They take the omni antenna's gain."
    title = "Links between low-orbit spacecraft in the upper band (not judged)"
    blanks = {"level_dbw_khz": NOT_IN_VIEW}
    return Sheet("low-orbit-links", title, _frame(rows, columns), note, blanks, columns=columns, bulk=True)


def _busiest_cluster(assessment: Assessment) -> Cluster:
    """Return the most that is on air on average within 1 000 km of any transmitter, for Annex 4's guidance."""
    sources = assessment.sources
    up = unit_vector(sources.latitude_deg, sources.longitude_deg).astype(np.float32)
    is_near = (up @ up.T >= math.cos(CLUSTER_RADIUS_KM / EARTH_RADIUS_KM)).astype(np.float32)
    on_air = sources.count * sources.activity_percent / 100
    eirp_w_mhz = on_air * from_db(sources.density_dbw_khz + sources.gain_dbi) * 1e3

    # The fullest 3 MHz begin where an emission begins, or end where one ends. The overlaps are by [source, window].
    starts_mhz = np.unique([sources.low_mhz, sources.high_mhz - _GUIDE_BANDWIDTH_MHZ])
    overlap_mhz = np.minimum(sources.high_mhz[:, None], starts_mhz + _GUIDE_BANDWIDTH_MHZ)
    overlap_mhz -= np.maximum(sources.low_mhz[:, None], starts_mhz)
    in_window_w = (eirp_w_mhz[:, None] * np.maximum(overlap_mhz, 0)).astype(np.float32)
    in_band_w = eirp_w_mhz * (sources.high_mhz - sources.low_mhz)
    return Cluster(
        float((is_near @ on_air).max()), float((is_near @ in_band_w).max()), float((is_near @ in_window_w).max())
    )


def _guidance(outcome: Outcome) -> Sheet:
    """Return the system beside the guidance of each band in use. With both, the rows' keys end in the band's name."""
    note = "Where transmitters differ, each figure is that of the least favourable. Numbers on air are averages."
    sheets = []
    for band, assessment in outcome.assessments.items():
        rows = outcome.rows[in_band(outcome.rows, band)]
        proposal = Proposal(
            band,
            terminals=int(rows["count"].sum()),
            eirp_dbw=(rows["power_dbw"] + rows["gain_dbi"]).max(),
            gain_dbi=rows["gain_dbi"].min(),
            power_w=float(from_db(rows["power_dbw"] + rows["feeder_loss_db"]).max()),
            density_dbw_khz=rows["density_dbw_khz"].max(),
            day_percent=rows["activity_percent"].max(),
            cluster=_busiest_cluster(assessment) if band == UPPER_BAND else Cluster(0, 0, 0),
        )
        sheet = guidance_sheet(proposal, note)
        if len(outcome.assessments) > 1:
            keys = sheet.frame["row"] + ("_upper" if band == UPPER_BAND else "_lower")
            sheet = replace(
                sheet, frame=sheet.frame.assign(row=keys, quantity=sheet.frame["quantity"] + f", {band.label}")
            )
        sheets.append(sheet)
    return replace(sheets[0], frame=pd.concat([sheet.frame for sheet in sheets], ignore_index=True))


def _budget(outcome: Outcome) -> Sheet:
    transmitter, terms = link_budget(outcome)
    note = (
        f"From {transmitter} into {outcome.victims[0].name}, at the position of the spacecraft whose interference is "
        "exceeded for 0.1 % of the time. This transmitter is the strongest there."
    )
    return budget_sheet("Link budget of the worst case", terms, note)


def sheets(outcome: Outcome) -> Iterator[Sheet]:
    """Yield the tables of the case as given. The permitted levels stay empty until `with_permitted` fills them."""
    yield _summary(outcome)
    yield _victims(outcome)
    yield _transmitters(outcome, np.full(len(outcome.rows), np.nan))
    if math.isfinite(outcome.margin_db):
        yield _budget(outcome)
    yield _channels(outcome)
    yield _systems(outcome)
    if outcome.separations:
        yield _separations(outcome)
    if outcome.assessments:
        yield _guidance(outcome)
    if UPPER_BAND in outcome.assessments and outcome.sky.orbits:
        yield _low_orbit_links(outcome)


def with_permitted(
    computed: Sequence[Sheet], outcome: Outcome, changes_db: Floats, separation: tuple[EarthStation, float] | None
) -> tuple[Sheet, ...]:
    """Return the tables with each row's permitted level, and the separation distance under every alternative."""
    by_name = {sheet.name: sheet for sheet in computed}
    by_name["transmitters"] = _transmitters(outcome, changes_db)
    if separation:
        station, distance_km = separation
        label = f"Separation distance from {station.name}, under every assumption that can be checked"
        row = summary_frame([("separation_distance", label, "km", float(blank_infinite(distance_km)))])
        summary = by_name["summary"]
        by_name["summary"] = replace(summary, frame=pd.concat([summary.frame, row], ignore_index=True))
    return tuple(by_name.values())
