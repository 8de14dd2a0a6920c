"""One path from a terrestrial station, over smooth Earth or a terrain profile."""

import numpy as np
import pandas as pd

from sharing.bo1898.criterion import EIRP_UNIT, PFD_COLUMN_UNIT, PFD_STEP, decibels, departures
from sharing.bo1898.limit.study import PFD_UNIT
from sharing.bo1898.path.inputs import LONGEST_SMOOTH_KM, PROFILE, ZONE_SYMBOLS, PathInputs
from sharing.bo1898.path.sweep import Path, pfd_dbw_m2_mhz, profile_sweep, smooth_sweep, whole_path
from sharing.model.inputs import example
from sharing.model.propagation import P452_ASSUMPTIONS, P452_STEP
from sharing.model.result import Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Preset, Progress, Step, Study

_COARSE_STEP_KM = 1.001


def _summary(inputs: PathInputs, path: Path, met_km: float | None) -> pd.DataFrame:
    loss, eirp = path.loss, inputs.power_dbw_mhz + inputs.tx_gain_dbi
    pfd = pfd_dbw_m2_mhz(inputs, loss.basic_loss_db)
    margin = inputs.limit_dbw_m2_mhz - pfd
    rows = (
        ("basic_loss", "Basic transmission loss, Lb", "dB", loss.basic_loss_db),
        ("pfd", "Pfd at the end of the path", PFD_COLUMN_UNIT, pfd),
        ("margin", "Margin (positive meets the limit)", "dB", margin),
        ("limit_distance", "Distance beyond which the limit is met", "km", np.nan if met_km is None else met_km),
        ("eirp", "E.i.r.p. density toward the horizon", EIRP_UNIT, eirp),
        ("complying_eirp", "Highest such density that meets the limit at the end", EIRP_UNIT, eirp + margin),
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


def _analysis(inputs: PathInputs, path: Path) -> pd.DataFrame:
    geometry, zones = path.geometry, path.zones
    rows = (
        ("beyond_horizon", "Trans-horizon (1) or line of sight (0)", "", geometry.beyond_horizon),
        ("effective_radius", "Median effective Earth radius, ae", "km", inputs.link.median_radius_km),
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
    return summary_frame((row, quantity, unit, float(value)) for row, quantity, unit, value in rows)


def _points(path: Path) -> pd.DataFrame:
    profile = path.profile
    return pd.DataFrame(
        {
            "distance_km": profile.distance_km,
            "height_m": profile.height_m,
            "zone": [ZONE_SYMBOLS[code] for code in path.zone],
            "ground_cover_m": 0.0 if profile.cover_m is None else profile.cover_m,
        }
    )


def _notices(inputs: PathInputs, path: Path) -> list[Notice]:
    notices = departures(inputs)
    if inputs.profile is None:
        return [*notices, Notice("info", "Smooth Earth: real hills can shield a receiver, or lift it into view.")]
    if (step_km := np.diff(path.profile.distance_km).max()) > _COARSE_STEP_KM:
        text = (
            f"The profile has points up to {figure_text(step_km)} km apart. P.452 sees the ground, and the Earth's "
            "bulge, only at those points; 30 m to 1 km is usual."
        )
        notices.append(Notice("warning", text))
    if inputs.edition == 14 and path.profile.cover_m is not None and path.profile.cover_m.any():
        notices.append(Notice("info", "Edition 14 does not use the profile's ground cover; edition 18 does."))
    return notices


def _kilometres(distance_km: float) -> str:
    return f"{figure_text(distance_km, 1 if distance_km >= 1 else 2)} km"


def compute(inputs: PathInputs, progress: Progress) -> Result[Path]:
    path = whole_path(inputs)
    smooth, length_km = inputs.profile is None, float(path.geometry.length_km)
    sweep, met_km = smooth_sweep(inputs, int(path.zone[0])) if smooth else profile_sweep(inputs, path, progress)
    summary = _summary(inputs, path, met_km)
    value = dict(zip(summary["row"], summary["value"], strict=True))
    edition, searched = f"P.452-{inputs.edition}", _kilometres(LONGEST_SMOOTH_KM if smooth else length_km)

    if met_km is None:
        reach = f"It is still exceeded at {searched}." if smooth else "The profile ends before the limit is met."
    elif (sweep["margin_db"] >= 0).all() and not smooth:
        reach = f"It is met at every point from {_kilometres(met_km)}, the first that P.452 can judge."
    else:
        reach = f"It is met beyond {_kilometres(met_km)}." if met_km else "It is met at every distance."
    passes = value["margin"] >= 0
    answer = (
        f"At {_kilometres(length_km)} {'over smooth Earth' if smooth else 'along this profile'}, the limit is "
        f"{'met' if passes else 'exceeded'} by {decibels(value['margin'])} ({edition}). {reach}"
    )
    return Result(
        Verdict("pass" if passes else "fail", answer),
        (
            Headline("Margin", value["margin"], "dB"),
            Headline("Pfd", value["pfd"], PFD_UNIT),
            Headline("Basic loss", value["basic_loss"], "dB", note=f"{edition}, {inputs.time_percent:g} % of the time"),
            Headline("Limit met beyond", f"over {searched}")
            if met_km is None
            else Headline("Limit met beyond", met_km, "km"),
        ),
        (
            Sheet(
                "summary",
                f"Result and loss by mechanism ({edition})",
                summary,
                blanks={"value": "The limit is still exceeded at the farthest distance examined."},
            ),
            Sheet("distance", f"With the receiver moved along the path ({edition})", sweep),
            Sheet("analysis", f"Path profile analysis ({edition})", _analysis(inputs, path)),
            Sheet("profile", "The profile as used", _points(path)),
        ),
        tuple(_notices(inputs, path)),
        detail=path,
    )


STUDY = Study(
    "bo1898.path",
    "One path",
    "What pfd does a station produce along one path, and how far away is the limit met?",
    PathInputs,
    compute,
    method=(
        Step(
            "P.452 Attachment 2",
            "On an Earth of effective radius ae, the profile gives each end's horizon, the angular distance, the "
            "effective heights and the roughness.",
            "ae = 6371 · 157 / (157 − ΔN)\nθ = 1000 d / ae + θt + θr",
        ),
        P452_STEP,
        PFD_STEP,
    ),
    assumptions=(
        *P452_ASSUMPTIONS,
        "Smooth Earth is a profile at sea level with a point every 100 m (2 000 points beyond 200 km).",
        "As the receiver moves along the path, the gain toward the horizon and the centre's latitude stay as given. "
        "Over a profile it stands at each point in turn, and nothing is known beyond the last.",
    ),
    presets=(
        Preset("A 38 dBi main beam, 40 km inland", {"tx_gain_dbi": 38}),
        Preset("The same beam over the sea", {"tx_gain_dbi": 38, "zone": "sea"}),
        Preset("A main beam over invented hills", {"tx_gain_dbi": 38, "profile": example(PROFILE)}, featured=True),
    ),
    seconds=lambda inputs: 0.1 + (0 if inputs.profile is None else 6e-8 * len(inputs.profile) ** 2),
)
