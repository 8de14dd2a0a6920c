"""Tables 3a and 3b: units on the ground into an earth station, and the antennas of Figure 2."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sharing.model.result import Heading
from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.units import Floats, from_db, to_db, wavelength_m
from sharing.sa1154.common import dense_systems as aggregate
from sharing.sa1154.links.budget import Budget, Cells, Outcome, budget_frame, link_title
from sharing.sa1154.links.inputs import LinksInputs


@dataclass(frozen=True)
class Station:
    """Its levels are in `bandwidth_hz`, as its table states them."""

    table: str
    service: str
    diameter_m: float
    elevation_deg: float
    frequency_mhz: float
    given_mean_dbi: float
    given_max_dbi: float
    acceptable_dbw: float
    bandwidth_hz: float

    def gain_dbi(self, off_axis_deg: ArrayLike) -> Floats:
        ratio = self.diameter_m / wavelength_m(self.frequency_mhz / 1e3)
        return appendix8_dbi(off_axis_deg, 20 * math.log10(ratio) + 7.7, ratio)

    def horizon_gain_dbi(self, azimuth_deg: ArrayLike) -> Floats:
        """Toward the horizon, at an azimuth counted from the beam's."""
        cosine = math.cos(math.radians(self.elevation_deg)) * np.cos(np.radians(azimuth_deg))
        return self.gain_dbi(np.degrees(np.arccos(cosine)))

    @cached_property
    def pattern_max_dbi(self) -> float:
        return float(self.horizon_gain_dbi([0, 180]).max())

    @cached_property
    def pattern_mean_dbi(self) -> float:
        # Crowded toward the beam, which is 0.02° wide for the largest dish allowed.
        azimuth_deg = 180 * np.linspace(0, 1, 4001) ** 3
        return float(to_db(np.trapezoid(from_db(self.horizon_gain_dbi(azimuth_deg)), azimuth_deg) / 180))

    def gains_dbi(self, source: str) -> tuple[float, float]:
        """The mean and the highest gain to the horizon."""
        if source == "given":
            return self.given_mean_dbi, self.given_max_dbi
        return self.pattern_mean_dbi, self.pattern_max_dbi


def earth_stations(inputs: LinksInputs) -> tuple[Station, Station]:
    return (
        Station(
            "3a",
            "Space operation",
            inputs.operation_diameter_m,
            inputs.operation_elevation_deg,
            inputs.single_mhz,
            inputs.operation_mean_gain_dbi,
            inputs.operation_max_gain_dbi,
            inputs.operation_acceptable_dbw_khz,
            1e3,
        ),
        Station(
            "3b",
            "Space research",
            inputs.research_diameter_m,
            inputs.research_elevation_deg,
            inputs.single_mhz,
            inputs.research_mean_gain_dbi,
            inputs.research_max_gain_dbi,
            inputs.research_dbw_hz,
            1,
        ),
    )


def _rows(inputs: LinksInputs, station: Station) -> dict[str, tuple[str, str]]:
    level = "dB(W/Hz)" if station.bandwidth_hz == 1 else "dB(W/kHz)"
    return {
        "mean_gain": ("Mean horizontal gain of the earth station", "dBi"),
        "max_gain": ("Maximum horizontal gain of the earth station", "dBi"),
        "active_density": ("Active units per km2", "E/km2"),
        "channel_density": ("Active units per channel per km2", "1/km2"),
        "eirp": ("E.i.r.p. of one unit", "W"),
        "eirp_density": ("E.i.r.p. density of one unit", "dB(W/Hz)"),
        "acceptable": ("Acceptable density at the receiver input", level),
        "acceptable_at_antenna": ("Acceptable density at the antenna input", level),
        "aggregate": (f"Interference from units at {inputs.inner_radius_km:g} to {inputs.outer_radius_km:g} km", level),
        "single_interference": (f"Interference from one unit at {inputs.single_distance_km:g} km", level),
        "excess": ("Excess over acceptable", "dB"),
    }


def station_budget(inputs: LinksInputs, station: Station) -> Budget:
    mean_dbi, max_dbi = station.gains_dbi(inputs.station_gains)
    bandwidth_db = float(to_db(station.bandwidth_hz))
    radii_km = (inputs.inner_radius_km, inputs.outer_radius_km)
    ring_km2 = math.pi * (radii_km[1] ** 2 - radii_km[0] ** 2)
    columns: dict[str, Cells] = {}
    outcomes = []
    for unit in inputs.units:
        per_km2 = inputs.people_per_km2 * unit.active_per_person
        one = bandwidth_db + float(
            aggregate.point_dbw_hz(unit.channel_density_w_hz, inputs.single_distance_km, inputs.single_mhz)
        )
        ring = bandwidth_db + float(
            aggregate.ring_dbw_hz(per_km2 * unit.spread_density_w_hz, *radii_km, inputs.ring_mhz)
        )
        one_excess, ring_excess = one + max_dbi - station.acceptable_dbw, ring + mean_dbi - station.acceptable_dbw
        common = {
            "eirp": unit.eirp_w,
            "eirp_density": float(to_db(unit.channel_density_w_hz)),
            "acceptable": station.acceptable_dbw,
        }
        columns[f"{unit.name}_single"] = common | {
            "max_gain": max_dbi,
            "acceptable_at_antenna": station.acceptable_dbw - max_dbi,
            "single_interference": one,
            "excess": one_excess,
        }
        columns[f"{unit.name}_aggregate"] = common | {
            "mean_gain": mean_dbi,
            "active_density": per_km2,
            "channel_density": per_km2 / unit.channels,
            "acceptable_at_antenna": station.acceptable_dbw - mean_dbi,
            "aggregate": ring,
            "excess": ring_excess,
        }
        victim = f"{station.service} station"
        outcomes.append(
            Outcome(station.table, "space_earth", victim, unit, per_km2 * ring_km2, ring_excess, one_excess, one_excess)
        )
    title = f"{link_title('space_earth')}: {station.service.lower()} service"
    cases = {"single": "One unit", "aggregate": "All units"}
    headings = {
        f"{u.name}_{case}": Heading(label, group=u.label) for u in inputs.units for case, label in cases.items()
    }
    return Budget(
        f"table-{station.table}", title, budget_frame(_rows(inputs, station), columns), tuple(outcomes), headings
    )


def gains_frame(inputs: LinksInputs) -> pd.DataFrame:
    """The gains that the tables use, beside those of the pattern."""
    rows = []
    for station in earth_stations(inputs):
        mean_dbi, max_dbi = station.gains_dbi(inputs.station_gains)
        rows.append(
            {
                "service": station.service,
                "diameter_m": station.diameter_m,
                "elevation_deg": station.elevation_deg,
                "peak_gain_dbi": float(station.gain_dbi(0)),
                "used_max_dbi": max_dbi,
                "pattern_max_dbi": station.pattern_max_dbi,
                "used_mean_dbi": mean_dbi,
                "pattern_mean_dbi": station.pattern_mean_dbi,
            }
        )
    return pd.DataFrame(rows)
