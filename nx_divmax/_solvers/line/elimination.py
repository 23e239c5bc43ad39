"""Eliminate the nodes of at most two ties from a knapsack whose budget is ignored.

Such a node has a best state for each pair of states of its neighbours. The values of these best
responses form a table, which replaces the node as a tie between the neighbours. Repeating that
leaves nothing of a tree, and only the hubs of many sparse graphs.

This is variable elimination [1]_. It stops at nodes of three ties, so that no table depends on
more than two nodes, and it eliminates many nodes at once, so that the work is done on arrays.

A node's state is 0 if it stays, and 1 or 2 if it makes its first or second move. The array
`node_values` holds what each node adds by itself in each state. Its last row belongs to a dummy
node that can only stay, which stands in for missing neighbours and collects constants.

References
----------
.. [1] R. Dechter, "Bucket elimination: A unifying framework for reasoning".
   https://www.ics.uci.edu/~dechter/publications/r76A.html
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from nx_divmax._lib.arrays import Floats, Integers, Mask
from nx_divmax._lib.stopping import checkpoint
from nx_divmax._lib.submatrix import submatrix
from nx_divmax._model.knapsack import Knapsack

# Stop at a round that would eliminate no more than this share of the remaining nodes. A long
# strip would otherwise be eliminated two nodes at a time.
_MIN_SHARE_PER_ROUND = 0.01


class _Ties(NamedTuple):
    """Tie e adds `table[e, a, b]` if `first[e]` is in the state a and `second[e]` in b."""

    first: Integers
    second: Integers
    table: Floats


class _Round(NamedTuple):
    """The nodes that were eliminated together, with what is needed to recover their states."""

    nodes: Integers
    neighbours: Integers  # two for each node
    response: Integers  # each node's best state, indexed by the states of its neighbours


@dataclass(frozen=True)
class Elimination:
    """What is left of a knapsack after elimination, and the way back to the whole."""

    rest: Knapsack  # has the same best value as the whole
    kept: Mask  # the moves of the whole that are those of `rest`
    owner: Integers  # the node of each move of the whole, with nodes numbered from 0
    state: Integers  # the state in which each move puts its node
    rounds: list[_Round]

    def completed(self, x: Mask) -> Mask:
        """Return the best set of the whole's moves that agrees with x on `rest`."""
        made = np.flatnonzero(self.kept)[x]
        states = np.zeros(len(self.owner) + 1, dtype=np.intp)
        states[self.owner[made]] = self.state[made]

        for nodes, neighbours, response in reversed(self.rounds):
            first_state, second_state = states[neighbours].T
            states[nodes] = response[np.arange(len(nodes)), first_state, second_state]
        return np.asarray(states[self.owner] == self.state)


def eliminated(knapsack: Knapsack) -> Elimination:
    """Eliminate nodes for as long as that pays.

    Costs are ignored, and the budget of the resulting `rest` buys all its moves.
    """
    starts_node = np.diff(knapsack.node, prepend=-1) > 0
    owner = np.cumsum(starts_node) - 1
    state = np.ones(len(knapsack), dtype=np.intp)
    state[knapsack.pairs + 1] = 2
    node_values, ties = _tabulate(knapsack, owner, state)

    remaining = np.ones(len(node_values), dtype=bool)
    remaining[-1] = False  # The dummy node is never eliminated.
    priority = np.random.default_rng(0).permutation(len(node_values))
    rounds: list[_Round] = []
    while True:
        checkpoint()
        selected = _select_nodes(remaining, ties, priority)
        if selected.sum() <= _MIN_SHARE_PER_ROUND * remaining.sum():
            break
        ties, responses = _eliminate_nodes(selected, ties, node_values)
        rounds.append(responses)
        remaining &= ~selected

    kept = remaining[owner]
    rest = _as_knapsack(knapsack, kept, owner[kept], state[kept], ties, node_values)
    return Elimination(rest=rest, kept=kept, owner=owner, state=state, rounds=rounds)


def _tabulate(knapsack: Knapsack, owner: Integers, state: Integers) -> tuple[Floats, _Ties]:
    """Write the gains as values of the nodes' states, and the interplay as tables."""
    node_count = len(knapsack) - len(knapsack.pairs)
    state_count = 3 if len(knapsack.pairs) else 2
    node_values = np.full((node_count + 1, state_count), -np.inf)
    node_values[:, 0] = 0
    node_values[owner, state] = knapsack.gain

    upper = sp.triu(knapsack.interplay, 1).tocoo()
    table = np.zeros((upper.nnz, state_count, state_count))
    table[np.arange(upper.nnz), state[upper.row], state[upper.col]] = 2 * upper.data
    ties = _Ties(first=owner[upper.row], second=owner[upper.col], table=table)
    return node_values, _merge_ties(ties, node_values)


def _select_nodes(remaining: Mask, ties: _Ties, priority: Integers) -> Mask:
    """Return remaining nodes of at most two ties, no two of which are neighbours."""
    tie_counts = np.bincount(np.append(ties.first, ties.second), minlength=len(remaining))
    selected = remaining & (tie_counts <= 2)

    # Of two selected neighbours, the one of lower priority waits for a later round.
    both_selected = selected[ties.first] & selected[ties.second]
    first = ties.first[both_selected]
    second = ties.second[both_selected]
    selected[np.where(priority[first] < priority[second], first, second)] = False
    return selected


def _eliminate_nodes(selected: Mask, ties: _Ties, node_values: Floats) -> tuple[_Ties, _Round]:
    """Replace each selected node by a tie between its neighbours, and update `node_values`."""
    nodes = np.flatnonzero(selected)
    ties = _swap_ends(ties, selected[ties.second])
    neighbours, tables = _ties_by_node(selected, ties)

    # The axes are the node, its state, and the states of its first and second neighbour.
    values = node_values[nodes, :, None, None] + tables[:, 0, :, :, None] + tables[:, 1, :, None, :]
    responses = _Round(nodes=nodes, neighbours=neighbours, response=values.argmax(axis=1))

    untouched = ~selected[ties.first]
    new_ties = _Ties(
        first=np.concatenate([ties.first[untouched], neighbours[:, 0]]),
        second=np.concatenate([ties.second[untouched], neighbours[:, 1]]),
        table=np.concatenate([ties.table[untouched], values.max(axis=1)]),
    )
    return _merge_ties(new_ties, node_values), responses


def _ties_by_node(selected: Mask, ties: _Ties) -> tuple[Integers, Floats]:
    """Return the two neighbours of each selected node, and the tables of its ties to them.

    A selected node must be the first end of its ties. A missing tie goes to the dummy node.
    """
    incident = np.flatnonzero(selected[ties.first])
    incident = incident[np.argsort(ties.first[incident], kind="stable")]
    row_of_node = np.cumsum(selected) - 1
    row = row_of_node[ties.first[incident]]
    is_second_tie = np.diff(row, prepend=-1) == 0
    column = is_second_tie.astype(np.intp)

    count = int(selected.sum())
    dummy = len(selected) - 1
    neighbours = np.full((count, 2), dummy)
    neighbours[row, column] = ties.second[incident]

    state_count = ties.table.shape[1]
    tables = np.zeros((count, 2, state_count, state_count))
    tables[row, column] = ties.table[incident]
    return neighbours, tables


def _swap_ends(ties: _Ties, which: Mask) -> _Ties:
    """Return the same ties, with the first and second ends of the given ones exchanged."""
    return _Ties(
        first=np.where(which, ties.second, ties.first),
        second=np.where(which, ties.first, ties.second),
        table=np.where(which[:, None, None], ties.table.transpose(0, 2, 1), ties.table),
    )


def _merge_ties(ties: _Ties, node_values: Floats) -> _Ties:
    """Add up parallel ties, and move all that depends on one end alone into `node_values`."""
    first, second, table = _swap_ends(ties, ties.first > ties.second)
    node_count = len(node_values)
    dummy = node_count - 1

    # After this, a table is 0 wherever one of its ends stays.
    both_stay = table[:, :1, :1]
    node_values[dummy, 0] += both_stay.sum()
    np.add.at(node_values, first, table[:, :, 0] - both_stay[:, 0])
    np.add.at(node_values, second, table[:, 0, :] - both_stay[:, 0])
    table = (table - table[:, :, :1]) - (table[:, :1, :] - both_stay)

    is_real = second < dummy
    keys, merged_tie = np.unique(first[is_real] * node_count + second[is_real], return_inverse=True)
    sums = np.zeros((len(keys), *table.shape[1:]))
    np.add.at(sums, merged_tie, table[is_real])
    first, second = np.divmod(keys, node_count)
    return _Ties(first=first, second=second, table=sums)


def _as_knapsack(
    whole: Knapsack, kept: Mask, owner: Integers, state: Integers, ties: _Ties, node_values: Floats
) -> Knapsack:
    """Turn the tables back into a knapsack. `owner` and `state` are those of the kept moves."""
    count = int(kept.sum())
    move_of_state = np.full(node_values.shape, -1)
    move_of_state[owner, state] = np.arange(count)

    rows, columns = np.broadcast_arrays(
        move_of_state[ties.first, :, None], move_of_state[ties.second, None, :]
    )
    is_entry = (rows >= 0) & (columns >= 0) & (ties.table != 0)
    upper = sp.csr_array(
        (ties.table[is_entry] / 2, (rows[is_entry], columns[is_entry])), shape=(count, count)
    )
    # `submatrix` keeps every row here. It gives the index types that compiled code expects.
    interplay = submatrix((upper + upper.T).tocsr(), np.arange(count))

    return Knapsack(
        node=whole.node[kept],
        target=whole.target[kept],
        cost=np.ones(count),
        gain=node_values[owner, state],
        interplay=interplay,
        budget=float(count),
        offset=whole.offset + node_values[-1, 0],
    )
