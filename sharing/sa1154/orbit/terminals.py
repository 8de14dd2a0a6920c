"""The terminals of a run. A value comes from the list, or else from the form, or else from the case."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sharing.radio.sphere import unit_vector
from sharing.radio.units import EARTH_RADIUS_KM
from sharing.sa1154.common.guidance import (
    CLUSTER_RADIUS_KM,
    ENG_CHANNEL_MHZ,
    Cluster,
    Proposal,
    share_of_day,
    typical_density_dbw_khz,
)
from sharing.sa1154.common.victims import band_of, in_upper_band

FORM_DEFAULTS = {"azimuth_deg": 90, "elevation_deg": 0, "flight_altitude_km": 0}

_PLACING = ("latitude_deg", "longitude_deg", "azimuth_deg", "elevation_deg", "flight_altitude_km")


@dataclass(frozen=True)
class Terminal:
    """Power and density enter the antenna: line loss is taken off."""

    name: str
    latitude_deg: float
    longitude_deg: float
    azimuth_deg: float
    elevation_deg: float
    flight_altitude_km: float
    gain_dbi: float
    power_dbw: float
    power_density_dbw_khz: float
    bandwidth_mhz: float
    frequency_mhz: float

    def covers(self, frequency_mhz: float) -> bool:
        """Where two channels meet, the frequency belongs to the upper one."""
        return -self.bandwidth_mhz / 2 <= frequency_mhz - self.frequency_mhz < self.bandwidth_mhz / 2


def _form_gain_dbi(inputs: Any) -> float:
    return float(inputs.gain_dbi) if inputs.gain_dbi is not None else 0.0 if in_upper_band(inputs) else 25.0


def gains_dbi(inputs: Any) -> list[float]:
    if inputs.terminals is None or "gain_dbi" not in inputs.terminals.frame:
        return [_form_gain_dbi(inputs)]
    return list(inputs.terminals.frame["gain_dbi"].fillna(_form_gain_dbi(inputs)))


def _blank(inputs: Any, *columns: str) -> NDArray[np.bool_]:
    """For each terminal, whether it has none of these in the list."""
    if inputs.terminals is None:
        return np.ones(1, dtype=bool)
    return np.asarray(inputs.terminals.frame.reindex(columns=list(columns)).isna().all(axis=1))


def takes_from_form(inputs: Any, *columns: str) -> bool:
    return bool(_blank(inputs, *columns).any())


def inherits(inputs: Any, *columns: str) -> NDArray[np.bool_]:
    """For each terminal, whether it is listed with none of these, and so gets a default of ours."""
    by_default = all(getattr(inputs, key) == FORM_DEFAULTS.get(key) for key in columns)
    return _blank(inputs, *columns) & (by_default and inputs.terminals is not None)


def inherits_bandwidth(inputs: Any) -> NDArray[np.bool_]:
    """For each terminal, listed or not, whether a bandwidth of ours turns its power into a density."""
    form_power = inputs.power_w is not None and inputs.power_density_dbw_khz is None
    by_power = _blank(inputs, "power_density_dbw_khz") & (~_blank(inputs, "power_w") | form_power)
    return by_power & _blank(inputs, "bandwidth_mhz") & (inputs.bandwidth_mhz is None)


def _terminal(inputs: Any, number: int, row: dict[str, Any]) -> Terminal:
    upper = in_upper_band(inputs)
    bandwidth_mhz = row.get("bandwidth_mhz") or inputs.bandwidth_mhz or (3.0 if upper else float(ENG_CHANNEL_MHZ))
    spread_db = 10 * math.log10(1e3 * bandwidth_mhz)
    power_w, density = row.get("power_w"), row.get("power_density_dbw_khz")
    if power_w is None and density is None:
        power_w, density = inputs.power_w, inputs.power_density_dbw_khz
    if density is None:
        density = 10 * math.log10(power_w) - spread_db if power_w else typical_density_dbw_khz(band_of(inputs))
    power_dbw = 10 * math.log10(power_w) if power_w else density + spread_db
    return Terminal(
        name=row.get("name") or f"Terminal {number}",
        **{key: float(row.get(key, getattr(inputs, key))) for key in _PLACING},
        gain_dbi=row.get("gain_dbi", _form_gain_dbi(inputs)),
        power_dbw=power_dbw - inputs.line_loss_db,
        power_density_dbw_khz=density - inputs.line_loss_db,
        bandwidth_mhz=bandwidth_mhz,
        frequency_mhz=row.get("frequency_mhz", inputs.receiver_mhz),
    )


def resolve(inputs: Any) -> tuple[Terminal, ...]:
    rows = [{}] if inputs.terminals is None else inputs.terminals.frame.to_dict("records")
    given = ({key: cell for key, cell in row.items() if key == "name" or not math.isnan(cell)} for row in rows)
    return tuple(_terminal(inputs, number, row) for number, row in enumerate(given, 1))


def _cluster(terminals: tuple[Terminal, ...]) -> Cluster:
    """The worst of the circles round each terminal and round their centre, with all of them on air."""
    up = unit_vector([item.latitude_deg for item in terminals], [item.longitude_deg for item in terminals])
    eirp_w = np.array([10 ** ((item.power_dbw + item.gain_dbi) / 10) for item in terminals])
    width = np.array([item.bandwidth_mhz for item in terminals])
    low = np.array([item.frequency_mhz for item in terminals]) - width / 2
    # The fullest 3 MHz starts where a channel starts, or ends where one ends. A long list gets a 0.25 MHz raster.
    starts = np.unique(np.concatenate([low, low + width - 3]))[:, None]
    starts = starts if starts.size <= 500 else np.unique(np.round(4 * starts) / 4)[:, None]
    inside_w = eirp_w / width * np.maximum(np.minimum(low + width, starts + 3) - np.maximum(low, starts), 0)
    middle = up.sum(axis=0)
    centres = np.vstack([up, middle / max(float(np.linalg.norm(middle)), 1e-9)])
    worst = np.zeros(3)
    for block in np.array_split(centres, len(centres) // 250 + 1):
        near = (up @ block.T >= math.cos(CLUSTER_RADIUS_KM / EARTH_RADIUS_KM)).astype(float)
        worst = np.maximum(worst, [near.sum(axis=0).max(), (eirp_w @ near).max(), (inside_w @ near).max()])
    return Cluster(*worst.tolist())


def proposal(inputs: Any, terminals: tuple[Terminal, ...]) -> Proposal:
    return Proposal(
        band_of(inputs),
        len(terminals),
        eirp_dbw=max(item.power_dbw + item.gain_dbi for item in terminals),
        gain_dbi=min(item.gain_dbi for item in terminals),
        power_w=10 ** (max(item.power_dbw for item in terminals) / 10),
        density_dbw_khz=max(item.power_density_dbw_khz for item in terminals),
        day_percent=inputs.activity_percent * share_of_day(inputs.hours),
        cluster=_cluster(terminals),
    )
