"""Annex 1's budgets put together: the verdict, the sheets and the method."""

from collections.abc import Iterable, Sequence
from functools import cache

from sharing.model.published import LABEL_COLUMNS
from sharing.model.result import Action, Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Preset, Progress, Step, Study
from sharing.sa1154.links import printed
from sharing.sa1154.links.budget import LINKS, Budget, Outcome
from sharing.sa1154.links.footprints import footprints_frame
from sharing.sa1154.links.inputs import LinksInputs
from sharing.sa1154.links.overview import all_budgets, all_outcomes, capacity_frame, tolerable_units
from sharing.sa1154.links.stations import gains_frame
from sharing.sa1154.protection import LOWER_BAND, UPPER_BAND


def _note(inputs: LinksInputs, name: str) -> str:
    if name == "table-6":
        return "The largest excess over each link's orbits. Space-to-Earth is Table 3a's ring and single unit."
    if name.startswith("table-3"):
        return f"The ring at {inputs.ring_mhz:g} MHz, one unit at {inputs.single_mhz:g} MHz; no environmental loss."
    if name != "table-5":
        return f"At {inputs.space_mhz(LOWER_BAND):g} MHz. One unit stands at nadir, without environmental loss."
    loss = "listed but, as in the print, not applied" if inputs.published else "applied"
    return f"At {inputs.space_mhz(UPPER_BAND):g} MHz. In the relay's columns the environmental loss is {loss}."


@cache
def _published_case() -> tuple[Budget, ...]:
    return tuple(all_budgets(LinksInputs.parse({})))


def _budget_sheets(inputs: LinksInputs, budgets: Sequence[Budget]) -> Iterable[Sheet]:
    for budget, published in zip(budgets, _published_case(), strict=True):
        columns = [name for name in budget.frame.columns if name not in LABEL_COLUMNS]
        blanks = dict.fromkeys(columns, "the row belongs to the other case") if "table-3" in budget.name else {}
        note, judged = _note(inputs, budget.name), budget.frame.equals(published.frame)
        yield Sheet(budget.name, budget.title, budget.frame, note, blanks, printed.checks(budget), judged)


def _verdict(outcomes: Sequence[Outcome]) -> Verdict:
    mean_db = max(o.mean_excess_db for o in outcomes)
    worst_db = max(max(o.worst_excess_db, o.single_excess_db) for o in outcomes)
    if mean_db > 0:
        count = len({o.link for o in outcomes if o.mean_excess_db > 0})
        links = "all four links" if count == len(LINKS) else f"{count} of the four links"
        return Verdict(
            "fail",
            f"No sharing: the units exceed the acceptable interference on {links}, by up to "
            f"{figure_text(mean_db)} dB on average and {figure_text(max(worst_db, mean_db))} dB in the worst case.",
        )
    average = f"On average every link is protected, with {figure_text(-mean_db)} dB to spare"
    if worst_db > 0:
        cause = "the worst case, or one badly placed unit,"
        return Verdict("fail", f"{average}, but {cause} exceeds the acceptable level by {figure_text(worst_db)} dB.")
    return Verdict("pass", f"{average}; the worst case leaves {figure_text(-worst_db)} dB.")


def _summary(outcomes: Sequence[Outcome]) -> Iterable[tuple[str, str, str, float]]:
    yield "mean_excess", "Largest mean excess", "dB", max(o.mean_excess_db for o in outcomes)
    yield "worst_excess", "Largest worst-case excess", "dB", max(o.worst_excess_db for o in outcomes)
    for link, label in LINKS.items():
        mean_db = max(o.mean_excess_db for o in outcomes if o.link == link)
        yield f"mean_excess_{link}", f"Largest mean excess, {label}", "dB", mean_db
    for unit in dict.fromkeys(o.unit for o in outcomes):
        fewest = min(
            tolerable_units(o, o.mean_excess_db) for o in outcomes if o.unit == unit and o.link != "space_earth"
        )
        yield f"tolerable_{unit.name}", f"{unit.label} units that the most sensitive spacecraft tolerates", "", fewest


def _link_headline(label: str, link: str, outcomes: Sequence[Outcome]) -> Headline:
    own = [o for o in outcomes if o.link == link]
    worst = f"Mean; {figure_text(max(o.worst_excess_db for o in own))} dB at worst"
    return Headline(label, max(o.mean_excess_db for o in own), "dB", note=worst)


def _notices(inputs: LinksInputs) -> Iterable[Notice]:
    changed = inputs.changed()
    for key, bands in (("frequency_mhz", (LOWER_BAND, UPPER_BAND)), ("station_frequency_mhz", (UPPER_BAND,))):
        if key in changed and not any(band.contains(changed[key]) for band in bands):
            labels = " and ".join(band.label for band in bands)
            yield Notice("warning", f"{changed[key]:g} MHz is outside {labels}, for which these levels are set.")
    for orbit in ("low", "middle"):
        if f"{orbit}_altitude_km" in changed and f"{orbit}_population_millions" not in changed:
            people = getattr(inputs, f"{orbit}_population_millions")
            yield Notice("info", f"The {orbit} orbit has moved, but still sees {people:g} million people.")
    if _dish_is_idle(inputs):
        yield Notice("info", "The dishes have changed, but Tables 3a and 3b still use the gains as given.")


def _dish_is_idle(inputs: LinksInputs) -> bool:
    dish_changed = any(key.endswith(("_diameter_m", "_elevation_deg")) for key in inputs.changed())
    return dish_changed and inputs.station_gains == "given"


def compute(inputs: LinksInputs, _progress: Progress) -> Result:
    budgets = all_budgets(inputs)
    outcomes = all_outcomes(budgets)
    summary = summary_frame(_summary(outcomes))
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
        _verdict(outcomes),
        (
            _link_headline("Excess, Earth-to-space", "earth_space", outcomes),
            _link_headline("Excess, space-to-Earth", "space_earth", outcomes),
            _link_headline("Excess, return to the relay", "space_space_return", outcomes),
            Headline("Mobiles tolerated", value["tolerable_mobile"] // 1, "active in view", 0, tolerated),
        ),
        (
            *_budget_sheets(inputs, budgets),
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
        tuple(_notices(inputs)),
        actions=(Action("Take the gains from the dishes", {"station_gains": "pattern"}),) * _dish_is_idle(inputs),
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
