"""The worst receivers with the satellites behind them, and the satellites that cause most interference."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.f1107.interference.entries import Entries
from sharing.f1107.interference.sample import Sample
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.results.tables import sheet
from sharing.model.result import Sheet, figure_text
from sharing.radio.units import Floats, to_db

Indices = NDArray[np.intp]

WORST_RECEIVERS = 20
MOST_CAUSES = 5
MOST_PAIRS = 40_000  # of a receiver and a satellite, behind the table of sources


def longitude_text(longitude_deg: float) -> str:
    return f"{round(abs(longitude_deg), 2):g}° {'W' if longitude_deg < 0 else 'E'}"


def satellite_text(name: str, longitude_deg: float) -> str:
    return f"{name} at {longitude_text(longitude_deg)}" if name else longitude_text(longitude_deg)


def _names(satellites: Satellites, columns: Indices, key: str) -> dict[str, "pd.Series[str]"]:
    """A column of names, if any satellite has one."""
    return {key: pd.Series(satellites.name[columns], dtype="str")} if (satellites.name != "").any() else {}


def _worst_rows(sample: Sample) -> Indices:
    """From the highest I/N down, among receivers that see a satellite."""
    levels = sample.i_over_n_db
    rank = max(levels.size - WORST_RECEIVERS, 0)
    rows = np.flatnonzero((levels >= np.partition(levels, rank)[rank]) & np.isfinite(levels))
    return rows[np.argsort(-levels[rows], kind="stable")][:WORST_RECEIVERS]


def _shares(power: Floats) -> Floats:
    total = np.array([[row[row > 0].sum()] for row in power])
    return np.asarray(np.divide(power, total, out=np.zeros_like(power), where=total > 0))


def _ranked(sample: Sample, rows: Indices, each: Entries, shares: Floats, most: int | None) -> pd.DataFrame:
    order = np.lexsort((-each.arrival_deg, -shares))[:, :most]
    places, ranks = np.nonzero(np.take_along_axis(shares, order, axis=1))
    at = (places, columns := order[places, ranks])
    return pd.DataFrame(
        {
            "station": places,
            "satellite_longitude_deg": sample.satellites.longitude_deg[columns],
            "satellite_azimuth_deg": each.azimuth_deg[at],
            "arrival_deg": each.arrival_deg[at],
            "off_axis_deg": each.off_axis_deg[at],
            "i_over_n_db": sample.i_over_n_db[rows[places]] + to_db(shares[at]),
            "share_percent": 100 * shares[at],
            **_names(sample.satellites, columns, "satellite"),
        }
    )


def in_view(sample: Sample, rows: Indices) -> pd.DataFrame:
    """These receivers' satellites in view, each one's strongest first. `station` is the place among `rows`."""
    each = sample.entries(rows)
    return _ranked(sample, rows, each, _shares(each.power), None)


def _strongest(sample: Sample, rows: Indices, power: Floats) -> pd.DataFrame:
    """The first few of `in_view`. The `power` of every satellite tells whose places are worth seeking."""
    wanted = power >= np.sort(power)[:, -MOST_CAUSES:][:, :1]
    each = sample.entries(rows, wanted)
    return _ranked(sample, rows, each, wanted * _shares(np.where(wanted, each.power, power)), MOST_CAUSES)


def _source_rows(sample: Sample, criterion_db: float, worst: Indices) -> tuple[Indices, str]:
    """The receivers behind the table of sources, and how to describe them."""
    rows, satellites = np.flatnonzero(sample.i_over_n_db > criterion_db), sample.satellites
    among = f"the {figure_text(rows.size, 0)} receivers above the I/N criterion"
    if not rows.size:
        rows, among = worst, f"the {worst.size} worst receivers, as none is above the I/N criterion"
    elif rows.size > (most := max(MOST_PAIRS // len(satellites), WORST_RECEIVERS)):
        rows, among = rows[np.linspace(0, rows.size - 1, most).astype(np.intp)], f"an even sample of {most} of {among}"
    return rows, among


def _sources_sheet(sample: Sample, rows: Indices, among: str, power: Floats) -> Sheet:
    shares, satellites = _shares(power), sample.satellites
    mean = shares.mean(axis=0)
    columns = np.argsort(-mean, kind="stable")[: np.count_nonzero(mean)]
    frame = {
        **_names(satellites, columns, "name"),
        "longitude_deg": satellites.longitude_deg[columns],
        "share_percent": 100 * mean[columns],
        "strongest_for_percent": 100 * np.bincount(shares.argmax(axis=1), minlength=mean.size)[columns] / rows.size,
        "highest_i_over_n_db": (sample.i_over_n_db[rows, None] + to_db(shares[:, columns])).max(axis=0),
    }
    note = f"Each one's mean share of a receiver's interference, over {among}."
    return sheet("sources", "The satellites that cause the interference", pd.DataFrame(frame), note)


def cause_sheets(sample: Sample, criterion_db: float, stations: pd.DataFrame, numbers: Indices | None) -> list[Sheet]:
    """`numbers` gives each receiver's row in `stations`, where some rows there are not in the sample."""
    rows = _worst_rows(sample)
    if not rows.size:
        return []
    source_rows, among = _source_rows(sample, criterion_db, rows)
    both, places = np.unique(np.append(rows, source_rows), return_inverse=True)
    worst_power, source_power = np.split(sample.powers(both)[places], [rows.size])
    causes, listed = _strongest(sample, rows, worst_power), rows if numbers is None else numbers[rows]
    names = causes["satellite"] if "satellite" in causes else [""] * len(causes)
    texts: list[list[str]] = [[] for _ in rows]
    for place, name, longitude_deg, share in zip(
        causes["station"], names, causes["satellite_longitude_deg"], causes["share_percent"], strict=True
    ):
        texts[place].append(f"{satellite_text(name, longitude_deg)} ({share:.0f} %)")
    causes["station"] = listed[causes["station"]] + 1
    worst = stations.iloc[listed].reset_index(drop=True)
    worst = worst.assign(station=listed + 1, satellites=["; ".join(strongest[:3]) for strongest in texts])
    labels = [column for column in ("name", "route") if column in worst]
    place = ["latitude_deg", "longitude_deg", "azimuth_deg", "elevation_deg"]
    note = (
        "Each with its three strongest satellites and their shares of its interference. "
        "The station number is the row in the table of receivers."
    )
    return [
        sheet("worst", "The worst receivers", worst[["station", *labels, "i_over_n_db", "satellites", *place]], note),
        sheet("causes", "Satellites behind the worst receivers", causes, f"The {MOST_CAUSES} strongest for each."),
        _sources_sheet(sample, source_rows, among, source_power),
    ]
