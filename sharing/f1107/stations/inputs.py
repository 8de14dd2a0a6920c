"""The inputs of f1107.stations, and the receivers that they describe."""

import numpy as np

from sharing.f1107.interference import lists
from sharing.f1107.interference.link import Receivers
from sharing.f1107.interference.sample import Sample, route_ratios
from sharing.f1107.scenario.antenna import check_gain
from sharing.f1107.scenario.budget import THERMAL_DBW_MHZ, build_links, common_noise_dbw_mhz, gas_losses
from sharing.f1107.scenario.constellation import ConstellationInputs, is_even, is_random
from sharing.f1107.scenario.inputs import SHARED_ASSUMPTIONS, StudyInputs
from sharing.f1107.scenario.masks import is_inherited
from sharing.f1107.scenario.uploads import GAIN_RANGE_DBI
from sharing.f1107.stations.listing import STATIONS, Listing, route_numbers
from sharing.model.assumptions import accept_input
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, integer, number, table
from sharing.model.study import Progress
from sharing.model.tables import Table
from sharing.radio.units import Floats, isotropic_area_db_m2, to_db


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


class StationsInputs(StudyInputs, _PlacingInputs, _ListInputs):
    accept: tuple[str, ...] = accept_input(
        {
            **SHARED_ASSUMPTIONS,
            "spacing": "How many satellites there are",
            "receivers": "The gain, feeder loss and noise of rows without them",
            "placing": "Where the satellites stand",
            "inclination": "Listed satellites are not inclined",
            "frequency": "The frequency of rows without one",
            "elevation": "Level beams",
            "pointing": "Receivers without an azimuth",
            "pooled": "Bands judged together",
        }
    )

    def listing(self) -> Listing:
        return Listing.of(self, self.stations.frame)

    def size(self) -> tuple[str, int, int]:
        return "stations", len(self.stations), self.satellite_count()

    def frequencies_ghz(self) -> Floats:
        listing = self.listing()
        return np.unique(listing.frequency_ghz[listing.judged])

    def check_link(self) -> None:
        listing = self.listing()
        if is_inherited(self, "frequency_ghz"):
            self.mask_at(self.frequency_ghz)
        if self.diversity != "none" and (np.bincount(route_numbers(listing.frame, listing.judged)[1]) > 1).any():
            cause = "the list has routes of several hops, for which the Recommendation has no diversity formula"
            raise InputError("diversity", f"{cause}; remove the route column, or give none")
        gains_dbi, cases = listing.column("gain_dbi"), list(listing.cases(listing.link_numbers()[0]))
        if cases and all(case.gases != self.gases for case, _ in cases):
            gas_losses(self.gases, cases[0][0].frequency_ghz, cases[0][0].height_km)
        for case, rows in cases:
            if np.isnan(gains_dbi[rows]).any() and self.pattern != "table":
                check_gain(case, self.gain_dbi)
            if np.isnan(gains_dbi[rows]).all():
                continue
            for row in {rows[np.nanargmin(gains_dbi[rows])], rows[np.nanargmax(gains_dbi[rows])]}:
                where = f"station {listing.judged[row] + 1}, column gain_dbi: "
                if gains_dbi[row] < GAIN_RANGE_DBI[0]:
                    raise InputError("stations", f"{where}a receiver that is judged needs at least 0 dBi")
                check_gain(case, gains_dbi[row], "stations", where)

    def pair_seconds(self) -> float:
        return max(super().pair_seconds(), 25e-9 * ("gain_dbi" in self.stations.frame))

    def sample(self, progress: Progress, unknown_elevation_deg: float = 0) -> Sample:
        """Of the rows that are judged; there must be one."""
        listing = self.listing()
        numbers = listing.link_numbers()[0]
        links = build_links(case for case, _ in listing.cases(numbers))
        gains_dbi = listing.column("gain_dbi")
        receivers = Receivers(
            listing.column("latitude_deg"),
            listing.column("longitude_deg"),
            listing.azimuth_deg[listing.judged],
            listing.column("elevation_deg", unknown_elevation_deg),
            None if np.isnan(gains_dbi).all() else np.nan_to_num(gains_dbi, nan=links[0].antenna.gain_dbi),
        )
        satellites = self.placed(self.first_satellite_deg, self.seed, self.inclination_deg)
        sum_db, arrival_deg = lists.sums(links, numbers, receivers, satellites, progress)

        frequency_ghz = listing.frequency_ghz[listing.judged]
        area_db_m2 = isotropic_area_db_m2(frequency_ghz[0]) - 2 * to_db(frequency_ghz / frequency_ghz[0])
        feeder_loss_db = listing.column("feeder_loss_db", self.feeder_loss_db)
        noise_figure_db = listing.column("noise_figure_db", common_noise_dbw_mhz(self) - THERMAL_DBW_MHZ)
        i_over_n_db = sum_db + (area_db_m2 - feeder_loss_db - (THERMAL_DBW_MHZ + noise_figure_db))
        route, direction = route_numbers(listing.frame, listing.judged)
        ratios = route_ratios(i_over_n_db, route, direction)
        return Sample(links, satellites, receivers, i_over_n_db, arrival_deg, route, ratios, numbers)
