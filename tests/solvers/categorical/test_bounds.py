"""Raw bounds, before they are raised to the index, with no choice or a poor one in hand."""

import numpy as np
import pytest

from nx_divmax._solvers.categorical import auto, branching, priced_bound
from nx_divmax._solvers.categorical.assignment import Assignment, assignment_at
from nx_divmax._solvers.categorical.certificate import DualSolution, certified
from nx_divmax._solvers.categorical.linearisation import SideLinearisation
from nx_divmax._solvers.categorical.relaxation import SideRelaxation
from nx_divmax._solvers.common import branching as common_branching
from nx_divmax._solvers.common import classroom, finishing, shortlist
from nx_divmax._solvers.common.shortlist import Shortlist
from nx_divmax._solvers.common.simple_bound import simple_bound
from nx_divmax._solvers.methods import METHODS
from tests.solvers.categorical.cases import SidedCase


def parts(cases, count):
    """Each case's whole problem, with a few options ruled out in every other one."""
    for number, case in enumerate(cases(count)):
        run = case.new_run()
        part = Assignment.of(run.problem, np.ones(len(run.problem.moves.node), dtype=bool))
        if number % 2:
            kept = part.allowed & (run.rng.random(part.allowed.shape) < 0.7)
            part = part.restricted(kept | part.marked(run.rng.choice(case.feasible)[part.node]))
        if len(part):
            yield case, run, part


def assert_bounds_every_outcome(found, price, case, run, part):
    outcomes = case.within(part, case.outcomes)
    bounds = found.if_forced()[np.arange(len(part)), outcomes[:, part.node]].min(axis=1)
    values = case.priced(outcomes, price, run)
    assert (bounds <= found.value).all()
    assert (bounds >= values - case.rounding(run) - 1e-12 * np.abs(values)).all()
    return values.max()


@pytest.mark.usefixtures("either_dual")
def test_any_multipliers_give_a_bound(cases):
    for case, run, part in parts(cases, 50):
        rng = run.rng
        size = len(part)
        entries = part.ties.nnz
        sides = part.side_count
        typical = part.ties.data.sum() / max(entries, 1) or 1.0
        apart, together = rng.exponential(typical, (2, entries)) * (rng.random((2, entries)) < 0.5)
        dual = DualSolution(
            price=rng.exponential(typical),
            apart=apart,
            together=together,
            side=rng.integers(sides, size=entries),
            length=rng.exponential(typical, size),
            level=rng.normal(0, typical, size),
        )
        found = certified(part, dual, rng.dirichlet(np.ones(sides), size), 1e-3, run)
        assert_bounds_every_outcome(found, dual.price, case, run, part)


@pytest.mark.usefixtures("either_dual")
def test_the_relaxation_gives_a_tight_bound(cases):
    gaps = {False: [], True: []}
    for case, run, part in parts(cases, 60):
        relaxation = SideRelaxation(part, 1.0, run)
        for rounds in (0, 40):
            relaxation.cut(rounds, run)
            found = relaxation.bound(run)
            best = assert_bounds_every_outcome(found, relaxation.price, case, run, part)
        gaps[0 in part.own].append((found.value - best) / (run.problem.graph.index + best))
    assert all(np.median(found) < 0.01 for found in gaps.values())


def test_the_linearisation_is_exact(cases):
    for case, run, part in parts(cases, 40):
        model = SideLinearisation(part)
        rows, cuts = model.rows(), model.triangle_cuts(run)
        for outcome in run.rng.choice(case.within(part, case.feasible), 12):
            x = model.selection(np.arange(len(outcome)), outcome)
            columns, gain = model.lifted(x), case.gains(outcome, run)
            assert model.allows(x)
            assert (columns <= model.upper()).all()
            assert all((some.matrix @ columns <= some.limit).all() for some in (rows, cuts))
            value = model.offset + model.objective @ columns
            assert value == pytest.approx(gain, abs=10 * case.rounding(run))


def assert_proves_the_optimum(case, run):
    optimum = case.gains(case.feasible, run).max()
    assert run.proven
    assert run.best.gain >= optimum - 200 * case.rounding(run)


def watched(case, run):
    """Fail on any bound below the optimum, even one that a better choice would later hide."""
    optimum, tighten = case.gains(case.feasible, run).max(), run.tighten

    def checked(bound):
        assert bound >= optimum - 200 * case.rounding(run)
        tighten(bound)

    run.tighten = checked
    run.tighten(simple_bound(run.problem))
    return run


def test_highs_proves_from_the_runner_up(cases):
    for case in cases(40):
        run = watched(case, case.run_from_runner_up())
        branching.prove_by_milp(assignment_at(run.problem, 0.0), run, run.tighten)
        assert_proves_the_optimum(case, run)


@pytest.fixture
def no_search(monkeypatch):
    """Choices come only from the leaves of the tree and from HiGHS."""
    for module in (branching, priced_bound):
        monkeypatch.setattr(module, "offer_exchanged", lambda *_: None)
    monkeypatch.setattr(auto, "anneal", lambda *_: None)
    monkeypatch.setattr(SideRelaxation, "rounded", lambda self: self.part.own)


@pytest.mark.usefixtures("no_search")
@pytest.mark.parametrize(
    ("rounds", "neighbours", "room"), [(2, -1, 1e9), (12, -1, -1), (0, 7, 1e9)]
)
def test_the_tree_proves_without_a_search(cases, monkeypatch, rounds, neighbours, room):
    monkeypatch.setattr(branching, "_ROUNDS", rounds)
    monkeypatch.setattr(branching, "_ROOT_ROUNDS", rounds)
    monkeypatch.setattr(common_branching, "MAX_NEIGHBOURS_FOR_MILP", neighbours)
    monkeypatch.setattr(common_branching, "MAX_BYTES_OPEN", room)
    for number, case in enumerate(c for c in cases(40) if len(c.feasible) < 1500):
        run = watched(case, case.run_from_runner_up() if number % 4 else case.new_run())
        branching.Tree(assignment_at(run.problem, 0.0), 1.0, run).search()
        assert_proves_the_optimum(case, run)


@pytest.mark.usefixtures("no_search", "either_dual")
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_methods_hold_from_a_poor_choice_and_a_wrong_price(method, cases, monkeypatch):
    def start(problem, run):
        price = np.median(problem.graph.degree) * run.rng.choice([0, 1, 3, 30])
        return Shortlist(assignment_at(problem, price / 2), price / 2, price)

    monkeypatch.setattr(auto, "greedy_start", start)
    for case in (c for c in cases(40) if len(c.feasible) < 1500):
        run = watched(case, case.run_from_runner_up())
        run.execute(METHODS[method].categorical)
        assert_proves_the_optimum(case, run)


@pytest.mark.usefixtures("either_dual")
def test_auto_with_every_large_graph_step(cases, monkeypatch):
    monkeypatch.setattr(classroom, "is_classroom_size", lambda _: False)
    monkeypatch.setattr(shortlist, "MAX_MOVES_UNREDUCED", 0)
    monkeypatch.setattr(shortlist, "_PILOT_BUDGETS", 1)
    monkeypatch.setattr(finishing, "MAX_MOVES_TO_PROVE", -1)
    reached = []
    for case in cases(30):
        run = watched(case, case.new_run())
        run.execute(METHODS["auto"].categorical)
        reached.append(
            run.best.gain >= case.gains(case.feasible, run).max() - 200 * case.rounding(run)
        )
    assert np.mean(reached) > 0.9


def knapsack_case(seed):
    """Six nodes that are tied only to one that refuses: the optimum often ignores the price."""
    rng, weights = np.random.default_rng(seed), np.zeros((9, 9))
    cost = np.append(np.full(3, np.inf), rng.integers(2, 9, 6))
    weights[0, 3:] = weights[3:, 0] = cost[3:] * rng.uniform(1, 1.5, 6)
    return SidedCase(weights, np.array([1, 2, 3] + [1] * 6), cost, 13.0, (2,))


@pytest.mark.usefixtures("no_search")
def test_the_kernel_keeps_moves_that_are_below_the_price(monkeypatch):
    def start(problem, _):
        return Shortlist(assignment_at(problem, 0.0), 0.0, 0.0)

    monkeypatch.setattr(auto, "greedy_start", start)
    for case in map(knapsack_case, range(8)):
        for method in ("auto", "exact"):
            run = watched(case, case.run_from_runner_up())
            run.execute(METHODS[method].categorical)
            assert_proves_the_optimum(case, run)


def test_the_price_stays_where_the_reduction_holds():
    for case in map(knapsack_case, range(4)):
        run = case.new_run()
        moves = run.problem.moves
        lowest_price = np.sort(moves.gain / moves.cost)[-2]
        relaxation = SideRelaxation(
            assignment_at(run.problem, lowest_price), lowest_price, run, lowest_price
        )
        relaxation.cut(20, run)
        assert relaxation.bound(run).value >= case.gains(case.feasible, run).max()


@pytest.mark.usefixtures("no_search")
def test_highs_closes_only_the_subproblem_that_it_is_given(monkeypatch):
    monkeypatch.setattr(branching, "_TOO_CLOSE", 1.0)
    for case in map(knapsack_case, range(8)):
        run = watched(case, case.run_from_runner_up())
        tree = branching.Tree(assignment_at(run.problem, 0.0), 1.0, run)
        monkeypatch.setattr(branching, "suits_milp", lambda _, tree=tree: tree._has_branched)
        tree.search()
        assert_proves_the_optimum(case, run)
