import zipfile

import numpy as np
import pytest

import sharing
from sharing.geo.terrain import VOID
from tests.geo.tiles import hill, tile
from tests.m1828 import brute_force
from tests.m1828.brute_force import R_KM
from tests.m1828.flight.tracks import part_b_nadir_db, run, track
from tests.support import reference

EASTWARD = {"latitude_deg": 49.5, "longitude_deg": [11.3, 11.7]}


def ground(height):
    return (tile(49, 11, height),)


@pytest.mark.parametrize(
    "inputs",
    [{}, {"antenna": "dipole", "frequency_mhz": 5150}, {"antenna": "measured", "frequency_mhz": 5150, "bank_deg": 25}],
)
@pytest.mark.slow
def test_level_terrain_gives_what_a_ground_height_gives(inputs):
    rows = track(height_m=[3500, 5000], latitude_deg=49.5, longitude_deg=[11.5, 11.52])
    level = run(rows, **inputs, ground_height_m=1655)
    over = run(rows, **inputs, terrain=ground(lambda latitude, longitude: 1655))
    for table, columns in (("track", ["margin_was_db", "margin_amrs_db"]), ("footprint", ["pfd_dbw_m2_20mhz"])):
        ours, theirs = (result.tables[table][columns].to_numpy() for result in (over, level))
        assert ours == pytest.approx(theirs, abs=0.01, nan_ok=True)


def test_a_sparse_track_cannot_step_over_a_ridge():
    ridge = ground(lambda latitude, longitude: np.maximum(2000 - 3e5 * abs(longitude - 11.5125), 0))
    result = run(track(height_m=3500, **EASTWARD), terrain=ridge)
    assert (result.tables["track"]["margin_db"] > 0).all()
    assert result.verdict.status == "fail"
    # Part B's receiver has 4 dB more gain toward 35° than toward the zenith, from where the crest is 4.8 dB farther.
    assert result.summary["margin"] == pytest.approx(part_b_nadir_db(1500), abs=0.01)
    assert "after 32 s" in result.verdict.text
    assert 0 < result.summary["time_exceeded"] < 100 * 2 * 3.72 / 28.9  # no limit is exceeded beyond 3.72 km


def test_a_peak_beside_the_track_counts():
    peak = ground(hill(49.52, 11.5, 2500, 0.3))
    beside_m = 1e3 * np.radians(0.02) * (R_KM + 2.5)
    result = run(track(height_m=2500, **EASTWARD), terrain=peak)
    # The slope below the summit is a little nearer than the summit, by less than the peak's width.
    assert part_b_nadir_db(beside_m - 300) - 4 < result.summary["margin_was"] <= part_b_nadir_db(beside_m) - 4
    assert result.tables["budget"]["term_db"].sum() == pytest.approx(result.summary["margin"], abs=1e-9)


@pytest.mark.slow
def test_a_track_through_a_mountain_fails_and_says_why():
    result = run(track(height_m=1000, **EASTWARD), terrain=ground(hill(49.5, 11.5, 1500, 1)), power_dbw=-20)
    assert result.verdict.status == "fail"
    assert "meets the terrain" in result.notices[0].text


def test_a_climb_from_a_runway_logged_at_zero_starts_at_the_terrain():
    rows = track(height_m=[0, 2600], on_ground=[1, 0], latitude_deg=49.5, longitude_deg=[11.5, 11.6])
    positions = run(rows, terrain=ground(lambda latitude, longitude: 1600)).tables["positions"]
    assert positions["height_m"].to_numpy() == pytest.approx(1602 + 998 * positions["time_s"].to_numpy() / 60)


@pytest.mark.parametrize(
    ("height", "height_m", "status"),
    [
        (lambda latitude, longitude: 300, 3000, "pass"),
        (lambda latitude, longitude: np.where(longitude > 11.45, VOID, 300), 3000, "info"),
        (lambda latitude, longitude: np.where(longitude > 11.45, VOID, 300), 9000, "pass"),
    ],
)
@pytest.mark.slow
def test_no_pass_rests_on_a_void(height, height_m, status):
    assert run(track(height_m=height_m, **EASTWARD), terrain=ground(height)).verdict.status == status


@pytest.mark.slow
def test_no_pass_rests_on_a_missing_tile():
    result = run(track(height_m=3000, latitude_deg=49.5, longitude_deg=[11.9, 12.2]), terrain=ground(lambda *_: 300))
    assert (result.verdict.status, result.trials[0].names) == ("info", ("ground",))
    assert "missing for N49E012" in " ".join(notice.text for notice in result.notices)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "frequency_mhz", "antenna", "height_m"),
    [("was", 5200, "isotropic", 3300), ("amrs", 5120, "isotropic", 4000), ("was", 5200, "dipole", 3100)],
)
def test_the_search_against_every_post_of_a_real_tile(part, frequency_mhz, antenna, height_m):
    path = reference("terrain/N42E001.hgt.zip")
    posts_m = np.frombuffer(zipfile.ZipFile(path).read("N42E001.hgt"), ">i2").reshape(1201, 1201)[460:680, 520:800]
    latitude, longitude = np.radians(
        [*np.meshgrid(43 - np.arange(460, 680) / 1200, 1 + np.arange(520, 800) / 1200, indexing="ij")]
    )

    def vectors(latitude, longitude):
        return np.stack(
            [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)], -1
        )

    ups, radii_km = vectors(latitude, longitude)[posts_m != VOID], R_KM + posts_m[posts_m != VOID] / 1e3
    rows = track(height_m=height_m, latitude_deg=[42.5, 42.55], longitude_deg=[1.51, 1.59], bank_deg=0, pitch_deg=0)
    result = sharing.run(
        "m1828.flight", track=rows, terrain=path, frequency_mhz=frequency_mhz, antenna=antenna, footprint_points=11
    )
    exact_db = []
    for point in result.tables["positions"].itertuples():
        zenith = vectors(*np.radians([point.latitude_deg, point.longitude_deg]))
        rays = (R_KM + height_m / 1e3) * zenith - radii_km[:, None] * ups
        range_km = np.linalg.norm(rays, axis=1)
        arrival_deg = np.degrees(np.arcsin(np.clip((rays * ups).sum(axis=1) / range_km, -1, 1)))
        gain_dbi = getattr(brute_force, antenna)(-np.degrees(np.arcsin(np.clip(rays @ zenith / range_km, -1, 1))))
        pfd = 3 + gain_dbi - 10 * np.log10(4e6 * np.pi * range_km**2)
        exact_db.append((brute_force.PARTS[part][2] - brute_force.receiver_dbi(part, abs(arrival_deg)) - pfd).min())
    # Ground between the posts can be worse than any post, so ours may be lower.
    missed_db = result.tables["positions"][f"margin_{part}_db"] - exact_db
    assert missed_db.min() > -0.5 and missed_db.max() < 0.25
    assert min(exact_db) - 0.3 < result.summary[f"margin_{part}"] < min(exact_db) + 0.02
