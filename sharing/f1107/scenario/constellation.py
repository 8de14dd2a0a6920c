"""Where the satellites are (Annex 1 §6)."""

import numpy as np

from sharing.f1107.scenario.receivers import MaskInputs, require_divisor
from sharing.model.errors import InputError
from sharing.model.inputs import choice, integer, number, numbers
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, floats

MOST_SATELLITES = 3600


def span_deg(key: str, west_deg: float, east_deg: float) -> float:
    """Eastward from one longitude to another, across 180° when the second is the smaller number."""
    if abs(east_deg - west_deg) > 360:
        raise InputError(key, f"{west_deg:g}° to {east_deg:g}° is more than once round the Earth; give at most 360°")
    return east_deg - west_deg + 360 * (east_deg < west_deg)


def evenly_spaced_deg(spacing_deg: float, first_deg: float) -> Floats:
    count = round(360 / spacing_deg)
    return wrap_deg(first_deg + np.arange(count) * 360 / count)


def is_even(inputs: "ConstellationInputs") -> bool:
    return not inputs.satellite_longitudes_deg and inputs.constellation == "even"


def is_random(inputs: "ConstellationInputs") -> bool:
    return not inputs.satellite_longitudes_deg and inputs.constellation == "random"


class ConstellationInputs(MaskInputs):
    # fmt: off
    constellation: str = choice("even", "Constellation", {"even": "Evenly spaced", "random": "Random within an arc"},
        group="Satellites", help="Listed longitudes, when given, take its place.", clause="Annex 1 §6",
        when=lambda i: not i.satellite_longitudes_deg)
    spacing_deg: float = number(4, "Spacing", "°", 360 / MOST_SATELLITES, 360, group="Satellites", assumed=True,
        help="Round the whole orbit. It must divide 360°.", clause="Appendix 1 §2.1", when=is_even)
    satellites: int = integer(30, "Number of satellites", 1, MOST_SATELLITES, group="Satellites", assumed=True,
        help="Placed once, by the seed.", clause="Appendix 1 §3", when=is_random)
    arc_west_deg: float = number(-60, "Arc from", "°E", -360, 360, step=5, group="Satellites", assumed=True,
        help="The arc's western end.", clause="Appendix 1 §3", when=is_random)
    arc_east_deg: float = number(80, "Arc to", "°E", -360, 360, step=5, group="Satellites", assumed=True,
        help="Its eastern end; the smaller number for an arc across 180°.", clause="Appendix 1 §3", when=is_random)
    satellite_longitudes_deg: tuple[float, ...] = numbers((), "Or listed longitudes", "°E", -360, 360, least=0,
        most=MOST_SATELLITES, group="Satellites", clause="Annex 1 §6",
        help="Actual satellites, separated by commas, such as -30, 13, 19.2. Leave it empty for the above.")
    # fmt: on

    def satellite_count(self) -> int:
        """It refuses a constellation that cannot be built."""
        if is_even(self):
            require_divisor("spacing_deg", self.spacing_deg)
            return round(360 / self.spacing_deg)
        if is_random(self):
            span_deg("arc_east_deg", self.arc_west_deg, self.arc_east_deg)
            return self.satellites
        return len(self.satellite_longitudes_deg)

    def longitudes_deg(self, first_deg: float, seed: int) -> Floats:
        if is_even(self):
            return evenly_spaced_deg(self.spacing_deg, first_deg)
        if is_random(self):
            arc_deg = span_deg("arc_east_deg", self.arc_west_deg, self.arc_east_deg)
            return wrap_deg(self.arc_west_deg + arc_deg * np.random.default_rng(seed).random(self.satellites))
        listed = floats(self.satellite_longitudes_deg)
        return np.where(np.abs(listed) <= 180, listed, wrap_deg(listed))
