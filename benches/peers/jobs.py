"""Each job: our command, and how long the fastest peer that we know takes for the same work."""

import subprocess
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import levy
import numpy as np
import polars as pl
from inputs import MARKET, SAMPLE, log_returns, write_chains, write_prices
from numpy.typing import NDArray
from scivol import GARCH, Normal
from tailestim import HillEstimator

Floats = NDArray[np.float64]


@dataclass
class Job:
    arguments: list[str | Path]
    peer: str
    peer_seconds: Callable[[], float]


def best_of_three(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=3))


def wide_panel(folder: Path) -> Path:
    return write_prices(folder, assets=273, days=3000)


def in_r(job: str, prices: Path) -> float:
    command = ["Rscript", Path(__file__).with_name("evd.R"), job, prices]
    return min(float(subprocess.run(command, capture_output=True, check=True).stdout) for _ in range(3))


def sort(_: Path) -> Job:
    options = f"--market {MARKET} --test 2022:2022 --portfolios 20000 --size 5".split()
    return Job(["sort", SAMPLE, *options], "R evd", lambda: 20_000 * in_r("sort", SAMPLE))


def gev(folder: Path) -> Job:
    prices = wide_panel(folder)
    return Job(["fit", "gev", prices], "R evd, without profile intervals", lambda: in_r("gev", prices))


def threshold(_: Path) -> Job:
    losses = -log_returns(SAMPLE)
    market = losses[MARKET].to_numpy()

    def one_series() -> None:
        HillEstimator(r_bootstrap=1000, base_seed=7).fit(market[market > 0])

    return Job(
        ["tail", SAMPLE, "--k", "auto"], "tailestim", lambda: losses.shape[1] * best_of_three(one_series)
    )


def rolling(folder: Path) -> Job:
    prices = wide_panel(folder)
    options = f"--market {MARKET} --from 2010-01-01 --window 4y --step 1m --calibration finite".split()
    windows, losses = 85, -log_returns(prices).loc["2010":"2013"].to_numpy()
    rng, shape = np.random.default_rng(7), (10_000, len(losses))
    tables = [rng.standard_normal(shape, np.float32), rng.standard_exponential(shape, np.float32)]

    def one_window() -> None:
        exceeds = losses > np.quantile(losses, 0.965, axis=0)
        marks = exceeds[exceeds.any(axis=1)].astype(np.float32)
        for multipliers in tables:
            sums = multipliers[:, : len(marks)] @ marks
            sums.max(axis=1) - sums.min(axis=1)
            np.square(sums - sums[:, [-1]]).sum(axis=1)

    return Job(["equal", prices, *options], "NumPy on BLAS", lambda: windows * best_of_three(one_window))


def chains(folder: Path) -> Job:
    quotes = write_chains(folder, days=34, expiries=30, strikes=230)
    files = sorted(quotes.iterdir())
    types = pl.read_csv(files[0]).schema
    wanted = ["quotedate", "expiration", "type", "strike", "bid", "ask", "underlying_last"]

    def read() -> None:
        for file in files:
            pl.read_csv(file, schema=types, columns=wanted)

    return Job(["options", quotes], "Polars, only reading", lambda: best_of_three(read))


def stable(_: Path) -> Job:
    percent = 100 * log_returns(SAMPLE)[MARKET].to_numpy()
    arguments = ["fit", "stable", SAMPLE, "--columns", MARKET, "--method", "mle"]
    return Job(arguments, "pylevy", lambda: best_of_three(lambda: levy.fit(percent)))


def scivol_seconds(samples: list[Floats]) -> float:
    def fit_all() -> None:
        for returns in samples:
            (GARCH(1, 1) + Normal()).fit(100 * (returns - returns.mean()))

    return best_of_three(fit_all)


def garch(folder: Path) -> Job:
    prices = wide_panel(folder)
    series = list(log_returns(prices).to_numpy().T)
    return Job(["fit", "garch", prices], "scivol", lambda: scivol_seconds(series))


def backtest(_: Path) -> Job:
    returns = log_returns(SAMPLE).to_numpy().T
    windows = [series[day - 1000 : day] for series in returns for day in range(1000, len(series), 20)]
    arguments = ["backtest", SAMPLE, "--models", "garch-gpd"]
    return Job(arguments, "scivol, only refitting", lambda: 10 * scivol_seconds(windows[::10]))


JOBS = {job.__name__: job for job in (sort, gev, threshold, rolling, chains, stable, garch, backtest)}
