"""ΔN and N0 for a study: as typed, or from the ITU's maps that the user has loaded."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sharing.geo import climate
from sharing.model.errors import InputError
from sharing.model.inputs import choice
from sharing.radio.units import Floats

HOW_TO_LOAD = "They come with Recommendation ITU-R P.452; load them once with `sharing terrain add DN50.TXT N050.TXT`"


class MissingClimate(InputError):
    """The maps are not on this computer."""


def climate_input(group: str = "Propagation", **more: Any) -> Any:
    options = {"typed": "As typed", "maps": "From the ITU's maps"}
    about = "The maps, DN50.TXT and N050.TXT, come with P.452. Load them once, and each place gets its own values."
    return choice("typed", "ΔN and N0", options, group=group, help=about, clause="P.452 §3.2.1", **more)


def uses_maps(inputs: Any) -> bool:
    return getattr(inputs, "climate", "typed") == "maps"


def climate_at(inputs: Any, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> tuple[Floats, Floats]:
    """ΔN and N0 at these places. For a path, give its midpoint."""
    if not uses_maps(inputs):
        shape = np.broadcast_shapes(np.shape(latitude_deg), np.shape(longitude_deg))
        return np.full(shape, float(inputs.delta_n)), np.full(shape, float(inputs.n0))
    try:
        delta_n, n0 = (climate.read(name, latitude_deg, longitude_deg) for name in climate.NAMES)
    except OSError:
        raise MissingClimate("climate", f"the ITU's maps are not on this computer. {HOW_TO_LOAD}") from None
    except ValueError as error:
        raise MissingClimate("climate", f"a loaded map is damaged: {error}. {HOW_TO_LOAD}") from None
    return delta_n, n0
