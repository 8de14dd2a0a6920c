"""What a flight's pass rests on: the ground's height, level flight, the parked antenna, and changes of carrier."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from sharing.geo.land import near_land
from sharing.geo.terrain import Terrain
from sharing.geo.terrain.ceilings import ceiling_m
from sharing.geo.terrain.surface import SMALL_VOIDS_PERCENT
from sharing.m1828.common.attitude import level_flight
from sharing.m1828.common.wording import ROUNDING_DB
from sharing.m1828.flight import ground, route
from sharing.m1828.flight.assessment import Assessment, assess
from sharing.m1828.flight.inputs import CARRIER, LOWEST_PARKED_M, FlightInputs
from sharing.m1828.flight.margins import MARGINS, ground_margin_db, with_margins
from sharing.m1828.flight.track import continues, legs
from sharing.model.assumptions import Alternative, Assumption
from sharing.model.result import figure_text
from sharing.model.terrain import TERRAIN_KEYS
from sharing.radio.units import Floats, floats

_GROUND_KEYS = ("ground_height_m", *TERRAIN_KEYS)
_VOID_HEADROOM_M = 150  # a void may hide the summit itself
_MOST_PLACES = 5000  # at which land and sea are told apart


def _ceiling_m(latitude: Floats, longitude: Floats, terrain: Terrain | None) -> Floats:
    """A tile with only small voids bounds them more closely than its region does."""
    highest_m = ceiling_m(latitude, longitude)
    for south, west in terrain.tiles.keys() & terrain.area if terrain else ():
        here = (np.floor(latitude) == south) & (np.floor(longitude) == west)
        if terrain and here.any() and terrain.void_percent((south, west)) < SMALL_VOIDS_PERCENT:
            highest_m[here] = terrain.highest_m((south, west)) + _VOID_HEADROOM_M
    return highest_m


def _ceilings_m(points: pd.DataFrame, step_km: Floats, terrain: Terrain | None) -> Floats:
    """For each of closely spaced points, the highest that land within its reach can be; 0 over the open sea."""
    kept = np.flatnonzero(route.thinned(points, step_km))
    reach_km = np.maximum.reduceat(np.maximum(floats(points["reach_km"]), step_km), kept)
    latitude, longitude = route.probes_deg(points.iloc[kept].assign(reach_km=reach_km))
    by_land = near_land(latitude[:, 0], longitude[:, 0], reach_km)
    highest_m = np.where(by_land, _ceiling_m(latitude, longitude, terrain).max(axis=1), 0)
    number = np.arange(len(points))
    before, after = np.searchsorted(kept, number, "right") - 1, np.searchsorted(kept, number)
    return floats(np.maximum(highest_m[before], highest_m[after]))


def _under_ceiling(flight: Assessment, least_m: float) -> pd.DataFrame:
    """The points whose ground is unknown, between the rows too, judged over the highest that it can be."""
    points, shortest_km = flight.points, max(legs(flight.points)[0].sum() / _MOST_PLACES, 0.01)
    if not flight.terrain:
        points = points.assign(reach_km=route.over_legs(points, floats(points["reach_km"])))
        points = route.at(points, route.at_most_apart(points, np.maximum(points["reach_km"] / 2, shortest_km)))
    doubtful = floats(points["reach_km"]) > 0
    if flight.terrain:
        doubtful &= ground.unknown(points, flight.terrain)
    if not doubtful.any():
        return points[:0]
    highest_m = _ceilings_m(points, floats(np.maximum(points["reach_km"] / 2, shortest_km)), flight.terrain)
    doubtful &= highest_m > floats(points["ground_m"])
    return with_margins(ground.above(points[doubtful], highest_m[doubtful], least_m), flight.masks[1:], flight.antenna)


def _ground(inputs: FlightInputs, flight: Assessment, passes: bool) -> Iterable[Assumption]:
    if not passes:
        yield from [Assumption("ground", "the ground is at sea level", keys=_GROUND_KEYS)] * (not flight.terrain)
        return
    points = _under_ceiling(flight, inputs.least_height_m)
    if points.empty:
        return

    def margin_db(other: FlightInputs) -> float:
        its_flight = flight if other is inputs else assess(other)
        its_points = points if other is inputs else _under_ceiling(its_flight, other.least_height_m)
        return float(np.fmin.reduce(ground_margin_db(its_points), initial=its_flight.margin_db))

    margins_db = ground_margin_db(points)
    top = figure_text(points["ground_m"].iloc[int(margins_db.argmin())], 0)
    bound = Alternative(f"ground as high as any in the region ({top} m)", margin_db=margin_db, bound=True)
    failing = points[margins_db < -ROUNDING_DB]
    allowed_m = flight.highest_ground_m(failing if len(failing) else points)
    height = f"no higher than {figure_text(allowed_m, 0)} m" if allowed_m >= 0 else "at sea level"
    keys: tuple[str, ...]
    if flight.terrain:
        ours, keys = f"the ground that the terrain lacks is {height}", TERRAIN_KEYS
        advice = "Give terrain without gaps, such as Copernicus."
    else:
        ours, keys = f"the ground is {height}", _GROUND_KEYS
        advice = "Give the height of the highest ground under the flight, or choose a terrain source."
    yield Assumption("ground", ours, [bound].copy, keys, advice)


def _before_switches(flight: Assessment) -> pd.DataFrame:
    """Each row at which the carrier or its power changes, still with those of the row before."""
    points, carrier = flight.points, [*CARRIER, "input_dbw"]
    before = points[carrier].shift()
    switches = np.roll(continues(points), 1) & (before != points[carrier]).any(axis=1)
    return points.drop(columns=MARGINS).assign(**{name: before[name] for name in carrier})[switches]


def _switching(inputs: FlightInputs, flight: Assessment) -> Iterable[Assumption]:
    """Without terrain only the rows are judged, yet a strong carrier may hold all the way down to the next one."""
    if flight.terrain or _before_switches(flight).empty:
        return

    def margin_db(other: FlightInputs) -> float:
        its_flight = flight if other is inputs else assess(other)
        held = with_margins(_before_switches(its_flight), its_flight.masks, its_flight.antenna)
        return float(np.fmin(held["margin_db"].min(), its_flight.margin_db))

    late = Alternative("each row's power and carrier held until the next row", margin_db=margin_db)
    ours = "the power and carrier change before the height does"
    yield Assumption("switching", ours, [late].copy, ("track",), "Add a row just before each change.")


def assumed(inputs: FlightInputs, flight: Assessment, passes: bool) -> Iterable[Assumption]:
    if flight.terrain or inputs.ground_height_m == 0:
        yield from _ground(inputs, flight, passes)
    yield from _switching(inputs, flight)
    yield from level_flight(inputs, " wherever the track does not say")
    if "least_height_m" not in inputs.changed() and (flight.points["raised"] | flight.points["on_ground"]).any():
        lower = Alternative(f"the antenna {LOWEST_PARKED_M} m up", {"least_height_m": LOWEST_PARKED_M})
        ours = f"the parked antenna is {inputs.least_height_m:g} m above the ground"
        yield Assumption("parked", ours, [lower].copy, ("least_height_m",), "Give the antenna's height on the ground.")
