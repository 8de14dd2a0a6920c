"""The contours that a result has, and their files."""

from sharing.bo1898.border.assessment import Assessment
from sharing.bo1898.border.inputs import BorderInputs
from sharing.bo1898.border.scene import Reach
from sharing.bo1898.border.survey import Shown, Survey
from sharing.geo import contours
from sharing.model.result import Download


def contoured(survey: Survey, shown: Shown) -> list[tuple[Assessment, Reach]]:
    """Every station of a short list over smooth Earth; otherwise the one shown."""
    found = [(item, item.reach) for item in survey.assessments if item.reach and item.reach.contour is not None]
    return found if len(found) == len(survey.assessments) or not shown else [(shown[0], shown[1].reach)]


def downloads(inputs: BorderInputs, survey: Survey, shown: Shown) -> tuple[Download, ...]:
    shapes = [
        contours.Contour(
            item.station.name,
            reach.contour,
            {
                "pfd_dbw_m2_mhz": inputs.limit_dbw_m2_mhz,
                "time_percent": inputs.time_percent,
                "rx_height_m": inputs.rx_height_m,
                "model": f"ITU-R P.452-{inputs.edition}",
                "ground": "terrain tiles" if survey.setting.terrain else "smooth Earth",
                "search_radius_km": inputs.radius_km,
                "may_continue_beyond_radius": "yes" if reach.cut_short else "no",
            },
        )
        for item, reach in contoured(survey, shown)
        if reach.contour is not None
    ]
    title = f"Pfd above {inputs.limit_dbw_m2_mhz:g} dB(W/(m² · MHz))"
    return (
        Download("contour.geojson", "Contour (GeoJSON)", contours.GEOJSON_TYPE, contours.geojson(shapes)),
        Download("contour.kml", "Contour (KML)", contours.KML_TYPE, contours.kml(title, shapes)),
    )
