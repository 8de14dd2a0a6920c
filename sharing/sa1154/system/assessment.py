"""Every criterion that applies, against every victim chosen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from sharing.geo.terrain import Terrain
from sharing.model.element_sets import element_sets, require_flying
from sharing.model.errors import InputError, quoted
from sharing.model.study import Progress, no_progress, part_of
from sharing.model.terrain import has_terrain, open_terrain
from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.antennas.satellite import s672_dbi
from sharing.radio.elements import ElementSet, FlightError
from sharing.radio.units import EARTH_RADIUS_KM, GSO_RADIUS_KM, Floats, floats, to_db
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
from sharing.sa1154.common.sky import RELAYS, EarthStation, Relay, earth_stations, longitude_text
from sharing.sa1154.system.emission import Emission, gain_table
from sharing.sa1154.system.inputs import HIGH, ORBITS, WORST, SystemInputs
from sharing.sa1154.system.links import Link, OmniLink, RelayLink, TrackingLink
from sharing.sa1154.system.spacecraft import CircularOrbit, Cloud, FlownOrbit, Orbit
from sharing.sa1154.system.stations import Lift, StationLink, cells_needed, lacks_ground, reception, within_reach
from sharing.sa1154.system.tails import Closeup, closeup, loudest_place, tails, worst_inclination_deg
from sharing.sa1154.system.transmitters import Ratios, Sources, resolve

SEARCHED_ALTITUDES_KM = (250, 700)  # the lowest and the highest reference orbit
HIGH_ALTITUDES_KM = (1400, 8000)  # altimetry, and a medium orbit; higher still, a moving spacecraft hears less
ARC_DEG = floats(np.arange(-180, 180, 0.25))
RELAY_THINNING = 8  # a relay's beam covers thousands of km, so its level changes slowly along an orbit


@dataclass(frozen=True, eq=False)
class Finding:
    """One criterion, by [orbit, listener, channel]. A margin is infinite if nothing is heard 0.1 % of the time."""

    criterion: Criterion
    link: Link
    samples: int
    orbits: Sequence[Orbit]
    margin_db: Floats
    least_margin_db: Floats  # the low end of the 95 % interval
    exceeded_percent: Floats

    def worst(self, orbits: Sequence[int] | None = None, listener: int | None = None) -> tuple[int, int, int]:
        """Among these orbits, or for this listener."""
        chosen = list(range(len(self.orbits)) if orbits is None else orbits)
        listeners = list(range(self.link.listeners)) if listener is None else [listener]
        part = self.margin_db[np.ix_(chosen, listeners)]
        orbit, which, channel = np.unravel_index(part.argmin(), part.shape)
        return chosen[orbit], listeners[which], int(channel)


@dataclass(frozen=True, eq=False)
class Assessment:
    """Each part is worked out when first needed."""

    inputs: SystemInputs
    lift: Lift = "neither"

    @cached_property
    def transmitters(self) -> pd.DataFrame:
        return resolve(self.inputs)

    @cached_property
    def emissions(self) -> dict[Band, Emission]:
        found = {band: Sources.of(self.transmitters, band) for band in (LOWER_BAND, UPPER_BAND)}
        together = self.inputs.switching == "together"
        return {band: Emission(sources, self.inputs.pattern, together) for band, sources in found.items() if sources}

    @cached_property
    def objects(self) -> list[ElementSet]:
        found = element_sets(self.inputs.element_sets.frame) if self.inputs.element_sets else []
        require_flying("element_sets", found)
        return found

    @cached_property
    def orbits(self) -> list[Orbit]:
        chosen = [ORBITS[key] for key in self.inputs.reference_orbits if key in ORBITS]
        orbits: list[Orbit] = [CircularOrbit(item.label, item.altitude_km, item.inclination_deg) for item in chosen]
        for row in self.inputs.orbits.frame.to_dict("records") if self.inputs.orbits else ():
            label = f"{row.get('name') or 'your orbit'} ({row['altitude_km']:g} km, {row['inclination_deg']:g}°)"
            orbits.append(CircularOrbit(label, row["altitude_km"], row["inclination_deg"]))
        return [*orbits, *map(FlownOrbit, self.objects)]

    @cached_property
    def relays(self) -> list[Relay]:
        return [
            *(RELAYS if self.inputs.relays == "known" else ()),
            *(Relay("yours", longitude_deg) for longitude_deg in self.inputs.relay_longitudes_deg),
            *(Relay(item.name, round(item.mean_longitude_deg(), 2)) for item in self.objects if item.is_geostationary),
        ]

    @cached_property
    def stations(self) -> list[EarthStation]:
        rows = self.inputs.earth_stations.frame.fillna(0).to_dict("records") if self.inputs.earth_stations else []
        own = [
            EarthStation(
                row.get("name") or f"Station {n}",
                "yours",
                row["latitude_deg"],
                row["longitude_deg"],
                row.get("height_m", 0),
            )
            for n, row in enumerate(rows, 1)
        ]
        return [*own, *(earth_stations() if self.inputs.stations == "known" else ())]

    @cached_property
    def _dish(self) -> Ratios:
        return gain_table(partial(appendix8_dbi, gain_dbi=self.inputs.station_gain_dbi))

    @cached_property
    def near_stations(self) -> list[EarthStation]:
        if UPPER_BAND not in self.emissions:
            return []
        return within_reach(self.inputs, self.stations, self.emissions[UPPER_BAND], self._dish)

    @cached_property
    def terrain(self) -> Terrain | None:
        if not (self.near_stations and has_terrain(self.inputs)):
            return None
        cells = cells_needed(self.inputs, self.near_stations, self.emissions[UPPER_BAND].sources)
        return open_terrain(self.inputs, cells)

    @cached_property
    def stations_lacking_ground(self) -> list[EarthStation]:
        sources = self.emissions[UPPER_BAND].sources
        return [item for item in self.near_stations if lacks_ground(self.inputs, item, sources, self.terrain)]

    def station_link(self, progress: Progress = no_progress) -> StationLink:
        emission, receptions = self.emissions[UPPER_BAND], []
        for done, station in enumerate(self.near_stations):
            progress(done / len(self.near_stations))
            receptions.append(reception(self.inputs, station, emission, self.terrain, self.lift))
        return StationLink(emission, self._dish, self.inputs.min_elevation_deg, receptions)

    def relay_link(self, relays: Sequence[Relay]) -> RelayLink:
        gains = gain_table(partial(s672_dbi, gain_dbi=self.inputs.relay_gain_dbi))
        return RelayLink(self.emissions[UPPER_BAND], RELAY.level_dbw_khz, gains, relays)

    def _space_links(self) -> Iterator[tuple[Criterion, Link]]:
        inputs, relays = self.inputs, self.relays
        if lower := self.emissions.get(LOWER_BAND):
            yield EARTH_TO_SPACE, OmniLink(lower, EARTH_TO_SPACE.level_dbw_khz, inputs.omni_gain_dbi)
            gains = gain_table(partial(s672_dbi, gain_dbi=inputs.tracking_gain_dbi))
            yield SPACE_TO_SPACE, TrackingLink(lower, SPACE_TO_SPACE.level_dbw_khz, gains, relays)
        if UPPER_BAND in self.emissions:
            yield RELAY, self.relay_link(relays)

    def cloud(self, orbit: Orbit, samples: int) -> Cloud:
        if isinstance(orbit, CircularOrbit):
            return orbit.cloud(samples)
        if (orbit, samples) not in self._flown:
            try:
                self._flown[orbit, samples] = orbit.cloud(samples)
            except FlightError as error:
                raise InputError("element_sets", f"SGP4 cannot fly {quoted(orbit.label)}: {error}") from None
        return self._flown[orbit, samples]

    @cached_property
    def _flown(self) -> dict[tuple[Orbit, int], Cloud]:
        """SGP4 is slow beside the sums, so each element set is flown once."""
        return {}

    def _searched(self, link: Link, samples: int, progress: Progress) -> Iterator[Orbit]:
        chosen = self.inputs.reference_orbits
        for altitude_km in SEARCHED_ALTITUDES_KM * (WORST in chosen) + HIGH_ALTITUDES_KM * (HIGH in chosen):
            progress(0)
            tilt_deg = worst_inclination_deg(link, altitude_km, samples // 2)
            yield CircularOrbit(f"the worst inclination ({altitude_km} km, {tilt_deg:g}°)", altitude_km, tilt_deg, True)
        if HIGH in chosen and isinstance(link, OmniLink):  # it can stay in a beam that others only cross
            parked_deg = float(ARC_DEG[loudest_place(link.emission, 0 * ARC_DEG, ARC_DEG)])
            label = f"the worst geostationary position ({longitude_text(parked_deg)})"
            yield CircularOrbit(label, GSO_RADIUS_KM - EARTH_RADIUS_KM, 0, True, parked_deg)

    def finding(self, criterion: Criterion, link: Link, progress: Progress = no_progress) -> Finding | None:
        """None where the user has left the criterion no victim."""
        samples = self.inputs.sample_count // (RELAY_THINNING if criterion is RELAY else 1)
        orbits = [orbit for orbit in self.orbits if orbit.uses_relays or criterion not in (SPACE_TO_SPACE, RELAY)]
        if not link.listeners or not (orbits := [*orbits, *self._searched(link, samples, progress)]):
            return None
        found = []
        for done, orbit in enumerate(orbits):
            progress(done / len(orbits))
            found.append(tails(link, self.cloud(orbit, samples)))
        margin_db, least_db = -to_db([item.level for item in found]), -to_db([item.high_level for item in found])
        exceeded_percent = np.array([item.exceeded_percent for item in found])
        return Finding(criterion, link, samples, orbits, margin_db, least_db, exceeded_percent)

    def space_findings(self, progress: Progress = no_progress) -> list[Finding]:
        links = list(self._space_links())
        found = (
            self.finding(*pair, part_of(progress, n / len(links), (n + 1) / len(links))) for n, pair in enumerate(links)
        )
        return [item for item in found if item]

    def station_findings(self, progress: Progress = no_progress) -> list[Finding]:
        if not self.near_stations:
            return []
        found = self.finding(EARTH_STATION, self.station_link(part_of(progress, 0, 0.5)), part_of(progress, 0.5, 1))
        return [found] if found else []

    def findings(self, progress: Progress = no_progress) -> list[Finding]:
        on_ground = self.station_findings(part_of(progress, 0, 0.2))  # first, as it may ask for a download
        both = [*on_ground, *self.space_findings(part_of(progress, 0.2, 1))]
        return sorted(both, key=lambda finding: finding.criterion.clause)

    def closeup(self, finding: Finding) -> Closeup:
        orbit, listener, channel = finding.worst()
        return closeup(finding.link, self.cloud(finding.orbits[orbit], finding.samples), listener, channel)

    def low_orbit_levels_dbw_khz(self) -> list[tuple[Orbit, float]]:
        """Annex 1 §5.4: the upper band into a spacecraft's omni antenna, on the worst channel, 0.1 % of the time."""
        if UPPER_BAND not in self.emissions:
            return []
        # Any level near the result serves as the unit; this one keeps single precision in range.
        link = OmniLink(self.emissions[UPPER_BAND], RELAY.level_dbw_khz, self.inputs.omni_gain_dbi)
        levels = (
            (orbit, tails(link, self.cloud(orbit, self.inputs.sample_count)).level.max()) for orbit in self.orbits
        )
        return [(orbit, RELAY.level_dbw_khz + float(to_db(level))) for orbit, level in levels]


def margin_db(findings: Sequence[Finding]) -> float:
    """NaN if nothing was judged."""
    return min((float(finding.margin_db.min()) for finding in findings), default=np.nan)
