"""One path from a terrestrial station, over smooth Earth or a terrain profile."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sharing.bo1898.common.criterion import (
    LINE_OF_SIGHT_STEP,
    PFD_STEP,
    PFD_UNIT,
    PROVISIONS,
    against_the_limit,
    departures,
)
from sharing.bo1898.path import tables
from sharing.bo1898.path.assumptions import PathChecks
from sharing.bo1898.path.inputs import LONGEST_SMOOTH_KM, PLACE_KEYS, PROFILE, PathInputs
from sharing.bo1898.path.propagation import RadioPath, ground_of, margin_db, profile_sweep, smooth_sweep, whole_path
from sharing.geo.land import CREDIT
from sharing.model.inputs import example
from sharing.model.propagation import P452_ASSUMPTIONS, P452_STEP
from sharing.model.result import Headline, Notice, Result, Verdict, figure_text
from sharing.model.study import Preset, Progress, Remark, Step, Study
from sharing.model.terrain import has_terrain, with_terrain

_COARSE_STEP_KM = 1.001
_STRAIT = dict(zip(PLACE_KEYS, (50.868, 1.59, 51.13, 1.33), strict=True)) | {"tx_height_m": 80, "tx_gain_dbi": 38}


def _notices(inputs: PathInputs, path: RadioPath) -> Iterator[Notice]:
    """Yield what must be said of the ground."""
    profile = path.ground.profile
    route = path.ground.route
    if inputs.profile is None and not (route and route.terrain):
        yield Notice("info", "Terrain is not included: real hills can shield a receiver, or lift it into view.")
    longest_step_km = np.diff(profile.distance_km).max()
    if longest_step_km > _COARSE_STEP_KM:
        text = (
            f"The profile has points up to {figure_text(longest_step_km)} km apart. P.452 sees the ground, and the "
            "Earth's bulge, only at those points; 30 m to 1 km is usual."
        )
        yield Notice("warning", text)
    if inputs.edition == 14 and profile.cover_m is not None and profile.cover_m.any():
        yield Notice("info", "Edition 14 does not use the profile's ground cover; edition 18 does.")


def _kilometres(distance_km: float) -> str:
    return f"{figure_text(distance_km, 1 if distance_km >= 1 else 2)} km"


def _verdict(inputs: PathInputs, path: RadioPath, along: pd.DataFrame) -> Verdict:
    """Judge the end of the path. `along` is the table against distance."""
    route = path.ground.route
    ground = "over smooth Earth" if inputs.profile is None else "along the profile"
    if route:
        ground = f"on a bearing of {route.azimuth_deg:.0f}° over {'the terrain' if route.terrain else 'smooth Earth'}"
    end_db = float(margin_db(inputs, path.loss.basic_loss_db))
    length = _kilometres(float(path.geometry.length_km))
    text = f"at {length} {ground}, the pfd is {against_the_limit(end_db)} (P.452-{inputs.edition})"

    # A real path may end in a shadow, behind ground that is itself over the limit.
    exceeded_km = along["distance_km"][along["margin_db"] < 0]
    if end_db >= 0 and len(exceeded_km) and not inputs.is_smooth:
        text += f"; on the way, the limit is exceeded as far as {_kilometres(exceeded_km.max())}"
    return Verdict("pass" if end_db >= 0 else "fail", f"{text}.")


def compute(inputs: PathInputs, progress: Progress) -> Result[RadioPath]:
    """Judge the pfd at the end of the path, and find the distance beyond which the limit is always met."""
    path = whole_path(inputs, ground_of(inputs))
    route = path.ground.route
    along, met_km = smooth_sweep(inputs) if inputs.is_smooth else profile_sweep(inputs, path, progress)

    end_db = float(margin_db(inputs, path.loss.basic_loss_db))
    examined_km = LONGEST_SMOOTH_KM if inputs.is_smooth else float(path.geometry.length_km)
    met_beyond = f"over {figure_text(examined_km)}" if met_km is None else met_km
    model = f"P.452-{inputs.edition}, {inputs.time_percent:g} % of the time"
    result = Result(
        _verdict(inputs, path, along),
        (
            Headline("Margin", end_db, "dB"),
            Headline("Pfd", inputs.limit_dbw_m2_mhz - end_db, PFD_UNIT, note=model),
            Headline("Limit met beyond", met_beyond, "km", note="Along this path, as computed"),
        ),
        tables.sheets(inputs, path, along, met_km),
        (*departures(inputs), *_notices(inputs, path)),
        credits=(CREDIT,) if route else (),
        provisions=PROVISIONS,
        detail=path,
    )
    return with_terrain(result, route.terrain if route else None)


def _margin_db(inputs: PathInputs) -> float:
    """Return the margin at the end of the path, without the table against distance."""
    return float(margin_db(inputs, whole_path(inputs, ground_of(inputs)).loss.basic_loss_db))


def _seconds(inputs: PathInputs) -> float:
    """Estimate a run's time. With a receiver at each point, a profile's work grows as the square of its points."""
    return 0.6 if inputs.course() else 0.3 + 6e-8 * len(inputs.profile or ()) ** 2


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
        LINE_OF_SIGHT_STEP,
    ),
    assumptions=(
        *P452_ASSUMPTIONS,
        Remark(
            "Smooth Earth is a profile at sea level with a point every 100 m (2 000 points beyond 200 km).",
            lambda inputs: inputs.profile is None and not has_terrain(inputs),
        ),
        Remark(
            "Between two places the path is a great circle, with a point every 100 m, no ground cover, and zones "
            "from the shipped coastline: land within 50 km of the sea is coastal unless it lies above 100 m.",
            lambda inputs: inputs.profile is None and not inputs.is_smooth,
        ),
        "As the receiver moves along the path, the gain toward the horizon and the centre's latitude stay as given.",
        Remark(
            "Over a profile the receiver stands at each point in turn, and nothing is known beyond the last.",
            lambda inputs: not inputs.is_smooth,
        ),
    ),
    presets=(
        Preset("A 38 dBi main beam, 40 km inland", {"tx_gain_dbi": 38}),
        Preset("The same beam over the sea", {"tx_gain_dbi": 38, "zone": "sea"}),
        Preset("A main beam over invented hills", {"tx_gain_dbi": 38, "profile": example(PROFILE)}, featured=True),
        Preset("From Cap Gris-Nez to Dover", _STRAIT),
    ),
    seconds=_seconds,
    checks=PathChecks,
    margin=_margin_db,
)
