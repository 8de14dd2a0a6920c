"""The paths to the earth stations by P.452-18, a bound that settles the far ones, and the separation distance."""

import bisect
import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Literal

import numpy as np

from sharing.geo.plane import MOST_LATITUDE_DEG, Plane
from sharing.geo.surroundings import Inland
from sharing.geo.terrain import Terrain
from sharing.geo.terrain.ceilings import ceiling_m
from sharing.model.climate import climate_alternative, climate_at
from sharing.model.propagation import TALL_DISH_M, TALL_TOWER_M
from sharing.model.terrain import has_terrain, open_terrain
from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.sphere import destination_deg, distance_and_azimuth, pointing_vector, unit_vector
from sharing.radio.units import Floats, floats, free_space_loss_db, from_db, to_db
from sharing.sa1154.common.ground_path import MAPPED_KM, GroundPaths, Site, cells_crossed, crosses_gaps, ground_paths
from sharing.sa1154.common.protection import EARTH_STATION, UPPER_BAND
from sharing.sa1154.common.sky import EarthStation
from sharing.sa1154.system.emission import Emission
from sharing.sa1154.system.inputs import VictimInputs
from sharing.sa1154.system.links import BOUND_PERCENT, StationLink, highest_gain
from sharing.sa1154.system.transmitters import Mask, Ratios, Sources

FARTHEST_KM = 2000  # a station farther from every transmitter is not judged, unless it is the nearest of all

_PLACES_AT_ONCE = 2000  # whose paths are traced to find their terrain tiles
_BUSIEST_ABOVE_LOWEST_DEG = 2  # a tracking antenna spends most time this far above its lowest elevation
_TROPICAL_SEA = Site(0, 0, TALL_DISH_M, delta_n=80, n0=400)
_MOST_ENHANCEMENT_DB = 9  # over free space: P.452 eq. (10) gives 8.4 dB at `BOUND_PERCENT`
_BOUND_SAFETY_DB = 10

SEPARATIONS_KM = np.unique(np.ceil(10 * np.geomspace(0.1, FARTHEST_KM, 150)) / 10)  # about 7 % apart
_COARSE_STEPS = 3


@dataclass(frozen=True)
class Ground:
    """A choice among the alternatives that bear on the paths to a station. The default is the case as given.

    `raised` says which ends of a path that lacks terrain stand on the highest ground of their region, with the sea's
    level between them. `humid` takes the worst climate, and `tall` the greatest heights, for values not given.
    """

    raised: Literal["neither", "both", "transmitters"] = "neither"
    humid: bool = False
    tall: bool = False


AS_GIVEN = Ground()


@cache
def _sea_excess_db() -> tuple[Floats, Floats]:
    """Return distances in km, and the loss beyond free space over a tropical sea in rare weather."""
    distance_km = np.geomspace(10, 2 * FARTHEST_KM, 60)
    longitude_deg = -np.degrees(distance_km / RADIUS_KM)  # westward over the Atlantic
    paths = ground_paths(_TROPICAL_SEA, UPPER_BAND.low_mhz, 0, longitude_deg, TALL_TOWER_M)
    loss_db = paths.loss_db(np.arange(distance_km.size), np.full(distance_km.size, BOUND_PERCENT))
    return distance_km, loss_db - free_space_loss_db(distance_km, UPPER_BAND.low_mhz / 1e3)


def _horizon_km(height_m: Floats | float) -> Floats:
    """Return the distance to the radio horizon over the tropical sea, with P.452's effective Earth radius (eq. 5)."""
    effective_radius_km = RADIUS_KM * 157 / (157 - _TROPICAL_SEA.delta_n)
    return floats(np.sqrt(2 * effective_radius_km * floats(height_m) / 1e3))


def _elevation_deg(up: Floats, ray: Floats) -> Floats:
    """Return the elevation of rays, by [x y z, path], at zeniths that are given by [path, x y z] or once for all."""
    return floats(np.degrees(np.arcsin(np.clip(np.sum(up * ray.T, axis=1), -1, 1))))


class Landscape:
    """The terrain and the coasts between some places and the earth stations. The blocks of an area share one.

    The shapes of the coasts bear one thread at a time, so whoever predicts a path over them holds `lock`.
    """

    def __init__(
        self, inputs: VictimInputs, stations: Sequence[EarthStation], latitude_deg: Floats, longitude_deg: Floats
    ) -> None:
        self.inputs = inputs
        self.stations = stations
        self.latitude_deg = latitude_deg
        self.longitude_deg = longitude_deg
        self.lock = threading.Lock()
        self._inland: dict[EarthStation, Inland] = {}

    @cached_property
    def terrain(self) -> Terrain | None:
        """The ground under every path that is short enough to be mapped, or None for smooth Earth."""
        if not (self.stations and has_terrain(self.inputs)):
            return None
        tiles = set()
        for station in self.stations:
            place_deg = station.latitude_deg, station.longitude_deg
            distance_km, _ = distance_and_azimuth(*place_deg, self.latitude_deg, self.longitude_deg, RADIUS_KM)
            near = np.flatnonzero(distance_km <= MAPPED_KM)
            for start in range(0, near.size, _PLACES_AT_ONCE):
                some = near[start : start + _PLACES_AT_ONCE]
                tiles |= cells_crossed(Site(*place_deg), self.latitude_deg[some], self.longitude_deg[some])
        return open_terrain(self.inputs, tiles)

    def inland(self, station: EarthStation) -> Inland | None:
        """Return the inland zone round the station, which all its paths share. It is not mapped near a pole."""
        if abs(station.latitude_deg) > MOST_LATITUDE_DEG:
            return None
        if station not in self._inland:
            self._inland[station] = Inland(Plane(station.latitude_deg, station.longitude_deg), MAPPED_KM)
        return self._inland[station]


class StationPaths:
    """The paths from the upper band's sources to the earth stations. Each set is worked out once, when first needed."""

    def __init__(self, landscape: Landscape, sources: Sources) -> None:
        self.inputs = landscape.inputs
        self.landscape = landscape
        self.sources = sources
        self.distance_km = {station: float(self.ranges(station)[0].min()) for station in landscape.stations}

        nearest_first = sorted(self.distance_km, key=self.distance_km.__getitem__)
        in_reach = [station for station in nearest_first if self.distance_km[station] <= FARTHEST_KM]
        self.stations = in_reach or nearest_first[:1]

        self._paths: dict[tuple[EarthStation, Ground], GroundPaths] = {}
        self._gaps: dict[EarthStation, Mask] = {}

    def ranges(self, station: EarthStation) -> tuple[Floats, Floats]:
        """Return the distance in km and the azimuth in degrees from the station to each source."""
        place = station.latitude_deg, station.longitude_deg
        return distance_and_azimuth(*place, self.sources.latitude_deg, self.sources.longitude_deg, RADIUS_KM)

    @property
    def terrain(self) -> Terrain | None:
        """The ground under the paths, or None for smooth Earth."""
        return self.landscape.terrain

    def lacks_terrain(self, station: EarthStation) -> Mask:
        """Return whether terrain is missing on the path from each source to the station."""
        sources = self.sources
        if self.terrain is None:
            return np.ones(len(sources), dtype=bool)
        if station not in self._gaps:
            site = self.site(station)
            gaps = np.zeros(len(sources), dtype=bool)
            if crosses_gaps(site, sources.latitude_deg, sources.longitude_deg, self.terrain):
                places = zip(sources.latitude_deg, sources.longitude_deg, strict=True)
                gaps = np.array([crosses_gaps(site, *place, self.terrain) for place in places])
            self._gaps[station] = gaps
        return self._gaps[station]

    def height_is_assumed(self, station: EarthStation) -> bool:
        """Return whether the height of the station's antenna is a default value."""
        return station.height_m is None and "station_height_m" not in self.inputs.given()

    def site(self, station: EarthStation, ground: Ground = AS_GIVEN) -> Site:
        """Return the station's place, height and climate under a choice of alternatives."""
        place = station.latitude_deg, station.longitude_deg
        height_m = station.height_m or self.inputs.station_height_m
        if ground.tall and self.height_is_assumed(station):
            height_m = TALL_DISH_M
        if ground.raised == "both":
            height_m += float(ceiling_m(*place))

        delta_n, n0 = climate_at(self.inputs, *place)
        worst = climate_alternative(self.inputs) if ground.humid else {}
        return Site(*place, height_m, worst.get("delta_n", float(delta_n)), worst.get("n0", float(n0)))

    def masts_m(self, ground: Ground) -> Floats:
        """Return the height of each source's antenna above its own ground."""
        return np.where(self.sources.height_is_assumed & ground.tall, TALL_TOWER_M, self.sources.height_m)

    def raise_m(self, ground: Ground, latitude_deg: Floats, longitude_deg: Floats, distance_km: Floats) -> Floats:
        """Return how high the ground is put under transmitters at these places and distances from a station.

        Raised alone, a transmitter goes no higher than the elevation at which the station's antenna most often points.
        """
        if ground.raised == "neither":
            return np.zeros_like(distance_km)
        highest_m = ceiling_m(latitude_deg, longitude_deg)
        if ground.raised == "both":
            return highest_m
        slope = math.tan(math.radians(self.inputs.min_elevation_deg + _BUSIEST_ABOVE_LOWEST_DEG))
        return np.minimum(highest_m, 1e3 * distance_km * slope)

    def with_open_elevations(
        self,
        paths: GroundPaths,
        station: EarthStation,
        ground: Ground,
        places_deg: tuple[Floats, Floats],
        is_open: Mask,
    ) -> GroundPaths:
        """Return paths from the sources at these places, with the elevations that unknown ground leaves open.

        A transmitter may stand at any height up to its region's highest ground, and so may a station under an aircraft.
        Either can put the ray right on the axis of an antenna that stands still.
        """
        distance_m = 1e3 * paths.distance_km
        altitude_m = 1e3 * self.sources.flight_altitude_km
        station_deg = station.latitude_deg, station.longitude_deg
        arrival_deg = _elevation_deg(unit_vector(*station_deg), paths.arrival)

        # The Earth's curve lowers a ray by half the central angle; refraction can undo up to half of that.
        dip_deg = np.degrees(paths.distance_km / (2 * RADIUS_KM))
        summit_m = ceiling_m(*places_deg) + self.masts_m(ground)
        from_summit_deg = np.degrees(np.arctan2(summit_m, distance_m)) - dip_deg / 2
        at_summit_deg = np.degrees(np.arctan2(altitude_m - ceiling_m(*station_deg), distance_m)) - dip_deg

        flies = altitude_m > 0
        least_deg = np.minimum(np.where(flies, at_summit_deg, 0), arrival_deg)
        greatest_deg = np.where(flies, arrival_deg, np.maximum(from_summit_deg, arrival_deg))
        return replace(paths, arrival_range_deg=np.where(is_open, [least_deg, greatest_deg], arrival_deg))

    def _predict(self, station: EarthStation, ground: Ground) -> GroundPaths:
        """Run P.452 for every source. Raised ground takes the place of any terrain."""
        sources = self.sources
        places = sources.latitude_deg, sources.longitude_deg
        distance_km, _ = self.ranges(station)
        heights_m = self.masts_m(ground) + self.raise_m(ground, *places, distance_km)
        frequency_mhz = float(sources.frequency_mhz.min())  # the lowest has the least loss, by 0.3 dB at most
        terrain = self.terrain if ground.raised == "neither" else None
        site = self.site(station, ground)
        with self.landscape.lock:
            inland = self.landscape.inland(station) if distance_km.min() <= MAPPED_KM else None
            return ground_paths(site, frequency_mhz, *places, heights_m, sources.flight_altitude_km, terrain, inland)

    def to(self, station: EarthStation, ground: Ground = AS_GIVEN) -> GroundPaths:
        """Return the path from each source to the station. A path with its whole terrain is never raised."""
        if (station, ground) not in self._paths:
            paths = self._predict(station, ground)
            gaps = self.lacks_terrain(station)
            if ground.raised != "neither" and not gaps.all():
                real = self.to(station, replace(ground, raised="neither"))
                paths = GroundPaths(
                    paths.distance_km,
                    arrival=np.where(gaps, paths.arrival, real.arrival),
                    departure=np.where(gaps, paths.departure, real.departure),
                    losses_db=np.where(gaps[:, None], paths.losses_db, real.losses_db),
                )
            if ground.raised == "transmitters":
                places_deg = self.sources.latitude_deg, self.sources.longitude_deg
                paths = self.with_open_elevations(paths, station, ground, places_deg, gaps)
            self._paths[station, ground] = paths
        return self._paths[station, ground]

    def least_margins_db(self, station: EarthStation, ground: Ground, emission: Emission, gains: Ratios) -> Floats:
        """Return a margin for each channel that the station does not go below, without running P.452 for it.

        Every beam faces the station. The loss is that of free space in the rarest weather; beyond both horizons it
        grows as over a tropical sea, less 10 dB for safety. The system's share of the allowance is not included.
        """
        sources = self.sources
        distance_km = np.maximum(self.ranges(station)[0], 0.001)
        is_over_terrain = (distance_km <= MAPPED_KM) & (self.terrain is not None)

        # How high each end may be, and so how far they may see.
        ground_m = self.raise_m(ground, sources.latitude_deg, sources.longitude_deg, distance_km)
        altitude_m = np.maximum(self.masts_m(ground) + ground_m, 1e3 * sources.flight_altitude_km)
        in_sight_km = _horizon_km(altitude_m) + _horizon_km(self.site(station, ground).height_m)

        excess_db = np.interp(distance_km - in_sight_km, *_sea_excess_db()) - _BOUND_SAFETY_DB
        excess_db = np.where(is_over_terrain, -_MOST_ENHANCEMENT_DB, np.maximum(excess_db, -_MOST_ENHANCEMENT_DB))
        loss_db = free_space_loss_db(distance_km, UPPER_BAND.low_mhz / 1e3) + excess_db

        # A ray that comes over real terrain may arrive at any elevation.
        arrival_deg = np.where(is_over_terrain, 90, np.degrees(np.arctan2(altitude_m / 1e3, distance_km)))
        station_gain = highest_gain(gains, self.inputs.min_elevation_deg - arrival_deg)

        path_gain = (station_gain * from_db(sources.gain_dbi - loss_db))[emission.sources.index]
        received_w_khz = emission.channels.weights @ (emission.density_w_khz * emission.most_on_air * path_gain)
        return EARTH_STATION.level_dbw_khz - to_db(received_w_khz)


class MovedSystem:
    """The whole system moved along its bearings from one station, beams and all, over smooth Earth.

    Transmitters on the ground take the greatest of their heights, and so do aircraft. A `step` is a place in
    `SEPARATIONS_KM`, the distance of the nearest transmitter.
    """

    def __init__(self, paths: StationPaths, station: EarthStation, ground: Ground = AS_GIVEN) -> None:
        sources = paths.sources
        self.paths = paths
        self.station = station
        self.ground = ground
        self.sources = sources
        self.station_deg = station.latitude_deg, station.longitude_deg
        distance_km, self.azimuth_deg = paths.ranges(station)
        self.behind_nearest_km = distance_km - distance_km.min()

        # One line of places along the bearing of the nearest transmitter serves for all.
        places = destination_deg(*self.station_deg, self.azimuth_deg[distance_km.argmin()], SEPARATIONS_KM, RADIUS_KM)
        flies = sources.flight_altitude_km > 0
        mast_m = paths.masts_m(ground)[~flies].max(initial=1)
        heights_m = mast_m + paths.raise_m(ground, *places, SEPARATIONS_KM)
        altitudes_km, self.kind = np.unique(np.where(flies, sources.flight_altitude_km.max(), 0), return_inverse=True)
        site = paths.site(station, ground)
        frequency_mhz = float(sources.frequency_mhz.min())
        lines = [
            ground_paths(site, frequency_mhz, *places, heights_m, altitude_km, inland=paths.landscape.inland(station))
            for altitude_km in altitudes_km
        ]

        # By [kind of transmitter, step]. No place farther out may have less loss, as one beyond a coast can.
        self.losses_db = np.array([np.minimum.accumulate(line.losses_db[::-1])[::-1] for line in lines])
        self.arrival_deg = np.array([_elevation_deg(unit_vector(*self.station_deg), line.arrival) for line in lines])
        self.departure_deg = np.array([_elevation_deg(unit_vector(*places), line.departure) for line in lines])

    def paths_at(self, step: int) -> GroundPaths:
        """Return the paths with the nearest transmitter at this step, and each of the others as far behind as now."""
        distance_km = SEPARATIONS_KM[step] + self.behind_nearest_km
        own_step = np.searchsorted(SEPARATIONS_KM, distance_km + 1e-9) - 1
        places = self.sources.latitude_deg, self.sources.longitude_deg
        _, azimuth_back_deg = distance_and_azimuth(*places, *self.station_deg)
        moved = GroundPaths(
            distance_km,
            arrival=pointing_vector(*self.station_deg, self.azimuth_deg, self.arrival_deg[self.kind, own_step]).T,
            departure=pointing_vector(*places, azimuth_back_deg, self.departure_deg[self.kind, own_step]).T,
            losses_db=self.losses_db[self.kind, own_step],
        )
        if self.ground.raised != "transmitters":
            return moved
        moved_deg = destination_deg(*self.station_deg, self.azimuth_deg, distance_km, RADIUS_KM)
        is_open = np.full(distance_km.size, True)
        return self.paths.with_open_elevations(moved, self.station, self.ground, moved_deg, is_open)

    def separation_km(self, link: StationLink, complies: Callable[[StationLink], bool], least_km: float = 0) -> float:
        """Return the distance, not under `least_km`, beyond which the link complies. It is infinite if none does."""

        def is_safe(step: int) -> bool:
            return complies(replace(link, paths=self.paths_at(step)))

        steps = range(SEPARATIONS_KM.size)
        first = int(np.searchsorted(SEPARATIONS_KM, least_km))

        # Under an aircraft's beam the station may be safe close by and not farther out, so the far end goes first.
        if ((self.sources.flight_altitude_km > 0) & self.sources.is_directional).any():
            first = next((step for step in steps[first:][::-_COARSE_STEPS] if not is_safe(step)), first)
        if first > 0 and first in steps and is_safe(first):
            return float(SEPARATIONS_KM[first])
        step = bisect.bisect_left(steps, True, lo=first, key=is_safe)
        return float(SEPARATIONS_KM[step]) if step in steps else math.inf
