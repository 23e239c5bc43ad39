"""Take `auto` through its steps on a tiny problem. `_lib/precompiling.py` says when, and why."""

import numpy as np
import scipy.sparse as sp

from nx_divmax._backends.lanczos import least_shift_bound
from nx_divmax._certificate.coordinate_relaxation import CoordinateRelaxation
from nx_divmax._certificate.iterate import Iterate
from nx_divmax._certificate.lbfgs_relaxation import LbfgsRelaxation
from nx_divmax._certificate.sweeps import add_stale_couplings
from nx_divmax._lib import submatrix
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.problem import Problem, SocialGraph
from nx_divmax._model.run import Run
from nx_divmax._solvers.common.simple_bound import simple_bound

from . import auto

# This problem is too dense for any step before the last to give a proof, so all of them run.
_NODES = 60
_DENSITY = 0.3
_BUDGET = 25

# Each step need only be called, not finished.
_EFFORT = 0.02
_RANK = 8
_STEPS = 4


def warm_up() -> None:
    rng = np.random.default_rng(0)
    upper = np.triu(rng.random((_NODES, _NODES)) < _DENSITY, 1).astype(float)
    graph = SocialGraph.of(sp.csr_array(upper + upper.T), rng.uniform(-1, 1, _NODES))
    problem = Problem.of(graph, np.ones(_NODES), _BUDGET)
    knapsack = Knapsack.of(problem)
    start = rng.random(len(knapsack)) < 0.5
    run = Run(problem, rng, _EFFORT)
    run.tighten(simple_bound(problem))

    # A solve comes to branching last, so there is time to have its steps ready.
    branch = LbfgsRelaxation(knapsack, Iterate.near(knapsack, start, 1.0, _RANK, run))
    branch.improve(_STEPS, 0.0, run)
    branch.separate(_NODES)

    auto.solve(problem, run)

    # Only larger problems come to the following steps.
    matrix = graph.among(np.arange(_NODES))
    scale = np.ones(_NODES)
    least_shift_bound(matrix, graph.degree, scale, run, tolerance=1.0, margin=1.0, max_steps=_STEPS)
    relaxation = CoordinateRelaxation.near(knapsack, start, 1, 0, run)
    relaxation.separate(run)
    add_stale_couplings(relaxation.ties, 0, 0, 0, 0, np.zeros(0))
    submatrix.warm_up()
