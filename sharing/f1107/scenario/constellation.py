"""The inputs that place the satellites (Annex 1 §6)."""

from dataclasses import replace

import numpy as np

from sharing.f1107.interference.link import on_the_map_deg
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.scenario.masks import MaskInputs
from sharing.f1107.scenario.satellite_list import MOST_SATELLITES, SATELLITES, geostationary, listed_satellites
from sharing.model.errors import InputError
from sharing.model.inputs import choice, integer, number, numbers, table
from sharing.model.tables import Table
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, floats

# The names that `accept` takes in a study with these inputs.
CONSTELLATION_ASSUMPTIONS = {
    "placing": "Where the satellites stand",
    "inclination": "Listed satellites are not inclined",
    "perigee": "Orbits without an argument of perigee are circular",
}


def require_divisor(key: str, angle_deg: float) -> None:
    """Refuse an angle that does not divide 360°, and name the nearest two that do."""
    if abs(round(360 / angle_deg) * angle_deg - 360) > 0.01:
        fewer = int(360 / angle_deg)
        near = f"{360 / (fewer + 1):.6g} or {360 / fewer:.6g}"
        raise InputError(key, f"{angle_deg:g}° does not divide 360°; give a value that does, such as {near}")


def span_deg(key: str, west_deg: float, east_deg: float) -> float:
    """Return the angle eastward from one longitude to another, across 180° when the second is the smaller."""
    if abs(east_deg - west_deg) > 360:
        raise InputError(key, f"{west_deg:g}° to {east_deg:g}° is more than once round the Earth; give at most 360°")
    return east_deg - west_deg + (360 if east_deg < west_deg else 0)


def evenly_spaced_deg(spacing_deg: float, first_deg: float) -> Floats:
    """Return the longitudes of satellites that fill the orbit at this spacing."""
    count = round(360 / spacing_deg)
    return wrap_deg(first_deg + np.arange(count) * 360 / count)


def _is_unlisted(inputs: "ConstellationInputs") -> bool:
    return inputs.satellite_list is None and not inputs.satellite_longitudes_deg


def is_even(inputs: "ConstellationInputs") -> bool:
    return _is_unlisted(inputs) and inputs.constellation == "even"


def is_random(inputs: "ConstellationInputs") -> bool:
    return _is_unlisted(inputs) and inputs.constellation == "random"


class ConstellationInputs(MaskInputs):
    """Satellites that are evenly spaced, random within an arc, or listed."""

    # fmt: off
    constellation: str = choice("even", "Constellation", {"even": "Evenly spaced", "random": "Random within an arc"},
        group="Satellites", help="Actual satellites, when given, take its place.", clause="Annex 1 §6",
        when=_is_unlisted)
    spacing_deg: float = number(4, "Spacing", "°", 360 / MOST_SATELLITES, 360, group="Satellites", assumed=True,
        help="Round the whole orbit. It must divide 360°.", clause="Appendix 1 §2.1", when=is_even)
    satellites: int = integer(30, "Number of satellites", 1, MOST_SATELLITES, group="Satellites", assumed=True,
        help="Placed once, by the seed.", clause="Appendix 1 §3", when=is_random)
    arc_west_deg: float = number(-60, "Arc from", "°E", -360, 360, step=5, group="Satellites", assumed=True,
        help="The arc's western end.", clause="Appendix 1 §3", when=is_random)
    arc_east_deg: float = number(80, "Arc to", "°E", -360, 360, step=5, group="Satellites", assumed=True,
        help="Its eastern end; the smaller number for an arc across 180°.", clause="Appendix 1 §3", when=is_random)
    satellite_longitudes_deg: tuple[float, ...] = numbers((), "Listed longitudes", "°E", -360, 360, least=0,
        most=MOST_SATELLITES, group="Satellites", clause="Annex 1 §6", when=lambda i: i.satellite_list is None,
        help="Actual satellites, separated by commas, such as -30, 13, 19.2. Leave it empty for the above.")
    satellite_list: Table | None = table("Table of satellites", SATELLITES, empty="the satellites above",
        group="Satellites", clause="Annex 1 §6",
        help="Each with its name, longitude, inclination, and its own mask or an offset; or element sets (TLE, OMM).")
    # fmt: on

    def satellite_count(self) -> int:
        """Return the number of satellites, or refuse a constellation that cannot be built."""
        if is_even(self):
            require_divisor("spacing_deg", self.spacing_deg)
            return round(360 / self.spacing_deg)
        if is_random(self):
            span_deg("arc_east_deg", self.arc_west_deg, self.arc_east_deg)
            return self.satellites
        if self.satellite_list is not None:
            return int(geostationary(self.satellite_list.frame).sum())
        return len(self.satellite_longitudes_deg)

    def _longitudes_deg(self, first_deg: float, seed: int) -> Floats:
        if is_even(self):
            return evenly_spaced_deg(self.spacing_deg, first_deg)
        if is_random(self):
            arc_deg = span_deg("arc_east_deg", self.arc_west_deg, self.arc_east_deg)
            return wrap_deg(self.arc_west_deg + arc_deg * np.random.default_rng(seed).random(self.satellites))
        return on_the_map_deg(floats(self.satellite_longitudes_deg))

    def placed(self, first_deg: float, seed: int, inclination_deg: float) -> Satellites:
        """Return the satellites. `first_deg` places even ones, and `seed` random ones."""
        if self.satellite_list is None:
            return Satellites.alike(self._longitudes_deg(first_deg, seed), inclination_deg)
        listed = listed_satellites(self.satellite_list.frame, inclination_deg)
        return replace(listed, own_masks=tuple(mask.raised(self.mask_offset_db) for mask in listed.own_masks))
