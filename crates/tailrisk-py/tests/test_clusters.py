"""The cluster examples give the results of one process, whatever the partitioning."""

import ipaddress

import psutil
import pytest
from pandas.testing import assert_frame_equal

import on_dask
import on_spark
import sample
import tasks


@pytest.fixture(scope="module")
def client():
    with on_dask.local_client() as client:
        yield client


@pytest.fixture(scope="module")
def universe(prices):
    """Assets with different histories, so that a partition's dates differ from the whole's."""
    universe = prices.iloc[-1500:, :6].copy()
    universe.iloc[:400, 1] = None
    universe.iloc[700:703, 4] = None
    return universe


def assert_listening_on_loopback_alone():
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [socket for process in processes for socket in process.net_connections("tcp")]
    hosts = {socket.laddr.ip.removeprefix("::ffff:") for socket in sockets if socket.status == "LISTEN"}
    assert hosts and all(ipaddress.ip_address(host).is_loopback for host in hosts), hosts


@pytest.mark.parametrize("partitions", [1, 4, 6])
def test_a_universe_on_dask(client, universe, partitions):
    spread = on_dask.universe(client, universe, partitions)
    assert_frame_equal(spread, tasks.asset_risk(universe), check_exact=True)
    assert spread["es"].notna().all()
    assert_listening_on_loopback_alone()


@pytest.mark.parametrize("partitions", [2, 7])
def test_chains_on_dask(client, partitions):
    quotes = sample.quotes(days=7)
    spread = on_dask.chain_history(client, quotes, partitions)
    assert_frame_equal(spread, tasks.implied_tails(quotes), check_exact=True)
    assert spread["var"].count() == 7


@pytest.mark.parametrize("partitions", [2, 3])
def test_a_sort_on_dask(client, prices, partitions):
    spread = on_dask.sort(client, prices, range(2019, 2022), partitions)
    assert len(spread) == 3 and spread == tasks.sort_years(prices, 2019, 2021)


def test_a_universe_on_spark(universe):
    alone = tasks.asset_risk(universe).sort_index()
    with on_spark.local_session() as spark:
        table = on_spark.long_table(spark, universe)
        for partitions in 1, 5:
            assert_frame_equal(on_spark.universe(table, partitions), alone, check_exact=True)
        assert_listening_on_loopback_alone()
