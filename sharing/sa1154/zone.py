"""The protection zone round a transmitting earth station (Annex 1 §5.1.2), by P.452."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from sharing.geo import contours
from sharing.geo.coverage import Coverage, bearings_deg
from sharing.geo.plane import MOST_LATITUDE_DEG, Plane
from sharing.geo.surroundings import Surroundings, terrain_warnings
from sharing.model import propagation
from sharing.model.inputs import Inputs, number
from sharing.model.published import Check, printed_table
from sharing.model.result import Action, Download, Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Preset, Progress, Step, Study
from sharing.model.tables import Attachment
from sharing.radio import p452
from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, floats, wavelength_m

CLAUSE = "Annex 1 §5.1.2"
DENSITY_UNIT = "dB(W/4 kHz)"
PRINTED_ZONE_KM = 100

_LARGEST_RADIUS_KM = 500
_TIMES_PERCENT = (0.1, 1, 5, 10, 20, 50)
_PRINTED_EIRP_DBW = {"5.5": 66, "15": 78}  # the ends of the text's range; which dish has which is inferred


class ZoneInputs(Inputs):
    # fmt: off
    eirp_dbw: float = number(66, "E.i.r.p. on axis", "dBW", 0, 120, group="Earth station", clause=CLAUSE,
        help="The text gives 66 to 78 dBW for near-Earth missions.")
    diameter_m: float = number(5.5, "Dish diameter", "m", 1, 70, step=0.5, group="Earth station", clause=CLAUSE,
        help="The text takes 5.5 m and 15 m.")
    elevation_deg: float = number(3, "Lowest elevation", "°", 0, 90, group="Earth station", clause=CLAUSE,
        help="At which the station transmits.")
    azimuth_deg: float | None = number(None, "Azimuth", "°", 0, 360, step=5, empty="it tracks through every azimuth",
        group="Earth station", help="Of a dish that stays put, clockwise from north.", assumed=True)
    bandwidth_khz: float = number(8, "Signal bandwidth", "kHz", 0.1, 20_000, group="Earth station", assumed=True,
        help="The power is spread evenly over it. 8 kHz is inferred from the printed 50 dBW and 47 dB(W/4 kHz).")
    height_m: float = number(10, "Antenna height", "m", 1, 3000, group="Earth station", assumed=True,
        help="Of the dish's centre above the ground.")
    threshold_dbw_4khz: float = number(-150, "Tolerated interference", DENSITY_UNIT, -220, -60, group="Mobile",
        help="At the mobile's receiver.", clause=CLAUSE)
    time_percent: float = number(20, "Time percentage", "%", 0.001, 50, group="Mobile", assumed=True,
        help="Share of an average year for which propagation may bring more.")
    mobile_height_m: float = number(1.5, "Antenna height", "m", 0.5, 300, step=0.5, group="Mobile", assumed=True,
        help="Above the ground.")
    mobile_gain_dbi: float = number(0, "Antenna gain", "dBi", -30, 30, group="Mobile", assumed=True,
        help="Toward the earth station.")
    latitude_deg: float = number(48, "Latitude", "°", -MOST_LATITUDE_DEG, MOST_LATITUDE_DEG, step=0.5, group="Site",
        help="North is positive. A click on the map sets it too.", assumed=True)
    longitude_deg: float = number(11, "Longitude", "°", -180, 180, step=0.5, group="Site", assumed=True,
        help="East is positive.")
    radius_km: float = number(500, "Search radius", "km", 5, _LARGEST_RADIUS_KM, step=50, group="Site", assumed=True,
        help="The zone is sought this far from the station.")
    terrain: tuple[Attachment, ...] = propagation.terrain_input("Site")
    edition: int = propagation.edition_input(18, "SA.1154 names no model; edition 18 is the current one.", assumed=True)
    frequency_mhz: float = number(2057, "Frequency", "MHz", 2025, 2290, group=propagation.GROUP, assumed=True,
        help="Not printed; 2 057 MHz is the one that reproduces Tables 2 and 4.")
    delta_n: float = propagation.delta_n_input()
    n0: float = propagation.n0_input()
    # fmt: on

    def check(self) -> None:
        propagation.check_terrain(self.terrain)


@dataclass(frozen=True)
class Dish:
    """An Appendix 8 antenna and what it radiates."""

    ratio: float  # D/λ
    eirp_dbw: float
    elevation_deg: float

    @classmethod
    def of(cls, diameter_m: float, frequency_mhz: float, eirp_dbw: float, elevation_deg: float) -> "Dish":
        return cls(diameter_m / wavelength_m(frequency_mhz / 1e3), eirp_dbw, elevation_deg)

    @property
    def peak_dbi(self) -> float:
        return 20 * math.log10(self.ratio) + 7.7

    def gain_dbi(self, aside_deg: Floats | float, elevation_deg: Floats | float) -> Floats:
        aside, up, axis = np.radians(aside_deg), np.radians(elevation_deg), np.radians(self.elevation_deg)
        cosine = np.cos(axis) * np.cos(up) * np.cos(aside) + np.sin(axis) * np.sin(up)
        return appendix8_dbi(np.degrees(np.arccos(np.clip(cosine, -1, 1))), self.peak_dbi, self.ratio)

    def horizon_eirp_dbw(self, aside_deg: float) -> float:
        return self.eirp_dbw - self.peak_dbi + float(self.gain_dbi(aside_deg, 0))


def _spread_db(bandwidth_khz: float) -> float:
    return 10 * math.log10(max(bandwidth_khz / 4, 1))


def _horizon_sheet(inputs: ZoneInputs) -> Sheet:
    """The text's two stations, recomputed."""
    rounding = "The frequency and the dishes' peak gains are not printed; ours put the e.i.r.p. up to 1.2 dB higher."
    wider = "The printed lower end lies 6 dB under the e.i.r.p., which implies a wider signal than our 8 kHz."
    rows = (
        ("eirp_max_dbw", "E.i.r.p. toward the horizon, under the beam", "dBW", 0, 0.0, rounding),
        ("eirp_min_dbw", "E.i.r.p. toward the horizon, behind the dish", "dBW", 180, 0.0, rounding),
        ("density_max_dbw_4khz", "Density under the beam", DENSITY_UNIT, 0, _spread_db(inputs.bandwidth_khz), rounding),
        ("density_min_dbw_4khz", "Density behind the dish", DENSITY_UNIT, 180, _spread_db(inputs.bandwidth_khz), wider),
    )
    frame = pd.DataFrame([row[:3] for row in rows], columns=["row", "quantity", "unit"])
    checks = []
    for line in printed_table("sa1154-horizon-eirp").to_dict("records"):
        size, elevation = line["diameter_m"], float(line["elevation_deg"])
        dish, column = Dish.of(float(size), inputs.frequency_mhz, _PRINTED_EIRP_DBW[size], elevation), f"dish_{size}_m"
        frame[column] = [dish.horizon_eirp_dbw(aside) - spread for *_, aside, spread, _why in rows]
        for (row, quantity, unit, _aside, spread, why), value in zip(rows, frame[column], strict=True):
            note = "The bandwidth is inferred from this table, so this is no independent check." if spread else ""
            checks.append(Check(CLAUSE, row, column, quantity, unit, line[row], value, explanation=why, note=note))
    return Sheet(
        "horizon-eirp",
        "The text's two stations at 3° elevation",
        frame,
        "The 5.5 m dish is taken to radiate 66 dBW on axis and the 15 m dish 78 dBW; that pairing is inferred.",
        checks=tuple(checks),
        judged=not {"frequency_mhz", "bandwidth_khz"} & set(inputs.changed()),
    )


def _gain_dbi(dish: Dish, axis_deg: float | None, behind: bool, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
    """A tracking dish faces each bearing in turn, and rises to meet a horizon above its lowest elevation."""
    azimuth, elevation = np.broadcast_arrays(azimuth_deg, elevation_deg)
    if behind:
        return dish.gain_dbi(180, elevation)
    if axis_deg is None:
        return dish.gain_dbi(0, np.minimum(elevation, dish.elevation_deg))
    return dish.gain_dbi(wrap_deg(azimuth - axis_deg), elevation)


def _downloads(inputs: ZoneInputs, zone: contours.Contour) -> tuple[Download, ...]:
    title = f"Interference above {inputs.threshold_dbw_4khz:g} {DENSITY_UNIT}"
    return (
        Download("zone.geojson", "Zone (GeoJSON)", contours.GEOJSON_TYPE, contours.geojson([zone])),
        Download("zone.kml", "Zone (KML)", contours.KML_TYPE, contours.kml(title, [zone])),
    )


def compute(inputs: ZoneInputs, progress: Progress) -> Result:
    dish = Dish.of(inputs.diameter_m, inputs.frequency_mhz, inputs.eirp_dbw, inputs.elevation_deg)
    plane, terrain = Plane(inputs.latitude_deg, inputs.longitude_deg), propagation.load_terrain(inputs.terrain)
    ground, heights_m = Surroundings(plane, inputs.radius_km, terrain), (inputs.height_m, inputs.mobile_height_m)
    link = p452.Link(
        inputs.edition, inputs.frequency_mhz / 1e3, inputs.time_percent, *heights_m, inputs.delta_n, inputs.n0
    )
    coverage = Coverage(ground, link, partial(_gain_dbi, dish, inputs.azimuth_deg, False), inputs.mobile_gain_dbi)
    spread_db = _spread_db(inputs.bandwidth_khz)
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
    _, behind, behind_km = along_farthest(gain=partial(_gain_dbi, dish, None, True))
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

    notices = [Notice("info", "Smooth Earth, with no buildings: hills round the station would shrink the zone.")]
    if terrain:
        notices = [Notice("warning", text) for text in terrain_warnings(terrain, set(ground.land_tiles()))]
    actions = []
    if cut_short := zone_km > end_km:
        notices.insert(0, Notice("warning", "The search ends while the level is still exceeded: the zone is larger."))
        if inputs.radius_km < _LARGEST_RADIUS_KM:
            actions.append(Action(f"Search to {_LARGEST_RADIUS_KM} km", {"radius_km": _LARGEST_RADIUS_KM}))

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
            _horizon_sheet(inputs),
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
        zone.shape,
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
