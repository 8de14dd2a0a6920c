"""What a flight puts on the ground: the highest pfd at each place round it, and the administrations concerned."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sharing.geo.administrations import administration_of
from sharing.geo.land import area_at
from sharing.m1828.common.fields import LOWEST_KM
from sharing.m1828.common.limits import ROUNDING_DB, WAS, Limit
from sharing.m1828.flight import margins, track
from sharing.m1828.flight.assessment import FlightAssessment
from sharing.model.study import Progress
from sharing.radio import sphere
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, spreading_db_m2

POSITIONS = 400  # spread along the tracks; up to as many of their own rows are added

_PATHS_AT_ONCE = 100_000
_ANY_20_MHZ = Limit("", "", 0, 100_000, "any", math.nan, WAS.reference_mhz)  # the map's pfd counts in any band

# Where the territories under and beside a track are looked up.
_MOST_TERRITORY_PLACES = 2000
_TERRITORY_STEP_KM = 0.5
_TERRITORY_AZIMUTHS_DEG = np.arange(0, 360, 15)
_TERRITORY_RINGS = np.array([0.35, 0.7, 1.01])  # as shares of the radius; the last clears the circle between azimuths


@dataclass(frozen=True, eq=False)
class Footprint:
    """The highest pfd in 20 MHz from any one aircraft, and the least margin, by [latitude, longitude].

    Both are NaN where no aircraft is in view, and the margin also where no limit on the ground applies.
    """

    latitude_deg: Floats
    longitude_deg: Floats
    pfd_dbw_m2: Floats
    margin_db: Floats

    def frame(self) -> pd.DataFrame:
        longitude, latitude = np.meshgrid(sphere.wrap_deg(self.longitude_deg), self.latitude_deg)
        grids = {
            "latitude_deg": latitude,
            "longitude_deg": longitude,
            "pfd_dbw_m2_20mhz": self.pfd_dbw_m2,
            "margin_db": self.margin_db,
        }
        return pd.DataFrame({name: grid.ravel() for name, grid in grids.items()})


@dataclass(frozen=True)
class FlightDetail:
    """What a flight's result hands to its checks and its figures."""

    flight: FlightAssessment
    footprint: Footprint


def _grid_axes_deg(points: pd.DataFrame, reach_km: float, count: int) -> tuple[Floats, Floats]:
    """Return `count` latitudes and longitudes that span the track and `reach_km` more. Longitudes may pass ±180°."""
    reach_deg = math.degrees(reach_km / EARTH_RADIUS_KM)
    latitude = floats(points["latitude_deg"])
    south = max(latitude.min() - reach_deg, -90)
    north = min(latitude.max() + reach_deg, 90)

    # Longitudes are counted from the track's middle, so that one across 180° stays in one piece.
    _, middle = sphere.coordinates_deg(sphere.unit_vector(latitude, points["longitude_deg"]).sum(axis=0))
    longitude = middle + sphere.wrap_deg(floats(points["longitude_deg"]) - middle)
    across_deg = reach_deg / math.cos(math.radians(max(-south, north)))
    span_deg = (longitude.min() - across_deg, longitude.max() + across_deg)
    if span_deg[1] - span_deg[0] >= 360:
        span_deg = (-180, 180)
    return np.linspace(south, north, count), np.linspace(*span_deg, count)


def _roof_vectors(points: pd.DataFrame) -> Floats:
    """Return each aircraft's own vertical axis as an Earth-fixed unit vector, after heading, then pitch, then bank."""
    place = (points["latitude_deg"], points["longitude_deg"])
    pitched = sphere.pointing_vector(*place, points["heading_deg"], 90 + points["pitch_deg"])
    right_wing = sphere.pointing_vector(*place, points["heading_deg"] + 90, 0)
    bank = np.radians(floats(points["bank_deg"]))[:, None]
    return floats(np.cos(bank) * pitched + np.sin(bank) * right_wing)


def _positions(points: pd.DataFrame) -> Floats:
    """Return indices of points, with fractions between them: evenly by distance, and those with the least margins."""
    leg_km, _ = track.legs(points)
    flown_km = np.concatenate([[0], np.cumsum(leg_km[:-1])])
    even = np.interp(np.linspace(0, flown_km[-1], POSITIONS), flown_km, np.arange(len(points)))
    ranked = points.assign(ground_db=margins.ground_margin_db(points)).sort_values("ground_db")
    each_aircrafts_worst = ranked.drop_duplicates("aircraft").index
    return np.unique(
        np.concatenate([even, each_aircrafts_worst, ranked.index[: POSITIONS - len(each_aircrafts_worst)]])
    )


def _heights_km(flight: FlightAssessment, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
    """Return the heights of the grid's places and of the points: above the level ground, or with terrain the sea."""
    altitude_km = floats(flight.points["altitude_km"])
    if not flight.terrain:
        return np.zeros(1), altitude_km
    under_km = floats(flight.points["ground_m"]) / 1e3
    ground_km = flight.terrain.height_m(latitude_deg[:, None], longitude_deg).ravel() / 1e3
    ground_km = np.maximum(np.nan_to_num(ground_km, nan=under_km.min()), min(under_km.min(), 0))
    return ground_km, under_km + altitude_km


def _paths(
    zenith: Floats, roof: Floats, height_km: Floats, ground: Floats, ground_km: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return the spreading loss, the elevation in the aircraft's own frame and the angle of arrival of each path.

    `zenith` and `roof` are the aircraft's unit vectors by [aircraft, 3], and `ground` the places' by [place, 3].
    The results are by [aircraft, place], and the spreading loss is NaN where the place cannot see the aircraft.
    """
    aircraft_radius_km = EARTH_RADIUS_KM + height_km[:, None]
    ground_radius_km = EARTH_RADIUS_KM + ground_km
    cos_arc = np.minimum(zenith @ ground.T, 1)
    rise_km = aircraft_radius_km - ground_radius_km
    range_km = np.maximum(np.sqrt(rise_km**2 + 2 * ground_radius_km * aircraft_radius_km * (1 - cos_arc)), LOWEST_KM)

    # Each angle comes from the path's component along a vertical: the place's own, and the aircraft's.
    up_km = aircraft_radius_km * cos_arc - ground_radius_km
    arrival_deg = np.degrees(np.arcsin(np.clip(up_km / range_km, -1, 1)))
    roofward_km = ground_radius_km * (roof @ ground.T) - aircraft_radius_km * (roof * zenith).sum(axis=1)[:, None]
    own_elevation_deg = np.degrees(np.arcsin(np.clip(roofward_km / range_km, -1, 1)))

    # A hill may look down on the aircraft, as far as its own horizon.
    in_view = arrival_deg > -sphere.horizon_arc_deg(np.maximum(ground_km, 0))
    return np.where(in_view, spreading_db_m2(range_km), np.nan), own_elevation_deg, arrival_deg


def footprint(flight: FlightAssessment, progress: Progress) -> Footprint:
    """Return the flight's footprint on a grid round the track, with the aircraft's true heading and attitude."""
    points = flight.points
    count = flight.inputs.footprint_points
    latitude_deg, longitude_deg = _grid_axes_deg(points, flight.inputs.footprint_reach_km, count)
    ground = sphere.unit_vector(latitude_deg[:, None], longitude_deg).reshape(-1, 3)
    ground_km, point_km = _heights_km(flight, latitude_deg, longitude_deg)

    # The aircraft at each position. Attitude and emission hold from the point before.
    position = _positions(points)
    aircraft = track.points_at(points, position)
    zenith = sphere.unit_vector(aircraft["latitude_deg"], aircraft["longitude_deg"])
    roof = _roof_vectors(points)[position.astype(np.intp)]
    height_km = np.interp(position, np.arange(len(points)), point_km)
    input_dbw = floats(aircraft["power_dbw"] - aircraft["feeder_loss_db"])[:, None]

    highest_dbw_m2 = np.full(len(ground), np.nan)
    least_db = np.full(len(ground), np.nan)
    block_size = max(_PATHS_AT_ONCE // len(ground), 1)
    done = 0
    for index in np.unique(aircraft["emission"]):
        emission = flight.emissions[index]
        equivalents = {mask: emission.equivalents.get(mask.limit.key) for mask in flight.masks[1:]}
        in_any_band = [(None, emission.equivalent(_ANY_20_MHZ))]
        rows = np.flatnonzero(aircraft["emission"] == index)
        for block in np.split(rows, range(block_size, len(rows), block_size)):
            spreading_db, own_deg, arrival_deg = _paths(zenith[block], roof[block], height_km[block], ground, ground_km)
            for mask, equivalent in [*in_any_band, *equivalents.items()]:
                if equivalent is None:
                    continue
                eirp_dbw = input_dbw[block] + equivalent.share_db + equivalent.antenna.gain_dbi(own_deg)
                pfd_dbw_m2 = eirp_dbw - spreading_db
                if mask is None:
                    highest_dbw_m2 = np.fmax(highest_dbw_m2, np.fmax.reduce(pfd_dbw_m2))
                else:
                    least_db = np.fmin(least_db, np.fmin.reduce(mask.pfd_dbw_m2(arrival_deg) - pfd_dbw_m2))
            done += len(block)
            progress(done / len(position))
    return Footprint(latitude_deg, longitude_deg, highest_dbw_m2.reshape(count, count), least_db.reshape(count, count))


def _administrations_at(latitude_deg: Floats, longitude_deg: Floats) -> set[str]:
    return {administration_of(area) for area in set(area_at(latitude_deg, longitude_deg).ravel().tolist()) if area}


def administrations(flight: FlightAssessment) -> pd.DataFrame:
    """Return the administrations whose land is overflown, or lies where a limit on the ground may be exceeded.

    That is within the distance, from any leg that exceeds a Part, at which its limit is met with both antennas at
    their peak gain. The column `parts` names those Parts.
    """
    points = flight.points
    lower_masks = flight.masks[1:]
    for mask in lower_masks:
        # Over level ground, the height takes up part of that distance. A hill may stand as high as the aircraft.
        height_km = 0 if flight.terrain else floats(points["altitude_km"])
        range_km = margins.limit_range_km(points, mask, flight.emissions)
        radius_km = np.sqrt(np.maximum(range_km**2 - height_km**2, 0))
        radius_km = np.where(points[mask.limit.margin_column] < -ROUNDING_DB, radius_km, 0)
        horizon_km = EARTH_RADIUS_KM * np.radians(sphere.horizon_arc_deg(points["altitude_km"] + 9))  # of any summit
        points = points.assign(**{mask.limit.key: track.greater_over_leg(points, np.minimum(radius_km, horizon_km))})

    step_km = max(track.legs(points)[0].sum() / _MOST_TERRITORY_PLACES, _TERRITORY_STEP_KM)
    places = track.points_at(points, track.positions_at_most_apart(points, step_km))
    kept = np.flatnonzero(track.kept_for_step(places, step_km))
    latitude = floats(places["latitude_deg"])[kept]
    longitude = floats(places["longitude_deg"])[kept]
    overflown = _administrations_at(latitude, longitude)

    letters: dict[str, list[str]] = {name: [] for name in overflown}
    for mask in lower_masks:
        # A kept place stands for those up to the next, so it takes their widest radius.
        radius_km = np.maximum.reduceat(floats(places[mask.limit.key]), kept)
        exceeds = radius_km > 0
        rings_km = radius_km[exceeds, None, None] * np.append(0, _TERRITORY_RINGS)[:, None]
        centres = (latitude[exceeds, None, None], longitude[exceeds, None, None])
        for name in _administrations_at(*sphere.destination_deg(*centres, _TERRITORY_AZIMUTHS_DEG, rings_km)):
            letters.setdefault(name, []).append(mask.limit.letter)
    rows = [(name, "yes" if name in overflown else "no", ", ".join(letters[name])) for name in sorted(letters)]
    return pd.DataFrame(rows, columns=["administration", "overflown", "parts"], dtype="str")
