"""What the earth station radiates toward the horizon, and the text's two examples."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sharing.model.published import Check, printed_table
from sharing.model.result import Sheet
from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, wavelength_m
from sharing.sa1154.zone.inputs import CLAUSE, DENSITY_UNIT, ZoneInputs

_PRINTED_EIRP_DBW = {"5.5": 66, "15": 78}  # the ends of the text's range; which dish has which is inferred


@dataclass(frozen=True)
class Dish:
    """An Appendix 8 antenna and what it radiates."""

    ratio: float  # D/λ
    eirp_dbw: float
    elevation_deg: float

    @classmethod
    def of(cls, diameter_m: float, frequency_mhz: float, eirp_dbw: float, elevation_deg: float) -> "Dish":
        return cls(diameter_m / wavelength_m(frequency_mhz / 1e3), eirp_dbw, elevation_deg)

    @property
    def peak_dbi(self) -> float:
        return 20 * math.log10(self.ratio) + 7.7

    def gain_dbi(self, aside_deg: Floats | float, elevation_deg: Floats | float) -> Floats:
        aside, up, axis = np.radians(aside_deg), np.radians(elevation_deg), np.radians(self.elevation_deg)
        cosine = np.cos(axis) * np.cos(up) * np.cos(aside) + np.sin(axis) * np.sin(up)
        return appendix8_dbi(np.degrees(np.arccos(np.clip(cosine, -1, 1))), self.peak_dbi, self.ratio)

    def horizon_eirp_dbw(self, aside_deg: float) -> float:
        return self.eirp_dbw - self.peak_dbi + float(self.gain_dbi(aside_deg, 0))


def spreading_db(bandwidth_khz: float) -> float:
    return 10 * math.log10(max(bandwidth_khz / 4, 1))


def horizon_sheet(inputs: ZoneInputs) -> Sheet:
    """The text's two stations, recomputed."""
    rounding = "The frequency and the dishes' peak gains are not printed; ours put the e.i.r.p. up to 1.2 dB higher."
    wider = "The printed lower end lies 6 dB under the e.i.r.p., which implies a wider signal than our 8 kHz."
    rows = (
        ("eirp_max_dbw", "E.i.r.p. toward the horizon, under the beam", "dBW", 0, 0.0, rounding),
        ("eirp_min_dbw", "E.i.r.p. toward the horizon, behind the dish", "dBW", 180, 0.0, rounding),
        (
            "density_max_dbw_4khz",
            "Density under the beam",
            DENSITY_UNIT,
            0,
            spreading_db(inputs.bandwidth_khz),
            rounding,
        ),
        (
            "density_min_dbw_4khz",
            "Density behind the dish",
            DENSITY_UNIT,
            180,
            spreading_db(inputs.bandwidth_khz),
            wider,
        ),
    )
    frame = pd.DataFrame([row[:3] for row in rows], columns=["row", "quantity", "unit"])
    checks = []
    for line in printed_table("sa1154-horizon-eirp").to_dict("records"):
        size, elevation = line["diameter_m"], float(line["elevation_deg"])
        dish, column = Dish.of(float(size), inputs.frequency_mhz, _PRINTED_EIRP_DBW[size], elevation), f"dish_{size}_m"
        frame[column] = [dish.horizon_eirp_dbw(aside) - spread for *_, aside, spread, _why in rows]
        for (row, quantity, unit, _aside, spread, why), value in zip(rows, frame[column], strict=True):
            note = "The bandwidth is inferred from this table, so this is no independent check." if spread else ""
            checks.append(Check(CLAUSE, row, column, quantity, unit, line[row], value, explanation=why, note=note))
    return Sheet(
        "horizon-eirp",
        "The text's two stations at 3° elevation",
        frame,
        "The 5.5 m dish is taken to radiate 66 dBW on axis and the 15 m dish 78 dBW; that pairing is inferred.",
        checks=tuple(checks),
        judged=not {"frequency_mhz", "bandwidth_khz"} & set(inputs.changed()),
    )


def gain_toward_dbi(
    dish: Dish, axis_deg: float | None, behind: bool, azimuth_deg: Floats, elevation_deg: Floats
) -> Floats:
    """A tracking dish faces each bearing in turn, and rises to meet a horizon above its lowest elevation."""
    azimuth, elevation = np.broadcast_arrays(azimuth_deg, elevation_deg)
    if behind:
        return dish.gain_dbi(180, elevation)
    if axis_deg is None:
        return dish.gain_dbi(0, np.minimum(elevation, dish.elevation_deg))
    return dish.gain_dbi(wrap_deg(azimuth - axis_deg), elevation)
