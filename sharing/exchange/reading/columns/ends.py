"""The two ends of a link: which one a header speaks of, and which one a row is."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sharing.exchange.reading.columns.headers import Header, split_capitals
from sharing.exchange.reading.columns.synonyms import OWN, key_of, quantity_of
from sharing.exchange.reading.source import Row, filled_cells
from sharing.model.tables import Column, TableSpec

_MARK = re.compile(
    r"(?P<toward>(?<![^\W_])(?:to|towards?)[ _])?"
    r"(?:(?<![^\W_])(?P<word>transmit(?:ter|ting)?|receiv(?:e|er|ing)"
    r"|[eé]metteur|r[eé]cepteur|sender|empfänger|transmisor|receptor)(?![^\W_])|(?<![^\W_])(?P<short>[tr]x))",
    re.IGNORECASE,
)
_WORDS = {
    "transmitter": "t tx txonly transmit transmits transmitter transmitting transmission transmitonly emission "
    "emetteur sender transmisor emisor",
    "receiver": "r rx rxonly receive receives receiver receiving reception receiveonly recepteur empfanger receptor",
    "both": "b tr txrx rxtx trx both duplex transceiver transmitreceive",
}
ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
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
