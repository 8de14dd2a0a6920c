"""The foreign land for which the terrain has no height."""

from collections.abc import Sequence

import numpy as np

from sharing.bo1898.border.search.outline import Land, Viewpoint
from sharing.geo.land import on_land
from sharing.geo.surroundings import Surroundings
from sharing.radio.units import Floats, floats

_GAP_DEG = 0.004  # a void of a few posts is no gap: it must reach this far on every side
_ROUND_DEG = _GAP_DEG * floats([(0, 1, -1, 0, 0), (0, 0, 0, 1, -1)])
_BEARINGS, _RINGS = 360, 70


def unmapped_places(viewpoint: Viewpoint, ground: Surroundings, lands: Sequence[Land]) -> Floats:
    """About a hundredth of the radius apart. If the station's own ground is unknown, that is all of them."""
    if not (terrain := ground.terrain) or not lands:
        return np.empty((2, 0))

    def in_a_gap(places: Floats) -> Floats:
        latitude, longitude = viewpoint.place_deg(*places)
        unknown = np.isnan(terrain.height_m(latitude, longitude))
        unknown[unknown] = on_land(latitude[unknown], longitude[unknown])
        round_m = terrain.height_m(latitude[unknown, None] + _ROUND_DEG[0], longitude[unknown, None] + _ROUND_DEG[1])
        return places[:, unknown][:, np.isnan(round_m).all(axis=1)]

    rings_km = np.linspace(0, ground.radius_km, _RINGS + 1)[1:]
    grid = floats(np.meshgrid(np.arange(_BEARINGS) * 360 / _BEARINGS, rings_km)).reshape(2, -1)
    edges = np.hstack([land.outline.within(viewpoint, ground.radius_km) for land in lands])
    if not in_a_gap(np.zeros((2, 1))).size:
        grid, edges = in_a_gap(grid), in_a_gap(edges)
    return np.hstack([edges, *(grid[:, land.holds(viewpoint, grid)] for land in lands)])
