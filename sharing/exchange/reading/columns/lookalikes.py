"""What a header that was not recognised may mean."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from sharing.exchange.reading.cells.units import can_convert, find_unit, is_same
from sharing.exchange.reading.columns.ends import split_end
from sharing.exchange.reading.columns.headers import split_capitals, stated_unit
from sharing.exchange.reading.columns.levels import level_of, named_level
from sharing.exchange.reading.columns.synonyms import LOOSE, Names, key_of, quantity_of, words_of
from sharing.model.errors import quoted
from sharing.model.tables import Column, TableSpec

# Tried in this order on a header's words, with abbreviations spelt out.
_QUANTITIES = {
    "bandwidth": r"bandwidth|\bbw\b|\b(channel|chan|ch) (width|spacing|size)|emission|bandbreite|largeur|ancho|полос",
    "gain": r"gain|gewinn|ganancia|guadagno|ganho|zysk|\bzisk|kazanc|nyereseg|vinst|winst|усилен|增益|利得|이득",
    "eirp": r"eirp|\berp|\be i? ?r p\b|\bpire\b|radiated|strahlung|rayonnee|эиим",
    "power": r"power|pwr|^p\b|\b(psd|pt|ptx|txp|pout|moc|teho|effekt|guc|daya)\b|leistung|puissance|poten[cz]"
    r"|vermogen|vykon|teljesit|putere|snaga|мощн|功率|出力|電力|출력",
    "frequency": r"fre[qck]|\b(f|fc|f0|frq|band|carrier|qrg)\b|czestot|kmitocet|taajuus"
    r"|частот|频率|周波数|주파수|التردد",
    "bank": r"\b(bank|roll|phi)\b|querneigung",
    "pitch": r"\b(pitch|theta)\b",
    "elevation": r"tilt|elevation|neigung|inclina|\bdepression",
    "azimuth": r"az[iy]m|acim|bearing|direct?[ic]+on|heading|pointing|boresight|orienta|richtung|kierunek"
    r"|\b(dir|smer|yon)\b|ri[ck]+h?t(n)?ing|retning|suunta|азимут|方位",
    "height": r"height|altitude|\b(h|agl|hagl|haat|raat|rcagl)\b|mast(?!er)|tower|hohe|hoehe|hauteur"
    r"|alt[ue][rz]|hoogte|hojd|korkeus|wysokosc|vyska|yukseklik|magassag|cent(er|re) ?line|rad(iation)? cent|\bacl\b"
    r"|высот|高",
}
_BY_DIMENSION = {"power": "power", "power per bandwidth": "power", "gain": "gain", "frequency": "frequency"}
_OF_THE_SITE = re.compile(r"\b(site|ground|terrain|sea|asl|amsl|msl|gelande|sol)\b")
_OF_THE_ANTENNA = re.compile(r"antenn|mast|tower|agl|above ground|angle|azimuth")
_OTHER_THINGS = re.compile(
    r"\b(id|type|units?|name|number|no|code|source|error|accuracy|tolerance|stability|rate|speed|margin|threshold"
    r"|sensitivity|received|beamwidth|wind|relative|normali[sz]ed|engine|battery|supply|consumption"
    r"|com[0-9]|nav[0-9])\b"
)


def _plain(cell: str) -> str:
    return " ".join(key_of(word[0]) for word in words_of(split_capitals(cell[:80])))


def looks_like(cell: str, cells: Sequence[str]) -> str:
    """The quantity that a header, its unit or the unit in its cells suggests, if any."""
    end, text = split_end(cell[:80])
    words = _plain(text)
    if _OTHER_THINGS.search(words.replace("relative", "")):
        return ""
    quantity = next((name for name, pattern in _QUANTITIES.items() if re.search(pattern, words)), "")
    unit = find_unit(stated_unit(cell) or text) or find_unit(re.sub(r"^[^a-zA-Z]*", "", cells[0] if cells else ""))
    dimension = unit.dimension if unit else ""
    quantity = quantity or _BY_DIMENSION.get(dimension, "")
    if quantity in ("height", "elevation") and _OF_THE_SITE.search(words) and not _OF_THE_ANTENNA.search(words):
        return ""
    if not quantity and re.search(r"\b(latitude|longitude)", words):
        return "azimuth"  # a second place may be the link's other end
    if not quantity and dimension == "length" and "antenn" in words and not re.search("diam|size", words):
        return "height"
    if quantity == "elevation" and dimension == "length":
        return "height" if _OF_THE_ANTENNA.search(words) else ""
    return "" if (quantity, end) == ("power", "receiver") else quantity


def is_site_height(cell: str) -> bool:
    words = _plain(cell)
    is_height = re.search(f"elevation|{_QUANTITIES['height']}", words) and not _OF_THE_ANTENNA.search(words)
    return bool(is_height and (_OF_THE_SITE.search(words) or "altitude" in words))


def _may_mean(cell: str, column: Column, spec: TableSpec) -> bool:
    """False where renaming the header would pass one thing off as another."""
    words, unit = _plain(cell), stated_unit(cell)
    if _OTHER_THINGS.search(words) and column.kind != "text":
        return False
    if re.search(r"\b(low(er)?|high(er)?|upper|start|stop)\b", words) and spec.has_places:
        return False
    if column.name.startswith("flight_") and not unit:
        return False
    if spec.end and (split_end(cell)[0] not in ("", spec.end)) != column.name.startswith("far_"):
        return False
    if unit and not can_convert(unit, column.unit):
        return False
    if level_of(column):
        return named_level(cell) == level_of(column) and bool(unit)
    if spec.has_places and not column.required and quantity_of(column) in ("height", "elevation"):
        is_bare = re.fullmatch("(elevation|altitude)( m| ft)?", words)
        return looks_like(cell, ()) == quantity_of(column) and not is_bare
    return True


def renaming(cell: str, column: Column) -> str:
    """The column's own name ends in a unit, which must not replace another that the header gives."""
    unit = stated_unit(cell)
    name = "so" if not unit or is_same(unit, column.unit) else quoted(f"{quantity_of(column)} ({unit})")
    return f"{column.name}, rename it {name}"


def resembled(cell: str, absent: list[Column], names: Names, spec: TableSpec) -> Column | None:
    """The absent column that an unrecognised header was likely meant for."""
    text = cell[:80]
    starts = {key_of(text[: word.end()]) for word in words_of(text)[:4]}
    words = {key_of(word[0]) for word in words_of(text)}
    absent = [column for column in absent if _may_mean(text, column, spec)]
    best, best_ratio = None, 0.74
    if words & {"height", "altitude"}:
        best = next((column for column in absent if {"height", "altitude"} & set(column.name.split("_"))), None)
    for key, (column, rank) in names.items():
        if column in absent and len(key) > 2 and (rank < LOOSE or (len(key) > 8 and column.kind != "text")):
            # 'Antenna ERP' starts like 'antenna', so a text column's name must be the whole header.
            whole = column.kind == "text"
            near = (
                start
                for start in ({key_of(text)} if whole else starts)
                if abs(len(start) - len(key)) <= 2 + len(key) // 4 * (not whole)
            )
            ratio = max((SequenceMatcher(None, key, start).ratio() for start in near), default=0)
            if looks_like(text, ()) not in ("", "azimuth", quantity_of(column)) and ratio < 1 and key not in words:
                continue  # 'Antenna gain' is no misspelt 'antenna height'
            if (ratio := max(ratio, 0.8 * (key in words and not whole))) > best_ratio:
                best, best_ratio = column, ratio
    return best
