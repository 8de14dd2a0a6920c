"""One numeric input against the outcome, and the limit on a study's work."""

from abc import abstractmethod
from typing import Any, Self, cast

import pandas as pd

from sharing.f1107.antenna import check_gain
from sharing.f1107.budget import Sample, gas_losses
from sharing.f1107.common import HUBS, CommonInputs
from sharing.f1107.outcome import assess
from sharing.model import kinds
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, choice, numbers
from sharing.model.study import Progress, part_of

MOST_PAIRS = 5_000_000_000  # of a receiver and a satellite position, over the whole sweep
MOST_SWEPT_RECEIVERS = 50_000_000

_USUAL_VALUES = {
    "spacing_deg": (1, 2, 3, 4, 6, 8, 10),
    "avoidance_deg": (0, 1, 2, 3, 5, 10),
    "inclination_deg": (0, 1, 2, 3, 5, 10, 15),
    "latitude_deg": (0, 10, 20, 30, 40, 50, 60, 70, 75, 80),
}


def sweep_choice(*parts: type[Inputs], extra: dict[str, str] | None = None) -> Any:
    """The field that names one of these models' numeric inputs."""
    options = {"none": "No sweep", **(extra or {})}
    for part in parts:
        for key, item in part.described().items():
            if isinstance(item.kind, kinds.Number):
                options[key] = f"{item.label} ({item.unit})" if item.unit else item.label
    text = "Repeats the study for several values of one input, on the same random numbers."
    return choice("none", "Input to sweep", options, group="Sweep", help=text)


def sweep_values() -> Any:
    text = "Separated by commas, in the swept input's unit. Leave it empty for a few usual values."
    return numbers((), "Values", "", -1e10, 1e10, least=0, most=50, group="Sweep", help=text, when=_is_sweeping)


def _is_sweeping(inputs: Any) -> bool:
    return bool(inputs.sweep != "none")


class StudyInputs(CommonInputs):
    """The base of each study's inputs, which declare `sweep` and `sweep_values` last."""

    @abstractmethod
    def size(self) -> tuple[str, int, int]:
        """The key that most sets the work, and the numbers of receivers and satellites."""

    @abstractmethod
    def check_one(self) -> None:
        """The study's own checks, for one value of a sweep."""

    @abstractmethod
    def sample(self, progress: Progress) -> Sample: ...

    @property
    def swept(self) -> str:
        return str(dict(self)["sweep"])

    @property
    def swept_label(self) -> str:
        options = cast(kinds.Choice, self.described()["sweep"].kind).options
        return next(label for key, label in options.items() if key == self.swept)

    def check_antenna(self) -> None:
        if self.pattern != "table":
            check_gain(self, self.gain_dbi)

    def at(self, key: str, value: float) -> Self:
        item = self.described()[key]
        if not item.applies(dict(self)):
            raise InputError(key, "it has no effect beside the other inputs; sweep another")
        return self.model_copy(update={key: item.parse(key, value)})

    def _usual_values(self) -> tuple[float, ...]:
        if self.swept in _USUAL_VALUES:
            return _USUAL_VALUES[self.swept]
        kind, now = self.described()[self.swept].kind, getattr(self, self.swept)
        if now is None or not isinstance(kind, kinds.Number):
            raise InputError("sweep_values", f"give the values of {self.swept} to try, separated by commas")
        return tuple(round(now + steps * kind.step, 9) for steps in (-6, -4, -2, 0, 2, 4, 6))

    def _checked(self) -> Self:
        self.check_one()
        self.check_antenna()
        gas_losses(self)
        return self

    def variants(self) -> dict[float, Self]:
        """The inputs at each value of the sweep. Of the usual values, those that do not fit are left out."""
        if self.swept == "none":
            return {}
        asked, found, fault = dict(self)["sweep_values"], {}, None
        for value in sorted(set(asked or self._usual_values())):
            try:
                found[float(value)] = self.at(self.swept, value)._checked()
            except InputError as error:
                fault = InputError("sweep_values" if asked else "sweep", f"at {value:g}, {error}")
                if asked:
                    raise fault from None
        if fault and not found:
            raise fault
        return found

    def pairs(self) -> int:
        _, receivers, satellites = self.size()
        return receivers * satellites * (3 if self.inclination_deg else 1)

    def check(self) -> None:
        runs = [self._checked(), *self.variants().values()]
        key = self.size()[0] if len(runs) == 1 or self.pairs() > MOST_PAIRS else "sweep_values"
        for what, amount, most in (
            ("pairs of a receiver and a satellite position", sum(run.pairs() for run in runs), MOST_PAIRS),
            ("receivers", sum(run.size()[1] for run in runs), MOST_SWEPT_RECEIVERS),
        ):
            if amount > most:
                advice = "use fewer receivers, satellites or sweep values"
                raise InputError(key, f"the study has {amount:,} {what}, and the limit is {most:,}; {advice}")

    def pair_seconds(self) -> float:
        by_formula = self.pattern in (*HUBS, "f1245-annex1") or self.rain is not None or self.refraction != "none"
        return 80e-9 if by_formula else 6e-9


def seconds(inputs: StudyInputs) -> float:
    runs = (inputs, *inputs.variants().values())
    return sum(0.03 + 1e-6 * run.size()[1] + run.pairs() * run.pair_seconds() for run in runs)


def first_share(inputs: StudyInputs) -> float:
    """The part of the work that is not the sweep."""
    return 1 / (1 + len(inputs.variants()))


def sweep_frame(inputs: StudyInputs, progress: Progress, intervals: bool) -> pd.DataFrame | None:
    variants, rows = inputs.variants(), []
    for done, (value, variant) in enumerate(variants.items(), start=1):
        part = part_of(progress, done / (len(variants) + 1), (done + 1) / (len(variants) + 1))
        try:
            outcome = assess(variant, variant.sample(part), intervals)
        except InputError as error:
            raise InputError("sweep_values", f"at {value:g}, {error}") from None
        figures = {f"{row}_{'db' if unit == 'dB' else 'percent'}": x for row, _, unit, x in outcome.rows(intervals)}
        rows.append({inputs.swept: value, **figures})
    return pd.DataFrame(rows) if rows else None
