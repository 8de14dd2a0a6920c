"""The verdict, headlines and notices of sa1154.links."""

from collections.abc import Iterable, Sequence

from sharing.model.result import Headline, Notice, Verdict, figure_text
from sharing.sa1154.links.budget import LINKS, Outcome
from sharing.sa1154.links.inputs import LinksInputs
from sharing.sa1154.protection import LOWER_BAND, UPPER_BAND


def verdict(outcomes: Sequence[Outcome]) -> Verdict:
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


def link_headline(label: str, link: str, outcomes: Sequence[Outcome]) -> Headline:
    own = [o for o in outcomes if o.link == link]
    worst = f"Mean; {figure_text(max(o.worst_excess_db for o in own))} dB at worst"
    return Headline(label, max(o.mean_excess_db for o in own), "dB", note=worst)


def notices(inputs: LinksInputs) -> Iterable[Notice]:
    changed = inputs.changed()
    for key, bands in (("frequency_mhz", (LOWER_BAND, UPPER_BAND)), ("station_frequency_mhz", (UPPER_BAND,))):
        if key in changed and not any(band.contains(changed[key]) for band in bands):
            labels = " and ".join(band.label for band in bands)
            yield Notice("warning", f"{changed[key]:g} MHz is outside {labels}, for which these levels are set.")
    for orbit in ("low", "middle"):
        if f"{orbit}_altitude_km" in changed and f"{orbit}_population_millions" not in changed:
            people = getattr(inputs, f"{orbit}_population_millions")
            yield Notice("info", f"The {orbit} orbit has moved, but still sees {people:g} million people.")
    if dish_is_idle(inputs):
        yield Notice("info", "The dishes have changed, but Tables 3a and 3b still use the gains as given.")


def dish_is_idle(inputs: LinksInputs) -> bool:
    dish_changed = any(key.endswith(("_diameter_m", "_elevation_deg")) for key in inputs.changed())
    return dish_changed and inputs.station_gains == "given"
