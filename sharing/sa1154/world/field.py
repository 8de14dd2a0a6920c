"""The interference above every sub-satellite point, and what an orbit makes of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from sharing.geo import population
from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.orbits import DAY_S, time_south_of
from sharing.radio.sphere import coordinates_deg, horizon_arc_deg, unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, from_db, to_db
from sharing.sa1154.common.dense_systems import point_dbw_hz, spacecraft_dbw_hz
from sharing.sa1154.common.ground_path import Site
from sharing.sa1154.common.protection import LOWER_BAND, TIME_PERCENT
from sharing.sa1154.common.receivers import RELAY_ALTITUDE_KM
from sharing.sa1154.common.spacecraft import SAMPLED_DAYS, Spacecraft
from sharing.sa1154.world import receivers
from sharing.sa1154.world.inputs import WorldInputs

TRACK_POINTS = 100_000
HEIGHT_RATIO = 1.6  # an eccentric orbit's levels are interpolated between maps this far apart in height

# From the spacecraft's positions and altitudes, the weighted people (see `receivers`) at the victim receiver.
WeightedPeople = Callable[[Floats, Floats], Floats]


@dataclass(frozen=True, eq=False)
class Exposure:
    """What one orbit meets: places under the spacecraft, the excess above each, and its percentage of the time.

    The excess is −inf where there is no interference.
    """

    latitude_deg: Floats
    longitude_deg: Floats
    excess_db: Floats
    time_percent: Floats

    @property
    def time_above_percent(self) -> float:
        return min(float(self.time_percent[self.excess_db > 0].sum()), 100)

    @property
    def mean_db(self) -> float:
        """Return the excess of the mean power over all time."""
        return float(to_db(np.sum(self.time_percent / 100 * from_db(self.excess_db))))

    @property
    def peak(self) -> int:
        """Return the index of the worst place that the orbit visits."""
        return int(np.argmax(np.where(self.time_percent > 0, self.excess_db, -np.inf)))

    @property
    def peak_db(self) -> float:
        return float(self.excess_db[self.time_percent > 0].max())

    @cached_property
    def exceedance(self) -> tuple[Floats, Floats]:
        """Return the excesses that the orbit meets, from the highest down, and the percentage at or above each."""
        met = (self.time_percent > 0) & np.isfinite(self.excess_db)
        order = np.argsort(-self.excess_db[met])
        return self.excess_db[met][order], np.minimum(np.cumsum(self.time_percent[met][order]), 100)

    @property
    def limit_db(self) -> float:
        """Return the excess that is exceeded for 0.1 % of the time; −inf if there is interference for less."""
        levels_db, percents = self.exceedance
        return float(np.append(levels_db, -np.inf)[np.searchsorted(percents, TIME_PERCENT, side="right")])


@dataclass(frozen=True, eq=False)
class ExcessMap:
    """The people in a spacecraft's view and the excess at the victim, by whole degree of [latitude, longitude]."""

    latitude_deg: Floats
    longitude_deg: Floats
    people: Floats
    excess_db: Floats

    def under(self, inclination_deg: float) -> Exposure:
        """Return what a circular orbit meets in the long run: all longitudes equally, and latitudes by inclination."""
        edges_deg = np.clip(np.append(self.latitude_deg - 0.5, 90), -90, 90)
        share_by_row = np.diff(time_south_of(edges_deg, inclination_deg))
        columns = self.longitude_deg.size
        return Exposure(
            np.repeat(self.latitude_deg, columns),
            np.tile(self.longitude_deg, share_by_row.size),
            self.excess_db.ravel(),
            np.repeat(100 * share_by_row / columns, columns),
        )


def _density_a_person_w_hz(inputs: WorldInputs) -> float:
    """Return the e.i.r.p. density that one inhabitant adds on average, after the environmental loss."""
    unit = inputs.system
    return unit.active_per_person * unit.spread_density_w_hz * float(from_db(-unit.loss_db))


def excess_db(inputs: WorldInputs, people: Floats | float, range_km: float = 1) -> Floats:
    """Return the excess over the criterion that so many people at one range cause in a 0 dBi antenna."""
    one_person_dbw_hz = point_dbw_hz(_density_a_person_w_hz(inputs), range_km, inputs.receiver_mhz)
    return one_person_dbw_hz + to_db(people) - inputs.criterion_dbw_hz


def on_map(values: Floats, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
    """Read a map by [latitude, longitude] at the whole degree nearest to each place."""
    return values[np.round(latitude_deg + 90).astype(np.intp), np.round(longitude_deg + 180).astype(np.intp) % 360]


def _at_spacecraft(per_km2: float | None, positions_km: Floats, altitude_km: Floats) -> Floats:
    """Return the weighted people at a spacecraft's 0 dBi antenna, interpolated between maps for several altitudes.

    The interpolation is linear in 1 / h², which is right both for a town below and for people far off.
    """
    place_deg = coordinates_deg(positions_km.T)
    count = 1 + math.ceil(math.log(altitude_km.max() / altitude_km.min(), HEIGHT_RATIO))
    map_altitudes_km = np.geomspace(altitude_km.max(), altitude_km.min(), count)
    people = np.zeros(positions_km.shape[1])
    for map_km, one_at_this_map in zip(map_altitudes_km, np.eye(count), strict=True):
        weight = np.interp(altitude_km**-2, map_altitudes_km**-2, one_at_this_map)
        _, at_nadir = receivers.seen_from_orbit(per_km2, float(map_km))
        people += weight * on_map(at_nadir, *place_deg) / map_km**2
    return people


def weighted_people(inputs: WorldInputs) -> WeightedPeople:
    """Return the function that gives the weighted people at the receiver of the chosen criterion."""
    per_km2 = inputs.uniform_per_km2
    if inputs.criterion == "2.2":
        return receivers.relay_beam(per_km2, inputs.relay_longitude_deg, inputs.relay_gain_dbi).weighted_people
    if inputs.criterion == "2.1":
        station_deg = inputs.station_latitude_deg, inputs.station_longitude_deg
        horizon, people = receivers.round_station(per_km2, Site(*station_deg), inputs.exclusion_km, inputs.sight_km)
        up = unit_vector(*station_deg)[:, None]
        dish = receivers.TrackingDish(up, horizon, people, inputs.station_gain_dbi, inputs.min_elevation_deg)
        return dish.weighted_people
    return partial(_at_spacecraft, per_km2)


def _excess_above_db(inputs: WorldInputs, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
    """Return the excess with the spacecraft above each of these places, as a flat array."""
    altitude_km = Spacecraft.of(inputs).altitude_km
    positions_km = (EARTH_RADIUS_KM + altitude_km) * unit_vector(latitude_deg, longitude_deg).reshape(-1, 3).T
    return excess_db(inputs, weighted_people(inputs)(positions_km.copy(), floats([altitude_km])))


def excess_map(inputs: WorldInputs, *, with_people: bool = True) -> ExcessMap:
    """Return the excess above every whole degree. For an element set, it is at the altitude of the perigee."""
    latitudes = floats(receivers.LATITUDES_DEG)
    longitudes = floats(receivers.LONGITUDES_DEG)
    altitude_km = Spacecraft.of(inputs).altitude_km
    if inputs.band == LOWER_BAND:
        in_view, at_nadir = receivers.seen_from_orbit(inputs.uniform_per_km2, altitude_km)
        return ExcessMap(latitudes, longitudes, in_view, excess_db(inputs, at_nadir, altitude_km))
    above_db = _excess_above_db(inputs, latitudes[:, None], longitudes).reshape(latitudes.size, -1)
    in_view = receivers.seen_from_orbit(inputs.uniform_per_km2, altitude_km)[0] if with_people else np.empty(0)
    return ExcessMap(latitudes, longitudes, in_view, above_db)


def exposure(inputs: WorldInputs, world: ExcessMap | None = None) -> Exposure:
    """Return what the spacecraft meets: a circular orbit in the long run, or an element set over 60 days."""
    spacecraft = Spacecraft.of(inputs)
    if not spacecraft.elements:
        return (world or excess_map(inputs, with_people=False)).under(spacecraft.inclination_deg)
    positions_km = spacecraft.position_km(floats(np.linspace(0, SAMPLED_DAYS * DAY_S, TRACK_POINTS)))
    people = weighted_people(inputs)(positions_km, spacecraft.height_km(positions_km))
    time_percent = np.full(TRACK_POINTS, 100 / TRACK_POINTS)
    return Exposure(*coordinates_deg(positions_km.T), excess_db(inputs, people), time_percent)


def at_point(inputs: WorldInputs) -> tuple[float, float]:
    """Return the people in view and the excess in dB, with the spacecraft above the chosen sub-satellite point."""
    altitude_km = Spacecraft.of(inputs).altitude_km
    place_deg = inputs.latitude_deg, inputs.longitude_deg
    view = receivers.people_grid(inputs.uniform_per_km2), *place_deg, float(horizon_arc_deg(altitude_km))
    if inputs.band != LOWER_BAND:
        return population.sum_at(*view), float(_excess_above_db(inputs, *floats(place_deg))[0])
    at_nadir = population.sum_at(*view, receivers.nadir_weight(altitude_km))
    return population.sum_at(*view), float(excess_db(inputs, at_nadir, altitude_km))


def closed_form_excess_db(inputs: WorldInputs, people: float) -> float:
    """Return the excess by Annex 1 §5.1.1, for this many people spread evenly over the visible area."""
    total_w_hz = people * _density_a_person_w_hz(inputs)
    level_dbw_hz = spacecraft_dbw_hz(total_w_hz, Spacecraft.of(inputs).altitude_km, inputs.receiver_mhz)
    return float(level_dbw_hz) - inputs.criterion_dbw_hz


def single_excess_db(inputs: WorldInputs) -> float:
    """Return the excess from one unit on the victim's channel, at the place where it interferes most."""
    if inputs.criterion == "2.2":  # on the axis of the relay's beam, at nadir
        coupling = RELAY_ALTITUDE_KM, inputs.relay_gain_dbi
    elif inputs.criterion == "2.1":  # under the dish's beam, as near as is allowed
        coupling = inputs.exclusion_km, float(appendix8_dbi(inputs.min_elevation_deg, inputs.station_gain_dbi))
    else:  # under the spacecraft
        coupling = Spacecraft.of(inputs).altitude_km, 0.0
    range_km, gain_dbi = coupling
    unit = inputs.system
    level_dbw_hz = float(point_dbw_hz(unit.spread_density_w_hz * max(unit.channels, 1), range_km, inputs.receiver_mhz))
    return level_dbw_hz + gain_dbi - unit.loss_db - inputs.criterion_dbw_hz
