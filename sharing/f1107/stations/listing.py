"""A list of receivers: its columns, which rows can be judged, and the link that each one has."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.f1107.scenario.antenna import PATTERN_EDGES_GHZ
from sharing.f1107.scenario.budget import gas_losses
from sharing.f1107.scenario.masks import BY_BAND, FREQUENCIES_GHZ
from sharing.f1107.scenario.receivers import DISHES, ReceiverInputs
from sharing.f1107.scenario.uploads import GAIN_RANGE_DBI, cells
from sharing.model.errors import InputError
from sharing.model.tables import LATITUDE, LONGITUDE, NAME, Column, TableSpec, refuse_rows
from sharing.radio.pfd_masks import preset_numbers
from sharing.radio.sphere import distance_and_azimuth
from sharing.radio.units import Floats

Indices = NDArray[np.intp]

MOST_LISTED_STATIONS = 2_000_000
HIGHEST_KM = 3  # of the fits for gases and refraction

# Beyond this many links, rows share one within these steps: the lowest frequency and the greatest height.
MOST_EXACT_LINKS = 300
FREQUENCY_STEP_GHZ, HEIGHT_STEP_KM = 0.05, 0.1

_BAND_GAP = 1.1  # ours: under a mask for any band, frequencies further apart than this ratio are in different bands


def pointing_deg(frame: pd.DataFrame) -> Floats:
    """Each station's azimuth: as given, or else toward its far end; NaN with neither."""
    azimuth_deg = cells(frame, "azimuth_deg")
    missing = np.isnan(azimuth_deg)
    if not missing.any():
        return azimuth_deg
    ends = [cells(frame, name) for name in ("latitude_deg", "longitude_deg", "far_latitude_deg", "far_longitude_deg")]
    distance_km, toward_deg = distance_and_azimuth(ends[0], ends[1], ends[2], ends[3])
    cause = "the far end must be from 1 m to 1000 km away; check its coordinates, or give an azimuth"
    refuse_rows(missing & ((distance_km < 0.001) | (distance_km > 1000)), "far_latitude_deg", cause)
    return np.where(missing, toward_deg, azimuth_deg)


def _check(frame: pd.DataFrame) -> None:
    """A register also holds services whose antennas point nowhere, so there such rows are only left unjudged."""
    unpointed = np.isnan(pointing_deg(frame))
    if "frequency_ghz" not in frame or unpointed.all():
        refuse_rows(unpointed, "azimuth_deg", "give an azimuth, or both far_latitude_deg and far_longitude_deg")


def _may_be_judged(frame: pd.DataFrame) -> NDArray[np.bool_]:
    """No mask reaches below 1 GHz, where most of an all-band register's rows are."""
    return cells(frame, "frequency_ghz", 1) >= 1


def _has_gas_fit(model: str, frequency_ghz: float, height_km: float) -> bool:
    try:
        gas_losses(model, frequency_ghz, height_km)
    except InputError:
        return False
    return height_km <= HIGHEST_KM


@dataclass(frozen=True, eq=False)
class Listing:
    """Each array has an entry for every row of the list; `judged` holds the numbers of those that are judged."""

    inputs: ReceiverInputs
    frame: pd.DataFrame
    frequency_ghz: Floats
    azimuth_deg: Floats
    in_band: NDArray[np.bool_]
    judged: Indices

    @classmethod
    def of(cls, inputs: ReceiverInputs, frame: pd.DataFrame) -> "Listing":
        own_ghz, azimuth_deg = cells(frame, "frequency_ghz"), pointing_deg(frame)
        in_band = np.isnan(own_ghz)
        if not in_band.all():
            if inputs.pfd_mask == BY_BAND:
                in_band |= preset_numbers(own_ghz) >= 0
            else:
                has_pattern = (own_ghz >= FREQUENCIES_GHZ[0]) & (own_ghz <= FREQUENCIES_GHZ[1])
                in_band |= has_pattern & inputs.mask_at(inputs.frequency_ghz).covers(own_ghz)
        frequency_ghz = np.nan_to_num(own_ghz, nan=inputs.frequency_ghz)
        return cls(inputs, frame, frequency_ghz, azimuth_deg, in_band, np.flatnonzero(in_band & ~np.isnan(azimuth_deg)))

    @property
    def unpointed(self) -> int:
        """Rows in the mask's bands that have no azimuth."""
        return int(self.in_band.sum()) - self.judged.size

    def column(self, name: str, otherwise: float = np.nan) -> Floats:
        """Of the judged rows."""
        return cells(self.frame, name, otherwise)[self.judged]

    def heights_km(self) -> Floats:
        """Of the judged antennas, above sea level."""
        if self.inputs.gases == "none" and self.inputs.refraction == "none":
            return np.zeros(self.judged.size)
        ground_km = np.nan_to_num(self.column("ground_m") / 1000, nan=self.inputs.height_km)
        return np.maximum(ground_km + self.column("height_m", 0) / 1000, 0)

    def bands(self) -> Indices:
        """A number for each judged row's band, rising with frequency."""
        frequency_ghz = self.frequency_ghz[self.judged]
        if self.inputs.pfd_mask == BY_BAND:
            return np.unique(preset_numbers(frequency_ghz), return_inverse=True)[1]
        if self.inputs.mask_at(self.inputs.frequency_ghz).bands_ghz:
            return np.zeros_like(self.judged)
        distinct_ghz = np.unique(frequency_ghz)
        starts_ghz = distinct_ghz[1:][distinct_ghz[1:] > _BAND_GAP * distinct_ghz[:-1]]
        return np.searchsorted(starts_ghz, frequency_ghz, side="right")

    def link_numbers(self) -> tuple[Indices, bool]:
        """From 0, the same for judged rows that can share a link; and whether that needed no rounding."""
        if not {"frequency_ghz", "height_m", "ground_m"} & set(self.frame):
            return np.zeros_like(self.judged), True
        inputs, frequency_ghz, height_km = self.inputs, self.frequency_ghz[self.judged], self.heights_km()
        form = np.digitize(frequency_ghz, PATTERN_EDGES_GHZ)
        mask = preset_numbers(frequency_ghz) if inputs.pfd_mask == BY_BAND else 0
        # Otherwise the frequency acts only through the effective area, which is applied row by row.
        if inputs.gases == "none" and not (inputs.diameter_m and inputs.pattern in DISHES):
            frequency_ghz = 0 * frequency_ghz

        def numbered(frequency: Floats, height: Floats) -> Indices:
            keys = pd.DataFrame({"form": form, "mask": mask, "frequency": frequency, "height": height})
            return np.asarray(keys.groupby(list(keys), sort=False).ngroup(), np.intp)

        numbers = numbered(frequency_ghz, height_km)
        if numbers.max(initial=0) < MOST_EXACT_LINKS:
            return numbers, True
        return numbered(np.floor(frequency_ghz / FREQUENCY_STEP_GHZ + 1e-9), np.ceil(height_km / HEIGHT_STEP_KM)), False

    def cases(self, numbers: Indices) -> Iterator[tuple[ReceiverInputs, Indices]]:
        """For each link in turn, the inputs at its frequency and height, and its places among the judged rows."""
        frequency_ghz, height_km = self.frequency_ghz[self.judged], self.heights_km()
        groups = np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers)))[:-1]
        for rows in groups:
            lowest_ghz, highest_km = float(frequency_ghz[rows].min()), float(height_km[rows].max())
            gases = self.inputs.gases if _has_gas_fit(self.inputs.gases, lowest_ghz, highest_km) else "none"
            changes = {"frequency_ghz": lowest_ghz, "height_km": min(highest_km, HIGHEST_KM), "gases": gases}
            yield self.inputs.model_copy(update=changes), rows


def route_numbers(frame: pd.DataFrame, rows: Indices) -> tuple[Indices, Indices]:
    """These rows' routes and directions, from 0 in order of appearance. One without a route is a route of its own."""
    route = np.arange(rows.size)
    if "route" in frame:
        names = frame["route"].iloc[rows]
        route = pd.factorize(np.where(names == "", -1 - route, pd.factorize(names)[0]))[0]
    if "direction" not in frame:
        return route, route
    return route, pd.factorize(route * rows.size + pd.factorize(frame["direction"].iloc[rows])[0])[0]


# fmt: off
STATIONS = TableSpec(
    (
        LATITUDE,
        LONGITUDE,
        Column("azimuth_deg", "deg", -360, 360, required=False, blanks=True,
            help="Where the receiving antenna points, clockwise from true north; or give the far end"),
        Column("elevation_deg", "deg", -90, 90, required=False, blanks=True,
            help="Of the beam; empty for a level one"),
        NAME,
        Column("route", kind="text", required=False, blanks=True, aliases=("route id", "route name", "route number"),
            help="Receivers with the same text form a route; one without is a route of its own"),
        Column("direction", kind="text", required=False, blanks=True,
            help="Splits a route into directions, of which the worst counts"),
        Column("far_latitude_deg", "deg", -90, 90, "latitude", required=False, blanks=True,
            aliases=("far lat", "far end latitude", "far end lat", "remote latitude", "tx latitude", "tx lat", "lat2"),
            help="The transmitting end, used where there is no azimuth"),
        Column("far_longitude_deg", "deg", -180, 180, "longitude", required=False, blanks=True,
            aliases=("far lon", "far end longitude", "far end lon", "remote longitude", "tx longitude", "tx lon",
                "lon2"),
            help="The transmitting end, used where there is no azimuth"),
        Column("gain_dbi", "dBi", -30, GAIN_RANGE_DBI[1], required=False, blanks=True,
            help="Empty for the common gain"),
        Column("feeder_loss_db", "dB", 0, 30, required=False, blanks=True, aliases=("feeder", "line loss"),
            help="Empty for the common feeder loss"),
        Column("noise_figure_db", "dB", 0, 30, required=False, blanks=True, aliases=("nf",),
            help="Empty for the common noise"),
        Column("frequency_ghz", "GHz", 0, 3000, required=False, blanks=True,
            aliases=("freq", "centre frequency", "center frequency", "rx frequency"),
            help="Received; empty for the common frequency. A row outside the mask's bands is not judged"),
        Column("height_m", "m", 0, 9000, required=False, blanks=True,
            aliases=("antenna height", "mast height", "rx height"),
            help="The antenna above the ground, for gases and refraction"),
        Column("ground_m", "m", -500, 9000, required=False, blanks=True,
            aliases=("ground height", "ground elevation", "site height", "site elevation", "height above sea level",
                "altitude"),
            help="The site above sea level, for gases and refraction; empty for the common height"),
    ),
    "f1107-stations.csv", MOST_LISTED_STATIONS, check=_check, end="receiver", wanted=_may_be_judged)
# fmt: on
