"""Annex 2 §2: a Monte Carlo study of many terminals at unknown places."""

from sharing.geo.population import CREDIT
from sharing.model.result import Result
from sharing.model.study import Preset, Progress, Step, Study
from sharing.radio.units import free_space_loss_db, from_db
from sharing.sa1154.common import wording as method
from sharing.sa1154.common.guidance import VAN_ACTIVITY_PERCENT, eng_systems, guidance_sheet
from sharing.sa1154.common.spacecraft import Spacecraft
from sharing.sa1154.common.victims import band_of, cases_in, in_upper_band
from sharing.sa1154.fleet import tables, wording
from sharing.sa1154.fleet.assumptions import FleetChecker, margin_db
from sharing.sa1154.fleet.inputs import FleetInputs
from sharing.sa1154.fleet.simulation import Outcome, simulate


def compute(inputs: FleetInputs, progress: Progress) -> Result[list[Outcome]]:
    first, second = cases_in(band_of(inputs))
    outcomes = [
        simulate(inputs, first, lambda share: progress(share / 2)),
        simulate(inputs, second, lambda share: progress(0.5 + share / 2)),
    ]
    guidance = guidance_sheet(tables.proposal(inputs), "Figures within 1 000 km are means, in the fullest such circle.")
    return Result(
        wording.verdict(inputs, outcomes),
        wording.headlines(inputs, outcomes),
        (
            tables.summary_sheet(inputs, outcomes),
            tables.criteria_sheet(inputs, outcomes),
            guidance,
            tables.figure_7_sheet(inputs, outcomes),
            tables.sizes_sheet(inputs, outcomes),
        ),
        tuple(wording.notices(inputs, outcomes)),
        detail=outcomes,
    )


def _seconds(inputs: FleetInputs) -> float:
    # The search ends about when the terminals in view, at a typical gain and range, add up to the criterion.
    range_km = 5000 if in_upper_band(inputs) else 3 * Spacecraft.of(inputs).altitude_km
    typical_dbw_khz = inputs.eirp_dbw_khz - max(inputs.gain_dbi - 10, 0) - free_space_loss_db(range_km, 2.1)
    wasted = 1 if inputs.spread == "even" or in_upper_band(inputs) else 8
    searched = min(wasted * float(from_db(-184 - typical_dbw_khz)), inputs.search_terminals)
    given = inputs.placed_per_sample * (1 + len(inputs.gains_dbi) / 4)
    return 0.05 + inputs.samples * 4e-7 * (12 + max(given, searched))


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
        method.LEVEL,
        method.STATION_LOSS,
        Step(
            "recommends 1, 2 and 4",
            "The share of samples above a criterion stands for the share of time, with Wilson's 95 % interval. The "
            "fleet then grows, on the same random numbers, until more than 0.1 % of the samples are above. Past the "
            "search depth, the level at 0.1 % is taken to grow in proportion to the fleet. The safe fleet stops "
            "earlier, at a count that sampling alone would give once in a thousand runs.",
        ),
        method.GUIDANCE,
        method.CHECKS,
    ),
    assumptions=(
        "Figure 7's values, bandwidth, pointing and orbit are not available. Ours are inputs, and we claim no match "
        "with it, nor with Annex 2's finding that about 1 000 systems can share.",
        "The presets of Table 9 keep Figure 7's 1 000 terminals, 10 % of them on air.",
        "Terminals move: every sample places them afresh. For fixed sites, use the orbit simulation.",
        "An earth station hears terminals out to 500 km, or to an aircraft's radio horizon if that is farther. With "
        "P.452-18 the Earth is smooth, and each distance has the least loss of eight bearings.",
        *method.ASSUMPTIONS,
        CREDIT,
    ),
    presets=(
        Preset(
            "Annex 3: 1 000 vans where people live, at the news hours",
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
            "Annex 4: a telemetry cluster of 15 aircraft",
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
        Preset("Annex 2's terminals in the upper band", {"band": "upper"}),
        *(Preset(item.label, {"eirp_dbw": round(item.eirp_dbw, 2), **item.antenna}) for item in eng_systems()),
    ),
    seconds=_seconds,
    assumed=lambda inputs, result: FleetChecker(inputs, result).assumptions(),
    margin=margin_db,
)
