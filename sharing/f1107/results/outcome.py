"""The statistics of the receivers' levels against the criteria (Annex 1 §10, Appendix 1 §§3-4)."""

import math
from dataclasses import dataclass

import numpy as np

from sharing.f1107.interference.link import Indices
from sharing.f1107.interference.sample import Levels, fdp_percent, ratio_for_fdp
from sharing.f1107.scenario.inputs import ScenarioInputs
from sharing.model.study import no_progress
from sharing.radio.statistics import Estimate, level_at_share, level_estimate, share_above_percent, share_estimate
from sharing.radio.units import Floats, to_db


@dataclass(frozen=True)
class Criterion:
    """How the receivers fare against the I/N criterion, or the routes against the FDP criterion.

    `share` is the percentage above the criterion, and `level` the I/N or FDP at the allowed share.
    `reduction` is that level over the criterion, in dB: negative where there is room, −inf where nothing is received.
    `margin_db` is how far the mask may rise before one too many is above the criterion, which is a rank further down.
    """

    allowed_percent: float
    share: Estimate
    level: Estimate
    reduction: Estimate
    margin_db: float
    is_judged: bool

    @property
    def is_met(self) -> bool:
        return self.share.value <= self.allowed_percent + 1e-9


@dataclass(frozen=True)
class Outcome:
    """Both criteria of Annex 1 §9.1, of which the user may leave one unjudged."""

    stations: Criterion
    routes: Criterion

    @property
    def judged(self) -> list[Criterion]:
        return [criterion for criterion in (self.stations, self.routes) if criterion.is_judged]

    @property
    def is_met(self) -> bool:
        return all(criterion.is_met for criterion in self.judged)

    @property
    def reduction_db(self) -> float:
        """Return the Recommendation's mask reduction for every criterion that is judged; 0 when they are met."""
        return max((criterion.reduction.value for criterion in self.judged if not criterion.is_met), default=0.0)

    @property
    def margin_db(self) -> float:
        return min(criterion.margin_db for criterion in self.judged)

    @property
    def unfavourable_margin_db(self) -> float:
        """Return the margin at the unfavourable end of the 95 % intervals."""
        return min(self.margin_db, *(-criterion.reduction.high for criterion in self.judged))


def _share_and_level(
    values: Floats, limit: float, allowed_percent: float, groups: Indices | None, with_intervals: bool
) -> tuple[Estimate, Estimate]:
    """Return the share of values above a limit, and the value at the allowed share. `groups` are independent."""
    if with_intervals:
        return share_estimate(values, limit, groups), level_estimate(values, allowed_percent, groups)
    share = share_above_percent(values, limit)
    level = level_at_share(values, allowed_percent)
    return Estimate(share, share, share), Estimate(level, level, level)


def _first_too_many(values: Floats, allowed_percent: float) -> float:
    """Return the highest value that must meet the criterion: the next after the allowed number."""
    allowed_count = math.floor(values.size * allowed_percent / 100 + 1e-9)
    place = max(values.size - 1 - allowed_count, 0)
    return float(np.partition(values, place)[place])


def _stations(inputs: ScenarioInputs, levels: Levels, with_intervals: bool) -> Criterion:
    """Judge the receivers' I/N. Those of one route are alike, so routes are the independent samples."""
    limit_db = inputs.i_over_n_criterion_db
    allowed_percent = inputs.stations_allowed_percent
    groups = levels.route if levels.route.size > levels.route_ratios.size else None
    share, level = _share_and_level(levels.i_over_n_db, limit_db, allowed_percent, groups, with_intervals)
    reduction = Estimate(*(level_db - limit_db for level_db in level))
    margin_db = limit_db - _first_too_many(levels.i_over_n_db, allowed_percent)
    return Criterion(allowed_percent, share, level, reduction, margin_db, is_judged=inputs.judge != "routes")


def _routes(inputs: ScenarioInputs, levels: Levels, with_intervals: bool) -> Criterion:
    """Judge the routes' FDP. This is done in I/N, since with diversity FDP is not proportional to the pfd."""
    limit = ratio_for_fdp(inputs.fdp_criterion_percent, inputs.diversity)
    allowed_percent = inputs.routes_allowed_percent
    share, ratios = _share_and_level(levels.route_ratios, limit, allowed_percent, None, with_intervals)
    level = Estimate(*fdp_percent(ratios, inputs.diversity).tolist())
    reduction = Estimate(*to_db(np.array(ratios) / limit).tolist())
    margin_db = -float(to_db(_first_too_many(levels.route_ratios, allowed_percent) / limit))
    return Criterion(allowed_percent, share, level, reduction, margin_db, is_judged=inputs.judge != "stations")


def assess(inputs: ScenarioInputs, levels: Levels, with_intervals: bool = False) -> Outcome:
    """Judge the levels against both criteria. Unless `with_intervals`, the intervals have no width."""
    return Outcome(_stations(inputs, levels, with_intervals), _routes(inputs, levels, with_intervals))


def margin_db(inputs: ScenarioInputs) -> float:
    """Return a study's margin without building its tables."""
    return assess(inputs, inputs.sample(no_progress).levels).margin_db
