"""The base of each study's inputs, and the limit on its work."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Self

import numpy as np

from sharing.f1107.interference.sample import Sample
from sharing.f1107.scenario.antenna import check_gain
from sharing.f1107.scenario.budget import gas_losses
from sharing.f1107.scenario.receivers import HUBS, ReceiverInputs, is_inclined
from sharing.f1107.scenario.satellite_list import left_out
from sharing.model.errors import InputError
from sharing.model.study import Progress
from sharing.radio.units import Floats

MOST_PAIRS = 5_000_000_000  # of a receiver and a satellite position

TRADE_RUNS = 12

# The names that `accept` takes in every study, beside the study's own.
SHARED_ASSUMPTIONS = {
    "band": "The mask holds at this frequency",
    "inclined": "Three positions for an inclined satellite",
    "ground": "Receivers at sea level",
}

_POSITIONS = {"three-positions": 3, "track": 15}  # a track costs about as much as this many

_USUAL_VALUES = {
    "spacing_deg": (1, 2, 3, 4, 6, 8, 10),
    "avoidance_deg": (0, 1, 2, 3, 5, 10),
    "inclination_deg": (0, 1, 2, 3, 5, 10, 15),
    "latitude_deg": (0, 10, 20, 30, 40, 50, 60, 70, 75, 80),
}


class StudyInputs(ReceiverInputs):
    @abstractmethod
    def size(self) -> tuple[str, int, int]:
        """The key that most sets the work, and the numbers of receivers and satellites."""

    @abstractmethod
    def sample(self, progress: Progress) -> Sample: ...

    def sampler(self, progress: Progress) -> Callable[[Self, Progress], Sample]:
        """`sample`, for inputs that differ from these in their mask alone, and so can share their receivers."""
        return lambda other, part: other.sample(part)

    def usual_values(self, key: str) -> tuple[float, ...]:
        return _USUAL_VALUES.get(key) or super().usual_values(key)

    def nearest_allowed(self, key: str, value: float) -> float:
        return 360 / round(360 / value) if key in ("spacing_deg", "azimuth_step_deg") else value

    def objects_left_out(self) -> list[str] | None:
        """Those of a table of satellites that are not geostationary; None without such a table."""
        listed = getattr(self, "satellite_list", None)
        return None if listed is None else left_out(listed.frame)

    def frequencies_ghz(self) -> Floats:
        """Of the receivers that are judged, rising."""
        return np.array([self.frequency_ghz])

    def check_link(self) -> None:
        self.mask_at(self.frequency_ghz)
        gas_losses(self.gases, self.frequency_ghz, self.height_km)
        if self.pattern != "table":
            check_gain(self, self.gain_dbi)

    def pairs(self) -> int:
        _, receivers, satellites = self.size()
        return receivers * satellites * (_POSITIONS[self.inclined] if is_inclined(self) else 1)

    def check(self) -> None:
        self.check_bands()
        self.check_link()
        if (pairs := self.pairs()) > MOST_PAIRS:
            amount = f"the study has {pairs:,} pairs of a receiver and a satellite position"
            advice = "use fewer receivers or satellites"
            raise InputError(self.size()[0], f"{amount}, and the limit is {MOST_PAIRS:,}; {advice}")

    def pair_seconds(self) -> float:
        by_formula = self.pattern in (*HUBS, "f1245-annex1") or self.rain is not None or self.refraction != "none"
        return 80e-9 if by_formula else 6e-9


def seconds(inputs: StudyInputs) -> float:
    once = 0.03 + 1e-6 * inputs.size()[1] + inputs.pairs() * inputs.pair_seconds()
    return once * (1 + TRADE_RUNS * inputs.trade)
