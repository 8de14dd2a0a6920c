"""Edition 18's diffraction: the delta-Bullington model (§4.2.1 and §4.2.3)."""

import numpy as np

from sharing.radio.p452.knife_edge import knife_edge_db
from sharing.radio.p452.link import ANOMALOUS_RADIUS_KM, Link
from sharing.radio.p452.profile import Geometry
from sharing.radio.p452.spherical_earth import spherical_earth_db
from sharing.radio.units import Floats, floats


def _bullington_db(path: Geometry, above_chord_m: Floats, radius_km: float, wavelength_m: float) -> Floats:
    """Eqs. (14) to (22). Beyond the horizon, the one edge stands where the two horizon rays meet."""
    points = path.interior
    above_ray = above_chord_m + points.bulge_m_km / radius_km
    tx_slope, rx_slope = (above_ray / points.from_tx_km).max(axis=-1), (above_ray / points.from_rx_km).max(axis=-1)
    nu = np.sqrt(0.002 / wavelength_m * path.length_km * np.abs(tx_slope * rx_slope))
    if (tx_slope < 0).any():
        nu = np.where(tx_slope < 0, (above_ray * points.fresnel_per_m).max(axis=-1), nu)
    edge = knife_edge_db(nu)
    return floats(edge + (1 - np.exp(-edge / 6)) * (10 + 0.02 * path.length_km))


def smooth_heights_m(path: Geometry) -> tuple[Floats, Floats]:
    """The antennas above the smooth surface, eqs. (38) and (39)."""
    return path.tx_altitude_m - path.tx_diffraction_base_m, path.rx_altitude_m - path.rx_diffraction_base_m


def delta_bullington_db(path: Geometry, link: Link, sea_fraction: Floats) -> tuple[Floats, Floats]:
    """Ld, eq. (40), at the median Earth radius and at the one for β0 % of the time."""
    points, (tx_m, rx_m) = path.interior, smooth_heights_m(path)
    actual = points.above_chord_m(points.covered_m, path.tx_altitude_m, path.rx_altitude_m)
    smooth = points.above_chord_m(points.sea_level_m, tx_m, rx_m)

    def loss_db(radius_km: float) -> Floats:
        sphere = spherical_earth_db(path.length_km, tx_m, rx_m, radius_km, sea_fraction, link)
        shortfall = sphere - _bullington_db(path, smooth, radius_km, link.wavelength_m)
        return floats(_bullington_db(path, actual, radius_km, link.wavelength_m) + np.maximum(0, shortfall))

    return loss_db(link.median_radius_km), loss_db(ANOMALOUS_RADIUS_KM)
