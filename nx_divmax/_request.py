"""Validate a call's arguments, in one place, and word its answer in the caller's terms."""

import math
import time
from collections.abc import Collection, Hashable
from copy import copy
from numbers import Real
from typing import Any, cast

import numpy as np

from ._bounds.simple import simple_bound
from ._errors import DivmaxError, option
from ._lib.arrays import index_of
from ._lib.seeds import entropy_of
from ._model.columns import read_costs, read_eligible
from ._model.network import as_network
from ._model.problem import ExposedGraph, Problem
from ._model.scale import read_exposures
from ._result import DiversityResult, Reading, Status, with_reading
from ._run import Progress, Run


class Request:
    """One call's graph and options, converted once for any number of budgets."""

    def __init__(
        self,
        G: Any,
        attr: Any,
        weight: Hashable | None,
        cost: Any,
        scale: Any,
        default: float | None,
        eligible: Any,
        alpha: float | None,
        effort: float,
        time_limit: float | None,
        seed: Any,
        progress: Progress | None,
    ) -> None:
        self.started = time.perf_counter()
        limit = math.inf if time_limit is None else amount("time_limit", time_limit)
        self.deadline = self.started + limit
        self.alpha = None if alpha is None else amount("alpha", alpha)
        self.effort = amount("effort", effort)
        if not 0 < self.effort < math.inf:
            raise DivmaxError(f"{option('effort')} must be finite and above 0; 1 is the default.")
        if progress is not None and not callable(progress):
            raise DivmaxError("progress must be a function of (stage, share, index, bound).")
        self.progress = progress
        self.entropy = entropy_of(seed)

        self.network = as_network(G, weight)
        exposure, self.scale = read_exposures(self.network, attr, scale, default)
        if alpha is not None and not self.scale.numeric:
            raise DivmaxError(
                f"{option('alpha')} moves exposures part of the way, which labels cannot express. "
                f"Store the exposures as numbers, or leave {option('alpha')} out."
            )
        if self.scale.low is None or self.scale.high is None:
            raise DivmaxError(
                f"A changed node goes to -1 or 1, so {option('scale')} must have a label for each."
            )
        self.cost = read_costs(self.network, cost)
        self.cost[~read_eligible(self.network, eligible)] = np.inf
        self.graph = ExposedGraph.of(self.network.adjacency, exposure)
        if not math.isfinite(4 * float(self.graph.degree.sum()) * self.graph.unit):
            raise DivmaxError("The weights are so large that the index overflows. Scale them down.")
        self.index_before = self.graph.index
        if self.graph.unit != 1 or not self.graph.whole_weights:
            self.index_before = index_of(self.network.adjacency, exposure)
        is_name = isinstance(attr, Hashable) and attr in self.network.attributes
        snapshot = attr if is_name or isinstance(attr, str) else _snapshot(attr)
        self.reading = Reading(snapshot, weight, copy(scale), default)

    def start(self, budget: float, share_of_time: float = 1.0) -> Run:
        # No change is larger than 2, so a larger ball constrains nothing more.
        alpha = None if self.alpha is None else min(self.alpha, 4.0 * len(self.cost))
        problem = Problem.of(self.graph, self.cost, budget, alpha)
        now = time.perf_counter()
        deadline = now + (self.deadline - now) * share_of_time
        rng = np.random.default_rng(self.entropy)
        run = Run(problem, rng, self.effort, deadline, self.progress)
        run.tighten(simple_bound(problem))
        return run

    def index_after(self, gain: float) -> float:
        return self.index_before + max(float(gain), 0.0) * self.graph.unit

    def result(self, run: Run, budget: float, method: str, status: str) -> DiversityResult:
        best, exposure = run.best, self.graph.exposure.copy()
        exposure[best.nodes] = best.values
        index = max(index_of(self.network.adjacency, exposure), self.index_before)
        bound = index if run.proven else max(self.index_after(run.bound), index)
        order = np.argsort(-best.contribution, kind="stable")
        changes = zip(best.nodes[order].tolist(), best.values[order].tolist(), strict=True)
        now = time.perf_counter()
        seconds, self.started = now - self.started, now
        result = DiversityResult(
            changes={self.network.nodes[row]: self.scale.value_of(new) for row, new in changes},
            index_before=self.index_before,
            index=index,
            upper_bound=bound,
            gap=(bound - index) / bound if bound else 0.0,
            optimal=bool(run.proven),
            cost=min(math.fsum(self.cost[best.nodes]), budget),  # 3 × 0.1 is a hair above 0.3
            budget=budget,
            method=method,
            seconds=seconds,
            status="optimal" if run.proven else cast(Status, status),
        )
        return with_reading(result, self.reading)


def amount(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
        raise DivmaxError(f"{option(name)} must be a number, 0 or more; got {value!r}.")
    return float(value)


def known_name(method: Any, names: Collection[str]) -> str:
    name = str(method).lower().replace("_", "-")
    if name not in names:
        raise DivmaxError(f"Unknown method {method!r}. Choose one of: {', '.join(names)}.")
    return name


def _snapshot(values: Any) -> Any:
    if hasattr(values, "items"):
        return dict(values.items())
    return values.copy() if isinstance(values, np.ndarray) else list(values)
