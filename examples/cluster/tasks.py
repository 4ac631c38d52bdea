"""The work that one task does. Each function also serves for the whole data, in one process."""

from typing import Any

import pandas as pd

import pytailrisk as tr


def asset_risk(prices: pd.DataFrame) -> pd.DataFrame:
    """Tomorrow's VaR and ES of each column of prices, and its warnings."""
    result = tr.tail(prices, input="prices", method="recommended", threads=1, quiet=True)
    risk = result.to_frame()[["n", "var", "es"]]
    risk["warnings"] = ["; ".join(series.warnings) for series in result.series]
    # An asset that cannot be fitted keeps its row, so that it is not lost among thousands.
    return risk.reindex(pd.Index(prices.columns, name="name"))


def implied_tails(quotes: pd.DataFrame) -> pd.DataFrame:
    """The option-implied measures of each whole day among the quotes."""
    return tr.options(quotes, partial=True, threads=1, quiet=True).to_frame()


def sort_years(prices: pd.DataFrame, first: int, last: int) -> list[dict[str, Any]]:
    """The sort's result for each test year. Forming a year's portfolios takes all the history before it."""
    result = tr.sort(prices, input="prices", market="SP500", test=(first, last), threads=1, quiet=True)
    periods: list[dict[str, Any]] = result.to_dict()["periods"]
    return periods
