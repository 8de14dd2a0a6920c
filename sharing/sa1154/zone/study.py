"""The protection zone round a transmitting earth station (Annex 1 §5.1.2), by P.452."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from shapely.geometry.base import BaseGeometry

from sharing.geo import contours
from sharing.geo.coverage import Coverage, bearings_deg
from sharing.geo.plane import Plane
from sharing.geo.surroundings import Surroundings, terrain_warnings
from sharing.model import propagation
from sharing.model.published import Check
from sharing.model.result import Action, Download, Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Preset, Progress, Step, Study
from sharing.radio import p452
from sharing.radio.units import Floats, floats
from sharing.sa1154.zone.dish import Dish, gain_toward_dbi, horizon_sheet, spreading_db
from sharing.sa1154.zone.inputs import CLAUSE, DENSITY_UNIT, LARGEST_RADIUS_KM, ZoneInputs

PRINTED_ZONE_KM = 100
_TIMES_PERCENT = (0.1, 1, 5, 10, 20, 50)


def _downloads(inputs: ZoneInputs, zone: contours.Contour) -> tuple[Download, ...]:
    title = f"Interference above {inputs.threshold_dbw_4khz:g} {DENSITY_UNIT}"
    return (
        Download("zone.geojson", "Zone (GeoJSON)", contours.GEOJSON_TYPE, contours.geojson([zone])),
        Download("zone.kml", "Zone (KML)", contours.KML_TYPE, contours.kml(title, [zone])),
    )


def compute(inputs: ZoneInputs, progress: Progress) -> Result[BaseGeometry]:
    dish = Dish.of(inputs.diameter_m, inputs.frequency_mhz, inputs.eirp_dbw, inputs.elevation_deg)
    plane, terrain = Plane(inputs.latitude_deg, inputs.longitude_deg), propagation.load_terrain(inputs.terrain)
    ground, heights_m = Surroundings(plane, inputs.radius_km, terrain), (inputs.height_m, inputs.mobile_height_m)
    link = p452.Link(
        inputs.edition, inputs.frequency_mhz / 1e3, inputs.time_percent, *heights_m, inputs.delta_n, inputs.n0
    )
    coverage = Coverage(ground, link, partial(gain_toward_dbi, dish, inputs.azimuth_deg, False), inputs.mobile_gain_dbi)
    spread_db = spreading_db(inputs.bandwidth_khz)
    to_level_db = inputs.eirp_dbw - dish.peak_dbi - spread_db + inputs.mobile_gain_dbi
    to_excess_db = to_level_db - inputs.threshold_dbw_4khz

    axis_deg = inputs.azimuth_deg or 0
    bearings = bearings_deg(360, axis_deg, floats([axis_deg]))
    grid = coverage.grid(bearings, progress)
    reach = contours.reach_km(grid.distance_km, grid.net_db + to_excess_db)
    # Among equals, as when the search ends first, the strongest at its end.
    farthest = np.lexsort((grid.net_db[:, -1], reach))[-1:]
    zone_km, edition = float(reach.max()), f"P.452-{inputs.edition}"

    def along_farthest(**changes: object) -> tuple[Floats, Floats, float]:
        ray = replace(coverage, **changes).grid(bearings[farthest])  # type: ignore[arg-type]
        return (
            ray.distance_km[0],
            ray.net_db[0] + to_level_db,
            contours.reach_km(ray.distance_km, ray.net_db + to_excess_db)[0],
        )

    distance, facing, _ = along_farthest()
    _, behind, behind_km = along_farthest(gain=partial(gain_toward_dbi, dish, None, True))
    times = sorted({*_TIMES_PERCENT, inputs.time_percent})
    by_time = floats([along_farthest(link=replace(link, time_percent=time))[2] for time in times])
    horizon_dbw, end_km = dish.horizon_eirp_dbw(0), inputs.radius_km - 1e-6
    summary = summary_frame(
        [
            ("zone_radius", "Farthest point of the zone", "km", zone_km),
            ("zone_azimuth", "Its bearing", "deg", float(bearings[farthest][0])),
            ("zone_behind", "The zone on that bearing with the dish turned away", "km", behind_km),
            ("horizon_eirp", "E.i.r.p. toward the horizon, under the beam", "dBW", horizon_dbw),
            ("horizon_density", "Its density", DENSITY_UNIT, horizon_dbw - spread_db),
            ("required_loss", "Basic loss needed there", "dB", to_excess_db + float(dish.gain_dbi(0, 0))),
            ("beyond_search", "The zone runs on beyond the search radius (1) or not (0)", "", zone_km > end_km),
            ("edition", "Edition of P.452", "", inputs.edition),
        ]
    )
    why = (
        "The text's figure is an estimate that allows for some diffraction and names no model, heights or time "
        "percentage. In P.452, troposcatter carries the signal farther over smooth Earth."
    )
    check = Check(
        CLAUSE, "zone_radius", "value", "Protection zone", "km", str(PRINTED_ZONE_KM), zone_km, explanation=why
    )

    notices = [Notice("info", "Smooth Earth, with no buildings: hills can shrink the zone, and a high site widen it.")]
    if terrain:
        notices = [Notice("warning", text) for text in terrain_warnings(terrain, set(ground.land_tiles()))]
    actions = []
    if cut_short := zone_km > end_km:
        notices.insert(0, Notice("warning", "The search ends while the level is still exceeded: the zone is larger."))
        if inputs.radius_km < LARGEST_RADIUS_KM:
            actions.append(Action(f"Search to {LARGEST_RADIUS_KM} km", {"radius_km": LARGEST_RADIUS_KM}))

    def kilometres(value_km: float) -> str:
        return "over " * bool(value_km > end_km) + figure_text(value_km, 0 if value_km >= 10 else 1)

    properties: dict[str, str | float] = {
        "interference_dbw_4khz": inputs.threshold_dbw_4khz,
        "time_percent": inputs.time_percent,
        "model": f"ITU-R {edition}",
        "ground": "terrain tiles" if terrain else "smooth Earth",
        "may_continue_beyond_radius": "yes" if cut_short else "no",
    }
    zone = contours.Contour(
        "Protection zone", contours.exceeded_area(plane, grid, grid.net_db + to_excess_db), properties
    )
    return Result(
        Verdict(
            "info",
            f"Mobiles receive more than {figure_text(inputs.threshold_dbw_4khz).removesuffix('.0')} {DENSITY_UNIT} "
            f"for {inputs.time_percent:g} % of the time out to {kilometres(zone_km)} km ({edition}). "
            f"The Recommendation estimates up to {PRINTED_ZONE_KM} km.",
        ),
        (
            Headline("Protection zone", kilometres(zone_km), "km", note=f"{edition}; printed: {PRINTED_ZONE_KM} km"),
            Headline("Behind the dish", kilometres(behind_km), "km"),
            Headline("Horizon e.i.r.p.", horizon_dbw, "dBW"),
            Headline("Horizon density", horizon_dbw - spread_db, DENSITY_UNIT),
        ),
        (
            Sheet("summary", f"Summary ({edition})", summary, checks=(check,), judged=not inputs.changed()),
            horizon_sheet(inputs),
            Sheet(
                "contour",
                f"The zone on each bearing ({edition})",
                pd.DataFrame({"azimuth_deg": bearings, "reach_km": reach}),
            ),
            Sheet(
                "distance",
                f"Interference along the farthest bearing ({edition})",
                pd.DataFrame({"distance_km": distance, "interference_dbw_4khz": facing, "behind_dbw_4khz": behind}),
            ),
            Sheet(
                "time",
                f"The zone on that bearing for other time percentages ({edition})",
                pd.DataFrame({"time_percent": floats(times), "reach_km": by_time, "beyond_search": by_time > end_km}),
            ),
        ),
        tuple(notices),
        _downloads(inputs, zone),
        tuple(actions),
        detail=zone.shape,
    )


STUDY = Study(
    "sa1154.zone",
    "Protection zone",
    "How far from a transmitting earth station do mobiles suffer interference?",
    ZoneInputs,
    compute,
    method=(
        Step(
            f"{CLAUSE}, Figure 2",
            "The dish follows Radio Regulations Appendix 8. φ is the angle from its axis to each path's horizon.",
            "Gmax = 20 log(D/λ) + 7.7\nE = e.i.r.p. − Gmax + G(φ) − 10 log(max(B / 4 kHz, 1))",
        ),
        propagation.P452_STEP,
        Step(CLAUSE, "The zone is where a mobile receives more than it tolerates.", "I = E − Lb(p) + Gmobile"),
    ),
    assumptions=(
        "The text names no propagation model, time percentage, heights or mobile gain: all are ours.",
        "A tracking dish is taken to face each bearing at its lowest elevation all the time, so the zone is an "
        "envelope. The time percentage is that of propagation alone.",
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
    seconds=lambda inputs: 2 + 6 * min(inputs.radius_km / 100, 2) if inputs.terrain else 0.7,
)
