"""A station's antenna as the search sees it: one pattern, or the envelope of all that it might be."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from sharing.bo1898.border.stations import Station
from sharing.geo.coverage import lobes_deg
from sharing.radio.units import Floats, floats

_ASIDE_DEG = np.append(0, np.geomspace(0.01, 180, 400))


@dataclass(frozen=True)
class Envelope:
    """The most gain at each angle aside from the beam's azimuth, or farther aside."""

    aside_deg: Floats
    most_dbi: Floats

    def gain_dbi(self, aside_deg: Floats) -> Floats:
        """That of the tabulated angle next nearer to the beam, so that it is never too low."""
        return self.most_dbi[np.searchsorted(self.aside_deg, np.maximum(aside_deg, 0), side="right") - 1]


@dataclass(frozen=True, eq=False)
class Beam:
    """`others` are the same station with other antennas. Gains are referred to the first's power."""

    station: Station
    others: tuple[Station, ...] = ()
    any_azimuth: bool = False
    any_elevation: bool = False
    _envelopes: dict[float, Envelope] = field(default_factory=dict, repr=False)

    def gain_dbi(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        shape = np.broadcast_shapes(np.shape(azimuth_deg), np.shape(elevation_deg))
        azimuth = floats(self.station.azimuth_deg) if self.any_azimuth else azimuth_deg
        gain = floats(-np.inf)
        for station in (self.station, *self.others):
            if self.any_elevation:
                own = replace(station, elevation_deg=0).gain_toward_dbi(azimuth, floats(0))
            else:
                own = station.gain_toward_dbi(azimuth, elevation_deg)
            gain = np.maximum(gain, own + (station.power_dbw_mhz - self.station.power_dbw_mhz))
        return np.broadcast_to(gain, shape)

    @property
    def peak_dbi(self) -> float:
        return max(station.eirp_dbw_mhz for station in (self.station, *self.others)) - self.station.power_dbw_mhz

    @cached_property
    def lobes_deg(self) -> Floats:
        """The azimuths on which the gain peaks. Only a measured pattern has more than one."""
        if self.station.antenna == "measured" and not self.any_azimuth:
            return lobes_deg(self.gain_dbi, self.station.axis_deg)
        return floats([self.station.azimuth_deg % 360])

    def envelope(self, steepest_deg: float) -> Envelope:
        """For paths no steeper than this."""
        if steepest_deg not in self._envelopes:
            self._envelopes[steepest_deg] = self._envelope(steepest_deg)
        return self._envelopes[steepest_deg]

    def _envelope(self, steepest_deg: float) -> Envelope:
        station, aside = self.station, _ASIDE_DEG
        if station.antenna == "measured":
            aside = np.union1d(aside, station.pattern[:, 0])
        tilt, cosine = np.tan(np.radians(station.elevation_deg)), np.cos(np.radians(aside))
        # A round beam is strongest at the first elevation, and a flat one at the second.
        slopes = [tilt / np.maximum(cosine, 1e-6), tilt * cosine, np.full_like(aside, tilt)]
        elevation = np.degrees(np.arctan(slopes)) if station.elevation_deg else np.zeros((1, len(aside)))
        # From behind, the steepest path comes nearest to the beam. A sector's pattern may peak anywhere between.
        count = 25 if any(each.antenna == "sector" for each in (station, *self.others)) else 2
        across = np.linspace(-steepest_deg, steepest_deg, count)[:, None]
        elevation = np.vstack([elevation, np.broadcast_to(across, (count, len(aside)))])
        gain = self.gain_dbi(station.azimuth_deg + aside, np.clip(elevation, -steepest_deg, steepest_deg)).max(axis=0)
        return Envelope(aside, np.maximum.accumulate(gain[::-1])[::-1])
