"""Annex 1's link budgets for a dense mobile system: the verdict, the method and the worked examples."""

from collections.abc import Iterator, Sequence

from sharing.model.notation import joined
from sharing.model.result import Action, Headline, Notice, Result, Verdict, figure_text
from sharing.model.study import Preset, Progress, Step, Study
from sharing.model.verdicts.assumptions import Alternative, Assumption
from sharing.model.verdicts.checks import Checks, Level
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND
from sharing.sa1154.links import printed, tables
from sharing.sa1154.links.budgets import LINKS, LinkExcess, all_budgets, all_excesses, margin_db
from sharing.sa1154.links.inputs import LinksInputs


def _links_text(links: set[str]) -> str:
    """Name the links that are exceeded."""
    return "all four links" if len(links) == len(LINKS) else joined(LINKS[link] for link in LINKS if link in links)


def _verdict(excesses: Sequence[LinkExcess]) -> Verdict:
    mean_db = max(item.mean_excess_db for item in excesses)
    worst_db = -margin_db(excesses)
    if worst_db <= 0:
        margins = f"{figure_text(-mean_db)} dB on average and {figure_text(-worst_db)} dB in the worst case"
        return Verdict("pass", f"the least margin to the acceptable interference is {margins}.")
    links = _links_text({item.link for item in excesses if margin_db([item]) < 0})
    on_average = f"{figure_text(mean_db)} dB on average" if mean_db > 0 else "not on average"
    return Verdict(
        "fail",
        f"interference is above the acceptable level on {links}, by up to {figure_text(worst_db)} dB in the worst case "
        f"({on_average}).",
    )


def _link_headline(label: str, link: str, excesses: Sequence[LinkExcess]) -> Headline:
    """Return a link's largest mean excess, with its worst case as the note."""
    of_link = [item for item in excesses if item.link == link]
    worst = f"Mean; {figure_text(max(item.worst_excess_db for item in of_link))} dB at worst"
    return Headline(label, max(item.mean_excess_db for item in of_link), "dB", note=worst)


def _dishes_are_idle(inputs: LinksInputs) -> bool:
    """Return whether a dish has been changed, though the tables do not take their gains from it."""
    changed = any(key.endswith(("_diameter_m", "_elevation_deg")) for key in inputs.differs_from_default())
    return changed and inputs.station_gains == "given"


def _notices(inputs: LinksInputs) -> Iterator[Notice]:
    """Yield a notice for each change that the other inputs do not follow."""
    changed = inputs.differs_from_default()
    for key, bands in (("frequency_mhz", (LOWER_BAND, UPPER_BAND)), ("station_frequency_mhz", (UPPER_BAND,))):
        if key in changed and not any(band.contains(changed[key]) for band in bands):
            labels = " and ".join(band.label for band in bands)
            yield Notice("warning", f"{changed[key]:g} MHz is outside {labels}, for which these levels are set.")
    for orbit in ("low", "middle"):
        if f"{orbit}_altitude_km" in changed and inputs.origin(f"{orbit}_population_millions") == "default":
            people = getattr(inputs, f"{orbit}_population_millions")
            yield Notice("info", f"The {orbit} orbit has moved, but still sees {people:g} million people.")
    if _dishes_are_idle(inputs):
        yield Notice("info", "The dishes have changed, but Tables 3a and 3b still use the gains as given.")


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
        "A relay receives the units in its beam, all at the range of nadir, and its gain lowers the acceptable level.",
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
        "A ring of units meets the earth station's mean gain to the horizon, and a single unit its highest.",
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
    """Recompute Annex 1's Tables 2 to 6, and judge every link."""
    budgets = all_budgets(inputs)
    excesses = all_excesses(budgets)
    use_dishes = Action("Take the gains from the dishes", {"station_gains": "pattern"})
    return Result(
        _verdict(excesses),
        (
            _link_headline("Excess, Earth-to-space", "earth_space", excesses),
            _link_headline("Excess, space-to-Earth", "space_earth", excesses),
            _link_headline("Excess, return to the relay", "space_space_return", excesses),
        ),
        (
            *tables.budget_sheets(inputs, budgets),
            tables.capacity_sheet(excesses),
            tables.summary_sheet(excesses),
            tables.gains_sheet(inputs),
            tables.footprints_sheet(inputs),
            printed.misprints_sheet(),
            *printed.reference_sheets(),
        ),
        tuple(_notices(inputs)),
        actions=(use_dishes,) if _dishes_are_idle(inputs) else (),
        detail=None,
        provisions=("Annex 1 §4 sets the acceptable interference on each link, and §5 the budgets of Tables 2 to 6.",),
    )


class LinksChecks(Checks[LinksInputs, None]):
    """The checks of Annex 1's budgets, which assume only the frequencies that it does not print."""

    def assumptions(self) -> Iterator[Assumption]:
        # The loss is least at a band's lower edge.
        edges_mhz = {"frequency_mhz": LOWER_BAND.low_mhz, "station_frequency_mhz": UPPER_BAND.low_mhz}
        unstated = {key: edge_mhz for key, edge_mhz in edges_mhz.items() if self.inputs.is_assumed(key)}
        if unstated:
            at_edges = Alternative("victims at the bands' lower edges", unstated, bound=True)
            yield Assumption("frequency", "the victims use the inferred frequencies", (at_edges,), tuple(unstated))

    def level(self) -> Level:
        return Level("power_change_db", "every e.i.r.p.", "Permitted change of e.i.r.p.", is_change=True)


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
        "The dense-area formula is inferred from §5.5's words. From 35 000 km up the increase is zero.",
        "Tables 3a and 3b list no environmental loss, so neither basis applies one there.",
        "Annex 1 gives no tolerable numbers. Each gives one kind of unit the whole allowance.",
        "A dish's peak gain is 20 log(D/λ) + 7.7 dBi.",
        "The places in Figures 4 and 6 are assumed. The relay's beam is the cone that covers its area at nadir.",
    ),
    presets=(
        Preset("Annex 1 with its inconsistencies removed", {"basis": "consistent"}, featured=True),
        Preset("A crewed spacecraft at 400 km", {"low_altitude_km": 400, "low_population_millions": 700}),
        Preset(
            "Higher subscriber and traffic figures (Annex 1, Table 1)",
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
    checks=LinksChecks,
    margin=lambda inputs: margin_db(all_excesses(all_budgets(inputs))),
)
