"""A column of text. It stays as typed, but for odd spaces and the guard that our exports add."""

import unicodedata
from collections.abc import Sequence

import pandas as pd

from sharing.exchange.reading.columns.headers import Header
from sharing.exchange.reading.columns.synonyms import key_of
from sharing.exchange.reading.source import Formula

_GUARDED = tuple("'" + start for start in "=+-@\t\r")


def _cleaned(cell: str, guarded: bool) -> str:
    text = unicodedata.normalize("NFC", cell.replace("\0", "").replace("\xa0", " ").strip())
    return text[1:] if guarded and text.startswith(_GUARDED) else str(text)


class TextColumn:
    def __init__(self, header: Header, in_workbook: bool) -> None:
        self.header = header
        self._in_workbook = in_workbook
        self._texts: list[str] = []
        self._formulas = 0
        self._seen: dict[str, str] = {}

    def add(self, cells: Sequence[str]) -> None:
        if self._in_workbook:
            self._formulas += sum(isinstance(cell, Formula) for cell in cells)
        joined = "".join(cells)
        if self._in_workbook or not joined.isascii() or "'" in joined or "\0" in joined:
            self._texts += [_cleaned(cell, not self._in_workbook) for cell in cells]
        else:
            texts = list(map(str.strip, cells))
            # A register repeats a few words a million times; one copy of each will do.
            self._texts += map(self._seen.setdefault, texts, texts) if len(self._seen) < 1000 else texts

    def _choice(self, text: str) -> str:
        spellings = (text, self.header.legend.get(text.casefold(), text))
        for fold in (str.casefold, key_of):
            for spelling in spellings:
                for choice in self.header.column.choices:
                    if fold(choice) == fold(spelling) and not text.startswith("-"):
                        return choice
        return text

    def finish(self, notes: list[str]) -> "pd.Series[str]":
        column, texts = self.header.column, self._texts
        if column.choices:
            choices = {text: self._choice(text) for text in list(dict.fromkeys(texts))[:1000]}
            texts = [choices.get(text, text) for text in texts]
        if self._formulas:
            notes.append(f"In {column.name}, {self._formulas} formula(s) with no saved value were read as text.")
        return pd.Series(texts, dtype="str")
