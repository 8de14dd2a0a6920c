"""A terrestrial station, its antenna, and what several transmitters at one place radiate together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import numpy as np

from sharing.geo.coverage import Paths, lobes_deg
from sharing.radio.antennas import dishes, multipoint
from sharing.radio.antennas.custom import tabulated_dbi
from sharing.radio.units import Floats, floats

ANTENNAS = {
    "f699": "Dish, peak envelope (F.699)",
    "f1245": "Dish, average (F.1245)",
    "sector": "Sector (F.1336)",
    "omni": "Omnidirectional (F.1336)",
    "isotropic": "Isotropic",
    "measured": "Measured pattern",
}
DIRECTIONAL = frozenset({"f699", "f1245", "sector", "measured"})

# The peak gains for which each reference pattern describes a real antenna.
GAINS_DBI = {"f699": (14.1, 70), "f1245": (14.1, 70), "sector": (5, 30), "omni": (0, 20)}

_ENVELOPE_ANGLES_DEG = np.append(0, np.geomspace(0.01, 180, 400))
_DB_PER_NEPER = 10 / np.log(10)


def power_sum_db(levels_db: Iterable[Floats | float]) -> Floats:
    """Add levels in dB as powers. Arrays broadcast, and are added element by element."""
    return floats(reduce(np.logaddexp, (level_db / _DB_PER_NEPER for level_db in levels_db)) * _DB_PER_NEPER)


@dataclass(frozen=True, eq=False)
class Station:
    """One transmitter with its antenna: the single station of a study, or one row of a list."""

    name: str
    latitude_deg: float
    longitude_deg: float
    height_m: float  # above the ground
    power_dbw_mhz: float  # into the antenna
    antenna: str  # a key of ANTENNAS
    gain_dbi: float
    azimuth_deg: float
    elevation_deg: float
    administration: str  # "" where the map decides
    frequency_ghz: float
    sector_width_deg: float
    pattern: Floats  # shape (n, 2): off-axis angle in degrees and gain in dBi, for a measured antenna
    row: int = 0  # its position in the list, from 0
    id: str = ""
    agreed: bool = False  # coordinated with the neighbour, so that it does not set the verdict
    channel_centre_mhz: float | None = None  # None where the frequency is not known
    bandwidth_mhz: float | None = None
    any_azimuth: bool = False  # the question is what may be radiated whichever way the beam points
    total_given: bool = False  # the density was worked out from a level for the whole channel
    eirp_given: bool = False  # the power was worked back from an e.i.r.p. or e.r.p.
    level_in_doubt: bool = False  # its row states another level, which is far higher
    assumed: Mapping[str, str] = field(default_factory=dict)  # for each value filled in, the assumption's name

    @property
    def peak_gain_dbi(self) -> float:
        """The gain on the antenna's axis."""
        if self.antenna == "measured":
            return float(self.pattern[:, 1].max())
        return 0 if self.antenna == "isotropic" else self.gain_dbi

    @property
    def eirp_dbw_mhz(self) -> float:
        """The e.i.r.p. density at the beam's peak."""
        return self.power_dbw_mhz + self.peak_gain_dbi

    @property
    def is_directional(self) -> bool:
        """Whether the antenna's gain depends on the azimuth."""
        return self.antenna in DIRECTIONAL

    @property
    def axis_deg(self) -> float:
        """The azimuth of the main beam, or 0 for an antenna that has none."""
        return self.azimuth_deg % 360 if self.is_directional else 0

    def with_eirp(self, eirp_dbw_mhz: float) -> "Station":
        """Return this station with the power that gives that peak e.i.r.p. density."""
        return replace(self, power_dbw_mhz=eirp_dbw_mhz - self.peak_gain_dbi, eirp_given=True)

    def gain_problem(self) -> str:
        """Say why the peak gain does not suit the reference pattern, or return "" if it does."""
        low_dbi, high_dbi = GAINS_DBI.get(self.antenna, (-np.inf, np.inf))
        if self.antenna == "sector":
            # F.1336 takes the gain as 31 000 over the product of the beamwidths, and no beam is over 180° high.
            low_dbi = max(low_dbi, np.ceil(10 * np.log10(31000 / (180 * self.sector_width_deg))))
        if low_dbi <= self.gain_dbi <= high_dbi:
            return ""
        return f"{self.gain_dbi:g} dBi does not suit the {self.antenna} pattern; give {low_dbi:g} to {high_dbi:g} dBi"

    def gain_toward_dbi(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Return the gain toward true azimuths and elevations, which broadcast against each other."""
        aside_deg, up_deg = np.broadcast_arrays(azimuth_deg - self.azimuth_deg, elevation_deg)
        downtilt_deg = -self.elevation_deg
        if self.antenna == "isotropic":
            return np.zeros(up_deg.shape)
        if self.antenna == "omni":
            up_deg = multipoint.electrical_tilt_deg(up_deg, downtilt_deg)
            return multipoint.omni_dbi(up_deg, self.gain_dbi, k=0, average=False)

        # A sector antenna is tilted as a whole, so the direction is turned into its own frame.
        if self.antenna == "sector":
            aside_deg, up_deg = multipoint.mechanical_tilt_deg(aside_deg, up_deg, downtilt_deg)
            beamwidths_deg = (
                self.sector_width_deg,
                multipoint.sector_beamwidth_deg(self.gain_dbi, self.sector_width_deg),
            )
            return multipoint.sector_above_6_ghz_dbi(aside_deg, up_deg, self.gain_dbi, *beamwidths_deg, average=False)

        # The others are the same all round their axis. The angle from it follows from the law of cosines.
        up = np.radians(up_deg)
        tilt = np.radians(self.elevation_deg)
        cosine = np.sin(up) * np.sin(tilt) + np.cos(up) * np.cos(tilt) * np.cos(np.radians(aside_deg))
        off_axis_deg = floats(np.degrees(np.arccos(np.clip(cosine, -1, 1))))
        if self.antenna == "measured":
            return tabulated_dbi(off_axis_deg, self.pattern)
        dish_dbi = dishes.f699_dbi if self.antenna == "f699" else dishes.f1245_dbi
        return dish_dbi(off_axis_deg, self.gain_dbi, self.frequency_ghz)


@dataclass(frozen=True, eq=False)
class Beam:
    """What one station radiates in each direction or, where its antenna or pointing is unknown, the most that it may.

    `alternatives` are the same station with the other antennas that it might have.
    """

    station: Station
    alternatives: tuple[Station, ...] = ()
    any_azimuth: bool = False
    any_elevation: bool = False
    _envelopes: dict[float, tuple[Floats, Floats]] = field(default_factory=dict, repr=False)

    def eirp_dbw_mhz(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Return the e.i.r.p. density toward azimuths and elevations, which broadcast against each other."""
        shape = np.broadcast_shapes(np.shape(azimuth_deg), np.shape(elevation_deg))
        if self.any_azimuth:
            azimuth_deg = floats(self.station.azimuth_deg)
        highest = floats(-np.inf)
        for station in (self.station, *self.alternatives):
            if self.any_elevation:  # the beam is tilted to the very elevation of each path
                gain_dbi = replace(station, elevation_deg=0).gain_toward_dbi(azimuth_deg, floats(0))
            else:
                gain_dbi = station.gain_toward_dbi(azimuth_deg, elevation_deg)
            highest = np.maximum(highest, station.power_dbw_mhz + gain_dbi)
        return np.broadcast_to(highest, shape)

    def highest_eirp_dbw_mhz(self, azimuth_deg: Floats, slack_deg: Floats, steepest_deg: float) -> Floats:
        """Bound the e.i.r.p. density within `slack_deg` of each azimuth, at elevations within ±`steepest_deg`."""
        if steepest_deg not in self._envelopes:
            self._envelopes[steepest_deg] = self._envelope(steepest_deg)
        angles_deg, envelope_dbw_mhz = self._envelopes[steepest_deg]
        aside_deg = np.abs((azimuth_deg - self.station.azimuth_deg + 180) % 360 - 180)

        # Each angle takes the tabulated one next nearer to the beam, so that the bound is never too low.
        nearer = np.searchsorted(angles_deg, np.maximum(aside_deg - slack_deg, 0), side="right") - 1
        return envelope_dbw_mhz[nearer]

    def _envelope(self, steepest_deg: float) -> tuple[Floats, Floats]:
        """Tabulate angles aside from the beam's azimuth, and the highest e.i.r.p. density at each or farther aside."""
        station = self.station
        aside_deg = _ENVELOPE_ANGLES_DEG
        if station.antenna == "measured":
            aside_deg = np.union1d(aside_deg, station.pattern[:, 0])

        # Aside from a tilted axis, a round beam is strongest on the second slope, and a flat one on the third.
        tilt = np.tan(np.radians(station.elevation_deg))
        cosine = np.cos(np.radians(aside_deg))
        slopes = [np.full_like(aside_deg, tilt)]
        if tilt:
            slopes += [tilt / np.maximum(cosine, 1e-6), tilt * cosine]

        # From behind, the steepest path comes nearest to the beam. A sector's pattern may peak anywhere between.
        has_sector = any(each.antenna == "sector" for each in (station, *self.alternatives))
        spread_deg = np.linspace(-steepest_deg, steepest_deg, 25 if has_sector else 2)[:, None]
        elevation_deg = np.vstack([np.degrees(np.arctan(slopes)), spread_deg + np.zeros_like(aside_deg)])
        elevation_deg = np.clip(elevation_deg, -steepest_deg, steepest_deg)

        highest = self.eirp_dbw_mhz(station.azimuth_deg + aside_deg, elevation_deg).max(axis=0)
        return aside_deg, np.maximum.accumulate(highest[::-1])[::-1]

    @cached_property
    def lobes_deg(self) -> Floats:
        """The azimuths on which the e.i.r.p. peaks. Only a measured pattern has more than one."""
        if self.station.antenna == "measured" and not self.any_azimuth:
            return lobes_deg(self.eirp_dbw_mhz, self.station.axis_deg)
        return floats([self.station.azimuth_deg % 360])


class Emission:
    """All that is radiated from one place in the same 1 MHz, taken as one antenna that is fed with the total power."""

    def __init__(self, beams: Sequence[Beam]) -> None:
        self.beams = tuple(beams)
        self.power_dbw_mhz = float(power_sum_db(beam.station.power_dbw_mhz for beam in beams))
        self.frequency_ghz = min(beam.station.frequency_ghz for beam in beams)
        self.height_m = max(beam.station.height_m for beam in beams)

    def gain_dbi(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Return the summed e.i.r.p. toward azimuths and elevations, less the total power."""
        return power_sum_db(beam.eirp_dbw_mhz(azimuth_deg, elevation_deg) for beam in self.beams) - self.power_dbw_mhz

    def highest_gain_dbi(self, azimuth_deg: Floats, slack_deg: Floats, steepest_deg: float) -> Floats:
        """Bound that gain within `slack_deg` of each azimuth, at elevations within ±`steepest_deg`."""
        eirps = (beam.highest_eirp_dbw_mhz(azimuth_deg, slack_deg, steepest_deg) for beam in self.beams)
        return power_sum_db(eirps) - self.power_dbw_mhz

    @cached_property
    def lobes_deg(self) -> Floats:
        """The azimuths on which any of the beams peaks."""
        return np.unique(np.concatenate([beam.lobes_deg for beam in self.beams]))

    @cached_property
    def by_height(self) -> list["Emission"]:
        """The parts of the emission at each antenna height, the highest first. Each has a path loss of its own."""
        heights_m = sorted({beam.station.height_m for beam in self.beams}, reverse=True)
        return [Emission([beam for beam in self.beams if beam.station.height_m == each]) for each in heights_m]

    def added(self, parts: Sequence[Paths]) -> Paths:
        """Add the paths to the same places from each part in `by_height`, and refer them to the total power."""
        if len(parts) == 1:
            return parts[0]
        shares_db = [part.power_dbw_mhz - self.power_dbw_mhz for part in self.by_height]
        gain_dbi = power_sum_db(paths.gain_dbi + share_db for paths, share_db in zip(parts, shares_db, strict=True))
        net_db = power_sum_db(paths.net_db + share_db for paths, share_db in zip(parts, shares_db, strict=True))
        return replace(parts[0], gain_dbi=gain_dbi, loss_db=gain_dbi - net_db)
