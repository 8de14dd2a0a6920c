"""The fleet's levels for the checks of a pass, which need many of them, at a limited cost.

The terminals are those of the full run. A fleet too large for the limit is thinned, and each terminal that is left
stands for several. That keeps the mean and widens the spread.
"""

from dataclasses import dataclass

import numpy as np

from sharing.radio.antennas.satellite import s672_dbi
from sharing.radio.units import Floats, floats, from_db
from sharing.sa1154.common.receivers import receiver
from sharing.sa1154.common.vectors import angle_deg, dot
from sharing.sa1154.common.victims import OMNI_LEO, TRACKING_LEO
from sharing.sa1154.fleet.inputs import FleetInputs
from sharing.sa1154.fleet.placement import Indices
from sharing.sa1154.fleet.simulation import BLOCK, Sky, antennas_of


@dataclass(frozen=True, eq=False)
class Heard:
    """Each terminal that a sky's receiver hears: its sample, the direction from it, and its level as a ratio."""

    sky: Sky
    samples: Indices
    direction: Floats
    ratios: Floats
    stands_for: float

    def _summed(self, ratios: Floats) -> Floats:
        return floats(self.stands_for * np.bincount(self.samples, ratios, self.sky.chance.size))

    @property
    def totals(self) -> Floats:
        return self._summed(self.ratios)

    def tracking_totals(self, relay_deg: float) -> Floats:
        """From the terminals at the omni antenna, those at the antenna that tracks a relay."""
        omni, inputs = self.sky.receiver, self.sky.inputs.model_copy(update={"relay_longitude_deg": relay_deg})
        tracking = receiver(TRACKING_LEO, inputs, omni.frequency_mhz, omni.position_km, omni.altitude_km, (0, 0))
        served = np.flatnonzero(tracking.listening[self.samples])
        cosine = -dot(tracking.axis.take(self.samples[served], axis=1), self.direction.take(served, axis=1))
        gain_dbi = s672_dbi(angle_deg(cosine), inputs.tracking_gain_dbi, inputs.side_lobe_db)
        stricter_db = OMNI_LEO.criterion.level_dbw_khz - TRACKING_LEO.criterion.level_dbw_khz
        ratios = np.zeros_like(self.ratios)
        ratios[served] = self.ratios[served] * from_db(gain_dbi - inputs.omni_gain_dbi + stricter_db)
        return self._summed(ratios)


def heard(sky: Sky, terminals: float, most_placed: int) -> Heard:
    inputs: FleetInputs = sky.inputs
    placed = terminals * float(sky.chance.sum())
    size = max(np.floor(terminals * min(most_placed / placed, 1)), 1) if placed else terminals
    samples = np.flatnonzero(sky.chance)
    along, turn = np.zeros(samples.size), 0
    parts = [(samples[:0], np.empty((3, 0)), np.empty(0))]
    while samples.size:
        along = along + sky.gaps(samples, np.full_like(samples, turn))
        samples, along = samples[along <= size], along[along <= size]
        for start in range(0, samples.size, BLOCK):
            some = samples[start : start + BLOCK]
            kept, direction, ratios = sky.heard(some, np.full_like(some, turn), antennas_of(inputs)[:1])
            parts.append((some[kept], direction, ratios[0]))
        turn += 1
    of, direction, ratios = (np.concatenate(column, axis=-1) for column in zip(*parts, strict=True))
    return Heard(sky, of, direction, ratios, float(terminals / size))
