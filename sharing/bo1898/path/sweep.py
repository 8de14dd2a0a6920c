"""Loss and pfd at the path's end, and with the receiver moved along it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sharing.bo1898.path.ground import Ground
from sharing.bo1898.path.inputs import LONGEST_SMOOTH_KM, SHORTEST_KM, PathInputs
from sharing.model.climate import climate_at
from sharing.model.study import Progress
from sharing.radio import p452
from sharing.radio.p452.profile import STEP_KM, in_blocks
from sharing.radio.units import Floats, floats, isotropic_area_db_m2

_MECHANISMS = ("line_of_sight_db", "diffraction_db", "ducting_db", "troposcatter_db", "basic_loss_db")


@dataclass(frozen=True)
class Path:
    """`link` and `latitude_deg` are as used: between two places, they come from where the path lies."""

    ground: Ground
    link: p452.PathParameters
    latitude_deg: float
    zones: p452.Zones
    geometry: p452.Geometry
    loss: p452.Prediction


def pfd_dbw_m2_mhz(inputs: PathInputs, loss_db: Floats) -> Floats:
    return inputs.power_dbw_mhz + inputs.tx_gain_dbi - loss_db - isotropic_area_db_m2(inputs.frequency_ghz)


def margin_db(inputs: PathInputs, loss_db: Floats) -> Floats:
    return inputs.limit_dbw_m2_mhz - pfd_dbw_m2_mhz(inputs, loss_db)


def _with_coasts(inputs: PathInputs, zones: p452.Zones) -> p452.Zones:
    given = {} if inputs.course() else {"tx_coast_km": inputs.tx_coast_km, "rx_coast_km": inputs.rx_coast_km}
    return replace(zones, **{name: floats(value) for name, value in given.items() if value is not None})


def _predict(
    inputs: PathInputs, link: p452.PathParameters, latitude_deg: float, geometry: p452.Geometry, zones: p452.Zones
) -> p452.Prediction:
    gains_dbi = inputs.tx_gain_dbi + inputs.rx_gain_dbi
    return p452.predict_over(geometry, link, _with_coasts(inputs, zones), latitude_deg, gains_dbi)


def whole_path(inputs: PathInputs, ground: Ground) -> Path:
    link, latitude_deg = inputs.link, inputs.latitude_deg
    if ground.route:
        delta_n, n0 = climate_at(inputs, *ground.route.centre_deg)
        link, latitude_deg = replace(link, delta_n=float(delta_n), n0=float(n0)), ground.route.centre_deg[0]
    zones, geometry = (
        p452.zones_along(ground.profile.distance_km, ground.zone).at(-1),
        p452.analyse(ground.profile, link),
    )
    return Path(ground, link, latitude_deg, zones, geometry, _predict(inputs, link, latitude_deg, geometry, zones))


def _table(inputs: PathInputs, distance_km: Floats, blocks: list[p452.Prediction]) -> pd.DataFrame:
    losses = {name: np.concatenate([getattr(block, name) for block in blocks]) for name in _MECHANISMS}
    pfd = pfd_dbw_m2_mhz(inputs, losses["basic_loss_db"])
    return pd.DataFrame(
        {"distance_km": distance_km, **losses, "pfd_dbw_m2_mhz": pfd, "margin_db": inputs.limit_dbw_m2_mhz - pfd}
    )


def _smooth(inputs: PathInputs, zone: int, distance_km: Floats) -> pd.DataFrame:
    blocks = []
    for block in in_blocks(distance_km / STEP_KM):
        geometry = p452.analyse(p452.smooth_profiles(distance_km[block]), inputs.link)
        zones = p452.Zones.uniform(distance_km[block], zone)
        blocks.append(_predict(inputs, inputs.link, inputs.latitude_deg, geometry, zones))
    return _table(inputs, distance_km, blocks)


def _last_crossing_km(table: pd.DataFrame) -> tuple[float, float] | None:
    """The last distance over the limit and the next one; (0, 0) if there is none, and None if it is the last row."""
    over, distance = np.flatnonzero(table["margin_db"] < 0), table["distance_km"].to_numpy()
    if not over.size:
        return 0, 0
    return None if over[-1] == len(table) - 1 else (distance[over[-1]], distance[over[-1] + 1])


def smooth_sweep(inputs: PathInputs, zone: int) -> tuple[pd.DataFrame, float | None]:
    """The table against distance, and the distance beyond which the limit is met, if that is within the search."""
    bracket = _last_crossing_km(_smooth(inputs, zone, np.geomspace(SHORTEST_KM, LONGEST_SMOOTH_KM, 120)))
    if bracket and bracket[0]:
        # Edition 14's loss falls back by up to 1 dB just past the horizon, so the limit may be passed once more.
        onward = np.geomspace(bracket[0], min(1.1 * bracket[1], LONGEST_SMOOTH_KM), 100)
        bracket = _last_crossing_km(_smooth(inputs, zone, np.union1d(onward, [inputs.distance_km])))
    if bracket and bracket[0]:
        bracket = _last_crossing_km(_smooth(inputs, zone, np.linspace(*bracket, 81)))
    met_km = None if bracket is None else bracket[1]
    end_km = min(1.5 * max(inputs.distance_km, LONGEST_SMOOTH_KM if met_km is None else met_km), LONGEST_SMOOTH_KM)
    step_km = next(
        step * 10.0**power for power in range(-4, 2) for step in (1, 2, 5) if step * 10.0**power * 400 >= end_km
    )
    distance = np.union1d((step_km * np.arange(1, end_km / step_km + 1e-9)).round(9), [inputs.distance_km])
    return _smooth(inputs, zone, distance[distance >= SHORTEST_KM]), met_km


def profile_sweep(inputs: PathInputs, path: Path, progress: Progress) -> tuple[pd.DataFrame, float | None]:
    """The same with a receiver at each point from the fourth on, since P.452 needs four."""
    distance = path.ground.profile.distance_km
    ends, zones = np.arange(3, len(distance) - 1), p452.zones_along(distance, path.ground.zone)
    on_the_way = inputs.model_copy(update={"rx_coast_km": None})  # that distance is the last point's alone
    blocks = []
    for block in in_blocks(floats(ends)):
        progress((block.start / len(ends)) ** 2)
        geometry = p452.analyse(path.ground.profile.up_to(ends[block]), path.link)
        blocks.append(_predict(on_the_way, path.link, path.latitude_deg, geometry, zones.at(ends[block])))
    blocks.append(p452.Prediction(*map(np.atleast_1d, vars(path.loss).values())))
    table = _table(inputs, distance[3:], blocks)
    bracket = _last_crossing_km(table)
    return table, None if bracket is None else max(bracket[1], distance[3])
