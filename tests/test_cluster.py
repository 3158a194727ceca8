"""Work sent to a Dask cluster of our own, on loopback."""

import socket

import pytest
from distributed import LocalCluster

from paper_replications.cli import main
from raggededge import InputError, parallel
from raggededge.parallel import Workers


@pytest.fixture(scope="module")
def address():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        yield cluster.scheduler_address


def test_items_arrive_whole_and_in_order_and_errors_come_back(address):
    items = [[1, 2], (len, "abc"), {"a": 1}, [1, 2]]
    assert Workers(scheduler=address).map(repr, items) == list(map(repr, items))
    with pytest.raises(InputError, match="at least 1"):
        Workers(scheduler=address).map(Workers, [0])


def test_a_study_writes_the_same_tables_on_a_cluster(address, tmp_path):
    tables = []
    for option, value in (("--jobs", "1"), ("--scheduler", address)):
        out = tmp_path / option.strip("-")
        with pytest.raises(SystemExit, match="0"):
            main(["run", "gotz_hecq_urbain", "--demo", "--out", str(out), option, value])
        tables.append({path.name: path.read_bytes() for path in out.glob("*.csv")})
    assert tables[0] and tables[0] == tables[1]


def test_an_address_with_no_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(parallel, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match=f"{address}: cannot reach"):
            Workers(scheduler=address).map(abs, [1])


def test_jobs_and_a_scheduler_exclude_each_other(address):
    with pytest.raises(InputError, match="not both"):
        Workers(2, address)
