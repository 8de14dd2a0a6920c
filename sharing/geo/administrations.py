"""Administrations: their names, symbols and codes, and which of the map's areas answer to each."""

from collections.abc import Mapping
from functools import cache

from sharing.geo.countries import alphabetical
from sharing.geo.land import area_codes, area_names

# Drawn apart from the country that administers them. No area whose status is contested is listed.
_DEPENDENCIES = {
    "Australia": (
        *("Ashmore and Cartier Islands", "Christmas Island and Cocos Islands"),
        *("Heard Island and McDonald Islands", "Norfolk Island"),
    ),
    "China": ("Hong Kong", "Macao"),
    "Denmark": ("Faroe Islands", "Greenland"),
    "Finland": ("Åland Islands",),
    "France": (
        *("French Polynesia", "French Southern Territories", "New Caledonia", "Saint Barthélemy", "Saint Martin"),
        *("Saint Pierre and Miquelon", "Wallis and Futuna"),
    ),
    "Netherlands": ("Aruba", "Curaçao", "Sint Maarten"),
    "United Kingdom": (
        *("Anguilla", "Bermuda", "British Virgin Islands", "Cayman Islands", "Guernsey", "Isle of Man", "Jersey"),
        *("Akrotiri and Dhekelia", "Montserrat", "Pitcairn Islands", "Saint Helena", "Turks and Caicos Islands"),
    ),
    "United States": (
        *("American Samoa", "Guam", "Northern Mariana Islands", "Puerto Rico", "United States Virgin Islands"),
    ),
}

# Each stands alone under the map's name for it, until the user counts it as the station's own.
UNSETTLED = frozenset(
    {
        *("Antarctica", "Chagos Archipelago", "Falkland Islands (Malvinas)", "Kosovo", "Northern Cyprus"),
        *("Gibraltar", "Spratly Islands", "Abyei", "Ilemi Triangle", "Kafia Kingi", "Kalapani"),
        "Southern Patagonian Ice Field",
        *("Siachen Glacier", "Somaliland", "South Georgia and the South Sandwich Islands", "Taiwan", "Western Sahara"),
    }
)

_OTHER_NAMES = {
    "czech republic": "Czechia",
    "republic of korea": "South Korea",
    "russian federation": "Russia",
    "turkey": "Türkiye",
    "united states of america": "United States",
    "vietnam": "Viet Nam",
    # As maps of the whole world have them.
    "brunei darussalam": "Brunei",
    "cape verde": "Cabo Verde",
    "east timor": "Timor-Leste",
    "falkland islands": "Falkland Islands (Malvinas)",
    "french southern and antarctic lands": "French Southern Territories",
    "guinea bissau": "Guinea-Bissau",
    "ivory coast": "Côte d'Ivoire",
    "macedonia": "North Macedonia",
    "republic of serbia": "Serbia",
    "swaziland": "Eswatini",
    "the bahamas": "Bahamas",
    "united republic of tanzania": "Tanzania",
    "vatican": "Vatican City",
}

EUROSTAT_CODES = {"EL": "GR", "UK": "GB"}

# The ITU's symbol for an administration, and then its ISO 3166 code, wherever the symbol is not the three-letter code.
_ITU_SYMBOLS = """
    AFS:ZA AGL:AO ALG:DZ ARS:SA B:BR BAH:BS BOT:BW BRM:MM BRU:BN BUL:BG CBG:KH CLM:CO CLN:LK CME:CM CTI:CI CTR:CR
    CVA:VA D:DE E:ES EQA:EC F:FR G:GB GNE:GQ GUI:GN HNG:HU HOL:NL I:IT INS:ID J:JP JMC:JM KRE:KP MAU:MU MLA:MY
    MLD:MV MRC:MA MTN:MR NCG:NI NGR:NE NIG:NG NMB:NA OMA:OM PNR:PA POR:PT PRG:PY PRU:PE RRW:RW S:SE SEY:SC SLM:SB
    SMO:WS SNG:SG SRL:SL SUI:CH TRD:TT UAE:AE URG:UY VTN:VN
"""
_OTHER_CODES = dict(pair.split(":") for pair in _ITU_SYMBOLS.split()) | EUROSTAT_CODES


def administration_of(area: str) -> str:
    """Return the country that administers an area of the map, which for most areas is the area itself."""
    return next((country for country, areas in _DEPENDENCIES.items() if area in areas), area)


@cache
def _by_sort_key() -> Mapping[str, str]:
    """Return the map's names, by their spelling without case and accents."""
    return {alphabetical(name): name for name in area_names()}


def shipped_name(name: str) -> str | None:
    """Return the map's spelling of a name, whatever its case and accents, or None if the map has no such area."""
    key = alphabetical(name).strip()
    return _OTHER_NAMES.get(key) or _by_sort_key().get(key)


def area_named(text: str) -> str | None:
    """Return the map's name for an area that is given by its name, its ITU symbol or its ISO 3166 code."""
    code = text.strip().upper()
    return shipped_name(text) or area_codes().get(_OTHER_CODES.get(code, code))
