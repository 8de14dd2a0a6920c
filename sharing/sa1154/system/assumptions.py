"""The assumptions on which a verdict of sa1154.system rests, and the cautious defaults that can cause a failure."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from sharing.model.climate import CLIMATE_ADVICE, CLIMATE_KEYS, climate_alternative
from sharing.model.propagation import TALL_DISH_M, TALL_TOWER_M
from sharing.model.terrain import TERRAIN_ADVICE, TERRAIN_KEYS
from sharing.model.verdicts.assumptions import Alternative, Assumption, CautiousDefault, WorstCase
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND
from sharing.sa1154.common.sky import longitude_text
from sharing.sa1154.system import levels
from sharing.sa1154.system.assessment import LEAST_SAMPLES, Assessment, Limit, Scenario
from sharing.sa1154.system.inputs import HIGH_ORBITS, LEAST_F1336_DBI, SystemInputs
from sharing.sa1154.system.links import RelayLink, StationLink, relay_positions_km, tracked_by
from sharing.sa1154.system.outcome import Outcome
from sharing.sa1154.system.spacecraft import GeostationaryOrbit
from sharing.sa1154.system.stations import StationPaths
from sharing.sa1154.system.transmitters import LEAST_ACTIVITY_PERCENT

TYPICAL_ACTIVITY_PERCENT = 2.1  # Annex 3: two transmissions of 15 minutes a day
_TRIED_AZIMUTHS_DEG = tuple(range(0, 360, 40))
_STEEP_DEG = 30  # an antenna that points farther from the horizontal than this is not meant to radiate all round

_RAISED = {
    "both": "both ends on the highest ground of their region",
    "transmitters": "the ground at its worst heights",
}
_WORST_ELEVATION = Alternative("those antennas at their worst elevation", bound=True)
_TOGETHER = Alternative("all on air at the same moments", {"switching": "together"})
_SAMPLING = Alternative("the worst sampling error", bound=True)


def _higher_orbits(inputs: SystemInputs, label: str = "a spacecraft in a higher orbit") -> Alternative:
    return Alternative(label, {"reference_orbits": (*inputs.reference_orbits, HIGH_ORBITS)})


def _humid(paths: StationPaths) -> Alternative:
    return Alternative("a hot, humid climate", climate_alternative(paths.inputs))


def _tall(paths: StationPaths) -> Alternative:
    """Return the alternative of tall antennas. It has no changes where every height is given."""
    changes = {}
    if paths.sources.height_is_assumed.any():
        changes["height_m"] = TALL_TOWER_M
    if any(paths.height_is_assumed(station) for station in paths.stations):
        changes["station_height_m"] = TALL_DISH_M
    return Alternative("taller antennas", changes)


def _smooth_earth(paths: StationPaths) -> str:
    return "the ground is level where terrain is missing" if paths.terrain else "the Earth is smooth"


def _upper_band_assumptions(assessment: Assessment, paths: StationPaths) -> Iterator[Assumption]:
    """Yield what is assumed of the relays, of the earth stations and of the paths to them."""
    inputs = assessment.inputs
    relays_km = relay_positions_km([*assessment.victims.relays, *assessment.victims.drifted_relays]).T
    if assessment.victims.relay_inclinations_deg:
        inclined = (Alternative("an inclined relay"),)
        advice = "Give the relays that matter as element sets."
        yield Assumption("relay", "the relays stay over the equator", inclined, ("relays", "element_sets"), advice)
    if any(tracked_by(station, inputs.min_elevation_deg, relays_km)[0].size for station in paths.stations):
        on_relay = (Alternative("an earth station that points at a relay"),)
        keys = ("relays", "relay_longitudes_deg")
        advice = "Enter the relays that matter."
        yield Assumption("dish", "no earth station points at a relay", on_relay, keys, advice)

    if "earth_stations" not in inputs.given():
        advice = "The shipped list is no register: add the national stations, or accept that none is missing."
        yield Assumption("stations", "the list of earth stations is complete", (), ("earth_stations",), advice)
    if any(paths.lacks_terrain(station).any() for station in paths.stations):
        raised = tuple(Alternative(label, bound=True) for label in _RAISED.values())
        yield Assumption("terrain", _smooth_earth(paths), raised, TERRAIN_KEYS, TERRAIN_ADVICE)
    if paths.stations and _humid(paths).changes:
        yield Assumption("climate", "the climate is temperate", (_humid(paths),), CLIMATE_KEYS, CLIMATE_ADVICE)
    if paths.stations and _tall(paths).changes:
        statement = "antennas of unknown height are 10 m above the ground"
        yield Assumption("heights", statement, (_tall(paths),), tuple(_tall(paths).changes), "Enter the heights.")


def _gigahertz_doubt(inputs: SystemInputs) -> Iterator[Assumption]:
    """Doubt rows that are not judged, but would be if their frequency were in GHz."""
    frequency_mhz = inputs.transmitters.frame["frequency_mhz"]
    doubted_mhz = frequency_mhz[(1e3 * frequency_mhz).between(LOWER_BAND.low_mhz, UPPER_BAND.high_mhz)]
    if len(doubted_mhz):
        statement = f"the frequency of {doubted_mhz.iloc[0]:g} MHz in the list is not meant in GHz"
        yield Assumption("band", statement, (), ("transmitters",), "Enter every frequency in MHz.")


def assumptions_of(inputs: SystemInputs, assessments: Collection[Assessment]) -> Iterator[Assumption]:
    """Yield each fact that these inputs leave open. None of them depends on the power."""
    yield from _gigahertz_doubt(inputs)
    if inputs.is_assumed("reference_orbits"):
        advice = "Name the orbits to protect, under Victims."
        higher = (_higher_orbits(inputs),)
        yield Assumption("orbit", "the spacecraft are in low orbits", higher, ("reference_orbits",), advice)
    for assessment in assessments:
        if assessment.paths:
            yield from _upper_band_assumptions(assessment, assessment.paths)

    if any(item.sources.elevation_is_assumed.any() for item in assessments):
        keys = ("elevation_deg", "transmitters")
        advice = "Enter each antenna's elevation."
        yield Assumption("pointing", "antennas of unknown elevation are level", (_WORST_ELEVATION,), keys, advice)
    may_coincide = any(item.affected_channels(Scenario(together=True)).any() for item in assessments)
    if may_coincide and "switching" not in inputs.given():
        yield Assumption("activity", "the transmitters come on air independently", (_TOGETHER,), ("switching",))
    advice = "Raise the number of positions."
    yield Assumption("sampling", "the spacecraft have enough positions", (_SAMPLING,), ("samples",), advice)


def _alternatives_in(assessment: Assessment, limit: Limit) -> dict[str, Alternative]:
    """Return the alternatives that the scenario of a limit takes, by the name of their assumptions."""
    scenario = limit.scenario
    link = limit.finding.link
    orbit = limit.finding.orbits[limit.channel]
    chosen = {}

    label = orbit.spacecraft
    if isinstance(link, StationLink) and isinstance(orbit, GeostationaryOrbit):
        target = "a geostationary spacecraft" if scenario.spacecraft in ("geostationary", "given") else "a relay"
        label = f"{link.station.name} pointing at {target} at {longitude_text(round(orbit.longitude_deg, 1))}"
    if scenario.spacecraft in ("geostationary", "high"):
        chosen["orbit"] = _higher_orbits(assessment.inputs, label)
    elif scenario.spacecraft == "tracked relay":
        chosen["dish"] = Alternative(label)
    elif scenario.spacecraft == "tracked inclined relay":
        chosen["dish"] = Alternative(label)
        chosen["relay"] = Alternative("that relay inclined, at its worst latitude", bound=True)
    elif scenario.spacecraft == "inclined relay" and isinstance(link, RelayLink):
        chosen["relay"] = Alternative(f"the relay at {link.relays[0].place} inclined, at its worst latitude")

    if scenario.ground.raised != "neither":
        chosen["terrain"] = Alternative(_RAISED[scenario.ground.raised], bound=True)
    if assessment.paths and scenario.ground.humid:
        chosen["climate"] = _humid(assessment.paths)
    if assessment.paths and scenario.ground.tall:
        chosen["heights"] = _tall(assessment.paths)
    if scenario.worst_elevation:
        chosen["pointing"] = _WORST_ELEVATION
    if scenario.together:
        chosen["activity"] = _TOGETHER
    return chosen


def worst_case_of(
    assessments: Iterable[Assessment], assumptions: Sequence[Assumption], tick: Callable[[], None]
) -> WorstCase:
    """Return the least margin of any channel under these assumptions, with the alternatives that it takes."""
    names = [assumption.name for assumption in assumptions]
    margin_db = math.inf
    chosen = {}
    for assessment in assessments:
        least = assessment.least_margins(names, tick, worst_only=True, sought_db=(-math.inf, margin_db))
        limit = least.limits[int(least.margin_db.argmin())]
        if limit and least.margin_db.min() < margin_db:
            margin_db = float(least.margin_db.min())
            chosen = _alternatives_in(assessment, limit)
    if "sampling" in names:
        chosen["sampling"] = _SAMPLING
    if len(assumptions) == 1 and not chosen:  # it does no harm, but the table says what was tried
        chosen = {names[0]: assumptions[0].alternatives[0]}
    return WorstCase(margin_db, chosen)


def _always_on_air(outcome: Outcome) -> CautiousDefault:
    """Return this default with the margin at the activity of Annex 3's vans."""
    percent = float(np.clip(TYPICAL_ACTIVITY_PERCENT * outcome.inputs.activity_factor, LEAST_ACTIVITY_PERCENT, 100))
    varied = (item.with_activity(percent, only_assumed=True) for item in outcome.assessments.values())
    margin_db = min(assessment.margin_db(outcome.tick) for assessment in varied)

    label = f"Annex 3's activity of {TYPICAL_ACTIVITY_PERCENT} %"
    typical = Alternative(label, {"activity_percent": TYPICAL_ACTIVITY_PERCENT})
    statement = "transmitters of unknown activity are always on air"
    advice = "Enter the long-term share of the time on air."
    return CautiousDefault("on-air", statement, typical, ("activity_percent",), advice, margin_db)


def _turned(assessment: Assessment, azimuth_deg: float) -> Assessment:
    """Return the assessment with every beam of unknown azimuth at this one."""
    sources = assessment.sources
    if not sources.faces_every_victim.any():
        return assessment
    return assessment.varied(azimuth_deg=np.where(sources.faces_every_victim, azimuth_deg, sources.azimuth_deg))


def _facing_every_victim(outcome: Outcome) -> CautiousDefault:
    """Return this default with the azimuth that gives the median margin at the worst victim, in a short run."""
    worst = outcome.victims[0]
    assessment = outcome.assessments[worst.criterion.band]
    samples = outcome.sky.samples(worst.orbit, min(worst.finding.sample_count, LEAST_SAMPLES))

    def quick_margin_db(azimuth_deg: float) -> float:
        outcome.tick()
        emission = replace(assessment.emission, sources=_turned(assessment, azimuth_deg).sources)
        return float(levels.judge_orbit(replace(worst.link, emission=emission), worst.orbit, samples).margin_db.min())

    median_deg = sorted(_TRIED_AZIMUTHS_DEG, key=quick_margin_db)[len(_TRIED_AZIMUTHS_DEG) // 2]
    margin_db = min(_turned(item, median_deg).margin_db(outcome.tick) for item in outcome.assessments.values())
    typical = Alternative(f"a typical azimuth ({median_deg}°)", {"azimuth_deg": median_deg})
    statement = "beams of unknown azimuth face every victim"
    keys = ("azimuth_deg", "transmitters")
    return CautiousDefault("azimuth", statement, typical, keys, "Enter each beam's azimuth.", margin_db)


def cautious_defaults_of(outcome: Outcome) -> Iterator[CautiousDefault]:
    """Yield the defaults that bear on a transmitter of the worst channel."""
    worst = outcome.victims[0]
    emission = worst.link.emission
    sources = emission.sources.take(np.flatnonzero(emission.channels.weights[worst.channel]))
    if sources.activity_is_assumed.any():
        yield _always_on_air(outcome)
    if sources.faces_every_victim.any():
        yield _facing_every_victim(outcome)

    could_be_directional = ~sources.is_directional & (sources.gain_dbi >= LEAST_F1336_DBI)
    is_steep = abs(sources.elevation_deg) > _STEEP_DEG
    if outcome.inputs.is_assumed("pattern") and (could_be_directional & is_steep).any():
        typical = Alternative("F.1336's low-gain pattern", {"pattern": "f1336"})
        statement = "antennas of up to 9.3 dBi have their full gain in all directions"
        yield CautiousDefault("pattern", statement, typical, ("pattern",), "Enter each antenna's pattern.")

    paths = outcome.assessments[worst.criterion.band].paths
    if paths and isinstance(worst.link, StationLink) and paths.lacks_terrain(worst.link.station).any():
        yield CautiousDefault("terrain", _smooth_earth(paths), None, TERRAIN_KEYS, TERRAIN_ADVICE)
