"""A flight over terrain: the positions at which it is judged, and the worst place on the ground round each."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.geo.land import near_land, on_land
from sharing.geo.plane import cartesian_km, polar
from sharing.geo.terrain import Corner, Terrain, bridged, cells_around
from sharing.m1828.common.antennas import Antenna, tilt_deg, worst_gain_dbi
from sharing.m1828.common.eirp_masks import Mask
from sharing.m1828.common.emitters import Emission
from sharing.m1828.flight import margins, track
from sharing.model.errors import InputError
from sharing.model.study import Progress, part_of
from sharing.radio.sphere import destination_deg, distance_and_azimuth
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, spreading_db_m2

MOST_FLOWN_KM = 500_000
MOST_POSITIONS = 200_000
_MOST_PROFILE_POINTS = 1_000_000

# Along the track.
_FINEST_STEP_KM = 0.03  # about the finest terrain's
_STEPS_PER_HEIGHT = 8  # so that a hill passed between two positions is hardly nearer than at either
_MOST_SEARCHED_AGAIN = 60
_SEARCHED_AGAIN_WITHIN_DB = 0.6
_REFINED_DIPS = 4
_REFINED_SHARES = np.arange(1, 6) / 6
_UNKNOWN_PROBES = 3  # of 17; fewer are the small voids that most SRTM tiles have

# Round each position.
_POSITIONS_AT_ONCE = 64
_RINGS = 16
_AZIMUTHS = 32
_SECTORS = 4  # the worst place of each is refined, and so is the worst summit
_ZOOM_EAST, _ZOOM_NORTH = np.array(np.meshgrid(np.arange(-2, 3), np.arange(-2, 3))).reshape(2, -1)
_ZOOM_STEPS = (0.06, 0.02, 0.006, 0.002)  # as shares of the distance to the aircraft
_RAMP_DB_PER_DEG = 0.6
_EITHER_SIDE = np.array([1 - 1e-7, 1 + 1e-7])  # of a step in the receiver's pattern


def _columns(points: pd.DataFrame, *names: str) -> list[Floats]:
    """Return these columns, each with the shape [point, 1]."""
    return [floats(points[name])[:, None] for name in names]


@dataclass(frozen=True)
class GroundRays:
    """Rays to places on the ground, so far east and north of each aircraft. Every array is by [aircraft, place].

    `allowed_dbw` is the power into the antenna that just meets the limit there. `ramped_dbw` is the same with a ramp
    leading to each step of the receiver's pattern, which a search can follow where it would miss the bare step.
    """

    allowed_dbw: Floats
    ramped_dbw: Floats
    elevation_deg: Floats
    arrival_deg: Floats
    range_km: Floats
    east_km: Floats
    north_km: Floats

    def worst(self, groups: int, ramped: bool = False) -> "GroundRays":
        """Split the places into equal runs, and return the ray of each run that allows the least power."""
        shape = (len(self.allowed_dbw), groups, -1)
        ranked_dbw = self.ramped_dbw if ramped else self.allowed_dbw
        place = ranked_dbw.reshape(shape).argmin(axis=2)[..., None]
        picked = [np.take_along_axis(values.reshape(shape), place, axis=2)[..., 0] for values in vars(self).values()]
        return GroundRays(*picked)


def _side_by_side(parts: list[GroundRays]) -> GroundRays:
    return GroundRays(**{name: np.hstack([getattr(part, name) for part in parts]) for name in vars(parts[0])})


@dataclass(frozen=True)
class TerrainSearch:
    """The search for the place round an aircraft at which the margin against a limit on the ground is least.

    Hills bring a receiver nearer, and shield none. No ray is shorter than `least_km`, and `fineness` multiplies the
    rings, azimuths and sectors. The points searched have `ground_m`, `altitude_km` above it and `reach_km`.
    """

    terrain: Terrain
    least_km: float
    fineness: int = 1
    _summits: dict[Corner, Floats] = field(default_factory=dict)

    def _rays(
        self, mask: Mask, antenna: Antenna, points: pd.DataFrame, east_km: Floats, north_km: Floats
    ) -> GroundRays:
        """Return the rays from each point to places so far east and north of it, by [point, place]."""
        latitude, longitude = _columns(points, "latitude_deg", "longitude_deg")
        under_m, altitude_km = _columns(points, "ground_m", "altitude_km")
        azimuth_deg, distance_km = polar(east_km, north_km)

        # Unknown ground is level with that under the aircraft, and a sea bed is no place for a receiver.
        ground_m = self.terrain.height_m(*destination_deg(latitude, longitude, azimuth_deg, distance_km))
        ground_m = np.where(np.isnan(ground_m), under_m, np.maximum(ground_m, np.minimum(under_m, 0)))

        # The place lies so far out along the aircraft's horizontal, and so far below it.
        arc = distance_km / EARTH_RADIUS_KM
        radius_km = EARTH_RADIUS_KM + ground_m / 1e3
        out_km = radius_km * np.sin(arc)
        down_km = altitude_km + (under_m - ground_m) / 1e3 + 2 * radius_km * np.sin(arc / 2) ** 2
        range_km = np.maximum(np.hypot(out_km, down_km), self.least_km)
        elevation_deg = -np.degrees(np.arctan2(down_km, out_km))
        arrival_deg = np.clip(-elevation_deg - np.degrees(arc), -90, 90)

        limit_dbw_m2 = mask.pfd_dbw_m2(arrival_deg)
        ramped_dbw_m2 = limit_dbw_m2
        for corner_deg in mask.limit.corners_deg:
            ramp_dbw_m2 = mask.pfd_dbw_m2(corner_deg) + _RAMP_DB_PER_DEG * np.abs(arrival_deg - corner_deg)
            ramped_dbw_m2 = np.minimum(ramped_dbw_m2, ramp_dbw_m2)
        gain_dbi = worst_gain_dbi(antenna, elevation_deg, tilt_deg(*_columns(points, "bank_deg", "pitch_deg")))
        path_db = spreading_db_m2(range_km) - gain_dbi
        geometry = (elevation_deg, arrival_deg, range_km, east_km, north_km)
        return GroundRays(limit_dbw_m2 + path_db, ramped_dbw_m2 + path_db, *geometry)

    def _ring_radii_km(self, points: pd.DataFrame, level_theta_deg: Floats) -> Floats:
        """Return radii by [point, ring]: closer together near the aircraft, and where level ground would be worst."""
        under_m, altitude_km, reach_km = _columns(points, "ground_m", "altitude_km", "reach_km")
        outward = np.linspace(0, 1, self.fineness * _RINGS + 1)
        graded_km = altitude_km * np.sinh(outward * np.arcsinh(reach_km / altitude_km))

        theta = np.radians(level_theta_deg[:, None] * _EITHER_SIDE)
        radius_km = EARTH_RADIUS_KM + under_m / 1e3
        gamma = np.arccos(radius_km * np.cos(theta) / (radius_km + altitude_km))  # Annex 2 Part B
        return np.hstack([graded_km, EARTH_RADIUS_KM * np.abs(gamma - theta)])

    def _summits_km(self, points: pd.DataFrame) -> tuple[Floats, Floats]:
        """Return how far east and north the hilltops within reach lie, by [point, hilltop], padded with the nadir."""
        latitude, longitude, reach_km = _columns(points, "latitude_deg", "longitude_deg", "reach_km")

        # Keep the hilltops of only those tiles that these points reach.
        cells = cells_around(latitude, longitude, reach_km)
        for corner in self._summits.keys() - cells:
            del self._summits[corner]
        for corner in cells - self._summits.keys():
            self._summits[corner] = np.array(self.terrain.summits(corner)[:2])
        summits_deg = np.hstack([self._summits[corner] for corner in sorted(cells)])

        # One circle round the first point holds every point's reach, and rules most hilltops out cheaply.
        summit_km, _ = distance_and_azimuth(latitude[0], longitude[0], *summits_deg)
        point_km, _ = distance_and_azimuth(latitude[0], longitude[0], latitude, longitude)
        summits_deg = summits_deg[:, summit_km <= (point_km + reach_km).max()]

        distance_km, azimuth_deg = distance_and_azimuth(latitude, longitude, *summits_deg)
        most_within_reach = (distance_km <= reach_km).sum(axis=1).max()
        nearest = np.argsort(distance_km, axis=1)[:, :most_within_reach]
        distance_km = np.take_along_axis(np.where(distance_km <= reach_km, distance_km, 0), nearest, axis=1)
        azimuth_deg = np.take_along_axis(azimuth_deg, nearest, axis=1)
        one_more = [(0, 0), (0, 1)]  # so that a point with no hilltop in reach still has a place
        return cartesian_km(np.pad(azimuth_deg, one_more), np.pad(distance_km, one_more))

    def worst(self, mask: Mask, antenna: Antenna, points: pd.DataFrame, level_theta_deg: Floats) -> GroundRays:
        """Return each point's worst ray, by [point, 1]. `level_theta_deg` is its worst angle over level ground."""
        count = len(points)
        sectors = self.fineness * _SECTORS
        azimuths_deg = np.linspace(0, 360, self.fineness * _AZIMUTHS, endpoint=False)
        east_km, north_km = cartesian_km(azimuths_deg[:, None], self._ring_radii_km(points, level_theta_deg)[:, None])
        on_rings = self._rays(mask, antenna, points, east_km.reshape(count, -1), north_km.reshape(count, -1))
        on_summits = self._rays(mask, antenna, points, *self._summits_km(points))

        # Zoom in on the worst place of each sector and on the worst hilltop: by the true limit, then by the ramped.
        seen = []
        for ramped in (False, True):
            found = _side_by_side([on_rings.worst(sectors, ramped), on_summits.worst(1, ramped)])
            for share in _ZOOM_STEPS:
                step_km = share * found.range_km[..., None]
                east_km = (found.east_km[..., None] + step_km * _ZOOM_EAST).reshape(count, -1)
                north_km = (found.north_km[..., None] + step_km * _ZOOM_NORTH).reshape(count, -1)
                nearby = self._rays(mask, antenna, points, east_km, north_km)
                found = nearby.worst(sectors + 1, ramped)
                seen.append(nearby.worst(1))
        return _side_by_side(seen).worst(1)

    def with_margins(
        self, points: pd.DataFrame, masks: Sequence[Mask], emissions: Sequence[Emission], progress: Progress
    ) -> pd.DataFrame:
        """Return the points with each Part's margin and worst ray over the terrain."""
        upper, *lower = masks

        # Part A takes the Earth's limb at sea level, which hides least.
        over_sea = points.assign(altitude_km=np.maximum(points["height_m"] / 1e3, self.least_km))
        judged = margins.with_margins(over_sea, [upper], emissions, part_of(progress, 0, 0.1))

        # The margins over level ground say how far to search, and where to begin.
        judged["altitude_km"] = points["altitude_km"]
        judged = margins.with_margins(judged, lower, emissions, part_of(progress, 0.1, 0.2))
        judged["reach_km"] = margins.reach_km(judged, lower, emissions)
        for done, mask in enumerate(lower):
            columns = margins.ray_columns(mask.limit)
            level_theta_deg = floats(judged[columns[1]])
            found = np.full((len(judged), 4), np.nan)
            for antenna, rows in margins.by_antenna(judged, emissions, mask.limit):
                for start in range(0, len(rows), _POSITIONS_AT_ONCE):
                    progress(0.2 + 0.8 * (done + rows[start] / len(judged)) / len(lower))
                    block = rows[start : start + _POSITIONS_AT_ONCE]
                    ray = self.worst(mask, antenna, judged.iloc[block], level_theta_deg[block])
                    found[block] = np.hstack([ray.allowed_dbw, ray.elevation_deg, ray.arrival_deg, ray.range_km])
            judged[mask.limit.margin_column] = found[:, 0] - margins.counted_dbw(judged, emissions, mask.limit)
            judged[columns] = found[:, 1:]
        return margins.with_least_margin(judged)


def cells_reached(rows: pd.DataFrame) -> frozenset[Corner]:
    """Return the one-degree cells that lie within `reach_km` of the track."""
    flown_km = track.legs(rows)[0].sum()
    if flown_km > MOST_FLOWN_KM:
        raise InputError("track", f"it is {flown_km:.0f} km long; with terrain give at most {MOST_FLOWN_KM} km")
    step_km = 1
    rows = rows.assign(reach_km=track.greater_over_leg(rows, rows["reach_km"]))
    points = track.points_at(rows, track.positions_at_most_apart(rows, step_km))
    return cells_around(points["latitude_deg"], points["longitude_deg"], points["reach_km"] + step_km / 2)


def _ground_m(points: pd.DataFrame, terrain: Terrain) -> Floats:
    """Return the ground's height under each point. The sea is at sea level, and a gap is crossed in a straight line."""
    latitude = floats(points["latitude_deg"])
    longitude = floats(points["longitude_deg"])
    ground_m = terrain.height_m(latitude, longitude)
    at_sea = ~(ground_m >= 0)
    at_sea[at_sea] = ~on_land(latitude[at_sea], longitude[at_sea])
    ground_m[at_sea] = 0
    stretch_starts = np.flatnonzero(~track.continues(points))[:-1] + 1
    return np.concatenate([bridged(stretch) for stretch in np.split(ground_m, stretch_starts)])


def _positions_round_dips(points: pd.DataFrame) -> Floats:
    """Return more positions on both sides of the deepest dips in the margin."""
    margin_db = np.nan_to_num(margins.ground_margin_db(points), nan=np.inf)
    goes_on = track.continues(points)
    before_db = np.where(np.roll(goes_on, 1), np.roll(margin_db, 1), np.inf)
    after_db = np.where(goes_on, np.roll(margin_db, -1), np.inf)
    dips = np.flatnonzero((margin_db <= before_db) & (margin_db < after_db))
    dips = dips[np.argsort(margin_db[dips])[:_REFINED_DIPS]]

    # Divide the step before each dip and the step after it.
    starts = np.unique(np.concatenate([dips - 1, dips]))
    starts = starts[goes_on[starts]]
    position = floats(points["position"])
    step = position[starts + 1] - position[starts]
    return floats(position[starts, None] + step[:, None] * _REFINED_SHARES).ravel()


def _step_km(clearance_km: Floats) -> Floats:
    return np.maximum(clearance_km / _STEPS_PER_HEIGHT, _FINEST_STEP_KM)


def _require_at_most(count: int, most: int) -> None:
    if count > most:
        raise InputError("track", f"so near the terrain it needs {count} points, over the limit of {most}; split it")


def judged_over_terrain(
    rows: pd.DataFrame, masks: Sequence[Mask], emissions: Sequence[Emission], search: TerrainSearch, progress: Progress
) -> pd.DataFrame:
    """Return the margins at every row, and at positions between that are closer together the nearer the ground is."""
    terrain = search.terrain
    least_m = 1e3 * search.least_km

    # A log's height on the ground may be 0, so the climb from there starts at the terrain's.
    rows = rows.assign(height_m=np.where(rows["on_ground"], _ground_m(rows, terrain) + least_m, rows["height_m"]))

    # Take the ground's profile in steps that would do even over the area's highest summit.
    summit_m = np.fmax.reduce([terrain.highest_m(corner) for corner in terrain.area], initial=0)
    lowest_on_leg_m = -track.greater_over_leg(rows, -rows["height_m"])
    position = track.positions_at_most_apart(rows, _step_km((lowest_on_leg_m - summit_m) / 1e3))
    _require_at_most(len(position), _MOST_PROFILE_POINTS)
    profile = track.points_at(rows, position)
    profile = margins.above(profile, _ground_m(profile, terrain), least_m)

    # Judge the rows, and as many of those positions as the true height above the ground calls for.
    kept = track.kept_for_step(profile, _step_km(floats(profile["altitude_km"]))) | (position % 1 == 0)
    _require_at_most(int(kept.sum()), MOST_POSITIONS)
    points = search.with_margins(profile[kept].reset_index(drop=True), masks, emissions, part_of(progress, 0, 0.8))

    # Part B's steps can hide a few tenths of a decibel from that search, so what may be worst is searched more finely.
    margin_db = margins.ground_margin_db(points)
    again = np.argsort(margin_db)[:_MOST_SEARCHED_AGAIN]
    again = again[margin_db[again] < margin_db[again[0]] + _SEARCHED_AGAIN_WITHIN_DB]
    if not len(again):
        return points
    position = np.union1d(_positions_round_dips(points), points["position"].iloc[again])
    ground_m = np.interp(position, profile["position"], profile["ground_m"])
    finer = margins.above(track.points_at(rows, position), ground_m, least_m)
    finer = replace(search, fineness=3).with_margins(finer, masks, emissions, part_of(progress, 0.8, 1))

    # Of two searches at one position, the one with less margin stands.
    both = pd.concat([points, finer], ignore_index=True)
    both = both.iloc[np.lexsort((margins.ground_margin_db(both), both["position"]))]
    return both.drop_duplicates("position", ignore_index=True)


def lacks_ground(points: pd.DataFrame, terrain: Terrain) -> NDArray[np.bool_]:
    """Return, for each point, whether the terrain has no height for some land within its reach."""
    reach_km = floats(points["reach_km"])
    latitude, longitude = track.probes_deg(points, reach_km)
    blank = np.isnan(terrain.height_m(latitude, longitude))
    blank[blank] = on_land(latitude[blank], longitude[blank])
    lacking = np.asarray(blank.sum(axis=1) >= _UNKNOWN_PROBES)

    # An island whose tile is missing may lie between the probes.
    unsure = np.zeros(len(points), bool)
    for south, west in terrain.missing():
        unsure |= ((np.floor(latitude) == south) & (np.floor(longitude) == west)).any(axis=1) & ~lacking
    lacking[unsure] = near_land(latitude[unsure, 0], longitude[unsure, 0], reach_km[unsure])
    return lacking
