"""What the findings come to: each victim's margin, each transmitter's part in it, and the worst case's link budget."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sharing.model.budget import Term
from sharing.model.study import Progress, part_of
from sharing.radio.sphere import coordinates_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, to_db
from sharing.sa1154.common.protection import (
    CRITERIA,
    EARTH_STATION,
    EARTH_TO_SPACE,
    RELAY,
    SPACE_TO_SPACE,
    UPPER_BAND,
    Band,
    Criterion,
)
from sharing.sa1154.common.sky import EarthStation, Relay
from sharing.sa1154.common.vectors import angle_deg
from sharing.sa1154.system import levels
from sharing.sa1154.system.assessment import Assessment, LeastMargins, Scenario, Victims
from sharing.sa1154.system.emission import SharedRows
from sharing.sa1154.system.inputs import SystemInputs
from sharing.sa1154.system.levels import Closeup, Finding
from sharing.sa1154.system.links import (
    WEATHER_PERCENTS,
    Link,
    RelayLink,
    StationLink,
    TrackingLink,
    directions,
    relay_positions_km,
    weather_index,
)
from sharing.sa1154.system.spacecraft import Orbit, OrbitSamples
from sharing.sa1154.system.stations import Ground, MovedSystem
from sharing.sa1154.system.transmitters import resolve


def _relay_name(relay: Relay) -> str:
    return f"the relay at {relay.place} ({relay.network})"


def receiver_name(link: Link, orbit: Orbit, receiver: int) -> str:
    """Return the name, for a sentence, of one of a link's receivers with the spacecraft in this orbit."""
    if isinstance(link, StationLink):
        return f"the earth station {link.station.label}"
    if isinstance(link, RelayLink):
        return _relay_name(link.relays[receiver])
    if isinstance(link, TrackingLink):
        return f"{orbit.spacecraft}, tracking {_relay_name(link.relays[receiver])}"
    return orbit.spacecraft


@dataclass(frozen=True, eq=False)
class Victim:
    """A spacecraft, a relay or an earth station under one criterion, with whatever else is worst for it.

    `receiver` and `channel` are the places of that worst case in `finding`. The low end of the margin and the time
    exceeded are the worst over all the victim's cases.
    """

    finding: Finding
    receiver: int
    channel: int
    low_margin_db: float
    exceeded_percent: float
    is_added: bool = False
    own_name: str = ""

    @classmethod
    def worst_of(
        cls, findings: Sequence[Finding], receiver: int | None = None, is_added: bool = False, name: str = ""
    ) -> "Victim":
        """Return the worst case among these findings, for one receiver or for any."""
        rows = slice(None) if receiver is None else slice(receiver, receiver + 1)
        worst = min(findings, key=lambda finding: finding.margin_db[rows].min())
        row, channel = np.unravel_index(worst.margin_db[rows].argmin(), worst.margin_db[rows].shape)
        low_margin_db = min(float(finding.low_margin_db[rows].min()) for finding in findings)
        exceeded_percent = max(float(finding.exceeded_percent[rows].max()) for finding in findings)
        return cls(worst, (receiver or 0) + int(row), int(channel), low_margin_db, exceeded_percent, is_added, name)

    @property
    def link(self) -> Link:
        return self.finding.link

    @property
    def criterion(self) -> Criterion:
        return self.link.criterion

    @property
    def orbit(self) -> Orbit:
        return self.finding.orbits[self.channel]

    @property
    def margin_db(self) -> float:
        return float(self.finding.margin_db[self.receiver, self.channel])

    @property
    def name(self) -> str:
        """The victim's name in a sentence."""
        if self.own_name:
            return self.own_name
        if isinstance(self.link, TrackingLink) and math.isinf(self.margin_db):
            return f"{self.orbit.spacecraft}, tracking any of the relays"
        return receiver_name(self.link, self.orbit, self.receiver)

    @property
    def channel_mhz(self) -> tuple[float, float]:
        """The edges of the worst channel; NaN where no channel has interference for 0.1 % of the time."""
        if math.isinf(self.margin_db):
            return math.nan, math.nan
        channels = self.link.emission.channels
        return float(channels.low_mhz[self.channel]), float(channels.high_mhz[self.channel])


@dataclass(frozen=True)
class Separation:
    """How far the nearest transmitter is from a station, and how far it must be in the case as given."""

    station: EarthStation
    distance_km: float
    margin_db: float
    required_km: float


@dataclass(frozen=True, eq=False)
class Outcome:
    """The result in the case as given. `rows` is the table of `resolve`.

    The slower parts call `tick` now and then, so that the run can be cancelled.
    """

    inputs: SystemInputs
    rows: pd.DataFrame
    assessments: dict[Band, Assessment]
    findings: Sequence[Finding]
    tick: Callable[[], None]

    @classmethod
    def of(cls, inputs: SystemInputs, progress: Progress) -> "Outcome":
        """Judge the list as given against every victim of the bands that it uses."""
        rows = resolve(inputs)
        assessments = Assessment.by_band(inputs, rows)

        # The upper band goes first, as it may ask for terrain to be downloaded.
        findings = []
        for done, assessment in enumerate(reversed(assessments.values())):
            findings += assessment.findings(part_of(progress, done / len(assessments), (done + 1) / len(assessments)))
        return cls(inputs, rows, assessments, findings, tick=lambda: progress(1))

    @cached_property
    def sky(self) -> Victims:
        """The spacecraft, relays and earth stations, whether or not they are judged."""
        return next((assessment.victims for assessment in self.assessments.values()), None) or Victims(self.inputs)

    @cached_property
    def by_criterion(self) -> dict[Criterion, list[Finding]]:
        """The findings of each criterion that has any, in the order of the clauses."""
        found = {rule: [item for item in self.findings if item.link.criterion is rule] for rule in CRITERIA.values()}
        return {criterion: findings for criterion, findings in found.items() if findings}

    def _spacecraft_victims(self, findings: Sequence[Finding]) -> Iterator[Victim]:
        """Yield a victim for each orbit of the inputs, and one for the worst of the orbits that were searched."""
        searched = [finding for finding in findings if finding.orbits[0].is_searched]
        for finding in findings:
            if not finding.orbits[0].is_searched:
                yield Victim.worst_of([finding], is_added=finding.orbits[0].is_added)
        if searched:
            yield Victim.worst_of(searched)

    def _receiving_victims(self) -> Iterator[Victim]:
        """Yield every receiver that a criterion protects."""
        for criterion in (EARTH_TO_SPACE, SPACE_TO_SPACE):
            yield from self._spacecraft_victims(self.by_criterion.get(criterion, []))

        by_station: dict[EarthStation, list[Finding]] = {}
        for finding in self.findings:
            if isinstance(finding.link, StationLink):
                by_station.setdefault(finding.link.station, []).append(finding)
        for station, findings in by_station.items():
            yield Victim.worst_of(findings, is_added=station in self.sky.added_stations)

        if RELAY in self.by_criterion:
            for receiver, relay in enumerate(self.sky.relays):
                yield Victim.worst_of(self.by_criterion[RELAY], receiver, relay in self.sky.added_relays)

    def _added_senders(self) -> Iterator[Victim]:
        """Yield the links of an added relay or spacecraft that only transmits in the bands in use."""
        if SPACE_TO_SPACE in self.by_criterion and RELAY not in self.by_criterion:
            for receiver, relay in enumerate(self.sky.relays):
                if relay in self.sky.added_relays:
                    name = f"the link from {_relay_name(relay)} to a spacecraft"
                    yield Victim.worst_of(self.by_criterion[SPACE_TO_SPACE], receiver, True, name)
        if EARTH_TO_SPACE in self.by_criterion:
            return
        for findings in self.by_criterion.values():
            for orbit in (orbit for orbit in self.sky.orbits if orbit.is_added):
                if own := [finding for finding in findings if finding.orbits[0] is orbit]:
                    worst = Victim.worst_of(own, is_added=True)
                    yield replace(worst, own_name=f"the link from {orbit.spacecraft} to {worst.name}")

    @cached_property
    def victims(self) -> list[Victim]:
        """Every victim that is judged, the worst first."""
        return sorted([*self._receiving_victims(), *self._added_senders()], key=lambda victim: victim.margin_db)

    @property
    def margin_db(self) -> float:
        """The margin of the worst victim; NaN if nothing is judged."""
        return self.victims[0].margin_db if self.victims else math.nan

    @cached_property
    def worst_by_criterion(self) -> dict[Criterion, Victim]:
        """The worst victim of each criterion."""
        return {rule: next(item for item in self.victims if item.criterion is rule) for rule in self.by_criterion}

    @cached_property
    def closeups(self) -> dict[Criterion, Closeup]:
        """The detail of each criterion's worst victim, on its worst channel."""
        closeups = {}
        for criterion, victim in self.worst_by_criterion.items():
            samples = self.sky.samples(victim.orbit, victim.finding.sample_count)
            closeups[criterion] = levels.closeup(victim.link, samples, victim.receiver, victim.channel)
        return closeups

    def by_row(self, source_numbers: Sequence[int], values: Floats, otherwise: float) -> Floats:
        """Spread values by source over the rows of the list. A row of any other source takes `otherwise`."""
        by_source = pd.Series(values, index=list(source_numbers))
        return floats(by_source.reindex(self.rows["source"], fill_value=otherwise))

    def shares_percent(self, criterion: Criterion) -> Floats:
        """Return each row's share of the power at a criterion's worst victim, during the worst 0.1 % of the time."""
        sources = self.worst_by_criterion[criterion].link.emission.sources
        each_percent = self.closeups[criterion].share_percent / sources.count
        return floats(self.by_row(sources.number.tolist(), each_percent, 0) * self.rows["count"])

    def channel_margins_db(self, criteria: Sequence[Criterion], low: bool = False) -> Floats:
        """Return the least margin of each channel of a band, over some of its criteria."""
        least = LeastMargins(len(self.assessments[criteria[0].band].channels), low)
        for criterion in criteria:
            least.add(Scenario(), self.by_criterion[criterion])
        return least.margin_db

    def row_margins_db(self, low: bool = False) -> Floats:
        """Return the margin of the worst channel that each row is on; NaN for a row that is not judged."""
        margins_db = np.full(len(self.rows), np.nan)
        for band, assessment in self.assessments.items():
            if criteria := [criterion for criterion in self.by_criterion if criterion.band == band]:
                by_source_db = assessment.channels.least_by_source(self.channel_margins_db(criteria, low))
                margins_db = np.fmin(margins_db, self.by_row(assessment.sources.number.tolist(), by_source_db, np.nan))
        return margins_db

    def _separation(self, victim: Victim, link: StationLink) -> Separation:
        """Find how far the system must be from a station, with the spacecraft in the orbit that is now its worst."""
        assessment = self.assessments[UPPER_BAND]
        paths = assessment.paths
        assert paths
        whole = replace(link, emission=assessment.emission)

        # Only the samples that the station tracks can matter, wherever the system stands.
        samples = self.sky.samples(victim.orbit, victim.finding.sample_count)
        tracked = samples.take(link.pointing(samples.position_km)[0])

        def complies(moved: StationLink) -> bool:
            self.tick()
            if moved.least_margins_db().min() >= 0:
                return True
            return bool(levels.judge_orbit(moved, victim.orbit, tracked).margin_db.min() >= 0)

        distance_km = paths.distance_km[link.station]
        required_km = MovedSystem(paths, link.station).separation_km(whole, complies)
        if paths.terrain and victim.margin_db < 0 and required_km <= distance_km:
            # The terrain exposes the station where smooth Earth would hide it.
            required_km = MovedSystem(paths, link.station, Ground(raised="both")).separation_km(whole, complies)
        return Separation(link.station, distance_km, victim.margin_db, required_km)

    @cached_property
    def separations(self) -> list[Separation]:
        """The separation from each earth station that is judged, the nearest first."""
        found = [
            self._separation(victim, victim.link)
            for victim in self.victims
            if isinstance(victim.link, StationLink) and not victim.own_name
        ]
        return sorted(found, key=lambda separation: separation.distance_km)

    @cached_property
    def on_air_margin_db(self) -> float:
        """The margin with every transmitter on air all the time. It is found only where the activity gives a pass."""
        assessments = self.assessments.values()
        is_intermittent = any((item.sources.activity_percent < 100).any() for item in assessments)
        if not (is_intermittent and self.margin_db >= 0):
            return math.nan
        return min(item.with_activity(100).margin_db(self.tick) for item in assessments)

    def low_orbit_levels_dbw_khz(self) -> Iterator[tuple[Orbit, float]]:
        """Yield the upper band's level into each spacecraft's omni antenna for 0.1 % of the time (Annex 1 §5.4)."""
        if assessment := self.assessments.get(UPPER_BAND):
            link = assessment.omni_link(assessment.emission)
            for orbit in self.sky.orbits:
                self.tick()
                finding = levels.judge_orbit(link, orbit, self.sky.samples(orbit, assessment.sample_count))
                yield orbit, float(to_db(link.allowed_w_khz) - finding.margin_db.min())


def _ratios_at(link: Link, receiver: int, sample: OrbitSamples) -> Floats:
    """Return each source's interference into one receiver at a single sample."""
    ratios = np.zeros(len(link.emission.sources))
    for piece in link.interference(sample, [receiver]):
        ratios[piece.sources] = piece.ratios[:, 0]
    return ratios


def _geometry(link: Link, receiver: int, source: int, sample: OrbitSamples) -> Iterator[Term]:
    """Yield where the spacecraft is at one sample, and how one source's ray leaves and arrives."""
    sources = link.emission.sources
    spacecraft_km = sample.position_km
    latitude_deg, longitude_deg = coordinates_deg(spacecraft_km[:, 0])
    yield Term("Spacecraft's latitude", "deg", float(latitude_deg))
    yield Term("Spacecraft's longitude", "deg", float(longitude_deg))
    yield Term("Spacecraft's altitude", "km", float(np.linalg.norm(spacecraft_km)) - EARTH_RADIUS_KM)
    yield Term("Frequency", "MHz", float(sources.frequency_mhz[source]))

    if isinstance(link, StationLink):
        path = sources.index[source]
        length_km = link.paths.distance_km[path]
        departure = link.paths.departure[:, path]
        arrival = link.arrival[source]
        axis = link.pointing(spacecraft_km)[1][:, 0]
        yield Term("Time percentage of P.452", "%", float(WEATHER_PERCENTS[weather_index(sample.number)[0]]))
    else:
        # A relay receives from the spacecraft, or the spacecraft from a relay; an omni antenna has no axis.
        receiver_km = spacecraft_km
        axis = None
        if isinstance(link, RelayLink | TrackingLink):
            relay_km = relay_positions_km(link.relays)[receiver, :, None]
            receiver_km = relay_km if isinstance(link, RelayLink) else spacecraft_km
            target_km = spacecraft_km if isinstance(link, RelayLink) else relay_km
            axis = directions(receiver_km, target_km)[:, 0]
        length_km = np.linalg.norm(receiver_km[:, 0] - sources.position_km[source])
        departure = (receiver_km[:, 0] - sources.position_km[source]) / length_km
        arrival = -departure

    yield Term("Path length", "km", float(length_km))
    yield Term("Elevation of the path at the transmitter", "deg", 90 - float(angle_deg(departure @ sources.up[source])))
    if sources.has_beam[source] and not sources.faces_every_victim[source]:
        yield Term(
            "Angle off the transmitting antenna's axis", "deg", float(angle_deg(departure @ sources.axis[source]))
        )
    if axis is not None:
        yield Term("Angle off the receiving antenna's axis", "deg", float(angle_deg(arrival @ axis)))


def link_budget(outcome: Outcome) -> tuple[str, list[Term]]:
    """Return the name of the strongest transmitter at the sample that sets the margin, and the budget of that sample.

    Each gain is read from the calculation itself, by repeating it with that antenna made isotropic.
    """
    victim = outcome.victims[0]
    link = victim.link
    emission = link.emission
    worst = outcome.closeups[victim.criterion].worst
    sample = worst.take(np.array([len(worst) - 1]))

    ratios = _ratios_at(link, victim.receiver, sample) * emission.channels.weights[victim.channel]
    source = int(ratios.argmax())
    row = outcome.rows[outcome.rows["source"] == emission.sources.number[source]].iloc[0]
    on_air = float(emission.on_air(np.array([source]), sample.number)[0, 0])

    isotropic_receiver = replace(link, gains=np.ones_like(link.gains))
    unit_gains = SharedRows(np.ones_like(emission.gains.table[:1]), np.zeros_like(emission.gains.row_of))
    both_isotropic = replace(isotropic_receiver, emission=replace(emission, gains=unit_gains))
    without_receiving_gain = _ratios_at(isotropic_receiver, victim.receiver, sample)[source]
    without_gains = _ratios_at(both_isotropic, victim.receiver, sample)[source]

    receiving_dbi = float(to_db(ratios[source] / without_receiving_gain))
    transmitting_dbi = float(to_db(without_receiving_gain / without_gains))
    path_loss_db = float(to_db(on_air * emission.density_w_khz[source] / (without_gains * link.allowed_w_khz)))
    others_db = float(to_db(ratios.sum() / ratios[source]))
    density_dbw_khz = row["density_dbw_khz"] + row["feeder_loss_db"]
    loss_name = "Basic transmission loss (P.452-18)" if victim.criterion is EARTH_STATION else "Free-space loss"
    criterion_dbw_khz = victim.criterion.level_dbw_khz
    return row["name"], [
        *_geometry(link, victim.receiver, source, sample),
        Term("Power density of the transmitter", "dB(W/kHz)", density_dbw_khz, -density_dbw_khz),
        Term("Feeder loss", "dB", row["feeder_loss_db"], row["feeder_loss_db"]),
        Term("Transmitting antenna's gain toward the victim", "dBi", transmitting_dbi, -transmitting_dbi),
        Term("Building or body loss", "dB", row["environment_loss_db"], row["environment_loss_db"]),
        Term(loss_name, "dB", path_loss_db, path_loss_db),
        Term("Receiving antenna's gain toward the transmitter", "dBi", receiving_dbi, -receiving_dbi),
        Term("Transmitters of this kind on air", "", on_air, -float(to_db(on_air))),
        Term("Increase from the other transmitters on the channel", "dB", others_db, -others_db),
        Term("Interference at the receiver's input", "dB(W/kHz)", float(to_db(ratios.sum() * link.allowed_w_khz))),
        Term(f"Criterion of recommends {victim.criterion.clause}", "dB(W/kHz)", criterion_dbw_khz, criterion_dbw_khz),
        Term("Share of the allowance", "%", outcome.inputs.allowance_percent, link.allowance_db),
        Term("Margin", "dB", victim.margin_db),
    ]
