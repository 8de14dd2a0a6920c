"""Invented element sets."""

import pandas as pd

_ANGLES = {"epoch_utc": "2026-12-01T06:00:00", "ascending_node_deg": 40, "mean_anomaly_deg": 10}


def _elements(**values):
    return pd.DataFrame([{**_ANGLES, **values}])


# 420 km up
CREWED = _elements(mean_motion_rev_day=15.49, eccentricity=0.0002, inclination_deg=51.6, perigee_argument_deg=0)
MOLNIYA = _elements(mean_motion_rev_day=2.006, eccentricity=0.72, inclination_deg=63.4, perigee_argument_deg=270)
