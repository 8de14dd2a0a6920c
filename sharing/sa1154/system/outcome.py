"""What the findings come to: the worst victim, each transmitter's margin, and the distance to keep."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sharing.radio.units import Floats
from sharing.sa1154.common.protection import EARTH_STATION, EARTH_TO_SPACE, RELAY, SPACE_TO_SPACE
from sharing.sa1154.common.sky import EarthStation
from sharing.sa1154.system import separation, stations
from sharing.sa1154.system.assessment import Assessment, Finding
from sharing.sa1154.system.spacecraft import CircularOrbit, Orbit
from sharing.sa1154.system.tails import Closeup


class Victim(NamedTuple):
    """A spacecraft, relay or station under one criterion, with whatever else is worst for it."""

    finding: Finding
    name: str
    orbit: Orbit
    listener: int
    channel_mhz: tuple[float, float]
    exceeded_percent: float
    margin_db: float
    least_margin_db: float


class Separation(NamedTuple):
    station: EarthStation
    distance_km: float
    margin_db: float
    keep_km: float
    on_high_ground: bool


@dataclass(frozen=True, eq=False)
class Outcome:
    assessment: Assessment
    findings: Sequence[Finding]

    def _name(self, finding: Finding, orbit: Orbit, listener: int, is_heard: bool) -> str:
        spacecraft = (
            f"a spacecraft {'at' if orbit.is_searched else 'in'} {orbit.label}"
            if isinstance(orbit, CircularOrbit)
            else orbit.label
        )
        if finding.criterion is EARTH_TO_SPACE:
            return spacecraft
        if finding.criterion is EARTH_STATION:
            return f"the earth station {self.assessment.near_stations[listener].label}"
        if finding.criterion is SPACE_TO_SPACE and not is_heard:
            return f"{spacecraft}, tracking any of the relays"
        relay = self.assessment.relays[listener]
        name = f"the relay at {relay.place} ({relay.network})"
        return name if finding.criterion is RELAY else f"{spacecraft}, tracking {name}"

    def _victim(self, finding: Finding, orbits: Sequence[int] | None = None, listener: int | None = None) -> Victim:
        orbit, which, channel = cell = finding.worst(orbits, listener)
        channels, is_heard = finding.link.emission.channels, math.isfinite(finding.margin_db[cell])
        chosen = np.ix_(
            orbits or range(len(finding.orbits)), range(finding.link.listeners) if listener is None else [which]
        )
        return Victim(
            finding,
            self._name(finding, finding.orbits[orbit], which, is_heard),
            finding.orbits[orbit],
            which,
            (float(channels.low_mhz[channel]), float(channels.high_mhz[channel])) if is_heard else (math.nan, math.nan),
            float(finding.exceeded_percent[chosen].max()),
            float(finding.margin_db[cell]),
            float(finding.least_margin_db[chosen].min()),
        )

    def _victims_of(self, finding: Finding) -> Iterator[Victim]:
        if finding.criterion not in (EARTH_TO_SPACE, SPACE_TO_SPACE):
            yield from (self._victim(finding, listener=listener) for listener in range(finding.link.listeners))
            return
        yield from (self._victim(finding, [n]) for n, orbit in enumerate(finding.orbits) if not orbit.is_searched)
        if searched := [n for n, orbit in enumerate(finding.orbits) if orbit.is_searched]:
            yield self._victim(finding, searched)

    @cached_property
    def victims(self) -> list[Victim]:
        """The worst first."""
        return sorted((item for f in self.findings for item in self._victims_of(f)), key=lambda item: item.margin_db)

    @property
    def margin_db(self) -> float:
        return self.victims[0].margin_db if self.victims else math.nan

    @property
    def least_margin_db(self) -> float:
        return min((victim.least_margin_db for victim in self.victims), default=math.nan)

    @cached_property
    def closeups(self) -> dict[Finding, Closeup]:
        return {finding: self.assessment.closeup(finding) for finding in self.findings}

    def shares_percent(self, finding: Finding) -> Floats:
        """By row of the list, at this criterion's worst victim."""
        shares = np.zeros(len(self.assessment.transmitters))
        shares[finding.link.emission.sources.row] = self.closeups[finding].share_percent
        return shares

    def by_transmitter(self, *, least: bool = False) -> Floats:
        """The margin of the worst channel that each is on; NaN out of band. If each changes by its own, all pass."""
        margins_db = np.full(len(self.assessment.transmitters), np.nan)
        for finding in self.findings:
            emission = finding.link.emission
            by_channel_db = (finding.least_margin_db if least else finding.margin_db).min(axis=(0, 1))
            own_db = np.where(emission.channels.holds, by_channel_db[:, None], np.inf).min(axis=0)
            margins_db[emission.sources.row] = np.fmin(margins_db[emission.sources.row], own_db)
        return margins_db

    @cached_property
    def separations(self) -> list[Separation]:
        """The nearest station first."""
        found = []
        for victim in self.victims:
            if isinstance(link := victim.finding.link, stations.StationLink):
                station = link.receptions[victim.listener].station
                cloud = self.assessment.cloud(victim.orbit, victim.finding.samples)
                distance_km = float(stations.ranges_km(station, link.emission.sources)[0].min())
                keep_km = separation.keep_km(self.assessment.inputs, link, victim.listener, cloud)
                on_high_ground = self.assessment.terrain is not None and victim.margin_db < 0 and keep_km <= distance_km
                if on_high_ground:  # the terrain exposes the station where smooth Earth would hide it
                    keep_km = separation.keep_km(self.assessment.inputs, link, victim.listener, cloud, "both")
                found.append(Separation(station, distance_km, victim.margin_db, keep_km, on_high_ground))
        return sorted(found, key=lambda item: item.distance_km)
