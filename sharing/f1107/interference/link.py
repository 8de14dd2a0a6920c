"""What lies between a satellite's pfd and a receiver's I/N (Annex 1 §2, Appendix 2), as exact formulas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.f1107.interference.rain import Rain
from sharing.radio import refraction
from sharing.radio.antennas.multipoint import mechanical_tilt_deg
from sharing.radio.pfd_masks import Mask
from sharing.radio.slant_gases import Loss, zone_of
from sharing.radio.units import EARTH_RADIUS_KM, GSO_RADIUS_KM, Floats, floats

RADIUS_RATIO = EARTH_RADIUS_KM / GSO_RADIUS_KM


@dataclass(frozen=True, eq=False)
class Receivers:
    """One entry a receiver. `gain_dbi` is None where all have the antenna's own gain."""

    latitude_deg: Floats
    longitude_deg: Floats
    azimuth_deg: Floats
    elevation_deg: Floats
    gain_dbi: Floats | None = None

    def __len__(self) -> int:
        return len(self.latitude_deg)

    def __getitem__(self, rows: NDArray[Any] | slice) -> Self:
        columns = (self.latitude_deg, self.longitude_deg, self.azimuth_deg, self.elevation_deg)
        latitude, longitude, azimuth, elevation = (column[rows] for column in columns)
        gain = None if self.gain_dbi is None else self.gain_dbi[rows]
        return type(self)(latitude, longitude, azimuth, elevation, gain)


@dataclass(frozen=True, eq=False)
class Antenna:
    """`pattern` takes an angle and the peak gain, and gives dBi.

    The angle is that off the axis, or for a `hub` the difference in elevation. An `upright` pattern replaces it:
    it takes an azimuth and an elevation in the antenna's own frame, and the peak gain.
    """

    gain_dbi: float
    pattern: Callable[[Floats, ArrayLike], Floats]
    corners_deg: tuple[float, ...] = ()
    hub: bool = False
    jump_up_deg: Callable[[ArrayLike], Floats] | None = None  # for a peak gain: where the gain jumps, going outward
    upright: Callable[[Floats, Floats, ArrayLike], Floats] | None = None

    def half_beamwidth_deg(self) -> float:
        """Where the gain first falls 3 dB below its peak. A hub's peak may be tilted, and its beam is wide."""
        if self.hub:
            is_within = self.pattern(np.arange(-9000, 9000) / 100, self.gain_dbi) >= self.gain_dbi - 3
            return int(is_within.sum()) / 200
        angles_deg = np.geomspace(0.005, 180, 2000)
        low = self.pattern(angles_deg, self.gain_dbi) < self.gain_dbi - 3
        return float(angles_deg[low.argmax()]) if low.any() else 180


@dataclass(frozen=True, eq=False)
class Link:
    """`gases` holds a loss for each climate zone, or one for all.

    Unless it `follows_track`, an inclined orbit is stood in for by moving the station north and south (§9.3).
    """

    mask: Mask
    antenna: Antenna
    gases: tuple[Loss, ...]
    rain: Rain | None
    refraction: str
    height_km: float
    follows_track: bool = False

    @property
    def horizon_cosine(self) -> float:
        """The least cosine of the central angle at which a satellite is in view."""
        return float(central_cosine(refraction.lowest_visible_deg(self.refraction, self.height_km)))

    def arrival_deg(self, cosine: Floats) -> Floats:
        return refraction.apparent_deg(geometric_elevation_deg(cosine), self.refraction, self.height_km)

    def pfd_dbw_m2_mhz(self, arrival_deg: Floats, zone: int) -> Floats:
        return self.mask.dbw_m2_mhz(np.maximum(arrival_deg, 0)) - self.gases[zone](arrival_deg)


def zones_of(links: Sequence[Link], link_of: NDArray[np.intp], receivers: Receivers) -> NDArray[np.intp]:
    """Each receiver's place in the `gases` of its own link."""
    has_zones = np.array([len(link.gases) > 1 for link in links])
    return np.where(has_zones[link_of], zone_of(receivers.latitude_deg), 0)


def sin_cos(angle_deg: Floats) -> tuple[Floats, Floats]:
    """From one tangent, which takes half the time of a sine and a cosine."""
    tangent = np.tan(angle_deg * (np.pi / 360))
    twice_cos_squared = 2 / (1 + tangent**2)
    return floats(tangent * twice_cos_squared), floats(twice_cos_squared - 1)


def on_the_map_deg(longitude_deg: Floats) -> Floats:
    """Longitudes within ±180°; those that already are stay exactly as they were."""
    return floats(longitude_deg - 360 * np.rint(longitude_deg / 360))


def central_cosine(elevation_deg: ArrayLike) -> Floats:
    """The cosine of the central angle to a satellite at this geometric elevation."""
    elevation = np.radians(elevation_deg)
    return floats(np.sin(elevation + np.arcsin(RADIUS_RATIO * np.cos(elevation))))


def geometric_elevation_deg(cosine: Floats) -> Floats:
    """The inverse of `central_cosine`."""
    return floats(np.degrees(np.arctan2(cosine - RADIUS_RATIO, np.sqrt(np.maximum(1 - cosine**2, 0)))))


def sky_position(
    link: Link, latitude_deg: ArrayLike, east_deg: ArrayLike, satellite_latitude_deg: ArrayLike = 0
) -> tuple[Floats, Floats]:
    """Azimuth and arrival angle of a satellite this far east of a station; the latter is NaN when it is hidden."""
    latitude, east, beneath = np.radians(latitude_deg), np.radians(east_deg), np.radians(satellite_latitude_deg)
    in_meridian = np.cos(beneath) * np.cos(east)
    cosine = np.cos(latitude) * in_meridian + np.sin(latitude) * np.sin(beneath)
    northward = np.cos(latitude) * np.sin(beneath) - np.sin(latitude) * in_meridian
    azimuth_deg = np.degrees(np.arctan2(np.cos(beneath) * np.sin(east), northward)) % 360
    return azimuth_deg, np.where(cosine >= link.horizon_cosine - 1e-13, link.arrival_deg(cosine), np.nan)


def off_axis_deg(aside_deg: Floats, arrival_deg: Floats, elevation_deg: ArrayLike) -> Floats:
    """The angle between a beam and a satellite, `aside_deg` apart in azimuth."""
    arrival, elevation = np.radians(arrival_deg), np.radians(elevation_deg)
    level = np.cos(arrival) * np.cos(elevation) * np.sin(np.radians(aside_deg) / 2) ** 2
    return floats(2 * np.degrees(np.arcsin(np.sqrt(np.clip(np.sin((arrival - elevation) / 2) ** 2 + level, 0, 1)))))


def pair_coupling(link: Link, receivers: Receivers, aside_deg: Floats, arrival_deg: Floats) -> tuple[Floats, Floats]:
    """For receivers (rows) and satellites (columns): the pattern's angle, and its gain less the rain fade in dB."""
    antenna, elevation_deg = link.antenna, receivers.elevation_deg[:, None]
    peak_dbi = antenna.gain_dbi if receivers.gain_dbi is None else receivers.gain_dbi[:, None]
    by_elevation = antenna.hub and antenna.upright is None
    angle_deg = arrival_deg - elevation_deg if by_elevation else off_axis_deg(aside_deg, arrival_deg, elevation_deg)
    if antenna.upright:
        gain_dbi = antenna.upright(*mechanical_tilt_deg(aside_deg, arrival_deg, -elevation_deg), peak_dbi)
    else:
        gain_dbi = antenna.pattern(angle_deg, peak_dbi)
    return angle_deg, gain_dbi - link.rain(arrival_deg, np.abs(angle_deg)) if link.rain else gain_dbi
