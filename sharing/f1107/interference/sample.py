"""Receivers with their I/N, and from those each route's FDP (Annex 1 §§2-3)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from sharing.f1107.interference.aggregate import Scene
from sharing.f1107.interference.link import Indices
from sharing.model.study import Progress
from sharing.radio.units import Floats, floats, from_db, isotropic_area_db_m2, to_db

# F.1108 Annex 4: with diversity, FDP = 2 z + c z² for a steady z = I/N. These are the values of c.
_SQUARE_TERM = {"switched": 1.0, "combining": 1.5}


@dataclass(frozen=True, eq=False)
class Levels:
    """Each receiver's I/N, which is −inf with no satellite in view, and the routes that the receivers form.

    `route` numbers each receiver's route from 0. Where routes have several directions, `direction` numbers those from
    0 across all routes.
    """

    i_over_n_db: Floats
    route: Indices
    direction: Indices | None = None

    @cached_property
    def route_ratios(self) -> Floats:
        """Return Σ I / (n N) over the n receivers of each route's worst direction, by Annex 1 eq. (2)."""
        group = self.route if self.direction is None else self.direction
        means = floats(np.bincount(group, from_db(self.i_over_n_db)) / np.maximum(np.bincount(group), 1))
        if self.direction is None:
            return means
        worst = np.zeros(self.route.max() + 1)
        np.maximum.at(worst, self.route, means[self.direction])
        return worst


@dataclass(frozen=True, eq=False)
class Equipment:
    """What lies between the antenna's gain and I/N. Each array has an entry for every receiver."""

    frequency_ghz: Floats
    feeder_loss_db: Floats
    noise_dbw_mhz: Floats

    def __getitem__(self, rows: Indices) -> Self:
        return type(self)(self.frequency_ghz[rows], self.feeder_loss_db[rows], self.noise_dbw_mhz[rows])

    @property
    def isotropic_area_db_m2(self) -> Floats:
        """Return the effective area of an isotropic antenna, 10 log(λ²/4π)."""
        return isotropic_area_db_m2(1) - 2 * to_db(self.frequency_ghz)

    def i_over_n_db(self, sum_db: Floats) -> Floats:
        """Return I/N from Σ pfd · gain / losses in dB(W/(m² · MHz)), by Annex 1 §2."""
        return sum_db + self.isotropic_area_db_m2 - self.feeder_loss_db - self.noise_dbw_mhz


@dataclass(frozen=True, eq=False)
class Sample:
    """A scene and what its receivers suffer. `arrival_deg` is the strongest satellite's, or NaN with none in view."""

    scene: Scene
    equipment: Equipment
    levels: Levels
    arrival_deg: Floats

    @classmethod
    def of(
        cls, scene: Scene, equipment: Equipment, route: Indices, direction: Indices | None, progress: Progress
    ) -> Self:
        """Sum the interference at every receiver of a scene. `route` and `direction` are as in `Levels`."""
        sum_db, arrival_deg = scene.sums(progress)
        return cls(scene, equipment, Levels(equipment.i_over_n_db(sum_db), route, direction), arrival_deg)

    @property
    def i_over_n_db(self) -> Floats:
        return self.levels.i_over_n_db

    @property
    def typical_gain_dbi(self) -> float:
        """Return the common maximum gain, or the median where receivers have their own."""
        gains_dbi = self.scene.receivers.gain_dbi
        return self.scene.link.antenna.peak_dbi if gains_dbi is None else float(np.median(gains_dbi))


def fdp_percent(ratio: ArrayLike, diversity: str) -> Floats:
    """Return the fractional degradation in performance for I/N as a power ratio (Annex 1 §2; F.1108 Annex 4)."""
    z = floats(ratio)
    return 100 * (z if diversity == "none" else 2 * z + _SQUARE_TERM[diversity] * z**2)


def ratio_for_fdp(percent: float, diversity: str) -> float:
    """Return the I/N, as a power ratio, that causes this FDP."""
    fdp = percent / 100
    return fdp if diversity == "none" else fdp / (1 + math.sqrt(1 + _SQUARE_TERM[diversity] * fdp))
