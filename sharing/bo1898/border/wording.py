"""The verdict of bo1898.border, and what must be said beside it."""

from collections.abc import Iterable, Iterator, Sequence

from sharing.bo1898.border.assessment import Assessment
from sharing.bo1898.border.inputs import BorderInputs
from sharing.bo1898.border.station_list import texts
from sharing.bo1898.border.survey import Shown, Survey
from sharing.bo1898.border.tables import REACH_LABEL, administrations
from sharing.bo1898.common.criterion import EIRP_UNIT, PFD_UNIT, PROVISIONS, against_the_limit
from sharing.geo.administrations import UNSETTLED
from sharing.geo.land import ERROR_KM, ROUGH_ERROR_KM
from sharing.model.result import Headline, Notice, Verdict, figure_text
from sharing.words import listed, shortened


def _names(names: Iterable[str]) -> str:
    """List the first few distinct names."""
    return listed(list(dict.fromkeys(names)), 5)


def _counted(number: int, noun: str) -> str:
    return f"{figure_text(number, 0)} {noun}{'' if number == 1 else 's'}"


def _finding(inputs: BorderInputs, item: Assessment) -> str:
    """Word one station's result as a clause that begins in lower case."""
    name = "the station" if inputs.stations is None else shortened(item.station.name, 60)
    station = f"{name} ({item.neighbourhood.own or 'of no administration'})"
    if others := len(item.group.stations) + len(item.group.fringe) - 1:
        station += f", with {_counted(others, 'other carrier')} on its channel,"
    worst = item.as_computed
    if not worst.territory:
        return f"{station} has no other administration's territory in Regions 1 and 3 within {inputs.radius_km:g} km"
    if worst.is_bound:
        return f"the pfd from {station} into {worst.territory} is at least {against_the_limit(worst.margin_db)}"

    distance = f"{figure_text(item.judged[0].place.distance_km)} km away"
    text = f"the pfd from {station} into {worst.territory}, {distance}, is {against_the_limit(worst.margin_db)}"
    if also := _names(finding.territory.name for finding in item.judged[1:] if finding.margin_db < 0):
        text += f", which is also exceeded in {also}"
    return text


def _nothing_judged(inputs: BorderInputs, survey: Survey) -> str:
    """Say why no station sets a verdict."""
    if not survey.stations:
        return f"Nothing is judged: no row of the {len(inputs.usable_rows)} is in the band 21.4-22 GHz."
    if not survey.deciding:
        return "Nothing is judged: every station in the band is marked as agreed."
    names = _names(finding.territory.name for item in survey.deciding for finding in item.findings)
    territory = f"the neighbouring territory ({names})" if names else "all land in reach"
    return f"BO.1898 does not apply: {territory} is in Region 2, outside the Recommendation."


def verdict(inputs: BorderInputs, survey: Survey) -> Verdict:
    """Return the verdict as computed, as the sentence that follows the outcome's word."""
    worst = survey.worst
    if not worst or worst.only_region_2:
        return Verdict("info", _nothing_judged(inputs, survey))
    clauses = [f"{_finding(inputs, worst)} (P.452-{inputs.edition})"]

    if len(survey.deciding) > 1:
        exceeding = sum(item.margin_db < 0 for item in survey.deciding)
        share = f"{figure_text(exceeding, 0) if exceeding else 'none'} of {_counted(len(survey.deciding), 'station')}"
        clauses.insert(0, f"{share} {'exceed' if exceeding > 1 else 'exceeds'} the limit")
    elif worst.in_doubt and (worst.margin_db < 0 or "borders" in inputs.accept):
        error_km = max(finding.territory.error_km for finding in worst.judged if finding.in_doubt)
        clauses.append(f"the border's error of {error_km:g} km could change that")
    if agreed := len(survey.stations) - len(survey.deciding):
        clauses.append(f"{_counted(agreed, 'agreed station')} not counted")
    if outside := len(inputs.usable_rows) - len(survey.stations):
        clauses.append(f"{_counted(outside, 'row')} outside 21.4-22 GHz not judged")
    return Verdict("fail" if worst.margin_db < 0 else "pass", f"{'; '.join(clauses)}.")


def headlines(inputs: BorderInputs, survey: Survey) -> tuple[Headline, ...]:
    """Return three figures, among which the frame puts the permitted level."""
    item = survey.worst
    worst = survey.scene_of_the_worst
    margin = Headline("Least margin", "None", note=f"No territory is judged within {inputs.radius_km:g} km")
    if item and item.as_computed.territory:
        note = f"{'At least; in' if item.as_computed.is_bound else 'In'} {item.as_computed.territory}"
        margin = Headline("Least margin", item.margin_db, "dB", note=note)

    if len(survey.stations) != 1 or not item or not worst:
        exceeding = sum(each.margin_db < 0 for each in survey.deciding)
        conditional = sum(each.is_conditional(inputs.accept) for each in survey.deciding)
        judged = f"Of {figure_text(len(survey.deciding), 0)} judged"
        return (
            margin,
            Headline("Stations that exceed", exceeding, decimals=0, note=judged),
            Headline("Conditional stations", conditional, decimals=0, note=judged),
        )

    level = Headline("Peak e.i.r.p.", item.station.eirp_dbw_mhz, EIRP_UNIT)
    if item.judged:
        note = f"From {figure_text(item.station.eirp_dbw_mhz)} {EIRP_UNIT} of e.i.r.p."
        level = Headline("Highest pfd", item.judged[0].pfd_dbw_m2_mhz, PFD_UNIT, note=note)
    reach_km = float(worst.scene.reach.reach_km.max())
    reach = f"over {reach_km:.0f}" if reach_km > inputs.radius_km - 1e-6 else reach_km
    note = f"On any territory, as computed (P.452-{inputs.edition})"
    return margin, level, Headline(REACH_LABEL, reach, "km", note=note)


def _adds_to_agreed(item: Assessment) -> bool:
    """Tell whether a station that sets the verdict is summed with one that is agreed."""
    return not item.station.agreed and any(station.agreed for station in item.group.taking_part)


def _warnings(inputs: BorderInputs, items: Sequence[Assessment]) -> Iterator[str]:
    """Yield what bears on the verdict: rows left out, a search that ends too soon, and doubts about the maps."""

    def named(chosen: Iterable[Assessment]) -> str:
        names = _names(item.station.name for item in chosen)
        return "the station" if names and inputs.stations is None else names

    if inputs.stations and len(inputs.usable_rows) < len(inputs.stations):
        skipped = inputs.stations.frame.drop(index=inputs.usable_rows.index)
        names = _names(
            name or f"Station {row + 1}" for row, name in zip(skipped.index, texts(skipped, "name"), strict=True)
        )
        yield (
            f"Stations: {_counted(len(skipped), 'row')} left out as unusable, for a gain that does not suit the "
            f"antenna ({names}). The result does not cover them."
        )
    if names := named(item for item in items if item.cut_short and item.checked.margin_db < 0):
        yield (
            f"For {names}, the limit is still exceeded near or beyond the search radius of {inputs.radius_km:g} km. "
            "Territory farther out is bounded, but not searched."
        )
    if names := named(item for item in items if item.checked.margin_db < 0 and _adds_to_agreed(item)):
        yield (
            f"An agreed carrier at the same place adds to {names}. The permitted levels there hold only if the agreed "
            "carrier is lowered to its own as well."
        )
    if "radius" in inputs.accept and any(item.cut_short for item in items):
        yield f"The contour runs on beyond {inputs.radius_km:g} km, where territory has not been examined."
    if names := named(item for item in items if not item.neighbourhood.own):
        yield f"The borders put {names} in no territory, and no administration is named, so all land is foreign."
    if offshore := [item for item in items if item.neighbourhood.offshore_km > ERROR_KM]:
        coasts = _names(item.neighbourhood.own for item in offshore)
        yield (
            f"The map puts {named(offshore)} at sea, so the nearest coast ({coasts}) is taken as its own and is not "
            "judged, unless an administration is named."
        )
    if names := named(item for item in items if item.neighbourhood.own_in_doubt):
        yield f"The border runs too close to {names} for the map to be sure whose it is. Name its administration."
    if names := named(item for item in items if item.neighbourhood.abroad):
        yield f"The borders put {names} inside another administration's territory: a position may be wrong."


def doubts_about_borders(survey: Survey) -> Iterator[str]:
    """Yield a warning for each way in which the uploaded borders leave land unjudged."""
    neighbourhoods = [item.neighbourhood for item in survey.groups]
    if names := _names(each.host for each in neighbourhoods if each.host):
        yield (
            f"Not judged: {names}, in which the station's uploaded shape lies. If that shape is an enclave, it needs "
            "its administration's name."
        )
    if names := _names(name for each in neighbourhoods for name in each.left_out):
        yield (
            f"The uploaded borders replace {names}, but leave out land that the shipped map has there within "
            f"{survey.setting.inputs.radius_km:g} km. That land is not judged."
        )


def _concerned(survey: Survey) -> Iterator[str]:
    """Yield a sentence on the administrations in which the limit is exceeded, and one on those in which it may be."""
    rows = administrations(survey)
    headings = {"yes": "Administrations concerned", "conditionally": "Concerned if an assumption does not hold"}
    for concerned, heading in headings.items():
        if names := [str(row["administration"]) for row in rows if row["concerned"] == concerned]:
            yield f"{heading} (Note 4): {listed(names, len(names))}."


def provisions(survey: Survey) -> tuple[str, ...]:
    """Return the clause that is applied, its standing, and the administrations that are concerned."""
    accept = survey.setting.inputs.accept
    is_settled = survey.deciding and all(
        item.checked.margin_db >= 0 and not item.is_conditional(accept) for item in survey.deciding
    )
    nobody = ["No administration is concerned (Note 4) by the stations that set the verdict."] if is_settled else []
    return (*PROVISIONS, *(list(_concerned(survey)) or nobody))


def remarks(survey: Survey) -> Iterator[str]:
    """Yield what is worth knowing: who is concerned, and what the maps are."""
    yield from _concerned(survey)
    territories = [finding.territory for item in survey.groups for finding in item.findings]
    if not survey.setting.terrain:
        yield "Terrain is not included: real hills can shield a place, or lift it into view."
    if borders := survey.setting.borders:
        uploaded = _names(territory.name for territory in territories if not territory.shipped)
        sentences = [f"The uploaded borders give {uploaded or 'no other territory within the radius'}."]
        if shipped := _names(territory.name for territory in territories if territory.shipped):
            sentences.append(f"The shipped ones give {shipped}.")
        yield " ".join([*sentences, *borders.notes])
    if names := _names(each.name for each in territories if each.shipped and each.error_km == ROUGH_ERROR_KM):
        yield f"The borders of {names} are taken as good to {ROUGH_ERROR_KM} km."
    if names := _names(territory.name for territory in territories if territory.in_region_2):
        yield f"Territory in Region 2 is outside the Recommendation; its pfd is shown but not judged: {names}."
    if names := _names(territory.name for territory in territories if territory.name in UNSETTLED):
        yield f"The map draws {names} apart, and so it is judged apart. That takes no position."


def notices(inputs: BorderInputs, survey: Survey, shown: Shown | None) -> Iterator[Notice]:
    """Yield the warnings, a line on the row that was asked for, and the remarks."""
    if not shown:
        return
    yield from (Notice("warning", text) for text in _warnings(inputs, survey.stations))
    yield from (Notice("warning", text) for text in doubts_about_borders(survey))
    item = shown.assessment
    if inputs.stations is not None and item.station.row + 1 == inputs.shown_row:
        outcome = (
            "Exceeds" if item.margin_db < 0 else "Conditional" if item.is_conditional(inputs.accept) else "Complies"
        )
        outcome = "Not applicable" if item.only_region_2 else outcome
        yield Notice("info", f"Shown in detail: row {inputs.shown_row}. {outcome}: {_finding(inputs, item)}.")
    elif inputs.stations is not None and inputs.shown_row:
        yield Notice("warning", f"Row {inputs.shown_row} is not among those judged, so {item.station.name} is shown.")
    yield from (Notice("info", text) for text in remarks(survey))
