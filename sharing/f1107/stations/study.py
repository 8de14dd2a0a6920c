"""A list of actual receivers (Appendix 1 §4)."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.f1107 import method, uploads
from sharing.f1107.aggregate import aggregate
from sharing.f1107.answer import BLANKS, Detail, Population, answer, station_columns
from sharing.f1107.antenna import check_gain
from sharing.f1107.budget import (
    THERMAL_DBW_MHZ,
    Sample,
    build_link,
    common_noise_dbw_mhz,
    fdp_percent,
    route_ratios,
    to_i_over_n_db,
)
from sharing.f1107.causes import worst_sheets
from sharing.f1107.common import CommonInputs
from sharing.f1107.constellation import ConstellationInputs, is_even, is_random
from sharing.f1107.link import Receivers
from sharing.f1107.sweep import StudyInputs, first_share, seconds, sweep_choice, sweep_values
from sharing.f1107.uploads import cells
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, integer, number, table
from sharing.model.result import Notice, Result, Sheet
from sharing.model.study import Preset, Progress, Study, part_of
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
    sweep: str = sweep_choice(_PlacingInputs, CommonInputs)
    sweep_values: tuple[float, ...] = sweep_values()

    def size(self) -> tuple[str, int, int]:
        return "stations", len(self.stations), self.satellite_count()

    def check_one(self) -> None:
        frame = self.stations.frame
        if self.diversity != "none" and np.bincount(_direction_numbers(frame, _route_numbers(frame))).max() > 1:
            cause = "the list has routes of several hops, for which the Recommendation has no diversity formula"
            raise InputError("diversity", f"{cause}; remove the route column, or give none")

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


def _routes_sheet(inputs: StationsInputs, sample: Sample) -> Sheet:
    frame, (_, firsts, counts) = inputs.stations.frame, np.unique(sample.route, return_index=True, return_counts=True)
    routes = pd.DataFrame(
        {
            "route": frame["route"].array[firsts] if "route" in frame else firsts + 1,
            "fdp_percent": fdp_percent(sample.route_ratio, inputs.diversity),
            "receivers": counts,
            "first_station": firsts + 1,
        }
    )
    return Sheet("routes", "Routes", routes, "A receiver without a route is a route of its own.")


def compute(inputs: StationsInputs, progress: Progress) -> Result[Detail]:
    sample, frame = inputs.sample(part_of(progress, 0, first_share(inputs))), inputs.stations.frame
    labels = {name: frame[name] for name in ("name", "route", "direction") if name in frame}
    stations = pd.DataFrame({**station_columns(sample), **labels}, copy=False)
    level = Notice("info", "The list has no elevation_deg column, so every antenna is taken as level.")
    note = "In the list's order. The arrival angle is the strongest satellite's."
    return answer(
        inputs,
        sample,
        Population("receivers", "routes" if "route" in frame else "hops"),
        progress,
        sheets=[
            Sheet("stations", "Receivers", stations, note, BLANKS),
            *worst_sheets(sample, stations),
            _routes_sheet(inputs, sample),
            Sheet("satellites", "Satellites", pd.DataFrame({"longitude_deg": sample.satellites_deg})),
        ],
        rows=[("routes", "Routes", "", sample.route_ratio.size)],
        notices=[] if "elevation_deg" in frame else [level],
    )


STUDY = Study(
    "f1107.stations",
    "Your station list",
    "Which of these actual receivers exceed their criterion, and which satellites cause it?",
    StationsInputs,
    compute,
    method=(*method.RECEIVER, method.STATISTICS, method.INTERVALS),
    assumptions=(
        "The shares are exact for the list. Their intervals matter only if it is a sample of a larger network.",
        "A receiver without an azimuth points along the great circle to its far end.",
        "A receiver's own gain reshapes a reference pattern, and shifts a tabulated one up or down.",
        "Where the receivers of a route differ in noise, its FDP is the mean of their I/N.",
        *method.ASSUMPTIONS,
    ),
    presets=(
        Preset(
            "The example list against eight satellites",
            {"satellite_longitudes_deg": (-61, -45, -30, -5, 13, 42, 68.5, 78.5)},
            featured=True,
        ),
        Preset(
            "The example list at 11 GHz, with gases",
            {"frequency_ghz": 11.2, "pfd_mask": "art21-11ghz", "noise_figure_db": 5, "gases": "sf1395"},
        ),
        Preset("The example list against satellite spacing", {"sweep": "spacing_deg"}),
    ),
    seconds=seconds,
)
