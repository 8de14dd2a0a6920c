"""The verdict, headlines, notices and buttons of sa1154.zone."""

from collections.abc import Iterator, Mapping

import numpy as np

from sharing.model.result import Action, Headline, Notice, Verdict, figure_text
from sharing.sa1154.zone.dish import spreading_db
from sharing.sa1154.zone.inputs import DENSITY_UNIT, LARGEST_RADIUS_KM, PRINTED_ZONE_KM
from sharing.sa1154.zone.reach import Zone

USUAL_CLEARANCE_DEG = 3


def _kilometres(zone: Zone, reach_km: float) -> str:
    return "over " * zone.is_cut_short(reach_km) + figure_text(reach_km, 0 if reach_km >= 10 else 1)


def verdict(zone: Zone, value: Mapping[str, float]) -> Verdict:
    inputs = zone.inputs
    level = f"{figure_text(inputs.threshold_dbw_4khz).removesuffix('.0')} {DENSITY_UNIT}"
    model = f"P.452-{inputs.edition} over {'terrain' if zone.horizon else 'smooth Earth'}"
    return Verdict(
        "info",
        f"Mobiles receive more than {level} for {inputs.time_percent:g} % of the time out to "
        f"{_kilometres(zone, value['zone_radius'])} km ({model}). "
        f"The Recommendation estimates up to {PRINTED_ZONE_KM} km.",
    )


def headlines(zone: Zone, value: Mapping[str, float]) -> tuple[Headline, ...]:
    printed = f"P.452-{zone.inputs.edition}; printed: {PRINTED_ZONE_KM} km"
    eirp_dbw, real = (
        value.get("skyline_eirp", value["horizon_eirp"]),
        "the most, at the real horizon" * bool(zone.horizon),
    )
    return (
        Headline("Protection zone", _kilometres(zone, value["zone_radius"]), "km", note=printed),
        Headline("Behind the dish", _kilometres(zone, value["zone_behind"]), "km"),
        Headline("Horizon e.i.r.p.", eirp_dbw, "dBW", note=real),
        Headline("Horizon density", eirp_dbw - spreading_db(zone.inputs.bandwidth_khz), DENSITY_UNIT),
    )


def _bearings_facing_hills(zone: Zone) -> int:
    inputs = zone.inputs
    if not zone.horizon:
        return 0
    hills = zone.horizon.elevation_deg > inputs.elevation_deg
    if inputs.azimuth_deg is not None:
        return int(hills[round(inputs.azimuth_deg) % 360])
    return int(np.count_nonzero(hills)) if inputs.clearance_deg is None else 0


def notices(zone: Zone, value: Mapping[str, float]) -> Iterator[Notice]:
    if value["beyond_search"]:
        yield Notice("warning", "The search ends while the level is still exceeded: the zone is larger.")
    if not zone.horizon:
        yield Notice("info", "Smooth Earth, with no buildings: hills can shrink the zone, and a high site widen it.")
    elif (count := _bearings_facing_hills(zone)) and zone.inputs.azimuth_deg is not None:
        yield Notice("warning", "The dish points below its real horizon, into the ground.")
    elif count:
        where = f"On {count} of 360 bearings the real horizon is above the dish's lowest elevation"
        yield Notice("info", f"{where}, and gets its main beam. A clearance above the skyline prevents that.")


def actions(zone: Zone, value: Mapping[str, float]) -> Iterator[Action]:
    if value["beyond_search"] and zone.inputs.radius_km < LARGEST_RADIUS_KM:
        yield Action(f"Search to {LARGEST_RADIUS_KM} km", {"radius_km": LARGEST_RADIUS_KM})
    if zone.inputs.azimuth_deg is None and _bearings_facing_hills(zone):
        yield Action(f"Keep {USUAL_CLEARANCE_DEG}° above the skyline", {"clearance_deg": USUAL_CLEARANCE_DEG})
