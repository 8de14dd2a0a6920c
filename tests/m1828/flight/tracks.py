"""Invented flights, and the margin straight under an isotropic aircraft in closed form."""

import numpy as np
import pandas as pd

from sharing.m1828.flight.study import STUDY


def track(**columns):
    return pd.DataFrame({"time_s": [0, 60], "latitude_deg": 0, "longitude_deg": 0, "height_m": 9000, **columns})


def fleet(*aircraft):
    """Aircraft 1 km apart."""
    return pd.concat(
        [track(name=f"A{n}", **{"latitude_deg": n / 111, **columns}) for n, columns in enumerate(aircraft)]
    )


def run(frame, **inputs):
    """With a spectrum that is known to be flat; `peak_density_db=None` leaves it to be assumed."""
    inputs = {"footprint_points": 11, "peak_density_db": 0, **inputs}
    return STUDY.run(track=frame, **{key: value for key, value in inputs.items() if value is not None})


def action(result, kind):
    return next(action.changes for action in result.actions if action.kind == kind)


def unsettled(result):
    """The margin of each assumption that withholds the pass."""
    return {"+".join(trial.names): trial.margin_db for trial in result.trials if trial.state in ("fails", "unchecked")}


def part_b_nadir_db(height_m, power_dbw=3):
    return -79.4 + 4 + 10 * np.log10(4 * np.pi * np.asarray(height_m, float) ** 2) - power_dbw
