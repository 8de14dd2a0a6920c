"""The inputs of sa1154.links. The defaults are Annex 1's."""

from typing import Any

from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, choice, number
from sharing.model.verdicts.assumptions import accept_input
from sharing.sa1154.common.dense_systems import INDOOR, MOBILE, OUTDOOR, UNITS, Unit
from sharing.sa1154.common.protection import (
    ANNEX_1_OPERATION_DBW_KHZ,
    ANNEX_1_RELAY_GAIN_DBI,
    ANNEX_1_SPACECRAFT_DBW_HZ,
    EARTH_STATION,
    UPPER_BAND,
    Band,
)
from sharing.sa1154.common.wording import power_change_input

# Annex 1 prints no frequency; its cells follow from these.
PUBLISHED_SPACE_MHZ = 2057.0
PUBLISHED_RING_MHZ = 2250.0
PUBLISHED_SINGLE_MHZ = 2200.0
PUBLISHED_RESEARCH_DBW_HZ = -220.0

# Label, unit, range, step and help of each input that describes a kind of unit.
_UNIT_FIELDS = {
    "eirp_w": ("E.i.r.p.", "W", 1e-9, 1e4, 0.001, "Of one unit, as the mean case takes it."),
    "top_eirp_w": ("Highest e.i.r.p.", "W", 1e-9, 1e4, 0.001, "The top of its power range, for the worst case."),
    "channel_khz": ("Channel", "kHz", 1, 1e5, 5, "The bandwidth of one unit's emission."),
    "service_mhz": ("Service bandwidth", "MHz", 0.001, 1000, 1, "The units spread evenly over this much spectrum."),
    "subscribers_percent": ("Subscribers", "%", 1e-9, 100, 1, "Share of the population that has such a unit."),
    "activity_percent": ("Active at once", "%", 1e-6, 100, 1, "Share of those units that transmit at any moment."),
    "loss_db": ("Environmental loss", "dB", 0, 60, 1, "Buildings and trees, on the paths to a spacecraft."),
}


def _unit_field(unit: Unit, name: str) -> Any:
    """Declare the input for one of `_UNIT_FIELDS` of one kind of unit, with Annex 1's value as its default."""
    label, symbol, low, high, step, text = _UNIT_FIELDS[name]
    about: Any = {"group": f"{unit.label} units", "help": text, "clause": "Annex 1 §3", "step": step}
    if name == "top_eirp_w":
        same_range = f"{unit.top_eirp_w / unit.eirp_w:.3g} times the e.i.r.p., as in Table 1"
        return number(None, label, symbol, low, high, empty=same_range, **about)
    return number(getattr(unit, name), label, symbol, low, high, **about)


def _given_gains(inputs: "LinksInputs") -> bool:
    return inputs.station_gains == "given"


class LinksInputs(Inputs):
    # fmt: off
    basis: str = choice("published", "Basis", {"published": "As published", "consistent": "Made consistent"},
        group="Basis", clause="Annex 1 §5",
        help="As published follows the printed tables' choices. Made consistent uses each band's centre, applies "
             "the environmental loss in the relay's beam too, and takes −216 dB(W/Hz) for space research.")
    frequency_mhz: float | None = number(None, "Frequency into spacecraft", "MHz", 100, 40000, group="Basis",
        empty="2057 as published, each band's centre when made consistent", assumed=True,
        help="For Tables 2, 4 and 5. Annex 1 prints none; 2057 MHz gives its digits.")
    power_change_db: float = power_change_input("the e.i.r.p. of every kind of unit", "Basis")

    low_altitude_km: float = number(250, "Low orbit", "km", 100, 40000, step=50, group="Orbits and people",
        help="The first altitude of Tables 2, 4 and 5.", clause="Annex 1 §3")
    low_population_millions: float = number(600, "People seen from it", "million", 1e-6, 20000, step=50,
        group="Orbits and people", help="Does not follow the altitude: set both.", clause="Annex 1 §3")
    middle_altitude_km: float = number(750, "Middle orbit", "km", 100, 40000, step=50, group="Orbits and people",
        help="The second altitude of Table 4.", clause="Annex 1 Table 4")
    middle_population_millions: float = number(800, "People seen from the middle orbit", "million", 1e-6, 20000,
        step=50, group="Orbits and people", help="Does not follow the altitude: set both.", clause="Annex 1 Table 4")
    gso_altitude_km: float = number(36000, "Geostationary orbit", "km", 35000, 37000, step=100,
        group="Orbits and people", help="The second altitude of Tables 2 and 5.", clause="Annex 1 §5.1.1")
    gso_population_millions: float = number(4000, "People seen from GSO", "million", 1e-6, 20000, step=100,
        group="Orbits and people", help="In all the area that the spacecraft sees.", clause="Annex 1 §3")
    beam_area_million_km2: float = number(8, "Area in the relay's beam", "million km²", 0.01, 200,
        group="Orbits and people", help="Sets the densities of Table 5 and the beam of Figure 6.",
        clause="Annex 1 Table 5")
    beam_population_millions: float = number(500, "People in the relay's beam", "million", 1e-6, 20000, step=50,
        group="Orbits and people", help="All are taken at the range of the sub-satellite point.",
        clause="Annex 1 Table 5")

    indoor_eirp_w: float = _unit_field(INDOOR, "eirp_w")
    indoor_top_eirp_w: float | None = _unit_field(INDOOR, "top_eirp_w")
    indoor_channel_khz: float = _unit_field(INDOOR, "channel_khz")
    indoor_service_mhz: float = _unit_field(INDOOR, "service_mhz")
    indoor_subscribers_percent: float = _unit_field(INDOOR, "subscribers_percent")
    indoor_activity_percent: float = _unit_field(INDOOR, "activity_percent")
    indoor_loss_db: float = _unit_field(INDOOR, "loss_db")

    outdoor_eirp_w: float = _unit_field(OUTDOOR, "eirp_w")
    outdoor_top_eirp_w: float | None = _unit_field(OUTDOOR, "top_eirp_w")
    outdoor_channel_khz: float = _unit_field(OUTDOOR, "channel_khz")
    outdoor_service_mhz: float = _unit_field(OUTDOOR, "service_mhz")
    outdoor_subscribers_percent: float = _unit_field(OUTDOOR, "subscribers_percent")
    outdoor_activity_percent: float = _unit_field(OUTDOOR, "activity_percent")
    outdoor_loss_db: float = _unit_field(OUTDOOR, "loss_db")

    mobile_eirp_w: float = _unit_field(MOBILE, "eirp_w")
    mobile_top_eirp_w: float | None = _unit_field(MOBILE, "top_eirp_w")
    mobile_channel_khz: float = _unit_field(MOBILE, "channel_khz")
    mobile_service_mhz: float = _unit_field(MOBILE, "service_mhz")
    mobile_subscribers_percent: float = _unit_field(MOBILE, "subscribers_percent")
    mobile_activity_percent: float = _unit_field(MOBILE, "activity_percent")
    mobile_loss_db: float = _unit_field(MOBILE, "loss_db")

    acceptable_dbw_hz: float = number(ANNEX_1_SPACECRAFT_DBW_HZ, "Acceptable interference", "dB(W/Hz)", -260, -150,
        group="Spacecraft", help="From mobiles, at a spacecraft's receiver.", clause="Annex 1 §4.2")
    relay_gain_dbi: float = number(ANNEX_1_RELAY_GAIN_DBI, "Relay's antenna gain", "dBi", 0, 70, group="Spacecraft",
        help="Other spacecraft have 0 dBi.", clause="Annex 1 §4.2")
    peak_increase_db: float = number(5, "Increase at peak traffic", "dB", 0, 30, group="Spacecraft",
        help="For the worst case: three times the mean traffic, rounded.", clause="Annex 1 §5.5")
    dense_share_percent: float = number(20, "Units under the spacecraft", "%", 0, 100, step=5, group="Spacecraft",
        help="For the worst case: the share gathered near the sub-satellite point.", clause="Annex 1 §5.5")

    people_per_km2: float = number(140, "People round the station", "per km²", 1e-6, 1e5, step=10,
        group="Earth stations", help="The mean population density.", clause="Annex 1 §5.2")
    inner_radius_km: float = number(1, "Nearest units", "km", 0.01, 500, group="Earth stations",
        help="Inner edge of the ring of units in line of sight.", clause="Annex 1 §5.2")
    outer_radius_km: float = number(10, "Farthest units", "km", 0.02, 1000, group="Earth stations",
        help="Outer edge of that ring.", clause="Annex 1 §5.2")
    single_distance_km: float = number(10, "One unit under the beam", "km", 0.01, 1000, group="Earth stations",
        help="Distance of the single unit in the azimuth of the main beam.", clause="Annex 1 §5.2")
    station_frequency_mhz: float | None = number(None, "Frequency into earth stations", "MHz", 1000, 10000,
        empty="as published 2250 for the ring and 2200 for one unit; 2245 when made consistent", assumed=True,
        group="Earth stations", help="For Tables 3a and 3b and Figure 2. Annex 1 prints none.")
    operation_acceptable_dbw_khz: float = number(ANNEX_1_OPERATION_DBW_KHZ, "Acceptable, space operation",
        "dB(W/kHz)", -230, -120, group="Earth stations", help="At the receiver's input.", clause="Annex 1 §4.1")
    research_acceptable_dbw_hz: float | None = number(None, "Acceptable, space research", "dB(W/Hz)", -260, -150,
        empty="−220 as published, −216 when made consistent", group="Earth stations",
        help="At the receiver's input. Table 3b and §4.1 disagree.", clause="Annex 1 §4.1, Table 3b")

    station_gains: str = choice("given", "Gains to the horizon",
        {"given": "As given below", "pattern": "From the dish's pattern"}, group="Earth station antennas",
        help="Which gains Tables 3a and 3b use. The printed means are above those of the Appendix 8 pattern.",
        clause="Annex 1 §5.2")
    operation_mean_gain_dbi: float = number(7.5, "Mean gain, space operation", "dBi", -30, 70, step=0.5,
        group="Earth station antennas", help="Round the horizon.", clause="Annex 1 Table 3a", when=_given_gains)
    operation_max_gain_dbi: float = number(24, "Highest gain, space operation", "dBi", -30, 70, step=0.5,
        group="Earth station antennas", help="To the horizon under the beam.", clause="Annex 1 Table 3a",
        when=_given_gains)
    research_mean_gain_dbi: float = number(2.4, "Mean gain, space research", "dBi", -30, 70, step=0.5,
        group="Earth station antennas", help="Round the horizon.", clause="Annex 1 Table 3b", when=_given_gains)
    research_max_gain_dbi: float = number(14.5, "Highest gain, space research", "dBi", -30, 70, step=0.5,
        group="Earth station antennas", help="To the horizon under the beam.", clause="Annex 1 Table 3b",
        when=_given_gains)
    operation_diameter_m: float = number(5.5, "Dish, space operation", "m", 1, 100, step=0.5,
        group="Earth station antennas", help="Sets the pattern of Figure 2.", clause="Annex 1 §4.1")
    operation_elevation_deg: float = number(3, "Lowest elevation, space operation", "°", 0, 90,
        group="Earth station antennas", help="Sets the pattern's gains to the horizon.", clause="Annex 1 §4.1")
    research_diameter_m: float = number(15, "Dish, space research", "m", 1, 100, step=0.5,
        group="Earth station antennas", help="Sets the pattern of Figure 2.", clause="Annex 1 §4.1")
    research_elevation_deg: float = number(5, "Lowest elevation, space research", "°", 0, 90,
        group="Earth station antennas", help="Sets the pattern's gains to the horizon.", clause="Annex 1 §4.1")

    gso_longitude_deg: float = number(-10, "Geostationary longitude", "°", -180, 180, step=5, group="Maps only",
        help="Of the spacecraft in Figure 3 and the relay in Figure 6. East is positive.", clause="Annex 1 §5.1.1")
    latitude_deg: float = number(50, "Latitude under the low orbits", "°", -90, 90, group="Maps only",
        help="Figure 4 has the spacecraft over central Europe.", assumed=True)
    longitude_deg: float = number(10, "Longitude under the low orbits", "°", -180, 180, group="Maps only",
        help="Figure 4 has the spacecraft over central Europe.", assumed=True)
    track_inclination_deg: float = number(98, "Inclination of the ground track", "°", 0, 180, group="Maps only",
        help="For Figure 4.", clause="Annex 1 Figure 4")
    belt_inclination_deg: float = number(29, "Inclination of the belt's orbit", "°", 0, 180, group="Maps only",
        help="For Figure 5, at the low orbit's altitude.", clause="Annex 1 Figure 5")
    beam_latitude_deg: float = number(25, "Latitude of the relay's aim", "°", -60, 60, step=5, group="Maps only",
        help="Where the beam of Figure 6 is centred.", assumed=True)
    beam_offset_deg: float = number(15, "Its longitude east of the relay", "°", -60, 60, step=5, group="Maps only",
        help="Where the beam of Figure 6 is centred.", assumed=True)
    accept: tuple[str, ...] = accept_input({"frequency": "The inferred frequencies"})
    # fmt: on

    def check(self) -> None:
        if self.outer_radius_km <= self.inner_radius_km:
            raise InputError("outer_radius_km", f"give more than inner_radius_km, {self.inner_radius_km:g} km")
        for unit in self.units:
            if unit.top_eirp_w < unit.eirp_w:
                mean_w = getattr(self, f"{unit.name}_eirp_w")
                raise InputError(f"{unit.name}_top_eirp_w", f"give at least {unit.name}_eirp_w, {mean_w:g} W")
            if unit.channels < 1:
                raise InputError(
                    f"{unit.name}_channel_khz",
                    f"a channel must fit in the service bandwidth; give at most {1e3 * unit.service_mhz:g} kHz",
                )

    @property
    def published(self) -> bool:
        return self.basis == "published"

    @property
    def units(self) -> tuple[Unit, ...]:
        """Return the indoor, outdoor and mobile units as these inputs describe them."""
        return tuple(self._unit(printed) for printed in UNITS.values())

    def _unit(self, printed: Unit) -> Unit:
        """Return one kind of unit. An empty highest e.i.r.p. keeps its printed ratio to the mean."""
        values = {name: getattr(self, f"{printed.name}_{name}") for name in _UNIT_FIELDS}
        values["top_eirp_w"] = values["top_eirp_w"] or values["eirp_w"] * printed.top_eirp_w / printed.eirp_w
        for name in ("eirp_w", "top_eirp_w"):
            values[name] *= 10 ** (self.power_change_db / 10)
        return Unit(printed.name, printed.label, **values)

    def space_mhz(self, band: Band) -> float:
        """Return the frequency for a table of spacecraft in this band: as entered, or else by the basis."""
        return self.frequency_mhz or (PUBLISHED_SPACE_MHZ if self.published else band.centre_mhz)

    @property
    def ring_mhz(self) -> float:
        """Return the frequency for the ring of units in Tables 3a and 3b."""
        return self.station_frequency_mhz or (PUBLISHED_RING_MHZ if self.published else UPPER_BAND.centre_mhz)

    @property
    def single_mhz(self) -> float:
        """Return the frequency for the single unit in Tables 3a and 3b, and for the dishes' patterns."""
        return self.station_frequency_mhz or (PUBLISHED_SINGLE_MHZ if self.published else UPPER_BAND.centre_mhz)

    @property
    def research_dbw_hz(self) -> float:
        """Return the acceptable level of Table 3b: as entered, or else by the basis."""
        by_basis = PUBLISHED_RESEARCH_DBW_HZ if self.published else EARTH_STATION.level_dbw_hz
        return self.research_acceptable_dbw_hz or by_basis
