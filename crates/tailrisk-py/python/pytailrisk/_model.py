"""A fitted model of one series."""

import json
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._checks import numbers, whole_number
from ._fields import Fields


class Model:
    """One series' fit, from `Result.fitted`. Its parameters are attributes, such as `alpha`."""

    def __init__(self, fit: _native.Model) -> None:
        self._fit = fit

    def value_at_risk(self, p: float) -> float:
        """The loss over the next period that is exceeded with probability `p`.

        The VaR over the `horizon` that `tail` was given is the attribute `var`.
        """
        return self._fit.value_at_risk(p)

    def expected_shortfall(self, p: float) -> float:
        """The mean loss over the next period in the worst fraction `p` of outcomes.

        The ES over the `horizon` that `tail` was given is the attribute `es`.
        """
        return self._fit.expected_shortfall(p)

    def update(self, returns: ArrayLike) -> None:
        """Takes in one more return, or several in time order, and moves the forecast on.

        The parameters stay. The model must have a volatility; after an error it is unchanged.
        """
        self._fit = self._fit.updated(numbers("returns", returns).ravel().tolist())

    def simulate(self, days: int, paths: int, seed: int = _native.DEFAULT_SEED) -> NDArray[np.float64]:
        """Returns from tomorrow on, with a row for each day and a column for each path."""
        return self._fit.simulate(
            whole_number("days", days), whole_number("paths", paths), whole_number("seed", seed)
        )

    def to_dict(self) -> dict[str, Any]:
        """The fit's fields, as the command's JSON has them."""
        fields: dict[str, Any] = json.loads(self._fit.fields())
        return fields

    def to_json(self) -> str:
        """The whole fit in the stored format, which later releases and Rust programs open."""
        return self._fit.stored()

    @classmethod
    def from_json(cls, text: str) -> "Model":
        """The fit that `to_json` or a Rust program stored."""
        return cls(_native.Model(text))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(Fields(self.to_dict()), name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.to_dict()]

    def __repr__(self) -> str:
        return self._fit.summary()
