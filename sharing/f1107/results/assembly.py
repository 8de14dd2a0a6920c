"""From a sample to the result: the verdict, headlines and summary that the three studies share."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from shapely.geometry.base import BaseGeometry

from sharing.f1107.interference.sample import Sample
from sharing.f1107.results import method, tables
from sharing.f1107.results.notices import RAIN_FROM_GHZ, model_notices, rank_notices, sampling_notices
from sharing.f1107.results.outcome import Criterion, Outcome, assess
from sharing.f1107.scenario.inputs import ScenarioInputs
from sharing.f1107.scenario.satellite_list import left_out
from sharing.model.result import Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.radio.pfd_masks import Mask

Row = tuple[str, str, str, float]  # of the summary: its key, label, unit and value

FDP_IN_RAIN = "FDP does not apply where rain dominates fading (Annex 1 §1)"

_ESTIMATES = {
    "stations_above": ("Receivers above the I/N criterion", "%"),
    "i_over_n_at_share": ("I/N at the allowed share of receivers", "dB"),
    "reduction_for_i_over_n": ("Mask reduction for I/N (negative is room), assumptions not checked", "dB"),
    "routes_above": ("Routes above the FDP criterion", "%"),
    "fdp_at_share": ("FDP at the allowed share of routes", "%"),
    "reduction_for_fdp": ("Mask reduction for FDP (negative is room), assumptions not checked", "dB"),
}
_INTERVAL_ENDS = {"": "", "_low": ": 95 % interval from", "_high": ": 95 % interval to"}

# In the table of a sweep, these rows of the summary end in their unit.
SWEEP_COLUMNS = {
    row + end: f"{row}{end}_{'db' if unit == 'dB' else 'percent'}"
    for row, (_, unit) in _ESTIMATES.items()
    for end in _INTERVAL_ENDS
} | {"mask_reduction": "mask_reduction_db"}


@dataclass(frozen=True)
class Population:
    """What a study counts, in the plural.

    The summary has 95 % intervals if it `has_intervals`, but they are shown and checked only if it `is_simulated`.
    """

    receivers: str
    routes: str
    has_intervals: bool = True
    is_simulated: bool = False


@dataclass(frozen=True, eq=False)
class Detail:
    """What the figures and the checks need. `outline` is the test area's, where there is one.

    The checks add the `reduced` mask, where the given one is not permitted, and `trade`, which computes the table of
    that name where one mask is in use.
    """

    population: Population
    sample: Sample
    outcome: Outcome
    outline: BaseGeometry | None
    reduced: Mask | None = None
    trade: Callable[[], pd.DataFrame] | None = None


def rain_may_dominate(inputs: ScenarioInputs) -> bool:
    """Return whether any receiver works at a frequency where rain, not multipath, may dominate fading."""
    return bool(inputs.frequencies_ghz()[-1] > RAIN_FROM_GHZ)


def _decimals(value: float, limit: float = math.inf) -> int:
    """Return enough decimals that a small figure shows, and that one near its limit differs from it."""
    gaps = [gap for gap in (abs(value), abs(value - limit)) if 1e-9 < gap < math.inf]
    return min(max(-math.floor(math.log10(min(gaps, default=1))), 1), 4)


def _share_text(criterion: Criterion) -> str:
    share_percent = criterion.share.value
    decimals = _decimals(share_percent, criterion.allowed_percent) if share_percent % 100 else 0
    return f"{figure_text(share_percent, decimals)} %"


def _signed(value: float) -> str:
    return f"{value:g}".replace("-", "−")


def _shares_finding(inputs: ScenarioInputs, outcome: Outcome, population: Population) -> str:
    """Return the shares above the criteria that are judged, with their objectives."""
    findings = []
    if outcome.stations.is_judged:
        limit = _signed(inputs.i_over_n_criterion_db)
        findings.append(f"I/N exceeds {limit} dB at {_share_text(outcome.stations)} of {population.receivers}")
    if outcome.routes.is_judged:
        limit = _signed(inputs.fdp_criterion_percent)
        findings.append(f"FDP exceeds {limit} % on {_share_text(outcome.routes)} of {population.routes}")
    objectives = dict.fromkeys(f"{criterion.allowed_percent:g} %" for criterion in outcome.judged)
    return f"{' and '.join(findings)} (objective: at most {' and '.join(objectives)})"


def _one_receivers_finding(inputs: ScenarioInputs, outcome: Outcome) -> str:
    """Return a single receiver's levels against the criteria that are judged, since one receiver has no share."""
    findings = []
    if outcome.stations.is_judged:
        level = figure_text(outcome.stations.level.value)
        findings.append(f"I/N is {level} dB (criterion: {_signed(inputs.i_over_n_criterion_db)} dB)")
    if outcome.routes.is_judged:
        level = figure_text(outcome.routes.level.value)
        findings.append(f"FDP is {level} % (criterion: {_signed(inputs.fdp_criterion_percent)} %)")
    return f"the receiver's {' and its '.join(findings)}"


def _verdict(
    inputs: ScenarioInputs, sample: Sample, outcome: Outcome, population: Population, caveats: Sequence[str]
) -> Verdict:
    """Return the finding as one sentence, which the frame puts after its word for the outcome."""
    if np.isinf(sample.i_over_n_db).all():
        text = "no satellite is in view"
    elif sample.i_over_n_db.size == 1:
        text = _one_receivers_finding(inputs, outcome)
    else:
        text = _shares_finding(inputs, outcome, population)

    if math.isfinite(outcome.margin_db):
        amount_db = abs(outcome.margin_db)
        text += (
            f", {'a margin' if outcome.is_met else 'an excess'} of {figure_text(amount_db, _decimals(amount_db))} dB"
        )
    values = dict(inputs)
    if outcome.is_met and inputs.described()["spacing_deg"].applies(values):
        text += f" with satellites {values['spacing_deg']:g}° apart"
    return Verdict("pass" if outcome.is_met else "fail", "; ".join([text, *caveats]) + ".")


def _headlines(inputs: ScenarioInputs, outcome: Outcome, population: Population) -> Iterator[Headline]:
    """Yield both shares above their criteria, and the level at the allowed share."""

    def note(low: float, high: float, unit: str, is_fdp: bool) -> str:
        parts = []
        if population.is_simulated and math.isfinite(low):
            parts.append(f"95 % interval: {figure_text(low)} to {figure_text(high)} {unit}")
        if is_fdp and rain_may_dominate(inputs):
            parts.append(FDP_IN_RAIN)
        return ". ".join(parts)

    for label, criterion in (
        (f"{population.receivers.capitalize()} above I/N", outcome.stations),
        (f"{population.routes.capitalize()} above FDP", outcome.routes),
    ):
        share, low, high = criterion.share
        decimals = _decimals(share, criterion.allowed_percent)
        yield Headline(label, share, "%", decimals, note(low, high, "%", criterion is outcome.routes))

    criterion = outcome.judged[0]
    is_fdp = criterion is outcome.routes
    noun = population.routes if is_fdp else population.receivers
    label = f"{'FDP' if is_fdp else 'I/N'} exceeded at {criterion.allowed_percent:g} % of {noun}"
    level, low, high = criterion.level
    unit = "%" if is_fdp else "dB"
    if math.isfinite(level):
        yield Headline(label, level, unit, note=note(low, high, unit, is_fdp))
    else:
        yield Headline(label, "None", note="No satellite is in view at that share")


def _summary(
    inputs: ScenarioInputs, sample: Sample, outcome: Outcome, population: Population, own_rows: Sequence[Row]
) -> Sheet:
    """Return the table `summary`. A figure is empty where there is no interference at all."""
    rows: list[Row] = []
    estimates = [
        estimate
        for criterion in (outcome.stations, outcome.routes)
        for estimate in (criterion.share, criterion.level, criterion.reduction)
    ]
    for (row, (label, unit)), estimate in zip(_ESTIMATES.items(), estimates, strict=True):
        with_ends = [
            (row + end, label + words, unit, value)
            for (end, words), value in zip(_INTERVAL_ENDS.items(), estimate, strict=True)
        ]
        rows += with_ends if population.has_intervals else with_ends[:1]
    rows += [
        ("mask_reduction", "Mask reduction as computed, assumptions not checked", "dB", outcome.reduction_db),
        ("highest_i_over_n", "Highest I/N", "dB", sample.i_over_n_db.max()),
        ("stations", population.receivers.capitalize(), "", sample.i_over_n_db.size),
        ("stations_without_satellite", "Of those, with no satellite in view", "", np.isinf(sample.i_over_n_db).sum()),
        ("satellites", "Satellites", "", len(sample.scene.satellites)),
        *own_rows,
    ]
    if inputs.described()["noise_dbw_mhz"].applies(dict(inputs)):
        rows.append(("noise", "Common receiver noise", "dB(W/MHz)", inputs.common_noise_dbw_mhz))
    if (listed := getattr(inputs, "satellite_list", None)) is not None:
        count = len(left_out(listed.frame))
        rows.append(("satellites_left_out", "Listed objects that are not geostationary", "", count))
    outage_after = float(tables.outage_percent(inputs, outcome.routes.level.value))
    rows += [
        ("outage_before", "A route's outage without interference", "%", inputs.outage_objective_percent),
        ("outage_after", "Outage at the allowed share of routes", "%", outage_after),
        ("margin", "Margin as computed", "dB", outcome.margin_db),
    ]
    frame = summary_frame(rows)
    frame["value"] = tables.blanked(frame["value"].to_numpy())
    note = f"{FDP_IN_RAIN}." if rain_may_dominate(inputs) else ""
    # A complete list has no sampling uncertainty, though programs may still read the intervals.
    intervals = () if population.is_simulated else tuple(row + end for row in _ESTIMATES for end in ("_low", "_high"))
    blanks = {"value": "no satellite is in view at that share"}
    return Sheet("summary", "Summary", frame, note, blanks, program_rows=intervals)


def assemble(
    inputs: ScenarioInputs,
    sample: Sample,
    population: Population,
    *,
    sheets: Sequence[Sheet],
    rows: Sequence[Row] = (),
    notices: Sequence[Notice] = (),
    caveats: Sequence[str] = (),
    outline: BaseGeometry | None = None,
) -> Result[Detail]:
    """Judge a sample, and add the study's own tables, summary rows and notices. `caveats` end the verdict."""
    outcome = assess(inputs, sample.levels, population.has_intervals)
    all_notices = [*notices, *model_notices(inputs, sample), *rank_notices(outcome)]
    if population.is_simulated:
        all_notices += sampling_notices(outcome, sample.levels.route_ratios.size)
    if rain_may_dominate(inputs) and outcome.routes.is_judged:
        text = f"{FDP_IN_RAIN}, as it may above about {RAIN_FROM_GHZ} GHz. The I/N criterion can be applied alone."
        all_notices.append(Notice("warning", text))
    return Result(
        _verdict(inputs, sample, outcome, population, caveats),
        tuple(_headlines(inputs, outcome, population)),
        (
            _summary(inputs, sample, outcome, population, rows),
            *sheets,
            *tables.curve_sheets(inputs, sample),
            tables.mask_sheet(sample.scene.link.mask, None),
            tables.pattern_sheet(sample),
        ),
        tuple(sorted(all_notices, key=lambda notice: notice.level != "warning")),
        provisions=method.provisions(inputs),
        detail=Detail(population, sample, outcome, outline),
    )
