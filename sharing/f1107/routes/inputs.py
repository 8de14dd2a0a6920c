"""The inputs of f1107.routes, and the simulation that they describe."""

from typing import Self

import numpy as np

from sharing.f1107.interference.aggregate import Scene
from sharing.f1107.interference.link import Indices, Receivers
from sharing.f1107.interference.sample import Sample
from sharing.f1107.routes.area import Area, Box, Territory
from sharing.f1107.routes.network import Network, Plan, generate
from sharing.f1107.scenario import uploads
from sharing.f1107.scenario.antenna import MULTIPOINT
from sharing.f1107.scenario.constellation import CONSTELLATION_ASSUMPTIONS, ConstellationInputs, is_random, span_deg
from sharing.f1107.scenario.inputs import SHARED_ASSUMPTIONS, ScenarioInputs, Size
from sharing.geo.countries import countries
from sharing.model import kinds
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, choice, flag, integer, number, table
from sharing.model.study import Progress, part_of
from sharing.model.tables import Table
from sharing.model.verdicts.assumptions import accept_input
from sharing.radio.statistics import samples_needed

MOST_STATIONS = 5_000_000

# Along the satellites' tracks, the checks of a large study take only as many of its routes as need about this long.
CHECKED_TRACKS_S = 2


def _is_box(inputs: "RoutesInputs") -> bool:
    return inputs.country == "none"


def _is_point_to_point(inputs: "RoutesInputs") -> bool:
    return inputs.pattern not in MULTIPOINT


def _has_hops(inputs: "RoutesInputs") -> bool:
    return _is_point_to_point(inputs) and inputs.hops_max > 1


class _NetworkInputs(Inputs):
    # fmt: off
    country: str = choice("none", "Territory", {"none": "A box", **{name: name for name in countries()}},
        group="Test area", help="A box of latitude and longitude, or a country with all its islands.",
        clause="Annex 1 §5")
    latitude_min_deg: float = number(35, "South edge", "°N", -90, 90, group="Test area", assumed=True,
        help="South is negative.", clause="Appendix 1 §2.3", when=_is_box)
    latitude_max_deg: float = number(55, "North edge", "°N", -90, 90, group="Test area", assumed=True,
        help="South is negative.", clause="Appendix 1 §2.3", when=_is_box)
    longitude_min_deg: float = number(-10, "West edge", "°E", -360, 360, group="Test area", assumed=True,
        help="West is negative.", clause="Appendix 1 §2.3", when=_is_box)
    longitude_max_deg: float = number(30, "East edge", "°E", -360, 360, group="Test area", assumed=True,
        help="The smaller number for a box across 180°.", clause="Appendix 1 §2.3", when=_is_box)
    on_land: bool = flag(False, "Keep stations on land", group="Test area", when=_is_box,
        help="The Recommendation fills the whole box, sea included. A hop may still cross water.")
    equal_area: bool = flag(False, "Spread evenly by area", group="Test area", clause="Appendix 1 §3",
        help="The Recommendation spreads routes evenly in latitude, which crowds them toward the poles.")

    routes: int = integer(5000, "Number of routes", 1, MOST_STATIONS, step=1000, group="Routes", assumed=True,
        help=f"Up to {MOST_STATIONS:,} receivers in all. A hub or subscriber is a route of one receiver.",
        clause="Appendix 1 §2.4")
    hops_min: int = integer(1, "Least hops", 1, 100, group="Routes", assumed=True, clause="Appendix 1 §2.4",
        help="With least and most both 1, a route is a single receiver.", when=_is_point_to_point)
    hops_max: int = integer(10, "Most hops", 1, 100, group="Routes", assumed=True, clause="Appendix 1 §2.4",
        help="Every number from least to most is equally likely.", when=_is_point_to_point)
    hop_min_km: float = number(10, "Shortest hop", "km", 0.1, 500, step=5, group="Routes", assumed=True,
        help="Hops are typically 10 to 30 km at 1-3 GHz.", clause="Annex 1 §3", when=_has_hops)
    hop_max_km: float = number(50, "Longest hop", "km", 0.1, 500, step=5, group="Routes", assumed=True,
        help="Hops are typically 50 km on long-haul systems.", clause="Annex 1 §3", when=_has_hops)
    turn_deg: float = number(25, "Greatest turn", "°", 0, 180, step=5, group="Routes", assumed=True,
        help="Of a hop from the route's trend line.", clause="Appendix 1 §2.4", when=_has_hops)
    avoidance_deg: float = number(0, "Orbit avoidance", "°", 0, 90, step=0.5, group="Routes", clause="Annex 1 §6",
        help="No receiver points closer than this to the visible orbit; 0 for none.", when=_is_point_to_point)
    both_directions: bool = flag(False, "Both directions", group="Routes", clause="Appendix 1 §3",
        help="Adds the return receivers. The worse direction gives the route's FDP.", when=_is_point_to_point)
    elevations: Table | None = table("Antenna elevations", uploads.ELEVATIONS, empty="all level", group="Routes",
        help="Up to 100 bins, symmetric about 0°. An antenna takes its bin's middle.", clause="Appendix 1 §2.4")
    seed: int = integer(1, "Seed", 0, 2**32 - 1, group="Routes", help="The same seed gives the same numbers.")
    # fmt: on


class RoutesInputs(ScenarioInputs, _NetworkInputs, ConstellationInputs):
    """Random routes in a test area, under a constellation (Appendix 1)."""

    accept: tuple[str, ...] = accept_input(
        {**SHARED_ASSUMPTIONS, **CONSTELLATION_ASSUMPTIONS, "draw": "Sampling uncertainty"}
    )

    @property
    def hops(self) -> tuple[int, int]:
        """Return the least and the most hops of a route. A point-to-multipoint link has one."""
        return (self.hops_min, self.hops_max) if _is_point_to_point(self) else (1, 1)

    @property
    def directions(self) -> int:
        return 2 if self.both_directions and _is_point_to_point(self) else 1

    def size(self) -> Size:
        return Size("routes", self.routes * sum(self.hops) * self.directions // 2, self.satellite_count())

    def routes_checked_along_tracks(self) -> int:
        """Return how many of the routes an alternative takes that follows tracks, where the study itself does not."""
        affordable = int(self.routes * CHECKED_TRACKS_S / self.sample_seconds(along_tracks=True))
        needed = 20 * max(map(samples_needed, (self.stations_allowed_percent, self.routes_allowed_percent)))
        return min(max(affordable, needed), self.routes)

    def seconds(self) -> float:
        # Drawing the routes takes longer where each station is tried against a coast or a border, and the orbit.
        station_s = 0.3e-6 if _is_box(self) and not self.on_land else 3e-6
        return super().seconds() + self.size().receivers * (station_s + (1e-6 if self.avoidance_deg else 0))

    def check_seconds(self) -> float:
        runs = 1 + (4 if is_random(self) else 0) + (3 if self.is_assumed("height_km") else 0)
        if self.tries_tracks() and self.inclined != "track":
            return runs * self.sample_seconds(along_tracks=True) * self.routes_checked_along_tracks() / self.routes
        return runs * self.sample_seconds()

    def _require_order(self, least: str, most: str) -> None:
        """Refuse a range whose two keys are the wrong way round."""
        low = getattr(self, least)
        high = getattr(self, most)
        if low > high:
            raise InputError(most, f"{high:g} is below {least}, which is {low:g}; raise the one or lower the other")

    def check(self) -> None:
        if _is_box(self):
            self._require_order("latitude_min_deg", "latitude_max_deg")
            span_deg("longitude_max_deg", self.longitude_min_deg, self.longitude_max_deg)
        if _is_point_to_point(self):
            self._require_order("hops_min", "hops_max")
        if _has_hops(self):
            self._require_order("hop_min_km", "hop_max_km")
            if self.diversity != "none":
                cause = "the Recommendation has no formula for a route with diversity"
                raise InputError("diversity", f"{cause}; set hops_min and hops_max to 1, or give none")
        stations = self.size().receivers
        if stations > MOST_STATIONS:
            limit = f"the limit is {MOST_STATIONS:,}; give fewer routes or hops"
            raise InputError("routes", f"these routes have about {stations:,} receivers, and {limit}")
        super().check()

    @classmethod
    def variables(cls) -> dict[str, tuple[str, kinds.Number]]:
        return {"latitude_deg": ("Latitude of the box's middle", kinds.Number(-90, 90, "°N")), **super().variables()}

    def at(self, key: str, value: float) -> Self:
        if key != "latitude_deg":
            return super().at(key, value)
        if not _is_box(self):
            raise InputError(key, "it moves a box, and has no effect on a country; give another input")
        half_deg = (self.latitude_max_deg - self.latitude_min_deg) / 2
        return self.replace(latitude_min_deg=value - half_deg, latitude_max_deg=value + half_deg)

    def area(self) -> Area:
        """Return the test area (Annex 1 §5)."""
        if not _is_box(self):
            return Territory.named(self.country, self.equal_area)
        width_deg = span_deg("longitude_max_deg", self.longitude_min_deg, self.longitude_max_deg)
        box = Box(self.latitude_min_deg, self.latitude_max_deg, self.longitude_min_deg, width_deg, self.equal_area)
        return Territory.land_in(box) if self.on_land else box

    def plan(self) -> Plan:
        """Return the rules by which the routes are drawn (Appendix 1 §2.4)."""
        elevations = None
        if self.elevations is not None:
            low, high, shares = self.elevations.frame.to_numpy().T
            running = np.cumsum(shares)
            elevations = ((low + high) / 2, running / running[-1])
        return Plan(
            self.area(),
            self.routes,
            self.seed,
            self.hops,
            (self.hop_min_km, self.hop_max_km),
            self.turn_deg,
            elevations,
            self.avoidance_deg if _is_point_to_point(self) else 0,
            self.directions == 2,
        )

    def simulate(self, progress: Progress) -> tuple[Area, Network, Sample]:
        """Draw the routes, and return them with their area and their receivers' I/N."""
        plan = self.plan()
        network = generate(plan, part_of(progress, 0, 0.3))
        direction = np.repeat(np.arange(self.routes * self.directions), np.repeat(network.hops, self.directions))
        sample = self.sample_of(network.receivers, direction, plan.area.middle_deg, part_of(progress, 0.3, 1))
        return plan.area, network, sample

    def sample_of(self, receivers: Receivers, direction: Indices, middle_deg: float, progress: Progress) -> Sample:
        """Return the I/N of routes that are already drawn, in an area with this middle longitude.

        `direction` numbers each receiver's direction of its route, from 0 across all routes.
        """
        scene = Scene.of_one_link(self.link(), receivers, self.placed(middle_deg, self.seed, self.inclination_deg))
        equipment = self.common_equipment(len(receivers))
        if self.directions == 1:
            return Sample.of(scene, equipment, direction, None, progress)
        return Sample.of(scene, equipment, direction // 2, direction, progress)

    def sample(self, progress: Progress) -> Sample:
        return self.simulate(progress)[2]
