"""From the common inputs to a link, and from its sum to I/N (Annex 1 §2)."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from sharing.f1107.interference.link import Antenna, Link
from sharing.f1107.interference.rain import Rain
from sharing.f1107.scenario.antenna import antenna_form, build_antenna
from sharing.f1107.scenario.receivers import ReceiverInputs
from sharing.model.errors import InputError
from sharing.radio.slant_gases import Loss, gas_loss
from sharing.radio.units import Floats, floats, isotropic_area_db_m2, noise_dbw

THERMAL_DBW_MHZ = noise_dbw(290, 1e6)


def _rain(frame: pd.DataFrame) -> Rain:
    arrivals, angles = np.unique(frame["arrival_deg"]), np.unique(frame["off_axis_deg"])
    fades = frame.sort_values(["arrival_deg", "off_axis_deg"])["fade_db"].to_numpy().reshape(arrivals.size, -1)
    return Rain(floats(arrivals), floats(angles), floats(fades))


def gas_losses(model: str, frequency_ghz: float, height_km: float) -> tuple[Loss, ...]:
    try:
        zones = range(1 if model == "none" else 3)
        return tuple(gas_loss(model, frequency_ghz, zone, height_km) for zone in zones)
    except ValueError as error:
        raise InputError("gases", str(error)) from None


def build_link(inputs: ReceiverInputs) -> Link:
    return Link(
        inputs.mask_at(inputs.frequency_ghz),
        build_antenna(inputs),
        gas_losses(inputs.gases, inputs.frequency_ghz, inputs.height_km),
        None if inputs.rain is None else _rain(inputs.rain.frame),
        inputs.refraction,
        inputs.height_km,
        inputs.inclined == "track",
    )


def build_links(cases: Iterable[ReceiverInputs]) -> tuple[Link, ...]:
    """For inputs that differ in frequency, height and gases. Those with the same pattern share one antenna."""
    antennas: dict[Hashable, Antenna] = {}
    built = ((build_link(case), antenna_form(case)) for case in cases)
    return tuple(replace(link, antenna=antennas.setdefault(form, link.antenna)) for link, form in built)


def common_noise_dbw_mhz(inputs: ReceiverInputs) -> float:
    return THERMAL_DBW_MHZ + inputs.noise_figure_db if inputs.noise_dbw_mhz is None else inputs.noise_dbw_mhz


def to_i_over_n_db(inputs: ReceiverInputs, sum_db: Floats) -> Floats:
    """I/N from the sum of pfd times gain, with the common frequency, feeder loss and noise."""
    return sum_db + (isotropic_area_db_m2(inputs.frequency_ghz) - inputs.feeder_loss_db - common_noise_dbw_mhz(inputs))
