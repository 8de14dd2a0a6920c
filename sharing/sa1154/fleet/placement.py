"""Where a fleet's terminals fall. Only those that the receiver might see are ever placed."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from sharing.geo import population
from sharing.radio.sphere import coordinates_deg, unit_vector
from sharing.radio.units import Floats, floats
from sharing.sa1154.common.vectors import Indices, angle_deg, at_instants, dot
from sharing.sa1154.fleet.inputs import FleetInputs, arc_of_deg, cap_share

# From a stream's number and some of the terminals being placed, a uniform random number for each of those.
Random = Callable[[int, Indices | slice], Floats]
EVERY = slice(None)


@dataclass(frozen=True, eq=False)
class Placement:
    """A way to place a fleet's terminals in a region that holds all that the receiver can see.

    `chance` is, for each sample, the probability that a terminal of the fleet lies in that region. `place` takes a
    sample for each terminal to be placed, and returns the indices of those that it kept, with their zeniths.
    """

    chance: Floats
    place: Callable[[Indices, Random], tuple[Indices, Floats]]


def _up_north_east(zeniths: Floats) -> Floats:
    """Return the unit vectors up, north and east at each zenith, by [vector, x y z, zenith]."""
    x, y, z = zeniths
    latitude_cosine = np.sqrt(x * x + y * y)
    off_pole = latitude_cosine > 0
    longitude_cosine = np.divide(x, latitude_cosine, out=np.ones_like(x), where=off_pole)
    longitude_sine = np.divide(y, latitude_cosine, out=np.zeros_like(y), where=off_pole)
    north = (-z * longitude_cosine, -z * longitude_sine, latitude_cosine)
    return np.array([(x, y, z), north, (-longitude_sine, longitude_cosine, np.zeros_like(z))])


def _in_cap(centre: Floats, arc_deg: float, chance: Floats) -> Placement:
    """Place terminals evenly within a central angle of `centre`, which is one zenith or one for each sample."""
    axes = _up_north_east(centre)

    def place(samples: Indices, random: Random) -> tuple[Indices, Floats]:
        # Equal areas have equal ranges of 1 − cos(central angle), so that is the quantity to draw evenly.
        drop = 2 * cap_share(arc_deg) * random(0, EVERY)
        sine = np.sqrt(drop * (2 - drop))
        bearing_rad = 2 * np.pi * random(1, EVERY)
        up, north, east = at_instants(axes, samples)
        zeniths = (1 - drop) * up + sine * np.cos(bearing_rad) * north + sine * np.sin(bearing_rad) * east
        return np.arange(samples.size), zeniths

    return Placement(chance, place)


@cache
def _inhabited() -> tuple[Floats, Floats, Floats, Floats]:
    """Return the cells with people, from the south: the people before each, and its latitude, longitude and zenith."""
    rows, columns = np.nonzero(population.people())
    people_before = np.concatenate([[0], np.cumsum(population.people()[rows, columns])])
    latitude_deg = population.cell_latitudes_deg()[rows]
    longitude_deg = population.cell_longitudes_deg()[columns]
    return people_before, latitude_deg, longitude_deg, unit_vector(latitude_deg, longitude_deg).T.copy()


def _among_people(under_receiver: Floats, reach_deg: float) -> Placement:
    """Place each terminal with a person drawn from the belt of latitudes within reach of the receiver."""
    people_before, latitude_deg, longitude_deg, centres = _inhabited()

    # The people south of each sample's belt, and within it.
    middle_deg = coordinates_deg(under_receiver.T)[0]
    half_belt_deg = reach_deg + population.CELL_DEG / 2
    south = people_before[np.searchsorted(latitude_deg, middle_deg - half_belt_deg)]
    within = people_before[np.searchsorted(latitude_deg, middle_deg + half_belt_deg)] - south
    reach_cosine = math.cos(math.radians(reach_deg + population.CELL_DEG))

    def place(samples: Indices, random: Random) -> tuple[Indices, Floats]:
        person = at_instants(south, samples) + np.floor(random(0, EVERY) * at_instants(within, samples))
        cells = np.minimum(np.searchsorted(people_before, person, side="right") - 1, latitude_deg.size - 1)
        # Keep those whose cell may be within reach, and put each anywhere in its cell.
        kept = np.flatnonzero(dot(centres.take(cells, axis=1), at_instants(under_receiver, samples)) >= reach_cosine)
        north_deg, east_deg = (population.CELL_DEG * (random(stream, kept) - 0.5) for stream in (1, 2))
        return kept, unit_vector(latitude_deg[cells[kept]] + north_deg, longitude_deg[cells[kept]] + east_deg).T

    return Placement(floats(within / people_before[-1]), place)


def placement(inputs: FleetInputs, under_receiver: Floats, reach_deg: float) -> Placement:
    """Return how to place the fleet for a receiver that is above these zeniths and sees out to a central angle."""
    if inputs.spread == "population":
        return _among_people(under_receiver, reach_deg)
    if inputs.spread == "even":
        return _in_cap(under_receiver, reach_deg, floats([cap_share(reach_deg)]))
    centre = unit_vector(inputs.latitude_deg, inputs.longitude_deg)[:, None]
    arc_deg = arc_of_deg(inputs.radius_km)
    overlaps = angle_deg(dot(under_receiver, centre)) <= reach_deg + arc_deg
    return _in_cap(centre, arc_deg, floats(overlaps))
