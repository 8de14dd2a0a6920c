"""The overall prediction: every mechanism, blended (§4.5)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.p452.climate import Zones, anomalous_percent, anomalous_weight
from sharing.radio.p452.diffraction import delta_bullington_db, deygout_db
from sharing.radio.p452.ducting import ducting_db
from sharing.radio.p452.gases import path_attenuations_db_km
from sharing.radio.p452.parameters import PathParameters
from sharing.radio.p452.profile import Geometry, Profile, analyse
from sharing.radio.units import Floats, floats


def free_space_db(path: Geometry, link: PathParameters, gases_db_km: Floats) -> Floats:
    """Lbfsg, eqs. (8) and (9). Edition 14 has another constant, and ignores the terminals' difference in height."""
    if link.edition == 14:
        constant, range_km = 92.5, path.length_km
    else:
        constant, range_km = 92.4, np.hypot(path.length_km, (path.tx_altitude_m - path.rx_altitude_m) / 1000)
    return floats(constant + 20 * np.log10(link.frequency_ghz * range_km) + gases_db_km * range_km)


def multipath_db(path: Geometry, time_percent: Floats | float) -> Floats:
    """Es, eq. (10): the correction for multipath and focusing, negative below 50 % of the time."""
    return floats(2.6 * (1 - np.exp(-0.1 * (path.tx_horizon_km + path.rx_horizon_km))) * np.log10(time_percent / 50))


def troposcatter_db(path: Geometry, link: PathParameters, gains_dbi: Floats, gases_db_km: float) -> Floats:
    """Lbs, eq. (45). `gains_dbi` is the sum of both antennas' gains, which sets the coupling loss."""
    return scatter_db(path.length_km, path.angular_distance_mrad, link, gains_dbi, gases_db_km)


def scatter_db(
    length_km: Floats, angle_mrad: Floats | float, link: PathParameters, gains_dbi: Floats | float, gases_db_km: float
) -> Floats:
    """The same, from the path's length and angular distance alone."""
    frequency_db = 25 * math.log10(link.frequency_ghz) - 2.5 * math.log10(link.frequency_ghz / 2) ** 2
    climate_db = 0.15 * link.n0 + 10.1 * math.log10(50 / link.time_percent) ** 0.7
    path_db = 20 * np.log10(length_km) + 0.573 * angle_mrad + gases_db_km * length_km
    return floats(190 + frequency_db - climate_db + path_db + 0.051 * np.exp(0.055 * gains_dbi))


@dataclass(frozen=True)
class Prediction:
    """Losses not exceeded for the link's time percentage, unless named otherwise. No antenna gain is subtracted."""

    basic_loss_db: Floats  # Lb
    free_space_db: Floats  # Lbfsg, gases included
    line_of_sight_db: Floats  # Lb0p
    anomalous_line_of_sight_db: Floats  # Lb0β
    median_excess_db: Floats  # Ld50, diffraction alone
    excess_db: Floats  # Ldp, diffraction alone
    diffraction_db: Floats  # Lbd
    troposcatter_db: Floats  # Lbs
    ducting_db: Floats  # Lba
    beta0_percent: Floats


def predict(
    profile: Profile, link: PathParameters, zones: Zones, latitude_deg: ArrayLike, gains_dbi: ArrayLike = 0
) -> Prediction:
    """`latitude_deg` is the path centre's; `gains_dbi` is the sum of both gains toward the horizon."""
    return predict_over(analyse(profile, link), link, zones, latitude_deg, gains_dbi)


def predict_over(
    path: Geometry, link: PathParameters, zones: Zones, latitude_deg: ArrayLike, gains_dbi: ArrayLike = 0
) -> Prediction:
    """The same for paths already analysed, as when the gain depends on their horizon."""
    return _combined(path, link, zones, latitude_deg, gains_dbi, _diffraction_db(path, link, zones))


def losses_by_time_db(
    path: Geometry,
    link: PathParameters,
    zones: Zones,
    latitude_deg: ArrayLike,
    times_percent: Iterable[float],
    gains_dbi: ArrayLike = 0,
) -> Floats:
    """Lb for several time percentages, on a new first axis. They share the diffraction, which is most of the work."""
    excesses_db = _diffraction_db(path, link, zones)
    links = (replace(link, time_percent=percent) for percent in times_percent)
    return floats([_combined(path, each, zones, latitude_deg, gains_dbi, excesses_db).basic_loss_db for each in links])


def _diffraction_db(path: Geometry, link: PathParameters, zones: Zones) -> tuple[Floats, Floats]:
    """Ld50 and Ldβ."""
    return deygout_db(path, link) if link.edition == 14 else delta_bullington_db(path, link, zones.sea_fraction)


def _combined(
    path: Geometry,
    link: PathParameters,
    zones: Zones,
    latitude_deg: ArrayLike,
    gains_dbi: ArrayLike,
    excesses_db: tuple[Floats, Floats],
) -> Prediction:
    beta0 = anomalous_percent(zones, latitude_deg)
    weight = anomalous_weight(link.time_percent, beta0)
    surface_db_km, aloft_db_km = path_attenuations_db_km(link, zones.sea_fraction)

    free_space = free_space_db(path, link, surface_db_km)
    line_of_sight = free_space + multipath_db(path, link.time_percent)  # eq. (11)
    anomalous_sight = free_space + multipath_db(path, beta0)  # eq. (12)
    median_excess, anomalous_excess = excesses_db
    obstruction_mrad = path.angular_distance_mrad - 0.3 if link.edition == 14 else path.obstruction_mrad
    excess = median_excess + weight * (anomalous_excess - median_excess)  # eq. (42)
    median_diffraction, diffraction = free_space + median_excess, line_of_sight + excess  # eqs. (43), (44)
    scatter = troposcatter_db(path, link, floats(gains_dbi), aloft_db_km)
    ducting = ducting_db(path, link, zones, beta0, surface_db_km)

    clear = (1 - np.tanh(8 * obstruction_mrad)) / 2  # Fj, eq. (58)
    short = (1 - np.tanh(0.075 * (path.length_km - 20))) / 2  # Fk, eq. (59)
    over_land = (1 - zones.sea_fraction) * excess
    least_clear = np.where(  # eq. (60)
        link.time_percent < beta0,
        line_of_sight + over_land,
        median_diffraction + weight * (anomalous_sight + over_land - median_diffraction),
    )
    least_ducted = 2.5 * np.logaddexp(ducting / 2.5, line_of_sight / 2.5)  # eq. (61)
    obstructed = np.minimum(diffraction, least_ducted + short * (diffraction - least_ducted))  # eq. (62)
    blended = obstructed + clear * (least_clear - obstructed)  # eq. (63)
    scale = -0.2 * np.log(10)
    total = np.logaddexp(scale * scatter, scale * blended) / scale  # eq. (64)
    return Prediction(
        total, free_space, line_of_sight, anomalous_sight, median_excess, excess, diffraction, scatter, ducting, beta0
    )


# β0 runs from that of a long inland path at 70° of latitude to that of the sea at the equator, eqs. (2) to (4).
_BETA0_PERCENT = np.geomspace(0.32, 47, 12)


def least_loss_db(distance_km: Floats, link: PathParameters, shadow_db: Floats | float = 0) -> Floats:
    """Line of sight over land, with the most focusing that eq. (60) can add and troposcatter at no angle.

    `shadow_db` is diffraction that the path is known to have.
    """
    surface_db_km, aloft_db_km = path_attenuations_db_km(link, floats(0))
    free_space = 92.4 + 20 * np.log10(link.frequency_ghz * distance_km) + surface_db_km * distance_km  # eqs. (8), (9)
    weighted = anomalous_weight(link.time_percent, _BETA0_PERCENT) * np.log10(_BETA0_PERCENT / 50)
    decades = min(np.log10(link.time_percent / 50), weighted[link.time_percent >= _BETA0_PERCENT].min(initial=0))
    focusing = 2.6 * (1 - np.exp(-0.1 * distance_km)) * decades  # eq. (10)
    scatter = scatter_db(distance_km, 0, link, -np.inf, aloft_db_km)
    scale = -0.2 * np.log(10)
    return floats(np.logaddexp(scale * scatter, scale * (free_space + focusing + shadow_db)) / scale)  # eq. (64)
