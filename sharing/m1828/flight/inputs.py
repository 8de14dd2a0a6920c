"""The inputs of m1828.flight."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from sharing.m1828.common import fields
from sharing.m1828.common.attitude import ATTITUDE
from sharing.m1828.common.eirp_masks import rays_tried
from sharing.m1828.common.limits import AMRS, FSS, WAS, Limit
from sharing.m1828.flight.network import MOST_SPELLS, spells
from sharing.m1828.flight.track import TRACK, track_points
from sharing.model.assumptions import accept_input
from sharing.model.errors import InputError
from sharing.model.inputs import flag, integer, number, table
from sharing.model.tables import Attachment, Table
from sharing.model.terrain import TerrainInputs, has_terrain, terrain_input, terrain_source_input

MOST_RAYS = 120_000_000  # for each Part: the longest track, with a pattern in half degrees or coarser
CARRIER = ("frequency_mhz", "bandwidth_mhz", "power_dbw")
LOWEST_PARKED_M = 1


def _left_out(key: str) -> Callable[[Any], bool]:
    return lambda inputs: key not in inputs.track.frame or bool(inputs.track.frame[key].isna().any())


def _tilts(key: str) -> Callable[[Any], bool]:
    return lambda inputs: inputs.antenna != "isotropic" and _left_out(key)(inputs)


def rows_on_ground(inputs: Any) -> int:
    frame = inputs.track.frame
    return int((frame["on_ground"] == 1).sum()) if "on_ground" in frame else 0


def _uses(limit: Limit) -> Callable[[Any], bool]:
    def applies(inputs: Any) -> bool:
        frame = inputs.track.frame
        carrier = [frame[k].fillna(getattr(inputs, k)) if k in frame else getattr(inputs, k) for k in CARRIER[:2]]
        return bool(np.any(limit.overlap_mhz(*carrier)))

    return applies


def points_of(inputs: "FlightInputs") -> pd.DataFrame:
    given = {key: getattr(inputs, key) for key in CARRIER}
    given |= {key: getattr(inputs, key) if _tilts(key)(inputs) else 0.0 for key in ("pitch_deg", "bank_deg")}
    return track_points(inputs.track.frame, given, inputs.airborne_only)


def rays_of(inputs: "FlightInputs") -> int:
    """How many rays the search tries for one Part."""
    return len(inputs.track) * rays_tried(inputs.antenna, inputs.pattern)


class FlightInputs(TerrainInputs):
    # fmt: off
    track: Table = table("Track", TRACK, group="Flight",
        help="Time, position and height. Attitude, the aircraft's name, its network and its carrier are optional.")
    airborne_only: bool = flag(False, "Leave out the rows on the ground", group="Flight",
        when=lambda inputs: rows_on_ground(inputs) > 0,
        help="For a transmitter that is off on the ground. The log, or its column on_ground, marks those rows.")
    terrain_source: str = terrain_source_input("Flight")
    ground_height_m: float = number(0, "Ground height", "m", -500, 6000, step=50, group="Flight", assumed=True,
        help="Of the highest land under the flight, above sea level. It is taken off the track's heights.",
        when=lambda inputs: not has_terrain(inputs))
    least_height_m: float = number(2, "Antenna height when parked", "m", LOWEST_PARKED_M, 1000, group="Flight",
        help="A point of the track nearer to the ground than this is raised to it.", assumed=True)

    power_dbw: float = fields.power(_left_out("power_dbw"))
    frequency_mhz: float = fields.frequency(_left_out("frequency_mhz"))
    bandwidth_mhz: float = fields.bandwidth(_left_out("bandwidth_mhz"))
    feeder_loss_db: float = fields.feeder_loss()
    antenna: str = fields.antenna("Transmitter")
    pattern: Table = fields.pattern("Transmitter")
    bank_deg: float = number(0, "Bank", "°", -180, 180, step=5, group="Transmitter", when=_tilts("bank_deg"),
        help="Wherever the track gives none. Positive with the right wing down.", assumed=True)
    pitch_deg: float = number(0, "Pitch", "°", -90, 90, step=5, group="Transmitter", when=_tilts("pitch_deg"),
        help="Wherever the track gives none. Positive with the nose up.", assumed=True)

    terrain: tuple[Attachment, ...] = terrain_input("Your own terrain")

    satellite_altitude_km: float = fields.satellite_altitude("Limits", _uses(FSS))
    fss_pfd_dbw_m2: float = fields.pfd_limit(FSS, _uses(FSS))
    was_pfd_dbw_m2: float = fields.pfd_limit(WAS, _uses(WAS))
    amrs_pfd_dbw_m2: float = fields.pfd_limit(AMRS, _uses(AMRS))

    footprint_reach_km: float = number(40, "Reach beyond the track", "km", 1, 1000, step=10, group="Footprint",
        help="How far the map's grid extends on every side.", assumed=True)
    footprint_points: int = integer(81, "Grid points a side", 11, 301, step=10, group="Footprint",
        help="Only the footprint depends on it; the margins are searched ray by ray.", assumed=True)
    accept: tuple[str, ...] = accept_input({"ground": "The ground's height", **ATTITUDE, "parked": "The parked height",
        "switching": "When the carrier changes", "altimeter": "Pressure altitudes"})
    # fmt: on

    def check(self) -> None:
        if self.airborne_only and rows_on_ground(self) == len(self.track):
            raise InputError("airborne_only", "every row of the track is on the ground, so none would be left to judge")
        if rays_of(self) > MOST_RAYS:
            most = MOST_RAYS * len(self.track) // rays_of(self)
            raise InputError("track", f"with so fine a pattern, give at most {most} rows, or a coarser pattern")
        if (count := len(spells(points_of(self)))) > MOST_SPELLS:
            raise InputError("track", f"it has {count} spells on one carrier and network; give at most {MOST_SPELLS}")
