import numpy as np
import pytest
from scipy import stats

from bucklab.doe.factors import Factor

U = (np.arange(120_000) + 0.5) / 120_000


def factor(data):
    return Factor.model_validate(data)


def test_levels_of_a_range_are_the_numbers_that_one_would_type():
    assert factor({"min": -0.1, "max": 0.3, "levels": 5}).levels == (-0.1, 0, 0.1, 0.2, 0.3)
    assert factor({"min": 0.001, "max": 1, "levels": 4, "log": True}).levels == (0.001, 0.01, 0.1, 1)
    assert factor({"min": 2, "max": 8, "levels": 3, "integer": True}).levels == (2, 5, 8)


@pytest.mark.parametrize("data", [[6, 9, 12], ["a", "b", "c"], {"min": 1, "max": 3, "integer": True}])
def test_discrete_values_are_equally_likely_up_to_the_ends(data):
    levels, counts = np.unique(factor(data).from_unit(U), return_counts=True)
    assert counts.tolist() == [40_000] * 3
    assert factor(data).from_unit([0, 1]).tolist() == [levels[0], levels[-1]]


def test_a_log_range_is_even_in_its_logarithm():
    np.testing.assert_allclose(factor({"min": 1, "max": 100, "log": True}).from_unit([0, 0.5, 1]), [1, 10, 100])


@pytest.mark.parametrize("distribution", ["normal", "lognormal"])
@pytest.mark.parametrize("spread", [{"sd": 80}, {"cov": 0.2}])
def test_mean_and_sd_are_those_of_the_input(distribution, spread):
    fy = factor({"distribution": distribution, "mean": 400, **spread})
    sample = fy.from_unit(U)
    assert (sample.mean(), sample.std()) == pytest.approx((400, 80), rel=1e-3)
    assert stats.skew(sample) == pytest.approx(0.608 if distribution == "lognormal" else 0, abs=0.01)
    assert np.isfinite(fy.from_unit([0, 1])).all()


def test_truncation():
    bow = factor({"distribution": "normal", "mean": 1, "sd": 2, "min": 0})
    np.testing.assert_allclose(bow.from_unit(U[::999]), stats.truncnorm(-0.5, np.inf, 1, 2).ppf(U[::999]), atol=1e-12)
    assert bow.bounds == (0, 7)
