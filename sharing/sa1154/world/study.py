"""Annex 1's aggregate interference, with people where they live."""

import math
from collections.abc import Iterator, Mapping

from sharing.geo.population import CREDIT
from sharing.model.element_sets import DRAG_OFF
from sharing.model.result import Headline, Notice, Result, Sheet, Verdict, figure_text
from sharing.model.study import Preset, Progress, Remark, Step, Study
from sharing.radio.units import EARTH_RADIUS_KM, GSO_RADIUS_KM
from sharing.sa1154.common.protection import CRITERIA, LOWER_BAND
from sharing.sa1154.common.spacecraft import Spacecraft, has_element_set
from sharing.sa1154.common.wording import CHECKS, percent_text, provisions
from sharing.sa1154.world import field, tables
from sharing.sa1154.world.assumptions import WorldChecks, margin_db
from sharing.sa1154.world.inputs import WorldInputs

ANNEX_1_LEVEL = "Annex 1 §4.2 accepts −212 dB(W/Hz) from mobile units at a spacecraft, here for 0.1 % of the time."
FEW_UNITS = 100  # on one channel, in view: with fewer, their mean no longer tells the level


def _verdict(inputs: WorldInputs, summary: Mapping[str, float]) -> Verdict:
    victim = {"2.1": "earth station", "2.2": "relay satellite"}.get(inputs.criterion, "spacecraft")
    level = "Annex 1's level" if inputs.criterion == "annex-1" else f"the criterion of recommends {inputs.criterion}"
    if summary["margin"] < 0:
        share = f"{percent_text(summary['time_exceeded'])} % of the time (allowed: 0.1 %)"
        return Verdict("fail", f"interference at the {victim} is above {level} for {share}.")
    if math.isnan(summary["margin"]):
        return Verdict("pass", f"no unit is in view of the {victim} for more than 0.1 % of the time.")
    return Verdict("pass", f"the margin to {level} is {figure_text(summary['margin'])} dB, at the {victim}.")


def _notices(inputs: WorldInputs, summary: Mapping[str, float]) -> Iterator[Notice]:
    """Yield the warnings for a case that this sum of means does not describe well."""
    spacecraft = Spacecraft.of(inputs)
    yield from spacecraft.notices
    if spacecraft.elements:
        altitude = figure_text(spacecraft.altitude_km, 0)
        yield Notice("info", f"The maps and the other inclinations are for the perigee's altitude, {altitude} km.")
    elif abs(inputs.altitude_km + EARTH_RADIUS_KM - GSO_RADIUS_KM) < 500:
        text = "The shares of time are for a geosynchronous spacecraft that drifts; the map gives each fixed longitude."
        yield Notice("warning", text)
    active_in_view = 1e6 * summary["max_people"] * inputs.system.active_per_person
    if inputs.band == LOWER_BAND and active_in_view < FEW_UNITS * max(inputs.system.channels, 1):
        text = f"Fewer than {FEW_UNITS} units a channel are ever in view, so this sum of means hides their peaks."
        yield Notice("warning", f"{text} The study sa1154.fleet judges a sparse system.")
    if inputs.criterion == "2.1" and inputs.population == "estimate":
        yield Notice("info", "People are spread evenly in half-degree cells, so a town beside the station is blurred.")


def compute(inputs: WorldInputs, progress: Progress) -> Result[field.ExcessMap]:
    """Map the excess above every sub-satellite point, and weight it by the time that the orbit spends there."""
    world = field.excess_map(inputs)
    progress(0.5)
    exposure = field.exposure(inputs, world)
    frame = tables.summary(inputs, world, exposure)
    summary = dict(zip(frame["row"], frame["value"], strict=True))
    peak_db = summary["max_excess"]
    return Result(
        _verdict(inputs, summary),
        (
            Headline("Time above criterion", percent_text(summary["time_exceeded"]), "%", note="0.1 % is allowed"),
            Headline("Peak excess", "none") if math.isnan(peak_db) else Headline("Peak excess", peak_db, "dB"),
            Headline("Most people in view", summary["max_people"], "million", 0, "of the spacecraft"),
        ),
        (Sheet("summary", "Summary", frame, blanks={"value": tables.NOBODY}), *tables.sheets(world, exposure)),
        tuple(_notices(inputs, summary)),
        detail=world,
        provisions=provisions([CRITERIA[inputs.criterion]]) if inputs.criterion in CRITERIA else (ANNEX_1_LEVEL,),
        credits=(CREDIT,),
    )


def _seconds(inputs: WorldInputs) -> float:
    """Estimate the time of a run with its checks, from the number of maps that the orbit's altitudes need."""
    spacecraft = Spacecraft.of(inputs)
    maps = 1 + math.log(spacecraft.highest_km / spacecraft.altitude_km, field.HEIGHT_RATIO)
    return 1 + maps * (0.2 + min(spacecraft.highest_km / 10_000, 0.8))


STUDY = Study(
    "sa1154.world",
    "Real population",
    "With people where they really live, where and for how long does a dense mobile system exceed the criterion?",
    WorldInputs,
    compute,
    method=(
        Step(
            "Annex 1 §5.1.1",
            "Annex 1's integral becomes a sum over the half-degree cells whose centres the spacecraft sees.",
            latex=(
                r"I = \sum \frac{N\, s\, a\, E\, G}{B_m\, L} \left(\frac{c}{4 \pi d f}\right)^2",
                r"d^2 = h^2 + 2 R\, (R + h)\, (1 - \cos\gamma)",
            ),
            symbols={
                "I": "interference, W/Hz",
                "N": "people in a cell",
                "s, a": "the share of them who subscribe, and of those who transmit",
                "E": "a unit's e.i.r.p., W",
                "G": "the receiver's gain toward the cell; 1 for a spacecraft",
                "B_m": "service bandwidth, Hz",
                "L": "environmental loss, as a ratio",
                "d": "range to the cell, m",
                "f": "frequency, Hz",
                "c": "speed of light, m/s",
                "h, R": "the spacecraft's altitude and the Earth's radius, m",
                r"\gamma": "angle at the Earth's centre from the sub-satellite point to the cell",
            },
        ),
        Step(
            "recommends 2",
            "For 2.2 the sum is over all that the relay sees, through a beam that follows the spacecraft. For 2.1 it "
            "is over the ground round an earth station whose dish follows the spacecraft: free space from 1 to 10 km "
            "as in Annex 1 §5.2, and P.452-18's median loss on to 200 km. Shares are of all the time.",
            when=lambda inputs: inputs.band != LOWER_BAND,
        ),
        Step(
            "recommends 1",
            "The sum is made above every whole degree of latitude and longitude. In the long run a circular orbit "
            "visits all longitudes equally, and its inclination sets the time at each latitude. An element set "
            "is followed for 60 days instead.",
            latex=(r"T = \frac{1}{2} + \frac{1}{\pi} \arcsin\frac{\sin\varphi}{\sin i}",),
            symbols={"T": "share of the time south of a latitude", r"\varphi": "that latitude", "i": "inclination"},
        ),
        CHECKS,
    ),
    assumptions=(
        Remark(
            "The population estimate counts rural people in the listed towns, and a region's share of its country can "
            "be wrong by a factor of two.",
            lambda inputs: inputs.population == "estimate",
        ),
        "Subscribers and activity are the same in every country and at every hour. Annex 1's worst-case increases "
        "for peak traffic and top power are not added; its dense-area increase is what the map replaces.",
        "For 1.1 and 1.2 the receiver has 0 dBi in all directions, as in Tables 2 and 4.",
        "A verdict is on one criterion.",
        Remark(
            "An earth station stands on smooth Earth in a temperate climate, with its dish 10 m up and units at 1.5 m.",
            lambda inputs: inputs.criterion == "2.1",
        ),
        Remark(DRAG_OFF, has_element_set),
        "Each level is a mean over many units a channel, as in Annex 1. It does not scale down to a sparse system.",
        "The ground track does not repeat.",
    ),
    presets=(
        Preset("Indoor units under a 750 km polar orbit", {"unit": "indoor", "altitude_km": 750}, featured=True),
        Preset("Outdoor units under a 29° orbit", {"unit": "outdoor", "inclination_deg": 29}),
        Preset(
            "Mobile units into a geostationary spacecraft at 10° W",
            {"altitude_km": 36000, "inclination_deg": 0, "latitude_deg": 0, "longitude_deg": -10},
        ),
        Preset("Mobile units into a relay at 90° E", {"criterion": "2.2", "relay_longitude_deg": 90}),
        Preset("Mobile units into an earth station", {"criterion": "2.1"}),
        Preset("A uniform population (Annex 1, Table 2)", {"population": "uniform"}),
    ),
    seconds=_seconds,
    checks=WorldChecks,
    margin=margin_db,
)
