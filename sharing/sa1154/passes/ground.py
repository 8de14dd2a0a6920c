"""What a pass at an earth station assumes of the way there."""

from collections.abc import Callable, Iterator
from typing import Any

from sharing.model.assumptions import Alternative, Assumption
from sharing.model.climate import uses_maps
from sharing.model.notation import joined

NAMES = {
    "station": "The earth station's place",
    "propagation": "The cube law",
    "terrain": "Smooth Earth",
    "heights": "The antennas' heights",
    "climate": "The lapse rate ΔN",
}
P452 = {"propagation": "p452"}
FREE_SPACE = {"propagation": "power-law", "loss_exponent": 2}
SIGHT_KM = 450  # two summits of 3 000 m see each other this far apart
TALL = {"station_height_m": 25, "terminal_height_m": 15}  # the centre of a 34 m dish; a van's mast (Annex 3)
HUMID = {"delta_n": 70, "n0": 385}  # the top of P.452's maps, over warm seas


def is_free_space(inputs: Any) -> bool:
    return bool(inputs.propagation == "power-law" and inputs.loss_exponent == 2)


def ground_assumptions(
    inputs: Any,
    case: Callable[..., Alternative],
    *,
    may_be_in_sight: bool,
    terrain_keys: tuple[str, ...] = (),
    terrain_advice: str = "",
    fails_by_p452: Callable[[], bool],
) -> Iterator[Assumption]:
    """Under the cube law, what P.452 would assume in its place is named only once P.452 itself passes."""
    if is_free_space(inputs):
        return
    given, by_law = inputs.changed(), inputs.propagation == "power-law"
    if by_law:
        power = (
            "the cube of distance" if inputs.loss_exponent == 3 else f"distance to the power {inputs.loss_exponent:g}"
        )
        others = [case("P.452-18 over smooth Earth", P452)]
        keys, advice = ("propagation", "loss_exponent", "free_space_m"), "Choose P.452-18 for a real site."
        yield Assumption("propagation", f"the loss grows with {power}", others.copy, keys, advice)
        if "propagation" in inputs.accept or fails_by_p452():
            return
    if unset := {key: value for key, value in TALL.items() if key not in given}:
        ends = {"station_height_m": "the dish", "terminal_height_m": "the terminals"}
        ours = joined(f"{ends[key]} {getattr(inputs, key):g} m up" for key in unset)
        others = [case(joined(f"{ends[key]} {value} m up" for key, value in unset.items()), P452 | unset)]
        keys, advice = ("propagation",) * by_law + tuple(unset), "With P.452-18, give the antennas' heights."
        yield Assumption("heights", f"the antennas are low ({ours})", others.copy, keys, advice)
    if not uses_maps(inputs) and (unset := {key: value for key, value in HUMID.items() if key not in given}):
        others = [case("a hot, humid climate", P452 | unset)]
        keys, advice = (
            ("propagation",) * by_law + (*unset, "climate"),
            "With P.452-18, give ΔN and N0, or use the maps.",
        )
        yield Assumption("climate", "the climate is temperate", others.copy, keys, advice)
    if may_be_in_sight:
        others = [case("a line of sight to the station", FREE_SPACE, bound=True)]
        keys = ("propagation",) * by_law + terrain_keys
        yield Assumption("terrain", "the ground is smooth", others.copy, keys, terrain_advice, not by_law)
