"""Every form of the same data gives the same fit."""

import decimal
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
from conftest import SAMPLE

import pytailrisk as tr


def forecast(data, **keywords):
    """The VaR by EWMA, which unlike Hill's estimate depends on the order of the rows."""
    return tr.tail(data, method="ewma", **keywords).series[0].var


def polars_frame(prices):
    return pl.DataFrame({"date": prices.index.to_numpy(), "AAPL": prices.AAPL.to_numpy()})


PRICE_FORMS = {
    "path": lambda _: SAMPLE,
    "path as text": lambda _: str(SAMPLE),
    "series": lambda prices: prices.AAPL,
    "unnamed series": lambda prices: prices.AAPL.rename(None).rename_axis(None),
    "newest first": lambda prices: prices[::-1],
    "east of UTC": lambda prices: prices.tz_localize("Asia/Tokyo"),
    "closing times": lambda prices: prices.set_axis(prices.index + pd.Timedelta(hours=20)).tz_localize(
        "America/Lima"
    ),
    "nullable": lambda prices: prices.convert_dtypes(),
    "arrow": lambda prices: prices[::-1].reset_index().convert_dtypes(dtype_backend="pyarrow"),
    "date column": lambda prices: prices[::-1].reset_index(),
    "index kept as a column": lambda prices: prices.reset_index().set_index(prices.index.name, drop=False),
    "date objects": lambda prices: prices.set_axis(prices.index.date)[::-1],
    "date codes": lambda prices: prices.set_axis(prices.index.strftime("%Y%m%d").astype(int)).rename_axis(
        None
    )[::-1],
    "periods": lambda prices: prices.to_period("D")[::-1],
    "decimals": lambda prices: prices.AAPL.map(lambda price: decimal.Decimal(repr(price))),
    "long": lambda prices: prices.rename_axis(columns="ticker").stack().rename("close"),
    "dictionary": lambda prices: {"AAPL": prices.AAPL, "KO": prices.KO[100:]},
    "list of frames": lambda prices: [prices[["AAPL"]], prices.KO],
    "matrix": lambda prices: prices.to_numpy(),
    "polars": lambda prices: polars_frame(prices).reverse(),
    "polars zoned": lambda prices: polars_frame(prices).with_columns(
        pl.col("date").dt.replace_time_zone("Asia/Tokyo")
    ),
    "polars lazy": lambda _: pl.scan_csv(SAMPLE, try_parse_dates=True),
    "polars series": lambda prices: polars_frame(prices)["AAPL"],
}


@pytest.mark.parametrize("form", PRICE_FORMS)
def test_prices(prices, form):
    assert forecast(PRICE_FORMS[form](prices)) == forecast(prices)


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "America/Los_Angeles"])
def test_a_zoned_time_belongs_to_its_local_day(prices, zone):
    for hours in 0, 23:
        zoned = prices.AAPL.set_axis(prices.index + pd.Timedelta(hours=hours)).tz_localize(zone)
        assert forecast(zoned, to="2020-03-16") == forecast(prices, to="2020-03-16")


def test_returns(prices):
    returns = np.log(prices.AAPL).diff()
    values = returns.to_numpy()
    strided = np.repeat(values, 2)[::2]
    masked = np.ma.masked_array(np.nan_to_num(values, nan=9.0), np.isnan(values))
    forms = [
        returns,
        returns.astype("Float64"),
        values,
        strided,
        masked,
        [None, *values[1:]],
        [pd.NA, *values[1:]],
    ]
    for data in forms:
        assert forecast(data, input="returns") == pytest.approx(forecast(prices), rel=1e-10)
    assert forecast(values.astype("float32"), input="returns") == pytest.approx(forecast(prices), rel=1e-6)


def test_a_missing_price_is_no_zero_and_no_loss(prices):
    holed = prices[["AAPL", "KO"]].convert_dtypes()
    holed.iloc[-3, 0] = pd.NA
    assert forecast(holed) == forecast(holed.astype(float))
    assert forecast(holed) == pytest.approx(forecast(prices), rel=0.05)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (3.0, "cannot read a float"),
        ([], "data"),
        (pd.DataFrame(), "data"),
        ([[1.0, 2.0], [3.0]], "differ in length"),
        ({"a": [1.0, 2.0], "b": [1.0]}, '"b"'),
        (np.ones((4, 4, 4)), "dimensions"),
        (np.ones(100) * 1j, "data"),
        ([0.01, np.inf, -0.01] * 50, "inf"),
        (pd.DataFrame([[1.0]], columns=pd.MultiIndex.from_tuples([("Close", "KO")])), "several levels"),
        ({"date": np.array(["20000-01-01"], dtype="datetime64[D]"), "a": [1.0]}, "year"),
        ("absent.csv", "absent.csv"),
    ],
)
def test_bad_data_name_their_fault(data, cause):
    with pytest.raises(tr.Error, match=cause):
        tr.tail(data)


def test_only_numpy_is_needed():
    program = f"""
import sys
sys.modules["pandas"] = sys.modules["polars"] = sys.modules["typing_extensions"] = None
import numpy as np, pytailrisk as tr
print(tr.tail(np.loadtxt({str(SAMPLE)!r}, delimiter=",", skiprows=1, usecols=1), k=100).series[0].k)
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout == b"100\n"


def test_the_wheel_reads_parquet(prices, tmp_path):
    prices.to_parquet(tmp_path / "prices.parquet")
    assert forecast(tmp_path / "prices.parquet") == forecast(prices)
