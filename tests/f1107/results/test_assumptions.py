"""No pass on a guess of ours, and no doubt cast on a safe mask."""

import numpy as np
import pandas as pd
import pytest

from sharing.f1107.routes.study import STUDY as ROUTES
from sharing.f1107.site.study import STUDY as SITE
from sharing.f1107.stations.study import STUDY as STATIONS

ONE = pd.DataFrame({"latitude_deg": [45], "longitude_deg": 0, "azimuth_deg": 108, "elevation_deg": 0})
AWAY = ONE.assign(azimuth_deg=0)
SMALL = {ROUTES.name: {"routes": 300}, SITE.name: {"azimuth_step_deg": 3, "offsets": 2}, STATIONS.name: {}}


def only(study, name, room_db=0.05, **inputs):
    """The result with the mask at so much room, and every other assumption accepted."""
    inputs = SMALL[study.name] | inputs
    offset_db = study.margin_db(study.inputs.parse(inputs)) - room_db
    others = [other for other in study.inputs.described()["accept"].kind.options if other != name]
    return study.run(**inputs, mask_offset_db=offset_db, accept=others)


def test_the_4_ghz_mask_gives_no_pass_at_18_ghz():
    result = ROUTES.run(frequency_ghz=18.7)
    assert result.verdict.status == "info"
    assert "fails by 3.5" in result.verdict.text
    assert result.actions[0].changes == {"pfd_mask": "art21-18ghz"}
    assert "cannot check" in only(ROUTES, "band", 20, frequency_ghz=6).verdict.text


@pytest.mark.parametrize(
    ("study", "name", "inputs", "loss_db"),
    [
        (STATIONS, "receivers", {"stations": ONE}, 3 + 2),
        (SITE, "band", {"pfd_mask": "art21-2ghz"}, 20 * np.log10(4 / 1.525)),
        (STATIONS, "frequency", {"stations": ONE}, 20 * np.log10(4 / 3.4)),
        (STATIONS, "receivers", {"stations": ONE.assign(feeder_loss_db=1)}, 2),
        (STATIONS, "spacing", {"stations": AWAY}, pytest.approx(3.01, abs=0.1)),
    ],
)
def test_alternatives_with_a_known_cost(study, name, inputs, loss_db):
    result = only(study, name, **inputs)
    assert result.verdict.status == "info"
    tried = result.tables["assumptions"].set_index("name")
    assert 0.05 - tried.loc[name, "margin_db"] == pytest.approx(loss_db)


@pytest.mark.parametrize(
    ("study", "name", "inputs"),
    [
        (ROUTES, "draw", {}),
        (STATIONS, "spacing", {"stations": AWAY, "constellation": "random"}),
        (ROUTES, "inclination", {"satellite_list": pd.DataFrame({"longitude_deg": [-50, 70]})}),
        (ROUTES, "placing", {"longitude_min_deg": 5, "longitude_max_deg": 15, "spacing_deg": 90}),
        (SITE, "ground", {"gases": "p676"}),
        (
            SITE,
            "grid",
            {
                "azimuth_step_deg": 0.5,
                "offsets": 1,
                "gain_dbi": 55,
                "latitude_deg": 60,
                "stations_allowed_percent": 0.01,
            },
        ),
        (STATIONS, "placing", {"stations": ONE.assign(azimuth_deg=100), "spacing_deg": 40}),
        (STATIONS, "placing", {"stations": ONE, "constellation": "random", "satellites": 5, "seed": 2}),
        (STATIONS, "elevation", {"stations": ONE.drop(columns="elevation_deg")}),
        (STATIONS, "pointing", {"stations": pd.concat([AWAY, ONE.assign(azimuth_deg=np.nan)]).assign(frequency_ghz=4)}),
        (
            STATIONS,
            "pooled",
            {"stations": pd.concat([ONE] * 20).assign(frequency_ghz=[4] + [38] * 19), "pfd_mask": "0:-130"},
        ),
    ],
)
@pytest.mark.slow
def test_a_narrow_pass_is_withheld_until_accepted(study, name, inputs):
    result = only(study, name, **inputs)
    assert result.verdict.status == "info"
    *_, accepting, lowering = result.actions
    assert name in accepting.changes["accept"]
    drop_db = float(lowering.label.split()[4])
    assert only(study, name, 0.05 + drop_db, **inputs).verdict.status == "pass"


@pytest.mark.parametrize(("study", "button"), [(ROUTES, 1), (SITE, 0), (STATIONS, 0)])
def test_the_example_is_one_click_from_a_plain_pass(study, button):
    inputs = {"routes": 1000} if study is ROUTES else {}
    result = study.run(**inputs, **study.run(**inputs).actions[button].changes)
    assert result.verdict.status == "pass"
    assert "with satellites 4° apart" in result.verdict.text
    assert result.margin_db < 1


def test_the_mask_that_is_offered_passes_all_alternatives_at_once():
    inputs = STATIONS.inputs.parse({"stations": AWAY})
    inputs = inputs.replace(mask_offset_db=STATIONS.margin_db(inputs) - 1)
    withheld = STATIONS.answer(inputs)
    assert "together" not in withheld.tables["assumptions"]["name"].tolist()
    lowered = STATIONS.answer(inputs.replace(**withheld.actions[-1].changes))
    assert lowered.verdict.status == "pass"
    # Twice the satellites, no feeder, 2 dB less noise, and 3.4 GHz for 4.
    assert lowered.margin_db == pytest.approx(3.01 + 3 + 2 + 20 * np.log10(4 / 3.4), abs=0.15)


def test_harmless_defaults():
    def margin_db(**inputs):
        return STATIONS.margin_db(STATIONS.inputs.parse(inputs))

    assert margin_db() == min(margin_db(judge="stations"), margin_db(judge="routes"))
    assert margin_db() == margin_db(outage_objective_percent=1)
