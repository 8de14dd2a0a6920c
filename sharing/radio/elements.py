"""A spacecraft given by mean orbital elements, flown by SGP4."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike
from sgp4.api import SGP4_ERRORS, WGS72, Satrec
from sgp4.propagation import gstime

from sharing.radio.orbits import DAY_S, EARTH_ROTATION_RAD_S, GM_KM3_S2
from sharing.radio.sphere import coordinates_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats

SGP4_ORIGIN = datetime(1949, 12, 31, tzinfo=UTC)
MINUTES_A_DAY = 1440
SIDEREAL_TURNS_A_DAY = EARTH_ROTATION_RAD_S * DAY_S / (2 * math.pi)

# Assumed: what counts as geostationary. Radio Regulations No. 1.189 gives no figures.
MOST_DRIFT_DEG_DAY = 1.0  # a satellite in the graveyard orbit drifts three times as fast
MOST_ECCENTRICITY = 0.02
MOST_INCLINATION_DEG = 20.0


class FlightError(ValueError):
    """SGP4 gives no position."""


@dataclass(frozen=True)
class ElementSet:
    """The mean elements of one object at an epoch, as a TLE or an OMM gives them. `bstar` is the drag term."""

    name: str
    epoch: datetime
    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    ascending_node_deg: float
    perigee_argument_deg: float
    mean_anomaly_deg: float
    bstar: float = 0

    @property
    def semi_major_axis_km(self) -> float:
        """Return the semi-major axis, by Kepler's third law."""
        motion_rad_s = 2 * math.pi * self.mean_motion_rev_day / DAY_S
        return float((GM_KM3_S2 / motion_rad_s**2) ** (1 / 3))

    @property
    def perigee_km(self) -> float:
        """Return the least height above the Earth."""
        return self.semi_major_axis_km * (1 - self.eccentricity) - EARTH_RADIUS_KM

    @property
    def apogee_km(self) -> float:
        """Return the greatest height above the Earth."""
        return self.semi_major_axis_km * (1 + self.eccentricity) - EARTH_RADIUS_KM

    @property
    def is_geostationary(self) -> bool:
        """Return whether the object stays near one longitude, on a nearly circular orbit of low inclination."""
        drift_deg_day = 360 * abs(self.mean_motion_rev_day - SIDEREAL_TURNS_A_DAY)
        is_round = self.eccentricity <= MOST_ECCENTRICITY
        return drift_deg_day <= MOST_DRIFT_DEG_DAY and is_round and self.inclination_deg <= MOST_INCLINATION_DEG

    def _record(self, drag: bool) -> Satrec:
        """Return the elements as the sgp4 package takes them, with or without the drag term."""
        record = Satrec()
        record.sgp4init(
            WGS72,  # the constants with which element sets are fitted
            "i",
            0,
            (self.epoch - SGP4_ORIGIN) / timedelta(days=1),
            self.bstar if drag else 0.0,
            0.0,  # SGP4 does not use the two derivatives of the mean motion
            0.0,
            self.eccentricity,
            math.radians(self.perigee_argument_deg),
            math.radians(self.inclination_deg),
            math.radians(self.mean_anomaly_deg),
            2 * math.pi * self.mean_motion_rev_day / MINUTES_A_DAY,
            math.radians(self.ascending_node_deg),
        )
        return record

    def teme_km(self, times_s: ArrayLike, *, drag: bool = False) -> Floats:
        """Return positions in SGP4's inertial frame at seconds after the epoch, with x, y, z on the last axis.

        Without drag the orbit keeps its height.
        """
        record = self._record(drag)
        days = floats(times_s) / DAY_S
        whole_days = np.full(days.size, record.jdsatepoch)
        codes, positions_km, _ = record.sgp4_array(whole_days, record.jdsatepochF + days.ravel())
        if codes.any():
            raise FlightError(SGP4_ERRORS[int(codes[codes != 0][0])])
        if not np.isfinite(positions_km).all():
            raise FlightError("its position is not a number")
        return floats(positions_km).reshape(*days.shape, 3)

    def position_km(self, times_s: ArrayLike) -> Floats:
        """Return Earth-fixed positions with drag off, by turning TEME through the Greenwich sidereal time."""
        record = self._record(drag=False)
        sidereal = gstime(record.jdsatepoch + record.jdsatepochF) + EARTH_ROTATION_RAD_S * floats(times_s)
        x, y, z = np.moveaxis(self.teme_km(times_s), -1, 0)
        cosine = np.cos(sidereal)
        sine = np.sin(sidereal)
        return np.stack([x * cosine + y * sine, y * cosine - x * sine, z], axis=-1)

    def mean_longitude_deg(self) -> float:
        """Return the longitude of a geostationary satellite, averaged over the day around the epoch."""
        sidereal_day_s = 2 * math.pi / EARTH_ROTATION_RAD_S
        times_s = (np.arange(24) - 11.5) / 24 * sidereal_day_s
        return float(coordinates_deg(self.position_km(times_s).mean(axis=0))[1])
