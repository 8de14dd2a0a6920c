"""One row of a list, opened as a study of its own, in which its power, azimuth or height can be solved for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from sharing.bo1898.border.inputs import WIDEST_CHANNEL_MHZ, BorderInputs
from sharing.bo1898.border.station_list import STATIONS, numbers, spreading_db
from sharing.bo1898.border.stations import Station
from sharing.bo1898.border.survey import Survey
from sharing.geo.administrations import area_named
from sharing.model.result import Sheet
from sharing.model.tables import Table

NAME = "bo1898.border"

_ONLY_FOR_A_LIST = ("stations", "patterns", "power_change_db", "shown_row")


def rows_that_add(inputs: BorderInputs, row: int) -> list[int]:
    """Return the rows that add to this one, or may, and the row itself, in order."""
    groups = ([station.row for station in group.taking_part] for group in inputs.groups)
    return sorted({other for group in groups if row in group for other in group})


def _as_a_single_station(inputs: BorderInputs, station: Station) -> dict[str, object]:
    """Return the inputs that describe a row as a single station."""
    values = {key: value for key, value in inputs.given().items() if key not in _ONLY_FOR_A_LIST}
    for key in ("latitude_deg", "longitude_deg", "height_m", "antenna", "gain_dbi", "azimuth_deg", "elevation_deg"):
        values[key] = getattr(station, key)
    values.update(frequency_ghz=station.frequency_ghz, unknown=tuple(station.assumed))
    if station.antenna == "measured":
        values["pattern"] = pd.DataFrame(station.pattern, columns=["off_axis_deg", "gain_dbi"])
    if station.administration:
        values["administration"] = area_named(station.administration)

    # What the licence states stays as it is: the e.i.r.p., or else the power.
    if station.eirp_given:
        bandwidth_mhz = min(station.bandwidth_mhz or 1, WIDEST_CHANNEL_MHZ)
        eirp_dbw = round(station.eirp_dbw_mhz + float(spreading_db(bandwidth_mhz)), 9)
        return values | {"eirp_dbw": eirp_dbw, "bandwidth_mhz": bandwidth_mhz}
    change_db = inputs.applied_change_db if "power_dbw_mhz" in station.assumed else 0
    power_dbw_mhz = round(station.power_dbw_mhz - change_db, 9)
    return values | {
        "power_dbw_mhz": power_dbw_mhz,
        "power_change_db": change_db,
        "eirp_dbw": None,
        "bandwidth_mhz": None,
    }


def _as_a_short_list(inputs: BorderInputs, table: Table, station: Station, rows: list[int]) -> dict[str, object]:
    """Return the inputs of a list of only these rows, of which the station is one. None of them counts as agreed."""
    frame = inputs.usable_rows.loc[rows].drop(columns="agreed", errors="ignore")
    values = inputs.given()

    # The station's azimuth and height move from its cells into the inputs, where they can be solved for. The rows
    # that have the same value, as the other carriers on its antenna do, then follow it.
    for key in ("azimuth_deg", "height_m"):
        cells = numbers(frame, key)
        if not np.isnan(cells).any():
            values[key] = getattr(station, key)
            frame[key] = np.where(cells == values[key], np.nan, cells)
    short_list = table.with_cells(Table.build(STATIONS, frame))
    return values | {"stations": short_list, "shown_row": rows.index(station.row) + 1}


def as_a_study_of_its_own(inputs: BorderInputs, station: Station) -> dict[str, object]:
    """Return the changes that open one station of a list as a study of its own, with the same result.

    It becomes a single station where the inputs can say all that its row does. Otherwise, as when other rows add
    to it or the reading of the file is in doubt, it becomes a list of only the rows that count.
    """
    assert inputs.stations is not None
    rows = rows_that_add(inputs, station.row)
    is_on_the_map = not station.administration or area_named(station.administration)
    is_doubted = any(doubt.name not in inputs.accept for doubt in inputs.stations.doubts)
    is_doubted |= station.level_in_doubt and "columns" not in inputs.accept
    if len(rows) == 1 and is_on_the_map and not is_doubted and "far_end" not in station.assumed.values():
        return {"study": NAME, **_as_a_single_station(inputs, station)}
    return {"study": NAME, **_as_a_short_list(inputs, inputs.stations, station, rows)}


def _opened(inputs: BorderInputs, list_rows: Sequence[int], index: int) -> Mapping[str, object]:
    """Return the changes that open a table's row, or none if it is not judged. `list_rows` count from 1."""
    stations = (station for station in inputs.judged_stations if station.row + 1 == list_rows[index])
    return next((as_a_study_of_its_own(inputs, station) for station in stations), {})


def with_rows_that_open(sheet: Sheet, inputs: BorderInputs, survey: Survey) -> Sheet:
    """Let a click on a row of a list's table open its station, if each row of that table is about one."""
    if inputs.stations is None:
        return sheet
    if sheet.name == "territories":
        list_rows = [item.station.row + 1 for item in survey.stations for _ in item.findings]
    elif "list_row" in sheet.frame:
        list_rows = sheet.frame["list_row"].tolist()
    else:
        return sheet
    return replace(sheet, open_row=partial(_opened, inputs, list_rows))
