"""The inputs of P.452 that all the paths of one prediction share."""

from dataclasses import dataclass

import numpy as np

RADIUS_KM = 6371.0
ANOMALOUS_RADIUS_KM = 3 * RADIUS_KM  # the effective Earth radius exceeded for β0 % of the time, eq. (6b)

EDITIONS = (14, 18)


@dataclass(frozen=True)
class PathParameters:
    """The frequency, time percentage, antenna heights and atmosphere of a prediction."""

    edition: int
    frequency_ghz: float
    time_percent: float  # p, of an average year
    tx_height_m: float  # htg, above the ground
    rx_height_m: float  # hrg, above the ground; an array with one for each path serves too
    delta_n: float = 45  # ΔN, the fall of refractivity over the lowest kilometre
    n0: float = 325  # N0, the refractivity at sea level
    vertical: bool = False  # the polarization, which edition 14 ignores
    pressure_hpa: float = 1013  # of dry air
    temperature_c: float = 15

    def __post_init__(self) -> None:
        """Raise a ValueError for a value outside the range in which P.452 holds."""
        for holds, rule in (
            (self.edition in EDITIONS, "edition 14 or 18"),
            (0.1 <= self.frequency_ghz <= 50, "a frequency from 0.1 to 50 GHz"),
            (0.001 <= self.time_percent <= 50, "a time percentage from 0.001 to 50"),
            (self.tx_height_m > 0 and np.all(self.rx_height_m > 0), "antennas above the ground"),
            (0 < self.delta_n < 157, "a ΔN between 0 and 157"),
        ):
            if not holds:
                raise ValueError(f"P.452 needs {rule}")

    @property
    def wavelength_m(self) -> float:
        """Return the wavelength. Each edition rounds the speed of light in its own way."""
        return (0.3 if self.edition == 14 else 0.2998) / self.frequency_ghz

    @property
    def median_radius_km(self) -> float:
        """Return ae, the median effective Earth radius, by eqs. (5) and (6a)."""
        return RADIUS_KM * 157 / (157 - self.delta_n)
