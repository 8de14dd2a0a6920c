"""The reference orbits, relays and earth stations. They are an assumed sample: the criteria protect all there are."""

from dataclasses import dataclass
from functools import cache

import pandas as pd

from sharing.paths import DATA


@dataclass(frozen=True)
class ReferenceOrbit:
    """A circular orbit that stands for a kind of mission."""

    name: str
    altitude_km: float
    inclination_deg: float

    @property
    def label(self) -> str:
        return f"{self.name} ({self.altitude_km:g} km, {self.inclination_deg:g}°)"


ANNEX_2_ORBIT = ReferenceOrbit("Annex 2's orbit", 300, 29)
REFERENCE_ORBITS = (
    ANNEX_2_ORBIT,
    ReferenceOrbit("a low equatorial orbit", 550, 5),  # astronomy missions; the worst for the tropics
    ReferenceOrbit("a crewed orbit", 420, 51.6),  # the International Space Station
    ReferenceOrbit("a low polar orbit", 250, 98),  # Annex 1's lowest altitude
    ReferenceOrbit("a sun-synchronous orbit", 700, 98.2),  # most Earth observation
)
# This orbit has a terminal in view for a quarter of the time. So a terminal that is too seldom on air to matter to a
# low orbit can matter to it, and an earth station tracks it for longer.
MEDIUM_ORBIT = ReferenceOrbit("a medium orbit", 8000, 55)
GREATEST_DRIFT_DEG = 15  # the inclination that the Sun and the Moon give a geostationary orbit left to itself


@dataclass(frozen=True)
class Relay:
    """A data relay satellite; east is positive. An inclined one leaves the equator twice a day."""

    network: str
    longitude_deg: float
    latitude_deg: float = 0

    @property
    def place(self) -> str:
        return longitude_text(self.longitude_deg)


def longitude_text(longitude_deg: float) -> str:
    """Write a longitude as in "41° W"."""
    return f"{abs(longitude_deg):g}° {'W' if longitude_deg < 0 else 'E'}"


def _relays(network: str, *longitudes_deg: float) -> tuple[Relay, ...]:
    return tuple(Relay(network, longitude_deg) for longitude_deg in longitudes_deg)


RELAYS = (
    # In service, from public orbital elements of April 2026.
    *_relays("TDRS", -174.3, -167, -48, -45.2, -41, -11.5, 83.9, 90),
    *_relays("Luch", -16.1, 94.7, 167.2),
    *_relays("Tianlian", 10.6, 16.8, 20.4, 77, 80.1, 170.9, 177),
    *_relays("JDRS", 90.8),
    # Listed for protection by ITU-R SA.1275-1 (since revised; from a secondary source). 41° W is TDRS's, above.
    *_relays("SA.1275", 16.4, 21.5, 47, 59, 85, 90.75, 95, 113, 121, 160, 177.5),
    *_relays("SA.1275", -16, -32, -44, -46, -49, -62, -139, -160, -170, -171, -174),
)


@dataclass(frozen=True)
class EarthStation:
    """A receiving earth station. Its antenna's height above the ground and its gain are None where not known."""

    name: str
    network: str
    latitude_deg: float
    longitude_deg: float
    height_m: float | None = None
    gain_dbi: float | None = None
    id: str = ""  # the user's own reference

    @property
    def label(self) -> str:
        return f"{self.name} ({self.network})"


@cache
def earth_stations() -> tuple[EarthStation, ...]:
    """Return the S-band sites of eight networks and of the space agencies. Many national sites are still missing."""
    networks = pd.read_csv(DATA / "sky" / "earth-stations.csv")
    agencies = pd.read_csv(DATA / "sky" / "agency-stations.csv").rename(columns={"operator": "network"})
    sites = pd.concat([networks, agencies[networks.columns]])
    return tuple(EarthStation(*site) for site in sites.itertuples(index=False))
