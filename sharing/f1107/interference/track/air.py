"""What the mask and the atmosphere make of a satellite's height in the sky, for the search of a track.

Central cosines are by [point, receiver]. `knees` are those of the horizon and then of the mask's knees, by
[knee, receiver], or with one column for all.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sharing.f1107.interference.link import Link, central_cosine, geometric_elevation_deg
from sharing.f1107.interference.lookup import Lookup
from sharing.f1107.interference.tables import to_power
from sharing.f1107.interference.track.plan import Plan
from sharing.f1107.interference.track.series import Indices
from sharing.radio import refraction
from sharing.radio.units import Floats, floats

_GAS_CELLS = 1024  # even in the root of the arrival angle, which keeps the loss within 0.01 dB


@dataclass(frozen=True, eq=False)
class SharedAir:
    """Receivers of one link and climate zone read the pfd from its table."""

    link: Link
    table: Lookup
    knees: Floats

    @classmethod
    def of(cls, plan: Plan, zone: int) -> Self:
        return cls(plan.link, plan.tables.pfd[zone], np.append(plan.link.horizon_cosine, plan.knees)[:, None])

    def __getitem__(self, rows: Indices) -> Self:
        return self

    def arrival_deg(self, central: Floats) -> Floats:
        return self.link.arrival_deg(central)

    def pfd(self, central: Floats, arrival_deg: Floats | None) -> Floats:
        return self.table.values(central * self.table.scale + self.table.offset)


@dataclass(frozen=True, eq=False)
class OwnAir:
    """Each receiver has its own height, and its own one of the link's `gases`, whose row begins at `start`."""

    link: Link
    losses_db: Floats
    start: Indices
    height_km: Floats
    knees: Floats

    @classmethod
    def of(cls, plan: Plan, gas: Indices, height_km: Floats) -> Self:
        link, arrivals_deg = plan.link, 90 * (np.arange(_GAS_CELLS + 2) / _GAS_CELLS) ** 2
        horizon_deg = refraction.lowest_visible_deg(link.refraction, height_km)
        heights_km, which = np.unique(height_km, return_inverse=True)
        knees_deg = refraction.geometric_deg(plan.knees_deg[:, None] + 0 * heights_km, link.refraction, heights_km)
        knees = central_cosine(np.vstack([horizon_deg, knees_deg[:, which]]))
        return cls(link, floats([loss(arrivals_deg) for loss in link.gases]), gas * arrivals_deg.size, height_km, knees)

    def __getitem__(self, rows: Indices) -> Self:
        return replace(self, start=self.start[rows], height_km=self.height_km[rows], knees=self.knees[:, rows])

    def arrival_deg(self, central: Floats) -> Floats:
        return refraction.apparent_deg(geometric_elevation_deg(central), self.link.refraction, self.height_km)

    def pfd(self, central: Floats, arrival_deg: Floats | None) -> Floats:
        above_deg = np.maximum(self.arrival_deg(central) if arrival_deg is None else arrival_deg, 0)
        place = np.sqrt(above_deg * (_GAS_CELLS**2 / 90))
        cell = place.astype(np.intp)
        before_db, after_db = self.losses_db.take(cell + self.start), self.losses_db.take(cell + (self.start + 1))
        loss_db = before_db + (place - cell) * (after_db - before_db)
        # As in the table, the highest of several equal points is the strongest.
        level_db = self.link.mask.dbw_m2_mhz(above_deg) - loss_db + 4e-9 * central
        return floats(to_power(level_db) * (central >= self.knees[0]))


Air = SharedAir | OwnAir
