"""The parts of a result that the three studies share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sharing.f1107.results.notices import model_notices, rank_notices, sampling_notices
from sharing.f1107.results.outcome import Criterion, Outcome, assess
from sharing.f1107.scenario.budget import Sample, common_noise_dbw_mhz, fdp_percent
from sharing.f1107.scenario.inputs import StudyInputs
from sharing.f1107.scenario.uploads import PFD_RANGE
from sharing.model.result import Action, Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.radio.pfd_masks import Mask
from sharing.radio.statistics import Estimate, exceedance_curve
from sharing.radio.units import Floats

NOT_IN_VIEW = "no satellite is in view"
BLANKS = {"i_over_n_db": NOT_IN_VIEW, "arrival_deg": NOT_IN_VIEW}
_NOTHING = "no satellite is in view at that share"


@dataclass(frozen=True)
class Population:
    """What a study counts. Only a `sampled` one has confidence intervals."""

    receivers: str
    routes: str
    sampled: bool = True
    simulated: bool = False


@dataclass(frozen=True, eq=False)
class Detail:
    """For the figures. `extra` is the study's own."""

    population: Population
    sample: Sample
    outcome: Outcome
    reduced: Mask | None
    extra: Any


def blanked(levels_db: Floats) -> Floats:
    return np.where(np.isfinite(levels_db), levels_db, np.nan)


def station_columns(sample: Sample) -> dict[str, Any]:
    receivers = sample.receivers
    return {
        "latitude_deg": receivers.latitude_deg,
        "longitude_deg": receivers.longitude_deg,
        "azimuth_deg": receivers.azimuth_deg,
        "elevation_deg": receivers.elevation_deg,
        "i_over_n_db": blanked(sample.i_over_n_db),
        "arrival_deg": sample.arrival_deg,
    }


def _decimals(value: float, beside: float = math.inf) -> int:
    """Enough that a small figure shows, and that one near its limit differs from it."""
    nearest = min((gap for gap in (abs(value), abs(value - beside)) if gap > 1e-9), default=1)
    return min(max(-math.floor(math.log10(nearest)), 1), 4)


def _verdict(inputs: StudyInputs, outcome: Outcome, population: Population) -> Verdict:
    found = {}
    for item, noun, limit in (
        (outcome.stations, population.receivers, f"{inputs.i_over_n_criterion_db:g} dB I/N".replace("-", "−")),
        (outcome.routes, population.routes, f"{inputs.fdp_criterion_percent:g} % FDP"),
    ):
        if item.judged:
            share = figure_text(item.share.value, _decimals(item.share.value, item.allowed_percent))
            found[f"{share} % of {noun} exceed {limit}"] = f"{item.allowed_percent:g} %"
    finding = f"{' and '.join(found)}, where {' and '.join(dict.fromkeys(found.values()))} may"
    if outcome.met:
        return Verdict("pass", f"The mask meets the {'criteria' if len(found) > 1 else 'criterion'}: {finding}.")
    drop = figure_text(outcome.reduction_db, _decimals(outcome.reduction_db))
    return Verdict("fail", f"The mask must drop by {drop} dB: {finding}.")


def _interval(estimate: Estimate, population: Population, unit: str) -> str:
    if not population.sampled or not all(map(math.isfinite, estimate)):
        return ""
    return f"95 % interval: {figure_text(estimate.low)} to {figure_text(estimate.high)} {unit}"


def _share(label: str, item: Criterion, population: Population) -> Headline:
    places = _decimals(item.share.value, item.allowed_percent)
    return Headline(label, item.share.value, "%", places, _interval(item.share, population, "%"))


def _headlines(outcome: Outcome, population: Population) -> tuple[Headline, ...]:
    stations = outcome.stations
    name, unit, shown = ("I/N", "dB", stations) if stations.judged else ("FDP", "%", outcome.routes)
    label, level = f"{name} at the {shown.allowed_percent:g} % point", shown.level
    at_share = Headline(label, level.value, unit, note=_interval(level, population, unit))
    failed = [item for item in outcome.judged if not item.met]
    binding = max(failed or outcome.judged, key=lambda item: item.reduction.value).reduction
    if failed:
        note = _interval(binding, population, "dB")
        change = Headline("Mask reduction", binding.value, "dB", _decimals(binding.value), note)
    elif math.isfinite(binding.value):
        room = Estimate(max(0.0, -binding.value), -binding.high, -binding.low)
        change = Headline("Room in the mask", room.value, "dB", note=_interval(room, population, "dB"))
    else:
        change = Headline("Mask reduction", "None")
    return (
        _share(f"{population.receivers.capitalize()} above I/N", stations, population),
        _share(f"{population.routes.capitalize()} above FDP", outcome.routes, population),
        at_share if math.isfinite(level.value) else Headline(label, "None", note=_NOTHING.capitalize()),
        change,
    )


def _reduced(mask: Mask, outcome: Outcome) -> Mask | None:
    """Lowered to the next 0.001 dB, so that rounding cannot leave it a hair above the criterion."""
    return None if outcome.met else mask.lowered(math.ceil(1000 * outcome.reduction_db + 0.1) / 1000)


def _actions(inputs: StudyInputs, reduced: Mask | None) -> tuple[Action, ...]:
    if reduced is None or min(level for _, level in reduced.points) < PFD_RANGE[0]:
        return ()
    # A preset becomes a curve in 1 MHz, so that no other bandwidth lingers among the inputs.
    mask = reduced.in_one_mhz() if isinstance(inputs.pfd_mask, str) else reduced
    return (Action("Use the reduced mask", {"pfd_mask": mask.points, "mask_bandwidth_khz": mask.bandwidth_khz}),)


def _mask_sheet(mask: Mask, reduced: Mask | None) -> Sheet:
    """The column that an upload reads is in 1 MHz, as a curve is by default; in 4 kHz it would load 24 dB low."""
    lowered = reduced or mask
    frame = pd.DataFrame(mask.in_one_mhz().points, columns=["arrival_deg", "pfd_dbw_m2_mhz"], dtype=float)
    frame["reduced_pfd_dbw_m2_mhz"] = [level for _, level in lowered.in_one_mhz().points]
    frame["bandwidth_khz"] = float(mask.bandwidth_khz)
    frame["given_in_bandwidth_dbw_m2"] = [float(level) for _, level in mask.points]
    frame["reduced_in_bandwidth_dbw_m2"] = [float(level) for _, level in lowered.points]
    return Sheet("mask", "The mask, as given and reduced", frame, "In 1 MHz, then in the reference bandwidth.")


def _curve_sheets(inputs: StudyInputs, sample: Sample) -> list[Sheet]:
    levels, shares = exceedance_curve(sample.i_over_n_db)
    stations = pd.DataFrame({"i_over_n_db": blanked(levels), "share_percent": shares}, copy=False)
    levels, shares = exceedance_curve(fdp_percent(sample.route_ratio, inputs.diversity))
    routes = pd.DataFrame({"fdp_percent": levels, "share_percent": shares}, copy=False)
    note = "From the highest down; rank j of J stands at 100 j/J %."
    return [
        Sheet("i-over-n-exceedance", "Exceedance of I/N", stations, note, {"i_over_n_db": NOT_IN_VIEW}),
        Sheet("fdp-exceedance", "Exceedance of FDP", routes, note),
    ]


def _pattern_sheet(sample: Sample) -> Sheet:
    antenna = sample.link.antenna
    if antenna.hub:
        name, angles_deg, note = "elevation_deg", np.arange(-900, 901) / 10, "The cut in elevation."
    else:
        steps = np.concatenate([np.arange(500) / 100, np.arange(50, 1801) / 10])
        name, angles_deg = "off_axis_deg", np.union1d(steps, antenna.corners_deg)
        note = "Saved as CSV, it can be loaded again as your own pattern."
    if sample.receivers.gain_dbi is not None:
        note += " It is for the list's median gain."
    frame = pd.DataFrame({name: angles_deg, "gain_dbi": antenna.pattern(angles_deg, sample.typical_gain_dbi)})
    return Sheet("pattern", "The antenna pattern", frame, note)


def answer(
    inputs: StudyInputs,
    sample: Sample,
    population: Population,
    *,
    sheets: Sequence[Sheet],
    rows: Sequence[tuple[str, str, str, float]] = (),
    notices: Sequence[Notice] = (),
    extra: object = None,
) -> Result[Detail]:
    """Judge a sample, and add the study's own sheets, summary rows and notices."""
    outcome = assess(inputs, sample, population.sampled)
    reduced = _reduced(inputs.mask, outcome)
    summary = [
        *outcome.rows(population.sampled),
        ("highest_i_over_n", "Highest I/N", "dB", float(blanked(sample.i_over_n_db.max(keepdims=True))[0])),
        ("stations", population.receivers.capitalize(), "", len(sample.receivers)),
        ("stations_without_satellite", "Of those, with no satellite in view", "", np.isinf(sample.i_over_n_db).sum()),
        ("satellites", "Satellites", "", sample.satellites_deg.size),
        *rows,
    ]
    if inputs.described()["noise_dbw_mhz"].applies(dict(inputs)):
        summary.append(("noise", "Common receiver noise", "dB(W/MHz)", common_noise_dbw_mhz(inputs)))
    note = "A negative reduction for one criterion is room to spare."
    all_sheets = [Sheet("summary", "Summary", summary_frame(summary), note, {"value": _NOTHING}), *sheets]
    all_sheets += [*_curve_sheets(inputs, sample), _mask_sheet(inputs.mask, reduced), _pattern_sheet(sample)]
    all_notices = [*notices, *model_notices(inputs, sample), *rank_notices(outcome)]
    if population.sampled:
        all_notices += sampling_notices(outcome, sample.route_ratio.size, population.simulated)
    return Result(
        _verdict(inputs, outcome, population),
        _headlines(outcome, population),
        tuple(all_sheets),
        tuple(sorted(all_notices, key=lambda notice: notice.level != "warning")),
        actions=_actions(inputs, reduced),
        detail=Detail(population, sample, outcome, reduced, extra),
    )
