"""The distributions beside SciPy's."""

import numpy as np
import pytest
from scipy import stats

import pytailrisk as tr

PAIRS = [
    (tr.GEV(0.3, loc=1, scale=2), stats.genextreme(-0.3, loc=1, scale=2)),
    (tr.GPD(0.3, loc=1, scale=2), stats.genpareto(0.3, loc=1, scale=2)),
    (tr.Stable(0.5, 1, loc=1, scale=2, parameterization="S1"), stats.levy(loc=1, scale=2)),
    (tr.Stable(1, loc=1, scale=2), stats.cauchy(loc=1, scale=2)),
]


@pytest.mark.parametrize(("ours", "theirs"), PAIRS)
def test_the_methods_match(ours, theirs):
    points, chances = np.array([[1.5, 2, 5], [10, 50, 1000]]).T, [1e-4, 0.3, 0.99]
    for method in "pdf", "logpdf", "cdf", "logcdf", "sf", "logsf":
        np.testing.assert_allclose(
            getattr(ours, method)(points), getattr(theirs, method)(points), rtol=1e-7, atol=1e-15
        )
    for method in "ppf", "isf":
        np.testing.assert_allclose(
            getattr(ours, method)(chances), getattr(theirs, method)(chances), rtol=1e-7
        )
    assert isinstance(ours.cdf(2), float)


@pytest.mark.parametrize(("ours", "theirs"), PAIRS)
def test_draws_are_seeded_and_follow_the_distribution(ours, theirs):
    draws = ours.rvs((50, 100), random_state=1)
    assert draws.shape == (50, 100) and np.array_equal(draws, ours.rvs((50, 100), random_state=1))
    assert stats.kstest(draws.ravel(), theirs.cdf).pvalue > 0.001
    assert ours.rvs() != ours.rvs()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: tr.Stable(2.5), "alpha is 2.5"),
        (lambda: tr.Stable(1.5, parameterization="S2"), "S2"),
        (lambda: tr.GEV(0.1, scale=-1), "scale is -1"),
        (lambda: tr.GPD(0.1, loc=np.nan), "loc is nan"),
        (lambda: tr.GPD(0.1).ppf([0.5, 1.5]), "1.5"),
        (lambda: tr.GPD(0.1).pdf("x"), "real numbers"),
        (lambda: tr.GPD(0.1).rvs(-1), "size is -1"),
        (lambda: tr.GPD(0.1).rvs(10**12), "number of draws"),
    ],
)
def test_bad_values_are_named(call, cause):
    with pytest.raises(tr.Error, match=cause):
        call()
