"""Spreads a universe of assets over Spark, from a long table of dates, names and prices."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from pyspark.sql import DataFrame, SparkSession, functions

import sample
import tasks


@contextmanager
def local_session(workers: int = 2) -> Iterator[SparkSession]:
    """A cluster that listens on the loopback address alone."""
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    settings = {
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": str(workers),
    }
    with SparkSession.builder.master(f"local[{workers}]").config(map=dict(settings)).getOrCreate() as spark:
        spark.sparkContext.addPyFile(str(Path(__file__).with_name("tasks.py")))
        yield spark


def long_table(spark: SparkSession, prices: pd.DataFrame) -> DataFrame:
    """The prices as a warehouse keeps them. Dates, unlike time stamps, do not move with a session's zone."""
    rows = prices.rename_axis("date").reset_index().melt("date", var_name="name", value_name="price").dropna()
    rows["date"] = rows["date"].dt.date
    return spark.createDataFrame(rows, schema="date date, name string, price double")


def universe(prices: DataFrame, partitions: int) -> pd.DataFrame:
    """Each task takes the assets whose names hash to its bucket, with their rows in any order."""

    def bucket_risk(rows: pd.DataFrame) -> pd.DataFrame:
        return tasks.asset_risk(rows.pivot(index="date", columns="name", values="price")).reset_index()

    bucket = functions.pmod(functions.hash("name"), functions.lit(partitions))
    buckets = prices.withColumn("bucket", bucket).groupBy("bucket")
    risk = buckets.applyInPandas(bucket_risk, "name string, n long, var double, es double, warnings string")
    return risk.toPandas().set_index("name").sort_index()


def main() -> None:
    """Runs the job on the sample."""
    with local_session() as spark:
        print(universe(long_table(spark, sample.prices()), partitions=4)[["var", "es"]])


if __name__ == "__main__":
    main()
