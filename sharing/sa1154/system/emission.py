"""What leaves the transmitters: in which direction, and at which samples."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sharing.radio.random_streams import uniform
from sharing.radio.units import Floats, floats, from_db
from sharing.sa1154.common.terminal_antenna import is_directional, terminal_gain_dbi
from sharing.sa1154.system.transmitters import Channels, Indices, Ratios, Sources

_STEPS = 8192  # in sin(φ/2), so 0.014° apart near the axis
_SPELLS = 4099  # a prime, so that the spells keep no step with the lattice


def gain_table(gain_dbi: Callable[[Floats], Floats]) -> Ratios:
    """A pattern as power ratios, for `table_place`: the sums take millions of gains."""
    half_chord = np.minimum((np.arange(_STEPS + 1) + 0.5) / _STEPS, 1)
    return from_db(gain_dbi(floats(2 * np.degrees(np.arcsin(half_chord))))).astype(np.float32)


def table_place(cosine: NDArray[Any]) -> Indices:
    """Where an off-axis angle lies in a `gain_table`. It overwrites its argument."""
    np.subtract(1, cosine, out=cosine)
    np.clip(cosine, 0, 2, out=cosine)
    cosine *= _STEPS**2 / 2
    place: Indices = np.sqrt(cosine, out=cosine).astype(np.intp)
    return place


@dataclass(frozen=True, eq=False)
class Emission:
    sources: Sources
    pattern: str
    together: bool

    @cached_property
    def channels(self) -> Channels:
        return Channels.of(self.sources)

    @cached_property
    def _patterns(self) -> tuple[Ratios, Indices]:
        """The tables end to end, and where each source's begins."""
        gains_dbi, which = np.unique(self.sources.gain_dbi, return_inverse=True)
        tables = [gain_table(partial(terminal_gain_dbi, self.pattern, gain_dbi)) for gain_dbi in gains_dbi]
        return np.concatenate(tables), which * (_STEPS + 1)

    @cached_property
    def directional(self) -> NDArray[np.bool_]:
        return np.array([is_directional(self.pattern, gain_dbi) for gain_dbi in self.sources.gain_dbi], dtype=bool)

    def eirp_w_khz(self, some: Indices, cosine_of: Callable[[Floats], Floats]) -> Floats:
        """By [source, direction]. `cosine_of` takes a unit vector for each source, and gives its cosine with each."""
        sources, (tables, starts) = self.sources, self._patterns
        cosine = cosine_of(np.nan_to_num(sources.axis[some]))
        if (unknown := np.isnan(sources.azimuth_deg[some]) & self.directional[some]).any():
            # Without an azimuth the beam is taken to face the victim, so that only the elevations differ.
            rise = np.arcsin(np.clip(cosine_of(sources.up[some])[unknown], -1, 1))
            cosine[unknown] = np.cos(rise - np.radians(sources.elevation_deg[some][unknown, None]))
        return floats(sources.density_w_khz[some, None] * tables[starts[some, None] + table_place(cosine)])

    def eirp_toward(self, some: Indices, direction: Floats) -> Floats:
        """For one unit vector a source, by [source, axis]."""
        return self.eirp_w_khz(some, lambda vector: floats(np.sum(vector * direction, axis=1, keepdims=True)))[:, 0]

    @cached_property
    def _spells(self) -> NDArray[np.bool_] | None:
        """By [source, spell]: each is on air for just its share of the spells, rounded up."""
        if (self.sources.activity_percent >= 100).all():
            return None
        counts = np.ceil(self.sources.activity_percent / 100 * _SPELLS - 1e-9).astype(int)
        spells = np.zeros((len(self.sources), _SPELLS), dtype=bool)
        for source, (row, count) in enumerate(zip(self.sources.row, counts, strict=True)):
            draws = uniform((0 if self.together else int(row),), np.arange(_SPELLS))
            spells[source, np.argpartition(draws, count - 1)[:count]] = True
        return spells

    def on_air(self, some: Indices, numbers: Indices) -> NDArray[np.bool_] | None:
        """By [source, sample]; None if all are always on."""
        return None if self._spells is None else self._spells[some].take(numbers % _SPELLS, axis=1)
