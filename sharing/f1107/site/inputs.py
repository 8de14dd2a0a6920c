"""The inputs of f1107.site, and the receivers that they describe."""

import numpy as np

from sharing.f1107.interference.aggregate import aggregate
from sharing.f1107.interference.link import Receivers, on_the_map_deg
from sharing.f1107.interference.sample import Sample
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.scenario.budget import build_link, to_i_over_n_db
from sharing.f1107.scenario.constellation import evenly_spaced_deg, require_divisor
from sharing.f1107.scenario.inputs import SHARED_ASSUMPTIONS, StudyInputs
from sharing.f1107.scenario.masks import MaskInputs
from sharing.f1107.scenario.satellite_list import MOST_SATELLITES
from sharing.model.assumptions import accept_input
from sharing.model.inputs import Inputs, integer, number
from sharing.model.study import Progress
from sharing.radio.units import Floats, from_db


class _PlaceInputs(Inputs):
    # fmt: off
    latitude_deg: float = number(45, "Latitude", "°N", -90, 90, group="Site", assumed=True,
        help="South is negative.", clause="Appendix 2")
    longitude_deg: float = number(0, "Longitude", "°E", -180, 180, group="Site", assumed=True,
        help="At zero offset a satellite stands at 0° E.", clause="Appendix 2")
    elevation_deg: float = number(0, "Antenna elevation", "°", -90, 90, step=0.5, group="Site",
        help="The same at every azimuth.", clause="Appendix 2")
    azimuth_deg: float | None = number(None, "Beam in the sky view", "°", 0, 360, empty="the worst azimuth",
        group="Site", help="The azimuth whose satellites are drawn and listed, at its worst offset.")
    # fmt: on


class _GridInputs(MaskInputs):
    # fmt: off
    spacing_deg: float = number(4, "Spacing", "°", 360 / MOST_SATELLITES, 360, group="Satellites", assumed=True,
        help="Round the whole orbit. It must divide 360°.", clause="Appendix 2")
    azimuth_step_deg: float = number(0.5, "Azimuth step", "°", 0.05, 30, step=0.1, group="Resolution", assumed=True,
        help="It must divide 360°, and should be well under the beamwidth.", clause="Appendix 2")
    offsets: int = integer(20, "Offsets", 1, 200, step=5, group="Resolution", assumed=True, clause="Appendix 2",
        help="Equal steps of the constellation's offset, from 0 up to one spacing.")
    # fmt: on


class SiteInputs(StudyInputs, _GridInputs, _PlaceInputs):
    accept: tuple[str, ...] = accept_input({**SHARED_ASSUMPTIONS, "grid": "The steps of the grid"})

    @property
    def azimuths_deg(self) -> Floats:
        count = round(360 / self.azimuth_step_deg)
        return np.arange(count) * 360 / count

    @property
    def offsets_deg(self) -> Floats:
        return np.arange(self.offsets) * self.spacing_deg / self.offsets

    def size(self) -> tuple[str, int, int]:
        return "azimuth_step_deg", round(360 / self.azimuth_step_deg) * self.offsets, round(360 / self.spacing_deg)

    def check(self) -> None:
        require_divisor("spacing_deg", self.spacing_deg)
        require_divisor("azimuth_step_deg", self.azimuth_step_deg)
        super().check()

    def sample(self, progress: Progress) -> Sample:
        return self.sample_at(self.azimuths_deg, progress)

    def sample_at(self, azimuths_deg: Floats, progress: Progress) -> Sample:
        """Every offset for each azimuth in turn. Moving the satellites east is moving the site west."""
        count, link = azimuths_deg.size * self.offsets, build_link(self)
        receivers = Receivers(
            np.full(count, self.latitude_deg),
            np.tile(on_the_map_deg(self.longitude_deg - self.offsets_deg), azimuths_deg.size),
            np.repeat(azimuths_deg, self.offsets),
            np.full(count, self.elevation_deg),
        )
        satellites = Satellites.alike(evenly_spaced_deg(self.spacing_deg, 0), self.inclination_deg)
        sum_db, arrival_deg = aggregate(link, receivers, satellites, progress)
        i_over_n_db = to_i_over_n_db(self, sum_db)
        return Sample((link,), satellites, receivers, i_over_n_db, arrival_deg, np.arange(count), from_db(i_over_n_db))
