"""The margin of every cell. Neighbouring cells are judged together, each as a source on a channel of its own."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sharing.geo.cell_grid import CellGrid
from sharing.model.area.results import CellMargins
from sharing.model.errors import InputError
from sharing.model.study import Progress
from sharing.model.workers import in_threads
from sharing.sa1154.area.inputs import SystemAreaInputs
from sharing.sa1154.common.protection import CRITERIA, UPPER_BAND, Criterion
from sharing.sa1154.common.sky import EarthStation
from sharing.sa1154.common.vectors import Indices
from sharing.sa1154.system.assessment import Assessment, Limit, Victims, sample_count
from sharing.sa1154.system.inputs import SystemInputs
from sharing.sa1154.system.links import StationLink
from sharing.sa1154.system.outcome import receiver_name
from sharing.sa1154.system.stations import Landscape
from sharing.sa1154.system.transmitters import Sources, resolve

_MOST_CELLS_A_BLOCK = 160  # more would share the orbits' samples better, but leave longer gaps in the progress
_NO_VICTIM = "no victim receiver has a transmitter on air and in view for 0.1 % of the time"


@dataclass(frozen=True, eq=False)
class JudgedCells(CellMargins):
    """The cells' margins, with the earth station that sets each, or None where a victim in space does."""

    stations: list[EarthStation | None]


def _blocks_of(grid: CellGrid) -> list[Indices]:
    """Cut the cells into strips of latitude, and each strip into blocks, so that a block's cells see much the same sky.

    The number of blocks is even, for two cores to share.
    """
    pairs = math.ceil(len(grid) / _MOST_CELLS_A_BLOCK / 2)
    strips = np.array_split(np.argsort(grid.latitude_deg, kind="stable"), math.isqrt(2 * pairs))
    blocks = []
    for strip in strips:
        west_to_east = strip[np.argsort(grid.longitude_deg[strip], kind="stable")]
        blocks += np.array_split(west_to_east, 2 * math.ceil(pairs / len(strips)))
    return [block for block in blocks if block.size]


def _victim_name(limit: Limit | None) -> str:
    if limit is None:
        return _NO_VICTIM
    return receiver_name(limit.finding.link, limit.finding.orbits[limit.channel], limit.receiver)


def _station_of(limit: Limit | None) -> EarthStation | None:
    return limit.finding.link.station if limit and isinstance(limit.finding.link, StationLink) else None


@dataclass(frozen=True, eq=False)
class Cells:
    """The area's cells in blocks. They share the orbits and the landscape, and remember their findings.

    `case` is the case study at one cell, and `numbers` has the numbers of each block's cells in the grid.
    """

    case: SystemInputs
    victims: Victims
    landscape: Landscape
    numbers: list[Indices]
    blocks: list[Assessment]

    @classmethod
    def of(cls, inputs: SystemAreaInputs) -> Self:
        """Place the transmitters in every cell. A criterion that is left without a victim is refused."""
        grid = inputs.grid
        case = inputs.case_at(0)
        victims = Victims(case)
        if not victims.relays:
            raise InputError("relay_longitudes_deg", "no relay is left; add one, or keep the known ones")
        if not any(orbit.uses_relays for orbit in victims.orbits) and not inputs.reference_orbits:
            raise InputError("reference_orbits", "no spacecraft that uses a relay is left; keep a reference orbit")
        is_upper = inputs.band == UPPER_BAND
        if is_upper and not victims.stations:
            raise InputError("earth_stations", "no earth station is left; add one, or keep the known ones")

        landscape = Landscape(case, victims.stations if is_upper else (), grid.latitude_deg, grid.longitude_deg)
        _ = landscape.terrain  # before any work, as it may ask for a download
        row = resolve(case)
        numbers = _blocks_of(grid)
        blocks = []
        for cells in numbers:
            places = {"latitude_deg": grid.latitude_deg[cells], "longitude_deg": grid.longitude_deg[cells]}
            rows = row.iloc[np.zeros_like(cells)].reset_index(drop=True).assign(**places, source=cells)
            sources = Sources.in_band(rows, inputs.band)
            block = Assessment.of(case, victims, inputs.band, sources, landscape, sample_count(case, 1))
            blocks.append(replace(block, apart=True))
        return cls(case, victims, landscape, numbers, blocks)

    def margins(self, names: Collection[str], progress: Progress) -> JudgedCells:
        """Return each cell's least margin when the assumptions of these names may give way to their alternatives."""
        # In the case as given every victim that may be exceeded is worked out, so that its criterion can be named.
        sought_db = (-math.inf if names else 0, math.inf)
        found = in_threads(lambda block: block.least_margins(names, sought_db=sought_db), self.blocks, progress)

        in_grid_order = np.argsort(np.concatenate(self.numbers))
        margin_db = np.concatenate([least.margin_db for least in found])[in_grid_order]
        by_block = [limit for least in found for limit in least.limits]
        limits = [by_block[place] for place in in_grid_order]
        return JudgedCells(margin_db, list(map(_victim_name, limits)), list(map(_station_of, limits)))

    def exceeded_criteria(self) -> list[Criterion]:
        """Return the criteria that some cell exceeds in the case as given, once `margins` has judged that case."""
        exceeded = {criterion for block in self.blocks for criterion in block.exceeded_criteria()}
        return [criterion for criterion in CRITERIA.values() if criterion in exceeded]

    def on_air_margin_db(self, progress: Progress) -> float:
        """Return the least margin of any cell with its transmitters on air all the time."""
        return min(in_threads(lambda block: block.with_activity(100).margin_db(), self.blocks, progress))
