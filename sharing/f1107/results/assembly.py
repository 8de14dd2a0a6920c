"""From a sample to the result, in the parts that the three studies share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry.base import BaseGeometry

from sharing.f1107.interference.sample import Sample
from sharing.f1107.results import tables, trade, wording
from sharing.f1107.results.notices import model_notices, rank_notices, sampling_notices
from sharing.f1107.results.outcome import Outcome, assess
from sharing.f1107.results.wording import NOTHING_THERE, Population
from sharing.f1107.scenario.budget import common_noise_dbw_mhz
from sharing.f1107.scenario.inputs import TRADE_RUNS, StudyInputs
from sharing.f1107.scenario.uploads import PFD_RANGE
from sharing.model.result import Action, Notice, Result, Sheet, summary_frame
from sharing.model.study import Progress, part_of
from sharing.radio.pfd_masks import Mask

Row = tuple[str, str, str, float]


@dataclass(frozen=True, eq=False)
class Detail:
    """For the figures and the assumptions. `outline` is the test area's, where there is one."""

    population: Population
    sample: Sample
    outcome: Outcome
    reduced: Mask | None
    outline: BaseGeometry | None


def sampling(inputs: StudyInputs, progress: Progress) -> Progress:
    """For the part of the work that comes before `assemble`."""
    return part_of(progress, 0, 1 / (1 + TRADE_RUNS * inputs.trade))


def _drop_db(outcome: Outcome) -> float:
    """To the next 0.001 dB, so that rounding cannot leave the mask a hair above the criterion."""
    return math.ceil(1000 * outcome.reduction_db + 0.1) / 1000


def _actions(inputs: StudyInputs, sample: Sample, reduced: Mask | None, drop_db: float) -> tuple[Action, ...]:
    if reduced is None or min(level for _, level in reduced.points) < PFD_RANGE[0]:
        return ()
    if trade.has_one_mask(sample):
        # A preset becomes a curve in 1 MHz, so that no other bandwidth lingers among the inputs.
        changes = inputs.changes_to(reduced.in_one_mhz() if isinstance(inputs.pfd_mask, str) else reduced)
        return (Action("Use the reduced mask", changes),)
    offset_db = round(inputs.mask_offset_db - drop_db, 6)
    is_allowed = offset_db >= inputs.variables()["mask_offset_db"][1].low
    return (Action("Use the reduced masks", {"mask_offset_db": offset_db}),) if is_allowed else ()


def _summary(
    inputs: StudyInputs, sample: Sample, outcome: Outcome, population: Population, own: Sequence[Row]
) -> Sheet:
    outage_after = float(tables.outage_percent(inputs, outcome.routes.level.value))
    rows = [
        *outcome.rows(population.sampled),
        ("highest_i_over_n", "Highest I/N", "dB", float(tables.blanked(sample.i_over_n_db.max(keepdims=True))[0])),
        ("stations", population.receivers.capitalize(), "", len(sample.receivers)),
        ("stations_without_satellite", "Of those, with no satellite in view", "", np.isinf(sample.i_over_n_db).sum()),
        ("satellites", "Satellites", "", len(sample.satellites)),
        *own,
    ]
    if inputs.described()["noise_dbw_mhz"].applies(dict(inputs)):
        rows.append(("noise", "Common receiver noise", "dB(W/MHz)", common_noise_dbw_mhz(inputs)))
    if (left_out := inputs.objects_left_out()) is not None:
        rows.append(("satellites_left_out", "Listed objects that are not geostationary", "", len(left_out)))
    rows += [
        ("outage_before", "A route's outage without interference", "%", inputs.outage_objective_percent),
        ("outage_after", "Outage at the allowed share of routes", "%", outage_after),
        ("margin", "Margin", "dB", outcome.margin_db if math.isfinite(outcome.margin_db) else math.nan),
    ]
    note = "A negative reduction for one criterion is room to spare. The margin is how far the mask may rise."
    return Sheet("summary", "Summary", summary_frame(rows), note, {"value": NOTHING_THERE})


def assemble(
    inputs: StudyInputs,
    sample: Sample,
    population: Population,
    progress: Progress,
    *,
    sheets: Sequence[Sheet],
    rows: Sequence[Row] = (),
    notices: Sequence[Notice] = (),
    outline: BaseGeometry | None = None,
) -> Result[Detail]:
    """Judge a sample, and add the study's own sheets, summary rows and notices."""
    outcome, mask = assess(inputs, sample, population.sampled), sample.link.mask
    reduced = None if outcome.met else mask.lowered(_drop_db(outcome))
    all_sheets = [_summary(inputs, sample, outcome, population, rows), *sheets, *tables.curve_sheets(inputs, sample)]
    all_sheets += [tables.mask_sheet(mask, reduced), tables.pattern_sheet(sample)]
    all_notices = [*notices, *model_notices(inputs, sample), *rank_notices(outcome)]
    if population.sampled:
        all_notices += sampling_notices(outcome, sample.route_ratio.size, population.simulated)
    if inputs.trade and trade.has_one_mask(sample):
        part = part_of(progress, 1 / (1 + TRADE_RUNS), 1)
        all_sheets.append(trade.trade_sheet(trade.trade_frame(inputs, mask, part), mask))
    elif inputs.trade:
        all_notices.append(Notice("info", "The trade is not tabulated, as more than one mask is in use."))
    return Result(
        wording.verdict(inputs, outcome, population),
        wording.headlines(outcome, population),
        tuple(all_sheets),
        tuple(sorted(all_notices, key=lambda notice: notice.level != "warning")),
        actions=_actions(inputs, sample, reduced, _drop_db(outcome)),
        detail=Detail(population, sample, outcome, reduced, outline),
    )
