"""One site, for every azimuth and every offset of the constellation (Appendix 2)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sharing.f1107.interference.link import on_the_map_deg
from sharing.f1107.interference.sample import Sample, fdp_percent
from sharing.f1107.results import assumptions, method
from sharing.f1107.results.assembly import Detail, assemble, sampling
from sharing.f1107.results.causes import in_view
from sharing.f1107.results.outcome import SWEEP_COLUMNS
from sharing.f1107.results.tables import BLANKS, blanked, sheet
from sharing.f1107.results.wording import Population
from sharing.f1107.scenario.inputs import seconds
from sharing.f1107.site.inputs import SiteInputs
from sharing.model.assumptions import Assumption
from sharing.model.result import Heading, Notice, Result, Sheet
from sharing.model.study import Preset, Progress, Step, Study, no_progress
from sharing.radio.units import Floats


def _first_highest(levels_db: Floats) -> int:
    """East and west mirror each other, so rounding must not choose between them."""
    return int(np.argmax(levels_db >= levels_db.max() - 1e-6))


def _sky(inputs: SiteInputs, sample: Sample) -> tuple[Sheet, list[tuple[str, str, str, float]]]:
    if inputs.azimuth_deg is not None:
        sample = inputs.sample_at(np.array([inputs.azimuth_deg]), no_progress)
    row = _first_highest(sample.i_over_n_db)
    azimuth_deg, offset_deg = sample.receivers.azimuth_deg[row], inputs.offsets_deg[row % inputs.offsets]
    frame = in_view(sample, np.array([row])).drop(columns="station")
    frame["satellite_longitude_deg"] = on_the_map_deg(frame["satellite_longitude_deg"].to_numpy() + offset_deg)
    note = f"With the beam at azimuth {azimuth_deg:g}° and an offset of {offset_deg:g}°, the strongest first."
    return sheet("sky", "Satellites in view", frame, note), [
        ("sky_azimuth", "Azimuth of the sky view", "deg", azimuth_deg),
        ("sky_offset", "Its worst offset", "deg", offset_deg),
        ("sky_i_over_n", "I/N there", "dB", blanked(sample.i_over_n_db)[row]),
    ]


def _coarseness(inputs: SiteInputs, sample: Sample) -> list[Notice]:
    if sample.link.antenna.hub:
        return []
    half_deg = sample.link.antenna.half_beamwidth_deg()
    steps = {"azimuth": inputs.azimuth_step_deg, "offset": inputs.spacing_deg / inputs.offsets}
    if not (coarse := [f"{name} step ({step:.3g}°)" for name, step in steps.items() if step > half_deg]):
        return []
    return [
        Notice("warning", f"The {2 * half_deg:.2g}° beam needs a finer {' and '.join(coarse)}: peaks may be missed.")
    ]


def compute(inputs: SiteInputs, progress: Progress) -> Result[Detail]:
    sample = inputs.sample(sampling(inputs, progress))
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
    own = {"offset_deg": Heading("Offset", "deg", 2)}
    return assemble(
        inputs,
        sample,
        Population("cases", "cases", sampled=False),
        progress,
        sheets=[sheet("grid", "I/N by azimuth and offset", grid, note, BLANKS, own=own, bulk=True), sky],
        rows=rows,
        notices=_coarseness(inputs, sample),
    )


def assumed(inputs: SiteInputs, result: Result[Detail]) -> Iterator[Assumption]:
    yield from assumptions.shared(inputs)
    finer = {"azimuth_step_deg": inputs.azimuth_step_deg / 2, "offsets": 2 * inputs.offsets}
    if changes := {key: value for key, value in finer.items() if assumptions.is_ours(inputs, key)}:
        others = [assumptions.unless_slight("steps half as wide", changes, inputs, result.margin_db)]
        yield Assumption("grid", "the grid is fine enough", others.copy, tuple(changes), "Give finer steps.")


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
    assumed=assumed,
    margin=assumptions.margin_db,
    make_room=assumptions.make_room,
    sweep_columns=SWEEP_COLUMNS,
)
