"""One carrier and antenna laid over the mask of each Part that applies."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sharing.m1828.aircraft.inputs import AircraftInputs
from sharing.m1828.common import fields
from sharing.m1828.common.antennas import Antenna, make_antenna, swept_deg, tilt_deg, worst_gain_dbi
from sharing.m1828.common.eirp_masks import Mask, last_rise_km, staircase, worst_rays
from sharing.m1828.common.wording import ROUNDING_DB
from sharing.model.study import Progress
from sharing.radio.units import Floats

HEIGHTS = 401  # 3 % apart, or a quarter of a decibel


@dataclass(frozen=True)
class Assessment:
    """`share_db` is the part of the carrier's power that counts against this limit."""

    inputs: AircraftInputs
    mask: Mask
    antenna: Antenna
    tilt_deg: float
    share_db: float

    @property
    def input_dbw(self) -> float:
        return self.inputs.power_dbw - self.inputs.feeder_loss_db

    def margins_db(self, altitude_km: ArrayLike) -> Floats:
        return (
            worst_rays(self.mask, self.antenna, altitude_km, self.tilt_deg).allowed_dbw - self.input_dbw - self.share_db
        )

    def rays(self, theta_deg: Floats, elevation_deg: Floats) -> pd.DataFrame:
        height_km, limit = self.inputs.altitude_km, self.mask.limit
        gain_dbi = worst_gain_dbi(self.antenna, elevation_deg, self.tilt_deg)
        mask_dbw_mhz = self.mask.eirp_dbw_mhz(theta_deg, height_km)
        allowed_dbw = mask_dbw_mhz + limit.reference_db_mhz - self.share_db
        margin_db = allowed_dbw - self.input_dbw - gain_dbi
        return pd.DataFrame(
            {
                "part": limit.letter,
                "elevation_deg": elevation_deg,
                "margin_db": margin_db,
                "eirp_dbw": self.input_dbw + gain_dbi,
                "allowed_eirp_dbw": allowed_dbw,
                "gain_dbi": gain_dbi,
                "range_km": self.mask.range_km(theta_deg, height_km),
                "pfd_dbw_m2": self.mask.pfd_dbw_m2(theta_deg) - margin_db,
                "pfd_limit_dbw_m2": self.mask.pfd_dbw_m2(theta_deg),
                "reference_mhz": float(limit.reference_mhz),
                "mask_dbw_mhz": mask_dbw_mhz,
            }
        )

    @cached_property
    def worst(self) -> pd.DataFrame:
        """One row: the ray with the least margin."""
        theta_deg = worst_rays(self.mask, self.antenna, self.inputs.altitude_km, self.tilt_deg).theta_deg
        return self.rays(theta_deg, self.mask.elevation_deg(theta_deg, self.inputs.altitude_km))

    @property
    def margin_db(self) -> float:
        return float(self.worst["margin_db"].iloc[0])

    @property
    def elevation_deg(self) -> float:
        return float(self.worst["elevation_deg"].iloc[0])

    def directions(self) -> pd.DataFrame:
        """A grid of elevations, with the corners of mask and antenna and the worst ray."""
        height_km = self.inputs.altitude_km
        grid = self.rays(*self.mask.rays_deg(height_km, 0.5))
        corners_deg = np.concatenate(swept_deg(self.antenna.corners_deg, self.tilt_deg))
        corners_deg = corners_deg[
            (corners_deg > grid["elevation_deg"].min()) & (corners_deg < grid["elevation_deg"].max())
        ]
        frame = pd.concat([self.worst, grid, self.rays(self.mask.theta_deg(corners_deg, height_km), corners_deg)])
        return frame[~frame["elevation_deg"].round(9).duplicated()].sort_values("elevation_deg")

    def test_mask(self) -> pd.DataFrame:
        """Both levels are rounded down, so that neither rises above the exact mask."""
        edges_deg, levels = staircase(self.mask, self.inputs.altitude_km, self.inputs.mask_step_deg)
        carrier_dbw = levels + self.mask.limit.reference_db_mhz - self.share_db
        return pd.DataFrame(
            {
                "part": self.mask.limit.letter,
                "from_elevation_deg": edges_deg[:-1],
                "to_elevation_deg": edges_deg[1:],
                "eirp_dbw_mhz": np.floor(10 * levels) / 10,
                "carrier_eirp_dbw": np.floor(10 * carrier_dbw) / 10,
            }
        )


def assess(inputs: AircraftInputs) -> list[Assessment]:
    """One for each Part whose band the carrier reaches; Part A, whose band holds the others, comes first."""
    antenna = make_antenna(inputs.antenna, inputs.pattern)
    tilt = 0 if inputs.antenna == "isotropic" else float(tilt_deg(inputs.bank_deg, inputs.pitch_deg))
    shares = {m: float(m.limit.share_db(inputs.frequency_mhz, inputs.bandwidth_mhz)) for m in fields.masks_of(inputs)}
    return [Assessment(inputs, mask, antenna, tilt, share) for mask, share in shares.items() if not math.isnan(share)]


def by_height(assessments: list[Assessment], progress: Progress) -> pd.DataFrame:
    """Each Part's margin over the whole range of heights, the aircraft's own among them."""
    heights_km = np.union1d(
        np.geomspace(fields.LOWEST_KM, fields.HIGHEST_KM, HEIGHTS), [assessments[0].inputs.altitude_km]
    )
    margins = {}
    for done, item in enumerate(assessments, 1):
        margins[f"margin_{item.mask.limit.key}_db"] = item.margins_db(heights_km)
        progress(done / len(assessments))
    return pd.DataFrame({"altitude_km": heights_km, **margins})


def lowest_heights_km(assessments: list[Assessment], heights: pd.DataFrame) -> tuple[float, float]:
    """From where the limits on the ground are met; and the same if Part A is met there too. NaN for nowhere."""
    upper, *lower = assessments

    def margin_db(heights_km: Floats) -> Floats:
        return np.asarray(np.min([item.margins_db(heights_km) for item in lower], axis=0))

    scanned_db = heights[[f"margin_{item.mask.limit.key}_db" for item in lower]].min(axis=1).to_numpy()
    ground_km = last_rise_km(margin_db, heights["altitude_km"].to_numpy(), scanned_db + ROUNDING_DB)
    # Climbing only brings the satellite nearer, so it cannot mend Part A.
    if math.isnan(ground_km) or upper.margins_db(ground_km)[0] < -ROUNDING_DB:
        return ground_km, math.nan
    return ground_km, ground_km
