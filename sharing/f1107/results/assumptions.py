"""The facts of ours on which a pass of any F.1107 study may rest, each with its realistic alternatives."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial

from sharing.f1107.results.outcome import assess
from sharing.f1107.scenario.constellation import ConstellationInputs, is_even, is_random
from sharing.f1107.scenario.inputs import StudyInputs
from sharing.f1107.scenario.masks import is_inherited
from sharing.f1107.scenario.receivers import DISHES, is_inclined
from sharing.model.assumptions import Alternative, Assumption
from sharing.model.errors import InputError
from sharing.model.study import no_progress
from sharing.radio.pfd_masks import PRESETS, preset_for

CLOSE_SPACING_DEG = 2  # usual in the fixed-satellite bands
REAL_INCLINATION_DEG = 5
OTHER_SEEDS = 4

_CLOSE = f"satellites {CLOSE_SPACING_DEG}° apart"

# Approximate figures of point-to-point receivers, after F.758 and unconfirmed: up to each frequency in GHz, the least
# noise figure in dB and the gains in dBi that lie well to either side of our 40. Every band has links with no feeder.
_RECEIVERS = (
    (3, 4, (33,)),
    (5, 2, ()),
    (10, 2.5, (33, 48)),
    (15, 5, (36, 51)),
    (math.inf, 5, (32, 48)),
)


def margin_db(inputs: StudyInputs) -> float:
    return assess(inputs, inputs.sample(no_progress), sampled=False).margin_db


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


def _antennas(inputs: StudyInputs, gains_dbi: Iterable[float]) -> dict[str, Mapping[str, object]]:
    """Other antennas in place of what is still ours, by the words for them."""
    others: dict[str, Mapping[str, object]] = {}
    if inputs.pattern in DISHES and is_ours(inputs, "gain_dbi"):
        others |= {f"{gain_dbi:g} dBi": {"gain_dbi": gain_dbi} for gain_dbi in gains_dbi}
    if any(is_ours(inputs, key) for key in ("pattern_table", "beamwidth_deg", "side_lobes")):
        others["the F.1245 pattern"] = {"pattern": "f1245"}
    peak = {"hub_lobes": "peak"} if is_ours(inputs, "hub_lobes") else {}
    if peak:
        others["peak side lobes"] = peak
    if is_ours(inputs, "sector_width_deg"):
        others |= {f"a sector of {width}°": {"sector_width_deg": width, **peak} for width in (60, 120)}
    return others


def _receivers(inputs: StudyInputs, frequency_ghz: float) -> Iterator[Assumption]:
    _, least_noise_db, gains_dbi = next(row for row in _RECEIVERS if frequency_ghz <= row[0])
    quiet: dict[str, Mapping[str, object]] = {}
    if is_ours(inputs, "feeder_loss_db"):
        quiet["no feeder loss"] = {"feeder_loss_db": 0}
    if is_ours(inputs, "noise_figure_db") and least_noise_db < inputs.noise_figure_db:
        quiet[f"noise figure {least_noise_db:g} dB"] = {"noise_figure_db": least_noise_db}
    cases = [quiet, *({**quiet, words: changes} for words, changes in _antennas(inputs, gains_dbi).items())]
    alternatives = [
        Alternative(
            f"other receivers ({', '.join(case)})",
            {key: value for changes in case.values() for key, value in changes.items()},
        )
        for case in filter(None, cases)
    ]
    keys = ("feeder_loss_db", "noise_figure_db", "gain_dbi", "pattern_table", "beamwidth_deg", "side_lobes")
    ours = tuple(key for key in (*keys, "hub_lobes", "sector_width_deg") if is_ours(inputs, key))
    if alternatives:
        advice = "Give your receivers' feeder loss, noise figure and antenna."
        others = partial(possible, inputs, alternatives)
        yield Assumption("receivers", "the receivers are like our example's", others, ours, advice)


def _ground(inputs: StudyInputs) -> Iterator[Assumption]:
    if is_ours(inputs, "height_km"):
        higher = partial(possible, inputs, [Alternative(f"sites {km} km high", {"height_km": km}) for km in (1, 3)])
        advice = "Give the sites' height: gases absorb less above the ground."
        yield Assumption("ground", "the sites are at sea level", higher, ("height_km",), advice)


def _spacing(inputs: StudyInputs) -> Iterator[Assumption]:
    close = Alternative(_CLOSE, {"spacing_deg": CLOSE_SPACING_DEG})
    advice = "Give the spacing, or the actual satellites."
    if is_ours(inputs, "spacing_deg"):
        ours = f"the satellites are {dict(inputs)['spacing_deg']:g}° apart"
        yield Assumption("spacing", ours, [close].copy, ("spacing_deg",), advice)


def shared(inputs: StudyInputs, frequency_ghz: float) -> Iterator[Assumption]:
    """`frequency_ghz` is that of most receivers."""
    yield from _band(inputs)
    if is_inclined(inputs) and inputs.inclined != "track":
        track = [Alternative("the worst point of its track", {"inclined": "track"})]
        yield Assumption("inclined", "three positions stand for an inclined satellite", track.copy, ("inclined",))
    yield from _spacing(inputs)
    yield from _receivers(inputs, frequency_ghz)
    yield from _ground(inputs)


def constellation(inputs: StudyInputs, seed: int) -> Iterator[Assumption]:
    """For a study whose satellites can be random or listed."""
    if not isinstance(inputs, ConstellationInputs) or is_even(inputs):
        return
    if is_random(inputs):
        draws = [Alternative("another draw of them", {"seed": (seed + n + 1) % 2**32}) for n in range(OTHER_SEEDS)]
        advice = "Give the actual satellites."
        yield Assumption("placing", "the satellites stand as drawn", draws.copy, ("satellite_list",), advice)
        if is_ours(inputs, "satellites"):  # someone who gives the number has thought of the arc too
            close = [Alternative(_CLOSE, {"constellation": "even", "spacing_deg": CLOSE_SPACING_DEG})]
            keys = ("satellites", "arc_west_deg", "arc_east_deg")
            yield Assumption("spacing", f"there are {inputs.satellites} satellites", close.copy, keys, advice)
    elif is_ours(inputs, "inclination_deg"):
        changes = {"inclination_deg": REAL_INCLINATION_DEG, "inclined": "track"}
        inclined = [Alternative(f"orbits inclined by {REAL_INCLINATION_DEG}°", changes)]
        advice = "Give the inclination, or a table with each satellite's."
        ours = "no satellite is inclined unless listed so"
        yield Assumption("inclination", ours, inclined.copy, ("satellite_list", "inclination_deg"), advice)
