"""Radio-climatic zones and the incidence of anomalous propagation (§3.2.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.radio.units import Floats, floats

COASTAL, INLAND, SEA = 1, 2, 3  # zones A1, A2 and B

NO_COAST_KM = 500.0  # any distance above 5 km has no effect


@dataclass(frozen=True)
class Zones:
    """What the model needs to know of a path's zones: ω, dtm, dlm, dct and dcr."""

    sea_fraction: Floats
    longest_land_km: Floats
    longest_inland_km: Floats
    tx_coast_km: Floats
    rx_coast_km: Floats

    @classmethod
    def uniform(cls, length_km: ArrayLike, zone: int) -> "Zones":
        length, coast = floats(length_km), floats(0 if zone == SEA else NO_COAST_KM)
        return cls(floats(zone == SEA), length * (zone != SEA), length * (zone == INLAND), coast, coast)

    def at(self, index: int | slice | NDArray[np.intp]) -> "Zones":
        """Of the paths that `zones_along` describes, those that end at these points."""
        return Zones(*(values[..., index] for values in vars(self).values()))

    @property
    def tau(self) -> Floats:
        """Eq. (3a)."""
        return 1 - np.exp(-4.12e-4 * self.longest_inland_km**2.41)


def zones_along(distance_km: ArrayLike, zone: ArrayLike) -> Zones:
    """The zones of the path from the first point to each point in turn, along the last axis.

    A point's zone holds as far as the midpoints to its neighbours.
    """
    distance, zone = np.broadcast_arrays(floats(distance_km), np.asarray(zone))
    middle = (distance[..., 1:] + distance[..., :-1]) / 2
    starts = np.concatenate([distance[..., :1], middle], axis=-1)
    ends = np.concatenate([middle, distance[..., -1:]], axis=-1)
    sea = zone == SEA

    def stretches(member: ArrayLike) -> tuple[Floats, Floats]:
        """Where the present stretch began, and the longest so far."""
        began = np.maximum.accumulate(np.where(member, 0, ends), axis=-1)
        longest = np.maximum(distance - began, 0)
        finished = np.maximum.accumulate(ends - began, axis=-1)
        longest[..., 1:] = np.maximum(longest[..., 1:], finished[..., :-1])
        return began, longest

    landfall_km, longest_land_km = stretches(~sea)
    sea_km = np.cumsum(sea * (ends - starts), axis=-1) - sea * (ends - distance)
    return Zones(
        np.clip(sea_km / np.maximum(distance, 1e-12), 0, 1),
        longest_land_km,
        stretches(zone == INLAND)[1],
        np.minimum.accumulate(np.where(sea, starts, NO_COAST_KM), axis=-1),
        np.where(sea | (landfall_km > 0), np.maximum(distance - landfall_km, 0), NO_COAST_KM),
    )


def anomalous_percent(zones: Zones, latitude_deg: ArrayLike) -> Floats:
    """β0, the share of time with a lapse rate above 100 N-units/km near the ground, eqs. (2) to (4)."""
    latitude, tau = np.abs(floats(latitude_deg)), zones.tau
    terms = 10 ** (-zones.longest_land_km / (16 - 6.6 * tau)) + 10 ** (-5 * (0.496 + 0.354 * tau))
    mu1 = np.minimum(1, terms**0.2)
    return np.where(
        latitude <= 70, 10 ** (1.67 - 0.015 * latitude) * mu1 ** (0.065 + 0.0176 * latitude), 4.17 * mu1**1.3
    )


def _inverse_normal(share: ArrayLike) -> Floats:
    """Attachment 3's approximation, eq. (172), which the validation results rely on."""
    t = np.sqrt(-2 * np.log(np.maximum(floats(share), 1e-6)))
    ratio = (2.515516698 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)))
    return floats(ratio - t)


def anomalous_weight(time_percent: float, beta0_percent: Floats) -> Floats:
    """Fi: 0 at the median, rising to 1 at β0 % of the time, eq. (41)."""
    if time_percent == 50:
        return np.zeros_like(beta0_percent)
    ratio = _inverse_normal(time_percent / 100) / _inverse_normal(beta0_percent / 100)
    return np.where(time_percent <= beta0_percent, 1, ratio)
