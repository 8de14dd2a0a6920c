"""The interference above every sub-satellite point, and what an orbit makes of it."""

from dataclasses import dataclass

import numpy as np

from sharing.geo import population
from sharing.radio.orbits import time_south_of
from sharing.radio.sphere import horizon_arc_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, from_db, to_db
from sharing.sa1154.dense.aggregate import point_dbw_hz, spacecraft_dbw_hz
from sharing.sa1154.world.inputs import WorldInputs


@dataclass(frozen=True, eq=False)
class ExcessMap:
    """Arrays by [latitude, longitude] at whole degrees; the excess is −inf where nobody is in view."""

    latitude_deg: Floats
    longitude_deg: Floats
    people: Floats
    excess_db: Floats

    def time_percent(self, inclination_deg: float) -> Floats:
        """The long-run share of time over each point: longitudes are swept evenly, latitudes are not."""
        edges_deg = np.clip(np.append(self.latitude_deg - 0.5, 90), -90, 90)
        rows = np.diff(time_south_of(edges_deg, inclination_deg))
        return np.broadcast_to(100 * rows[:, None] / self.longitude_deg.size, self.excess_db.shape)

    def time_above_percent(self, inclination_deg: float) -> float:
        return min(float(self.time_percent(inclination_deg)[self.excess_db > 0].sum()), 100)

    def peak_db(self, inclination_deg: float) -> float:
        return float(self.excess_db[self.time_percent(inclination_deg)[:, 0] > 0].max())

    def exceedance(self, inclination_deg: float) -> tuple[Floats, Floats]:
        """The excesses that the orbit meets, from the highest down, and the share of time at or above each."""
        time = self.time_percent(inclination_deg)
        met = (time > 0) & np.isfinite(self.excess_db)
        order = np.argsort(-self.excess_db[met])
        return self.excess_db[met][order], np.minimum(np.cumsum(time[met][order]), 100)


def people_grid(inputs: WorldInputs) -> Floats:
    return population.people() if inputs.population == "estimate" else population.uniform_people(inputs.people_per_km2)


def _density_w_hz(inputs: WorldInputs) -> float:
    """What one person adds, on average."""
    unit = inputs.system
    return unit.active_per_person * unit.spread_density_w_hz * float(from_db(-unit.loss_db))


def _nadir_weight(altitude_km: float) -> population.Weight:
    """(h / range)²: what someone counts for beside a person at nadir."""
    scale = 2 * EARTH_RADIUS_KM * (EARTH_RADIUS_KM + altitude_km) / altitude_km**2
    return lambda cosine: 1 / (1 + scale * (1 - cosine))


def _excess_db(inputs: WorldInputs, people_at_nadir: Floats | float) -> Floats:
    level = point_dbw_hz(_density_w_hz(inputs), inputs.altitude_km, inputs.frequency_mhz)
    return level + to_db(people_at_nadir) - inputs.criterion_dbw_hz


def excess_map(inputs: WorldInputs) -> ExcessMap:
    grid, arc_deg = people_grid(inputs), float(horizon_arc_deg(inputs.altitude_km))
    latitudes = floats(np.arange(-90, 91))
    seen = np.round(population.sums_along(grid, latitudes, arc_deg)) + 0.0
    weighted = population.sums_along(grid, latitudes, arc_deg, _nadir_weight(inputs.altitude_km))
    return ExcessMap(latitudes, floats(np.arange(-180, 180)), seen, _excess_db(inputs, np.where(seen > 0, weighted, 0)))


def at_point(inputs: WorldInputs) -> tuple[float, float]:
    """People in view and the excess in dB above the chosen sub-satellite point."""
    view = people_grid(inputs), inputs.latitude_deg, inputs.longitude_deg, float(horizon_arc_deg(inputs.altitude_km))
    weighted = population.sum_at(*view, _nadir_weight(inputs.altitude_km))
    return population.sum_at(*view), float(_excess_db(inputs, weighted))


def closed_form_excess_db(inputs: WorldInputs, people: float) -> float:
    """Annex 1's figure for this many people spread evenly over the visible area."""
    level = spacecraft_dbw_hz(people * _density_w_hz(inputs), inputs.altitude_km, inputs.frequency_mhz)
    return float(level) - inputs.criterion_dbw_hz
