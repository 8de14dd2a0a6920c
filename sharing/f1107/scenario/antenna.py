"""The receiving antenna that the inputs describe (Annex 1 §8)."""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from sharing.f1107.interference.link import Antenna
from sharing.f1107.scenario.receivers import DISHES, PATTERNS, ReceiverInputs
from sharing.model.errors import InputError
from sharing.radio.antennas import custom, dishes, multipoint
from sharing.radio.units import Floats, floats, wavelength_m

# Where each pattern is defined. Outside, it still gives numbers, and the result says so.
BANDS_GHZ = {
    "f1245": (1, 86),
    "f1245-note7": (1, 86),
    "f1245-annex1": (1, 86),
    "f1336-omni": (0.4, 70),
    "f1336-sector": (0.4, 70),
    "f1336-subscriber": (1, 3),
}
PATTERN_EDGES_GHZ = (1, 3, 6, 70)  # where a reference pattern changes its form
_GAINS_DBI = {"f1336-omni": (0, 20), "f1336-sector": (5, 30), "f1336-subscriber": (6, 20)}


def _ratio(inputs: ReceiverInputs) -> float | None:
    return None if inputs.diameter_m is None else inputs.diameter_m / wavelength_m(inputs.frequency_ghz)


def _dish(inputs: ReceiverInputs) -> Antenna:
    pattern = {
        "f1245": dishes.f1245_dbi,
        "f1245-note7": dishes.f1245_note7_dbi,
        "f1245-annex1": dishes.f1245_annex1_dbi,
        "f699": dishes.f699_dbi,
    }[inputs.pattern]
    edge_deg = partial(dishes.half_beamwidth_deg, ratio=_ratio(inputs))
    return Antenna(
        inputs.gain_dbi,
        lambda angle, gain: pattern(angle, gain, inputs.frequency_ghz, _ratio(inputs)),
        jump_up_deg=edge_deg if inputs.pattern == "f1245-note7" else None,
    )


def _omni(inputs: ReceiverInputs) -> Antenna:
    k = 0.7 if inputs.frequency_ghz < 3 and not inputs.improved_lobes else 0

    def pattern(elevation_deg: Floats, gain_dbi: ArrayLike) -> Floats:
        tilted_deg = multipoint.electrical_tilt_deg(elevation_deg, inputs.downtilt_deg)
        return multipoint.omni_dbi(tilted_deg, gain_dbi, k, inputs.hub_lobes == "average")

    return Antenna(inputs.gain_dbi, pattern, hub=True)


def _sector(inputs: ReceiverInputs) -> Antenna:
    def upright(aside_deg: ArrayLike, elevation_deg: Floats, gain_dbi: ArrayLike) -> Floats:
        tilted_deg = multipoint.electrical_tilt_deg(elevation_deg, inputs.downtilt_deg)
        height_deg = multipoint.sector_beamwidth_deg(gain_dbi, inputs.sector_width_deg)
        shape = (aside_deg, tilted_deg, gain_dbi, inputs.sector_width_deg, height_deg, inputs.hub_lobes == "average")
        if inputs.frequency_ghz < 6:
            return multipoint.sector_below_6_ghz_dbi(*shape, inputs.improved_lobes)
        return multipoint.sector_above_6_ghz_dbi(*shape)

    return Antenna(
        inputs.gain_dbi,
        lambda elevation, gain: upright(0, elevation, gain),
        hub=True,
        upright=upright if inputs.sector_azimuth else None,
    )


def _table(inputs: ReceiverInputs) -> Antenna:
    points = floats(inputs.pattern_table)
    peak = float(points[:, 1].max())
    return Antenna(
        peak, lambda angle, gain: custom.tabulated_dbi(angle, points) + (floats(gain) - peak), tuple(points[:, 0])
    )


def _lobes(inputs: ReceiverInputs) -> Antenna:
    points = floats(inputs.side_lobes)
    return Antenna(
        inputs.gain_dbi,
        lambda angle, gain: custom.lobes_dbi(angle, gain, inputs.beamwidth_deg, points),
        tuple(points[:, 0]),
    )


def build_antenna(inputs: ReceiverInputs) -> Antenna:
    if inputs.pattern == "f1336-subscriber":
        return Antenna(inputs.gain_dbi, multipoint.subscriber_dbi)
    builders = {"f1336-omni": _omni, "f1336-sector": _sector, "table": _table, "lobes": _lobes}
    return builders.get(inputs.pattern, _dish)(inputs)


def antenna_form(inputs: ReceiverInputs) -> tuple[int, float | None]:
    """All that the frequency does to the pattern."""
    ratio = _ratio(inputs) if inputs.pattern in DISHES else None
    return int(np.digitize(inputs.frequency_ghz, PATTERN_EDGES_GHZ)), ratio


def check_gain(inputs: ReceiverInputs, gain_dbi: float, key: str = "gain_dbi", where: str = "") -> None:
    """Refuse a peak gain that the pattern cannot describe."""
    low, high = _GAINS_DBI.get(inputs.pattern, (-math.inf, math.inf))
    problem = ""
    if not low <= gain_dbi <= high:
        problem = f"it needs a gain from {low} to {high} dBi"
    elif inputs.pattern == "f1336-sector" and multipoint.sector_beamwidth_deg(gain_dbi, inputs.sector_width_deg) > 90:
        least = math.ceil(100 * math.log10(31000 / 90 / inputs.sector_width_deg)) / 10
        problem = f"a sector {inputs.sector_width_deg:g}° wide needs at least {least:g} dBi"
    elif inputs.pattern == "lobes" and gain_dbi <= (top := max(gain for _, gain in inputs.side_lobes)):
        problem = f"the gain must exceed the highest of side_lobes, {top:g} dBi"
    elif inputs.pattern in DISHES:
        if (ratio := _ratio(inputs)) and gain_dbi > (most := 20 * math.log10(math.pi * ratio)):
            problem = f"a dish with diameter_m = {inputs.diameter_m:g} has at most {most:.1f} dBi at this frequency"
        try:
            _dish(inputs).pattern(np.zeros(1), gain_dbi)
        except ValueError as error:
            problem = str(error)
    if problem:
        raise InputError(key, f"{where}{gain_dbi:g} dBi does not suit '{PATTERNS[inputs.pattern]}': {problem}")
