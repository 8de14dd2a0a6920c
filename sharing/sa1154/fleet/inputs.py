"""The inputs of sa1154.fleet."""

import math

from sharing.geo import population
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, choice, integer, number, numbers
from sharing.model.result import figure_text
from sharing.model.verdicts.assumptions import accept_input
from sharing.radio.sphere import horizon_arc_deg
from sharing.radio.units import EARTH_RADIUS_KM
from sharing.sa1154.common.guidance import HOURS, HOURS_HELP
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND
from sharing.sa1154.common.receivers import RELAY_ALTITUDE_KM
from sharing.sa1154.common.spacecraft import Spacecraft, check_elements
from sharing.sa1154.common.terminal_antenna import LEAST_DIRECTIONAL_DBI, PATTERN_HELP, PATTERNS, pattern_fault
from sharing.sa1154.common.verdict_checks import GROUND_NAMES, SKY_NAMES, STATION_KEYS
from sharing.sa1154.common.victims import STATION, Case, VictimInputs, band_of, cases_in, in_upper_band

MAX_DRAWS = 200_000_000  # terminals placed, over all samples, for one criterion
ASSUMPTION_NAMES = {
    **SKY_NAMES,
    "channel": "An even spread over the band",
    **GROUND_NAMES,
    "sampling": "The samples are typical",
    "samples": "The samples are enough",
}


def cap_share(arc_deg: float) -> float:
    """Return the share of the Earth's surface that lies within a central angle of a point."""
    return math.sin(math.radians(arc_deg) / 2) ** 2


def arc_of_deg(distance_km: float) -> float:
    """Return the central angle of a distance along the ground."""
    return math.degrees(distance_km / EARTH_RADIUS_KM)


class _SystemInputs(Inputs):
    # fmt: off
    band: str = choice("lower", "Band", {"lower": LOWER_BAND.label, "upper": UPPER_BAND.label}, group="Fleet",
        help="Both criteria of the band are judged, at its centre.", clause="recommends 1 and 2")
    terminals: int = integer(1000, "Terminals", 1, 1_000_000_000, step=100, group="Fleet",
        help="All of them, on air or not.", clause="Annex 2 Figure 7")
    activity_percent: float = number(10, "On air", "%", 0.001, 100, group="Fleet",
        help="Share of the working hours for which each terminal transmits.", clause="Annex 2 Figure 7")
    spread: str = choice("even", "Spread",
        {"even": "Evenly over the globe", "population": "By population (estimate)", "area": "Evenly in one area"},
        group="Fleet", help="Evenly means over the sea too.", clause="Annex 2 §2")
    latitude_deg: float = number(35, "Area's latitude", "°", -90, 90, group="Fleet",
        help="Of its centre; north is positive.", assumed=True, when=lambda i: i.spread == "area")
    longitude_deg: float = number(-113, "Area's longitude", "°", -180, 180, group="Fleet",
        help="Of its centre; east is positive.", assumed=True, when=lambda i: i.spread == "area")
    radius_km: float = number(1000, "Area's radius", "km", 1, 9000, step=100, group="Fleet",
        help="Along the ground.", clause="Annex 4 §1", when=lambda i: i.spread == "area")

    eirp_dbw: float = number(28, "E.i.r.p.", "dBW", -200, 70, group="Terminal",
        help="On the beam's axis, after line loss.", clause="Annex 2 §2")
    gain_dbi: float = number(24, "Antenna gain", "dBi", -10, 50, group="Terminal", help=PATTERN_HELP,
        clause="Annex 2 §2")
    bandwidth_mhz: float = number(17, "Bandwidth", "MHz", 0.001, 120, group="Terminal",
        help="The power is spread evenly over it. 17 MHz is a channel of Annex 3.", assumed=True)

    pattern: str = choice("appendix8", "Antenna pattern", PATTERNS, group="Operation", help=PATTERN_HELP,
        clause="Annex 2 §3.1.2.1", when=lambda i: i.gain_dbi > LEAST_DIRECTIONAL_DBI)
    elevation_deg: float = number(0, "Beam elevation", "°", -90, 90, group="Operation",
        help="Above the horizontal; the azimuth is random.", assumed=True)
    co_channel_percent: float | None = number(None, "On the victim's channel", "%", 0.001, 100,
        empty="by bandwidth", group="Operation",
        help="Share of the transmissions that cover the victim's frequency; if empty, the bandwidth over the band's "
        "width.", assumed=True)
    hours: str = choice("always", "Working hours", HOURS, group="Operation", help=HOURS_HELP, clause="Annex 3 §4")
    flight_altitude_km: float = number(0, "Flight altitude", "km", 0, 100, group="Operation",
        help="0 for terminals on the ground. An aircraft reaches an earth station through free space, up to the "
        "radio horizon.")
    # fmt: on


class FleetInputs(VictimInputs, _SystemInputs):
    # fmt: off
    station_latitude_deg: float = number(28, "Station's latitude", "°", -90, 90, group="Earth station",
        help="North is positive.", assumed=True, when=in_upper_band)
    station_longitude_deg: float = number(-15.5, "Station's longitude", "°", -180, 180, group="Earth station",
        help="East is positive.", assumed=True, when=in_upper_band)
    exclusion_km: float = number(1, "Kept clear of terminals", "km", 0.01, 450, group="Earth station",
        help="No terminal transmits nearer to the station than this.", clause="Annex 1 §5.2", when=in_upper_band)

    gains_dbi: tuple[float, ...] = numbers((22, 24, 26.5), "Gains to compare", "dBi", 10, 50, most=5,
        group="Monte Carlo", help="Each is a curve of Figure 7, with the Appendix 8 pattern.", clause="Annex 2 §2")
    samples: int = integer(50_000, "Samples", 1000, 500_000, step=10_000, group="Monte Carlo",
        help=f"Independent instants. Samples times terminals in view may reach {figure_text(MAX_DRAWS, 0)}.",
        assumed=True)
    search_terminals: int = integer(100, "Search depth", 1, 10_000, step=100, group="Monte Carlo",
        help="The search for the largest fleet places up to this many terminals in each sample, then extrapolates.",
        assumed=True)
    seed: int = integer(1, "Random seed", 0, 2**32 - 1, group="Monte Carlo",
        help="The same seed gives the same numbers.")
    accept: tuple[str, ...] = accept_input(ASSUMPTION_NAMES)
    # fmt: on

    @property
    def station_assumed(self) -> bool:
        """Return whether the earth station stands at its default site, which may lie far from the fleet or amid it."""
        return in_upper_band(self) and all(self.origin(key) == "default" for key in STATION_KEYS)

    @property
    def judged(self) -> list[Case]:
        """Return the cases that decide the verdict."""
        return [case for case in cases_in(band_of(self)) if not (case is STATION and self.station_assumed)]

    @property
    def co_channel_share(self) -> float:
        """Return the share of the transmissions, from 0 to 1, that cover the victim's frequency."""
        if self.co_channel_percent is not None:
            return self.co_channel_percent / 100
        return min(self.bandwidth_mhz / band_of(self).width_mhz, 1)

    @property
    def interfering_share(self) -> float:
        """Return the chance that a terminal, in its working hours, transmits on the victim's frequency."""
        return self.activity_percent / 100 * self.co_channel_share

    @property
    def eirp_dbw_khz(self) -> float:
        return self.eirp_dbw - 10 * math.log10(1e3 * self.bandwidth_mhz)

    @property
    def placed_per_sample(self) -> float:
        """Return the most terminals that have to be placed, on average, for one sample of the fleet."""
        height_km = RELAY_ALTITUDE_KM if in_upper_band(self) else Spacecraft.of(self).highest_km
        arc_deg = float(horizon_arc_deg(height_km) + horizon_arc_deg(self.flight_altitude_km))
        share = cap_share(arc_deg) if self.spread == "even" else 1
        if self.spread == "population":  # the fullest belt of latitudes that one view can span
            rows = population.people().sum(axis=1)
            belt = math.ceil(2 * arc_deg / population.CELL_DEG) + 1
            share = max(rows[start : start + belt].sum() for start in range(rows.size)) / rows.sum()
        return float(self.terminals * self.interfering_share * share)

    def check(self) -> None:
        check_elements(self)
        if fault := pattern_fault(self.pattern, self.gain_dbi):
            raise InputError("pattern", fault)
        most = MAX_DRAWS // self.samples
        placed = self.placed_per_sample
        among = f"with {figure_text(self.samples, 0)} samples"
        if placed > most:
            raise InputError(
                "terminals",
                f"this fleet is too large to simulate; {among}, give at most "
                f"{figure_text(math.floor(self.terminals * most / placed), 0)}. Fewer samples allow more, and "
                "sa1154.world sums a dense system",
            )
        if self.search_terminals > most:
            raise InputError("search_terminals", f"that is too much work; {among}, give at most {most}")
