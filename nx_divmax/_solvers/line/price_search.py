"""Solve graphs that are nearly trees or nearly bipartite, by Lagrangian relaxation of the budget.

At a fixed price there is no budget, and elimination or a minimum cut finds a set of the best
priced value. That value bounds the gain, and is convex and piecewise linear in the price. It is
minimized by a cutting-plane method in one variable: the search keeps one affordable set and one
that is too expensive, and next tries the price at which the two are worth the same. At the last
price both are best sets, and a mixture of them comes close to spending the budget.
"""

import math
from dataclasses import replace

import numpy as np
import scipy
import scipy.sparse as sp

from nx_divmax._lib.arrays import Floats, Mask
from nx_divmax._lib.submatrix import submatrix
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.run import TOLERANCE, Run
from nx_divmax._solvers.common import enumeration
from nx_divmax._solvers.common.exchange import offer_polished

from .elimination import eliminated
from .minimum_cut import SetAndBound, minimum_cut, with_int32_indices
from .skeleton import best_of_skeleton

# With more entries of interplay, it takes a second just to find that a graph is of neither kind.
_MAX_ENTRIES = 1_000_000
# If this many hubs form more triangles than there are hubs, the graph is taken for neither kind.
_HUB_COUNT = 64
# The weight of the pairs that a minimum cut may ignore, as a share of the incumbent's gain. With
# more, the certificate is tighter and annealing finds better choices.
_MAX_FRUSTRATED_SHARE = 0.02
# The share of the moves that a skeleton may have. A larger one is hardly easier than the whole.
_MAX_SKELETON_SHARE = 0.5
# A skeleton is annealed at each price, which takes seconds if it has more moves than this.
_MAX_SKELETON_MOVES = 20_000
# The priced value that a brief annealing finds varies by about this share of itself.
_ANNEALING_NOISE = 2e-4
# The search gives up after this many prices. It usually needs about ten.
_MAX_PRICES = 30
# The rounding error allowed for, as a share of the terms' sizes. Each is in a few dozen sums.
_ROUNDING_ALLOWANCE = 1e-13


class _Bracket:
    """The latest affordable set, and the latest set that exceeds the budget, if there was one."""

    def __init__(self, knapsack: Knapsack) -> None:
        self.knapsack = knapsack
        self.cheap: Mask = np.zeros(len(knapsack), dtype=bool)
        self.expensive: Mask | None = None

    def update(self, x: Mask, price: float, tolerance: float) -> bool:
        """Take in the best set found at this price, and return whether the price is final.

        It is final if x beats the bracket by no more than `tolerance` of its priced value, or if
        no set has exceeded the budget, so that there is no reason to raise the price.
        """
        value = _priced_value(self.knapsack, x, price)
        improvement = value - _priced_value(self.knapsack, self.cheap, price)
        has_converged = self.expensive is not None and improvement <= tolerance * value

        if improvement > 0:
            if self.knapsack.allows(x):
                self.cheap = x
            else:
                self.expensive = x
        return has_converged or self.expensive is None

    def next_price(self, lowest_price: float) -> float:
        """Return the price at which the two sets are worth the same, or else the lowest one."""
        if self.expensive is None:
            return lowest_price
        knapsack = self.knapsack
        extra_cost = knapsack.cost[self.expensive].sum() - knapsack.cost[self.cheap].sum()
        extra_value = knapsack.value(self.expensive) - knapsack.value(self.cheap)
        return max(extra_value / extra_cost, lowest_price)

    def offer(self, run: Run) -> None:
        """Polish and offer a mixture of the two sets, or the cheap one if it is alone."""
        if self.expensive is not None:
            mixture = _mix(self.knapsack, self.cheap, self.expensive)
            offer_polished(self.knapsack, mixture, run)
        elif self.cheap.any():
            offer_polished(self.knapsack, self.cheap, run)


def search_prices(knapsack: Knapsack, lowest_price: float, run: Run) -> None:
    """Offer choices and tighten the bound, if the graph is of a suitable kind.

    `knapsack` was reduced at `lowest_price`, so its bounds do not hold at any lower price.
    """
    if knapsack.interplay.nnz > _MAX_ENTRIES or _has_clustered_hubs(knapsack):
        return

    bracket = _Bracket(knapsack)
    price = lowest_price
    certify = False
    for _ in range(_MAX_PRICES):
        run.checkpoint()
        best = _best_at_price(knapsack, price, run, certify)
        if best is None:
            break
        run.tighten(best.bound)

        has_bound = best.bound != math.inf
        tolerance = TOLERANCE if has_bound else _ANNEALING_NOISE
        price_is_final = bracket.update(best.x, price, tolerance)
        price = bracket.next_price(lowest_price)

        if certify:
            # This search was the longest, so its set may beat any mixture.
            offer_polished(knapsack, best.x, run)
            break
        if run.proven or (price_is_final and has_bound):
            break
        # A skeleton is only annealed briefly until the price is final, and is then certified.
        certify = price_is_final

    if not run.proven:
        bracket.offer(run)


def _best_at_price(knapsack: Knapsack, price: float, run: Run, certify: bool) -> SetAndBound | None:
    """Return a set of high priced value, or None if the graph is of no suitable kind.

    The bound that comes with the set may be infinite, unless `certify` is set.
    """
    priced = replace(
        knapsack,
        gain=knapsack.gain - price * knapsack.cost,
        offset=knapsack.offset + price * knapsack.budget,
    )
    magnitude = (
        abs(priced.offset) + np.abs(knapsack.gain).sum() + np.abs(knapsack.interplay.data).sum()
    )
    rounding_error = _ROUNDING_ALLOWANCE * magnitude
    elimination = eliminated(priced)
    rest = elimination.rest

    best: SetAndBound | None
    if len(rest) <= enumeration.MAX_MOVES:
        x = enumeration.best_of_all(rest)
        best = SetAndBound(x=x, bound=rest.value(x))
    elif len(rest) <= min(_MAX_SKELETON_SHARE * len(knapsack), _MAX_SKELETON_MOVES):
        best = minimum_cut(rest, tolerance=rounding_error)
        if best is None:
            best = best_of_skeleton(rest, price, run, certify)
    else:
        best = minimum_cut(rest, tolerance=_MAX_FRUSTRATED_SHARE * run.best.gain)

    if best is None:
        return None
    return SetAndBound(x=elimination.completed(best.x), bound=best.bound + rounding_error)


def _priced_value(knapsack: Knapsack, x: Mask, price: float) -> float:
    unspent = knapsack.budget - float(knapsack.cost[x].sum())
    return knapsack.value(x) + price * unspent


def _has_clustered_hubs(knapsack: Knapsack) -> bool:
    """Return whether the nodes of most ties form more triangles than there are such nodes."""
    tie_counts = np.diff(knapsack.interplay.indptr)
    tie_counts[knapsack.pairs] = 0  # Of two twins, the second stands for the node.
    hubs = np.sort(np.argsort(-tie_counts, kind="stable")[:_HUB_COUNT])
    adjacency = (submatrix(knapsack.interplay, hubs).toarray() != 0).astype(float)
    triangle_count = (adjacency @ adjacency * adjacency).sum() / 6
    return bool(triangle_count > len(hubs))


def _mix(knapsack: Knapsack, cheap: Mask, expensive: Mask) -> Mask:
    """Go from the cheap set toward the expensive one as far as the budget allows.

    The moves in which the sets differ fall into connected components. As these do not interact,
    each can be switched alone without changing the priced value. The components that add most
    cost go first, and the smallest one that does not fit is switched in part.
    """
    csgraph = scipy.sparse.csgraph
    differs = cheap != expensive
    moves = np.flatnonzero(differs)
    difference = knapsack.restricted(differs)
    graph = _interaction_graph(difference)
    _, component = csgraph.connected_components(graph, directed=False)

    added_cost = np.where(expensive[moves], difference.cost, -difference.cost)
    unspent = knapsack.budget - knapsack.cost[cheap].sum()
    component_cost = np.asarray(np.bincount(component, weights=added_cost), dtype=float)
    switched, unspent, too_large = _pack_components(component_cost, unspent)
    x = cheap.copy()
    x[moves[switched[component]]] ^= True

    if too_large is not None:
        # Breadth-first order keeps the part that is switched connected.
        start = int(np.argmax(component == too_large))
        order = csgraph.breadth_first_order(graph, start, directed=False, return_predecessors=False)
        prefix_cost = np.append(0, np.cumsum(added_cost[order]))
        longest_prefix = np.flatnonzero(prefix_cost <= max(unspent, 0))[-1]
        x[moves[order[:longest_prefix]]] ^= True
    return x


def _interaction_graph(knapsack: Knapsack) -> sp.csr_array:
    """Return the graph that joins two moves if they have interplay or are twins."""
    first = knapsack.pairs
    twins = sp.csr_array((np.ones(len(first)), (first, first + 1)), shape=knapsack.interplay.shape)
    return with_int32_indices(abs(knapsack.interplay) + twins)


def _pack_components(added_cost: Floats, unspent: float) -> tuple[Mask, float, int | None]:
    """Take the components that add no cost, and then those that fit, most expensive first.

    Return those taken, what is then unspent, and the cheapest one that did not fit, if any.
    """
    taken = added_cost <= 0
    unspent -= added_cost[taken].sum()
    candidates = np.argsort(-added_cost, kind="stable")[: (~taken).sum()]

    too_large = None
    for component in candidates:
        if added_cost[component] <= unspent:
            taken[component] = True
            unspent -= added_cost[component]
        else:
            too_large = component
    return taken, unspent, too_large
