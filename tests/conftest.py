import pickle
import shutil
import sys
import threading
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from qegen.cli import run
from qegen.support import process
from tests.matrices import IN_CI

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="module", autouse=True)
def forked_workers():
    """Fork workers in spite of the idle threads of xdist, BLAS, Z3 and Dask, as the command does.

    A new interpreter for each takes up to ten times as long. Every job is still pickled, as it
    would be for one, and tests/support tests both ways to start.
    """
    idle_threads, fork = threading.active_count(), process.Worker._fork

    def fork_on_a_copy(worker, job, *ends):
        fork(worker, pickle.loads(process.dumps(job)), *ends)

    with pytest.MonkeyPatch.context() as patch:
        if sys.platform == "linux":
            patch.setattr(
                process, "_has_one_thread", lambda: threading.active_count() <= idle_threads
            )
            patch.setattr(process.Worker, "_fork", fork_on_a_copy)
        yield


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run a command line in this process."""

    def invoke(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return invoke


@pytest.fixture(scope="session")
def tool():
    """Find an outside program. Without it a test skips, except in CI, where it fails."""

    def find(name):
        path = shutil.which(name)
        if path is None:
            (pytest.fail if IN_CI else pytest.skip)(f"{name} is not installed")
        return path

    return find


@pytest.fixture
def without_routes(monkeypatch):
    """Leave a check at one n to the methods for one n."""
    monkeypatch.setattr("qegen.api.check_statement.read_in_totals", lambda question: None)
