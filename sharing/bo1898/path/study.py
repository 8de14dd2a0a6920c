"""One path from a terrestrial station, over smooth Earth or a terrain profile."""

import numpy as np

from sharing.bo1898.criterion import PFD_STEP, PFD_UNIT, SIGHT_STEP, decibels, departures
from sharing.bo1898.path import tables
from sharing.bo1898.path.assumptions import assumed
from sharing.bo1898.path.ground import ground_of
from sharing.bo1898.path.inputs import LONGEST_SMOOTH_KM, PLACE_KEYS, PROFILE, PathInputs
from sharing.bo1898.path.sweep import Path, margin_db, profile_sweep, smooth_sweep, whole_path
from sharing.geo.land import CREDIT
from sharing.model.inputs import example
from sharing.model.propagation import P452_ASSUMPTIONS, P452_STEP
from sharing.model.result import Headline, Notice, Result, Verdict, figure_text
from sharing.model.study import Preset, Progress, Step, Study
from sharing.model.terrain import with_terrain

_COARSE_STEP_KM = 1.001
_STRAIT = dict(zip(PLACE_KEYS, (50.868, 1.59, 51.13, 1.33), strict=True)) | {"tx_height_m": 80, "tx_gain_dbi": 38}


def _notices(inputs: PathInputs, path: Path) -> list[Notice]:
    notices = departures(inputs)
    if inputs.profile is None:
        smooth = Notice("info", "Smooth Earth: real hills can shield a receiver, or lift it into view.")
        return notices if path.ground.route and path.ground.route.terrain else [*notices, smooth]
    profile = path.ground.profile
    if (step_km := np.diff(profile.distance_km).max()) > _COARSE_STEP_KM:
        text = (
            f"The profile has points up to {figure_text(step_km)} km apart. P.452 sees the ground, and the Earth's "
            "bulge, only at those points; 30 m to 1 km is usual."
        )
        notices.append(Notice("warning", text))
    if inputs.edition == 14 and profile.cover_m is not None and profile.cover_m.any():
        notices.append(Notice("info", "Edition 14 does not use the profile's ground cover; edition 18 does."))
    return notices


def _over(inputs: PathInputs, path: Path) -> str:
    if not (route := path.ground.route):
        return "over smooth Earth" if inputs.profile is None else "along this profile"
    return f"on a bearing of {route.azimuth_deg:.0f}° over {'the terrain' if route.terrain else 'smooth Earth'}"


def _kilometres(distance_km: float) -> str:
    return f"{figure_text(distance_km, 1 if distance_km >= 1 else 2)} km"


def compute(inputs: PathInputs, progress: Progress) -> Result[Path]:
    path = whole_path(inputs, ground_of(inputs))
    route = path.ground.route
    smooth, length_km = inputs.profile is None and not route, float(path.geometry.length_km)
    sweep, met_km = smooth_sweep(inputs, int(path.ground.zone[0])) if smooth else profile_sweep(inputs, path, progress)
    summary = tables.summary(inputs, path, met_km)
    value = dict(zip(summary["row"], summary["value"], strict=True))
    edition, searched = f"P.452-{inputs.edition}", _kilometres(LONGEST_SMOOTH_KM if smooth else length_km)

    if met_km is None:
        reach = f"It is still exceeded at {searched}." if smooth else "The path ends before the limit is met."
    elif (sweep["margin_db"] >= 0).all() and not smooth:
        reach = f"It is met at every point from {_kilometres(met_km)}, the first that P.452 can judge."
    else:
        reach = f"It is met beyond {_kilometres(met_km)}." if met_km else "It is met at every distance."
    passes = value["margin"] >= 0
    answer = (
        f"At {_kilometres(length_km)} {_over(inputs, path)}, the limit is "
        f"{'met' if passes else 'exceeded'} by {decibels(value['margin'])} ({edition}). {reach}"
    )
    result = Result(
        Verdict("pass" if passes else "fail", answer),
        (
            Headline("Margin", value["margin"], "dB"),
            Headline("Pfd", value["pfd"], PFD_UNIT),
            Headline("Basic loss", value["basic_loss"], "dB", note=f"{edition}, {inputs.time_percent:g} % of the time"),
            Headline("Limit met beyond", f"over {searched}")
            if met_km is None
            else Headline("Limit met beyond", met_km, "km"),
        ),
        tables.sheets(inputs, path, summary, sweep),
        tuple(_notices(inputs, path)),
        credits=(CREDIT,) * bool(route),
        detail=path,
    )
    return with_terrain(result, route.terrain if route else None)


def _margin_db(inputs: PathInputs) -> float:
    return float(margin_db(inputs, whole_path(inputs, ground_of(inputs)).loss.basic_loss_db))


def _seconds(inputs: PathInputs) -> float:
    return 0.6 if inputs.course() else 0.1 + (0 if inputs.profile is None else 6e-8 * len(inputs.profile) ** 2)


STUDY = Study(
    "bo1898.path",
    "One path",
    "What pfd does a station produce along one path, and how far away is the limit met?",
    PathInputs,
    compute,
    method=(
        Step(
            "P.452 Attachment 2",
            "On an Earth of effective radius, the profile gives each end's horizon, the angular distance, the "
            "effective heights and the roughness.",
            latex=(
                r"a_e = 6371 \cdot \frac{157}{157 - \Delta N}",
                r"\theta = \frac{1000 \, d}{a_e} + \theta_t + \theta_r",
            ),
            symbols={
                "a_e": "median effective Earth radius, km",
                r"\Delta N": "fall of refractivity over the lowest kilometre, N-units",
                r"\theta": "angular distance, mrad",
                "d": "path length, km",
                r"\theta_t, \theta_r": "the horizon angles at the two ends, mrad",
            },
        ),
        P452_STEP,
        PFD_STEP,
        SIGHT_STEP,
    ),
    assumptions=(
        *P452_ASSUMPTIONS,
        "Smooth Earth is a profile at sea level with a point every 100 m (2 000 points beyond 200 km).",
        "Between two places the path is a great circle, with those same points, no ground cover, and zones from the "
        "shipped coastline: land within 50 km of the sea is coastal unless the terrain puts it above 100 m.",
        "As the receiver moves along the path, the gain toward the horizon and the centre's latitude stay as given. "
        "Over a profile it stands at each point in turn, and nothing is known beyond the last.",
    ),
    presets=(
        Preset("A 38 dBi main beam, 40 km inland", {"tx_gain_dbi": 38}),
        Preset("The same beam over the sea", {"tx_gain_dbi": 38, "zone": "sea"}),
        Preset("A main beam over invented hills", {"tx_gain_dbi": 38, "profile": example(PROFILE)}, featured=True),
        Preset("From Cap Gris-Nez to Dover", _STRAIT),
    ),
    seconds=_seconds,
    assumed=assumed,
    margin=_margin_db,
)
