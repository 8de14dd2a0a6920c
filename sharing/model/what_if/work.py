"""What sweeps, solutions and cases share: the input that varies, the limit on their work, and their table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from sharing.model import kinds
from sharing.model.errors import InputError, quoted
from sharing.model.inputs import Inputs, unknown_key
from sharing.model.result import Heading, Result, Sheet
from sharing.model.study import Study

MOST_SECONDS = 600
NOT_COMPUTED = "error"  # the status of a case that has no result
STATUSES = {"pass": "Complies", "fail": "Exceeds", "info": "Conditional", NOT_COMPUTED: "Not computed"}
_LEAST_SECONDS = 0.02  # the time of a study that gives no estimate


def run_seconds(study: Study[Any], inputs: Inputs) -> float:
    return max(study.seconds(inputs) if study.seconds else 0, _LEAST_SECONDS)


def require_affordable(key: str, seconds: float, advice: str) -> None:
    if seconds > MOST_SECONDS:
        raise InputError(key, f"that would take about {seconds:.0f} s, and the limit is {MOST_SECONDS} s; {advice}")


def varied(inputs: Inputs, key: str) -> kinds.Number:
    """Return the range of an input that can be varied beside these others. Raises InputError for any other."""
    variables = inputs.variables()
    described = inputs.described()
    if key not in variables:
        if key not in described:
            raise unknown_key(key, described)
        raise InputError(key, f"{quoted(key)} is no single number; give one of {', '.join(variables)}")
    if key in described and not described[key].applies(dict(inputs)):
        raise InputError(key, "it has no effect beside the other inputs; choose another")
    return variables[key][1]


def heading(inputs: Inputs, key: str) -> Heading:
    label, kind = inputs.variables()[key]
    return Heading(label, kind.unit)


def _common_label(first: str, second: str) -> str:
    """Return a label that suits two runs. A label may quote the varied value, as in "Noise power at 80 K"."""
    first_words = first.split(" ")
    second_words = second.split(" ")
    if len(first_words) != len(second_words):
        return first
    return " ".join(word if word == other else "…" for word, other in zip(first_words, second_words, strict=True))


def figures_sheet(
    study: Study[Any],
    name: str,
    title: str,
    first: "pd.Series[Any]",
    first_heading: Heading,
    results: Sequence[Result | None],
    last: Mapping[str, tuple[Heading, Sequence[str]]] | None = None,
) -> Sheet:
    """Return a table with a row for each result: the column `first`, the status, each summary row, then `last`."""
    last = last or {}
    own_columns = {
        str(first.name): first_heading,
        "status": Heading("Verdict", words=STATUSES, hidden=not study.judges),
    }
    figures: dict[str, Heading] = {}
    rows = []
    for result in results:
        row: dict[str, object] = {"status": result.verdict.status if result else NOT_COMPUTED}
        for key, quantity, unit, value in result.tables["summary"].to_numpy() if result else ():
            column = f"{key}_result" if key in own_columns or key in last else key
            label = _common_label(figures[column].label, quantity) if column in figures else quantity
            figures[column] = Heading(label, unit, 2 if unit.startswith("dB") else None)
            row[column] = value
        rows.append(row)

    frame = pd.DataFrame(rows, columns=["status", *figures]).astype(dict.fromkeys(figures, float))
    frame.insert(0, str(first.name), first)
    frame = frame.assign(**{column: list(cells) for column, (_, cells) in last.items()})
    columns = own_columns | figures | {column: item for column, (item, _) in last.items()}
    return Sheet(name, title, frame, blanks=dict.fromkeys(figures, "the study gives no such figure"), columns=columns)


def led_by_margin(sheet: Sheet, then: Sequence[str] = ()) -> Sheet:
    """Reorder such a table, so that the verdict, the margin, the permitted change and the columns `then` lead."""
    frame = sheet.frame
    leading = [frame.columns[0], "status", "margin", "permitted_change", *then]
    order = dict.fromkeys([*(name for name in leading if name in frame), *frame.columns])
    return replace(sheet, frame=frame[list(order)])
