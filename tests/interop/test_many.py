"""`solve_many` on its own processes, on threads, and on a Dask cluster."""

import io
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import psutil
import pytest

import pysosdt as ps
from tests.files.samples import DATA


def lp(b):
    return ps.Problem([[1, 1]], [b], [1, 2], {"l": 2})


def check_mixed_tasks(executor):
    log = io.StringIO()
    tasks = [lp(3), DATA / "bad_nan.mat", "diag_v7.mat", lambda: 1 / 0, partial(ps.solve, lp(5)), lp(-1)]
    results = ps.solve_many(iter(tasks), executor=executor, verbose=log)
    assert [results[k].objective for k in (0, 2, 4)] == pytest.approx([3, 6, 5])
    assert (type(results[1]), type(results[3])) == (ps.InputError, ZeroDivisionError)
    assert results[5].status == "primal_infeasible"
    assert [line[:5] for line in log.getvalue().splitlines()] == [f"[{k}/6]" for k in range(1, 7)]
    assert "tasks[3]: failed (ZeroDivisionError)" in log.getvalue()
    assert "diag_v7.mat: optimal" in log.getvalue()


def check_trade_off_curve(executor):
    bands = [ps.Band(0, 0.2, gain=1), ps.Band(0.3, 1, gain=0)]
    *designs, failure = ps.solve_many(
        [partial(ps.design_fir, n, bands) for n in (51, 101, 0)], executor=executor
    )
    assert [design.objective for design in designs] == pytest.approx([4.306287e-3, 5.366778e-5], rel=1e-4)
    assert isinstance(failure, ps.InputError)


def check_results_that_cannot_travel(executor):
    class Unreadable:
        def __reduce__(self):
            return int, ("not a number",)

    *failures, solution = ps.solve_many(
        [lambda: threading.Lock(), lambda: Unreadable(), lp(3)], executor=executor
    )
    assert [isinstance(failure, Exception) for failure in failures] == [True, True]
    assert solution.objective == pytest.approx(3)


def test_local_processes(monkeypatch):
    monkeypatch.chdir(DATA)
    check_mixed_tasks(None)
    check_trade_off_curve(None)
    check_results_that_cannot_travel(None)


def test_the_standard_process_pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        check_trade_off_curve(executor)


def test_threads(monkeypatch, capsys):
    monkeypatch.chdir(DATA)
    with ThreadPoolExecutor(2) as executor:
        check_mixed_tasks(executor)
        limited = ps.solve_many(
            ["real_v7.mat", ps.load_problem("real_v7.mat")], executor=executor, max_iterations=1
        )
    assert [solution.status for solution in limited] == ["iteration_limit"] * 2
    assert capsys.readouterr().out == ""


def test_dask_cluster(monkeypatch, tmp_path):
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "scheduler_port": 0, "dashboard_address": None}
    loopback["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}  # it serves HTTP even without one
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, local_directory=tmp_path, **loopback) as cluster,
        Client(cluster) as client,
    ):
        monkeypatch.chdir(DATA)  # the workers stay where they started
        check_mixed_tasks(client)
        check_mixed_tasks(client.get_executor())
        check_trade_off_curve(client)
        check_results_that_cannot_travel(client)
        assert ps.solve_many([os.getpid], executor=client)[0] in client.run(os.getpid).values()


def test_a_process_that_dies_loses_only_its_own_task():
    lock = threading.Lock()
    tasks = [lambda: os.kill(os.getpid(), signal.SIGKILL), partial(id, lock), sys.exit, *[os.getpid] * 4]
    killed, unsendable, exited, *workers = ps.solve_many(tasks)
    assert isinstance(killed, BrokenExecutor) and "killed" in str(killed)
    assert "pickle" in str(unsendable) and "SystemExit" in str(exited)
    assert not any(map(psutil.pid_exists, workers))


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "sweep.py"
    script.write_text("import pysosdt as ps\nprint(ps.solve_many([lambda k=k: k * k for k in range(3)]))")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("[0, 1, 4]\n", "")


def test_no_tasks():
    assert ps.solve_many([]) == []


@pytest.mark.parametrize(
    ("tasks", "options", "cause"),
    [
        ("p.mat", {}, "tasks must be a list"),
        (lp(1), {}, "tasks must be a list"),
        ({"first": lp(1)}, {}, "tasks must be a list"),
        ([lp(1)], {"executor": ThreadPoolExecutor}, "must be an instance"),
        ([lp(1), 3], {}, r"tasks\[1\] must be"),
        ([lp(1)], {"eps": 1}, "eps is not a setting"),
        ([lp(1)], {"executor": 4}, "executor must be"),
    ],
)
def test_bad_arguments(tasks, options, cause):
    with pytest.raises(ps.InputError, match=cause):
        ps.solve_many(tasks, **options)
