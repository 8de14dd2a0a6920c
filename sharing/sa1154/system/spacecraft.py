"""Where each spacecraft is over the long run, as a cloud of equally likely positions."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sharing.radio.elements import ElementSet
from sharing.radio.orbits import DAY_S
from sharing.radio.sphere import unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats
from sharing.sa1154.system.transmitters import Indices

_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_SECTORS = 12
LOW_ORBIT_DAYS = 365
HIGH_ORBIT_DAYS = 30  # an orbit near a day's period drifts off its station in longer runs
_LOW_ORBIT_REV_DAY = 6.4  # SGP4's own line between near-Earth and deep space


@dataclass(frozen=True, eq=False)
class Cloud:
    """`total` samples, of which these are kept: Earth-fixed, by [axis, point], with neighbours near in the array."""

    position_km: Floats
    number: Indices
    total: int

    @classmethod
    def of(cls, position_km: Floats) -> "Cloud":
        return cls(position_km, np.arange(position_km.shape[1]), position_km.shape[1])

    def part(self, points: Indices | slice) -> "Cloud":
        return Cloud(self.position_km[:, points], self.number[points], self.total)

    def __len__(self) -> int:
        return self.number.size


def _by_sector(turns: Floats, height: Floats) -> Indices:
    return np.lexsort((height, np.floor(_SECTORS * (turns % 1))))


@lru_cache(maxsize=4)
def _lattice(samples: int) -> tuple[Indices, Floats, Floats, Floats]:
    """A Fibonacci lattice over the argument of latitude u and the longitude, which in the long run are both uniform."""
    number = np.arange(samples)
    sin_u = np.sin(np.pi * ((number + 0.5) / samples - 0.5))
    turns = floats(number * _GOLDEN_RATIO % 1)
    order = _by_sector(turns, sin_u)
    return order, sin_u[order], np.cos(2 * np.pi * turns[order]), np.sin(2 * np.pi * turns[order])


@dataclass(frozen=True)
class CircularOrbit:
    label: str
    altitude_km: float
    inclination_deg: float
    is_searched: bool = False
    parked_deg: float | None = None  # the longitude of a geostationary one
    uses_relays = True

    def cloud(self, samples: int) -> Cloud:
        radius_km = EARTH_RADIUS_KM + self.altitude_km
        if self.parked_deg is not None:
            return Cloud.of(radius_km * unit_vector(0, np.full(samples, self.parked_deg)).T)
        number, sin_u, cos_longitude, sin_longitude = _lattice(samples)
        north_km = radius_km * math.sin(math.radians(self.inclination_deg)) * sin_u
        outward_km = np.sqrt(np.maximum(radius_km**2 - north_km**2, 0))
        return Cloud(np.stack([outward_km * cos_longitude, outward_km * sin_longitude, north_km]), number, samples)


@dataclass(frozen=True)
class FlownOrbit:
    elements: ElementSet
    is_searched = False

    @property
    def label(self) -> str:
        return self.elements.name

    @property
    def altitude_km(self) -> float:
        return self.elements.perigee_km

    @property
    def inclination_deg(self) -> float:
        return self.elements.inclination_deg

    @property
    def uses_relays(self) -> bool:
        return not self.elements.is_geostationary

    def cloud(self, samples: int) -> Cloud:
        days = LOW_ORBIT_DAYS if self.elements.mean_motion_rev_day > _LOW_ORBIT_REV_DAY else HIGH_ORBIT_DAYS
        number = np.arange(samples)
        # Uneven steps, so that they cannot keep time with the orbit.
        times_s = (number + number**2 * _GOLDEN_RATIO % 1) * (days * DAY_S / samples)
        x, y, z = position_km = self.elements.position_km(times_s).T
        order = _by_sector(np.arctan2(y, x) / (2 * np.pi), z)
        return Cloud(position_km[:, order], order, samples)


Orbit = CircularOrbit | FlownOrbit
