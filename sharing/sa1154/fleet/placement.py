"""Where a fleet's terminals fall. Only those that might be heard are ever placed.

For each sample, `chance` is the probability that a terminal lies in a region that holds all that the receiver hears,
and `place` puts terminals in that region. Zeniths have x, y, z on the first axis.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from sharing.geo import population
from sharing.radio.sphere import coordinates_deg, unit_vector
from sharing.radio.units import Floats, floats
from sharing.sa1154.common.vectors import angle_deg, at_instants, dot
from sharing.sa1154.fleet.inputs import FleetInputs, arc_of_deg, cap_share

Indices = NDArray[np.intp]

# Uniform numbers for some of the terminals being placed; each stream is independent of the others.
Random = Callable[[int, Indices | slice], Floats]


@dataclass(frozen=True, eq=False)
class Placement:
    """`place` takes each terminal's sample, and returns which terminals it kept, and their zeniths."""

    chance: Floats
    place: Callable[[Indices, Random], tuple[Indices, Floats]]


def _up_north_east(zeniths: Floats) -> Floats:
    x, y, z = zeniths
    level = np.sqrt(x * x + y * y)
    off_pole = level > 0
    cosine = np.divide(x, level, out=np.ones_like(x), where=off_pole)  # of the longitude
    sine = np.divide(y, level, out=np.zeros_like(y), where=off_pole)
    return np.array([(x, y, z), (-z * cosine, -z * sine, level), (-sine, cosine, np.zeros_like(z))])


def _in_cap(centre: Floats, arc_deg: float, chance: Floats) -> Placement:
    frame = _up_north_east(centre)

    def place(samples: Indices, random: Random) -> tuple[Indices, Floats]:
        drop, bearing = 2 * cap_share(arc_deg) * random(0, slice(None)), 2 * np.pi * random(1, slice(None))
        (up, north, east), out = at_instants(frame, samples), np.sqrt(drop * (2 - drop))
        return np.arange(samples.size), (1 - drop) * up + out * np.cos(bearing) * north + out * np.sin(bearing) * east

    return Placement(chance, place)


@cache
def _inhabited() -> tuple[Floats, Floats, Floats, Floats]:
    """Of the cells with people, from the south: the people before each, and its latitude, longitude and zenith."""
    rows, columns = np.nonzero(population.people())
    running = np.concatenate([[0], np.cumsum(population.people()[rows, columns])])
    latitude, longitude = population.cell_latitudes_deg()[rows], population.cell_longitudes_deg()[columns]
    return running, latitude, longitude, unit_vector(latitude, longitude).T.copy()


def _among_people(below: Floats, reach_deg: float) -> Placement:
    """Draw a person from the belt of latitudes within reach, and keep those in a cell that may be within reach."""
    running, latitude, longitude, centres = _inhabited()
    middle_deg = coordinates_deg(below.T)[0]
    south = running[np.searchsorted(latitude, middle_deg - reach_deg - population.CELL_DEG / 2)]
    belt = running[np.searchsorted(latitude, middle_deg + reach_deg + population.CELL_DEG / 2)] - south
    least = math.cos(math.radians(reach_deg + population.CELL_DEG))

    def place(samples: Indices, random: Random) -> tuple[Indices, Floats]:
        person = at_instants(south, samples) + np.floor(random(0, slice(None)) * at_instants(belt, samples))
        cells = np.minimum(np.searchsorted(running, person, side="right") - 1, latitude.size - 1)
        kept = np.flatnonzero(dot(centres.take(cells, axis=1), at_instants(below, samples)) >= least)
        north, east = (population.CELL_DEG * (random(stream, kept) - 0.5) for stream in (1, 2))
        return kept, unit_vector(latitude[cells[kept]] + north, longitude[cells[kept]] + east).T

    return Placement(floats(belt / running[-1]), place)


def placement(inputs: FleetInputs, below: Floats, reach_deg: float) -> Placement:
    """For a receiver above the zeniths `below`, which hears terminals out to a central angle."""
    if inputs.spread == "population":
        return _among_people(below, reach_deg)
    if inputs.spread == "even":
        return _in_cap(below, reach_deg, floats([cap_share(reach_deg)]))
    centre, arc_deg = unit_vector(inputs.latitude_deg, inputs.longitude_deg)[:, None], arc_of_deg(inputs.radius_km)
    return _in_cap(centre, arc_deg, floats(angle_deg(dot(below, centre)) <= reach_deg + arc_deg))
