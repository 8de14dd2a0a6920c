QUICK = {"samples": 2000, "search_terminals": 1}

CONFIGURATIONS = [
    {"gain_dbi": 15, "eirp_dbw": 0, "spread": "population", "hours": "news"},
    {
        "band": "upper",
        "terminals": 50,
        "altitude_km": 1000,
        "spread": "area",
        "latitude_deg": 28,
        "longitude_deg": -15,
        "radius_km": 20,
    },
]

CHANGES = {"co_channel_percent": 50, "exclusion_km": 100}
