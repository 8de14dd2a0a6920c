"""The result, method and worked examples of f1107.routes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sharing.f1107.interference.sample import fdp_percent
from sharing.f1107.results import method
from sharing.f1107.results.assembly import Detail, assemble, sampling
from sharing.f1107.results.assumptions import make_room, margin_db
from sharing.f1107.results.causes import cause_sheets
from sharing.f1107.results.outcome import SWEEP_COLUMNS
from sharing.f1107.results.tables import satellites_sheet
from sharing.f1107.results.wording import Population
from sharing.f1107.routes.area import Area, Box
from sharing.f1107.routes.assumptions import assumed
from sharing.f1107.routes.inputs import RoutesInputs
from sharing.f1107.routes.network import DRAWS, STARTS_A_ROUTE, Network
from sharing.f1107.routes.tables import routes_sheet, stations_sheet
from sharing.f1107.scenario import uploads
from sharing.f1107.scenario.constellation import is_even, is_random
from sharing.f1107.scenario.inputs import seconds
from sharing.geo.land import CREDIT
from sharing.model.inputs import example
from sharing.model.published import Check
from sharing.model.result import Notice, Result
from sharing.model.study import Preset, Progress, Step, Study
from sharing.radio.units import from_db


def _notices(inputs: RoutesInputs, area: Area, network: Network) -> Iterator[Notice]:
    west_deg, east_deg = inputs.longitude_min_deg, inputs.longitude_max_deg
    box = area if isinstance(area, Box) else area.box
    if box and east_deg < west_deg and not 0 < box.width_deg <= 180:
        text = f"The box runs eastward from {west_deg:g}° to {east_deg:g}°, so it is {box.width_deg:g}° wide."
        yield Notice("warning", f"{text.replace('-', '−')} Check that its west and east edges are not swapped.")
    if box and is_even(inputs):
        spacings = box.width_deg / inputs.spacing_deg
        if abs(spacings - round(spacings)) > 1e-3 or not round(spacings):
            better = max(round(spacings), 1) * inputs.spacing_deg
            text = (
                f"The box is {box.width_deg:g}° wide, not a whole multiple of the {inputs.spacing_deg:g}° spacing, "
                f"so arrival angles are sampled unevenly. Consider a width of {better:g}°."
            )
            yield Notice("info", text)
    if (restarted := 100 * float(np.mean(network.restarts > 0))) > 50:
        text = f"{restarted:.0f} % of routes were restarted, so their places and trends are far from uniform."
        yield Notice("warning", text)
    if is_random(inputs):
        yield Notice("info", "The intervals hold for this one draw of satellites. Sweep the seed to see others.")


def compute(inputs: RoutesInputs, progress: Progress) -> Result[Detail]:
    area, network, sample = inputs.simulate(sampling(inputs, progress))
    stations = stations_sheet(inputs, network, sample)
    result = assemble(
        inputs,
        sample,
        Population("receivers", "routes", simulated=True),
        progress,
        sheets=[
            stations,
            routes_sheet(inputs, network, sample),
            *cause_sheets(sample, inputs.i_over_n_criterion_db, stations.frame, None),
            satellites_sheet(sample.satellites, inputs.satellite_list is not None),
        ],
        rows=[
            ("routes", "Routes", "", inputs.routes),
            ("routes_restarted", "Of those, started afresh at least once", "", int(np.count_nonzero(network.restarts))),
        ],
        notices=list(_notices(inputs, area, network)),
        outline=area.shape,
    )
    if result.verdict.status == "fail" and "draw" not in inputs.accept:
        # The reduced mask lands on the criterion for this draw alone.
        firm = make_room(inputs, -result.detail.outcome.least_margin_db, "to allow for the draw of routes")
        result = replace(result, actions=(*result.actions, *firm))
    return replace(result, credits=(CREDIT,) if inputs.on_land and inputs.country == "none" else ())


def verify() -> list[Check]:
    """The Recommendation prints no results, only these two equivalents."""
    misprint = "A misprint: −6 dB is 25 %, as Appendix 1 §2.2 has it."
    return [
        Check(
            "Annex 1 §9.1",
            f"fdp_at_minus_{-level_db}_db",
            "value",
            f"FDP of a hop at an I/N of −{-level_db} dB",
            "%",
            printed,
            float(fdp_percent(from_db(level_db), "none")),
            explanation=explanation,
        )
        for level_db, printed, explanation in ((-10, "10", ""), (-6, "15", misprint))
    ]


_AT_2_GHZ = {
    "on_land": True,
    "frequency_ghz": 2.18,
    "pfd_mask": "m1142",
    "i_over_n_criterion_db": -6,
    "fdp_criterion_percent": 25,
}
_AT_11_GHZ = {"frequency_ghz": 11.2, "pfd_mask": "art21-11ghz", "gain_dbi": 45, "noise_figure_db": 5, "spacing_deg": 2}

PRESETS = (
    Preset(
        "2 GHz: mobile satellites every 20° at the M.1142 threshold",
        {**_AT_2_GHZ, "gain_dbi": 33, "feeder_loss_db": 2, "spacing_deg": 20, "hop_max_km": 30},
        featured=True,
    ),
    Preset(
        "2 GHz: omnidirectional hubs, inclined orbits",
        {**_AT_2_GHZ, "pattern": "f1336-omni", "gain_dbi": 10, "spacing_deg": 20, "inclination_deg": 5},
    ),
    Preset(
        "2 GHz: subscriber terminals",
        {**_AT_2_GHZ, "pattern": "f1336-subscriber", "gain_dbi": 15, "feeder_loss_db": 1, "spacing_deg": 40},
    ),
    Preset("4 GHz: what orbit avoidance buys", {"on_land": True, "sweep": "avoidance_deg"}),
    Preset(
        "11 GHz: Brazil, both directions, 2° avoidance",
        {**_AT_11_GHZ, "country": "Brazil", "both_directions": True, "avoidance_deg": 2, "gases": "sf1395"},
        featured=True,
    ),
    Preset(
        "18 GHz: short hops in Japan, with gases and refraction",
        {
            "frequency_ghz": 18.7,
            "pfd_mask": "art21-18ghz",
            "gain_dbi": 39,
            "spacing_deg": 8,
            "feeder_loss_db": 0,
            "noise_figure_db": 5,
            "country": "Japan",
            "hops_max": 3,
            "hop_min_km": 2,
            "hop_max_km": 15,
            "elevations": example(uploads.ELEVATIONS),
            "gases": "sf1395",
            "refraction": "p834",
        },
    ),
)

STUDY = Study(
    "f1107.routes",
    "Simulated routes",
    "With every satellite at this pfd mask, what share of receivers and routes in an area exceeds its criterion?",
    RoutesInputs,
    compute,
    method=(
        Step(
            "Appendix 1 §3",
            "A route starts at a random place in the area, with a random trend and number of hops. Its first "
            "station only transmits. Each next one lies a random hop away, within the greatest turn of the trend, "
            "and points back along the hop. A station outside the area, or pointing too near the orbit, is drawn "
            "again. With exactly one hop, a route is one receiver at the start, pointing along the trend.",
        ),
        Step(
            "Appendix 1 §3",
            "For both directions, trends run from 90° to 270°, the return uses the same sites looking the other "
            "way, and the worse direction counts. Evenly spaced satellites start at the area's middle longitude.",
        ),
        *method.RECEIVER,
        method.STATISTICS,
        method.INTERVALS,
    ),
    assumptions=(
        f"As printed, the redrawing may never end. After {DRAWS} draws of a station its route starts afresh, with the "
        f"same number of hops. A study in which fewer than 1 start in {STARTS_A_ROUTE} succeeds is refused.",
        "Orbit avoidance is measured to the part of the equatorial orbit above the geometric horizon, and holds "
        "for the return receivers too.",
        "Hops are great circles, so the azimuths at their two ends differ slightly from exact opposites.",
        "A country's middle longitude is the mean over its territory, to 0.1°.",
        "Countries are those of Natural Earth at 1:50 million. On land, lakes count, and no route starts on an islet.",
        *method.ASSUMPTIONS,
    ),
    presets=PRESETS,
    seconds=seconds,
    sweep_columns=SWEEP_COLUMNS,
    verify=verify,
    assumed=assumed,
    margin=margin_db,
    make_room=make_room,
)
