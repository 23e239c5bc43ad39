"""Look up what the caller says about each node: exposures, costs and who opted in."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._errors import DivmaxError, option
from .._lib.arrays import Floats, Mask
from .._lib.wording import counted, listed
from .network import Network

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False, "": False}


def column(network: Network, source: Any, argument: str) -> Any:
    """One value for each node, from an attribute's name, a mapping or an array."""
    nodes = network.nodes
    if hasattr(source, "items"):  # also a pandas Series, which is keyed by its index
        by_node = source if isinstance(source, Mapping) else dict(source.items())
        return [by_node.get(node) for node in nodes]
    if _is_array(source) and not (isinstance(source, tuple) and source in network.attributes):
        if getattr(source, "ndim", 1) != 1 or len(source) != len(nodes):
            raise DivmaxError(
                f"{option(argument)} must have one value for each of the {len(nodes)} nodes, "
                f"but its shape is {getattr(source, 'shape', (len(source),))}."
            )
        return source
    if not len(nodes):
        return []
    values = network.attributes.get(source) if isinstance(source, Hashable) else None
    if values is not None:
        return values
    if isinstance(nodes, range) and not network.attributes:
        raise DivmaxError(
            f"A matrix has no node attribute {source!r}. "
            f"Pass {option(argument)} as an array with one value for each row."
        )
    raise DivmaxError(
        f"No node has the attribute {source!r}. Node attributes present: "
        f"{listed(network.attributes, 20) or 'none'}. Name the right one with {option(argument)}."
    )


def name_nodes(network: Network, which: Mask) -> str:
    """Count the nodes and name a few, as in "2 nodes ('a', 'b')"."""
    rows = np.flatnonzero(which)
    names = listed(network.nodes[row] for row in rows.tolist())
    return f"{counted(len(rows), 'node')} ({names})"


def read_costs(network: Network, cost: Any) -> Floats:
    if cost is None:
        return np.ones(len(network.nodes))
    values = column(network, cost, "cost")
    try:
        costs = np.array(values, dtype=float).reshape(len(network.nodes))
    except (TypeError, ValueError, OverflowError) as error:
        raise DivmaxError(f"Costs must be numbers ({error}). Check {option('cost')}.") from None
    for wrong, fault in ((np.isnan(costs), "missing or NaN"), (costs < 0, "negative")):
        if wrong.any():
            raise DivmaxError(
                f"The cost is {fault} for {name_nodes(network, wrong)}. "
                "Give each node a cost from 0 (free) to inf (never)."
            )
    return costs


def read_eligible(network: Network, eligible: Any) -> Mask:
    count = len(network.nodes)
    if eligible is None:
        return np.ones(count, dtype=bool)
    named = isinstance(eligible, str) or not isinstance(eligible, Iterable)
    if named or _is_mask(eligible) or _is_truth_table(eligible):
        return np.array([_truth(value) for value in column(network, eligible, "eligible")], bool)
    opted_in = dict.fromkeys(eligible)
    mask = np.fromiter((node in opted_in for node in network.nodes), bool, count)
    if mask.sum() < len(opted_in):
        known = set(network.nodes)
        raise DivmaxError(
            f"eligible lists {listed(node for node in opted_in if node not in known)}, which the "
            "graph does not have. List only its nodes, or name a true/false node attribute."
        )
    return mask


def _is_array(source: Any) -> bool:
    return isinstance(source, np.ndarray | Sequence) and not isinstance(source, str | bytes)


def _all_booleans(values: Any) -> bool:
    return len(values) > 0 and all(isinstance(value, bool | np.bool_) for value in values)


def _is_mask(eligible: Any) -> bool:
    return _is_array(eligible) and _all_booleans(eligible)


def _is_truth_table(eligible: Any) -> bool:
    """A mapping from nodes to yes or no, as opposed to a view such as G.nodes or G[node]."""
    if not hasattr(eligible, "items"):
        return False
    values = [value for _, value in eligible.items()]
    if isinstance(eligible, Mapping):
        return not any(isinstance(value, Mapping) for value in values)
    return _all_booleans(values)


def _truth(value: Any) -> bool:
    if value is None or value != value:
        return False
    if isinstance(value, str) and value.strip().lower() in _TRUTH:
        return _TRUTH[value.strip().lower()]
    if value in (0, 1):
        return bool(value)
    raise DivmaxError(
        f"{option('eligible')} found {value!r}, which is neither true nor false. "
        "Use true/false, yes/no or 1/0."
    )
