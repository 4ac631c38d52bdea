"""Measures what a task costs beyond its work, on one local worker, for `docs/python.md`.

The same assets go as one task and as a task each. The difference in time, over the number of added tasks, is
the cost of a task; what the single task takes beyond one process is the cost of a job.
"""

import statistics
import time
from collections.abc import Callable

import pandas as pd

import on_dask
import on_spark
import sample
import tasks

RUNS = 5
COPIES = 5


def seconds(job: Callable[[], object]) -> float:
    """The median time, after a run that warms up."""
    times = []
    for _ in range(RUNS + 1):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def show(engine: str, start: float, job: Callable[[int], object], assets: int, alone: float) -> None:
    """Prints one engine's row. `job` takes the number of tasks."""
    whole, split = seconds(lambda: job(1)), seconds(lambda: job(assets))
    per_task = (split - whole) / (assets - 1)
    print(
        f"{engine}: start {start:.1f} s, each job {whole - alone:.2f} s, each task {1000 * per_task:.0f} ms"
    )


def main() -> None:
    """Times one process, Dask and Spark."""
    prices = pd.concat([sample.prices().add_suffix(f"_{copy}") for copy in range(COPIES)], axis="columns")
    assets = prices.shape[1]
    alone = seconds(lambda: tasks.asset_risk(prices))
    print(f"one process: {1000 * alone / assets:.1f} ms for each of {assets} assets over {len(prices)} days")

    begun = time.perf_counter()
    with on_dask.local_client(workers=1) as client:
        start = time.perf_counter() - begun
        show("Dask", start, lambda parts: on_dask.universe(client, prices, parts), assets, alone)

    begun = time.perf_counter()
    with on_spark.local_session(workers=1) as spark:
        start = time.perf_counter() - begun
        table = on_spark.long_table(spark, prices).cache()
        # With this many buckets, names almost never share one.
        show("Spark", start, lambda parts: on_spark.universe(table, parts**4), assets, alone)


if __name__ == "__main__":
    main()
