"""The kind of input that holds a user's own words."""

import re
from dataclasses import dataclass

from sharing.model.kinds import Kind, as_text

_LINE_BREAK = re.compile(r"\r\n|[\r\v\f\x85\u2028\u2029]")
_UNWRITABLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")  # no workbook or document holds these


@dataclass(frozen=True)
class Text(Kind):
    most: int
    lines: bool = False

    def parse(self, raw: object) -> str:
        text = _LINE_BREAK.sub("\n", as_text(raw)).strip()
        if len(text) > self.most:
            raise ValueError(f"it has {len(text)} characters; give at most {self.most}")
        if found := _UNWRITABLE.search(text):
            raise ValueError(f"it holds the control character U+{ord(found[0]):04X}; remove it")
        return text if self.lines else text.replace("\n", " ")

    def allowed(self) -> str:
        return f"{'text' if self.lines else 'a line'} of up to {self.most} characters"
