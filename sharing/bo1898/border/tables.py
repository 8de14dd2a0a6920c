"""The tables and contour files of bo1898.border."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sharing.bo1898.border.assessment import Assessment, Finding
from sharing.bo1898.border.inputs import BorderInputs
from sharing.bo1898.criterion import EIRP_UNIT, PFD_COLUMN_UNIT
from sharing.geo import contours
from sharing.geo.administrations import administration_of
from sharing.model.result import Download, Sheet, summary_frame

_NOTHING_JUDGED = "No other administration's territory in Regions 1 and 3 lies within the search radius."
_TERRITORY_COLUMNS = {
    **dict.fromkeys(("station", "territory", "verdict"), "str"),
    **dict.fromkeys(("margin_db", "pfd_dbw_m2_mhz", "complying_eirp_dbw_mhz", "moved_border_margin_db"), "float64"),
    **dict.fromkeys(("distance_km", "azimuth_deg", "latitude_deg", "longitude_deg"), "float64"),
    **dict.fromkeys(("gain_dbi", "basic_loss_db"), "float64"),
    "region": "int64",
    **dict.fromkeys(("administration", "borders"), "str"),
    "edition": "int64",
}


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
    return pd.DataFrame(rows, columns=list(_TERRITORY_COLUMNS)).astype(_TERRITORY_COLUMNS)


def _stations(inputs: BorderInputs, assessments: Sequence[Assessment]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "station": item.station.name,
            "verdict": _qualified(item.status, item.in_doubt),
            "margin_db": item.margin_db if item.judged else np.nan,
            "worst_territory": item.judged[0].territory.name if item.judged else "",
            "eirp_dbw_mhz": item.station.eirp_dbw_mhz,
            "complying_eirp_dbw_mhz": item.station.eirp_dbw_mhz + item.margin_db if item.judged else np.nan,
            "reach_km": item.reach_km.max(),
            "latitude_deg": item.station.latitude_deg,
            "longitude_deg": item.station.longitude_deg,
            "administration": item.neighbourhood.own,
            "edition": inputs.edition,
        }
        for item in assessments
    )


def _summary(inputs: BorderInputs, assessments: Sequence[Assessment], worst: Assessment) -> pd.DataFrame:
    margin = moved = pfd = distance = azimuth = latitude = longitude = np.nan
    if worst.judged:
        finding = worst.judged[0]
        margin, pfd, latitude, longitude = (
            worst.margin_db,
            finding.pfd_dbw_m2_mhz,
            finding.latitude_deg,
            finding.longitude_deg,
        )
        moved = min(other.moved_margin_db for other in worst.judged if (other.margin_db < 0) == (margin < 0))
        distance, azimuth = finding.place.distance_km, finding.place.azimuth_deg
    eirp = worst.station.eirp_dbw_mhz
    return summary_frame(
        [
            ("margin", "Least margin (positive complies)", "dB", margin),
            ("pfd", "Pfd at the worst point", PFD_COLUMN_UNIT, pfd),
            ("eirp", "The station's peak e.i.r.p. density", EIRP_UNIT, eirp),
            (
                "complying_eirp",
                "Highest complying peak e.i.r.p. density within the search",
                EIRP_UNIT,
                eirp + margin,
            ),
            ("moved_border_margin", "Margin with borders moved by their error, toward the other verdict", "dB", moved),
            ("distance", "Distance to the worst point", "km", distance),
            ("azimuth", "Bearing of the worst point", "deg", azimuth),
            ("latitude", "Latitude of the worst point", "deg", latitude),
            ("longitude", "Longitude of the worst point", "deg", longitude),
            ("reach", "Farthest point of the contour within the search", "km", worst.reach_km.max()),
            ("beyond_search", "The contour may run on beyond the search (1) or not (0)", "", worst.cut_short),
            ("stations", "Stations examined", "", len(assessments)),
            ("stations_exceeding", "Stations that exceed the limit", "", sum(a.margin_db < 0 for a in assessments)),
            ("edition", "Edition of P.452", "", inputs.edition),
        ]
    )


def sheets(inputs: BorderInputs, assessments: Sequence[Assessment], worst: Assessment) -> tuple[Sheet, ...]:
    edition = f"P.452-{inputs.edition}"
    contour = pd.concat(
        [
            pd.DataFrame({"station": item.station.name, "azimuth_deg": item.bearings_deg, "reach_km": item.reach_km})
            for item in assessments
        ],
        ignore_index=True,
    )
    return (
        Sheet(
            "territories",
            f"The worst point of each territory ({edition})",
            _territories(inputs, assessments),
            "The complying e.i.r.p. is at the beam's peak, for the same antenna and pointing, and holds within the "
            "search radius. The moved-border margin has the border shifted by its error toward the other verdict. "
            "Region 2 is shown, not judged.",
        ),
        Sheet(
            "summary",
            f"Summary ({edition})",
            _summary(inputs, assessments, worst),
            "For the station with the least margin." if len(assessments) > 1 else "",
            blanks={"value": _NOTHING_JUDGED},
        ),
        Sheet(
            "stations",
            f"Each station's verdict ({edition})",
            _stations(inputs, assessments),
            blanks=dict.fromkeys(("margin_db", "complying_eirp_dbw_mhz"), _NOTHING_JUDGED),
        ),
        Sheet("contour", f"How far the limit is exceeded on each bearing ({edition})", contour),
    )


def downloads(inputs: BorderInputs, assessments: Sequence[Assessment]) -> tuple[Download, ...]:
    shapes = [
        contours.Contour(
            item.station.name,
            item.contour,
            {
                "pfd_dbw_m2_mhz": inputs.limit_dbw_m2_mhz,
                "time_percent": inputs.time_percent,
                "rx_height_m": inputs.rx_height_m,
                "model": f"ITU-R P.452-{inputs.edition}",
                "ground": "terrain tiles" if inputs.terrain else "smooth Earth",
                "search_radius_km": inputs.radius_km,
                "may_continue_beyond_radius": "yes" if item.cut_short else "no",
            },
        )
        for item in assessments
    ]
    title = f"Pfd above {inputs.limit_dbw_m2_mhz:g} dB(W/(m² · MHz))"
    return (
        Download("contour.geojson", "Contour (GeoJSON)", contours.GEOJSON_TYPE, contours.geojson(shapes)),
        Download("contour.kml", "Contour (KML)", contours.KML_TYPE, contours.kml(title, shapes)),
    )
