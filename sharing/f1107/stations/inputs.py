"""The inputs of f1107.stations, and the receivers that they describe."""

from functools import cached_property
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from sharing.f1107.interference.aggregate import Scene
from sharing.f1107.interference.link import Receivers
from sharing.f1107.interference.sample import Equipment, Sample
from sharing.f1107.scenario.constellation import CONSTELLATION_ASSUMPTIONS, ConstellationInputs, is_even, is_random
from sharing.f1107.scenario.inputs import (
    REAL_WORLD_ASSUMPTIONS,
    SHARED_ASSUMPTIONS,
    THERMAL_NOISE_DBW_MHZ,
    ScenarioInputs,
    Size,
)
from sharing.f1107.scenario.masks import mask_offset_input, uses_common
from sharing.f1107.stations.listing import STATIONS, StationList, route_numbers
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, integer, number, table
from sharing.model.study import Progress
from sharing.model.tables import Table
from sharing.model.verdicts.assumptions import accept_input
from sharing.radio.units import Floats

RAISED_BY_DEG = (0, 0.5, 1, 1.5, 2, 2.5, 3)  # what is tried for a beam whose elevation is assumed
AZIMUTHS_DEG = np.arange(721) / 2  # and for one without an azimuth
MOST_TURNED = 200  # receivers without an azimuth that are tried at every one


class _Overview(NamedTuple):
    """The little of a `StationList` that is often asked for, since the whole is too large to keep."""

    frequencies_ghz: Floats
    links: int
    unpointed: int


class _ListInputs(Inputs):
    # fmt: off
    stations: Table = table("Station list", STATIONS, group="Stations", clause="Appendix 1 §4",
        help="One row a receiver: its place, and its azimuth or the far end of its link. A register opens as it is.")
    # fmt: on


class _PlacingInputs(ConstellationInputs):
    # fmt: off
    first_satellite_deg: float = number(0, "First satellite", "°E", -180, 360, step=0.5, group="Satellites",
        help="The longitude from which the spacing is counted.", assumed=True, when=is_even)
    seed: int = integer(1, "Seed", 0, 2**32 - 1, group="Satellites", when=is_random,
        help="The same seed gives the same satellites.")
    # fmt: on


class StationsInputs(ScenarioInputs, _PlacingInputs, _ListInputs):
    """A list of actual receivers, under a constellation (Appendix 1 §4)."""

    mask_offset_db: float = mask_offset_input(for_list="stations")
    accept: tuple[str, ...] = accept_input(
        {
            **SHARED_ASSUMPTIONS,
            **REAL_WORLD_ASSUMPTIONS,
            **CONSTELLATION_ASSUMPTIONS,
            "far_end": "A link's far end is like its near end",
            "pointing": "Receivers without an azimuth",
            "unjudged": "Rows in other bands are left out",
            "pooled": "Bands judged together",
        }
    )

    def listing(self) -> StationList:
        """Return the list with what these inputs make of each row."""
        return StationList.of(self, self.stations.frame)

    @cached_property
    def _overview(self) -> _Overview:
        listing = self.listing()
        links = int(listing.link_numbers[0].max(initial=0)) + 1
        return _Overview(np.unique(listing.frequency_ghz[listing.judged]), links, listing.unpointed)

    def size(self) -> Size:
        return Size("stations", len(self.stations), self.satellite_count(), self._overview.links)

    def frequencies_ghz(self) -> Floats:
        return self._overview.frequencies_ghz

    def check_seconds(self) -> float:
        # Each alternative is a run. Beside the others, a run also turns every beam that lacks an elevation or azimuth.
        runs = 15 if self.is_assumed("first_satellite_deg") else 5
        turned = len(self.stations) * (2 * len(RAISED_BY_DEG) if uses_common(self, "elevation_deg") else 1)
        if self._overview.unpointed <= MOST_TURNED:
            turned += self._overview.unpointed * AZIMUTHS_DEG.size
        runs_together = 8 if self.is_assumed("spacing_deg") else 3
        return runs * self.sample_seconds() + runs_together * self.sample_seconds(self.tries_tracks(), turned)

    def check_links(self) -> None:
        listing = self.listing()
        if uses_common(self, "frequency_ghz"):
            self.mask_at(self.frequency_ghz)
        if self.diversity != "none":
            route, direction = route_numbers(listing.frame, listing.judged)
            if (np.bincount(route if direction is None else direction) > 1).any():
                cause = "the list has routes of several hops, for which the Recommendation has no diversity formula"
                raise InputError("diversity", f"{cause}; remove the route column, or give none")
        if listing.links and all(link.gases != self.gases for link in listing.links):
            self.check_gases(listing.links[0].frequency_ghz, listing.links[0].height_km)

        # The gains that a pattern can describe form one range, so each link's least and greatest stand for all.
        gains_dbi = pd.Series(listing.column("gain_dbi"), listing.judged)
        for link_number, own_dbi in gains_dbi.groupby(listing.link_numbers[0]):
            frequency_ghz = listing.links[cast(int, link_number)].frequency_ghz
            if own_dbi.hasnans and self.pattern != "table":
                self.check_gain(self.gain_dbi, frequency_ghz)
            if own_dbi.count():
                for place in (int(own_dbi.argmin()), int(own_dbi.argmax())):
                    where = f"station {own_dbi.index[place] + 1}, column gain_dbi: "
                    self.check_gain(own_dbi.iloc[place], frequency_ghz, "stations", where)

    def sample(self, progress: Progress) -> Sample:
        return self.sample_of(self.listing(), progress)

    def sample_of(self, listing: StationList, progress: Progress) -> Sample:
        """Return the I/N of a listing's judged rows, of which there must be one."""
        gains_dbi = listing.column("gain_dbi")
        receivers = Receivers(
            listing.column("latitude_deg"),
            listing.column("longitude_deg"),
            listing.azimuth_deg[listing.judged],
            listing.column("elevation_deg", 0),
            None if np.isnan(gains_dbi).all() else np.nan_to_num(gains_dbi, nan=listing.links[0].antenna.peak_dbi),
        )
        noise_figure_db = listing.column("noise_figure_db", self.common_noise_dbw_mhz - THERMAL_NOISE_DBW_MHZ)
        equipment = Equipment(
            listing.frequency_ghz[listing.judged],
            listing.column("feeder_loss_db", self.feeder_loss_db),
            THERMAL_NOISE_DBW_MHZ + noise_figure_db,
        )
        satellites = self.placed(self.first_satellite_deg, self.seed, self.inclination_deg)
        scene = Scene(listing.links, listing.link_numbers[0], receivers, satellites)
        return Sample.of(scene, equipment, *route_numbers(listing.frame, listing.judged), progress)
