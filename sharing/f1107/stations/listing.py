"""A list of receivers: its columns, which rows can be judged, where they point, and the link that each one has."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.f1107.interference.link import Indices, Link
from sharing.f1107.scenario.antenna import DISHES, PATTERN_EDGES_GHZ
from sharing.f1107.scenario.inputs import ScenarioInputs
from sharing.f1107.scenario.masks import BY_BAND, FREQUENCIES_GHZ
from sharing.f1107.scenario.uploads import GAIN_RANGE_DBI, cells, texts
from sharing.model.errors import InputError
from sharing.model.tables import BORROWED, ID, LATITUDE, LONGITUDE, NAME, Column, TableSpec, refuse_rows
from sharing.radio.pfd_masks import preset_numbers
from sharing.radio.sphere import distance_and_azimuth
from sharing.radio.units import Floats

MOST_LISTED_STATIONS = 2_000_000
HIGHEST_KM = 3  # of the fits for gases and refraction

# Beyond this many links, rows share one within these steps: the lowest frequency and the greatest height.
MOST_EXACT_LINKS = 300
FREQUENCY_STEP_GHZ = 0.05
HEIGHT_STEP_KM = 0.1

_BAND_GAP = 1.1  # assumed: under a mask for any band, frequencies further apart than this ratio are in different bands


def pointing_deg(frame: pd.DataFrame) -> Floats:
    """Return each station's azimuth: as given, or else toward its far end; NaN with neither."""
    azimuth_deg = cells(frame, "azimuth_deg")
    is_missing = np.isnan(azimuth_deg)
    if not is_missing.any():
        return azimuth_deg
    near_deg = (cells(frame, "latitude_deg"), cells(frame, "longitude_deg"))
    far_deg = (cells(frame, "far_latitude_deg"), cells(frame, "far_longitude_deg"))
    distance_km, toward_deg = distance_and_azimuth(*near_deg, *far_deg)
    cause = "the far end must be from 1 m to 1000 km away; check its coordinates, or give an azimuth"
    refuse_rows(is_missing & ((distance_km < 0.001) | (distance_km > 1000)), "far_latitude_deg", cause)
    return np.where(is_missing, toward_deg, azimuth_deg)


def is_borrowed(frame: pd.DataFrame, column: str) -> NDArray[np.bool_]:
    """Return whether each row's cell in this column is not its own, but was filled in from the link's other end."""
    if "borrowed" not in frame:
        return np.zeros(len(frame), bool)
    return np.asarray((" " + texts(frame, "borrowed") + " ").str.contains(f" {column} ", regex=False))


def _check(frame: pd.DataFrame) -> None:
    """Refuse rows without an azimuth, except in a register of frequencies, where other services' rows have none."""
    is_unpointed = np.isnan(pointing_deg(frame))
    if "frequency_ghz" not in frame or is_unpointed.all():
        refuse_rows(is_unpointed, "azimuth_deg", "give an azimuth, or both far_latitude_deg and far_longitude_deg")


def _may_be_judged(frame: pd.DataFrame) -> NDArray[np.bool_]:
    """Return whether each row is at 1 GHz or above. No mask reaches below, where most of a register's rows are."""
    return cells(frame, "frequency_ghz", 1) >= 1


@dataclass(frozen=True, eq=False)
class StationList:
    """A list under a study's inputs. Each array has an entry for every row; `judged` numbers those that are judged."""

    inputs: ScenarioInputs
    frame: pd.DataFrame
    frequency_ghz: Floats
    azimuth_deg: Floats
    in_band: NDArray[np.bool_]
    judged: Indices

    @classmethod
    def of(cls, inputs: ScenarioInputs, frame: pd.DataFrame) -> Self:
        """Return the list in which a row is judged if it has an azimuth and no frequency outside the mask's bands."""
        own_ghz = cells(frame, "frequency_ghz")
        in_band = np.isnan(own_ghz)
        if inputs.pfd_mask == BY_BAND:
            in_band |= preset_numbers(own_ghz) >= 0
        else:
            has_pattern = (own_ghz >= FREQUENCIES_GHZ[0]) & (own_ghz <= FREQUENCIES_GHZ[1])
            in_band |= has_pattern & inputs.mask_at(inputs.frequency_ghz).covers(own_ghz)
        frequency_ghz = np.nan_to_num(own_ghz, nan=inputs.frequency_ghz)
        azimuth_deg = pointing_deg(frame)
        return cls(inputs, frame, frequency_ghz, azimuth_deg, in_band, np.flatnonzero(in_band & ~np.isnan(azimuth_deg)))

    def with_unpointed(self) -> Self:
        """Return the listing that also judges the rows without an azimuth, as pointing north."""
        return replace(self, azimuth_deg=np.nan_to_num(self.azimuth_deg), judged=np.flatnonzero(self.in_band))

    @property
    def unpointed(self) -> int:
        """Return how many rows in the mask's bands have no azimuth."""
        return int(self.in_band.sum()) - self.judged.size

    @property
    def has_other_masks(self) -> bool:
        """Return whether a preset mask is for the frequency of any row outside this mask's bands."""
        return bool((preset_numbers(self.frequency_ghz[~self.in_band]) >= 0).any())

    def column(self, name: str, otherwise: float = np.nan) -> Floats:
        """Return the judged rows' cells of an optional column, with `otherwise` wherever they are empty."""
        return cells(self.frame, name, otherwise)[self.judged]

    def elevation_is_assumed(self) -> NDArray[np.bool_]:
        """Return whether each judged row has no elevation, or one that rests on heights which are not all given."""
        return np.isnan(self.column("elevation_deg")) | is_borrowed(self.frame, "elevation_deg")[self.judged]

    def heights_km(self) -> Floats:
        """Return the judged antennas' heights above sea level, or zeros where the height has no effect."""
        if self.inputs.gases == "none" and self.inputs.refraction == "none":
            return np.zeros(self.judged.size)
        ground_km = np.nan_to_num(self.column("ground_m") / 1000, nan=self.inputs.height_km)
        return np.maximum(ground_km + self.column("height_m", 0) / 1000, 0)

    def bands(self) -> Indices:
        """Return a number for each judged row's band, from 0."""
        frequency_ghz = self.frequency_ghz[self.judged]
        if self.inputs.pfd_mask == BY_BAND:
            return np.unique(preset_numbers(frequency_ghz), return_inverse=True)[1]
        if self.inputs.mask_at(self.inputs.frequency_ghz).bands_ghz:
            return np.zeros_like(self.judged)
        distinct_ghz = np.unique(frequency_ghz)
        starts_ghz = distinct_ghz[1:][distinct_ghz[1:] > _BAND_GAP * distinct_ghz[:-1]]
        return np.searchsorted(starts_ghz, frequency_ghz, side="right")

    @cached_property
    def link_numbers(self) -> tuple[Indices, bool]:
        """Return a number from 0 that is the same for judged rows that share a link, and whether none is rounded."""
        if not {"frequency_ghz", "height_m", "ground_m"} & set(self.frame):
            return np.zeros_like(self.judged), True
        inputs = self.inputs
        frequency_ghz = self.frequency_ghz[self.judged]
        height_km = self.heights_km()
        pattern_form = np.digitize(frequency_ghz, PATTERN_EDGES_GHZ)
        mask_number = preset_numbers(frequency_ghz) if inputs.pfd_mask == BY_BAND else 0

        # Without gases or a diameter, the exact frequency acts only through the effective area, row by row.
        if inputs.gases == "none" and not (inputs.diameter_m and inputs.pattern in DISHES):
            frequency_ghz = np.zeros_like(frequency_ghz)

        def numbered(frequency: Floats, height: Floats) -> Indices:
            keys = pd.DataFrame({"form": pattern_form, "mask": mask_number, "frequency": frequency, "height": height})
            return np.asarray(keys.groupby(list(keys), sort=False).ngroup(), np.intp)

        numbers = numbered(frequency_ghz, height_km)
        if numbers.max(initial=0) < MOST_EXACT_LINKS:
            return numbers, True
        return numbered(np.floor(frequency_ghz / FREQUENCY_STEP_GHZ + 1e-9), np.ceil(height_km / HEIGHT_STEP_KM)), False

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """Return the link for each of the `link_numbers`, at its rows' lowest frequency and greatest height."""
        rows = pd.DataFrame({"frequency_ghz": self.frequency_ghz[self.judged], "height_km": self.heights_km()})
        extremes = rows.groupby(self.link_numbers[0]).agg({"frequency_ghz": "min", "height_km": "max"})
        links = []
        for frequency_ghz, height_km in extremes.to_numpy().tolist():
            link = self.inputs.link_at(frequency_ghz, min(height_km, HIGHEST_KM))
            links.append(link if self._has_gas_fit(frequency_ghz, height_km) else replace(link, gases="none"))
        return tuple(links)

    def _has_gas_fit(self, frequency_ghz: float, height_km: float) -> bool:
        try:
            self.inputs.check_gases(frequency_ghz, height_km)
        except InputError:
            return False
        return height_km <= HIGHEST_KM


def route_numbers(frame: pd.DataFrame, rows: Indices) -> tuple[Indices, Indices | None]:
    """Return these rows' routes, and their directions if the list has any, each from 0 in order of appearance.

    A row without a route is a route of its own.
    """
    route = np.arange(rows.size)
    if "route" in frame:
        names = frame["route"].iloc[rows]
        route = pd.factorize(np.where(names == "", -1 - route, pd.factorize(names)[0]))[0]
    if "direction" not in frame:
        return route, None
    return route, pd.factorize(route * rows.size + pd.factorize(frame["direction"].iloc[rows])[0])[0]


# fmt: off
STATIONS = TableSpec(
    (
        LATITUDE,
        LONGITUDE,
        Column("azimuth_deg", "deg", -360, 360, required=False, blanks=True,
            help="Where the receiving antenna points, clockwise from true north; or give the far end"),
        Column("elevation_deg", "deg", -90, 90, required=False, blanks=True,
            help="Of the beam; empty to point it at the far end's antenna, or else level"),
        NAME,
        ID,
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
        BORROWED,
    ),
    "f1107-stations.csv", MOST_LISTED_STATIONS, check=_check, end="receiver", wanted=_may_be_judged)
# fmt: on
