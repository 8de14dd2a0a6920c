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
HARMLESS, SMALLER = f1107_site.HARMLESS, f1107_site.SMALLER
OWN = {
    **f1107_site.SCENARIO_OWN,
    **dict.fromkeys(["hops_min", "hops_max", "hop_min_km", "hop_max_km", "turn_deg"], "the user's own network"),
    **dict.fromkeys(["satellites", "arc_west_deg", "arc_east_deg"], "the premise of the mask; their draw is checked"),
    **dict.fromkeys(
        ["latitude_min_deg", "latitude_max_deg", "longitude_min_deg", "longitude_max_deg"],
        "the area that the user asks about, and the only one that the verdict speaks for",
    ),
}
CHANGES = {**COMMON_CHANGES, "avoidance_deg": 20, "elevations": example(uploads.ELEVATIONS)}
