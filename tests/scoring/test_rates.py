import numpy as np
import pytest
from scipy import stats

from eewsim.scoring.rates import estimate, total


@pytest.mark.parametrize(("count", "low", "high"), [(0, 0, 3.689), (1, 0.0253, 5.572), (10, 4.795, 18.39)])
def test_equal_weights_give_the_exact_poisson_interval(count, low, high):
    assert estimate(np.full(count, 0.1), 0.1).interval() == pytest.approx((low / 10, high / 10), rel=2e-3)


@pytest.mark.parametrize("hits", [20, 50, 90, 100])
def test_a_fixed_number_of_draws_comes_near_the_binomial_interval(hits):
    exact = stats.binomtest(hits, 100).proportion_ci()
    low, high = estimate(np.full(hits, 0.01), 0.01, draws=100).interval()
    assert low == pytest.approx(exact.low, abs=0.02)
    assert exact.high - 0.01 <= high <= exact.high + 0.06


def test_few_hits_of_unequal_weight_are_covered():
    weights, means = np.array([0.01, 0.1, 1.0]), np.array([5.0, 1.0, 0.5])
    draws = np.random.default_rng(1)
    ends = np.array([estimate(np.repeat(weights, draws.poisson(means)), 1.0).interval() for _ in range(1000)])
    truth = weights @ means
    assert np.mean((ends[:, 0] <= truth) & (truth <= ends[:, 1])) >= 0.95


def test_a_total_of_counts_is_their_joint_count():
    parts = [estimate(np.ones(count), 1.0) for count in (3, 0, 7)]
    assert total(parts).interval() == pytest.approx((4.795, 18.39), rel=1e-3)
