"""What a pass of sa1154.world rests on."""

from collections.abc import Iterator

import numpy as np

from sharing.geo import population
from sharing.model.assumptions import Alternative, Assumption
from sharing.radio.sphere import unit_vector
from sharing.radio.units import Floats, from_db, to_db
from sharing.sa1154.common.orbit_search import View
from sharing.sa1154.common.protection import TIME_PERCENT
from sharing.sa1154.common.verdict_checks import Checker, Parts
from sharing.sa1154.world import field
from sharing.sa1154.world.inputs import WorldInputs
from sharing.sa1154.world.receivers import STATION_REACH_KM

MAP_POINTS = 50_000  # a town's peak is only a degree or two wide
STATION_KEYS = ("station_latitude_deg", "station_longitude_deg")


def margin_db(inputs: WorldInputs) -> float:
    return -field.exposure(inputs).limit_db


def _lumpy_margin_db(inputs: WorldInputs) -> float:
    """With one badly placed unit on top of the mean. No level is passed for 0.1 % of the time that is more than
    1 000 times the mean over all time (Markov's inequality), which limits what units so rare can do."""
    exposure = field.exposure(inputs)
    with_one_db = float(to_db(from_db(exposure.limit_db) + from_db(field.single_excess_db(inputs))))
    return -min(with_one_db, exposure.mean_db + float(to_db(100 / TIME_PERCENT)))


LUMPY = Alternative("single units badly placed on the victim's channel", margin_db=_lumpy_margin_db, bound=True)


class WorldChecker(Checker[WorldInputs]):
    def quick_margin_db(self, inputs: WorldInputs) -> float:
        return margin_db(inputs)

    @property
    def relay_matters(self) -> bool:
        return self.inputs.criterion == "2.2"

    def views(self, inputs: WorldInputs) -> dict[str, View]:
        def ratios(relay_deg: float, positions_km: Floats, height_km: Floats) -> tuple[Floats, float]:
            heard = field.hearing(inputs.model_copy(update={"relay_longitude_deg": relay_deg}))(positions_km, height_km)
            return heard * from_db(field.excess_db(inputs, 1)), 1

        if inputs.criterion == "2.1":
            station = unit_vector(inputs.station_latitude_deg, inputs.station_longitude_deg)[:, None]
            return {"2.1": View(ratios, places=station)}
        return {inputs.criterion: View(ratios, True) if self.relay_matters else View(ratios, points=MAP_POINTS)}

    def with_sampling(self, parts: Parts, inputs: WorldInputs) -> Parts:
        return parts if "mean" in self.accepted or self.margin_db(inputs) < 0 else parts | {"mean": LUMPY}

    def _doubled(self) -> dict[str, object]:
        """Twice the people are as twice the subscribers, or twice anything else that has room to double."""
        unit = self.inputs.system
        shares = {"subscribers_percent": unit.subscribers_percent, "activity_percent": unit.activity_percent}
        return next(({key: 2 * share} for key, share in shares.items() if share <= 50), {"eirp_w": 2 * unit.eirp_w})

    def _station(self) -> Iterator[Assumption]:
        if not set(STATION_KEYS) & self.given:
            density = population.people() / population.uniform_people(1)
            row, column = np.unravel_index(density.argmax(), density.shape)
            place = float(population.cell_latitudes_deg()[row]), float(population.cell_longitudes_deg()[column])
            others = [self.case("one where people live most densely", dict(zip(STATION_KEYS, place, strict=True)))]
            ours = "the earth station is at our example site"
            yield Assumption("station", ours, others.copy, STATION_KEYS, "Give the station's place.")
        if "sight_km" not in self.given:
            others = [self.case(f"a view of {STATION_REACH_KM} km", {"sight_km": STATION_REACH_KM}, bound=True)]
            ours = f"the station sees no farther than {self.inputs.sight_km:g} km"
            yield Assumption("terrain", ours, others.copy, ("sight_km",), "Give the distance to its horizon.")

    def own(self) -> Iterator[Assumption]:
        inputs = self.inputs
        if inputs.criterion == "annex-1":
            others = [self.case("the level of recommends 1.2", {"criterion": "1.2"})]
            yield Assumption("criterion", "Annex 1's level applies", others.copy, ("criterion",), "Choose a criterion.")
        if inputs.population == "estimate":
            others = [self.case("twice as many people", self._doubled(), bound=True)]
            yield Assumption("population", "our estimate of where people live is right", others.copy, ("population",))
        if "frequency_mhz" not in self.given:
            others = [self.case(f"a victim at {inputs.band.low_mhz:g} MHz", {"frequency_mhz": inputs.band.low_mhz})]
            yield Assumption(
                "frequency", f"the victim is at {inputs.receiver_mhz:g} MHz", others.copy, ("frequency_mhz",)
            )
        if inputs.criterion == "2.1":
            yield from self._station()
        yield Assumption("mean", "the units are so many that their mean tells the level", [LUMPY].copy)
