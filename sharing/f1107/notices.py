"""What bears on trusting an F.1107 result."""

from collections.abc import Iterator

import numpy as np

from sharing.f1107.antenna import BANDS_GHZ
from sharing.f1107.budget import Sample
from sharing.f1107.common import PATTERNS, CommonInputs
from sharing.f1107.outcome import Outcome
from sharing.model.result import Notice, figure_text
from sharing.radio.statistics import samples_needed

# The Recommendation names both limits of its method but gives no figures; these are ours.
RAIN_FROM_GHZ = 10
LINEAR_UP_TO_DB = 20


def model_notices(inputs: CommonInputs, sample: Sample) -> Iterator[Notice]:
    frequency, mask = inputs.frequency_ghz, inputs.mask
    if mask.bands_ghz and not any(low <= frequency <= high for low, high in mask.bands_ghz):
        yield Notice("warning", f"The mask ({mask.label}) is not for {frequency:g} GHz.")
    low, high = BANDS_GHZ.get(inputs.pattern, (0, np.inf))
    if not low <= frequency <= high:
        yield Notice("warning", f"The pattern '{PATTERNS[inputs.pattern]}' is defined for {low}-{high} GHz only.")
    if inputs.pattern == "table" and sample.link.antenna.gain_dbi <= 0 and sample.receivers.gain_dbi is None:
        yield Notice("warning", "The pattern never exceeds 0 dBi. It is read as absolute gain, not as relative.")
    if frequency > RAIN_FROM_GHZ:
        text = "The method holds where multipath dominates fading. Above about 10 GHz rain may dominate instead."
        yield Notice("warning", text)
    if (highest := float(sample.i_over_n_db.max())) > LINEAR_UP_TO_DB:
        text = f"I/N reaches {figure_text(highest)} dB. If that drives a receiver non-linear, FDP understates the harm."
        yield Notice("warning", text)
    unconfirmed = {
        "this mask's levels": not mask.confirmed,
        "Note 7's 1.7 dB": inputs.pattern == "f1245-note7",
        "the diversity formula": inputs.diversity != "none",
    }
    if names := [name for name, used in unconfirmed.items() if used]:
        yield Notice("info", f"Not confirmed against the ITU text: {'; '.join(names)}.")
    if inputs.gases == "p676":
        yield Notice("info", "The gas loss is our own, derived from P.676. It is not F.1404's.")
    if blind := int(np.isinf(sample.i_over_n_db).sum()):
        counts = f"{figure_text(blind, 0)} of {figure_text(len(sample.receivers), 0)}"
        yield Notice("info", f"No satellite is in view in {counts} cases. They count as below the criteria.")


def sampling_notices(outcome: Outcome, routes: int, is_simulated: bool) -> Iterator[Notice]:
    share = max((item.allowed_percent for item in outcome.judged), key=samples_needed)
    if routes < (needed := samples_needed(share)):
        text = (
            f"Too few routes for the level at {share:g} %: there are {figure_text(routes, 0)}, and it takes about "
            f"{figure_text(needed, 0)}."
        )
        yield Notice("warning", text if is_simulated else f"{text} The figures hold for this list, not beyond it.")
    elif is_simulated:
        surely_fails = any(item.share.low > item.allowed_percent for item in outcome.judged)
        if not surely_fails and any(item.share.high > item.allowed_percent for item in outcome.judged):
            text = "The allowed share lies inside the 95 % interval, so another seed could change the verdict."
            yield Notice("warning", text)
