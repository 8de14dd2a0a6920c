"""The systems that already share the bands: news gathering (Annex 3) and aeronautical telemetry (Annex 4)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from sharing.model.published import printed_table
from sharing.radio.units import Floats, to_db
from sharing.sa1154.protection import LOWER_BAND, Band
from sharing.sa1154.sparse.antenna import LEAST_DIRECTIONAL_DBI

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
