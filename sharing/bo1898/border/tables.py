"""The tables and contour files of bo1898.border."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sharing.bo1898.border.assessment import Assessment, Finding
from sharing.bo1898.border.contour_files import contoured
from sharing.bo1898.border.inputs import BorderInputs
from sharing.bo1898.border.listing import numbers, own_eirp_dbw_mhz
from sharing.bo1898.border.survey import Shown, Survey
from sharing.bo1898.criterion import EIRP_UNIT, PFD_COLUMN_UNIT
from sharing.geo.administrations import administration_of
from sharing.model.result import Heading, Sheet, summary_frame

OUT_OF_BAND = "not judged (out of band)"
UNSURE = "complies, on our assumptions"

_NOTHING_JUDGED = "No other administration's territory in Regions 1 and 3 lies within the search radius"
_VERDICTS = {
    verdict: verdict[0].upper() + verdict[1:]
    for verdict in (
        *("complies", "complies, within border error", UNSURE, "exceeds", "exceeds, within border error"),
        *("unsettled", "not applicable", "not applicable (Region 2)", OUT_OF_BAND),
    )
}
_STATION, _VERDICT, _MARGIN = Heading("Station"), Heading("Verdict", words=_VERDICTS), Heading("Margin", "dB", 1)
_COMPLYING, _EDITION = Heading("Complying e.i.r.p.", EIRP_UNIT, 1), Heading("Edition", decimals=0, hidden=True)
_TERRITORIES = {
    "station": _STATION,
    "territory": Heading("Territory"),
    "verdict": _VERDICT,
    "margin_db": _MARGIN,
    "pfd_dbw_m2_mhz": Heading("Pfd", PFD_COLUMN_UNIT, 1),
    "complying_eirp_dbw_mhz": _COMPLYING,
    "moved_border_margin_db": Heading("Margin, border moved", "dB", 1),
    "distance_km": Heading("Distance", "km", 2, "Worst point"),
    "azimuth_deg": Heading("Bearing", "deg", 1, "Worst point"),
    "latitude_deg": Heading("Latitude", "deg", 4, "Worst point"),
    "longitude_deg": Heading("Longitude", "deg", 4, "Worst point"),
    "gain_dbi": Heading("Gain", "dBi", 1, "Its path"),
    "basic_loss_db": Heading("Loss", "dB", 1, "Its path"),
    "region": Heading("Region", decimals=0),
    "administration": Heading("Administration"),
    "borders": Heading("Borders", words={"shipped": "Shipped", "yours": "Yours"}),
    "edition": _EDITION,
}
_STATIONS = {
    "station": _STATION,
    "verdict": _VERDICT,
    "margin_db": _MARGIN,
    "worst_territory": Heading("Worst territory"),
    "eirp_dbw_mhz": Heading("Peak e.i.r.p.", EIRP_UNIT, 1),
    "complying_eirp_dbw_mhz": _COMPLYING,
    "reach_km": Heading("Reach", "km", 1),
    "latitude_deg": Heading("Latitude", "deg", 4),
    "longitude_deg": Heading("Longitude", "deg", 4),
    "administration": Heading("Administration"),
    "edition": _EDITION,
    "margin_is": Heading("The margin is", words={"searched": "Searched", "bound": "A lower bound"}),
    "checked_margin_db": Heading("Margin, assumptions at their worst", "dB", 1),
    "frequency_ghz": Heading("Frequency", "GHz", 3),
    "list_row": Heading("Row", decimals=0),
}
_TEXT = ("station", "territory", "worst_territory", "verdict", "administration", "borders", "margin_is")
_WHOLE = ("region", "edition", "list_row")


def _frame(rows: Sequence[Sequence[object]], columns: Sequence[str]) -> pd.DataFrame:
    types = {name: "str" if name in _TEXT else "int64" if name in _WHOLE else "float64" for name in columns}
    return pd.DataFrame(rows, columns=list(columns)).astype(types)


def _finite(value: float) -> float:
    return value if np.isfinite(value) else np.nan


def _qualified(verdict: str, in_doubt: bool) -> str:
    return f"{verdict}, within border error" if in_doubt and verdict in ("complies", "exceeds") else verdict


def finding_verdict(item: Assessment, finding: Finding) -> str:
    if finding.territory.in_region_2:
        return "not applicable (Region 2)"
    verdict = "exceeds" if finding.margin_db < 0 else "unsettled" if item.cut_short else "complies"
    return _qualified(verdict, finding.in_doubt)


def _territories(inputs: BorderInputs, assessments: Sequence[Assessment]) -> pd.DataFrame:
    rows = [
        (
            *(item.station.name, finding.territory.name, finding_verdict(item, finding)),
            *(finding.margin_db, finding.pfd_dbw_m2_mhz, item.station.eirp_dbw_mhz + finding.margin_db),
            *(finding.moved_margin_db, finding.place.distance_km, finding.place.azimuth_deg),
            *(finding.latitude_deg, finding.longitude_deg, finding.place.gain_dbi, finding.place.loss_db),
            *(finding.region, administration_of(finding.territory.name)),
            *("shipped" if finding.territory.shipped else "yours", inputs.edition),
        )
        for item in assessments
        for finding in item.findings
    ]
    return _frame(rows, list(_TERRITORIES))


def _stations(inputs: BorderInputs, assessments: Sequence[Assessment]) -> pd.DataFrame:
    """Every row of the list, in its order."""
    rows = [
        (
            item.station.name,
            UNSURE if item.unsure(inputs.accept) and not item.in_doubt else _qualified(item.status, item.in_doubt),
            *(_finite(item.margin_db), item.worst_territory),
            *(item.station.eirp_dbw_mhz, _finite(item.station.eirp_dbw_mhz + item.margin_db)),
            item.reach.reach_km.max() if item.reach else np.nan,
            *(item.station.latitude_deg, item.station.longitude_deg, item.neighbourhood.own, inputs.edition),
            "bound" if item.bounded else "searched" if item.judged else "",
            _finite(item.checked_margin_db) if item.margin_db >= 0 else np.nan,
            *(item.station.frequency_ghz, item.station.row + 1),
        )
        for item in assessments
    ]
    judged = _frame(rows, list(_STATIONS))
    if inputs.stations is None or len(judged) == len(inputs.stations):
        return judged
    rest = inputs.stations.frame.drop(index=[item.station.row for item in assessments])
    numbered = "Station " + pd.Series(rest.index + 1, rest.index).astype("str")
    unjudged = pd.DataFrame(
        {
            "station": rest["name"].where(rest["name"] != "", numbered) if "name" in rest else numbered,
            **{name: numbers(rest, name) for name in ("latitude_deg", "longitude_deg", "frequency_ghz")},
            "verdict": OUT_OF_BAND,
            "eirp_dbw_mhz": own_eirp_dbw_mhz(rest, inputs.bandwidth_mhz),
            **dict.fromkeys(("worst_territory", "administration", "margin_is"), ""),
            "edition": inputs.edition,
            "list_row": rest.index + 1,
        }
    )
    return pd.concat([judged, unjudged]).sort_values("list_row", ignore_index=True).astype(judged.dtypes)


def _summary(inputs: BorderInputs, survey: Survey) -> pd.DataFrame:
    items, least = survey.assessments, survey.least
    margin = moved = pfd = distance = azimuth = latitude = longitude = eirp = reach = np.nan
    if least and least.reach:
        margin, eirp, reach = _finite(least.margin_db), least.station.eirp_dbw_mhz, least.reach.reach_km.max()
    if least and least.judged and not least.bounded and survey.worst:
        finding = least.judged[0]
        pfd, latitude, longitude = finding.pfd_dbw_m2_mhz, finding.latitude_deg, finding.longitude_deg
        distance, azimuth = finding.place.distance_km, finding.place.azimuth_deg
        alike = [other for other in survey.worst[0].judged if (other.margin_db < 0) == (margin < 0)]
        moved = min((other.moved_margin_db for other in alike), default=np.nan)
    rows = 1 if inputs.stations is None else len(inputs.stations)
    return summary_frame(
        [
            ("margin", "Least margin (positive complies)", "dB", margin),
            ("pfd", "Pfd at the worst point", PFD_COLUMN_UNIT, pfd),
            ("eirp", "The station's peak e.i.r.p. density", EIRP_UNIT, eirp),
            ("complying_eirp", "Highest complying peak e.i.r.p. density within the search", EIRP_UNIT, eirp + margin),
            ("moved_border_margin", "Margin with borders moved by their error, toward the other verdict", "dB", moved),
            ("distance", "Distance to the worst point", "km", distance),
            ("azimuth", "Bearing of the worst point", "deg", azimuth),
            ("latitude", "Latitude of the worst point", "deg", latitude),
            ("longitude", "Longitude of the worst point", "deg", longitude),
            ("reach", "Farthest point of the contour within the search", "km", reach),
            (
                "beyond_search",
                "The contour may run on beyond the search (1) or not (0)",
                "",
                bool(least and least.cut_short),
            ),
            ("stations", "Stations examined", "", len(items)),
            ("stations_exceeding", "Stations that exceed the limit", "", sum(item.margin_db < 0 for item in items)),
            ("edition", "Edition of P.452", "", inputs.edition),
            (
                "stations_unsure",
                "Stations that comply only on our assumptions",
                "",
                sum(item.unsure(inputs.accept) for item in items),
            ),
            ("stations_bounded", "Stations settled by a bound", "", sum(item.bounded for item in items)),
            ("stations_out_of_band", "Rows outside the band, not judged", "", rows - len(items)),
        ]
    )


def _contour(survey: Survey, shown: Shown) -> pd.DataFrame:
    rows = [
        (item.station.name, *point)
        for item, reach in contoured(survey, shown)
        for point in zip(reach.bearings_deg, reach.reach_km, strict=True)
    ]
    return _frame(rows, ("station", "azimuth_deg", "reach_km"))


def _profile(shown: Shown) -> pd.DataFrame:
    if not shown or not shown[0].findings:
        return _frame([], ("station", "distance_km", "height_m"))
    profile = shown[1].profile
    return pd.DataFrame(
        {"station": shown[0].station.name, "distance_km": profile.distance_km, "height_m": profile.height_m}
    )


def sheets(inputs: BorderInputs, survey: Survey, shown: Shown) -> tuple[Sheet, ...]:
    edition, items = f"P.452-{inputs.edition}", survey.assessments
    unjudged = f"{_NOTHING_JUDGED}, or the row is out of band."
    return (
        Sheet(
            "territories",
            f"The worst point of each territory ({edition})",
            _territories(inputs, items),
            "The complying e.i.r.p. is at the beam's peak, for the same antenna and pointing, and holds within the "
            "search radius. The moved-border margin has the border shifted by its error toward the other verdict. "
            "Region 2 is shown, not judged."
            + " Territories settled by a bound have no row."
            * any(item.bounded for item in items),
            blanks={"moved_border_margin_db": "In a long list, borders are moved only to check a pass."},
            columns=_TERRITORIES,
        ),
        Sheet(
            "summary",
            f"Summary ({edition})",
            _summary(inputs, survey),
            "For the station with the least margin." if len(items) > 1 else "",
            blanks={"value": f"{_NOTHING_JUDGED}, or the least margin is a bound."},
        ),
        Sheet(
            "stations",
            f"Each station's verdict ({edition})",
            _stations(inputs, items),
            blanks={
                **dict.fromkeys(("margin_db", "complying_eirp_dbw_mhz"), unjudged),
                "eirp_dbw_mhz": "The row is out of band, and its own cells do not give it.",
                "reach_km": "In a long list, or over terrain, it is found only for the station with the least margin.",
                "checked_margin_db": "The station does not comply, or no territory can hear it.",
            },
            columns=_STATIONS,
        ),
        Sheet(
            "contour",
            f"How far the limit is exceeded on each bearing ({edition})",
            _contour(survey, shown),
            columns={
                "station": _STATION,
                "azimuth_deg": Heading("Bearing", "deg", 2),
                "reach_km": Heading("Reach", "km", 2),
            },
            bulk=True,
        ),
        Sheet(
            "profile",
            "The ground on the path to the worst point",
            _profile(shown),
            columns={
                "station": _STATION,
                "distance_km": Heading("Distance", "km", 3),
                "height_m": Heading("Height", "m", 1),
            },
            bulk=True,
        ),
    )
