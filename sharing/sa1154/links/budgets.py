"""Annex 1's link budgets: Tables 2, 4 and 5 into spacecraft, Tables 3a and 3b into earth stations, and Table 6."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sharing.model.kinds import as_text
from sharing.model.result import Heading, figure_text
from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.units import Floats, free_space_loss_db, from_db, to_db, wavelength_m
from sharing.sa1154.common import dense_systems
from sharing.sa1154.common.dense_systems import UNITS, Unit, point_dbw_hz
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND, Band
from sharing.sa1154.links.inputs import LinksInputs

GEOSTATIONARY_FROM_KM = 35_000

Cells = Mapping[str, float]  # one column of a budget, by the name of each row

# The four links, which are the rows of Table 6.
LINKS = {
    "earth_space": "Earth-to-space 2025-2110 MHz",
    "space_earth": "Space-to-Earth 2200-2290 MHz",
    "space_space_forward": "Space-to-space 2025-2110 MHz",
    "space_space_return": "Space-to-space 2200-2290 MHz",
}

# The rows of Tables 2, 4 and 5, each with its quantity and unit.
SPACECRAFT_ROWS = {
    "altitude": ("Spacecraft orbit altitude", "km"),
    "eirp": ("E.i.r.p. of one unit", "W"),
    "channel_bandwidth": ("Voice channel bandwidth", "kHz"),
    "eirp_density": ("E.i.r.p. density of one unit", "dB(W/Hz)"),
    "path_loss": ("Free-space loss", "dB"),
    "single_interference": ("Interference from one unit", "dB(W/Hz)"),
    "acceptable": ("Acceptable interference density", "dB(W/Hz)"),
    "single_excess": ("Excess from one unit", "dB"),
    "visible_area": ("Area seen by the spacecraft", "10^6 km2"),
    "population": ("Population in that area", "10^6"),
    "penetration": ("Subscribers", "%"),
    "unit_density": ("Mean units per km2", "1/km2"),
    "activity": ("Active units", "%"),
    "active_units": ("Units active at once", "10^6"),
    "active_density": ("Mean active units per km2", "E/km2"),
    "service_bandwidth": ("Service bandwidth for voice", "MHz"),
    "units_per_channel": ("Active units per channel", ""),
    "environment_loss": ("Environmental attenuation", "dB"),
    "aggregate": ("Aggregate interference", "dB(W/Hz)"),
    "mean_excess": ("Mean excess over acceptable", "dB"),
    "peak_increase": ("Increase at peak activity", "dB"),
    "power_increase": ("Increase at highest power", "dB"),
    "hotspot_increase": ("Increase over dense areas", "dB"),
    "worst_excess": ("Worst-case excess", "dB"),
}


@dataclass(frozen=True)
class LinkExcess:
    """The interference above the acceptable level that one kind of unit causes to one victim.

    The mean is that of all `active_units`, and `single_excess_db` that of one badly placed unit in its own channel.
    For an earth station, that single unit is also the worst case.
    """

    table: str
    link: str
    victim: str
    unit: Unit
    active_units: float
    mean_excess_db: float
    worst_excess_db: float
    single_excess_db: float

    def tolerable_units(self, excess_db: float) -> float:
        """Return the number of active units that removes this excess, since interference is proportional to it."""
        return float(self.active_units * 10 ** (-excess_db / 10))


@dataclass(frozen=True, eq=False)
class Budget:
    """One of Annex 1's tables, recomputed in its printed layout. `table` is its number, such as "3a"."""

    table: str
    title: str
    frame: pd.DataFrame
    headings: Mapping[str, Heading]
    excesses: Sequence[LinkExcess] = ()


def _printed_layout(rows: Mapping[str, tuple[str, str]], columns: Mapping[str, Cells]) -> pd.DataFrame:
    """Lay columns out as in the print. `rows` gives each row's quantity and unit; a missing cell stays empty."""
    labels = pd.DataFrame([(row, *rows[row]) for row in rows], columns=["row", "quantity", "unit"])
    return labels.assign(**{name: [float(cells.get(row, "nan")) for row in rows] for name, cells in columns.items()})


def _headings_by_unit(cases: Mapping[str, str]) -> dict[str, Heading]:
    """Return the headings of a table that has a column for each of these cases under each kind of unit."""
    return {f"{name}_{case}": Heading(cases[case], group=unit.label) for name, unit in UNITS.items() for case in cases}


def _title(link: str) -> str:
    """Return a table's title as the print has it, such as "Earth-to-space links (2025-2110 MHz)"."""
    direction, _, band = LINKS[link].partition(" ")
    return f"{direction} links ({band})"


@dataclass(frozen=True)
class Orbit:
    """A victim spacecraft of Tables 2, 4 and 5, and the people whose units interfere with it.

    The one named "relay" receives only the units in its beam. Any other receives all that it sees, with 0 dBi.
    """

    name: str
    altitude_km: float
    population_millions: float


def _spacecraft_column(inputs: LinksInputs, unit: Unit, orbit: Orbit, frequency_mhz: float) -> Cells:
    """Return one column of Table 2, 4 or 5: one kind of unit against one spacecraft, by `SPACECRAFT_ROWS`."""
    altitude_km = orbit.altitude_km
    active_millions = orbit.population_millions * unit.active_per_person
    total_w_hz = 1e6 * active_millions * unit.spread_density_w_hz  # n E / Bm

    if orbit.name == "relay":
        # §5.4: all the units in the beam are at the range of nadir, and the antenna's gain lowers the acceptable level.
        area_million_km2 = inputs.beam_area_million_km2
        acceptable_dbw_hz = inputs.acceptable_dbw_hz - inputs.relay_gain_dbi
        # Table 5 lists the environmental loss in these columns, but its aggregate follows only without it.
        loss_db = 0 if inputs.published else unit.loss_db
        aggregate_dbw_hz = float(point_dbw_hz(total_w_hz, altitude_km, frequency_mhz)) - loss_db
    else:
        # §5.1.1: the units are spread evenly over the visible area.
        area_million_km2 = float(dense_systems.visible_area_km2(altitude_km)) / 1e6
        acceptable_dbw_hz = inputs.acceptable_dbw_hz
        aggregate_dbw_hz = float(dense_systems.spacecraft_dbw_hz(total_w_hz, altitude_km, frequency_mhz)) - unit.loss_db
    single_dbw_hz = float(point_dbw_hz(unit.channel_density_w_hz, altitude_km, frequency_mhz))

    # §5.5: three increases make the worst case. No dense area lies under a geostationary spacecraft.
    dense_share = inputs.dense_share_percent / 100 if altitude_km < GEOSTATIONARY_FROM_KM else 0
    increases_db = {
        "peak_increase": inputs.peak_increase_db,
        "power_increase": float(to_db(unit.top_eirp_w / unit.eirp_w)),
        "hotspot_increase": float(dense_systems.dense_area_increase_db(altitude_km, dense_share)),
    }
    return {
        "altitude": altitude_km,
        "eirp": unit.eirp_w,
        "channel_bandwidth": unit.channel_khz,
        "eirp_density": float(to_db(unit.channel_density_w_hz)),
        "path_loss": float(free_space_loss_db(altitude_km, frequency_mhz / 1e3)),
        "single_interference": single_dbw_hz,
        "acceptable": acceptable_dbw_hz,
        "single_excess": single_dbw_hz - acceptable_dbw_hz,
        "visible_area": area_million_km2,
        "population": orbit.population_millions,
        "penetration": unit.subscribers_percent,
        "unit_density": orbit.population_millions * unit.subscribers_percent / 100 / area_million_km2,
        "activity": unit.activity_percent,
        "active_units": active_millions,
        "active_density": active_millions / area_million_km2,
        "service_bandwidth": unit.service_mhz,
        "units_per_channel": 1e6 * active_millions / unit.channels,
        "environment_loss": unit.loss_db,
        "aggregate": aggregate_dbw_hz,
        "mean_excess": aggregate_dbw_hz - acceptable_dbw_hz,
        **increases_db,
        "worst_excess": aggregate_dbw_hz - acceptable_dbw_hz + sum(increases_db.values()),
    }


def _spacecraft_budget(inputs: LinksInputs, table: str, link: str, band: Band, orbits: Sequence[Orbit]) -> Budget:
    """Return Table 2, 4 or 5, which has a column named `<unit>_<altitude>` for each kind of unit and each orbit."""
    columns: dict[str, Cells] = {}
    headings = {}
    excesses = []
    for unit in inputs.units:
        for orbit in orbits:
            name = f"{unit.name}_{as_text(orbit.altitude_km)}"
            victim = f"{'Relay' if orbit.name == 'relay' else 'Spacecraft'} at {as_text(orbit.altitude_km)} km"
            if name in columns:  # both orbits are at one altitude
                name += f"_{orbit.name}"
                victim += f" ({orbit.name})"
            cells = columns[name] = _spacecraft_column(inputs, unit, orbit, inputs.space_mhz(band))
            headings[name] = Heading(f"{figure_text(orbit.altitude_km).removesuffix('.0')} km", group=unit.label)
            excess_db = cells["mean_excess"], cells["worst_excess"], cells["single_excess"]
            excesses.append(LinkExcess(table, link, victim, unit, 1e6 * cells["active_units"], *excess_db))
    return Budget(table, _title(link), _printed_layout(SPACECRAFT_ROWS, columns), headings, excesses)


@dataclass(frozen=True)
class StationDish:
    """The earth station of Table 3a or 3b, whose dish points at its lowest elevation.

    `acceptable_dbw` is in `bandwidth_hz`, as its table states it. The given gains are those toward the horizon.
    """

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
        """Return the gain by the Appendix 8 pattern (Figure 2), whose peak is 20 log(D / λ) + 7.7 dBi."""
        diameter_ratio = self.diameter_m / wavelength_m(self.frequency_mhz / 1e3)
        return appendix8_dbi(off_axis_deg, 20 * math.log10(diameter_ratio) + 7.7, diameter_ratio)

    def horizon_gain_dbi(self, azimuth_deg: ArrayLike) -> Floats:
        """Return the gain toward the horizon, at an azimuth counted from the beam's."""
        off_axis_cosine = math.cos(math.radians(self.elevation_deg)) * np.cos(np.radians(azimuth_deg))
        return self.gain_dbi(np.degrees(np.arccos(off_axis_cosine)))

    @cached_property
    def pattern_max_dbi(self) -> float:
        """Return the pattern's highest gain toward the horizon: under the beam, or else straight behind it."""
        return float(self.horizon_gain_dbi([0, 180]).max())

    @cached_property
    def pattern_mean_dbi(self) -> float:
        """Return the pattern's gain toward the horizon, averaged as power over all azimuths."""
        # The azimuths crowd toward the beam, which is 0.02° wide for the largest dish allowed.
        azimuth_deg = 180 * np.linspace(0, 1, 4001) ** 3
        return float(to_db(np.trapezoid(from_db(self.horizon_gain_dbi(azimuth_deg)), azimuth_deg) / 180))

    def gains_dbi(self, source: str) -> tuple[float, float]:
        """Return the mean and the highest gain toward the horizon, as "given" or from the "pattern"."""
        if source == "given":
            return self.given_mean_dbi, self.given_max_dbi
        return self.pattern_mean_dbi, self.pattern_max_dbi


def station_dishes(inputs: LinksInputs) -> tuple[StationDish, StationDish]:
    """Return the space operation station of Table 3a and the space research station of Table 3b."""
    return (
        StationDish(
            "3a",
            "Space operation",
            inputs.operation_diameter_m,
            inputs.operation_elevation_deg,
            inputs.single_mhz,
            inputs.operation_mean_gain_dbi,
            inputs.operation_max_gain_dbi,
            inputs.operation_acceptable_dbw_khz,
            bandwidth_hz=1e3,
        ),
        StationDish(
            "3b",
            "Space research",
            inputs.research_diameter_m,
            inputs.research_elevation_deg,
            inputs.single_mhz,
            inputs.research_mean_gain_dbi,
            inputs.research_max_gain_dbi,
            inputs.research_dbw_hz,
            bandwidth_hz=1,
        ),
    )


def _station_rows(inputs: LinksInputs, station: StationDish) -> dict[str, tuple[str, str]]:
    """Return the rows of Table 3a or 3b, each with its quantity and unit."""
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


def _station_budget(inputs: LinksInputs, station: StationDish) -> Budget:
    """Return Table 3a or 3b (Annex 1 §5.2), which has two columns for each kind of unit: one unit, and a ring."""
    mean_dbi, max_dbi = station.gains_dbi(inputs.station_gains)
    bandwidth_db = float(to_db(station.bandwidth_hz))
    ring_area_km2 = math.pi * (inputs.outer_radius_km**2 - inputs.inner_radius_km**2)
    columns: dict[str, Cells] = {}
    excesses = []
    for unit in inputs.units:
        both_columns = {
            "eirp": unit.eirp_w,
            "eirp_density": float(to_db(unit.channel_density_w_hz)),
            "acceptable": station.acceptable_dbw,
        }

        # One unit under the beam, in its own channel, meets the highest gain toward the horizon.
        single_dbw_hz = float(point_dbw_hz(unit.channel_density_w_hz, inputs.single_distance_km, inputs.single_mhz))
        single_excess_db = single_dbw_hz + bandwidth_db + max_dbi - station.acceptable_dbw
        columns[f"{unit.name}_single"] = both_columns | {
            "max_gain": max_dbi,
            "acceptable_at_antenna": station.acceptable_dbw - max_dbi,
            "single_interference": single_dbw_hz + bandwidth_db,
            "excess": single_excess_db,
        }

        # A ring of units, spread over the service bandwidth, meets the mean gain.
        active_per_km2 = inputs.people_per_km2 * unit.active_per_person
        ring_dbw = bandwidth_db + float(
            dense_systems.ring_dbw_hz(
                active_per_km2 * unit.spread_density_w_hz,
                inputs.inner_radius_km,
                inputs.outer_radius_km,
                inputs.ring_mhz,
            )
        )
        ring_excess_db = ring_dbw + mean_dbi - station.acceptable_dbw
        columns[f"{unit.name}_aggregate"] = both_columns | {
            "mean_gain": mean_dbi,
            "active_density": active_per_km2,
            "channel_density": active_per_km2 / unit.channels,
            "acceptable_at_antenna": station.acceptable_dbw - mean_dbi,
            "aggregate": ring_dbw,
            "excess": ring_excess_db,
        }
        excesses.append(
            LinkExcess(
                station.table,
                "space_earth",
                f"{station.service} station",
                unit,
                active_units=active_per_km2 * ring_area_km2,
                mean_excess_db=ring_excess_db,
                worst_excess_db=single_excess_db,
                single_excess_db=single_excess_db,
            )
        )
    return Budget(
        station.table,
        f"{_title('space_earth')}: {station.service.lower()} service",
        _printed_layout(_station_rows(inputs, station), columns),
        _headings_by_unit({"single": "One unit", "aggregate": "All units"}),
        excesses,
    )


def _table_6(excesses: Sequence[LinkExcess]) -> Budget:
    """Return Table 6: for each link and kind of unit, the largest mean and worst-case excess over its victims."""
    columns: dict[str, Cells] = {}
    for name in UNITS:
        # The printed space-to-Earth row repeats Table 3a and leaves Table 3b out.
        of_unit = [item for item in excesses if item.unit.name == name and item.table != "3b"]
        by_link = {link: [item for item in of_unit if item.link == link] for link in LINKS}
        columns[f"{name}_mean"] = {link: max(item.mean_excess_db for item in by_link[link]) for link in LINKS}
        columns[f"{name}_worst"] = {link: max(item.worst_excess_db for item in by_link[link]) for link in LINKS}
    return Budget(
        "6",
        "Summary of the excess interference on all links, for all mobile units",
        _printed_layout({link: (label, "dB") for link, label in LINKS.items()}, columns),
        _headings_by_unit({"mean": "Mean", "worst": "Worst case"}),
    )


def all_budgets(inputs: LinksInputs) -> list[Budget]:
    """Return Tables 2 to 6, in order."""
    low = Orbit("low", inputs.low_altitude_km, inputs.low_population_millions)
    middle = Orbit("middle", inputs.middle_altitude_km, inputs.middle_population_millions)
    geostationary = Orbit("gso", inputs.gso_altitude_km, inputs.gso_population_millions)
    relay = Orbit("relay", inputs.gso_altitude_km, inputs.beam_population_millions)
    budgets = [
        _spacecraft_budget(inputs, "2", "earth_space", LOWER_BAND, (low, geostationary)),
        *(_station_budget(inputs, station) for station in station_dishes(inputs)),
        _spacecraft_budget(inputs, "4", "space_space_forward", LOWER_BAND, (low, middle)),
        _spacecraft_budget(inputs, "5", "space_space_return", UPPER_BAND, (low, relay)),
    ]
    return [*budgets, _table_6(all_excesses(budgets))]


def all_excesses(budgets: Sequence[Budget]) -> list[LinkExcess]:
    """Return the excess of each kind of unit at each victim of these tables."""
    return [excess for budget in budgets for excess in budget.excesses]


def margin_db(excesses: Sequence[LinkExcess]) -> float:
    """Return the least margin to the acceptable level: on average, in the worst case, or from one unit."""
    return -max(max(item.mean_excess_db, item.worst_excess_db, item.single_excess_db) for item in excesses)
