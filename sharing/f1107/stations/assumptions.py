"""What a pass of f1107.stations rests on: the shared assumptions, and whatever the list leaves unsaid."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from sharing.f1107.interference.entries import entries
from sharing.f1107.interference.sample import Sample, route_ratios
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.results import assumptions
from sharing.f1107.results.assembly import Detail
from sharing.f1107.results.assumptions import is_ours
from sharing.f1107.results.causes import longitude_text
from sharing.f1107.results.outcome import assess
from sharing.f1107.routes.avoidance import orbit_separation_deg
from sharing.f1107.scenario.receivers import DISHES
from sharing.f1107.stations.inputs import StationsInputs
from sharing.f1107.stations.listing import route_numbers
from sharing.f1107.stations.tables import band_outcomes
from sharing.model.assumptions import Alternative, Assumption
from sharing.model.notation import counted
from sharing.model.result import Result
from sharing.model.study import no_progress
from sharing.radio.pfd_masks import PRESETS, preset_for

PLACINGS = 6  # equal steps through one spacing
AIMED = 4  # receivers, those that point nearest to the orbit, in whose beam a satellite is also placed
ELEVATIONS_DEG = (0, 0.5, 1, 1.5, 2, 2.5, 3)
AZIMUTHS = 720
MOST_TURNED = 200  # receivers without an azimuth that are tried at every one
CLOSE_SPACING_DEG = 2  # usual in the fixed-satellite bands

# Approximate figures of point-to-point receivers, after F.758 and unconfirmed: up to each frequency in GHz, the least
# noise figure in dB and the gains in dBi that lie well to either side of our 40. Every band has links with no feeder.
_RECEIVERS = (
    (3, 4, (33,)),
    (5, 2, ()),
    (10, 2.5, (33, 48)),
    (15, 5, (36, 51)),
    (math.inf, 5, (32, 48)),
)


def _receivers(inputs: StationsInputs, frequency_ghz: float) -> Iterator[Assumption]:
    """For the columns that the list lacks. `frequency_ghz` is that of most receivers."""
    _, least_noise_db, gains_dbi = next(row for row in _RECEIVERS if frequency_ghz <= row[0])
    quiet: dict[str, tuple[str, float]] = {}
    if is_ours(inputs, "feeder_loss_db"):
        quiet["no feeder loss"] = ("feeder_loss_db", 0)
    if is_ours(inputs, "noise_figure_db") and least_noise_db < inputs.noise_figure_db:
        quiet[f"noise figure {least_noise_db:g} dB"] = ("noise_figure_db", least_noise_db)
    cases = [quiet] if quiet else []
    if inputs.pattern in DISHES and is_ours(inputs, "gain_dbi"):
        cases += [{**quiet, f"{gain_dbi:g} dBi": ("gain_dbi", gain_dbi)} for gain_dbi in gains_dbi]
    if others := [Alternative(f"other receivers ({', '.join(case)})", dict(case.values())) for case in cases]:
        keys = tuple(key for key in ("feeder_loss_db", "noise_figure_db", "gain_dbi") if is_ours(inputs, key))
        advice = "Give your receivers' feeder loss, noise figure and gain."
        fitting = partial(assumptions.possible, inputs, others)
        yield Assumption("receivers", "the receivers are like our example's", fitting, keys, advice)


def _spacing(inputs: StationsInputs) -> Iterator[Assumption]:
    """Whoever lists actual receivers asks about the actual sky."""
    changes = {"constellation": "even", "spacing_deg": CLOSE_SPACING_DEG}
    close = [Alternative(f"satellites {CLOSE_SPACING_DEG}° apart", changes)].copy
    advice = "Give the spacing, or the actual satellites."
    if is_ours(inputs, "spacing_deg"):
        yield Assumption(
            "spacing", f"the satellites are {inputs.spacing_deg:g}° apart", close, ("spacing_deg",), advice
        )
    elif is_ours(inputs, "satellites"):  # someone who gives the number has thought of the arc too
        keys = ("satellites", "arc_west_deg", "arc_east_deg")
        yield Assumption("spacing", f"there are {inputs.satellites} satellites", close, keys, advice)


def _placing(inputs: StationsInputs, sample: Sample) -> Assumption:
    def alternatives() -> Iterator[Alternative]:
        receivers, ring_deg = sample.receivers, np.arange(-1800, 1800) / 10
        apart_deg = orbit_separation_deg(receivers.latitude_deg, receivers.azimuth_deg % 360, receivers.elevation_deg)
        aimed = receivers[np.argsort(apart_deg)[:AIMED]]
        each = entries([sample.link], np.zeros(len(aimed), np.intp), aimed, Satellites.alike(ring_deg))
        in_beams_deg = ring_deg[each.power.argmax(axis=1)]
        steps_deg = (np.arange(1, PLACINGS) * inputs.spacing_deg / PLACINGS).round(2)
        for first_deg in np.union1d(steps_deg, in_beams_deg).tolist():
            yield Alternative(f"a satellite at {longitude_text(first_deg)}", {"first_satellite_deg": first_deg})

    advice = "Give the actual satellites, or the longitude of one."
    return Assumption("placing", "a satellite stands at 0° E", alternatives, ("first_satellite_deg",), advice)


def _frequency(inputs: StationsInputs) -> Iterator[Assumption]:
    if not is_ours(inputs, "frequency_ghz"):
        return
    frequency_ghz = inputs.frequency_ghz
    bands_ghz = inputs.mask_at(frequency_ghz).bands_ghz or PRESETS[preset_for(frequency_ghz)].bands_ghz
    edges_ghz = [low for low, high in bands_ghz if low <= frequency_ghz <= high]
    others = [Alternative(f"the band's lower edge of {low:g} GHz", {"frequency_ghz": low}) for low in edges_ghz]
    if others:
        ours = f"receivers without a frequency work at {frequency_ghz:g} GHz"
        lower = partial(assumptions.possible, inputs, others)
        yield Assumption("frequency", ours, lower, ("frequency_ghz",), "Give the frequency, or a column of them.")


def _raised_db(inputs: StationsInputs) -> float:
    """The margin with each beam that has no elevation at the worst of several."""
    samples = [inputs.sample(no_progress, elevation_deg) for elevation_deg in ELEVATIONS_DEG]
    i_over_n_db, listing = np.max([sample.i_over_n_db for sample in samples], axis=0), inputs.listing()
    ratios = route_ratios(i_over_n_db, *route_numbers(listing.frame, listing.judged))
    return assess(inputs, replace(samples[0], i_over_n_db=i_over_n_db, route_ratio=ratios), sampled=False).margin_db


def _aimed_db(inputs: StationsInputs) -> float:
    """The margin with each receiver that has no azimuth at the worst of all."""
    listing = inputs.listing()
    unpointed = np.flatnonzero(listing.in_band & np.isnan(listing.azimuth_deg))
    frame = listing.frame.iloc[np.repeat(unpointed, AZIMUTHS)].drop(columns=["route", "direction"], errors="ignore")
    turned = inputs.replace(
        stations=frame.assign(azimuth_deg=np.tile(np.arange(AZIMUTHS) * 360 / AZIMUTHS, unpointed.size))
    )
    sample = inputs.sample(no_progress)
    i_over_n_db = np.append(
        sample.i_over_n_db, turned.sample(no_progress).i_over_n_db.reshape(-1, AZIMUTHS).max(axis=1)
    )
    route, direction = route_numbers(listing.frame, np.append(listing.judged, unpointed))
    whole = replace(
        sample, i_over_n_db=i_over_n_db, route=route, route_ratio=route_ratios(i_over_n_db, route, direction)
    )
    return assess(inputs, whole, sampled=False).margin_db


def _worst_band_db(inputs: StationsInputs) -> float:
    return min(outcome.margin_db for _, outcome in band_outcomes(inputs, inputs.listing(), inputs.sample(no_progress)))


def _one(label: str, margin_db: Callable[[StationsInputs], float], bound: bool) -> Callable[[], list[Alternative]]:
    return [Alternative(label, margin_db=margin_db, bound=bound)].copy


def assumed(inputs: StationsInputs, result: Result[Detail | None]) -> Iterator[Assumption]:
    if result.detail is None:
        return
    listing, sample = inputs.listing(), result.detail.sample
    yield from assumptions.shared(inputs)
    if not is_ours(inputs, "stations"):  # the example list goes with the example's equipment and satellites
        yield from _spacing(inputs)
        yield from _receivers(inputs, float(np.median(listing.frequency_ghz[listing.judged])))
        yield from _frequency(inputs)
    yield from assumptions.constellation(inputs, inputs.seed)
    if is_ours(inputs, "first_satellite_deg"):
        yield _placing(inputs, sample)
    if np.isnan(listing.column("elevation_deg")).any():
        raised = _one(f"each at its worst up to {ELEVATIONS_DEG[-1]}°", _raised_db, bound=True)
        yield Assumption("elevation", "beams without an elevation are level", raised, ("stations",), "Add the column.")
    if count := listing.unpointed:
        ours = f"the {counted(count, 'receiver')} without an azimuth may be left out"
        aimed = _one("each at its worst azimuth", _aimed_db, bound=True) if count <= MOST_TURNED else list
        yield Assumption("pointing", ours, aimed, ("stations",), "Give their azimuths.")
    if listing.bands().any():
        apart = _one("the worst band alone", _worst_band_db, bound=False)
        advice = "Keep the rows of one band, or give the bands of your mask."
        yield Assumption("pooled", "the bands may be judged together", apart, ("stations",), advice)
