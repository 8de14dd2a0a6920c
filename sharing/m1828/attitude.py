"""The assumption of level flight, which matters to any antenna but the isotropic."""

from collections.abc import Iterable
from typing import Any

from sharing.model.assumptions import Alternative, Assumption

ATTITUDE = {"attitude": "Level flight"}

# Bank and pitch in a gentle and in an ordinary climbing turn.
TURNS_DEG = ((15, 5), (30, 10))


def level_flight(inputs: Any, where: str = "") -> Iterable[Assumption]:
    """It stands until the user gives a bank or a pitch."""
    described, values = inputs.described(), dict(inputs)
    keys = tuple(key for key in ("bank_deg", "pitch_deg") if described[key].applies(values))
    if not keys or any(values[key] for key in keys):
        return
    turns = []
    for bank_deg, pitch_deg in TURNS_DEG:
        changes = {key: {"bank_deg": bank_deg, "pitch_deg": pitch_deg}[key] for key in keys}
        label = " and ".join(f"{angle}° of {key.removesuffix('_deg')}" for key, angle in changes.items())
        turns.append(Alternative(label, changes))
    advice = "Give the steepest bank and pitch at which it transmits."
    yield Assumption("attitude", f"the aircraft is level{where}", turns.copy, keys, advice)
