"""The room under the answer for table inputs, which are too wide for the sidebar."""

from collections.abc import Mapping
from typing import Any

from sharing.exchange import uploads
from sharing.ui import column_mapping, typed_table
from sharing.ui.visit import Draft


def draw(draft: Draft, values: Mapping[str, Any]) -> None:
    for key, upload in list(draft.uploads.items()):
        if upload.value is not draft.raw.get(key):
            del draft.uploads[key]  # replaced, so its file need not be held
    for key, item in draft.study.inputs.described().items():
        if isinstance(item.kind, uploads.Tabular) and item.applies(values):
            if key in draft.editing:
                typed_table.draw(draft, key, item.kind, values[key])
            if key in draft.uploads:
                column_mapping.draw(draft, key, item.kind, values.get("accept", ()))
