"""No pass on an unchecked assumption, and no doubt cast on a safe mask."""

import numpy as np
import pandas as pd
import pytest

import sharing
from sharing.f1107.routes.study import STUDY as ROUTES
from sharing.f1107.site.study import STUDY as SITE
from sharing.f1107.stations.study import STUDY as STATIONS
from tests.f1107 import plain
from tests.support import INPUTS

ONE = pd.DataFrame({"latitude_deg": [45], "longitude_deg": 0, "azimuth_deg": 108, "elevation_deg": 0})
SINGAPORE = ONE.assign(latitude_deg=1.3, longitude_deg=103.8, azimuth_deg=85, gain_dbi=45).assign(
    frequency_ghz=4, feeder_loss_db=3, noise_figure_db=4
)
AWAY = ONE.assign(azimuth_deg=0)
ECCENTRIC = pd.DataFrame({"longitude_deg": [65], "inclination_deg": 0, "eccentricity": 0.01})
SMALL = {ROUTES.name: {"routes": 300}, SITE.name: {"azimuth_step_deg": 3, "offsets": 2}, STATIONS.name: {}}


def only(study, name, room_db=0.05, **inputs):
    """The result with the mask at so much room, and every other assumption accepted."""
    inputs = {key: value for key, value in (SMALL[study.name] | inputs).items() if value is not None}
    offset_db = study.margin_db(study.inputs.parse(inputs)) - room_db
    others = [other for other in study.inputs.described()["accept"].kind.options if other != name]
    return study.run(**inputs, mask_offset_db=offset_db, accept=others)


def test_the_4_ghz_mask_gives_no_pass_at_18_ghz():
    result = ROUTES.run(frequency_ghz=18.7)
    assert result.verdict.status == "info"
    assert result.tables["assumptions"].set_index("name").loc["band", "margin_db"] == pytest.approx(-3.5, abs=0.1)
    assert result.actions[0].changes == {"pfd_mask": "art21-18ghz"}
    assert only(ROUTES, "band", 20, frequency_ghz=6).permitted.conditions


@pytest.mark.parametrize(
    ("study", "name", "inputs", "loss_db"),
    [
        (STATIONS, "receivers", {"stations": ONE}, 3 + 2),
        (SITE, "band", {"pfd_mask": "art21-2ghz"}, 20 * np.log10(4 / 1.525)),
        (STATIONS, "frequency", {"stations": ONE}, 20 * np.log10(4 / 3.4)),
        (STATIONS, "receivers", {"stations": ONE.assign(feeder_loss_db=1)}, 2),
        (STATIONS, "far_end", {"stations": ONE.assign(feeder_loss_db=1.5, borrowed="feeder_loss_db")}, 1.5),
        (SITE, "receivers", {"latitude_deg": 45}, 3 + 2),
        (SITE, "bandwidth", {"pfd_mask": "5:-152,25:-142"}, 10 * np.log10(1000 / 4)),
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
                "azimuth_step_deg": None,
                "offsets": 1,
                "gain_dbi": 55,
                "latitude_deg": 60,
                "stations_allowed_percent": 0.01,
            },
        ),
        (STATIONS, "placing", {"stations": ONE.assign(azimuth_deg=100), "spacing_deg": 40}),
        (STATIONS, "placing", {"stations": ONE, "constellation": "random", "satellites": 5, "seed": 2}),
        (STATIONS, "elevation", {"stations": ONE.drop(columns="elevation_deg")}),
        (STATIONS, "elevation", {"stations": ONE.assign(borrowed="elevation_deg")}),
        (STATIONS, "unjudged", {"stations": pd.concat([AWAY, ONE]).assign(frequency_ghz=[4, 18.7])}),
        (STATIONS, "perigee", {"stations": ONE, "satellite_list": ECCENTRIC}),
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
    (accepting,) = (action for action in result.actions if action.kind == "accept")
    assert name in accepting.changes["accept"]
    assert only(study, name, 0.05 - result.summary["permitted_change"], **inputs).verdict.status == "pass"


@pytest.mark.parametrize("study", [ROUTES, SITE, STATIONS])
def test_the_example_is_one_click_from_a_plain_pass(study):
    inputs = {"routes": 1000} if study is ROUTES else {}
    result = study.run(**inputs, **study.run(**inputs).actions[0].changes)
    assert result.verdict.status == "pass"
    assert "with satellites 4° apart" in result.verdict.text
    assert result.margin_db < 1


def test_the_mask_that_is_offered_passes_all_alternatives_at_once():
    inputs = STATIONS.inputs.parse({"stations": AWAY})
    inputs = inputs.replace(mask_offset_db=STATIONS.margin_db(inputs) - 1)
    withheld = STATIONS.answer(inputs)
    lowered = STATIONS.answer(inputs.replace(**withheld.permitted.changes))
    assert lowered.verdict.status == "pass"
    # Twice the satellites, no feeder, 2 dB less noise, and 3.4 GHz for 4.
    assert lowered.margin_db == pytest.approx(3.01 + 3 + 2 + 20 * np.log10(4 / 3.4), abs=0.15)


def test_the_reduced_mask_is_permitted_with_real_satellites():
    """Listed without an inclination, the satellite misses the beam; inclined, it crosses it."""
    case = {"stations": SINGAPORE, "satellite_longitudes_deg": [-176], "i_over_n_criterion_db": -20}
    first = STATIONS.run(**case)
    assert first.summary["permitted_change"] == pytest.approx(-20 - 3.5, abs=0.1)
    assert first.summary["mask_reduction"] < 10
    mask = first.tables["mask"]
    change_db = mask["reduced_pfd_dbw_m2_mhz"] - mask["pfd_dbw_m2_mhz"]
    assert change_db.tolist() == pytest.approx([first.summary["permitted_change"]] * 4, abs=1e-4)
    assert STATIONS.run(**case | first.permitted.changes).verdict.status == "pass"


def on_the_axis_db(gain_dbi):
    """The margin of a receiver at 4 GHz with a satellite under 5° right in its beam."""
    return -10 - (-152 + 10 * np.log10(1000 / 4) + gain_dbi + plain.budget_db(4))


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("elevation", lambda azimuth, _: {"azimuth_deg": azimuth, "elevation_deg": np.nan}),
        ("elevation", lambda azimuth, _: {"azimuth_deg": azimuth, "elevation_deg": 3, "borrowed": "elevation_deg"}),
        ("pointing", lambda _, elevation: {"azimuth_deg": np.nan, "elevation_deg": elevation}),
    ],
)
def test_a_narrow_beam_is_turned_right_onto_the_satellite(name, cells):
    azimuth_deg, elevation_deg = np.ravel(plain.look_angles_deg(plain.local_axes(np.array([45]), np.zeros(1)), 75.63))
    assert min(azimuth_deg % 0.5, -azimuth_deg % 0.5, elevation_deg % 0.5, -elevation_deg % 0.5) > 0.09
    figures = {"gain_dbi": 55, "feeder_loss_db": 3, "noise_figure_db": 4, "frequency_ghz": 4}
    stations = pd.concat([AWAY, ONE.assign(**cells(azimuth_deg, elevation_deg))]).assign(**figures)
    result = STATIONS.run(stations=stations, satellite_longitudes_deg=[75.63], inclination_deg=0)
    assert result.summary["permitted_change"] == pytest.approx(on_the_axis_db(55), abs=0.06)
    assert name in result.tables["assumptions"]["name"].tolist()


def test_a_satellite_is_placed_where_a_raised_beam_would_meet_the_orbit():
    figures = {"gain_dbi": 50, "feeder_loss_db": 3, "noise_figure_db": 4, "frequency_ghz": 4}
    stations = ONE.drop(columns="elevation_deg").assign(azimuth_deg=101.3, **figures)
    result = STATIONS.run(stations=stations, spacing_deg=40)
    assert result.summary["permitted_change"] == pytest.approx(on_the_axis_db(50), abs=0.1)


def test_tracks_are_checked_on_part_of_a_large_studys_routes(monkeypatch):
    case = {"routes": 4000, "hops_max": 1, "satellite_longitudes_deg": [-60, 10, 75], "accept": "draw"}
    whole_db = ROUTES.run(**case).summary["permitted_change"]
    monkeypatch.setattr("sharing.f1107.routes.inputs.CHECKED_TRACKS_S", 0)
    assert whole_db - 2 < ROUTES.run(**case).summary["permitted_change"] < whole_db


def test_a_failure_names_the_default_satellites():
    case = {"stations": INPUTS / "verdicts" / "hundred-receivers.csv", "pfd_mask": "by-band"}
    result = sharing.run(STATIONS.name, **case)
    assert (result.margin_db, "90 satellites" in result.verdict.text) == (pytest.approx(-2.6, abs=0.05), True)
    (typical,) = (action for action in result.actions if action.kind == "typical")
    assert typical.changes == {"spacing_deg": 8}
    assert typical.settles.margin_db > 0
    assert "90 satellites" not in sharing.run(STATIONS.name, **case, spacing_deg=4).verdict.text


def test_harmless_defaults():
    def margin_db(**inputs):
        return STATIONS.margin_db(STATIONS.inputs.parse(inputs))

    assert margin_db() == min(margin_db(judge="stations"), margin_db(judge="routes"))
    assert margin_db() == margin_db(outage_objective_percent=1)
