"""Edition 14's diffraction: three knife edges after Deygout (its §4.2 and equation numbers)."""

from dataclasses import dataclass

import numpy as np

from sharing.radio.p452.knife_edge import NO_LOSS_NU, knife_edge_db
from sharing.radio.p452.link import ANOMALOUS_RADIUS_KM, Link
from sharing.radio.p452.profile import Geometry, at
from sharing.radio.units import Floats, floats


@dataclass(frozen=True)
class _Edge:
    distance_km: Floats
    height_m: Floats
    median_db: Floats
    anomalous_db: Floats


def _edge(path: Geometry, link: Link, start: tuple[Floats, Floats], end: tuple[Floats, Floats]) -> _Edge:
    """The worst edge between two (distance, height) points, found at the median radius only, eqs. (14) to (29)."""
    points, span_km, rise_m = path.interior, end[0] - start[0], end[1] - start[1]
    along_km = points.from_tx_km - start[0][..., None]
    product = along_km * (end[0][..., None] - points.from_tx_km)
    between = product > 0
    product = np.where(between, product, 1)
    above_chord_m = points.ground_m - (start[1][..., None] + (rise_m / span_km)[..., None] * along_km)
    # The factor that turns this rank into ν is the same all along a span.
    rank = np.where(between, (above_chord_m + 500 / link.median_radius_km * product) / np.sqrt(product), -np.inf)
    index = rank.argmax(axis=-1)
    factor = np.sqrt(0.002 * span_km / link.wavelength_m) / np.hypot(1, rise_m / (1000 * span_km))
    nu = factor * at(rank, index)
    flattening = 500 * (1 / link.median_radius_km - 1 / ANOMALOUS_RADIUS_KM) * np.sqrt(at(product, index))
    anomalous_db = np.where(nu > NO_LOSS_NU, knife_edge_db(nu - factor * flattening), 0)
    return _Edge(at(points.from_tx_km, index), at(points.ground_m, index), knife_edge_db(nu), anomalous_db)


def deygout_db(path: Geometry, link: Link) -> tuple[Floats, Floats]:
    """Ld, eqs. (23) and (30), at the median Earth radius and at the one for β0 % of the time."""
    tx, rx = (np.zeros_like(path.length_km), path.tx_altitude_m), (path.length_km, path.rx_altitude_m)
    main = _edge(path, link, tx, rx)
    top = (main.distance_km, main.height_m)
    before, after = _edge(path, link, tx, top), _edge(path, link, top, rx)

    def total_db(main_db: Floats, sides_db: Floats) -> Floats:
        return floats(main_db + (1 - np.exp(-main_db / 6)) * (sides_db + 10 + 0.04 * path.length_km))

    return (
        total_db(main.median_db, before.median_db + after.median_db),
        total_db(main.anomalous_db, before.anomalous_db + after.anomalous_db),
    )
