"""An aircraft's carriers and antennas, and their sum in each reference bandwidth and direction.

Annex 1's limits are for the aircraft, whatever it transmits with. Every antenna here is the same all round the
aircraft's vertical axis, and so is their sum. Against one limit, all the emitters therefore act as a single power
into a single antenna, which is all that the searches for the worst direction need to know.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sharing.m1828.common.antennas import ANTENNAS, Antenna, Tabulated, make_antenna
from sharing.m1828.common.limits import LIMITS, TOUCHING_MHZ, Limit
from sharing.model.tables import Column, Table, TableSpec
from sharing.radio.units import Floats, floats, from_db, to_db

FREQUENCY_RANGE_MHZ = (4000, 7000)
BANDWIDTH_RANGE_MHZ = (0.001, 500)
POWER_RANGE_DBW = (-120, 60)

# Straight lines between these elevations follow a sum of patterns to within a few thousandths of a decibel.
_SUM_GRID_DEG = np.linspace(-90, 90, 721)

# fmt: off
EMITTERS = TableSpec(
    (
        Column("frequency_mhz", "MHz", *FREQUENCY_RANGE_MHZ, aliases=("freq", "carrier"), help="The carrier's centre"),
        Column("bandwidth_mhz", "MHz", *BANDWIDTH_RANGE_MHZ, aliases=("bw",), help="The carrier's bandwidth"),
        Column("power_dbw", "dBW", *POWER_RANGE_DBW, aliases=("tx power",),
            help="Of this carrier toward this antenna, before the feeder loss"),
        Column("antenna", kind="text", required=False, blanks=True, choices=tuple(ANTENNAS),
            help="Empty takes the input"),
        Column("mounting", kind="text", required=False, blanks=True, choices=("bottom", "top"),
            help="Top turns the pattern over; bottom or empty takes it as given"),
        Column("aircraft", kind="text", required=False, blanks=True,
            help="A name in the flight's track; empty means every aircraft"),
    ),
    "m1828-emitters.csv",
    max_rows=200,
)
# fmt: on


@dataclass(frozen=True)
class Emitter:
    """One carrier on one antenna."""

    frequency_mhz: float
    bandwidth_mhz: float
    power_dbw: float
    antenna: Antenna

    @property
    def carrier(self) -> tuple[float, float]:
        """The frequency and bandwidth in MHz, rounded to 1 Hz so that a conversion of units parts no carrier."""
        return round(self.frequency_mhz, 6), round(self.bandwidth_mhz, 6)


@dataclass(frozen=True)
class Equivalent:
    """The one emitter that stands for all of an aircraft's against one limit.

    `share_db` is the part of the total power that the strongest reference bandwidth holds. With the antenna's gain
    added, it gives the e.i.r.p. in whichever reference bandwidth is strongest in that direction.
    """

    share_db: float
    antenna: Antenna


@dataclass(frozen=True)
class Emission:
    """All that one aircraft transmits at one moment.

    `peak_density_db` is how far each carrier's highest spectral density lies above its mean. With `in_phase`, the
    fields of one carrier on several antennas add in phase in every direction; otherwise their powers add.
    """

    emitters: tuple[Emitter, ...]
    peak_density_db: float = 0
    in_phase: bool = False

    @cached_property
    def power_dbw(self) -> float:
        """The total power of the emitters."""
        powers_dbw = floats([emitter.power_dbw for emitter in self.emitters])
        strongest_dbw = powers_dbw.max()  # summing relative to it leaves a single power exactly as it was given
        return float(strongest_dbw + to_db(from_db(powers_dbw - strongest_dbw).sum()))

    @cached_property
    def carriers_mhz(self) -> Floats:
        """The different carriers by [carrier, 2]: the frequency and the bandwidth."""
        return floats(sorted({emitter.carrier for emitter in self.emitters}))

    @property
    def span_mhz(self) -> tuple[float, float]:
        """The lower edge of the lowest carrier, and the upper edge of the highest."""
        frequency_mhz, bandwidth_mhz = self.carriers_mhz.T
        return float((frequency_mhz - bandwidth_mhz / 2).min()), float((frequency_mhz + bandwidth_mhz / 2).max())

    @property
    def splits_a_carrier(self) -> bool:
        """Whether some carrier goes to more than one antenna."""
        return len(self.carriers_mhz) < len(self.emitters)

    @cached_property
    def equivalents(self) -> dict[str, Equivalent]:
        """The equivalent emitter against each Part whose band a carrier reaches, by the limit's key."""
        found = {limit.key: self.equivalent(limit) for limit in LIMITS}
        return {key: equivalent for key, equivalent in found.items() if equivalent}

    def equivalent(self, limit: Limit) -> Equivalent | None:
        """Return the equivalent emitter against a limit, or None if no carrier reaches its band."""
        emitters = [emitter for emitter in self.emitters if limit.overlap_mhz(*emitter.carrier)]
        if not emitters:
            return None
        carriers = sorted({emitter.carrier for emitter in emitters})
        shares = _window_shares(limit, floats(carriers), self.peak_density_db)
        feeds = floats([[emitter.carrier == carrier for emitter in emitters] for carrier in carriers])

        def strongest_window(levels: Floats) -> Floats:
            """Sum linear levels by [emitter, direction] in each window, and return each direction's highest sum."""
            by_carrier = (feeds @ np.sqrt(levels)) ** 2 if self.in_phase else feeds @ levels
            return floats((shares @ by_carrier).max(axis=0))

        # Where all the emitters have one pattern, only their powers need adding.
        powers = from_db([emitter.power_dbw - self.power_dbw for emitter in emitters])[:, None]
        share_db = float(to_db(strongest_window(powers))[0])
        antennas = [emitter.antenna for emitter in emitters]
        if len(set(antennas)) == 1:
            return Equivalent(share_db, antennas[0])

        # Otherwise add their e.i.r.p. at each elevation, and refer the sum to that power.
        corners_deg = np.unique(np.concatenate([antenna.corners_deg for antenna in antennas]))
        elevation_deg = np.union1d(_SUM_GRID_DEG, corners_deg)
        gains = from_db([antenna.gain_dbi(elevation_deg) for antenna in antennas])
        gain_dbi = to_db(strongest_window(powers * gains)) - share_db
        return Equivalent(share_db, Tabulated(elevation_deg, gain_dbi, corners_deg))


def _window_shares(limit: Limit, carriers_mhz: Floats, peak_density_db: float) -> Floats:
    """Return, by [window, carrier], the share of each carrier's power in windows of one reference bandwidth.

    The windows lie within the limit's band, and include every position at which a sum of carriers can peak. A
    carrier counts at its peak density wherever a window covers it, but never with more than its whole power.
    """
    frequency_mhz, bandwidth_mhz = carriers_mhz.T
    low_mhz = frequency_mhz - bandwidth_mhz / 2
    high_mhz = frequency_mhz + bandwidth_mhz / 2
    filled_mhz = bandwidth_mhz / from_db(peak_density_db)  # at the peak density, this width holds all the power

    # As a window slides, a carrier's share bends only where the window meets its edge, or just holds all its power.
    starts_mhz = np.concatenate([low_mhz, high_mhz - filled_mhz])
    ends_mhz = np.concatenate([high_mhz, low_mhz + filled_mhz])
    starts_mhz = np.concatenate([starts_mhz, ends_mhz - limit.reference_mhz])
    starts_mhz = np.unique(np.clip(starts_mhz, limit.low_mhz, limit.high_mhz - limit.reference_mhz))[:, None]

    covered_mhz = np.minimum(high_mhz, starts_mhz + limit.reference_mhz) - np.maximum(low_mhz, starts_mhz)
    return np.where(covered_mhz > TOUCHING_MHZ, np.minimum(covered_mhz / filled_mhz, 1), 0)


def filled_in(emitters: Table, antenna: str) -> pd.DataFrame:
    """Return the table of emitters with every optional column. An empty antenna takes the one named here."""
    frame = emitters.frame
    for column, value in (("antenna", antenna), ("mounting", "bottom"), ("aircraft", "")):
        frame[column] = frame[column].replace("", value) if column in frame else value
    return frame


def listed_emitters(rows: pd.DataFrame, pattern: Table) -> list[Emitter]:
    """Return an emitter for each row of a table that is `filled_in`. `pattern` is that of the measured antenna."""
    antennas: dict[tuple[str, str], Antenna] = {}
    for name in rows["antenna"].unique():
        antennas[name, "bottom"] = make_antenna(name, pattern)
        antennas[name, "top"] = antennas[name, "bottom"].turned_over()
    return [
        Emitter(row["frequency_mhz"], row["bandwidth_mhz"], row["power_dbw"], antennas[row["antenna"], row["mounting"]])
        for row in rows.to_dict("records")
    ]
