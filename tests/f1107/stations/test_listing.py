"""Each row at its own frequency and height."""

import numpy as np
import pandas as pd
import pytest

import sharing
from sharing.f1107.stations import listing
from sharing.f1107.stations.study import STUDY
from sharing.model.errors import InputError
from sharing.model.study import no_progress
from sharing.radio.antennas.dishes import f1245_dbi
from sharing.radio.slant_gases import gas_loss
from tests.f1107 import plain
from tests.f1107.interference.test_aggregate import bent
from tests.support import INPUTS

MIXED = INPUTS / "f1107-mixed-bands.csv"
RING_DEG = np.arange(0, 360, 4)
IN_ONE_MHZ_DB = 10 * np.log10(250)
PLACE = {"latitude_deg": 46, "longitude_deg": 6, "azimuth_deg": 104, "elevation_deg": 0}


def expected_db(place, frequency_ghz, mask, gain_dbi=40, **options):
    def gain(angle, *_):
        return f1245_dbi(angle, gain_dbi, frequency_ghz)

    return plain.plain_sum_db(pd.DataFrame([place]), RING_DEG, gain, mask, **options)[0] + plain.budget_db(
        frequency_ghz
    )


def test_by_band_gives_each_row_its_bands_mask(tmp_path):
    rows = tmp_path / "with-15-ghz.csv"
    rows.write_text(MIXED.read_text().replace("23000", "15000"))
    result = sharing.run(STUDY.name, stations=rows, pfd_mask="by-band")
    alpha = {"latitude_deg": 45, "longitude_deg": 5, "azimuth_deg": 103, "elevation_deg": 0}
    expected = [
        expected_db(alpha, 2.2, ((5, -154), (25, -144)), 33) + IN_ONE_MHZ_DB,
        expected_db(PLACE, 7.5, ((5, -152), (25, -142))) + IN_ONE_MHZ_DB,
        np.nan,
    ]
    stations = result.tables["stations"]
    assert stations["i_over_n_db"].tolist() == pytest.approx(expected, abs=2e-4, nan_ok=True)
    assert stations["fdp_percent"].tolist() == pytest.approx(100 * 10 ** (np.array(expected) / 10), 1e-4, nan_ok=True)
    assert stations["status"].tolist() == ["above", "above", "out-of-band"]
    assert (result.summary["stations"], result.summary["stations_not_judged"]) == (2, 1)
    assert result.tables["bands"]["margin_db"].tolist() == pytest.approx([-10 - x for x in expected[:2]], abs=2e-4)


@pytest.mark.parametrize(
    ("frequency_ghz", "low", "high"),
    [
        (6.8, -137, -127),
        (23.1, -115, -105),
        (24.6, -115, -105),
        (32, -120, -105),
        (32.6, -135, -115),
        (37.2, -125, -105),
    ],
)
def test_by_band_has_the_rest_of_table_21_4(frequency_ghz, low, high):
    inputs = STUDY.inputs.parse(
        {"stations": pd.DataFrame([PLACE]), "pfd_mask": "by-band", "frequency_ghz": frequency_ghz}
    )
    expected = expected_db(PLACE, frequency_ghz, ((5, low), (25, high)))
    assert inputs.sample(no_progress).i_over_n_db[0] == pytest.approx(expected, abs=2e-4)


def test_a_row_at_23_ghz_is_judged():
    result = sharing.run(STUDY.name, stations=INPUTS / "verdicts" / "band-gap.csv", pfd_mask="by-band")
    assert (result.verdict.status, result.margin_db) == ("fail", pytest.approx(-7.0, abs=0.1))


def test_nothing_judged_is_no_pass():
    result = sharing.run(STUDY.name, stations=MIXED)
    assert (result.verdict.status, result.summary["stations_not_judged"]) == ("info", 3)
    assert np.isnan(result.margin_db)
    assert result.actions[0].changes == {"pfd_mask": "by-band"}


def test_rows_keep_their_numbers_and_the_reduced_mask_keeps_its_bands():
    first = sharing.run(STUDY.name, stations=MIXED, pfd_mask="art21-7ghz")
    assert first.tables["worst"][["station", "name"]].to_numpy().tolist() == [[2, "Beta"]]
    assert first.tables["routes"]["first_station"].tolist() == [2]
    again = sharing.run(STUDY.name, stations=MIXED, pfd_mask="art21-7ghz", **first.actions[0].changes)
    assert (again.summary["stations"], again.margin_db) == (
        1,
        pytest.approx(first.margin_db - first.summary["permitted_change"]),
    )


@pytest.mark.parametrize(("most_links", "tolerance_db"), [(300, 2e-4), (1, 0.3)])
def test_gases_and_refraction_at_each_rows_frequency_and_height(most_links, tolerance_db, monkeypatch):
    monkeypatch.setattr(listing, "MOST_EXACT_LINKS", most_links)
    own = {"frequency_ghz": [18, 18, 18, 19.5, 4], "ground_m": [1480, 1420, np.nan, -20, 0], "height_m": 10}
    inputs = {"stations": pd.DataFrame({**PLACE, **own}), "pfd_mask": plain.MASK, "height_km": 0.2}
    found = STUDY.inputs.parse({**inputs, "gases": "sf1395", "refraction": "p834"}).sample(no_progress)
    expected = []
    for frequency_ghz, height_km in zip(own["frequency_ghz"], (1.49, 1.43, 0.21, 0, 0.01), strict=True):
        gas = gas_loss("sf1395" if frequency_ghz > 10 else "none", frequency_ghz, 2, height_km)
        options = {"loss": lambda arrival, _, gas=gas: gas(arrival), **bent("p834", height_km)}
        expected.append(expected_db(PLACE, frequency_ghz, plain.MASK, **options))
    assert found.i_over_n_db.tolist() == pytest.approx(expected, abs=tolerance_db)
    assert len(found.scene.links) == (5 if most_links > 1 else 4)


def test_rows_of_other_services_refuse_nothing():
    frame = pd.DataFrame({**PLACE, "frequency_ghz": [0.45, 4, 4], "gain_dbi": [-3, 40, 40]})
    result = STUDY.run(stations=frame.assign(azimuth_deg=[np.nan, 104, np.nan]))
    assert result.tables["stations"]["status"].tolist() == ["out-of-band", "above", "no-azimuth"]
    with pytest.raises(InputError, match="station 1, column gain_dbi"):
        STUDY.run(stations=frame.assign(frequency_ghz=4))


def test_by_band_needs_a_band():
    with pytest.raises(InputError, match="pfd_mask: none of the masks offered is for 6 GHz"):
        STUDY.run(pfd_mask="by-band", frequency_ghz=6)


def test_a_row_at_zero_and_zero_withholds_the_pass_until_it_is_accepted():
    rows = pd.DataFrame([PLACE | {"name": "Sound"}, PLACE | {"name": "Lost", "latitude_deg": 0, "longitude_deg": 0}])
    case = {"stations": rows.assign(azimuth_deg=0), "satellite_longitudes_deg": [10], "accept": "receivers,frequency"}
    assert sharing.run("f1107.stations", **case | {"stations": case["stations"][:1]}).verdict.status == "pass"
    withheld = sharing.run("f1107.stations", **case)
    assert (withheld.verdict.status, "'Lost' really stands at 0°, 0°" in withheld.verdict.text) == ("info", True)
    assert sharing.run("f1107.stations", **case | withheld.actions[0].changes).verdict.status == "pass"
