"""What a run, and each group of nearby stations in it, works out once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sharing.bo1898 import climate
from sharing.bo1898.border import guesses
from sharing.bo1898.border.inputs import LARGEST_RADIUS_KM, BorderInputs
from sharing.bo1898.border.search.outline import Viewpoint
from sharing.bo1898.border.search.sight import sight_km
from sharing.bo1898.border.stations import Station
from sharing.bo1898.border.territories import FRINGE_KM, Atlas
from sharing.geo.borders import Borders
from sharing.geo.surroundings import Inland
from sharing.geo.terrain import Corner, Terrain, cells_around
from sharing.model.climate import climate_at, uses_maps
from sharing.radio import p452
from sharing.radio.units import Floats, floats, isotropic_area_db_m2

DISTRICT_DEG = (2, 3)  # of latitude and longitude

SPARE_DB = 10  # territory is looked for until, in line of sight, the limit is met by this much


@dataclass(frozen=True)
class Setting:
    """`inputs` have lost their list and files, so that they are quick to send to another process."""

    inputs: BorderInputs
    typed: frozenset[str]  # the keys that the user has set
    climate_keys: frozenset[str]
    terrain: Terrain | None
    borders: Borders | None

    @classmethod
    def of(cls, inputs: BorderInputs, terrain: Terrain | None, borders: Borders | None) -> "Setting":
        light = inputs.model_copy(update={"stations": None, "terrain": (), "borders": ()})
        borders = borders and replace(borders, shapes=dict(borders.shapes))  # a read-only view does not pickle
        return cls(light, frozenset(inputs.changed()), climate.open_keys(inputs), terrain, borders)

    def allowed_db(self, station: Station) -> float:
        """The most gain less loss that meets the limit."""
        return self.inputs.limit_dbw_m2_mhz - station.power_dbw_mhz + isotropic_area_db_m2(station.frequency_ghz)

    def link(self, station: Station, latitude_deg: float, longitude_deg: float) -> p452.PathParameters:
        """With the climate of this place."""
        link = self.inputs.link(station)
        if not uses_maps(self.inputs):
            return link
        delta_n, n0 = climate_at(self.inputs, latitude_deg, longitude_deg)
        return replace(link, delta_n=float(delta_n), n0=float(n0))

    def heard_km(self, station: Station) -> float:
        """How far territory must be looked for, whatever we assumed of the station."""
        beam = guesses.at_its_worst(station, guesses.inherited_names(station, self.typed), self.typed)
        loss_db = beam.peak_dbi - self.allowed_db(beam.station) + SPARE_DB
        return max(self.inputs.radius_km, min(sight_km(self.inputs.link(beam.station), loss_db), LARGEST_RADIUS_KM))


def district_of(station: Station) -> tuple[int, int]:
    return int(station.latitude_deg // DISTRICT_DEG[0]), int(station.longitude_deg // DISTRICT_DEG[1])


class District:
    """Stations near enough to one another to share their borders, coasts and hilltops."""

    def __init__(self, setting: Setting, stations: Sequence[Station]) -> None:
        latitude, longitude = floats([(station.latitude_deg, station.longitude_deg) for station in stations]).T
        self.setting = setting
        self._plane = Viewpoint(*(float(values.min() + np.ptp(values) / 2) for values in (latitude, longitude)))
        self._spread_km = float(self._plane.of_coordinates(latitude, longitude)[1].max())
        self.heard_km: Mapping[int, float] = {station.row: setting.heard_km(station) for station in stations}
        self.atlas = Atlas(setting.inputs, setting.borders, self._plane, self._spread_km, max(self.heard_km.values()))
        self._summits: dict[Corner, Floats] = {}

    @cached_property
    def inland(self) -> Inland:
        return Inland(self._plane, self._spread_km + self.setting.inputs.radius_km + FRINGE_KM)

    def summits(self, station: Station) -> Floats:
        """Latitudes and longitudes of the hilltops in the tiles round a station, at the tiles' own resolution."""
        cells = sorted(cells_around(station.latitude_deg, station.longitude_deg, self.setting.inputs.radius_km))
        if terrain := self.setting.terrain:
            for cell in set(cells) - self._summits.keys():
                self._summits[cell] = floats(terrain.summits(cell, lesser=True)[:2])
        return np.hstack([self._summits[cell] for cell in cells])
