"""The verdict of bo1898.border, and what must be said beside it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from sharing.bo1898.border.assessment import Assessment
from sharing.bo1898.border.inputs import LARGEST_RADIUS_KM, BorderInputs
from sharing.bo1898.border.survey import Survey
from sharing.bo1898.criterion import EIRP_UNIT, PFD_UNIT, decibels
from sharing.geo.administrations import UNSETTLED
from sharing.geo.borders import Borders
from sharing.geo.land import ERROR_KM
from sharing.model.result import Action, Headline, Notice, Verdict, figure_text
from sharing.model.terrain import has_terrain
from sharing.words import listed


def _names(names: Iterable[str]) -> str:
    return listed(list(dict.fromkeys(names)), 5)


def _count(number: int) -> str:
    return figure_text(number, 0)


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
        scope = f" within the {radius} searched" * ("radius" in inputs.accept)
        text = f"{station} complies{scope} by {decibels(item.margin_db)}; the worst point is in {where}."
    if item.in_doubt and (item.margin_db < 0 or "borders" in inputs.accept):
        error_km = max(finding.territory.error_km for finding in item.judged if finding.in_doubt)
        text += f" But the borders are good only to about {error_km:g} km, which could change this verdict."
    return text


def _many_stations(inputs: BorderInputs, assessments: Sequence[Assessment], worst: Assessment) -> str:
    count = Counter(item.status for item in assessments)
    verb = "exceed" if count["exceeds"] > 1 else "exceeds"
    over = _count(count["exceeds"]) if count["exceeds"] else "None"
    text = f"{over} of the {_count(len(assessments))} stations {verb} the limit (P.452-{inputs.edition})"
    if count["exceeds"] == len(assessments):
        text = text.replace(f"{over} of the {over}", "Both" if len(assessments) == 2 else f"All {over}")
    if worst.worst_territory:
        where = f"from {worst.station.name} in {worst.worst_territory}"
        text += f"; the least margin is {'at least ' * worst.bounded}{figure_text(worst.margin_db)} dB, {where}"
    doubtful = sum(item.in_doubt for item in assessments)
    assumed = sum(item.unsure(inputs.accept) for item in assessments)
    caveats = (
        (assumed, f" Another {_count(assumed)} may do so if our assumptions are wrong."),
        (doubtful, f" The borders' error could change the verdict for {doubtful}."),
        (count["unsettled"], f" The search ends too soon to settle {count['unsettled']}."),
        (count["not applicable"], f" For {count['not applicable']}, only Region 2 is in reach."),
    )
    return text + "." + "".join(sentence for number, sentence in caveats if number)


def verdict(inputs: BorderInputs, survey: Survey) -> Verdict:
    items, least = survey.assessments, survey.least
    rows = 1 if inputs.stations is None else len(inputs.stations)
    if not least:
        return Verdict("info", f"Nothing is judged: no row of the {_count(rows)} is in the band 21.4-22 GHz.")
    text = _one_station(inputs, least) if len(items) == 1 else _many_stations(inputs, items, least)
    if outside := rows - len(items):
        text += f" {_count(outside)} {'row is' if outside == 1 else 'rows are'} outside 21.4-22 GHz, and not judged."
    return Verdict("fail" if least.margin_db < 0 else "pass" if survey.passes else "info", text)


def _list_headlines(inputs: BorderInputs, survey: Survey) -> tuple[Headline, ...]:
    items, least = survey.assessments, survey.least
    rows, assumed = len(inputs.stations or items), sum(item.unsure(inputs.accept) for item in items)
    margin = Headline("Least margin", "none judged")
    if least and least.worst_territory:
        note = f"{'At least; ' * least.bounded}{least.station.name}, in {least.worst_territory}"
        margin = Headline("Least margin", least.margin_db, "dB", note=note)
    return (
        margin,
        Headline(
            "Over the limit", sum(item.margin_db < 0 for item in items), decimals=0, note=f"P.452-{inputs.edition}"
        ),
        Headline("Comply only on our assumptions", assumed, decimals=0),
        Headline("Stations judged", len(items), decimals=0, note=f"Of {_count(rows)} rows"),
    )


def headlines(inputs: BorderInputs, survey: Survey) -> tuple[Headline, ...]:
    if len(survey.assessments) != 1 or not survey.worst:
        return _list_headlines(inputs, survey)
    worst, scene = survey.worst
    eirp, note = worst.station.eirp_dbw_mhz, f"P.452-{inputs.edition}, {inputs.time_percent:g} % of the time"
    reach_km = float(scene.reach.reach_km.max())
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
    if names := which(item for item in assessments if not item.neighbourhood.own):
        yield f"The borders put {names} in no territory, so all land counts as foreign. Name its administration."
    if offshore := [item for item in assessments if item.neighbourhood.offshore_km > ERROR_KM]:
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
    if names := which(item for item in assessments if item.neighbourhood.abroad):
        yield f"The borders put {names} inside another administration's territory. Check the position or give your own."


def _remarks(inputs: BorderInputs, assessments: Sequence[Assessment], borders: Borders | None) -> Iterator[str]:
    territories = [finding.territory for item in assessments for finding in item.findings]
    basis = [] if has_terrain(inputs) else ["Smooth Earth: real hills can shield a place, or lift it into view."]
    if borders is not None:
        yours, shipped = (_names(t.name for t in territories if t.shipped == wanted) for wanted in (False, True))
        basis.append(f"Your borders give {yours or 'no other territory within the radius'}.")
        basis += [f"The shipped ones give {shipped}."] * bool(shipped) + list(borders.notes)
    yield from [" ".join(basis)] * bool(basis)
    if names := _names(territory.name for territory in territories if territory.in_region_2):
        yield f"Territory in Region 2 is outside the Recommendation; its pfd is shown but not judged: {names}."
    if names := _names(territory.name for territory in territories if territory.name in UNSETTLED):
        yield f'The map draws {names} apart, and so it is judged apart. That takes no position; see "Also its own".'


def _about_the_shown(inputs: BorderInputs, shown: Assessment) -> Iterator[Notice]:
    if shown.station.row + 1 == inputs.shown_row:
        text = _one_station(inputs, shown)
        text += " That holds only on our assumptions." * shown.unsure(inputs.accept)
        yield Notice("info", f"Shown in detail: row {inputs.shown_row}, {shown.station.name}. {text}")
    elif inputs.shown_row and inputs.stations is not None:
        yield Notice("warning", f"Row {inputs.shown_row} is not among those judged, so {shown.station.name} is shown.")


def notices(inputs: BorderInputs, survey: Survey, shown: Assessment | None) -> list[Notice]:
    if not shown:
        return []
    return [
        *(Notice("warning", text) for text in _warnings(inputs, survey.assessments)),
        *_about_the_shown(inputs, shown),
        *(Notice("info", text) for text in _remarks(inputs, survey.assessments, survey.setting.borders)),
    ]


def actions(inputs: BorderInputs, survey: Survey) -> Iterator[Action]:
    beyond = survey.checks.get("radius")
    too_near = any(item.cut_short for item in survey.assessments) or (beyond and beyond.outcome.margin_db < 0)
    if too_near and inputs.radius_km < LARGEST_RADIUS_KM:
        radius_km = min(2 * inputs.radius_km, LARGEST_RADIUS_KM)
        yield Action(f"Search to {radius_km:g} km", {"radius_km": radius_km})
    if inputs.stations is None and survey.least and survey.least.checked_margin_db < 0:
        # Far enough to pass whatever we assumed, and rounded down.
        power = math.floor(10 * (inputs.power_dbw_mhz + survey.least.checked_margin_db - 0.01)) / 10
        if power >= -100:
            yield Action(f"Lower the power to {figure_text(power)} {EIRP_UNIT}", {"power_dbw_mhz": power})
