"""Figures 3 to 6: the areas from which a spacecraft receives interference."""

import math

import numpy as np

from sharing.figures.maps import Area, Line, Map, Markers
from sharing.figures.style import BLUE, GREY, ORANGE, PURPLE
from sharing.geo.shapes import box_area, cap_area, ring_area
from sharing.radio.orbits import ground_track_deg, nodal_period_s
from sharing.radio.sphere import horizon_arc_deg
from sharing.sa1154.links import footprints
from sharing.sa1154.links.inputs import LinksInputs


def _view(place: tuple[float, float], altitude_km: float, colour: str) -> Area:
    return Area(f"Seen from {altitude_km:g} km", cap_area(*place, float(horizon_arc_deg(altitude_km))), colour)


def track_through(latitude_deg: float, longitude_deg: float, altitude_km: float, inclination_deg: float) -> Line:
    """One revolution that passes northward over the place, or as near to it as the inclination allows."""
    reach = max(math.sin(math.radians(inclination_deg)), 1e-12)
    phase_deg = math.degrees(math.asin(np.clip(math.sin(math.radians(latitude_deg)) / reach, -1, 1)))
    times_s = nodal_period_s(altitude_km, inclination_deg) * np.linspace(-0.5, 0.5, 361)
    node_deg = longitude_deg - ground_track_deg(altitude_km, inclination_deg, 0, 0, phase_deg)[1]
    track = ground_track_deg(altitude_km, inclination_deg, times_s, node_deg, phase_deg)
    return Line(f"{inclination_deg:g}° track", *track, PURPLE, dashed=True)


def gso(inputs: LinksInputs) -> Map:
    place = (0, inputs.gso_longitude_deg)
    layers = (_view(place, inputs.gso_altitude_km, BLUE), Markers("Sub-satellite point", [0], [place[1]], ORANGE))
    return Map(layers, *place)


def low_orbits(inputs: LinksInputs) -> Map:
    place = (inputs.latitude_deg, inputs.longitude_deg)
    widest_deg = float(horizon_arc_deg(max(inputs.low_altitude_km, inputs.middle_altitude_km)))
    layers = (
        _view(place, inputs.middle_altitude_km, BLUE),
        _view(place, inputs.low_altitude_km, ORANGE),
        track_through(*place, inputs.middle_altitude_km, inputs.track_inclination_deg),
        Markers("Spacecraft", [place[0]], [place[1]], PURPLE),
    )
    return Map(layers, *place, min(1.3 * widest_deg, 90), globe=True, pick=("latitude_deg", "longitude_deg"))


def belt(inputs: LinksInputs) -> Map:
    edge_deg, orbit = footprints.belt_edge_deg(inputs), (inputs.low_altitude_km, inputs.belt_inclination_deg)
    track = ground_track_deg(*orbit, nodal_period_s(*orbit) * np.linspace(-1.5, 1.5, 721))
    return Map(
        (
            Area("Belt swept", box_area(-edge_deg, edge_deg, -180, 180).segmentize(2), BLUE),
            _view((0, 0), inputs.low_altitude_km, ORANGE),
            Line("Three revolutions", *track, PURPLE, dashed=True),
        )
    )


def beam(inputs: LinksInputs) -> Map:
    centre = footprints.beam_centre_deg(inputs)
    layers = (
        Area("Relay's beam", ring_area(*footprints.beam_outline_deg(inputs)), BLUE),
        _view(centre, inputs.low_altitude_km, ORANGE),
        Markers("Under the relay", [0], [inputs.gso_longitude_deg], GREY),
    )
    return Map(layers, *centre, globe=True)
