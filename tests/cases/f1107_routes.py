from sharing.f1107.scenario import uploads
from sharing.model.inputs import example
from tests.cases.f1107_site import COMMON, COMMON_CHANGES

QUICK = {"routes": 60, "spacing_deg": 10, "hops_max": 3}
CONFIGURATIONS = [
    *COMMON,
    {"constellation": "random", "country": "Fiji", "both_directions": True, "avoidance_deg": 10},
    {"satellite_longitudes_deg": (-20, 40), "hops_max": 1, "elevations": example(uploads.ELEVATIONS)},
]
CHANGES = {**COMMON_CHANGES, "avoidance_deg": 20, "elevations": example(uploads.ELEVATIONS)}
