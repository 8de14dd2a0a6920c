"""A study whose margin has a closed form, for the tests of the frame."""

import math

from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, integer, number
from sharing.model.result import Result, Sheet, Verdict, summary_frame
from sharing.model.study import Study
from sharing.model.verdicts.assumptions import Alternative, Assumption, CautiousDefault, accept_input
from sharing.model.verdicts.checks import Checks, Level

ABOUT = {"group": "All", "help": "A toy."}


class ToyInputs(Inputs):
    power_dbw: float = number(0, "Power", "dBW", -50, 50, **ABOUT)
    distance_km: float = number(10, "Distance", "km", 0.01, 1000, **ABOUT)
    azimuth_deg: float = number(180, "Azimuth", "°", 0, 360, **ABOUT)
    count: int = integer(1, "Count", 1, 10_000, **ABOUT)
    orbit_db: float = number(0, "Orbit", "dB", 0, 20, assumed=True, **ABOUT)
    ground_db: float = number(0, "Ground", "dB", 0, 20, assumed=True, **ABOUT)
    accept: tuple[str, ...] = accept_input({})

    def check(self):
        if self.distance_km < 0.1:
            raise InputError("distance_km", "too near")


def margin_db(inputs):
    """10 dB at the defaults. A beam of 30 dB points at 33°, and falls by 3 dB a degree."""
    beam_db = max(30 - 3 * abs(inputs.azimuth_deg - 33), 0)
    level_db = inputs.power_dbw + beam_db + 10 * math.log10(inputs.count) + inputs.orbit_db + inputs.ground_db
    return 20 * math.log10(inputs.distance_km) - 10 - level_db


def compute(inputs, _progress):
    margin = margin_db(inputs)
    rows = [("margin", "Margin", "dB", margin), ("power", "Power", "W", 10 ** (inputs.power_dbw / 10))]
    verdict = Verdict("pass", "the limit is met.") if margin >= 0 else Verdict("fail", "the limit is not met.")
    return Result(verdict, (), (Sheet("summary", "Summary", summary_frame(rows)),), detail=None)


class ToyChecks(Checks):
    def assumptions(self):
        if self.inputs.is_assumed("orbit_db"):
            others = (Alternative("a high orbit", {"orbit_db": 1}), Alternative("a polar orbit", {"orbit_db": 4}))
            yield Assumption("orbit", "the orbit is low", others, ("orbit_db",))
        if self.inputs.is_assumed("ground_db"):
            hill = Alternative("a hill", {"ground_db": 3})
            yield Assumption("ground", "the ground is flat", (hill,), ("ground_db",), "Give terrain.")

    def cautious_defaults(self):
        if self.inputs.is_assumed("distance_km"):
            typical = Alternative("a distance of 100 km", {"distance_km": 100})
            yield CautiousDefault("distance", "the victim is 10 km away", typical, ("distance_km",))

    def level(self):
        return Level("power_dbw", "the power", "Maximum permitted power")


TOY = Study("toy.toy", "Toy", "Does it comply?", ToyInputs, compute, (), (), checks=ToyChecks)
