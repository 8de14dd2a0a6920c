"""The facts of ours on which a pass of any F.1107 study may rest, each with its realistic alternatives.

The simulated receivers and routes, and the satellites' spacing, are not among them: they are the user's question.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial

from sharing.f1107.results.outcome import assess
from sharing.f1107.scenario.constellation import ConstellationInputs, is_even, is_random
from sharing.f1107.scenario.inputs import StudyInputs
from sharing.f1107.scenario.masks import is_inherited
from sharing.f1107.scenario.receivers import is_inclined
from sharing.model.assumptions import Alternative, Assumption
from sharing.model.errors import InputError
from sharing.model.result import Action, figure_text
from sharing.model.study import no_progress
from sharing.radio.pfd_masks import PRESETS, preset_for

REAL_INCLINATION_DEG = 5
OTHER_SEEDS = 4
SLIGHT_DB = 0.1


def margin_db(inputs: StudyInputs) -> float:
    return assess(inputs, inputs.sample(no_progress), sampled=False).margin_db


def make_room(inputs: StudyInputs, short_db: float, aim: str = "to pass whatever we assumed") -> Iterator[Action]:
    """Every margin rises by as much as the masks drop."""
    drop_db = math.ceil(100 * short_db + 0.01) / 100
    if (offset_db := round(inputs.mask_offset_db - drop_db, 6)) >= inputs.variables()["mask_offset_db"][1].low:
        yield Action(f"Lower the mask by {figure_text(drop_db, 2)} dB, {aim}", {"mask_offset_db": offset_db})


def is_ours(inputs: StudyInputs, key: str) -> bool:
    """Whether an input has effect, and is still at our default."""
    item = inputs.described()[key]
    return item.applies(dict(inputs)) and bool(getattr(inputs, key) == item.default)


def possible(inputs: StudyInputs, alternatives: Iterable[Alternative]) -> list[Alternative]:
    """Without those that the other inputs rule out, as a dish's diameter does a higher gain."""
    kept = []
    for alternative in alternatives:
        with suppress(InputError):
            inputs.replace(**alternative.changes)
            kept.append(alternative)
    return kept or [Alternative("none that suits the other inputs", margin_db=lambda _: math.inf)]


def unless_slight(label: str, changes: Mapping[str, object], inputs: StudyInputs, own_db: float) -> Alternative:
    """Another sampling of the same case, which counts only if it costs more than the study can resolve."""

    def sampled_db(other: StudyInputs) -> float:
        before = other.replace(**{key: getattr(inputs, key) for key in changes})
        before_db, after_db = own_db if before == inputs else margin_db(before), margin_db(other)
        return before_db if after_db > before_db - SLIGHT_DB else after_db

    return Alternative(label, changes, sampled_db)


def _band(inputs: StudyInputs) -> Iterator[Assumption]:
    frequency_ghz = inputs.frequency_ghz
    if not is_inherited(inputs, "frequency_ghz") or (mask := inputs.mask_at(frequency_ghz)).covers(frequency_ghz):
        return
    others = []
    if name := preset_for(frequency_ghz):
        others.append(Alternative(f"that band's mask ({PRESETS[name].label})", {"pfd_mask": name}))
    if is_ours(inputs, "frequency_ghz"):
        lowest_ghz = mask.bands_ghz[0][0]
        others.append(Alternative(f"the mask's own {lowest_ghz:g} GHz", {"frequency_ghz": lowest_ghz}))
    ours = f"the mask for {mask.bands_text} holds at {frequency_ghz:g} GHz"
    advice = "Give the mask and the frequency of one band."
    yield Assumption("band", ours, others.copy, ("pfd_mask", "frequency_ghz"), advice, may_cause_failure=True)


def _ground(inputs: StudyInputs) -> Iterator[Assumption]:
    if is_ours(inputs, "height_km"):
        higher = partial(possible, inputs, [Alternative(f"sites {km} km high", {"height_km": km}) for km in (1, 3)])
        advice = "Give the sites' height: gases absorb less above the ground."
        yield Assumption("ground", "the sites are at sea level", higher, ("height_km",), advice)


def shared(inputs: StudyInputs) -> Iterator[Assumption]:
    yield from _band(inputs)
    if is_inclined(inputs) and inputs.inclined != "track":
        track = [Alternative("the worst point of its track", {"inclined": "track"})]
        yield Assumption("inclined", "three positions stand for an inclined satellite", track.copy, ("inclined",))
    yield from _ground(inputs)


def constellation(inputs: StudyInputs, seed: int) -> Iterator[Assumption]:
    """For a study whose satellites can be random or listed."""
    if not isinstance(inputs, ConstellationInputs) or is_even(inputs):
        return
    if is_random(inputs):
        draws = [Alternative("another draw of them", {"seed": (seed + n + 1) % 2**32}) for n in range(OTHER_SEEDS)]
        advice = "Give the actual satellites."
        yield Assumption("placing", "the satellites stand as drawn", draws.copy, ("satellite_list",), advice)
    elif is_ours(inputs, "inclination_deg"):
        changes = {"inclination_deg": REAL_INCLINATION_DEG, "inclined": "track"}
        inclined = [Alternative(f"orbits inclined by {REAL_INCLINATION_DEG}°", changes)]
        advice = "Give the inclination, or a table with each satellite's."
        ours = "no satellite is inclined unless listed so"
        yield Assumption("inclination", ours, inclined.copy, ("satellite_list", "inclination_deg"), advice)
