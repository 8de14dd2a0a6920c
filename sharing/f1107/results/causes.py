"""The worst receivers, each with the satellites that cause its interference."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.f1107.interference.link import pair_coupling, sky_position
from sharing.f1107.scenario.budget import Sample
from sharing.model.result import Sheet
from sharing.radio.slant_gases import zone_of
from sharing.radio.units import from_db, to_db

WORST_RECEIVERS = 20
MOST_CAUSES = 5


def longitude_text(longitude_deg: float) -> str:
    return f"{round(abs(longitude_deg), 2):g}° {'W' if longitude_deg < 0 else 'E'}"


def worst_rows(sample: Sample, most: int = WORST_RECEIVERS) -> NDArray[np.intp]:
    """From the highest I/N down, among receivers that see a satellite."""
    levels = sample.i_over_n_db
    rank = max(levels.size - most, 0)
    rows = np.flatnonzero((levels >= np.partition(levels, rank)[rank]) & np.isfinite(levels))
    return rows[np.argsort(-levels[rows], kind="stable")][:most]


def entries(sample: Sample, row: int) -> pd.DataFrame:
    """One receiver's satellites in view, the strongest first, each at the worst of its positions."""
    link, receiver = sample.link, sample.receivers[row : row + 1]
    latitudes_deg = receiver.latitude_deg + np.array(link.shifts_deg)[:, None]
    azimuth, arrival = sky_position(link, latitudes_deg, sample.satellites_deg - receiver.longitude_deg)
    seen, arrival = ~np.isnan(arrival), np.nan_to_num(arrival)
    angle, gain = pair_coupling(link, receiver, azimuth - receiver.azimuth_deg, arrival)
    zone = int(zone_of(receiver.latitude_deg)[0]) if len(link.gases) > 1 else 0
    power = seen * from_db(link.pfd_dbw_m2_mhz(arrival, zone) + gain)
    columns = np.flatnonzero(seen.any(axis=0))
    at = (power.argmax(axis=0)[columns], columns)
    share = power[at] / power[at].sum()
    frame = pd.DataFrame(
        {
            "satellite_longitude_deg": sample.satellites_deg[columns],
            "satellite_azimuth_deg": azimuth[at],
            "arrival_deg": arrival[at],
            "off_axis_deg": np.abs(angle[at]),
            "i_over_n_db": sample.i_over_n_db[row] + to_db(share),
            "share_percent": 100 * share,
        }
    )
    return frame.sort_values(["share_percent", "arrival_deg"], ascending=False, ignore_index=True)


def worst_sheets(sample: Sample, stations: pd.DataFrame) -> list[Sheet]:
    """`station` counts the rows of the stations table from 1."""
    rows = worst_rows(sample)
    if not rows.size:
        return []
    causes = [entries(sample, row).head(MOST_CAUSES) for row in rows]
    worst = stations.iloc[rows].reset_index(drop=True)
    labels = [column for column in ("name", "route") if column in worst]
    named = [
        "; ".join(
            f"{longitude_text(longitude)} ({share:.0f} %)"
            for longitude, share in zip(top["satellite_longitude_deg"][:3], top["share_percent"], strict=False)
        )
        for top in causes
    ]
    worst = worst.assign(station=rows + 1, satellites=named)
    place = ["latitude_deg", "longitude_deg", "azimuth_deg", "elevation_deg"]
    each = pd.concat(causes, keys=(rows + 1).tolist(), names=["station"]).reset_index(level=0).reset_index(drop=True)
    return [
        Sheet(
            "worst",
            "The worst receivers",
            worst[["station", *labels, "i_over_n_db", "satellites", *place]],
            "Each with its three strongest satellites and their shares of its interference. "
            "The station number is the row in the table of receivers.",
        ),
        Sheet("causes", "Satellites behind the worst receivers", each, f"The {MOST_CAUSES} strongest for each."),
    ]
