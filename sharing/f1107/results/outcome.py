"""The statistics of a sample against the criteria (Annex 1 §10, Appendix 1 §§3-4)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.sample import Sample, fdp_percent, ratio_for_fdp
from sharing.f1107.scenario.receivers import ReceiverInputs
from sharing.radio.statistics import Estimate, level_at_share, level_estimate, share_above_percent, share_estimate
from sharing.radio.units import Floats, to_db

_UNITS = {
    "stations_above": "percent",
    "i_over_n_at_share": "db",
    "reduction_for_i_over_n": "db",
    "routes_above": "percent",
    "fdp_at_share": "percent",
    "reduction_for_fdp": "db",
}
# In the table of a sweep, these rows of the summary end in their unit.
SWEEP_COLUMNS = {
    **{row + end: f"{row}{end}_{unit}" for row, unit in _UNITS.items() for end in ("", "_low", "_high")},
    "mask_reduction": "mask_reduction_db",
}


@dataclass(frozen=True)
class Criterion:
    """`share` is above the limit, in %. `level` is the I/N or FDP at the allowed share.

    `reduction` is how far the mask must drop, in dB: negative where there is room, −inf where nothing is received.
    `margin_db` is how far it may rise before one too many is above the limit: a rank further down than `level`.
    """

    allowed_percent: float
    share: Estimate
    level: Estimate
    reduction: Estimate
    margin_db: float
    judged: bool

    @property
    def met(self) -> bool:
        return self.share.value <= self.allowed_percent + 1e-9


@dataclass(frozen=True)
class Outcome:
    stations: Criterion
    routes: Criterion

    @property
    def judged(self) -> list[Criterion]:
        return [item for item in (self.stations, self.routes) if item.judged]

    @property
    def met(self) -> bool:
        return all(item.met for item in self.judged)

    @property
    def reduction_db(self) -> float:
        """What meets every criterion that is judged; 0 when they are met already."""
        return max((item.reduction.value for item in self.judged if not item.met), default=0.0)

    @property
    def margin_db(self) -> float:
        return min(item.margin_db for item in self.judged)

    @property
    def least_margin_db(self) -> float:
        """At the unfavourable end of the intervals."""
        return min(min(item.margin_db, -item.reduction.high) for item in self.judged)

    def rows(self, intervals: bool) -> list[tuple[str, str, str, float]]:
        """Rows of the summary; NaN stands for no interference at all."""
        rows = []
        for row, quantity, unit, estimate in (
            ("stations_above", "Receivers above the I/N criterion", "%", self.stations.share),
            ("i_over_n_at_share", "I/N at the allowed share of receivers", "dB", self.stations.level),
            ("reduction_for_i_over_n", "Mask reduction for the I/N criterion", "dB", self.stations.reduction),
            ("routes_above", "Routes above the FDP criterion", "%", self.routes.share),
            ("fdp_at_share", "FDP at the allowed share of routes", "%", self.routes.level),
            ("reduction_for_fdp", "Mask reduction for the FDP criterion", "dB", self.routes.reduction),
        ):
            rows.append((row, quantity, unit, estimate.value))
            if intervals:
                rows.append((f"{row}_low", f"{quantity}: 95 % interval from", unit, estimate.low))
                rows.append((f"{row}_high", f"{quantity}: 95 % interval to", unit, estimate.high))
        rows.append(("mask_reduction", "Mask reduction needed", "dB", self.reduction_db))
        return [(*row[:3], row[3] if math.isfinite(row[3]) else math.nan) for row in rows]


def _estimates(
    values: Floats, limit: float, allowed_percent: float, groups: NDArray[np.intp] | None, sampled: bool
) -> tuple[Estimate, Estimate]:
    if sampled:
        return share_estimate(values, limit, groups), level_estimate(values, allowed_percent, groups)
    share, level = share_above_percent(values, limit), level_at_share(values, allowed_percent)
    return Estimate(share, share, share), Estimate(level, level, level)


def _first_too_many(values: Floats, allowed_percent: float) -> float:
    """The highest value that may not be above the limit."""
    place = max(values.size - 1 - math.floor(values.size * allowed_percent / 100 + 1e-9), 0)
    return float(np.partition(values, place)[place])


def assess(inputs: ReceiverInputs, sample: Sample, sampled: bool) -> Outcome:
    """Without `sampled`, as for a grid, the intervals have no width."""
    groups = sample.route if sample.route.size > sample.route_ratio.size else None
    limit, allowed = inputs.i_over_n_criterion_db, inputs.stations_allowed_percent
    share, level = _estimates(sample.i_over_n_db, limit, allowed, groups, sampled)
    reduction = Estimate(*(level_db - limit for level_db in level))
    margin_db = limit - _first_too_many(sample.i_over_n_db, allowed)
    stations = Criterion(allowed, share, level, reduction, margin_db, inputs.judge != "routes")
    # In terms of I/N, so that the reduction is right with diversity too, where FDP is not proportional to pfd.
    limit, allowed = ratio_for_fdp(inputs.fdp_criterion_percent, inputs.diversity), inputs.routes_allowed_percent
    share, ratios = _estimates(sample.route_ratio, limit, allowed, None, sampled)
    level = Estimate(*fdp_percent(ratios, inputs.diversity).tolist())
    reduction = Estimate(*to_db(np.array(ratios) / limit).tolist())
    margin_db = -float(to_db(_first_too_many(sample.route_ratio, allowed) / limit))
    routes = Criterion(allowed, share, level, reduction, margin_db, inputs.judge != "stations")
    return Outcome(stations, routes)
