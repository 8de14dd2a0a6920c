"""The spacecraft of a simulation: on a circular orbit, or flown from an element set.

Positions are Earth-fixed, with x, y, z on the first axis and instants on the second.
"""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from sharing.model.element_sets import element_notices, element_sets, element_sets_input, require_flying
from sharing.model.errors import InputError, quoted
from sharing.model.result import Notice, figure_text
from sharing.model.tables import Table
from sharing.radio.elements import ElementSet, FlightError
from sharing.radio.orbits import DAY_S, nodal_period_s, position_km, stepped_position_km
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats
from sharing.sa1154.common.vectors import Indices

SAMPLED_DAYS = 60  # an element set's long-run shares are those of this many days from its epoch
HIGHEST_APOGEE_KM = 200_000


class OrbitKeys(Protocol):
    """The inputs by which a study describes its spacecraft."""

    @property
    def altitude_km(self) -> float: ...
    @property
    def inclination_deg(self) -> float: ...
    @property
    def elements(self) -> Table | None: ...


def elements_input(group: str) -> Any:
    """Declare the input `elements`, which holds one spacecraft's element set."""
    about = "One spacecraft's TLE or OMM, in place of the circular orbit."
    return element_sets_input("Element set", empty="a circular orbit", group=group, help=about)


def is_circular(inputs: OrbitKeys) -> bool:
    """Return whether the orbit is given by its altitude and inclination, not by an element set."""
    return inputs.elements is None


def has_element_set(inputs: OrbitKeys) -> bool:
    return inputs.elements is not None


def check_elements(inputs: OrbitKeys) -> None:
    """Refuse an element set that holds several objects, or one that cannot be flown."""
    if inputs.elements is None:
        return
    if len(inputs.elements) > 1:
        problem = f"this holds {len(inputs.elements)} objects; give one, or judge them all with sa1154.system"
        raise InputError("elements", problem)
    (item,) = element_sets(inputs.elements.frame)
    require_flying("elements", [item])
    if item.apogee_km > HIGHEST_APOGEE_KM:
        raise InputError("elements", f"{quoted(item.name)} rises above {figure_text(HIGHEST_APOGEE_KM, 0)} km")


@dataclass(frozen=True)
class Spacecraft:
    """A victim spacecraft and its orbit. With an element set, `altitude_km` is that of the perigee."""

    altitude_km: float
    inclination_deg: float
    elements: ElementSet | None = None

    @classmethod
    def of(cls, inputs: OrbitKeys) -> "Spacecraft":
        """Return the spacecraft that a study's inputs describe."""
        if inputs.elements is None:
            return cls(inputs.altitude_km, inputs.inclination_deg)
        (item,) = element_sets(inputs.elements.frame)
        return cls(item.perigee_km, item.inclination_deg, item)

    @property
    def label(self) -> str:
        return self.elements.name if self.elements else f"{self.altitude_km:g} km, {self.inclination_deg:g}°"

    @property
    def highest_km(self) -> float:
        return self.elements.apogee_km if self.elements else self.altitude_km

    @property
    def period_s(self) -> float:
        """Return the time of one revolution."""
        if self.elements:
            return DAY_S / self.elements.mean_motion_rev_day
        return float(nodal_period_s(self.altitude_km, self.inclination_deg))

    @property
    def fastest_rad_s(self) -> float:
        """Return the angular speed round the Earth's centre at perigee, by Kepler's second law."""
        eccentricity = self.elements.eccentricity if self.elements else 0
        return 2 * math.pi / self.period_s * math.sqrt(1 + eccentricity) / math.pow(1 - eccentricity, 1.5)

    @property
    def start_utc_s(self) -> float:
        """Return the UTC time of day at which a run starts: midnight, or an element set's epoch."""
        if not self.elements:
            return 0
        epoch = self.elements.epoch
        return 3600 * epoch.hour + 60 * epoch.minute + epoch.second

    @property
    def notices(self) -> list[Notice]:
        return list(element_notices([self.elements])) if self.elements else []

    def position_km(self, times_s: Floats, node_deg: float = 0) -> Floats:
        """Return the positions at these times, by [x y z, instant].

        A circular orbit starts northward over the equator at the longitude `node_deg`. An element set starts at its
        epoch, and has its own node.
        """
        if not self.elements:
            return position_km(self.altitude_km, self.inclination_deg, times_s, node_deg).T.copy()
        try:
            return self.elements.position_km(times_s).T.copy()
        except FlightError as error:
            raise InputError("elements", f"SGP4 cannot fly {quoted(self.label)} for this long: {error}") from None

    def stepped_km(self, steps: Indices, step_s: float, node_deg: float) -> Floats:
        """Return what `position_km` does, but faster, for times that are rising whole numbers of steps."""
        if self.elements:
            return self.position_km(floats(steps * step_s))
        return stepped_position_km(self.altitude_km, self.inclination_deg, steps, step_s, node_deg)

    def anywhere_km(self, node_share: Floats, phase_share: Floats) -> Floats:
        """Return independent positions on the orbit, from two rows of uniform random numbers between 0 and 1.

        They give a circular orbit's node and the angle along it. For an element set, the first row gives the time.
        """
        if self.elements:  # in order of time, since SGP4 integrates a high orbit afresh whenever time runs back
            return self.position_km(np.sort(node_share) * SAMPLED_DAYS * DAY_S)
        return position_km(self.altitude_km, self.inclination_deg, 0, 360 * node_share, 360 * phase_share).T.copy()

    def height_km(self, positions_km: Floats) -> Floats:
        """Return the altitude at each position; a circular orbit gives a single figure."""
        if not self.elements:
            return floats([self.altitude_km])
        return floats(np.maximum(np.linalg.norm(positions_km, axis=0) - EARTH_RADIUS_KM, 1))
