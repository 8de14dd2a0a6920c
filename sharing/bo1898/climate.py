"""The most refractive air that is usual where a path lies, against which our default ΔN and N0 are checked."""

from collections.abc import Mapping
from typing import Any

from sharing.model.assumptions import Assumption
from sharing.model.climate import uses_maps, worst_climate

KEYS = ("climate", "delta_n", "n0")


def open_keys(inputs: Any) -> frozenset[str]:
    """Those of ΔN and N0 that are still ours."""
    return frozenset() if uses_maps(inputs) else frozenset({"delta_n", "n0"} - inputs.changed().keys())


def refractive(keys: frozenset[str], latitude_deg: float, near_sea: bool) -> dict[str, float]:
    return {key: value for key, value in worst_climate(latitude_deg, near_sea).items() if key in keys}


def in_words(values: Mapping[str, float], joint: str) -> str:
    return " and ".join(f"{'N0' if key == 'n0' else 'ΔN'} {joint} {value:g}" for key, value in sorted(values.items()))


def assumption(inputs: Any) -> Assumption:
    ours = in_words({key: getattr(inputs, key) for key in open_keys(inputs)}, "is")
    advice = "Enter the path's own values, or take them from the ITU's maps."
    return Assumption("climate", ours, keys=KEYS, advice=advice)
