"""The tables of sa1154.links."""

from collections.abc import Iterable, Sequence
from functools import cache

from sharing.model.published import LABEL_COLUMNS
from sharing.model.result import Sheet
from sharing.sa1154.links import printed
from sharing.sa1154.links.budget import LINKS, Budget, Outcome
from sharing.sa1154.links.inputs import LinksInputs
from sharing.sa1154.links.overview import all_budgets, tolerable_units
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


def budget_sheets(inputs: LinksInputs, budgets: Sequence[Budget]) -> Iterable[Sheet]:
    for budget, published in zip(budgets, _published_case(), strict=True):
        columns = [name for name in budget.frame.columns if name not in LABEL_COLUMNS]
        blanks = dict.fromkeys(columns, "the row belongs to the other case") if "table-3" in budget.name else {}
        note, judged = _note(inputs, budget.name), budget.frame.equals(published.frame)
        yield Sheet(budget.name, budget.title, budget.frame, note, blanks, printed.checks(budget), judged)


def summary_rows(outcomes: Sequence[Outcome]) -> Iterable[tuple[str, str, str, float]]:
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
