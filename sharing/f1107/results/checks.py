"""The assumptions that the three studies share, their worst case, and the masks that are permitted under it."""

import copy
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Self, TypeVar

import numpy as np
import pandas as pd

from sharing.f1107.interference.sample import Sample
from sharing.f1107.results import tables, trade
from sharing.f1107.results.assembly import Detail, rain_may_dominate
from sharing.f1107.results.notices import bandwidth_doubt
from sharing.f1107.results.outcome import assess
from sharing.f1107.scenario.antenna import DISHES
from sharing.f1107.scenario.constellation import ConstellationInputs, is_even, is_random
from sharing.f1107.scenario.inputs import ScenarioInputs, listed_column, satellites_move
from sharing.f1107.scenario.masks import uses_common
from sharing.f1107.scenario.satellite_list import SATELLITES
from sharing.f1107.scenario.uploads import cells
from sharing.model.errors import InputError
from sharing.model.result import Action, Notice, Result
from sharing.model.tables import Table
from sharing.model.verdicts.assumptions import Alternative, Assumption, CautiousDefault, WorstCase
from sharing.model.verdicts.checks import Checks, Level
from sharing.model.verdicts.permitted import permitted_change_db
from sharing.radio.elements import MOST_ECCENTRICITY
from sharing.radio.pfd_masks import PRESETS, Mask, preset_for
from sharing.radio.units import Floats

InputsT = TypeVar("InputsT", bound=ScenarioInputs)

REAL_INCLINATION_DEG = 5
CLOSE_SPACING_DEG = 2  # usual in the fixed-satellite bands
WIDE_SPACING_DEG = 8  # as where few satellites use one channel toward one area
OTHER_SEEDS = 4
SLIGHT_DB = 0.1  # another sampling of the same case counts only if it costs more
QUICK_CHECKS_S = 1.5  # in longer ones, each assumption keeps only the alternative that is its worst alone

# Approximate figures of point-to-point receivers, after F.758 and unconfirmed. Up to each frequency in GHz: the least
# noise figure in dB, and the gains in dBi that lie well to either side of the default 40.
_USUAL_RECEIVERS = ((3, 4, (33,)), (5, 2, ()), (10, 2.5, (33, 48)), (15, 5, (36, 51)), (math.inf, 5, (32, 48)))
_FIGURE_LABELS = {
    "feeder_loss_db": "feeder loss {:g} dB",
    "noise_figure_db": "noise figure {:g} dB",
    "gain_dbi": "{:g} dBi",
}


class Resampling(Alternative):
    """Another sampling of the same case, which counts only if it costs more than the study can resolve."""


def usual_receivers(
    frequencies_ghz: Floats, keys: Collection[str], noise_figure_db: float = math.inf
) -> dict[str, dict[str, float]]:
    """Return, by a label, sensitive receivers that are usual at these frequencies, each with only the figures `keys`.

    Every band has links with no feeder. None is noisier than `noise_figure_db`.
    """
    tops_ghz = [top_ghz for top_ghz, _, _ in _USUAL_RECEIVERS]
    bands = [_USUAL_RECEIVERS[band] for band in np.unique(np.searchsorted(tops_ghz, frequencies_ghz))]
    quiet = {"feeder_loss_db": 0, "noise_figure_db": min(noise_figure_db, *(least_db for _, least_db, _ in bands))}
    gains_dbi = sorted(gain_dbi for _, _, gains_dbi in bands for gain_dbi in gains_dbi)
    receivers = {}
    for figures in (quiet, *({**quiet, "gain_dbi": gain_dbi} for gain_dbi in gains_dbi[:1] + gains_dbi[-1:])):
        if kept := {key: value for key, value in figures.items() if key in keys}:
            receivers[", ".join(_FIGURE_LABELS[key].format(value) for key, value in kept.items())] = kept
    return receivers


class ScenarioChecks(Checks[InputsT, Detail]):
    """The checks that every F.1107 study has. The level input is the offset of the mask."""

    def __init__(
        self, inputs: InputsT, result: Result[Detail], rerun: Callable[[InputsT], float], tick: Callable[[], None]
    ) -> None:
        super().__init__(inputs, result, rerun, tick)
        self._known_db: dict[tuple[InputsT, frozenset[str]], float] = {(inputs, frozenset()): result.margin_db}
        self._own_inputs = inputs
        self._latest: tuple[InputsT, Sample] | None = None

    def level(self) -> Level:
        return Level("mask_offset_db", "the pfd mask", "Permitted change of the mask", is_change=True)

    def progress(self, _share: float) -> None:
        """Let a long sum be cancelled."""
        self.tick()

    def compute_sample(self, inputs: InputsT) -> Sample:
        """Return the receivers' I/N under other inputs."""
        return inputs.sample(self.progress)

    def sample_of(self, inputs: InputsT) -> Sample:
        """Return `compute_sample`, unless the inputs are the result's own or those that were last asked for."""
        if inputs == self._own_inputs:
            return self.result.detail.sample
        if not self._latest or self._latest[0] != inputs:
            self._latest = None  # a large sample is let go before the next is made
            self._latest = (inputs, self.compute_sample(inputs))
        return self._latest[1]

    def compute_margin_db(self, inputs: InputsT, bounds: frozenset[str]) -> float:
        """Return the margin for these inputs. `bounds` names the assumptions whose alternatives change no input."""
        return assess(inputs, self.sample_of(inputs).levels).margin_db

    def case_margin_db(self, chosen: Mapping[str, Alternative]) -> float:
        self.tick()
        try:
            inputs = self.inputs.replace(**WorstCase(math.nan, chosen).changes)
        except InputError:
            return math.nan
        case = (inputs, frozenset(name for name, alternative in chosen.items() if not alternative.changes))
        if case not in self._known_db:
            self._known_db[case] = self.compute_margin_db(*case)

        others = {name: alternative for name, alternative in chosen.items() if not isinstance(alternative, Resampling)}
        if len(others) < len(chosen) and self._known_db[case] > self.case_margin_db(others) - SLIGHT_DB:
            return self.case_margin_db(others)
        return self._known_db[case]

    def worst_case(self, assumptions: Sequence[Assumption]) -> WorstCase:
        if len(assumptions) > 1 and self.inputs.check_seconds() > QUICK_CHECKS_S:
            assumptions = [narrowed for assumption in assumptions for narrowed in self._narrowed(assumption)]
        return super().worst_case(assumptions)

    def _narrowed(self, assumption: Assumption) -> Iterator[Assumption]:
        """Yield an assumption with only its worst alternative, unless that is a resampling which costs nothing."""
        alone = super().worst_case([assumption])
        worst = alone.chosen.get(assumption.name, assumption.alternatives[0])
        if not (isinstance(worst, Resampling) and alone.margin_db == self.case_margin_db({})):
            yield replace(assumption, alternatives=(worst,))

    def possible(self, assumption: Assumption) -> Iterator[Assumption]:
        """Yield an assumption without the alternatives that other inputs rule out, as a diameter does a higher gain."""
        kept = []
        for alternative in assumption.alternatives:
            with suppress(InputError):
                self.inputs.replace(**alternative.changes)
                kept.append(alternative)
        if kept:
            yield replace(assumption, alternatives=tuple(kept))

    def band(self) -> Iterator[Assumption]:
        """Doubt a mask that is applied outside its own bands."""
        inputs = self.inputs
        frequency_ghz = inputs.frequency_ghz
        if not uses_common(inputs, "frequency_ghz") or inputs.mask_at(frequency_ghz).covers(frequency_ghz):
            return
        mask = inputs.mask_at(frequency_ghz)
        alternatives = []
        if name := preset_for(frequency_ghz):
            alternatives.append(Alternative(f"that band's mask ({PRESETS[name].label})", {"pfd_mask": name}))
        if inputs.is_assumed("frequency_ghz"):
            lowest_ghz = mask.bands_ghz[0][0]
            alternatives.append(Alternative(f"the mask's own {lowest_ghz:g} GHz", {"frequency_ghz": lowest_ghz}))
        statement = f"the mask for {mask.bands_text} holds at {frequency_ghz:g} GHz"
        advice = "Give the mask and the frequency of one band."
        yield Assumption("band", statement, tuple(alternatives), ("pfd_mask", "frequency_ghz"), advice)

    def bandwidth(self) -> Iterator[Assumption]:
        """Doubt the default reference bandwidth of a mask whose levels look meant for a narrower one."""
        inputs = self.inputs
        if isinstance(inputs.pfd_mask, str) or not inputs.is_assumed("mask_bandwidth_khz"):
            return
        if doubt := bandwidth_doubt(Mask(inputs.pfd_mask, inputs.mask_bandwidth_khz), inputs.frequencies_ghz()):
            meant = Alternative(f"the same levels in {doubt[0]:g} kHz", {"mask_bandwidth_khz": doubt[0]})
            statement = f"the mask's levels are in {inputs.mask_bandwidth_khz:g} kHz"
            yield Assumption("bandwidth", statement, (meant,), ("mask_bandwidth_khz",), "Give its reference bandwidth.")

    def shared_assumptions(self) -> Iterator[Assumption]:
        """Yield the assumptions about the mask's band and bandwidth, the satellites' tracks and the sites' height."""
        yield from self.band()
        yield from self.bandwidth()
        if satellites_move(self.inputs) and self.inputs.inclined != "track":
            track = Alternative("each satellite at the worst point of its track", {"inclined": "track"})
            statement = "three positions stand for a satellite's daily track"
            yield Assumption("inclined", statement, (track,), ("inclined",), "Judge each satellite along its track.")
        if self.inputs.is_assumed("height_km"):
            higher = tuple(Alternative(f"sites {height_km} km high", {"height_km": height_km}) for height_km in (1, 3))
            height = f"{self.inputs.height_km:g} km high" if self.inputs.height_km else "at sea level"
            advice = "Give the sites' height: gases absorb less above the ground."
            yield from self.possible(Assumption("ground", f"the sites are {height}", higher, ("height_km",), advice))

    def constellation_assumptions(self, inputs: ConstellationInputs, seed: int) -> Iterator[Assumption]:
        """Yield the assumptions about satellites that are random or listed."""
        if is_random(inputs):
            seeds = [(seed + step) % 2**32 for step in range(1, OTHER_SEEDS + 1)]
            draws = tuple(Alternative("another draw of them", {"seed": other}) for other in seeds)
            advice = "Give the actual satellites."
            yield Assumption("placing", "the satellites stand as drawn", draws, ("satellite_list",), advice)
        elif not is_even(inputs) and inputs.is_assumed("inclination_deg"):
            changes = {"inclination_deg": REAL_INCLINATION_DEG, "inclined": "track"}
            inclined = Alternative(f"orbits inclined by {REAL_INCLINATION_DEG}°", changes)
            statement = "no satellite is inclined unless listed so"
            advice = "Give the inclination, or a table with each satellite's."
            yield Assumption("inclination", statement, (inclined,), ("satellite_list", "inclination_deg"), advice)

        lacks_perigee = np.isnan(listed_column(inputs, "perigee_argument_deg"))
        if inputs.satellite_list is not None and (lacks_perigee & (listed_column(inputs, "eccentricity") > 0)).any():
            statement = "orbits without an argument of perigee are circular"
            advice = "Give element sets, or each orbit's argument of perigee."
            turned = tuple(_with_perigee(inputs.satellite_list, perigee_deg) for perigee_deg in (0, 90, 180, 270))
            yield Assumption("perigee", statement, turned, ("satellite_list",), advice)

    def _spacing_statement(self) -> str:
        spacing_deg = dict(self.inputs)["spacing_deg"]
        return f"there are {round(360 / spacing_deg)} satellites, {spacing_deg:g}° apart"

    def real_world_assumptions(self) -> Iterator[Assumption]:
        """Yield what the example would otherwise say for the user's own receivers: its sky, equipment and frequency."""
        inputs = self.inputs
        if inputs.is_assumed("spacing_deg"):
            close = Alternative(f"satellites {CLOSE_SPACING_DEG}° apart", {"spacing_deg": CLOSE_SPACING_DEG})
            advice = "Give the spacing, or the actual satellites."
            yield Assumption("spacing", self._spacing_statement(), (close,), ("spacing_deg",), advice)

        keys = tuple(key for key in _FIGURE_LABELS if inputs.is_assumed(key))
        varied = [key for key in keys if key != "gain_dbi" or inputs.pattern in DISHES]
        receivers = usual_receivers(inputs.frequencies_ghz(), varied, inputs.noise_figure_db)
        figures = ", ".join(_FIGURE_LABELS[key].format(getattr(inputs, key)) for key in keys)
        others = tuple(Alternative(f"other receivers ({label})", changes) for label, changes in receivers.items())
        advice = "Give the receivers' feeder loss, noise figure and gain."
        statement = f"the receivers have the default figures ({figures})"
        yield from self.possible(Assumption("receivers", statement, others, keys, advice))

        if inputs.is_assumed("frequency_ghz"):
            frequency_ghz = inputs.frequency_ghz
            band_mask = PRESETS.get(preset_for(frequency_ghz), inputs.mask_at(frequency_ghz))
            bands_ghz = inputs.mask_at(frequency_ghz).bands_ghz or band_mask.bands_ghz
            edges = tuple(
                Alternative(f"the band's lower edge of {low_ghz:g} GHz", {"frequency_ghz": low_ghz})
                for low_ghz, high_ghz in bands_ghz
                if low_ghz <= frequency_ghz <= high_ghz
            )
            statement = f"the frequency is {frequency_ghz:g} GHz wherever none is given"
            yield from self.possible(
                Assumption("frequency", statement, edges, ("frequency_ghz",), "Give the frequency.")
            )

    def cautious_defaults(self) -> Iterator[CautiousDefault]:
        inputs = self.inputs
        if inputs.is_assumed("spacing_deg") and dict(inputs)["spacing_deg"] < WIDE_SPACING_DEG:
            wide = Alternative(f"satellites {WIDE_SPACING_DEG}° apart", {"spacing_deg": WIDE_SPACING_DEG})
            advice = "Give the spacing, or the actual satellites."
            yield CautiousDefault("spacing", self._spacing_statement(), wide, ("spacing_deg",), advice)
        for band in self.band():
            yield CautiousDefault(
                band.name, band.statement, next(iter(band.alternatives), None), band.keys, band.advice
            )
        if inputs.is_assumed("judge") and rain_may_dominate(inputs):
            statement = "multipath, not rain, dominates fading, so that FDP applies"
            margin_db = self.result.detail.outcome.stations.margin_db
            yield CautiousDefault("fading", statement, Alternative("I/N judged alone"), ("judge",), margin_db=margin_db)

    def _permitted_change_db(self, changes: Mapping[str, object], assumptions: Sequence[Assumption]) -> float:
        """Return the permitted change of another mask, for the same receivers and under the same assumptions."""
        other = copy.copy(self)
        other.inputs = self.inputs.replace(**changes)
        worst_db = other.worst_case(assumptions).margin_db if assumptions else other.case_margin_db({})
        return permitted_change_db(worst_db)

    def _trade_frame(self, assumptions: Sequence[Assumption], readings: Sequence[Self]) -> pd.DataFrame:
        """Return the permitted pairs of a low-angle and a high-angle level, over every reading of the user's files."""
        # An alternative that puts another mask in this one's place says nothing about this one's shape.
        names = {
            item.name
            for item in assumptions
            if not any(other.changes.keys() & {"pfd_mask", "mask_bandwidth_khz"} for other in item.alternatives)
        }

        def change_db(mask: Mask) -> float:
            changes = self.inputs.changes_to(mask)
            return min(
                checks._permitted_change_db(changes, [item for item in checks.assumptions() if item.name in names])
                for checks in readings
            )

        return trade.trade_frame(self.result.detail.sample.scene.link.mask, change_db)

    def finish(
        self, result: Result[Detail], assumptions: Sequence[Assumption], readings: Sequence[Self]
    ) -> Result[Detail]:
        """Add the reduced mask and the trade between low and high angles, both by the rule of the permitted level."""
        if result.permitted is None:
            return result
        self._latest = None
        scene = result.detail.sample.scene
        change_db = result.permitted.change_db
        reduced = scene.link.mask.raised(change_db) if change_db < 0 else None
        sheets = [tables.mask_sheet(scene.link.mask, reduced) if old.name == "mask" else old for old in result.sheets]

        trade_frame = partial(self._trade_frame, assumptions, readings) if trade.has_one_mask(scene) else None
        if self.inputs.trade and trade_frame:
            sheets.append(trade.trade_sheet(trade_frame(), scene.link.mask))
        elif self.inputs.trade:
            result = result.with_notices([Notice("info", "The trade is not tabulated, as several masks are in use.")])

        if rain_may_dominate(self.inputs) and self.inputs.judge != "stations":
            result = replace(result, actions=(*result.actions, Action("Judge on I/N alone", {"judge": "stations"})))

        # A chart may compute the trade later, when this run's progress is no longer shown.
        for checks in readings:
            checks.tick = lambda: None
        return replace(result, sheets=tuple(sheets), detail=replace(result.detail, reduced=reduced, trade=trade_frame))


def _with_perigee(satellites: Table, perigee_deg: float) -> Alternative:
    """Return the alternative in which every orbit that lacks an argument of perigee has this one."""
    frame = satellites.frame
    frame["perigee_argument_deg"] = cells(frame, "perigee_argument_deg", perigee_deg)
    frame["eccentricity"] = frame["eccentricity"].clip(upper=MOST_ECCENTRICITY)
    changes = {"satellite_list": satellites.with_cells(Table.build(SATELLITES, frame)), "inclined": "track"}
    return Alternative(f"eccentric tracks whose perigee is at {perigee_deg:g}°", changes)
