"""Inputs of bo1898.area: an area, and a kind of station with the keys of bo1898.border."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cached_property
from typing import Any

from sharing.bo1898.border.inputs import ASSUMPTION_LABELS, DISTRICT_DEG, SECONDS_FOR_A_DISTRICT, BorderInputs
from sharing.bo1898.border.stations import DIRECTIONAL, GAINS_DBI, Station
from sharing.bo1898.common.criterion import CriterionInputs
from sharing.model.area.inputs import AreaInputs, latitude_input, longitude_input, radius_input
from sharing.model.inputs import field_of, number
from sharing.model.tables import Attachment, Table
from sharing.model.terrain import has_terrain
from sharing.model.verdicts.assumptions import accept_input

_ASSUMPTIONS = ("terrain", "edition", "climate", "borders", "omissions", "radius")


def _as_in_border(key: str, **changes: Any) -> Any:
    """Declare an input as bo1898.border does, with these changes to its description."""
    return field_of(replace(BorderInputs.described()[key], **changes))


def _with_antenna(antennas: Collection[str]) -> Callable[["BorderAreaInputs"], bool]:
    """Make the test of whether the antenna is one of these."""
    return lambda inputs: inputs.antenna in antennas


class BorderAreaInputs(AreaInputs, CriterionInputs):
    """An area, the station that is tried at the centre of each of its cells, and the ground round about."""

    # fmt: off
    latitude_deg: float = latitude_input(48.2)
    longitude_deg: float = longitude_input(7.1)
    area_radius_km: float = radius_input(45)
    height_m: float = _as_in_border("height_m", when=None)
    power_dbw_mhz: float = _as_in_border("power_dbw_mhz", when=lambda inputs: inputs.eirp_dbw is None,
        help="As planned: into the antenna, in the worst 1 MHz.")
    eirp_dbw: float | None = _as_in_border("eirp_dbw", when=None)
    bandwidth_mhz: float | None = _as_in_border("bandwidth_mhz", when=lambda inputs: inputs.eirp_dbw is not None,
        help="Of the channel.")
    antenna: str = _as_in_border("antenna", when=None)
    gain_dbi: float = _as_in_border("gain_dbi", when=_with_antenna(GAINS_DBI))
    azimuth_deg: float | None = number(None, "Azimuth", "°", 0, 360, step=5, group="Antenna", empty="any azimuth",
        help="Of the beam, clockwise from true north.", when=_with_antenna(DIRECTIONAL))
    elevation_deg: float = _as_in_border("elevation_deg", when=_with_antenna(DIRECTIONAL | {"omni"}))
    sector_width_deg: float = _as_in_border("sector_width_deg", when=_with_antenna({"sector"}))
    pattern: Table = _as_in_border("pattern", when=_with_antenna({"measured"}))
    administration: str = _as_in_border("administration", when=None,
        help="From the map, each cell belongs to the country in which it lies, and the sea is not judged. "
        "With a name, the sea is judged, and other administrations' land is not.")
    own_territory: str = _as_in_border("own_territory")
    radius_km: float = _as_in_border("radius_km", help="Territory is searched this far from a cell.")
    borders: tuple[Attachment, ...] = _as_in_border("borders")
    border_name: str = _as_in_border("border_name")
    border_error_km: float | None = _as_in_border("border_error_km")
    terrain_source: str = _as_in_border("terrain_source")
    terrain: tuple[Attachment, ...] = _as_in_border("terrain")
    edition: int = _as_in_border("edition")
    frequency_ghz: float = _as_in_border("frequency_ghz", when=None)
    climate: str = _as_in_border("climate")
    delta_n: float = _as_in_border("delta_n")
    n0: float = _as_in_border("n0")
    limit_dbw_m2_mhz: float = _as_in_border("limit_dbw_m2_mhz")
    time_percent: float = _as_in_border("time_percent")
    rx_height_m: float = _as_in_border("rx_height_m")
    accept: tuple[str, ...] = accept_input({name: ASSUMPTION_LABELS[name] for name in _ASSUMPTIONS})
    # fmt: on

    @cached_property
    def case(self) -> BorderInputs:
        """The inputs of the case study, but for the station's position."""
        return BorderInputs.parse(self.given_to(BorderInputs))

    @cached_property
    def station(self) -> Station:
        """The station that is tried at each cell."""
        any_azimuth = self.azimuth_deg is None and self.antenna in DIRECTIONAL
        return replace(self.case.single_station, any_azimuth=any_azimuth)

    def seconds_per_cell(self) -> float:
        reach = self.radius_km / 100
        return 0.3 + 0.5 * reach + 0.1 * reach**2 if has_terrain(self) else 0.004 + 0.012 * reach + 0.002 * reach**2

    def seconds(self) -> float:
        """Estimate the processor time of a run, with the maps of each district that the area touches."""
        districts = 2 + 1.5 * self.shape.area / math.prod(DISTRICT_DEG)
        return super().seconds() + districts * SECONDS_FOR_A_DISTRICT

    def check(self) -> None:
        self.case.check()
        super().check()
