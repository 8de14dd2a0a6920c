"""What one header says: its column, its unit and how its cells are written."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from sharing.exchange.formats.source import Row, filled_cells
from sharing.exchange.tables.mapping import Pick
from sharing.exchange.tables.names import LOOSE, OWN, Names, key_of, quantity_of, words_of
from sharing.model.tables import Column, TableSpec
from sharing.quantities.units import can_convert, find_unit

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


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", re.IGNORECASE)


LEVELS = {
    "eirp": _words(r"e\.?i\.?r\.?p\.?|p\.?i\.?r\.?e\.?|эиим|(?:equivalent|effective) isotropic(?:ally)? radiated"),
    "erp": _words(r"e\.?r\.?p\.?|effective radiated|(?-i:PAR|PRA)|p\.a\.r\.?|p\.r\.a\.?"),
    "power": _words("power|pwr|psd|puissance|pot[eê]ncia|potenza|leistung|sendeleistung|мощность"),
}
_DENSITY = _words("(?:spectral )?density|psd")
_FILLERS = _words(
    "tx|transmit(?:ter|ted)?|antenna|ant|station|max(?:imum)?|peak|total|output|carrier|licen[sc]ed|nominal|value"
)


def level_of(column: Column) -> str:
    level = column.name.partition("_")[0]
    return level if level in LEVELS and column.kind == "number" else ""


def _is_density(unit: str) -> bool:
    found = find_unit(unit)
    return found is not None and found.dimension.endswith("bandwidth")


def level_column(columns: Sequence[Column], level: str, density: bool) -> Column | None:
    """A study with no column for an e.r.p. takes it as an e.i.r.p."""
    for wanted in (level, *["eirp"] * (level == "erp")):
        for column in columns:
            if level_of(column) == wanted and _is_density(column.unit) == density:
                return column
    return None


def named_level(text: str) -> str:
    return next((level for level, words in LEVELS.items() if words.search(text)), "")


def with_level(header: Header, columns: Sequence[Column], level: str, unit: str) -> Header:
    """The header, under the column that suits this level and unit if there is one."""
    column = level_column(columns, level, _is_density(unit or header.column.unit))
    return replace(header, column=column, level=level, unit=unit) if column else replace(header, unit=unit)


def level_header(place: int, cell: str, columns: Sequence[Column]) -> Header | None:
    """Its words may come in any order, as in 'Max. Tx power density (dBm/Hz)' or 'Power (dBW EIRP)'."""
    shown = " ".join(cell.split())
    text = split_capitals(unicodedata.normalize("NFKC", shown))
    if not (level := named_level(text)) or key_of(text) == "power":
        return None
    rest, fillers = _FILLERS.subn(" ", text)
    for words in (_DENSITY, *LEVELS.values()):
        rest = words.sub(" ", rest)
    unit = rest.strip(" _,;:-/.*+()[]{}")
    unit += ")" * (unit.count("(") - unit.count(")"))
    column = level_column(columns, level, _is_density(unit) or bool(_DENSITY.search(text)))
    if not column or (unit and not can_convert(unit, column.unit)):
        return None
    return Header(place, shown, column, LOOSE if fillers else OWN, unit, level=level)


_MARK = re.compile(
    r"(?P<toward>(?<![^\W_])(?:to|towards?)[ _])?"
    r"(?:(?<![^\W_])(?P<word>transmit(?:ter|ting)?|receiv(?:e|er|ing)"
    r"|[eé]metteur|r[eé]cepteur|sender|empfänger|transmisor|receptor)(?![^\W_])|(?<![^\W_])(?P<short>[tr]x))",
    re.IGNORECASE,
)
_ROLE_WORDS = {
    "transmitter": "t tx txonly transmit transmits transmitter transmitting transmission transmitonly emission "
    "emetteur sender transmisor emisor",
    "receiver": "r rx rxonly receive receives receiver receiving reception receiveonly recepteur empfanger receptor",
    "both": "b tr txrx rxtx trx both duplex transceiver transmitreceive",
}
ROLES = {word: role for role, words in _ROLE_WORDS.items() for word in words.split()}
_ROLE_HEADER = re.compile(r"(station|device|equipment)type|t(x|ransmit(ter)?)?(or)?r(x|eceiver?)?(flag|type)?|rxtx")
_VAGUE_HEADER = re.compile(r".*(type|mode|role|function|direction|dir|class|use|end|operation)")
_SHARED = ("frequency", "bandwidth")  # the same at both ends of a one-way link

FAR_END = (
    Column("far_latitude_deg", "deg", -90, 90, "latitude", required=False, blanks=True,
        aliases=("far end latitude", "remote latitude", "lat2"), help="The link's other end; gives the azimuth"),
    Column("far_longitude_deg", "deg", -180, 180, "longitude", required=False, blanks=True,
        aliases=("far end longitude", "remote longitude", "lon2"), help="The link's other end; gives the azimuth"),
)  # fmt: skip
ROLE = Column("transmits_or_receives", kind="text", required=False, blanks=True, help="T or Tx, R or Rx")


def split_end(cell: str) -> tuple[str, str]:
    """The end that a header names, if any, and the header without it. 'Azimuth towards Tx' is the receiver's."""
    text = split_capitals(cell)
    if not (mark := _MARK.search(text)):
        return "", cell
    transmits = ROLES[key_of(mark["word"] or mark["short"])] == "transmitter"
    rest = _MARK.sub(" ", text).strip(" _-.")
    return "transmitter" if transmits != bool(mark["toward"]) else "receiver", re.sub(r"[(\[] *[)\]]", "", rest)


def own_end(headers: list[Header], spec: TableSpec) -> tuple[list[Header], bool]:
    """The headers of the study's end, with the other end's place; and whether the rows have both ends."""
    far = {column.kind: column for column in spec.columns if column.name.startswith("far_")}
    placed = {header.end for header in headers if header.column.name == "latitude_deg"}
    other = "receiver" if spec.end == "transmitter" else "transmitter"
    if placed == {spec.end, ""}:
        unmarked = (h.column.kind != "text" and not h.end and not h.level for h in headers)
        headers = [replace(h, end=other) if flag else h for h, flag in zip(headers, unmarked, strict=True)]
    both = len(placed) > 1

    def closeness(header: Header) -> int:
        return (spec.end, "", other).index(header.end)

    kept = []
    for header in headers:
        if header.end == other and header.column.kind in far:
            kept.append(replace(header, column=far[header.column.kind]))
        elif header.end != other or (both and quantity_of(header.column) in _SHARED):
            rivals = (h for h in headers if h.column == header.column and h.unit_fits and h.column.kind == "number")
            kept += [header] * all(closeness(rival) >= closeness(header) for rival in rivals)
    return kept, both


def role_header(cells: Sequence[str], below: Sequence[Row], free: Sequence[int]) -> Header | None:
    """The column that says whether a row transmits or receives. Under a vague header, R may be a repeater."""
    for place in free:
        key, words = key_of(cells[place]), {key_of(cell[:30]) for cell in filled_cells(below, place)} - {""}
        if not any(ROLES.get(word, "both") != "both" for word in words):
            continue
        header = Header(place, cells[place].strip(), ROLE, OWN)
        if _ROLE_HEADER.fullmatch(key) or (words <= ROLES.keys() and not words & {"t", "r"}):
            return header
        if words <= ROLES.keys() and _VAGUE_HEADER.fullmatch(key):
            return replace(header, remarks=frozenset({"vague"}))
    return None
