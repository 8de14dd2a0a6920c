"""What a file may hold that was not read, or not read as it was meant. No pass may rest on it.

No list of header words is ever complete, so a column that was not read is judged by its values.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from sharing.exchange.tables.header import Header, level_of, named_level, split_capitals, stated_unit
from sharing.exchange.tables.mapping import ALL_OTHERS
from sharing.exchange.tables.names import key_of, quantity_of
from sharing.exchange.tables.request import FAR, ROLE
from sharing.exchange.tables.rows import Gathered
from sharing.exchange.tables.search import Layout
from sharing.exchange.tables.stations import ROLES
from sharing.model.tables import DOUBT, PRESSURE_ALTITUDE, Doubt, TableSpec
from sharing.quantities.angles import HEMISPHERES, with_compass_letters
from sharing.quantities.numbers import parts_of, possible_values, read_designator, read_number, says_no_value, tidy
from sharing.quantities.units import convert, dimension_of, is_same
from sharing.radio.units import to_db
from sharing.words import listed, quoted

FOOT_M = 0.3048
_USUAL_BEAM_DEG = 5  # few terrestrial beams are steeper, and few sites lower in metres
_USUAL_CHANNEL_MHZ = 500
_USUAL_PATH_KM = 500  # few profiles are longer, and few shorter in metres
_USUAL_STEP_S = 1000  # no log has fixes further apart, and few have them closer in milliseconds
_TRANSPONDER_STEP_M = 25 * FOOT_M  # in which Mode S and ADS-B report altitudes
_ONE_UNIT_RATIO = 900  # a band's frequencies in two units differ by about 1000
_WIDEST_CHANNEL = {"MHz": 5e3, "kHz": 5e6, "Hz": float("inf")}  # 5 GHz in each unit
_HIGHEST_LINK = {"GHz": 100, "MHz": 100e3, "kHz": 100e6, "Hz": float("inf")}  # 100 GHz in each unit

# Values that could be an angle, though they are no plain number: 48°08′, 48 08 15, 7.25W, 006E0830, NNW.
_WRITTEN_ANGLE = re.compile(
    r"[NSEWO]? ?-?[0-9]{1,3}(°.*| [0-9]{1,2}( [0-9.,]+)?) ?[NSEWO]?|[NSEWO] ?[0-9]+[.,][0-9]+"
    r"|[0-9.,]{1,12} ?[NSEWO]|[0-9]{2,3}[NSEW][0-9]{2}[0-9'\".,]*([NS][0-9]+)?"
)
_COMPASS_POINT = re.compile("[NSEWOСЮВЗ东東西南北]|[NSEWO]?[NS][EWO]|[+]")
_FOREIGN_HEMISPHERE = re.compile("[LVZØÖ]")  # such as leste, väst and zuid, but only right after a coordinate
_ORNAMENTS = re.compile(r"^(ca\.?|approx\.?|[~≈<>≤≥±(=])+ ?|[)*?]+$")
_DUPLEX_PAIR = re.compile(r"[1-9][0-9]{3,4} ?[/-] ?[1-9][0-9]{3,4}")
_SMALL_FRACTION = re.compile(r"-.*|[0-9]{1,3}[.,][0-9]+")
_DATE = re.compile("(19|20)[0-9]{2}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])([0-9]{4,6})?")

# Headers that excuse a column. These lists only ever spare a doubt, so a word that they lack costs no false pass.
_IDENTIFIER = re.compile(
    r"\b((u|f|object|licen[cs]e)?id|code|serial|ref|reference|index|row|zip|postcode|plz|phone|norad)$"
    r"|\b(licen[csz](e|ia|a)?|lizenz|permit|genehmigungs?|лицензия)$"
    r"|\b(year|\w*jahr|annee|an[on]+|год|dat[ea]|\w*datum|fecha|дата|issued|expir\w+)$"
    r"|^(id|cod|codigo|unnamed|year|date|fecha|datum)\b|^l p$"
)
# As in 'No. de licence' and 'Licence number', but also in 'No. de terminales' and 'Total number'.
_NUMBERED = re.compile(
    r"^(n (?=.)|(no|nr|num|numero?|number|nummer|номер|编号|رقم)\b(?! of))"
    r"| (nr|no)$| ?(number|nummer|numero|номер|编号|番号)$"
)
_WIDE_ANTENNAS = {"omni", "omnidirectional", "sector", "sectoral"}
_UNIT_OF_NO_USE = re.compile(
    r"[(\[] *(kts?|knots|km/h|m/s|mph|ft/min|fpm|kg|[kmg]?(bit/s|bps)|yrs?|years|[€$£]|eur|usd)\.? *[)\]]", re.I
)
# A track's fixes give these already.
_MOTION = re.compile(r"(ground|air|vertical|true|gps)? ?(speed|velocity|course|track|rate)\b.*")
_PRESSURE = re.compile(r"(?i)press|baro|druck|presi[oó]n|\bqne\b")
_RESULT_COLUMN = re.compile(
    r"(\w+_)?margin(_\w+)?_db|(permitted|complying|worst)_\w+|pfd_dbw\w+|i_over_n_db|fdp_percent|reach_km|edition"
    r"|highest_power_dbw|max_excess_db|arrival_deg|(given|reduced)_\w+_dbw_m2(_mhz)?"
)


def _family(unit: str) -> str:
    """Return the kind of quantity that a unit measures, broadly: a level of any sort, a ratio, an angle and so on."""
    dimension = dimension_of(unit)
    if "area" in dimension or "gain" in dimension or is_same(unit, "K"):  # a pfd, a gain or a noise temperature
        return "ratio"
    return "level" if dimension.startswith("power") else dimension


def _families_used(spec: TableSpec) -> set[str]:
    """Return the kinds of quantity that a study takes from its table. Wherever a level counts, so does a gain."""
    families = {_family(column.unit) for column in spec.columns} - {""}
    return families | {"ratio"} if "level" in families else families


def _could_be_quantity(cell: str, families: set[str]) -> bool:
    """Say whether one value is a number, bare or in a unit of these kinds, an angle, a position or an emission."""
    text = _ORNAMENTS.sub("", cell)
    if _WRITTEN_ANGLE.fullmatch(text):
        return True
    if read_designator(text) or _DUPLEX_PAIR.fullmatch(text):
        return "frequency" in families
    if not possible_values(text):
        pair = parts_of(text)
        return len(pair) == 2 and all("." in part and possible_values(part) for part in pair)

    number = read_number(text)
    if family := _family(number.unit) or _family(number.unit.partition(" ")[0]):  # as in '30 m ü. Grund'
        return family in families
    # No list of units is complete either, so '9 astetta' counts. '64 QAM' and '12 High Street' do not.
    may_be_unit = number.unit.isalpha() and not number.unit.isupper() and " " in text
    return not number.unit or may_be_unit or (bool(number.decimal_mark) and "/" not in number.unit)


def _are_identifiers(header: str, values: list[str], place: int, spec: TableSpec) -> bool:
    """Say whether numbers are licence numbers, dates or a count of the rows, rather than measurements."""
    words = " ".join(map(key_of, re.findall(r"[^\W_]+", split_capitals(header[:200]))))
    takes_a_count = any(column.name == "count" for column in spec.columns)
    subject = _NUMBERED.sub("", words).strip()
    if _IDENTIFIER.search(words) or _IDENTIFIER.search(subject) or (subject != words and not takes_a_count):
        return not any(map(_SMALL_FRACTION.fullmatch, values))
    if not all(value.isascii() and value.isdecimal() and len(value) < 40 for value in values):
        return False

    numbers = [int(value) for value in values]
    counts_rows = place == 0 and numbers[0] < 2 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    # The only quantity of six digits or more is a frequency in kHz or Hz, and that lies on a raster.
    are_long = min(numbers) >= 100_000 and 2 * sum(bool(one % 10 and one % 25) for one in numbers) > len(numbers)
    are_padded = any(value.startswith("0") and len(value) > 4 for value in values)
    are_dates = all(map(_DATE.fullmatch, values))
    return are_dates or are_long or are_padded or (counts_rows and (len(numbers) > 4 or not subject))


def _are_compass_letters(values: list[str], place: int, layout: Layout) -> bool:
    """Say whether most of a column's texts are hemispheres, points of the compass, or signs."""
    letters = [re.sub("[ ./-]", "", with_compass_letters(value).upper()) for value in values]
    count = sum(bool(_COMPASS_POINT.fullmatch(letter)) for letter in letters)
    follows_coordinate = any(one.column.kind in HEMISPHERES and place - 1 in one.places for one in layout.headers)
    if follows_coordinate and not key_of(layout.row.cells[place]).startswith("pol"):  # V is a polarization too
        count += sum(bool(_FOREIGN_HEMISPHERE.fullmatch(letter)) for letter in letters)
    return 2 * count > len(letters)


def _are_known_words(values: list[str], layout: Layout, spec: TableSpec) -> bool:
    """Say whether texts are words that the study acts on: units, ends of links, kinds of level, or its choices."""
    if all(_family(value) in _families_used(spec) for value in values):
        return True
    keys = set(map(key_of, values))
    read = [header.column for header in layout.headers]
    vocabularies = [set(map(key_of, column.choices)) for column in spec.columns if column not in read]
    if spec.end and ROLE not in read and len(keys) > 1 and keys <= set(ROLES):
        return True
    names = {column.name for column in read}
    if "gain_dbi" in names and names.isdisjoint({"antenna", "pattern"}) and keys & _WIDE_ANTENNAS:
        return True
    if any(map(level_of, read)):
        vocabularies.append({"eirp", "erp"})
    return any(2 * len(keys & vocabulary) >= len(keys) for vocabulary in vocabularies)


def _is_of_no_use(header: str, unit: str, spec: TableSpec) -> bool:
    """Say whether a header, with its `unit`, shows that its numbers are of a kind that the study never takes."""
    family = _family(unit) or ("level" if named_level(header) and spec.end == "receiver" else "")
    # A last word such as h, min or W need not be a unit, and minutes and seconds may be a coordinate's.
    is_certain = family not in ("", "time") and not (len(unit) == 1 and header.endswith(unit))
    is_motion = spec.is_track and _MOTION.fullmatch(header.lower().replace("_", " "))
    return bool((is_certain and family not in _families_used(spec)) or is_motion or _UNIT_OF_NO_USE.search(header))


def _may_matter(place: int, sample: list[str], layout: Layout, spec: TableSpec) -> bool:
    """Say whether a column that was not read could hold something that the study uses, by its first values."""
    header = layout.row.cells[place].strip()
    values = [text for text in map(tidy, sample) if text and not says_no_value(text)]
    if not values:
        return False
    families = _families_used(spec)
    unit = stated_unit(header) or "".join(layout.units[place : place + 1]).strip("()[] ")
    is_of_no_use = _is_of_no_use(header, unit, spec)
    if not is_of_no_use and _family(unit) in families and re.search("[0-9]", "".join(values)):
        return True  # however its figures are written

    # Among numbers there may be words for a missing one, which no list could name. So a third of them is enough.
    numbers = [value for value in values if _could_be_quantity(value, families)]
    if 3 * len(numbers) < len(values):
        return _are_compass_letters(values, place, layout) or _are_known_words(values, layout, spec)
    return not is_of_no_use and not _are_identifiers(header, numbers, place, spec)


def unread_places(layout: Layout, spec: TableSpec) -> list[int]:
    """Return the places of the columns that were neither read, nor dismissed, nor are known not to matter."""
    user, *declared = layout.mappings
    if ALL_OTHERS in user.ignore:
        return []
    settled = set()
    for mapping in layout.mappings:
        settled |= layout.row.places([*mapping.ignore, *mapping.keep, *mapping.drop])
    for mapping in declared:
        settled |= layout.row.places(mapping.headers())

    # With no second place in the row, an 'Rx gain' may be the station's own, unless it has that too.
    names = {header.column.name for header in layout.headers}
    for header in layout.headers:
        if "far_latitude_deg" in names or header.column.name.removeprefix(FAR) in names:
            settled |= set(header.places)
        else:
            settled.discard(header.place)

    # A layout may vouch for all its other columns, so long as none of its own is missing, as a renamed one would be.
    is_vouched = layout.known is not None and layout.is_whole and ALL_OTHERS in layout.known.ignore
    unread = []
    for place, cell in enumerate(layout.row.cells):
        is_radio = spec.is_track and _family(stated_unit(cell)) in ("level", "ratio", "frequency")  # added to a log
        if place not in settled and not _RESULT_COLUMN.fullmatch(cell) and (is_radio or not is_vouched):
            unread.append(place)
    return unread


def _about_unread_columns(gathered: Gathered, layout: Layout, spec: TableSpec) -> Iterator[Doubt]:
    """Yield one doubt for all the unread columns that may matter, with the first values of each."""
    samples = {place: one for place, one in gathered.samples.items() if _may_matter(place, one, layout, spec)}
    if not samples:
        return
    headers = tuple(map(layout.row.name, samples))
    shown = []
    for header, sample in zip(headers, samples.values(), strict=True):
        first_values = [value[:20] for value in sample[:3]] + (["…"] if len(sample) > 3 else [])
        shown.append(f"{quoted(header)} ({'; '.join(first_values)})")
    subject = f"column {shown[0]} does" if len(shown) == 1 else f"columns {listed(shown, 3)} do"
    advice = "In the column mapping, say what each holds, or dismiss it (ignore)."
    yield Doubt("columns", f"the unread {subject} not matter", advice=advice, headers=headers)


def settle_frequencies(gathered: Gathered, notes: list[str]) -> None:
    """Put bare frequencies in the one unit in which they lie from 0.1 to 100 GHz, and bare bandwidths under 5 GHz."""
    for name, header in list(gathered.bare.items()):
        quantity = quantity_of(header.column).removeprefix(FAR)
        values = gathered.frame[name]
        unit = ""
        if quantity == "frequency":
            unit = next((unit for unit, highest in _HIGHEST_LINK.items() if values.median() <= highest), "")
        elif quantity == "bandwidth":
            unit = next((unit for unit, widest in _WIDEST_CHANNEL.items() if values.max() <= widest), "")
        if unit and not is_same(unit, header.column.unit):
            gathered.frame[name] = convert(values.to_numpy(), unit, header.column.unit)
            gathered.bare[name] = replace(header, unit=unit)
            notes.append(f"{DOUBT} {quoted(header.text)}: it has no unit, and by its size is assumed to be in {unit}.")


def _other_unit(header: Header, unit: str, other: str, factor: float) -> Doubt:
    """Return the doubt that a column is in the `other` unit, which multiplies its values by `factor`."""
    text = quoted(header.text)
    return Doubt("units", f"{text} is in {unit}", f"{text} in {other}", header.column.name, factor)


def _about_bare_level(header: Header, values: "pd.Series[float]", notes: list[str]) -> Iterator[Doubt]:
    """Yield the doubt about a level with no unit, and warn of it, since a failure may rest on it as well."""
    text = quoted(header.text)
    unit = header.column.unit
    held = "the power density into the antenna" if header.column.name == "power_dbw_mhz" else "in that unit"
    notes.append(
        f"{DOUBT} the level: {text} has no unit. It is assumed to be {held}, {unit}, unless a mapping says so."
    )
    if not unit.startswith("dB"):
        yield Doubt("units", f"{text} is in {unit}")
    elif unit == "dBW":
        # In dBm the same figure is less. So it is in watts, but for 1.4 to 10: 5 W is 7 dBW.
        more_db = float((to_db(values[values > 0]) - values[values > 0]).max())
        if more_db > 0:
            other = f"{text} up to {more_db:.1f} dB higher, as in watts"
            yield Doubt("units", f"{text} is in dBW", other, header.column.name, offset=more_db)


def _about_bare_column(
    header: Header, values: "pd.Series[float]", headers: list[Header], spec: TableSpec, notes: list[str]
) -> Iterator[Doubt]:
    """Yield the doubts about a column whose unit the file does not give. `header.unit` is one guessed from its size."""
    name = header.column.name
    text = quoted(header.text)
    units = {quantity_of(other.column): other.unit for other in headers}

    if level_of(header.column):
        yield from _about_bare_level(header, values, notes)

    # Curves and profiles.
    elif not spec.has_places:
        in_miles = any(is_same(units.get("distance", ""), unit) for unit in ("mi", "NM", "ft"))
        if spec.antenna and name == "gain_dbi" and values.max() == 0:
            advice = "If they are relative to the peak, add its gain; if not, write dBi in the header."
            yield Doubt("units", "the pattern's gains, which peak at 0, are in dBi", advice=advice)
        elif name == "distance_km" and values.max() > _USUAL_PATH_KM:
            yield _other_unit(header, "kilometres", "metres", 0.001)
        elif name == "height_m" and in_miles:
            yield _other_unit(header, "metres", "feet", FOOT_M)

    # A row whose frequency is in another unit would fall outside the band, and go unjudged.
    elif quantity_of(header.column) == "frequency":
        if values.max() > _ONE_UNIT_RATIO * values[values > 0].min():
            yield Doubt("units", f"every {text} is in {header.unit or header.column.unit}")

    # In the next smaller unit of bandwidth, the same power would be denser.
    elif name == "bandwidth_mhz":
        is_beside_khz = is_same(units.get("frequency", ""), "kHz")
        if not header.unit and (is_beside_khz or values.max() > _USUAL_CHANNEL_MHZ):
            yield _other_unit(header, "MHz", "kHz", 0.001)
        elif header.unit == "kHz" and not is_beside_khz:
            yield _other_unit(header, "kHz", "Hz", 0.001)

    elif spec.is_track and name == "height_m":
        yield _other_unit(header, "metres", "feet", FOOT_M)
    elif header.column.kind == "time" and values.drop_duplicates().sort_values().diff().median() >= _USUAL_STEP_S:
        notes.append(f"{DOUBT} {text}: it has no unit, and in seconds the fixes are far apart. Is it in ms or µs?")
        yield Doubt("units", f"{text} is in seconds")
    elif header.is_bare_elevation and values.max() > _USUAL_BEAM_DEG and "ground" not in units:
        yield Doubt("units", f"{text} is the beam's angle, not the site's height", "level beams", name, 0)
    elif header.column.unit == "%" and values.max() <= 1:
        yield Doubt("units", f"{text} is in per cent", f"{text} as a fraction of 1", name, 100)


def _about_values(frame: pd.DataFrame) -> Iterator[Doubt]:
    """Yield the doubts about columns that are at odds with one another."""
    # A surface model gives the top of the cover above sea level. Read as cover, it would double the terrain.
    if "ground_cover_m" in frame:
        land = frame[frame["height_m"] > 0]
        if len(land) and (land["ground_cover_m"] >= land["height_m"]).mean() > 0.9:
            advice = "If it is the top of the cover above sea level, map it as the surface."
            yield Doubt("columns", "the cover, which is as high as the ground, is measured from it", advice=advice)


def _are_transponder_steps(heights_m: "pd.Series[float]") -> bool:
    """Say whether heights, to the nearest metre, go in steps of 25 ft. A planned flight's are rounder than that."""
    steps = heights_m.drop_duplicates() / _TRANSPONDER_STEP_M
    is_on_step = (steps - steps.round()).abs() * _TRANSPONDER_STEP_M < 0.51
    return bool(is_on_step.all() and (steps.round() % 2 == 1).sum() >= 8)


def _has_pressure_altitudes(frame: pd.DataFrame, gathered: Gathered, layout: Layout) -> bool:
    """Say whether a track's heights are pressure altitudes: by their unit, values or header, or as declared."""
    if any(is_same(unit, "FL") for unit in gathered.units["height_m"]) or _are_transponder_steps(frame["height_m"]):
        return True
    user, *declared = layout.mappings
    places = {place for one in declared if one.pressure_altitude for place in layout.row.places(one.headers())}
    heights = (header for header in layout.headers if header.column.name == PRESSURE_ALTITUDE.column)
    return any(user.pressure_altitude or one.place in places or _PRESSURE.search(one.text) for one in heights)


def doubts_of(
    frame: pd.DataFrame, gathered: Gathered, layout: Layout, spec: TableSpec, notes: list[str]
) -> list[Doubt]:
    """Return the doubts about a table, whose rows are in `frame`. Rows that the study cannot judge raise none."""
    judged = spec.judged(frame)
    headers = [gathered.bare.get(header.column.name, header) for header in layout.headers]
    doubts = [*_about_unread_columns(gathered, layout, spec), *_about_values(judged)]
    for column in spec.columns:
        if column.name in gathered.bare and column.name in frame:
            rows = frame if quantity_of(column) == "frequency" else judged
            doubts += _about_bare_column(gathered.bare[column.name], rows[column.name], headers, spec, notes)

    # What a known layout doubts lapses once the user maps that quantity, and so says what it holds.
    mapped = {header.column.name for header in layout.headers if header.chosen_by == "mapping"}
    for mapping in layout.mappings:
        doubt = mapping.doubt
        is_settled = doubt is None or (mapping is layout.known and doubt.column in mapped)
        if doubt and not is_settled and doubt.column in ("", *frame.select_dtypes("number")):
            doubts.append(doubt)
    if spec.is_track and "height_m" in frame and _has_pressure_altitudes(frame, gathered, layout):
        doubts.append(PRESSURE_ALTITUDE)
    return doubts
