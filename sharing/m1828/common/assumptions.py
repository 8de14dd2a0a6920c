"""The assumptions that the aircraft and the flight share: level flight, a flat spectrum and independent antennas."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TypeVar

import numpy as np

from sharing.m1828.common.emitters import Emission
from sharing.m1828.common.fields import TransmitterInputs
from sharing.m1828.common.limits import FSS, LIMITS, TOUCHING_MHZ
from sharing.model.verdicts.assumptions import Alternative, Assumption, WorstCase
from sharing.model.verdicts.checks import Checks, worst_of

InputsT = TypeVar("InputsT", bound=TransmitterInputs)
DetailT = TypeVar("DetailT")

SHARED_NAMES = {"attitude": "Level flight", "spectrum": "A flat spectrum", "phase": "The antennas add in power"}

# From a gentle to a steep climbing turn; flight tests fly them all.
TURNS_DEG = {"bank_deg": (15, 30, 45, 60), "pitch_deg": (5, 10, 10, 10)}
PEAK_DENSITY_DB = 3  # MSK and SOQPSK-TG lie 2.8 dB above their mean, and PCM/FM 0.5 dB

# These alternatives can also raise the margin. Every other only ever lowers it.
_EITHER_WAY = {"attitude", "steady", "carriers", "blanks"}


def attitude_text(angles_deg: dict[str, float]) -> str:
    """Return the values of `bank_deg` and `pitch_deg` in words, as in "30° of bank and 10° of pitch"."""
    return " and ".join(f"{abs(angle):g}° of {key.removesuffix('_deg')}" for key, angle in angles_deg.items())


def level_flight(inputs: TransmitterInputs, where: str = "") -> Iterator[Assumption]:
    """Yield the assumption that stands for whichever of bank and pitch has an effect and was not given."""
    keys = tuple(key for key in TURNS_DEG if inputs.is_assumed(key))
    if not keys:
        return

    turns_deg = dict.fromkeys(zip(*(TURNS_DEG[key] for key in keys), strict=True))
    attitudes = [dict[str, float](zip(keys, angles_deg, strict=True)) for angles_deg in turns_deg]
    assumed_deg = {key: getattr(inputs, key) for key in keys}
    if any(assumed_deg.values()):  # a worked example's
        state = f"has {attitude_text(assumed_deg)}"
        attitudes.append(dict.fromkeys(keys, 0))
    else:
        state = "is level" if len(keys) > 1 else f"has no {keys[0].removesuffix('_deg')}"
    alternatives = tuple(Alternative(attitude_text(attitude), attitude) for attitude in attitudes)
    advice = "Enter the bank and pitch at which it transmits."
    yield Assumption("attitude", f"the aircraft {state}{where}", alternatives, keys, advice)


def _counts_whole(emission: Emission) -> bool:
    """Return whether every Part that applies counts all the power, so that the spectrum's shape cannot matter."""
    low_mhz, high_mhz = emission.span_mhz
    width_mhz = high_mhz - low_mhz
    inside_mhz = np.array([limit.overlap_mhz((low_mhz + high_mhz) / 2, width_mhz) for limit in LIMITS])
    counted_mhz = np.minimum(inside_mhz[inside_mhz > 0], FSS.reference_mhz)
    return bool((counted_mhz > width_mhz - TOUCHING_MHZ).all())


def emission_assumptions(inputs: TransmitterInputs, emissions: Sequence[Emission]) -> Iterator[Assumption]:
    """Yield the assumptions of a flat spectrum and of independent antennas, where they matter to these emissions."""
    if inputs.is_assumed("peak_density_db") and not all(map(_counts_whole, emissions)):
        peaked = Alternative(
            f"a peak density {PEAK_DENSITY_DB} dB above the mean", {"peak_density_db": PEAK_DENSITY_DB}
        )
        advice = "Enter the peak spectral density: about 0.5 dB for PCM/FM, and 2.8 dB for MSK or SOQPSK-TG."
        yield Assumption("spectrum", "the spectrum is flat", (peaked,), ("peak_density_db",), advice)
    if any(emission.splits_a_carrier for emission in emissions):
        in_phase = Alternative("the antennas' fields in phase", bound=True)
        advice = "That holds where the antennas' signals are coded or offset to be independent."
        yield Assumption("phase", "one carrier on several antennas adds in power", (in_phase,), ("emitters",), advice)


def cases_to_try(assumptions: Sequence[Assumption]) -> list[dict[str, Alternative]]:
    """Return every combination of alternatives that could be the worst, each by the names of its assumptions."""
    choices: list[list[Alternative | None]] = [
        [*item.alternatives, None] if item.name in _EITHER_WAY else [*item.alternatives] for item in assumptions
    ]
    return [
        {item.name: pick for item, pick in zip(assumptions, picks, strict=True) if pick} for picks in product(*choices)
    ]


class TransmitterChecks(Checks[InputsT, DetailT]):
    """The checks of an aircraft or a flight. Their alternatives are few, so every combination is tried."""

    def worst_case(self, assumptions: Sequence[Assumption]) -> WorstCase:
        cases = [WorstCase(self.case_margin_db(chosen), chosen) for chosen in cases_to_try(assumptions)]
        return worst_of([*cases, WorstCase(self.result.margin_db)])
