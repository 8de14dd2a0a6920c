"""Pieces of HTML that the pages and the report share. Every text is escaped here."""

import re
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from sharing.exchange.views import as_strings
from sharing.model.result import Headline, Result, Sheet
from sharing.model.study import Study

DISCLAIMER = "An independent implementation, not an ITU product. Map boundaries take no position on any territory."

_SIGNS = {"pass": "✓ ", "fail": "✕ ", "warning": "Caution: "}


def stylesheet(name: str = "style.css") -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _prose(text: str) -> str:
    """Escaped, with each number kept on the same line as its unit."""
    return re.sub(r"(?<=\d) (?=%|dB|[kMG]Hz|km\b)", "\u00a0", escape(text))


def callout(level: str, text: str, extra_class: str = "") -> str:
    role = "alert" if level == "error" else "note"
    sign = f"<b>{_SIGNS[level]}</b>" if level in _SIGNS else ""
    return f'<div class="sh-callout sh-{level} {extra_class}" role="{role}">{sign}{_prose(text)}</div>'


def note(text: str) -> str:
    return f'<div class="sh-note">{_prose(text)}</div>' if text else ""


def headlines(figures: Iterable[Headline], pinned: Iterable[Headline] = ()) -> str:
    earlier = {figure.label: f"Pinned: {figure.text} {figure.unit}" for figure in pinned}
    cards = "".join(
        f'<div class="sh-headline"><div class="sh-label">{escape(figure.label)}</div>'
        f'<span class="sh-value{" sh-words" * (len(figure.text) > 11)}">{escape(figure.text)}</span> '
        f'<span class="sh-unit">{escape(figure.unit)}</span>'
        f"{note(figure.note)}{note(earlier.get(figure.label, ''))}</div>"
        for figure in figures
    )
    return f'<div class="sh-headlines">{cards}</div>'


def answer(result: Result, pinned: Result | None = None) -> str:
    notices = sorted(result.notices, key=lambda notice: notice.level != "warning")
    return (
        callout(result.verdict.status, result.verdict.text, "sh-verdict")
        + headlines(result.headlines, pinned.headlines if pinned else ())
        + "".join(callout(notice.level, notice.text) for notice in notices)
    )


def _column_class(name: str, cells: "pd.Series[str]") -> str:
    if name in ("row", "key"):
        return "sh-key"
    if pd.to_numeric(cells[cells != ""], errors="coerce").notna().all():
        return "sh-number"
    return "sh-short" if name == "unit" else ""


def table(frame: pd.DataFrame, marks: Mapping[tuple[str, str], int] | None = None) -> str:
    """`marks` gives, by `row` and column, the number of the remark on a cell."""
    cells = as_strings(frame)
    classes = {name: _column_class(name, cells[name]) for name in cells.columns}
    head = "".join(f'<th class="{kind}">{escape(name).replace("_", "_<wbr>")}</th>' for name, kind in classes.items())
    rows = []
    for line in cells.to_dict("records"):
        row = ""
        for name, kind in classes.items():
            mark = (marks or {}).get((line.get("row", ""), name))
            attributes = f'class="{kind} sh-marked" data-mark="{mark}"' if mark else f'class="{kind}"'
            row += f"<td {attributes}>{escape(line[name])}</td>"
        rows.append(f"<tr>{row}</tr>")
    return (
        '<div class="sh-scroll"><table class="sh-table">'
        f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
    )


def sheet_notes(sheet: Sheet) -> str:
    columns: dict[str, list[str]] = {}
    for column, reason in sheet.blanks.items():
        if column in sheet.frame and sheet.frame[column].isna().any():
            columns.setdefault(reason.rstrip("."), []).append(column)
    blanks = [f"Empty cells in {', '.join(names)}: {reason}." for reason, names in columns.items()]
    return note(" ".join([sheet.note, *blanks]).strip())


def sheet_table(sheet: Sheet, frame: pd.DataFrame) -> str:
    """A view of a sheet. Cells that differ from the print are marked, and explained below it."""
    if not sheet.checks:
        return table(frame)
    if not sheet.judged:
        return callout("info", "The inputs have left the published case, so no cell is judged.") + table(frame)
    derived = [check for check in sheet.checks if not check.given]
    reasons = {
        (check.row, check.column): check.explanation or "Differs from the print, for no known reason."
        for check in sheet.checks
        if check.status != "agrees"
    }
    numbers = {reason: number for number, reason in enumerate(dict.fromkeys(reasons.values()), 1)}
    agreeing = sum(check.status == "agrees" for check in derived)
    remarks = [f"{agreeing} of {len(derived)} recomputed figures agree with the print."]
    remarks += [f"({number}) {reason}" for reason, number in numbers.items()]
    remarks += dict.fromkeys(check.note for check in sheet.checks if check.note)
    listed = "<br>".join(map(escape, remarks))
    return table(frame, {cell: numbers[r] for cell, r in reasons.items()}) + f'<div class="sh-remarks">{listed}</div>'


def method(study: Study[Any]) -> str:
    steps = "".join(
        f"<h4>{escape(step.clause)}</h4><p>{escape(step.text)}</p>"
        + (f"<pre>{escape(step.equations)}</pre>" if step.equations else "")
        for step in study.method
    )
    ours = "".join(f"<li>{escape(text)}</li>" for text in study.assumptions)
    heading = "<h4>Our assumptions, which the Recommendation does not make</h4>"
    return f'<div class="sh-method">{steps}{f"{heading}<ul>{ours}</ul>" if ours else ""}</div>'
