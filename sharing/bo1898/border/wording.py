"""The verdict of bo1898.border, and what must be said beside it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from sharing.bo1898.border.assessment import Assessment
from sharing.bo1898.border.inputs import LARGEST_RADIUS_KM, BorderInputs
from sharing.bo1898.border.territories import STATION
from sharing.bo1898.criterion import EIRP_UNIT, decibels
from sharing.bo1898.limit.study import PFD_UNIT
from sharing.geo.administrations import UNSETTLED
from sharing.geo.borders import Borders
from sharing.geo.surroundings import listed
from sharing.model.result import Action, Headline, Notice, Verdict, figure_text


def _names(names: Iterable[str]) -> str:
    return listed(list(dict.fromkeys(names)), 5)


def _one_station(inputs: BorderInputs, item: Assessment) -> str:
    edition, radius = f"P.452-{inputs.edition}", f"{inputs.radius_km:g} km"
    station = f"The station ({item.neighbourhood.own or 'of no administration'})"
    if item.status == "unsettled" and item.only_region_2:
        return (
            f"Any neighbour within {radius} is in Region 2, outside the Recommendation. Not settled beyond: the search "
            f"ends while the limit is still exceeded ({edition})."
        )
    if item.status == "unsettled":
        return (
            f"Not settled: no judged territory within {radius} is over the limit, but the search ends while the "
            f"limit is still exceeded ({edition})."
        )
    if item.status == "not applicable":
        names = _names(finding.territory.name for finding in item.findings)
        which = f"the neighbouring territory within {radius} ({names})" if names else f"all land within {radius}"
        return f"BO.1898 does not apply: {which} is in Region 2, outside the Recommendation."
    if not item.judged:
        return f"{station} complies: the map has no other administration's territory within {radius} ({edition})."
    worst = item.judged[0]
    where = f"{worst.territory.name}, {figure_text(worst.place.distance_km)} km away ({edition})"
    if item.status == "exceeds":
        others = _names(finding.territory.name for finding in item.judged[1:] if finding.margin_db < 0)
        text = f"{station} exceeds the limit by {decibels(item.margin_db)} in {where}"
        text += f", and also in {others}." if others else "."
    else:
        scope = f" within the {radius} searched" if inputs.terrain and item.sight_km > inputs.radius_km else ""
        text = f"{station} complies{scope} by {decibels(item.margin_db)}; the worst point is in {where}."
    if item.in_doubt:
        error_km = max(finding.territory.error_km for finding in item.judged if finding.in_doubt)
        text += f" But the borders are good only to about {error_km:g} km, which could change this verdict."
    return text


def _many_stations(inputs: BorderInputs, assessments: Sequence[Assessment], worst: Assessment) -> str:
    count = Counter(item.status for item in assessments)
    verb = "exceed" if count["exceeds"] > 1 else "exceeds"
    text = f"{count['exceeds'] or 'None'} of the {len(assessments)} stations {verb} the limit (P.452-{inputs.edition})"
    if worst.judged:
        where = f"from {worst.station.name} in {worst.judged[0].territory.name}"
        text += f"; the least margin is {figure_text(worst.margin_db)} dB, {where}"
    doubtful = sum(item.in_doubt for item in assessments)
    caveats = (
        (doubtful, f" The borders' error could change the verdict for {doubtful}."),
        (count["unsettled"], f" The search ends too soon to settle {count['unsettled']}."),
        (count["not applicable"], f" For {count['not applicable']}, only Region 2 is in reach."),
    )
    return text + "." + "".join(sentence for number, sentence in caveats if number)


def verdict(inputs: BorderInputs, assessments: Sequence[Assessment], worst: Assessment) -> Verdict:
    found = {item.status for item in assessments}
    status: Literal["pass", "fail", "info"] = "pass" if "complies" in found and "unsettled" not in found else "info"
    text = _one_station(inputs, worst) if len(assessments) == 1 else _many_stations(inputs, assessments, worst)
    return Verdict("fail" if "exceeds" in found else status, text)


def headlines(inputs: BorderInputs, worst: Assessment) -> tuple[Headline, ...]:
    eirp, note = worst.station.eirp_dbw_mhz, f"P.452-{inputs.edition}, {inputs.time_percent:g} % of the time"
    reach_km = float(worst.reach_km.max())
    at_the_end = reach_km > inputs.radius_km - 1e-6
    reach = Headline("Limit exceeded out to", f"over {reach_km:.0f}" if at_the_end else reach_km, "km", note=note)
    if not worst.judged:
        return (Headline("Least margin", "none judged"), Headline("Peak e.i.r.p.", eirp, EIRP_UNIT), reach)
    finding = worst.judged[0]
    return (
        Headline("Least margin", finding.margin_db, "dB", note=f"In {finding.territory.name}"),
        Headline("Worst pfd", finding.pfd_dbw_m2_mhz, PFD_UNIT, note=f"Limit {figure_text(inputs.limit_dbw_m2_mhz)}"),
        # Rounded down, so that the figure shown does comply.
        Headline(
            "Complying e.i.r.p.",
            math.floor(10 * (eirp + finding.margin_db) + 1e-6) / 10,
            EIRP_UNIT,
            note=f"At the beam's peak; now {figure_text(eirp)}",
        ),
        reach,
    )


def _warnings(inputs: BorderInputs, assessments: Sequence[Assessment]) -> Iterator[str]:
    def which(chosen: Iterable[Assessment]) -> str:
        names = _names(item.station.name for item in chosen)
        return names and ("the station" if inputs.stations is None else names)

    if names := which(item for item in assessments if item.cut_short):
        yield (
            f"The search ends at {inputs.radius_km:g} km while the limit is still exceeded near or beyond there, "
            f"for {names}. Territory farther out has not been examined."
        )
    if names := which(a for a in assessments if inputs.terrain and not a.cut_short and a.sight_km > inputs.radius_km):
        yield (
            f"High ground beyond the {inputs.radius_km:g} km searched could still be over the limit if it is in "
            f"sight of {names}, out to {figure_text(max(item.sight_km for item in assessments), 0)} km."
        )
    if names := which(item for item in assessments if not item.neighbourhood.own):
        yield f"The borders put {names} in no territory, so all land counts as foreign. Name its administration."
    if offshore := [item for item in assessments if item.neighbourhood.offshore]:
        yield (
            f"The map puts {which(offshore)} at sea, so the nearest coast "
            f"({_names(item.neighbourhood.own for item in offshore)}) is taken as its own and is not judged. "
            "Name its administration."
        )
    if names := _names(item.neighbourhood.host for item in assessments if item.neighbourhood.host):
        yield (
            f"Not judged: {names}, where the map puts the station's shape from your borders. If that shape is an "
            "enclave, give it its administration's name."
        )
    if names := _names(name for item in assessments for name in item.neighbourhood.left_out):
        yield (
            f"Your borders replace {names}, but leave out land that the map has there within "
            f"{inputs.radius_km:g} km. That land is not judged."
        )
    if names := which(item for item in assessments if item.neighbourhood.own_in_doubt):
        yield f"The border runs too close to {names} for the map to be sure whose it is. Name its administration."
    if names := which(a for a in assessments if any(f.territory.area.intersects(STATION) for f in a.findings)):
        yield f"The borders put {names} inside another administration's territory. Check the position or give your own."


def _remarks(inputs: BorderInputs, assessments: Sequence[Assessment], borders: Borders | None) -> Iterator[str]:
    territories = [finding.territory for item in assessments for finding in item.findings]
    basis = [] if inputs.terrain else ["Smooth Earth: real hills can shield a place, or lift it into view."]
    if borders is None:
        basis.append("The shipped borders are good to a few km, and omit the smallest islands and enclaves.")
    else:
        yours, shipped = (_names(t.name for t in territories if t.shipped == wanted) for wanted in (False, True))
        basis.append(f"Your borders give {yours or 'no other territory within the radius'}.")
        basis += [f"The shipped ones, good to a few km, give {shipped}."] * bool(shipped) + list(borders.notes)
    yield " ".join(basis)
    if names := _names(territory.name for territory in territories if territory.in_region_2):
        yield f"Territory in Region 2 is outside the Recommendation; its pfd is shown but not judged: {names}."
    if names := _names(territory.name for territory in territories if territory.name in UNSETTLED):
        yield f'The map draws {names} apart, and so it is judged apart. That takes no position; see "Also its own".'


def notices(inputs: BorderInputs, assessments: Sequence[Assessment], borders: Borders | None) -> list[Notice]:
    return [
        *(Notice("warning", text) for text in _warnings(inputs, assessments)),
        *(Notice("info", text) for text in _remarks(inputs, assessments, borders)),
    ]


def actions(inputs: BorderInputs, assessments: Sequence[Assessment], worst: Assessment) -> Iterator[Action]:
    if any(item.cut_short for item in assessments) and inputs.radius_km < LARGEST_RADIUS_KM:
        radius_km = min(2 * inputs.radius_km, LARGEST_RADIUS_KM)
        yield Action(f"Search to {radius_km:g} km", {"radius_km": radius_km})
    if inputs.stations is None and worst.margin_db < 0:
        power = math.floor(10 * (inputs.power_dbw_mhz + worst.margin_db)) / 10
        if power >= -100:
            yield Action(f"Lower the power to {figure_text(power)} {EIRP_UNIT}", {"power_dbw_mhz": power})
