"""The tables of bo1898.path."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sharing.bo1898.common.criterion import EIRP_UNIT, PFD_COLUMN_UNIT, budget_terms
from sharing.bo1898.path.inputs import ZONE_SYMBOLS, PathInputs
from sharing.bo1898.path.propagation import RadioPath, pfd_dbw_m2_mhz
from sharing.model.budget import budget_sheet
from sharing.model.result import Heading, Sheet, summary_frame

_DISTANCE = Heading("Distance", "km", 3)
_ALONG = {
    "distance_km": _DISTANCE,
    "line_of_sight_db": Heading("Line of sight", "dB", 1, "Loss"),
    "diffraction_db": Heading("Diffraction", "dB", 1, "Loss"),
    "ducting_db": Heading("Ducting", "dB", 1, "Loss"),
    "troposcatter_db": Heading("Troposcatter", "dB", 1, "Loss"),
    "basic_loss_db": Heading("Combined", "dB", 1, "Loss"),
    "pfd_dbw_m2_mhz": Heading("Pfd", PFD_COLUMN_UNIT, 1),
    "margin_db": Heading("Margin", "dB", 1),
}
_POINTS = {
    "distance_km": _DISTANCE,
    "height_m": Heading("Height", "m", 1),
    "zone": Heading("Zone"),
    "ground_cover_m": Heading("Ground cover", "m", 1),
    "latitude_deg": Heading("Latitude", "deg", 5),
    "longitude_deg": Heading("Longitude", "deg", 5),
}


def _summary(inputs: PathInputs, path: RadioPath, met_km: float | None) -> pd.DataFrame:
    """Return the result at the path's end, and the loss by each mechanism of P.452."""
    loss = path.loss
    eirp = inputs.power_dbw_mhz + inputs.tx_gain_dbi
    pfd = pfd_dbw_m2_mhz(inputs, loss.basic_loss_db)
    margin = inputs.limit_dbw_m2_mhz - pfd
    rows = (
        ("basic_loss", "Basic transmission loss, Lb", "dB", loss.basic_loss_db),
        ("pfd", "Pfd at the end of the path", PFD_COLUMN_UNIT, pfd),
        ("margin", "Margin (positive meets the limit)", "dB", margin),
        (
            "limit_distance",
            "Limit met beyond this distance as computed, assumptions not checked",
            "km",
            np.nan if met_km is None else met_km,
        ),
        ("eirp", "E.i.r.p. density toward the horizon", EIRP_UNIT, eirp),
        ("complying_eirp", "That density for zero margin, assumptions not checked", EIRP_UNIT, eirp + margin),
        ("distance", "Path length", "km", path.geometry.length_km),
        ("edition", "Edition of P.452", "", inputs.edition),
        ("free_space_loss", "Free space with gases, Lbfsg", "dB", loss.free_space_db),
        ("line_of_sight_loss", "Line of sight with multipath, Lb0p", "dB", loss.line_of_sight_db),
        ("median_diffraction_excess", "Diffraction alone at the median, Ld50", "dB", loss.median_excess_db),
        ("diffraction_excess", "Diffraction alone, Ldp", "dB", loss.excess_db),
        ("diffraction_loss", "Line of sight and diffraction, Lbd", "dB", loss.diffraction_db),
        ("ducting_loss", "Ducting and layer reflection, Lba", "dB", loss.ducting_db),
        ("troposcatter_loss", "Troposcatter, Lbs", "dB", loss.troposcatter_db),
    )
    return summary_frame((row, quantity, unit, float(value)) for row, quantity, unit, value in rows)


def with_separation_distance(summary: Sheet, separation_km: float) -> Sheet:
    """Add to the summary the distance that holds under every assumption."""
    row = summary_frame([("separation_distance", "Separation distance, under every assumption", "km", separation_km)])
    return replace(summary, frame=pd.concat([summary.frame, row], ignore_index=True))


def _analysis(path: RadioPath) -> pd.DataFrame:
    """Return the path profile analysis of P.452 Attachment 2 and, between two places, the climate that was used."""
    geometry = path.geometry
    zones = path.zones
    rows = (
        ("beyond_horizon", "Trans-horizon (1) or line of sight (0)", "", geometry.beyond_horizon),
        ("effective_radius", "Median effective Earth radius, ae", "km", path.parameters.median_radius_km),
        ("tx_horizon_angle", "Transmitter's horizon angle, θt", "mrad", geometry.tx_horizon_mrad),
        ("rx_horizon_angle", "Receiver's horizon angle, θr", "mrad", geometry.rx_horizon_mrad),
        ("angular_distance", "Angular distance, θ", "mrad", geometry.angular_distance_mrad),
        ("tx_horizon_distance", "Transmitter to its horizon, dlt", "km", geometry.tx_horizon_km),
        ("rx_horizon_distance", "Receiver to its horizon, dlr", "km", geometry.rx_horizon_km),
        ("tx_effective_height", "Transmitter's height for ducting, hte", "m", geometry.tx_ducting_height_m),
        ("rx_effective_height", "Receiver's height for ducting, hre", "m", geometry.rx_ducting_height_m),
        ("roughness", "Terrain roughness, hm", "m", geometry.roughness_m),
        ("sea_fraction", "Share of the path over sea, ω", "", zones.sea_fraction),
        ("longest_land", "Longest stretch of land, dtm", "km", zones.longest_land_km),
        ("longest_inland", "Longest stretch inland, dlm", "km", zones.longest_inland_km),
        ("beta0", "Time with anomalous propagation, β0", "%", path.loss.beta0_percent),
    )
    placed = (
        ("delta_n", "Lapse rate, ΔN", "N-units/km", path.parameters.delta_n),
        ("n0", "Sea-level refractivity, N0", "N-units", path.parameters.n0),
        ("latitude", "Latitude of the path's centre", "deg", path.latitude_deg),
    )
    shown = (*rows, *placed) if path.ground.route else rows
    return summary_frame((row, quantity, unit, float(value)) for row, quantity, unit, value in shown)


def _points(path: RadioPath) -> pd.DataFrame:
    """Return the profile's points, with their positions if the path runs between two places."""
    profile = path.ground.profile
    route = path.ground.route
    return pd.DataFrame(
        {
            "distance_km": profile.distance_km,
            "height_m": profile.height_m,
            "zone": [ZONE_SYMBOLS[code] for code in path.ground.zone],
            "ground_cover_m": 0.0 if profile.cover_m is None else profile.cover_m,
            **({"latitude_deg": route.latitude_deg, "longitude_deg": route.longitude_deg} if route else {}),
        }
    )


def sheets(inputs: PathInputs, path: RadioPath, along: pd.DataFrame, met_km: float | None) -> tuple[Sheet, ...]:
    """Return every table. `along` is that against distance, and `met_km` is where the limit is met from."""
    edition = f"P.452-{inputs.edition}"
    points = _points(path)
    blanks = {"value": "the limit is exceeded at the farthest distance examined"}
    budget = budget_terms(
        inputs.limit_dbw_m2_mhz, inputs.power_dbw_mhz, inputs.tx_gain_dbi, path.parameters, path.geometry, path.loss
    )
    return (
        Sheet("summary", f"Result and loss by mechanism ({edition})", _summary(inputs, path, met_km), blanks=blanks),
        Sheet("distance", f"With the receiver moved along the path ({edition})", along, columns=_ALONG, bulk=True),
        Sheet("analysis", f"Path profile analysis ({edition})", _analysis(path)),
        Sheet(
            "profile",
            "The profile as used",
            points,
            columns={str(name): _POINTS[str(name)] for name in points},
            bulk=True,
        ),
        budget_sheet(f"Link budget to the end of the path ({edition})", budget),
    )
