"""What bears on trusting an F.1107 result."""

from collections.abc import Iterator

import numpy as np

from sharing.f1107.interference.sample import Sample
from sharing.f1107.results.outcome import Outcome
from sharing.f1107.scenario.antenna import BANDS_GHZ, PATTERNS
from sharing.f1107.scenario.inputs import ScenarioInputs
from sharing.f1107.scenario.masks import BY_BAND
from sharing.f1107.scenario.satellite_list import MOST_NAMED, left_out
from sharing.model.notation import counted
from sharing.model.result import Notice, figure_text
from sharing.radio.pfd_masks import PRESETS, Mask, preset_for
from sharing.radio.statistics import samples_needed
from sharing.radio.units import Floats
from sharing.words import listed, quoted

# Annex 1 §1 names both limits of the method but gives no figures, so these are assumed.
RAIN_FROM_GHZ = 10
LINEAR_UP_TO_DB = 20

_FROM_4_KHZ_TO_1_MHZ_DB = 24
_ROUGHLY_DB = 5


def bandwidth_doubt(mask: Mask, frequencies_ghz: Floats) -> tuple[float, str] | None:
    """Return the reference bandwidth in kHz that a user's mask seems meant for, and why, if it is read in another."""
    # It may have a preset's levels, typed from Table 21-4 or begun from that preset, under another bandwidth.
    angles_deg = (0, 5, 25, 90)
    levels = Mask(mask.points).dbw_m2_mhz(angles_deg)
    for known in (*PRESETS.values(), *(preset.in_one_mhz() for preset in PRESETS.values())):
        has_same_levels = np.allclose(levels, Mask(known.points).dbw_m2_mhz(angles_deg), rtol=0, atol=1e-3)
        if has_same_levels and known.bandwidth_khz != mask.bandwidth_khz:
            shift_db = 10 * np.log10(known.bandwidth_khz / mask.bandwidth_khz)
            return known.bandwidth_khz, (
                f"The mask has a preset's levels for {known.bandwidth_khz:g} kHz but is read in "
                f"{mask.bandwidth_khz:g} kHz, which makes it {abs(shift_db):.1f} dB "
                f"{'higher' if shift_db > 0 else 'lower'}. Check the reference bandwidth (mask_bandwidth_khz)."
            )

    # Or it may lie as far under its band's mask as 4 kHz does under 1 MHz.
    for name in filter(None, map(preset_for, frequencies_ghz[[0, -1]])):
        under_db = PRESETS[name].dbw_m2_mhz((0, 90)) - mask.dbw_m2_mhz((0, 90))
        if mask.bandwidth_khz == 1000 and (np.abs(under_db - _FROM_4_KHZ_TO_1_MHZ_DB) <= _ROUGHLY_DB).all():
            return 4, (
                f"The mask lies about {under_db.mean():.0f} dB under its band's ({PRESETS[name].label}), so it was "
                "probably meant per 4 kHz. Check the reference bandwidth (mask_bandwidth_khz)."
            )
    return None


def _mask_warnings(inputs: ScenarioInputs, sample: Sample, frequencies_ghz: Floats) -> Iterator[str]:
    """Yield a warning for each mask that is used outside its bands, or seems to be in the wrong bandwidth."""
    if not isinstance(inputs.pfd_mask, str):
        doubt = bandwidth_doubt(Mask(inputs.pfd_mask, inputs.mask_bandwidth_khz), frequencies_ghz)
        if doubt:
            yield doubt[1]
    for own in sample.scene.satellites.own_masks:
        subject = f"A satellite's own mask ({own.label if own.bands_ghz else own.label.replace('-', '−')})"
        if not own.covers(frequencies_ghz).all():
            yield f"{subject} is used outside its bands."
        elif not own.bands_ghz and bandwidth_doubt(own, frequencies_ghz):
            yield f"{subject} is read in 1 MHz, but looks meant per 4 kHz. If so, add 24 dB."
    mask = sample.scene.link.mask
    if inputs.pfd_mask != BY_BAND and not mask.covers(frequencies_ghz).all():
        yield f"The mask, for {mask.bands_text}, is not for {inputs.frequency_ghz:g} GHz."


def _unconfirmed(inputs: ScenarioInputs, sample: Sample) -> Iterator[str]:
    """Yield each figure in use that could not be checked against its ITU text."""
    masks = {*(link.mask for link in sample.scene.links), *sample.scene.satellites.own_masks}
    if not all(mask.confirmed for mask in masks):
        yield "this mask's levels"
    if any(mask.confirmed and mask.label.startswith("M.1142") for mask in masks):
        yield "that M.1142 has these levels, which are Appendix 5's"
    if inputs.pattern == "f1245-note7":
        yield "Note 7's 1.7 dB"
    if inputs.diversity != "none":
        yield "the diversity formula"


def model_notices(inputs: ScenarioInputs, sample: Sample) -> Iterator[Notice]:
    """Yield a notice wherever the mask, the antenna or the method is used beyond what it is known to hold for."""
    scene = sample.scene
    frequencies_ghz = inputs.frequencies_ghz()
    yield from (Notice("warning", text) for text in _mask_warnings(inputs, sample, frequencies_ghz))

    lowest_ghz, highest_ghz = BANDS_GHZ.get(inputs.pattern, (0, np.inf))
    if frequencies_ghz[0] < lowest_ghz or frequencies_ghz[-1] > highest_ghz:
        text = f"The pattern '{PATTERNS[inputs.pattern]}' is defined for {lowest_ghz}-{highest_ghz} GHz only."
        yield Notice("warning", text)
    if inputs.pattern == "table" and scene.link.antenna.peak_dbi <= 0 and scene.receivers.gain_dbi is None:
        yield Notice("warning", "The pattern never exceeds 0 dBi. It is read as absolute gain, not as relative.")
    highest_db = float(sample.i_over_n_db.max())
    if highest_db > LINEAR_UP_TO_DB:
        text = f"I/N reaches {figure_text(highest_db)} dB. If a receiver turns non-linear, FDP understates the harm."
        yield Notice("warning", text)

    satellite_list = getattr(inputs, "satellite_list", None)
    if satellite_list is not None and (names := left_out(satellite_list.frame)):
        some = listed([quoted(name) for name in names], MOST_NAMED)
        yield Notice("info", f"Not geostationary, and left out: {counted(len(names), 'listed object')} ({some}).")
    if figures := list(_unconfirmed(inputs, sample)):
        yield Notice("info", f"Not confirmed against the ITU text: {'; '.join(figures)}.")
    if inputs.gases == "p676":
        yield Notice("info", "The attenuation by gases is derived from P.676. It is not that of F.1404.")
    if unexposed := int(np.isinf(sample.i_over_n_db).sum()):
        counts = f"{figure_text(unexposed, 0)} of {figure_text(sample.i_over_n_db.size, 0)}"
        yield Notice("info", f"No satellite is in view for {counts} receivers. They count as below the criteria.")


def rank_notices(outcome: Outcome) -> Iterator[Notice]:
    """Warn where exactly the allowed number is above a criterion: the share passes, but the level at it does not."""
    excess_db = max(criterion.reduction.value for criterion in outcome.judged)
    if outcome.is_met and excess_db > 0:
        text = (
            "The objective is met with none to spare: one more above the criterion would exceed it. The level at "
            f"the allowed share is {figure_text(excess_db, 2)} dB above the criterion."
        )
        yield Notice("warning", text)


def sampling_notices(outcome: Outcome, routes: int) -> Iterator[Notice]:
    """Warn where too few routes were simulated to settle the verdict."""
    share = max((criterion.allowed_percent for criterion in outcome.judged), key=samples_needed)
    if routes < samples_needed(share):
        counts = f"there are {figure_text(routes, 0)}, and it takes about {figure_text(samples_needed(share), 0)}"
        yield Notice("warning", f"Too few routes for the level at {share:g} %: {counts}.")
    elif not outcome.is_met and all(criterion.share.low <= criterion.allowed_percent for criterion in outcome.judged):
        text = "The allowed share lies inside the 95 % interval, so another seed could change the verdict."
        yield Notice("warning", text)
