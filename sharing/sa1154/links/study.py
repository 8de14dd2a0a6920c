"""Annex 1's link budgets for a dense mobile system: the verdict, the method and the worked examples."""

from collections.abc import Iterable, Iterator, Sequence

from sharing.model.assumptions import Alternative, Assumption
from sharing.model.result import Action, Headline, Notice, Result, Verdict, figure_text
from sharing.model.study import Preset, Progress, Step, Study
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND
from sharing.sa1154.links import printed, tables
from sharing.sa1154.links.budgets import LINKS, LinkExcess, all_budgets, all_excesses, margin_db
from sharing.sa1154.links.inputs import LinksInputs


def verdict(excesses: Sequence[LinkExcess]) -> Verdict:
    mean_db = max(o.mean_excess_db for o in excesses)
    worst_db = max(max(o.worst_excess_db, o.single_excess_db) for o in excesses)
    if mean_db > 0:
        count = len({o.link for o in excesses if o.mean_excess_db > 0})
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


def link_headline(label: str, link: str, excesses: Sequence[LinkExcess]) -> Headline:
    own = [o for o in excesses if o.link == link]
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


METHOD = (
    Step(
        "Annex 1 §5.1.1",
        "The active units spread evenly over the area that a spacecraft sees, and over the service bandwidth.",
        latex=(
            r"A = \frac{2 \pi R^2 h}{R + h}, \quad d_m = \sqrt{(R + h)^2 - R^2}",
            r"I = \frac{n\, E\, c^2 \ln(d_m / h)}{(4 \pi f)^2\, B_m\, R\, h\, L}",
        ),
        symbols={
            "A": "area in view, m²",
            "R": "the Earth's radius, 6 378 km, in m",
            "h": "the spacecraft's altitude, m",
            "d_m": "range to the horizon, m",
            "I": "interference, W/Hz",
            "n": "active units in view",
            "E": "e.i.r.p. of one unit, W",
            "c": "speed of light, m/s",
            "f": "frequency, Hz",
            "B_m": "service bandwidth, Hz",
            "L": "environmental loss, as a ratio",
        },
    ),
    Step(
        "Annex 1 §5.1.1",
        "One unit at nadir, in its own channel.",
        latex=(r"I = \frac{E\, c^2}{(4 \pi f h)^2\, B_i}",),
        symbols={"B_i": "channel bandwidth, Hz"},
    ),
    Step(
        "Annex 1 §5.4",
        "A relay hears the units in its beam, all at the range of nadir, and its gain lowers the acceptable level.",
        latex=(r"I = \frac{n\, E\, c^2}{(4 \pi f h)^2\, B_m}",),
        symbols={"n": "active units in the beam"},
    ),
    Step(
        "Annex 1 §5.5",
        "The worst case adds peak traffic, the highest power, and a share of the units gathered at nadir.",
        latex=(r"X_w = X + P + 10 \log\frac{E_{max}}{E} + 10 \log\left(1 - s + s\, \frac{I_n}{I}\right)",),
        symbols={
            "X, X_w": "mean and worst-case excess over the acceptable level, dB",
            "P": "increase at peak traffic, dB",
            "E_{max}": "highest e.i.r.p., W",
            "s": "share of the units at nadir",
            "I_n": "interference if all stood there, W/Hz",
        },
    ),
    Step(
        "Annex 1 §5.2",
        "An earth station hears a ring of units through its mean gain to the horizon, or one unit through its highest.",
        latex=(r"I = \frac{m_d\, E\, c^2 \ln(d_2 / d_1)}{8 \pi f^2\, B_m}",),
        symbols={"m_d": "active units per m²", "d_1, d_2": "inner and outer radius of the ring, m"},
    ),
    Step(
        "The inverse",
        "Interference is proportional to the number of units.",
        latex=(r"n_t = n \cdot 10^{-X / 10}",),
        symbols={"n_t": "tolerable active units"},
    ),
)


def compute(inputs: LinksInputs, _progress: Progress) -> Result[None]:
    budgets = all_budgets(inputs)
    excesses = all_excesses(budgets)
    summary = tables.summary_sheet(excesses)
    value = dict(zip(summary.frame["row"], summary.frame["value"], strict=True))
    tolerated = "By the most sensitive spacecraft"
    return Result(
        verdict(excesses),
        (
            link_headline("Excess, Earth-to-space", "earth_space", excesses),
            link_headline("Excess, space-to-Earth", "space_earth", excesses),
            link_headline("Excess, return to the relay", "space_space_return", excesses),
            Headline("Mobiles tolerated", value["tolerable_mobile"] // 1, "active in view", 0, tolerated),
        ),
        (
            *tables.budget_sheets(inputs, budgets),
            tables.capacity_sheet(excesses),
            summary,
            tables.gains_sheet(inputs),
            tables.footprints_sheet(inputs),
            printed.misprints_sheet(),
            *printed.reference_sheets(),
        ),
        tuple(notices(inputs)),
        actions=(Action("Take the gains from the dishes", {"station_gains": "pattern"}),) * dish_is_idle(inputs),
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
    method=METHOD,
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
    margin=lambda inputs: margin_db(all_excesses(all_budgets(inputs))),
)
