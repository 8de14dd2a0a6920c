"""The skyline that the dish sees over real terrain, and how low it can point above it."""

from dataclasses import dataclass

import numpy as np

from sharing.geo.coverage import Coverage
from sharing.radio.units import Floats, floats
from sharing.sa1154.zone.dish import Dish, off_axis_deg

_ASIDE_DEG = np.arange(-45, 46)  # from farther round, a dish reaches a bearing only with its back lobe


@dataclass(frozen=True, eq=False)
class Horizon:
    """On each whole degree of azimuth: the highest ground's elevation, with median refraction, and its distance."""

    elevation_deg: Floats
    distance_km: Floats

    @classmethod
    def of(cls, coverage: Coverage) -> "Horizon":
        points_km, link = coverage.ray_points_km(), coverage.link
        ground_m = coverage.ground.height_m(floats(np.arange(360))[:, None], points_km)
        rise_m = ground_m[:, 1:] - ground_m[:, :1] - link.tx_height_m
        slope = rise_m / (1e3 * points_km[1:]) - points_km[1:] / (2 * link.median_radius_km)  # P.452 eq. (152)
        return cls(floats(np.degrees(np.arctan(slope.max(axis=1)))), points_km[1:][slope.argmax(axis=1)])

    def lowest_deg(self, dish: Dish, clearance_deg: float) -> Floats:
        """The dish's lowest elevation on each bearing, if it keeps clear of the skyline."""
        return floats(np.clip(self.elevation_deg + clearance_deg, dish.elevation_deg, 90))


def gain_over_dbi(dish: Dish, lowest_deg: Floats, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
    """The most that a tracking dish sends in a direction, from any bearing at or above its lowest elevation there."""
    azimuth, elevation = floats(azimuth_deg)[..., None], floats(elevation_deg)[..., None]
    bearing = np.round(azimuth).astype(np.intp) + _ASIDE_DEG
    axis_deg = np.maximum(lowest_deg[bearing % 360], elevation)
    return dish.off_axis_dbi(off_axis_deg(_ASIDE_DEG, elevation, axis_deg).min(axis=-1))
