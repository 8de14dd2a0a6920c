"""The tests' dense search of a track, for any link."""

import numpy as np

from sharing.radio import refraction
from sharing.radio.antennas.multipoint import mechanical_tilt_deg
from sharing.radio.slant_gases import zone_of
from tests.f1107.plain import track_sum_db


def dense_db(link, receivers, satellites, steps=18_000):
    antenna, model = link.antenna, link.refraction
    peak_dbi = antenna.gain_dbi if receivers.gain_dbi is None else receivers.gain_dbi
    zones = zone_of(receivers.latitude_deg) * (len(link.gases) > 1)

    def angle_deg(off_axis, arrival):
        return arrival - receivers.elevation_deg if antenna.hub and not antenna.upright else off_axis

    def gain_dbi(off_axis, aside, arrival):
        if antenna.upright:
            return antenna.upright(*mechanical_tilt_deg(aside, arrival, -receivers.elevation_deg), peak_dbi)
        return antenna.pattern(angle_deg(off_axis, arrival), peak_dbi)

    def loss_db(arrival, off_axis):
        gases_db = np.choose(zones, [gas(arrival) for gas in link.gases])
        return gases_db + link.rain(arrival, np.abs(angle_deg(off_axis, arrival))) if link.rain else gases_db

    return track_sum_db(
        vars(receivers),
        list(zip(satellites.longitude_deg, satellites.inclination_deg, strict=True)),
        gain_dbi,
        link.mask.in_one_mhz().points,
        steps,
        refraction.lowest_visible_deg(model, link.height_km),
        lambda geometric: refraction.apparent_deg(geometric, model, link.height_km),
        loss_db,
    )
