"""What a pass of bo1898.path rests on."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import product

from sharing.bo1898 import climate
from sharing.bo1898.criterion import EDITION_14, SMOOTH_EARTH
from sharing.bo1898.path.ground import ground_of
from sharing.bo1898.path.inputs import PathInputs
from sharing.bo1898.path.sweep import Path, margin_db, whole_path
from sharing.model.assumptions import Alternative, Assumption
from sharing.model.result import Result, figure_text
from sharing.radio import p452
from sharing.radio.p452.prediction import least_loss_db

_AIR = {"pressure_hpa": (800, 1040), "temperature_c": (-10, 35)}
_AT_SEA_LEVEL_M = 1

Case = Callable[[str, Mapping[str, object]], Alternative]


def _air_in_words(values: Mapping[str, float]) -> str:
    units = {"pressure_hpa": "hPa", "temperature_c": "°C"}
    return " and ".join(f"{figure_text(value, 0)} {units[key]}" for key, value in values.items())


def _of_the_ground(inputs: PathInputs, path: Path, case: Case) -> Iterator[Assumption]:
    route, length_km = path.ground.route, path.geometry.length_km

    def in_sight_db(changed: PathInputs) -> float:
        return float(margin_db(changed, least_loss_db(length_km, changed.link)))

    sight = [Alternative("the receiver in line of sight", margin_db=in_sight_db, bound=True)]
    if route and route.has_gaps:
        ours = "the ground is level where the terrain has gaps"
        yield replace(SMOOTH_EARTH, ours=ours, alternatives=sight.copy)
    elif route and not route.terrain:
        yield replace(SMOOTH_EARTH, alternatives=sight.copy)
    elif not route and inputs.profile is None:
        keys = ("profile", "from_latitude_deg", "from_longitude_deg", "to_latitude_deg", "to_longitude_deg")
        advice = "Give a profile, or the two places and a terrain source."
        yield replace(SMOOTH_EARTH, alternatives=sight.copy, keys=keys, advice=advice)

    if inputs.described()["zone"].applies(dict(inputs)) and inputs.zone == "inland":
        zones = [case("a coastal path", {"zone": "coastal"})]
        if (path.ground.profile.height_m <= _AT_SEA_LEVEL_M).mean() > 1 / 3:
            zones.append(case("a path over the sea", {"zone": "sea"}))
        yield Assumption("zone", "the path is inland", zones.copy, ("zone",), "Choose its zone.")


def _of_the_air(inputs: PathInputs, path: Path, case: Case) -> Iterator[Assumption]:
    typed = inputs.changed()
    placed = bool(path.ground.route) or "latitude_deg" in typed
    if keys := climate.open_keys(inputs):
        values = climate.refractive(keys, path.latitude_deg if placed else 0, p452.SEA in path.ground.zone)
        yield replace(climate.assumption(inputs), alternatives=[case(climate.in_words(values, "of"), values)].copy)
    if not placed:
        places = [case(f"a latitude of {value}°", {"latitude_deg": value}) for value in (0, 70)]
        ours = f"the path is at {inputs.latitude_deg:g}° of latitude"
        yield Assumption("latitude", ours, places.copy, ("latitude_deg",), "Give its latitude.")
    if ours_of_air := {key: getattr(inputs, key) for key in _AIR if key not in typed}:
        corners = [dict(zip(ours_of_air, pair, strict=True)) for pair in product(*map(_AIR.__getitem__, ours_of_air))]
        others = [case(f"air at {_air_in_words(values)}", values) for values in corners]
        ours = f"the air is at {_air_in_words(ours_of_air)}"
        yield Assumption("air", ours, others.copy, tuple(_AIR), "Give the path's own.")


def assumed(inputs: PathInputs, result: Result[Path]) -> Iterator[Assumption]:
    path = result.detail

    def quickly_db(changed: PathInputs) -> float:
        """No alternative moves the two places, so their terrain is read once."""
        ground = path.ground if path.ground.route else ground_of(changed)
        if changed.zone != inputs.zone:  # the distances to the coast were never asked for
            changed = changed.model_copy(update={"tx_coast_km": None, "rx_coast_km": None})
        # Edition 14 never asked for the polarization, so edition 18 is tried with both.
        both = ("horizontal", "vertical") if changed.edition != inputs.edition else (changed.polarization,)
        paths = [whole_path(changed.model_copy(update={"polarization": each}), ground) for each in both]
        return min(float(margin_db(changed, each.loss.basic_loss_db)) for each in paths)

    def case(label: str, changes: Mapping[str, object]) -> Alternative:
        return Alternative(label, changes, quickly_db)

    yield from _of_the_ground(inputs, path, case)
    if inputs.edition == 14:
        yield replace(EDITION_14, alternatives=[case("P.452-18", {"edition": 18})].copy)
    elif inputs.polarization == "horizontal":
        vertical = [case("vertical polarization", {"polarization": "vertical"})]
        yield Assumption("polarization", "the polarization is horizontal", vertical.copy, ("polarization",))
    yield from _of_the_air(inputs, path, case)
