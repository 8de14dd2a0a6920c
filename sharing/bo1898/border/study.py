"""Stations against every other administration's territory round them (recommends 2)."""

import math
from weakref import WeakValueDictionary

from sharing.bo1898.border import points, tables, wording
from sharing.bo1898.border.assumptions import BorderChecks
from sharing.bo1898.border.inputs import SHORT_LIST, BorderInputs
from sharing.bo1898.border.one_row import NAME, rows_that_add, with_rows_that_open
from sharing.bo1898.border.station_defaults import HIGH_POWER_DBW_MHZ, TALL_MAST_M
from sharing.bo1898.border.station_list import ONE_PLACE_M, STATIONS
from sharing.bo1898.border.survey import Detail, Survey, Surveyor
from sharing.bo1898.common.criterion import LINE_OF_SIGHT_STEP, PFD_STEP, departures
from sharing.geo.land import CREDIT, ERROR_KM
from sharing.model.inputs import example
from sharing.model.propagation import MAP_ASSUMPTIONS, P452_ASSUMPTIONS, P452_STEP
from sharing.model.result import Result
from sharing.model.study import Listing, Preset, Progress, Remark, Step, Study, no_progress, part_of
from sharing.model.terrain import kept_data, with_terrain

# Showing another station of a list need not survey it all again. An entry lasts only while a result holds it.
_SURVEYS: WeakValueDictionary[object, Survey] = WeakValueDictionary()


def _survey(inputs: BorderInputs, surveyor: Surveyor, progress: Progress) -> Survey:
    """Assess every group, unless only `shown_row` has changed since a result that is still held."""
    given = frozenset(inputs.given()) - {"shown_row"}
    key = (kept_data(inputs), given, *(value for name, value in inputs if name != "shown_row"))
    survey = _SURVEYS.get(key) if inputs.shown_row else None
    if survey is None:
        survey = Survey.made_by(surveyor, len(inputs.groups), progress)
    _SURVEYS[key] = survey
    return survey


def _rows_shown(inputs: BorderInputs, result: Result[Detail]) -> list[int]:
    """Return the row that is shown in detail, and then the rows at its place that add to it or may."""
    if not result.detail.shown:
        return []
    row = result.detail.shown.assessment.station.row
    return [row, *(other for other in rows_that_add(inputs, row) if other != row)]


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
    result = Result(
        wording.verdict(inputs, survey),
        wording.headlines(inputs, survey),
        tuple(with_rows_that_open(sheet, inputs, survey) for sheet in sheets),
        (*departures(inputs), *wording.notices(inputs, survey, shown)),
        tables.downloads(inputs, survey, shown),
        credits=(CREDIT,),
        provisions=wording.provisions(survey),
        detail=Detail(survey, surveyor, shown),
    )
    return with_terrain(result, survey.setting.terrain)


def margin_db(inputs: BorderInputs) -> float:
    """Return the least margin as computed, without the contour or the checks."""
    deciding = [group for group in inputs.groups if not group.agreed]
    items = Surveyor(inputs, deciding, checked=False).assess_all(no_progress)
    return min((item.margin_db for item in items if not item.only_region_2), default=math.nan)


def _has_list(inputs: BorderInputs) -> bool:
    return inputs.stations is not None


METHOD = (
    Step(
        "The station's level",
        "A total e.i.r.p. or power is spread evenly over the channel; a carrier narrower than 1 MHz puts all of it in "
        "one.",
        latex=(r"P = P_t - L_f - 10 \log \max(B, 1)", r"P = E - G_{\mathrm{max}} - 10 \log \max(B, 1)"),
        symbols={
            "P": "power density into the antenna, dB(W/MHz)",
            "P_t": "the transmitter's power, dBW",
            "L_f": "feeder loss, dB",
            "B": "bandwidth, MHz",
            "E": "e.i.r.p., dBW",
            r"G_{\mathrm{max}}": "peak gain, dBi",
        },
        when=lambda inputs: _has_list(inputs) or inputs.eirp_dbw is not None,
    ),
    Step(
        "The list",
        "A row is judged if its channel reaches into 21.4-22 GHz. E.r.p. is 2.15 dB below e.i.r.p. The limit is for a "
        "station, so the pfds of rows at one place are added in each 1 MHz, whatever their polarization.",
        when=_has_list,
    ),
    P452_STEP,
    PFD_STEP,
    Step(
        "recommends 2",
        "In each territory of Regions 1 and 3, the candidates for the worst point are its edge, the crossings of each "
        "lobe and the ground along the beam; with terrain, also the most exposed ground and the hilltops. Ever finer "
        "steps round the best of these give the worst point. The search is repeated with the border moved by its "
        "error.",
    ),
    Step(
        "recommends 2",
        f"In a list of more than {SHORT_LIST} stations, a territory that meets the limit even in line of sight is not "
        "searched, and its margin is marked as a bound.",
        when=lambda inputs: len(inputs.stations or ()) > SHORT_LIST,
    ),
    LINE_OF_SIGHT_STEP,
)

BORDER_ASSUMPTIONS = (
    "The gain on each path is the pattern's toward that path's horizon, or toward the receiver if it is in sight.",
    Remark(
        f"The shipped borders are taken as good to {ERROR_KM} km, unless stated. Territory means land.",
        lambda inputs: inputs.border_error_km is None,
    ),
    "The shipped borders are OpenStreetMap's, which mostly follow control on the ground, and take no position. "
    "Dependencies count with their administration.",
    Remark(
        "Uploaded borders replace the countries that they name or mostly cover, and any sea in them is territory.",
        lambda inputs: bool(inputs.borders),
    ),
)

ASSUMPTIONS = (
    *BORDER_ASSUMPTIONS,
    Remark(f"Rows within {ONE_PLACE_M} m of one another are one station.", _has_list),
    Remark(
        "Where a value is not stated, a pass must hold with any azimuth and elevation, "
        f"{HIGH_POWER_DBW_MHZ} dB(W/MHz) into the antenna, a dish of 30 to 46 dBi, "
        f"a mast of {TALL_MAST_M} m and 21.4 GHz.",
        lambda inputs: any(station.assumed for station in inputs.judged_stations),
    ),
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
