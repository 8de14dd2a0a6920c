"""The value of one input at which a study just passes."""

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
from sharing.model.result import Action, Heading, Sheet, Solution, figure_text
from sharing.model.study import Progress, Study
from sharing.model.terrain import MissingTerrain
from sharing.model.what_if.crossings import Search
from sharing.model.what_if.work import heading, require_affordable, run_seconds, varied

_REFINING_RUNS = 15  # an allowance, for the estimate of the work
_SETTLED_DB = 0.005  # each run with its checks may take a second, so that search ends sooner
_SLOWEST_RUN_S = 5  # no value is tried that takes longer than both this and three times the present run


def _grid(kind: kinds.Number, now: float | None) -> list[float]:
    """Few points for decibels, in which a margin is nearly straight, and many round a circle, where beams lie."""
    span = kind.high - kind.low
    if kind.unit.startswith("dB"):
        values = np.linspace(kind.low, kind.high, 5)
    elif kind.unit.startswith("°"):
        values = np.linspace(kind.low, kind.high, 49 if span >= 360 else 19)
    elif kind.low >= 0 and span > 100 * max(kind.low, kind.step):
        values = np.array([kind.low, *np.geomspace(kind.low or kind.step / 10, kind.high, 17)])
    else:
        values = np.linspace(kind.low, kind.high, 17)
    near = [] if now is None else [now, now - 2 * kind.step, now + 2 * kind.step]
    return [value for value in (*near, *values.tolist()) if kind.low <= value <= kind.high]


def seconds(study: Study[Any], inputs: Inputs, key: str) -> float:
    """Raises InputError where that is too long."""
    estimate_s = (len(_grid(varied(inputs, key), None)) + _REFINING_RUNS) * run_seconds(study, inputs)
    require_affordable("solve", estimate_s, "make the study smaller")
    return estimate_s


@dataclass(frozen=True)
class Solved:
    """A finished search for one input. `now` is its present value, if it has one."""

    search: Search
    kind: kinds.Number
    now: float | None

    def nearest(self) -> tuple[float, float] | None:
        """The passing and the failing side of the crossing nearest the present value."""

        def distance(bracket: tuple[float, float]) -> float:
            apart = abs(bracket[0] - (self.kind.low if self.now is None else self.now))
            is_circle = self.kind.unit.startswith("°") and self.kind.high - self.kind.low == 360
            return min(apart, 360 - apart) if is_circle else apart

        return min(self.search.brackets(), key=distance, default=None)

    def decimals(self, value: float) -> int:
        """A hundredth of the input's step, or three significant digits if that is finer."""
        if self.kind.whole:
            return 0
        is_ratio = self.kind.low >= 0 and value > 0
        return max(2 - math.floor(math.log10(min(self.kind.step, value) if is_ratio else self.kind.step)), 0)

    def rounded(self, value: float, upward: bool, more: int = 0) -> float:
        scale = 10 ** (self.decimals(value) + more)
        return float((math.ceil if upward else math.floor)(round(value * scale, 6)) / scale)

    def safe(self, passing: float, failing: float) -> float:
        """Rounded away from the failing side, and tried."""
        candidates = (self.search.at(self.rounded(passing, passing > failing, more)) for more in range(3))
        return next(filter(self.search.passes, candidates), passing)

    def text(self, value: float) -> str:
        number = figure_text(value, self.decimals(value) + 2).rstrip("0").rstrip(".")
        return f"{number} {self.kind.unit}".replace(" °", "°").strip()

    def inward(self, low: float, high: float) -> tuple[float, float]:
        rounded = self.rounded(low, upward=True), self.rounded(high, upward=False)
        return rounded if rounded[0] <= rounded[1] else (low, high)

    def none_text(self) -> str:
        answered = sorted(value for value, margin_db in self.search.tried.items() if not math.isnan(margin_db))
        if not answered:
            return "the study has no margin at any value tried"
        signs = {self.search.passes(value) for value in answered}
        outcome = "never crosses zero" if len(signs) > 1 else "stays positive" if signs.pop() else "stays negative"
        low, high = map(self.text, self.inward(answered[0], answered[-1]))
        return f"no value just passes: the margin {outcome} at the {len(answered)} values tried from {low} to {high}"


def search(study: Study[Any], inputs: Inputs, key: str, progress: Progress) -> Solved:
    kind = varied(inputs, key)
    if not study.judges:
        raise InputError(key, f"{study.name} neither passes nor fails, so there is nothing to solve; sweep it instead")
    seconds(study, inputs, key)
    now, slowest_s = getattr(inputs, key, None), max(_SLOWEST_RUN_S, 3 * run_seconds(study, inputs))
    grid = _grid(kind, now)

    def margin_db(value: float) -> float:
        done = len(found.tried)
        share = done / max(len(grid) + _REFINING_RUNS, done + 3)
        progress(share)
        try:
            variant = inputs.at(key, value)
            if run_seconds(study, variant) > slowest_s:
                return math.nan
            return study.margin_db(variant, lambda _: progress(share))
        except (MissingTerrain, MissingClimate):
            if now in (value, None):  # for other values, as of a latitude, a download would have no end
                raise
            return math.nan
        except InputError:
            return math.nan

    finest = 1 if kind.whole else min(kind.step, abs(now or kind.step)) * 1e-5
    found = Search(margin_db, finest, kind.whole, allowed=partial(inputs.nearest_allowed, key))
    found.survey(grid)
    for bracket in found.brackets():
        found.close_in(*bracket)
    return Solved(found, kind, now)


def _withheld_text(study: Study[Any], inputs: Inputs, key: str, solved: Solved) -> str:
    """A margin that stays positive may do so only on our assumptions, so its ends are judged."""
    passing = sorted(filter(solved.search.passes, solved.search.tried))
    for value in dict.fromkeys(passing[-1:] + passing[:1]):
        if (verdict := study.judge(inputs.at(key, value)).verdict).status != "pass":
            return f". That does not settle it. At {solved.text(value)}: {verdict.text}"
    return ""


def solve(study: Study[Any], inputs: Inputs, key: str, progress: Progress) -> float:
    """On the passing side of the crossing nearest the present value."""
    solved = search(study, inputs, key, progress)
    if not (bracket := solved.nearest()):
        raise InputError(key, solved.none_text() + _withheld_text(study, inputs, key, solved))
    return int(bracket[0]) if solved.kind.whole else bracket[0]


def _settled_value(
    study: Study[Any], inputs: Inputs, key: str, solved: Solved, edge: float, progress: Progress
) -> float | None:
    """From a crossing into its passing range, the first value that passes whatever we assumed."""

    def margin_db(value: float) -> float:
        try:
            result = study.judge(inputs.at(key, value), lambda _: progress(1))
        except InputError:
            return math.nan
        return result.worst_margin_db

    plain = solved.search
    low, high = next(ends for ends in plain.passing_ranges() if ends[0] <= edge <= ends[1])
    within = sorted((value for value in plain.tried if low <= value <= high), key=lambda value: abs(value - edge))
    safest = max(within, key=plain.tried.__getitem__)
    checked = Search(margin_db, solved.kind.step / 100, plain.whole, close_db=_SETTLED_DB, allowed=plain.allowed)
    if not checked.passes(checked.at(safest)) or math.isnan(checked.tried[checked.at(edge)]):
        return None
    checked.close_in(safest, edge)
    nearest = min(checked.brackets(), key=lambda bracket: abs(bracket[0] - edge), default=None)
    return replace(solved, search=checked).safe(*nearest) if nearest else None


def _apply(label: str, inputs: Inputs, key: str, value: float) -> list[Action]:
    changes = {name: new for name, new in inputs.at(key, value) if new != getattr(inputs, name)}
    return [Action(label, changes)] if changes else []


def solution(study: Study[Any], inputs: Inputs, key: str, progress: Progress) -> Solution:
    solved, column = search(study, inputs, key, progress), heading(inputs, key)
    text, actions = "", []
    bracket, several = solved.nearest(), len(solved.search.brackets()) > 1
    ranges = [solved.inward(*ends) for ends in solved.search.passing_ranges()]
    if bracket:
        value = solved.safe(*bracket)
        if several:
            spans = ", and ".join(f"from {solved.text(low)} to {solved.text(high)}" for low, high in ranges)
            text = f"{column.label}: the margin is positive {spans}. The nearest edge is {solved.text(value)}."
        else:
            side = "highest" if bracket[0] < bracket[1] else "lowest"
            text = f"{column.label}: the {side} value with a positive margin is {solved.text(value)}."
        actions = _apply(f"Apply {solved.text(value)}", inputs, key, value)
        if (verdict := study.judge(inputs.at(key, value), lambda _: progress(1)).verdict).status != "pass":
            if (sure := _settled_value(study, inputs, key, solved, value, progress)) is None:
                text += f" That value does not settle it. {verdict.text}"
            else:
                text += f" That rests on our assumptions: {solved.text(sure)} passes whatever we assumed."
                actions = _apply(f"Apply {solved.text(sure)}, the safe value", inputs, key, sure) + actions
    else:
        text = f"{column.label}: {solved.none_text()}{_withheld_text(study, inputs, key, solved) or '.'}"
    ends = {"from": Heading(f"{column.label} from", column.unit), "to": Heading("To", column.unit)}
    scan = pd.DataFrame(sorted(solved.search.tried.items()), columns=[key, "margin_db"]).dropna()
    return Solution(
        text,
        tuple(actions),
        Sheet(
            "solution",
            "Values with a positive margin",
            pd.DataFrame(ranges, columns=list(ends), dtype=float),
            text,
            columns=ends,
        ),
        Sheet(
            "solution-search",
            "The values tried",
            scan.replace([math.inf, -math.inf], math.nan).reset_index(drop=True),
            blanks={"margin_db": "the margin has no finite value, as where nothing is heard"},
            columns={key: column, "margin_db": Heading("Margin", "dB", 2)},
            bulk=True,
        ),
    )
