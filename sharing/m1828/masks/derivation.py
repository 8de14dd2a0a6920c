"""Where the limits come from: Part A line by line, and Part C beside its listed receiver."""

import math
from collections.abc import Iterable

from sharing.m1828.limits import AMRS, FSS
from sharing.m1828.masks.inputs import MasksInputs
from sharing.model.published import Check
from sharing.model.result import figure_text
from sharing.radio.units import isotropic_area_db_m2, noise_dbw

Row = tuple[str, str, str, float]

_MHZ_DB_HZ = 60

# Part C's receiver.
_TEMPERATURE_K = 290
_NOISE_FIGURE_DB = 10
_I_OVER_N_DB = -6
_IMPLEMENTATION_LOSS_DB = 5


def part_a(inputs: MasksInputs) -> list[Row]:
    noise = noise_dbw(inputs.noise_temperature_k, 1e6 * FSS.reference_mhz)
    ratio = 10 * math.log10(inputs.noise_increase_percent / 100)
    shared = 10 * math.log10(inputs.transmitters)
    aperture = -isotropic_area_db_m2(inputs.frequency_mhz / 1e3)
    losses = inputs.satellite_feeder_loss_db + inputs.polarization_loss_db
    pfd = noise + ratio - inputs.satellite_gain_dbi + losses - shared + aperture
    return [
        ("noise_power", f"Noise at {inputs.noise_temperature_k:g} K", "dB(W/1.23 MHz)", noise),
        ("i_over_n", f"I/N for a {inputs.noise_increase_percent:g} % noise increase", "dB", ratio),
        ("aggregate_interference", "Tolerable aggregate interference", "dB(W/1.23 MHz)", noise + ratio),
        ("satellite_gain", "Less the satellite's antenna gain", "dBi", inputs.satellite_gain_dbi),
        ("feeder_loss", "Plus its feeder loss", "dB", inputs.satellite_feeder_loss_db),
        ("polarization_loss", "Plus the polarization loss", "dB", inputs.polarization_loss_db),
        ("transmitters_term", f"Less 10 log of {inputs.transmitters} transmitters", "dB", shared),
        ("aperture_term", "Plus 10 log(4 pi / wavelength^2)", "dB(1/m2)", aperture),
        ("pfd_limit", "Pfd limit for one aircraft", "dB(W/(m2 1.23 MHz))", pfd),
        ("pfd_limit_per_hz", "The same limit per hertz", "dB(W/(m2 Hz))", pfd - _MHZ_DB_HZ - FSS.reference_db_mhz),
    ]


def part_c_checks() -> Iterable[Check]:
    """Part C's limit beside what its listed receiver gives at the band's centre."""
    aperture = -isotropic_area_db_m2((AMRS.low_mhz + AMRS.high_mhz) / 2e3)
    pfd = noise_dbw(_TEMPERATURE_K, 1e6 * AMRS.reference_mhz) + _NOISE_FIGURE_DB + _I_OVER_N_DB + aperture
    why = (
        f"The listed receiver gives {figure_text(pfd)}, or {figure_text(pfd + _IMPLEMENTATION_LOSS_DB)} with its "
        f"{_IMPLEMENTATION_LOSS_DB} dB of implementation loss. The text shows no derivation, so the masks take its "
        "provisional figure as given."
    )
    quantity, unit = "Pfd limit, from the listed receiver", "dB(W/(m2 20 MHz))"
    yield Check(
        "Annex 1 Part C", "amrs_pfd_limit", "value", quantity, unit, f"{AMRS.pfd_dbw_m2:g}", pfd, explanation=why
    )
