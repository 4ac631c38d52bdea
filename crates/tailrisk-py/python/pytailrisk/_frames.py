"""Turns tables in memory into plain columns. What the columns mean is for the readers in Rust to say."""

import sys
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._native import Error
from ._result import Result

# Numbers, days since 1970, or text.
Cells: TypeAlias = NDArray[np.float64] | NDArray[np.int64] | list[str]
Columns: TypeAlias = list[tuple[str, Cells]]

# An unnamed index of smaller integers counts rows. A month written as 202401 is larger.
SMALLEST_DATE_CODE = 100_000


def is_from(library: str, value: object, *classes: str) -> bool:
    """Whether the value is of one of the library's classes. It never imports the library."""
    module = sys.modules.get(library)
    return module is not None and isinstance(value, tuple(getattr(module, name) for name in classes))


def is_frame(value: object) -> bool:
    """Whether the value is a table or a series of pandas or Polars."""
    is_polars = is_from("polars", value, "DataFrame", "LazyFrame", "Series")
    return is_polars or is_from("pandas", value, "DataFrame", "Series")


def columns_of(data: Any) -> Columns:
    """The named columns of a frame, a series, an array, a list, a dictionary or a result."""
    if is_from("pandas", data, "DataFrame", "Series"):
        return _of_pandas(data)
    if is_frame(data):
        return _of_polars(data)
    if isinstance(data, Result):
        return _of_mapping(data.to_columns())
    if isinstance(data, Mapping):
        return _of_mapping(data)
    if isinstance(data, (list, tuple)) or hasattr(data, "__array__"):
        return _of_array(data)
    raise Error(f"cannot read a {type(data).__name__}; give a frame, a series, an array, a list or a path")


def _of_pandas(data: Any) -> Columns:
    if data.ndim == 1:
        values = [(_header(data.name), _pandas_cells(data))]
    elif data.columns.nlevels > 1:
        raise Error('the columns have several levels; choose the values first, as in frame["Close"]')
    else:
        values = [(_header(name), _pandas_cells(column)) for name, column in data.items()]
    levels = [data.index.get_level_values(level) for level in range(data.index.nlevels)]
    # `set_index(..., drop=False)` leaves the index among the columns.
    taken = {name for name, _ in values if name} if data.ndim == 2 else set()
    labels = [level for level in levels if not _counts_rows(level) and _header(level.name) not in taken]
    return [(_header(level.name), _pandas_cells(level.to_series())) for level in labels] + values


def _counts_rows(index: Any) -> bool:
    is_unnamed_integer = index.name is None and index.dtype.kind in "iu"
    return bool(is_unnamed_integer and (len(index) == 0 or index.min() < SMALLEST_DATE_CODE))


def _header(name: object) -> str:
    return "" if name is None else str(name)


def _pandas_cells(column: Any) -> Cells:
    if is_from("pandas", column.dtype, "PeriodDtype"):
        column = column.dt.end_time.dt.normalize()
    if column.dtype.kind == "M":
        if getattr(column.dt, "tz", None) is not None:
            column = column.dt.tz_localize(None)
        return _cells(column.astype("datetime64[s]").to_numpy())
    if column.dtype.kind in "iuf":
        return _cells(column.to_numpy(dtype=np.float64, na_value=np.nan))
    return _cells(column.astype(object).where(column.notna(), None).to_numpy())


def _of_polars(data: Any) -> Columns:
    if is_from("polars", data, "LazyFrame"):
        data = data.collect()
    columns = [data] if is_from("polars", data, "Series") else data.get_columns()
    return [(column.name, _polars_cells(column)) for column in columns]


def _polars_cells(column: Any) -> Cells:
    if getattr(column.dtype, "time_zone", None) is not None:
        column = column.dt.replace_time_zone(None)
    return _cells(column.to_numpy())


def _of_mapping(data: Mapping[Any, Any]) -> Columns:
    if any(is_from("pandas", column, "Series") for column in data.values()):
        # Series may have different dates, so they are joined by their indexes.
        return _of_pandas(sys.modules["pandas"].DataFrame(dict(data)))
    if all(np.ndim(value) == 0 for value in data.values()):
        return [("", _cells(_array(list(data)))), ("", _cells(_array(list(data.values()))))]
    return [(_header(name), _cells(_array(column))) for name, column in data.items()]


def _of_array(data: Any) -> Columns:
    array = _array(data)
    if array.dtype.names:
        return [(name, _cells(array[name])) for name in array.dtype.names]
    if array.ndim == 2:
        return [("", _cells(column)) for column in array.T]
    return [("", _cells(array))]


def _array(data: Any) -> NDArray[Any]:
    if np.ma.isMaskedArray(data):
        cells = np.array(data.data, dtype=object)
        cells[np.ma.getmaskarray(data)] = None
        return cells
    try:
        return np.asarray(data)
    except ValueError as error:
        raise Error("the rows of the data differ in length") from error


def _cells(column: NDArray[Any]) -> Cells:
    if column.ndim != 1:
        raise Error(
            f"the data have {column.ndim} dimensions; give a row for each date, a column for each series"
        )
    if column.dtype.kind in "iuf":
        return np.ascontiguousarray(column, dtype=np.float64)
    if column.dtype.kind == "M":
        return _times(column)
    return [_text(cell) for cell in column.tolist()]


def _times(times: NDArray[np.datetime64]) -> Cells:
    """Days, or text where a time of day tells bars or quotes apart."""
    days, missing = times.astype("datetime64[D]"), np.isnat(times)
    if np.all((days == times) | missing):
        return days.astype(np.int64)
    texts: list[str] = np.where(missing, "", np.datetime_as_string(times, unit="s")).tolist()
    return texts


def _text(cell: object) -> str:
    pandas = sys.modules.get("pandas")
    if cell is None or (pandas is not None and (cell is pandas.NA or cell is pandas.NaT)):
        return "NA"
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)
