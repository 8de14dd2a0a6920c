"""The pfd of every station at given places, which tells what station a complaint is about."""

import numpy as np
import pandas as pd

from sharing.bo1898.border.inputs import LARGEST_RADIUS_KM, BorderInputs
from sharing.bo1898.border.site import Setting
from sharing.bo1898.border.station_defaults import worst_beam
from sharing.bo1898.border.station_list import numbers, texts
from sharing.bo1898.border.stations import Emission, Station
from sharing.bo1898.border.worst_point.places import Place, Radiator, Viewpoint, worst_of
from sharing.bo1898.common.criterion import PFD_COLUMN_UNIT
from sharing.geo.surroundings import Inland, Surroundings
from sharing.geo.terrain import Corner, cells_around
from sharing.model.result import Heading, Sheet
from sharing.model.study import Progress
from sharing.radio.units import Floats, floats

_SAMPLES_ON_A_PATH = 51  # at most 10 km apart

_HEADINGS = {
    "point": Heading("Place"),
    "rank": Heading("Rank", decimals=0),
    "station": Heading("Station"),
    "id": Heading("Station's ID"),
    "pfd_dbw_m2_mhz": Heading("Pfd", PFD_COLUMN_UNIT, 1),
    "margin_db": Heading("Margin", "dB", 1),
    "measured_pfd_dbw_m2_mhz": Heading("Measured pfd", PFD_COLUMN_UNIT, 1),
    "above_measured_db": Heading("Computed less measured", "dB", 1),
    "frequency_ghz": Heading("Frequency", "GHz", 3),
    "distance_km": Heading("Distance", "km", 2, "Path"),
    "azimuth_deg": Heading("Bearing", "deg", 1, "Path"),
    "gain_dbi": Heading("Gain", "dBi", 1, "Path"),
    "basic_loss_db": Heading("Loss", "dB", 1, "Path"),
    "point_id": Heading("Place's ID"),
    "list_row": Heading("Row", decimals=0),
}


def _stations_seen_from(viewpoint: Viewpoint, stations: list[Station]) -> Floats:
    """Return the azimuths and distances of the stations from one of the places."""
    positions_deg = floats([(each.latitude_deg, each.longitude_deg) for each in stations]).reshape(-1, 2)
    return viewpoint.places_of(*positions_deg.T)


def _viewpoints(points: pd.DataFrame) -> list[Viewpoint]:
    return [Viewpoint(*position) for position in zip(points["latitude_deg"], points["longitude_deg"], strict=True)]


def cells_crossed(inputs: BorderInputs) -> set[Corner]:
    """Return the terrain cells on the paths from the stations to the places."""
    cells: set[Corner] = set()
    for viewpoint in _viewpoints(inputs.points.frame) if inputs.points else ():
        places = _stations_seen_from(viewpoint, inputs.judged_stations)
        azimuth_deg, distance_km = places[:, places[1] <= LARGEST_RADIUS_KM, None]
        latitude_deg, longitude_deg = viewpoint.place_deg(
            azimuth_deg, distance_km * np.linspace(0, 1, _SAMPLES_ON_A_PATH)
        )

        # Many paths cross the same ground, so positions that round to the same 0.05° are looked up once.
        rounded_deg = np.unique(np.round([latitude_deg.ravel() * 20, longitude_deg.ravel() * 20]) / 20, axis=1)
        cells.update(cells_around(rounded_deg[0], rounded_deg[1], radius_km=10))
    return cells


def _path(setting: Setting, station: Station, point: Viewpoint, height_m: float, inland: Inland) -> tuple[Place, float]:
    """Return the path from one station to a receiver at a place, and its margin in dB."""
    viewpoint = Viewpoint(station.latitude_deg, station.longitude_deg)
    place = viewpoint.places_of(floats([point.latitude_deg]), floats([point.longitude_deg]))
    azimuth_deg, distance_km = place[:, 0]
    emission = Emission([worst_beam(station, ())])
    mid_latitude_deg, mid_longitude_deg = viewpoint.place_deg(azimuth_deg, distance_km / 2)
    parameters = setting.parameters(emission, float(mid_latitude_deg), float(mid_longitude_deg), height_m)
    ground = Surroundings(viewpoint, distance_km, setting.terrain, inland)
    path = worst_of(Radiator(emission, ground, parameters).paths_to(place))
    return path, setting.allowed_net_db(emission) - path.net_db


def points_sheet(inputs: BorderInputs, points: pd.DataFrame, setting: Setting, progress: Progress) -> Sheet:
    """Return the table `points`, with a row for each place and station, the strongest station first."""
    stations = inputs.judged_stations
    heights_m = numbers(points, "height_m", inputs.rx_height_m)
    measured = numbers(points, "measured_pfd_dbw_m2_mhz")
    point_names = texts(points, "name")
    point_ids = texts(points, "id")

    rows = []
    for index, point in enumerate(_viewpoints(points)):
        distances_km = _stations_seen_from(point, stations)[1]
        inland = Inland(point, min(distances_km.max(initial=0), LARGEST_RADIUS_KM) + 1)
        at_this_place = []
        for done, (station, distance_km) in enumerate(zip(stations, distances_km, strict=True)):
            progress((index + done / len(stations)) / len(points))
            path, margin_db = Place(np.nan, distance_km, np.nan, np.nan), np.nan
            if distance_km <= LARGEST_RADIUS_KM:
                path, margin_db = _path(setting, station, point, heights_m[index], inland)
            pfd_dbw_m2_mhz = inputs.limit_dbw_m2_mhz - margin_db
            at_this_place.append(
                {
                    "point": point_names[index] or f"Place {index + 1}",
                    "station": station.name,
                    "id": station.id,
                    "pfd_dbw_m2_mhz": pfd_dbw_m2_mhz,
                    "margin_db": margin_db,
                    "measured_pfd_dbw_m2_mhz": measured[index],
                    "above_measured_db": pfd_dbw_m2_mhz - measured[index],
                    "frequency_ghz": station.frequency_ghz,
                    "distance_km": path.distance_km,
                    "azimuth_deg": path.azimuth_deg,
                    "gain_dbi": path.gain_dbi,
                    "basic_loss_db": path.loss_db,
                    "point_id": point_ids[index],
                    "list_row": station.row + 1,
                }
            )
        order = np.argsort([row["margin_db"] for row in at_this_place], kind="stable")
        rows += [at_this_place[position] | {"rank": rank} for rank, position in enumerate(order, start=1)]

    unused = {"id": not any(station.id for station in stations), "point_id": not any(point_ids)}
    headings = {name: heading for name, heading in _HEADINGS.items() if not unused.get(name)}
    too_far = f"the station is more than {LARGEST_RADIUS_KM} km away"
    return Sheet(
        "points",
        f"The stations ranked by their pfd at each place (P.452-{inputs.edition})",
        pd.DataFrame(rows, columns=list(headings)),
        f"Each row's own pfd, exceeded for {inputs.time_percent:g} % of the time, as computed: assumptions are not "
        "checked, and rows on one channel are not added.",
        blanks={
            **dict.fromkeys(("pfd_dbw_m2_mhz", "margin_db", "azimuth_deg", "gain_dbi", "basic_loss_db"), too_far),
            **dict.fromkeys(("measured_pfd_dbw_m2_mhz", "above_measured_db"), "no level was measured there"),
        },
        columns=headings,
    )
