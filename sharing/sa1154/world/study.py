"""Annex 1's aggregate interference, with people where they live."""

import math

from sharing.geo.population import CREDIT
from sharing.model.element_sets import DRAG_OFF
from sharing.model.result import Result, Sheet
from sharing.model.study import Preset, Progress, Step, Study
from sharing.sa1154.common.spacecraft import Spacecraft
from sharing.sa1154.common.wording import CHECKS
from sharing.sa1154.world import field, tables, wording
from sharing.sa1154.world.assumptions import WorldChecker, margin_db
from sharing.sa1154.world.inputs import WorldInputs


def compute(inputs: WorldInputs, progress: Progress) -> Result[field.ExcessMap]:
    world = field.excess_map(inputs)
    progress(0.5)
    exposure = field.exposure(inputs, world)
    summary = tables.summary(inputs, world, exposure)
    value = dict(zip(summary["row"], summary["value"], strict=True))
    return Result(
        wording.verdict(inputs, value),
        wording.headlines(value),
        (Sheet("summary", "Summary", summary, blanks={"value": tables.NOBODY}), *tables.sheets(world, exposure)),
        tuple(wording.notices(inputs, value)),
        detail=world,
        credits=(CREDIT,),
    )


def _seconds(inputs: WorldInputs) -> float:
    spacecraft = Spacecraft.of(inputs)
    maps = 1 + math.log(spacecraft.highest_km / spacecraft.altitude_km, field.HEIGHT_RATIO)
    return 0.2 + maps * (0.2 + min(spacecraft.highest_km / 10_000, 0.8))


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
                "h, R": "the spacecraft's height and the Earth's radius, m",
                r"\gamma": "angle at the Earth's centre from the sub-satellite point to the cell",
            },
        ),
        Step(
            "recommends 2",
            "For 2.2 the sum is over all that the relay sees, through a beam that follows the spacecraft. For 2.1 it "
            "is over the ground round an earth station whose dish follows the spacecraft: free space from 1 to 10 km "
            "as in Annex 1 §5.2, and P.452-18's median loss on to 200 km. Shares are of all the time.",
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
        f"{CREDIT} Rural people are thereby counted in the listed towns, and a region's share of its country can be "
        "wrong by a factor of two.",
        "Subscribers and activity are the same in every country and at every hour. Annex 1's worst-case increases "
        "for peak traffic and top power are not added; its dense-area increase is what the map replaces.",
        "For 1.1 and 1.2 the receiver has 0 dBi in all directions, as in Tables 2 and 4.",
        "A verdict is on one criterion.",
        "An earth station stands on smooth Earth in a temperate climate, with its dish 10 m up and units at 1.5 m.",
        DRAG_OFF,
        "Each level is a mean over many units a channel, as in Annex 1. It does not scale down to a sparse system.",
        "The ground track does not repeat.",
    ),
    presets=(
        Preset("Indoor units under a 750 km polar orbit", {"unit": "indoor", "altitude_km": 750}, featured=True),
        Preset("Outdoor units under a 29° orbit", {"unit": "outdoor", "inclination_deg": 29}),
        Preset(
            "Geostationary, 10° W",
            {"altitude_km": 36000, "inclination_deg": 0, "latitude_deg": 0, "longitude_deg": -10},
        ),
        Preset("Mobile units into a relay at 90° E", {"criterion": "2.2", "relay_longitude_deg": 90}),
        Preset("Mobile units into an earth station", {"criterion": "2.1"}),
        Preset("Uniform, as in Table 2", {"population": "uniform"}),
    ),
    seconds=_seconds,
    assumed=lambda inputs, result: WorldChecker(inputs, result).assumptions(),
    margin=margin_db,
)
