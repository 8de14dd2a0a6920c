"""How finely one link's tracks must be searched, from its mask, pattern and rain and the satellites' swing."""

import math

import numpy as np

from sharing.f1107.interference.link import Link, central_cosine
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.interference.tables import Tables
from sharing.f1107.interference.track.lobes import Lobes, crowding, falls_back, steepest_db_per_deg
from sharing.f1107.interference.track.series import PARALLAX, terms
from sharing.radio.refraction import geometric_deg
from sharing.radio.units import Floats, floats

SCAN_POINTS = 16
STRETCH, LONG_SCAN = 8, 64  # points; of a long scan only some stretches are taken
KNEE_DB_PER_DEG = 0.05  # the least fall in the slope against the arrival angle that makes a knee
GENTLE_RAIN_DB_PER_DEG = 0.5  # no steeper than a mask
ROUGH_DB_PER_DEG = 2  # against the arrival angle; Article 21's steepest mask has 1.33
LEAST_RAIN_GAP_DEG = 0.3
LONGEST_LOBE_STEP_DEG, FAN_STEP_DEG = 3, 1.5
NARROW_BEAM_DEG, NARROW_FAN_DEG = 0.2, 1.5  # half beamwidths for which the quick scan's tables are coarse
RIPPLE_DEG = 1  # where lobes rise within this, their crests alone tell a peak
LEAST_REACH_DEG = 1.5  # nearer to the beam, single precision loses the angle
FINEST_STEP_DEG, FINEST_DB = 0.002, 0.05  # a climb ends in such steps: across the sky, and on the sharpest peak
USUAL_MOST_DEG = 15  # to which an uncontrolled geostationary orbit drifts


def _knees_deg(link: Link) -> Floats:
    """The arrival angles at which the mask, less any rain fade, bends down, so that a peak can be sharp."""
    angles_deg, levels_db = floats(link.mask.points)[:, 0], floats(link.mask.points)[:, 1:]
    if link.rain:
        angles_deg = np.union1d(angles_deg, link.rain.arrivals_deg)
        levels_db = link.mask.dbw_m2_mhz(angles_deg)[:, None] - link.rain(angles_deg[:, None], link.rain.angles_deg)
    slopes = np.pad(np.diff(levels_db, axis=0) / np.diff(angles_deg)[:, None], ((1, 1), (0, 0)))
    return floats(angles_deg[(np.diff(slopes, axis=0) < -KNEE_DB_PER_DEG).any(axis=1)])


class Plan:
    """For one link and its satellites; shared read-only by the threads.

    If it `is_rough`, the power can change so abruptly that no scan is trusted for a satellite that matters.
    """

    def __init__(self, tables: Tables, satellites: Satellites, gains_dbi: Floats | None) -> None:
        self.tables, self.link, self.satellites = tables, (link := tables.link), satellites
        self.terms, self.lobes = terms(satellites), (lobes := Lobes(tables, gains_dbi))
        self.knees_deg, self.crowding = _knees_deg(link), crowding(link)
        self.knees = central_cosine(geometric_deg(self.knees_deg, link.refraction, link.height_km))
        self.swing_deg = PARALLAX * satellites.most_inclined_deg  # across the sky in a radian of u, at the most
        # The central angle to a slot beyond which no point of its track is in view.
        self.farthest_rad = math.acos(link.horizon_cosine) + np.radians(satellites.inclination_deg) + 1e-9

        arrivals_deg = np.linspace(0, 90, 3601)
        pfds_db = floats([link.pfd_dbw_m2_mhz(arrivals_deg, zone) for zone in range(len(link.gases))])
        self.steepest_db_per_deg = float(np.abs(np.diff(pfds_db)).max() / arrivals_deg[1])
        gap_deg = link.rain.narrowest_deg(GENTLE_RAIN_DB_PER_DEG) if link.rain else math.inf
        self.rain_gap_deg = max(gap_deg, LEAST_RAIN_GAP_DEG)
        # A sector's fan is narrow wherever a track crosses it.
        self.fan_step_deg = min(lobes.half_beam_deg / 3, FAN_STEP_DEG) if link.antenna.upright else math.inf
        self.is_steep = self.steepest_db_per_deg > ROUGH_DB_PER_DEG or gap_deg < math.inf
        self.is_rough = bool(
            self.is_steep
            or lobes.brinks.size
            or link.antenna.jump_up_deg
            or (lobes.have_crests and lobes.shortest_rise_deg > RIPPLE_DEG)
            or lobes.half_beam_deg < (NARROW_FAN_DEG if link.antenna.upright else NARROW_BEAM_DEG)
        )

        # Beyond any corner of a user's pattern, the power can rise again toward the horizon.
        self.has_edges = self.is_rough or bool(link.antenna.corners_deg)
        # A peak can be this sharp where something steep rises, and it or another then falls.
        self.sharpest_db_per_deg = 0.0
        if lobes.brinks.size and (lobes.have_crests or self.is_steep):
            self.sharpest_db_per_deg += lobes.steepest_db_per_deg
        if self.is_steep:
            self.sharpest_db_per_deg += max(self.steepest_db_per_deg, steepest_db_per_deg(link.mask.points))
        sharp_deg = max(FINEST_DB / (self.sharpest_db_per_deg + 1), FINEST_STEP_DEG / 100)
        self.finest_step_deg = min(FINEST_STEP_DEG, lobes.half_beam_deg / 200, sharp_deg)
        # Whether the gain is greatest at one end of any range of angles, or on a brink within it.
        self.gain_is_piecewise = not (link.antenna.hub or link.rain or link.antenna.jump_up_deg) and bool(
            lobes.brinks.size or not lobes.have_crests
        )

        is_smooth = not lobes.have_crests and not any(falls_back(levels_db, 0.02) for levels_db in pfds_db)
        step_deg = min(math.inf if is_smooth else self._lobe_step_deg(), self.rain_gap_deg / 8, self.fan_step_deg)
        points = max(self.points_for(step_deg), self.crowded(SCAN_POINTS, self.crowding))
        self.takes_stretches = points >= LONG_SCAN
        points += -points % STRETCH * self.takes_stretches
        self.scan_rad = np.linspace(0, 2 * np.pi, points, endpoint=False)

    def _lobe_step_deg(self) -> float:
        step_deg = min(max(self.lobes.half_beam_deg / 3, 0.03), 0.3)
        if self.link.antenna.hub:
            return step_deg
        return min(max(self.lobes.shortest_rise_deg / 2.5, step_deg), LONGEST_LOBE_STEP_DEG)

    def crowded(self, points: int, times: float = 1) -> int:
        """So many times these, or more for a wide swing. A multiple of four keeps the tips of a track among them."""
        return 4 * math.ceil(points / 4 * times * max(self.satellites.most_inclined_deg / USUAL_MOST_DEG, 1))

    def points_for(self, step_deg: float) -> int:
        """How many points of a track lie no farther apart than this on the sky."""
        return 4 * math.ceil(math.pi / 2 * self.swing_deg / step_deg)

    def reach(self, step_rad: float) -> float:
        """The sin(φ/2) below which the main lobe, or lobes too steep for such steps, could lie within half a step."""
        if self.lobes.is_gentle:
            return 0
        step_deg = step_rad * self.swing_deg
        reach_deg = step_deg / 2 + max(self.lobes.main_deg, step_deg / 3, LEAST_REACH_DEG)
        return math.sin(math.radians(min(reach_deg, 180) / 2))
