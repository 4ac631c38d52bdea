"""The stable, GEV and generalised Pareto distributions, with SciPy's names for their methods."""

import math
import secrets
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import numbers, whole_number
from ._native import Error, Law

Values: TypeAlias = np.float64 | NDArray[np.float64]


class Distribution:
    """Each method takes a number or an array, and gives values of the same shape."""

    def _law(self) -> Law:
        raise NotImplementedError

    def _shift(self) -> float:
        """The location, where the Rust distribution has none."""
        return 0.0

    def __post_init__(self) -> None:
        self._law()
        if not math.isfinite(self._shift()):
            raise Error(f"loc is {self._shift()}, but must be finite")

    def _apply(self, function: str, points: NDArray[np.float64]) -> Values:
        return self._law().apply(function, np.ravel(points)).reshape(np.shape(points))[()]

    def _at(self, function: str, x: ArrayLike) -> Values:
        return self._apply(function, numbers("x", x) - self._shift())

    def pdf(self, x: ArrayLike) -> Values:
        """The density."""
        return self._at("pdf", x)

    def logpdf(self, x: ArrayLike) -> Values:
        """The log of the density."""
        return self._at("logpdf", x)

    def cdf(self, x: ArrayLike) -> Values:
        """The probability of a value up to `x`."""
        return self._at("cdf", x)

    def logcdf(self, x: ArrayLike) -> Values:
        """The log of `cdf`."""
        return self._at("logcdf", x)

    def sf(self, x: ArrayLike) -> Values:
        """The probability of a value above `x`, accurate where `1 - cdf` would round to zero."""
        return self._at("sf", x)

    def logsf(self, x: ArrayLike) -> Values:
        """The log of `sf`."""
        return self._at("logsf", x)

    def ppf(self, q: ArrayLike) -> Values:
        """The inverse of `cdf`, for `q` above 0 and below 1."""
        return self._apply("ppf", numbers("q", q)) + self._shift()

    def isf(self, q: ArrayLike) -> Values:
        """The inverse of `sf`, accurate for tiny `q`."""
        return self._apply("isf", numbers("q", q)) + self._shift()

    def rvs(
        self, size: int | tuple[int, ...] = (), random_state: int | np.random.Generator | None = None
    ) -> Values:
        """Random values. The same seed gives the same ones; without a seed each call differs."""
        if isinstance(random_state, np.random.Generator):
            random_state = int(random_state.integers(2**63))
        seed = secrets.randbits(64) if random_state is None else whole_number("random_state", random_state)
        shape = [whole_number("size", length) for length in (size if isinstance(size, tuple) else (size,))]
        return (
            self._law().draw(whole_number("size", math.prod(shape)), seed).reshape(shape)[()] + self._shift()
        )


@dataclass(frozen=True)
class Stable(Distribution):
    """The stable distribution with tail index `alpha` and skewness `beta`.

    `fit_stable` estimates Nolan's S0 form. SciPy's `levy_stable` uses S1 unless it is told otherwise.
    """

    alpha: float
    beta: float = 0.0
    loc: float = 0.0
    scale: float = 1.0
    parameterization: Literal["S0", "S1"] = "S0"

    def _law(self) -> Law:
        if self.parameterization not in ("S0", "S1"):
            raise Error(f'parameterization is {self.parameterization!r}, but must be "S0" or "S1"')
        return Law.stable(self.alpha, self.beta, self.loc, self.scale, self.parameterization == "S1")


@dataclass(frozen=True)
class GEV(Distribution):
    """The generalised extreme value distribution. A positive `shape` is a heavy tail.

    The `c` of SciPy's `genextreme` is minus this shape.
    """

    shape: float
    loc: float = 0.0
    scale: float = 1.0

    def _law(self) -> Law:
        return Law.gev(self.shape, self.loc, self.scale)


@dataclass(frozen=True)
class GPD(Distribution):
    """The generalised Pareto distribution above the threshold `loc`, as SciPy's `genpareto`."""

    shape: float
    loc: float = 0.0
    scale: float = 1.0

    def _law(self) -> Law:
        return Law.gpd(self.shape, self.scale)

    def _shift(self) -> float:
        return self.loc
