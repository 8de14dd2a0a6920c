"""From the common inputs to each receiver's I/N and each route's FDP (Annex 1 §§2-3)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sharing.f1107.interference.link import Link, Receivers
from sharing.f1107.scenario.antenna import build_antenna
from sharing.f1107.scenario.receivers import ReceiverInputs
from sharing.model.errors import InputError
from sharing.radio.slant_gases import Loss, gas_loss
from sharing.radio.units import Floats, floats, from_db, isotropic_area_db_m2, noise_dbw

THERMAL_DBW_MHZ = noise_dbw(290, 1e6)

# F.1108 Annex 4: with diversity, FDP = 2 z + this · z², for a steady z = I/N.
_SQUARE_TERM = {"switched": 1.0, "combining": 1.5}


@dataclass(frozen=True, eq=False)
class Sample:
    """Receivers and what they suffer. With no satellite in view, I/N is −inf and the arrival angle NaN.

    `route` numbers each receiver's route from 0. `route_ratio` is each route's mean I/N as a power ratio.
    """

    link: Link
    satellites_deg: Floats
    receivers: Receivers
    i_over_n_db: Floats
    arrival_deg: Floats
    route: NDArray[np.intp]
    route_ratio: Floats

    @property
    def typical_gain_dbi(self) -> float:
        """The common gain, or the median where receivers have their own."""
        gains = self.receivers.gain_dbi
        return self.link.antenna.gain_dbi if gains is None else float(np.median(gains))


def gas_losses(inputs: ReceiverInputs) -> tuple[Loss, ...]:
    try:
        zones = range(1 if inputs.gases == "none" else 3)
        return tuple(gas_loss(inputs.gases, inputs.frequency_ghz, zone, inputs.height_km) for zone in zones)
    except ValueError as error:
        raise InputError("gases", str(error)) from None


def _rain(frame: pd.DataFrame) -> Callable[[Floats, Floats], Floats]:
    arrivals, angles = np.unique(frame["arrival_deg"]), np.unique(frame["off_axis_deg"])
    fades = frame.sort_values(["arrival_deg", "off_axis_deg"])["fade_db"].to_numpy().reshape(arrivals.size, -1)
    grid = np.pad(fades, (0, 1), mode="edge")

    def fade_db(arrival_deg: Floats, off_axis_deg: Floats) -> Floats:
        down = np.interp(arrival_deg, arrivals, np.arange(arrivals.size))
        along = np.interp(off_axis_deg, angles, np.arange(angles.size))
        row, column = down.astype(np.intp), along.astype(np.intp)
        down, along, corner = down - row, along - column, row * grid.shape[1] + column
        first, second = (
            grid.take(at) * (1 - along) + grid.take(at + 1) * along for at in (corner, corner + grid.shape[1])
        )
        return floats(first + down * (second - first))

    return fade_db


def build_link(inputs: ReceiverInputs) -> Link:
    return Link(
        inputs.mask,
        build_antenna(inputs),
        gas_losses(inputs),
        None if inputs.rain is None else _rain(inputs.rain.frame),
        inputs.refraction,
        inputs.height_km,
        inputs.inclination_deg,
    )


def common_noise_dbw_mhz(inputs: ReceiverInputs) -> float:
    return THERMAL_DBW_MHZ + inputs.noise_figure_db if inputs.noise_dbw_mhz is None else inputs.noise_dbw_mhz


def to_i_over_n_db(
    inputs: ReceiverInputs, sum_db: Floats, feeder_loss_db: Floats | None = None, noise_dbw_mhz: Floats | None = None
) -> Floats:
    """I/N from the sum of pfd times gain, with the common feeder loss and noise unless others are given."""
    loss = inputs.feeder_loss_db if feeder_loss_db is None else feeder_loss_db
    noise = common_noise_dbw_mhz(inputs) if noise_dbw_mhz is None else noise_dbw_mhz
    return sum_db + (isotropic_area_db_m2(inputs.frequency_ghz) - loss - noise)


def route_ratios(i_over_n_db: Floats, route: NDArray[np.intp], direction: NDArray[np.intp] | None = None) -> Floats:
    """Eq. (2), Σ I / (n N), for the worst direction of each route. Directions are numbered from 0 across routes."""
    group = route if direction is None else direction
    means = floats(np.bincount(group, from_db(i_over_n_db)) / np.maximum(np.bincount(group), 1))
    if direction is None:
        return means
    worst = np.zeros(route.max() + 1)
    np.maximum.at(worst, route, means[direction])
    return worst


def fdp_percent(ratio: ArrayLike, diversity: str) -> Floats:
    z = floats(ratio)
    return 100 * (z if diversity == "none" else 2 * z + _SQUARE_TERM[diversity] * z**2)


def ratio_for_fdp(percent: float, diversity: str) -> float:
    """The inverse of `fdp_percent`."""
    fdp = percent / 100
    return fdp if diversity == "none" else fdp / (1 + math.sqrt(1 + _SQUARE_TERM[diversity] * fdp))
