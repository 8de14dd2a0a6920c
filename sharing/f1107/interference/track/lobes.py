"""What the search of a track needs to know of the antenna's pattern, over all the receivers' gains."""

from dataclasses import replace

import numpy as np

from sharing.f1107.interference.lookup import CELLS
from sharing.f1107.interference.tables import MOST_BENDING_DEG, Tables, angle_deg, to_power
from sharing.radio.units import Floats, floats

BEAM_REACH = 2.5  # half beamwidths, which hold the main lobe
GENTLE_DB_PER_DEG = 2  # no steeper than a dish's side lobes
SAME_DB = 0.005


def falls_back(levels_db: Floats, by_db: float) -> bool:
    return bool((np.maximum.accumulate(levels_db) - levels_db).max() > by_db)


class Lobes:
    """`shape` is the least gain over the pattern's floor in each cell of sin(φ/2), where φ alone sets the gain.

    It is level from `floor_deg` on. Beyond `main_deg` lie only side lobes, which have that shape whatever the gain.
    """

    def __init__(self, tables: Tables, gains_dbi: Floats | None) -> None:
        antenna = tables.link.antenna
        tried_dbi = np.unique(antenna.gain_dbi if gains_dbi is None else np.quantile(gains_dbi, (0, 0.5, 1)))
        halves_deg = [replace(antenna, gain_dbi=gain_dbi).half_beamwidth_deg() for gain_dbi in tried_dbi]
        self.half_beam_deg, self.main_deg = min(halves_deg), BEAM_REACH * max(halves_deg)

        angles_deg = np.linspace(0, 180, 3601)
        with_corners_deg = np.union1d(angles_deg, antenna.corners_deg)
        self.is_smooth = antenna.hub or not any(
            falls_back(-antenna.pattern(with_corners_deg, gain_dbi), 0.1) for gain_dbi in tried_dbi
        )
        shapes_db = floats([antenna.pattern(angles_deg, gain_dbi) for gain_dbi in tried_dbi])
        shapes_db -= shapes_db[:, -1:]
        differs_deg = angles_deg[np.ptp(shapes_db, axis=0) > SAME_DB]
        self.main_deg = max(self.main_deg, differs_deg.max(initial=0))
        steepest_db_per_deg = np.abs(np.diff(shapes_db)).max() / angles_deg[1]
        self.is_gentle = tables.gain is not None and steepest_db_per_deg <= GENTLE_DB_PER_DEG

        self.shape = tables.gain.middles[1:] if tables.gain else None
        self.floor_deg = tables.floor_deg
        if tables.by_off_axis and not tables.gain:
            cells_deg = angle_deg((np.arange(CELLS + 1) + 0.5) / CELLS)
            cells_db = floats([antenna.pattern(cells_deg, gain_dbi) for gain_dbi in tried_dbi])
            self.shape = to_power((cells_db - cells_db[:, -1:]).min(axis=0))
            level_deg = angles_deg[shapes_db.any(axis=0)].max(initial=0) + angles_deg[1]
            self.floor_deg = min(level_deg + MOST_BENDING_DEG * (tables.link.refraction != "none"), 180)
