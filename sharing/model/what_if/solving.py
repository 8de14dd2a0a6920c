"""The value of one input at which a study just complies."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sharing.model import kinds
from sharing.model.climate import MissingClimate
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs
from sharing.model.notation import joined
from sharing.model.result import Action, Heading, Sheet, Solution, figure_text
from sharing.model.study import Progress, Study
from sharing.model.terrain import MissingTerrain
from sharing.model.what_if.crossings import CrossingSearch
from sharing.model.what_if.work import heading, require_affordable, run_seconds, varied

_REFINING_RUNS = 15  # an allowance, for the estimate of the work
_SETTLED_DB = 0.005  # each run with its checks may take a second, so that search ends sooner
_SLOWEST_RUN_S = 5  # no value is tried that takes longer than both this and three times the present run


def _first_values(kind: kinds.Number, present: float | None) -> list[float]:
    """Return the values to scan: few in decibels, where a margin is nearly straight, and many round a circle."""
    span = kind.high - kind.low
    if kind.unit.startswith("dB"):
        values = np.linspace(kind.low, kind.high, 5)
    elif kind.unit.startswith("°"):
        values = np.linspace(kind.low, kind.high, 49 if span >= 360 else 19)
    elif kind.low >= 0 and span > 100 * max(kind.low, kind.step):
        values = np.array([kind.low, *np.geomspace(kind.low or kind.step / 10, kind.high, 17)])
    else:
        values = np.linspace(kind.low, kind.high, 17)
    near = [] if present is None else [present, present - 2 * kind.step, present + 2 * kind.step]
    return [value for value in (*near, *values.tolist()) if kind.low <= value <= kind.high]


def seconds(study: Study[Any], inputs: Inputs, key: str) -> float:
    """Estimate the time of solving for an input. Raises InputError where that is too long."""
    runs = len(_first_values(varied(inputs, key), None)) + _REFINING_RUNS
    estimate_s = runs * run_seconds(study, inputs)
    require_affordable("solve", estimate_s, "make the study smaller")
    return estimate_s


@dataclass(frozen=True)
class Solved:
    """A finished search over one input, whose range is `kind`. `present` is the input's value, if it has one."""

    search: CrossingSearch
    kind: kinds.Number
    present: float | None

    def nearest(self) -> tuple[float, float] | None:
        """Return the passing and the failing side of the crossing nearest the present value."""
        start = self.kind.low if self.present is None else self.present
        is_circle = self.kind.unit.startswith("°") and self.kind.high - self.kind.low == 360

        def distance(bracket: tuple[float, float]) -> float:
            apart = abs(bracket[0] - start)
            return min(apart, 360 - apart) if is_circle else apart

        return min(self.search.brackets(), key=distance, default=None)

    def decimals(self, value: float) -> int:
        """Return the decimals that show a hundredth of the input's step, or three significant digits if more."""
        if self.kind.whole:
            return 0
        is_ratio = self.kind.low >= 0 and value > 0
        scale = min(self.kind.step, value) if is_ratio else self.kind.step
        return max(2 - math.floor(math.log10(scale)), 0)

    def rounded(self, value: float, upward: bool, more_decimals: int = 0) -> float:
        scale = 10 ** (self.decimals(value) + more_decimals)
        to_whole = math.ceil if upward else math.floor
        return float(to_whole(round(value * scale, 6)) / scale)

    def safe(self, passing: float, failing: float) -> float:
        """Round the passing side of a crossing away from its failing side, to a value that is tried and passes."""
        for more_decimals in range(3):
            value = self.search.at(self.rounded(passing, passing > failing, more_decimals))
            if self.search.passes(value):
                return value
        return passing

    def text(self, value: float) -> str:
        number = figure_text(value, self.decimals(value) + 2).rstrip("0").rstrip(".")
        return f"{number} {self.kind.unit}".replace(" °", "°").strip()

    def inward(self, low: float, high: float) -> tuple[float, float]:
        """Round the ends of a range toward each other, unless they would cross."""
        rounded_low = self.rounded(low, upward=True)
        rounded_high = self.rounded(high, upward=False)
        return (rounded_low, rounded_high) if rounded_low <= rounded_high else (low, high)

    def none_text(self) -> str:
        """Say why the search found no crossing."""
        answered = sorted(value for value, margin_db in self.search.tried.items() if not math.isnan(margin_db))
        if not answered:
            return "the study has no margin at any value tried"
        signs = {self.search.passes(value) for value in answered}
        outcome = "never crosses zero" if len(signs) > 1 else "stays positive" if signs.pop() else "stays negative"
        low, high = map(self.text, self.inward(answered[0], answered[-1]))
        return f"no value just passes: the margin {outcome} at the {len(answered)} values tried from {low} to {high}"


def _searched(study: Study[Any], inputs: Inputs, key: str, progress: Progress) -> Solved:
    """Find where the margin as computed changes sign, over the whole range of one input."""
    kind = varied(inputs, key)
    if not study.judges:
        raise InputError(key, f"{study.name} neither passes nor fails, so there is nothing to solve; sweep it instead")
    seconds(study, inputs, key)
    present = getattr(inputs, key, None)
    slowest_s = max(_SLOWEST_RUN_S, 3 * run_seconds(study, inputs))
    first_values = _first_values(kind, present)

    def margin_db(value: float) -> float:
        done = len(search.tried)
        share = done / max(len(first_values) + _REFINING_RUNS, done + 3)
        progress(share)
        try:
            variant = inputs.at(key, value)
            if run_seconds(study, variant) > slowest_s:
                return math.nan
            return study.margin_db(variant, lambda _: progress(share))
        except (MissingTerrain, MissingClimate):
            if present in (value, None):  # for other values, as of a latitude, a download would have no end
                raise
            return math.nan
        except InputError:
            return math.nan

    finest = 1 if kind.whole else min(kind.step, abs(present or kind.step)) * 1e-5
    search = CrossingSearch(margin_db, finest, kind.whole, allowed=partial(inputs.nearest_allowed, key))
    search.survey(first_values)
    for bracket in search.brackets():
        search.close_in(*bracket)
    return Solved(search, kind, present)


def _condition_text(study: Study[Any], inputs: Inputs, key: str, solved: Solved) -> str:
    """Judge the ends of a margin that stays positive, and say so if a pass there rests on an assumption."""
    passing = sorted(filter(solved.search.passes, solved.search.tried))
    for value in dict.fromkeys(passing[-1:] + passing[:1]):
        verdict = study.judge(inputs.at(key, value)).verdict
        if verdict.status != "pass":
            return f". That does not settle it. At {solved.text(value)}: {verdict.text}"
    return ""


def solve(study: Study[Any], inputs: Inputs, key: str, progress: Progress) -> float:
    """Return the value at which the margin as computed is 0: the passing side of the crossing nearest the present."""
    solved = _searched(study, inputs, key, progress)
    bracket = solved.nearest()
    if not bracket:
        raise InputError(key, solved.none_text() + _condition_text(study, inputs, key, solved))
    return int(bracket[0]) if solved.kind.whole else bracket[0]


def _permitted_value(
    study: Study[Any], inputs: Inputs, key: str, solved: Solved, edge: float, progress: Progress
) -> float | None:
    """Go from a crossing into its passing range, and return the first value at which every alternative is met."""

    def worst_margin_db(value: float) -> float:
        try:
            return study.judge(inputs.at(key, value), lambda _: progress(1)).worst_margin_db
        except InputError:
            return math.nan

    as_computed = solved.search
    low, high = next(ends for ends in as_computed.passing_ranges() if ends[0] <= edge <= ends[1])
    within = sorted((value for value in as_computed.tried if low <= value <= high), key=lambda value: abs(value - edge))
    safest = max(within, key=lambda value: as_computed.tried[value])

    checked = CrossingSearch(
        worst_margin_db, solved.kind.step / 100, as_computed.whole, _SETTLED_DB, as_computed.allowed
    )
    if not checked.passes(checked.at(safest)) or math.isnan(checked.tried[checked.at(edge)]):
        return None
    checked.close_in(safest, edge)
    nearest = min(checked.brackets(), key=lambda bracket: abs(bracket[0] - edge), default=None)
    return replace(solved, search=checked).safe(*nearest) if nearest else None


def _applying(label: str, inputs: Inputs, key: str, value: float) -> list[Action]:
    """Return the button that sets this value, or none where it is set already."""
    changes = {name: new for name, new in inputs.at(key, value) if new != getattr(inputs, name)}
    return [Action(label, changes)] if changes else []


def _in_words(
    study: Study[Any], inputs: Inputs, key: str, solved: Solved, progress: Progress
) -> tuple[str, list[Action]]:
    """Say what the search found, and return the buttons that apply it, the permitted value first."""
    bracket = solved.nearest()
    if not bracket:
        return solved.none_text() + (_condition_text(study, inputs, key, solved) or "."), []

    value = solved.safe(*bracket)
    if len(solved.search.brackets()) > 1:
        ranges = (solved.inward(*ends) for ends in solved.search.passing_ranges())
        spans = ", and ".join(f"from {solved.text(low)} to {solved.text(high)}" for low, high in ranges)
        text = f"the margin is positive {spans}. The nearest edge is {solved.text(value)}."
    else:
        side = "highest" if bracket[0] < bracket[1] else "lowest"
        text = f"the {side} value with a positive margin is {solved.text(value)}."
    actions = _applying(f"Apply {solved.text(value)}", inputs, key, value)

    at_edge = study.judge(inputs.at(key, value), lambda _: progress(1))
    if at_edge.verdict.status == "pass":
        return text, actions
    if at_edge.worst_margin_db >= 0:
        permitted = None  # only conditions are left that no value can settle
    elif at_edge.permitted and key in at_edge.permitted.changes:
        permitted = kinds.to_number(at_edge.permitted.changes[key])  # the frame has derived that level already
    else:
        permitted = _permitted_value(study, inputs, key, solved, value, progress)
    if permitted is None:
        return f"{text} That value does not settle it. {at_edge.verdict.text}", actions

    text += f" That rests on assumptions: the value permitted under all of them is {solved.text(permitted)}."
    if at_edge.permitted and at_edge.permitted.conditions:
        text += f" It is still assumed that {joined(at_edge.permitted.conditions)}."
    return text, _applying(f"Apply {solved.text(permitted)}, the permitted value", inputs, key, permitted) + actions


def solution(study: Study[Any], inputs: Inputs, key: str, progress: Progress) -> Solution:
    """Solve for one input, and return what was found in words, as buttons and as tables."""
    solved = _searched(study, inputs, key, progress)
    column = heading(inputs, key)
    ranges = [solved.inward(*ends) for ends in solved.search.passing_ranges()]
    found, actions = _in_words(study, inputs, key, solved, progress)
    text = f"{column.label}: {found}"

    ends = {"from": Heading(f"{column.label} from", column.unit), "to": Heading("To", column.unit)}
    ranges_frame = pd.DataFrame(ranges, columns=list(ends), dtype=float)
    tried = pd.DataFrame(sorted(solved.search.tried.items()), columns=[key, "margin_db"]).dropna()
    return Solution(
        text,
        tuple(actions),
        Sheet("solution", "Values with a positive margin", ranges_frame, text, columns=ends),
        Sheet(
            "solution-search",
            "The values tried",
            tried.replace([math.inf, -math.inf], math.nan).reset_index(drop=True),
            blanks={"margin_db": "the margin has no finite value, as where no victim is in view"},
            columns={key: column, "margin_db": Heading("Margin", "dB", 2)},
            bulk=True,
        ),
    )
