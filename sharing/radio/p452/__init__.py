"""ITU-R P.452 clear-air basic transmission loss, editions 14 and 18. Equation numbers are edition 18's.

Distances are in km, heights in m, elevation angles in mrad and losses in dB. One call takes one path or many:
the points of a profile lie along the last axis, and everything else broadcasts against the axes before it.
"""

from sharing.radio.p452.climate import COASTAL, INLAND, SEA, Zones, zones_along
from sharing.radio.p452.parameters import EDITIONS, PathParameters
from sharing.radio.p452.prediction import Prediction, losses_by_time_db, predict, predict_over
from sharing.radio.p452.profile import Geometry, Profile, analyse, smooth_profiles

__all__ = [
    "COASTAL",
    "EDITIONS",
    "INLAND",
    "SEA",
    "Geometry",
    "PathParameters",
    "Prediction",
    "Profile",
    "Zones",
    "analyse",
    "losses_by_time_db",
    "predict",
    "predict_over",
    "smooth_profiles",
    "zones_along",
]
