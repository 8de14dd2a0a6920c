"""Inputs of bo1898.path."""

from typing import Any

import pandas as pd

from sharing.bo1898.criterion import EIRP_UNIT, bo1898_edition_input, limit_input, rx_height_input, time_input
from sharing.model.errors import quoted
from sharing.model.inputs import Inputs, choice, number, table
from sharing.model.propagation import GROUP, delta_n_input, n0_input
from sharing.model.tables import Column, RowError, Table, TableSpec, require_rising
from sharing.radio import p452

LONGEST_KM = 10_000
LONGEST_SMOOTH_KM = 1000

ZONE_SYMBOLS = {p452.COASTAL: "A1", p452.INLAND: "A2", p452.SEA: "B"}
_SPELLINGS = {
    p452.COASTAL: ("a1", "1", "1.0", "coastal", "coastal land", "coast"),
    p452.INLAND: ("a2", "2", "2.0", "inland"),
    p452.SEA: ("b", "3", "3.0", "sea"),
}


def zone_code(text: str) -> int | None:
    return next((code for code, spellings in _SPELLINGS.items() if text.strip().lower() in spellings), None)


def _check_profile(frame: pd.DataFrame) -> None:
    if frame["distance_km"].iloc[0] != 0:
        raise RowError(0, "distance_km", "the first point is the transmitter; give 0")
    require_rising(frame, "distance_km")
    if (close := frame["distance_km"].diff() < 1e-6).any():
        raise RowError(int(close.argmax()), "distance_km", "must be at least 1 mm beyond the row before")
    for position, text in enumerate(frame.get("zone", ())):
        if zone_code(text) is None:
            allowed = "A1 (1, coastal), A2 (2, inland) or B (3, sea)"
            raise RowError(position, "zone", f"{quoted(text)} is not allowed; give {allowed}")


# fmt: off
PROFILE = TableSpec(
    (
        Column("distance_km", "km", 0, LONGEST_KM, aliases=("d", "chainage"),
            help="From the transmitter: 0 first, rising to the receiver"),
        Column("height_m", "m", -500, 9000, aliases=("h", "elevation", "altitude", "terrain", "terrain height",
            "ground height", "ground elevation"), help="Bare ground above sea level"),
        Column("zone", kind="text", required=False, aliases=("climatic zone", "radio-climatic zone", "climate"),
            help="A1 (or 1, coastal), A2 (or 2, inland) or B (or 3, sea)"),
        Column("ground_cover_m", "m", 0, 500, required=False, aliases=("ground cover height", "cover",
            "cover height", "clutter", "clutter height"), help="Trees or buildings above the ground; edition 18 only"),
    ),
    "bo1898-profile.csv", max_rows=10_000, min_rows=4, check=_check_profile,
)
# fmt: on


def _has_no_zones(inputs: Any) -> bool:
    return inputs.profile is None or "zone" not in inputs.profile.frame


def _has_sea(inputs: Any) -> bool:
    if _has_no_zones(inputs):
        return bool(inputs.zone == "sea")
    return p452.SEA in map(zone_code, inputs.profile.frame["zone"].unique())


class PathInputs(Inputs):
    # fmt: off
    power_dbw_mhz: float = number(-20, "Power density", EIRP_UNIT, -100, 60, group="Transmitter", assumed=True,
        help="Into the antenna, in the worst 1 MHz.")
    tx_gain_dbi: float = number(0, "Gain toward the horizon", "dBi", -40, 70, group="Transmitter", assumed=True,
        help="Along this path: about 0 dBi in a dish's far side lobes, 35-45 dBi in its main beam.")
    tx_height_m: float = number(30, "Antenna height", "m", 0.5, 3000, step=5, group="Transmitter", assumed=True,
        help="Above the ground.")
    frequency_ghz: float = number(21.7, "Frequency", "GHz", 0.1, 50, step=0.1, group="Transmitter",
        help="BO.1898 covers 21.4-22 GHz; P.452 holds from 0.1 to 50 GHz.", clause="Annex 1")
    distance_km: float = number(40, "Distance", "km", 0.01, LONGEST_SMOOTH_KM, group="Path", assumed=True,
        help="Length of the smooth-Earth path.", when=lambda i: i.profile is None)
    zone: str = choice("inland", "Zone", {"inland": "Inland (A2)", "coastal": "Coastal land (A1)", "sea": "Sea (B)"},
        group="Path", help="For the whole path, unless the profile has a zone column.", clause="P.452 §3.2.1",
        assumed=True, when=_has_no_zones)
    profile: Table | None = table("Terrain profile", PROFILE, empty="smooth Earth", group="Path",
        help="Ground heights from the transmitter to the receiver.")
    edition: int = bo1898_edition_input()
    latitude_deg: float = number(45, "Latitude of the path's centre", "°", -90, 90, group=GROUP, assumed=True,
        help="Sets how often ducts form.", clause="P.452 §3.2.1")
    delta_n: float = delta_n_input()
    n0: float = n0_input()
    polarization: str = choice("horizontal", "Polarization", {"horizontal": "Horizontal", "vertical": "Vertical"},
        group=GROUP, help="Enters edition 18's diffraction round the Earth; slight above 1 GHz.", assumed=True,
        when=lambda i: i.edition == 18)
    pressure_hpa: float = number(1013, "Dry-air pressure", "hPa", 400, 1100, step=10, group=GROUP, assumed=True,
        help="For gaseous attenuation.")
    temperature_c: float = number(15, "Temperature", "°C", -60, 60, group=GROUP, assumed=True,
        help="For gaseous attenuation.")
    rx_gain_dbi: float = number(0, "Receiver gain toward the horizon", "dBi", -40, 70, group=GROUP, assumed=True,
        help="Only sets troposcatter's coupling loss; it is not added to the pfd.", clause="P.452 §4.3")
    tx_coast_km: float | None = number(None, "Transmitter to the coast", "km", 0, 1000, empty="from the zones",
        group=GROUP, help="Over land, along the path. It counts up to 5 km, on paths that are 75 % sea.",
        clause="P.452 §4.4", when=_has_sea)
    rx_coast_km: float | None = number(None, "Receiver to the coast", "km", 0, 1000, empty="from the zones",
        group=GROUP, help="Over land, along the path. It counts up to 5 km, on paths that are 75 % sea.",
        clause="P.452 §4.4", when=_has_sea)
    limit_dbw_m2_mhz: float = limit_input()
    time_percent: float = time_input()
    rx_height_m: float = rx_height_input()
    # fmt: on

    @property
    def link(self) -> p452.Link:
        return p452.Link(
            self.edition,
            self.frequency_ghz,
            self.time_percent,
            self.tx_height_m,
            self.rx_height_m,
            self.delta_n,
            self.n0,
            self.polarization == "vertical",
            self.pressure_hpa,
            self.temperature_c,
        )
