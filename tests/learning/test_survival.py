import numpy as np
import pytest
from scipy import stats

from app.learning.survival import completed, quantiles, share_within


@pytest.fixture(scope="module")
def sample():
    rng = np.random.default_rng(1)
    truth, cut = rng.exponential(10, 4000).round(), rng.uniform(0, 60, 4000).round()
    return np.minimum(truth, cut), cut < truth


def test_shares_and_quantiles_agree_with_scipy_despite_ties(sample):
    values, censored = sample
    cdf = stats.ecdf(stats.CensoredData.right_censored(values, censored)).cdf
    for limit in (0, 5, 20):
        assert share_within(values, censored, limit) == pytest.approx(cdf.evaluate(limit))
    for level in (0.5, 0.9):
        assert quantiles(values, censored, [level]) == cdf.quantiles[cdf.probabilities >= level][0]


def test_completing_censored_values_restores_mean_and_variance(sample):
    means, variances = completed(*sample)
    assert sample[0].mean() < 8.7
    assert means.mean() == pytest.approx(10, rel=0.04)
    assert means.var() + variances.mean() == pytest.approx(100, rel=0.12)
