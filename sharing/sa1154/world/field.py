"""The interference above every sub-satellite point, and what an orbit makes of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sharing.geo import population
from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.orbits import DAY_S, time_south_of
from sharing.radio.sphere import coordinates_deg, horizon_arc_deg, unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, from_db, to_db
from sharing.sa1154.common.dense_systems import point_dbw_hz, spacecraft_dbw_hz
from sharing.sa1154.common.ground_path import Site
from sharing.sa1154.common.protection import TIME_PERCENT
from sharing.sa1154.common.receivers import RELAY_ALTITUDE_KM
from sharing.sa1154.common.spacecraft import SAMPLED_DAYS, Spacecraft
from sharing.sa1154.world import receivers
from sharing.sa1154.world.inputs import WorldInputs

TRACK_POINTS = 100_000
HEIGHT_RATIO = 1.6  # an eccentric orbit's levels are interpolated between maps this far apart in height

# The people that a receiver hears (see `receivers`), for the spacecraft's positions and heights.
Hearing = Callable[[Floats, Floats], Floats]


@dataclass(frozen=True, eq=False)
class Exposure:
    """Places under the spacecraft, the excess above each (−inf where nothing is heard) and its share of the time."""

    latitude_deg: Floats
    longitude_deg: Floats
    excess_db: Floats
    time_percent: Floats

    @property
    def time_above_percent(self) -> float:
        return min(float(self.time_percent[self.excess_db > 0].sum()), 100)

    @property
    def mean_db(self) -> float:
        return float(to_db(np.sum(self.time_percent / 100 * from_db(self.excess_db))))

    @property
    def peak(self) -> int:
        return int(np.argmax(np.where(self.time_percent > 0, self.excess_db, -np.inf)))

    @property
    def peak_db(self) -> float:
        return float(self.excess_db[self.time_percent > 0].max())

    @cached_property
    def exceedance(self) -> tuple[Floats, Floats]:
        """The excesses that the orbit meets, from the highest down, and the share of time at or above each."""
        met = (self.time_percent > 0) & np.isfinite(self.excess_db)
        order = np.argsort(-self.excess_db[met])
        return self.excess_db[met][order], np.minimum(np.cumsum(self.time_percent[met][order]), 100)

    @property
    def limit_db(self) -> float:
        """The excess that is passed for 0.1 % of the time."""
        levels_db, shares = self.exceedance
        return float(np.append(levels_db, -np.inf)[np.searchsorted(shares, TIME_PERCENT, side="right")])


@dataclass(frozen=True, eq=False)
class ExcessMap:
    """Arrays by [latitude, longitude] at whole degrees, for one height. `people` are those that the spacecraft sees."""

    latitude_deg: Floats
    longitude_deg: Floats
    people: Floats
    excess_db: Floats

    def under(self, inclination_deg: float) -> Exposure:
        """In the long run longitudes are swept evenly, and latitudes are not."""
        edges_deg = np.clip(np.append(self.latitude_deg - 0.5, 90), -90, 90)
        columns, rows = self.longitude_deg.size, np.diff(time_south_of(edges_deg, inclination_deg))
        places = np.repeat(self.latitude_deg, columns), np.tile(self.longitude_deg, rows.size)
        return Exposure(*places, self.excess_db.ravel(), np.repeat(100 * rows / columns, columns))


def _density_w_hz(inputs: WorldInputs) -> float:
    """What one person adds, on average."""
    unit = inputs.system
    return unit.active_per_person * unit.spread_density_w_hz * float(from_db(-unit.loss_db))


def excess_db(inputs: WorldInputs, people: Floats | float, range_km: float = 1) -> Floats:
    """From so many people at one range, into 0 dBi."""
    return point_dbw_hz(_density_w_hz(inputs), range_km, inputs.receiver_mhz) + to_db(people) - inputs.criterion_dbw_hz


def on_map(values: Floats, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
    """At the nearest whole degree."""
    return values[np.round(latitude_deg + 90).astype(np.intp), np.round(longitude_deg + 180).astype(np.intp) % 360]


def _in_orbit(per_km2: float | None, positions_km: Floats, height_km: Floats) -> Floats:
    """Linear in 1/h², which is right both for a town below and for people far off."""
    place, lowest_km, highest_km = coordinates_deg(positions_km.T), float(height_km.min()), float(height_km.max())
    count = 1 + math.ceil(math.log(highest_km / lowest_km, HEIGHT_RATIO))
    heights_km, heard = np.geomspace(highest_km, lowest_km, count), np.zeros(positions_km.shape[1])
    for map_km, only_this in zip(heights_km, np.eye(count), strict=True):
        weight = np.interp(height_km**-2, heights_km**-2, only_this)
        heard += weight * on_map(receivers.seen_from_orbit(per_km2, float(map_km))[1], *place) / map_km**2
    return heard


def hearing(inputs: WorldInputs) -> Hearing:
    if inputs.criterion == "2.2":
        return receivers.relay_beam(inputs.uniform_per_km2, inputs.relay_longitude_deg, inputs.relay_gain_dbi).heard
    if inputs.criterion == "2.1":
        here = inputs.station_latitude_deg, inputs.station_longitude_deg
        heard = receivers.round_station(inputs.uniform_per_km2, Site(*here), inputs.exclusion_km, inputs.sight_km)
        dish = inputs.station_gain_dbi, inputs.min_elevation_deg
        return receivers.StationDish(unit_vector(*here)[:, None], *heard, *dish).heard
    return lambda positions_km, height_km: _in_orbit(inputs.uniform_per_km2, positions_km, height_km)


def _above_db(inputs: WorldInputs, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
    altitude_km = Spacecraft.of(inputs).altitude_km
    positions_km = (EARTH_RADIUS_KM + altitude_km) * unit_vector(latitude_deg, longitude_deg).reshape(-1, 3).T
    return excess_db(inputs, hearing(inputs)(positions_km.copy(), floats([altitude_km])))


def excess_map(inputs: WorldInputs, *, with_people: bool = True) -> ExcessMap:
    """For an element set, at the height of its perigee."""
    latitudes, longitudes = floats(receivers.LATITUDES_DEG), floats(receivers.LONGITUDES_DEG)
    altitude_km = Spacecraft.of(inputs).altitude_km
    if inputs.criterion not in ("2.1", "2.2"):
        seen, at_nadir = receivers.seen_from_orbit(inputs.uniform_per_km2, altitude_km)
        return ExcessMap(latitudes, longitudes, seen, excess_db(inputs, at_nadir, altitude_km))
    above_db = _above_db(inputs, latitudes[:, None], longitudes).reshape(latitudes.size, -1)
    seen = receivers.seen_from_orbit(inputs.uniform_per_km2, altitude_km)[0] if with_people else np.empty(0)
    return ExcessMap(latitudes, longitudes, seen, above_db)


def exposure(inputs: WorldInputs, world: ExcessMap | None = None) -> Exposure:
    spacecraft = Spacecraft.of(inputs)
    if not spacecraft.elements:
        return (world or excess_map(inputs, with_people=False)).under(spacecraft.inclination_deg)
    positions_km = spacecraft.position_km(floats(np.linspace(0, SAMPLED_DAYS * DAY_S, TRACK_POINTS)))
    heard = hearing(inputs)(positions_km, spacecraft.height_km(positions_km))
    return Exposure(
        *coordinates_deg(positions_km.T), excess_db(inputs, heard), np.full(TRACK_POINTS, 100 / TRACK_POINTS)
    )


def at_point(inputs: WorldInputs) -> tuple[float, float]:
    """People in view and the excess in dB above the chosen sub-satellite point."""
    altitude_km, place = Spacecraft.of(inputs).altitude_km, (inputs.latitude_deg, inputs.longitude_deg)
    view = receivers.people_grid(inputs.uniform_per_km2), *place, float(horizon_arc_deg(altitude_km))
    if inputs.criterion in ("2.1", "2.2"):
        return population.sum_at(*view), float(_above_db(inputs, *floats(place))[0])
    at_nadir = population.sum_at(*view, receivers.nadir_weight(altitude_km))
    return population.sum_at(*view), float(excess_db(inputs, at_nadir, altitude_km))


def closed_form_excess_db(inputs: WorldInputs, people: float) -> float:
    """Annex 1's figure for this many people spread evenly over the visible area."""
    level = spacecraft_dbw_hz(people * _density_w_hz(inputs), Spacecraft.of(inputs).altitude_km, inputs.receiver_mhz)
    return float(level) - inputs.criterion_dbw_hz


def single_excess_db(inputs: WorldInputs) -> float:
    """From one unit on the victim's channel, where it is heard best."""
    range_km, gain_dbi = Spacecraft.of(inputs).altitude_km, 0.0
    if inputs.criterion == "2.2":
        range_km, gain_dbi = RELAY_ALTITUDE_KM, inputs.relay_gain_dbi
    elif inputs.criterion == "2.1":
        range_km, gain_dbi = (
            inputs.exclusion_km,
            float(appendix8_dbi(inputs.min_elevation_deg, inputs.station_gain_dbi)),
        )
    unit = inputs.system
    density_w_hz = unit.spread_density_w_hz * max(unit.channels, 1)
    return (
        float(point_dbw_hz(density_w_hz, range_km, inputs.receiver_mhz))
        + gain_dbi
        - unit.loss_db
        - inputs.criterion_dbw_hz
    )
