"""What one header says: its column, its unit, the end of a link that it speaks of, and how its cells are written."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from sharing.exchange.tables.mapping import Pick
from sharing.exchange.tables.names import LOOSE, OWN, Names, key_of
from sharing.model.tables import Column
from sharing.quantities.units import can_convert, dimension_of, find_unit


def _words(pattern: str) -> re.Pattern[str]:
    """Return a pattern that matches only whole words, in any case. An underscore parts words."""
    return re.compile(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", re.IGNORECASE)


def _coordinate_remarks(plus: str, minus: str) -> dict[str, str]:
    """Return the remarks on a coordinate. 'West negative' and '-W' state the usual signs; a bare 'W' reverses them."""
    return {
        "dms": r"dms|d+[ :°]*m+[ :'′]*s+(?:\.s+)?[\"″]?|deg[ _/-]min[ _/-]sec|° ?['′] ?(?:\"|′′)",
        "hemisphere": r"hemisphere|hem|direction|dir|ref|n[/_]?s|e[/_]?w",
        "range": r"(?:0|[-−]180) ?(?:-|–|to|\.\.) ?\+?(?:360|180)",
        "usual": rf"(?:{minus})(?: is)? ?(?:neg(?:ative)?|[-−])|(?:neg(?:ative)?|(?<=[(\[,;/ ])[-−]) ?(?:{minus})",
        "plus": plus,
        "minus": minus,
        "positive": r"(?:is )?pos(?:itive)?",
    }


# Words beside a unit that say how to read the cells: in any column, and in one of each kind.
_REMARKS = {
    "datum": r"wgs[ _-]?84|decimal|dec|true|optional|required|coords?|coordinates?",
    "sea": r"a?msl|asl|a\.?m?\.?s\.l\.?|above[ _](?:mean[ _])?sea(?:[ _]level)?"
    r"|(?:ü\.?|über) ?(?:nh?n|m\.?|meer)|ngf|m?\.?s\.?[nl]\.?m\.?|npm",
    "ground": r"agl|a\.g\.l\.?|above[ _]ground(?:[ _]level)?|(?:ü\.?|über) ?grund|npt",
}
_KIND_REMARKS = {
    "latitude": _coordinate_remarks("n|north", "s|south"),
    "longitude": _coordinate_remarks("e|east", "w|west"),
    "time": {
        "clock": r"(?:[ymd/.-]{8,10}[ t])?h+:mm:ss(?:\.[sf0]+)?|hms|utc|gmt|z|local|iso(?:[ _]?8601)?|unix|epoch",
        "hh:mm": r"h+:mm",
        "mm:ss": r"m+:ss(?:\.[s0]+)?",
    },
    "number": {"north": r"(?:clockwise[ _])?from[ _](?:true[ _])?north"},
}
_PUNCTUATION = " _,;:-/.*+()[]{}"
_LONGEST_HEADER = 200

# The three kinds of level. The unit says whether one is a total or a density.
LEVELS = {
    "eirp": _words(r"e\.?i\.?r\.?p\.?|p\.?i\.?r\.?e\.?|эиим|(?:equivalent|effective) isotropic(?:ally)? radiated"),
    "erp": _words(r"e\.?r\.?p\.?|effective radiated|(?-i:PAR|PRA)|p\.a\.r\.?|p\.r\.a\.?"),
    "power": _words("power|pwr|psd|puissance|pot[eê]ncia|potenza|leistung|sendeleistung|мощность"),
}
_DENSITY = _words("(?:spectral )?density|psd")
_LEVEL_FILLERS = _words(
    "tx|transmit(?:ter|ted)?|antenna|ant|station|max(?:imum)?|peak|total|output|carrier|licen[sc]ed|nominal|value"
)

# The end of a link, in a header: a whole word, or a prefix such as that of TxLat or Empfangsfrequenz.
_END = re.compile(
    r"(?<![^\W_])(?P<toward>(?:to|towards?)[ _])?(?:d['’]|d[ei] )?(?:"
    r"(?P<transmitter>(?:transmit(?:ter|ting)?|[eé]metteur|émission|(?<=['’])emission|sender|transmisor"
    r"|tra(?:ns|s)miss?(?:i[oó]ne?|ão)|передачи)(?![^\W_])|tx|sende(?!leistung))"
    r"|(?:receiv(?:e|er|ing)|r[eé]cepteur|r[eé]ception|empfänger|receptor|recepci[oó]n|recep?ção|ricezione"
    r"|при[её]ма)(?![^\W_])|rx|empfangs)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Header:
    """A file's column at `place`, counted from 0, that fills one of the study's. `rank` is how closely it names it."""

    place: int
    text: str
    column: Column
    rank: int
    unit: str = ""  # nothing where none is given
    remarks: frozenset[str] = frozenset()
    legend: Mapping[str, str] = field(default_factory=dict, hash=False)  # as in 'zone: 1=Coastal land/2=Inland'
    parts: tuple[int, ...] = ()  # further columns: a coordinate's minutes, seconds and hemisphere, or a time's date
    pick: Pick = field(default_factory=Pick, hash=False)  # how its cells are written
    chosen_by: str = ""  # "mapping" or "layout", unless it was found by its own words
    end: str = ""  # of a link, where it names one
    level: str = ""  # power, eirp or erp
    unit_place: int | None = None  # of a column with each row's unit
    type_place: int | None = None  # of a column with each row's kind of level
    otherwise_place: int | None = None  # of a column that fills its empty cells

    @property
    def places(self) -> list[int]:
        """The places of all the columns that are read for it."""
        places = (self.place, *self.parts, self.unit_place, self.type_place, self.otherwise_place)
        return [place for place in places if place is not None]

    @property
    def is_bare_elevation(self) -> bool:
        """Whether it is the lone word by which maps mean the ground's height, and engineers the beam's angle."""
        is_angle = self.column.name == "elevation_deg" and not self.unit and not self.chosen_by
        is_word = re.fullmatch("([tr]x)?(elevation|elevacion|elevacao)([tr]x)?", key_of(self.text))
        return is_angle and bool(is_word) and "elev" in self.text.lower().replace("é", "e")  # 'El' is the angle

    @property
    def unit_fits(self) -> bool:
        return not self.unit or can_convert(self.unit, self.column.unit)

    def with_pick(self, **changes: object) -> "Header":
        """Return the header with these entries of its pick changed."""
        return replace(self, pick=self.pick.model_copy(update=changes))


def split_capitals(text: str) -> str:
    """Return a header such as TxAntennaGain with spaces between its words."""
    return re.sub(r"(?:(?<=[a-z]{2})|(?<=[TR]x))(?=[A-Z])", " ", text)


def _bare_unit(text: str) -> str:
    """Return what is left of a header as a unit: without the punctuation round it, but with its own brackets closed."""
    unit = text.strip(_PUNCTUATION)
    return unit + ")" * (unit.count("(") - unit.count(")"))


def unit_and_remarks(text: str, column: Column) -> tuple[str, frozenset[str]]:
    """Take apart what follows a column's name, such as '(ft AGL)', into the unit and the names of the remarks."""
    found = set()
    for remark, pattern in (_REMARKS | _KIND_REMARKS.get(column.kind, {})).items():
        text, count = _words(pattern).subn(" ", text)
        if count:
            found.add(remark)
    if "plus" in found:
        found.discard("minus")  # as in '+E/-W'
    return _bare_unit(text), frozenset(found)


def stated_unit(cell: str) -> str:
    """Return the unit that ends any header, as in 'H_ant [m npt]' or 'mast_ft'; nothing if there is no known one."""
    inside = re.search(r"[(\[](.*)[)\]]", cell)
    if inside:
        texts = [inside[1], *inside[1].split()[:1]]
    else:  # the longest end that is a unit, so that dBW/MHz is not taken for MHz
        words = cell.strip()[-_LONGEST_HEADER:]
        texts = [
            words[gap.end() :] for gap in re.finditer(r"[ _,/]+|(?<=[a-z]{2})(?=[A-Z])|(?<=[TR]x)(?=[A-Z])", words)
        ]
    return next((text for text in texts if find_unit(text)), "")


def _with_rest(header: Header, rest: str) -> Header | None:
    """Return the header if what follows its name is a unit or a remark, and None if it is more of another name."""
    if not rest.strip(_PUNCTUATION):
        return header
    is_set_apart = rest.lstrip(" _").startswith(("(", "[", "{", ",", "/", ":"))
    if header.column.kind == "text":
        legend = {code.casefold(): label.strip() for code, label in re.findall(r"(\w+) ?= ?([^/,;)\]]+)", rest)}
        return replace(header, legend=legend) if is_set_apart else None
    unit, remarks = unit_and_remarks(rest, header.column)
    header = replace(header, unit=unit, remarks=remarks)
    if header.unit_fits:
        return header

    # A unit that does not fit is refused later, unless the name was only a loose match.
    if header.rank == LOOSE and find_unit(unit):
        return None
    return header if is_set_apart or find_unit(unit) or unit.lower().startswith("db") else None


def read_header(place: int, cell: str, names: Names) -> Header | None:
    """Return what a header says, by the longest known name at its start; None if it starts with none."""
    if len(cell) > _LONGEST_HEADER:
        return None
    shown = " ".join((cell.strip("#% \ufeff") if cell.startswith(("#", "%")) else cell).split())
    plain = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", shown))
    for text in dict.fromkeys((plain, split_capitals(plain))):
        ends_of_words = [word.end() for word in re.finditer(r"[^\W_]+", text)]
        for end in reversed(ends_of_words[:8]):
            known = names.get(key_of(text[:end]))
            if known and (header := _with_rest(Header(place, shown, *known), text[end:])):
                return header
    return None


def split_end(cell: str) -> tuple[str, str]:
    """Return the end of a link that a header names, if any, and the header without it."""
    text = split_capitals(cell)
    mark = _END.search(text)
    if not mark:
        return "", cell
    transmits = bool(mark["transmitter"]) != bool(mark["toward"])  # 'Azimuth towards Tx' is the receiver's
    rest = re.sub(r"[(\[] *[)\]]", "", _END.sub(" ", text).strip(" _-."))
    return "transmitter" if transmits else "receiver", rest


def level_of(column: Column) -> str:
    """Return 'power', 'eirp' or 'erp' for a column that holds a level, and nothing for any other."""
    level = column.name.partition("_")[0]
    return level if level in LEVELS and column.kind == "number" else ""


def named_level(text: str) -> str:
    """Return the kind of level that a text names, if any."""
    return next((level for level, words in LEVELS.items() if words.search(text)), "")


def _is_density(unit: str) -> bool:
    return dimension_of(unit).endswith("bandwidth")


def level_column(columns: Sequence[Column], level: str, is_density: bool) -> Column | None:
    """Return the column for this kind of level. A study with none for an e.r.p. takes it as an e.i.r.p."""
    for wanted in (level, "eirp") if level == "erp" else (level,):
        for column in columns:
            if wanted and level_of(column) == wanted and _is_density(column.unit) == is_density:
                return column
    return None


def with_level(header: Header, columns: Sequence[Column], level: str, unit: str) -> Header:
    """Return the header in this unit, and under the column that suits the level and the unit if there is one."""
    column = level_column(columns, level, _is_density(unit or header.column.unit))
    return replace(header, column=column, level=level, unit=unit) if column else replace(header, unit=unit)


def level_header(place: int, cell: str, columns: Sequence[Column]) -> Header | None:
    """Read the header of a level, whose words come in any order: 'Max. Tx power density (dBm/Hz)', 'dBW EIRP'."""
    shown = " ".join(cell.split())
    text = split_capitals(unicodedata.normalize("NFKC", shown))
    level = named_level(text)
    if not level or key_of(text) == "power":  # that word alone means whatever the study's own names say
        return None

    # Once the known words are taken out, only a unit may be left.
    rest, fillers = _LEVEL_FILLERS.subn(" ", text)
    for words in (_DENSITY, *LEVELS.values()):
        rest = words.sub(" ", rest)
    unit = _bare_unit(rest)
    column = level_column(columns, level, _is_density(unit) or bool(_DENSITY.search(text)))
    if not column or (unit and not can_convert(unit, column.unit)):
        return None
    return Header(place, shown, column, LOOSE if fillers else OWN, unit, level=level)
