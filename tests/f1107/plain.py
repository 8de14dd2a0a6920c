"""F.1107's sum as a plain loop over satellites, in three dimensions: what the tuned path must agree with.

It shares no geometry with the product. Patterns, gases and bending come in as functions, tested on their own.
"""

import numpy as np

EARTH_KM, ORBIT_KM = 6378, 42164
MASK = ((0, -128), (5, -128), (25, -118), (90, -118))


def local_axes(latitude_deg, longitude_deg):
    lat, lon = np.radians(latitude_deg), np.radians(longitude_deg)
    east = np.array([-np.sin(lon), np.cos(lon), 0 * lon])
    north = np.array([-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)])
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return east, north, up


def look_angles_deg(axes, satellite_deg):
    """Azimuth and elevation of a satellite."""
    satellite = ORBIT_KM * np.array([np.cos(np.radians(satellite_deg)), np.sin(np.radians(satellite_deg)), 0])
    ray = satellite[:, None] - EARTH_KM * axes[2]
    east, north, up = ((ray * axis).sum(axis=0) for axis in axes)
    return np.degrees(np.arctan2(east, north)), np.degrees(np.arctan2(up, np.hypot(east, north)))


def angle_between_deg(aside_deg, first_deg, second_deg):
    """Between two directions, from their difference in azimuth and their elevations."""
    aside, first, second = np.radians(aside_deg), np.radians(first_deg), np.radians(second_deg)
    cosine = np.sin(first) * np.sin(second) + np.cos(first) * np.cos(second) * np.cos(aside)
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))


def budget_db(frequency_ghz, feeder_loss_db=3, noise_figure_db=4):
    """From pfd times gain to I/N."""
    area_m2 = (0.299792458 / frequency_ghz) ** 2 / (4 * np.pi)
    return 10 * np.log10(area_m2 / (1.380649e-23 * 290 * 1e6)) - feeder_loss_db - noise_figure_db


def plain_sum_db(stations, satellites_deg, gain_dbi, mask=MASK, inclination_deg=0, horizon_deg=0, bend=None, loss=None):
    """Σ pfd · gain / loss for each station.

    `gain_dbi` takes the off-axis angle, the azimuth from the beam and the arrival angle; `loss` the arrival and
    off-axis angles; `bend` turns a geometric elevation into an apparent one.
    """
    latitude, longitude, azimuth, elevation = (
        np.asarray(stations[name]) for name in ("latitude_deg", "longitude_deg", "azimuth_deg", "elevation_deg")
    )
    positions = [local_axes(latitude + shift, longitude) for shift in {0, inclination_deg, -inclination_deg}]
    total = np.zeros(latitude.size)
    for satellite_deg in satellites_deg:
        worst = 0
        for axes in positions:
            bearing, geometric = look_angles_deg(axes, satellite_deg)
            arrival = bend(geometric) if bend else geometric
            off_axis = angle_between_deg(bearing - azimuth, arrival, elevation)
            level_db = np.interp(arrival, *np.transpose(mask)) + gain_dbi(off_axis, bearing - azimuth, arrival)
            if loss:
                level_db -= loss(arrival, off_axis)
            worst = np.maximum(worst, np.where(geometric >= horizon_deg, 10 ** (level_db / 10), 0))
        total += worst
    with np.errstate(divide="ignore"):
        return 10 * np.log10(total)


def orbit_separation_deg(stations, step_deg=0.02):
    """The least angle from each beam to the visible orbit, by trying every step along it; never too small."""
    axes = local_axes(np.asarray(stations["latitude_deg"]), np.zeros(len(stations)))
    azimuth, elevation = np.asarray(stations["azimuth_deg"]), np.asarray(stations["elevation_deg"])
    least = np.full(len(stations), 180.0)
    for satellite_deg in np.arange(-82, 82, step_deg):
        bearing, height = look_angles_deg(axes, satellite_deg)
        least = np.minimum(least, np.where(height >= 0, angle_between_deg(bearing - azimuth, height, elevation), 180))
    return least


def circular_track_km(longitude_deg, inclination_deg):
    """The figure of eight, as a function from the share of a day to Earth-fixed positions on the last axis."""

    def position_km(day):
        u, tilt = 2 * np.pi * day, np.radians(inclination_deg)
        north = np.arcsin(np.sin(tilt) * np.sin(u))
        east = np.radians(longitude_deg) + np.arctan2(np.cos(tilt) * np.sin(u), np.cos(u)) - u
        return ORBIT_KM * np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)

    return position_km


def track_sum_db(stations, tracks, gain_dbi, mask=MASK, steps=3600, horizon_deg=0, bend=None, loss=None):
    """As `plain_sum_db`, with each track at the worst of many equal steps, and then of finer ones round that."""
    latitude, longitude, azimuth, elevation = (
        np.asarray(stations[name]) for name in ("latitude_deg", "longitude_deg", "azimuth_deg", "elevation_deg")
    )
    axes = local_axes(latitude, longitude)

    def levels_db(place_km):
        right, ahead, up = ((place_km * axis.T).sum(axis=-1) for axis in axes)
        bearing = np.degrees(np.arctan2(right, ahead))
        geometric = np.degrees(np.arctan2(up - EARTH_KM, np.hypot(right, ahead)))
        arrival = bend(geometric) if bend else geometric
        off_axis = angle_between_deg(bearing - azimuth, arrival, elevation)
        level_db = np.interp(arrival, *np.transpose(mask)) + gain_dbi(off_axis, bearing - azimuth, arrival)
        if loss:
            level_db -= loss(arrival, off_axis)
        return np.where(geometric >= horizon_deg, level_db, -np.inf)

    total = np.zeros(latitude.size)
    for track in tracks:
        coarse_db = levels_db(track(np.arange(steps)[:, None] / steps))
        near_best = (coarse_db.argmax(axis=0) + np.linspace(-1, 1, 201)[:, None]) / steps
        total += 10 ** (levels_db(track(near_best)).max(axis=0) / 10)
    with np.errstate(divide="ignore"):
        return 10 * np.log10(total)
