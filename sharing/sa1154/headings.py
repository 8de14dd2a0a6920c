"""Headings of the columns that several of the studies' tables have."""

from types import MappingProxyType

from sharing.model.result import Heading

_HEADINGS = MappingProxyType(
    {
        "criterion": Heading("Criterion"),
        "case": Heading("Case", decimals=0),
        "victim": Heading("Victim"),
        "verdict": Heading("Outcome", words={"met": "Met", "exceeded": "Exceeded"}),
        "excess_db": Heading("Excess", "dB", 1),
        "max_excess_db": Heading("Peak excess", "dB", 1),
        "time_percent": Heading("Time at or above", "%"),
        "time_exceeded_percent": Heading("Time above the criterion", "%", 3),
        "latitude_deg": Heading("Latitude", "deg", 1),
        "longitude_deg": Heading("Longitude", "deg", 1),
        "altitude_km": Heading("Altitude", "km", 0),
        "inclination_deg": Heading("Inclination", "deg", 0),
    }
)


def of(*columns: str) -> dict[str, Heading]:
    return {column: _HEADINGS[column] for column in columns}
