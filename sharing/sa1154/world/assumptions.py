"""What a verdict of sa1154.world rests on."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from sharing.geo import population
from sharing.model.verdicts.assumptions import Alternative, Assumption, WorstCase
from sharing.model.verdicts.checks import Level
from sharing.radio.sphere import unit_vector
from sharing.radio.units import Floats, from_db, to_db
from sharing.sa1154.common.orbit_search import Victim
from sharing.sa1154.common.protection import TIME_PERCENT
from sharing.sa1154.common.verdict_checks import STATION_KEYS, SimulationChecks, station_at
from sharing.sa1154.world import field
from sharing.sa1154.world.inputs import WorldInputs
from sharing.sa1154.world.receivers import STATION_REACH_KM

MAP_POINTS = 50_000  # a town's peak is only a degree or two wide
PEOPLE_FACTOR = 2  # by which the estimate of a region's population can be wrong

MORE_PEOPLE = Alternative("twice as many people", bound=True)
SINGLE_UNIT = Alternative("single units badly placed on the victim's channel", bound=True)


def margin_db(inputs: WorldInputs) -> float:
    return -field.exposure(inputs).limit_db


class WorldChecks(SimulationChecks[WorldInputs, field.ExcessMap]):
    """The checks of one run of the study of a dense system."""

    def level(self) -> Level:
        present = 10 * math.log10(self.inputs.system.eirp_w), "dBW"
        return Level("power_change_db", "the e.i.r.p.", "Maximum permitted e.i.r.p.", True, present)

    def case_margin_db(self, chosen: Mapping[str, Alternative]) -> float:
        """Return the margin of a rerun, less what more people and a badly placed unit add, if they are chosen."""
        changes = WorstCase(math.nan, chosen).changes
        people_db = float(to_db(PEOPLE_FACTOR)) if "population" in chosen else 0
        excess_db = people_db - self.margin_with(changes)
        if "mean" not in chosen or math.isnan(excess_db):
            return -excess_db

        # One unit adds to the mean. But no level over 1 000 times the mean of all time is exceeded for 0.1 % of the
        # time (Markov's inequality), which limits what units that are so rare can do.
        inputs = self.inputs.replace(**changes)
        with_one_db = float(to_db(from_db(excess_db) + from_db(field.single_excess_db(inputs))))
        markov_db = people_db + field.exposure(inputs).mean_db + float(to_db(100 / TIME_PERCENT))
        return -min(with_one_db, markov_db)

    def victims(self, inputs: WorldInputs) -> dict[str, Victim]:
        def interference(relay_deg: float, positions_km: Floats, altitude_km: Floats) -> tuple[Floats, float]:
            moved = inputs.model_copy(update={"relay_longitude_deg": relay_deg})
            return field.weighted_people(moved)(positions_km, altitude_km) * from_db(field.excess_db(inputs, 1)), 1

        if inputs.criterion == "2.1":
            station_up = unit_vector(inputs.station_latitude_deg, inputs.station_longitude_deg)[:, None]
            return {"2.1": Victim(interference, places=station_up)}
        if inputs.criterion == "2.2":
            return {"2.2": Victim(interference, uses_relay=True)}
        return {inputs.criterion: Victim(interference, points=MAP_POINTS)}

    def _station_assumptions(self) -> Iterator[Assumption]:
        """Yield what is assumed of the earth station's place and of its horizon."""
        if self.given.keys().isdisjoint(STATION_KEYS):
            people_per_km2 = population.people() / population.uniform_people(1)
            row, column = np.unravel_index(people_per_km2.argmax(), people_per_km2.shape)
            place_deg = float(population.cell_latitudes_deg()[row]), float(population.cell_longitudes_deg()[column])
            densest = station_at("one where people live most densely", *place_deg, {})
            statement = "the earth station is at the default site"
            yield Assumption("station", statement, (densest,), STATION_KEYS, "Enter the station's place.")
        if "sight_km" not in self.given:
            far = Alternative(f"a line of sight of {STATION_REACH_KM} km", {"sight_km": STATION_REACH_KM}, bound=True)
            statement = f"the station's line of sight ends at {self.inputs.sight_km:g} km"
            yield Assumption("terrain", statement, (far,), ("sight_km",), "Enter the distance to its horizon.")

    def assumptions(self) -> Iterator[Assumption]:
        inputs = self.inputs
        yield from self.sky_assumptions(relay_matters=inputs.criterion == "2.2")
        if inputs.criterion == "annex-1" and "criterion" not in self.given:
            stricter = Alternative("the level of recommends 1.2", {"criterion": "1.2"})
            yield Assumption("criterion", "Annex 1's level applies", (stricter,), ("criterion",), "Name the criterion.")
        if inputs.population == "estimate":
            yield Assumption("population", "the population estimate is right", (MORE_PEOPLE,), ("population",))
        if "frequency_mhz" not in self.given:
            edge = Alternative(f"a victim at {inputs.band.low_mhz:g} MHz", {"frequency_mhz": inputs.band.low_mhz})
            yield Assumption("frequency", f"the victim is at {inputs.receiver_mhz:g} MHz", (edge,), ("frequency_mhz",))
        if inputs.criterion == "2.1":
            yield from self._station_assumptions()
        yield Assumption("mean", "the units are so many that their mean gives the level", (SINGLE_UNIT,))
