"""Where each spacecraft is in the long run, as a set of equally likely positions."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sharing.model.errors import InputError, quoted
from sharing.radio.elements import ElementSet, FlightError
from sharing.radio.orbits import DAY_S
from sharing.radio.sphere import unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, GSO_RADIUS_KM, Floats, floats
from sharing.sa1154.common.sky import longitude_text
from sharing.sa1154.common.vectors import Indices

LOW_ORBIT_DAYS = 365  # for which an element set is flown
HIGH_ORBIT_DAYS = 30  # an orbit near a day's period drifts off its station in a longer run
_LOW_ORBIT_REV_DAY = 6.4  # SGP4's own line between near-Earth and deep-space orbits
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_SECTORS = 12


@dataclass(frozen=True, eq=False)
class OrbitSamples:
    """Some or all of `total` equally likely positions of a spacecraft, Earth-fixed, by [x y z, sample].

    Each sample's `number` decides which transmitters are on air at it, and the weather.
    """

    position_km: Floats
    number: Indices
    total: int

    def take(self, chosen: Indices) -> "OrbitSamples":
        """Return the samples at these places in the arrays."""
        return OrbitSamples(self.position_km.take(chosen, axis=1), self.number[chosen], self.total)

    def __len__(self) -> int:
        return self.number.size


def _neighbours_together(longitude_turns: Floats, northing: Floats) -> Indices:
    """Return an order of positions, by sector of longitude and then northward, in which a run is one patch of sky."""
    sector = np.floor(_SECTORS * (longitude_turns % 1))
    return np.lexsort((northing, sector))


@lru_cache(maxsize=6)
def _lattice(count: int) -> tuple[Indices, Floats, Floats, Floats]:
    """Return a Fibonacci lattice over the argument of latitude u and the longitude, both uniform in the long run.

    The arrays are each point's number, sin u, and the cosine and the sine of its longitude.
    """
    number = np.arange(count)
    sin_u = np.sin(np.pi * ((number + 0.5) / count - 0.5))
    longitude_turns = floats(number * _GOLDEN_RATIO % 1)
    order = _neighbours_together(longitude_turns, sin_u)
    longitude = 2 * np.pi * longitude_turns[order]
    return order, sin_u[order], np.cos(longitude), np.sin(longitude)


def may_rise_at(up: Floats, altitude_km: float, count: int) -> Indices:
    """Return the points of the lattice that some inclination brings above the horizon of the place with this zenith.

    An inclination moves a point along its meridian only, and within its hemisphere.
    """
    _, sin_u, cos_longitude, sin_longitude = _lattice(count)
    toward_meridian = np.maximum(up[0] * cos_longitude + up[1] * sin_longitude, 0)
    toward_pole = np.maximum(up[2] * np.sign(sin_u), 0)
    horizon_cosine = EARTH_RADIUS_KM / (EARTH_RADIUS_KM + altitude_km)
    return np.flatnonzero(toward_meridian**2 + toward_pole**2 >= horizon_cosine**2)


@dataclass(frozen=True)
class CircularOrbit:
    """A circular orbit whose ground track does not repeat.

    It is one of the reference orbits, or one that the user added, or the result of a search for the worst.
    """

    label: str
    altitude_km: float
    inclination_deg: float
    is_added: bool = False
    is_searched: bool = False
    uses_relays = True

    @property
    def spacecraft(self) -> str:
        """The spacecraft's name in a sentence."""
        return f"a spacecraft {'at' if self.is_searched else 'in'} {self.label}"

    def samples(self, count: int, kept: Indices | None = None) -> OrbitSamples:
        """Return positions on an even lattice, which stands for a run of any length, or only those at `kept`."""
        number, sin_u, cos_longitude, sin_longitude = _lattice(count)
        if kept is not None:
            number = number[kept]
            sin_u, cos_longitude, sin_longitude = (values[kept] for values in (sin_u, cos_longitude, sin_longitude))
        radius_km = EARTH_RADIUS_KM + self.altitude_km

        # sin(latitude) = sin(inclination) · sin u
        north_km = radius_km * math.sin(math.radians(self.inclination_deg)) * sin_u
        from_axis_km = np.sqrt(np.maximum(radius_km**2 - north_km**2, 0))
        position_km = np.stack([from_axis_km * cos_longitude, from_axis_km * sin_longitude, north_km])
        return OrbitSamples(position_km, number, count)


@dataclass(frozen=True)
class GeostationaryOrbit:
    """A spacecraft that stands still at the worst longitude that a search found. An inclined one is off the equator."""

    longitude_deg: float
    latitude_deg: float = 0
    is_added = False
    is_searched = True

    @property
    def label(self) -> str:
        """The orbit's name in a sentence."""
        return f"the worst geostationary position ({longitude_text(self.longitude_deg)})"

    @property
    def spacecraft(self) -> str:
        """The spacecraft's name in a sentence."""
        return f"a spacecraft at {self.label}"

    def samples(self, count: int) -> OrbitSamples:
        """Return the one position many times over, as the transmitters on air and the weather still vary."""
        position_km = GSO_RADIUS_KM * unit_vector(self.latitude_deg, np.full(count, self.longitude_deg)).T
        return OrbitSamples(position_km, np.arange(count), count)


@dataclass(frozen=True)
class FlownOrbit:
    """A spacecraft that the user added as an element set, which SGP4 flies."""

    elements: ElementSet
    is_added = True
    is_searched = False

    @property
    def label(self) -> str:
        """The object's name."""
        return self.elements.name

    spacecraft = label

    @property
    def uses_relays(self) -> bool:
        """Whether it has links with relays. A geostationary object counts as a relay itself."""
        return not self.elements.is_geostationary

    def samples(self, count: int) -> OrbitSamples:
        """Return positions at uneven steps of time, which cannot keep step with the orbit."""
        days = LOW_ORBIT_DAYS if self.elements.mean_motion_rev_day > _LOW_ORBIT_REV_DAY else HIGH_ORBIT_DAYS
        number = np.arange(count)
        offset = number**2 * _GOLDEN_RATIO % 1
        times_s = (number + offset) * (days * DAY_S / count)
        try:
            position_km = self.elements.position_km(times_s).T
        except FlightError as error:
            raise InputError("element_sets", f"SGP4 cannot fly {quoted(self.label)}: {error}") from None

        x_km, y_km, z_km = position_km
        order = _neighbours_together(np.arctan2(y_km, x_km) / (2 * np.pi), z_km)
        return OrbitSamples(position_km[:, order], order, count)


MovingOrbit = CircularOrbit | FlownOrbit
Orbit = MovingOrbit | GeostationaryOrbit
