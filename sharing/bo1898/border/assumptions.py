"""What a pass of bo1898.border rests on, with the margins that the survey found for the alternatives."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sharing.bo1898 import climate
from sharing.bo1898.border import guesses
from sharing.bo1898.border.inputs import BorderInputs
from sharing.bo1898.border.listing import near_the_band
from sharing.bo1898.border.site import Outcome
from sharing.bo1898.border.survey import Survey, Surveyor
from sharing.bo1898.criterion import EDITION_14, EIRP_UNIT, SMOOTH_EARTH
from sharing.model.assumptions import Alternative, Assumption
from sharing.model.result import figure_text
from sharing.model.study import no_progress
from sharing.model.terrain import TERRAIN_ADVICE, TERRAIN_KEYS
from sharing.words import listed

_CHANNELS_MHZ = (28, 56, 112)
_NO_OUTCOME = Outcome(np.nan, "", np.nan, False)


def _of_the_list(inputs: BorderInputs, name: str, outcome: Outcome) -> tuple[Assumption, str]:
    def power(value: float) -> str:
        return f"{figure_text(value, 0)} {EIRP_UNIT}"

    ours, other = {
        "azimuth": (f"point at {inputs.azimuth_deg:g}°", f"pointing at {outcome.azimuth_deg % 360:.0f}°"),
        "power": (f"have {power(inputs.power_dbw_mhz)}", f"at {power(guesses.HIGH_POWER_DBW_MHZ)}"),
        "antenna": ("have our example's", "on another usual antenna"),
        "elevation": ("have level beams", "tilted toward its worst point"),
        "height": (f"are {inputs.height_m:g} m high", f"on a mast of {guesses.TALL_MAST_M} m"),
        "frequency": (f"are at {inputs.frequency_ghz:g} GHz", f"at {guesses.LEAST_ABSORBED_GHZ:g} GHz"),
    }[name]
    lack = "no full antenna data" if name == "antenna" else f"no {name}"
    advice = "Give it in the list, or set one value for all such rows."
    assumption = Assumption(
        name, f"rows with {lack} {ours}", keys=(*guesses.INHERITED[name], "stations"), advice=advice
    )
    return assumption, f"{outcome.station} {other}"


def _described(inputs: BorderInputs, survey: Survey, name: str, outcome: Outcome) -> tuple[Assumption, str]:
    """The assumption, as yet without alternatives, and the words for the one that was tried."""
    if name in guesses.INHERITED:
        return _of_the_list(inputs, name, outcome)
    if name == "terrain" and not survey.setting.terrain:
        return SMOOTH_EARTH, "every place in line of sight"
    if name == "terrain":
        ours = "the ground is level where the terrain has gaps"
        return Assumption(name, ours, keys=TERRAIN_KEYS, advice=TERRAIN_ADVICE), "that ground in line of sight"
    if name == "edition":
        return EDITION_14, "P.452-18"
    if name == "climate":
        return climate.assumption(inputs), climate.in_words(outcome.climate, "of")
    if name == "borders":
        keys, advice = ("borders", "border_error_km"), "Give your own borders."
        return Assumption(name, "the borders lie as drawn", keys=keys, advice=advice), "each border nearer by its error"
    if name == "radius":
        ours = f"nothing beyond {inputs.radius_km:g} km is over the limit"
        other = "high ground farther out" if survey.setting.terrain else "the territory farther out"
        return Assumption(name, ours, keys=("radius_km",), advice="Search farther."), other
    ours = "a station at sea belongs to the nearest coast"
    return Assumption(name, ours, keys=("administration",), advice="Name its administration."), ""


def _together_db(inputs: BorderInputs, survey: Survey, changed: BorderInputs) -> float:
    """The survey has laid all of ours over one another, but knows nothing of another list or other borders."""
    items = survey.assessments
    if changed != inputs:
        items = Surveyor(changed).assess_all(no_progress)
    return min(item.checked_margin_db for item in items)


def _bandwidth(inputs: BorderInputs, survey: Survey) -> Iterator[Assumption]:
    if inputs.stations is None or inputs.bandwidth_mhz is not None:
        return
    keys, advice = ("bandwidth_mhz", "stations"), "Give the bandwidth."
    if survey.passes and near_the_band(inputs.stations.frame, max(_CHANNELS_MHZ)).any():
        others = [Alternative(f"channels of {width} MHz", {"bandwidth_mhz": width}) for width in _CHANNELS_MHZ]
        yield Assumption(
            "bandwidth", "channels centred just outside the band stay out of it", others.copy, keys, advice
        )
    elif any(item.margin_db < 0 and "bandwidth_mhz" in item.station.inherited for item in survey.assessments):
        # No bandwidth could be worse, so only a failure can rest on this.
        ours = "rows with no bandwidth put all their power in 1 MHz"
        yield Assumption("bandwidth", ours, keys=keys, advice=advice, may_cause_failure=True)


def _omissions(survey: Survey) -> Iterator[Assumption]:
    """A coarse map of the world has no Monaco and no Kastellorizo."""
    if names := sorted({name for item in survey.assessments for name in item.neighbourhood.omitted}):
        shipped = Alternative("the shipped borders", {"borders": (), "border_name": ""})
        ours = f"your borders are right to lack land that the shipped map gives to {listed(names)}"
        yield Assumption("omissions", ours, [shipped].copy, ("borders",), "Add that land to your borders.")


def assumed(inputs: BorderInputs, survey: Survey) -> Iterator[Assumption]:
    borne = {name for item in survey.assessments for name in item.guesses}
    failing = [item for item in survey.assessments if item.margin_db < 0]
    blamed = {name for item in failing for name in guesses.inherited_names(item.station, survey.setting.typed)}
    borne |= blamed | ({"terrain"} if failing and not survey.setting.terrain else set())
    one_fails = any(check.outcome.margin_db < 0 for check in survey.checks.values())
    own_db = survey.least.margin_db if survey.least else np.inf
    for name in (name for name in guesses.NAMES if name in borne):
        check = survey.checks.get(name)
        assumption, label = _described(inputs, survey, name, check.outcome if check else _NO_OUTCOME)
        if name == next((each for each in ("power", "azimuth") if each in blamed), ""):  # one is enough to say
            assumption = replace(assumption, may_cause_failure=True)
        if not check or not label:
            yield assumption
            continue
        margin_db, bound = check.outcome.margin_db, check.outcome.bound
        if 0 <= check.rest_db < margin_db:
            margin_db, bound = check.rest_db, True
        elif check.rest_db < 0 <= margin_db and one_fails:
            continue  # not tried at every station that it might overturn; it will be, once the others are settled
        if name in ("terrain", "radius", "borders") and own_db < margin_db:  # these only add places
            margin_db, bound = own_db, False
        alternative = Alternative(
            label,
            {"edition": {"edition": 18}, "climate": check.outcome.climate}.get(name, {}),
            lambda _inputs, margin_db=margin_db: margin_db,  # type: ignore[misc]
            bound,
            together_db=lambda changed: _together_db(inputs, survey, changed),
        )
        yield replace(assumption, alternatives=[alternative].copy)
    yield from _omissions(survey)
    yield from _bandwidth(inputs, survey)
