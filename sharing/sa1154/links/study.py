"""Annex 1's link budgets for a dense mobile system."""

from collections.abc import Iterator

from sharing.model.assumptions import Alternative, Assumption
from sharing.model.result import Action, Headline, Result, Sheet, summary_frame
from sharing.model.study import Preset, Progress, Study
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND
from sharing.sa1154.links import printed, tables, wording
from sharing.sa1154.links.inputs import LinksInputs
from sharing.sa1154.links.overview import all_budgets, all_outcomes, margin_db


def compute(inputs: LinksInputs, _progress: Progress) -> Result[None]:
    budgets = all_budgets(inputs)
    outcomes = all_outcomes(budgets)
    summary = summary_frame(tables.summary_rows(outcomes))
    value = dict(zip(summary["row"], summary["value"], strict=True))
    tolerated = "By the most sensitive spacecraft"
    return Result(
        wording.verdict(outcomes),
        (
            wording.link_headline("Excess, Earth-to-space", "earth_space", outcomes),
            wording.link_headline("Excess, space-to-Earth", "space_earth", outcomes),
            wording.link_headline("Excess, return to the relay", "space_space_return", outcomes),
            Headline("Mobiles tolerated", value["tolerable_mobile"] // 1, "active in view", 0, tolerated),
        ),
        (
            *tables.budget_sheets(inputs, budgets),
            tables.capacity_sheet(outcomes),
            Sheet("summary", "Summary", summary, "Space-to-Earth covers Table 3b too, which Table 6 leaves out."),
            tables.gains_sheet(inputs),
            tables.footprints_sheet(inputs),
            printed.misprints_sheet(),
            *printed.reference_sheets(),
        ),
        tuple(wording.notices(inputs)),
        actions=(Action("Take the gains from the dishes", {"station_gains": "pattern"}),)
        * wording.dish_is_idle(inputs),
        detail=None,
    )


def _assumed(inputs: LinksInputs, _result: Result[None]) -> Iterator[Assumption]:
    """The loss is least at a band's lower edge."""
    edges_mhz = {"frequency_mhz": LOWER_BAND.low_mhz, "station_frequency_mhz": UPPER_BAND.low_mhz}
    if unset := {key: edge_mhz for key, edge_mhz in edges_mhz.items() if getattr(inputs, key) is None}:
        others = [Alternative("victims at the bands' lower edges", unset, bound=True)]
        yield Assumption("frequency", "the victims use the frequencies that we infer", others.copy, tuple(unset))


STUDY = Study(
    "sa1154.links",
    "Annex 1 link budgets",
    "By how much would a dense mobile system exceed each space link's limit, and how many units could be tolerated?",
    LinksInputs,
    compute,
    method=wording.METHOD,
    assumptions=(
        "Annex 1 prints no frequencies. The published basis infers them from the printed cells: 2057 MHz for "
        "Tables 2, 4 and 5, and in Tables 3a and 3b 2250 MHz for the ring and 2200 MHz for one unit.",
        "The dense-area formula is our reading of §5.5's words. From 35 000 km up the increase is zero.",
        "Tables 3a and 3b list no environmental loss, so neither basis applies one there.",
        "The tolerable numbers are ours. Each gives one kind of unit the whole allowance.",
        "A dish's peak gain is 20 log(D/λ) + 7.7 dBi.",
        "The places in Figures 4 and 6 are ours. The relay's beam is the cone that covers its area at nadir.",
    ),
    presets=(
        Preset("Annex 1 with its inconsistencies removed", {"basis": "consistent"}, featured=True),
        Preset("A crewed spacecraft at 400 km", {"low_altitude_km": 400, "low_population_millions": 700}),
        Preset(
            "Table 1's unbracketed subscribers and traffic",
            {
                "indoor_activity_percent": 20,
                "outdoor_subscribers_percent": 80,
                "outdoor_activity_percent": 4,
                "mobile_subscribers_percent": 50,
                "mobile_activity_percent": 10,
            },
        ),
        Preset("Earth station gains from the dishes' patterns", {"station_gains": "pattern"}),
    ),
    verify=printed.pattern_checks,
    assumed=_assumed,
    margin=lambda inputs: margin_db(all_outcomes(all_budgets(inputs))),
)
