"""Random routes (Appendix 1 §3), grown a hop at a time for many routes at once.

Each attempt at a route has its own stream of random numbers, named by a key, and each use of a number has a fixed
slot in that stream. So a route does not depend on the other routes, nor on how the work is shared.

An array of *starts* has rows of latitude, longitude and trend, and a column for each route. An array of *sites* has
rows of latitude, longitude, the receiver's azimuth and elevation, and the azimuth toward it from the site before.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import Indices, Receivers, on_the_map_deg, sin_cos
from sharing.f1107.routes.area import Area, Territory
from sharing.f1107.routes.avoidance import clear_of_orbit
from sharing.model.errors import InputError
from sharing.model.study import Progress, no_progress
from sharing.model.workers import in_threads
from sharing.radio.random_streams import Keys, branch, uniform_at
from sharing.radio.units import EARTH_RADIUS_KM, Floats

Faults = NDArray[np.int8]  # for each site or route: 0, or what is wrong with it

DRAWS = 16  # of one station, before its route starts afresh
STARTS_A_ROUTE = 100  # a plan is refused once it needs more than this on average ...
SPARE_STARTS = 20_000  # ... beyond these
PIECE_STATIONS = 100_000

_OUTSIDE = 1
_ON_ORBIT = 2
_START_SLOTS = 8  # for a route's place, trend and single elevation
_HOP_SLOTS = 3  # for one draw of a hop's turn, length and elevation
_REDRAWS = (np.arange(1, 4), np.arange(4, DRAWS))  # each batch is drawn at once, and its first good draw counts


@dataclass(frozen=True, eq=False)
class Plan:
    """The rules for drawing routes. `elevations` holds the bins' middles and their shares' running total, up to 1."""

    area: Area
    routes: int
    seed: int
    hops: tuple[int, int]
    hop_km: tuple[float, float]
    turn_deg: float
    elevations: tuple[Floats, Floats] | None
    avoidance_deg: float
    both_directions: bool


@dataclass(frozen=True, eq=False)
class Network:
    """The routes that were drawn. `hops`, `starts` and `restarts` have an entry for each.

    `receivers` runs route by route: those of the outward direction, then any of the return in their own order.
    """

    receivers: Receivers
    hops: Indices
    starts: Floats
    restarts: Indices


def _firsts(counts: Indices) -> Indices:
    """Return where each run begins, when runs of these lengths follow one another."""
    return np.cumsum(counts) - counts


def _runs(firsts: Indices, counts: Indices) -> Indices:
    """Return the indices of the runs that begin at `firsts` and have these lengths, one run after another."""
    return np.asarray(np.repeat(firsts - _firsts(counts), counts) + np.arange(counts.sum()))


def _elevation_deg(plan: Plan, keys: Keys, slots: int | Indices) -> Floats:
    """Draw an antenna elevation for each key, as the middle of a bin (Appendix 1 §2.4)."""
    if plan.elevations is None:
        return np.zeros(keys.size)
    middles_deg, running_shares = plan.elevations
    return middles_deg[np.searchsorted(running_shares, uniform_at(keys, slots), side="right")]


def _outside(plan: Plan, latitude_deg: Floats, longitude_deg: Floats) -> Faults:
    return np.where(plan.area.holds(latitude_deg, longitude_deg), np.int8(0), np.int8(_OUTSIDE))


def _faults(plan: Plan, sites: Floats, from_latitude_deg: Floats) -> Faults:
    """Return whether each site lies outside the area, or has a receiver at either end that points at the orbit."""
    latitude_deg, longitude_deg, azimuth_deg, elevation_deg, return_azimuth_deg = sites
    faults = _outside(plan, latitude_deg, longitude_deg)
    if plan.avoidance_deg:
        is_clear = clear_of_orbit(latitude_deg, azimuth_deg, elevation_deg, plan.avoidance_deg)
        if plan.both_directions:
            is_clear &= clear_of_orbit(from_latitude_deg, return_azimuth_deg, -elevation_deg, plan.avoidance_deg)
        faults[~is_clear & (faults == 0)] = _ON_ORBIT
    return faults


def _hop(plan: Plan, keys: Keys, slots: int | Indices, origins: Floats) -> Floats:
    """Draw the site that lies one hop on from each origin. `origins` has the rows of starts."""
    latitude_deg, longitude_deg, trend_deg = origins
    shortest_km, longest_km = plan.hop_km
    heading_deg = trend_deg + plan.turn_deg * (2 * uniform_at(keys, slots) - 1)
    arc = (shortest_km + (longest_km - shortest_km) * uniform_at(keys, slots + 1)) / EARTH_RADIUS_KM

    # The end of the great circle, in axes whose x lies in the origin's meridian. The bearing back shares its sines.
    sin_latitude, cos_latitude = sin_cos(latitude_deg)
    eastward, northward = sin_cos(heading_deg)
    sin_arc = np.sin(arc)
    cos_arc = np.sqrt(1 - sin_arc**2)
    x = cos_latitude * cos_arc - sin_latitude * sin_arc * northward
    y = sin_arc * eastward
    z = sin_latitude * cos_arc + cos_latitude * sin_arc * northward
    final_heading = np.arctan2(eastward * cos_latitude, cos_latitude * cos_arc * northward - sin_latitude * sin_arc)

    sites = np.empty((5, keys.size))
    sites[0] = np.degrees(np.arcsin(np.clip(z, -1, 1)))
    sites[1] = on_the_map_deg(longitude_deg + np.degrees(np.arctan2(y, x)))
    sites[2] = 180 + np.degrees(final_heading)  # the receiver points back along its hop
    sites[3] = _elevation_deg(plan, keys, slots + 2)
    sites[4] = heading_deg
    return sites


def _next_sites(plan: Plan, keys: Keys, hop: int, origins: Floats) -> tuple[Floats, Faults]:
    """Draw each route's site at the end of this hop, up to `DRAWS` times. A fault remains where every draw had one."""
    first_slot = _START_SLOTS + _HOP_SLOTS * DRAWS * hop
    sites = _hop(plan, keys, first_slot, origins)
    faults = _faults(plan, sites, origins[0])
    for draws in _REDRAWS:
        failed = np.flatnonzero(faults)
        if not failed.size:
            break
        rows = np.repeat(failed, draws.size)
        redrawn = _hop(plan, keys[rows], first_slot + _HOP_SLOTS * np.tile(draws, failed.size), origins[:, rows])
        new_faults = _faults(plan, redrawn, origins[0, rows])
        first_good = (new_faults.reshape(-1, draws.size) == 0).argmax(axis=1) + draws.size * np.arange(failed.size)
        sites[:, failed] = redrawn[:, first_good]
        faults[failed] = new_faults[first_good]
    return sites, faults


def _attempt(plan: Plan, keys: Keys, hops: Indices) -> tuple[Floats, Floats, Faults]:
    """Try each route once. Return the starts, the sites route by route, and what stopped each route, if anything."""
    trend_deg = 90 + 180 * uniform_at(keys, 3) if plan.both_directions else 360 * uniform_at(keys, 3)
    starts = np.array([*plan.area.points(uniform_at(keys, 0), uniform_at(keys, 1), uniform_at(keys, 2)), trend_deg])

    # With exactly one hop, a route is one receiver at the start, pointing along the trend.
    if plan.hops[1] == 1:
        sites = np.array([*starts, _elevation_deg(plan, keys, 4), trend_deg + 180])
        return starts, sites, _faults(plan, sites, starts[0])

    sites = np.empty((5, hops.sum()))
    firsts = _firsts(hops)
    faults = _outside(plan, starts[0], starts[1])
    growing = np.flatnonzero(faults == 0)
    origins = starts.take(growing, axis=1)
    for hop in range(hops.max()):
        if not growing.size:
            break
        reached, new_faults = _next_sites(plan, keys[growing], hop, origins)
        faults[growing] = new_faults
        places = firsts[growing] + hop
        for row, values in zip(sites, reached, strict=True):
            row[places] = values

        # The routes that have more hops go on from their new sites, with the same trend.
        origins[:2] = reached[:2]
        going_on = np.flatnonzero((new_faults == 0) & (hops[growing] > hop + 1))
        growing = growing[going_on]
        origins = origins.take(going_on, axis=1)
    return starts, sites, faults


def _refusal(plan: Plan, failures: Indices, hops: Indices) -> InputError:
    """Return the error for routes that can hardly be drawn. `failures` counts the attempts by their fault."""
    odds = f"fewer than 1 start in {STARTS_A_ROUTE} succeeds"
    if failures[_ON_ORBIT] > failures[_OUTSIDE]:
        cause = f"receivers here can hardly point {plan.avoidance_deg:g}° away from the orbit ({odds})"
        return InputError("avoidance_deg", f"{cause}; give a smaller angle")
    is_country = isinstance(plan.area, Territory) and not plan.area.box
    area_keys = "country" if is_country else "latitude_min_deg to longitude_max_deg"
    return InputError(
        "hops_max",
        f"the test area is too small to hold routes of {hops.max()} hop(s) of {plan.hop_km[0]:g} to "
        f"{plan.hop_km[1]:g} km ({odds}); give fewer hops, shorter ones (hop_min_km, hop_max_km) or a larger "
        f"area ({area_keys})",
    )


def _with_return(sites: Floats, starts: Floats, hops: Indices) -> Floats:
    """Return the rows of `Receivers`, with each hop's other end as a receiver too, looking the opposite way."""
    firsts = _firsts(hops)
    origins = np.roll(sites[:2], 1, axis=1)
    origins[:, firsts] = starts[:2]

    # A route of n hops takes 2n places, and the return receivers mirror the outward ones within them.
    outward = _runs(2 * firsts, hops)
    returning = np.repeat(4 * firsts + 2 * hops - 1, hops) - outward
    receivers = np.empty((4, 2 * sites.shape[1]))
    receivers[:, outward] = sites[:4]
    receivers[:, returning] = [*origins, sites[4] % 360, 0.0 - sites[3]]
    return receivers


def _draw_routes(plan: Plan, numbers: Indices) -> tuple[Floats, Indices, Floats, Indices]:
    """Draw the routes with these numbers, restarting those that fail. Return the arrays of their `Network`."""
    plan = replace(plan, area=plan.area.for_thread())
    keys = branch(branch(np.array([plan.seed], np.uint64), 0), numbers)

    # A restart keeps the number of hops, or short routes would crowd out long ones.
    least_hops, most_hops = plan.hops
    hops = least_hops + (uniform_at(keys, 0) * (most_hops - least_hops + 1)).astype(np.intp)
    starts, sites, faults = _attempt(plan, branch(keys, 1), hops)
    firsts = _firsts(hops)
    restarts = np.zeros_like(hops)
    pending = np.flatnonzero(faults)
    failures = np.bincount(faults, minlength=3)
    attempts = 1
    while pending.size:
        if failures[1:].sum() > SPARE_STARTS + STARTS_A_ROUTE * (numbers.size - pending.size):
            raise _refusal(plan, failures, hops[pending])

        # As fewer routes remain, each gets several attempts at once.
        copies = max(min(max(attempts, 300 // pending.size), PIECE_STATIONS // int(hops[pending].sum())), 1)
        rows = np.repeat(pending, copies)
        attempt_numbers = attempts + np.tile(np.arange(copies), pending.size)
        new_starts, new_sites, faults = _attempt(plan, branch(keys[rows], 1 + attempt_numbers), hops[rows])

        # The first attempt that succeeds counts.
        is_good = faults.reshape(-1, copies) == 0
        is_placed = is_good.any(axis=1)
        placed = pending[is_placed]
        chosen = (is_good.argmax(axis=1) + copies * np.arange(pending.size))[is_placed]
        sites[:, _runs(firsts[placed], hops[placed])] = new_sites[:, _runs(_firsts(hops[rows])[chosen], hops[placed])]
        starts[:, placed] = new_starts[:, chosen]
        restarts[placed] = attempt_numbers[chosen]
        failures += np.bincount(faults, minlength=3)
        pending = pending[~is_placed]
        attempts += copies
    receivers = _with_return(sites, starts, hops) if plan.both_directions else sites[:4]
    return receivers, hops, starts, restarts


def generate(plan: Plan, progress: Progress = no_progress, threads: int | None = None) -> Network:
    """Draw all the routes of a plan. `threads` forces their number, for a test or a benchmark."""
    count = max(round(plan.routes * sum(plan.hops) / 2 / PIECE_STATIONS), 1)
    pieces = in_threads(partial(_draw_routes, plan), np.array_split(np.arange(plan.routes), count), progress, threads)
    receivers, hops, starts, restarts = (np.concatenate(parts, axis=-1) for parts in zip(*pieces, strict=True))
    return Network(Receivers(*receivers), hops, starts, restarts)
