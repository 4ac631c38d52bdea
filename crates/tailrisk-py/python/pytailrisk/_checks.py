"""Refuses the values that have no Rust counterpart. Every other check is made in Rust."""

import operator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import Error


def whole_number(name: str, value: int) -> int:
    """The value, if 64 bits without a sign hold it."""
    if not isinstance(value, (int, np.integer)) or not 0 <= value < 2**64:
        raise Error(f"{name} is {value!r}, but must be a whole number that is not negative")
    return operator.index(value)


def numbers(name: str, values: ArrayLike) -> NDArray[np.float64]:
    """The values as an array of floats."""
    try:
        if not np.iscomplexobj(values):
            return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise Error(f"{name} must be real numbers: {error}") from error
    raise Error(f"{name} must be real numbers, not complex ones")
