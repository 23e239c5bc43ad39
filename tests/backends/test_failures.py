"""SCS and HiGHS when they are stopped, fail or would be given too much."""

import subprocess
import sys
import threading

import highspy
import numpy as np
import pytest
import scs

import nx_divmax as dm
from nx_divmax._backends import highs
from nx_divmax._backends import scs as scs_backend
from nx_divmax._errors import DivmaxError, TooLargeError
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._solvers.common.milp import prove
from nx_divmax._solvers.line.linearisation import Linearisation
from nx_divmax._solvers.methods import METHODS
from tests.brute_force import Case, random_case
from tests.solvers.common.test_milp import start
from tests.solvers.l2_ball.optimum import l2_optimum, random_l2_case


@pytest.fixture(scope="module")
def karate():
    return dm.datasets.karate(paper=True)


@pytest.fixture
def children(monkeypatch):
    """The processes that are started, with every program for HiGHS counted as large."""
    started, popen = [], subprocess.Popen

    def recording(*args, **kwargs):
        started.append(popen(*args, **kwargs))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", recording)
    monkeypatch.setattr(highs, "_MAX_COEFFICIENTS_IN_THREAD", 0)
    return started


def tamper_with_scs(monkeypatch, change):
    solve, calls = scs.solve, []

    def tampered(*args, **kwargs):
        answer = solve(*args, **kwargs)
        calls.append(kwargs)
        change(answer, len(calls))
        return answer

    monkeypatch.setattr(scs, "solve", tampered)
    return calls


def hard_case(nodes):
    weights = np.triu(np.random.default_rng(0).random((nodes, nodes)) < 0.5, 1).astype(float)
    return Case(weights + weights.T, np.ones(nodes), np.ones(nodes), nodes)


@pytest.mark.parametrize("iterations", [1, 3, 10])
def test_scs_stopped_after_a_few_iterations_still_gives_valid_bounds(monkeypatch, iterations):
    monkeypatch.setattr(scs_backend, "MAX_ITERATIONS", iterations)
    for seed in range(10 * iterations, 10 * iterations + 10):
        case = random_case(seed, max_nodes=9)
        case.check(dm.maximize_diversity(case.matrix, case.k, "sdp", effort=0.01, **case.options))
        bound = dm.diversity_upper_bound(case.matrix, case.k, "sdp", **case.options)
        assert bound >= case.optimum * (1 - 1e-11)
        case, alpha = random_l2_case(seed)
        bound = dm.diversity_upper_bound(case.matrix, case.k, "sdp", alpha=alpha, **case.options)
        assert bound >= l2_optimum(case, alpha, starts=10) * (1 - 1e-11)


@pytest.mark.parametrize("noise", [1e-3, 1, 1e9])
def test_wrong_multipliers_cannot_make_a_bound_wrong(monkeypatch, karate, noise):
    def spoil(answer, _):
        answer["y"] += noise * np.random.default_rng(0).standard_normal(len(answer["y"]))
        answer["info"]["status_val"] = scs.SOLVED

    reached = dm.maximize_diversity(karate, 4, alpha=9, seed=0, effort=0.1).index
    tamper_with_scs(monkeypatch, spoil)
    assert dm.diversity_upper_bound(karate, 4, "sdp") >= 184
    assert dm.diversity_upper_bound(karate, 4, "sdp", alpha=9) >= reached


@pytest.mark.parametrize("alpha", [None, 4])
def test_a_failure_of_scs_is_an_error(monkeypatch, karate, alpha):
    tamper_with_scs(
        monkeypatch,
        lambda answer, _: answer["info"].update(status_val=scs.FAILED, status="failure"),
    )
    with pytest.raises(DivmaxError, match=r"SCS: failure.*method='auto'"):
        dm.maximize_diversity(karate, 4, "sdp", alpha=alpha)


def test_auto_does_without_scs_if_that_fails(monkeypatch, karate):
    calls = tamper_with_scs(monkeypatch, lambda answer, _: answer["x"].fill(np.nan))
    result = dm.maximize_diversity(karate, 34, alpha=4, seed=0, effort=0.05)
    assert calls
    assert result.index_before < result.index <= result.upper_bound


def test_ctrl_c_in_scs_rounds_the_solution_so_far(monkeypatch, karate):
    def interrupt(answer, call):
        if call == 2:
            answer["info"]["status_val"] = scs.SIGINT

    monkeypatch.setattr(scs_backend, "_ITERATIONS_PER_STAGE", 50)
    tamper_with_scs(monkeypatch, interrupt)
    result = dm.maximize_diversity(karate, 9, "sdp", seed=0)
    assert result.status == "interrupted"
    assert result.index_before < result.index <= 224 <= result.upper_bound


def test_scs_is_told_the_time_that_is_left(monkeypatch, karate):
    calls = tamper_with_scs(monkeypatch, lambda *_: None)
    dm.maximize_diversity(karate, 9, "sdp", time_limit=1000)
    assert 0 < calls[0]["time_limit_secs"] < 1001


@pytest.mark.parametrize(
    ("method", "alpha"),
    [("sdp", None), ("glover", None), ("sdp", 4), ("auto", 4), ("i-greedy", 4), ("s-greedy", 4)],
)
def test_no_time_at_all_gives_a_valid_answer(karate, method, alpha):
    result = dm.maximize_diversity(karate, 9, method, alpha=alpha, time_limit=0)
    assert result.status == "time_limit"
    assert result.index <= 224 <= result.upper_bound


def test_a_failure_of_highs_is_an_error(monkeypatch, karate):
    failed = highspy.HighsModelStatus.kSolveError
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: failed)
    with pytest.raises(DivmaxError, match="HiGHS: Solve error"):
        dm.maximize_diversity(karate, 4, "glover")


def test_the_death_of_the_solvers_process_is_an_error(children, monkeypatch):
    knapsack, run = start(hard_case(60))
    with pytest.raises(DivmaxError, match="ended early"):
        prove(Linearisation.of(knapsack), run, found=len, tighten=lambda _: children[0].kill())


@pytest.mark.parametrize("stop", ["time_limit", "interrupted"])
@pytest.mark.parametrize("in_process", [False, True])
def test_stopping_highs_keeps_its_bound_and_leaves_nothing_running(
    children, monkeypatch, stop, in_process
):
    if not in_process:
        monkeypatch.setattr(highs, "_MAX_COEFFICIENTS_IN_THREAD", np.inf)
    threads, (_, run) = set(threading.enumerate()), start(hard_case(40))

    def tighten(bound):
        run.tighten(bound)
        if stop == "interrupted":
            raise KeyboardInterrupt
        run.deadline = 0.0

    status = run.execute(
        lambda p, run: prove(Linearisation.of(Knapsack.of(p)), run, found=len, tighten=tighten)
    )
    assert status == stop
    assert set(threading.enumerate()) <= threads
    assert [child.poll() is not None for child in children] == [True] * in_process
    run.deadline = np.inf
    run.execute(METHODS["s-greedy"].line)
    assert 0 < run.best.gain <= run.bound < np.inf


@pytest.mark.parametrize(
    ("method", "alpha", "nodes", "limit"),
    [
        ("sdp", None, 500, "400 moves"),
        ("sdp", 5, 300, "200 nodes"),
        ("glover", None, 21_000, "20,000"),
    ],
)
def test_a_problem_that_is_too_large_is_refused(method, alpha, nodes, limit):
    G = dm.datasets.two_camps(nodes, 4 * nodes, seed=1)
    for call in (dm.maximize_diversity, dm.diversity_upper_bound):
        with pytest.raises(TooLargeError, match=f"at most {limit}.*method='auto'"):
            call(G, 5, method, alpha=alpha)


def test_only_nodes_that_may_change_count_toward_a_limit():
    G = dm.datasets.two_camps(2000, 8000, seed=1)
    result = dm.maximize_diversity(G, 3, "sdp", eligible=range(20), seed=0, effort=0.1)
    assert len(result.changes) == 3


def test_two_threads_in_scs_leave_stdout_as_it_was(monkeypatch, karate, capsys):
    """The first to start is the first to finish, the order that nested redirections get wrong."""
    inside, go_on = [threading.Event(), threading.Event()], [threading.Event(), threading.Event()]

    def wait(*_):
        which = int(threading.current_thread().name)
        print("from SCS")
        inside[which].set()
        go_on[which].wait(60)

    tamper_with_scs(monkeypatch, wait)
    stream, arguments = sys.stdout, (karate, 4, "sdp")
    threads = [threading.Thread(None, dm.diversity_upper_bound, name, arguments) for name in "01"]
    for thread, started in zip(threads, inside, strict=True):
        thread.start()
        assert started.wait(60)
    print("from the user")
    for thread, release in zip(threads, go_on, strict=True):
        release.set()
        thread.join()
    assert sys.stdout is stream
    assert capsys.readouterr().out == "from the user\n"


def test_a_worker_loads_highs_before_it_waits_on_standard_input():
    """On Windows, loading a library while another thread waits there can hang."""
    code = """
import io, pickle, sys, types
from nx_divmax._backends import worker

class Input(io.BytesIO):
    def read(self, size=-1):
        if size < 0:
            print("highspy" in sys.modules, file=sys.stderr, flush=True)
        return super().read(size)

sys.stdin = types.SimpleNamespace(buffer=Input(pickle.dumps((min, 0))))
worker.serve()
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True)
    assert done.stderr.split() == [b"True"]
