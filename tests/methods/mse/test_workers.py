import json
import os
import signal
import socket
import sys
from dataclasses import fields

import numpy as np
import pytest

from catchadvice import advice
from catchadvice.core.errors import CatchAdviceError, InputError
from catchadvice.core.options import RunOptions
from catchadvice.methods.ctp.simulated import CapeTown
from catchadvice.methods.mse import workers as module
from catchadvice.methods.mse.loop import Run, simulate
from catchadvice.methods.mse.management import Management
from catchadvice.methods.mse.trials import Trial
from catchadvice.methods.mse.workers import open_workers

JOB = Run(CapeTown(), Management(), Trial("Reference"), range(260), 9, 1, 17647, {})
STUDY = {
    "procedures": ["ctp", {"procedure": "constant", "tune": True}],
    "trials": ["reclow5"],
    "replicates": 30,
}
on_one_cluster = pytest.mark.xdist_group("dask")


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, silence_logs=50, **local
    ) as started:
        yield started


def test_any_number_of_local_workers_gives_the_same_result(mse_cycle, capfd):
    cycle = mse_cycle(**STUDY)
    alone = advice.compute("mse", cycle, RunOptions(workers=1))
    assert advice.compute("mse", cycle, RunOptions(workers=2, show_progress=True)) == alone
    shown = capfd.readouterr()
    assert "Tuning Constant catch" in shown.err and "Running trials" in shown.err and not shown.out


def test_a_local_worker_that_dies_is_reported(mse_cycle):
    source = "import os\ndef decide(data):\n    os._exit(1)\n"
    cycle = mse_cycle(procedures=[{"name": "Own", "python": "rule.py"}], with_files={"rule.py": source})
    with pytest.raises(CatchAdviceError, match="A worker process died"):
        advice.compute("mse", cycle, RunOptions(allow_code=True, workers=2))


@on_one_cluster
def test_a_cluster_gives_the_same_result(mse_cycle, cluster):
    cycle = mse_cycle(**STUDY)
    there = advice.compute("mse", cycle, RunOptions(scheduler=cluster.scheduler_address))
    assert there == advice.compute("mse", cycle, RunOptions(workers=1))


@on_one_cluster
def test_a_cluster_with_other_code_is_refused(invented, cluster, monkeypatch):
    monkeypatch.setattr(module, "code_hash", lambda: "another release")
    options = RunOptions(scheduler=cluster.scheduler_address)
    with pytest.raises(InputError, match="other code"), open_workers((invented,), options, 1) as workers:
        list(workers.simulate([JOB]))


@on_one_cluster
def test_killing_a_worker_midway_changes_nothing(invented, cluster):
    before, victim, done = set(cluster.scheduler.workers), cluster.workers[0], []
    address, pid = victim.worker_address, victim.pid

    def advance(replicates):
        done.append(replicates)
        if len(done) == 2:
            # Batches that it has finished but not handed over are lost too.
            state = cluster.scheduler.workers[address]
            assert state.processing or state.has_what
            os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))

    with open_workers((invented,), RunOptions(scheduler=cluster.scheduler_address), 1) as workers:
        (survived,) = workers.simulate([JOB], advance)
    assert address in before - set(cluster.scheduler.workers) and sum(done) == 260
    expected = simulate((invented,), JOB)
    for item in fields(expected):
        np.testing.assert_array_equal(getattr(survived, item.name), getattr(expected, item.name))


def test_a_scheduler_that_does_not_answer(invented):
    dask = pytest.importorskip("dask")
    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        silent.bind(("127.0.0.1", 0))
        options = RunOptions(scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
        with pytest.raises(InputError, match="cannot be reached"), open_workers((invented,), options, 1):
            pass


def test_a_scheduler_without_dask(invented, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with (
        pytest.raises(InputError, match="pip install dask"),
        open_workers((invented,), RunOptions(scheduler="unused"), 1),
    ):
        pass


def test_the_commands_forked_workers_give_the_same_result(mse_cycle, cli):
    cycle = mse_cycle(replicates=30)
    done = cli("run", "mse", cycle.path, "--json", "--no-cache", "--workers", 2)
    alone = advice.compute("mse", cycle, RunOptions(workers=1))
    assert json.loads(done.stdout) == alone.model_dump(mode="json")
