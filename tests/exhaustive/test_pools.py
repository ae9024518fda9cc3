"""The same counts from one worker, several and a cluster, however the work is broken off."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from zeroext.exhaustive import pools

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")

# The paper's method needs no kernels, so that no process has any to load.
SWEEP = ["exhaust", "--inner", "1", "--max-capacity", "3", "--method", "paper", "--json"]
SWEEP += ["--terminal-edges", "none"]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The report of a run that nothing disturbs."""
    run = start(tmp_path_factory.mktemp("whole"), "--workers", "1")
    report = json.loads(run.communicate(timeout=300)[0])
    assert (run.returncode, report["checked"]) == (0, 200)
    return report


def start(folder, *options):
    command = [sys.executable, "-m", "zeroext", *SWEEP, *options]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, cwd=folder, start_new_session=True, **pipes)


def progress_in(folder):
    return max((json.loads(f.read_text())["done"] for f in folder.glob("*.state.json")), default=0)


def wait_until(condition, run):
    while not condition():
        assert run.poll() is None, run.communicate()
        time.sleep(0.01)


def test_a_kill_and_then_ctrl_c_lose_nothing_and_count_nothing_twice(whole, tmp_path):
    killed = start(tmp_path, "--workers", "2")
    wait_until(lambda: progress_in(tmp_path), killed)
    killed.kill()
    killed.communicate(timeout=60)  # ends only once the workers have let go of the pipes too
    first = progress_in(tmp_path)

    stopped = start(tmp_path, "--workers", "2")
    wait_until(lambda: progress_in(tmp_path) > first, stopped)
    os.killpg(stopped.pid, signal.SIGINT)
    out, err = stopped.communicate(timeout=60)
    report = json.loads(out)
    assert (stopped.returncode, report["status"]) == (130, "unfinished")
    assert first < report["checked"] == progress_in(tmp_path) < 200
    assert f"has {first} of the 200" in err
    assert "the same command resumes" in err
    assert "Traceback" not in err

    finished = start(tmp_path, "--workers", "1")
    assert json.loads(finished.communicate(timeout=300)[0]) == whole
    assert not list(tmp_path.glob("*.json"))


def test_a_cluster_that_loses_a_worker_midway_gives_the_same_report(whole, tmp_path):
    distributed = pytest.importorskip("distributed")
    quiet = {"dashboard_address": None}
    # The scheduler serves HTTP even with no dashboard, by default on every interface.
    quiet["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    local = {"host": "127.0.0.1", "scheduler_port": 0, "local_directory": tmp_path / "dask"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=2, **local, **quiet) as cluster:
        with pools.dask_pool(cluster.scheduler_address) as pool:
            pool.on_each_machine((tmp_path / "warm").mkdir)  # a second call would raise
        lost = cluster.workers[0]
        address = lost.worker_address
        run = start(tmp_path, "--scheduler", cluster.scheduler_address)
        wait_until(lambda: progress_in(tmp_path), run)
        wait_until(lambda: cluster.scheduler.workers[address].processing, run)
        os.kill(lost.pid, signal.SIGKILL)
        out, err = run.communicate(timeout=300)
        assert address not in cluster.scheduler.workers
    assert (run.returncode, json.loads(out)) == (0, whole), err
    assert (tmp_path / "warm").is_dir()


def test_the_warm_up_runs_once_on_a_machine_however_many_workers_it_has(tmp_path):
    log = tmp_path / "log"
    with pools.local_pool(2) as pool:
        pool.on_each_machine(log.mkdir)  # a second call would raise
    assert log.is_dir()
