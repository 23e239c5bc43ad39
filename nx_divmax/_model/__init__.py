"""The model: from the caller's graph and values to the arrays that solvers work on.

The caller's values

- `network`: a graph or matrix as a `Network`, which holds ties, nodes and node attributes.
- `plain`: containers of pandas, Polars, Arrow and NetworkX as lists and arrays.
- `columns`: one value for each node, such as a cost, from an attribute, a dict or an array.
- `eligibility`: whether the argument `eligible` lists nodes or holds a flag for each node.
- `exposures`, `labels`: the caller's numbers or labels as exposures.
- `codes`: the numbers that surveys write for a missing answer.
- `scales`: the way back from exposures to the caller's values.
- `side_names`: the names under which a graph's sides are shown.

The problem as arrays

- `ties`: the weighted adjacency matrix, behind an interface that Dask tables can implement too.
- `units`: weights and costs as multiples of a common unit.
- `problem`: the graph with its exposures, costs and budget, and the moves that they allow.
- `categorical`: the same for unordered sides.
- `acceptance`: the graph whose index is the mean over who accepts a change.
- `group_budgets`: a budget for each group of nodes.
- `l2_problem`: the paper's Problem 3, which limits the ℓ2 norm of the changes.
- `knapsack`: the paper's Problems 1 and 2 as a quadratic knapsack over moves.
- `reduction`: fixing moves of that knapsack, to make it smaller.
- `fingerprint`: the sums by which a result recognises its graph.

The state of a solve

- `choice`: a set of changes and its gain.
- `run`: the best choice and bound so far, the clock and the random numbers.
"""
