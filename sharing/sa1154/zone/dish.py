"""What the earth station radiates toward the horizon."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, floats, wavelength_m


def off_axis_deg(aside_deg: ArrayLike, elevation_deg: ArrayLike, axis_elevation_deg: ArrayLike) -> Floats:
    """The angle from a beam to a direction so far aside of it in azimuth."""
    aside, up, axis = np.radians(aside_deg), np.radians(elevation_deg), np.radians(axis_elevation_deg)
    cosine = np.cos(axis) * np.cos(up) * np.cos(aside) + np.sin(axis) * np.sin(up)
    return floats(np.degrees(np.arccos(np.clip(cosine, -1, 1))))


@dataclass(frozen=True)
class Dish:
    """An Appendix 8 antenna and what it radiates."""

    ratio: float  # D/λ
    eirp_dbw: float
    elevation_deg: float

    @classmethod
    def of(cls, diameter_m: float, frequency_mhz: float, eirp_dbw: float, elevation_deg: float) -> "Dish":
        return cls(diameter_m / wavelength_m(frequency_mhz / 1e3), eirp_dbw, elevation_deg)

    @property
    def peak_dbi(self) -> float:
        return 20 * math.log10(self.ratio) + 7.7

    def off_axis_dbi(self, angle_deg: Floats) -> Floats:
        return appendix8_dbi(angle_deg, self.peak_dbi, self.ratio)

    def gain_dbi(self, aside_deg: Floats | float, elevation_deg: Floats | float) -> Floats:
        return self.off_axis_dbi(off_axis_deg(aside_deg, elevation_deg, self.elevation_deg))

    def horizon_eirp_dbw(self, aside_deg: float) -> float:
        return self.eirp_dbw - self.peak_dbi + float(self.gain_dbi(aside_deg, 0))


def spreading_db(bandwidth_khz: float) -> float:
    return 10 * math.log10(max(bandwidth_khz / 4, 1))


def gain_toward_dbi(
    dish: Dish, axis_deg: float | None, behind: bool, azimuth_deg: Floats, elevation_deg: Floats
) -> Floats:
    """A tracking dish faces each bearing in turn, and rises to meet a horizon above its lowest elevation."""
    azimuth, elevation = np.broadcast_arrays(azimuth_deg, elevation_deg)
    if behind:
        return dish.gain_dbi(180, elevation)
    if axis_deg is None:
        return dish.gain_dbi(0, np.minimum(elevation, dish.elevation_deg))
    return dish.gain_dbi(wrap_deg(azimuth - axis_deg), elevation)
