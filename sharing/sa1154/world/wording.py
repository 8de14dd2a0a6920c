"""The verdict, headlines and notices of sa1154.world."""

import math
from collections.abc import Iterator, Mapping

from sharing.model.result import Headline, Notice, Verdict, figure_text
from sharing.radio.units import EARTH_RADIUS_KM, GSO_RADIUS_KM
from sharing.sa1154.common.protection import LOWER_BAND
from sharing.sa1154.common.spacecraft import Spacecraft, is_circular
from sharing.sa1154.common.wording import percent_text
from sharing.sa1154.world.inputs import WorldInputs

FEW_UNITS = 100


def _cut_db(value: Mapping[str, float]) -> float:
    return math.ceil(10 * value["power_reduction"]) / 10  # rounded to the complying side


def verdict(inputs: WorldInputs, value: Mapping[str, float]) -> Verdict:
    victim = {"2.1": "earth station", "2.2": "relay"}.get(inputs.criterion, "spacecraft")
    criterion = "Annex 1's level" if inputs.criterion == "annex-1" else f"criterion {inputs.criterion}"
    share = percent_text(value["time_exceeded"])
    text = f"The {victim} is above {criterion} for {share} % of the time, where 0.1 % is allowed."
    if value["margin"] < 0:
        return Verdict("fail", f"{text} Power must fall by {figure_text(_cut_db(value))} dB.")
    if math.isnan(value["margin"]):
        return Verdict("pass", f"{text} It hears units for less time than that.")
    return Verdict("pass", f"{text} The margin is {figure_text(value['margin'])} dB.")


def headlines(value: Mapping[str, float]) -> tuple[Headline, ...]:
    heard = not math.isnan(value["max_excess"])
    return (
        Headline("Peak excess", value["max_excess"], "dB") if heard else Headline("Peak excess", "none"),
        Headline("Time above criterion", percent_text(value["time_exceeded"]), "%", note="0.1 % is allowed"),
        Headline("Power reduction", _cut_db(value), "dB", note="to meet 0.1 %"),
        Headline("Most people in view", value["max_people"], "million", 0, "of the spacecraft"),
    )


def notices(inputs: WorldInputs, value: Mapping[str, float]) -> Iterator[Notice]:
    spacecraft, unit = Spacecraft.of(inputs), inputs.system
    if not is_circular(inputs):
        yield from spacecraft.notices
        height = figure_text(spacecraft.altitude_km, 0)
        yield Notice("info", f"The maps and the other inclinations are for the perigee's height, {height} km.")
    elif abs(inputs.altitude_km + EARTH_RADIUS_KM - GSO_RADIUS_KM) < 500:
        stays = "A geosynchronous spacecraft keeps its longitude, so read the map: the shares are for one that drifts."
        yield Notice("warning", stays)
    in_view = 1e6 * value["max_people"] * unit.active_per_person
    if inputs.band == LOWER_BAND and in_view < FEW_UNITS * max(unit.channels, 1):
        sparse = f"Fewer than {FEW_UNITS} units a channel are ever in view, so this sum of means hides their peaks."
        yield Notice("warning", f"{sparse} Use the fleet study for a sparse system.")
    if inputs.criterion == "2.1" and inputs.population == "estimate":
        yield Notice(
            "info", "People are spread evenly in cells of half a degree, so a town beside the station is blurred."
        )
