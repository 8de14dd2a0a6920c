"""One site, for every azimuth and every offset of the constellation (Appendix 2)."""

import numpy as np
import pandas as pd

from sharing.f1107 import method
from sharing.f1107.aggregate import aggregate
from sharing.f1107.answer import BLANKS, Detail, Population, answer, blanked
from sharing.f1107.antenna import half_beamwidth_deg
from sharing.f1107.area import on_the_map_deg
from sharing.f1107.budget import Sample, build_link, fdp_percent, to_i_over_n_db
from sharing.f1107.causes import entries
from sharing.f1107.common import CommonInputs, MaskInputs, require_divisor
from sharing.f1107.constellation import MOST_SATELLITES, evenly_spaced_deg
from sharing.f1107.link import Receivers
from sharing.f1107.sweep import StudyInputs, first_share, seconds, sweep_choice, sweep_values
from sharing.model.inputs import Inputs, integer, number
from sharing.model.result import Notice, Result, Sheet
from sharing.model.study import Preset, Progress, Step, Study, no_progress, part_of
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
    sweep: str = sweep_choice(_PlaceInputs, _GridInputs, CommonInputs)
    sweep_values: tuple[float, ...] = sweep_values()

    @property
    def azimuths_deg(self) -> Floats:
        count = round(360 / self.azimuth_step_deg)
        return np.arange(count) * 360 / count

    @property
    def offsets_deg(self) -> Floats:
        return np.arange(self.offsets) * self.spacing_deg / self.offsets

    def size(self) -> tuple[str, int, int]:
        return "azimuth_step_deg", round(360 / self.azimuth_step_deg) * self.offsets, round(360 / self.spacing_deg)

    def check_one(self) -> None:
        require_divisor("spacing_deg", self.spacing_deg)
        require_divisor("azimuth_step_deg", self.azimuth_step_deg)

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
        satellites_deg = evenly_spaced_deg(self.spacing_deg, 0)
        sum_db, arrival_deg = aggregate(link, receivers, satellites_deg, progress)
        i_over_n_db = to_i_over_n_db(self, sum_db)
        return Sample(link, satellites_deg, receivers, i_over_n_db, arrival_deg, np.arange(count), from_db(i_over_n_db))


def _first_highest(levels_db: Floats) -> int:
    """East and west mirror each other, so rounding must not choose between them."""
    return int(np.argmax(levels_db >= levels_db.max() - 1e-6))


def _sky(inputs: SiteInputs, sample: Sample) -> tuple[Sheet, list[tuple[str, str, str, float]]]:
    if inputs.azimuth_deg is not None:
        sample = inputs.sample_at(np.array([inputs.azimuth_deg]), no_progress)
    row = _first_highest(sample.i_over_n_db)
    azimuth_deg, offset_deg = sample.receivers.azimuth_deg[row], inputs.offsets_deg[row % inputs.offsets]
    frame = entries(sample, row)
    frame["satellite_longitude_deg"] = on_the_map_deg(frame["satellite_longitude_deg"].to_numpy() + offset_deg)
    note = f"With the beam at azimuth {azimuth_deg:g}° and an offset of {offset_deg:g}°, the strongest first."
    return Sheet("sky", "Satellites in view", frame, note), [
        ("sky_azimuth", "Azimuth of the sky view", "deg", azimuth_deg),
        ("sky_offset", "Its worst offset", "deg", offset_deg),
        ("sky_i_over_n", "I/N there", "dB", blanked(sample.i_over_n_db)[row]),
    ]


def _coarseness(inputs: SiteInputs, sample: Sample) -> list[Notice]:
    if sample.link.antenna.hub:
        return []
    half_deg = half_beamwidth_deg(sample.link.antenna)
    steps = {"azimuth": inputs.azimuth_step_deg, "offset": inputs.spacing_deg / inputs.offsets}
    if not (coarse := [f"{name} step ({step:.3g}°)" for name, step in steps.items() if step > half_deg]):
        return []
    return [
        Notice("warning", f"The {2 * half_deg:.2g}° beam needs a finer {' and '.join(coarse)}: peaks may be missed.")
    ]


def compute(inputs: SiteInputs, progress: Progress) -> Result[Detail]:
    sample = inputs.sample(part_of(progress, 0, first_share(inputs)))
    grid = pd.DataFrame(
        {
            "azimuth_deg": sample.receivers.azimuth_deg,
            "offset_deg": np.tile(inputs.offsets_deg, inputs.azimuths_deg.size),
            "i_over_n_db": blanked(sample.i_over_n_db),
            "fdp_percent": fdp_percent(sample.route_ratio, inputs.diversity),
            "arrival_deg": sample.arrival_deg,
        }
    )
    sky, rows = _sky(inputs, sample)
    note = "The offset moves every satellite east. The arrival angle is the strongest satellite's."
    return answer(
        inputs,
        sample,
        Population("cases", "cases", sampled=False),
        progress,
        sheets=[Sheet("grid", "I/N by azimuth and offset", grid, note, BLANKS), sky],
        rows=rows,
        notices=_coarseness(inputs, sample),
    )


STUDY = Study(
    "f1107.site",
    "One site",
    "At one site, how does I/N vary with the antenna's azimuth and the satellites' positions?",
    SiteInputs,
    compute,
    method=(
        Step(
            "Appendix 2",
            "The antenna turns through 360°, and the evenly spaced satellites shift through one spacing. Each "
            "pair of an azimuth and an offset is a case: one receiver, on a route of one hop. All are equally "
            "likely. Nothing is random, so there are no confidence intervals.",
        ),
        *method.RECEIVER,
        method.STATISTICS,
    ),
    assumptions=method.ASSUMPTIONS,
    presets=(
        Preset("At 75° N, where the arc hugs the horizon", {"latitude_deg": 75}, featured=True),
        Preset(
            "11 GHz on the equator",
            {"latitude_deg": 0, "frequency_ghz": 11.2, "pfd_mask": "art21-11ghz", "noise_figure_db": 5},
        ),
        Preset("Against latitude", {"sweep": "latitude_deg"}),
    ),
    seconds=seconds,
)
