"""Annex 2 §3: terminals at known places against a spacecraft, a relay and an earth station, over time."""

import math
from collections.abc import Iterator
from contextlib import suppress

from sharing.model.errors import InputError
from sharing.model.inputs import example
from sharing.model.result import Action, Headline, Notice, Result, Verdict, figure_text
from sharing.model.study import Preset, Progress, Remark, Step, Study
from sharing.model.terrain import with_terrain
from sharing.radio.units import to_db
from sharing.sa1154.common import wording
from sharing.sa1154.common.guidance import ENG_CHANNEL_MHZ, VAN_ACTIVITY_PERCENT, eng_systems, guidance_sheet
from sharing.sa1154.common.spacecraft import Spacecraft, is_circular
from sharing.sa1154.common.verdict_checks import nearer_listed_station
from sharing.sa1154.common.victims import by_power_law, in_upper_band
from sharing.sa1154.common.wording import percent_text
from sharing.sa1154.orbit import sampling, table8, tables
from sharing.sa1154.orbit.assumptions import LEAST_STEPS, MOST_TERMINAL_STEPS, OrbitChecks
from sharing.sa1154.orbit.inputs import TERMINALS, OrbitInputs
from sharing.sa1154.orbit.simulation import Detail, Simulation
from sharing.sa1154.orbit.tally import Tally
from sharing.sa1154.orbit.terminals import proposal

SCALING_KM = 100  # farther off, a station sees other passes and a lower terminal, so loss alone no longer tells
WARNING_KM = 100  # a listed earth station this near that is not judged brings a warning


def _verdict(detail: Detail) -> Verdict:
    """Return the verdict as computed. A pass for terminals that are not always on air also gives the excess on air."""
    inputs = detail.simulation.inputs
    shares = [(run.case, run.tally.exceeded_percent, -run.tally.limit_db) for run in detail.judged_runs]
    is_intermittent = inputs.activity_percent < 100 or inputs.hours != "always"
    if is_intermittent and all(run.tally.meets for run in detail.judged_runs):
        always_on = Simulation(inputs.replace(activity_percent=100, hours="always"))
        return wording.finding(shares, always_on.margin_db(inputs.judged))
    return wording.finding(shares)


def _assumed_station_notice(simulation: Simulation, tally: Tally) -> Notice:
    """Say what becomes of recommends 2.1 at the default distance, which does not decide the verdict."""
    inputs = simulation.inputs
    text = f"Recommends 2.1 needs an earth station's distance. At {inputs.station_distance_km:g} km its criterion is"
    if tally.meets:
        return Notice("info", f"{text} met.")
    text += f" exceeded for {percent_text(tally.exceeded_percent)} % of the time"

    # For one terminal on the ground under one power law, the excess tells the distance that removes it.
    clear_km = inputs.station_distance_km * 10 ** (tally.limit_db / (10 * inputs.loss_exponent))
    one_law = inputs.loss_exponent == 2 or inputs.free_space_m <= 1e3 * inputs.station_distance_km
    one_on_ground = inputs.terminal_count == 1 and not simulation.terminals[0].flight_altitude_km
    if one_on_ground and one_law and by_power_law(inputs) and clear_km <= SCALING_KM:
        law = "in free space" if inputs.loss_exponent == 2 else "by Annex 2's law, which overstates the real loss"
        text += f", and met from about {figure_text(math.ceil(10 * clear_km) / 10)} km {law}"
    return Notice("info", f"{text}.")


def _notices(detail: Detail, longest_step_s: float) -> Iterator[Notice]:
    """Yield what a reader should know of the run, the terminals and the earth station."""
    simulation = detail.simulation
    inputs = simulation.inputs
    yield from simulation.spacecraft.notices
    if inputs.step_s > longest_step_s:
        text = f"A step of {inputs.step_s:g} s is too coarse for these beams: peaks and short events may be missed."
        yield Notice("warning", f"{text} They need {longest_step_s:g} s or less.")
    too_short = [run.case.criterion.clause for run in detail.runs if sampling.too_short(simulation, run)]
    if too_short:
        yield Notice(
            "warning",
            f"The run is too short to judge 0.1 % of the time for recommends {' and '.join(too_short)}. It needs at "
            f"least {sampling.LEAST_DAYS} days, and 10 separate passes in its worst 0.1 %.",
        )

    off_channel = len(simulation.terminals) - len(simulation.interferers)
    if off_channel:
        text = f"{off_channel} of the {len(simulation.terminals)} terminals are on other channels."
        yield Notice("info", f"The figures are for {inputs.receiver_mhz:g} MHz; {text}")
    shortfall_db = max(
        float(item.power_dbw - to_db(1e3 * item.bandwidth_mhz) - item.power_density_dbw_khz)
        for item in simulation.terminals
    )
    if shortfall_db > 0.1:
        text = f"A peak density is {figure_text(shortfall_db)} dB below power over bandwidth, which cannot be."
        yield Notice("warning", f"{text} The verdict uses the density.")

    if inputs.station_assumed:
        yield _assumed_station_notice(simulation, detail.runs[1].tally)
    if in_upper_band(inputs):
        judged_deg = None if inputs.station_assumed else simulation.station_deg
        latitude_deg, longitude_deg, _ = simulation.places
        listed = nearer_listed_station(latitude_deg, longitude_deg, judged_deg, WARNING_KM)
        if listed:
            text = f"A terminal is {figure_text(listed[1])} km from {listed[0].label}, which these figures leave out."
            yield Notice("warning", text)
    yield from wording.cube_law_notices(inputs, on_ground=not simulation.places[2].all())


def _actions(inputs: OrbitInputs, longest_step_s: float) -> Iterator[Action]:
    """Yield the buttons that improve the run, leaving out any that would make it too long to be allowed."""
    offers = [
        (inputs.step_s > longest_step_s, Action(f"Use a step of {longest_step_s:g} s", {"step_s": longest_step_s})),
        (inputs.days < sampling.LEAST_DAYS, Action("Run for 60 days", {"days": 60})),
    ]
    for is_wanted, action in offers:
        if is_wanted:
            with suppress(InputError):
                inputs.replace(**action.changes)
                yield action


def compute(inputs: OrbitInputs, progress: Progress) -> Result[Detail]:
    """Fly the spacecraft past the terminals, and judge both criteria of the case's band."""
    simulation = Simulation(inputs)
    terrain = simulation.terrain  # opened first, so that missing tiles are reported before any work
    detail = Detail(simulation, simulation.run(inputs.cases, progress))
    tally = detail.runs[0].tally
    longest_step_s = min(sampling.longest_step_s(simulation, case) for case in inputs.cases)
    guidance_note = (
        "A list is judged by its least favourable terminal, and by circles round each terminal and round their centre, "
        "with all of them on air."
    )
    longest_event = f"in {inputs.days:g} days; longest {figure_text(tally.longest_event * inputs.step_s, 0)} s"
    result = Result(
        _verdict(detail),
        (
            Headline("Time above criterion", percent_text(tally.exceeded_percent), "%", note="0.1 % is allowed"),
            Headline("Peak excess", tally.peak_db, "dB") if tally.top_ratios.size else Headline("Peak excess", "none"),
            Headline("Events", tally.event_count, decimals=0, note=longest_event),
        ),
        (
            tables.summary_sheet(inputs, detail.runs, longest_step_s),
            tables.criteria_sheet(inputs, detail.runs),
            *([table8.table_8()] if inputs.table_8 else []),
            guidance_sheet(proposal(inputs, simulation.terminals), guidance_note),
            tables.exceedance_sheet(detail.runs),
            tables.events_sheet(simulation, tally),
            tables.terminals_sheet(simulation, detail.runs[0]),
        ),
        tuple(_notices(detail, longest_step_s)),
        actions=tuple(_actions(inputs, longest_step_s)),
        detail=detail,
        provisions=wording.provisions(case.criterion for case in inputs.judged),
    )
    return with_terrain(result, terrain)


def _seconds(inputs: OrbitInputs) -> float:
    """Estimate the time of a run with its checks, from the measured cost of a step in nanoseconds."""
    # A low spacecraft sees a terminal for a few per cent of the time; a relay or a high one for about half of it.
    in_view = 0.5 if in_upper_band(inputs) else min(Spacecraft.of(inputs).highest_km / 5000, 0.8)
    step_ns = (250 if is_circular(inputs) else 900) + inputs.terminal_count * (6 + 170 * in_view)
    checked_steps = min(inputs.steps, max(MOST_TERMINAL_STEPS // inputs.terminal_count, LEAST_STEPS))
    return (1.6 if inputs.table_8 else 0.1) + 1e-9 * step_ns * (inputs.steps + 8 * checked_steps)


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
        wording.LEVEL,
        wording.STATION_LOSS,
        Step(
            "recommends 1 and 2",
            "A criterion is met if no more than 0.1 % of the steps lie above it. The margin is that of the level "
            "that just 0.1 % of the steps exceed. An event is an unbroken run of steps above the criterion.",
        ),
        wording.GUIDANCE,
        wording.CHECKS,
    ),
    assumptions=(
        Remark(table8.UNKNOWN, lambda inputs: inputs.table_8),
        "Terminals stand still, aircraft too, and a terminal's beam stays fixed. There is one relay.",
        *wording.ASSUMPTIONS,
        Remark(
            "The van and telemetry lists are invented examples that follow Annexes 3 and 4; they are no real stations.",
            lambda inputs: inputs.origin("terminals") == "example",
        ),
    ),
    presets=(
        Preset(
            "One news-gathering van into a low-orbit spacecraft (Annex 2, Table 8)",
            {"latitude_deg": 0, "longitude_deg": 81, "table_8": True},
            featured=True,
        ),
        Preset("An omnidirectional terminal into a relay satellite (Annex 2, case 3)", {"case": 3}),
        Preset("An omnidirectional terminal near an earth station (Annex 2, case 4)", {"case": 4}),
        Preset(
            "Six news-gathering vans on one channel (Annex 3)",
            {
                "terminals": example(TERMINALS),
                "relay_longitude_deg": -41,
                "hours": "news",
                "activity_percent": VAN_ACTIVITY_PERCENT,
                "days": 120,
            },
        ),
        Preset(
            "A telemetry cluster of 15 aircraft (Annex 4)",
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
    checks=OrbitChecks,
    margin=lambda inputs: Simulation(inputs).margin_db(inputs.judged),
)
