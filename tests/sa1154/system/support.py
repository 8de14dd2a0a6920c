"""Small systems, and runs against one victim of each kind."""

import math

import pandas as pd

import sharing
from tests.support import REPOSITORY

CASES = REPOSITORY / "tests" / "inputs" / "verdicts"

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
    "activity_percent": 100,
}
OMNI = VAN | {"frequency_mhz": 2245, "power_w": 10**-1.2, "gain_dbi": 0, "height_m": 10}
ANNEX_2 = {"reference_orbits": "annex-2", "relays": "own", "relay_longitudes_deg": 0, "stations": "own"}
QUICK = ANNEX_2 | {"samples": 30_000}


def run(*rows, **inputs):
    return sharing.run("sa1154.system", transmitters=pd.DataFrame(rows), **inputs)


def run_case(name, **inputs):
    return sharing.run("sa1154.system", transmitters=CASES / f"{name}.csv", **inputs)


def orbit(altitude_km, inclination_deg):
    return {
        "reference_orbits": "",
        "orbits": pd.DataFrame([{"altitude_km": altitude_km, "inclination_deg": inclination_deg}]),
    }


def station(latitude_deg, longitude_deg, **more):
    return {"earth_stations": pd.DataFrame([{"latitude_deg": latitude_deg, "longitude_deg": longitude_deg, **more}])}


def worst(result, criterion):
    victims = result.tables["victims"]
    return victims[victims["criterion"] == criterion].iloc[0]


def trial(result, name):
    """The row of the table `assumptions` with this name."""
    return result.tables["assumptions"].set_index("name").loc[name]


def unsettled(result):
    """The names of the assumptions that withhold a pass by themselves."""
    alone = [item for item in result.trials if len(item.names) == 1]
    return {item.names[0] for item in alone if item.state in ("fails", "unchecked")}


def free_space_db(range_km, frequency_mhz):
    return 20 * math.log10(4 * math.pi * 1e9 * range_km * frequency_mhz / 299_792_458)


def arc_due_south(latitude_deg):
    """The elevation in degrees and the range in km of the geostationary point on a northern place's meridian."""
    south_km = 42_164 * math.sin(math.radians(latitude_deg))
    up_km = 42_164 * math.cos(math.radians(latitude_deg)) - 6378
    return math.degrees(math.atan2(up_km, south_km)), math.hypot(south_km, up_km)
