"""Annex 2 §2: a Monte Carlo study of many terminals at unknown places."""

from collections.abc import Iterator

from sharing.geo.population import CREDIT
from sharing.model.result import Headline, Notice, Result, Verdict, figure_text
from sharing.model.study import Preset, Progress, Remark, Step, Study, part_of
from sharing.radio.statistics import samples_needed, wilson_percent
from sharing.radio.units import free_space_loss_db, from_db
from sharing.sa1154.common import wording
from sharing.sa1154.common.guidance import VAN_ACTIVITY_PERCENT, eng_systems, guidance_sheet
from sharing.sa1154.common.protection import TIME_PERCENT
from sharing.sa1154.common.spacecraft import Spacecraft
from sharing.sa1154.common.victims import band_of, cases_in, in_upper_band
from sharing.sa1154.common.wording import percent_text
from sharing.sa1154.fleet import tables
from sharing.sa1154.fleet.assumptions import FleetChecks, margin_db, quick_margins
from sharing.sa1154.fleet.inputs import FleetInputs
from sharing.sa1154.fleet.simulation import FleetRun, simulate


def _verdict(inputs: FleetInputs, runs: list[FleetRun]) -> Verdict:
    """Return the verdict as computed. A pass for terminals that are not always on air also gives the excess on air."""
    judged = [run for run in runs if run.case in inputs.judged]
    shares = [(run.case, run.exceeded_percent, -run.limit_db) for run in judged]
    is_intermittent = inputs.activity_percent < 100 or inputs.hours != "always"
    if is_intermittent and all(run.meets for run in judged):
        always_on = inputs.model_copy(update={"activity_percent": 100, "hours": "always"})
        return wording.finding(shares, quick_margins(always_on).sampled_db)
    return wording.finding(shares)


def _interval_text(inputs: FleetInputs, run: FleetRun) -> str:
    """Write the 95 % confidence interval of the share of time above a criterion."""
    low, high = wilson_percent(run.exceeded_percent, inputs.samples)
    return f"{percent_text(float(low))} to {percent_text(float(high))} %"


def _notices(inputs: FleetInputs, runs: list[FleetRun]) -> Iterator[Notice]:
    """Yield what a reader should know of the sampling, the search and the earth station."""
    needed = samples_needed(TIME_PERCENT)
    yield from Spacecraft.of(inputs).notices
    if inputs.samples < needed:
        yield Notice("warning", f"Too few samples to judge 0.1 % of the time, which needs {figure_text(needed, 0)}.")
    for run in runs:
        low, high = wilson_percent(run.exceeded_percent, inputs.samples)
        if low <= TIME_PERCENT <= high:
            text = f"Recommends {run.case.criterion.clause} is within the sampling uncertainty: its 95 % interval is"
            yield Notice("warning", f"{text} {_interval_text(inputs, run)}. More samples would narrow it.")
    extrapolated = " and ".join(run.case.criterion.clause for run in runs if run.extrapolated)
    if extrapolated:
        text = f"For recommends {extrapolated} the largest fleet lies beyond the search and is extrapolated"
        yield Notice("info", f"{text}, which usually errs low. A greater search depth refines it.")
    if inputs.station_assumed:
        outcome = "met" if runs[0].meets else "exceeded"
        yield Notice("info", f"Recommends 2.1 needs an earth station's place. At the default site it is {outcome}.")
    yield from wording.cube_law_notices(inputs, on_ground=not inputs.flight_altitude_km)


def compute(inputs: FleetInputs, progress: Progress) -> Result[list[FleetRun]]:
    """Sample the fleet against both criteria of its band."""
    first, second = cases_in(band_of(inputs))
    runs = [simulate(inputs, first, part_of(progress, 0, 0.5)), simulate(inputs, second, part_of(progress, 0.5, 1))]
    return Result(
        _verdict(inputs, runs),
        tuple(
            Headline(
                f"Time above recommends {run.case.criterion.clause}",
                percent_text(run.exceeded_percent),
                "%",
                note=f"95 % interval: {_interval_text(inputs, run)}",
            )
            for run in runs
        ),
        (
            tables.summary_sheet(inputs, runs),
            tables.criteria_sheet(inputs, runs),
            guidance_sheet(tables.proposal(inputs), "Figures within 1 000 km are means, in the fullest such circle."),
            tables.figure_7_sheet(inputs, runs),
            tables.sizes_sheet(inputs, runs),
        ),
        tuple(_notices(inputs, runs)),
        detail=runs,
        provisions=wording.provisions(case.criterion for case in inputs.judged),
        credits=(CREDIT,) if inputs.spread == "population" else (),
    )


def _seconds(inputs: FleetInputs) -> float:
    """Estimate the time of a run with its checks, from the measured cost of placing one terminal."""
    # The search ends about when the terminals in view, at a typical gain and range, add up to the criterion.
    range_km = 5000 if in_upper_band(inputs) else 3 * Spacecraft.of(inputs).altitude_km
    typical_dbw_khz = inputs.eirp_dbw_khz - max(inputs.gain_dbi - 10, 0) - free_space_loss_db(range_km, 2.1)
    placed_for_one_in_view = 1 if inputs.spread == "even" or in_upper_band(inputs) else 8
    searched = min(placed_for_one_in_view * float(from_db(-184 - typical_dbw_khz)), inputs.search_terminals)
    given = inputs.placed_per_sample * (1 + len(inputs.gains_dbi) / 4)
    checks_s = 1.5 + min(max(given, searched) / 20, 10)
    return checks_s + inputs.samples * 4e-7 * (12 + max(given, searched))


STUDY = Study(
    "sa1154.fleet",
    "Largest fleet",
    "May a system of many terminals share the band, and how large could it grow?",
    FleetInputs,
    compute,
    method=(
        Step(
            "Annex 2 §2",
            "Each sample is an independent instant: the spacecraft is anywhere on its orbit, and each terminal is at "
            "a random place, points at a random azimuth, and is on air and on the victim's channel by chance.",
            latex=(r"P = a\, B / W", r"p = \frac{E}{G_{max}\, B}"),
            symbols={
                "P": "chance that a terminal transmits on the victim's frequency",
                "a": "share of the time on air",
                "B": "a terminal's bandwidth, kHz",
                "W": "the band's width, kHz",
                "p": "power density into the antenna, W/kHz",
                "E": "e.i.r.p., W",
                "G_{max}": "gain on the beam's axis, as a ratio",
            },
        ),
        wording.LEVEL,
        wording.STATION_LOSS,
        Step(
            "recommends 1, 2 and 4",
            "The share of samples above a criterion stands for the share of time, with Wilson's 95 % interval. The "
            "fleet then grows, on the same random numbers, until more than 0.1 % of the samples are above. Past the "
            "search depth, the level at 0.1 % is taken to grow in proportion to the fleet. The largest permitted "
            "fleet is found in the same way under the worst of the assumptions, with 99.9 % confidence.",
        ),
        wording.GUIDANCE,
        wording.CHECKS,
    ),
    assumptions=(
        "Figure 7's values, bandwidth, pointing and orbit are not available. They are inputs here, and no match is "
        "claimed with it, nor with Annex 2's finding that about 1 000 systems can share.",
        Remark("Table 9's examples keep Figure 7's 1 000 terminals, 10 % of them on air.", wording.is_table_9_example),
        "Terminals move: every sample places them afresh. The orbit simulation takes fixed sites.",
        Remark(
            "An earth station receives terminals out to 500 km, or to an aircraft's radio horizon if that is farther. "
            "With P.452-18 the Earth is smooth, and each distance has the least loss of eight bearings.",
            in_upper_band,
        ),
        *wording.ASSUMPTIONS,
    ),
    presets=(
        Preset(
            "1 000 news-gathering vans where people live (Annex 3)",
            {
                "eirp_dbw": 32.79,
                "gain_dbi": 22,
                "spread": "population",
                "hours": "news",
                "activity_percent": VAN_ACTIVITY_PERCENT,
            },
            featured=True,
        ),
        Preset(
            "A telemetry cluster of 15 aircraft (Annex 4)",
            {
                "band": "upper",
                "terminals": 15,
                "activity_percent": 100,
                "spread": "area",
                "eirp_dbw": 6.98,
                "gain_dbi": 0,
                "bandwidth_mhz": 3,
                "flight_altitude_km": 10,
                "relay_longitude_deg": -171,
                "station_latitude_deg": 32.5,
                "station_longitude_deg": -106.6,
            },
        ),
        Preset("1 000 directional terminals in 2200-2290 MHz (Annex 2 §2)", {"band": "upper"}),
        *(Preset(item.label, {"eirp_dbw": round(item.eirp_dbw, 2), **item.antenna}) for item in eng_systems()),
    ),
    seconds=_seconds,
    checks=FleetChecks,
    margin=margin_db,
)
