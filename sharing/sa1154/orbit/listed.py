"""What we assume of terminals where their description is silent, and of the channel that the victim listens on."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from sharing.model.assumptions import Alternative, Assumption
from sharing.model.tables import Table
from sharing.sa1154.common.guidance import HELICOPTER_ALTITUDE_KM, eng_systems
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND, Band
from sharing.sa1154.common.victims import band_of
from sharing.sa1154.orbit.inputs import TERMINALS, has_unpointed_beam
from sharing.sa1154.orbit.simulation import Scene
from sharing.sa1154.orbit.terminals import Terminal, inherits, inherits_bandwidth

MOST_CHANNELS = 24
NARROW_MHZ = 1  # Annex 4's narrowest emission
TELEMETRY_POWER_W = 10  # Annex 4: rarely more in any 3 MHz
AIRCRAFT_KM = 10
GAINS_DBI = (7, 16, 25)  # Table 9's highest without a beam, with a wide one, and of all

Case = Callable[..., Alternative]


def _overlaps(terminal: Terminal, band: Band) -> bool:
    return abs(terminal.frequency_mhz - band.centre_mhz) < (terminal.bandwidth_mhz + band.width_mhz) / 2


def fullest_channels_mhz(terminals: Sequence[Terminal], band: Band) -> list[float]:
    """A frequency in each stretch of the band where emissions overlap that no other can join."""
    edges = [
        (float(np.clip(item.frequency_mhz + side * item.bandwidth_mhz / 2, band.low_mhz, band.high_mhz)), side < 0)
        for item in terminals
        if _overlaps(item, band)
        for side in (-1, 1)
    ]
    edges.sort()  # an end comes before a start at the same frequency
    pairs = itertools.pairwise(edges)
    return [round((low + high) / 2, 6) for (low, starts), (high, starts_too) in pairs if starts and not starts_too]


def _channels(scene: Scene, case: Case) -> Iterator[Assumption]:
    inputs, band = scene.inputs, band_of(scene.inputs)
    if inputs.terminals is None or "frequency_mhz" not in (frame := inputs.terminals.frame):
        return
    tuned = [item for item, given in zip(scene.terminals, frame["frequency_mhz"].notna(), strict=True) if given]
    if any(_overlaps(item, band) and not item.covers(inputs.receiver_mhz) for item in tuned):
        channels_mhz = fullest_channels_mhz(tuned, band)
        others = [case(f"a receiver on {mhz:g} MHz", {"frequency_mhz": mhz}) for mhz in channels_mhz]
        if len(others) > MOST_CHANNELS:
            stacked = Table.build(TERMINALS, frame.drop(columns="frequency_mhz"))
            others = [case("all the terminals on one channel", {"terminals": stacked}, bound=True)]
        ours, advice = f"the victim listens on {inputs.receiver_mhz:g} MHz", "Give the frequency that it receives."
        yield Assumption("channel", ours, others.copy, ("frequency_mhz",), advice)
    other_band = UPPER_BAND if band == LOWER_BAND else LOWER_BAND
    if any(_overlaps(item, other_band) for item in tuned):
        advice = "Judge them in a case of their own band."
        yield Assumption("band", f"the terminals in {other_band.label} pass too", keys=("case",), advice=advice)


def assumptions(scene: Scene, case: Case) -> Iterator[Assumption]:
    """One terminal is the user's to describe in the form. A list may inherit a default that nobody looked at."""
    inputs, lower = scene.inputs, band_of(scene.inputs) == LOWER_BAND

    def unlisted(name: str, ours: str, others: list[Alternative], *keys: str) -> Assumption:
        return Assumption(name, ours, others.copy, keys, "Give it here, or in a column of the list.")

    def first(key: str) -> Terminal:
        return scene.terminals[int(inherits(inputs, key).argmax())]

    yield from _channels(scene, case)
    if inherits_bandwidth(inputs).any():
        ours = (
            f"the power is spread over {scene.terminals[int(inherits_bandwidth(inputs).argmax())].bandwidth_mhz:g} MHz"
        )
        yield unlisted("bandwidth", ours, [case(f"{NARROW_MHZ} MHz", {"bandwidth_mhz": NARROW_MHZ})], "bandwidth_mhz")
    if inherits(inputs, "power_w", "power_density_dbw_khz").any():
        power_w = max(item.power_w for item in eng_systems()) if lower else TELEMETRY_POWER_W
        changes = {"power_w": power_w} | ({} if inputs.bandwidth_mhz else {"bandwidth_mhz": NARROW_MHZ})
        others = [case(f"{power_w:g} W" + f" in {NARROW_MHZ} MHz" * ("bandwidth_mhz" in changes), changes)]
        yield unlisted("power", "the terminals have Annex 2's power", others, "power_w", "power_density_dbw_khz")
    if inherits(inputs, "gain_dbi").any():
        gains_dbi = [gain for gain in GAINS_DBI if gain <= 20 or inputs.pattern != "f1336"]
        others = [case(f"antennas of {gain} dBi", {"gain_dbi": gain, "aim": "worst"}) for gain in gains_dbi]
        if "pointing" in inputs.accept:
            others = [case(other.label, {"gain_dbi": other.changes["gain_dbi"]}) for other in others]
        yield unlisted("gain", f"the antennas have {first('gain_dbi').gain_dbi:g} dBi", others, "gain_dbi")
    if has_unpointed_beam(inputs) and inputs.aim == "fixed":
        ways = {"azimuth_deg": f"point to {inputs.azimuth_deg:g}°", "elevation_deg": "are level"}
        keys = [key for key in ways if inherits(inputs, key).any()]
        others = [case("each beam turned toward the victim", {"aim": "worst"}, bound=True)]
        yield unlisted("pointing", f"the beams {' and '.join(ways[key] for key in keys)}", others, *keys)
    if inherits(inputs, "flight_altitude_km").any():
        height_km = HELICOPTER_ALTITUDE_KM if lower else AIRCRAFT_KM
        others = [case(f"aircraft at {height_km:g} km", {"flight_altitude_km": height_km})]
        yield unlisted("flight", "the terminals are on the ground", others, "flight_altitude_km")
