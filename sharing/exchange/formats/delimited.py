"""Text split into rows and cells."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from sharing.exchange.formats.other_formats import refuse_binary
from sharing.exchange.formats.source import MAX_COLUMNS, MAX_LINE_BYTES, Row, Source

_DECLARED = re.compile(rb'"?sep=([,;\t| :])"?[,;\t ]*[\r\n]', re.IGNORECASE)
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]*[)\]]+)?)')
_SPREADSHEET_ROWS = 1_048_576  # a spreadsheet may save this many empty rows under the data


class TooWideError(ValueError):
    """A table, but one of too many columns."""


def _lines(utf8: bytes) -> io.TextIOWrapper:
    # Unlike StringIO, this keeps no copy of four bytes a character.
    return io.TextIOWrapper(io.BytesIO(utf8), "utf-8", newline="")


def _separated(utf8: bytes, separator: str) -> Iterator[Row]:
    reader = csv.reader(_lines(utf8), delimiter=separator, skipinitialspace=True)
    number = line = 0
    try:
        for number, cells in enumerate(reader, 1):
            line += 1
            if reader.line_num != line:
                line = reader.line_num
                if any(_holds_rows(cell, separator, len(cells)) for cell in cells):
                    raise ValueError(_open_quote(number))
            if len(cells) > MAX_COLUMNS:
                raise TooWideError(f"row {number} has {len(cells)} columns, more than the limit of {MAX_COLUMNS}")
            yield number, cells
    except csv.Error:
        raise ValueError(_open_quote(number + 1)) from None


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    """Whether a cell of several lines has swallowed other rows, rather than being a text with a line break."""
    return ("\n" in cell or "\r" in cell) and cell.count(separator) >= max(width - 1, 1)


def _open_quote(number: int) -> str:
    return f'row {number}: a quotation mark (") opens a cell and is not closed in that row; close or remove it'


def _spaced(utf8: bytes) -> Iterator[Row]:
    for number, line in enumerate(_lines(utf8), 1):
        if '"' in line or "(" in line or "[" in line:
            yield number, [in_quotes or bare for in_quotes, bare in _SPACED_CELL.findall(line)]
        else:
            yield number, line.split()


def _check_size(utf8: bytes, max_rows: int) -> None:
    if max(utf8.count(b"\n"), utf8.count(b"\r")) > 2 * max_rows + _SPREADSHEET_ROWS:
        raise ValueError(f"the file has too many rows; give at most {max_rows}")
    start = 0
    while start + MAX_LINE_BYTES < len(utf8):
        last = max(utf8.rfind(end, start, start + MAX_LINE_BYTES + 1) for end in (b"\n", b"\r"))
        if last < 0:
            number = max(utf8.count(end, 0, start) for end in (b"\n", b"\r")) + 1
            raise ValueError(f"row {number} is a line of more than the limit of {MAX_LINE_BYTES} bytes")
        start = last + 1


def splits(utf8: bytes, max_rows: int) -> list[Source]:
    """The ways to split a text: by the separator that it declares, else by each of the usual ones."""
    _check_size(utf8, max_rows)
    separators = "\t;,| "
    if declared := _DECLARED.match(utf8):
        separators = declared[1].decode()
        utf8 = utf8[declared.end() - 1 :]  # its line stays, empty, to keep the row numbers
    return [Source(partial(_spaced, utf8) if s == " " else partial(_separated, utf8, s), s) for s in separators]


_WORD = re.compile(rb"[@-~]{0,20}[\x80-\xff][@-~\x80-\xff]{0,60}")
_SIGNS = "°º²·±µ\xa0–—‘’“”«»№′″−，、（）：　،"
_COMMON_HANGUL = (
    "가강거경계고곡공관광구국군금기김나남내대도동라령로리마명무문미방백보봉부북사산삼상서선성소송수시신"
    "아안양여역연영오용우운울원위유음의이인일임자장전정제조주중지진창천철청춘충태통파평포하한항해호홍화"
)
_SIGN_COST = 4.0
_ODD_COST = 14.0


def _alphabet_cost(letters: str, latin: bool, word: str) -> float:
    """`letters` are a language's letters beyond ASCII, the commonest first."""
    cost = 0.0
    for before, char in zip(" " + word, word, strict=False):
        if not char.isascii():
            rank = letters.find(char.lower()[0])
            cost += 2.2 + 3 * rank / len(letters) if rank >= 0 else _SIGN_COST if char in _SIGNS else _ODD_COST
        if before.isalpha() and char.isalpha() and not (before + char).isascii():
            cost += 5 * (before.islower() and char.isupper()) + 0.7 * (before.isupper() and char.isupper())
            one_is_ascii = before.isascii() or char.isascii()
            cost += 2.5 * (not one_is_ascii) if latin else 6 * one_is_ascii
    return cost


def _ideograph_cost(codec: str, common: tuple[tuple[int, int, float], ...], lowest_trail: int, word: str) -> float:
    """`common` lists ranges of first bytes, with the cost of a character in each."""
    total = 0.0
    for char in word:
        if not char.isascii():
            code = char.encode(codec, "replace")
            costs = [cost for low, high, cost in common if low <= code[0] <= high and code[-1] >= lowest_trail]
            total += _SIGN_COST if char in _SIGNS else min(costs, default=_ODD_COST + 2)
    return total


def _hangul_cost(word: str) -> float:
    """Any Korean text is also possible Chinese, so only its common syllables count for it."""
    rare = "".join(char for char in word if char not in _COMMON_HANGUL)
    return 5 * (len(word) - len(rare)) + _ideograph_cost("cp949", ((0xB0, 0xC8, 8.5),), 0xA1, rare)


def _utf8_cost(word: str) -> float:
    return sum(9 if "\udc80" <= char <= "\udcff" else 2.6 * len(char.encode()) for char in word if not char.isascii())


@dataclass(frozen=True)
class CodePage:
    codec: str
    name: str
    rarity: float
    cost: Callable[[str], float]


def _alphabet(codec: str, name: str, rarity: float, letters: str, latin: bool = False) -> CodePage:
    return CodePage(codec, name, rarity, partial(_alphabet_cost, letters, latin))


def _ideographs(codec: str, name: str, rarity: float, lowest_trail: int, *common: tuple[int, int, float]) -> CodePage:
    return CodePage(codec, name, rarity, partial(_ideograph_cost, codec, common, lowest_trail))


_RUSSIAN = "оаеинрсктвлмдпуяыгбзьчйхжшюцщэфіёъїєґў"
_WESTERN = "éüöäáíóèãçñåøàêúôßâæëõîïòùûìœýðþ"
DAMAGED_UTF8 = CodePage("utf-8", "UTF-8 with stray Windows-1252 bytes", 2, _utf8_cost)
_CODE_PAGES = (
    _alphabet("cp1252", "Windows-1252 (Western European)", 0, _WESTERN, latin=True),
    _alphabet("cp1250", "Windows-1250 (Central European)", 2, "áíéłóřěčšžýăśńęąőöüşţżůćňúâîźűđľťďôä", latin=True),
    _alphabet("cp1254", "Windows-1254 (Turkish)", 3, "ıüşçğöiâîû", latin=True),
    _alphabet("cp1257", "Windows-1257 (Baltic)", 4, "āšēīėäõžūųčąņļįüöķęģ", latin=True),
    _alphabet("cp850", "DOS 850 (Western European)", 5, _WESTERN, latin=True),
    _alphabet("mac_roman", "Mac Roman", 5, _WESTERN, latin=True),
    _alphabet("cp1251", "Windows-1251 (Cyrillic)", 1, _RUSSIAN),
    _alphabet("koi8_r", "KOI8-R (Cyrillic)", 5, _RUSSIAN),
    _alphabet("cp866", "DOS 866 (Cyrillic)", 4, _RUSSIAN),
    _alphabet("cp1256", "Windows-1256 (Arabic)", 1, "اليمورنةبدتعسهحقفكجطصأشخزضإىغثذئءظآؤپچژگک"),
    _alphabet("cp1253", "Windows-1253 (Greek)", 4, "αοιενταρσκςηλπμάίυόέήγδωύθχώφβξζψϊ"),
    _alphabet("cp1255", "Windows-1255 (Hebrew)", 6, "יוהלארתבמשנעםדקחפכסןגטצזךףץ"),
    _ideographs("gbk", "GBK (simplified Chinese)", 0, 0xA1, (0xB0, 0xD7, 7.4), (0xD8, 0xF7, 12), (0xA1, 0xA3, 9)),
    _ideographs("cp950", "Big5 (traditional Chinese)", 3, 0x40, (0xA4, 0xC6, 8), (0xC9, 0xF9, 13)),
    _ideographs("cp932", "Shift JIS (Japanese)", 2, 0x40, (0x81, 0x83, 5.5), (0x88, 0x98, 7.6), (0xE0, 0xEA, 12)),
    CodePage("cp949", "Windows-949 (Korean)", 2.5, _hangul_cost),
    DAMAGED_UTF8,
)


def _sample(content: bytes) -> list[bytes]:
    """Up to 400 different words that are not ASCII."""
    words: dict[bytes, None] = {}
    blocks = (content[start : start + 100_000] for start in range(0, len(content), 100_000))
    for _, block in zip(range(10), (block for block in blocks if not block.isascii()), strict=False):
        # A word that the block or the pattern cut short could end in half a character.
        whole = block if len(content) <= 100_000 else block.partition(b"\n")[2].rpartition(b"\n")[0] or block
        words.update(dict.fromkeys(word for word in _WORD.findall(whole) if len(word) < 60))
    return list(words)[:400]


def ranked(content: bytes) -> list[CodePage]:
    """The code pages that can decode a sample of the content, the likeliest first."""
    words = _sample(content)
    costs = {}
    for page in _CODE_PAGES:
        errors = "surrogateescape" if page is DAMAGED_UTF8 else "strict"
        with suppress(UnicodeDecodeError):
            costs[page] = page.rarity + sum(page.cost(word.decode(page.codec, errors)) for word in words)
    return sorted(costs, key=costs.__getitem__)


UNICODE_NAMES = ("UTF-8", "UTF-16", "UTF-32")

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def _wide_codec(content: bytes) -> tuple[str, str] | None:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32", "UTF-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16", "UTF-16"
    # Without a mark, UTF-16 shows in the zero beside every ASCII character.
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < max(even, odd) / 5:
        return "utf-16-le" if odd > even else "utf-16-be", "UTF-16"
    return None


def _mended_utf8(content: bytes) -> str:
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return content.decode("utf-8-sig", "surrogateescape").translate(strays)


def _decoded(content: bytes) -> tuple[str, str]:
    if wide := _wide_codec(content):
        try:
            return content.decode(wide[0]), wide[1]
        except UnicodeDecodeError:
            raise ValueError(f"the file starts as {wide[1]} text but is cut short or damaged; save it again") from None
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8-sig"), "UTF-8"
    for page in [] if content.startswith(codecs.BOM_UTF8) else ranked(content):
        if page is DAMAGED_UTF8:
            break
        with suppress(UnicodeDecodeError):
            return content.decode(page.codec), page.name
    return _mended_utf8(content), DAMAGED_UTF8.name


def decode(content: bytes) -> tuple[str, str]:
    """The text and the name of its encoding, which is a guess unless it is in UNICODE_NAMES."""
    refuse_binary(content)
    text, name = _decoded(content)
    # Fixed-width exports pad with NUL, so that alone does not make a file binary.
    head = text[:2000]
    if len(_CONTROL.findall(head.replace("\0", ""))) > 2 + len(head) / 100 or head.count("\0") > 0.9 * len(head):
        raise ValueError("the file is not text; save it as CSV or .xlsx")
    return text.lstrip("\ufeff").rstrip("\x1a"), name
