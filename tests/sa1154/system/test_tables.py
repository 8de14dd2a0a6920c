"""The link budget, the rows of added victims, the guidance, and the refusal of too much work."""

import numpy as np
import pandas as pd
import pytest

import sharing
from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.antennas.satellite import s672_dbi
from tests.sa1154.system.support import OMNI, QUICK, VAN, free_space_db, run, station

AIRCRAFT = OMNI | {"flight_altitude_km": 5, "gain_dbi": 15, "feeder_loss_db": 2, "environment_loss_db": 1, "count": 3}


@pytest.mark.parametrize(
    ("rows", "inputs", "receiving_dbi"),
    [
        ([VAN, VAN | {"latitude_deg": 31}], {"allowance_percent": 50}, lambda angle: s672_dbi(angle, 25)),
        ([AIRCRAFT], station(30, 0.5, gain_dbi=52), lambda angle: appendix8_dbi(angle, 52)),
        ([AIRCRAFT], {}, lambda angle: s672_dbi(angle, 34)),
    ],
)
def test_the_budget_follows_from_its_geometry_and_adds_up_to_the_margin(rows, inputs, receiving_dbi):
    result = run(*rows, **QUICK, **inputs)
    budget = result.tables["budget"].set_index("quantity")
    value = budget["value"]
    assert budget["term_db"].sum() == pytest.approx(result.summary["margin"], abs=0.01)

    sending_dbi = appendix8_dbi(value["Angle off the transmitting antenna's axis"], rows[0]["gain_dbi"])
    assert value["Transmitting antenna's gain toward the victim"] == pytest.approx(sending_dbi, abs=0.05)
    expected_dbi = receiving_dbi(value["Angle off the receiving antenna's axis"])
    assert value["Receiving antenna's gain toward the transmitter"] == pytest.approx(expected_dbi, abs=0.05)
    loss_db = value.filter(regex="Free-space|transmission loss").item()
    assert loss_db == pytest.approx(free_space_db(value["Path length"], value["Frequency"]), abs=0.06)


@pytest.mark.parametrize("row", [VAN, OMNI, VAN | {"frequency_mhz": 1000}])
def test_whatever_was_added_has_a_margin_or_a_reason(row):
    added = {
        "orbits": pd.DataFrame([{"name": "Mission", "altitude_km": 600, "inclination_deg": 35}]),
        "relay_longitudes_deg": "12.5,-170",
        "earth_stations": pd.DataFrame({"name": ["Near", "Far"], "latitude_deg": [31, -60], "longitude_deg": [0, 90]}),
    }
    victims = run(row, **QUICK | added).tables["victims"]
    victims = victims[victims["added"] == "yes"]
    for name in ("Mission", "12.5° E", "170° W", "Near", "Far"):
        assert victims["victim"].str.contains(name).any(), name
    assert (victims["margin_db"].notna() != (victims["reason"] != "")).all()


def test_the_guidance_takes_the_least_favourable_transmitter_and_the_busiest_region():
    here = OMNI | {"power_w": 4, "bandwidth_mhz": 6, "count": 10, "activity_percent": 50}
    far_away = OMNI | {"power_w": 6, "latitude_deg": 60}
    proposed = run(here, far_away, **QUICK).tables["guidance"].set_index("row")["proposed"]
    expected = {"terminals": 11, "telemetry_eirp": 6, "cluster_transmitters": 5, "cluster_eirp": 20, "cluster_3mhz": 10}
    assert proposed[list(expected)].to_dict() == pytest.approx(expected)


def test_many_earth_stations_count_in_the_work_and_too_many_are_refused():
    rng = np.random.default_rng(1)
    stations = pd.DataFrame({"latitude_deg": rng.uniform(28, 32, 500), "longitude_deg": rng.uniform(-2, 2, 500)})
    rows = [OMNI | {"latitude_deg": 30 + number / 1000} for number in range(3000)]
    with pytest.raises(sharing.InputError, match="earth_stations: the run would take"):
        run(*rows, earth_stations=stations)
