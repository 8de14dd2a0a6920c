"""Every criterion that applies, against every victim: as given, and under the alternatives to the assumptions."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from itertools import product
from typing import Literal, Self

import numpy as np
import pandas as pd

from sharing.model.element_sets import element_sets, require_flying
from sharing.model.study import Progress, no_progress
from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.antennas.satellite import s672_dbi
from sharing.radio.elements import ElementSet
from sharing.radio.units import Floats, floats, from_db, to_db
from sharing.sa1154.common.ground_path import MAPPED_KM
from sharing.sa1154.common.protection import (
    EARTH_STATION,
    EARTH_TO_SPACE,
    LOWER_BAND,
    RELAY,
    SPACE_TO_SPACE,
    UPPER_BAND,
    Band,
    Criterion,
)
from sharing.sa1154.common.sky import GREATEST_DRIFT_DEG, RELAYS, EarthStation, Relay, earth_stations
from sharing.sa1154.system import levels
from sharing.sa1154.system.emission import Emission, SharedRows, antenna_gains, gain_table, on_air_counts
from sharing.sa1154.system.inputs import HIGH_ORBITS, ORBITS, WORST_INCLINATION, SystemInputs, VictimInputs
from sharing.sa1154.system.levels import Finding
from sharing.sa1154.system.links import Link, OmniLink, RelayLink, StationLink, TrackingLink, relay_positions_km
from sharing.sa1154.system.spacecraft import CircularOrbit, FlownOrbit, MovingOrbit, Orbit, OrbitSamples
from sharing.sa1154.system.stations import AS_GIVEN, Ground, Landscape, StationPaths
from sharing.sa1154.system.transmitters import Channels, Mask, Ratios, Sources

ADDED = "added"  # stands in for the network of a relay or a station that the user gave
LOW_ALTITUDES_KM = (250, 700)  # the lowest and the highest reference orbit
HIGH_ALTITUDES_KM = (1400, 8000)  # altimetry, and a medium orbit; higher still, a moving spacecraft receives less
RELAY_THINNING = 8  # a relay's beam covers thousands of km, so its level changes slowly along an orbit
HIGH_ORBIT_SHARE = 0.15  # of the samples; a third of a high orbit is in view, against a thirtieth of a low one
LEAST_SAMPLES = 30_000
_ARC_DEG = np.arange(-7200, 7200) / 40  # longitudes; a 65 dBi antenna loses 0.3 dB at half a step
_SWING = np.linspace(-1, 1, 121)  # an inclined relay's latitudes, as shares of its inclination
_FINE_SWING = np.linspace(-1, 1, 601)  # the same for an earth station's antenna, whose beam is far narrower

# Which spacecraft are judged: those of the inputs; any geostationary one or a high one, which are the alternatives to
# low orbits; the relays, as inclined victims; or the relays, as the targets of earth stations, inclined or not.
Spacecraft = Literal["given", "geostationary", "high", "inclined relay", "tracked relay", "tracked inclined relay"]
_ON_THE_ARC = ("geostationary", "tracked relay")
_STANDING_STILL = (*_ON_THE_ARC, "tracked inclined relay")


def sample_count(inputs: VictimInputs, source_count: int) -> int:
    """Return the number of positions of each spacecraft. Many transmitters blur one another's beams, so fewer serve."""
    if inputs.samples:
        return round(inputs.samples)
    return 200_000 if source_count <= 50 else 100_000 if source_count <= 300 else 50_000


@lru_cache(maxsize=16)
def _station_gains(gain_dbi: float) -> Ratios:
    return gain_table(partial(appendix8_dbi, gain_dbi=gain_dbi))


def _thinning(link: Link) -> int:
    return RELAY_THINNING if isinstance(link, RelayLink) else 1


def bound_db(link: StationLink, spacecraft: Spacecraft) -> Floats:
    """Return a margin for each channel that a station does not go below with this kind of spacecraft."""
    return link.least_margins_on_arc_db() if spacecraft in _ON_THE_ARC else link.least_margins_db()


def _added_station(number: int, row: Mapping[str, float]) -> EarthStation:
    """Return the station of one row of the user's list, in which an empty cell is 0."""
    name = str(row.get("name") or f"Station {number}")
    height_m = row.get("height_m") or None
    gain_dbi = row.get("gain_dbi") or None
    place_deg = row["latitude_deg"], row["longitude_deg"]
    return EarthStation(name, ADDED, *place_deg, height_m, gain_dbi, str(row.get("id", "")))


class Victims:
    """The spacecraft, relays and earth stations that the inputs name."""

    def __init__(self, inputs: VictimInputs) -> None:
        self.objects: list[ElementSet] = element_sets(inputs.element_sets.frame) if inputs.element_sets else []
        require_flying("element_sets", self.objects)

        reference = [ORBITS[key] for key in inputs.reference_orbits if key in ORBITS]
        self.orbits: list[MovingOrbit] = [
            CircularOrbit(orbit.label, orbit.altitude_km, orbit.inclination_deg) for orbit in reference
        ]
        for row in inputs.orbits.frame.to_dict("records") if inputs.orbits else ():
            label = f"{row.get('name') or 'the added orbit'} ({row['altitude_km']:g} km, {row['inclination_deg']:g}°)"
            self.orbits.append(CircularOrbit(label, row["altitude_km"], row["inclination_deg"], is_added=True))
        self.orbits += [FlownOrbit(item) for item in self.objects]

        # A relay that is known by its longitude alone may have any inclination that such an orbit drifts to.
        known_relays = RELAYS if inputs.relays == "known" else ()
        flown_relays = {
            Relay(item.name, round(item.mean_longitude_deg(), 2)): item.inclination_deg
            for item in self.objects
            if item.is_geostationary
        }
        placed_relays = [Relay(ADDED, longitude_deg) for longitude_deg in inputs.relay_longitudes_deg]
        self.added_relays = [*placed_relays, *flown_relays]
        self.relays = [*known_relays, *self.added_relays]
        self.relay_inclinations_deg = dict.fromkeys([*known_relays, *placed_relays], float(GREATEST_DRIFT_DEG))
        self.relay_inclinations_deg |= flown_relays

        listed = inputs.earth_stations.frame.fillna(0).to_dict("records") if inputs.earth_stations else []
        self.added_stations = [
            _added_station(number, {str(key): cell for key, cell in row.items()})
            for number, row in enumerate(listed, 1)
        ]
        self.stations = [*self.added_stations, *(earth_stations() if inputs.stations == "known" else ())]
        self._flown: dict[tuple[Orbit, int], OrbitSamples] = {}

    def samples(self, orbit: Orbit, count: int) -> OrbitSamples:
        """Return an orbit's positions. SGP4 is slow beside the sums, so each element set is flown once."""
        if not isinstance(orbit, FlownOrbit):
            return orbit.samples(count)
        if (orbit, count) not in self._flown:
            self._flown[orbit, count] = orbit.samples(count)
        return self._flown[orbit, count]

    @cached_property
    def drifted_relays(self) -> list[Relay]:
        """Each inclined relay at each latitude of its daily swing."""
        return [
            replace(relay, latitude_deg=latitude_deg)
            for relay, inclination_deg in self.relay_inclinations_deg.items()
            for latitude_deg in (inclination_deg * _SWING).tolist()
        ]

    @cached_property
    def swing_deg(self) -> tuple[Floats, Floats]:
        """The longitudes and the latitudes, in fine steps, at which the relays may stand at the top of their swing."""
        longitudes_deg = floats([relay.longitude_deg for relay in self.relay_inclinations_deg])
        latitudes_deg = np.outer(list(self.relay_inclinations_deg.values()), _FINE_SWING)
        return np.repeat(longitudes_deg, _FINE_SWING.size), floats(latitudes_deg.ravel())


@dataclass(frozen=True)
class Scenario:
    """One choice among the alternatives to the assumptions. The default is the case as given."""

    spacecraft: Spacecraft = "given"
    ground: Ground = AS_GIVEN
    worst_elevation: bool = False
    together: bool = False


def _combined_scenarios(names: Collection[str]) -> list[Scenario]:
    """Return the scenarios in which the assumptions of these names give way at once, the likeliest worst first.

    The worst climate and the tall antennas are simply taken. High ground and simultaneous switching can also lessen
    the interference, and other spacecraft add to those given, so each of these is tried both ways.
    """
    spacecraft: list[Spacecraft] = ["geostationary", "high"] if "orbit" in names else []
    if "dish" in names:
        spacecraft.append("tracked relay")
    if "relay" in names:
        spacecraft.append("inclined relay")
    if "dish" in names and "relay" in names:
        spacecraft.append("tracked inclined relay")
    spacecraft.append("given")

    level = Ground(humid="climate" in names, tall="heights" in names)
    grounds = [level]
    if "terrain" in names:
        grounds = [replace(level, raised="transmitters"), replace(level, raised="both"), level]

    # Each pair says whether beams take their worst elevation, and whether all switch together.
    operations = [(False, False)]
    if "pointing" in names:
        operations.insert(0, (True, False))
    if "activity" in names:
        operations.insert(0, ("pointing" in names, True))
    return [Scenario(kind, ground, *operation) for operation, ground, kind in product(operations, grounds, spacecraft)]


def scenarios(names: Collection[str]) -> list[Scenario]:
    """Return the scenarios of these assumptions all at once, then those of each alone, and the case as given."""
    alone = [scenario for name in sorted(names) for scenario in _combined_scenarios([name])]
    return list(dict.fromkeys([*_combined_scenarios(names), *alone, Scenario()]))


@dataclass(frozen=True)
class Limit:
    """What sets a channel's margin: a scenario, a finding, and the receiver and the channel within that finding."""

    scenario: Scenario
    finding: Finding
    receiver: int
    channel: int


class LeastMargins:
    """The least margin found so far on each channel of a band, with what sets it.

    With `low`, each finding counts with the low end of its sampling interval.
    """

    def __init__(self, channel_count: int, low: bool = False) -> None:
        self.low = low
        self.margin_db = np.full(channel_count, np.inf)
        self.limits: list[Limit | None] = [None] * channel_count

    def add(self, scenario: Scenario, findings: Sequence[Finding]) -> None:
        """Lower the margins to those of these findings, wherever they are less."""
        for finding in findings:
            margins_db = finding.low_margin_db if self.low else finding.margin_db
            least_db = margins_db.min(axis=0)
            in_band = finding.link.emission.channels.index
            for channel in np.flatnonzero(least_db < self.margin_db[in_band]).tolist():
                self.margin_db[in_band[channel]] = least_db[channel]
                self.limits[in_band[channel]] = Limit(scenario, finding, int(margins_db[:, channel].argmin()), channel)


@dataclass(frozen=True, eq=False)
class Assessment:
    """One band's sources against the victims. `paths` is None in the lower band, where no earth station receives.

    With `apart`, each source is judged as if it were the only one, as the cells of an area are.
    """

    inputs: SystemInputs
    victims: Victims
    band: Band
    sources: Sources
    gains: SharedRows
    paths: StationPaths | None
    sample_count: int
    apart: bool = False
    _findings: dict[tuple[EarthStation | Criterion, Scenario], list[Finding]] = field(
        default_factory=dict, init=False, repr=False
    )
    _bounds_db: dict[tuple[EarthStation, Scenario], Floats] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(
        cls, inputs: SystemInputs, victims: Victims, band: Band, sources: Sources, landscape: Landscape, samples: int
    ) -> Self:
        """Return the assessment of one band's sources, with so many samples of each orbit."""
        paths = StationPaths(landscape, sources) if band == UPPER_BAND else None
        gains = antenna_gains(sources, inputs.elevation_pattern.frame if inputs.elevation_pattern else None)
        return cls(inputs, victims, band, sources, gains, paths, samples)

    @classmethod
    def by_band(cls, inputs: SystemInputs, rows: pd.DataFrame) -> dict[Band, Self]:
        """Return an assessment for each band in which the rows of `resolve` have a transmitter."""
        victims = Victims(inputs)
        in_bands = {band: Sources.in_band(rows, band) for band in (LOWER_BAND, UPPER_BAND)}
        source_count = np.unique(np.concatenate([sources.number for sources in in_bands.values()])).size
        samples = sample_count(inputs, source_count)
        upper = in_bands[UPPER_BAND]
        landscape = Landscape(inputs, victims.stations, upper.latitude_deg, upper.longitude_deg)
        return {
            band: cls.of(inputs, victims, band, sources, landscape, samples)
            for band, sources in in_bands.items()
            if len(sources)
        }

    def varied(self, **arrays: Floats) -> Self:
        """Return the assessment with other powers, activities or azimuths. The paths to the stations are kept."""
        return replace(self, sources=replace(self.sources, **arrays))  # type: ignore[arg-type]

    def with_activity(self, activity_percent: float, only_assumed: bool = False) -> Self:
        """Return the assessment with this activity for every source, or for those whose own is not given."""
        is_changed = self.sources.activity_is_assumed | (not only_assumed)
        if not is_changed.any():
            return self
        return self.varied(activity_percent=np.where(is_changed, activity_percent, self.sources.activity_percent))

    def _emission(self, together: bool) -> Emission:
        channels = Channels.one_for_each(self.sources) if self.apart else Channels.shared_by(self.sources)
        # A source that stands alone is on air in the same time slots as the first row of any list.
        numbered = replace(self.sources, number=np.zeros_like(self.sources.number)) if self.apart else self.sources
        return Emission(self.sources, channels, self.gains, on_air_counts(numbered, together))

    @cached_property
    def emission(self) -> Emission:
        """What the sources radiate in the case as given."""
        return self._emission(self.inputs.switching == "together")

    @cached_property
    def _emission_together(self) -> Emission:
        return self._emission(together=True)

    @property
    def channels(self) -> Channels:
        """The band's channels."""
        return self.emission.channels

    def emission_in(self, scenario: Scenario) -> Emission:
        """Return what the sources radiate in a scenario."""
        emission = self._emission_together if scenario.together else self.emission
        return replace(emission, worst_elevation=True) if scenario.worst_elevation else emission

    def affected_channels(self, scenario: Scenario) -> Mask:
        """Return the channels on which a scenario's switching or pointing can make any difference."""
        weights = self.channels.weights
        if scenario.together:
            intermittent = np.where(self.sources.activity_percent < 100, self.sources.count, 0)
            return self.channels.whole_clusters(weights @ intermittent > 1)
        if scenario.worst_elevation:
            return self.channels.whole_clusters(weights @ self.sources.elevation_is_assumed > 0)
        return np.ones(len(weights), dtype=bool)

    @property
    def allowance_db(self) -> float:
        """The system's share of each criterion (recommends 4)."""
        return float(to_db(self.inputs.allowance_percent / 100))

    def omni_link(self, emission: Emission) -> OmniLink:
        """Return the link into a spacecraft's omnidirectional antenna."""
        gain = from_db([self.inputs.omni_gain_dbi]).astype(np.float32)
        return OmniLink(EARTH_TO_SPACE, self.allowance_db, emission, gain)

    def space_links(self, emission: Emission) -> list[Link]:
        """Return the band's links whose receivers are in space. Without a relay, those through relays drop out."""
        relays = self.victims.relays
        if self.band == UPPER_BAND:
            gains = gain_table(partial(s672_dbi, gain_dbi=self.inputs.relay_gain_dbi))
            links: list[Link] = [RelayLink(RELAY, self.allowance_db, emission, gains, relays)]
        else:
            gains = gain_table(partial(s672_dbi, gain_dbi=self.inputs.tracking_gain_dbi))
            links = [self.omni_link(emission), TrackingLink(SPACE_TO_SPACE, self.allowance_db, emission, gains, relays)]
        return [link for link in links if link.receivers]

    def _gains_of(self, station: EarthStation) -> Ratios:
        return _station_gains(station.gain_dbi or self.inputs.station_gain_dbi)

    def station_link(self, station: EarthStation, scenario: Scenario) -> StationLink:
        """Return the link into one earth station in a scenario."""
        assert self.paths
        emission = self.emission_in(scenario)
        paths = self.paths.to(station, scenario.ground)
        gains = self._gains_of(station)
        lowest_deg = self.inputs.min_elevation_deg
        return StationLink(EARTH_STATION, self.allowance_db, emission, gains, station, lowest_deg, paths)

    @property
    def _fewer_samples(self) -> int:
        """The number of samples for an orbit that is mostly in view."""
        return max(round(HIGH_ORBIT_SHARE * self.sample_count), LEAST_SAMPLES)

    def _geostationary_findings(self, link: Link, longitudes_deg: Floats) -> Iterator[Finding]:
        """Judge a spacecraft that stands still, in a transmitter's beam or with an earth station's antenna on it."""
        if isinstance(link, OmniLink | StationLink) and longitudes_deg.size:
            yield from levels.judge_geostationary(link, longitudes_deg, self._fewer_samples)

    def _high_findings(self, link: Link, count: int) -> Iterator[Finding]:
        """Judge the worst inclination of the high orbits. A station tracks the highest longest in every direction."""
        for altitude_km in HIGH_ALTITUDES_KM[-1:] if isinstance(link, StationLink) else HIGH_ALTITUDES_KM:
            yield from levels.judge_worst_inclination(link, altitude_km, count)

    def _drifted_findings(self, link: RelayLink) -> Iterator[Finding]:
        """Judge, for each cluster of channels, the inclined relay that receives most, held at its worst latitude."""
        drifted = self.victims.drifted_relays
        if not drifted:
            return
        omni_link = self.omni_link(link.emission)
        for loudest, level in levels.loudest_positions(omni_link, relay_positions_km(drifted).T):
            worst_channel = pd.Series(level).groupby(link.emission.channels.cluster).transform("idxmax")
            chosen = loudest[worst_channel.to_numpy()]
            for place in np.unique(chosen):
                emission = link.emission.on_channels(chosen == place)
                yield from self._given_findings(replace(link, emission=emission, relays=[drifted[place]]))

    def _given_findings(self, link: Link) -> Iterator[Finding]:
        """Judge the spacecraft that the inputs name."""
        count = self.sample_count // _thinning(link)
        for orbit in self.victims.orbits:
            if orbit.uses_relays or isinstance(link, OmniLink | StationLink):
                yield levels.judge_orbit(link, orbit, self.victims.samples(orbit, count))
        if WORST_INCLINATION in self.inputs.reference_orbits:
            for altitude_km in LOW_ALTITUDES_KM:
                yield from levels.judge_worst_inclination(link, altitude_km, count)
        if HIGH_ORBITS in self.inputs.reference_orbits:
            yield from self._high_findings(link, count)
            yield from self._geostationary_findings(link, _ARC_DEG)

    def judge(self, link: Link, spacecraft: Spacecraft) -> Iterator[Finding]:
        """Return the margins of a link with each spacecraft of a kind. Each is worked out as it is asked for."""
        if spacecraft == "given":
            return self._given_findings(link)
        if spacecraft == "geostationary":
            return self._geostationary_findings(link, _ARC_DEG)
        if spacecraft == "high":
            # Only the samples with something on air count toward the number that a high orbit needs.
            is_seldom_on_air = self.emission.busy_share < HIGH_ORBIT_SHARE
            count = self.sample_count if is_seldom_on_air else self._fewer_samples
            return self._high_findings(link, count // _thinning(link))
        if spacecraft == "inclined relay" and isinstance(link, RelayLink):
            return self._drifted_findings(link)
        if spacecraft == "tracked relay" and isinstance(link, StationLink):
            return self._geostationary_findings(link, floats([relay.longitude_deg for relay in self.victims.relays]))
        if spacecraft == "tracked inclined relay" and isinstance(link, StationLink):
            longitudes_deg, latitudes_deg = self.victims.swing_deg
            return levels.judge_geostationary(link, longitudes_deg, self._fewer_samples, latitudes_deg)
        return iter(())

    def _judged(self, link: Link, scenario: Scenario, kept: Mask, tick: Callable[[], None]) -> list[Finding]:
        """Return a link's findings on at least these channels. None is worked out twice."""
        victim = link.station if isinstance(link, StationLink) else link.criterion
        findings = self._findings.setdefault((victim, scenario), [])

        # A geostationary position is sought for each channel, and any other orbit for a whole cluster.
        missing = kept.copy() if scenario.spacecraft in _STANDING_STILL else self.channels.whole_clusters(kept)
        for finding in findings:
            missing[finding.link.emission.channels.index] = False

        if missing.any():
            for finding in self.judge(replace(link, emission=link.emission.on_channels(missing)), scenario.spacecraft):
                tick()
                findings.append(finding)
        return findings

    def _quick_bound_db(self, station: EarthStation, scenario: Scenario) -> Floats:
        """Return a margin for each channel that the station does not go below in a scenario."""
        assert self.paths
        key = station, Scenario(ground=scenario.ground, together=scenario.together)
        if key not in self._bounds_db:
            emission = self.emission_in(scenario)
            bound_db = self.paths.least_margins_db(station, scenario.ground, emission, self._gains_of(station))
            self._bounds_db[key] = bound_db + self.allowance_db
        return self._bounds_db[key]

    def findings(self, progress: Progress = no_progress) -> list[Finding]:
        """Return the margins of every victim in the case as given.

        An earth station is judged if it is the nearest, within 500 km, or added by the user. Any other is judged
        only if its bound leaves it a chance to exceed the criterion, or to be a channel's worst victim.
        """
        scenario = Scenario()
        every_channel = np.ones(len(self.channels), dtype=bool)
        links = self.space_links(self.emission)
        stations = self.paths.stations if self.paths else []
        if self.paths:
            _ = self.paths.terrain  # first, as it may ask for a download

        findings: list[Finding] = []
        least = LeastMargins(len(self.channels))
        for done, link in enumerate(links):
            tick = partial(progress, done / (len(links) + len(stations)))
            findings += self._judged(link, scenario, every_channel, tick)
        least.add(scenario, findings)

        for done, station in enumerate(stations, len(links)):
            assert self.paths
            is_near = station is stations[0] or self.paths.distance_km[station] <= MAPPED_KM
            may_matter = (self._quick_bound_db(station, scenario) < np.maximum(least.margin_db, 0)).any()
            if is_near or may_matter or station.network == ADDED:
                tick = partial(progress, done / (len(links) + len(stations)))
                found = self._judged(self.station_link(station, scenario), scenario, every_channel, tick)
                least.add(scenario, found)
                findings += found
        return findings

    def station_scenarios(self, wanted: Collection[Scenario]) -> list[Scenario]:
        """Return those of the scenarios that can be the worst for an earth station.

        A station tracks a high spacecraft for longer than any of the reference orbits, in every direction, and the
        geostationary arc holds the relays. So where higher orbits are tried, other ground is tried with them alone.
        """
        tracked = [scenario for scenario in wanted if scenario.spacecraft != "inclined relay"]
        if not any(scenario.spacecraft == "high" for scenario in tracked):
            return tracked
        has_added_orbits = any(orbit.is_added for orbit in self.victims.orbits)
        outdone = ("tracked relay",) if has_added_orbits else ("tracked relay", "given")
        return [item for item in tracked if item.ground == AS_GIVEN or item.spacecraft not in outdone]

    def _applies(self, scenario: Scenario, station: EarthStation) -> bool:
        """Return false for raised ground at a station whose paths all have their terrain."""
        assert self.paths
        return scenario.ground.raised == "neither" or bool(self.paths.lacks_terrain(station).any())

    def least_margins(
        self,
        names: Collection[str],
        tick: Callable[[], None] = lambda: None,
        on: Mask | None = None,
        worst_only: bool = False,
        sought_db: tuple[float, float] = (-math.inf, math.inf),
    ) -> LeastMargins:
        """Return each channel's least margin when the assumptions of these names may give way to their alternatives.

        A victim is worked out only on the clusters where its bound lies under the least margin so far, so the answer
        is that of judging them all. With `on`, it holds for those channels only; with `worst_only`, for the worst.
        A victim that may lie under the first of `sought_db` is always worked out, and one over the second never.
        """
        least = LeastMargins(len(self.channels), low="sampling" in names)
        asked = np.ones(len(self.channels), dtype=bool) if on is None else on
        wanted = {scenario: asked & self.affected_channels(scenario) for scenario in scenarios(names)}
        wanted = {scenario: kept for scenario, kept in wanted.items() if kept.any()}

        def may_be_lowered(bounds_db: Floats) -> Mask:
            so_far_db = least.margin_db.min() if worst_only else least.margin_db
            return np.asarray(bounds_db < np.clip(so_far_db, *sought_db))

        # What is already known costs nothing, and lets the bounds settle more.
        on_ground = self.station_scenarios(wanted)
        in_space = {replace(scenario, ground=AS_GIVEN): kept for scenario, kept in wanted.items()}
        for (victim, scenario), findings in self._findings.items():
            if scenario in (on_ground if isinstance(victim, EarthStation) else in_space):
                least.add(scenario, findings)

        stations = self.paths.stations if self.paths else []
        for scenario, station in product(on_ground, stations):
            kept = wanted[scenario]
            if (
                self._applies(scenario, station)
                and (kept & may_be_lowered(self._quick_bound_db(station, scenario))).any()
            ):
                link = self.station_link(station, scenario)
                kept = kept & may_be_lowered(bound_db(link, scenario.spacecraft))
                least.add(scenario, self._judged(link, scenario, kept, tick))

        for scenario, kept in in_space.items():
            for space_link in self.space_links(self.emission_in(scenario)):
                open_channels = kept & may_be_lowered(space_link.least_margins_db())
                least.add(scenario, self._judged(space_link, scenario, open_channels, tick))
        return least

    def exceeded_criteria(self) -> set[Criterion]:
        """Return the criteria that are exceeded in the case as given, at the victims worked out so far."""
        given = (findings for (_, scenario), findings in self._findings.items() if scenario == Scenario())
        return {finding.link.criterion for findings in given for finding in findings if finding.margin_db.min() < 0}

    def margin_db(self, tick: Callable[[], None] = lambda: None) -> float:
        """Return the least margin in the case as given, without working out any victim that a bound settles."""
        return float(self.least_margins((), tick, worst_only=True).margin_db.min())
