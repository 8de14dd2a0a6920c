"""sa1154.area: where, and at what e.i.r.p., may this many transmitters work on a channel?"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from sharing.model.area.results import AreaDetail, area_result
from sharing.model.element_sets import element_notices
from sharing.model.result import Notice, Result, Verdict, figure_text
from sharing.model.study import Preset, Progress, Remark, Step, Study, part_of
from sharing.model.terrain import with_terrain
from sharing.sa1154.area.cells import Cells
from sharing.sa1154.area.checks import SystemAreaChecks
from sharing.sa1154.area.inputs import SystemAreaInputs
from sharing.sa1154.common.protection import CRITERIA, UPPER_BAND
from sharing.sa1154.common.wording import provisions
from sharing.sa1154.system import study as system
from sharing.sa1154.system import wording


def _subject(inputs: SystemAreaInputs) -> str:
    """Say how many transmitters the answer is for, as the criteria are for their aggregate."""
    eirp = f"{figure_text(inputs.eirp_dbw)} dBW e.i.r.p."
    if inputs.count == 1:
        return f"1 transmitter of {eirp} alone on its channel"
    return f"{figure_text(inputs.count, 0)} transmitters of {eirp} each, together on one channel"


def compute(inputs: SystemAreaInputs, progress: Progress) -> Result[AreaDetail[Cells]]:
    """Judge the transmitters at the centre of each cell, as sa1154.system would."""
    is_intermittent = inputs.activity_percent < 100
    cells = Cells.of(inputs)
    computed = cells.margins((), part_of(progress, 0, 0.5 if is_intermittent else 1))

    criteria = [criterion for criterion in CRITERIA.values() if criterion.band == inputs.band]
    exceeded = cells.exceeded_criteria()
    criterion = f"the limit of {wording.clauses_text(exceeded or criteria)}"
    result = area_result(inputs, computed, cells, subject=_subject(inputs), criterion=criterion)
    if is_intermittent and not exceeded:
        caveat = wording.on_air_caveat(cells.on_air_margin_db(part_of(progress, 0.5, 1)))
        result = replace(result, verdict=Verdict("pass", f"{result.verdict.text.removesuffix('.')}{caveat}."))

    is_upper = inputs.band == UPPER_BAND
    notices = [
        Notice("info", wording.coverage(inputs, cells.victims, is_upper)),
        *element_notices(cells.victims.objects),
    ]
    if inputs.earth_stations and not is_upper:
        notices.append(wording.IDLE_STATIONS)
    credits = (*result.credits, *(wording.station_credits(inputs) if is_upper else ()))
    result = replace(result.with_notices(notices), credits=credits, provisions=provisions(criteria))
    return with_terrain(result, cells.landscape.terrain)


def _of_a_cell(when: Callable[[Any], bool]) -> Callable[[SystemAreaInputs], bool]:
    """Make a test of the case study's inputs into one of the area's."""
    return lambda inputs: when(inputs.case_at(0))


STUDY = Study(
    "sa1154.area",
    "Permitted e.i.r.p. over an area",
    "Where, and at what e.i.r.p., may this many transmitters work on a channel?",
    SystemAreaInputs,
    compute,
    method=(
        Step(
            "recommends 1 and 2",
            "The transmitters are placed together at the centre of each cell in turn, and judged there as a system of "
            "their own. A cell's permitted e.i.r.p. is the highest, for each of them, at which their aggregate meets "
            "both criteria of the band under every assumption that can be checked.",
        ),
        *(replace(step, when=step.when and _of_a_cell(step.when)) for step in system.METHOD),
    ),
    assumptions=(
        "Nothing else transmits on the channel, except as far as the share of the allowance provides for it.",
        Remark(
            "The transmitters stand at one place. Spread over several cells they are seen at different times, and need "
            "to be judged as a list.",
            lambda inputs: inputs.count > 1,
        ),
        *(
            Remark(item.text, _of_a_cell(item.when)) if isinstance(item, Remark) else item
            for item in system.ASSUMPTIONS
        ),
    ),
    presets=(
        Preset(
            "A telemetry aircraft round White Sands (Annex 4)",
            {
                "power_w": 2,
                "bandwidth_mhz": 3,
                "flight_altitude_km": 1,
                "latitude_deg": 33,
                "longitude_deg": -106.6,
                "area_radius_km": 400,
                "cell_km": 40,
            },
            featured=True,
        ),
        Preset(
            "Two news-gathering vans on a channel, over Spain (Annex 3)",
            {
                "frequency_mhz": 2067.5,
                "bandwidth_mhz": 17,
                "power_w": 12,
                "gain_dbi": 22,
                "count": 2,
                "activity_percent": 2.1,
                "country": "Spain",
                "cell_km": 50,
            },
        ),
    ),
    seconds=SystemAreaInputs.seconds,
    checks=SystemAreaChecks,
)
