"""The tables and contour files of bo1898.border."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sharing.bo1898.border.assessment import Assessment, Finding
from sharing.bo1898.border.contour import Reach
from sharing.bo1898.border.inputs import ASSUMPTION_LABELS, BorderInputs
from sharing.bo1898.border.station_defaults import worst_beam
from sharing.bo1898.border.station_list import numbers, stated_eirp_dbw_mhz, texts
from sharing.bo1898.border.stations import Station
from sharing.bo1898.border.survey import Shown, Survey
from sharing.bo1898.common.criterion import EIRP_UNIT, PFD_COLUMN_UNIT, PFD_UNIT
from sharing.geo import contours
from sharing.geo.administrations import administration_of, shipped_name
from sharing.model.budget import budget_sheet
from sharing.model.result import Download, Heading, Sheet, summary_frame
from sharing.model.verdicts.permitted import permitted_change_db, rounded_down
from sharing.words import listed

REACH_LABEL = "Reach of the limit's contour"
OUT_OF_BAND = "not judged (out of band)"
CONDITIONAL = "complies, on our assumptions"  # programs read this cell; people see the word in _VERDICT

_NOTHING_JUDGED = "no other administration's territory in Regions 1 and 3 lies within the search radius"
_VERDICT = Heading(
    "Verdict",
    words={
        "complies": "Complies",
        "complies, within border error": "Complies, within border error",
        CONDITIONAL: "Conditional",
        "exceeds": "Exceeds",
        "exceeds, within border error": "Exceeds, within border error",
        "unsettled": "Conditional (search radius)",
        "not applicable": "Not applicable",
        "not applicable (Region 2)": "Not applicable (Region 2)",
        "agreed": "Agreed",
        OUT_OF_BAND: "Not judged (out of band)",
    },
)
_STATION = Heading("Station")
_ID = Heading("ID")
_MARGIN = Heading("Margin", "dB", 1)
_UNCHECKED_EIRP = Heading("E.i.r.p. for zero margin, assumptions not checked", EIRP_UNIT, 1, hidden=True)
_EDITION = Heading("Edition", decimals=0, hidden=True)
_TERRITORIES = {
    "station": _STATION,
    "territory": Heading("Territory"),
    "verdict": _VERDICT,
    "margin_db": _MARGIN,
    "pfd_dbw_m2_mhz": Heading("Pfd", PFD_COLUMN_UNIT, 1),
    "complying_eirp_dbw_mhz": _UNCHECKED_EIRP,
    "moved_border_margin_db": Heading("Margin, border moved", "dB", 1),
    "distance_km": Heading("Distance", "km", 2, "Worst point"),
    "azimuth_deg": Heading("Bearing", "deg", 1, "Worst point"),
    "latitude_deg": Heading("Latitude", "deg", 4, "Worst point"),
    "longitude_deg": Heading("Longitude", "deg", 4, "Worst point"),
    "gain_dbi": Heading("Gain", "dBi", 1, "Its path"),
    "basic_loss_db": Heading("Loss", "dB", 1, "Its path"),
    "region": Heading("Region", decimals=0),
    "administration": Heading("Administration"),
    "borders": Heading("Borders", words={"shipped": "Shipped", "yours": "Uploaded"}),
    "edition": _EDITION,
}
_STATIONS = {
    "station": _STATION,
    "verdict": _VERDICT,
    "margin_db": _MARGIN,
    "worst_territory": Heading("Worst territory"),
    "eirp_dbw_mhz": Heading("Peak e.i.r.p.", EIRP_UNIT, 1),
    "complying_eirp_dbw_mhz": _UNCHECKED_EIRP,
    "reach_km": Heading(REACH_LABEL, "km", 1),
    "latitude_deg": Heading("Latitude", "deg", 4),
    "longitude_deg": Heading("Longitude", "deg", 4),
    "administration": Heading("Administration"),
    "edition": _EDITION,
    "margin_is": Heading("The margin is", words={"searched": "Searched", "bound": "A lower bound"}),
    "checked_margin_db": Heading("Margin, assumptions at their worst", "dB", 1),
    "frequency_ghz": Heading("Frequency", "GHz", 3),
    "list_row": Heading("Row", decimals=0),
    "permitted_eirp_dbw_mhz": Heading("Maximum permitted e.i.r.p.", EIRP_UNIT, 2),
    "added_to": Heading("Added to"),
}
_ADMINISTRATIONS = {
    "administration": Heading("Administration"),
    "concerned": Heading(
        "Concerned", words={"yes": "Yes", "conditionally": "If an assumption does not hold", "no": "No"}
    ),
    "margin_db": Heading("Least margin", "dB", 1),
    "stations_exceeding": Heading("Stations that exceed the limit", decimals=0),
    "stations_conditional": Heading("Stations that may", decimals=0),
    "stations_agreed": Heading("Agreed stations above the limit", decimals=0),
}
_TEXT = {"station", "id", "territory", "worst_territory", "verdict", "administration", "borders", "margin_is"}
_TEXT |= {"added_to", "concerned"}
_WHOLE = {"region", "edition", "list_row", "stations_exceeding", "stations_conditional", "stations_agreed"}


def _frame(rows: Sequence[Mapping[str, object]] | pd.DataFrame, headings: Mapping[str, Heading]) -> pd.DataFrame:
    """Make a table with these columns, whose types are the same even if it has no rows. Infinities become blanks."""
    types = {name: "str" if name in _TEXT else "int64" if name in _WHOLE else "float64" for name in headings}
    return pd.DataFrame(rows, columns=list(headings)).astype(types).replace([np.inf, -np.inf], np.nan)


def _with_id(headings: Mapping[str, Heading], inputs: BorderInputs) -> dict[str, Heading]:
    """Add the column `id` if the list has one. It comes last, as programs may read the others by position."""
    has_ids = inputs.stations is not None and "id" in inputs.stations.frame
    return {**headings, "id": _ID} if has_ids else dict(headings)


def _outcome(margin_db: float, in_doubt: bool) -> str:
    outcome = "exceeds" if margin_db < 0 else "complies"
    return f"{outcome}, within border error" if in_doubt else outcome


def station_verdict(inputs: BorderInputs, item: Assessment) -> str:
    """Return a station's cell in the column `verdict`."""
    if item.station.agreed:
        return "agreed"
    if item.only_region_2:
        return "not applicable"
    if item.is_conditional(inputs.accept) and item.cut_short:
        return "unsettled"
    if item.is_conditional(inputs.accept) and not item.in_doubt:
        return CONDITIONAL
    return _outcome(item.margin_db, item.in_doubt)


def _territory_verdict(inputs: BorderInputs, item: Assessment, finding: Finding) -> str:
    if finding.territory.in_region_2:
        return "not applicable (Region 2)"
    if finding.margin_db >= 0 and item.cut_short and item.checked.margin_db < 0 and "radius" not in inputs.accept:
        return "unsettled"
    return _outcome(finding.margin_db, finding.in_doubt)


def _territories(inputs: BorderInputs, survey: Survey) -> list[dict[str, object]]:
    return [
        {
            "station": item.station.name,
            "territory": finding.territory.name,
            "verdict": _territory_verdict(inputs, item, finding),
            "margin_db": finding.margin_db,
            "pfd_dbw_m2_mhz": finding.pfd_dbw_m2_mhz,
            "complying_eirp_dbw_mhz": item.station.eirp_dbw_mhz + finding.margin_db,
            "moved_border_margin_db": finding.moved_margin_db,
            "distance_km": finding.place.distance_km,
            "azimuth_deg": finding.place.azimuth_deg,
            "latitude_deg": finding.latitude_deg,
            "longitude_deg": finding.longitude_deg,
            "gain_dbi": finding.place.gain_dbi,
            "basic_loss_db": finding.place.loss_db,
            "region": finding.region,
            "administration": administration_of(finding.territory.name),
            "borders": "shipped" if finding.territory.shipped else "yours",
            "edition": inputs.edition,
            "id": item.station.id,
        }
        for item in survey.stations
        for finding in item.findings
    ]


def _judged_row(inputs: BorderInputs, item: Assessment) -> dict[str, object]:
    """Return a judged station's row of the table `stations`, as yet without its permitted level."""
    station = item.station
    margin_is = "searched" if item.judged else ""
    others = [other.name for other in (*item.group.stations, *item.group.fringe) if other.row != station.row]
    return {
        "station": station.name,
        "verdict": station_verdict(inputs, item),
        "margin_db": item.margin_db,
        "worst_territory": item.as_computed.territory,
        "eirp_dbw_mhz": station.eirp_dbw_mhz,
        "complying_eirp_dbw_mhz": station.eirp_dbw_mhz + item.margin_db,
        "reach_km": item.reach.reach_km.max() if item.reach else np.nan,
        "latitude_deg": station.latitude_deg,
        "longitude_deg": station.longitude_deg,
        "administration": item.neighbourhood.own,
        "edition": inputs.edition,
        "margin_is": "bound" if item.as_computed.is_bound else margin_is,
        "checked_margin_db": item.checked.margin_db if item.margin_db >= 0 else np.nan,
        "frequency_ghz": station.frequency_ghz,
        "list_row": station.row + 1,
        "added_to": listed(others),
        "id": station.id,
    }


def _stations(inputs: BorderInputs, survey: Survey, headings: Mapping[str, Heading]) -> pd.DataFrame:
    """Return every row of the list, in its order."""
    judged = _frame([_judged_row(inputs, item) for item in survey.stations], headings)
    if len(judged) == len(inputs.usable_rows):
        return judged
    rest = inputs.usable_rows.drop(index=[item.station.row for item in survey.stations])
    names = [name or f"Station {row + 1}" for row, name in zip(rest.index, texts(rest, "name"), strict=True)]
    unjudged = pd.DataFrame(
        {
            "station": names,
            "verdict": OUT_OF_BAND,
            "eirp_dbw_mhz": stated_eirp_dbw_mhz(rest, inputs.bandwidth_mhz) + inputs.applied_change_db,
            "edition": inputs.edition,
            "list_row": rest.index + 1,
            "id": texts(rest, "id"),
            **{name: numbers(rest, name) for name in ("latitude_deg", "longitude_deg", "frequency_ghz")},
            **dict.fromkeys(("worst_territory", "administration", "margin_is", "added_to"), ""),
        }
    )
    return pd.concat([judged, _frame(unjudged, headings)]).sort_values("list_row", ignore_index=True)


def checked_eirp_dbw_mhz(inputs: BorderInputs, station: Station) -> float:
    """Return the peak e.i.r.p. density at which a station is checked. Where its power is assumed, that is higher."""
    standing = ASSUMPTION_LABELS.keys() - set(inputs.accept)
    return worst_beam(station, standing, inputs.applied_change_db).station.eirp_dbw_mhz


def with_permitted_eirp(sheet: Sheet, inputs: BorderInputs, margins_db: Mapping[int, float]) -> Sheet:
    """Fill in each station's permitted e.i.r.p., from its least margin under all assumptions, given by its row."""
    permitted = {
        each.row + 1: rounded_down(checked_eirp_dbw_mhz(inputs, each) + permitted_change_db(margins_db[each.row]))
        for each in inputs.judged_stations
    }
    column = sheet.frame["list_row"].map(permitted).astype(float).replace([np.inf, -np.inf], np.nan)
    return replace(sheet, frame=sheet.frame.assign(permitted_eirp_dbw_mhz=column))


def administrations(survey: Survey) -> list[dict[str, object]]:
    """Return a row for each administration in reach, the most affected first, saying whether it is concerned."""

    def administration(territory: str) -> str:
        return administration_of(shipped_name(territory) or territory)

    least_db: dict[str, float] = defaultdict(lambda: np.inf)
    exceeding, conditional, agreed = (defaultdict[str, set[int]](set) for _ in range(3))
    for item in survey.stations:
        row = item.station.row
        for finding in item.judged:
            name = administration(finding.territory.name)
            if not item.station.agreed:
                least_db[name] = min(least_db[name], finding.margin_db)
                if item.may_be_stronger(survey.setting.inputs.accept):
                    conditional[name].add(row)
            if finding.margin_db < 0:
                (agreed if item.station.agreed else exceeding)[name].add(row)
        if item.checked.margin_db < 0 and not item.station.agreed:
            for territory in filter(None, (item.checked.territory, *item.checked.also_exceeded)):
                conditional[administration(territory)].add(row)

    names = sorted({*least_db, *conditional, *agreed}, key=lambda name: (least_db[name], name))
    return [
        {
            "administration": name,
            "concerned": "yes" if exceeding[name] else "conditionally" if conditional[name] else "no",
            "margin_db": least_db[name],
            "stations_exceeding": len(exceeding[name]),
            "stations_conditional": len(conditional[name] - exceeding[name]),
            "stations_agreed": len(agreed[name]),
        }
        for name in names
    ]


def _summary(inputs: BorderInputs, survey: Survey) -> pd.DataFrame:
    """Return the summary, whose first rows are about the deciding station with the least margin."""
    figures: dict[str, float] = defaultdict(lambda: np.nan)
    item = survey.worst
    worst = survey.scene_of_the_worst
    if item and worst:
        figures.update(margin=item.margin_db, eirp=item.station.eirp_dbw_mhz, reach=worst.scene.reach.reach_km.max())
    if item and worst and item.judged and not item.as_computed.is_bound:
        finding = item.judged[0]
        alike = [other for other in worst.assessment.judged if (other.margin_db < 0) == (item.margin_db < 0)]
        figures.update(
            pfd=finding.pfd_dbw_m2_mhz,
            moved=min((other.moved_margin_db for other in alike), default=np.nan),
            distance=finding.place.distance_km,
            azimuth=finding.place.azimuth_deg,
            latitude=finding.latitude_deg,
            longitude=finding.longitude_deg,
        )

    judged = survey.stations
    zero_margin_eirp = figures["eirp"] + figures["margin"]
    cut_short = bool(item and item.cut_short)
    exceeding = sum(each.margin_db < 0 for each in survey.deciding)
    conditional = sum(each.is_conditional(inputs.accept) for each in survey.deciding)
    out_of_band = len(inputs.usable_rows) - len(judged)
    rows = [
        ("margin", "Least margin (positive complies)", "dB", figures["margin"]),
        ("pfd", "Pfd at the worst point", PFD_COLUMN_UNIT, figures["pfd"]),
        ("eirp", "The station's peak e.i.r.p. density", EIRP_UNIT, figures["eirp"]),
        (
            "complying_eirp",
            "Peak e.i.r.p. density for zero margin, assumptions not checked",
            EIRP_UNIT,
            zero_margin_eirp,
        ),
        ("moved_border_margin", "Margin with the borders moved toward the other verdict", "dB", figures["moved"]),
        ("distance", "Distance to the worst point", "km", figures["distance"]),
        ("azimuth", "Bearing of the worst point", "deg", figures["azimuth"]),
        ("latitude", "Latitude of the worst point", "deg", figures["latitude"]),
        ("longitude", "Longitude of the worst point", "deg", figures["longitude"]),
        ("reach", f"{REACH_LABEL}, within the search radius", "km", figures["reach"]),
        ("beyond_search", "The contour may run on beyond that radius (1) or not (0)", "", cut_short),
        ("stations", "Stations examined", "", len(judged)),
        ("stations_exceeding", "Stations that exceed the limit", "", exceeding),
        ("edition", "Edition of P.452", "", inputs.edition),
        ("stations_unsure", "Stations that comply conditionally", "", conditional),
        ("stations_bounded", "Stations settled by a bound", "", sum(each.as_computed.is_bound for each in judged)),
        ("stations_out_of_band", "Rows outside the band, not judged", "", out_of_band),
        ("stations_agreed", "Agreed stations, which do not set the verdict", "", len(judged) - len(survey.deciding)),
    ]
    return summary_frame(rows).replace([np.inf, -np.inf], np.nan)


def contoured(survey: Survey, shown: Shown | None) -> list[tuple[Station, Reach]]:
    """Return the stations that have a contour: all of a short list over smooth Earth, or else the one shown."""
    found = [(item.station, item.reach) for item in survey.stations if item.reach and item.reach.contour is not None]
    if len(found) == len(survey.stations) or not shown:
        return found
    return [(shown.assessment.station, shown.scene.reach)]


def _bulk_sheets(inputs: BorderInputs, survey: Survey, shown: Shown | None) -> tuple[Sheet, Sheet]:
    """Return the contour by bearing, and the ground on the way to the worst point."""
    contour = [
        {"station": station.name, "azimuth_deg": bearing_deg, "reach_km": reach_km, "id": station.id}
        for station, reach in contoured(survey, shown)
        for bearing_deg, reach_km in zip(reach.bearings_deg, reach.reach_km, strict=True)
    ]
    profile = []
    if shown and shown.assessment.findings:
        station = shown.assessment.station
        profile = [
            {"station": station.name, "distance_km": distance_km, "height_m": height_m, "id": station.id}
            for distance_km, height_m in zip(shown.scene.profile.distance_km, shown.scene.profile.height_m, strict=True)
        ]
    by_bearing = {
        "station": _STATION,
        "azimuth_deg": Heading("Bearing", "deg", 2),
        "reach_km": Heading("Reach", "km", 2),
    }
    by_distance = {
        "station": _STATION,
        "distance_km": Heading("Distance", "km", 3),
        "height_m": Heading("Height", "m", 1),
    }
    by_bearing = _with_id(by_bearing, inputs)
    by_distance = _with_id(by_distance, inputs)
    contour_title = f"How far the limit is exceeded on each bearing (P.452-{inputs.edition})"
    profile_title = "The ground on the path to the worst point"
    return (
        Sheet("contour", contour_title, _frame(contour, by_bearing), columns=by_bearing, bulk=True),
        Sheet("profile", profile_title, _frame(profile, by_distance), columns=by_distance, bulk=True),
    )


def _budget_sheet(inputs: BorderInputs, shown: Shown | None) -> Sheet:
    title = f"Link budget to the worst point (P.452-{inputs.edition})"
    if not shown or not shown.assessment.judged:
        return budget_sheet(title, [], f"There is none, as {_NOTHING_JUDGED}.")
    finding = shown.assessment.judged[0]
    station = "the station" if inputs.stations is None else shown.assessment.station.name
    if shown.assessment.station.id:
        station += f" (ID {shown.assessment.station.id})"
    position = f"latitude {finding.latitude_deg:.4f}°, longitude {finding.longitude_deg:.4f}°".replace("-", "−")
    return budget_sheet(title, shown.scene.budget, f"From {station} into {finding.territory.name}, at {position}.")


def sheets(inputs: BorderInputs, survey: Survey, shown: Shown | None) -> tuple[Sheet, ...]:
    """Return every table but `points`."""
    edition = f"P.452-{inputs.edition}"
    of_territories = _with_id(_TERRITORIES, inputs)
    of_stations = _with_id(_STATIONS, inputs)
    territories_note = "The border is moved by its error, toward the other verdict. Assumptions are not checked here."
    if any(item.as_computed.is_bound for item in survey.stations):
        territories_note += " A territory that meets the limit even in line of sight has no row."
    unjudged = f"{_NOTHING_JUDGED}, or the row is out of band"
    return (
        Sheet(
            "territories",
            f"The worst point of each territory ({edition})",
            _frame(_territories(inputs, survey), of_territories),
            territories_note,
            blanks={"moved_border_margin_db": "in a long list, borders are moved only to check the assumptions"},
            columns=of_territories,
        ),
        Sheet(
            "summary",
            f"Summary ({edition})",
            _summary(inputs, survey),
            "For the station with the least margin." if len(survey.stations) > 1 else "",
            blanks={"value": f"{_NOTHING_JUDGED}, or the least margin is a bound"},
            program_rows=("beyond_search", "edition", "stations_unsure", "stations_exceeding", "eirp"),
        ),
        Sheet(
            "stations",
            f"Each station's verdict ({edition})",
            _stations(inputs, survey, of_stations),
            "The permitted e.i.r.p. is at the beam's peak, for the same antenna and pointing, and holds under every "
            "assumption that can be checked. Over terrain, it is a lower bound where the margin is one.",
            blanks={
                **dict.fromkeys(("margin_db", "complying_eirp_dbw_mhz"), unjudged),
                "eirp_dbw_mhz": "the row is out of band, and its own cells do not give it",
                "reach_km": "in a long list, or over terrain, it is found only for the station with the least margin",
                "checked_margin_db": "the station does not comply, or no territory is in reach",
                "permitted_eirp_dbw_mhz": "the row is out of band, or no territory sets a limit",
            },
            columns=of_stations,
        ),
        *_bulk_sheets(inputs, survey, shown),
        Sheet(
            "administrations",
            "Administrations concerned (Note 4)",
            _frame(administrations(survey), _ADMINISTRATIONS),
            "Where the limit serves as a coordination threshold, an administration is concerned if the limit is "
            "exceeded on its territory.",
            blanks={"margin_db": "its territory needed no search, or lies beyond the search radius"},
            columns=_ADMINISTRATIONS,
        ),
        _budget_sheet(inputs, shown),
    )


def downloads(inputs: BorderInputs, survey: Survey, shown: Shown | None) -> tuple[Download, ...]:
    """Return the contours as GeoJSON and KML."""
    shapes = [
        contours.Contour(
            station.name,
            reach.contour,
            {
                **({"id": station.id} if station.id else {}),
                "pfd_dbw_m2_mhz": inputs.limit_dbw_m2_mhz,
                "time_percent": inputs.time_percent,
                "rx_height_m": inputs.rx_height_m,
                "model": f"ITU-R P.452-{inputs.edition}",
                "ground": "terrain tiles" if survey.setting.terrain else "smooth Earth",
                "search_radius_km": inputs.radius_km,
                "may_continue_beyond_radius": "yes" if reach.cut_short else "no",
            },
        )
        for station, reach in contoured(survey, shown)
        if reach.contour is not None
    ]
    title = f"Pfd above {inputs.limit_dbw_m2_mhz:g} {PFD_UNIT}"
    return (
        Download("contour.geojson", "Contour (GeoJSON)", contours.GEOJSON_TYPE, contours.geojson(shapes)),
        Download("contour.kml", "Contour (KML)", contours.KML_TYPE, contours.kml(title, shapes)),
    )
