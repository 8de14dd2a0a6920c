"""The Recommendations and their studies. Study `a.b` is the `STUDY` of the module `sharing.a.b.study`."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from sharing.model.errors import InputError, quoted
from sharing.model.study import Study


@dataclass(frozen=True)
class Band:
    use: str
    low_mhz: float
    high_mhz: float


@dataclass(frozen=True)
class Recommendation:
    page: str
    title: str
    subject: str
    question: str
    studies: tuple[str, ...]
    bands: tuple[Band, ...]


RECOMMENDATIONS = {
    item.page: item
    for item in (
        Recommendation(
            "sa1154",
            "SA.1154",
            "Space science services and mobile systems near 2 GHz",
            "Do these mobile transmitters interfere with spacecraft, relay satellites or earth stations, "
            "and how many could be tolerated?",
            tuple(f"sa1154.{name}" for name in ("system", "links", "criteria", "world", "orbit", "fleet", "zone")),
            (
                Band("Earth-to-space and forward relay links", 2025, 2110),
                Band("Space-to-Earth and return relay links", 2200, 2290),
            ),
        ),
        Recommendation(
            "m1828",
            "M.1828",
            "Flight-test telemetry from aircraft near 5 GHz",
            "What may an aircraft radiate in each direction, and does this one comply?",
            ("m1828.masks", "m1828.aircraft", "m1828.flight"),
            (Band("Parts A to E", 5030, 5250),),
        ),
        Recommendation(
            "f1107",
            "F.1107",
            "Geostationary satellites into the fixed service",
            "With every satellite at this pfd mask, what share of fixed receivers or routes exceeds its "
            "criterion, and how far must the mask drop?",
            ("f1107.routes", "f1107.stations", "f1107.site"),
            (Band("No band of its own; the span of the pfd masks offered", 1518, 42000),),
        ),
        Recommendation(
            "bo1898",
            "BO.1898",
            "Broadcasting-satellite receivers and terrestrial stations at 21.4-22 GHz",
            "Does this fixed or mobile station exceed the pfd limit anywhere on a neighbour's territory?",
            ("bo1898.limit", "bo1898.path", "bo1898.border"),
            (Band("Regions 1 and 3", 21400, 22000),),
        ),
    )
}

# What a link that names no study opens: release 1.0's first of each page.
UNNAMED = {"sa1154": "sa1154.links", "m1828": "m1828.masks", "f1107": "f1107.routes", "bo1898": "bo1898.limit"}

STUDY_NAMES = tuple(name for item in RECOMMENDATIONS.values() for name in item.studies)


def find(name: str) -> Study[Any]:
    if name not in STUDY_NAMES:
        raise InputError("study", f"{quoted(name)} is unknown; give one of {', '.join(STUDY_NAMES)}")
    study: Study[Any] = import_module(f"sharing.{name}.study").STUDY
    return study
