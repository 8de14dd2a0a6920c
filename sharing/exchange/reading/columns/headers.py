"""What one header says: its column, its unit and how its cells are written."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from sharing.exchange.reading.cells.units import can_convert, find_unit
from sharing.exchange.reading.columns.synonyms import LOOSE, OWN, Names, key_of, words_of
from sharing.exchange.reading.mapping import Pick
from sharing.model.tables import Column

# Words beside a unit that say how to read the cells.
_REMARKS = {
    "datum": r"wgs[ _-]?84|decimal|dec|true|optional|required|coords?|coordinates?",
    "sea": r"a?msl|asl|a\.?m?\.?s\.l\.?|above[ _](?:mean[ _])?sea(?:[ _]level)?"
    r"|(?:ü\.?|über) ?(?:nh?n|m\.?|meer)|ngf|m?\.?s\.?[nl]\.?m\.?|npm",
    "ground": r"agl|a\.g\.l\.?|above[ _]ground(?:[ _]level)?|(?:ü\.?|über) ?grund|npt",
}
_COORDINATE_REMARKS = {
    "dms": r"dms|d+[ :°]*m+[ :'′]*s+(?:\.s+)?[\"″]?|deg[ _/-]min[ _/-]sec|° ?['′] ?(?:\"|′′)",
    "hemisphere": r"hemisphere|hem|direction|dir|ref|n[/_]?s|e[/_]?w",
    "range": r"(?:0|[-−]180) ?(?:-|–|to|\.\.) ?\+?(?:360|180)",
}


def _sign_remarks(plus: str, minus: str) -> dict[str, str]:
    """'West negative' and '-W' state the usual signs; a bare 'W' turns them round."""
    negative = rf"(?:{minus})(?: is)? ?(?:neg(?:ative)?|[-−])|(?:neg(?:ative)?|(?<=[(\[,;/ ])[-−]) ?(?:{minus})"
    return {"usual": negative, "plus": plus, "minus": minus, "positive": r"(?:is )?pos(?:itive)?"}


_KIND_REMARKS = {
    "latitude": _COORDINATE_REMARKS | _sign_remarks("n|north", "s|south"),
    "longitude": _COORDINATE_REMARKS | _sign_remarks("e|east", "w|west"),
    "time": {
        "clock": r"(?:[ymd/.-]{8,10}[ t])?h+:mm:ss(?:\.[sf0]+)?|hms|utc|gmt|z|local|iso(?:[ _]?8601)?|unix|epoch",
        "hh:mm": r"h+:mm",
        "mm:ss": r"m+:ss(?:\.[s0]+)?",
    },
    "number": {"north": r"(?:clockwise[ _])?from[ _](?:true[ _])?north"},
}
_EDGES = " _,;:-/.*+()[]{}"


@dataclass(frozen=True)
class Header:
    """`unit` is "" where none is given. `legend` explains codes, as in 'zone: 1=Coastal land/2=Inland'."""

    place: int
    text: str
    column: Column
    rank: int
    unit: str = ""
    remarks: frozenset[str] = frozenset()
    legend: Mapping[str, str] = field(default_factory=dict, hash=False)
    parts: tuple[int, ...] = ()  # further columns: a coordinate's minutes, seconds and hemisphere, or a time's date
    pick: Pick | None = None  # where a mapping or a known layout chose it
    declared: bool = False  # by a known layout
    end: str = ""  # of a link, where it names one
    level: str = ""  # power, eirp or erp
    unit_place: int | None = None  # of a column with each row's unit
    type_place: int | None = None  # of a column with each row's level
    negated: bool = False

    @property
    def places(self) -> list[int]:
        return [place for place in (self.place, *self.parts, self.unit_place, self.type_place) if place is not None]

    @property
    def is_bare_elevation(self) -> bool:
        """Maps and registers mean the ground's height by that word, and engineers the beam's angle."""
        is_angle = self.column.name == "elevation_deg" and not self.unit and not self.pick
        is_word = re.fullmatch("([tr]x)?(elevation|elevacion)([tr]x)?", key_of(self.text))
        return is_angle and bool(is_word) and "elev" in self.text.lower().replace("é", "e")  # 'El' is the angle

    @property
    def unit_fits(self) -> bool:
        return not self.unit or can_convert(self.unit, self.column.unit)


def unit_and_remarks(text: str, column: Column) -> tuple[str, frozenset[str]]:
    found = set()
    for remark, pattern in (_REMARKS | _KIND_REMARKS.get(column.kind, {})).items():
        text, count = re.subn(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", " ", text, flags=re.IGNORECASE)
        if count:
            found.add(remark)
    if "plus" in found:
        found.discard("minus")
    unit = text.strip(_EDGES)
    return unit + ")" * (unit.count("(") - unit.count(")")), frozenset(found)


def _with_rest(header: Header, rest: str) -> Header | None:
    """The header, if what follows its name is a unit or a remark rather than more of a different name."""
    if not rest.strip(_EDGES):
        return header
    bracketed = rest.lstrip(" _").startswith(("(", "[", "{", ",", "/", ":"))
    if header.column.kind == "text":
        legend = {code.casefold(): label.strip() for code, label in re.findall(r"(\w+) ?= ?([^/,;)\]]+)", rest)}
        return replace(header, legend=legend) if bracketed else None
    unit, remarks = unit_and_remarks(rest, header.column)
    header = replace(header, unit=unit, remarks=remarks)
    if header.unit_fits:
        return header
    if header.rank == LOOSE and find_unit(unit):
        return None
    if bracketed or find_unit(unit) or unit.lower().startswith("db"):
        return header
    # In height_cubits the last word may well be a unit, and an optional column would be missed.
    return replace(header, rank=LOOSE) if header.rank == OWN and not header.column.required and unit.isalpha() else None


def split_capitals(text: str) -> str:
    return re.sub(r"(?:(?<=[a-z]{2})|(?<=[TR]x))(?=[A-Z])", " ", text)


def stated_unit(cell: str) -> str:
    """The unit that ends a header, as in 'H_ant [m npt]' or 'mast_ft'."""
    inside = re.search(r"[(\[](.*)[)\]]", cell)
    texts = [inside[1], *inside[1].split()[:1]] if inside else re.split(r"[ _,]+", cell.strip())[1:][-1:]
    return next((text for text in texts if find_unit(text)), "")


def read_header(place: int, cell: str, names: Names) -> Header | None:
    """Match the longest known name at the start of the cell."""
    if len(cell) > 200:
        return None
    shown = " ".join(cell.strip("#% \ufeff").split()) if cell.startswith(("#", "%")) else " ".join(cell.split())
    plain = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", shown))
    for text in dict.fromkeys((plain, split_capitals(plain))):
        for word in reversed(words_of(text)[:8]):
            name, rest = text[: word.end()], text[word.end() :]
            if word[0] in "°%" or (known := names.get(key_of(name))) is None:
                continue
            if header := _with_rest(Header(place, shown, *known), rest):
                return header
    return None
