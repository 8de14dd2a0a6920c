"""Annex 2 §3: terminals at known places against a spacecraft, a relay and an earth station, over time."""

import math
from dataclasses import dataclass

from sharing.model.inputs import example
from sharing.model.result import Headline, Result, figure_text
from sharing.model.study import Preset, Progress, Step, Study
from sharing.model.terrain import with_terrain
from sharing.sa1154.common import wording as method
from sharing.sa1154.common.guidance import ENG_CHANNEL_MHZ, VAN_ACTIVITY_PERCENT, eng_systems, guidance_sheet
from sharing.sa1154.common.spacecraft import Spacecraft, is_circular
from sharing.sa1154.common.victims import in_upper_band
from sharing.sa1154.common.wording import percent_text
from sharing.sa1154.orbit import sampling, table8, tables, wording
from sharing.sa1154.orbit.assumptions import OrbitChecker
from sharing.sa1154.orbit.inputs import TERMINALS, OrbitInputs
from sharing.sa1154.orbit.simulation import Outcome, Scene
from sharing.sa1154.orbit.table8 import table_8
from sharing.sa1154.orbit.terminals import proposal


@dataclass(frozen=True, eq=False)
class Detail:
    """The chosen case comes first, then the band's other one."""

    scene: Scene
    outcomes: list[Outcome]


def compute(inputs: OrbitInputs, progress: Progress) -> Result[Detail]:
    scene = Scene(inputs)
    cases, terrain = inputs.cases, scene.terrain
    chosen, _ = outcomes = scene.run(cases, progress)
    tally, longest_step_s = chosen.tally, min(sampling.longest_step_s(scene, case) for case in cases)
    guidance = guidance_sheet(
        proposal(inputs, scene.terminals),
        "A list is judged by its least favourable terminal, and by circles round each terminal and round their centre, "
        "with all of them on air.",
    )
    longest_s = figure_text(tally.longest_event * inputs.step_s, 0)
    result = Result(
        wording.verdict(scene, outcomes),
        (
            Headline("Peak excess", tally.peak_db, "dB") if tally.top_ratios.size else Headline("Peak excess", "none"),
            Headline("Time above criterion", percent_text(tally.exceeded_percent), "%", note="0.1 % is allowed"),
            Headline("Power reduction", math.ceil(10 * max(tally.limit_db, 0)) / 10, "dB", note="to meet 0.1 %"),
            Headline("Events", tally.event_count, decimals=0, note=f"in {inputs.days:g} days; longest {longest_s} s"),
        ),
        (
            tables.summary_sheet(inputs, outcomes, longest_step_s),
            tables.criteria_sheet(inputs, outcomes),
            *([table_8()] if inputs.table_8 else []),
            guidance,
            tables.exceedance_sheet(outcomes),
            tables.events_sheet(scene, tally),
            tables.terminals_sheet(scene, chosen),
        ),
        tuple(wording.notices(inputs, scene, outcomes, longest_step_s)),
        actions=tuple(wording.actions(inputs, tally, longest_step_s)),
        detail=Detail(scene, outcomes),
    )
    return with_terrain(result, terrain)


def _seconds(inputs: OrbitInputs) -> float:
    # A low spacecraft sees a terminal for a few per cent of the time; a relay or a high one for about half of it.
    heard = 0.5 if in_upper_band(inputs) else min(Spacecraft.of(inputs).highest_km / 5000, 0.8)
    flight_ns = 250 if is_circular(inputs) else 900
    terminals = len(inputs.terminals or [None])
    return 0.05 + 1.5 * inputs.table_8 + inputs.steps * 1e-9 * (flight_ns + terminals * (6 + 170 * heard))


STUDY = Study(
    "sa1154.orbit",
    "Orbit simulation",
    "For how much of the time do these terminals exceed the criteria as a spacecraft flies over?",
    OrbitInputs,
    compute,
    method=(
        Step(
            "Annex 2 §3.1.1",
            "The spacecraft flies a circular orbit over the turning Earth, whose oblateness moves its node and "
            "changes its rate. An element set is flown by SGP4 instead.",
            latex=(
                r"n = \sqrt{\mu / a^3}, \quad k = 1.5\, J_2\, (R / a)^2",
                r"\dot{\Omega} = -n\, k \cos i",
                r"\dot{u} = n \left(1 + k\, (4 \cos^2 i - 1)\right)",
            ),
            symbols={
                "n": "mean motion, rad/s",
                r"\mu": "the Earth's gravitational parameter, km³/s²",
                "a": "radius of the orbit, km",
                "R": "the Earth's radius, 6 378 km",
                "J_2": "the Earth's oblateness",
                "i": "inclination",
                r"\Omega": "longitude of the ascending node",
                "u": "angle along the orbit from that node",
            },
        ),
        method.LEVEL,
        method.STATION_LOSS,
        Step(
            "recommends 1 and 2",
            "A criterion is met if no more than 0.1 % of the steps lie above it. The power reduction is the excess "
            "that just 0.1 % of the steps pass. An event is an unbroken run of steps above the criterion.",
        ),
        method.GUIDANCE,
        method.CHECKS,
    ),
    assumptions=(
        table8.UNKNOWN,
        "Terminals stand still, aircraft too, and a terminal's beam stays fixed. There is one relay.",
        *method.ASSUMPTIONS,
        "The van and telemetry lists are invented examples that follow Annexes 3 and 4; they are no real stations.",
    ),
    presets=(
        Preset(
            "Table 8, and its 1A: main beam into main beam",
            {"latitude_deg": 0, "longitude_deg": 81, "table_8": True},
            featured=True,
        ),
        Preset("Case 3: an omni terminal into the relay", {"case": 3}),
        Preset("Case 4: an omni terminal near an earth station", {"case": 4}),
        Preset(
            "Annex 3: six vans on one channel, at the news hours",
            {
                "terminals": example(TERMINALS),
                "relay_longitude_deg": -41,
                "hours": "news",
                "activity_percent": VAN_ACTIVITY_PERCENT,
                "days": 120,
            },
        ),
        Preset(
            "Annex 4: a telemetry cluster of 15 aircraft",
            {
                "case": 3,
                "terminals": example(TERMINALS, "sa1154-telemetry.csv"),
                "relay_longitude_deg": -171,
                "station_latitude_deg": 32.5,
                "station_longitude_deg": -106.6,
            },
            featured=True,
        ),
        *(
            Preset(system.label, {"power_w": system.power_w, "bandwidth_mhz": ENG_CHANNEL_MHZ, **system.antenna})
            for system in eng_systems()
        ),
    ),
    seconds=_seconds,
    verify=table8.checks,
    assumed=lambda inputs, result: OrbitChecker(inputs, result).assumptions(),
)
