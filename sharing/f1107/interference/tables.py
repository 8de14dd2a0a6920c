"""What both ways of summing share: a link's pfd and gain as lookup tables, and the geometry as vectors."""

import math
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import Link, Receivers, central_cosine, sin_cos
from sharing.f1107.interference.lookup import TOLERANCE, Lookup
from sharing.radio import refraction
from sharing.radio.units import Floats, floats

PRODUCT_PAIRS = 85_000  # above this OpenBLAS starts threads of its own, which fight with ours
MOST_BENDING_DEG = 3
TRACK_TOLERANCE = 1e-3  # 0.004 dB, where the worst point is only sought to 0.1 dB
_TIE_BREAK = 1e-9  # 4e-9 dB, which makes the highest of several equal satellites the strongest


def to_power(level_db: Floats) -> Floats:
    return np.exp(level_db * (math.log(10) / 10))


def angle_deg(half_sine: Floats) -> Floats:
    """φ from sin(φ/2)."""
    return floats(np.arcsin(np.minimum(half_sine, 1)) * (360 / math.pi))


def product(rows: Floats, columns: Floats) -> Floats:
    step = max(PRODUCT_PAIRS // max(columns.shape[1], 1), 1)
    if len(rows) <= step:
        return rows @ columns
    result = np.empty((len(rows), columns.shape[1]))
    for start in range(0, len(rows), step):
        np.matmul(rows[start : start + step], columns, out=result[start : start + step])
    return result


def refracted_cosine(arrival_deg: Floats, central: Floats, along_beam: Floats, rise: Floats) -> Floats:
    """cos φ with the satellite at its apparent elevation.

    `central` and `along_beam` are the cosines from its place on the orbit to the zenith and to the beam, and `rise`
    is the sine of the beam's elevation.
    """
    sin_arrival, cos_arrival = sin_cos(arrival_deg)
    level = (along_beam - rise * central) / np.sqrt(np.maximum(1 - central**2, 1e-18))
    return floats(level * cos_arrival + rise * sin_arrival)


def nearest_cosines(
    receivers: Receivers, longitudes_deg: Floats, shift_deg: float
) -> tuple[NDArray[np.intp], Floats, Floats]:
    """The satellites from west to east: their places in the list, their longitudes, and a bound on each one's central
    cosine from receivers moved north or south by a shift.
    """
    latitude_deg = np.abs(receivers.latitude_deg)
    west_deg, east_deg = receivers.longitude_deg.min(), receivers.longitude_deg.max()
    offset_deg = (longitudes_deg - (west_deg + east_deg) / 2 + 180) % 360 - 180
    order = np.argsort(offset_deg, kind="stable")
    rising_deg = offset_deg[order] + (west_deg + east_deg) / 2
    if latitude_deg.max() + shift_deg > 90:  # it may look over the pole
        return order, rising_deg, np.ones(order.size)
    beyond_deg = np.maximum(np.abs(offset_deg[order]) - (east_deg - west_deg) / 2, 0)
    along_equator = np.maximum(np.cos(np.radians(beyond_deg)), 0)
    return order, rising_deg, along_equator * math.cos(math.radians(max(latitude_deg.min() - shift_deg, 0)))


class Tables:
    """Those of one link, shared read-only by the threads.

    `pfd` takes the central cosine, for each climate zone. `gain` takes sin(φ/2) and is relative to `floor`, its value
    from `floor_deg` on; there is none where the gain depends on more than φ.
    """

    def __init__(self, link: Link, common_gain: bool) -> None:
        self.link, antenna = link, link.antenna
        self._tolerance = TRACK_TOLERANCE if link.follows_track else TOLERANCE
        self.by_off_axis = not antenna.hub and link.rain is None
        self.by_azimuth = not self.by_off_axis and (antenna.upright is not None or not antenna.hub)
        self.gain, self.floor, self.floor_deg = None, 1.0, 180.0
        if common_gain and self.by_off_axis:
            self.floor = float(self._gain(np.ones(1))[0])
            self.gain = Lookup(self._gain, 0, 1, np.sin(np.radians(antenna.corners_deg) / 2), self._tolerance)
            bending_deg = MOST_BENDING_DEG * (link.refraction != "none")
            self.floor_deg = min(float(angle_deg(floats(self.gain.level_from))) + bending_deg, 180)

    @cached_property
    def pfd(self) -> list[Lookup]:
        link = self.link
        corners_deg = refraction.geometric_deg(floats(link.mask.points)[:, 0], link.refraction, link.height_km)
        return [
            Lookup(partial(self._pfd, zone), link.horizon_cosine, 1, central_cosine(corners_deg), self._tolerance)
            for zone in range(len(link.gases))
        ]

    def _pfd(self, zone: int, cosine: Floats) -> Floats:
        return to_power(self.link.pfd_dbw_m2_mhz(self.link.arrival_deg(cosine), zone)) * (1 + _TIE_BREAK * cosine)

    def _gain(self, half_sine: Floats) -> Floats:
        return to_power(self.link.antenna.pattern(angle_deg(half_sine), self.link.antenna.gain_dbi)) / self.floor
