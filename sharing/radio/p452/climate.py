"""Radio-climatic zones, and the incidence of anomalous propagation (P.452 §3.2.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.radio.units import Floats, floats

COASTAL = 1  # zone A1
INLAND = 2  # zone A2
SEA = 3  # zone B

NO_COAST_KM = 500.0  # any distance to the coast above 5 km has no effect


@dataclass(frozen=True)
class Zones:
    """What P.452 needs to know of the zones along a path. Each field has one value for each path."""

    sea_fraction: Floats  # ω
    longest_land_km: Floats  # dtm, the longest unbroken stretch of coastal or inland ground
    longest_inland_km: Floats  # dlm
    tx_coast_km: Floats  # dct, over land from the transmitter to the coast
    rx_coast_km: Floats  # dcr

    @classmethod
    def uniform(cls, length_km: ArrayLike, zone: int) -> "Zones":
        """Return the zones of paths that lie wholly in one zone."""
        length = floats(length_km)
        nothing = np.zeros_like(length)
        coast_km = floats(0 if zone == SEA else NO_COAST_KM)
        return cls(
            sea_fraction=floats(1 if zone == SEA else 0),
            longest_land_km=nothing if zone == SEA else length,
            longest_inland_km=length if zone == INLAND else nothing,
            tx_coast_km=coast_km,
            rx_coast_km=coast_km,
        )

    def at(self, index: int | slice | NDArray[np.intp]) -> "Zones":
        """Return, of the paths that `zones_along` describes, those that end at the points with this index."""
        return Zones(*(values[..., index] for values in vars(self).values()))

    @property
    def tau(self) -> Floats:
        """Return τ of eq. (3a), which rises from 0 to 1 as the longest inland stretch grows."""
        return 1 - np.exp(-4.12e-4 * self.longest_inland_km**2.41)


def _stretches_km(is_member: ArrayLike, distance_km: Floats, section_end_km: Floats) -> tuple[Floats, Floats]:
    """Measure the unbroken stretches of member points along the last axis.

    For each point, return where its own stretch began, and the longest stretch on a path that ends at the point.
    `section_end_km` is how far each point's zone holds.
    """
    began_km = np.maximum.accumulate(np.where(is_member, 0, section_end_km), axis=-1)
    longest_km = np.maximum(distance_km - began_km, 0)

    # A stretch that ended before the point may be longer than the point's own.
    finished_km = np.maximum.accumulate(section_end_km - began_km, axis=-1)
    longest_km[..., 1:] = np.maximum(longest_km[..., 1:], finished_km[..., :-1])
    return began_km, longest_km


def zones_along(distance_km: ArrayLike, zone: ArrayLike) -> Zones:
    """Return the zones of the paths from a profile's first point to each of its points, along the last axis."""
    distance, zone = np.broadcast_arrays(floats(distance_km), np.asarray(zone))
    is_sea = zone == SEA

    # A point's zone holds over a section that reaches the midpoints to its neighbours.
    midpoint_km = (distance[..., 1:] + distance[..., :-1]) / 2
    start_km = np.concatenate([distance[..., :1], midpoint_km], axis=-1)
    end_km = np.concatenate([midpoint_km, distance[..., -1:]], axis=-1)

    # A path that ends at a point leaves out the rest of that point's section.
    sea_km = np.cumsum(np.where(is_sea, end_km - start_km, 0), axis=-1) - np.where(is_sea, end_km - distance, 0)

    landfall_km, longest_land_km = _stretches_km(~is_sea, distance, end_km)
    _, longest_inland_km = _stretches_km(zone == INLAND, distance, end_km)
    has_met_sea = is_sea | (landfall_km > 0)
    return Zones(
        sea_fraction=np.clip(sea_km / np.maximum(distance, 1e-12), 0, 1),
        longest_land_km=longest_land_km,
        longest_inland_km=longest_inland_km,
        tx_coast_km=np.minimum.accumulate(np.where(is_sea, start_km, NO_COAST_KM), axis=-1),
        rx_coast_km=np.where(has_met_sea, np.maximum(distance - landfall_km, 0), NO_COAST_KM),
    )


def anomalous_percent(zones: Zones, latitude_deg: ArrayLike) -> Floats:
    """Return β0, the percentage of time with a lapse rate above 100 N-units/km near the ground.

    The latitude is that of the path's centre.
    """
    latitude = np.abs(floats(latitude_deg))
    tau = zones.tau

    # μ1 is 1 over the sea, and falls as the path crosses more land.
    terms = 10 ** (-zones.longest_land_km / (16 - 6.6 * tau)) + 10 ** (-5 * (0.496 + 0.354 * tau))
    mu1 = np.minimum(1, terms**0.2)  # eq. (3)

    # Eq. (2), with μ4 of eq. (4) merged into the exponent of μ1.
    below_70_deg = 10 ** (1.67 - 0.015 * latitude) * mu1 ** (0.065 + 0.0176 * latitude)
    return np.where(latitude <= 70, below_70_deg, 4.17 * mu1**1.3)


def _inverse_normal(probability: ArrayLike) -> Floats:
    """Return the normal quantile of a probability up to 0.5, by the approximation of Attachment 3, eq. (172).

    The ITU's validation results rely on this approximation, so an exact quantile would not reproduce them.
    """
    t = np.sqrt(-2 * np.log(np.maximum(floats(probability), 1e-6)))
    numerator = 2.515516698 + t * (0.802853 + t * 0.010328)
    denominator = 1 + t * (1.432788 + t * (0.189269 + t * 0.001308))
    return floats(numerator / denominator - t)


def anomalous_weight(time_percent: float, beta0_percent: Floats) -> Floats:
    """Return the interpolation factor Fi of eq. (41): 0 at 50 % of the time, rising to 1 at β0 % and below."""
    if time_percent == 50:
        return np.zeros_like(beta0_percent)
    ratio = _inverse_normal(time_percent / 100) / _inverse_normal(beta0_percent / 100)
    return np.where(time_percent <= beta0_percent, 1, ratio)
