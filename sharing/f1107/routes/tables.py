"""The tables of f1107.routes."""

import numpy as np
import pandas as pd

from sharing.f1107.interference.sample import Sample, fdp_percent
from sharing.f1107.results.tables import BLANKS, blanked, outage_columns, sheet, station_fdp_percent
from sharing.f1107.routes.inputs import RoutesInputs
from sharing.f1107.routes.network import Network
from sharing.model.result import Heading, Sheet

_ROUTE_HEADINGS = {
    "hops": Heading("Hops", decimals=0),
    "start_latitude_deg": Heading("Latitude", "deg", 4, "Start"),
    "start_longitude_deg": Heading("Longitude", "deg", 4, "Start"),
    "trend_deg": Heading("Trend", "deg", 1),
    "restarts": Heading("Restarts", decimals=0),
}


def stations_sheet(inputs: RoutesInputs, network: Network, sample: Sample) -> Sheet:
    receivers = sample.receivers
    columns: dict[str, object] = {
        "latitude_deg": receivers.latitude_deg,
        "longitude_deg": receivers.longitude_deg,
        "azimuth_deg": receivers.azimuth_deg,
        "elevation_deg": receivers.elevation_deg,
        "i_over_n_db": blanked(sample.i_over_n_db),
        "arrival_deg": sample.arrival_deg,
        "route": sample.route + 1,
    }
    if inputs.directions == 2:
        returning = np.repeat(np.tile([0, 1], inputs.routes), np.repeat(network.hops, 2))
        columns["direction"] = pd.array(["go", "return"], dtype="str").take(returning)
    columns["fdp_percent"] = station_fdp_percent(inputs, sample)
    note = "The arrival angle is the strongest satellite's, and the FDP that of the hop alone."
    return sheet("stations", "Receivers", pd.DataFrame(columns, copy=False), note, BLANKS, bulk=True)


def routes_sheet(inputs: RoutesInputs, network: Network, sample: Sample) -> Sheet:
    fdp = fdp_percent(sample.route_ratio, inputs.diversity)
    columns = {
        "route": np.arange(1, inputs.routes + 1),
        "fdp_percent": fdp,
        "hops": network.hops,
        "start_latitude_deg": network.starts[0],
        "start_longitude_deg": network.starts[1],
        "trend_deg": network.starts[2],
        "restarts": network.restarts,
        **outage_columns(inputs, fdp),
    }
    return sheet("routes", "Routes", pd.DataFrame(columns, copy=False), own=_ROUTE_HEADINGS, bulk=True)
