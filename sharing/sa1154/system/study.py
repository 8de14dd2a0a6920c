"""sa1154.system: may this system use the band?"""

import math
from dataclasses import replace

from sharing.model import propagation
from sharing.model.element_sets import DRAG_OFF
from sharing.model.result import Result
from sharing.model.study import Listing, Progress, Remark, Step, Study
from sharing.model.terrain import with_terrain
from sharing.sa1154.common import wording as shared_wording
from sharing.sa1154.common.protection import UPPER_BAND
from sharing.sa1154.system import tables, wording
from sharing.sa1154.system.assessment import Assessment
from sharing.sa1154.system.checks import SystemChecks
from sharing.sa1154.system.inputs import PRESETS, SystemInputs, uses_upper
from sharing.sa1154.system.outcome import Outcome
from sharing.sa1154.system.spacecraft import HIGH_ORBIT_DAYS, LOW_ORBIT_DAYS
from sharing.sa1154.system.transmitters import resolve
from sharing.sa1154.system.work import Work, refuse_too_much


def compute(inputs: SystemInputs, progress: Progress) -> Result[Outcome]:
    """Judge the list as given against every victim of the bands that it uses."""
    refuse_too_much(inputs)
    outcome = Outcome.of(inputs, progress)
    result = Result(
        wording.verdict(outcome),
        tuple(wording.headlines(outcome)),
        tuple(tables.sheets(outcome)),
        tuple(wording.notices(outcome)),
        provisions=shared_wording.provisions(outcome.by_criterion),
        detail=outcome,
        credits=wording.credits(outcome),
    )
    paths = outcome.assessments[UPPER_BAND].paths if UPPER_BAND in outcome.assessments else None
    return with_terrain(result, paths.terrain if paths else None)


def margin_db(inputs: SystemInputs) -> float:
    """Return the margin alone, which needs no victim that a bound settles. It is NaN if nothing is judged."""
    refuse_too_much(inputs)
    assessments = Assessment.by_band(inputs, resolve(inputs)).values()
    return min((item.margin_db() for item in assessments), default=math.nan)


METHOD = (
    Step(
        "recommends 1, 2 and 4",
        "The edges of the emissions cut each band into channels. On each, the transmitters that cover it add, "
        "whatever their system. The lower band is judged on the criteria of recommends 1.1 and 1.2, and the upper on "
        "2.1 and 2.2. The system may take its stated share of each criterion's power.",
        latex=(r"p = P / B",),
        symbols={"p": "power density, W/kHz", "P": "power into the antenna, W", "B": "bandwidth, kHz"},
    ),
    Step(
        "Not in the Recommendation",
        "Each transmitter is on air for its long-term share of the time, independently of the others. So the number "
        "on air among transmitters that are alike follows the binomial distribution.",
        latex=(r"\Pr(m) = \binom{n}{m} a^m (1 - a)^{n - m}",),
        symbols={"m": "number on air", "n": "number of transmitters", "a": "activity, as a fraction"},
    ),
    Step(
        "Annex 2 §3.1.1",
        "In the long run a spacecraft in a circular orbit is equally likely at every longitude and every argument "
        "of latitude. Its positions lie on an even lattice over the two, which stands for a run of any length.",
        latex=(r"\sin \varphi = \sin i \, \sin u",),
        symbols={r"\varphi": "latitude under the spacecraft", "i": "inclination", "u": "argument of latitude"},
    ),
    shared_wording.LEVEL,
    Step(
        "Annex 2 §3.2.4, considering r)",
        "An earth station's antenna follows the spacecraft, or stands still on a geostationary one. The loss to it is "
        "that of P.452-18 in place of the cube law, at a percentage of time that varies from sample to sample and is "
        "the same on all paths.",
        when=uses_upper,
    ),
    replace(propagation.P452_STEP, when=uses_upper),
    Step(
        "recommends 1 and 2",
        "The margin is the criterion less the level that 0.1 % of the samples exceed. Its interval is that of the "
        "count of those samples, as if they were drawn at random.",
        latex=(r"k \pm 1.96 \sqrt{k}, \quad k = N / 1000",),
        symbols={"k": "rank of the sample that sets the level", "N": "number of samples"},
    ),
)

ASSUMPTIONS: tuple[str | Remark, ...] = (
    "The criteria protect every spacecraft and station. The reference orbits and relays are an assumed sample, and "
    "any spacecraft may use any relay.",
    Remark(
        "Any spacecraft may use any earth station. The known stations' places are approximate, and many national ones "
        "are missing.",
        uses_upper,
    ),
    "Each transmitter stays at its stated place, an aircraft too, and its beam is fixed. Out-of-band emissions are "
    "left out.",
    "A circular orbit's ground track does not repeat.",
    Remark(
        f"{DRAG_OFF} It is flown for {LOW_ORBIT_DAYS} days, or {HIGH_ORBIT_DAYS} for a high orbit.",
        lambda inputs: inputs.element_sets is not None,
    ),
    "The Earth is a smooth sphere without refraction, gases or polarization loss on paths to space.",
    "S.672 is taken in its Annex 1 form, with a beamwidth of sqrt(27 000 / gain) degrees.",
    Remark("A path to a station of over 500 km is taken to cross smooth sea, which gives the least loss.", uses_upper),
    "A transmitter's power is spread evenly over its bandwidth, unless a higher peak density is given.",
    *(Remark(str(remark), uses_upper) for remark in propagation.P452_ASSUMPTIONS),
)

STUDY = Study(
    "sa1154.system",
    "A real system",
    "May this system use the band, given the spacecraft, relays and earth stations that are there?",
    SystemInputs,
    compute,
    method=METHOD,
    assumptions=ASSUMPTIONS,
    presets=PRESETS,
    seconds=lambda inputs: Work.of(inputs).seconds,
    checks=SystemChecks,
    margin=margin_db,
    listing=Listing(key="transmitters", table="transmitters"),
)
