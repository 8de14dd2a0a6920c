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
    result = ROUTES.run(frequency_ghz=18.7, accept="spacing,receivers,routes,draw")
    assert result.verdict.status == "info"
    assert "fails by 3.5" in result.verdict.text
    assert result.actions[0].changes == {"pfd_mask": "art21-18ghz"}
    assert "cannot check" in only(ROUTES, "band", 20, frequency_ghz=6).verdict.text


@pytest.mark.parametrize(
    ("study", "name", "inputs", "loss_db"),
    [
        (SITE, "receivers", {}, 3 + 2),
        (SITE, "band", {"pfd_mask": "art21-2ghz"}, 20 * np.log10(4 / 1.525)),
        (STATIONS, "frequency", {}, 20 * np.log10(4 / 3.4)),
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
        (ROUTES, "routes", {"judge": "stations", "stations_allowed_percent": 1}),
        (ROUTES, "spacing", {"constellation": "random"}),
        (ROUTES, "inclination", {"satellite_list": pd.DataFrame({"longitude_deg": [-50, 70]})}),
        (ROUTES, "placing", {"longitude_min_deg": 5, "longitude_max_deg": 15, "spacing_deg": 90}),
        (SITE, "ground", {"gases": "p676"}),
        (SITE, "receivers", {"pattern": "f1336-omni", "gain_dbi": 12, "feeder_loss_db": 0, "noise_figure_db": 2}),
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
def test_a_narrow_pass_is_withheld_until_accepted(study, name, inputs):
    result = only(study, name, **inputs)
    assert result.verdict.status == "info"
    assert name in result.actions[-1].changes["accept"]
    assert only(study, name, 40, **inputs).verdict.status == "pass"


@pytest.mark.parametrize("study", [ROUTES, SITE, STATIONS])
def test_a_safe_mask_gets_a_plain_pass(study):
    assert study.run(**SMALL[study.name], mask_offset_db=-20).verdict.status == "pass"


def test_harmless_defaults():
    def margin_db(**inputs):
        return STATIONS.margin_db(STATIONS.inputs.parse(inputs))

    assert margin_db() == min(margin_db(judge="stations"), margin_db(judge="routes"))
    assert margin_db() == margin_db(outage_objective_percent=1)
