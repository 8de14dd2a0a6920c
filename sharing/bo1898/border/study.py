"""Stations against every other administration's territory round them (recommends 2)."""

import math
from dataclasses import dataclass
from weakref import WeakValueDictionary

from sharing.bo1898.border import assumptions, contour_files, tables, wording
from sharing.bo1898.border.inputs import BorderInputs
from sharing.bo1898.border.listing import STATIONS
from sharing.bo1898.border.method import ASSUMPTIONS, METHOD
from sharing.bo1898.border.survey import Shown, Survey, Surveyor, survey
from sharing.bo1898.criterion import departures
from sharing.geo.land import CREDIT
from sharing.model.inputs import example
from sharing.model.result import Result
from sharing.model.study import Preset, Progress, Study, no_progress
from sharing.model.terrain import kept_data, with_terrain

# Opening another station of a list need not survey it all again. An entry lasts only while a result holds it.
_SURVEYS: WeakValueDictionary[object, Survey] = WeakValueDictionary()


@dataclass(frozen=True)
class Detail:
    """`shown` is the station in the figures: the one asked for, or else that with the least margin."""

    survey: Survey
    shown: Shown


def _surveyed(inputs: BorderInputs, surveyor: Surveyor, progress: Progress) -> Survey:
    key = (kept_data(inputs), *(getattr(inputs, name) for name in BorderInputs.model_fields if name != "shown_row"))
    found = (_SURVEYS.get(key) if inputs.shown_row else None) or survey(surveyor, progress)
    _SURVEYS[key] = found
    return found


def compute(inputs: BorderInputs, progress: Progress) -> Result[Detail]:
    surveyor = Surveyor(inputs)
    found = _surveyed(inputs, surveyor, progress)
    shown = found.worst
    asked = next((item for item in found.assessments if item.station.row + 1 == inputs.shown_row), None)
    if asked and len(found.assessments) > 1:
        shown = surveyor.scene(asked, lambda _share: progress(1))
    result = Result(
        wording.verdict(inputs, found),
        wording.headlines(inputs, found),
        tables.sheets(inputs, found, shown),
        (*departures(inputs), *wording.notices(inputs, found, shown[0] if shown else None)),
        contour_files.downloads(inputs, found, shown),
        tuple(wording.actions(inputs, found)),
        credits=(CREDIT,),
        detail=Detail(found, shown),
    )
    return with_terrain(result, found.setting.terrain)


def margin_db(inputs: BorderInputs) -> float:
    """Without the contour or the checks."""
    items = Surveyor(inputs).assess_all(no_progress, checked=False)
    return min((item.margin_db for item in items if not item.only_region_2), default=math.nan)


STUDY = Study(
    "bo1898.border",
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
    assumed=lambda inputs, result: assumptions.assumed(inputs, result.detail.survey),
    margin=margin_db,
)
