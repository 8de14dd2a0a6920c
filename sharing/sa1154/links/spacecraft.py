"""Tables 2, 4 and 5: units on the ground into a spacecraft."""

from dataclasses import dataclass

from sharing.model.kinds import as_text
from sharing.model.result import Heading, figure_text
from sharing.radio.units import free_space_loss_db, to_db
from sharing.sa1154.common import dense_systems as aggregate
from sharing.sa1154.common.dense_systems import Unit
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND, Band
from sharing.sa1154.links.budget import Budget, Cells, Outcome, budget_frame, link_title
from sharing.sa1154.links.inputs import LinksInputs

GEOSTATIONARY_FROM_KM = 35_000

ROWS = {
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
class Orbit:
    """The `relay` hears only the units in its beam; any other spacecraft hears all that it sees."""

    name: str
    altitude_km: float
    population_millions: float

    @property
    def relay(self) -> bool:
        return self.name == "relay"


def _column(inputs: LinksInputs, unit: Unit, orbit: Orbit, frequency_mhz: float) -> Cells:
    height_km = orbit.altitude_km
    active_millions = orbit.population_millions * unit.active_per_person
    total_w_hz = 1e6 * active_millions * unit.spread_density_w_hz
    if orbit.relay:
        area = inputs.beam_area_million_km2
        acceptable = inputs.acceptable_dbw_hz - inputs.relay_gain_dbi
        # Table 5 lists the loss in these columns, but its aggregate follows only without it.
        loss_db = 0 if inputs.published else unit.loss_db
        total = float(aggregate.point_dbw_hz(total_w_hz, height_km, frequency_mhz)) - loss_db
    else:
        area = float(aggregate.visible_area_km2(height_km)) / 1e6
        acceptable = inputs.acceptable_dbw_hz
        total = float(aggregate.spacecraft_dbw_hz(total_w_hz, height_km, frequency_mhz)) - unit.loss_db
    # §5.5: no dense area lies under a geostationary spacecraft.
    dense_share = inputs.dense_share_percent / 100 if height_km < GEOSTATIONARY_FROM_KM else 0
    increases = {
        "peak_increase": inputs.peak_increase_db,
        "power_increase": float(to_db(unit.top_eirp_w / unit.eirp_w)),
        "hotspot_increase": float(aggregate.dense_area_increase_db(height_km, dense_share)),
    }
    single = float(aggregate.point_dbw_hz(unit.channel_density_w_hz, height_km, frequency_mhz))
    return {
        "altitude": height_km,
        "eirp": unit.eirp_w,
        "channel_bandwidth": unit.channel_khz,
        "eirp_density": float(to_db(unit.channel_density_w_hz)),
        "path_loss": float(free_space_loss_db(height_km, frequency_mhz / 1e3)),
        "single_interference": single,
        "acceptable": acceptable,
        "single_excess": single - acceptable,
        "visible_area": area,
        "population": orbit.population_millions,
        "penetration": unit.subscribers_percent,
        "unit_density": orbit.population_millions * unit.subscribers_percent / 100 / area,
        "activity": unit.activity_percent,
        "active_units": active_millions,
        "active_density": active_millions / area,
        "service_bandwidth": unit.service_mhz,
        "units_per_channel": 1e6 * active_millions / unit.channels,
        "environment_loss": unit.loss_db,
        "aggregate": total,
        "mean_excess": total - acceptable,
        **increases,
        "worst_excess": total - acceptable + sum(increases.values()),
    }


def _budget(inputs: LinksInputs, number: str, link: str, band: Band, orbits: tuple[Orbit, Orbit]) -> Budget:
    columns: dict[str, Cells] = {}
    outcomes, headings = [], {}
    for unit in inputs.units:
        for orbit in orbits:
            name = f"{unit.name}_{as_text(orbit.altitude_km)}"
            victim = f"{'Relay' if orbit.relay else 'Spacecraft'} at {as_text(orbit.altitude_km)} km"
            if name in columns:  # both orbits at one altitude
                name, victim = f"{name}_{orbit.name}", f"{victim} ({orbit.name})"
            cells = columns[name] = _column(inputs, unit, orbit, inputs.space_mhz(band))
            headings[name] = Heading(f"{figure_text(orbit.altitude_km).removesuffix('.0')} km", group=unit.label)
            excesses = (cells["mean_excess"], cells["worst_excess"], cells["single_excess"])
            outcomes.append(Outcome(number, link, victim, unit, 1e6 * cells["active_units"], *excesses))
    return Budget(f"table-{number}", link_title(link), budget_frame(ROWS, columns), tuple(outcomes), headings)


def spacecraft_budgets(inputs: LinksInputs) -> tuple[Budget, Budget, Budget]:
    low = Orbit("low", inputs.low_altitude_km, inputs.low_population_millions)
    middle = Orbit("middle", inputs.middle_altitude_km, inputs.middle_population_millions)
    gso = Orbit("gso", inputs.gso_altitude_km, inputs.gso_population_millions)
    relay = Orbit("relay", inputs.gso_altitude_km, inputs.beam_population_millions)
    return (
        _budget(inputs, "2", "earth_space", LOWER_BAND, (low, gso)),
        _budget(inputs, "4", "space_space_forward", LOWER_BAND, (low, middle)),
        _budget(inputs, "5", "space_space_return", UPPER_BAND, (low, relay)),
    )
