"""Where a margin changes sign as one number varies. The margin may be NaN (no answer there) or infinite."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import groupby, pairwise

_MOST_STEPS = 40
_EDGE_STEPS = 7
_DIP_STEPS = 9
_MOST_DIPS = 4
_GOLDEN_SECTION = (3 - math.sqrt(5)) / 2


@dataclass
class CrossingSearch:
    """A search for the values of one number at which `margin_db` changes sign. `tried` has every margin found.

    `finest` is the least difference of values worth telling apart; with `whole`, only integers are tried.
    `allowed` moves a value to the nearest that the input takes.
    """

    margin_db: Callable[[float], float]
    finest: float
    whole: bool = False
    close_db: float = 1e-4  # a crossing's margin lies between 0 and this, unless the margin jumps there
    allowed: Callable[[float], float] = float
    tried: dict[float, float] = field(default_factory=dict)

    def at(self, value: float) -> float:
        """Try a value, and return it as it was tried."""
        value = float(round(value)) if self.whole else self.allowed(float(value))
        if value not in self.tried:
            self.tried[value] = self.margin_db(value)
        return value

    def passes(self, value: float) -> bool:
        return self.tried[value] >= 0

    def _is_answered(self, value: float) -> bool:
        return not math.isnan(self.tried[value])

    def _neighbours(self) -> list[tuple[float, float]]:
        return list(pairwise(sorted(self.tried)))

    def _narrow_edges(self) -> None:
        """Bisect between each answered value and a refused neighbour, as a crossing may lie there."""
        for pair in self._neighbours():
            refused, answered = sorted(pair, key=self._is_answered)
            if self._is_answered(refused) or not self._is_answered(answered):
                continue
            for _ in range(_EDGE_STEPS):
                middle = self.at((answered + refused) / 2)
                answered, refused = (middle, refused) if self._is_answered(middle) else (answered, middle)

    def _dips(self) -> list[tuple[float, float, float]]:
        """Return triples of neighbours of one sign whose middle is nearest to zero, as round a beam; deepest first."""
        values = sorted(self.tried)
        size_db = {value: abs(margin) for value, margin in self.tried.items()}
        found = [
            (before, middle, after)
            for before, middle, after in zip(values, values[1:], values[2:], strict=False)
            if self.passes(before) == self.passes(middle) == self.passes(after)
            and size_db[middle] <= min(size_db[before], size_db[after])
            and size_db[middle] < max(size_db[before], size_db[after]) - 0.01
        ]
        return sorted(found, key=lambda dip: (not self.passes(dip[1]), size_db[dip[1]]))[:_MOST_DIPS]

    def _descend(self, before: float, best: float, after: float) -> None:
        """Search a dip by golden sections for the other sign, which the first scan may have stepped over."""
        for _ in range(_DIP_STEPS):
            far = before if best - before > after - best else after
            probe = self.at(best + _GOLDEN_SECTION * (far - best))
            if probe == best or not self._is_answered(probe) or self.passes(probe) != self.passes(best):
                return
            if abs(self.tried[probe]) < abs(self.tried[best]):
                before, after = (before, best) if probe < best else (best, after)
                best = probe
            else:
                before, after = (probe, after) if probe < best else (before, probe)

    def survey(self, grid: Iterable[float]) -> None:
        """Try these values, then look more closely at the edges of refusals and into the deepest dips."""
        for value in grid:
            self.at(value)
        self._narrow_edges()
        for dip in self._dips():
            self._descend(*dip)

    def brackets(self) -> list[tuple[float, float]]:
        """Return each pair of neighbouring values whose margins differ in sign, the passing one first."""
        return [
            (low, high) if self.passes(low) else (high, low)
            for low, high in self._neighbours()
            if self._is_answered(low) and self._is_answered(high) and self.passes(low) != self.passes(high)
        ]

    def close_in(self, passing: float, failing: float) -> None:
        """Narrow a bracket until its passing end is at the crossing.

        False position settles a linear margin at once. Every third step halves instead, so that any margin ends.
        """
        for step in range(1, _MOST_STEPS):
            good_db = self.tried[passing]
            bad_db = self.tried[failing]
            if abs(passing - failing) <= self.finest or (good_db <= self.close_db and not self.whole):
                return
            share = (good_db - self.close_db / 2) / (good_db - bad_db) if math.isfinite(good_db - bad_db) else 0.5
            guess = self.at(passing + (failing - passing) * (share if step % 3 else 0.5))
            if guess in (passing, failing):
                guess = self.at((passing + failing) / 2)
            if not self._is_answered(guess):
                return
            passing, failing = (guess, failing) if self.passes(guess) else (passing, guess)

    def passing_ranges(self) -> list[tuple[float, float]]:
        """Return the first and last value of each run of tried values that pass."""
        runs = (list(run) for passes, run in groupby(sorted(self.tried), self.passes) if passes)
        return [(run[0], run[-1]) for run in runs]
