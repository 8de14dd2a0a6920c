"""The inputs of f1107.stations, and the receivers that they describe."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.f1107.interference.aggregate import aggregate
from sharing.f1107.interference.link import Receivers
from sharing.f1107.scenario import uploads
from sharing.f1107.scenario.antenna import check_gain
from sharing.f1107.scenario.budget import (
    THERMAL_DBW_MHZ,
    Sample,
    build_link,
    common_noise_dbw_mhz,
    route_ratios,
    to_i_over_n_db,
)
from sharing.f1107.scenario.constellation import ConstellationInputs, is_even, is_random
from sharing.f1107.scenario.inputs import StudyInputs
from sharing.f1107.scenario.uploads import cells
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, integer, number, table
from sharing.model.study import Progress
from sharing.model.tables import Table


class _ListInputs(Inputs):
    # fmt: off
    stations: Table = table("Station list", uploads.STATIONS, group="Stations", clause="Appendix 1 §4",
        help="One row a receiver: its place, and its azimuth or the far end of its link.")
    # fmt: on


class _PlacingInputs(ConstellationInputs):
    # fmt: off
    first_satellite_deg: float = number(0, "First satellite", "°E", -180, 360, step=0.5, group="Satellites",
        help="The longitude from which the spacing is counted.", assumed=True, when=is_even)
    seed: int = integer(1, "Seed", 0, 2**32 - 1, group="Satellites", when=is_random,
        help="The same seed gives the same satellites.")
    # fmt: on


def _route_numbers(frame: pd.DataFrame) -> NDArray[np.intp]:
    """From 0, in order of first appearance. A receiver without a route is one of its own."""
    own = np.arange(len(frame))
    if "route" not in frame:
        return own
    return pd.factorize(np.where(frame["route"] == "", -1 - own, pd.factorize(frame["route"])[0]))[0]


def _direction_numbers(frame: pd.DataFrame, route: NDArray[np.intp]) -> NDArray[np.intp]:
    if "direction" not in frame:
        return route
    return pd.factorize(route * len(frame) + pd.factorize(frame["direction"])[0])[0]


class StationsInputs(StudyInputs, _PlacingInputs, _ListInputs):
    def size(self) -> tuple[str, int, int]:
        return "stations", len(self.stations), self.satellite_count()

    def check(self) -> None:
        frame = self.stations.frame
        if self.diversity != "none" and np.bincount(_direction_numbers(frame, _route_numbers(frame))).max() > 1:
            cause = "the list has routes of several hops, for which the Recommendation has no diversity formula"
            raise InputError("diversity", f"{cause}; remove the route column, or give none")
        super().check()

    def check_antenna(self) -> None:
        gains = cells(self.stations.frame, "gain_dbi")
        if np.isnan(gains).any():
            super().check_antenna()
        if not np.isnan(gains).all():
            for row in (np.nanargmin(gains), np.nanargmax(gains)):
                check_gain(self, gains[row], "stations", f"station {row + 1}, column gain_dbi: ")

    def pair_seconds(self) -> float:
        return max(super().pair_seconds(), 25e-9 * ("gain_dbi" in self.stations.frame))

    def sample(self, progress: Progress) -> Sample:
        frame, link = self.stations.frame, build_link(self)
        has_gains = not np.isnan(cells(frame, "gain_dbi")).all()
        receivers = Receivers(
            cells(frame, "latitude_deg"),
            cells(frame, "longitude_deg"),
            uploads.pointing_deg(frame),
            cells(frame, "elevation_deg", 0.0),
            cells(frame, "gain_dbi", link.antenna.gain_dbi) if has_gains else None,
        )
        satellites_deg = self.longitudes_deg(self.first_satellite_deg, self.seed)
        sum_db, arrival_deg = aggregate(link, receivers, satellites_deg, progress)
        noise = THERMAL_DBW_MHZ + cells(frame, "noise_figure_db", common_noise_dbw_mhz(self) - THERMAL_DBW_MHZ)
        i_over_n_db = to_i_over_n_db(self, sum_db, cells(frame, "feeder_loss_db", self.feeder_loss_db), noise)
        route = _route_numbers(frame)
        ratios = route_ratios(i_over_n_db, route, _direction_numbers(frame, route))
        return Sample(link, satellites_deg, receivers, i_over_n_db, arrival_deg, route, ratios)
