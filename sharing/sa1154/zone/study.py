"""The protection zone round a transmitting earth station (Annex 1 §5.1.2), by P.452."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from shapely.geometry.base import BaseGeometry

from sharing.geo.terrain import Terrain, cells_around
from sharing.model import propagation
from sharing.model.climate import uses_maps
from sharing.model.result import Action, Headline, Notice, Result, Verdict, figure_text
from sharing.model.study import Preset, Progress, Remark, Step, Study
from sharing.model.terrain import has_terrain, open_terrain, with_terrain
from sharing.sa1154.zone import tables
from sharing.sa1154.zone.dish import spreading_db
from sharing.sa1154.zone.inputs import CLAUSE, DENSITY_UNIT, LARGEST_RADIUS_KM, PRINTED_ZONE_KM, ZoneInputs
from sharing.sa1154.zone.reach import Zone, find_zone

USUAL_CLEARANCE_DEG = 3


def _kilometres(zone: Zone, reach_km: float) -> str:
    """Write a reach without its unit, saying so where the search ended before the zone did."""
    figure = figure_text(reach_km, 0 if reach_km >= 10 else 1)
    return f"over {figure}" if zone.is_cut_short(reach_km) else figure


def _verdict(zone: Zone, summary: Mapping[str, float]) -> Verdict:
    inputs = zone.inputs
    level = f"{figure_text(inputs.threshold_dbw_4khz).removesuffix('.0')} {DENSITY_UNIT}"
    model = f"P.452-{inputs.edition} over {'terrain' if zone.horizon else 'smooth Earth'}"
    return Verdict(
        "info",
        f"Interference at a mobile exceeds {level} for {inputs.time_percent:g} % of the time out to "
        f"{_kilometres(zone, summary['zone_radius'])} km ({model}). "
        f"The Recommendation estimates up to {PRINTED_ZONE_KM} km.",
    )


def _headlines(zone: Zone, summary: Mapping[str, float]) -> tuple[Headline, ...]:
    printed = f"P.452-{zone.inputs.edition}; printed: {PRINTED_ZONE_KM} km"
    eirp_dbw = summary.get("skyline_eirp", summary["horizon_eirp"])
    return (
        Headline("Protection zone", _kilometres(zone, summary["zone_radius"]), "km", note=printed),
        Headline("Behind the dish", _kilometres(zone, summary["zone_behind"]), "km"),
        Headline("Horizon e.i.r.p.", eirp_dbw, "dBW", note="the most, at the real horizon" if zone.horizon else ""),
        Headline("Horizon density", eirp_dbw - spreading_db(zone.inputs.bandwidth_khz), DENSITY_UNIT),
    )


def _bearings_facing_hills(zone: Zone) -> int:
    """Count the whole degrees of azimuth on which the main beam points into the skyline."""
    inputs = zone.inputs
    if not zone.horizon:
        return 0
    hills = zone.horizon.elevation_deg > inputs.elevation_deg
    if inputs.azimuth_deg is not None:
        return int(hills[round(inputs.azimuth_deg) % 360])
    return int(np.count_nonzero(hills)) if inputs.clearance_deg is None else 0


def _notices(zone: Zone, summary: Mapping[str, float]) -> Iterator[Notice]:
    if summary["beyond_search"]:
        yield Notice("warning", "The search ends while the level is still exceeded: the zone is larger.")
    count = _bearings_facing_hills(zone)
    if not zone.horizon:
        yield Notice("info", "Terrain and buildings are not included: hills can shrink the zone, a high site widen it.")
    elif count and zone.inputs.azimuth_deg is not None:
        yield Notice("warning", "The dish points below its real horizon, into the ground.")
    elif count:
        where = f"On {count} of 360 bearings the real horizon is above the dish's lowest elevation"
        yield Notice("info", f"{where}, and gets its main beam. A clearance above the skyline prevents that.")


def _actions(zone: Zone, summary: Mapping[str, float]) -> Iterator[Action]:
    if summary["beyond_search"] and zone.inputs.radius_km < LARGEST_RADIUS_KM:
        yield Action(f"Search to {LARGEST_RADIUS_KM} km", {"radius_km": LARGEST_RADIUS_KM})
    if zone.inputs.azimuth_deg is None and _bearings_facing_hills(zone):
        yield Action(f"Keep {USUAL_CLEARANCE_DEG}° above the skyline", {"clearance_deg": USUAL_CLEARANCE_DEG})


@dataclass(frozen=True, eq=False)
class Detail:
    """What the map needs beside the tables: the zone's outline, and the terrain under it."""

    shape: BaseGeometry
    terrain: Terrain | None


def compute(inputs: ZoneInputs, progress: Progress) -> Result[Detail]:
    """Find the protection zone, and report it beside the Recommendation's estimate."""
    terrain = open_terrain(inputs, cells_around(inputs.latitude_deg, inputs.longitude_deg, inputs.radius_km))
    zone = find_zone(inputs, terrain, progress)
    behind = zone.ray(zone.farthest_deg, behind=True)
    skyline = tables.skyline_sheet(zone, zone.horizon) if zone.horizon else None
    summary = tables.summary_sheet(zone, behind, skyline)
    outline = tables.outline(zone)
    value = dict(zip(summary.frame["row"], summary.frame["value"], strict=True))
    result = Result(
        _verdict(zone, value),
        _headlines(zone, value),
        (
            summary,
            tables.printed_stations_sheet(inputs),
            tables.contour_sheet(zone),
            tables.distance_sheet(zone, behind),
            tables.time_sheet(zone),
            *([skyline] if skyline else []),
        ),
        tuple(_notices(zone, value)),
        tables.downloads(inputs, outline),
        tuple(_actions(zone, value)),
        detail=Detail(outline.shape, terrain),
    )
    return with_terrain(result, terrain)


def _seconds(inputs: ZoneInputs) -> float:
    """Estimate the time of a run. With the ITU's maps, the zone is computed twice."""
    once = 2 + 6 * min(inputs.radius_km / 100, 2) if has_terrain(inputs) else 0.7
    return 2.5 * once if uses_maps(inputs) else once


STUDY = Study(
    "sa1154.zone",
    "Protection zone",
    "How far from a transmitting earth station do mobiles suffer interference?",
    ZoneInputs,
    compute,
    method=(
        Step(
            f"{CLAUSE}, Figure 2",
            "The dish follows Radio Regulations Appendix 8. Each path leaves toward its own horizon, which over "
            "terrain is the real one.",
            latex=(
                r"G_{max} = 20 \log(D / \lambda) + 7.7",
                r"E = E_0 - G_{max} + G(\varphi) - 10 \log \max(B / 4, 1)",
            ),
            symbols={
                "G_{max}": "gain on the axis, dBi",
                r"D, \lambda": "the dish's diameter and the wavelength, m",
                "E": "e.i.r.p. density toward the horizon, dB(W/4 kHz)",
                "E_0": "e.i.r.p. on the axis, dBW",
                r"\varphi": "angle from the axis to the path's horizon",
                "B": "signal bandwidth, kHz",
            },
        ),
        propagation.P452_STEP,
        Step(
            CLAUSE,
            "The zone is where a mobile receives more than it tolerates.",
            latex=("I = E - L_b(p) + G_m",),
            symbols={
                "I": "interference, dB(W/4 kHz)",
                "L_b(p)": "basic transmission loss not exceeded for p % of the time, dB",
                "G_m": "the mobile's gain, dBi",
            },
        ),
    ),
    assumptions=(
        "The text names no propagation model, time percentage, heights or mobile gain: all are assumed.",
        "A tracking dish is taken to face each bearing at its lowest elevation all the time, so the zone is an "
        "envelope. The time percentage is that of propagation alone.",
        Remark(
            "Each 45° sector takes ΔN and N0 from the ITU's maps, half way to where the zone ends in it.", uses_maps
        ),
        *propagation.MAP_ASSUMPTIONS,
        *propagation.P452_ASSUMPTIONS,
    ),
    presets=(
        Preset("The 15 m station at 78 dBW (Annex 1 §5.1.2)", {"diameter_m": 15, "eirp_dbw": 78}),
        Preset("Median propagation", {"time_percent": 50}),
        Preset(
            "A fixed dish on a coast",
            {"latitude_deg": 50.05, "longitude_deg": -5.18, "azimuth_deg": 110},
            featured=True,
        ),
    ),
    seconds=_seconds,
)
