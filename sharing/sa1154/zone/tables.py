"""The tables and files of sa1154.zone."""

import numpy as np
import pandas as pd

from sharing.geo import contours
from sharing.model.climate import uses_maps
from sharing.model.published import Check, printed_table
from sharing.model.result import Download, Heading, Sheet, summary_frame
from sharing.radio.units import floats
from sharing.sa1154.zone.dish import Dish, Horizon, spreading_db
from sharing.sa1154.zone.inputs import CLAUSE, DENSITY_UNIT, PRINTED_ZONE_KM, ZoneInputs
from sharing.sa1154.zone.reach import TIMES_PERCENT, Ray, Zone

_PRINTED_EIRP_DBW = {"5.5": 66, "15": 78}  # the ends of the text's range; which dish has which is inferred

_BEARING = Heading("Bearing", "deg", 2)
_REACH = Heading("Zone", "km", 1)


def printed_stations_sheet(inputs: ZoneInputs) -> Sheet:
    """Return the table `horizon-eirp`, which recomputes the two stations of Annex 1 §5.1.2."""
    rounding = "The frequency and the dishes' peak gains are not printed; those assumed give up to 1.2 dB more."
    wider = "The printed lower end lies 6 dB under the e.i.r.p., which implies a wider signal than the assumed 8 kHz."
    inferred = "The bandwidth is inferred from this table, so this is no independent check."
    rows = [
        ("eirp_max_dbw", "E.i.r.p. toward the horizon, under the beam", "dBW"),
        ("eirp_min_dbw", "E.i.r.p. toward the horizon, behind the dish", "dBW"),
        ("density_max_dbw_4khz", "Density under the beam", DENSITY_UNIT),
        ("density_min_dbw_4khz", "Density behind the dish", DENSITY_UNIT),
    ]
    frame = pd.DataFrame(rows, columns=["row", "quantity", "unit"])
    checks = []
    for printed in printed_table("sa1154-horizon-eirp").to_dict("records"):
        size = printed["diameter_m"]
        dish = Dish(float(size), inputs.frequency_mhz, _PRINTED_EIRP_DBW[size], float(printed["elevation_deg"]))
        eirp_dbw = floats([dish.horizon_eirp_dbw(0), dish.horizon_eirp_dbw(180)])
        column = f"dish_{size}_m"
        frame[column] = [*eirp_dbw, *(eirp_dbw - spreading_db(inputs.bandwidth_khz))]
        for (row, quantity, unit), value in zip(rows, frame[column], strict=True):
            why = wider if row == "density_min_dbw_4khz" else rounding
            note = inferred if unit == DENSITY_UNIT else ""
            checks.append(Check(CLAUSE, row, column, quantity, unit, printed[row], value, explanation=why, note=note))
    return Sheet(
        "horizon-eirp",
        "The text's two stations at 3° elevation",
        frame,
        "The 5.5 m dish is taken to radiate 66 dBW on axis and the 15 m dish 78 dBW; that pairing is inferred.",
        checks=tuple(checks),
        columns={f"dish_{size}_m": Heading(f"{size} m dish", decimals=1) for size in _PRINTED_EIRP_DBW},
        judged=not {"frequency_mhz", "bandwidth_khz"} & set(inputs.differs_from_default()),
    )


def skyline_sheet(zone: Zone, horizon: Horizon) -> Sheet:
    """Return the table `skyline`: the real horizon on each whole degree, and the e.i.r.p. toward it."""
    inputs = zone.inputs
    dish = zone.dish
    azimuth_deg = floats(np.arange(360))
    lowest_deg = np.full(360, float(dish.elevation_deg))
    if inputs.azimuth_deg is None:
        lowest_deg = horizon.lowest_deg(dish, inputs.clearance_deg or 0)
    gain_dbi = zone.coverage.gain(azimuth_deg, horizon.elevation_deg)
    columns = [
        ("azimuth_deg", Heading("Bearing", "deg", 0), azimuth_deg),
        ("horizon_deg", Heading("Elevation", "deg", 2, "Horizon"), horizon.elevation_deg),
        ("horizon_km", Heading("Distance", "km", 2, "Horizon"), horizon.distance_km),
        ("dish_elevation_deg", Heading("Dish's lowest elevation", "deg", 2), lowest_deg),
        ("eirp_dbw", Heading("E.i.r.p. toward the horizon", "dBW", 1), dish.eirp_dbw - dish.peak_dbi + gain_dbi),
    ]
    frame = pd.DataFrame({name: values for name, _, values in columns})
    labels = {name: heading for name, heading, _ in columns}
    note = "From the dish's centre, over the terrain within the search radius."
    return Sheet("skyline", "The station's real horizon", frame, note, columns=labels, bulk=True)


def summary_sheet(zone: Zone, behind: Ray, skyline: Sheet | None) -> Sheet:
    """Return the table `summary`. `behind` is the farthest bearing with the dish turned away."""
    inputs = zone.inputs
    zone_km = float(zone.reach_km.max())
    horizon_dbw = zone.dish.horizon_eirp_dbw(0)
    rows = [
        ("zone_radius", "Farthest point of the zone", "km", zone_km),
        ("zone_azimuth", "Its bearing", "deg", zone.farthest_deg),
        ("zone_behind", "The zone on that bearing with the dish turned away", "km", behind.reach_km),
        ("horizon_eirp", "E.i.r.p. toward a level horizon, under the beam", "dBW", horizon_dbw),
        ("horizon_density", "Its density", DENSITY_UNIT, horizon_dbw - spreading_db(inputs.bandwidth_khz)),
        ("required_loss", "Basic loss needed there", "dB", zone.to_excess_db + float(zone.dish.gain_dbi(0, 0))),
        ("beyond_search", "The zone runs on beyond the search radius (1) or not (0)", "", zone.is_cut_short(zone_km)),
        ("edition", "Edition of P.452", "", inputs.edition),
    ]
    if skyline:
        rows += [
            ("skyline_highest", "Highest elevation of the real horizon", "deg", skyline.frame["horizon_deg"].max()),
            ("skyline_eirp", "Highest e.i.r.p. toward the real horizon", "dBW", skyline.frame["eirp_dbw"].max()),
        ]
    if uses_maps(inputs):
        rows += [
            ("delta_n", "ΔN from the maps, toward the farthest point", "N-units/km", zone.coverage.link.delta_n),
            ("n0", "N0 from the maps, toward the farthest point", "N-units", zone.coverage.link.n0),
        ]
    why = (
        "The text's figure is an estimate that allows for some diffraction and names no model, heights or time "
        "percentage. In P.452, troposcatter carries the signal farther over smooth Earth."
    )
    check = Check(
        CLAUSE, "zone_radius", "value", "Protection zone", "km", str(PRINTED_ZONE_KM), zone_km, explanation=why
    )
    title = f"Summary (P.452-{inputs.edition})"
    return Sheet("summary", title, summary_frame(rows), checks=(check,), judged=not inputs.differs_from_default())


def contour_sheet(zone: Zone) -> Sheet:
    """Return the table `contour`, with the distance to the zone's edge on each bearing."""
    frame = pd.DataFrame({"azimuth_deg": zone.bearings_deg, "reach_km": zone.reach_km})
    title = f"The zone on each bearing (P.452-{zone.inputs.edition})"
    return Sheet("contour", title, frame, columns={"azimuth_deg": _BEARING, "reach_km": _REACH}, bulk=True)


def distance_sheet(zone: Zone, behind: Ray) -> Sheet:
    """Return the table `distance`: the levels on the farthest bearing, with the dish as pointed and turned away."""
    facing = zone.ray(zone.farthest_deg)
    labels = {
        "distance_km": Heading("Distance", "km", 2),
        "interference_dbw_4khz": Heading("As pointed", DENSITY_UNIT, 1, "Interference"),
        "behind_dbw_4khz": Heading("Turned away", DENSITY_UNIT, 1, "Interference"),
    }
    frame = pd.DataFrame(dict(zip(labels, (facing.distance_km, facing.level_dbw, behind.level_dbw), strict=True)))
    title = f"Interference along the farthest bearing (P.452-{zone.inputs.edition})"
    return Sheet("distance", title, frame, columns=labels, bulk=True)


def time_sheet(zone: Zone) -> Sheet:
    """Return the table `time`: the zone on its farthest bearing for several time percentages."""
    times = sorted({*TIMES_PERCENT, zone.inputs.time_percent})
    reach_km = [ray.reach_km for ray in zone.rays_by_time(zone.farthest_deg, times)]
    cut_short = [zone.is_cut_short(each_km) for each_km in reach_km]
    frame = pd.DataFrame({"time_percent": floats(times), "reach_km": reach_km, "beyond_search": cut_short})
    labels = {"time_percent": Heading("Time", "%"), "reach_km": _REACH, "beyond_search": Heading("Beyond the search")}
    title = f"The zone on that bearing for other time percentages (P.452-{zone.inputs.edition})"
    return Sheet("time", title, frame, columns=labels)


def outline(zone: Zone) -> contours.Contour:
    """Return the zone as an area on the map, with the properties that its GeoJSON and KML files carry."""
    inputs = zone.inputs
    ground = zone.coverage.ground
    properties: dict[str, str | float] = {
        "interference_dbw_4khz": inputs.threshold_dbw_4khz,
        "time_percent": inputs.time_percent,
        "model": f"ITU-R P.452-{inputs.edition}",
        "ground": "terrain tiles" if ground.terrain else "smooth Earth",
        "may_continue_beyond_radius": "yes" if zone.is_cut_short(zone.reach_km.max()) else "no",
    }
    return contours.Contour(
        "Protection zone", contours.exceeded_area(ground.plane, zone.grid, zone.excess_db), properties
    )


def downloads(inputs: ZoneInputs, zone: contours.Contour) -> tuple[Download, ...]:
    """Return the zone as a GeoJSON file and a KML file."""
    title = f"Interference above {inputs.threshold_dbw_4khz:g} {DENSITY_UNIT}"
    return (
        Download("zone.geojson", "Zone (GeoJSON)", contours.GEOJSON_TYPE, contours.geojson([zone])),
        Download("zone.kml", "Zone (KML)", contours.KML_TYPE, contours.kml(title, [zone])),
    )
