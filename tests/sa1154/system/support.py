"""Small systems, and runs against one victim of each kind."""

import pandas as pd

import sharing

VAN = {
    "latitude_deg": 30,
    "longitude_deg": 0,
    "frequency_mhz": 2067.5,
    "bandwidth_mhz": 1,
    "power_w": 10**-0.8,  # Annex 2's −38 dB(W/kHz)
    "gain_dbi": 25,
    "azimuth_deg": 90,
    "elevation_deg": 0,
    "height_m": 0.1,
}
OMNI = VAN | {"frequency_mhz": 2245, "power_w": 10**-1.2, "gain_dbi": 0, "height_m": 10}
ANNEX_2 = {"reference_orbits": "annex-2", "relays": "own", "relay_longitudes_deg": 0, "stations": "own"}


def run(*rows, **inputs):
    return sharing.run("sa1154.system", transmitters=pd.DataFrame(rows), **inputs)


def orbit(altitude_km, inclination_deg):
    return {
        "reference_orbits": "",
        "orbits": pd.DataFrame([{"altitude_km": altitude_km, "inclination_deg": inclination_deg}]),
    }


def station(latitude_deg, longitude_deg):
    return {"earth_stations": pd.DataFrame([{"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}])}


def worst(result, criterion):
    victims = result.tables["victims"]
    return victims[victims["criterion"] == criterion].iloc[0]
