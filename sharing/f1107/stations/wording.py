"""What f1107.stations says of its list."""

from collections.abc import Iterator

import numpy as np

from sharing.f1107.interference.sample import Sample
from sharing.f1107.scenario.masks import BY_BAND
from sharing.f1107.stations.listing import FREQUENCY_STEP_GHZ, HEIGHT_STEP_KM, HIGHEST_KM, Listing
from sharing.model.notation import counted
from sharing.model.result import Action, Headline, Notice, figure_text
from sharing.radio.pfd_masks import preset_numbers


def _out_of_band(listing: Listing) -> int:
    return int(np.count_nonzero(~listing.in_band))


def _reasons(listing: Listing) -> str:
    bands = "every mask's bands" if listing.inputs.pfd_mask == BY_BAND else "the mask's bands"
    counts = {f"outside {bands}": _out_of_band(listing), "without an azimuth": listing.unpointed}
    parts = [f"{figure_text(count, 0)} {why}" for why, count in counts.items() if count]
    return f"{' and '.join(parts)}, of {figure_text(len(listing.frame), 0)} in the list"


def unjudged_text(listing: Listing) -> str:
    """Empty where every row is judged."""
    return f"Rows not judged: {_reasons(listing)}." * (listing.judged.size < len(listing.frame))


def nothing_judged_text(listing: Listing) -> str:
    ends_ghz = listing.frequency_ghz.min(), listing.frequency_ghz.max()
    span = " to ".join(dict.fromkeys(f"{end:.4g}" for end in ends_ghz))
    return f"No row is judged: {_reasons(listing)}. The list is at {span} GHz; give a mask for its band."


def unjudged_headlines(listing: Listing) -> tuple[Headline, ...]:
    return (
        Headline("Receivers judged", 0, decimals=0),
        Headline("Outside the mask's bands", _out_of_band(listing), decimals=0),
        Headline("Without an azimuth", listing.unpointed, decimals=0),
    )


def band_actions(listing: Listing) -> tuple[Action, ...]:
    has_masks = (preset_numbers(listing.frequency_ghz[~listing.in_band]) >= 0).any()
    return (Action("Give each row its band's mask", {"pfd_mask": BY_BAND}),) if has_masks else ()


def list_notices(listing: Listing, sample: Sample) -> Iterator[Notice]:
    if np.isnan(listing.column("elevation_deg")).any():
        yield Notice("info", "Where the list gives no elevation, an antenna is taken as level.")
    numbers, is_exact = listing.link_numbers()
    if not is_exact:
        steps = f"{1000 * FREQUENCY_STEP_GHZ:g} MHz and {1000 * HEIGHT_STEP_KM:g} m"
        yield Notice("info", f"Rows within {steps} of each other share their gas loss, refraction and pattern.")
    is_clear = np.array([len(link.gases) == 1 for link in sample.links])
    if listing.inputs.gases != "none" and (count := int(is_clear[numbers].sum())):
        text = f"The gas model has no fit at the frequency or height of {counted(count, 'row')}"
        yield Notice("warning", f"{text}. They get no gas loss, which overstates their interference.")
    if listing.inputs.refraction != "none" and (listing.heights_km() > HIGHEST_KM).any():
        yield Notice("info", f"Antennas above {HIGHEST_KM} km get the refraction of that height.")
