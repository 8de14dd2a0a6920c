"""Column headings that the M.1828 studies share."""

from collections.abc import Mapping

from sharing.m1828.limits import LIMITS, PROVISIONS
from sharing.model.result import Heading

PART = Heading("Part")
PARTS: Mapping[str, Heading] = {
    "part": PART,
    "protects": Heading(
        "Protects",
        words={part.protects: part.protects[0].upper() + part.protects[1:] for part in (*LIMITS, *PROVISIONS)},
    ),
    "band": Heading("Band"),
}
PART_MARGINS: Mapping[str, Heading] = {
    f"margin_{limit.key}_db": Heading(f"Part {limit.letter}", "dB", 2, "Margin") for limit in LIMITS
}
