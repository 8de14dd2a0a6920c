"""What the studies built on P.452 share: its inputs, the text of its method, and the tall antennas that are tried."""

from collections.abc import Callable
from typing import Any

from sharing.model.climate import ClimateInputs, uses_maps
from sharing.model.inputs import choice, number
from sharing.model.study import Remark, Step

GROUP = "Propagation"

# Assumed: how high an antenna of unknown height could stand above the ground.
TALL_DISH_M = 35  # an earth station's: the centre of a 70 m dish
TALL_TOWER_M = 60  # a transmitter's of any kind
TALL_VAN_MAST_M = 15  # a mobile terminal's: the mast of a news-gathering van (SA.1154 Annex 3)

P452_STEP = Step(
    "P.452 §4",
    "The basic transmission loss not exceeded for p % of an average year blends line of sight, diffraction, "
    "ducting and troposcatter, all with gaseous attenuation. Edition 14 diffracts over three knife edges "
    "(Deygout); edition 18 uses the delta-Bullington model.",
    latex=(r"L_b = -5 \log \left( 10^{-0.2 L_{bs}} + 10^{-0.2 L_{bam}} \right)",),
    symbols={
        "L_b": "basic transmission loss, dB",
        "L_{bs}": "loss by troposcatter, dB",
        "L_{bam}": "loss by line of sight, diffraction and ducting together, dB",
    },
)

P452_ASSUMPTIONS = (
    Remark(
        "ΔN and N0 default to values typical of a temperate climate. They are not taken from the ITU's maps.",
        lambda inputs: inputs.is_assumed("delta_n") or inputs.is_assumed("n0"),
    ),
    "Gases follow P.676-11 Annex 1, line by line, in both editions. Rain scatter and edition 14's clutter model "
    "are left out.",
)

MAP_ASSUMPTIONS = (
    "Land and sea come from the shipped coastline, which is OpenStreetMap's. Lakes "
    "count as land. Land within 50 km of the sea is coastal (zone A1) unless terrain "
    "tiles put it above 100 m.",
    "Paths are great circles on P.452's sphere of 6 371 km, with no ground cover. Heights are read every 100 m up to "
    "200 km and at 2 000 points beyond; land and sea more coarsely, at about a hundred points on a path. The air is "
    "at 1 013 hPa and 15 °C, and the polarization is horizontal.",
)


def edition_input(default: int, about: str, **more: Any) -> Any:
    """Declare the field `edition`."""
    options = {14: "P.452-14", 18: "P.452-18"}
    return choice(default, "Edition", options, group=GROUP, help=about, **more)


def _typed(inputs: ClimateInputs) -> bool:
    """Return whether ΔN and N0 are taken as typed."""
    return not uses_maps(inputs)


def delta_n_input(when: Callable[[Any], bool] = _typed) -> Any:
    """Declare the field `delta_n`."""
    about = (
        "Fall of refractivity over the lowest kilometre: about 35-45 in temperate climates, 40-70 in hot, humid ones."
    )
    return number(
        45,
        "Lapse rate ΔN",
        "N-units/km",
        1,
        150,
        group=GROUP,
        help=about,
        clause="P.452 §3.2.1",
        assumed=True,
        when=when,
    )


def n0_input(when: Callable[[Any], bool] = _typed) -> Any:
    """Declare the field `n0`."""
    about = "At sea level: about 320-330 in temperate climates, 360-385 near the equator."
    return number(
        325,
        "Refractivity N0",
        "N-units",
        200,
        500,
        group=GROUP,
        help=about,
        clause="P.452 §3.2.1",
        assumed=True,
        when=when,
    )
