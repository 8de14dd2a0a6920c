import numpy as np
import pytest
from scipy import stats

from sharing.radio import statistics


@pytest.mark.parametrize(("hits", "samples"), [(0, 20), (3, 50), (81, 263), (20, 20)])
def test_wilson_matches_scipy(hits, samples):
    expected = stats.binomtest(hits, samples).proportion_ci(method="wilson")
    ours = statistics.wilson_percent(100 * hits / samples, samples)
    assert ours == pytest.approx((100 * expected.low, 100 * expected.high), abs=1e-9)


def test_rank_j_of_n_stands_at_100_j_over_n():
    values = [3, -np.inf, 7, 5]
    levels, shares = statistics.exceedance_curve(values)
    assert levels.tolist() == [7, 5, 3, -np.inf]
    assert shares.tolist() == [25, 50, 75, 100]
    assert [statistics.level_at_share(values, share) for share in (1, 25, 49, 50, 75, 100)] == [7, 7, 7, 5, 3, -np.inf]
    assert statistics.share_above_percent(values, 5) == 25


def test_samples_needed():
    assert [statistics.samples_needed(share) for share in (10, 0.1, 99)] == [100, 10_000, 1000]


def test_copies_within_a_group_add_no_information():
    hits = np.repeat(np.arange(200) < 40, 5)
    assert statistics.effective_samples(hits, np.repeat(np.arange(200), 5)) == pytest.approx(199)
    assert statistics.effective_samples(np.zeros(1000, bool), np.repeat(np.arange(200), 5)) == 200


def test_intervals_cover_the_truth_for_correlated_groups():
    rng = np.random.default_rng(1)
    groups = np.repeat(np.arange(150), 10)
    level = stats.norm.isf(0.1)
    covered = []
    for _ in range(500):
        values = 0.8 * rng.normal(size=150)[groups] + 0.6 * rng.normal(size=1500)
        share, naive = statistics.share_estimate(values, level, groups), statistics.share_estimate(values, level)
        found = statistics.level_estimate(values, 10, groups)
        covered.append([share.low <= 10 <= share.high, found.low <= level <= found.high, naive.low <= 10 <= naive.high])
    share, found, naive = np.mean(covered, axis=0)
    assert 0.92 < share < 0.98
    assert 0.92 < found < 0.98
    assert naive < 0.8
