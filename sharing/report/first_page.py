"""The first page of a report, which holds what a reader decides on: the case, the outcome and its conditions."""

import math
import re
from collections.abc import Iterator

from sharing.model.notation import pretty
from sharing.model.result import Headline, Result, Trial, figure_text
from sharing.model.tables import DOUBT
from sharing.report import given
from sharing.report.blocks import Block, Section, Text, without_instructions
from sharing.report.disclosure import POINTS, Disclosed, station_lists
from sharing.report.provenance import today

_MOST_NOTES_CHARS = 700  # longer notes would push the outcome off the page, so they follow it
_MOST_CASE_CHARS = 520
_MOST_ROWS_IN_WORDS = 2
_MOST_PLACES = 2
_LEADING_GROUPS = 3  # of the form, which begins with the user's own system
_FULL_STOP = re.compile(r"(?<!\.p)\.$")  # but not that of e.i.r.p.
_PROVISO = re.compile(r"(?:^P|; p)rovided that .*")  # in the permitted level's note; the conditions list it


def long_notes(told: Disclosed) -> list[Text]:
    """Return the sender's notes if they are too long for the first page."""
    notes = told.request.options.notes
    is_long = len(notes) + 60 * notes.count("\n") > _MOST_NOTES_CHARS
    return [Text(line) for line in notes.splitlines() if line.strip() and is_long]


def tables_in_words(told: Disclosed) -> list[str]:
    """Return the keys of the tables that are short enough for the first page to give each of their rows."""
    of_transmitters = {*station_lists(told.request.inputs), "emitters"} - {"track"}
    return [key for key, table in told.tables.items() if key in of_transmitters and len(table) <= _MOST_ROWS_IN_WORDS]


def case_keys(told: Disclosed) -> list[str]:
    """Return the inputs that describe the case on the first page: the lists, what was set, then the form's first."""
    inputs = told.request.inputs
    described = inputs.described()
    told_in_words = tables_in_words(told)
    keys = [key for key in given.telling_keys(inputs, told.keys) if key not in ("accept", POINTS, *told_in_words)]
    groups = list(dict.fromkeys(described[key].group for key in keys))[:_LEADING_GROUPS]
    wanted = [key for key in keys if key in station_lists(inputs)]
    wanted += [key for key in keys if inputs.origin(key) != "default"]
    if not told_in_words:
        wanted += [key for key in keys if described[key].group in groups]

    chosen = []
    room = _MOST_CASE_CHARS
    for key in dict.fromkeys(wanted):
        length = len(given.phrase(inputs, key))
        if length <= room:
            chosen.append(key)
            room -= length
    return [key for key in keys if key in chosen]


def _case(told: Disclosed) -> Iterator[Block]:
    request = told.request
    yield Section("The case")
    yield Text(request.study.question)
    if not long_notes(told):
        yield from (Text(line) for line in request.options.notes.splitlines() if line.strip())
    for key in tables_in_words(told):
        label = "Station" if key == told.station else request.inputs.described()[key].label
        yield from (
            Text(row, f"{label}:", "bullet") for row in given.rows_in_words(request.inputs, key, told.tables[key])
        )
    for group, text in given.in_words(request.inputs, case_keys(told)).items():
        yield Text(text, f"{group}:", "bullet")
    if told.statement:
        yield Text(told.statement, "Disclosure:", "bullet")


def _figure(headline: Headline) -> Text:
    value = f"{headline.text} {pretty(headline.unit)}".strip().replace(" °", "°")
    note = without_instructions(_PROVISO.sub("", headline.note))
    return Text(
        f"{value} ({given.lower_first(_FULL_STOP.sub('', note))})" if note else value, f"{headline.label}:", "bullet"
    )


def _outcome(result: Result) -> Iterator[Block]:
    """Yield the verdict and its figures, the permitted level first."""
    yield Section("Outcome")
    yield result.verdict
    yield from map(_figure, sorted(result.headlines, key=lambda headline: "permitted" not in headline.label.lower()))


def _places(result: Result) -> Iterator[Text]:
    """Yield what was found at the worst places of a complaint: the strongest station that is disclosed."""
    if POINTS not in result.tables:
        return
    frame = result.tables[POINTS].dropna(subset="margin_db").sort_values("margin_db").drop_duplicates("point")
    for row in frame.head(_MOST_PLACES).to_dict("records"):
        rank = "the strongest" if row["rank"] == 1 else f"number {row['rank']} by strength"
        pfd = f"{figure_text(row['pfd_dbw_m2_mhz'])} dB(W/(m² · MHz))"
        text = f"{row['station']} is {rank} of the stations examined, with a pfd of {pfd}"
        text += f" and a margin of {figure_text(row['margin_db'])} dB"
        if not math.isnan(row["measured_pfd_dbw_m2_mhz"]):
            text += f"; the measured pfd is {figure_text(row['measured_pfd_dbw_m2_mhz'])}"
        yield Text(f"{text}.", f"At {row['point']}:", "bullet")


def _tried(trial: Trial) -> str:
    """Say what became of an assumption that withholds a pass, or that may cause an excess."""
    if math.isnan(trial.margin_db):
        ending = "This may overstate the excess" if trial.state == "cautious" else "This cannot be checked"
    elif math.isinf(trial.margin_db):
        ending = f"With {trial.case} {'no victim is affected' if trial.margin_db > 0 else 'the limit is exceeded'}"
    else:
        margin = f"{'at least ' if trial.bound else ''}{figure_text(trial.margin_db, 2)} dB"
        ending = f"With {trial.case} the margin is {margin}"
    return f"{trial.statement}. {ending}."


def _conditions(result: Result) -> Iterator[Text]:
    """Yield each assumption and caution on which the outcome or the permitted level rests, and each only once."""
    permitted = result.permitted
    unsettled = permitted.conditions if permitted else ()
    said = [result.verdict.text]
    covered = []
    for trial in result.trials:
        if trial.state in ("holds", "untried") and trial.statement not in unsettled:
            if len(trial.names) == 1:
                covered.append(trial.statement)
            continue
        said.append(f"It is assumed that {trial.statement}")
        if trial.state == "accepted":
            yield Text(f"{trial.statement}.", "Accepted:", "bullet")
        elif trial.state != "cautious" or trial.statement not in result.verdict.text:
            yield Text(_tried(trial), "Assumed:", "bullet")
    if permitted and covered:
        text = f"{'; '.join(dict.fromkeys(covered))}. The permitted level also holds with the worst alternatives."
        yield Text(text, "Assumed:", "bullet")

    if permitted and permitted.ask_first:  # both its figures stand under the outcome
        said.append(f"{permitted.headline.label}: ")
    advice = [trial.advice for trial in (*result.trials, permitted and permitted.ask_first) if trial]
    warnings = [notice.text for notice in result.notices if notice.level == "warning"]
    for warning in dict.fromkeys(warnings):
        text = without_instructions(warning.replace(f": {DOUBT} ", ": there is a doubt about "), advice)
        if text and not text.startswith(tuple(said)):
            yield Text(text, "Caution:", "bullet")


def first_page(told: Disclosed) -> Iterator[Block]:
    """Yield the first page, but for its title and its picture."""
    if reference := told.request.options.reference:
        yield Text(reference, "Reference:")
    yield Text(today(), "Date:")
    yield from _case(told)
    yield from _outcome(told.result)
    yield from _places(told.result)
    conditions = list(_conditions(told.result))
    if conditions or told.result.verdict.word:
        yield Section("Conditions")
        yield from conditions or [Text("There are none beyond what the outcome states.")]
