"""What the rows of a register need once read: the study's end of each link, and its azimuth."""

import numpy as np
import pandas as pd

from sharing.exchange.tables.columns import SERVICE
from sharing.exchange.tables.header import ROLE, ROLES
from sharing.exchange.tables.names import key_of
from sharing.exchange.tables.search import Layout
from sharing.model.errors import quoted
from sharing.model.tables import DOUBT, Doubt, TableSpec
from sharing.radio.sphere import distance_and_azimuth

_SHORTEST_HOP_KM = 0.001


def own_rows(
    frame: pd.DataFrame, layout: Layout, spec: TableSpec, notes: list[str], doubts: list[Doubt]
) -> pd.DataFrame:
    """Without the rows that say they are the other end."""
    if ROLE.name not in frame:
        return frame
    header = next(header for header in layout.headers if header.column == ROLE)
    roles = frame[ROLE.name].map({cell: ROLES.get(key_of(cell), "") for cell in frame[ROLE.name].unique()})
    other = roles == ("receiver" if spec.end == "transmitter" else "transmitter")
    if spec.end == "receiver":
        # Some registers list only the transmitters of two-way links, whose antennas receive as well.
        service = frame[SERVICE.name] if SERVICE.name in frame else pd.Series("", index=frame.index)
        stand_in = other & ~service.isin(service[roles == "receiver"].unique())
        other &= ~stand_in
        if stand_in.any():
            notes.append(
                f"{DOUBT} {quoted(header.text)}: {stand_in.sum()} row(s) transmit, and no receiver is listed with "
                "them. Each was taken to receive as well, on the same antenna and frequency."
            )
    does = "receive" if spec.end == "transmitter" else "transmit"
    if other.all() and len(frame):
        raise ValueError(
            f"the column {quoted(header.text)} says that every row only {does}s; the study takes {spec.end}s"
        )
    if other.any():
        notes.append(f"Passed over {other.sum()} row(s) that only {does}, by {quoted(header.text)}.")
        if "vague" in header.remarks:
            doubts.append(Doubt("columns", f"T and R in the column {quoted(header.text)} mean transmit and receive"))
    return frame[~other]


def with_azimuths(frame: pd.DataFrame, layout: Layout, spec: TableSpec, notes: list[str]) -> pd.DataFrame:
    """Each beam points at its link's other end, unless the row gives its own azimuth."""
    ends = ("latitude_deg", "longitude_deg", "far_latitude_deg", "far_longitude_deg")
    if not set(ends) <= set(frame.columns) or not len(frame):
        return frame
    latitude, longitude, far_latitude, far_longitude = (frame[name].to_numpy() for name in ends)
    hop_km, toward_deg = distance_and_azimuth(latitude, longitude, far_latitude, far_longitude)
    toward = pd.Series(toward_deg % 360, index=frame.index).where(hop_km >= _SHORTEST_HOP_KM)
    headers = {header.column.name: header for header in layout.headers}
    unmarked = [name for name, header in headers.items() if not header.end and not header.pick and name in frame]
    is_of_either = "azimuth_deg" in unmarked and headers["far_latitude_deg"].end
    if is_of_either and np.cos(np.radians(frame["azimuth_deg"] - toward)).mean() < 0:
        theirs = [name for name in ("azimuth_deg", "elevation_deg") if name in unmarked]
        texts = " and ".join(quoted(headers[name].text) for name in theirs)
        notes.append(f"Did not use {texts}, which point(s) the other way, from the link's other end.")
        frame = frame.drop(columns=theirs)
    if any(column.name == "far_latitude_deg" for column in spec.columns):
        return frame  # the study does the rest
    given = frame["azimuth_deg"] if "azimuth_deg" in frame else pd.Series(np.nan, index=frame.index)
    if count := (given.isna() & toward.notna()).sum():
        notes.append(f"In {count} row(s) the azimuth is that of the link's other end.")
        frame = frame.assign(azimuth_deg=given.fillna(toward))
    return frame
