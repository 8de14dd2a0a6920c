"""The result, checks, method and worked examples of f1107.routes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from sharing.f1107.interference.sample import Sample, fdp_percent
from sharing.f1107.results import method, tables
from sharing.f1107.results.assembly import SWEEP_COLUMNS, Detail, Population, assemble
from sharing.f1107.results.causes import cause_sheets
from sharing.f1107.results.checks import Resampling, ScenarioChecks
from sharing.f1107.results.outcome import assess, margin_db
from sharing.f1107.routes.area import Area, Box
from sharing.f1107.routes.inputs import RoutesInputs
from sharing.f1107.routes.network import DRAWS, STARTS_A_ROUTE, Network
from sharing.f1107.scenario import uploads
from sharing.f1107.scenario.constellation import is_even, is_random
from sharing.geo.land import CREDIT
from sharing.model.inputs import example
from sharing.model.published import Check
from sharing.model.result import Heading, Notice, Result, Sheet, figure_text
from sharing.model.study import Preset, Progress, Remark, Step, Study
from sharing.model.verdicts.assumptions import Alternative, Assumption
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import from_db

CLOSE_ENOUGH_DEG = 4  # at this spacing or less, where the satellites stand hardly matters to an area

_ROUTE_HEADINGS = {
    "hops": Heading("Hops", decimals=0),
    "start_latitude_deg": Heading("Latitude", "deg", 4, "Start"),
    "start_longitude_deg": Heading("Longitude", "deg", 4, "Start"),
    "trend_deg": Heading("Trend", "deg", 1),
    "restarts": Heading("Restarts", decimals=0),
}


def _stations_sheet(inputs: RoutesInputs, sample: Sample) -> Sheet:
    receivers = sample.scene.receivers
    columns: dict[str, object] = {
        "latitude_deg": receivers.latitude_deg,
        "longitude_deg": receivers.longitude_deg,
        "azimuth_deg": receivers.azimuth_deg,
        "elevation_deg": receivers.elevation_deg,
        "i_over_n_db": tables.blanked(sample.i_over_n_db),
        "arrival_deg": sample.arrival_deg,
        "route": sample.levels.route + 1,
    }
    if sample.levels.direction is not None:
        columns["direction"] = pd.array(["go", "return"], dtype="str").take(sample.levels.direction % 2)
    columns["fdp_percent"] = tables.station_fdp_percent(inputs, sample)
    note = "The arrival angle is the strongest satellite's, and the FDP that of the hop alone."
    return tables.sheet("stations", "Receivers", pd.DataFrame(columns, copy=False), note, tables.BLANKS, bulk=True)


def _routes_sheet(inputs: RoutesInputs, network: Network, sample: Sample) -> Sheet:
    fdp = fdp_percent(sample.levels.route_ratios, inputs.diversity)
    columns = {
        "route": np.arange(1, inputs.routes + 1),
        "fdp_percent": fdp,
        "hops": network.hops,
        "start_latitude_deg": network.starts[0],
        "start_longitude_deg": network.starts[1],
        "trend_deg": network.starts[2],
        "restarts": network.restarts,
        **tables.outage_columns(inputs, fdp),
    }
    return tables.sheet("routes", "Routes", pd.DataFrame(columns, copy=False), own=_ROUTE_HEADINGS, bulk=True)


def _spans_whole_spacings(box: Box, spacing_deg: float) -> bool:
    """Return whether a box is a whole number of spacings wide, so that it samples arrival angles evenly (§5)."""
    spacings = box.width_deg / spacing_deg
    return round(spacings) > 0 and abs(spacings - round(spacings)) <= 1e-3


def _notices(inputs: RoutesInputs, area: Area, network: Network) -> Iterator[Notice]:
    """Yield what makes the routes or the satellites a poor sample of the area."""
    box = area if isinstance(area, Box) else area.box
    if box and inputs.longitude_max_deg < inputs.longitude_min_deg and not 0 < box.width_deg <= 180:
        edges = f"from {inputs.longitude_min_deg:g}° to {inputs.longitude_max_deg:g}°".replace("-", "−")
        text = f"The box runs eastward {edges}, so it is {box.width_deg:g}° wide."
        yield Notice("warning", f"{text} Check that its west and east edges are not swapped.")
    if box and is_even(inputs) and not _spans_whole_spacings(box, inputs.spacing_deg):
        better_deg = max(round(box.width_deg / inputs.spacing_deg), 1) * inputs.spacing_deg
        text = (
            f"The box is {box.width_deg:g}° wide, not a whole multiple of the {inputs.spacing_deg:g}° spacing, "
            f"so arrival angles are sampled unevenly. Consider a width of {better_deg:g}°."
        )
        yield Notice("info", text)
    restarted_percent = 100 * float(np.mean(network.restarts > 0))
    if restarted_percent > 50:
        text = f"{restarted_percent:.0f} % of routes were restarted, so their places and trends are far from uniform."
        yield Notice("warning", text)
    if is_random(inputs):
        yield Notice("info", "The intervals hold for this one draw of satellites. A sweep of the seed shows others.")


def compute(inputs: RoutesInputs, progress: Progress) -> Result[Detail]:
    """Return the distributions of I/N and FDP over random routes, judged against the criteria."""
    area, network, sample = inputs.simulate(progress)
    stations = _stations_sheet(inputs, sample)
    result = assemble(
        inputs,
        sample,
        Population("receivers", "routes", is_simulated=True),
        sheets=[
            stations,
            _routes_sheet(inputs, network, sample),
            *cause_sheets(inputs, sample, stations.frame, None),
            tables.satellites_sheet(sample.scene.satellites, inputs.satellite_list is not None),
        ],
        rows=[
            ("routes", "Routes", "", inputs.routes),
            ("routes_restarted", "Of those, started afresh at least once", "", int(np.count_nonzero(network.restarts))),
        ],
        notices=list(_notices(inputs, area, network)),
        outline=area.shape,
    )
    return replace(result, credits=(CREDIT,) if inputs.on_land and inputs.country == "none" else ())


class RoutesChecks(ScenarioChecks[RoutesInputs]):
    """What a verdict on random routes rests on: the shared assumptions, the satellites' places and the sampling.

    The area, the receivers and the spacing are the premise of the mask that is derived, so they are not checked.
    """

    @cached_property
    def _area(self) -> Area:
        return self.inputs.area()

    def assumptions(self) -> Iterator[Assumption]:
        inputs = self.inputs
        yield from self.shared_assumptions()
        yield from self.constellation_assumptions(inputs, inputs.seed)
        if is_even(inputs) and inputs.spacing_deg > CLOSE_ENOUGH_DEG:
            yield from self._placing()
        unfavourable = Alternative("the unfavourable end of the 95 % interval")
        statement = f"this sample of {figure_text(inputs.routes, 0)} routes is typical"
        yield Assumption("draw", statement, (unfavourable,), ("routes",), "More routes narrow the interval.")

    def _placing(self) -> Iterator[Assumption]:
        """Doubt where evenly spaced satellites stand, unless the area sees every placing alike."""
        if isinstance(self._area, Box) and _spans_whole_spacings(self._area, self.inputs.spacing_deg):
            return
        longitudes_deg = self.result.detail.sample.scene.satellites.longitude_deg
        moved = tuple(
            Resampling(
                f"the satellites {shift_deg:g}° further east",
                {"satellite_longitudes_deg": wrap_deg(longitudes_deg + shift_deg).tolist()},
            )
            for shift_deg in self.inputs.spacing_deg * np.array([0.25, 0.5, 0.75])
        )
        statement = "a satellite stands at the area's middle longitude"
        yield Assumption("placing", statement, moved, ("satellite_longitudes_deg",), "Give the actual satellites.")

    def compute_sample(self, inputs: RoutesInputs) -> Sample:
        """Return the I/N of the same routes, or of the first of them where following tracks would take long."""
        routes = inputs.routes if inputs.inclined == self.inputs.inclined else self.inputs.routes_checked_along_tracks()
        if inputs.seed != self.inputs.seed:
            return inputs.replace(routes=routes).sample(self.progress)
        drawn = self.result.detail.sample
        direction = drawn.levels.route if drawn.levels.direction is None else drawn.levels.direction
        kept = slice(np.searchsorted(drawn.levels.route, routes))
        return inputs.sample_of(drawn.scene.receivers[kept], direction[kept], self._area.middle_deg, self.progress)

    def compute_margin_db(self, inputs: RoutesInputs, bounds: frozenset[str]) -> float:
        levels = self.sample_of(inputs).levels

        # Only part of the routes is a sample of the rest, whether or not the user accepts the whole as typical.
        if "draw" in bounds or levels.route_ratios.size < inputs.routes:
            return assess(inputs, levels, with_intervals=True).unfavourable_margin_db
        return assess(inputs, levels).margin_db


def verify() -> list[Check]:
    """Compare the two equivalents of I/N and FDP, which are all the results that the Recommendation prints."""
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
    Preset("4 GHz: the effect of orbit avoidance", {"on_land": True, "sweep": "avoidance_deg"}),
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
            "way, and the worse direction counts.",
            when=lambda inputs: inputs.both_directions,
        ),
        Step("Appendix 1 §3", "Evenly spaced satellites start at the area's middle longitude.", when=is_even),
        *method.RECEIVER,
        method.STATISTICS,
        method.INTERVALS,
    ),
    assumptions=(
        f"As printed, the redrawing may never end. After {DRAWS} draws of a station its route starts afresh, with the "
        f"same number of hops. A study in which fewer than 1 start in {STARTS_A_ROUTE} succeeds is refused.",
        Remark(
            "Orbit avoidance is measured to the part of the equatorial orbit above the geometric horizon, and holds "
            "for the return receivers too.",
            lambda inputs: inputs.avoidance_deg > 0,
        ),
        "Hops are great circles, so the azimuths at their two ends differ slightly from exact opposites.",
        Remark(
            "A country's middle longitude is the mean over its territory, to 0.1°.",
            lambda inputs: inputs.country != "none",
        ),
        Remark(
            "Countries are those of Natural Earth at 1:50 million. Lakes count as land; no route starts on an islet.",
            lambda inputs: inputs.country != "none" or inputs.on_land,
        ),
        *method.ASSUMPTIONS,
    ),
    presets=PRESETS,
    seconds=RoutesInputs.seconds,
    sweep_columns=SWEEP_COLUMNS,
    verify=verify,
    checks=RoutesChecks,
    margin=margin_db,
)
