"""Annex 1's aggregate interference, with people where they live."""

import math

from sharing.geo.population import CREDIT
from sharing.model.result import Headline, Notice, Result, Sheet, Verdict, figure_text
from sharing.model.study import Preset, Progress, Step, Study
from sharing.radio.units import EARTH_RADIUS_KM, GSO_RADIUS_KM
from sharing.sa1154.wording import percent_text
from sharing.sa1154.world import field, tables
from sharing.sa1154.world.inputs import WorldInputs

FEW_UNITS = 100


def compute(inputs: WorldInputs, progress: Progress) -> Result[field.ExcessMap]:
    world = field.excess_map(inputs)
    progress(0.7)
    summary = tables.summary(inputs, world)
    value = dict(zip(summary["row"], summary["value"], strict=True))
    share, level = value["time_exceeded"], value["excess_at_limit"]
    text = f"The spacecraft is above the criterion for {percent_text(share)} % of the time, where 0.1 % is allowed. "
    cut_db = math.ceil(10 * value["power_reduction"]) / 10  # rounded to the complying side
    if level > 0:
        text += f"Power must fall by {figure_text(cut_db)} dB."
    else:
        text += f"The margin is {figure_text(-level)} dB."
    notices = []
    if abs(inputs.altitude_km + EARTH_RADIUS_KM - GSO_RADIUS_KM) < 500:
        stays = "A geosynchronous spacecraft keeps its longitude, so read the map: the shares are for one that drifts."
        notices.append(Notice("warning", stays))
    unit = inputs.system
    if 1e6 * value["max_people"] * unit.active_per_person < FEW_UNITS * max(unit.channels, 1):
        sparse = f"Fewer than {FEW_UNITS} units a channel are ever in view, so this sum of means hides their peaks."
        notices.append(Notice("warning", f"{sparse} Use the fleet study for a sparse system."))
    return Result(
        Verdict("fail" if level > 0 else "pass", text),
        (
            Headline("Peak excess", value["max_excess"], "dB"),
            Headline("Time above criterion", percent_text(share), "%", note="0.1 % is allowed"),
            Headline("Power reduction", cut_db, "dB", note="to meet 0.1 %"),
            Headline("Most people in view", value["max_people"], "million", 0),
        ),
        (
            Sheet("summary", "Summary", summary, blanks={"value": tables.NOBODY}),
            *tables.sheets(world, inputs.inclination_deg),
        ),
        tuple(notices),
        detail=world,
    )


STUDY = Study(
    "sa1154.world",
    "Real population",
    "With people where they really live, where and for how long does a dense mobile system exceed the criterion?",
    WorldInputs,
    compute,
    method=(
        Step(
            "Annex 1 §5.1.1",
            "Annex 1's integral becomes a sum over the half-degree cells whose centres the spacecraft sees. A cell "
            "holds N people at range d; s of them subscribe and a of those transmit, with e.i.r.p. E, spread over "
            "the service bandwidth Bm.",
            "I = Σ N s a E / Bm · (c / 4π d f)² / L\nd² = h² + 2 R (R + h) (1 − cos γ),  cos γ ≥ R / (R + h)",
        ),
        Step(
            "recommends 1",
            "The sum is made above every whole degree of latitude and longitude. In the long run a circular orbit "
            "visits all longitudes equally, and its inclination i sets the time at each latitude.",
            "share of time south of φ = ½ + arcsin(sin φ / sin i) / π",
        ),
    ),
    assumptions=(
        f"{CREDIT} Rural people are thereby counted in the listed towns, and a region's share of its country can be "
        "wrong by a factor of two.",
        "Subscribers and activity are the same in every country and at every hour. Annex 1's worst-case increases "
        "for peak traffic and top power are not added; its dense-area increase is what the map replaces.",
        "The receiver has 0 dBi in all directions, as in Tables 2 and 4; a relay's narrow beam is not modelled.",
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
        Preset("Uniform, as in Table 2", {"population": "uniform"}),
    ),
    seconds=lambda inputs: 0.4 + min(inputs.altitude_km / 10_000, 0.8),
)
