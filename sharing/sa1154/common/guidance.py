"""The systems that already share the bands (Annexes 3 and 4), and a proposed system beside recommends 5 to 7."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.model.published import LABEL_COLUMNS, printed_table
from sharing.model.result import Heading, Sheet
from sharing.radio.units import Floats, from_db, to_db
from sharing.sa1154.common.protection import LOWER_BAND, Band
from sharing.sa1154.common.terminal_antenna import LEAST_DIRECTIONAL_DBI

ENG_CHANNEL_MHZ = 17
ENG_CHANNELS_MHZ = tuple(pairwise((1990, *range(2008, 2111, ENG_CHANNEL_MHZ))))  # Figure 8
ENG_MINUTES_A_DAY = 2 * 15  # Annex 3 §4, for vans
NEWS_HOURS = ((6, 9), (12, 12.5), (15, 19), (23, 23.5))  # local time
NEWS_HOURS_A_DAY = sum(end - start for start, end in NEWS_HOURS)
VAN_ACTIVITY_PERCENT = 100 * ENG_MINUTES_A_DAY / (60 * NEWS_HOURS_A_DAY)

HOURS = {"always": "Day and night", "news": "Annex 3's news hours"}
HOURS_HELP = "The news hours are 06:00-09:00, 12:00-12:30, 15:00-19:00 and 23:00-23:30, taken as local solar time."

# Ours: Table 9 says only where each end of a link is.
HELICOPTER_ALTITUDE_KM = 0.3
SKYWARD_ELEVATION_DEG = 45


def typical_density_dbw_khz(band: Band) -> float:
    """Into the antenna of Annex 2 §3.1.2's terminal for this band."""
    return -38.0 if band == LOWER_BAND else -42.0


def in_news_hours(utc_hours: Floats, longitude_deg: Floats | float) -> NDArray[np.bool_]:
    local_hours = (utc_hours + longitude_deg / 15) % 24
    return np.asarray(np.searchsorted(np.ravel(NEWS_HOURS), local_hours, side="right") % 2 == 1)


def share_of_day(hours: str) -> float:
    return NEWS_HOURS_A_DAY / 24 if hours == "news" else 1


@dataclass(frozen=True)
class EngSystem:
    """A row of Table 9, at its highest gain."""

    name: str
    power_w: float
    gain_dbi: float
    airborne: bool
    points_up: bool

    @property
    def eirp_dbw(self) -> float:
        return float(to_db(self.power_w)) + self.gain_dbi

    @property
    def label(self) -> str:
        return f"Table 9: {self.name}, {self.power_w:g} W, {self.gain_dbi:g} dBi"

    @property
    def antenna(self) -> dict[str, object]:
        """The inputs, named alike in both studies, that describe its antenna."""
        values: dict[str, object] = {"gain_dbi": self.gain_dbi}
        if LEAST_DIRECTIONAL_DBI < self.gain_dbi < 20:
            # Appendix 8 would give so small an antenna up to 8 dBi behind it.
            values["pattern"] = "f1336"
        if self.points_up and self.gain_dbi > LEAST_DIRECTIONAL_DBI:
            values["elevation_deg"] = SKYWARD_ELEVATION_DEG
        if self.airborne:
            values["flight_altitude_km"] = HELICOPTER_ALTITUDE_KM
        return values


def eng_systems() -> tuple[EngSystem, ...]:
    return tuple(
        EngSystem(
            row["use"] if row["group"] == "General" else f"{row['use']} ({row['group'].lower()})".replace(") (", ", "),
            float(row["power_w"]),
            float(row["gain_max_dbi"]),
            airborne="helicopter" in row["transmitter_site"].lower(),
            points_up=row["receiver_site"] in ("Helicopter", "Tethered blimp"),
        )
        for row in printed_table("sa1154-table-9").to_dict("records")
    )


EIRP_GUIDE_DBW = 28
GAIN_GUIDE_DBI = 24
CLUSTER_RADIUS_KM = 1000


@dataclass(frozen=True)
class Cluster:
    """What transmits at once within 1 000 km."""

    transmitters: float
    eirp_w: float
    eirp_3mhz_w: float


@dataclass(frozen=True)
class Proposal:
    """Where terminals differ, each figure is that of the least favourable. `density_dbw_khz` enters the antenna."""

    band: Band
    terminals: int
    eirp_dbw: float
    gain_dbi: float
    power_w: float
    density_dbw_khz: float
    day_percent: float
    cluster: Cluster


def _rows(system: Proposal) -> list[tuple[str, str, str, str, float, float]]:
    """Row, clause, quantity, unit, the proposed value and the guide."""
    lower, cluster = system.band == LOWER_BAND, system.cluster
    density = typical_density_dbw_khz(system.band)
    rows = [
        ("eirp", "Annex 2 §2", "E.i.r.p.", "dBW", system.eirp_dbw, EIRP_GUIDE_DBW),
        ("gain", "Annex 2 §2", "Antenna gain", "dBi", system.gain_dbi, GAIN_GUIDE_DBI),
        ("density", "recommends 5, Annex 2 §3", "Power density", "dB(W/kHz)", system.density_dbw_khz, density),
        ("terminals", "recommends 5, Annex 2 §2", "Terminals", "", system.terminals, 1000),
        ("activity", "recommends 5, Figure 7", "Share of the day on air", "%", system.day_percent, 10),
    ]
    if lower:
        clause, known, minutes = "recommends 6, Annex 3", eng_systems(), system.day_percent / 100 * 1440
        return [
            *rows,
            ("eng_power", clause, "Power, beside Table 9", "W", system.power_w, max(s.power_w for s in known)),
            ("eng_eirp", clause, "E.i.r.p., beside Table 9", "dBW", system.eirp_dbw, max(s.eirp_dbw for s in known)),
            ("eng_minutes", clause, "Time on air a day, beside a van", "min", minutes, ENG_MINUTES_A_DAY),
        ]
    clause = "recommends 7, Annex 4"
    return [
        *rows,
        ("telemetry_eirp", clause, "E.i.r.p., beside telemetry", "W", float(from_db(system.eirp_dbw)), 5),
        ("cluster_transmitters", clause, "On air within 1 000 km", "", cluster.transmitters, 15),
        ("cluster_3mhz", clause, "E.i.r.p. in 3 MHz within 1 000 km", "W", cluster.eirp_3mhz_w, 10),
        ("cluster_eirp", clause, "E.i.r.p. in the band within 1 000 km", "W", cluster.eirp_w, 100),
    ]


def guidance_sheet(system: Proposal, note: str) -> Sheet:
    lines = []
    for row, clause, quantity, unit, proposed, guide in _rows(system):
        above_db = proposed - guide if unit.startswith("dB") else float(to_db(proposed / guide))
        sense, margin_db = ("at least", above_db) if row == "gain" else ("at most", -above_db)
        margin_db = round(margin_db, 9) + 0.0
        within = "yes" if margin_db >= 0 else "no"
        lines.append((row, quantity, unit, float(proposed), sense, float(guide), margin_db, within, clause))
    headings = {
        "proposed": Heading("This system"),
        "sense": Heading("Should be"),
        "guide": Heading("Guide"),
        "margin_db": Heading("Margin", "dB", 1),
        "within": Heading("Within it", words={"yes": "Yes", "no": "No"}),
        "clause": Heading("Clause"),
    }
    return Sheet(
        "guidance",
        "The system beside the Recommendation's guidance",
        pd.DataFrame(lines, columns=[*LABEL_COLUMNS, *headings]),
        "These are guides, not limits. Recommends 5 gives no figures, so those of Annex 2's studies stand in. "
        f"The 28 dBW and 24 dBi are meant for directional terminals. {note}",
        columns=headings,
    )
