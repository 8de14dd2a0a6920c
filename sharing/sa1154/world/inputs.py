"""The inputs of sa1154.world."""

from dataclasses import replace

from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, choice, number
from sharing.model.tables import Table
from sharing.model.verdicts.assumptions import accept_input
from sharing.sa1154.common.dense_systems import UNITS, Unit
from sharing.sa1154.common.protection import ANNEX_1_SPACECRAFT_DBW_HZ, CRITERIA, LOWER_BAND, UPPER_BAND, Band
from sharing.sa1154.common.spacecraft import check_elements, elements_input, is_circular
from sharing.sa1154.common.verdict_checks import SKY_NAMES
from sharing.sa1154.common.wording import power_change_input
from sharing.sa1154.world.receivers import STATION_REACH_KM

ANNEX_1_MHZ = 2057
AS_UNIT = "as the kind of unit"
ASSUMPTION_NAMES = {
    **SKY_NAMES,
    "criterion": "Annex 1's level",
    "population": "The population estimate",
    "frequency": "The victim's frequency",
    "station": "The earth station's place",
    "terrain": "The station's horizon",
    "mean": "The mean gives the level",
}


def _relay(inputs: "WorldInputs") -> bool:
    return inputs.criterion == "2.2"


def _station(inputs: "WorldInputs") -> bool:
    return inputs.criterion == "2.1"


class WorldInputs(Inputs):
    # fmt: off
    criterion: str = choice("annex-1", "Criterion",
        {"annex-1": "Annex 1: −182 dB(W/kHz)", "1.1": "recommends 1.1: −180 dB(W/kHz)",
         "1.2": "recommends 1.2: −184 dB(W/kHz)", "2.1": "recommends 2.1: earth station",
         "2.2": "recommends 2.2: relay satellite"},
        group="Spacecraft", clause="Annex 1 §4.2; recommends 1 and 2",
        help="The first three are for the spacecraft's 0 dBi antenna. The others are for what tracks the spacecraft.")
    altitude_km: float = number(250, "Orbit altitude", "km", 150, 40000, step=50, group="Spacecraft",
        help="Altitude of a circular orbit.", clause="Annex 1 §5.1.1", when=is_circular)
    inclination_deg: float = number(98, "Inclination", "°", 0, 180, group="Spacecraft",
        help="Sets how the spacecraft's time divides among latitudes.", clause="Annex 1 Figure 4", when=is_circular)
    elements: Table | None = elements_input("Spacecraft")

    relay_longitude_deg: float = number(0, "Longitude", "°", -180, 180, group="Relay",
        help="The relay is geostationary; east is positive.", assumed=True, when=_relay)
    relay_gain_dbi: float = number(34, "Gain", "dBi", 20, 42, group="Relay",
        help="Points at the spacecraft, with the S.672 pattern.", clause="Annex 2 §3.1.1.1", when=_relay)

    station_latitude_deg: float = number(48, "Latitude", "°", -90, 90, group="Earth station",
        help="North is positive.", assumed=True, when=_station)
    station_longitude_deg: float = number(11, "Longitude", "°", -180, 180, group="Earth station",
        help="East is positive.", assumed=True, when=_station)
    station_gain_dbi: float = number(45, "Gain", "dBi", 15, 70, group="Earth station",
        help="Tracks the spacecraft, with the Appendix 8 pattern.", clause="Annex 2 §3.1.1.4", when=_station)
    min_elevation_deg: float = number(5, "Lowest elevation", "°", 3, 60, group="Earth station",
        help="The station receives only while the spacecraft is higher.", clause="Annex 1 §4.1", when=_station)
    exclusion_km: float = number(1, "Kept clear of units", "km", 0.01, STATION_REACH_KM, group="Earth station",
        help="No unit transmits nearer to the station than this.", clause="Annex 1 §5.2", when=_station)
    sight_km: float = number(10, "In line of sight up to", "km", 0.01, STATION_REACH_KM, group="Earth station",
        help="Nearer units have free space, and farther ones P.452-18's median loss.", clause="Annex 1 §5.2",
        when=_station)

    unit: str = choice("mobile", "Kind of unit", {name: unit.label for name, unit in UNITS.items()},
        group="Mobile system", help="Supplies whatever is left empty under Unit.", clause="Annex 1 Table 2")
    population: str = choice("estimate", "People", {"estimate": "Where they live (estimate)", "uniform": "Uniform"},
        group="Mobile system", help="A uniform spread, over the sea too, is Annex 1's own model.", assumed=True)
    people_per_km2: float = number(62.2, "People per km²", "1/km²", 0.001, 10000, group="Mobile system",
        help="62.2 puts Annex 1's 600 million in view from 250 km.", clause="Annex 1 Table 2",
        when=lambda i: i.population == "uniform")

    eirp_w: float | None = number(None, "E.i.r.p. of one unit", "W", 1e-6, 10000, step=0.1, empty=AS_UNIT,
        group="Unit", help="Radiated equally in all directions.", clause="Annex 1 Table 2")
    power_change_db: float = power_change_input("the e.i.r.p. of every unit", "Unit")
    subscribers_percent: float | None = number(None, "Subscribers", "%", 1e-6, 100, empty=AS_UNIT, group="Unit",
        help="Share of the people who have a unit, the same everywhere.", clause="Annex 1 Table 2")
    activity_percent: float | None = number(None, "Active units", "%", 0.001, 100, empty=AS_UNIT, group="Unit",
        help="Share of the units that transmit at once, day and night.", clause="Annex 1 Table 2")
    service_mhz: float | None = number(None, "Service bandwidth", "MHz", 0.01, 1000, empty=AS_UNIT, group="Unit",
        help="The units spread evenly over it.", clause="Annex 1 Table 2")
    loss_db: float | None = number(None, "Environmental loss", "dB", 0, 60, empty=AS_UNIT, group="Unit",
        help="Buildings and trees. Toward an earth station, empty means none, as in Table 3.", clause="Annex 1 §3")
    frequency_mhz: float = number(ANNEX_1_MHZ, "Frequency", "MHz", 2025, 2290, group="Unit",
        help="Annex 1 prints none; 2 057 MHz reproduces its Tables 2 and 4. Left so, 2.1 and 2.2 take 2 245 MHz.",
        assumed=True)

    latitude_deg: float = number(50, "Latitude", "°", -90, 90, group="One sub-satellite point",
        help="A place to read off the map; north is positive.", assumed=True)
    longitude_deg: float = number(10, "Longitude", "°", -180, 180, group="One sub-satellite point",
        help="East is positive.", assumed=True)
    accept: tuple[str, ...] = accept_input(ASSUMPTION_NAMES)
    # fmt: on

    def check(self) -> None:
        check_elements(self)
        if self.band == UPPER_BAND and not UPPER_BAND.contains(self.receiver_mhz):
            raise InputError(
                "frequency_mhz", f"criterion {self.criterion} applies in {UPPER_BAND.label}; give one there"
            )

    @property
    def band(self) -> Band:
        return CRITERIA[self.criterion].band if self.criterion in CRITERIA else LOWER_BAND

    @property
    def receiver_mhz(self) -> float:
        """Return the victim's frequency. In the upper band, the default stands for that band's centre."""
        by_default = self.band == UPPER_BAND and self.frequency_mhz == ANNEX_1_MHZ
        return UPPER_BAND.centre_mhz if by_default else self.frequency_mhz

    @property
    def uniform_per_km2(self) -> float | None:
        """Return the people per km² of a uniform population, or None for the shipped estimate."""
        return self.people_per_km2 if self.population == "uniform" else None

    @property
    def system(self) -> Unit:
        """Return the chosen kind of unit, with the values entered in place of Annex 1's, and any change of power."""
        keys = ("eirp_w", "subscribers_percent", "activity_percent", "service_mhz", "loss_db")
        unit = replace(UNITS[self.unit], loss_db=0) if _station(self) else UNITS[self.unit]
        unit = replace(unit, **{key: getattr(self, key) for key in keys if getattr(self, key) is not None})
        return replace(unit, eirp_w=unit.eirp_w * 10 ** (self.power_change_db / 10))

    @property
    def criterion_dbw_hz(self) -> float:
        return CRITERIA[self.criterion].level_dbw_hz if self.criterion in CRITERIA else ANNEX_1_SPACECRAFT_DBW_HZ
