"""The terminals of a run. A value comes from the list, or else from the form, or else from the case."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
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

if TYPE_CHECKING:
    from sharing.sa1154.orbit.inputs import OrbitInputs

_PLACING = ("latitude_deg", "longitude_deg", "azimuth_deg", "elevation_deg", "flight_altitude_km")
TELEMETRY_BANDWIDTH_MHZ = 3.0  # Annex 4 states its limit in this bandwidth
ENG_GAIN_DBI = 25.0  # Annex 2 §3.1.2.1


@dataclass(frozen=True)
class Terminal:
    """One terminal as it is simulated. Its power and density enter the antenna, after line loss and any change."""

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
        """Return whether its channel holds a frequency. Where two channels meet, that belongs to the upper one."""
        return -self.bandwidth_mhz / 2 <= frequency_mhz - self.frequency_mhz < self.bandwidth_mhz / 2


def _form_gain_dbi(inputs: "OrbitInputs") -> float:
    """Return the gain of a terminal that has none in the list: as entered, or else that of Annex 2's terminal."""
    if inputs.gain_dbi is not None:
        return float(inputs.gain_dbi)
    return 0.0 if in_upper_band(inputs) else ENG_GAIN_DBI


def gains_dbi(inputs: "OrbitInputs") -> list[float]:
    """Return each terminal's gain, or a single gain if they all have the same."""
    if inputs.terminals is None or "gain_dbi" not in inputs.terminals.frame:
        return [_form_gain_dbi(inputs)]
    return list(inputs.terminals.frame["gain_dbi"].fillna(_form_gain_dbi(inputs)))


def unlisted(inputs: "OrbitInputs", *columns: str) -> NDArray[np.bool_]:
    """Return, for each terminal, whether the list gives it none of these columns. Without a list, that is so."""
    if inputs.terminals is None:
        return np.ones(1, dtype=bool)
    return np.asarray(inputs.terminals.frame.reindex(columns=list(columns)).isna().all(axis=1))


def takes_default(inputs: "OrbitInputs", *columns: str) -> NDArray[np.bool_]:
    """Return, for each terminal, whether it is in a list, and neither that nor the user gives it any of these."""
    is_stated = inputs.terminals is None or not inputs.given().keys().isdisjoint(columns)
    return unlisted(inputs, *columns) & (not is_stated)


def takes_default_bandwidth(inputs: "OrbitInputs") -> NDArray[np.bool_]:
    """Return, for each terminal, listed or not, whether an assumed bandwidth turns its power into a density."""
    form_has_only_power = inputs.power_w is not None and inputs.power_density_dbw_khz is None
    by_power = unlisted(inputs, "power_density_dbw_khz") & (~unlisted(inputs, "power_w") | form_has_only_power)
    return by_power & unlisted(inputs, "bandwidth_mhz") & ("bandwidth_mhz" not in inputs.given())


def _terminal(inputs: "OrbitInputs", number: int, row: dict[str, Any]) -> Terminal:
    """Complete one row of the list, which holds only its filled cells, from the form and then from the case."""
    typical_mhz = TELEMETRY_BANDWIDTH_MHZ if in_upper_band(inputs) else float(ENG_CHANNEL_MHZ)
    bandwidth_mhz = row.get("bandwidth_mhz") or inputs.bandwidth_mhz or typical_mhz
    bandwidth_db_khz = 10 * math.log10(1e3 * bandwidth_mhz)

    # A row with a power or a density takes neither from the form. Each of the two gives the other, if that is missing.
    levels = row if "power_w" in row or "power_density_dbw_khz" in row else vars(inputs)
    power_w = levels.get("power_w")
    density_dbw_khz = levels.get("power_density_dbw_khz")
    if density_dbw_khz is None and power_w:
        density_dbw_khz = 10 * math.log10(power_w) - bandwidth_db_khz
    elif density_dbw_khz is None:
        density_dbw_khz = typical_density_dbw_khz(band_of(inputs))
    power_dbw = 10 * math.log10(power_w) if power_w else density_dbw_khz + bandwidth_db_khz

    change_db = inputs.power_change_db - inputs.line_loss_db
    return Terminal(
        name=row.get("name") or f"Terminal {number}",
        **{key: float(row.get(key, getattr(inputs, key))) for key in _PLACING},
        gain_dbi=row.get("gain_dbi", _form_gain_dbi(inputs)),
        power_dbw=power_dbw + change_db,
        power_density_dbw_khz=density_dbw_khz + change_db,
        bandwidth_mhz=bandwidth_mhz,
        frequency_mhz=row.get("frequency_mhz", inputs.receiver_mhz),
    )


def resolve(inputs: "OrbitInputs") -> tuple[Terminal, ...]:
    """Return the terminals of a run: those of the list, or the one that the form describes."""
    rows = [{}] if inputs.terminals is None else inputs.terminals.frame.to_dict("records")
    filled = ({str(key): cell for key, cell in row.items() if not pd.isna(cell)} for row in rows)
    return tuple(_terminal(inputs, number, row) for number, row in enumerate(filled, 1))


def _cluster(terminals: tuple[Terminal, ...]) -> Cluster:
    """Return Annex 4's figures for the worst circle of 1 000 km, with all the terminals on air."""
    up = unit_vector([item.latitude_deg for item in terminals], [item.longitude_deg for item in terminals])
    eirp_w = np.array([10 ** ((item.power_dbw + item.gain_dbi) / 10) for item in terminals])
    width_mhz = np.array([item.bandwidth_mhz for item in terminals])
    low_mhz = np.array([item.frequency_mhz for item in terminals]) - width_mhz / 2

    # The fullest 3 MHz starts where a channel starts, or ends where one ends. A long list gets a 0.25 MHz raster.
    starts_mhz = np.unique(np.concatenate([low_mhz, low_mhz + width_mhz - 3]))[:, None]
    if starts_mhz.size > 500:
        starts_mhz = np.unique(np.round(4 * starts_mhz) / 4)[:, None]
    overlap_mhz = np.maximum(np.minimum(low_mhz + width_mhz, starts_mhz + 3) - np.maximum(low_mhz, starts_mhz), 0)
    in_3mhz_w = eirp_w / width_mhz * overlap_mhz  # by [window, terminal]

    # The circles tried lie round each terminal, and round the centre of them all.
    middle = up.sum(axis=0)
    centres = np.vstack([up, middle / max(float(np.linalg.norm(middle)), 1e-9)])
    worst = np.zeros(3)
    for block in np.array_split(centres, len(centres) // 250 + 1):
        inside = (up @ block.T >= math.cos(CLUSTER_RADIUS_KM / EARTH_RADIUS_KM)).astype(float)  # by [terminal, circle]
        worst = np.maximum(worst, [inside.sum(axis=0).max(), (eirp_w @ inside).max(), (in_3mhz_w @ inside).max()])
    return Cluster(*worst.tolist())


def proposal(inputs: "OrbitInputs", terminals: tuple[Terminal, ...]) -> Proposal:
    """Return the figures that are set beside the guidance, each that of the least favourable terminal."""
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
