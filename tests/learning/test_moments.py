import pytest
from scipy import stats

from app.learning.moments import moments
from app.model.durations import Duration
from app.model.parsing import validate


@pytest.mark.parametrize(
    ("stated", "oracle"),
    [
        ({"type": "uniform", "min": 2, "max": 8}, stats.uniform(2, 6)),
        ({"type": "triangular", "min": 2, "mode": 3, "max": 12}, stats.triang(0.1, 2, 10)),
        ({"type": "pert", "min": 2, "mode": 3, "max": 12}, stats.beta(1.4, 4.6, 2, 10)),
        ({"type": "exponential", "mean": 3}, stats.expon(0, 3)),
        ({"type": "gamma", "mean": 8, "sd": 4}, stats.gamma(4, 0, 2)),
        ({"type": "empirical", "values": [0, 1], "weights": [3, 1]}, stats.bernoulli(0.25)),
        ({"type": "scenarios", "values": [1, 2, 3]}, stats.randint(1, 4)),
        (
            {"type": "histogram", "edges": [0, 1, 5], "weights": [1, 2]},
            stats.rv_histogram(([1, 2], [0, 1, 5]), density=False),
        ),
    ],
)
def test_a_standard_has_the_mean_and_variance_of_its_distribution(stated, oracle):
    assert moments(validate(Duration, stated)) == pytest.approx((oracle.mean(), oracle.var()))
