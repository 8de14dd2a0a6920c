import numpy as np
import pytest

from sharing.radio import p452
from sharing.radio.p452.prediction import least_loss_db


@pytest.mark.parametrize("edition", p452.EDITIONS)
@pytest.mark.parametrize("time_percent", [0.001, 1, 20, 50])
def test_no_ground_zone_or_latitude_gives_less_loss_and_open_ground_comes_close(edition, time_percent):
    rng = np.random.default_rng(1)
    length_km = np.geomspace(0.05, 500, 600)
    height_m = rng.uniform(0, 1, (600, 41)) * rng.choice([0, 30, 1000], (600, 1))
    height_m[:, [0, -1]] += rng.choice([0, 300, 5000], (600, 1))
    profile = p452.Profile(length_km[:, None] * np.linspace(0, 1, 41), height_m)
    link = p452.PathParameters(edition, 21.7, time_percent, 30, 3, delta_n=70, n0=385)
    for zone in (p452.INLAND, p452.SEA):
        loss = p452.predict(profile, link, p452.Zones.uniform(length_km, zone), rng.uniform(0, 84, 600))
        spare_db = loss.basic_loss_db - least_loss_db(length_km, link)
        assert -1e-9 <= spare_db.min() < 0.15
