"""The Recommendations and their studies. Study `a.b` is the `STUDY` of the module `sharing.a.b.study`."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from sharing.model.errors import InputError, quoted
from sharing.model.study import Study

# The three kinds of question that a study can answer, in the order in which the pages list them.
COMPLIANCE = "Does this case comply?"
PERMISSION = "Where, and how much, is permitted?"
DERIVATION = "How was the Recommendation derived?"
QUESTION_KINDS = (COMPLIANCE, PERMISSION, DERIVATION)


@dataclass(frozen=True)
class Band:
    """A frequency range that a Recommendation covers, and what it is used for."""

    use: str
    low_mhz: float
    high_mhz: float


@dataclass(frozen=True)
class Recommendation:
    """One Recommendation. `page` is its address, and the first part of each of its studies' names.

    `studies_by_kind` lists its studies under each kind of question. The page opens on the first of them all.
    """

    page: str
    title: str
    subject: str
    studies_by_kind: dict[str, tuple[str, ...]]
    bands: tuple[Band, ...]

    @property
    def studies(self) -> tuple[str, ...]:
        """The names of all its studies, the main case study first."""
        return tuple(name for names in self.studies_by_kind.values() for name in names)


RECOMMENDATIONS = {
    "sa1154": Recommendation(
        "sa1154",
        "SA.1154",
        "Space science services and mobile systems near 2 GHz",
        {
            COMPLIANCE: ("sa1154.system",),
            PERMISSION: ("sa1154.area",),
            DERIVATION: (
                "sa1154.criteria",
                "sa1154.links",
                "sa1154.world",
                "sa1154.orbit",
                "sa1154.fleet",
                "sa1154.zone",
            ),
        },
        (
            Band("Earth-to-space and forward relay links", 2025, 2110),
            Band("Space-to-Earth and return relay links", 2200, 2290),
        ),
    ),
    "m1828": Recommendation(
        "m1828",
        "M.1828",
        "Flight-test telemetry from aircraft near 5 GHz",
        {
            COMPLIANCE: ("m1828.aircraft", "m1828.flight"),
            DERIVATION: ("m1828.masks",),
        },
        (Band("Parts A to E", 5030, 5250),),
    ),
    "f1107": Recommendation(
        "f1107",
        "F.1107",
        "Geostationary satellites into the fixed service",
        {
            COMPLIANCE: ("f1107.stations", "f1107.site"),
            PERMISSION: ("f1107.routes",),
        },
        (Band("No band of its own; the span of the pfd masks offered", 1518, 42000),),
    ),
    "bo1898": Recommendation(
        "bo1898",
        "BO.1898",
        "Broadcasting-satellite receivers and terrestrial stations at 21.4-22 GHz",
        {
            COMPLIANCE: ("bo1898.border", "bo1898.path"),
            PERMISSION: ("bo1898.area",),
            DERIVATION: ("bo1898.limit",),
        },
        (Band("Regions 1 and 3", 21400, 22000),),
    ),
}

# A link that gives inputs but names no study opens these, as it has since release 1.0.
UNNAMED = {"sa1154": "sa1154.links", "m1828": "m1828.masks", "f1107": "f1107.routes", "bo1898": "bo1898.limit"}

STUDY_NAMES = tuple(name for recommendation in RECOMMENDATIONS.values() for name in recommendation.studies)


def find(name: str) -> Study[Any]:
    """Return the study of this name, importing its module on first use. An unknown name raises InputError."""
    if name not in STUDY_NAMES:
        raise InputError("study", f"{quoted(name)} is unknown; give one of {', '.join(STUDY_NAMES)}")
    study: Study[Any] = import_module(f"sharing.{name}.study").STUDY
    return study
