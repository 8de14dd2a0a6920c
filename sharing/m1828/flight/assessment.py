"""A flight's margins, and how its aircraft share the spectrum."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sharing.geo.terrain import Terrain
from sharing.m1828.common import fields
from sharing.m1828.common.antennas import Antenna, make_antenna
from sharing.m1828.common.eirp_masks import Mask
from sharing.m1828.common.limits import ASSUMED_TRANSMITTERS
from sharing.m1828.common.wording import ROUNDING_DB
from sharing.m1828.flight import ground, network
from sharing.m1828.flight.inputs import FlightInputs, points_of
from sharing.m1828.flight.margins import MARGINS, ground_margin_db, reach_km, with_margins
from sharing.m1828.flight.relief import Search
from sharing.model.study import Progress, no_progress, part_of
from sharing.model.terrain import has_terrain, open_terrain
from sharing.radio.units import floats, from_db

_LOWEST_POINTS = 50


@dataclass(frozen=True, eq=False)
class Assessment:
    """`points` are the track's rows and, with terrain, the positions between them."""

    points: pd.DataFrame
    masks: tuple[Mask, ...]
    antenna: Antenna
    terrain: Terrain | None
    spells: pd.DataFrame
    crowding: network.Crowding
    overlaps: pd.DataFrame

    @property
    def rows(self) -> pd.DataFrame:
        return self.points[self.points["position"] % 1 == 0].reset_index(drop=True)

    @property
    def crowd_margin_db(self) -> float:
        """The sum of the aircraft is judged only where they are more than Part A assumes."""
        return self.crowding.margin_db if self.crowding.transmitters > ASSUMED_TRANSMITTERS else np.nan

    @property
    def pfd_margin_db(self) -> float:
        return float(np.fmin(self.points["margin_db"].min(), self.crowd_margin_db))

    @property
    def margin_db(self) -> float:
        """No number of decibels mends an overlap, so a flight that fails on that alone has minus infinity."""
        return -np.inf if len(self.overlaps) and not self.pfd_margin_db < -ROUNDING_DB else self.pfd_margin_db

    def highest_ground_m(self, points: pd.DataFrame) -> float:
        """The highest level ground over which these points meet Parts B and C; NaN where those do not apply."""
        points = points[~points["on_ground"].to_numpy() & ~np.isnan(ground_margin_db(points))]
        for _ in range(4):
            # The margin grows as 20 log of the height, but for the Earth's curve.
            needed_km = np.clip(
                floats(points["altitude_km"]) * np.sqrt(from_db(-ground_margin_db(points))),
                fields.LOWEST_KM,
                fields.HIGHEST_KM,
            )
            points = points.assign(altitude_km=needed_km, ground_m=points["height_m"] - 1e3 * needed_km)
            points = with_margins(points.nsmallest(_LOWEST_POINTS, "ground_m"), self.masks[1:], self.antenna)
        return float(np.floor(points["ground_m"].min()))


def assess(inputs: FlightInputs, progress: Progress = no_progress) -> Assessment:
    level_m, level_share = (0, 0.1) if has_terrain(inputs) else (inputs.ground_height_m, 1)
    masks, antenna = fields.masks_of(inputs, level_m / 1e3), make_antenna(inputs.antenna, inputs.pattern)
    rows = points_of(inputs)
    rows["input_dbw"] = rows["power_dbw"] - inputs.feeder_loss_db
    points = with_margins(
        ground.above(rows, level_m, inputs.least_height_m), masks, antenna, part_of(progress, 0, level_share)
    )
    points["reach_km"] = reach_km(points, masks, antenna)
    terrain = open_terrain(inputs, ground.cells_reached(points)) if has_terrain(inputs) else None
    if terrain:
        search = Search(terrain, antenna, inputs.least_height_m / 1e3)
        points = ground.judged_over(rows, masks, search, part_of(progress, level_share, 1))
    spells = network.spells(points)
    crowding = network.crowding(spells, points.groupby(network.spell_numbers(points))[MARGINS[0]].min().to_numpy())
    return Assessment(points, masks, antenna, terrain, spells, crowding, network.overlaps(spells))
