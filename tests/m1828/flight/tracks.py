"""Invented flights, and the margin straight under an isotropic aircraft in closed form."""

import numpy as np
import pandas as pd

from sharing.m1828.flight.study import STUDY


def track(**columns):
    return pd.DataFrame({"time_s": [0, 60], "latitude_deg": 0, "longitude_deg": 0, "height_m": 9000, **columns})


def fleet(*aircraft):
    return pd.concat([track(name=f"A{number}", **columns) for number, columns in enumerate(aircraft)])


def run(frame, **inputs):
    return STUDY.run(track=frame, **{"footprint_points": 11, **inputs})


def part_b_nadir_db(height_m, power_dbw=3):
    return -79.4 + 4 + 10 * np.log10(4 * np.pi * np.asarray(height_m, float) ** 2) - power_dbw
