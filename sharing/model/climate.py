"""The radio climate of a study that uses P.452: its inputs ΔN and N0, and the worst values that they could have."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from sharing.geo import climate
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, choice
from sharing.radio.units import Floats

CLIMATE_KEYS = ("climate", "delta_n", "n0")
CLIMATE_ADVICE = "Enter ΔN and N0 for the place, or take them from the ITU's maps."
HOW_TO_LOAD = "They come with Recommendation ITU-R P.452; load them once with `sharing terrain add DN50.TXT N050.TXT`"

# Assumed: the tops of the usual ranges on P.452's maps. Each row holds the latitude (north or south) at which a belt
# begins, ΔN inland, ΔN with sea on the path, and N0.
_WORST_BY_LATITUDE = (
    (46, 45, 50, 330),
    (35, 55, 55, 355),
    (0, 65, 70, 385),
)


class ClimateInputs(Inputs):
    """The inputs of a study that takes ΔN and N0, either as typed or from the ITU's maps.

    The study declares the three fields itself, so that they stand where it wants them in its form.
    """

    if TYPE_CHECKING:
        climate: str  # climate_input()
        delta_n: float  # propagation.delta_n_input()
        n0: float  # propagation.n0_input()


class MissingClimate(InputError):
    """The ITU's maps were asked for, but are not on this computer."""


def climate_input(when: Callable[[Any], bool] = lambda _inputs: True) -> Any:
    """Declare the field `climate`, which says where ΔN and N0 come from."""
    options = {"typed": "As typed", "maps": "From the ITU's maps"}
    about = "The maps, DN50.TXT and N050.TXT, come with P.452. Once they are loaded, each place gets its own values."
    return choice("typed", "ΔN and N0", options, group="Propagation", help=about, clause="P.452 §3.2.1", when=when)


def uses_maps(inputs: ClimateInputs) -> bool:
    """Return whether ΔN and N0 are read from the ITU's maps."""
    return inputs.climate == "maps"


def climate_at(inputs: ClimateInputs, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> tuple[Floats, Floats]:
    """Return ΔN (N-units/km) and N0 (N-units) at these places. For a path, the place is its midpoint."""
    if not uses_maps(inputs):
        shape = np.broadcast_shapes(np.shape(latitude_deg), np.shape(longitude_deg))
        return np.full(shape, float(inputs.delta_n)), np.full(shape, float(inputs.n0))
    try:
        delta_n = climate.read(climate.DELTA_N, latitude_deg, longitude_deg)
        n0 = climate.read(climate.N0, latitude_deg, longitude_deg)
    except OSError:
        raise MissingClimate("climate", f"the ITU's maps are not on this computer. {HOW_TO_LOAD}") from None
    except ValueError as error:
        raise MissingClimate("climate", f"a loaded map is damaged: {error}. {HOW_TO_LOAD}") from None
    return delta_n, n0


def worst_climate(latitude_deg: float = 0, near_sea: bool = True) -> dict[str, float]:
    """Return `delta_n` and `n0` of the most refractive air that is usual at a latitude.

    Without a place it is the worst anywhere, which is that over a tropical sea.
    """
    belt = next(row for row in _WORST_BY_LATITUDE if abs(latitude_deg) >= row[0])
    _, inland_delta_n, sea_delta_n, n0 = belt
    return {"delta_n": sea_delta_n if near_sea else inland_delta_n, "n0": n0}


def climate_alternative(inputs: ClimateInputs, latitude_deg: float = 0, near_sea: bool = True) -> dict[str, float]:
    """Return the worst climate's values for those of ΔN and N0 that are assumed. It is empty if neither is."""
    if uses_maps(inputs):
        return {}
    given = inputs.given()
    return {key: value for key, value in worst_climate(latitude_deg, near_sea).items() if key not in given}
