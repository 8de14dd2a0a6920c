"""The tables of sa1154.fleet."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sharing.geo import population
from sharing.model.result import Heading, Sheet, summary_frame
from sharing.radio.sphere import horizon_arc_deg
from sharing.radio.statistics import wilson_percent
from sharing.radio.units import Floats, floats, from_db
from sharing.sa1154.common.dense_systems import spacecraft_dbw_hz
from sharing.sa1154.common.guidance import CLUSTER_RADIUS_KM, Cluster, Proposal, share_of_day
from sharing.sa1154.common.spacecraft import is_circular
from sharing.sa1154.common.terminal_antenna import PATTERNS, is_directional
from sharing.sa1154.common.victims import OMNI_LEO, STATION, band_of
from sharing.sa1154.common.wording import blank_infinite, shared_headings
from sharing.sa1154.fleet.inputs import FleetInputs, arc_of_deg, cap_share
from sharing.sa1154.fleet.simulation import FleetRun, antennas_of

EIRP_STEPS_DB = np.arange(-6.0, 10)  # from 28 dBW, this covers Figure 7's 28 to 37
NOT_IN_VIEW = "Terminals are in view of the receiver in too few samples for this figure."
UNCHECKED = "assumptions not checked"
_SIZE_GROUP = f"Largest fleet, {UNCHECKED}"

_SHARE_HEADINGS = {
    "time_exceeded_percent": Heading("Estimate", "%", 3, "Time above the criterion"),
    "low_percent": Heading("Low", "%", 3, "Time above the criterion"),
    "high_percent": Heading("High", "%", 3, "Time above the criterion"),
}
_SIZE_HEADINGS = {
    "largest_fleet": Heading("Estimate", "", 0, _SIZE_GROUP),
    "largest_fleet_low": Heading("Low", "", 0, _SIZE_GROUP),
    "largest_fleet_high": Heading("High", "", 0, _SIZE_GROUP),
    "largest_fleet_from": Heading(
        "Found by", group=_SIZE_GROUP, words={"simulation": "Simulation", "extrapolation": "Extrapolation"}
    ),
    "largest_fleet_safe": Heading("With 99.9 % confidence", "", 0, _SIZE_GROUP),
}


def _shares(samples_above: ArrayLike, samples: int) -> dict[str, Floats]:
    """Return the columns of the percentage of time above a criterion, with its 95 % interval."""
    share = 100 * floats(samples_above) / samples
    low, high = wilson_percent(share, samples)
    return {"time_exceeded_percent": share, "low_percent": low, "high_percent": high}


def _closed_form_dbw_khz(inputs: FleetInputs) -> float | None:
    """Return the mean at the omni antenna by Annex 1 §5.1.1, or None where that model does not hold."""
    if inputs.spread != "even" or inputs.flight_altitude_km or is_directional(inputs.pattern, inputs.gain_dbi):
        return None
    if not is_circular(inputs):
        return None
    on_air = inputs.terminals * inputs.interfering_share * share_of_day(inputs.hours)
    density_w_hz = on_air * cap_share(float(horizon_arc_deg(inputs.altitude_km))) * from_db(inputs.eirp_dbw_khz - 30)
    level_dbw_hz = spacecraft_dbw_hz(density_w_hz, inputs.altitude_km, band_of(inputs).centre_mhz)
    return float(level_dbw_hz) + 30 + inputs.omni_gain_dbi


def summary_sheet(inputs: FleetInputs, runs: list[FleetRun]) -> Sheet:
    """Return the table `summary`, for the orbit, relay and channels as they stand in the inputs."""
    largest, low, high = np.min([item.largest for item in runs], axis=0)
    margin_db = -max(item.limit_db for item in runs if item.case in inputs.judged)
    rows = [
        ("margin", "Margin at 0.1 % of the time, on the band's criteria", "dB", margin_db),
        (
            "largest_fleet_safe",
            f"Largest fleet with 99.9 % confidence, {UNCHECKED}",
            "",
            min(item.safe for item in runs),
        ),
        ("largest_fleet", f"Largest fleet as sampled, {UNCHECKED}", "", largest),
        ("largest_fleet_low", "Low end of its 95 % interval", "", low),
        ("largest_fleet_high", "High end of its 95 % interval", "", high),
        (
            "power_reduction",
            f"Power reduction that meets both criteria, {UNCHECKED}",
            "dB",
            max(0, *(item.limit_db for item in runs)),
        ),
    ]
    for run in runs:
        key = run.case.key
        clause = run.case.criterion.clause
        mean = run.mean_excess_db + run.case.criterion.level_dbw_khz
        rows += [
            (f"time_exceeded_{key}", f"{clause}: time above the criterion", "%", run.exceeded_percent),
            (f"excess_at_limit_{key}", f"{clause}: excess at 0.1 % of the time", "dB", run.limit_db),
            (f"largest_fleet_{key}", f"{clause}: largest fleet, {UNCHECKED}", "", run.largest.value),
        ]
        if run.case is not STATION:
            rows += [
                (f"mean_interference_{key}", f"{clause}: mean interference", "dB(W/kHz)", mean),
                (f"mean_error_{key}", f"{clause}: the mean's 95 % uncertainty", "dB", run.mean_error_db),
            ]
        closed_form = _closed_form_dbw_khz(inputs) if run.case is OMNI_LEO else None
        if closed_form is not None:
            rows.append((f"closed_form_{key}", f"{clause}: the mean by Annex 1's formula", "dB(W/kHz)", closed_form))
    frame = summary_frame(rows)
    return Sheet(
        "summary", "Summary", frame.assign(value=blank_infinite(frame["value"])), blanks={"value": NOT_IN_VIEW}
    )


def criteria_sheet(inputs: FleetInputs, runs: list[FleetRun]) -> Sheet:
    """Return the table `criteria`, with a row for each criterion of the band."""
    names = ("largest_fleet", "largest_fleet_low", "largest_fleet_high")
    columns = {
        "criterion": [item.case.criterion.clause for item in runs],
        "victim": [item.case.victim for item in runs],
        "verdict": ["met" if item.meets else "exceeded" for item in runs],
        **_shares([item.samples_above for item in runs], inputs.samples),
        **dict(zip(names, blank_infinite([item.largest for item in runs]).T, strict=True)),
        "largest_fleet_from": ["extrapolation" if item.extrapolated else "simulation" for item in runs],
    }
    note = "Low and high bound the 95 % confidence interval, which covers sampling only."
    if inputs.station_assumed:
        note += " The earth station's place is assumed, so its row does not decide the verdict."
    frame = pd.DataFrame(columns).assign(largest_fleet_safe=blank_infinite([item.safe for item in runs]))
    blanks = dict.fromkeys([*names, "largest_fleet_safe"], NOT_IN_VIEW)
    labels = shared_headings("criterion", "victim", "verdict") | _SHARE_HEADINGS | _SIZE_HEADINGS
    return Sheet("criteria", "Each criterion in the band", frame, note, blanks, columns=labels)


def figure_7_sheet(inputs: FleetInputs, runs: list[FleetRun]) -> Sheet:
    """Return the table `figure-7`. A change of e.i.r.p. shifts every sample alike, so one run gives a whole curve."""
    frames = []
    for run in runs:
        for (pattern, gain_dbi), excess_db in zip(antennas_of(inputs), run.excess_db, strict=True):
            hits = [np.count_nonzero(excess_db > -step_db) for step_db in EIRP_STEPS_DB]
            curve = {"criterion": run.case.criterion.clause, "pattern": pattern, "gain_dbi": gain_dbi}
            eirp = {"eirp_dbw": inputs.eirp_dbw + EIRP_STEPS_DB}
            frames.append(pd.DataFrame({**curve, **eirp, **_shares(hits, inputs.samples)}))
    note = "After Figure 7, whose values and assumptions are not available: no match is claimed."
    labels = {
        **shared_headings("criterion"),
        "pattern": Heading("Pattern", words=PATTERNS),
        "gain_dbi": Heading("Gain", "dBi", 1),
        "eirp_dbw": Heading("E.i.r.p.", "dBW", 1),
        **_SHARE_HEADINGS,
    }
    frame = pd.concat(frames, ignore_index=True)
    return Sheet("figure-7", "Probability against e.i.r.p. and gain", frame, note, columns=labels, bulk=True)


def sizes_sheet(inputs: FleetInputs, runs: list[FleetRun]) -> Sheet:
    """Return the table `sizes`, from the size at which each sample first exceeded the criterion."""
    frames = []
    for run in runs:
        crossing = np.sort(run.crossing)
        smallest = min(float(crossing[0]), max(run.searched / 10, 1))
        sizes = np.unique(np.round([*np.geomspace(smallest, run.searched, 60), inputs.terminals]))
        shares = _shares(np.searchsorted(crossing, sizes, side="right"), inputs.samples)
        frames.append(pd.DataFrame({"criterion": run.case.criterion.clause, "terminals": sizes, **shares}))
    labels = shared_headings("criterion") | {"terminals": Heading("Terminals", decimals=0)} | _SHARE_HEADINGS
    frame = pd.concat(frames, ignore_index=True)
    return Sheet("sizes", "Probability against the size of the fleet", frame, columns=labels, bulk=True)


def proposal(inputs: FleetInputs) -> Proposal:
    """Return the figures that are set beside the guidance. Those within 1 000 km are means, in the fullest circle."""
    arc_deg = arc_of_deg(CLUSTER_RADIUS_KM)
    if inputs.spread == "population":
        share = population.most_people_within(arc_deg) / float(population.people().sum())
    else:
        fleet_share_of_globe = cap_share(arc_of_deg(inputs.radius_km)) if inputs.spread == "area" else 1
        share = min(cap_share(arc_deg) / fleet_share_of_globe, 1)
    on_air = inputs.terminals * inputs.activity_percent / 100 * share
    eirp_w = on_air * float(from_db(inputs.eirp_dbw))
    return Proposal(
        band_of(inputs),
        inputs.terminals,
        inputs.eirp_dbw,
        inputs.gain_dbi,
        power_w=float(from_db(inputs.eirp_dbw - inputs.gain_dbi)),
        density_dbw_khz=inputs.eirp_dbw_khz - inputs.gain_dbi,
        day_percent=inputs.activity_percent * share_of_day(inputs.hours),
        cluster=Cluster(on_air, eirp_w, eirp_w * min(inputs.co_channel_share * 3 / inputs.bandwidth_mhz, 1)),
    )
