"""The satellites of a sum, and the daily track of one whose orbit is inclined or eccentric."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import Indices, sin_cos
from sharing.radio.pfd_masks import Mask
from sharing.radio.units import Floats

COMMON_MASK = -1


@dataclass(frozen=True, eq=False)
class Satellites:
    """Geostationary satellites, with one entry each in every array.

    The three positions of §9.3 use the nominal `longitude_deg` and `inclination_deg`. The daily track has its own mean
    longitude and inclination, an `eccentricity` and an argument of perigee, `perigee_deg`.
    `mask` is a place in `own_masks`, or `COMMON_MASK`; `offset_db` raises either.
    """

    longitude_deg: Floats
    inclination_deg: Floats
    track_longitude_deg: Floats
    track_inclination_deg: Floats
    eccentricity: Floats
    perigee_deg: Floats
    offset_db: Floats
    mask: Indices
    name: NDArray[np.str_]
    id: NDArray[np.str_]
    own_masks: tuple[Mask, ...] = ()

    @classmethod
    def alike(cls, longitude_deg: Floats, inclination_deg: float = 0) -> Self:
        """Return nameless satellites on circular orbits of one inclination, all at the common mask."""
        count = longitude_deg.size
        inclinations_deg = np.full(count, float(inclination_deg))
        return cls(
            longitude_deg=longitude_deg,
            inclination_deg=inclinations_deg,
            track_longitude_deg=longitude_deg,
            track_inclination_deg=inclinations_deg,
            eccentricity=np.zeros(count),
            perigee_deg=np.zeros(count),
            offset_db=np.zeros(count),
            mask=np.full(count, COMMON_MASK),
            name=np.full(count, ""),
            id=np.full(count, ""),
        )

    def __len__(self) -> int:
        return self.longitude_deg.size

    def __getitem__(self, rows: NDArray[Any]) -> Self:
        arrays = [field.name for field in fields(self) if field.name != "own_masks"]
        return replace(self, **{name: getattr(self, name)[rows] for name in arrays})

    @property
    def moves(self) -> NDArray[np.bool_]:
        """Return whether each satellite leaves its nominal position in the course of a day."""
        return (self.track_inclination_deg > 0) | (self.eccentricity > 0)

    def track(self, anomaly_deg: Floats, numbers: Indices) -> Floats:
        """Return Earth-fixed x, y and z on the first axis, in orbit radii, for the satellites with these numbers.

        `anomaly_deg` is the eccentric anomaly E plus the argument of perigee ω, so it goes once round in a day and is
        the argument of latitude of a circular orbit. It broadcasts with `numbers`.
        """
        eccentricity = self.eccentricity[numbers]
        sin_anomaly, cos_anomaly = sin_cos(anomaly_deg - self.perigee_deg[numbers])
        sin_perigee, cos_perigee = (values[numbers] for values in sin_cos(self.perigee_deg))
        sin_inclination, cos_inclination = (values[numbers] for values in sin_cos(self.track_inclination_deg))

        # Kepler's ellipse, first along its own axes and then along and across the line of nodes.
        along_major_axis = cos_anomaly - eccentricity
        along_minor_axis = np.sqrt(1 - eccentricity**2) * sin_anomaly
        along_nodes = along_major_axis * cos_perigee - along_minor_axis * sin_perigee
        across_nodes = along_major_axis * sin_perigee + along_minor_axis * cos_perigee

        # The Earth turns with the mean anomaly, M = E − e sin E, so the node moves west by M + ω.
        turned_deg = anomaly_deg - np.degrees(eccentricity * sin_anomaly)
        sin_node, cos_node = sin_cos(self.track_longitude_deg[numbers] - turned_deg)
        in_equator = across_nodes * cos_inclination
        x = along_nodes * cos_node - in_equator * sin_node
        y = along_nodes * sin_node + in_equator * cos_node
        return np.array([x, y, across_nodes * sin_inclination])
