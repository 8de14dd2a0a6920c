"""Fitting a table to paper: the rows that a reader needs, and its columns within the width of the page."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sharing.model.notation import number_text, pretty
from sharing.model.result import Heading, Result, Sheet
from sharing.report.grid import Column, Grid

WHOLE_ROWS = 40  # a longer table is cut to its worst rows
WORST_ROWS = 20
TEXT_WIDTH_PT = 482  # A4 less 20 mm at each side
CELL_FONT_PT = 8
CELL_PADDING_PT = 3

# A long table is ranked by the first of these columns that it has: whether ascending, and what the worst rows have.
_RANKINGS = {
    "margin_db": (True, "the least margin"),
    "i_over_n_db": (False, "the highest I/N"),
    "fdp_percent": (False, "the highest FDP"),
    "share_percent": (False, "the largest share"),
}
_RANKS_AT_A_PLACE = 5
_UNCHECKED = "assumptions not checked"  # in the label of a figure that would compete with the permitted level

_CHARACTER_PT = 0.49 * CELL_FONT_PT
_BOLD = 1.12
_WIDEST_WORD = 24  # in characters; a longer word breaks
_WRAPPED_TEXT = 15  # text is not squeezed into less
_FULL_LINE = 70
_MOST_STRETCH = 1.6
_MOST_ROWS_TURNED = 3


def _cut(sheet: Sheet, frame: pd.DataFrame, which: str) -> Sheet:
    note = f"{which}, of {number_text(len(sheet.frame))} rows; the workbook has them all. {sheet.note}"
    return replace(sheet, frame=frame, note=note.rstrip())


def worst_rows(sheet: Sheet) -> Sheet | None:
    """Return a short table whole, and a long one cut to its worst rows. There is none if it has no worst."""
    frame = sheet.frame
    if len(frame) <= WHOLE_ROWS or sheet.number:
        return sheet
    for column, (ascending, worst) in _RANKINGS.items():
        if column in frame and frame[column].notna().any():
            ranked = frame.sort_values(column, ascending=ascending, kind="stable")
            return _cut(sheet, ranked.head(WORST_ROWS), f"The {WORST_ROWS} with {worst}")
    return None


def strongest_at_each_place(sheet: Sheet, most_rows: int) -> Sheet:
    """Return the table `points` within `most_rows`: the strongest stations at each place, the worst places first."""
    frame = sheet.frame
    if len(frame) <= most_rows:
        return sheet
    ranks = min(max(most_rows // int((frame["rank"] == frame["rank"].min()).sum()), 1), _RANKS_AT_A_PLACE)
    strongest = frame[frame["rank"] < frame["rank"].min() + ranks]
    if len(strongest) > most_rows:
        return _cut(sheet, strongest.nsmallest(most_rows, "margin_db"), f"The {most_rows} with the least margin")
    return _cut(sheet, strongest, f"The {ranks} strongest at each place")


def operating_table(sheet: Sheet) -> Sheet:
    """Return the table `envelope` with a row for each height, and a column for each frequency and bank."""
    power = sheet.columns["permitted_power_dbw"]
    frame = pd.DataFrame({"altitude_km": sheet.frame["altitude_km"].unique()})
    columns = {"altitude_km": sheet.columns["altitude_km"]}
    for position, (_, rows) in enumerate(sheet.frame.groupby(["frequency_mhz", "bank_deg"])):
        first = rows.iloc[0]
        name = f"power_{position}"
        frame[name] = frame["altitude_km"].map(rows.groupby("altitude_km")["permitted_power_dbw"].min())
        group = f"At {first['frequency_mhz']:g} MHz"
        columns[name] = Heading(f"Bank {first['bank_deg']:g}°", power.unit, power.decimals, group)
    return replace(sheet, title=f"{sheet.title}: {power.label.lower()}", frame=frame, columns=columns, blanks={})


def with_total(budget: Sheet) -> Sheet:
    """Return a link budget that ends in the sum of its terms, which the reader is to arrive at."""
    total = pd.DataFrame({"quantity": ["Margin, the sum of the terms"], "unit": ["dB"]})
    total["term_db"] = budget.frame["term_db"].sum()
    lines = budget.frame[~budget.frame["quantity"].str.startswith("Margin") | budget.frame["term_db"].notna()]
    return replace(budget, frame=pd.concat([lines, total], ignore_index=True), blanks={})


def further_figures(summary: Sheet, result: Result) -> Sheet:
    """Return the summary without its empty rows, those for programs, and those that the first page has labelled."""
    if summary.checks:
        return summary
    frame = summary.frame
    is_spare = frame["value"].isna() | frame["row"].isin(summary.program_rows)
    is_spare |= frame["quantity"].str.contains(_UNCHECKED)
    is_spare |= frame["row"].str.replace(r"_(low|high)$", "", regex=True).isin(frame["row"][is_spare])  # its interval
    for headline in result.headlines:
        if not isinstance(headline.value, str):
            is_same = np.isclose(frame["value"], headline.value) & (frame["unit"].map(pretty) == pretty(headline.unit))
            is_only_one = bool(headline.unit) and is_same.sum() == 1  # equal counts need not be of the same thing
            is_named_alike = frame["quantity"].str.startswith(headline.label)
            is_spare |= is_same & (is_only_one | (frame["row"] == "margin") | is_named_alike)
    return replace(summary, title="Further figures", frame=frame[~is_spare], blanks={})


def without_empty_columns(sheet: Sheet) -> Sheet:
    """Return a table without the columns in which no cell shows anything, and with each ID beside its name."""

    def is_filled(name: str) -> bool:
        cells = sheet.frame[name].dropna()
        words = sheet.columns[name].words if name in sheet.columns else {}
        return any(words.get(cell, cell) != "" for cell in cells)

    names = [name for name in sheet.frame.columns if is_filled(name)]
    if "id" in names[1:] and names[0] in ("name", "station"):  # programs have it last
        names.insert(1, names.pop(names.index("id")))
    return replace(sheet, frame=sheet.frame[names])


def _points(characters: float) -> float:
    return characters * _CHARACTER_PT + 2 * CELL_PADDING_PT + 1.5


def _longest(texts: Sequence[str]) -> int:
    return max(map(len, texts), default=0)


def _least_pt(column: Column) -> float:
    """Return the width in which no number and no ordinary word of a column breaks."""
    header = 0.5 + _BOLD * _longest([*column.label.split(" "), *f"({column.unit})".split(" ")])
    if column.numeric:
        return _points(max(header, _longest(column.cells)))
    word = _longest([word for cell in column.cells for word in cell.split(" ")])
    return _points(max(header, min(word, _WIDEST_WORD) + 1, min(_longest(column.cells), _WRAPPED_TEXT)))


def _unwrapped_pt(column: Column) -> float:
    """Return the width in which no cell wraps, and the header takes two lines."""
    characters = max(_longest(column.cells), _BOLD * len(column.label) / 2, len(column.unit) + 2)
    return _points(min(characters, _FULL_LINE))


def widths_pt(columns: Sequence[Column], page_pt: float = TEXT_WIDTH_PT) -> list[float]:
    """Give each column the least that it needs. The rest of the page goes first to those that would wrap."""
    least = [_least_pt(column) for column in columns]
    wanted = [max(_unwrapped_pt(column) - has, 0) for column, has in zip(columns, least, strict=True)]
    spare_pt = max(page_pt - sum(least), 0)
    share = min(spare_pt / max(sum(wanted), 1), 1)
    widths = [has + share * more for has, more in zip(least, wanted, strict=True)]
    stretch = min(page_pt / sum(widths), _MOST_STRETCH)
    return [width * stretch for width in widths]


def folded(table: Grid) -> Grid:
    """Return a table that is too wide with one sentence in place of the columns that are the same in every row."""
    if len(table) <= _MOST_ROWS_TURNED or sum(map(_least_pt, table.columns)) <= TEXT_WIDTH_PT:
        return table
    same = [column for column in table.columns[1:] if len(set(column.cells)) == 1 and not column.group]
    if not same or table.remarks:
        return table
    values = "; ".join(f"“{column.label}” is {column.cells[0]} {column.unit}".rstrip() for column in same)
    columns = [column for column in table.columns if all(column is not other for other in same)]
    return replace(table, columns=columns, note=f"In every row: {values}. {table.note}".rstrip())


def _leading(table: Grid) -> list[Column]:
    """Return the first columns, which tell the rows apart, and their unit if that comes next."""
    for count in (1, 2, 3, 4):
        if len(set(zip(*(column.cells for column in table.columns[:count]), strict=True))) == len(table):
            break
    if any(column.label == "Unit" for column in table.columns[count : count + 1]):
        count += 1
    return [column for column in table.columns[:count] if not column.group] or [table.columns[0]]


def _turned(table: Grid) -> Grid:
    """Return a table of few rows with its columns as rows. Its first column gives the headers."""
    first, *others = table.columns
    labels = [": ".join(filter(None, (column.group, column.label))) for column in others]
    columns = [Column(first.label, "", "", False, labels), Column("Unit", "", "", False, [c.unit for c in others])]
    for row, header in enumerate(first.cells):
        columns.append(Column(header, first.unit, "", False, [column.cells[row] for column in others]))
    return replace(table, columns=columns)


def column_blocks(table: Grid, page_pt: float = TEXT_WIDTH_PT) -> list[Grid]:
    """Return the table in parts that each fit a page and repeat the leading columns. A group stays whole if it can."""

    def fit(columns: Sequence[Column]) -> bool:
        return sum(map(_least_pt, columns)) <= page_pt

    if fit(table.columns):
        return [table]
    if len(table) <= _MOST_ROWS_TURNED and not table.remarks:
        return [_turned(table)]
    leading = _leading(table)
    rest = Grid([column for column in table.columns if all(column is not first for first in leading)])
    blocks = [leading]
    for _, members in rest.spans:
        runs = [members] if fit([*leading, *members]) else [[column] for column in members]
        for run in runs:
            if blocks[-1] is not leading and not fit([*blocks[-1], *run]):
                blocks.append(leading)
            blocks[-1] = [*blocks[-1], *run]
    return [*map(Grid, blocks[:-1]), replace(table, columns=blocks[-1])]
