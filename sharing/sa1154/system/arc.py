"""Narrow beams and the geostationary arc: a relay may drift into a beam, and a beam may be raised onto the arc."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sharing.radio.sphere import distance_and_azimuth, wrap_deg
from sharing.radio.units import EARTH_RADIUS_KM, GSO_RADIUS_KM
from sharing.sa1154.common.protection import RELAY, UPPER_BAND
from sharing.sa1154.common.sky import GREATEST_DRIFT_DEG, RELAYS, Relay
from sharing.sa1154.system.assessment import ARC_DEG, Assessment, margin_db
from sharing.sa1154.system.tails import loudest_place

_SWING = np.linspace(-1, 1, 121)


def inclined_relays(found: Assessment) -> list[tuple[Relay, float]]:
    """Each with its inclination. A relay that the user gave by its longitude is taken to stay there."""
    known = [(relay, float(GREATEST_DRIFT_DEG)) for relay in RELAYS if found.inputs.relays == "known"]
    flown = [item for item in found.objects if item.is_geostationary]
    return known + [(Relay(item.name, round(item.mean_longitude_deg(), 2)), item.inclination_deg) for item in flown]


def loudest_relay(found: Assessment) -> Relay:
    places = [
        replace(relay, latitude_deg=float(latitude_deg))
        for relay, inclination_deg in inclined_relays(found)
        for latitude_deg in inclination_deg * _SWING
    ]
    latitudes_deg, longitudes_deg = np.transpose([(place.latitude_deg, place.longitude_deg) for place in places])
    return places[loudest_place(found.emissions[UPPER_BAND], latitudes_deg, longitudes_deg)]


def drifted_margin_db(found: Assessment) -> float:
    """Criterion 2.2, with the loudest relay held at that place."""
    finding = found.finding(RELAY, found.relay_link([loudest_relay(found)]))
    return margin_db([finding]) if finding else np.inf


def toward_arc_deg(found: Assessment) -> Iterator[float]:
    """For each band, the elevation that puts the strongest beam that has none onto the arc, if its azimuth meets it."""
    lacking = found.inputs.transmitters.frame.reindex(columns=["elevation_deg"])["elevation_deg"].isna().to_numpy()
    for emission in found.emissions.values():
        sources = emission.sources
        free = np.flatnonzero(lacking[sources.row] & emission.directional & ~np.isnan(sources.azimuth_deg))
        if not free.size:
            continue
        beam = free[(sources.density_dbw_khz + sources.gain_dbi)[free].argmax()]
        place = sources.latitude_deg[beam], sources.longitude_deg[beam]
        central_angle, azimuth_deg = distance_and_azimuth(*place, 0, ARC_DEG, 1)
        rise = np.cos(central_angle) - EARTH_RADIUS_KM / GSO_RADIUS_KM
        elevation_deg = np.degrees(np.arctan2(rise, np.sin(central_angle)))
        nearest = np.abs(wrap_deg(azimuth_deg - sources.azimuth_deg[beam])).argmin()
        if elevation_deg[nearest] > 0:
            yield round(float(elevation_deg[nearest]), 1)
