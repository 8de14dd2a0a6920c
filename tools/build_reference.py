"""Write docs/parameters.md from the inputs models: `make docs`."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sharing import catalog
from sharing.exchange.export import value_text
from sharing.model import kinds
from sharing.model.study import Study
from sharing.model.tables import TableSpec
from sharing.paths import ROOT

INTRODUCTION = """# Parameter reference

Generated from the inputs models by `make docs`. The same keys serve in links, study files, Python and on the
command line. † marks a default that is our assumption, not the Recommendation's. Every study also has the keys of
[what if](verdicts.md#what-if), and [`title` and `notes`](scripting.md#links).
"""


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |\n" for line in lines)


def _allowed(kind: kinds.Kind) -> str:
    if isinstance(kind, kinds.Choice) and len(kind.options) > 40:
        return f"one of {len(kind.options)} names, which `sharing describe` lists"
    return kind.allowed()


def _columns(key: str, spec: TableSpec) -> str:
    rows = [(f"`{c.name}`", "yes" if c.required else "no", c.allowed(), c.help) for c in spec.columns]
    template = f"[template](../data/examples/{spec.template})"
    return f"Columns of `{key}` ({template}):\n\n" + _table(("Column", "Required", "Allowed", "Meaning"), rows)


def _section(study: Study[Any]) -> Iterator[str]:
    described = study.inputs.described()
    yield f"## {study.name}\n\n{study.question}\n"
    yield _table(
        ("Key", "Default", "Allowed", "Meaning", "Clause"),
        (
            (
                f"`{key}`",
                value_text(item, item.default).replace(",", ", ").replace(",  ", ", ") + " †" * item.assumed,
                _allowed(item.kind),
                f"{item.label}. {item.help}",
                item.clause,
            )
            for key, item in described.items()
        ),
    )
    for key, item in described.items():
        if isinstance(item.kind, kinds.Rows):
            yield _columns(key, item.kind.table_spec)
    result = study.run()
    yield "Tables with the default inputs:\n"
    yield _table(
        ("Table", "Columns"),
        ((f"`{name}`", ", ".join(map(str, frame.columns))) for name, frame in result.tables.items()),
    )
    if "summary" in result.tables:
        yield f"Rows of `summary`: {', '.join(f'`{row}`' for row in result.summary)}.\n"


def reference() -> str:
    return "\n".join([INTRODUCTION, *(part for name in catalog.STUDY_NAMES for part in _section(catalog.find(name)))])


if __name__ == "__main__":
    (ROOT / "docs" / "parameters.md").write_text(reference(), encoding="utf-8")
