"""What a study that can pass or fail tells the frame: its assumptions, their worst case and its level input."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, Self, TypeVar

from sharing.model.errors import InputError
from sharing.model.inputs import Inputs
from sharing.model.result import Result
from sharing.model.verdicts.assumptions import Alternative, Assumption, CautiousDefault, WorstCase

InputsT = TypeVar("InputsT", bound=Inputs)
DetailT = TypeVar("DetailT")

ROUNDING_DB = 1e-6


@dataclass(frozen=True)
class Level:
    """The input that moves every margin dB for dB. Its unit is one of decibels, or W.

    `subject` completes "Lower … by 3 dB", and `label` heads the permitted level. An input that `is_change` adds to
    levels given elsewhere, as in a list. The headline then gives the further change that is permitted, unless
    `present` has the level, in decibels and with that change, and its unit.
    """

    key: str
    subject: str
    label: str
    is_change: bool = False
    present: tuple[float, str] | None = None


def worst_of(cases: Iterable[WorstCase]) -> WorstCase:
    """Return the case with the least margin, and of equals the first. One that cannot be computed is the worst."""
    cases = list(cases)
    for case in cases:
        if math.isnan(case.margin_db):
            return case
    least_db = min(case.margin_db for case in cases)
    return next(case for case in cases if case.margin_db <= least_db + ROUNDING_DB)


class Checks(Generic[InputsT, DetailT]):
    """The checks of one result. A study subclasses this, and the frame makes one for each result.

    `rerun` gives the study's margin for any inputs. Long work calls `tick` now and then, so that it can be cancelled.
    """

    def __init__(
        self, inputs: InputsT, result: Result[DetailT], rerun: Callable[[InputsT], float], tick: Callable[[], None]
    ) -> None:
        self.inputs = inputs
        self.result = result
        self.rerun = rerun
        self.tick = tick
        self._margins_db = {inputs: result.margin_db}

    def assumptions(self) -> Iterable[Assumption]:
        """Yield each fact that the user has not given, accepted or not, whether the result passes or fails."""
        return ()

    def cautious_defaults(self) -> Iterable[CautiousDefault]:
        """Yield the pessimistic defaults that may have caused this failure."""
        return ()

    def level(self) -> Level | None:
        """Name the input from which the frame derives the permitted level."""
        return None

    def margin_with(self, changes: Mapping[str, object]) -> float:
        """Return the margin in dB with these inputs changed, or NaN where that case cannot be computed."""
        self.tick()
        try:
            changed = self.inputs.replace(**changes)
            if changed not in self._margins_db:
                self._margins_db[changed] = self.rerun(changed)
        except InputError:
            return math.nan
        return self._margins_db[changed]

    def case_margin_db(self, chosen: Mapping[str, Alternative]) -> float:
        """Return the margin with these alternatives at once, by the name of their assumptions. It is a rerun."""
        return self.margin_with(WorstCase(math.nan, chosen).changes)

    def worst_case(self, assumptions: Sequence[Assumption]) -> WorstCase:
        """Return the least margin when each of these assumptions holds or gives way to one of its alternatives.

        The answer for a set must never be milder than that for a part of it, and must move dB for dB with the
        level. This default finds each assumption's worst alternative alone and lays them over one another. It then
        chooses again among each one's alternatives beside the others, as one victim can hide the harm to another.
        """

        def worst_beside(others: Mapping[str, Alternative], assumption: Assumption) -> WorstCase:
            # Of equals the first wins, so an alternative that does no harm alone is kept, in case it does together.
            choices = [{**others, assumption.name: alternative} for alternative in assumption.alternatives]
            return worst_of(WorstCase(self.case_margin_db(chosen), chosen) for chosen in (*choices, others))

        alone = [worst_beside({}, assumption) for assumption in assumptions]
        if len(alone) < 2 or math.isnan(worst_of(alone).margin_db):
            return worst_of(alone or [WorstCase(self.result.margin_db)])

        overlaid = {name: alternative for case in alone for name, alternative in case.chosen.items()}
        together = WorstCase(self.case_margin_db(overlaid), overlaid)
        for assumption in assumptions:
            if len(assumption.alternatives) > 1 or assumption.name not in overlaid:
                others = {name: other for name, other in together.chosen.items() if name != assumption.name}
                together = worst_of([together, worst_beside(others, assumption)])
        return worst_of([*alone, together])

    def finish(
        self, result: Result[DetailT], assumptions: Sequence[Assumption], readings: Sequence[Self]
    ) -> Result[DetailT]:
        """Add whatever else follows the rule of the permitted level, such as the largest fleet or each row's level.

        `result` has its final verdict and `permitted`. `assumptions` are the study's own that stand and can be
        checked. `readings` has the checks for each doubted reading of the user's files, this one first.
        """
        return result
