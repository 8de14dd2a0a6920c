"""The receiving antennas of Annex 1 §8, behind one interface."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.antennas import custom, dishes, multipoint
from sharing.radio.units import Floats, floats

Points = tuple[tuple[float, float], ...]

DISH_PATTERNS = {
    "f1245": dishes.f1245_dbi,
    "f1245-note7": dishes.f1245_note7_dbi,
    "f1245-annex1": dishes.f1245_annex1_dbi,
    "f699": dishes.f699_dbi,
}


@dataclass(frozen=True)
class Antenna(ABC):
    """A radiation pattern. `peak_dbi` is the maximum gain of every receiver that has none of its own."""

    peak_dbi: float

    # A point-to-multipoint hub discriminates by the difference in elevation, not by the off-axis angle (Appendix 2).
    is_hub: ClassVar[bool] = False

    @abstractmethod
    def gain_dbi(self, angle_deg: Floats, peak_dbi: ArrayLike) -> Floats:
        """Return the gain at an off-axis angle, or for a hub at an elevation above its axis. Arguments broadcast."""

    @property
    def corners_deg(self) -> tuple[float, ...]:
        """Return the angles at which a user's pattern bends, which no sampling of it may step over."""
        return ()

    def half_beamwidth_deg(self, peak_dbi: float) -> float:
        """Return half the width of the main lobe between its −3 dB points."""
        if self.is_hub:
            # The beam may be tilted, so its width is measured by counting the elevations within it.
            step_deg = 0.01
            is_within = self.gain_dbi(np.arange(-90, 90, step_deg), peak_dbi) >= peak_dbi - 3
            return int(is_within.sum()) * step_deg / 2
        angles_deg = np.geomspace(0.005, 180, 2000)
        is_outside = self.gain_dbi(angles_deg, peak_dbi) < peak_dbi - 3
        return float(angles_deg[is_outside.argmax()]) if is_outside.any() else 180


@dataclass(frozen=True)
class Dish(Antenna):
    """One of `DISH_PATTERNS`. Without a `diameter_ratio` (D/λ), that follows from the gain."""

    pattern: str
    frequency_ghz: float
    diameter_ratio: float | None

    def gain_dbi(self, angle_deg: Floats, peak_dbi: ArrayLike) -> Floats:
        return DISH_PATTERNS[self.pattern](angle_deg, peak_dbi, self.frequency_ghz, self.diameter_ratio)


@dataclass(frozen=True)
class Subscriber(Antenna):
    """The low-gain subscriber antenna of F.1336."""

    def gain_dbi(self, angle_deg: Floats, peak_dbi: ArrayLike) -> Floats:
        return multipoint.subscriber_dbi(angle_deg, peak_dbi)


@dataclass(frozen=True)
class TabulatedPattern(Antenna):
    """A user's table of (off-axis angle, gain in dBi). Another maximum gain shifts the whole table."""

    points: Points

    def gain_dbi(self, angle_deg: Floats, peak_dbi: ArrayLike) -> Floats:
        return custom.tabulated_dbi(angle_deg, self.points) + (floats(peak_dbi) - self.peak_dbi)

    @property
    def corners_deg(self) -> tuple[float, ...]:
        return tuple(angle_deg for angle_deg, _ in self.points)


@dataclass(frozen=True)
class LobedPattern(Antenna):
    """A user's parabolic main lobe, with side lobes given as (off-axis angle, gain in dBi)."""

    beamwidth_deg: float
    side_lobes: Points

    def gain_dbi(self, angle_deg: Floats, peak_dbi: ArrayLike) -> Floats:
        return custom.lobes_dbi(angle_deg, peak_dbi, self.beamwidth_deg, self.side_lobes)

    @property
    def corners_deg(self) -> tuple[float, ...]:
        return tuple(angle_deg for angle_deg, _ in self.side_lobes)


@dataclass(frozen=True)
class Hub(Antenna):
    """What the hubs of F.1336 have in common: an electrical downtilt, and a choice of side lobes."""

    frequency_ghz: float
    downtilt_deg: float
    average_lobes: bool
    improved_lobes: bool

    is_hub: ClassVar[bool] = True


@dataclass(frozen=True)
class OmnidirectionalHub(Hub):
    """The omnidirectional antenna of F.1336."""

    def gain_dbi(self, angle_deg: Floats, peak_dbi: ArrayLike) -> Floats:
        side_lobe_factor = 0.7 if self.frequency_ghz < 3 and not self.improved_lobes else 0  # F.1336's k
        tilted_deg = multipoint.electrical_tilt_deg(angle_deg, self.downtilt_deg)
        return multipoint.omni_dbi(tilted_deg, peak_dbi, side_lobe_factor, self.average_lobes)


@dataclass(frozen=True)
class SectorHub(Hub):
    """The sector antenna of F.1336, by its cut in elevation alone. `width_deg` is its beamwidth in azimuth."""

    width_deg: float

    def gain_dbi(self, angle_deg: Floats, peak_dbi: ArrayLike) -> Floats:
        return self.gain_toward_dbi(0, angle_deg, peak_dbi)

    def gain_toward_dbi(self, azimuth_deg: ArrayLike, elevation_deg: Floats, peak_dbi: ArrayLike) -> Floats:
        """Return the gain toward an azimuth and an elevation in the antenna's own frame."""
        tilted_deg = multipoint.electrical_tilt_deg(elevation_deg, self.downtilt_deg)
        height_deg = multipoint.sector_beamwidth_deg(peak_dbi, self.width_deg)
        arguments = (azimuth_deg, tilted_deg, peak_dbi, self.width_deg, height_deg, self.average_lobes)
        if self.frequency_ghz < 6:
            return multipoint.sector_below_6_ghz_dbi(*arguments, self.improved_lobes)
        return multipoint.sector_above_6_ghz_dbi(*arguments)


@dataclass(frozen=True)
class DirectionalSector(SectorHub):
    """A sector whose pattern in azimuth counts too, which goes beyond Appendix 2."""
