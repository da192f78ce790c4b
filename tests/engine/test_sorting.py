import numpy as np
import pytest

from app.engine.kernel.sorting import sorted_rows
from app.engine.pricing.finishes import Part

SHAPES = {
    "smooth": lambda random, size: random.lognormal(6, 0.1, size),
    "heavy tail": lambda random, size: random.lognormal(0, 4, size),
    "in shifts": lambda random, size: (hours := random.normal(30, 6, size)) + hours // 8 * 16,
    "ties": lambda random, size: random.integers(-2, 3, size).astype(float),
    "mostly one value": lambda random, size: np.maximum(random.normal(0, 1, size), 1),
    "all the same": lambda random, size: np.full(size, 7.5),
    "one far outlier": lambda random, size: np.append(random.random(size - 1), 1e30),
    "a range too small to divide": lambda random, size: random.integers(0, 9, size) * 5e-324,
    "infinite": lambda random, size: np.append(np.inf, random.random(size - 1)),
}


@pytest.mark.parametrize("size", [1, 2, 3, 257, 10_000])
def test_rows_of_any_shape_are_sorted_as_numpy_sorts_them(size):
    random = np.random.default_rng(size)
    values = np.array([shape(random, size) for shape in SHAPES.values()])
    given = values.copy()
    np.testing.assert_array_equal(sorted_rows(values), np.sort(given, axis=1))
    np.testing.assert_array_equal(values, given)


def test_rows_sorted_on_threads_stay_in_their_order():
    values = np.random.default_rng(0).random((7, 50_000))
    assert np.array_equal(Part(slice(0, 7), values, threads=3).ranked, np.sort(values))
