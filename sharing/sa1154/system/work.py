"""How much time and memory a run of sa1154.system takes, estimated without doing it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from sharing.model.errors import InputError
from sharing.model.terrain import has_terrain
from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.sphere import unit_vector
from sharing.sa1154.common.ground_path import MAPPED_KM
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND
from sharing.sa1154.common.sky import RELAYS, earth_stations
from sharing.sa1154.system.assessment import sample_count
from sharing.sa1154.system.inputs import (
    HIGH_ORBITS,
    LABEL_COLUMNS,
    SystemInputs,
    VictimInputs,
    in_band,
    is_directional,
    judged_rows,
)
from sharing.sa1154.system.stations import FARTHEST_KM

MOST_SECONDS = 600
MOST_MEGABYTES = 1500  # of arrays; the program and its maps take the rest of 2 GB
_MOST_SECONDS_FOR_ROWS = 240  # for the permitted power of each row, beyond which a whole band changes alike

# Fitted to runs on one core; tests/benchmarks/system.py compares the estimate with the time taken.
_NANOSECONDS_A_SAMPLE = 80  # for one low orbit and one link in space, before any source
_NANOSECONDS_A_SOURCE_AND_RELAY = {LOWER_BAND: 0.35, UPPER_BAND: 0.2}
_NANOSECONDS_A_SOURCE_AT_STATION = 0.6
_NANOSECONDS_OF_SGP4 = 1200
_SECONDS_A_STATION = 0.06  # for its paths, its orbits and its separation distance
_SECONDS_A_PATH = {"smooth": 0.0003, "terrain": 0.003}


def _stations_judged(inputs: SystemInputs, upper: pd.DataFrame) -> int:
    """Return about how many earth stations are worked out for these rows of the upper band."""
    source_up = unit_vector(upper["latitude_deg"], upper["longitude_deg"])

    def count_within(places_deg: list[tuple[float, float]], distance_km: float) -> int:
        station_up = unit_vector(*np.reshape(places_deg, (-1, 2)).T)
        return int(((station_up @ source_up.T).max(axis=1) >= np.cos(distance_km / RADIUS_KM)).sum())

    known = earth_stations() if inputs.stations == "known" else ()
    added = inputs.earth_stations.frame[["latitude_deg", "longitude_deg"]] if inputs.earth_stations else pd.DataFrame()
    near_known = count_within([(station.latitude_deg, station.longitude_deg) for station in known], MAPPED_KM)
    return 1 + near_known + count_within(list(added.itertuples(index=False)), FARTHEST_KM)


def relay_count(inputs: VictimInputs) -> int:
    """Return the number of relays that are given by their longitudes."""
    return len(inputs.relay_longitudes_deg) + (len(RELAYS) if inputs.relays == "known" else 0)


def orbit_load(inputs: VictimInputs) -> float:
    """Return the number of low orbits that take as much work as these inputs' orbits.

    A higher orbit has more of the ground in view. The searches for the worst inclination cost two more orbits.
    """
    heights_km = inputs.orbits.frame["altitude_km"].tolist() if inputs.orbits else []
    if inputs.element_sets:
        is_low = inputs.element_sets.frame["mean_motion_rev_day"] > 11
        heights_km += np.where(is_low, 700, 20_000).tolist()
    if HIGH_ORBITS in inputs.reference_orbits:
        heights_km += [1400, 8000]
    return float(len(inputs.reference_orbits) + 2 + sum(min(height_km / 450, 14) for height_km in heights_km))


@dataclass(frozen=True)
class Work:
    """The estimated work of a run, in seconds of one core and in megabytes of arrays.

    `given_s` is for the case as given, `checks_s` for its alternatives, and `rows_s` for each row's permitted power.
    `stations_s` is the part of `given_s` that goes to earth stations.
    """

    given_s: float
    stations_s: float
    checks_s: float
    rows_s: float
    megabytes: float

    @classmethod
    def of(cls, inputs: SystemInputs) -> Self:
        """Return the estimate for these inputs."""
        rows = judged_rows(inputs).drop(columns=list(LABEL_COLUMNS)).drop_duplicates()
        source_counts = {band: int(in_band(rows, band).sum()) for band in (LOWER_BAND, UPPER_BAND)}
        samples = sample_count(inputs, len(rows))
        flown = len(inputs.element_sets or ())
        relays = relay_count(inputs)
        billions = orbit_load(inputs) * samples / 1e9

        space_s = 0.0
        for band, count in source_counts.items():
            if count:
                space_s += billions * (
                    _NANOSECONDS_A_SAMPLE + _NANOSECONDS_A_SOURCE_AND_RELAY[band] * count * (relays + 8)
                )

        upper = source_counts[UPPER_BAND]
        stations = _stations_judged(inputs, rows[in_band(rows, UPPER_BAND)]) if upper else 0
        sums_s = billions * (15 + _NANOSECONDS_A_SOURCE_AT_STATION * upper)
        paths_s = upper * _SECONDS_A_PATH["terrain" if has_terrain(inputs) else "smooth"]
        stations_s = stations * (_SECONDS_A_STATION + sums_s + paths_s)

        # Unknown elevations and intermittent transmitters each add a whole run, and so does a typical activity.
        # Under the alternatives, bounds settle most of the earth stations.
        may_tilt = (is_directional(rows["pattern"], rows["gain_dbi"]) & rows["elevation_deg"].isna()).any()
        may_pause = (rows["activity_percent"].fillna(inputs.activity_percent) * inputs.activity_factor < 100).any()
        operations = 1 + int(may_tilt) + int(may_pause)
        checks_s = space_s * (1.5 * operations - 0.5) + 0.3 * stations_s * operations
        rows_s = (1.5 * space_s + 0.4 * stations_s) * operations if len(rows) > 2 else 0

        # Three arrays of findings stay for each orbit, receiver and channel, and 32 bytes for each sample flown.
        channels = min(2 * len(rows), max(len(rows) / 3, 120))
        orbits = len(inputs.orbits or ()) + flown + 10
        kept_bytes = 24 * orbits * (relays + stations) * channels * operations + 40 * flown * samples
        highest_bytes = 4 * relays * channels * samples / 1000
        tables_bytes = len(rows) * (33_000 + 40_000 * may_pause) + 150 * 12 * stations * upper
        megabytes = (kept_bytes + highest_bytes + tables_bytes + 150 * samples) / 1e6

        given_s = 0.1 + space_s + stations_s + flown * samples * _NANOSECONDS_OF_SGP4 / 1e9
        return cls(given_s, stations_s, checks_s, rows_s, megabytes)

    @property
    def treats_rows_apart(self) -> bool:
        """Whether there is time to find each row's own permitted power."""
        return self.rows_s <= min(_MOST_SECONDS_FOR_ROWS, MOST_SECONDS - self.given_s - self.checks_s)

    @property
    def seconds(self) -> float:
        """The time of the whole run."""
        return self.given_s + self.checks_s + (self.rows_s if self.treats_rows_apart else 0)


def refuse_too_much(inputs: SystemInputs) -> None:
    """Raise an InputError, under the input that costs most, where a run would take too long or too much memory."""
    work = Work.of(inputs)
    if work.seconds > MOST_SECONDS:
        problem = f"the run would take about {work.seconds:.0f} s, and the limit is {MOST_SECONDS} s"
    elif work.megabytes > MOST_MEGABYTES:
        problem = f"the run would need about {work.megabytes:.0f} MB of memory, and the limit is {MOST_MEGABYTES} MB"
    else:
        return
    key = "samples" if inputs.samples else "transmitters"
    if inputs.earth_stations and not inputs.samples and work.stations_s > work.given_s / 2:
        key = "earth_stations"
    raise InputError(key, f"{problem}; give fewer positions, orbits, earth stations or transmitters")
