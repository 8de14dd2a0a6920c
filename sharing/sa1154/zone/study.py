"""The protection zone round a transmitting earth station (Annex 1 §5.1.2), by P.452."""

from dataclasses import dataclass

from shapely.geometry.base import BaseGeometry

from sharing.geo.terrain import Terrain, cells_around
from sharing.model import propagation
from sharing.model.climate import uses_maps
from sharing.model.result import Result
from sharing.model.study import Preset, Progress, Step, Study
from sharing.model.terrain import has_terrain, open_terrain, with_terrain
from sharing.sa1154.zone import tables, wording
from sharing.sa1154.zone.inputs import CLAUSE, ZoneInputs
from sharing.sa1154.zone.reach import find_zone


@dataclass(frozen=True, eq=False)
class Detail:
    shape: BaseGeometry
    terrain: Terrain | None


def compute(inputs: ZoneInputs, progress: Progress) -> Result[Detail]:
    terrain = open_terrain(inputs, cells_around(inputs.latitude_deg, inputs.longitude_deg, inputs.radius_km))
    zone = find_zone(inputs, terrain, progress)
    behind = zone.ray(zone.farthest_deg, behind=True)
    skyline = tables.skyline_sheet(zone, zone.horizon) if zone.horizon else None
    summary, outline = tables.summary_sheet(zone, behind, skyline), tables.outline(zone)
    value = dict(zip(summary.frame["row"], summary.frame["value"], strict=True))
    result = Result(
        wording.verdict(zone, value),
        wording.headlines(zone, value),
        (
            summary,
            tables.printed_stations_sheet(inputs),
            tables.contour_sheet(zone),
            tables.distance_sheet(zone, behind),
            tables.time_sheet(zone),
            *([skyline] if skyline else []),
        ),
        tuple(wording.notices(zone, value)),
        tables.downloads(inputs, outline),
        tuple(wording.actions(zone, value)),
        detail=Detail(outline.shape, terrain),
    )
    return with_terrain(result, terrain)


def _seconds(inputs: ZoneInputs) -> float:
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
        "The text names no propagation model, time percentage, heights or mobile gain: all are ours.",
        "A tracking dish is taken to face each bearing at its lowest elevation all the time, so the zone is an "
        "envelope. The time percentage is that of propagation alone.",
        "With the ITU's maps, each 45° sector takes ΔN and N0 from half way to where the zone ends in it.",
        *propagation.MAP_ASSUMPTIONS,
        *propagation.P452_ASSUMPTIONS,
    ),
    presets=(
        Preset("The 15 m station at 78 dBW", {"diameter_m": 15, "eirp_dbw": 78}),
        Preset("Median propagation", {"time_percent": 50}),
        Preset(
            "A fixed dish on a coast",
            {"latitude_deg": 50.05, "longitude_deg": -5.18, "azimuth_deg": 110},
            featured=True,
        ),
    ),
    seconds=_seconds,
)
