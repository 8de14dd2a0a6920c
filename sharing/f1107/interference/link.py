"""The path from a satellite's pfd to a receiver's antenna port, as exact formulas (Annex 1 §2, Appendix 2).

The Earth is a sphere. A satellite's *central cosine* is the cosine of the angle, at the Earth's centre, between it
and the station. Its *arrival angle* is its elevation after any refraction.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.f1107.interference.antennas import Antenna, DirectionalSector
from sharing.radio import refraction
from sharing.radio.antennas.multipoint import mechanical_tilt_deg
from sharing.radio.pfd_masks import Mask
from sharing.radio.slant_gases import gas_loss
from sharing.radio.units import EARTH_RADIUS_KM, GSO_RADIUS_KM, Floats, floats

Indices = NDArray[np.intp]

EARTH_RADIUS = EARTH_RADIUS_KM / GSO_RADIUS_KM  # in radii of the geostationary orbit, as are all lengths here


@dataclass(frozen=True, eq=False)
class Receivers:
    """Receiving antennas, with one entry each in every array. `gain_dbi` is None where all have the common gain."""

    latitude_deg: Floats
    longitude_deg: Floats
    azimuth_deg: Floats
    elevation_deg: Floats
    gain_dbi: Floats | None = None

    def __len__(self) -> int:
        return len(self.latitude_deg)

    def __getitem__(self, rows: NDArray[Any] | slice) -> Self:
        return type(self)(
            self.latitude_deg[rows],
            self.longitude_deg[rows],
            self.azimuth_deg[rows],
            self.elevation_deg[rows],
            None if self.gain_dbi is None else self.gain_dbi[rows],
        )


@dataclass(frozen=True, eq=False)
class Rain:
    """A user's rain fade (Appendix 1 §2.3), as a grid `fades_db` of shape [arrival angle, off-axis angle]."""

    arrivals_deg: Floats
    angles_deg: Floats
    fades_db: Floats

    def fade_db(self, arrival_deg: Floats, off_axis_deg: Floats) -> Floats:
        """Return the fade, bilinear between the grid's lines and level beyond its edges."""
        row_position = np.interp(arrival_deg, self.arrivals_deg, np.arange(self.arrivals_deg.size))
        column_position = np.interp(off_axis_deg, self.angles_deg, np.arange(self.angles_deg.size))
        row = row_position.astype(np.intp)
        column = column_position.astype(np.intp)

        # One more row and column let a point on the far edge be read like any other.
        grid_db = np.pad(self.fades_db, (0, 1), mode="edge")
        width = grid_db.shape[1]
        corner = row * width + column
        across = column_position - column
        this_row_db = grid_db.take(corner) * (1 - across) + grid_db.take(corner + 1) * across
        next_row_db = grid_db.take(corner + width) * (1 - across) + grid_db.take(corner + width + 1) * across
        return floats(this_row_db + (row_position - row) * (next_row_db - this_row_db))


@dataclass(frozen=True, eq=False)
class Link:
    """All that turns a satellite's place in the sky into interference, for receivers at one frequency and height.

    `gases` and `refraction` name models of `sharing.radio`, and `zone` is the climate zone of the gas model.
    Unless the link `follows_track`, an inclined satellite counts at the worst of the three positions of §9.3.
    """

    mask: Mask
    antenna: Antenna
    frequency_ghz: float
    height_km: float
    gases: str
    refraction: str
    rain: Rain | None
    follows_track: bool
    zone: int = 0

    @property
    def horizon_deg(self) -> float:
        """Return the lowest geometric elevation at which a satellite is in view."""
        return float(refraction.lowest_visible_deg(self.refraction, self.height_km))

    @property
    def horizon_cosine(self) -> float:
        """Return the least central cosine at which a satellite on the geostationary orbit is in view."""
        return float(central_cosine(self.horizon_deg))

    def arrival_deg(self, geometric_deg: Floats) -> Floats:
        """Return the arrival angle for a geometric elevation. A hidden satellite is put on the horizon."""
        return refraction.apparent_deg(geometric_deg, self.refraction, self.height_km)

    def gas_loss_db(self, arrival_deg: Floats) -> Floats:
        """Return the attenuation by gases (Annex 1 §9.2)."""
        return gas_loss(self.gases, self.frequency_ghz, self.zone, self.height_km)(arrival_deg)

    def pfd_dbw_m2_mhz(self, arrival_deg: Floats) -> Floats:
        """Return the pfd that reaches the ground: the mask, less the attenuation by gases."""
        pfd_dbw_m2_mhz = self.mask.dbw_m2_mhz(arrival_deg)
        return pfd_dbw_m2_mhz if self.gases == "none" else pfd_dbw_m2_mhz - self.gas_loss_db(arrival_deg)

    def angle_and_gain(self, receivers: Receivers, aside_deg: Floats, arrival_deg: Floats) -> tuple[Floats, Floats]:
        """Return the off-axis angle φ in degrees and the gain in dBi, each of shape [receiver, satellite].

        `aside_deg` is each satellite's azimuth less the beam's. For a hub, φ is the difference in elevation.
        """
        antenna = self.antenna
        elevation_deg = receivers.elevation_deg[:, None]
        peak_dbi = antenna.peak_dbi if receivers.gain_dbi is None else receivers.gain_dbi[:, None]
        if isinstance(antenna, DirectionalSector):
            in_own_frame_deg = mechanical_tilt_deg(aside_deg, arrival_deg, -elevation_deg)
            gain_dbi = antenna.gain_toward_dbi(*in_own_frame_deg, peak_dbi)
            return off_axis_deg(aside_deg, arrival_deg, elevation_deg), gain_dbi
        if antenna.is_hub:
            angle_deg = arrival_deg - elevation_deg
        else:
            angle_deg = off_axis_deg(aside_deg, arrival_deg, elevation_deg)
        return np.abs(angle_deg), antenna.gain_dbi(angle_deg, peak_dbi)

    def rain_fade_db(self, arrival_deg: Floats, off_axis_deg: Floats) -> Floats | float:
        """Return the rain fade of the interference, which is 0 without a table of it."""
        return self.rain.fade_db(arrival_deg, off_axis_deg) if self.rain else 0


def to_power(level_db: Floats) -> Floats:
    """Return 10^(level/10), by the exponential, which is several times quicker than the power."""
    return floats(np.exp(level_db * (np.log(10) / 10)))


def sin_cos(angle_deg: Floats) -> tuple[Floats, Floats]:
    """Return the sine and the cosine from the tangent of the half angle, which takes half the time."""
    tangent = np.tan(angle_deg * (np.pi / 360))
    one_plus_cosine = 2 / (1 + tangent**2)
    return floats(tangent * one_plus_cosine), floats(one_plus_cosine - 1)


def on_the_map_deg(longitude_deg: Floats) -> Floats:
    """Return longitudes within ±180°. Those that already are stay exactly as they were."""
    return floats(longitude_deg - 360 * np.rint(longitude_deg / 360))


def central_cosine(elevation_deg: ArrayLike) -> Floats:
    """Return the central cosine of a point of the geostationary orbit at this geometric elevation."""
    elevation = np.radians(elevation_deg)
    nadir_angle = np.arcsin(EARTH_RADIUS * np.cos(elevation))
    return floats(np.sin(elevation + nadir_angle))


def geometric_elevation_deg(cosine: Floats, radius: ArrayLike = 1) -> Floats:
    """Return the elevation of a satellite with this central cosine, `radius` orbit radii from the Earth's centre."""
    sine = np.sqrt(np.maximum(1 - cosine**2, 0))
    return floats(np.degrees(np.arctan2(cosine - EARTH_RADIUS / floats(radius), sine)))


def sky_position_deg(
    link: Link, latitude_deg: ArrayLike, east_deg: ArrayLike, north_deg: ArrayLike = 0, radius: ArrayLike = 1
) -> tuple[Floats, Floats]:
    """Return a satellite's azimuth and arrival angle. The latter is NaN where the satellite is hidden.

    The station is at `latitude_deg`. The satellite is `east_deg` of longitude east of it, above the latitude
    `north_deg`, and `radius` orbit radii from the Earth's centre. Arguments broadcast.
    """
    latitude = np.radians(latitude_deg)
    east = np.radians(east_deg)
    north = np.radians(north_deg)

    # The satellite's direction from the Earth's centre, along the station's up, north and east.
    in_meridian = np.cos(north) * np.cos(east)
    upward = np.cos(latitude) * in_meridian + np.sin(latitude) * np.sin(north)
    northward = np.cos(latitude) * np.sin(north) - np.sin(latitude) * in_meridian
    eastward = np.cos(north) * np.sin(east)

    azimuth_deg = np.degrees(np.arctan2(eastward, northward)) % 360
    elevation_deg = geometric_elevation_deg(upward, radius)
    is_in_view = elevation_deg >= link.horizon_deg - 1e-9  # rounding must not hide a satellite on the horizon
    return azimuth_deg, np.where(is_in_view, link.arrival_deg(elevation_deg), np.nan)


def off_axis_deg(aside_deg: Floats, arrival_deg: Floats, elevation_deg: ArrayLike) -> Floats:
    """Return the angle between a beam at `elevation_deg` and a satellite `aside_deg` away from it in azimuth."""
    arrival = np.radians(arrival_deg)
    elevation = np.radians(elevation_deg)

    # The haversine formula keeps its precision for the small angles of a narrow beam.
    vertical = np.sin((arrival - elevation) / 2) ** 2
    horizontal = np.cos(arrival) * np.cos(elevation) * np.sin(np.radians(aside_deg) / 2) ** 2
    return floats(2 * np.degrees(np.arcsin(np.sqrt(np.clip(vertical + horizontal, 0, 1)))))
