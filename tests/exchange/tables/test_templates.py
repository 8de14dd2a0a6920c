"""Every upload of every study gives its template's result in each of the common forms."""

import csv
import io
from decimal import Decimal

import pandas as pd
import pytest

from sharing import catalog
from sharing.exchange.export import csv_bytes
from sharing.exchange.tables.reading import read_table
from sharing.model import kinds
from sharing.model.tables import Table
from sharing.paths import DATA
from tests.exchange.support import workbook
from tests.support import reference


def table_specs(study):
    described = catalog.find(study).inputs.described()
    uploads = (kinds.Rows, kinds.Curve)
    return {key: item.kind.table_spec for key, item in described.items() if isinstance(item.kind, uploads)}


def saved(rows, separator=",", encoding="utf-8", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **options).writerows(rows)
    return text.getvalue().encode(encoding)


def dms(cell, letters):
    degrees, rest = divmod(abs(Decimal(cell)) * 3600, 3600)
    minutes, seconds = divmod(rest, 60)
    return f"{degrees}°{minutes}'{seconds:f}\"{letters[cell.startswith('-')]}"


def clock(cell):
    minutes, seconds = divmod(Decimal(cell), 60)
    return f"2024-03-01T{int(minutes) // 60:02}:{int(minutes) % 60:02}:{seconds:06.3f}Z"


def forms(rows, spec):
    """Each form's name and content."""
    header, *body = rows
    columns = [next(column for column in spec.columns if column.name == name) for name in header]

    def each(change, new_header=header, applies=lambda column: column.kind != "text"):
        changed = [
            [
                change(cell, column) if cell and applies(column) else cell
                for cell, column in zip(row, columns, strict=True)
            ]
            for row in body
        ]
        return [new_header, *changed]

    def of_kind(*wanted):
        return lambda column: column.kind in wanted

    yield "mark", saved(rows, encoding="utf-8-sig")
    yield "UTF-16 with tabs", saved(rows, "\t", "utf-16")
    yield "code page", saved([["Données"], *rows], encoding="cp1252")
    yield "quoted", saved(rows, quoting=csv.QUOTE_ALL)
    yield "decimal commas", saved(each(lambda cell, _: cell.replace(".", ",")), ";")
    yield "title and blank rows", saved([["Our list", "2024"], [], header, body[0], [""] * len(header), *body[1:], []])
    yield "columns reversed", saved([row[::-1] for row in rows])
    yield "capitals", saved([[name.upper().replace("_", " ") for name in header], *body])
    yield "row of units", saved([header, [column.unit for column in columns], *body])
    yield "Unicode minus", saved(each(lambda cell, _: cell.replace("-", "−")))
    yield "units in cells", saved(each(lambda cell, column: f"{cell} {column.unit}"))
    yield "0 to 360", saved(each(lambda cell, _: Decimal(cell) + 360 * (float(cell) < 0), applies=of_kind("longitude")))
    letters = {"latitude": "NS", "longitude": "EW"}
    yield "DMS", saved(each(lambda cell, column: dms(cell, letters[column.kind]), applies=of_kind(*letters)))
    yield "dates", saved(each(lambda cell, _: clock(cell), applies=of_kind("time")))
    in_km = [name.removesuffix("_m") + " (km)" if name.endswith("_m") else name for name in header]
    yield "km", saved(each(lambda cell, _: f"{Decimal(cell) / 1000:f}", in_km, lambda c: c.name.endswith("_m")))
    yield "workbook", workbook(table=each(lambda cell, _: float(cell)))
    for place, column in enumerate(columns):
        for alias in column.aliases:
            yield f"alias {alias}", saved([[*header[:place], alias, *header[place + 1 :]], *body])


@pytest.mark.parametrize("page", catalog.RECOMMENDATIONS)
@pytest.mark.slow
def test_common_forms_give_the_templates_result(page):
    """A table that a Recommendation's studies share is tried once."""
    specs = [pair for study in catalog.RECOMMENDATIONS[page].studies for pair in table_specs(study).items()]
    for key, spec in {(spec.template, spec.columns): (key, spec) for key, spec in specs}.values():
        content = (DATA / "examples" / spec.template).read_bytes()
        rows = list(csv.reader(io.StringIO(content.decode())))
        numeric = [column.name for column in spec.columns if column.kind != "text" and column.name in rows[0]]
        frame = pd.DataFrame(rows[1:], columns=rows[0])
        frame[numeric] = frame[numeric].map(lambda cell: float(cell or "nan"))
        clean = Table.build(spec, frame)

        table = read_table(content, key, spec)
        assert (table, table.notes) == (clean, ()), key
        assert read_table(csv_bytes(clean.frame.assign(margin_db=-1.5)), key, spec) == clean, key
        for form, variant in forms(rows, spec):
            assert read_table(variant, key, spec).digest == clean.digest, f"{key}: {form}"


def test_the_itu_validation_profiles():
    spec = table_specs("bo1898.path")["profile"]
    paths = sorted(reference("p452/itu-18/profiles").glob("*.csv"))
    assert len(paths) == 17
    for path in paths:
        rows = list(csv.reader(path.read_text().splitlines()))[1:]
        frame = read_table(path.read_bytes(), path.name, spec).frame
        numbers = frame.select_dtypes("number")
        assert numbers.to_numpy().tolist() == [[float(cell) for cell in row[:3]] for row in rows]
        assert frame["zone"].tolist() == [row[3] for row in rows]
