"""Pfd from an aircraft by plain vectors in three dimensions. It shares no code with the product.

The aircraft is over the north pole of these axes, its nose along x and its left wing along y.
"""

import numpy as np
from scipy.spatial.transform import Rotation

R_KM = 6378.0
PARTS = {"fss": (5091, 5250, -138, 1.23), "was": (5150, 5250, -79.4, 20), "amrs": (5091, 5150, -89.4, 20)}


def isotropic(elevation_deg):
    return np.zeros_like(elevation_deg)


def dipole(elevation_deg):
    polar = np.radians(np.clip(90 - elevation_deg, 0.01, 179.99))
    return 2.15 + 20 * np.log10(np.cos(np.pi / 2 * np.cos(polar)) / np.sin(polar))


def receiver_dbi(part, arrival_deg):
    if part == "was":
        return np.where(arrival_deg > 45, -4, np.where(arrival_deg > 35, -3, 0))
    ratio = arrival_deg / 27
    return np.maximum(6 - 12 * ratio**2, -6 + 10 * np.log10(np.maximum(ratio, 1) ** -1.5 + 0.7))


def counted_share(part, frequency_mhz, bandwidth_mhz):
    """Slice the carrier finely, and slide the reference bandwidth over the slices that are in the band."""
    low, high, _, reference = PARTS[part]
    slices = frequency_mhz + bandwidth_mhz * ((np.arange(200_000) + 0.5) / 200_000 - 0.5)
    inside = slices[(slices > low) & (slices < high)]
    return (np.searchsorted(inside, inside + reference) - np.arange(len(inside))).max() / len(slices)


def margins_at(part, targets_km, altitude_km, power_dbw, gain_dbi, bank_deg=0, pitch_deg=0):
    """`power_dbw` is in the reference bandwidth. A target that the Earth hides has an infinite margin."""
    aircraft = np.array([0, 0, R_KM + altitude_km])
    rays = targets_km - aircraft
    range_km = np.linalg.norm(rays, axis=-1)
    rays = rays / range_km[..., None]
    roof = Rotation.from_euler("YX", [-pitch_deg, bank_deg], degrees=True).apply([0, 0, 1])
    eirp_dbw = power_dbw + gain_dbi(np.degrees(np.arcsin(np.clip(rays @ roof, -1, 1))))
    pfd = eirp_dbw - 10 * np.log10(4 * np.pi * (1e3 * range_km) ** 2)
    if part == "fss":
        nearest = aircraft + rays * np.clip(-rays @ aircraft, 0, range_km)[..., None]
        return np.where(np.linalg.norm(nearest, axis=-1) >= R_KM, PARTS[part][2] - pfd, np.inf)
    arrival_deg = np.degrees(np.arcsin(np.clip(-(rays * targets_km).sum(axis=-1) / R_KM, -1, 1)))
    return np.where(arrival_deg > 0, PARTS[part][2] - receiver_dbi(part, arrival_deg) - pfd, np.inf)


def least_margin(part, altitude_km, power_dbw, gain_dbi=isotropic, bank_deg=0, pitch_deg=0, satellite_km=1414):
    """Over a mesh of the ground, or of the orbit's sphere, that is then made finer round its worst point."""
    radius_km = R_KM + satellite_km * (part == "fss")
    widest = np.arccos(R_KM / (R_KM + altitude_km)) + np.arccos(R_KM / radius_km)
    place, azimuth = np.linspace(0, 1, 1201), np.linspace(0, 2 * np.pi, 121)
    for _ in range(3):
        arc = 1.001 * widest * place[:, None] ** (1 if part == "fss" else 3)
        axes = np.broadcast_arrays(np.sin(arc) * np.cos(azimuth), np.sin(arc) * np.sin(azimuth), np.cos(arc))
        margins = margins_at(
            part, radius_km * np.stack(axes, -1), altitude_km, power_dbw, gain_dbi, bank_deg, pitch_deg
        )
        row, column = np.unravel_index(margins.argmin(), margins.shape)
        place = place[row] + (place[1] - place[0]) * np.linspace(-8, 8, 161)
        azimuth = azimuth[column] + (azimuth[1] - azimuth[0]) * np.linspace(-4, 4, 161)
    return margins.min()
