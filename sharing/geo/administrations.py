"""Which of the map's areas answer to the same administration."""

from collections.abc import Mapping
from functools import cache

from sharing.geo.countries import alphabetical
from sharing.geo.land import area_names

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


def administration_of(area: str) -> str:
    return next((country for country, areas in _DEPENDENCIES.items() if area in areas), area)


@cache
def _by_sort_key() -> Mapping[str, str]:
    return {alphabetical(name): name for name in area_names()}


def shipped_name(name: str) -> str | None:
    """The map's spelling of a name, whatever its case and accents."""
    key = alphabetical(name).strip()
    return _OTHER_NAMES.get(key) or _by_sort_key().get(key)
