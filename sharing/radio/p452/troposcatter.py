"""Tropospheric scatter (§4.3)."""

import math

import numpy as np

from sharing.radio.p452.link import Link
from sharing.radio.p452.profile import Geometry
from sharing.radio.units import Floats, floats


def troposcatter_db(path: Geometry, link: Link, gains_dbi: Floats, gases_db_km: float) -> Floats:
    """Lbs, eq. (45). `gains_dbi` is the sum of both antennas' gains, which sets the coupling loss."""
    return scatter_db(path.length_km, path.angular_distance_mrad, link, gains_dbi, gases_db_km)


def scatter_db(
    length_km: Floats, angle_mrad: Floats | float, link: Link, gains_dbi: Floats | float, gases_db_km: float
) -> Floats:
    """The same, from the path's length and angular distance alone."""
    frequency_db = 25 * math.log10(link.frequency_ghz) - 2.5 * math.log10(link.frequency_ghz / 2) ** 2
    climate_db = 0.15 * link.n0 + 10.1 * math.log10(50 / link.time_percent) ** 0.7
    path_db = 20 * np.log10(length_km) + 0.573 * angle_mrad + gases_db_km * length_km
    return floats(190 + frequency_db - climate_db + path_db + 0.051 * np.exp(0.055 * gains_dbi))
