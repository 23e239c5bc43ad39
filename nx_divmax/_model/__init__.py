"""From a graph to arrays, and from arrays to a knapsack."""
