"""The inputs of f1107.site, and the receivers that they describe."""

import numpy as np

from sharing.f1107.interference.aggregate import Scene
from sharing.f1107.interference.link import Receivers, on_the_map_deg
from sharing.f1107.interference.sample import Sample
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.scenario.constellation import evenly_spaced_deg, require_divisor
from sharing.f1107.scenario.inputs import REAL_WORLD_ASSUMPTIONS, SHARED_ASSUMPTIONS, ScenarioInputs, Size
from sharing.f1107.scenario.masks import MaskInputs
from sharing.f1107.scenario.satellite_list import MOST_SATELLITES
from sharing.model.inputs import Inputs, integer, number
from sharing.model.study import Progress
from sharing.model.verdicts.assumptions import accept_input
from sharing.radio.units import Floats


class _PlaceInputs(Inputs):
    # fmt: off
    latitude_deg: float = number(45, "Latitude", "°N", -90, 90, group="Site", assumed=True,
        help="South is negative.", clause="Appendix 2")
    longitude_deg: float = number(0, "Longitude", "°E", -180, 180, group="Site", assumed=True,
        help="At zero offset a satellite stands at 0° E.", clause="Appendix 2")
    elevation_deg: float = number(0, "Antenna elevation", "°", -90, 90, step=0.5, group="Site", assumed=True,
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


class SiteInputs(ScenarioInputs, _GridInputs, _PlaceInputs):
    """One receiver, turned through every azimuth under every offset of an even constellation (Appendix 2)."""

    accept: tuple[str, ...] = accept_input(
        {**SHARED_ASSUMPTIONS, **REAL_WORLD_ASSUMPTIONS, "grid": "The steps of the grid"}
    )

    @property
    def is_actual_site(self) -> bool:
        """Return whether the user has placed the site, so that the verdict speaks of a real receiver."""
        return not (self.is_assumed("latitude_deg") and self.is_assumed("longitude_deg"))

    @property
    def azimuths_deg(self) -> Floats:
        count = round(360 / self.azimuth_step_deg)
        return np.arange(count) * 360 / count

    @property
    def offsets_deg(self) -> Floats:
        return np.arange(self.offsets) * self.spacing_deg / self.offsets

    def size(self) -> Size:
        return Size("azimuth_step_deg", self.azimuths_deg.size * self.offsets, round(360 / self.spacing_deg))

    def check_seconds(self) -> float:
        # A finer grid has four times the cases, and closer satellites double the sum.
        runs = 25 if self.is_actual_site else 5
        runs_along_tracks = runs / 5 if self.tries_tracks() else 0
        return runs * self.sample_seconds() + runs_along_tracks * self.sample_seconds(along_tracks=True)

    def check(self) -> None:
        require_divisor("spacing_deg", self.spacing_deg)
        require_divisor("azimuth_step_deg", self.azimuth_step_deg)
        super().check()

    def sample(self, progress: Progress) -> Sample:
        return self.sample_at(self.azimuths_deg, progress)

    def sample_at(self, azimuths_deg: Floats, progress: Progress) -> Sample:
        """Return the cases of every offset for each azimuth in turn. Each is a route of one hop."""
        count = azimuths_deg.size * self.offsets

        # Moving the satellites east is the same as moving the site west.
        receivers = Receivers(
            np.full(count, self.latitude_deg),
            np.tile(on_the_map_deg(self.longitude_deg - self.offsets_deg), azimuths_deg.size),
            np.repeat(azimuths_deg, self.offsets),
            np.full(count, self.elevation_deg),
        )
        satellites = Satellites.alike(evenly_spaced_deg(self.spacing_deg, 0), self.inclination_deg)
        scene = Scene.of_one_link(self.link(), receivers, satellites)
        return Sample.of(scene, self.common_equipment(count), np.arange(count), None, progress)
