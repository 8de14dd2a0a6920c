"""What a verdict on a station list rests on: the shared assumptions, and whatever the list leaves unsaid."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np

from sharing.f1107.interference.link import Indices, Receivers
from sharing.f1107.interference.sample import Levels, Sample
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.results.causes import longitude_text
from sharing.f1107.results.checks import CLOSE_SPACING_DEG, ScenarioChecks, usual_receivers
from sharing.f1107.results.outcome import assess
from sharing.f1107.routes.avoidance import orbit_separation_deg
from sharing.f1107.scenario.antenna import DISHES
from sharing.f1107.scenario.masks import BY_BAND
from sharing.f1107.stations.inputs import AZIMUTHS_DEG, MOST_TURNED, RAISED_BY_DEG, StationsInputs
from sharing.f1107.stations.listing import STATIONS, StationList, is_borrowed
from sharing.f1107.stations.tables import band_outcomes
from sharing.model.notation import counted
from sharing.model.tables import Table
from sharing.model.verdicts.assumptions import Alternative, Assumption
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, to_db

PLACINGS = 6  # equal steps through one spacing
AIMED = 4  # receivers in whose beam a satellite is also placed

_MOST_AT_ONCE = 500_000  # turned receivers in one sum
_NEAR_THE_ORBIT = 12  # receivers, from which those are chosen that a satellite is aimed at
_AIMING_TILTS = 121
_ZOOMS = 2  # each makes the steps of a turn four times finer
_STEEP_DB = 1

Angle = Literal["azimuth_deg", "elevation_deg"]


def _tilts_deg(listing: StationList) -> Floats:
    """Return the turns in elevation that are tried for a beam without one of its own.

    Lowering a level beam only turns it away from the satellites, unless refraction shows some below the horizontal.
    """
    may_be_lower = listing.inputs.refraction != "none" or is_borrowed(listing.frame, "elevation_deg").any()
    return np.union1d(RAISED_BY_DEG, np.negative(RAISED_BY_DEG) if may_be_lower else ())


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

    def _nearest_the_orbit(self) -> tuple[Indices, Receivers]:
        """Return the receivers that point nearest to the orbit, each assumed elevation turned toward it."""
        receivers = self.result.detail.sample.scene.receivers
        apart_deg = orbit_separation_deg(receivers.latitude_deg, receivers.azimuth_deg, receivers.elevation_deg)
        rows = np.argsort(apart_deg)[:_NEAR_THE_ORBIT]

        tilts_deg = np.linspace(_tilts_deg(self._listing).min(), RAISED_BY_DEG[-1], _AIMING_TILTS)
        turned = receivers[np.repeat(rows, _AIMING_TILTS)]
        turned.elevation_deg[:] += np.outer(self._listing.elevation_is_assumed()[rows], tilts_deg).ravel()
        apart_deg = orbit_separation_deg(turned.latitude_deg, turned.azimuth_deg, turned.elevation_deg)
        return rows, turned[_AIMING_TILTS * np.arange(rows.size) + apart_deg.reshape(rows.size, -1).argmin(axis=1)]

    def _in_beams_deg(self) -> Floats:
        """Return the longitudes, to 0.01°, at which one satellite does most harm to the receivers most at risk."""
        sample = self.result.detail.sample
        rows, receivers = self._nearest_the_orbit()
        scene = replace(sample.scene[rows], receivers=receivers)

        def worst_of_ring(longitudes_deg: Floats) -> tuple[Floats, Floats]:
            power = replace(scene, satellites=Satellites.alike(longitudes_deg)).contributions().power
            return longitudes_deg[power.argmax(axis=1)], to_db(power.max(axis=1))

        rough_deg, _ = worst_of_ring(np.arange(-900, 900) / 5)
        fine_deg, sum_db = worst_of_ring(wrap_deg(rough_deg[:, None] + np.arange(-10, 11) / 100).ravel())
        return fine_deg[np.argsort(-sample.equipment[rows].i_over_n_db(sum_db))[:AIMED]].round(2)

    @cached_property
    def _placing(self) -> Assumption:
        """Return the doubt about where evenly spaced satellites stand: one could be right in a receiver's beam."""
        steps_deg = (np.arange(1, PLACINGS) * self.inputs.spacing_deg / PLACINGS).round(2)
        placings = tuple(
            Alternative(f"a satellite at {longitude_text(first_deg)}", {"first_satellite_deg": first_deg})
            for first_deg in np.union1d(steps_deg, self._in_beams_deg()).tolist()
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
            raised = Alternative(f"each such beam at its worst elevation within {RAISED_BY_DEG[-1]}°", bound=True)
            statement = "beams without an elevation are level"
            if is_borrowed(listing.frame, "elevation_deg").any():
                statement += ", or point as the heights that are given suggest"
            yield Assumption("elevation", statement, (raised,), ("stations",), "Give each beam's elevation.")
        if listing.unpointed:
            turned = (
                (Alternative("each of them at its worst azimuth", bound=True),)
                if listing.unpointed <= MOST_TURNED
                else ()
            )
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

    def _turned_db(self, sample: Sample, rows: Indices, angle: Angle, angles_deg: Floats) -> Floats:
        """Return I/N with one angle of these receivers' beams set to each of `angles_deg`, of shape [row, turn]."""
        levels_db = []
        for some in np.array_split(np.arange(rows.size), math.ceil(angles_deg.size / _MOST_AT_ONCE)):
            repeated = np.repeat(rows[some], angles_deg.shape[1])
            scene = sample.scene[repeated]  # it has copies of the receivers' arrays
            getattr(scene.receivers, angle)[:] = angles_deg[some].ravel()
            sum_db, _ = scene.sums(self.progress)
            levels_db.append(sample.equipment[repeated].i_over_n_db(sum_db))
        return np.concatenate(levels_db).reshape(angles_deg.shape)

    def _worst_turn(self, sample: Sample, rows: Indices, angle: Angle, turns_deg: Floats) -> tuple[Floats, Floats]:
        """Return the worst value of one angle of each beam, within these equally spaced turns of it, and its I/N."""
        own_deg = getattr(sample.scene.receivers, angle)[rows, None]
        worst_deg = np.empty(rows.size)
        worst_db = np.empty(rows.size)
        places = np.arange(rows.size)
        tried_deg = own_deg + turns_deg
        step_deg = turns_deg[1] - turns_deg[0]
        for _ in range(1 + _ZOOMS):
            levels_db = self._turned_db(sample, rows[places], angle, tried_deg)
            worst_deg[places] = tried_deg[np.arange(places.size), levels_db.argmax(axis=1)]
            worst_db[places] = levels_db.max(axis=1)

            # A narrow beam can peak between two steps, so where the level varies much, its worst is tried more finely.
            places = places[worst_db[places] > levels_db.min(axis=1) + _STEEP_DB]
            if not places.size:
                break
            step_deg /= 4
            finer_deg = worst_deg[places, None] + step_deg * np.arange(-3, 4)
            tried_deg = np.clip(finer_deg, own_deg[places] + turns_deg[0], own_deg[places] + turns_deg[-1])
        return worst_deg, worst_db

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
            worst_deg, worst_db = self._worst_turn(sample, unpointed, "azimuth_deg", AZIMUTHS_DEG)
            sample.scene.receivers.azimuth_deg[unpointed] = worst_deg
            sample.i_over_n_db[unpointed] = worst_db
        else:
            sample = self.sample_of(inputs)

        levels_db = sample.i_over_n_db.copy()
        rows = np.flatnonzero(listing.elevation_is_assumed())
        if "elevation" in bounds and rows.size:
            _, worst_db = self._worst_turn(sample, rows, "elevation_deg", _tilts_deg(listing))
            levels_db[rows] = np.maximum(levels_db[rows], worst_db)
        levels = Levels(levels_db, sample.levels.route, sample.levels.direction)

        # Bands that only an alternative brings in are judged apart, as no one has accepted pooling them.
        if "pooled" in bounds or inputs.pfd_mask != self.inputs.pfd_mask:
            return min(outcome.margin_db for _, outcome in band_outcomes(inputs, listing, levels))
        return assess(inputs, levels).margin_db
