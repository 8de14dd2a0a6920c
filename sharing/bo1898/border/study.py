"""Stations against every other administration's territory round them (recommends 2)."""

from dataclasses import dataclass

from sharing.bo1898.border import tables, wording
from sharing.bo1898.border.assessment import Assessment, Scene, assess
from sharing.bo1898.border.inputs import SHIPPED_ERROR_KM, BorderInputs
from sharing.bo1898.border.listing import STATIONS
from sharing.bo1898.border.territories import OFFSHORE_KM
from sharing.bo1898.criterion import PFD_STEP, departures
from sharing.geo.borders import Borders, read_borders
from sharing.geo.surroundings import terrain_warnings
from sharing.model.errors import InputError
from sharing.model.inputs import example
from sharing.model.propagation import MAP_ASSUMPTIONS, P452_ASSUMPTIONS, P452_STEP, load_terrain
from sharing.model.result import Notice, Result
from sharing.model.study import Preset, Progress, Step, Study


@dataclass(frozen=True)
class Detail:
    """`scene` belongs to `worst`, the station with the least margin."""

    assessments: list[Assessment]
    worst: Assessment
    scene: Scene
    borders: Borders | None


def _part(progress: Progress, done: int, count: int) -> Progress:
    return lambda share: progress((done + share) / count)


def compute(inputs: BorderInputs, progress: Progress) -> Result[Detail]:
    terrain, stations = load_terrain(inputs.terrain), inputs.all_stations()
    if not stations:
        raise InputError("stations", "no row is in the band 21.4-22 GHz, so there is nothing to judge")
    borders = read_borders(inputs.borders[0].content) if inputs.borders else None
    worst, scene = assess(inputs, stations[0], terrain, borders, _part(progress, 0, len(stations)))
    assessments = [worst]
    for done, station in enumerate(stations[1:], 1):
        progress(done / len(stations))
        assessment, its_scene = assess(inputs, station, terrain, borders, _part(progress, done, len(stations)))
        assessments.append(assessment)
        if assessment.margin_db < worst.margin_db:
            worst, scene = assessment, its_scene
    gaps = terrain_warnings(terrain, {corner for item in assessments for corner in item.tiles}) if terrain else []
    return Result(
        wording.verdict(inputs, assessments, worst),
        wording.headlines(inputs, worst),
        tables.sheets(inputs, assessments, worst),
        (
            *departures(inputs),
            *(Notice("warning", text) for text in gaps),
            *wording.notices(inputs, assessments, borders),
        ),
        tables.downloads(inputs, assessments),
        tuple(wording.actions(inputs, assessments, worst)),
        detail=Detail(assessments, worst, scene, borders),
    )


STUDY = Study(
    "bo1898.border",
    "Near a border",
    "Does this station exceed the pfd limit anywhere on another administration's territory?",
    BorderInputs,
    compute,
    method=(
        P452_STEP,
        PFD_STEP,
        Step(
            "recommends 2",
            "The contour comes from 360 bearings, with more across the main beam and on each lobe. For each territory "
            "in Regions 1 and 3, the candidates are its edge, the nearest point of each island, the crossings of each "
            "lobe and the best points inside; with terrain, also the most exposed ground and the hilltops. Ever finer "
            "steps round the best of these give the worst point.",
            "complying e.i.r.p. = peak e.i.r.p. + margin",
        ),
        Step(
            "Border error",
            "The search is repeated with each territory grown by the border's error if it meets the limit, and shrunk "
            "if it does not. If that changes the verdict, the verdict says so.",
        ),
    ),
    assumptions=(
        "The gain on each path is the pattern's toward that path's horizon, or toward the receiver if it is in sight.",
        f"The shipped borders are taken as good to {SHIPPED_ERROR_KM} km. They omit the smallest islands and "
        "enclaves. Territory means land, unless your own shapes include the sea.",
        "The borders are Natural Earth's, which follow control on the ground, and take no position. Dependencies such "
        "as Åland, Hong Kong and Jersey count with their administration; contested areas drawn apart stay apart.",
        f"Unless you name its administration, a station at sea belongs to the nearest coast within {OFFSHORE_KM} km.",
        "Your borders replace the shipped countries that they name or mostly cover; the others remain.",
        *MAP_ASSUMPTIONS,
        *P452_ASSUMPTIONS,
    ),
    presets=(
        Preset("The dish turned away from the Rhine", {"azimuth_deg": 290}),
        Preset(
            "Across the Strait of Dover",
            {"latitude_deg": 50.87, "longitude_deg": 1.66, "height_m": 100, "azimuth_deg": 320},
            featured=True,
        ),
        Preset(
            "From Alaska (Region 2) toward Big Diomede",
            {"latitude_deg": 65.6, "longitude_deg": -167.95, "height_m": 300, "azimuth_deg": 293, "radius_km": 125},
        ),
        Preset(
            "A mobile hub with a sector antenna",
            {"antenna": "sector", "gain_dbi": 18, "elevation_deg": -2, "power_dbw_mhz": -25},
        ),
        Preset("A list of invented stations", {"stations": example(STATIONS)}),
    ),
    seconds=BorderInputs.seconds,
)
