"""The checks of sa1154.area, which are those of its case study, and the zones round the earth stations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import shapely

from sharing.model.area.results import AreaChecks, AreaDetail, AreaMap, MappedLevel
from sharing.model.result import Heading, Notice, Result, Sheet
from sharing.model.verdicts.assumptions import Assumption, CautiousDefault, WorstCase
from sharing.model.verdicts.checks import Level
from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.sphere import distance_and_azimuth
from sharing.radio.units import Floats
from sharing.sa1154.area.cells import Cells, JudgedCells
from sharing.sa1154.area.inputs import SystemAreaInputs
from sharing.sa1154.common.sky import EarthStation
from sharing.sa1154.system.assumptions import assumptions_of, cautious_defaults_of, worst_case_of
from sharing.sa1154.system.outcome import Outcome
from sharing.words import listed


def _distances_km(area_map: AreaMap, station: EarthStation) -> Floats:
    """Return the distance from the station to each cell's centre."""
    grid = area_map.grid
    place_deg = station.latitude_deg, station.longitude_deg
    return distance_and_azimuth(*place_deg, grid.latitude_deg, grid.longitude_deg, RADIUS_KM)[0]


def _zones_sheet(area_map: AreaMap, limiting: Sequence[EarthStation | None]) -> Sheet:
    """Return a row for each earth station that sets the permitted level of some cell, the most restrictive first."""
    columns = {
        "station": Heading("Earth station"),
        "nearest_km": Heading("Nearest cell", "km", 1),
        "cells": Heading("Cells that it limits", decimals=0),
        "permitted_eirp_dbw": Heading("Lowest permitted e.i.r.p.", "dBW", 2),
        "zone_cells": Heading("Cells", decimals=0, group="Planned level not permitted"),
        "zone_km": Heading("Farthest cell", "km", 1, "Planned level not permitted"),
    }
    rows = []
    for station in filter(None, dict.fromkeys(limiting)):
        distance_km = _distances_km(area_map, station)
        is_limited = np.array([other == station for other in limiting])
        zone_km = distance_km[is_limited & (area_map.change_db < 0)]
        farthest_km = zone_km.max() if zone_km.size else np.nan
        lowest_dbw = area_map.permitted[is_limited].min()
        rows.append((station.label, distance_km.min(), is_limited.sum(), lowest_dbw, zone_km.size, farthest_km))

    frame = pd.DataFrame(rows, columns=list(columns)).sort_values("permitted_eirp_dbw", ignore_index=True)
    note = "A cell counts for the station that limits it most. A zone may go on beyond the area."
    blanks = {"zone_km": "the planned level is permitted in all its cells"}
    return Sheet("zones", "Zones round the earth stations", frame, note, blanks, columns=columns)


def _unresolved_zones(area_map: AreaMap, stations: Sequence[EarthStation]) -> Iterator[Notice]:
    """Warn of each station within the area whose zone, if it has one, is smaller than a cell."""
    names = [
        station.name
        for station in stations
        if shapely.contains_xy(area_map.grid.shape, station.longitude_deg, station.latitude_deg)
        and area_map.change_db[_distances_km(area_map, station).argmin()] >= 0
    ]
    if names:
        text = "The planned level may not be permitted close to an earth station that lies between the cells' centres"
        yield Notice("warning", f"{text}: {listed(names, 5)}. Map its surroundings with smaller cells.")


class SystemAreaChecks(AreaChecks[SystemAreaInputs, Cells]):
    """The checks of an area. Its blocks remember their findings, so no alternative is worked out twice."""

    @property
    def cells(self) -> Cells:
        return self.result.detail.own

    def _own_keys(self, keys: Sequence[str]) -> tuple[str, ...]:
        """Return those of the case study's keys that the area has too."""
        return tuple(key for key in keys if key in SystemAreaInputs.model_fields)

    def assumptions(self) -> Iterator[Assumption]:
        """Yield, once each, whatever is assumed in any block."""
        by_name = {item.name: item for item in assumptions_of(self.cells.case, self.cells.blocks)}
        return (replace(item, keys=self._own_keys(item.keys)) for item in by_name.values())

    def cautious_defaults(self) -> Iterator[CautiousDefault]:
        """Yield the case study's at the worst cell, with the typical margins of that cell."""
        case = self.inputs.case_at(self.result.detail.computed.worst or 0)
        for default in cautious_defaults_of(Outcome.of(case, lambda _share: self.tick())):
            typical = default.typical and replace(default.typical, label=f"{default.typical.label} in that cell")
            yield replace(default, typical=typical, keys=self._own_keys(default.keys))

    def level(self) -> Level:
        return Level("power_w", "the power", "E.i.r.p. permitted in every cell", present=(self.inputs.eirp_dbw, "dBW"))

    def mapped_level(self) -> MappedLevel:
        return MappedLevel("permitted_eirp_dbw", "Maximum permitted e.i.r.p.", "dBW", self.inputs.eirp_dbw)

    def case_study(self, latitude_deg: float, longitude_deg: float) -> dict[str, object]:
        return {"study": "sa1154.system", **self.inputs.case_values(latitude_deg, longitude_deg)}

    def cell_margins(self, assumptions: Sequence[Assumption]) -> JudgedCells:
        return self.cells.margins([item.name for item in assumptions], lambda _share: self.tick())

    @cached_property
    def _checked(self) -> JudgedCells:
        """The margins under every assumption that stands and can be checked."""
        accepted = self.inputs.accept
        return self.cell_margins(
            [item for item in self.assumptions() if item.alternatives and item.name not in accepted]
        )

    def worst_case(self, assumptions: Sequence[Assumption]) -> WorstCase:
        """Return the worst cell's case. The worst blocks go first, so that bounds settle most of the others."""
        least_db = [self._checked.margin_db[numbers].min() for numbers in self.cells.numbers]
        worst_first = [self.cells.blocks[place] for place in np.argsort(least_db)]
        return worst_case_of(worst_first, assumptions, self.tick)

    def finish(
        self, result: Result[AreaDetail[Cells]], assumptions: Sequence[Assumption], readings: Sequence[Self]
    ) -> Result[AreaDetail[Cells]]:
        """Add to the map the zones round the earth stations."""
        result = super().finish(result, assumptions, readings)
        area_map = result.detail.area_map
        assert area_map
        if any(self._checked.stations):
            result = replace(result, sheets=(*result.sheets, _zones_sheet(area_map, self._checked.stations)))
        return result.with_notices(_unresolved_zones(area_map, self.cells.landscape.stations))
