"""The files that the comparisons read: the sample, and simulated prices and option chains."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtr

SAMPLE = Path(__file__).resolve().parents[2] / "examples" / "data" / "prices.csv"
# The simulated market has the name of the sample's.
MARKET = "SP500"


def log_returns(prices: Path) -> pd.DataFrame:
    return np.log(pd.read_csv(prices, index_col=0, parse_dates=True)).diff().dropna()


def garch_returns(days: int, series: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """Independent GARCH series with Student t shocks, and a daily volatility of about 1%."""
    shocks = rng.standard_t(6, (days, series)) / math.sqrt(1.5)
    variance = np.ones(series)
    for day in range(days):
        shocks[day] *= np.sqrt(variance)
        variance = 0.02 + 0.07 * shocks[day] ** 2 + 0.91 * variance
    return shocks / 100


def write_prices(folder: Path, assets: int, days: int) -> Path:
    """Assets that follow one market, up to the end of 2020."""
    path = folder / f"prices_{assets}_{days}.csv"
    if not path.exists():
        returns = garch_returns(days + 1, assets + 1, np.random.default_rng(1))
        returns[:, :-1] += returns[:, -1:]
        dates = pd.bdate_range(end="2020-12-31", periods=days + 1, name="date")
        names = [f"A{asset}" for asset in range(assets)] + [MARKET]
        pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), dates, names).to_csv(path, float_format="%.5g")
    return path


def quotes_on(day: pd.Timestamp, spot: float, days_left: int, strikes: NDArray[np.float64]) -> pd.DataFrame:
    """Calls and puts of one expiry, priced by a mixture of a calm and a falling market."""
    calls = np.zeros(len(strikes))
    years = days_left / 365
    for share, drift, volatility in ((0.8, 0.05, 0.12), (0.2, -0.2, 0.35)):
        forward, spread = spot * (1 + drift * math.sqrt(years)), volatility * math.sqrt(years)
        upper = np.log(forward / strikes) / spread + spread / 2
        calls += share * (forward * ndtr(upper) - strikes * ndtr(upper - spread))
    prices = np.concatenate([calls, calls + strikes - spot])
    return pd.DataFrame(
        {
            "underlying": MARKET,
            "underlying_last": round(spot, 2),
            "type": np.repeat(["call", "put"], len(strikes)),
            "expiration": (day + pd.Timedelta(days=days_left)).strftime("%Y-%m-%d"),
            "quotedate": day.strftime("%Y-%m-%d"),
            "strike": np.tile(strikes, 2),
            "bid": np.maximum(0.99 * prices - 0.02, 0).round(2),
            "ask": (1.01 * np.abs(prices) + 0.03).round(2),
            "volume": 10,
            "openinterest": 1000,
        }
    )


def write_chains(folder: Path, days: int, expiries: int, strikes: int) -> Path:
    """A folder with a file of option quotes for each day."""
    chains = folder / f"chains_{days}_{expiries}_{strikes}"
    if not chains.exists():
        chains.mkdir()
        for day, level in index_levels(folder, days).items():
            grid = (level * np.linspace(0.5, 1.3, strikes)).round()
            friday = 7 + (4 - day.weekday()) % 7
            terms = [quotes_on(day, level, friday + 14 * term, grid) for term in range(expiries)]
            pd.concat(terms).to_csv(chains / f"{day:%Y-%m-%d}.csv", index=False)
    return chains


def index_levels(folder: Path, days: int) -> pd.Series:
    prices = pd.read_csv(write_prices(folder, 1, days), index_col=0, parse_dates=True)
    return 30 * prices[MARKET].iloc[1:]
