"""What a transmitting earth station radiates toward its horizon, and the skyline that it sees over real terrain."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sharing.geo.coverage import Coverage
from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, floats, wavelength_m

_ASIDE_DEG = np.arange(-45, 46)  # from farther round, a dish reaches a bearing only with its back lobe


def off_axis_deg(aside_deg: ArrayLike, elevation_deg: ArrayLike, axis_elevation_deg: ArrayLike) -> Floats:
    """Return the angle between a beam and a direction that lies `aside_deg` from it in azimuth."""
    aside, up, axis = (np.radians(angle_deg) for angle_deg in (aside_deg, elevation_deg, axis_elevation_deg))
    cosine = np.cos(axis) * np.cos(up) * np.cos(aside) + np.sin(axis) * np.sin(up)  # the spherical law of cosines
    return floats(np.degrees(np.arccos(np.clip(cosine, -1, 1))))


def spreading_db(bandwidth_khz: float) -> float:
    """Return how far the power in 4 kHz lies below the total, for a signal spread evenly over this bandwidth."""
    return 10 * math.log10(max(bandwidth_khz / 4, 1))


@dataclass(frozen=True)
class Dish:
    """A transmitting dish with the Appendix 8 pattern. `eirp_dbw` is on its axis, and `elevation_deg` its lowest.

    The methods that take an azimuth and an elevation return the gain in that direction, for one way of pointing.
    """

    diameter_m: float
    frequency_mhz: float
    eirp_dbw: float
    elevation_deg: float

    @property
    def diameter_ratio(self) -> float:
        """Return D / λ."""
        return self.diameter_m / wavelength_m(self.frequency_mhz / 1e3)

    @property
    def peak_dbi(self) -> float:
        """Return the gain on the axis, as Appendix 8 estimates it from D / λ."""
        return 20 * math.log10(self.diameter_ratio) + 7.7

    def gain_dbi(self, aside_deg: Floats | float, elevation_deg: Floats | float) -> Floats:
        """Return the gain toward a direction `aside_deg` from the beam's azimuth, with the dish at its lowest."""
        angle_deg = off_axis_deg(aside_deg, elevation_deg, self.elevation_deg)
        return appendix8_dbi(angle_deg, self.peak_dbi, self.diameter_ratio)

    def horizon_eirp_dbw(self, aside_deg: float) -> float:
        """Return the e.i.r.p. toward a level horizon, `aside_deg` from the beam's azimuth."""
        return self.eirp_dbw - self.peak_dbi + float(self.gain_dbi(aside_deg, 0))

    def fixed_dbi(self, axis_azimuth_deg: float, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Return the gain of a dish that stays at one azimuth."""
        return self.gain_dbi(wrap_deg(azimuth_deg - axis_azimuth_deg), elevation_deg)

    def turned_away_dbi(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Return the gain of a dish that has its back to each direction."""
        return self.gain_dbi(np.full_like(azimuth_deg, 180), elevation_deg)

    def tracking_dbi(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Return the gain of a dish that faces each bearing in turn, and rises to a horizon above its lowest."""
        return self.gain_dbi(np.zeros_like(azimuth_deg), np.minimum(elevation_deg, self.elevation_deg))

    def above_skyline_dbi(self, lowest_deg: Floats, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Return the highest gain of a tracking dish that keeps above `lowest_deg`, given for each whole degree.

        The beam may come closest to a direction from a neighbouring bearing, where the skyline is lower.
        """
        target_elevation_deg = floats(elevation_deg)[..., None]
        bearings = np.round(floats(azimuth_deg)[..., None]).astype(np.intp) + _ASIDE_DEG
        axis_elevation_deg = np.maximum(lowest_deg[bearings % 360], target_elevation_deg)
        closest_deg = off_axis_deg(_ASIDE_DEG, target_elevation_deg, axis_elevation_deg).min(axis=-1)
        return appendix8_dbi(closest_deg, self.peak_dbi, self.diameter_ratio)


@dataclass(frozen=True, eq=False)
class Horizon:
    """The skyline on each whole degree of azimuth: its elevation, with median refraction, and its distance."""

    elevation_deg: Floats
    distance_km: Floats

    @classmethod
    def of(cls, coverage: Coverage) -> "Horizon":
        """Find the skyline of the transmitter at the centre of a coverage, over the terrain within its radius."""
        points_km = coverage.ray_points_km()
        ground_m = coverage.ground.height_m(floats(np.arange(360))[:, None], points_km)

        # The elevation of each point beyond the first, allowing for the Earth's bulge: P.452 eq. (152).
        distance_km = points_km[1:]
        rise_m = ground_m[:, 1:] - ground_m[:, :1] - coverage.link.tx_height_m
        slope = rise_m / (1e3 * distance_km) - distance_km / (2 * coverage.link.median_radius_km)
        return cls(floats(np.degrees(np.arctan(slope.max(axis=1)))), distance_km[slope.argmax(axis=1)])

    def lowest_deg(self, dish: Dish, clearance_deg: float) -> Floats:
        """Return the dish's lowest elevation on each bearing, if it keeps this far above the skyline."""
        return floats(np.clip(self.elevation_deg + clearance_deg, dish.elevation_deg, 90))
