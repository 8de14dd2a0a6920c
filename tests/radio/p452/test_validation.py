"""Against the ITU-R Study Group 3 validation set (I. Stevanovic, OFCOM) and the edition 14 check values."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sharing.radio import p452
from sharing.radio.p452.diffraction import smooth_heights_m, spherical_earth_db
from sharing.radio.sphere import destination_deg, distance_and_azimuth
from tests.support import reference

LOSSES = {
    "Lb": "basic_loss_db",
    "Lbfsg": "free_space_db",
    "Lb0p": "line_of_sight_db",
    "Lb0b": "anomalous_line_of_sight_db",
    "Ld50": "median_excess_db",
    "Ldp": "excess_db",
    "Lbs": "troposcatter_db",
    "Lba": "ducting_db",
    "b0": "beta0_percent",
}
GEOMETRY = {
    "theta_t": "tx_horizon_mrad",
    "theta_r": "rx_horizon_mrad",
    "theta": "angular_distance_mrad",
    "hm": "roughness_m",
    "hte": "tx_ducting_height_m",
    "hre": "rx_ducting_height_m",
    "hstd": "tx_diffraction_base_m",
    "hsrd": "rx_diffraction_base_m",
    "dlt": "tx_horizon_km",
    "dlr": "rx_horizon_km",
}


def itu_cases():
    for file in sorted(reference("p452/itu-18/results").glob("*.csv")):
        points = pd.read_csv(file.parents[1] / "profiles" / file.name.replace("result", "profile"))
        distance, height, cover, zone = points.iloc[:, [0, 1, 2, 4]].to_numpy(float).T
        rows = pd.read_csv(file).rename(columns=lambda name: name.split()[0])
        for case in rows.to_dict("records"):
            yield p452.Profile(distance, height, cover), zone, case


def itu_results(profile, zone, case):
    keys = ("f", "p", "htg", "hrg", "DN", "N0")
    link = p452.PathParameters(18, *(case[key] for key in keys), case["pol"] == 2, case["press"], case["temp"])
    zones = p452.zones_along(profile.distance_km, zone).at(-1)
    zones = replace(zones, tx_coast_km=case["dct"], rx_coast_km=case["dcr"])
    azimuth = distance_and_azimuth(case["phit_n"], case["phit_e"], case["phir_n"], case["phir_e"])[1]
    latitude = destination_deg(case["phit_n"], case["phit_e"], azimuth, profile.distance_km[-1] / 2, 6371)[0]
    path = p452.analyse(profile, link)
    loss = p452.predict_over(path, link, zones, latitude, case["Gt"] + case["Gr"])
    radius = link.median_radius_km
    return {
        **{column: getattr(loss, name) for column, name in LOSSES.items()},
        **{column: getattr(path, name) for column, name in GEOMETRY.items()},
        "Ldsph": spherical_earth_db(path.length_km, *smooth_heights_m(path), radius, zones.sea_fraction, link),
        "omega": zones.sea_fraction,
        "dtm": zones.longest_land_km,
        "dlm": zones.longest_inland_km,
    }


def itu_differences():
    return pd.DataFrame(
        {column: float(value) - case[column] for column, value in itu_results(profile, zone, case).items()}
        for profile, zone, case in itu_cases()
    )


@pytest.mark.slow
def test_edition_18_matches_all_595_itu_cases_in_every_column():
    differences = itu_differences()
    assert len(differences) == 595
    assert (differences.abs() < 0.001).all().all(), differences.abs().max()


def inland_paths():
    for case in pd.read_csv(reference("p452/flat_21ghz.csv")).to_dict("records"):
        yield p452.smooth_profiles(case["d_km"]), case
    points = pd.read_csv(reference("p452/hilly_profiles.csv"))
    for case in pd.read_csv(reference("p452/hilly_cases.csv")).to_dict("records"):
        rows = points[points["case"] == case["case"]]
        yield p452.Profile(rows["d_km"].to_numpy(), rows["h_m"].to_numpy()), case


def inland_loss(profile, case, edition):
    keys = ("f_GHz", "p_percent", "htg_m", "hrg_m", "DN", "N0")
    link = p452.PathParameters(edition, *(case[key] for key in keys), case["pol_1h_2v"] == 2)
    zones = p452.Zones.uniform(case["d_km"], p452.INLAND)
    return p452.predict(profile, link, zones, case["lat_mid_deg"], case["Gt_dBi"] + case["Gr_dBi"])


@pytest.mark.parametrize(
    ("edition", "name", "column", "tolerance_db"),
    [
        (14, "basic_loss_db", "Lb_check14", 0.25),
        (14, "median_excess_db", "Ld50_check14", 0.02),
        (14, "excess_db", "Ldp_check14", 0.02),
        (18, "basic_loss_db", "Lb_py452_18", 0.001),
    ],
)
def test_flat_and_hilly_paths_near_22_ghz(edition, name, column, tolerance_db):
    errors = [getattr(inland_loss(profile, case, edition), name) - case[column] for profile, case in inland_paths()]
    assert len(errors) == 58
    assert np.abs(errors).max() < tolerance_db
