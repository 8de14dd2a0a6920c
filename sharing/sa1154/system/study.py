"""sa1154.system: may this system use the band?"""

from sharing.model import propagation
from sharing.model.element_sets import DRAG_OFF
from sharing.model.result import Result
from sharing.model.study import Progress, Step, Study, part_of
from sharing.model.terrain import with_terrain
from sharing.sa1154.common import wording as method
from sharing.sa1154.system import assumptions, tables, wording
from sharing.sa1154.system.assessment import Assessment
from sharing.sa1154.system.inputs import PRESETS, SystemInputs
from sharing.sa1154.system.outcome import Outcome
from sharing.sa1154.system.spacecraft import HIGH_ORBIT_DAYS, LOW_ORBIT_DAYS


def compute(inputs: SystemInputs, progress: Progress) -> Result[Outcome]:
    assessment = Assessment(inputs)
    outcome = Outcome(assessment, assessment.findings(part_of(progress, 0, 0.85)))
    result = Result(
        wording.verdict(outcome),
        tuple(wording.headlines(outcome)),
        tuple(tables.sheets(outcome)),
        tuple(wording.notices(outcome)),
        actions=tuple(wording.actions(outcome)),
        detail=outcome,
        credits=wording.credits(outcome),
    )
    return with_terrain(result, assessment.terrain)


STUDY = Study(
    "sa1154.system",
    "Your own system",
    "May this system use the band, given the spacecraft, relays and earth stations that are there?",
    SystemInputs,
    compute,
    method=(
        Step(
            "recommends 1, 2 and 4",
            "The edges of the emissions cut each band into channels. On each, the transmitters that cover it add, "
            "whatever their system. The lower band is judged on criteria 1.1 and 1.2, the upper on 2.1 and 2.2.",
            latex=(r"p = P / B",),
            symbols={"p": "power density, W/kHz", "P": "power into the antenna, W", "B": "bandwidth, kHz"},
        ),
        Step(
            "Annex 2 §3.1.1",
            "In the long run a spacecraft in a circular orbit is equally likely at every longitude and every argument "
            "of latitude. Its positions lie on an even lattice over the two, which stands for a run of any length. "
            f"An element set is flown for {LOW_ORBIT_DAYS} days, or {HIGH_ORBIT_DAYS} for a high orbit.",
            latex=(r"\sin \varphi = \sin i \, \sin u",),
            symbols={r"\varphi": "latitude under the spacecraft", "i": "inclination", "u": "argument of latitude"},
        ),
        method.LEVEL,
        Step(
            "Annex 2 §3.2.4",
            "An earth station's dish follows the spacecraft. The loss to it is P.452-18's, not the cube law's, at a "
            "percentage of time that varies from sample to sample and is the same on all paths.",
        ),
        propagation.P452_STEP,
        Step(
            "recommends 1 and 2",
            "The margin is the criterion less the level that 0.1 % of the samples exceed. Its interval is that of the "
            "count of those samples, as if they were drawn at random.",
            latex=(r"k \pm 1.96 \sqrt{k}, \quad k = N / 1000",),
            symbols={"k": "rank of the sample that sets the level", "N": "number of samples"},
        ),
    ),
    assumptions=(
        "The criteria protect every spacecraft and station. The reference orbits, relays and stations are our choice "
        "among them, and any spacecraft may use any relay and any station. The stations' places are approximate, and "
        "national and military ones are missing.",
        "Transmitters stand still, aircraft too, and their beams stay fixed. Out-of-band emissions are left out.",
        "A circular orbit's ground track does not repeat. Give one that does as an element set.",
        DRAG_OFF,
        *method.ASSUMPTIONS[:2],
        "A path to a station of over 500 km is taken to cross smooth sea, which gives the least loss. Of more "
        "than eight different heights, each is rounded up by at most a quarter; masts over 150 km from a station "
        "all take the greatest of their heights.",
        *propagation.P452_ASSUMPTIONS,
        "The example lists are invented; they are no real stations.",
    ),
    presets=PRESETS,
    seconds=lambda inputs: inputs.seconds,
    assumed=assumptions.assumed,
    margin=assumptions.margin,
)
