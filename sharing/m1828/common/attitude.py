"""The assumption of level flight, which matters to any antenna but the isotropic."""

from collections.abc import Iterable
from typing import Any

from sharing.model.assumptions import Alternative, Assumption

ATTITUDE = {"attitude": "Level flight"}

# In a gentle, an ordinary and a steep climbing turn; flight tests fly them all.
TURNS_DEG = {"bank_deg": (15, 30, 60), "pitch_deg": (5, 10, 10)}
SETTLING_BANK_DEG = 30  # beside so much bank, 10° of pitch adds under 1.5° of tilt


def level_flight(inputs: Any, where: str = "") -> Iterable[Assumption]:
    """It stands for whichever of bank and pitch the user has not given."""
    described, values = inputs.described(), dict(inputs)
    given_deg = {key: values[key] for key in TURNS_DEG if described[key].applies(values)}
    keys = tuple(key for key, angle in given_deg.items() if not angle)
    if not keys or abs(given_deg.get("bank_deg", 0)) >= SETTLING_BANK_DEG:
        return
    names, turns = [key.removesuffix("_deg") for key in keys], []
    for angles in dict.fromkeys(zip(*(TURNS_DEG[key] for key in keys), strict=True)):
        label = " and ".join(f"{angle}° of {name}" for angle, name in zip(angles, names, strict=True))
        turns.append(Alternative(label, dict(zip(keys, angles, strict=True))))
    ours = "is level" if len(keys) > 1 else f"has no {names[0]}"
    advice = "Give the steepest bank and pitch at which it transmits."
    yield Assumption("attitude", f"the aircraft {ours}{where}", turns.copy, keys, advice)
