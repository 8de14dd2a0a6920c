"""Which legacy code page a text is most likely in.

Each candidate gives the words a cost, roughly −ln of their probability in its language; the cheapest wins.
Digits, signs and separators are the same bytes in all of them, so the choice can change only names.

charset-normalizer, limited to these code pages, is made for prose: on a table whose only letters are a few place
names, or a degree sign, it garbles many of the cases in our tests, and it cannot mend one stray byte in UTF-8.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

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
