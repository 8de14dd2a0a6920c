"""Land and sea."""

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from sharing.geo.countries import detailed_countries
from sharing.radio.sphere import wrap_deg


def on_land(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> NDArray[np.bool_]:
    """Lakes count as land, the Caspian as sea. The arguments broadcast."""
    latitude, longitude = np.broadcast_arrays(latitude_deg, wrap_deg(longitude_deg))
    points = np.atleast_1d(np.array(shapely.points(longitude.ravel(), latitude.ravel())))
    found = np.zeros(len(points), np.bool_)
    found[shapely.STRtree(points).query(list(detailed_countries().values()), "intersects")[1]] = True
    return found.reshape(latitude.shape)
