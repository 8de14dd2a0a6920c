"""What bears on trusting an F.1107 result."""

from collections.abc import Iterator

import numpy as np

from sharing.f1107.interference.sample import Sample
from sharing.f1107.results.outcome import Outcome
from sharing.f1107.scenario.antenna import BANDS_GHZ
from sharing.f1107.scenario.inputs import StudyInputs
from sharing.f1107.scenario.masks import BY_BAND
from sharing.f1107.scenario.receivers import PATTERNS
from sharing.f1107.scenario.satellite_list import some_of
from sharing.model.notation import counted
from sharing.model.result import Notice, figure_text
from sharing.radio.pfd_masks import PRESETS, Mask, preset_for
from sharing.radio.statistics import samples_needed
from sharing.radio.units import Floats

# The Recommendation names both limits of its method but gives no figures; these are ours.
RAIN_FROM_GHZ = 10
LINEAR_UP_TO_DB = 20

FROM_4_KHZ_DB, ABOUT_DB = 24, 5


def _bandwidth_notices(mask: Mask, frequencies_ghz: Floats) -> Iterator[Notice]:
    """A preset's levels in the wrong bandwidth: typed from Table 21-4, or begun from a preset after a 4 kHz curve."""
    angles_deg = (0, 5, 25, 90)
    levels = Mask(mask.points).dbw_m2_mhz(angles_deg)
    for known in (form for preset in PRESETS.values() for form in (preset, preset.in_one_mhz())):
        same = np.allclose(levels, Mask(known.points).dbw_m2_mhz(angles_deg), rtol=0, atol=1e-3)
        if same and known.bandwidth_khz != mask.bandwidth_khz:
            shift_db = 10 * np.log10(known.bandwidth_khz / mask.bandwidth_khz)
            text = (
                f"Your mask has a preset's levels for {known.bandwidth_khz:g} kHz but is read in "
                f"{mask.bandwidth_khz:g} kHz, which makes it {abs(shift_db):.1f} dB "
                f"{'higher' if shift_db > 0 else 'lower'}. Check the reference bandwidth (mask_bandwidth_khz)."
            )
            yield Notice("warning", text)
            return
    for name in dict.fromkeys(filter(None, map(preset_for, frequencies_ghz[[0, -1]]))):
        under_db = PRESETS[name].dbw_m2_mhz((0, 90)) - mask.dbw_m2_mhz((0, 90))
        if mask.bandwidth_khz == 1000 and (np.abs(under_db - FROM_4_KHZ_DB) <= ABOUT_DB).all():
            text = (
                f"Your mask lies about {under_db.mean():.0f} dB under its band's ({PRESETS[name].label}), so it was "
                "probably meant per 4 kHz. If so, set the reference bandwidth (mask_bandwidth_khz) to 4."
            )
            yield Notice("warning", text)
            return


def model_notices(inputs: StudyInputs, sample: Sample) -> Iterator[Notice]:
    frequencies_ghz, mask = inputs.frequencies_ghz(), sample.link.mask
    masks = {*(link.mask for link in sample.links), *sample.satellites.own_masks}
    if not isinstance(inputs.pfd_mask, str):
        yield from _bandwidth_notices(Mask(inputs.pfd_mask, inputs.mask_bandwidth_khz), frequencies_ghz)
    for own in sample.satellites.own_masks:
        if not own.covers(frequencies_ghz).all():
            yield Notice("warning", f"A satellite's own mask ({own.label}) is used outside its bands.")
        elif not own.bands_ghz and next(_bandwidth_notices(own, frequencies_ghz), None):
            text = (
                f"A satellite's own mask ({own.label}) is read in 1 MHz, but looks meant per 4 kHz. If so, add 24 dB."
            )
            yield Notice("warning", text.replace("-", "−"))
    if inputs.pfd_mask != BY_BAND and not mask.covers(frequencies_ghz).all():
        yield Notice("warning", f"The mask, for {mask.bands_text}, is not for {inputs.frequency_ghz:g} GHz.")
    if names := inputs.objects_left_out():
        count = counted(len(names), "listed object")
        yield Notice("info", f"Not geostationary, and left out: {count} ({some_of(names)}).")
    low, high = BANDS_GHZ.get(inputs.pattern, (0, np.inf))
    if frequencies_ghz[0] < low or frequencies_ghz[-1] > high:
        yield Notice("warning", f"The pattern '{PATTERNS[inputs.pattern]}' is defined for {low}-{high} GHz only.")
    if inputs.pattern == "table" and sample.link.antenna.gain_dbi <= 0 and sample.receivers.gain_dbi is None:
        yield Notice("warning", "The pattern never exceeds 0 dBi. It is read as absolute gain, not as relative.")
    if frequencies_ghz[-1] > RAIN_FROM_GHZ:
        text = "The method holds where multipath dominates fading. Above about 10 GHz rain may dominate instead."
        yield Notice("warning", text)
    if (highest := float(sample.i_over_n_db.max())) > LINEAR_UP_TO_DB:
        text = f"I/N reaches {figure_text(highest)} dB. If that drives a receiver non-linear, FDP understates the harm."
        yield Notice("warning", text)
    unconfirmed = {
        "this mask's levels": not all(used.confirmed for used in masks),
        "that M.1142 has these levels, which are Appendix 5's": any(
            used.confirmed and used.label.startswith("M.1142") for used in masks
        ),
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


def rank_notices(outcome: Outcome) -> Iterator[Notice]:
    """With exactly the allowed number above a criterion, the share passes while the level at that share does not."""
    excess_db = max((item.reduction.value for item in outcome.judged if item.met), default=0.0)
    if outcome.met and excess_db > 0:
        text = (
            "The mask passes with none to spare: one more above the criterion would fail it. Going by the level at "
            f"the allowed share instead, it would have to drop by {figure_text(excess_db, 2)} dB."
        )
        yield Notice("warning", text)


def sampling_notices(outcome: Outcome, routes: int, is_simulated: bool) -> Iterator[Notice]:
    share = max((item.allowed_percent for item in outcome.judged), key=samples_needed)
    if routes < (needed := samples_needed(share)):
        text = (
            f"Too few routes for the level at {share:g} %: there are {figure_text(routes, 0)}, and it takes about "
            f"{figure_text(needed, 0)}."
        )
        yield Notice("warning", text if is_simulated else f"{text} The figures hold for this list, not beyond it.")
    elif is_simulated and not outcome.met and all(item.share.low <= item.allowed_percent for item in outcome.judged):
        text = "The allowed share lies inside the 95 % interval, so another seed could change the verdict."
        yield Notice("warning", text)
