"""A flight over terrain: the tiles that it needs, and its margins at its rows and between them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.geo.land import near_land, on_land
from sharing.geo.terrain import Corner, Terrain, bridged, cells_around
from sharing.m1828.common.eirp_masks import Mask
from sharing.m1828.flight import route
from sharing.m1828.flight.margins import ground_margin_db, over_terrain
from sharing.m1828.flight.relief import Search
from sharing.m1828.flight.track import continues, legs
from sharing.model.errors import InputError
from sharing.model.study import Progress, part_of
from sharing.radio.units import Floats, floats

MOST_FLOWN_KM = 500_000
MOST_POSITIONS = 200_000

_PROFILE_STEP_KM = 0.03  # about the finest terrain's
_MOST_PROFILE_POINTS = 1_000_000
_STEPS_PER_HEIGHT = 8  # so that a hill passed between two positions is hardly nearer than at either
_MOST_AGAIN, _AGAIN_WITHIN_DB = 60, 0.6
_REFINED_DIPS = 4
_REFINED_STEPS = np.arange(1, 6) / 6
_UNKNOWN_PROBES = 3  # of 17; fewer are the small voids that most SRTM tiles have


def cells_reached(points: pd.DataFrame) -> frozenset[Corner]:
    """`points` have `reach_km`."""
    if (flown_km := legs(points)[0].sum()) > MOST_FLOWN_KM:
        raise InputError("track", f"it is {flown_km:.0f} km long; with terrain give at most {MOST_FLOWN_KM} km")
    step_km = 1
    places = route.at(
        points.assign(reach_km=route.over_legs(points, floats(points["reach_km"]))),
        route.at_most_apart(points, step_km),
    )
    return cells_around(places["latitude_deg"], places["longitude_deg"], places["reach_km"] + step_km / 2)


def _ground_m(points: pd.DataFrame, terrain: Terrain) -> Floats:
    """Under each point. The sea is at sea level, and a gap is crossed in a straight line."""
    latitude, longitude = floats(points["latitude_deg"]), floats(points["longitude_deg"])
    ground_m = terrain.height_m(latitude, longitude)
    at_sea = ~(ground_m >= 0)
    at_sea[at_sea] = ~on_land(latitude[at_sea], longitude[at_sea])
    ground_m[at_sea] = 0
    ends = np.flatnonzero(~continues(points))[:-1] + 1
    return np.concatenate([bridged(stretch) for stretch in np.split(ground_m, ends)])


def above(points: pd.DataFrame, ground_m: Floats | float, least_m: float) -> pd.DataFrame:
    """With `altitude_km` above this ground. A point that is too low for it is `raised`."""
    clear_m = np.where(points["on_ground"], least_m, points["height_m"] - ground_m)
    return points.assign(ground_m=ground_m, altitude_km=np.maximum(clear_m, least_m) / 1e3, raised=clear_m < least_m)


def _round_dips(points: pd.DataFrame) -> Floats:
    """More positions on both sides of the deepest dips in the margin."""
    margin_db, position, goes_on = (
        np.nan_to_num(ground_margin_db(points), nan=np.inf),
        floats(points["position"]),
        continues(points),
    )
    before = np.where(np.roll(goes_on, 1), np.roll(margin_db, 1), np.inf)
    after = np.where(goes_on, np.roll(margin_db, -1), np.inf)
    dips = np.flatnonzero((margin_db <= before) & (margin_db < after))
    dips = dips[np.argsort(margin_db[dips])[:_REFINED_DIPS]]
    starts = np.unique(np.concatenate([dips - 1, dips]))
    starts = starts[goes_on[starts]]
    return floats(position[starts, None] + (position[starts + 1] - position[starts])[:, None] * _REFINED_STEPS).ravel()


def _step_km(clear_km: Floats) -> Floats:
    return np.maximum(clear_km / _STEPS_PER_HEIGHT, _PROFILE_STEP_KM)


def _require_at_most(count: int, most: int) -> None:
    if count > most:
        raise InputError("track", f"so near the terrain it needs {count} points, over the limit of {most}; split it")


def judged_over(rows: pd.DataFrame, masks: Sequence[Mask], search: Search, progress: Progress) -> pd.DataFrame:
    """Every row, and positions between them that are the closer together the nearer the ground is."""
    terrain, least_m = search.terrain, 1e3 * search.least_km
    # A log's height on the ground may be 0, so the climb from there starts at the terrain's.
    rows = rows.assign(height_m=np.where(rows["on_ground"], _ground_m(rows, terrain) + least_m, rows["height_m"]))
    top_m = np.fmax.reduce([terrain.highest_m(corner) for corner in terrain.area], initial=0)
    lowest_m = -route.over_legs(rows, -floats(rows["height_m"]))
    position = route.at_most_apart(rows, _step_km((lowest_m - top_m) / 1e3))
    _require_at_most(len(position), _MOST_PROFILE_POINTS)
    profile = route.at(rows, position)
    profile = above(profile, _ground_m(profile, terrain), least_m)
    kept = route.thinned(profile, _step_km(floats(profile["altitude_km"]))) | (position % 1 == 0)
    points = profile[kept].reset_index(drop=True)
    _require_at_most(len(points), MOST_POSITIONS)
    points = over_terrain(points, masks, search, part_of(progress, 0, 0.8))
    # Part B's steps can hide a few tenths of a decibel from the quick search, so what may be worst is searched again.
    margin_db = ground_margin_db(points)
    again = np.argsort(margin_db)[:_MOST_AGAIN]
    again = again[margin_db[again] < margin_db[again[0]] + _AGAIN_WITHIN_DB]
    if not len(again):
        return points
    position = np.union1d(_round_dips(points), points["position"].iloc[again])
    closer = above(route.at(rows, position), np.interp(position, profile["position"], profile["ground_m"]), least_m)
    closer = over_terrain(closer, masks, replace(search, fineness=3), part_of(progress, 0.8, 1))
    both = pd.concat([points, closer], ignore_index=True)
    both = both.iloc[np.lexsort((ground_margin_db(both), both["position"]))]
    return both.drop_duplicates("position", ignore_index=True)


def unknown(points: pd.DataFrame, terrain: Terrain) -> NDArray[np.bool_]:
    """Whether land within a point's reach has no height."""
    latitude, longitude = route.probes_deg(points)
    blank = np.isnan(terrain.height_m(latitude, longitude))
    blank[blank] = on_land(latitude[blank], longitude[blank])
    lacking = np.asarray(blank.sum(axis=1) >= _UNKNOWN_PROBES)
    # An island whose tile is missing may lie between the probes.
    unsure = np.zeros(len(points), bool)
    for south, west in terrain.missing():
        unsure |= ((np.floor(latitude) == south) & (np.floor(longitude) == west)).any(axis=1) & ~lacking
    lacking[unsure] = near_land(latitude[unsure, 0], longitude[unsure, 0], floats(points["reach_km"])[unsure])
    return lacking
