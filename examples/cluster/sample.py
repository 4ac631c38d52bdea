"""Data for the cluster examples."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

PRICES = Path(__file__).resolve().parent.parent / "data/prices.csv"


def prices() -> pd.DataFrame:
    """The sample: twenty stocks and the S&P 500."""
    return pd.read_csv(PRICES, index_col=0, parse_dates=True)


def quotes(days: int) -> pd.DataFrame:
    """Black-Scholes chains with two expiries on the index's last days, at its recent volatility."""
    index = prices()["SP500"]
    volatilities = index.pct_change().rolling(60).std() * math.sqrt(252)
    rows = []
    for date in index.index[-days:]:
        spot = float(index[date])
        for life in (20, 50):
            deviation = volatilities[date] * math.sqrt(life / 365)
            for strike in np.round(spot * np.exp(deviation * np.linspace(-3.5, 3.5, 60))):
                call = call_price(spot, strike, deviation)
                for side, price in (("call", call), ("put", call - spot + strike)):
                    rows.append(
                        (date, date + pd.Timedelta(days=life), strike, side, 0.99 * price, 1.01 * price, spot)
                    )
    return pd.DataFrame(rows, columns=["date", "expiry", "strike", "type", "bid", "ask", "spot"])


def call_price(spot: float, strike: float, deviation: float) -> float:
    """At a zero rate; `deviation` is that of the log return until expiry."""
    distance = math.log(spot / strike) / deviation + deviation / 2
    return spot * normal_cdf(distance) - strike * normal_cdf(distance - deviation)


def normal_cdf(x: float) -> float:
    """The standard normal distribution function."""
    return math.erfc(-x / math.sqrt(2)) / 2
