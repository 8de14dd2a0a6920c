"""Inputs of bo1898.path."""

from typing import Any, NamedTuple

import pandas as pd

from sharing.bo1898.common.criterion import (
    EIRP_UNIT,
    CriterionInputs,
    bo1898_edition_input,
    limit_input,
    rx_height_input,
    time_input,
)
from sharing.geo.plane import MOST_LATITUDE_DEG, Plane
from sharing.model.climate import climate_input, uses_maps
from sharing.model.errors import InputError, quoted
from sharing.model.inputs import choice, number, table
from sharing.model.propagation import GROUP, delta_n_input, n0_input
from sharing.model.tables import Attachment, Column, RowError, Table, TableSpec, require_rising
from sharing.model.terrain import terrain_input, terrain_source_input
from sharing.model.verdicts.assumptions import accept_input
from sharing.radio import p452
from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.sphere import distance_and_azimuth

SHORTEST_KM = 0.01
LONGEST_KM = 10_000
LONGEST_SMOOTH_KM = 1000

ZONE_SYMBOLS = {p452.COASTAL: "A1", p452.INLAND: "A2", p452.SEA: "B"}
_SPELLINGS = {
    p452.COASTAL: ("a1", "1", "1.0", "coastal", "coastal land", "coast"),
    p452.INLAND: ("a2", "2", "2.0", "inland"),
    p452.SEA: ("b", "3", "3.0", "sea"),
}


def zone_code(text: str) -> int | None:
    """Return P.452's code for a radio-climatic zone as people write it, or None if the text is no zone."""
    return next((code for code, spellings in _SPELLINGS.items() if text.strip().lower() in spellings), None)


def _check_profile(frame: pd.DataFrame) -> None:
    """Require distances that rise from 0, and zones that P.452 knows."""
    if frame["distance_km"].iloc[0] != 0:
        raise RowError(0, "distance_km", "the first point is the transmitter; give 0")
    require_rising(frame, "distance_km")
    too_close = frame["distance_km"].diff() < 1e-6
    if too_close.any():
        raise RowError(int(too_close.argmax()), "distance_km", "must be at least 1 mm beyond the row before")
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


PLACE_KEYS = ("from_latitude_deg", "from_longitude_deg", "to_latitude_deg", "to_longitude_deg")

_ASSUMPTION_LABELS = {
    "terrain": "Smooth Earth, or gaps in the terrain",
    "edition": "The edition of P.452",
    "zone": "An inland path",
    "climate": "ΔN and N0",
    "latitude": "The path's latitude",
    "air": "Pressure and temperature",
    "polarization": "Horizontal polarization",
}


class Course(NamedTuple):
    """A great circle from the transmitter to the receiver."""

    start: Plane
    azimuth_deg: float
    length_km: float


def _has_places(inputs: "PathInputs") -> bool:
    """Tell whether the path runs between two places. A profile goes before them."""
    return inputs.profile is None and any(getattr(inputs, key) is not None for key in PLACE_KEYS)


def _place_input(label: str, most_deg: float, about: str) -> Any:
    """Declare one coordinate of one end of the path."""
    return number(
        None, label, "°", -most_deg, most_deg, step=0.01, empty="no place", group="Between two places", help=about,
        when=lambda inputs: inputs.profile is None,
    )  # fmt: skip


def _has_one_zone(inputs: "PathInputs") -> bool:
    """Tell whether the input `zone` serves the whole path, as neither the map nor the profile gives zones."""
    return not _has_places(inputs) and (inputs.profile is None or "zone" not in inputs.profile.frame)


def _takes_coast_distances(inputs: "PathInputs") -> bool:
    """Tell whether the path has sea whose coasts the map does not give."""
    if inputs.profile is not None and "zone" in inputs.profile.frame:
        return p452.SEA in map(zone_code, inputs.profile.frame["zone"].unique())
    return _has_one_zone(inputs) and inputs.zone == "sea"


class PathInputs(CriterionInputs):
    """A transmitter and one path from it: smooth, along a profile, or between two places."""

    # fmt: off
    power_dbw_mhz: float = number(-20, "Power density", EIRP_UNIT, -200, 60, group="Transmitter", assumed=True,
        help="Into the antenna, in the worst 1 MHz.")
    tx_gain_dbi: float = number(0, "Gain toward the horizon", "dBi", -40, 70, group="Transmitter", assumed=True,
        help="Along this path: about 0 dBi in a dish's far side lobes, 35-45 dBi in its main beam.")
    tx_height_m: float = number(30, "Antenna height", "m", 0.5, 3000, step=5, group="Transmitter", assumed=True,
        help="Above the ground.")
    frequency_ghz: float = number(21.7, "Frequency", "GHz", 0.1, 50, step=0.1, group="Transmitter",
        help="BO.1898 covers 21.4-22 GHz; P.452 holds from 0.1 to 50 GHz.", clause="Annex 1")
    distance_km: float = number(40, "Distance", "km", SHORTEST_KM, LONGEST_SMOOTH_KM, group="Path", assumed=True,
        help="Length of the smooth-Earth path.",
        when=lambda inputs: inputs.profile is None and not _has_places(inputs))
    zone: str = choice("inland", "Zone", {"inland": "Inland (A2)", "coastal": "Coastal land (A1)", "sea": "Sea (B)"},
        group="Path", help="For the whole path, unless the profile has a zone column.", clause="P.452 §3.2.1",
        assumed=True, when=_has_one_zone)
    profile: Table | None = table("Terrain profile", PROFILE, empty="smooth Earth", group="Path",
        help="Ground heights from the transmitter to the receiver.")
    from_latitude_deg: float | None = _place_input("Transmitter's latitude", MOST_LATITUDE_DEG,
        "North is positive. A click on the map sets it too.")
    from_longitude_deg: float | None = _place_input("Transmitter's longitude", 180, "East is positive.")
    to_latitude_deg: float | None = _place_input("Receiver's latitude", MOST_LATITUDE_DEG,
        "The two places give the path's length, zones and latitude.")
    to_longitude_deg: float | None = _place_input("Receiver's longitude", 180, "East is positive.")
    terrain_source: str = terrain_source_input("Between two places", when=_has_places)
    terrain: tuple[Attachment, ...] = terrain_input("Between two places", when=_has_places)
    edition: int = bo1898_edition_input()
    latitude_deg: float = number(45, "Latitude of the path's centre", "°", -90, 90, group=GROUP, assumed=True,
        help="Sets how often ducts form.", clause="P.452 §3.2.1", when=lambda inputs: not _has_places(inputs))
    climate: str = climate_input(when=lambda inputs: _has_places(inputs) or uses_maps(inputs))
    delta_n: float = delta_n_input()
    n0: float = n0_input()
    polarization: str = choice("horizontal", "Polarization", {"horizontal": "Horizontal", "vertical": "Vertical"},
        group=GROUP, help="Enters edition 18's diffraction round the Earth; slight above 1 GHz.", assumed=True,
        when=lambda inputs: inputs.edition == 18)
    pressure_hpa: float = number(1013, "Dry-air pressure", "hPa", 400, 1100, step=10, group=GROUP, assumed=True,
        help="For gaseous attenuation.")
    temperature_c: float = number(15, "Temperature", "°C", -60, 60, group=GROUP, assumed=True,
        help="For gaseous attenuation.")
    rx_gain_dbi: float = number(0, "Receiver gain toward the horizon", "dBi", -40, 70, group=GROUP, assumed=True,
        help="Only sets troposcatter's coupling loss; it is not added to the pfd.", clause="P.452 §4.3")
    tx_coast_km: float | None = number(None, "Transmitter to the coast", "km", 0, 1000, empty="from the zones",
        group=GROUP, help="Over land, along the path. It counts up to 5 km, on paths that are 75 % sea.",
        clause="P.452 §4.4", when=_takes_coast_distances)
    rx_coast_km: float | None = number(None, "Receiver to the coast", "km", 0, 1000, empty="from the zones",
        group=GROUP, help="Over land, along the path. It counts up to 5 km, on paths that are 75 % sea.",
        clause="P.452 §4.4", when=_takes_coast_distances)
    limit_dbw_m2_mhz: float = limit_input()
    time_percent: float = time_input()
    rx_height_m: float = rx_height_input()
    accept: tuple[str, ...] = accept_input(_ASSUMPTION_LABELS)
    # fmt: on

    def course(self) -> Course | None:
        """Return the great circle between the two places, if the path is given so."""
        if not _has_places(self):
            return None
        coordinates_deg = [getattr(self, key) for key in PLACE_KEYS]
        latitude_deg, longitude_deg, to_latitude_deg, to_longitude_deg = coordinates_deg
        length_km, azimuth_deg = distance_and_azimuth(
            latitude_deg, longitude_deg, to_latitude_deg, to_longitude_deg, RADIUS_KM
        )
        return Course(Plane(latitude_deg, longitude_deg), float(azimuth_deg), float(length_km))

    @property
    def is_smooth(self) -> bool:
        """Whether the path is nowhere in particular, with neither a profile nor two places."""
        return self.profile is None and not _has_places(self)

    def check(self) -> None:
        lacking = [key for key in PLACE_KEYS if getattr(self, key) is None]
        if _has_places(self) and lacking:
            raise InputError(lacking[0], "a path between two places needs both coordinates of each; give all four")
        course = self.course()
        if course and not SHORTEST_KM <= course.length_km <= LONGEST_SMOOTH_KM:
            problem = (
                f"the two places are {course.length_km:.3f} km apart; give {SHORTEST_KM} to {LONGEST_SMOOTH_KM} km"
            )
            raise InputError("to_latitude_deg", problem)
        if uses_maps(self) and not course:
            problem = "the maps need to know where the path is; give its two places, or type ΔN and N0"
            raise InputError("climate", problem)

    @property
    def parameters(self) -> p452.PathParameters:
        """The parameters of P.452, with ΔN and N0 as typed."""
        return p452.PathParameters(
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
