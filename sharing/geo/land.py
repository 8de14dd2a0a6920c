"""Land and sea."""

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from sharing.geo.countries import detailed_countries
from sharing.geo.shapes import polygons
from sharing.radio.sphere import wrap_deg


def on_land(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> NDArray[np.bool_]:
    """Lakes count as land, the Caspian as sea. The arguments broadcast."""
    latitude, longitude = np.broadcast_arrays(latitude_deg, wrap_deg(longitude_deg))
    points = np.atleast_1d(np.array(shapely.points(longitude.ravel(), latitude.ravel())))
    found = np.zeros(len(points), np.bool_)
    found[shapely.STRtree(points).query(list(detailed_countries().values()), "intersects")[1]] = True
    return found.reshape(latitude.shape)


def areas_in(window: shapely.MultiPolygon | shapely.Polygon) -> dict[str, shapely.MultiPolygon]:
    """The land of each country or territory within a window of longitude and latitude."""
    found = {name: shape & window for name, shape in detailed_countries().items() if window.intersects(shape)}
    return {name: shapely.MultiPolygon(polygons(shape)) for name, shape in found.items()}
