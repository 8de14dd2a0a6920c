"""Places between a track's rows. A position is a row's number, with a fraction for the way to the next row."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sharing.m1828.flight.track import continues, legs
from sharing.radio.sphere import destination_deg
from sharing.radio.units import Floats, floats

# Round each place, as shares of its reach: itself, and two rings of eight.
_PROBE_AZIMUTHS_DEG = np.concatenate([[0], np.arange(22.5, 360, 45), np.arange(0, 360, 45)])
_PROBE_SHARES = np.repeat([0, 0.5, 1], [1, 8, 8])


def at_most_apart(points: pd.DataFrame, step_km: ArrayLike) -> Floats:
    """Positions that cut each leg evenly into steps no longer than its own. Every row is among them."""
    counts = np.maximum(np.ceil(legs(points)[0] / floats(step_km)), 1).astype(np.intp)
    row = np.repeat(np.arange(len(points)), counts)
    step = np.arange(len(row)) - np.repeat(np.cumsum(counts) - counts, counts)
    return floats(row + step / counts[row])


def thinned(points: pd.DataFrame, step_km: ArrayLike) -> NDArray[np.bool_]:
    """Which of closely spaced points to keep for about this step. Both ends of each stretch are kept."""
    steps = legs(points)[0] / floats(step_km)
    before = np.floor(np.cumsum(steps) - steps)
    goes_on = continues(points)
    return np.asarray((before != np.roll(before, 1)) | ~goes_on | ~np.roll(goes_on, 1))


def at(points: pd.DataFrame, position: Floats) -> pd.DataFrame:
    """Along the great circle, with time and height changing evenly. Attitude and carrier hold until the next row."""
    row = position.astype(np.intp)
    share, following = position - row, np.minimum(row + 1, len(points) - 1)
    found = points.iloc[row].reset_index(drop=True)
    distance_km, azimuth_deg = legs(points)
    moved = destination_deg(found["latitude_deg"], found["longitude_deg"], azimuth_deg[row], share * distance_km[row])
    for name, values in zip(("latitude_deg", "longitude_deg"), moved, strict=True):
        found[name] = np.where(share > 0, values, found[name])
    for name in ("time_s", "height_m"):
        values = points[name].to_numpy()
        found[name] = values[row] + share * (values[following] - values[row])
    found["on_ground"] &= (share == 0) | points["on_ground"].to_numpy()[following]
    return found.assign(position=position)


def over_legs(points: pd.DataFrame, values: Floats) -> Floats:
    """For each row, the greater of its own value and the next row's."""
    return np.where(continues(points), np.maximum(values, np.roll(values, -1)), values)


def probes_deg(points: pd.DataFrame) -> tuple[Floats, Floats]:
    """Latitudes and longitudes, by [point, probe], spread over each point's `reach_km`."""
    latitude, longitude, reach_km = (
        points[name].to_numpy()[:, None] for name in ("latitude_deg", "longitude_deg", "reach_km")
    )
    return destination_deg(latitude, longitude, _PROBE_AZIMUTHS_DEG, _PROBE_SHARES * reach_km)
