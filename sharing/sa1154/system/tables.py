"""The tables of sa1154.system."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from sharing.model.result import Heading, Sheet, summary_frame
from sharing.radio.units import from_db
from sharing.sa1154.common.wording import blank_infinite
from sharing.sa1154.system.outcome import Outcome
from sharing.sa1154.system.stations import FARTHEST_KM, SAFE_BY_DB
from sharing.sa1154.system.transmitters import ALL_CHANNELS_UP_TO

UNHEARD = "the victim hears the system for less than 0.1 % of the time"
CRITERION, MARGIN = Heading("Criterion"), Heading("Margin", "dB", 1)
CHANNEL = {"low_mhz": Heading("From", "MHz", 3, "Channel"), "high_mhz": Heading("To", "MHz", 3, "Channel")}


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def _frame(rows: Sequence[Sequence[object]], columns: Mapping[str, Heading]) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=list(columns))
    return frame.assign(**{name: blank_infinite(frame[name]) for name in columns if name.endswith(("_db", "_khz"))})


def _summary(outcome: Outcome) -> Sheet:
    judged = outcome.assessment.inputs.judged_count
    rows = [
        ("margin", "Margin at the worst victim", "dB", outcome.margin_db),
        ("margin_low", "Low end of its 95 % interval", "dB", outcome.least_margin_db),
        *(
            (f"margin_{clause.replace('.', '_')}", f"Margin on criterion {clause}", "dB", finding.margin_db.min())
            for finding in outcome.findings
            for clause in [finding.criterion.clause]
        ),
        *(
            ("keep_distance", "Distance to keep from the nearest station", "km", s.keep_km)
            for s in outcome.separations[:1]
        ),
        ("transmitters", "Transmitters judged", "", judged),
        ("out_of_band", "Transmitters outside both bands", "", len(outcome.assessment.transmitters) - judged),
    ]
    frame = summary_frame(rows)
    blanks = {"value": f"{UNHEARD}, or no distance up to {FARTHEST_KM} km will do"}
    return Sheet("summary", "Summary", frame.assign(value=blank_infinite(frame["value"])), blanks=blanks)


def _victims(outcome: Outcome) -> Sheet:
    columns = {
        "criterion": CRITERION,
        "victim": Heading("Victim"),
        "orbit": Heading("Worst with"),
        **CHANNEL,
        "time_exceeded_percent": Heading("Time exceeded", "%", 3),
        "margin_db": MARGIN,
        "margin_low_db": Heading("95 % interval's low end", "dB", 1),
    }
    rows = [
        (
            victim.finding.criterion.clause,
            sentence_case(victim.name),
            sentence_case(victim.orbit.label) if np.isfinite(victim.margin_db) else "",
            *victim.channel_mhz,
            victim.exceeded_percent,
            victim.margin_db,
            victim.least_margin_db,
        )
        for victim in outcome.victims
    ]
    note = (
        "Each victim has its worst channel, and its worst relay or orbit. The margin is the change in every power at "
        "which 0.1 % of the time is exceeded."
    )
    blanks = dict.fromkeys((*CHANNEL, "margin_db", "margin_low_db"), UNHEARD)
    return Sheet("victims", "The victims, worst first", _frame(rows, columns), note, blanks, columns=columns)


def _channels(outcome: Outcome) -> Sheet:
    columns = {
        "criterion": CRITERION,
        **CHANNEL,
        "transmitters": Heading("Transmitters", decimals=0),
        "margin_db": MARGIN,
    }
    rows = [
        (finding.criterion.clause, *row)
        for finding in outcome.findings
        for channels in [finding.link.emission.channels]
        for row in zip(
            channels.low_mhz,
            channels.high_mhz,
            channels.holds.sum(axis=1),
            finding.margin_db.min(axis=(0, 1)),
            strict=True,
        )
    ]
    note = "A channel is a stretch on which the same transmitters overlap."
    if any(emission.channels.is_thinned for emission in outcome.assessment.emissions.values()):
        note += f" There are over {ALL_CHANNELS_UP_TO}, so those that hold only some of a neighbour's are left out."
    return Sheet("channels", "Margin by channel", _frame(rows, columns), note, {"margin_db": UNHEARD}, columns=columns)


def _systems(outcome: Outcome) -> Sheet:
    columns = {"criterion": CRITERION, "system": Heading("System"), "share_percent": Heading("Share", "%", 1)}
    systems = outcome.assessment.transmitters["system"]
    rows = [
        (finding.criterion.clause, system, share)
        for finding in outcome.findings
        for system, share in pd.Series(outcome.shares_percent(finding)).groupby(systems, sort=False).sum().items()
    ]
    note = "Of the power at each criterion's worst victim, on its worst channel, during the worst 0.1 % of the time."
    return Sheet("systems", "Each system's share (recommends 4)", _frame(rows, columns), note, columns=columns)


def transmitters_frame(outcome: Outcome) -> pd.DataFrame:
    given = outcome.assessment.transmitters
    power_w = from_db(given["power_dbw"] + given["feeder_loss_db"])
    return given[["name", "system", "frequency_mhz", "bandwidth_mhz"]].assign(
        power_w=power_w,
        eirp_dbw=given["power_dbw"] + given["gain_dbi"],
        share_percent=outcome.shares_percent(outcome.victims[0].finding) if outcome.victims else 0.0,
        margin_db=blank_infinite(outcome.by_transmitter()),
        passing_power_w=blank_infinite(power_w * from_db(outcome.by_transmitter(least=True))),
    )


def _transmitters(outcome: Outcome) -> Sheet:
    columns = {
        "name": Heading("Transmitter"),
        "system": Heading("System"),
        "frequency_mhz": Heading("Frequency", "MHz", 3),
        "bandwidth_mhz": Heading("Bandwidth", "MHz", 3),
        "power_w": Heading("Power", "W"),
        "eirp_dbw": Heading("E.i.r.p.", "dBW", 1),
        "share_percent": Heading("Share at the worst victim", "%", 1),
        "margin_db": Heading("Margin on its channels", "dB", 1),
        "passing_power_w": Heading("Power that would pass", "W"),
    }
    note = (
        "All meet the criteria if each takes the power in the last column. That allows for the sampling's interval, "
        "and for no other assumption of ours."
    )
    blanks = dict.fromkeys(("margin_db", "passing_power_w"), f"it is outside both bands, or {UNHEARD}")
    return Sheet("transmitters", "The transmitters", transmitters_frame(outcome), note, blanks, columns=columns)


def _separations(outcome: Outcome) -> Sheet:
    columns = {
        "station": Heading("Earth station"),
        "distance_km": Heading("Nearest transmitter", "km", 1),
        "margin_db": MARGIN,
        "keep_km": Heading("Distance to keep", "km", 1),
    }
    rows = [(item.station.label, item.distance_km, item.margin_db, item.keep_km) for item in outcome.separations]
    note = (
        "The distance to keep is that of the nearest transmitter, with the whole system moved along its bearings over "
        "smooth Earth; where the terrain is worse than that, both ends stand on the highest ground of their region. "
        f"Stations not listed are over {FARTHEST_KM} km away, or safe by {SAFE_BY_DB} dB on a bound."
    )
    blanks = {"margin_db": UNHEARD, "keep_km": f"no distance up to {FARTHEST_KM} km will do"}
    return Sheet(
        "separation", "How far to keep from each station", _frame(rows, columns), note, blanks, columns=columns
    )


def _low_orbit_links(levels: Sequence[tuple[str, float]]) -> Sheet:
    columns = {"orbit": Heading("Spacecraft"), "level_dbw_khz": Heading("Level for 0.1 % of the time", "dB(W/kHz)", 1)}
    note = "Annex 1 §5.4 names these links, but no clause gives their level. They take the omni antenna's gain."
    title = "Links between low-orbit spacecraft in the upper band (not judged)"
    return Sheet("low-orbit-links", title, _frame(levels, columns), note, {"level_dbw_khz": UNHEARD}, columns=columns)


def sheets(outcome: Outcome) -> Iterator[Sheet]:
    yield from (_summary(outcome), _victims(outcome), _channels(outcome), _systems(outcome), _transmitters(outcome))
    if outcome.separations:
        yield _separations(outcome)
    if levels := outcome.assessment.low_orbit_levels_dbw_khz():
        yield _low_orbit_links([(sentence_case(orbit.label), level) for orbit, level in levels])


def strongest(outcome: Outcome) -> "pd.Series[float]":
    """The row of the transmitter that matters most at the worst victim."""
    frame = transmitters_frame(outcome)
    return frame.iloc[int(np.argmax(frame["share_percent"]))]
