import numpy as np
import pandas as pd
import pytest

import sharing
from sharing.f1107.stations.study import STUDY
from sharing.model.errors import InputError
from sharing.model.study import no_progress
from tests.f1107 import plain
from tests.f1107.interference.test_aggregate import STATIONS, average

SOME = STATIONS[::10]
OWN_MASK = ((5, -140), (25, -115))
LISTED = pd.DataFrame(
    {
        "name": ["A", "B", "C", "D", "E"],
        "longitude_deg": [0, -60, 75, 20, 170],
        "inclination_deg": [7, 2, np.nan, 0, 4],
        "offset_db": [0, -3, 2, np.nan, 1],
        "pfd_mask": ["", "", "", "5:-140;25:-115", "m1142"],
    }
)


@pytest.fixture(scope="module")
def alone():
    """Each listed satellite's I/N at each receiver, as a ratio."""
    masks, inclinations, offsets = [plain.MASK] * 3 + [OWN_MASK, plain.MASK], [7, 2, 1, 0, 4], [0, -3, 2, 0, 1]
    levels_db = [
        plain.plain_sum_db(SOME, [longitude], average, mask, inclination) + offset
        for longitude, mask, inclination, offset in zip(
            LISTED["longitude_deg"], masks, inclinations, offsets, strict=True
        )
    ]
    return 10 ** ((np.array(levels_db) + plain.budget_db(4)) / 10)


def test_each_satellite_has_its_own_inclination_and_mask(alone):
    inputs = {"stations": SOME, "satellite_list": LISTED, "pfd_mask": plain.MASK, "inclination_deg": 1}
    sample = STUDY.inputs.parse({**inputs, "mask_offset_db": -10}).sample(no_progress)
    np.testing.assert_allclose(10 ** (sample.i_over_n_db / 10), alone.sum(axis=0) / 10, rtol=5e-5)


def test_which_satellites_cause_the_interference(alone):
    case = {"stations": SOME, "satellite_list": LISTED, "pfd_mask": plain.MASK, "inclination_deg": 1}
    result = STUDY.run(**case, i_over_n_criterion_db=-20)
    above = alone[:, alone.sum(axis=0) > 0.01]
    expected = pd.Series(100 * (above / above.sum(axis=0)).mean(axis=1), LISTED["name"]).sort_values(ascending=False)
    sources = result.tables["sources"]
    assert sources["name"].tolist() == expected.index[expected > 0].tolist()
    assert sources["share_percent"].tolist() == pytest.approx(expected[expected > 0].tolist())
    strongest = LISTED["name"][alone[:, alone.sum(axis=0).argmax()].argmax()]
    assert result.tables["worst"]["satellites"][0].startswith(f"{strongest} at ")
    lowered = STUDY.inputs.parse(case | {"i_over_n_criterion_db": -20} | result.actions[0].changes)
    assert STUDY.margin_db(lowered) == pytest.approx(result.margin_db - result.summary["permitted_change"], abs=1e-6)


def test_element_sets_give_the_geostationary_objects_and_count_the_rest(tmp_path):
    """At noon on 1 January 2000, Greenwich stands 280.46° east of the equinox."""
    header = "OBJECT_NAME,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY"
    rows = ["Slot,{},1.0027,0,3,100,0,200.46", "Low,{},15.5,0,51.6,0,0,0", "Graveyard,{},0.99,0,9,0,0,0"]
    (path := tmp_path / "objects.csv").write_text("\n".join([header, *rows]).replace("{}", "2000-01-01T12:00:00"))
    result = sharing.run(STUDY.name, satellite_list=path, i_over_n_criterion_db=-40)
    (slot,) = result.tables["satellites"].itertuples()
    assert (slot.name, slot.inclination_deg, slot.longitude_deg) == ("Slot", 3, pytest.approx(20, abs=0.05))
    assert (result.summary["satellites"], result.summary["satellites_left_out"]) == (1, 2)
    words = " ".join(notice.text for notice in result.notices)
    assert "2 listed objects ('Low', 'Graveyard')" in words
    assert "more than a year old for 'Slot'" in words
    assert sharing.run(sharing.link(STUDY.name, satellite_list=path)).summary["satellites_left_out"] == 2


@pytest.mark.parametrize(
    "columns",
    [
        {"orbit": ["GEO", "MEO", "Non-GSO"]},
        {"period_min": [1436.1, 287.9, 97.1]},
        {"perigee_km": [35780, 8063, 600], "apogee_km": [35793, 8069, 35800]},
    ],
)
def test_other_orbits_in_a_catalogue_are_counted_and_left_out(columns):
    listed = pd.DataFrame({"longitude_deg": [-30, 0, 0], "inclination_deg": 0, **columns})
    result = STUDY.run(satellite_list=listed)
    assert (result.tables["satellites"]["longitude_deg"].tolist(), result.summary["satellites_left_out"]) == ([-30], 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pfd_mask": ["", "art21", "", "", ""]}, "row 2, column pfd_mask: 'art21' is no mask"),
        ({"longitude_deg": [0, 0, np.nan, 0, 0]}, "row 3, column longitude_deg: the cell is empty"),
        ({"orbit": ["GEO", "fixe", "", "", ""]}, "row 2, column orbit: this class of orbit is not known"),
        ({"inclination_deg": 98}, "0 of the 5 objects are geostationary"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        STUDY.run(satellite_list=LISTED.assign(**change))
