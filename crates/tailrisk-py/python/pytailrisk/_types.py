"""What the functions accept."""

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np


class HasShape(Protocol):
    """A pandas or Polars frame or series, or a NumPy array."""

    @property
    def shape(self) -> tuple[int, ...]: ...


class HasItems(Protocol):
    """A dictionary or a pandas series."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


class HasFrame(Protocol):
    """A result of another function, such as that of `options` for `premia`."""

    def to_columns(self) -> dict[str, list[Any]]: ...


Path: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = Path | HasShape | HasFrame | Mapping[str, Any] | list[Any] | tuple[Any, ...]
Date: TypeAlias = str | datetime.date | np.datetime64
# A value as on the command line, such as 100 or "3.5%", or the two ends of a range.
Value: TypeAlias = float | Date | tuple[float | Date, float | Date]
