"""The four cases of Table 7, and the inputs that describe their receivers."""

from dataclasses import dataclass

from sharing.model import propagation as p452
from sharing.model.climate import ClimateInputs, climate_at, climate_input, uses_maps
from sharing.model.inputs import choice, number
from sharing.model.tables import Table
from sharing.sa1154.common.ground_path import Site
from sharing.sa1154.common.protection import (
    EARTH_STATION,
    EARTH_TO_SPACE,
    LOWER_BAND,
    RELAY,
    SPACE_TO_SPACE,
    UPPER_BAND,
    Band,
    Criterion,
)
from sharing.sa1154.common.spacecraft import elements_input, is_circular


@dataclass(frozen=True)
class Case:
    """One of the four cases of Annex 2's Table 7: a victim receiver, and the criterion that protects it."""

    number: int
    criterion: Criterion
    victim: str

    @property
    def key(self) -> str:
        """Return the criterion's clause as it stands in the names of summary rows, such as "1_2"."""
        return self.criterion.clause.replace(".", "_")

    @property
    def uses_relay(self) -> bool:
        return self.number in (1, 3)

    @property
    def label(self) -> str:
        return f"{self.criterion.clause}: {self.victim}"


TRACKING_LEO = Case(1, SPACE_TO_SPACE, "spacecraft tracking the relay")
OMNI_LEO = Case(2, EARTH_TO_SPACE, "spacecraft's omni antenna")
TRACKING_RELAY = Case(3, RELAY, "relay satellite")
STATION = Case(4, EARTH_STATION, "earth station")

CASES = {case.number: case for case in (TRACKING_LEO, OMNI_LEO, TRACKING_RELAY, STATION)}


def cases_in(band: Band) -> tuple[Case, Case]:
    """Return a band's two cases, in the order of their clauses."""
    return (OMNI_LEO, TRACKING_LEO) if band == LOWER_BAND else (STATION, TRACKING_RELAY)


def in_upper_band(inputs: "VictimInputs") -> bool:
    """Return whether a study is in 2200-2290 MHz. The fleet names its band; the orbit study's case implies it."""
    values = vars(inputs)
    return bool(values["band"] == "upper" if "band" in values else values["case"] > 2)


def in_lower_band(inputs: "VictimInputs") -> bool:
    return not in_upper_band(inputs)


def band_of(inputs: "VictimInputs") -> Band:
    return UPPER_BAND if in_upper_band(inputs) else LOWER_BAND


def by_power_law(inputs: "VictimInputs") -> bool:
    """Return whether there is an earth station, whose loss follows Annex 2's power of the distance."""
    return in_upper_band(inputs) and inputs.propagation == "power-law"


def by_p452(inputs: "VictimInputs") -> bool:
    """Return whether there is an earth station, whose loss follows P.452-18."""
    return in_upper_band(inputs) and inputs.propagation == "p452"


def is_free_space(inputs: "VictimInputs") -> bool:
    return inputs.propagation == "power-law" and inputs.loss_exponent == 2


def may_use_p452(inputs: "VictimInputs") -> bool:
    """Return whether P.452-18 gives the loss to an earth station, or checks the power law that does."""
    return in_upper_band(inputs) and not is_free_space(inputs)


def _climate_typed(inputs: "VictimInputs") -> bool:
    return may_use_p452(inputs) and not uses_maps(inputs)


class VictimInputs(ClimateInputs):
    """The spacecraft, the relay and the earth station, as the orbit and fleet studies describe them."""

    # fmt: off
    altitude_km: float = number(300, "Orbit altitude", "km", 150, 36000, step=50, group="Spacecraft and relay",
        help="Altitude of the spacecraft's circular orbit.", clause="Annex 2 §3.1.1.2", when=is_circular)
    inclination_deg: float = number(29, "Inclination", "°", 0, 180, group="Spacecraft and relay",
        help="Of the spacecraft's orbit.", clause="Annex 2 §3.1.1.2", when=is_circular)
    elements: Table | None = elements_input("Spacecraft and relay")
    relay_longitude_deg: float = number(0, "Relay's longitude", "°", -180, 180, group="Spacecraft and relay",
        help="The relay is geostationary; east is positive.", assumed=True)
    relay_latitude_deg: float = number(0, "Relay's latitude", "°", -20, 20, group="Spacecraft and relay",
        help="Holds an inclined relay at one point of its daily swing; north is positive.")
    tracking_gain_dbi: float = number(25, "Spacecraft's tracking antenna", "dBi", 20, 60,
        group="Spacecraft and relay", help="Points at the relay, with the S.672 pattern.",
        clause="Annex 2 §3.1.1.2", when=in_lower_band)
    omni_gain_dbi: float = number(0, "Spacecraft's omni antenna", "dBi", -20, 20, group="Spacecraft and relay",
        help="The same gain in all directions.", clause="Annex 2 §3.1.1.3", when=in_lower_band)
    relay_gain_dbi: float = number(34, "Relay's antenna", "dBi", 20, 60, group="Spacecraft and relay",
        help="Points at the spacecraft, with the S.672 pattern.", clause="Annex 2 §3.1.1.1", when=in_upper_band)
    side_lobe_db: int = choice(-20, "S.672 side lobes", {-20: "−20 dB", -25: "−25 dB", -30: "−30 dB"},
        group="Spacecraft and relay", help="Near side lobes of the tracking antenna, against its peak.",
        clause="Annex 2 §3.1.1")

    station_gain_dbi: float = number(45, "Gain", "dBi", 15, 70, group="Earth station",
        help="Tracks the spacecraft, with the Appendix 8 pattern.", clause="Annex 2 §3.1.1.4", when=in_upper_band)
    min_elevation_deg: float = number(5, "Lowest elevation", "°", 0, 60, group="Earth station",
        help="The station receives only while the spacecraft is higher.", clause="Annex 2 §3.2.4", when=in_upper_band)
    propagation: str = choice("power-law", "Loss to the station",
        {"power-law": "Annex 2's cube law", "p452": "P.452-18"}, group=p452.GROUP, clause="Annex 2 §3.2.4",
        help="The cube law overstates the loss over open ground. A real site needs P.452-18.", when=in_upper_band)
    loss_exponent: float = number(3, "Path loss exponent", "", 2, 5, step=0.1, group=p452.GROUP,
        help="Without line of sight, loss grows with this power of the distance; 2 is free space.",
        clause="Annex 2 §3.2.4", when=by_power_law)
    free_space_m: float = number(1, "Free space up to", "m", 0.01, 100000, group=p452.GROUP,
        help="The exponent applies beyond this distance. The Recommendation gives no constant for its cube law.",
        assumed=True, when=lambda i: by_power_law(i) and i.loss_exponent != 2)
    station_height_m: float = number(10, "Dish's height", "m", 1, 300, group=p452.GROUP,
        help="Of its centre, above the ground.", assumed=True, when=may_use_p452)
    terminal_height_m: float = number(1.5, "Terminals' height", "m", 1, 3000, step=0.5, group=p452.GROUP,
        help="Of each antenna that does not fly, above the ground. A van's mast reaches 15 m.", assumed=True,
        when=may_use_p452)
    climate: str = climate_input(when=may_use_p452)
    delta_n: float = p452.delta_n_input(when=_climate_typed)
    n0: float = p452.n0_input(when=_climate_typed)
    # fmt: on

    def site(self, latitude_deg: float, longitude_deg: float) -> Site:
        """Return the earth station at this place. The ITU's maps are read there, as their posts are 1.5° apart."""
        delta_n, n0 = climate_at(self, latitude_deg, longitude_deg)
        return Site(latitude_deg, longitude_deg, self.station_height_m, float(delta_n), float(n0))
