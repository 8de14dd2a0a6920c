"""Figures of sa1154.links: the answer, then Annex 1's Figures 1 to 6."""

from sharing.figures.panel import Panel
from sharing.figures.sa1154.links import areas, charts, paths
from sharing.model.result import Result, figure_text
from sharing.sa1154.links.footprints import beamwidth_deg, belt_edge_deg
from sharing.sa1154.links.inputs import LinksInputs


def panels(inputs: LinksInputs, result: Result) -> list[Panel]:
    capacity = result.tables["capacity"]
    gso, low, middle, belt, _ = (figure_text(area) for area in result.tables["footprints"]["area_million_km2"])
    return [
        Panel(
            "Excess",
            "Excess on each link, from the mean to the worst case",
            lambda: charts.excess(capacity),
            "A dot is the mean and a tick the worst case. For an earth station they are the ring of units and one "
            "unit under the beam.",
            wide=True,
        ),
        Panel(
            "Tolerable units",
            "Active units that each link could tolerate, and those assumed",
            lambda: charts.tolerable(capacity),
            "A dot is the tolerable number on average and a ring the number assumed: in view of the spacecraft, or "
            "round the earth station. Each kind of unit is given the whole allowance. However few there are, one "
            "badly placed unit may break the limit in its own channel: see single_excess_db in the capacity table.",
            wide=True,
        ),
        Panel(
            "Paths and antennas",
            "Figure 1: the interference paths",
            lambda: paths.diagram(capacity),
            "Grey arrows are the wanted links. Each dashed path carries its largest mean excess. Not to scale.",
            wide=True,
        ),
        Panel(
            "Paths and antennas",
            "Figure 2: earth station antennas",
            lambda: charts.patterns(inputs),
            "The Appendix 8 pattern. A dot marks the horizon when the dish is at its lowest elevation.",
            overlay=True,
        ),
        Panel(
            "Paths and antennas",
            "Gain round the horizon",
            lambda: charts.horizon_gains(inputs),
            "Dotted lines are the mean gains that Tables 3a and 3b use.",
            overlay=True,
        ),
        Panel(
            "Maps",
            "Figure 3: seen from the geostationary orbit",
            lambda: areas.gso(inputs),
            f"{gso} million km².",
            wide=True,
        ),
        Panel(
            "Maps",
            "Figure 4: seen from low orbits",
            lambda: areas.low_orbits(inputs),
            f"{low} and {middle} million km².",
        ),
        Panel(
            "Maps",
            "Figure 6: a relay's beam and a low orbit's view",
            lambda: areas.beam(inputs),
            f"A beam {figure_text(beamwidth_deg(inputs))}° wide covers {inputs.beam_area_million_km2:g} million km² "
            "at nadir, and more when it is slanted.",
        ),
        Panel(
            "Maps",
            f"Figure 5: swept by a {inputs.belt_inclination_deg:g}° orbit",
            lambda: areas.belt(inputs),
            f"Up to {figure_text(belt_edge_deg(inputs))}° north and south: {belt} million km².",
            wide=True,
        ),
    ]
