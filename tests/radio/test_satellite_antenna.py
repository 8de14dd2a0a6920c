import numpy as np
import pandas as pd
import pytest

from sharing.radio.antennas.satellite import beamwidth_deg, s672_dbi
from tests.support import reference


def test_matches_the_reference_gains():
    rows = pd.read_csv(reference("antenna-gains.csv")).query("pattern == 'S.672 Annex 1'")
    assert len(rows) > 50
    for row in rows.itertuples():
        given = {key: float(value) for key, value in (pair.split("=") for pair in row.params.split(";"))}
        gain = s672_dbi(row.angle_deg, given["gm_dbi"], given["ls_db"], given["psi0_deg"])
        assert gain == pytest.approx(row.gain_dbi, abs=1e-4), row


def test_each_piece_against_another_implementation():
    # From the reference antenna-gains.csv: 30 dBi, a half beamwidth of 2.5°, −20 dB.
    gains = s672_dbi([2.5, 6.25, 15, 17.5, 25, 180], 30, -20, 2.5)
    assert gains == pytest.approx([27, 11.25, 10, 8.87255, 5, 0], abs=1e-4)


def test_the_beamwidth_follows_from_the_gain():
    assert beamwidth_deg(30) == pytest.approx(27**0.5)
    assert s672_dbi(27**0.5 / 2, 30) == pytest.approx(27)


def test_broadcasts_and_is_even():
    angles = np.linspace(0, 180, 12).reshape(3, 4)
    assert s672_dbi(angles, 25).shape == (3, 4)
    assert np.array_equal(s672_dbi(angles, 25), s672_dbi(-angles, 25))


def test_other_side_lobe_levels_are_refused():
    with pytest.raises(ValueError, match="side lobes"):
        s672_dbi(1, 30, -22)
