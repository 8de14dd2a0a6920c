"""Several aircraft: overlapping spectrum (recommends 2), Part A's co-channel count, and two names for one aircraft."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sharing.m1828.common.emitters import Emission, Emitter
from sharing.m1828.common.limits import ASSUMED_TRANSMITTERS, FSS, TOUCHING_MHZ
from sharing.m1828.flight.track import continues
from sharing.radio.sphere import unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, from_db, to_db

_INSTANT_S = 1e-3  # how long a carrier lasts that only an aircraft's last row has
_SAME_PLACE_KM = 0.1  # an aircraft's length, and what two receivers' logs of it can differ by
_MOST_MIXTURES = 2000  # of powers, before they are rounded more coarsely


def carrier_spells(rows: pd.DataFrame, emissions: Sequence[Emission]) -> pd.DataFrame:
    """Return a row for each carrier of each `spell`, which lasts from `start_s` up to but not including `end_s`."""
    until_s = np.where(continues(rows), rows["time_s"].shift(-1), rows["time_s"])
    groups = rows.assign(until_s=until_s).groupby("spell")
    spells = groups.first().assign(until_s=groups["until_s"].last()).reset_index()
    records = []
    for spell in spells.to_dict("records"):
        start_s = spell["time_s"]
        end_s = spell["until_s"] if spell["until_s"] > start_s else start_s + _INSTANT_S
        for frequency_mhz, bandwidth_mhz in emissions[spell["emission"]].carriers_mhz:
            edges_mhz = (frequency_mhz - bandwidth_mhz / 2, frequency_mhz + bandwidth_mhz / 2)
            records.append((spell["spell"], spell["name"], spell["network"], start_s, end_s, *edges_mhz))
    return pd.DataFrame(records, columns=["spell", "name", "network", "start_s", "end_s", "low_mhz", "high_mhz"])


def overlaps(carriers: pd.DataFrame) -> pd.DataFrame:
    """Return the pairs of aircraft in one network that use the same spectrum at the same time, against recommends 2."""

    def common_span(start: str, end: str) -> tuple[Floats, Floats]:
        starts = floats(carriers[start])
        ends = floats(carriers[end])
        return np.maximum.outer(starts, starts), np.minimum.outer(ends, ends)

    start_s, end_s = common_span("start_s", "end_s")
    low_mhz, high_mhz = common_span("low_mhz", "high_mhz")
    network, _ = pd.factorize(carriers["network"])
    aircraft, _ = pd.factorize(carriers["name"])
    neighbours = np.equal.outer(network, network) & np.not_equal.outer(aircraft, aircraft)
    clash = neighbours & (end_s > start_s) & (high_mhz - low_mhz > TOUCHING_MHZ)
    one, other = np.nonzero(np.triu(clash, 1))
    return pd.DataFrame(
        {
            "name": carriers["name"].array[one],
            "other_name": carriers["name"].array[other],
            "network": carriers["network"].array[one],
            "start_s": start_s[one, other],
            "end_s": end_s[one, other],
            "low_mhz": low_mhz[one, other],
            "high_mhz": high_mhz[one, other],
        }
    )


@dataclass(frozen=True)
class Crowding:
    """The most aircraft in one satellite channel at once, and the least margin on Part A's allowance for 21."""

    transmitters: float
    margin_db: float


def crowding(carriers: pd.DataFrame, spell_margins_db: "pd.Series[float]") -> Crowding:
    """Return the load on the satellite's busiest 1.23 MHz (Note 4), from each spell's least margin against Part A.

    A carrier counts in full where a channel holds as much of it as any channel can, and in proportion elsewhere, so
    two that merely adjoin count as one. An aircraft counts once at most, however many carriers it has.
    """
    carriers = carriers[FSS.overlap_mhz(*_centres_and_widths_mhz(carriers)) > 0]
    if carriers.empty:
        return Crowding(0, np.nan)
    low_mhz = np.clip(floats(carriers["low_mhz"]), FSS.low_mhz, FSS.high_mhz)
    high_mhz = np.clip(floats(carriers["high_mhz"]), FSS.low_mhz, FSS.high_mhz)

    # The sums peak in a channel that shares an edge with some carrier. The weights are by [channel, spell].
    channel_mhz = np.unique(np.concatenate([low_mhz, high_mhz - FSS.reference_mhz]))[:, None]
    held_mhz = np.maximum(np.minimum(high_mhz, channel_mhz + FSS.reference_mhz) - np.maximum(low_mhz, channel_mhz), 0)
    carrier_weights = held_mhz / np.minimum(high_mhz - low_mhz, FSS.reference_mhz)
    spell_numbers, first_carrier = np.unique(carriers["spell"], return_index=True)
    weights = np.minimum(np.add.reduceat(carrier_weights, first_carrier, axis=1), 1)

    # They also peak when some spell starts. `on_air` is by [spell, moment].
    start_s = floats(carriers["start_s"])[first_carrier, None]
    end_s = floats(carriers["end_s"])[first_carrier, None]
    moment_s = np.unique(start_s)
    on_air = floats((start_s <= moment_s) & (moment_s < end_s))

    count = (weights @ on_air).max()
    pfd_over_limit = from_db(-spell_margins_db.loc[spell_numbers])
    load = ((weights * pfd_over_limit) @ on_air).max()
    return Crowding(round(float(count), 6), float(to_db(ASSUMED_TRANSMITTERS / load)))


def _centres_and_widths_mhz(carriers: pd.DataFrame) -> tuple[Floats, Floats]:
    return floats(carriers["low_mhz"] + carriers["high_mhz"]) / 2, floats(carriers["high_mhz"] - carriers["low_mhz"])


def names_at_one_place(rows: pd.DataFrame) -> list[list[str]]:
    """Return the groups of names that may be one aircraft: they are at one place for half of their common time."""
    aircraft, names = pd.factorize(rows["name"])
    time_s = floats(rows["time_s"])
    height_km = floats(rows["height_m"]) / 1e3
    zenith = unit_vector(rows["latitude_deg"], rows["longitude_deg"])
    times_s = pd.Series(time_s).groupby(aircraft)
    first_s = floats(times_s.min())
    last_s = floats(times_s.max())

    group_of = np.arange(len(names))
    for one in range(len(names)):
        # A name that merely takes over where another ends shares no time with it.
        common_s = np.minimum(last_s, last_s[one]) - np.maximum(first_s, first_s[one])
        is_instant = (first_s == last_s) | (first_s[one] == last_s[one])
        at_once = ((common_s > 0) | is_instant)[aircraft] & (time_s >= first_s[one]) & (time_s <= last_s[one])
        own = aircraft == one
        others = at_once & ~own

        # Find where this aircraft is at the time of each of the others' rows.
        own_zenith = np.column_stack([np.interp(time_s[others], time_s[own], axis) for axis in zenith[own].T])
        own_zenith /= np.linalg.norm(own_zenith, axis=1, keepdims=True)
        across_km = EARTH_RADIUS_KM * np.linalg.norm(own_zenith - zenith[others], axis=1)
        up_km = np.interp(time_s[others], time_s[own], height_km[own]) - height_km[others]
        together = pd.Series(np.hypot(across_km, up_km) < _SAME_PLACE_KM).groupby(aircraft[others]).mean()

        partners = group_of[together.index[together >= 0.5]]
        group_of[np.isin(group_of, partners)] = group_of[one]
    groups = [names[group_of == group].tolist() for group in np.unique(group_of)]
    return [group for group in groups if len(group) > 1]


def _mixtures(rows: pd.DataFrame) -> tuple[Floats, Floats]:
    """Return what every name of one aircraft transmits at the time of each of these rows.

    Both arrays are by [row, name]: the emission's index, or −1 while that name is off the air, and its power in dB
    above the row's own.
    """
    time_s = floats(rows["time_s"])
    indices = []
    relative_db = []
    for _, own in rows.groupby("name"):
        own_time_s = floats(own["time_s"])
        latest = np.maximum(np.searchsorted(own_time_s, time_s, "right") - 1, 0)
        on_air = (time_s >= own_time_s[0]) & (time_s <= own_time_s[-1])
        indices.append(np.where(on_air, floats(own["emission"])[latest], -1))
        relative_db.append(np.where(on_air, floats(own["power_dbw"])[latest] - floats(rows["power_dbw"]), 0))
    return np.column_stack(indices), np.column_stack(relative_db)


def as_one_aircraft(
    rows: pd.DataFrame, emissions: Sequence[Emission], groups: Sequence[Sequence[str]]
) -> tuple[pd.DataFrame, list[Emission]]:
    """Return the rows and emissions with each row of a group transmitting all that the group's names do just then."""
    joined_rows = rows.copy()
    joined_emissions = list(emissions)
    for names in groups:
        in_group = rows["name"].isin(names)
        indices, relative_db = _mixtures(rows[in_group])

        # Logged powers wander, so they are rounded up until few different mixtures are left.
        for step_db in (0.01, 0.1, 1):
            rounded_db = step_db * np.ceil(relative_db / step_db - 1e-6)
            mixtures, mixture_of_row = np.unique(np.stack([indices, rounded_db], axis=2), axis=0, return_inverse=True)
            if len(mixtures) <= _MOST_MIXTURES:
                break

        added = []
        for mixture in mixtures:
            emitters: list[Emitter] = []
            for index, level_db in mixture[mixture[:, 0] >= 0]:
                part = emissions[int(index)]
                shift_db = level_db - part.power_dbw
                emitters += [replace(emitter, power_dbw=emitter.power_dbw + shift_db) for emitter in part.emitters]
            added.append(replace(emissions[0], emitters=tuple(emitters)))
        joined_rows.loc[in_group, "emission"] = len(joined_emissions) + mixture_of_row
        joined_rows.loc[in_group, "power_dbw"] += floats([emission.power_dbw for emission in added])[mixture_of_row]
        joined_emissions += added
    return joined_rows, joined_emissions
