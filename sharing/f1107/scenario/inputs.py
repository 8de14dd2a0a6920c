"""The base of each study's inputs, and the limit on its work."""

from abc import abstractmethod

from sharing.f1107.scenario.antenna import check_gain
from sharing.f1107.scenario.budget import Sample, gas_losses
from sharing.f1107.scenario.receivers import HUBS, ReceiverInputs
from sharing.model.errors import InputError
from sharing.model.study import Progress

MOST_PAIRS = 5_000_000_000  # of a receiver and a satellite position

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

    def usual_values(self, key: str) -> tuple[float, ...]:
        return _USUAL_VALUES.get(key) or super().usual_values(key)

    def check_antenna(self) -> None:
        if self.pattern != "table":
            check_gain(self, self.gain_dbi)

    def pairs(self) -> int:
        _, receivers, satellites = self.size()
        return receivers * satellites * (3 if self.inclination_deg else 1)

    def check(self) -> None:
        self.check_antenna()
        gas_losses(self)
        if (pairs := self.pairs()) > MOST_PAIRS:
            amount = f"the study has {pairs:,} pairs of a receiver and a satellite position"
            advice = "use fewer receivers or satellites"
            raise InputError(self.size()[0], f"{amount}, and the limit is {MOST_PAIRS:,}; {advice}")

    def pair_seconds(self) -> float:
        by_formula = self.pattern in (*HUBS, "f1245-annex1") or self.rain is not None or self.refraction != "none"
        return 80e-9 if by_formula else 6e-9


def seconds(inputs: StudyInputs) -> float:
    return 0.03 + 1e-6 * inputs.size()[1] + inputs.pairs() * inputs.pair_seconds()
