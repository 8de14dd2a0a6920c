"""What a verdict on a station list rests on: the shared assumptions, and whatever the list leaves unsaid."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from sharing.f1107.interference.aggregate import Scene
from sharing.f1107.interference.link import Indices
from sharing.f1107.interference.sample import Levels, Sample
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.results.causes import longitude_text
from sharing.f1107.results.checks import CLOSE_SPACING_DEG, ScenarioChecks, usual_receivers
from sharing.f1107.results.outcome import assess
from sharing.f1107.routes.avoidance import orbit_separation_deg
from sharing.f1107.scenario.antenna import DISHES
from sharing.f1107.scenario.masks import BY_BAND
from sharing.f1107.stations.inputs import RAISED_BY_DEG, StationsInputs
from sharing.f1107.stations.listing import STATIONS, StationList, is_borrowed
from sharing.f1107.stations.tables import band_outcomes
from sharing.model.notation import counted
from sharing.model.tables import Table
from sharing.model.verdicts.assumptions import Alternative, Assumption, WorstCase
from sharing.radio.units import Floats, floats

PLACINGS = 6  # equal steps through one spacing
AIMED = 4  # receivers, those that point nearest to the orbit, in whose beam a satellite is also placed
AZIMUTHS_DEG = np.arange(720) / 2
MOST_TURNED = 200  # receivers without an azimuth that are tried at every one
QUICK_CHECKS_S = 1.5  # in longer ones, each assumption keeps the alternative that is its worst alone

_MOST_AT_ONCE = 500_000  # turned receivers in one sum


class StationsChecks(ScenarioChecks[StationsInputs]):
    """The checks of f1107.stations."""

    @cached_property
    def _listing(self) -> StationList:
        return self.inputs.listing()

    def assumptions(self) -> Iterator[Assumption]:
        inputs = self.inputs
        if not self._listing.judged.size:
            return
        yield from self.shared_assumptions()

        # The example list goes with the example's equipment and satellites.
        if not inputs.is_assumed("stations"):
            yield from self.real_world_assumptions()
        if not inputs.is_assumed("stations") and inputs.is_assumed("satellites"):
            changes = {"constellation": "even", "spacing_deg": CLOSE_SPACING_DEG}
            close = Alternative(f"satellites {CLOSE_SPACING_DEG}° apart", changes)
            keys = ("satellites", "arc_west_deg", "arc_east_deg")
            advice = "Give their number, or the actual satellites."
            yield Assumption("spacing", f"there are {inputs.satellites} satellites", (close,), keys, advice)
        yield from self.constellation_assumptions(inputs, inputs.seed)
        if inputs.is_assumed("first_satellite_deg"):
            yield self._placing
        yield from self._far_end()
        yield from self._list_assumptions()

    @cached_property
    def _placing(self) -> Assumption:
        """Return the doubt about where evenly spaced satellites stand: one could be right in a receiver's beam."""
        scene = self.result.detail.sample.scene
        receivers = scene.receivers
        apart_deg = orbit_separation_deg(receivers.latitude_deg, receivers.azimuth_deg % 360, receivers.elevation_deg)
        ring = Satellites.alike(np.arange(-1800, 1800) / 10)
        nearest = replace(scene[np.argsort(apart_deg)[:AIMED]], satellites=ring)
        in_beams_deg = ring.longitude_deg[nearest.contributions().power.argmax(axis=1)]
        steps_deg = (np.arange(1, PLACINGS) * self.inputs.spacing_deg / PLACINGS).round(2)
        placings = tuple(
            Alternative(f"a satellite at {longitude_text(first_deg)}", {"first_satellite_deg": first_deg})
            for first_deg in np.union1d(steps_deg, in_beams_deg).tolist()
        )
        advice = "Give the actual satellites, or the longitude of one."
        return Assumption("placing", "a satellite stands at 0° E", placings, ("first_satellite_deg",), advice)

    def _far_end(self) -> Iterator[Assumption]:
        """Doubt the figures that the far end of a two-way link has from its near end."""
        frame = self._listing.frame
        names = ["feeder_loss_db", "noise_figure_db"] + (["gain_dbi"] if self.inputs.pattern in DISHES else [])
        borrowed = {name: is_borrowed(frame, name) & self._listing.in_band for name in names}
        keys = [name for name, rows in borrowed.items() if rows.any()]
        alternatives = []
        for label, figures in usual_receivers(self.inputs.frequencies_ghz(), keys).items():
            cells = frame.assign(**{name: frame[name].mask(borrowed[name], value) for name, value in figures.items()})
            stations = self.inputs.stations.with_cells(Table.build(STATIONS, cells))
            alternatives.append(Alternative(f"other receivers there ({label})", {"stations": stations}))
        statement = "the far end of each two-way link has the near end's equipment"
        advice = "Give each far end a row of its own."
        yield from self.possible(Assumption("far_end", statement, tuple(alternatives), ("stations",), advice))

    def _list_assumptions(self) -> Iterator[Assumption]:
        """Yield the doubts about missing elevations and azimuths, and about which rows are judged together."""
        listing = self._listing
        if listing.elevation_is_assumed().any():
            raised = Alternative(f"each at its worst up to {RAISED_BY_DEG[-1]}° higher", bound=True)
            statement = "beams without an elevation are level"
            if is_borrowed(listing.frame, "elevation_deg").any():
                statement += ", or point as the heights that are given suggest"
            yield Assumption("elevation", statement, (raised,), ("stations",), "Give each beam's elevation.")
        if listing.unpointed:
            turned = (Alternative("each at its worst azimuth", bound=True),) if listing.unpointed <= MOST_TURNED else ()
            statement = f"the {counted(listing.unpointed, 'receiver')} without an azimuth may be left out"
            yield Assumption("pointing", statement, turned, ("stations",), "Give their azimuths.")
        if self.inputs.is_assumed("pfd_mask") and listing.has_other_masks:
            by_band = Alternative("each row under its band's mask", {"pfd_mask": BY_BAND})
            statement = "rows outside the default mask's bands need not be judged"
            yield Assumption("unjudged", statement, (by_band,), ("pfd_mask",), "Give the mask, or by-band.")
        if listing.bands().any():
            apart = Alternative("the worst band alone")
            advice = "Keep the rows of one band, or give the bands of the mask."
            yield Assumption("pooled", "the bands may be judged together", (apart,), ("stations",), advice)

    def _turned_db(self, sample: Sample, rows: Indices, azimuths_deg: ArrayLike, raised_deg: ArrayLike) -> Floats:
        """Return I/N of shape [row, turn], with these receivers turned by each azimuth and elevation in turn."""
        turns_deg = floats(np.broadcast_arrays(azimuths_deg, raised_deg))
        levels_db = []
        for some in np.array_split(rows, math.ceil(rows.size * turns_deg.shape[1] / _MOST_AT_ONCE)):
            repeated = np.repeat(some, turns_deg.shape[1])
            scene: Scene = sample.scene[repeated]
            azimuth_deg = scene.receivers.azimuth_deg + np.tile(turns_deg[0], some.size)
            elevation_deg = np.minimum(scene.receivers.elevation_deg + np.tile(turns_deg[1], some.size), 90)
            receivers = replace(scene.receivers, azimuth_deg=azimuth_deg, elevation_deg=elevation_deg)
            sum_db, _ = replace(scene, receivers=receivers).sums(self.progress)
            levels_db.append(sample.equipment[repeated].i_over_n_db(sum_db))
        return np.concatenate(levels_db).reshape(rows.size, -1)

    def compute_margin_db(self, inputs: StationsInputs, bounds: frozenset[str]) -> float:
        listing = inputs.listing()
        if not listing.judged.size:
            return math.nan
        unpointed = np.flatnonzero(np.isnan(listing.azimuth_deg[listing.in_band]))
        if "pointing" in bounds and unpointed.size > MOST_TURNED:
            return math.nan
        if "pointing" in bounds and unpointed.size:
            listing = listing.with_unpointed()
            sample = inputs.sample_of(listing, self.progress)
            turned_db = self._turned_db(sample, unpointed, AZIMUTHS_DEG, 0)
            sample.scene.receivers.azimuth_deg[unpointed] = AZIMUTHS_DEG[turned_db.argmax(axis=1)]
            sample.i_over_n_db[unpointed] = turned_db.max(axis=1)
        else:
            sample = self.sample_of(inputs)

        levels_db = sample.i_over_n_db.copy()
        if "elevation" in bounds:
            rows = np.flatnonzero(listing.elevation_is_assumed())
            levels_db[rows] = np.maximum(levels_db[rows], self._turned_db(sample, rows, 0, RAISED_BY_DEG).max(axis=1))
        levels = Levels(levels_db, sample.levels.route, sample.levels.direction)

        # Bands that only an alternative brings in are judged apart, as no one has accepted pooling them.
        if "pooled" in bounds or inputs.pfd_mask != self.inputs.pfd_mask:
            return min(outcome.margin_db for _, outcome in band_outcomes(inputs, listing, levels))
        return assess(inputs, levels).margin_db

    def worst_case(self, assumptions: Sequence[Assumption]) -> WorstCase:
        if len(assumptions) > 1 and self.inputs.check_seconds() > QUICK_CHECKS_S:
            assumptions = [self._worst_alternative(assumption) for assumption in assumptions]
        return super().worst_case(assumptions)

    def _worst_alternative(self, assumption: Assumption) -> Assumption:
        """Return an assumption with only the alternative that is its worst alone."""
        worst = super().worst_case([assumption]).chosen.get(assumption.name, assumption.alternatives[0])
        return replace(assumption, alternatives=(worst,))
