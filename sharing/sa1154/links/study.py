"""Annex 1's link budgets for a dense mobile system."""

from sharing.model.result import Action, Headline, Result, Sheet, summary_frame
from sharing.model.study import Preset, Progress, Step, Study
from sharing.sa1154.links import printed, tables, wording
from sharing.sa1154.links.footprints import footprints_frame
from sharing.sa1154.links.inputs import LinksInputs
from sharing.sa1154.links.overview import all_budgets, all_outcomes, capacity_frame
from sharing.sa1154.links.stations import gains_frame


def compute(inputs: LinksInputs, _progress: Progress) -> Result[None]:
    budgets = all_budgets(inputs)
    outcomes = all_outcomes(budgets)
    summary = summary_frame(tables.summary_rows(outcomes))
    value = dict(zip(summary["row"], summary["value"], strict=True))
    tolerated = "By the most sensitive spacecraft"
    capacity = Sheet(
        "capacity",
        "How many units each link could tolerate",
        capacity_frame(outcomes),
        "Units in view of the spacecraft, or in the ring round the earth station, if one kind takes the whole "
        "allowance. These are averages over place and channel: where single_excess_db is positive, one badly placed "
        "unit breaks the limit in its own channel however few there are.",
        {"tolerable_worst_case_units": "an earth station's worst case is a single unit"},
    )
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
            capacity,
            Sheet("summary", "Summary", summary, "Space-to-Earth covers Table 3b too, which Table 6 leaves out."),
            Sheet("station-gains", "Earth station gains to the horizon", gains_frame(inputs)),
            Sheet(
                "footprints",
                "The areas of Figures 3 to 6",
                footprints_frame(inputs),
                "reach_deg is the angle at the Earth's centre from the middle of an area to its edge.",
                {"longitude_deg": "the belt goes round the Earth"},
            ),
            printed.misprints_sheet(),
            *printed.reference_sheets(),
        ),
        tuple(wording.notices(inputs)),
        actions=(Action("Take the gains from the dishes", {"station_gains": "pattern"}),)
        * wording.dish_is_idle(inputs),
        detail=None,
    )


STUDY = Study(
    "sa1154.links",
    "Annex 1 link budgets",
    "By how much would a dense mobile system exceed each space link's limit, and how many units could be tolerated?",
    LinksInputs,
    compute,
    method=(
        Step(
            "Annex 1 §5.1.1",
            "The n active units, each of e.i.r.p. E, spread evenly over the area A that a spacecraft sees from "
            "altitude h, and over the service bandwidth Bm. R is 6378 km and L the environmental loss.",
            "A = 2π R² h / (R + h)\ndm = √((R + h)² − R²)\nI = n E c² ln(dm / h) / ((4π f)² Bm R h L)",
        ),
        Step("Annex 1 §5.1.1", "One unit at nadir, in its own channel Bi.", "I = E c² / ((4π f h)² Bi)"),
        Step(
            "Annex 1 §5.4",
            "A relay hears the units in its beam, all at the range of nadir, and its gain lowers the acceptable level.",
            "I = n E c² / ((4π f h)² Bm)",
        ),
        Step(
            "Annex 1 §5.5",
            "The worst case adds peak traffic, the highest power, and a share s of the units gathered at nadir.",
            "worst = mean + peak + 10 log(Emax / E) + 10 log(1 − s + s Inadir / I)",
        ),
        Step(
            "Annex 1 §5.2",
            "An earth station hears md active units per km² between d1 and d2 through its mean gain to the horizon, "
            "or one unit through its highest.",
            "I = md E c² ln(d2 / d1) / (8π f² Bm)",
        ),
        Step(
            "The inverse", "Interference is proportional to the number of units.", "tolerable = n · 10^(−excess / 10)"
        ),
    ),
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
)
