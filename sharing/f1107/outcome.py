"""The statistics of a sample against the criteria (Annex 1 §10, Appendix 1 §§3-4)."""

import math
from dataclasses import dataclass

import numpy as np

from sharing.f1107.budget import Sample, fdp_percent, ratio_for_fdp
from sharing.f1107.common import CommonInputs
from sharing.radio.statistics import Estimate, level_estimate, share_estimate
from sharing.radio.units import to_db


@dataclass(frozen=True)
class Criterion:
    """`share` is above the limit, in %. `level` is the I/N or FDP at the allowed share.

    `reduction` is how far the mask must drop, in dB: negative where there is room, −inf where nothing is received.
    """

    allowed_percent: float
    share: Estimate
    level: Estimate
    reduction: Estimate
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


def assess(inputs: CommonInputs, sample: Sample) -> Outcome:
    groups = sample.route if sample.route.size > sample.route_ratio.size else None
    level = level_estimate(sample.i_over_n_db, inputs.stations_allowed_percent, groups)
    stations = Criterion(
        inputs.stations_allowed_percent,
        share_estimate(sample.i_over_n_db, inputs.i_over_n_criterion_db, groups),
        level,
        Estimate(*(value - inputs.i_over_n_criterion_db for value in level)),
        inputs.judge != "routes",
    )
    # In terms of I/N, so that the reduction is right with diversity too, where FDP is not proportional to pfd.
    limit = ratio_for_fdp(inputs.fdp_criterion_percent, inputs.diversity)
    ratios = np.array(level_estimate(sample.route_ratio, inputs.routes_allowed_percent))
    routes = Criterion(
        inputs.routes_allowed_percent,
        share_estimate(sample.route_ratio, limit),
        Estimate(*fdp_percent(ratios, inputs.diversity).tolist()),
        Estimate(*to_db(ratios / limit).tolist()),
        inputs.judge != "stations",
    )
    return Outcome(stations, routes)
