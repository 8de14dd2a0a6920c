"""One aircraft's emission laid over the mask of each Part that applies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sharing.m1828.aircraft.inputs import AircraftInputs, is_directional
from sharing.m1828.common import fields
from sharing.m1828.common.antennas import Antenna, swept_deg, tilt_deg, worst_gain_dbi
from sharing.m1828.common.eirp_masks import Mask, worst_rays
from sharing.m1828.common.limits import ROUNDING_DB
from sharing.radio.units import Floats, floats

HEIGHTS_KM = np.geomspace(fields.LOWEST_KM, fields.HIGHEST_KM, 401)  # 3 % apart, or a quarter of a decibel


@dataclass(frozen=True)
class PartAssessment:
    """The aircraft against one Part's limit.

    `input_dbw` is the total power into the antennas, `share_db` the part of it that counts against this limit, and
    `antenna` the one pattern that stands for them all.
    """

    mask: Mask
    antenna: Antenna
    input_dbw: float
    share_db: float
    altitude_km: float
    tilt_deg: float

    def margins_db(self, altitude_km: ArrayLike) -> Floats:
        """Return the least margin that the aircraft would have at each of these heights."""
        allowed_dbw = worst_rays(self.mask, self.antenna, altitude_km, self.tilt_deg).allowed_dbw
        return allowed_dbw - self.input_dbw - self.share_db

    def rays(self, theta_deg: Floats, elevation_deg: Floats) -> pd.DataFrame:
        """Return the levels and the margin on these rays. E.i.r.p. is that of the total power, at the worst azimuth."""
        limit = self.mask.limit
        gain_dbi = worst_gain_dbi(self.antenna, elevation_deg, self.tilt_deg)
        eirp_dbw = self.input_dbw + gain_dbi
        mask_dbw_mhz = self.mask.eirp_dbw_mhz(theta_deg, self.altitude_km)
        allowed_dbw = mask_dbw_mhz + limit.reference_db_mhz - self.share_db
        margin_db = allowed_dbw - eirp_dbw
        return pd.DataFrame(
            {
                "part": limit.letter,
                "elevation_deg": elevation_deg,
                "margin_db": margin_db,
                "eirp_dbw": eirp_dbw,
                "allowed_eirp_dbw": allowed_dbw,
                "gain_dbi": gain_dbi,
                "range_km": self.mask.range_km(theta_deg, self.altitude_km),
                "pfd_dbw_m2": self.mask.pfd_dbw_m2(theta_deg) - margin_db,
                "pfd_limit_dbw_m2": self.mask.pfd_dbw_m2(theta_deg),
                "reference_mhz": float(limit.reference_mhz),
                "mask_dbw_mhz": mask_dbw_mhz,
            }
        )

    @cached_property
    def theta_deg(self) -> float:
        """Annex 2's angle θ of the ray with the least margin."""
        return float(worst_rays(self.mask, self.antenna, self.altitude_km, self.tilt_deg).theta_deg[0])

    @property
    def elevation_deg(self) -> float:
        """That ray's elevation at the aircraft."""
        return float(self.mask.elevation_deg(self.theta_deg, self.altitude_km))

    @cached_property
    def worst(self) -> pd.DataFrame:
        """That ray, as one row of `rays`."""
        return self.rays(floats([self.theta_deg]), floats([self.elevation_deg]))

    @property
    def margin_db(self) -> float:
        return float(self.worst["margin_db"].iloc[0])

    def directions(self) -> pd.DataFrame:
        """Return `rays` on a grid of elevations, with the corners of mask and antenna and the worst ray."""
        grid = self.rays(*self.mask.tabulated_rays_deg(self.altitude_km, 0.5))
        low_deg, high_deg = self.mask.elevation_span_deg(self.altitude_km)
        corners_deg = np.concatenate(swept_deg(self.antenna.corners_deg, self.tilt_deg))
        corners_deg = corners_deg[(corners_deg > low_deg) & (corners_deg < high_deg)]
        corners = self.rays(self.mask.theta_deg(corners_deg, self.altitude_km), corners_deg)
        frame = pd.concat([self.worst, grid, corners])
        return frame[~frame["elevation_deg"].round(9).duplicated()].sort_values("elevation_deg")

    def test_mask(self, step_deg: float) -> pd.DataFrame:
        """Return the simplified mask. Its levels are rounded down to 0.1 dB, so that none rises above the exact one."""
        edges_deg, density_dbw_mhz = self.mask.staircase(self.altitude_km, step_deg)
        carrier_dbw = density_dbw_mhz + self.mask.limit.reference_db_mhz - self.share_db
        return pd.DataFrame(
            {
                "part": self.mask.limit.letter,
                "from_elevation_deg": edges_deg[:-1],
                "to_elevation_deg": edges_deg[1:],
                "eirp_dbw_mhz": np.floor(10 * density_dbw_mhz) / 10,
                "carrier_eirp_dbw": np.floor(10 * carrier_dbw) / 10,
            }
        )


def assess(inputs: AircraftInputs, in_phase: bool = False) -> list[PartAssessment]:
    """Return an assessment for each Part whose band a carrier reaches, in the order of their letters."""
    emission = inputs.emission(in_phase)
    input_dbw = emission.power_dbw - inputs.feeder_loss_db
    tilt = float(tilt_deg(inputs.bank_deg, inputs.pitch_deg)) if is_directional(inputs) else 0
    parts = []
    for mask in fields.masks_of(inputs):
        if equivalent := emission.equivalents.get(mask.limit.key):
            parts.append(
                PartAssessment(mask, equivalent.antenna, input_dbw, equivalent.share_db, inputs.altitude_km, tilt)
            )
    return parts


def least_margins_db(parts: Sequence[PartAssessment], altitude_km: ArrayLike) -> Floats:
    """Return the least margin of these assessments at each height."""
    return floats(np.min([part.margins_db(altitude_km) for part in dict.fromkeys(parts)], axis=0))


@dataclass(frozen=True)
class LowestHeights:
    """The height from which Parts B and C are met all the way up, and the same if Part A is met there too.

    Either is NaN where there is no such height.
    """

    ground_parts_km: float
    all_parts_km: float


def _last_rise_km(parts: Sequence[PartAssessment]) -> float:
    """Return the height from which the least margin stays at or above zero; NaN if it is negative at the top.

    A margin need not grow with height: a narrow beam loses up to 3 dB as its angle of arrival crosses a step.
    """
    heights_km = HEIGHTS_KM
    exceeds = least_margins_db(parts, heights_km) < -ROUNDING_DB
    if exceeds[-1]:
        return math.nan
    if not exceeds.any():
        return float(heights_km[0])

    # Divide the step above the highest height that exceeds into sixteen, again and again.
    for _ in range(7):
        last = np.flatnonzero(exceeds)[-1]
        heights_km = np.linspace(heights_km[last], heights_km[last + 1], 17)
        exceeds = np.concatenate([[True], least_margins_db(parts, heights_km[1:-1]) < 0, [False]])
    return float(heights_km[np.flatnonzero(exceeds)[-1] + 1])


def lowest_heights(parts: Sequence[PartAssessment]) -> LowestHeights:
    """Return the lowest heights at which all these assessments are met. They may be of several cases."""
    if not parts:
        return LowestHeights(math.nan, math.nan)
    ground_km = _last_rise_km([part for part in parts if not part.mask.upper])

    # Climbing only brings the satellite nearer, so it cannot mend Part A.
    upper = [part for part in parts if part.mask.upper]
    if math.isnan(ground_km) or least_margins_db(upper, ground_km)[0] < -ROUNDING_DB:
        return LowestHeights(ground_km, math.nan)
    return LowestHeights(ground_km, ground_km)
