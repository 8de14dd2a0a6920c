"""Stations against every other administration's territory round them (recommends 2)."""

import math
from weakref import WeakValueDictionary

import pandas as pd

from sharing.bo1898.border import points, tables, wording
from sharing.bo1898.border.assumptions import BorderChecks
from sharing.bo1898.border.inputs import SHORT_LIST, WIDEST_CHANNEL_MHZ, BorderInputs
from sharing.bo1898.border.station_defaults import HIGH_POWER_DBW_MHZ, TALL_MAST_M
from sharing.bo1898.border.station_list import ONE_PLACE_M, STATIONS, spreading_db
from sharing.bo1898.border.stations import Station
from sharing.bo1898.border.survey import Detail, Survey, Surveyor
from sharing.bo1898.border.territories import OFFSHORE_KM
from sharing.bo1898.common.criterion import LINE_OF_SIGHT_STEP, PFD_STEP, departures
from sharing.geo.administrations import area_named
from sharing.geo.land import CREDIT, ERROR_KM, ROUGH_AREAS, ROUGH_ERROR_KM
from sharing.model.inputs import example
from sharing.model.notation import joined
from sharing.model.propagation import MAP_ASSUMPTIONS, P452_ASSUMPTIONS, P452_STEP
from sharing.model.result import Action, Result
from sharing.model.study import Listing, Preset, Progress, Step, Study, no_progress, part_of
from sharing.model.tables import Table
from sharing.model.terrain import kept_data, with_terrain
from sharing.words import shortened

NAME = "bo1898.border"

# Showing another station of a list need not survey it all again. An entry lasts only while a result holds it.
_SURVEYS: WeakValueDictionary[object, Survey] = WeakValueDictionary()

_ONLY_FOR_A_LIST = ("stations", "patterns", "power_change_db", "shown_row")


def _survey(inputs: BorderInputs, surveyor: Surveyor, progress: Progress) -> Survey:
    """Assess every group, unless only `shown_row` has changed since a result that is still held."""
    given = frozenset(inputs.given()) - {"shown_row"}
    key = (kept_data(inputs), given, *(value for name, value in inputs if name != "shown_row"))
    survey = _SURVEYS.get(key) if inputs.shown_row else None
    if survey is None:
        survey = Survey.made_by(surveyor, len(inputs.groups), progress)
    _SURVEYS[key] = survey
    return survey


def _of_one_station(station: Station) -> dict[str, object]:
    """Return the inputs that describe a row as a single station."""
    keys = ("latitude_deg", "longitude_deg", "height_m", "antenna", "gain_dbi", "azimuth_deg", "elevation_deg")
    values = {key: getattr(station, key) for key in (*keys, "frequency_ghz")}
    values["unknown"] = tuple(station.assumed)
    if station.antenna == "measured":
        values["pattern"] = pd.DataFrame(station.pattern, columns=["off_axis_deg", "gain_dbi"])
    if station.administration:
        values["administration"] = area_named(station.administration)
    if not station.eirp_given:
        return values | {"power_dbw_mhz": round(station.power_dbw_mhz, 9), "eirp_dbw": None, "bandwidth_mhz": None}
    bandwidth_mhz = min(station.bandwidth_mhz or 1, WIDEST_CHANNEL_MHZ)
    eirp_dbw = round(station.eirp_dbw_mhz + float(spreading_db(bandwidth_mhz)), 9)
    return values | {"eirp_dbw": eirp_dbw, "bandwidth_mhz": bandwidth_mhz}


def as_a_study_of_its_own(inputs: BorderInputs, station: Station) -> dict[str, object]:
    """Return the changes that open one station of a list as a study of its own, with the same result.

    It becomes a single station where the inputs can say all that its row does. Otherwise, as when other rows add
    to it, it becomes a list of only those rows.
    """
    assert inputs.stations is not None
    taking_part = ([each.row for each in group.taking_part] for group in inputs.groups)
    rows = sorted({row for group in taking_part if station.row in group for row in group})
    given = inputs.given()
    is_on_the_map = not station.administration or area_named(station.administration)
    fits_the_inputs = is_on_the_map and "far_end" not in station.assumed.values()
    if len(rows) == 1 and fits_the_inputs:
        shared = {key: value for key, value in given.items() if key not in _ONLY_FOR_A_LIST}
        return {"study": NAME, **shared, **_of_one_station(station)}
    short_list = inputs.stations.with_cells(Table.build(STATIONS, inputs.usable_rows.loc[rows]))
    return {"study": NAME, **given, "stations": short_list, "shown_row": rows.index(station.row) + 1}


def _rows_shown(inputs: BorderInputs, result: Result[Detail]) -> list[int]:
    """Return the row that is shown in detail, and then the rows at its place that add to it or may."""
    if not result.detail.shown:
        return []
    row = result.detail.shown.assessment.station.row
    groups = ([each.row for each in group.taking_part] for group in inputs.groups)
    return [row, *sorted({other for group in groups if row in group for other in group} - {row})]


def compute(inputs: BorderInputs, progress: Progress) -> Result[Detail]:
    groups = [*inputs.groups, *inputs.groups_beside_the_band]
    surveyor = Surveyor(inputs, groups, checked=True, more_cells=points.cells_crossed(inputs))
    survey = _survey(inputs, surveyor, part_of(progress, 0, 0.9))
    shown = survey.scene_of_the_worst
    for item in survey.stations:
        if item.station.row + 1 == inputs.shown_row and len(survey.stations) > 1:
            shown = surveyor.shown(item, lambda _share: progress(0.9), coarse=False)

    sheets = tables.sheets(inputs, survey, shown)
    if inputs.points:
        sheets += (points.points_sheet(inputs, inputs.points.frame, survey.setting, part_of(progress, 0.9, 1)),)
    actions = []
    if shown and len(inputs.usable_rows) > len(shown.assessment.group.taking_part):
        station = shown.assessment.station
        actions.append(Action(f"Open {shortened(station.name, 20)} on its own", as_a_study_of_its_own(inputs, station)))
    result = Result(
        wording.verdict(inputs, survey),
        wording.headlines(inputs, survey),
        sheets,
        (*departures(inputs), *wording.notices(inputs, survey, shown)),
        tables.downloads(inputs, survey, shown),
        tuple(actions),
        credits=(CREDIT,),
        detail=Detail(survey, surveyor, shown),
    )
    return with_terrain(result, survey.setting.terrain)


def margin_db(inputs: BorderInputs) -> float:
    """Return the least margin as computed, without the contour or the checks."""
    deciding = [group for group in inputs.groups if not group.agreed]
    items = Surveyor(inputs, deciding, checked=False).assess_all(no_progress)
    return min((item.margin_db for item in items if not item.only_region_2), default=math.nan)


METHOD = (
    Step(
        "The station's level",
        "A total e.i.r.p. or power is spread evenly over the channel; a carrier narrower than 1 MHz puts all of it in "
        "one. E.r.p. is 2.15 dB below e.i.r.p. A row of a list is judged if its channel reaches into 21.4-22 GHz. "
        "The limit is for a station, so the pfds of rows at one place are added in each 1 MHz, whatever their "
        "polarization.",
        latex=(r"P = P_t - L_f - 10 \log \max(B, 1)", r"P = E - G_{\mathrm{max}} - 10 \log \max(B, 1)"),
        symbols={
            "P": "power density into the antenna, dB(W/MHz)",
            "P_t": "the transmitter's power, dBW",
            "L_f": "feeder loss, dB",
            "B": "bandwidth, MHz",
            "E": "e.i.r.p., dBW",
            r"G_{\mathrm{max}}": "peak gain, dBi",
        },
    ),
    P452_STEP,
    PFD_STEP,
    Step(
        "recommends 2",
        "In each territory of Regions 1 and 3, the candidates for the worst point are its edge, the crossings of each "
        "lobe and the ground along the beam; with terrain, also the most exposed ground and the hilltops. Ever finer "
        "steps round the best of these give the worst point. The search is repeated with the border moved by its "
        f"error. In a list of more than {SHORT_LIST} stations, a territory that meets the limit even in line of sight "
        "is not searched, and its margin is marked as a bound.",
    ),
    LINE_OF_SIGHT_STEP,
)

ASSUMPTIONS = (
    "The gain on each path is the pattern's toward that path's horizon, or toward the receiver if it is in sight.",
    f"The shipped borders are taken as good to {ERROR_KM} km, but to {ROUGH_ERROR_KM} km for "
    f"{joined(sorted(ROUGH_AREAS))}. Territory means land, unless uploaded shapes include the sea.",
    "The shipped borders are OpenStreetMap's, which mostly follow control on the ground, and take no position. "
    "Dependencies count with their administration; contested areas that are drawn apart stay apart. Uploaded borders "
    "replace the countries that they name or mostly cover.",
    f"A station at sea that names no administration belongs to the nearest coast within {OFFSHORE_KM} km.",
    f"Rows within {ONE_PLACE_M} m of one another are one station. Where a value is not stated, a pass must hold with "
    f"any azimuth and elevation, {HIGH_POWER_DBW_MHZ} dB(W/MHz) into the antenna, a dish of 30 to 46 dBi, a mast of "
    f"{TALL_MAST_M} m and 21.4 GHz.",
    *MAP_ASSUMPTIONS,
    *P452_ASSUMPTIONS,
)

STUDY = Study(
    NAME,
    "Near a border",
    "Does this station exceed the pfd limit anywhere on another administration's territory?",
    BorderInputs,
    compute,
    METHOD,
    ASSUMPTIONS,
    presets=(
        Preset("The dish turned away from the Rhine", {"azimuth_deg": 290}),
        Preset(
            "Across the Strait of Dover",
            {"latitude_deg": 50.87, "longitude_deg": 1.66, "height_m": 100, "azimuth_deg": 320},
            featured=True,
        ),
        Preset(
            "From Alaska (Region 2) toward Big Diomede",
            {"latitude_deg": 65.6, "longitude_deg": -167.95, "height_m": 300, "azimuth_deg": 293, "radius_km": 125},
        ),
        Preset(
            "A mobile hub with a sector antenna",
            {"antenna": "sector", "gain_dbi": 18, "elevation_deg": -2, "power_dbw_mhz": -25},
        ),
        Preset("A list of invented stations", {"stations": example(STATIONS)}),
    ),
    seconds=BorderInputs.seconds,
    checks=BorderChecks,
    margin=margin_db,
    listing=Listing("stations", "stations", row_column="list_row", shown=_rows_shown, judged_apart=True),
)
