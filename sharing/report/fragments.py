"""Pieces of HTML that the pages and the report share. Every text is escaped here."""

import re
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

from sharing.model.notation import pretty
from sharing.model.result import Headline
from sharing.model.study import Step, Study
from sharing.report.grid import Column, Grid

INDEPENDENT = "An independent implementation, not an ITU product."
DISCLAIMER = f"{INDEPENDENT} Map boundaries take no position on any territory."
OURS = "Assumptions that the Recommendation does not make"

_SHORT_CHARS = 22  # a column of text no longer than this does not wrap
_LONG_CHARS = 100  # a column of longer text is kept wide, even in a table that scrolls sideways
_LONGEST_FIGURE_CHARS = 11  # a longer headline is set in smaller type
_SIGNS = {"pass": "✓ ", "fail": "✕ ", "warning": "Caution: "}


def stylesheet(name: str = "style.css") -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _prose(text: str) -> str:
    """Escape a text, and keep each number on the same line as its unit or its point of the compass."""
    return re.sub(r"(?<=\d) (?=%|dB|[kMG]Hz|km\b)|(?<=\d°) (?=[NSEW]\b)", "\u00a0", escape(text))


def callout(level: str, text: str, extra_class: str = "") -> str:
    role = "alert" if level == "error" else "note"
    sign = f"<b>{_SIGNS[level]}</b>" if level in _SIGNS else ""
    return f'<div class="sh-callout sh-{level} {extra_class}" role="{role}">{sign}{_prose(text)}</div>'


def note(text: str) -> str:
    return f'<div class="sh-note">{_prose(text)}</div>' if text else ""


def _card(figure: Headline) -> str:
    look = "sh-value sh-words" if len(figure.text) > _LONGEST_FIGURE_CHARS else "sh-value"
    return (
        f'<div class="sh-headline"><div class="sh-label">{escape(figure.label)}</div>'
        f'<span class="{look}">{escape(figure.text)}</span> '
        f'<span class="sh-unit">{escape(pretty(figure.unit))}</span>{note(figure.note)}</div>'
    )


def headlines(figures: Iterable[Headline]) -> str:
    """Return the headline figures as a row of cards."""
    return f'<div class="sh-headlines">{"".join(map(_card, figures))}</div>'


def _header(column: Column, rows: int = 1) -> str:
    unit = f'<br><span class="sh-column-unit">({escape(column.unit)})</span>' if column.unit else ""
    kind = ' class="sh-number"' * column.numeric
    return f'<th scope="col" rowspan="{rows}"{kind}>{escape(column.label)}{unit}</th>'


def _head(grid: Grid) -> str:
    grouped = "".join(_header(column) for column in grid.columns if column.group)
    top = "".join(
        f'<th scope="colgroup" colspan="{len(members)}" class="sh-group">{escape(group)}</th>'
        if group
        else _header(members[0], 2 if grouped else 1)
        for group, members in grid.spans
    )
    return f"<tr>{top}</tr>" + f"<tr>{grouped}</tr>" * bool(grouped)


def _cell_class(column: Column) -> str:
    """Return the style of a column's cells: numbers, short texts, sentences, or none for what lies between."""
    if column.numeric:
        return "sh-number"
    longest = max(map(len, column.cells), default=0)
    if longest <= _SHORT_CHARS:
        return "sh-short"
    return "sh-long" if longest > _LONG_CHARS else ""


def _body_cells(column: Column) -> list[str]:
    kind = _cell_class(column)
    cells = [f'<td class="{kind}">{escape(cell)}</td>' for cell in column.cells]
    for row, mark in column.marks.items():
        cells[row] = f'<td class="{kind} sh-marked" data-mark="({mark})">{escape(column.cells[row])}</td>'
    return cells


def table(grid: Grid, extra_class: str = "") -> str:
    """The table, then its remarks and note."""
    rows = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*map(_body_cells, grid.columns), strict=True))
    cells = f'<table class="sh-table"><thead>{_head(grid)}</thead><tbody>{rows}</tbody></table>'
    remarks = "".join(f'<div class="sh-remark">{_prose(remark)}</div>' for remark in grid.remarks)
    body = f'<div class="sh-scroll {extra_class}">{cells}</div>' if rows else note("" if grid.note else "No rows.")
    return f'{body}<div class="sh-remarks">{remarks}{note(grid.note)}</div>'


def step(item: Step) -> str:
    return f'<div class="sh-method"><h4>{escape(item.clause)}</h4><p>{_prose(item.text)}</p></div>'


def our_assumptions(study: Study[Any]) -> str:
    ours = "".join(f"<li>{_prose(str(text))}</li>" for text in study.assumptions)
    return f'<div class="sh-method"><h4>{OURS}</h4><ul>{ours}</ul></div>' if ours else ""
