"""One site, for every azimuth and every offset of the constellation (Appendix 2)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sharing.f1107.interference.link import on_the_map_deg
from sharing.f1107.interference.sample import Sample
from sharing.f1107.results import method
from sharing.f1107.results.assembly import SWEEP_COLUMNS, Detail, Population, Row, assemble
from sharing.f1107.results.causes import receiver_budget, satellites_in_view
from sharing.f1107.results.checks import Resampling, ScenarioChecks
from sharing.f1107.results.outcome import margin_db
from sharing.f1107.results.tables import BLANKS, blanked, sheet, station_fdp_percent
from sharing.f1107.site.inputs import SiteInputs
from sharing.model.result import Heading, Notice, Result, Sheet
from sharing.model.study import Preset, Progress, Step, Study, no_progress
from sharing.model.verdicts.assumptions import Alternative, Assumption

RAISED_BEAMS_DEG = (1, 2, 3)


def _worst_case(inputs: SiteInputs, sample: Sample) -> tuple[int, float, float]:
    """Return the row, the azimuth and the offset of the highest I/N."""
    # East and west mirror each other, so rounding must not decide between them.
    row = int(np.argmax(sample.i_over_n_db >= sample.i_over_n_db.max() - 1e-6))
    return row, sample.scene.receivers.azimuth_deg[row], inputs.offsets_deg[row % inputs.offsets]


def _sky(inputs: SiteInputs, sample: Sample) -> tuple[Sheet, list[Row]]:
    """Return the table `sky` and its summary rows, for the user's azimuth or else the worst, at its worst offset."""
    if inputs.azimuth_deg is not None:
        sample = inputs.sample_at(np.array([inputs.azimuth_deg]), no_progress)
    row, azimuth_deg, offset_deg = _worst_case(inputs, sample)
    frame = satellites_in_view(sample, np.array([row])).drop(columns="station")
    frame["satellite_longitude_deg"] = on_the_map_deg(frame["satellite_longitude_deg"].to_numpy() + offset_deg)
    note = f"With the beam at azimuth {azimuth_deg:g}° and an offset of {offset_deg:g}°, the strongest first."
    return sheet("sky", "Satellites in view", frame, note), [
        ("sky_azimuth", "Azimuth of the sky view", "deg", azimuth_deg),
        ("sky_offset", "Its worst offset", "deg", offset_deg),
        ("sky_i_over_n", "I/N at that azimuth and offset", "dB", sample.i_over_n_db[row]),
    ]


def _grid_sheet(inputs: SiteInputs, sample: Sample) -> Sheet:
    columns = {
        "azimuth_deg": sample.scene.receivers.azimuth_deg,
        "offset_deg": np.tile(inputs.offsets_deg, inputs.azimuths_deg.size),
        "i_over_n_db": blanked(sample.i_over_n_db),
        "fdp_percent": station_fdp_percent(inputs, sample),
        "arrival_deg": sample.arrival_deg,
    }
    note = "The offset moves every satellite east. The arrival angle is the strongest satellite's."
    own = {"offset_deg": Heading("Offset", "deg", 2)}
    return sheet("grid", "I/N by azimuth and offset", pd.DataFrame(columns), note, BLANKS, own=own, bulk=True)


def _coarseness(inputs: SiteInputs, sample: Sample) -> Iterator[Notice]:
    """Warn where a step of the grid is wider than half the beam."""
    antenna = sample.scene.link.antenna
    half_deg = antenna.half_beamwidth_deg(antenna.peak_dbi)
    steps_deg = {"azimuth": inputs.azimuth_step_deg, "offset": inputs.spacing_deg / inputs.offsets}
    coarse = [f"{name} step ({step_deg:.3g}°)" for name, step_deg in steps_deg.items() if step_deg > half_deg]
    if coarse and not antenna.is_hub:
        text = f"The {2 * half_deg:.2g}° beam needs a finer {' and '.join(coarse)}: peaks may be missed."
        yield Notice("warning", text)


def compute(inputs: SiteInputs, progress: Progress) -> Result[Detail]:
    """Return the distribution of I/N over the grid of azimuths and offsets, judged against the criteria."""
    sample = inputs.sample(progress)
    sky, rows = _sky(inputs, sample)
    sheets = [_grid_sheet(inputs, sample), sky]
    row, azimuth_deg, offset_deg = _worst_case(inputs, sample)
    if np.isfinite(sample.i_over_n_db[row]):
        which = f"The worst case, at azimuth {azimuth_deg:g}° and an offset of {offset_deg:g}°"
        sheets.append(receiver_budget(inputs, sample, row, which, offset_deg))

    # The statistic is over all azimuths, so a pass must not be read as one for the azimuth that the user named.
    caveats = []
    excess_db = rows[-1][3] - inputs.i_over_n_criterion_db
    if inputs.azimuth_deg is not None and excess_db > 0:
        caveats.append(f"at azimuth {inputs.azimuth_deg:g}° I/N is up to {excess_db:.1f} dB above the criterion")
    population = Population("geometries", "geometries", has_intervals=False)
    notices = list(_coarseness(inputs, sample))
    return assemble(inputs, sample, population, sheets=sheets, rows=rows, notices=notices, caveats=caveats)


class SiteChecks(ScenarioChecks[SiteInputs]):
    """What a site's verdict rests on: the shared assumptions, its grid and, for an actual site, its equipment."""

    def assumptions(self) -> Iterator[Assumption]:
        inputs = self.inputs
        yield from self.shared_assumptions()
        if inputs.is_actual_site:
            yield from self.real_world_assumptions()
        if inputs.is_actual_site and inputs.is_assumed("elevation_deg"):
            raised = tuple(Alternative(f"the beam raised by {up}°", {"elevation_deg": up}) for up in RAISED_BEAMS_DEG)
            yield Assumption("elevation", "the beam is level", raised, ("elevation_deg",), "Give its elevation.")
        finer = {"azimuth_step_deg": inputs.azimuth_step_deg / 2, "offsets": 2 * inputs.offsets}
        if changes := {key: value for key, value in finer.items() if inputs.is_assumed(key)}:
            halved = Resampling("steps half as wide", changes)
            yield Assumption("grid", "the grid is fine enough", (halved,), tuple(changes), "Give finer steps.")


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
    seconds=SiteInputs.seconds,
    checks=SiteChecks,
    margin=margin_db,
    sweep_columns=SWEEP_COLUMNS,
)
