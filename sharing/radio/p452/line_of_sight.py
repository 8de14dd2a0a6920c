"""Line of sight, with gases and short-term enhancement (§4.1)."""

import numpy as np

from sharing.radio.p452.link import Link
from sharing.radio.p452.profile import Geometry
from sharing.radio.units import Floats, floats


def free_space_db(path: Geometry, link: Link, gases_db_km: Floats) -> Floats:
    """Lbfsg, eqs. (8) and (9). Edition 14 has another constant, and ignores the terminals' difference in height."""
    if link.edition == 14:
        constant, range_km = 92.5, path.length_km
    else:
        constant, range_km = 92.4, np.hypot(path.length_km, (path.tx_altitude_m - path.rx_altitude_m) / 1000)
    return floats(constant + 20 * np.log10(link.frequency_ghz * range_km) + gases_db_km * range_km)


def multipath_db(path: Geometry, time_percent: Floats | float) -> Floats:
    """Es, eq. (10): the correction for multipath and focusing, negative below 50 % of the time."""
    return floats(2.6 * (1 - np.exp(-0.1 * (path.tx_horizon_km + path.rx_horizon_km))) * np.log10(time_percent / 50))
