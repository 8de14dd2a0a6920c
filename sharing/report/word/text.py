"""Plain text, fields and links in a Word paragraph."""

import re
from typing import Any

from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import RGBColor
from docx.text.paragraph import Paragraph
from docx.text.run import Run

from sharing.words import printable

_LETTER = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]"  # of the scripts that run from right to left
_RIGHT_TO_LEFT = re.compile(f"({_LETTER}+(?: +{_LETTER}+)*)")
_LONGEST_HYPERLINK = 2000  # Word follows none much longer


def element(tag: str, *children: Any, **attributes: object) -> Any:
    """Return an XML element whose attributes share its tag's prefix."""
    prefix = tag.partition(":")[0]
    made = OxmlElement(tag, {qn(f"{prefix}:{name}"): str(value) for name, value in attributes.items()})
    made.extend(children)
    return made


def write(paragraph: Paragraph, text: str, bold: bool = False) -> Paragraph:
    """Add text to a paragraph. Words that run from right to left get runs of their own, marked so."""
    for position, part in enumerate(_RIGHT_TO_LEFT.split(printable(text))):
        if part:
            run = paragraph.add_run(part)
            if bold:
                run.bold = True
            if position % 2:
                run.font.rtl = True
    return paragraph


def add_field(paragraph: Paragraph, instruction: str, shown: object) -> None:
    """Add a number that Word keeps up to date, such as a figure's."""
    paragraph._p.append(element("w:fldSimple", paragraph.add_run(str(shown))._r, instr=instruction))


def add_link(paragraph: Paragraph, run: Run) -> None:
    """Make a paragraph's last run, which holds a web address, a link to that address."""
    if len(run.text) <= _LONGEST_HYPERLINK:
        run.underline = True
        run.font.color.rgb = RGBColor(0x0B, 0x4F, 0xA8)
        link = element("w:hyperlink", run._r)
        link.set(qn("r:id"), paragraph.part.relate_to(run.text, RELATIONSHIP_TYPE.HYPERLINK, is_external=True))
        paragraph._p.append(link)
