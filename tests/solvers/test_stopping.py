"""A solve that is cut short at any point still answers truly."""

import itertools

import networkx as nx
import pytest

import nx_divmax as dm
from nx_divmax._model import run as run_module
from nx_divmax._solvers.common import enumeration
from tests.runs import stop_at

pytestmark = pytest.mark.usefixtures("_route")


@pytest.mark.parametrize("method", ["auto", "exact", "i-greedy"])
@pytest.mark.parametrize(
    ("how", "status"), [(KeyboardInterrupt, "interrupted"), (run_module.OutOfTime, "time_limit")]
)
def test_stopping_anywhere(method, how, status, cases, monkeypatch):
    monkeypatch.setattr(enumeration, "MAX_MOVES", 0)
    statuses = set()
    for case, count in zip(cases(40), itertools.cycle([0, 1, 3, 4, 10, 40, 100, 200])):
        stop_at(count, how, monkeypatch)
        result = dm.maximize_diversity(case.matrix, case.k, method, seed=0, **case.options)
        case.check(result)
        statuses.add(result.status)
    assert status in statuses


def test_no_time_at_all():
    G = nx.karate_club_graph()
    result = dm.maximize_diversity(G, 4, attr="club", weight=None, time_limit=0)
    assert (result.status, result.changes) == ("time_limit", {})
    assert result.upper_bound >= 188
    assert dm.diversity_upper_bound(G, 4, "spectral", attr="club", weight=None, time_limit=0) >= 188


def test_progress_tells_the_truth_and_can_interrupt(capsys):
    reports = []

    def progress(stage, share, index, bound):
        reports.append((stage, share, index, bound))
        if stage == "search":
            raise KeyboardInterrupt

    G = nx.karate_club_graph()
    curve = dm.diversity_curve(G, [13, 20], attr="club", progress=progress, seed=0)
    best = dm.maximize_diversity(G, 13, "exact", attr="club").index
    assert [result.status for result in curve] == ["interrupted"]
    assert curve[0].index > curve[0].index_before
    assert {"greedy", "bound", "search"} <= {stage for stage, *_ in reports}
    assert all(0 <= share <= 1 and index <= best <= bound for _, share, index, bound in reports)
    assert capsys.readouterr() == ("", "")
