"""The least loss that either edition gives at a distance, whatever the ground, the zones and the heights."""

import numpy as np

from sharing.radio.p452.climate import anomalous_weight
from sharing.radio.p452.gases import path_attenuations_db_km
from sharing.radio.p452.link import Link
from sharing.radio.p452.troposcatter import scatter_db
from sharing.radio.units import Floats, floats

# β0 runs from that of a long inland path at 70° of latitude to that of the sea at the equator, eqs. (2) to (4).
_BETA0_PERCENT = np.geomspace(0.32, 47, 12)


def least_loss_db(distance_km: Floats, link: Link, shadow_db: Floats | float = 0) -> Floats:
    """Line of sight over land, with the most focusing that eq. (60) can add and troposcatter at no angle.

    `shadow_db` is diffraction that the path is known to have.
    """
    surface_db_km, aloft_db_km = path_attenuations_db_km(link, floats(0))
    free_space = 92.4 + 20 * np.log10(link.frequency_ghz * distance_km) + surface_db_km * distance_km  # eqs. (8), (9)
    weighted = anomalous_weight(link.time_percent, _BETA0_PERCENT) * np.log10(_BETA0_PERCENT / 50)
    decades = min(np.log10(link.time_percent / 50), weighted[link.time_percent >= _BETA0_PERCENT].min(initial=0))
    focusing = 2.6 * (1 - np.exp(-0.1 * distance_km)) * decades  # eq. (10)
    scatter = scatter_db(distance_km, 0, link, -np.inf, aloft_db_km)
    scale = -0.2 * np.log(10)
    return floats(np.logaddexp(scale * scatter, scale * (free_space + focusing + shadow_db)) / scale)  # eq. (64)
