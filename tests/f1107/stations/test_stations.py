import numpy as np
import pandas as pd
import pytest

from sharing.f1107.stations.study import STUDY
from sharing.model.errors import InputError
from sharing.model.study import no_progress
from sharing.radio.antennas.dishes import f1245_dbi
from tests.f1107 import plain
from tests.f1107.interference.test_aggregate import STATIONS

PAIR = pd.DataFrame({"latitude_deg": [45, 0], "longitude_deg": [0, 179.5], "azimuth_deg": [102, 90]})


def levels(stations, **inputs):
    return STUDY.inputs.parse({"stations": stations, **inputs}).sample(no_progress).i_over_n_db


@pytest.mark.parametrize("inputs", [{}, {"inclination_deg": 5, "refraction": "p834", "gases": "p676"}])
def test_north_mirrors_south(inputs):
    mirrored = STATIONS.assign(latitude_deg=-STATIONS["latitude_deg"], azimuth_deg=180 - STATIONS["azimuth_deg"])
    np.testing.assert_allclose(levels(mirrored[4:], **inputs), levels(STATIONS[4:], **inputs), atol=1e-6)


def test_the_table_keeps_the_lists_order():
    found = STUDY.run(stations=STATIONS).tables["stations"]
    assert found.iloc[:, :4].equals(STATIONS)
    assert found.columns[4] == "i_over_n_db"


def test_far_end_in_place_of_an_azimuth():
    far = PAIR.assign(azimuth_deg=[102, np.nan], far_latitude_deg=[46, 0], far_longitude_deg=[0, -179.9])
    assert levels(far) == pytest.approx(levels(PAIR))
    assert levels(far.drop(columns="azimuth_deg")) == pytest.approx(levels(PAIR.assign(azimuth_deg=[0, 90])))


def test_own_figures_replace_the_common_ones_where_given():
    own = PAIR.assign(gain_dbi=[33, np.nan], feeder_loss_db=[np.nan, 1], noise_figure_db=[7, np.nan])
    expected = [levels(PAIR, gain_dbi=33)[0] - 3, levels(PAIR)[1] + 2]
    assert levels(own) == pytest.approx(expected, abs=1e-4)
    assert levels(PAIR, noise_dbw_mhz=-143.975) == pytest.approx(levels(PAIR) + 4, abs=1e-3)


def test_routes_and_directions():
    listed = STATIONS[1000:1006].assign(route=["A", "", "A", "B", "", "B"], direction=["", "", "", "up", "", "down"])
    result = STUDY.run(stations=listed)
    z = 100 * 10 ** (result.tables["stations"]["i_over_n_db"] / 10)
    assert result.tables["routes"]["route"].tolist() == ["A", "", "B", ""]
    assert result.tables["routes"]["fdp_percent"].tolist() == pytest.approx(
        [(z[0] + z[2]) / 2, z[1], max(z[3], z[5]), z[4]]
    )


def test_the_worst_receivers_and_their_satellites():
    satellites = np.arange(-180, 180, 12)
    inputs = {"satellite_longitudes_deg": satellites, "pfd_mask": plain.MASK, "inclination_deg": 2}
    found = STUDY.run(stations=STATIONS, **inputs).tables
    assert found["worst"]["i_over_n_db"].tolist() == found["stations"]["i_over_n_db"].nlargest(20).tolist()
    worst = STATIONS.iloc[found["worst"]["station"] - 1]
    alone = [plain.plain_sum_db(worst, [at], lambda a, *_: f1245_dbi(a, 40, 4), inclination_deg=2) for at in satellites]
    strongest = found["causes"].groupby("station", sort=False).first()
    assert strongest["satellite_longitude_deg"].tolist() == satellites[np.argmax(alone, axis=0)].tolist()
    assert strongest["i_over_n_db"].to_numpy() == pytest.approx(np.max(alone, axis=0) + plain.budget_db(4), abs=2e-4)
    arrivals = found["stations"]["arrival_deg"].iloc[strongest.index - 1]
    assert arrivals.to_numpy() == pytest.approx(strongest["arrival_deg"].to_numpy(), abs=1e-5)


def test_a_pass_names_one_receiver_far_above_the_criterion():
    listed = pd.concat([PAIR[:1]] * 20).assign(azimuth_deg=[0] * 19 + [99.3], name=["Quiet"] * 19 + ["Exposed"])
    case = {"satellite_longitudes_deg": [77], "inclination_deg": 0, "accept": "receivers,frequency,elevation"}
    result = STUDY.run(stations=listed, **case)
    assert result.summary["highest_i_over_n"] > 10
    assert (result.verdict.status, "Exposed" in result.verdict.text) == ("pass", True)
    assert "Quiet" not in STUDY.run(stations=listed[:19], **case).verdict.text


def test_an_id_stays_with_its_row():
    found = STUDY.run(stations=PAIR.assign(id=["007", "A-2"])).tables
    for name, number in (("stations", "row"), ("worst", "station"), ("causes", "station"), ("routes", "first_station")):
        assert set(zip(found[name][number], found[name]["id"], strict=True)) == {(1, "007"), (2, "A-2")}
    assert found["stations"]["margin_db"].tolist() == pytest.approx(-10 - levels(PAIR))


def test_a_saved_pattern_can_be_used_again():
    inputs = {"pattern": "lobes", "beamwidth_deg": 2}
    saved = STUDY.run(stations=PAIR, **inputs).tables["pattern"]
    assert levels(PAIR, pattern="table", pattern_table=saved) == pytest.approx(levels(PAIR, **inputs), abs=0.01)


@pytest.mark.parametrize(
    ("stations", "inputs", "message"),
    [
        (PAIR.assign(azimuth_deg=[1, np.nan]), {}, "row 2, column azimuth_deg: give an azimuth, or both"),
        (PAIR.assign(azimuth_deg=np.nan, far_latitude_deg=45, far_longitude_deg=0), {}, "row 1, .* far end"),
        (PAIR.assign(gain_dbi=[30, 10]), {"pattern": "f699"}, "stations: station 2, column gain_dbi"),
        (PAIR.assign(route="A"), {"diversity": "switched"}, "diversity: the list has routes of several hops"),
    ],
)
def test_refusals(stations, inputs, message):
    with pytest.raises(InputError, match=message):
        STUDY.run(stations=stations, **inputs)
