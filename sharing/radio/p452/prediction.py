"""Line of sight (P.452 §4.1), troposcatter (§4.3), and the overall prediction that blends every mechanism (§4.5)."""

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

# β0 runs from that of a long inland path at 70° of latitude to that of the sea at the equator, eqs. (2) to (4).
_POSSIBLE_BETA0_PERCENT = np.geomspace(0.32, 47, 12)


@dataclass(frozen=True)
class Prediction:
    """Each path's losses, not exceeded for p % of the time unless named otherwise. No antenna gain is subtracted."""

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


def free_space_db(path: Geometry, parameters: PathParameters, gases_db_km: Floats) -> Floats:
    """Return Lbfsg, the loss in free space with gases, by eqs. (8) and (9)."""
    if parameters.edition == 14:  # it ignores the terminals' difference in height
        constant_db = 92.5
        range_km = path.length_km
    else:
        constant_db = 92.4
        range_km = np.hypot(path.length_km, (path.tx_altitude_m - path.rx_altitude_m) / 1000)
    return floats(constant_db + 20 * np.log10(parameters.frequency_ghz * range_km) + gases_db_km * range_km)


def multipath_db(path: Geometry, time_percent: Floats | float) -> Floats:
    """Return Es, the correction for multipath and focusing, by eq. (10). It is negative below 50 % of the time."""
    horizons_km = path.tx_horizon_km + path.rx_horizon_km
    return floats(2.6 * (1 - np.exp(-0.1 * horizons_km)) * np.log10(time_percent / 50))


def scatter_db(
    length_km: Floats,
    angle_mrad: Floats | float,
    parameters: PathParameters,
    gains_dbi: Floats | float,
    gases_db_km: float,
) -> Floats:
    """Return Lbs, the basic transmission loss by troposcatter, by eq. (45).

    `angle_mrad` is the path's angular distance θ, and `gains_dbi` the sum of both antennas' gains.
    """
    frequency_ghz = parameters.frequency_ghz
    frequency_db = 25 * math.log10(frequency_ghz) - 2.5 * math.log10(frequency_ghz / 2) ** 2  # eq. (45a)
    coupling_db = 0.051 * np.exp(0.055 * gains_dbi)  # eq. (45b)
    climate_db = 0.15 * parameters.n0 + 10.1 * math.log10(50 / parameters.time_percent) ** 0.7
    path_db = 20 * np.log10(length_km) + 0.573 * angle_mrad + gases_db_km * length_km
    return floats(190 + frequency_db - climate_db + path_db + coupling_db)


def _with_troposcatter_db(troposcatter_db: Floats, other_db: Floats) -> Floats:
    """Return the loss of troposcatter and the other mechanisms together, by eq. (64), without overflow."""
    scale = -0.2 * np.log(10)
    return floats(np.logaddexp(scale * troposcatter_db, scale * other_db) / scale)


def predict(
    profile: Profile, parameters: PathParameters, zones: Zones, latitude_deg: ArrayLike, gains_dbi: ArrayLike = 0
) -> Prediction:
    """Predict the losses over one profile or many.

    `latitude_deg` is that of the path's centre, and `gains_dbi` the sum of both antennas' gains toward the horizon.
    """
    return predict_over(analyse(profile, parameters), parameters, zones, latitude_deg, gains_dbi)


def predict_over(
    path: Geometry, parameters: PathParameters, zones: Zones, latitude_deg: ArrayLike, gains_dbi: ArrayLike = 0
) -> Prediction:
    """Predict the losses over paths that are already analysed, as when the gain depends on their horizon."""
    return _blend(path, parameters, zones, latitude_deg, gains_dbi, _diffraction_db(path, parameters, zones))


def losses_by_time_db(
    path: Geometry,
    parameters: PathParameters,
    zones: Zones,
    latitude_deg: ArrayLike,
    times_percent: Iterable[float],
    gains_dbi: ArrayLike = 0,
) -> Floats:
    """Return Lb for several time percentages, on a new first axis. They share the diffraction, most of the work."""
    excesses_db = _diffraction_db(path, parameters, zones)
    losses_db = []
    for time_percent in times_percent:
        at_that_time = replace(parameters, time_percent=time_percent)
        losses_db.append(_blend(path, at_that_time, zones, latitude_deg, gains_dbi, excesses_db).basic_loss_db)
    return floats(losses_db)


def _diffraction_db(path: Geometry, parameters: PathParameters, zones: Zones) -> tuple[Floats, Floats]:
    """Return Ld50 and Ldβ, the diffraction losses for 50 % and β0 % of the time, by the edition's own model."""
    if parameters.edition == 14:
        return deygout_db(path, parameters)
    return delta_bullington_db(path, parameters, zones.sea_fraction)


def _blend(
    path: Geometry,
    parameters: PathParameters,
    zones: Zones,
    latitude_deg: ArrayLike,
    gains_dbi: ArrayLike,
    excesses_db: tuple[Floats, Floats],
) -> Prediction:
    """Compute each mechanism's loss, given Ld50 and Ldβ, and blend them into the basic transmission loss."""
    time_percent = parameters.time_percent
    beta0_percent = anomalous_percent(zones, latitude_deg)
    weight = anomalous_weight(time_percent, beta0_percent)
    surface_db_km, aloft_db_km = path_attenuations_db_km(parameters, zones.sea_fraction)

    # Line of sight.
    free_db = free_space_db(path, parameters, surface_db_km)
    sight_db = free_db + multipath_db(path, time_percent)  # eq. (11)
    anomalous_sight_db = free_db + multipath_db(path, beta0_percent)  # eq. (12)

    # Diffraction, troposcatter and ducting.
    median_excess_db, anomalous_excess_db = excesses_db
    excess_db = median_excess_db + weight * (anomalous_excess_db - median_excess_db)  # eq. (42)
    median_diffraction_db = free_db + median_excess_db  # eq. (43)
    diffraction_db = sight_db + excess_db  # eq. (44)
    scattered_db = scatter_db(path.length_km, path.angular_distance_mrad, parameters, floats(gains_dbi), aloft_db_km)
    ducted_db = ducting_db(path, parameters, zones, beta0_percent, surface_db_km)

    # Lminb0p, the loss of a clear path: line of sight, with diffraction over land only, eq. (60).
    land_excess_db = (1 - zones.sea_fraction) * excess_db
    clear_db = np.where(
        time_percent < beta0_percent,
        sight_db + land_excess_db,
        median_diffraction_db + weight * (anomalous_sight_db + land_excess_db - median_diffraction_db),
    )

    # Lbda, the loss of an obstructed path: diffraction, which ducting can lower unless the path is short.
    enhanced_db = 2.5 * np.logaddexp(ducted_db / 2.5, sight_db / 2.5)  # Lminbap, eq. (61)
    short_weight = (1 - np.tanh(0.075 * (path.length_km - 20))) / 2  # Fk, eq. (59)
    obstructed_db = np.minimum(diffraction_db, enhanced_db + short_weight * (diffraction_db - enhanced_db))  # eq. (62)

    # The one passes smoothly into the other as the ground rises through the direct ray.
    obstruction_mrad = path.angular_distance_mrad - 0.3 if parameters.edition == 14 else path.obstruction_mrad
    clear_weight = (1 - np.tanh(8 * obstruction_mrad)) / 2  # Fj, eq. (58)
    blended_db = obstructed_db + clear_weight * (clear_db - obstructed_db)  # Lbam, eq. (63)

    return Prediction(
        basic_loss_db=_with_troposcatter_db(scattered_db, blended_db),
        free_space_db=free_db,
        line_of_sight_db=sight_db,
        anomalous_line_of_sight_db=anomalous_sight_db,
        median_excess_db=median_excess_db,
        excess_db=excess_db,
        diffraction_db=diffraction_db,
        troposcatter_db=scattered_db,
        ducting_db=ducted_db,
        beta0_percent=beta0_percent,
    )


def least_loss_db(distance_km: Floats, parameters: PathParameters, shadow_db: Floats | float = 0) -> Floats:
    """Return a lower bound of Lb at a distance, in either edition, whatever the ground, the zones and the heights.

    `shadow_db` is a diffraction loss that the path is known to have.
    """
    time_percent = parameters.time_percent

    # Free space, through the drier air that lies over land, eqs. (8) and (9).
    surface_db_km, aloft_db_km = path_attenuations_db_km(parameters, floats(0))
    free_db = 92.4 + 20 * np.log10(parameters.frequency_ghz * distance_km) + surface_db_km * distance_km

    # The most focusing of eq. (10): at p itself, or at a β0 below p as eq. (60) weights it.
    beta0_percent = _POSSIBLE_BETA0_PERCENT
    weighted_decades = anomalous_weight(time_percent, beta0_percent) * np.log10(beta0_percent / 50)
    decades = min(np.log10(time_percent / 50), weighted_decades[time_percent >= beta0_percent].min(initial=0))
    focusing_db = 2.6 * (1 - np.exp(-0.1 * distance_km)) * decades

    # Troposcatter at no angle, and with no coupling loss.
    scattered_db = scatter_db(distance_km, 0, parameters, -np.inf, aloft_db_km)
    return _with_troposcatter_db(scattered_db, free_db + focusing_db + shadow_db)
