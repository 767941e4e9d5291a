"""A real Dask cluster on the loopback interface: a scheduler here, and worker processes."""

import json
import pickle
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import pytest

import qegen
from qegen.support import cluster
from tests.matrices import IN_CI

if IN_CI:
    import distributed
else:
    distributed = pytest.importorskip("distributed")

# Plain TCP on 127.0.0.1 only, with no dashboard.
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
WORKER = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0 --no-nanny --nthreads 1"
SEXTIC = "n P6 >= P3^2"


@contextmanager
def running_cluster(size, folder):
    options = {"n_workers": 0, "scheduler_kwargs": {"dashboard": False}, "silence_logs": 50}
    with distributed.LocalCluster(**LOOPBACK, **options) as local:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        command += [*WORKER.split(), "--local-directory", str(folder)]
        workers = [
            subprocess.Popen([*command, "--name", f"w{i}"], stderr=subprocess.DEVNULL)
            for i in range(size)
        ]
        try:
            wait_until(lambda: len(local.scheduler.workers) == size)
            yield local, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def wait_until(condition):
    end = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.01)


@contextmanager
def stopping_when_busy(local, name, worker):
    def is_busy():
        return any(w.name == name and w.processing for w in list(local.scheduler.workers.values()))

    stopper = threading.Thread(target=lambda: (wait_until(is_busy), worker.kill()))
    stopper.start()
    yield
    stopper.join()
    assert worker.wait() < 0


def test_a_cluster_that_loses_its_workers_one_by_one(cli, tmp_path, monkeypatch, without_routes):
    with running_cluster(2, tmp_path) as (local, workers):
        address = local.scheduler_address

        with stopping_when_busy(local, "w0", workers[0]):
            outcome = cli("check", SEXTIC, "-n", 7, "--scheduler", address)
        assert (outcome.status, outcome.err) == (0, "")

        rows = tmp_path / "rows.txt"
        rows.write_text("a^6 + b^6 >= 2 a^3 b^3\na^6 + b^6 >= 3 a^3 b^3\na +\n")
        outcome = cli("check", "--file", rows, "--json", "--scheduler", address)
        verdicts = [json.loads(line)["verdict"] for line in outcome.out.splitlines()]
        assert verdicts == ["holds", "fails", "error"]

        monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 1.0)
        with stopping_when_busy(local, "w1", workers[1]), cluster.connect(address) as executor:
            result = qegen.check(SEXTIC, n=12, executor=executor)
        assert result.verdict == "undecided"
        assert "lost" in result.reason


def test_a_scheduler_that_is_not_there(cli, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        outcome = cli("check", SEXTIC, "-n", 7, "--scheduler", address)
    assert outcome.status == 2
    assert "cannot reach a Dask scheduler" in outcome.err


def test_an_empty_address_starts_no_cluster():
    with pytest.raises(qegen.InputError, match="empty"), cluster.connect(" "):
        pass


def test_bad_input_pickles_although_dask_pickles_the_chain_of_causes():
    with pytest.raises(qegen.InputError) as caught:
        qegen.check("P4 >=", n=3)
    assert pickle.loads(pickle.dumps(caught.value)).position == 5
