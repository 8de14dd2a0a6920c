"""The inputs of sa1154.world."""

from dataclasses import replace

from sharing.model.inputs import Inputs, choice, number
from sharing.sa1154.dense.units import UNITS, Unit
from sharing.sa1154.protection import ANNEX_1_SPACECRAFT_DBW_HZ, CRITERIA

AS_UNIT = "as the kind of unit"


class WorldInputs(Inputs):
    # fmt: off
    altitude_km: float = number(250, "Orbit height", "km", 150, 40000, step=50, group="Spacecraft",
        help="Height of a circular orbit.", clause="Annex 1 §5.1.1")
    inclination_deg: float = number(98, "Inclination", "°", 0, 180, group="Spacecraft",
        help="Sets how the spacecraft's time divides among latitudes.", clause="Annex 1 Figure 4")
    criterion: str = choice("annex-1", "Criterion",
        {"annex-1": "Annex 1: −182 dB(W/kHz)", "1.1": "recommends 1.1: −180 dB(W/kHz)",
         "1.2": "recommends 1.2: −184 dB(W/kHz)"},
        group="Spacecraft", help="The level at the 0 dBi receiver.", clause="Annex 1 §4.2; recommends 1")

    unit: str = choice("mobile", "Kind of unit", {name: unit.label for name, unit in UNITS.items()},
        group="Mobile system", help="Supplies whatever is left empty under Unit.", clause="Annex 1 Table 2")
    population: str = choice("estimate", "People", {"estimate": "Where they live (estimate)", "uniform": "Uniform"},
        group="Mobile system", help="A uniform spread, over the sea too, is Annex 1's own model.", assumed=True)
    people_per_km2: float = number(62.2, "People per km²", "1/km²", 0.001, 10000, group="Mobile system",
        help="62.2 puts Annex 1's 600 million in view from 250 km.", clause="Annex 1 Table 2",
        when=lambda i: i.population == "uniform")

    eirp_w: float | None = number(None, "E.i.r.p. of one unit", "W", 1e-6, 10000, step=0.1, empty=AS_UNIT,
        group="Unit", help="Radiated equally in all directions.", clause="Annex 1 Table 2")
    subscribers_percent: float | None = number(None, "Subscribers", "%", 1e-6, 100, empty=AS_UNIT, group="Unit",
        help="Share of the people who have a unit, the same everywhere.", clause="Annex 1 Table 2")
    activity_percent: float | None = number(None, "Active units", "%", 0.001, 100, empty=AS_UNIT, group="Unit",
        help="Share of the units that transmit at once, day and night.", clause="Annex 1 Table 2")
    service_mhz: float | None = number(None, "Service bandwidth", "MHz", 0.01, 1000, empty=AS_UNIT, group="Unit",
        help="The units spread evenly over it.", clause="Annex 1 Table 2")
    loss_db: float | None = number(None, "Environmental loss", "dB", 0, 60, empty=AS_UNIT, group="Unit",
        help="Buildings and trees.", clause="Annex 1 §3")
    frequency_mhz: float = number(2057, "Frequency", "MHz", 2025, 2290, group="Unit",
        help="Annex 1 prints none; 2 057 MHz reproduces its Tables 2 and 4.", assumed=True)

    latitude_deg: float = number(50, "Latitude", "°", -90, 90, group="One sub-satellite point",
        help="A place to read off the map; north is positive.", assumed=True)
    longitude_deg: float = number(10, "Longitude", "°", -180, 180, group="One sub-satellite point",
        help="East is positive.", assumed=True)
    # fmt: on

    @property
    def system(self) -> Unit:
        keys = ("eirp_w", "subscribers_percent", "activity_percent", "service_mhz", "loss_db")
        return replace(UNITS[self.unit], **{key: value for key in keys if (value := getattr(self, key)) is not None})

    @property
    def criterion_dbw_hz(self) -> float:
        return CRITERIA[self.criterion].level_dbw_hz if self.criterion in CRITERIA else ANNEX_1_SPACECRAFT_DBW_HZ
