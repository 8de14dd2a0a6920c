"""A flight's margins, and how its aircraft share the spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sharing.geo.terrain import Terrain
from sharing.m1828.common import fields
from sharing.m1828.common.antennas import Antenna
from sharing.m1828.common.eirp_masks import Mask
from sharing.m1828.common.emitters import Emission
from sharing.m1828.common.limits import ASSUMED_TRANSMITTERS, FSS, LIMITS, ROUNDING_DB, Limit
from sharing.m1828.flight import margins, network
from sharing.m1828.flight.inputs import FlightInputs
from sharing.m1828.flight.terrain import TerrainSearch, cells_reached, judged_over_terrain
from sharing.model.study import Progress, no_progress, part_of
from sharing.model.terrain import has_terrain, open_terrain
from sharing.radio.units import floats, from_db

_LOWEST_POINTS = 50  # that are followed up in the search for the highest ground
_POWER_KEYS = {"power_dbw", "power_change_db", "peak_density_db", "accept"}  # they move no ray


@dataclass(frozen=True, eq=False)
class FlightAssessment:
    """A judged flight. `points` are the track's rows and, with terrain, positions between them, with their margins."""

    inputs: FlightInputs
    points: pd.DataFrame
    masks: tuple[Mask, ...]
    emissions: Sequence[Emission]
    terrain: Terrain | None
    carriers: pd.DataFrame

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The points that are rows of the track."""
        return self.points[self.points["position"] % 1 == 0].reset_index(drop=True)

    @cached_property
    def overlaps(self) -> pd.DataFrame:
        return network.overlaps(self.carriers)

    @cached_property
    def crowding(self) -> network.Crowding:
        return network.crowding(self.carriers, self.points.groupby("spell")[FSS.margin_column].min())

    @cached_property
    def names_at_one_place(self) -> list[list[str]]:
        return network.names_at_one_place(self.rows)

    @property
    def crowd_margin_db(self) -> float:
        """The margin on the sum of the aircraft, which is judged only where they are more than Part A assumes."""
        return self.crowding.margin_db if self.crowding.transmitters > ASSUMED_TRANSMITTERS else np.nan

    @property
    def pfd_margin_db(self) -> float:
        """The least margin against Parts A to C, and on the sum of the aircraft; NaN if no Part applies."""
        return float(np.fmin(self.points["margin_db"].min(), self.crowd_margin_db))

    @property
    def margin_db(self) -> float:
        """The pfd margin; but no number of decibels mends an overlap, so one that alone fails the flight gives −∞."""
        meets_limits = not self.pfd_margin_db < -ROUNDING_DB
        return -np.inf if meets_limits and len(self.overlaps) else self.pfd_margin_db

    def worst_point(self) -> "tuple[pd.Series[float], Mask] | None":
        """Return the point with the least margin and the mask that sets it, or None if no Part applies."""
        margins_db = floats(self.points[margins.MARGINS])
        if np.isnan(margins_db).all():
            return None
        point, part = divmod(int(np.nanargmin(margins_db)), len(self.masks))
        return self.points.iloc[point], self.masks[part]

    def highest_ground_m(self, points: pd.DataFrame) -> float:
        """Return the highest level ground over which these points meet Parts B and C; NaN if those do not apply."""
        points = points[~points["on_ground"].to_numpy() & ~np.isnan(margins.ground_margin_db(points))]

        # The margin grows as 20 log of the height. A few more rounds take in the Earth's curve.
        for _ in range(4):
            needed_km = floats(points["altitude_km"]) * np.sqrt(from_db(-margins.ground_margin_db(points)))
            needed_km = np.clip(needed_km, fields.LOWEST_KM, fields.HIGHEST_KM)
            points = points.assign(altitude_km=needed_km, ground_m=points["height_m"] - 1e3 * needed_km)
            points = margins.with_margins(points.nsmallest(_LOWEST_POINTS, "ground_m"), self.masks[1:], self.emissions)
        return float(np.floor(points["ground_m"].min()))


def _antenna(emission: Emission, limit: Limit) -> Antenna | None:
    equivalent = emission.equivalents.get(limit.key)
    return equivalent.antenna if equivalent else None


def _with_other_powers(
    known: FlightAssessment, inputs: FlightInputs, rows: pd.DataFrame, emissions: Sequence[Emission]
) -> FlightAssessment | None:
    """Return a known flight with other powers, without searching again; or None if more than the powers differ."""
    if any(value != getattr(known.inputs, key) for key, value in inputs if key not in _POWER_KEYS):
        return None
    for old, new in set(zip(known.rows["emission"], rows["emission"], strict=True)):
        if any(_antenna(known.emissions[old], limit) != _antenna(emissions[new], limit) for limit in LIMITS):
            return None

    # Every worst ray stays where it is, so each margin moves by the change in the power that counts.
    row_of_point = rows.iloc[known.points["position"].astype(int)]
    points = known.points.assign(**{column: row_of_point[column].to_numpy() for column in ("emission", "power_dbw")})
    for limit in LIMITS:
        old_dbw = margins.counted_dbw(known.points, known.emissions, limit)
        points[limit.margin_column] -= margins.counted_dbw(points, emissions, limit) - old_dbw
    return replace(known, inputs=inputs, points=margins.with_least_margin(points), emissions=emissions)


def assess(
    inputs: FlightInputs,
    progress: Progress = no_progress,
    *,
    in_phase: bool = False,
    one_aircraft: Sequence[Sequence[str]] = (),
    known: Sequence[FlightAssessment] = (),
) -> FlightAssessment:
    """Judge a flight at every row of its track, and with terrain between the rows too.

    With `in_phase`, one carrier on several antennas adds in phase. Each group of names in `one_aircraft` transmits
    as one. Any of the `known` flights saves the search where only the powers differ from it.
    """
    own_rows, emissions = inputs.transmissions()
    if in_phase:
        emissions = [replace(emission, in_phase=True) for emission in emissions]
    rows, emissions = network.as_one_aircraft(own_rows, emissions, one_aircraft)
    for other in known:
        if shifted := _with_other_powers(other, inputs, rows, emissions):
            return shifted

    # With terrain, this first pass over a level sea only finds the tiles that are needed.
    level_m = 0 if has_terrain(inputs) else inputs.ground_height_m
    level_share = 0.1 if has_terrain(inputs) else 1
    masks = fields.masks_of(inputs, level_m / 1e3)
    points = margins.above(rows, level_m, inputs.least_height_m)
    points = margins.with_margins(points, masks, emissions, part_of(progress, 0, level_share))
    points["reach_km"] = margins.reach_km(points, masks, emissions)

    terrain = open_terrain(inputs, cells_reached(points)) if has_terrain(inputs) else None
    if terrain:
        search = TerrainSearch(terrain, inputs.least_height_m / 1e3)
        points = judged_over_terrain(rows, masks, emissions, search, part_of(progress, level_share, 1))
    return FlightAssessment(inputs, points, masks, emissions, terrain, network.carrier_spells(own_rows, emissions))
