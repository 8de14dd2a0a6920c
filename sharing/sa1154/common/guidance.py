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

# Assumed: Table 9 says only where each end of a link is.
HELICOPTER_ALTITUDE_KM = 0.3
SKYWARD_ELEVATION_DEG = 45


EIRP_GUIDE_DBW = 28  # Annex 2 §2, at most
GAIN_GUIDE_DBI = 24  # Annex 2 §2, at least
CLUSTER_RADIUS_KM = 1000  # Annex 4 §1


def typical_density_dbw_khz(band: Band) -> float:
    """Return the power density into the antenna of Annex 2 §3.1.2's terminal for this band."""
    return -38.0 if band == LOWER_BAND else -42.0


def in_news_hours(utc_hours: Floats, longitude_deg: Floats | float) -> NDArray[np.bool_]:
    """Return whether the local solar time at a longitude lies within Annex 3's news hours."""
    local_hours = (utc_hours + longitude_deg / 15) % 24
    # The starts and ends of the periods alternate, so an odd number of them lies before a time within one.
    return np.asarray(np.searchsorted(np.ravel(NEWS_HOURS), local_hours, side="right") % 2 == 1)


def share_of_day(hours: str) -> float:
    """Return the share of the day, from 0 to 1, that one of the working `HOURS` covers."""
    return NEWS_HOURS_A_DAY / 24 if hours == "news" else 1


@dataclass(frozen=True)
class EngSystem:
    """An electronic news-gathering (ENG) system: a row of Annex 3's Table 9, at its highest gain."""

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
        return f"{self.name}, {self.power_w:g} W, {self.gain_dbi:g} dBi (Annex 3, Table 9)"

    @property
    def antenna(self) -> dict[str, object]:
        """Return the inputs that describe its antenna, which the orbit and fleet studies name alike."""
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
    """Return the systems of Table 9, in its order."""
    return tuple(
        EngSystem(
            name=row["use"] if row["group"] == "General" else f"{row['group']}: {row['use']}",
            power_w=float(row["power_w"]),
            gain_dbi=float(row["gain_max_dbi"]),
            airborne="helicopter" in row["transmitter_site"].lower(),
            points_up=row["receiver_site"] in ("Helicopter", "Tethered blimp"),
        )
        for row in printed_table("sa1154-table-9").to_dict("records")
    )


@dataclass(frozen=True)
class Cluster:
    """What transmits at once within 1 000 km: the transmitters, their e.i.r.p., and that in the fullest 3 MHz."""

    transmitters: float
    eirp_w: float
    eirp_3mhz_w: float


@dataclass(frozen=True)
class Proposal:
    """The figures of a proposed system that the guidance speaks of.

    Where terminals differ, each figure is that of the least favourable. `density_dbw_khz` enters the antenna, and
    `day_percent` is the share of the whole day on air.
    """

    band: Band
    terminals: int
    eirp_dbw: float
    gain_dbi: float
    power_w: float
    density_dbw_khz: float
    day_percent: float
    cluster: Cluster


def _guides(system: Proposal) -> list[tuple[str, str, str, str, float, float]]:
    """Return each guide for the system's band: its row, clause, quantity, unit, the proposed value and the guide."""
    density_guide = typical_density_dbw_khz(system.band)
    both_bands = [
        ("eirp", "Annex 2 §2", "E.i.r.p.", "dBW", system.eirp_dbw, EIRP_GUIDE_DBW),
        ("gain", "Annex 2 §2", "Antenna gain", "dBi", system.gain_dbi, GAIN_GUIDE_DBI),
        ("density", "recommends 5, Annex 2 §3", "Power density", "dB(W/kHz)", system.density_dbw_khz, density_guide),
        ("terminals", "recommends 5, Annex 2 §2", "Terminals", "", system.terminals, 1000),
        ("activity", "recommends 5, Figure 7", "Share of the day on air", "%", system.day_percent, 10),
    ]
    if system.band == LOWER_BAND:
        clause = "recommends 6, Annex 3"
        highest_power_w = max(known.power_w for known in eng_systems())
        highest_eirp_dbw = max(known.eirp_dbw for known in eng_systems())
        minutes_a_day = system.day_percent / 100 * 1440
        return [
            *both_bands,
            ("eng_power", clause, "Power, beside Table 9", "W", system.power_w, highest_power_w),
            ("eng_eirp", clause, "E.i.r.p., beside Table 9", "dBW", system.eirp_dbw, highest_eirp_dbw),
            ("eng_minutes", clause, "Time on air a day, beside a van", "min", minutes_a_day, ENG_MINUTES_A_DAY),
        ]
    clause = "recommends 7, Annex 4"
    return [
        *both_bands,
        ("telemetry_eirp", clause, "E.i.r.p., beside telemetry", "W", float(from_db(system.eirp_dbw)), 5),
        ("cluster_transmitters", clause, "On air within 1 000 km", "", system.cluster.transmitters, 15),
        ("cluster_3mhz", clause, "E.i.r.p. in 3 MHz within 1 000 km", "W", system.cluster.eirp_3mhz_w, 10),
        ("cluster_eirp", clause, "E.i.r.p. in the band within 1 000 km", "W", system.cluster.eirp_w, 100),
    ]


def guidance_sheet(system: Proposal, note: str) -> Sheet:
    """Return the table `guidance`, which sets the system beside each guide. `note` ends the text under it."""
    lines = []
    for row, clause, quantity, unit, proposed, guide in _guides(system):
        above_db = proposed - guide if unit.startswith("dB") else float(to_db(proposed / guide))
        sense = "at least" if row == "gain" else "at most"
        # Rounded, so that a value equal to its guide has a margin of 0 and not of −1e-16.
        margin_db = round(above_db if row == "gain" else -above_db, 9) + 0.0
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
