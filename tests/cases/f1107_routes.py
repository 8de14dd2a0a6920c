from sharing.f1107.scenario import uploads
from sharing.f1107.scenario.satellite_list import SATELLITES
from sharing.model.inputs import example
from tests.cases import f1107_site
from tests.cases.f1107_site import COMMON, COMMON_CHANGES, STRICT

QUICK = {"routes": 60, "spacing_deg": 10, "hops_max": 3, **STRICT}
CONFIGURATIONS = [
    *COMMON,
    {"constellation": "random", "country": "Fiji", "both_directions": True, "avoidance_deg": 10},
    {"satellite_longitudes_deg": (-20, 40), "hops_max": 1, "elevations": example(uploads.ELEVATIONS)},
    {"satellite_list": example(SATELLITES)},
]
HARMLESS = f1107_site.HARMLESS
OWN = {
    **{key: f1107_site.OWN[key] for key in ("pfd_mask", "frequency_ghz")},
    **dict.fromkeys(
        ["latitude_min_deg", "latitude_max_deg", "longitude_min_deg", "longitude_max_deg"],
        "the area that the user asks about, and the only one that the verdict speaks for",
    ),
}
CHANGES = {**COMMON_CHANGES, "avoidance_deg": 20, "elevations": example(uploads.ELEVATIONS)}
