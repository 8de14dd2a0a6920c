"""Random routes (Appendix 1 §3), grown a hop at a time for many routes at once."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import Receivers, on_the_map_deg, sin_cos
from sharing.f1107.interference.threads import in_threads
from sharing.f1107.routes.area import Area, Territory
from sharing.f1107.routes.avoidance import clear_of_orbit
from sharing.model.errors import InputError
from sharing.model.study import Progress, no_progress
from sharing.radio.random_streams import Keys, branch, uniform_at
from sharing.radio.units import EARTH_RADIUS_KM, Floats

Indices = NDArray[np.intp]

DRAWS = 16  # of one station, before its route starts afresh
STARTS_A_ROUTE = 100  # a plan is refused once it needs more than this on average ...
SPARE_STARTS = 20_000  # ... beyond these
PIECE_STATIONS = 100_000

_REDRAWS = (np.arange(1, 4), np.arange(4, DRAWS))  # made together; the first good one counts
_OUTSIDE, _ON_ORBIT = 1, 2


@dataclass(frozen=True, eq=False)
class Plan:
    """`elevations` holds the bins' middles and the running total of their shares, up to 1."""

    area: Area
    routes: int
    seed: int
    hops: tuple[int, int]
    hop_km: tuple[float, float]
    turn_deg: float
    elevations: tuple[Floats, Floats] | None
    avoidance_deg: float
    both_directions: bool

    @property
    def single(self) -> bool:
        return self.hops[1] == 1


@dataclass(frozen=True, eq=False)
class Network:
    """Receivers route by route: those of the outward direction, then any of the return in their own order.

    The other arrays have one entry a route. `starts` holds rows of latitude, longitude and trend.
    """

    receivers: Receivers
    hops: Indices
    starts: Floats
    restarts: Indices


def _runs(firsts: Indices, counts: Indices) -> Indices:
    """The indices of runs that begin at `firsts`, one after another."""
    return np.asarray(np.repeat(firsts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum()))


def _elevation_deg(plan: Plan, keys: Keys, slots: int | Indices) -> Floats:
    if plan.elevations is None:
        return np.zeros(keys.size)
    middles_deg, shares = plan.elevations
    return middles_deg[np.searchsorted(shares, uniform_at(keys, slots), side="right")]


def _faults(plan: Plan, sites: Floats, from_latitude_deg: Floats) -> NDArray[np.int8]:
    latitude, longitude, azimuth, elevation, return_azimuth = sites
    faults = np.where(plan.area.holds(latitude, longitude), np.int8(0), np.int8(_OUTSIDE))
    if plan.avoidance_deg:
        clear = clear_of_orbit(latitude, azimuth, elevation, plan.avoidance_deg)
        if plan.both_directions:
            clear &= clear_of_orbit(from_latitude_deg, return_azimuth, -elevation, plan.avoidance_deg)
        faults[~clear & (faults == 0)] = _ON_ORBIT
    return faults


def _hop(plan: Plan, keys: Keys, slots: int | Indices, origins: Floats) -> Floats:
    """Rows of the next site's latitude, longitude, azimuth and elevation, and the azimuth toward it."""
    latitude_deg, longitude_deg, trend_deg = origins
    heading_deg = trend_deg + plan.turn_deg * (2 * uniform_at(keys, slots) - 1)
    arc = (plan.hop_km[0] + (plan.hop_km[1] - plan.hop_km[0]) * uniform_at(keys, slots + 1)) / EARTH_RADIUS_KM
    (sin_lat, cos_lat), (east, north) = sin_cos(latitude_deg), sin_cos(heading_deg)
    sin_arc = np.sin(arc)
    cos_arc = np.sqrt(1 - sin_arc**2)
    # sphere.destination_deg, written out so that the bearing back shares its sines.
    x, y, z = (
        cos_lat * cos_arc - sin_lat * sin_arc * north,
        sin_arc * east,
        sin_lat * cos_arc + cos_lat * sin_arc * north,
    )
    sites = np.empty((5, keys.size))
    sites[0] = np.degrees(np.arcsin(np.clip(z, -1, 1)))
    sites[1] = on_the_map_deg(longitude_deg + np.degrees(np.arctan2(y, x)))
    sites[2] = 180 + np.degrees(np.arctan2(east * cos_lat, cos_lat * cos_arc * north - sin_lat * sin_arc))
    sites[3] = _elevation_deg(plan, keys, slots + 2)
    sites[4] = heading_deg
    return sites


def _next_sites(plan: Plan, keys: Keys, hop: int, origins: Floats) -> tuple[Floats, NDArray[np.int8]]:
    first_slot = 8 + 3 * DRAWS * hop
    sites = _hop(plan, keys, first_slot, origins)
    faults = _faults(plan, sites, origins[0])
    for draws in _REDRAWS:
        if not (failed := np.flatnonzero(faults)).size:
            break
        rows = np.repeat(failed, draws.size)
        redrawn = _hop(plan, keys[rows], first_slot + 3 * np.tile(draws, failed.size), origins[:, rows])
        found = _faults(plan, redrawn, origins[0, rows])
        chosen = (found.reshape(-1, draws.size) == 0).argmax(axis=1) + draws.size * np.arange(failed.size)
        sites[:, failed], faults[failed] = redrawn[:, chosen], found[chosen]
    return sites, faults


def _attempt(plan: Plan, keys: Keys, hops: Indices) -> tuple[Floats, Floats, NDArray[np.int8]]:
    """Try each route once: the starts, every hop's sites, and what stopped each route, if anything."""
    trend_deg = 90 + 180 * uniform_at(keys, 3) if plan.both_directions else 360 * uniform_at(keys, 3)
    starts = np.array([*plan.area.points(uniform_at(keys, 0), uniform_at(keys, 1), uniform_at(keys, 2)), trend_deg])
    if plan.single:
        sites = np.array([*starts, _elevation_deg(plan, keys, 4), trend_deg + 180])
        return starts, sites, _faults(plan, sites, starts[0])
    faults = np.where(plan.area.holds(starts[0], starts[1]), np.int8(0), np.int8(_OUTSIDE))
    sites, firsts = np.empty((5, hops.sum())), np.cumsum(hops) - hops
    growing = np.flatnonzero(faults == 0)
    origins = starts.take(growing, axis=1)
    for hop in range(hops.max()):
        if not growing.size:
            break
        reached, found = _next_sites(plan, keys[growing], hop, origins)
        faults[growing] = found
        places = firsts[growing] + hop
        for row, values in zip(sites, reached, strict=True):
            row[places] = values
        origins[:2] = reached[:2]
        going_on = np.flatnonzero((found == 0) & (hops[growing] > hop + 1))
        growing, origins = growing[going_on], origins.take(going_on, axis=1)
    return starts, sites, faults


def _refusal(plan: Plan, faults: Indices, hops: Indices) -> InputError:
    odds = f"fewer than 1 start in {STARTS_A_ROUTE} succeeds"
    if faults[_ON_ORBIT] > faults[_OUTSIDE]:
        return InputError(
            "avoidance_deg",
            f"receivers here can hardly point {plan.avoidance_deg:g}° away from the orbit ({odds}); "
            "give a smaller angle",
        )
    name = (
        "country" if isinstance(plan.area, Territory) and not plan.area.box else "latitude_min_deg to longitude_max_deg"
    )
    return InputError(
        "hops_max",
        f"the test area is too small to hold routes of {hops.max()} hop(s) of {plan.hop_km[0]:g} to "
        f"{plan.hop_km[1]:g} km ({odds}); give fewer hops, shorter ones (hop_min_km, hop_max_km) or a larger "
        f"area ({name})",
    )


def _with_return(sites: Floats, starts: Floats, hops: Indices) -> Floats:
    """Add each hop's other end as a receiver, looking the opposite way."""
    firsts = np.cumsum(hops) - hops
    origins = np.roll(sites[:2], 1, axis=1)
    origins[:, firsts] = starts[:2]
    outward = _runs(2 * firsts, hops)
    both = np.empty((4, 2 * sites.shape[1]))
    both[:, outward] = sites[:4]
    both[:, np.repeat(4 * firsts + 2 * hops - 1, hops) - outward] = [*origins, sites[4] % 360, 0.0 - sites[3]]
    return both


def _piece(plan: Plan, routes: Indices) -> tuple[Floats, Indices, Floats, Indices]:
    plan, keys = replace(plan, area=plan.area.for_thread()), branch(branch(np.array([plan.seed], np.uint64), 0), routes)
    # A restart keeps the number of hops, or short routes would crowd out long ones.
    hops = plan.hops[0] + (uniform_at(keys, 0) * (plan.hops[1] - plan.hops[0] + 1)).astype(np.intp)
    starts, sites, faults = _attempt(plan, branch(keys, 1), hops)
    firsts, restarts, pending = np.cumsum(hops) - hops, np.zeros_like(hops), np.flatnonzero(faults)
    failures, attempts = np.bincount(faults, minlength=3), 1
    while pending.size:
        if failures[1:].sum() > SPARE_STARTS + STARTS_A_ROUTE * (routes.size - pending.size):
            raise _refusal(plan, failures, hops[pending])
        # Several attempts at once, as fewer routes remain; the first that succeeds counts.
        copies = max(min(max(attempts, 300 // pending.size), PIECE_STATIONS // int(hops[pending].sum())), 1)
        rows, numbers = np.repeat(pending, copies), attempts + np.tile(np.arange(copies), pending.size)
        new_starts, new_sites, faults = _attempt(plan, branch(keys[rows], 1 + numbers), hops[rows])
        good = faults.reshape(-1, copies) == 0
        placed = good.any(axis=1)
        done, chosen = pending[placed], (good.argmax(axis=1) + copies * np.arange(pending.size))[placed]
        new_firsts = np.cumsum(hops[rows]) - hops[rows]
        sites[:, _runs(firsts[done], hops[done])] = new_sites[:, _runs(new_firsts[chosen], hops[done])]
        starts[:, done], restarts[done] = new_starts[:, chosen], numbers[chosen]
        failures += np.bincount(faults, minlength=3)
        pending, attempts = pending[~placed], attempts + copies
    return _with_return(sites, starts, hops) if plan.both_directions else sites[:4], hops, starts, restarts


def generate(plan: Plan, progress: Progress = no_progress, threads: int | None = None) -> Network:
    count = max(round(plan.routes * sum(plan.hops) / 2 / PIECE_STATIONS), 1)
    pieces = in_threads(
        lambda rows: _piece(plan, rows), np.array_split(np.arange(plan.routes), count), progress, threads
    )
    sites, hops, starts, restarts = (np.concatenate(parts, axis=-1) for parts in zip(*pieces, strict=True))
    return Network(Receivers(*sites), hops, starts, restarts)
