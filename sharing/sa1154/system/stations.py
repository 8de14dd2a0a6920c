"""Earth stations: which can hear the system, and what they hear by P.452-18."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from sharing.geo.terrain import Corner, Terrain
from sharing.geo.terrain.ceilings import ceiling_m
from sharing.model.climate import climate_at
from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.sphere import distance_and_azimuth, horizon_arc_deg, unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, from_db, to_db
from sharing.sa1154.common.ground_path import MAPPED_KM, GroundPaths, Site, cells_crossed, crosses_gaps, ground_paths
from sharing.sa1154.common.protection import EARTH_STATION, TIME_PERCENT, UPPER_BAND
from sharing.sa1154.common.sky import EarthStation
from sharing.sa1154.system.emission import Emission, table_place
from sharing.sa1154.system.links import Heard, in_pieces, unit_offsets
from sharing.sa1154.system.spacecraft import Cloud
from sharing.sa1154.system.transmitters import Ratios, Sources

SAFE_BY_DB = 10  # a far station whose bound leaves this margin is not worked out
FARTHEST_KM = 2000
_WEATHER_PERCENTS = np.geomspace(0.001, 50, 200)
_HEIGHTS_APART = 8  # more different heights than this are rounded up, to classes 25 % apart
_MASTS_ALIKE_KM = 150  # far beyond the horizon a mast's height matters little, so all take the greatest
_INTO_TRACKS_DEG = 2  # a dish spends most time this far above its lowest elevation

# Which ends of a path stand on the highest ground of their region, with the sea's level between.
Lift = Literal["neither", "both", "transmitters"]


def _in_classes(heights: Floats) -> Floats:
    """P.452 runs once for each height."""
    if np.unique(heights).size <= _HEIGHTS_APART:
        return heights
    return floats(np.where(heights > 0, 1.25 ** np.ceil(np.log(np.maximum(heights, 1e-9)) / math.log(1.25)), 0))


def ranges_km(station: EarthStation, sources: Sources) -> tuple[Floats, Floats]:
    """To each transmitter, with the azimuth from the station."""
    place = station.latitude_deg, station.longitude_deg
    return distance_and_azimuth(*place, sources.latitude_deg, sources.longitude_deg, RADIUS_KM)


def site_of(inputs: Any, station: EarthStation, lift: Lift = "neither") -> Site:
    delta_n, n0 = climate_at(inputs, station.latitude_deg, station.longitude_deg)
    height_m = station.height_m or inputs.station_height_m
    ground_m = float(ceiling_m(station.latitude_deg, station.longitude_deg)) if lift == "both" else 0
    return Site(station.latitude_deg, station.longitude_deg, height_m + ground_m, float(delta_n), float(n0))


def masts_m(inputs: Any, sources: Sources, distance_km: Floats, lift: Lift) -> Floats:
    """Lifted alone, a transmitter rises no higher than where the dish most often points."""
    if lift == "neither":
        return sources.height_m.copy()
    ground_m = ceiling_m(sources.latitude_deg, sources.longitude_deg)
    if lift == "transmitters":
        slope = math.tan(math.radians(inputs.min_elevation_deg + _INTO_TRACKS_DEG))
        ground_m = np.minimum(ground_m, 1e3 * distance_km * slope)
    return sources.height_m + ground_m


def lacks_ground(inputs: Any, station: EarthStation, sources: Sources, terrain: Terrain | None) -> bool:
    places = sources.latitude_deg, sources.longitude_deg
    return terrain is None or crosses_gaps(site_of(inputs, station), *places, terrain)


def cells_needed(inputs: Any, stations: Sequence[EarthStation], sources: Sources) -> set[Corner]:
    places = sources.latitude_deg, sources.longitude_deg
    return {cell for station in stations for cell in cells_crossed(site_of(inputs, station), *places)}


def weather_losses_db(paths: GroundPaths) -> Floats:
    """By [path, `_WEATHER_PERCENTS`]."""
    return paths.loss_db(np.arange(paths.distance_km.size)[:, None], _WEATHER_PERCENTS)


def within_reach(
    inputs: Any, stations: Sequence[EarthStation], emission: Emission, gains: Ratios
) -> list[EarthStation]:
    """The nearest first. A far one is left out if it is safe even with every beam facing, over a tropical sea."""
    sources, grid_km = emission.sources, np.geomspace(MAPPED_KM + 1, FARTHEST_KM, 40)
    highest_m = max(sources.height_m.max(), 1e3 * sources.flight_altitude_km.max())
    tallest_m = max((station.height_m or inputs.station_height_m for station in stations), default=1)
    sea = ground_paths(
        Site(0, 0, tallest_m, 80, 400), UPPER_BAND.low_mhz, 0, np.degrees(grid_km / RADIUS_KM), highest_m
    )
    loss_db = sea.loss_db(np.arange(grid_km.size), np.full(grid_km.size, TIME_PERCENT))
    dish_dbi = to_db(gains[table_place(np.cos(np.radians([inputs.min_elevation_deg])))[0] :].max())
    # An aircraft in sight may stand in the dish's main beam, which the bound leaves out.
    near_km = np.maximum(RADIUS_KM * np.radians(horizon_arc_deg(sources.flight_altitude_km)), MAPPED_KM)
    found = []
    for station in stations:
        distance_km = ranges_km(station, sources)[0]
        eirp_dbw_khz = sources.density_dbw_khz + sources.gain_dbi
        levels_dbw_khz = eirp_dbw_khz + dish_dbi - np.interp(distance_km, grid_km, loss_db)
        worst_dbw_khz = to_db((emission.channels.holds @ from_db(levels_dbw_khz)).max())
        may_hear = worst_dbw_khz + SAFE_BY_DB > EARTH_STATION.level_dbw_khz and distance_km.min() <= FARTHEST_KM
        found.append((float(distance_km.min()), may_hear or bool((distance_km <= near_km).any()), station))
    found.sort(key=lambda item: item[0])
    return [station for place, (_, may_hear, station) in enumerate(found) if may_hear or place == 0]


@dataclass(frozen=True, eq=False)
class Reception:
    """At one station: where each source's ray comes from, and its ratio at 0 dBi by [source, weather]."""

    station: EarthStation
    arrival: Ratios
    isotropic: Ratios

    @classmethod
    def over(cls, station: EarthStation, arrival: Floats, eirp_w_khz: Floats, losses_db: Floats) -> "Reception":
        isotropic = eirp_w_khz[:, None] * from_db(-losses_db - EARTH_STATION.level_dbw_khz)
        return cls(station, arrival.astype(np.float32), isotropic.astype(np.float32))


def reception(inputs: Any, station: EarthStation, emission: Emission, terrain: Terrain | None, lift: Lift) -> Reception:
    """The lift stands in for terrain that is lacking; whole terrain is left as it is."""
    sources = emission.sources
    if lift != "neither":
        terrain, lift = (None, lift) if lacks_ground(inputs, station, sources, terrain) else (terrain, "neither")
    distance_km = ranges_km(station, sources)[0]
    far, heights_m = distance_km > _MASTS_ALIKE_KM, masts_m(inputs, sources, distance_km, lift)
    heights_m[~far], heights_m[far] = _in_classes(heights_m[~far]), heights_m[far].max(initial=0)
    paths = ground_paths(
        site_of(inputs, station, lift),
        float(sources.frequency_mhz.min()),  # the lowest has the least loss, by 0.3 dB at most
        sources.latitude_deg,
        sources.longitude_deg,
        heights_m,
        _in_classes(sources.flight_altitude_km),
        terrain,
    )
    eirp_w_khz = emission.eirp_toward(np.arange(len(sources)), paths.departure.T)
    return Reception.over(station, paths.arrival.T, eirp_w_khz, weather_losses_db(paths))


@dataclass(frozen=True, eq=False)
class StationLink:
    """An earth station whose dish follows the spacecraft while it is high enough (Annex 2, case 4)."""

    emission: Emission
    gains: Ratios
    min_elevation_deg: float
    receptions: Sequence[Reception]

    @property
    def listeners(self) -> int:
        return len(self.receptions)

    def heard(self, cloud: Cloud, listeners: Sequence[int]) -> Iterator[Heard]:
        some = np.arange(len(self.emission.sources))
        for listener in listeners:
            at = self.receptions[listener]
            up = unit_vector(at.station.latitude_deg, at.station.longitude_deg)
            risen = np.flatnonzero(up @ cloud.position_km >= EARTH_RADIUS_KM)
            for points in in_pieces(risen, some.size):
                axis = unit_offsets(EARTH_RADIUS_KM * up[:, None], cloud.position_km[:, points])
                # √2 spreads the weather evenly over the samples, and keeps no step with the lattice's golden ratio.
                percent = 100 * (cloud.number[points] * math.sqrt(2) % 1)
                weather = np.maximum(np.searchsorted(_WEATHER_PERCENTS, percent) - 1, 0)
                ratios = self.gains.take(table_place(at.arrival @ axis.astype(np.float32)))
                ratios *= at.isotropic.take(weather, axis=1)
                ratios *= up @ axis >= math.sin(math.radians(self.min_elevation_deg))
                if (on_air := self.emission.on_air(some, cloud.number[points])) is not None:
                    ratios *= on_air
                yield Heard(listener, some, points, ratios)
