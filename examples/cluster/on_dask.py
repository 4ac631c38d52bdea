"""Spreads a universe of assets, a history of option chains and the years of a sort over Dask."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from distributed import Client, LocalCluster

import sample
import tasks


@contextmanager
def local_client(workers: int = 2) -> Iterator[Client]:
    """A cluster that listens on the loopback address alone."""
    cluster = LocalCluster(
        host="127.0.0.1",
        n_workers=workers,
        threads_per_worker=1,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )
    with cluster, Client(cluster) as client:
        client.upload_file(str(Path(__file__).with_name("tasks.py")))
        yield client


def universe(client: Client, prices: pd.DataFrame, partitions: int) -> pd.DataFrame:
    """Each task takes some of the assets."""
    parts = [prices[names] for names in np.array_split(prices.columns.to_numpy(), partitions)]
    results: list[pd.DataFrame] = client.gather(client.map(tasks.asset_risk, parts, pure=False))
    return pd.concat(results)


def chain_history(client: Client, quotes: pd.DataFrame, partitions: int) -> pd.DataFrame:
    """Each task takes some whole days."""
    groups_of_days = np.array_split(np.unique(quotes["date"]), partitions)
    parts = [quotes[quotes["date"].isin(days)] for days in groups_of_days]
    results: list[pd.DataFrame] = client.gather(client.map(tasks.implied_tails, parts, pure=False))
    return pd.concat(results)


def sort(client: Client, prices: pd.DataFrame, years: range, partitions: int) -> list[dict[str, Any]]:
    """Each task takes some of the test years. The prices go to each worker once."""
    shared_prices = client.scatter(prices, broadcast=True, hash=False)
    spans = np.array_split(np.array(years), partitions)
    futures = [client.submit(tasks.sort_years, shared_prices, span[0], span[-1]) for span in spans]
    return [period for part in client.gather(futures) for period in part]


def main() -> None:
    """Runs the three jobs on the sample."""
    prices = sample.prices()
    with local_client() as client:
        print(universe(client, prices, partitions=4)[["var", "es"]])
        print(chain_history(client, sample.quotes(days=20), partitions=4)[["var", "es"]])
        print(pd.json_normalize(sort(client, prices, range(2019, 2023), partitions=4)))


if __name__ == "__main__":
    main()
