"""Write a graph afresh as GML that NetworkX, igraph, Gephi and Cytoscape all read."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from nx_divmax._io.files.core.columns import Columns, renamed, row_of, unused_id
from nx_divmax._io.files.core.contents import Contents
from nx_divmax._io.values import spell
from nx_divmax._lib.arrays import EXACT_FLOAT_LIMIT
from nx_divmax._lib.notes import note
from nx_divmax._lib.wording import quoted

from .syntax import fits_32_bits, format_key, format_value

# An attribute cannot have one of these names, which mean something to a reader of GML.
_GRAPH_KEYS = {"node", "edge", "directed", "multigraph"}
_NODE_KEYS = {"id"}
_EDGE_KEYS = {"source", "target", "key"}


def format_gml(contents: Contents) -> str:
    """Return GML with integer ids and distinct labels, as igraph and NetworkX require."""
    keeps_ids = all(type(node) is int and fits_32_bits(node) for node in contents.nodes)
    ids = contents.nodes if keeps_ids else range(len(contents.nodes))

    node_columns = renamed(_with_labels(contents, keeps_ids), _NODE_KEYS, format_key)
    node_columns = _with_uniform_types(node_columns)
    edge_columns = renamed(_with_explicit_weight(contents), _EDGE_KEYS, format_key)
    edge_columns = _with_uniform_types(edge_columns)
    graph_attributes = renamed(contents.graph_attributes, _GRAPH_KEYS, format_key)

    lines = ["graph [", f"  directed {int(contents.directed)}"]
    if _has_parallel_edges(contents):
        lines.append("  multigraph 1")
    lines += [f"  {entry}" for entry in _format_entries(graph_attributes.items())]

    for i, node in enumerate(ids):
        entries = {"id": node} | row_of(node_columns, i)
        lines.append(f"  node [ {' '.join(_format_entries(entries.items()))} ]")
    for i, (source, target) in enumerate(contents.ends.tolist()):
        entries = {"source": ids[source], "target": ids[target]} | row_of(edge_columns, i)
        lines.append(f"  edge [ {' '.join(_format_entries(entries.items()))} ]")
    return "\n".join([*lines, "]", ""])


def _has_parallel_edges(contents: Contents) -> bool:
    pairs = np.unique(contents.pair_keys(ordered=contents.directed))
    return len(pairs) < len(contents.ends)


def _with_labels(contents: Contents, keeps_ids: bool) -> Columns:
    """Return the node attributes with a distinct label each, and with the ids if they are lost."""
    columns = dict(contents.node_attributes)
    ids = [str(node) for node in contents.nodes]
    labels = columns.pop("label", ids)

    are_usable = all(isinstance(label, str) for label in labels) and len(set(labels)) == len(labels)
    if not are_usable:
        name = unused_id("name", columns)
        note(f"GML labels must differ, so they are the ids; the labels are in {quoted(name)}.")
        columns[name] = labels
        labels = ids
    elif not keeps_ids and labels != ids:
        name = unused_id("original_id", columns)
        note(f"GML ids must be integers, so the nodes' own ids are in {quoted(name)}.")
        columns[name] = ids
    return {"label": labels} | columns


def _with_explicit_weight(contents: Contents) -> Columns:
    """Return the edge attributes, with weights of 1 if "value" would else be read as the weight."""
    columns = dict(contents.edge_attributes)
    if "value" in columns and "weight" not in columns:
        columns["weight"] = [1] * len(contents.ends)
    return columns


def _with_uniform_types(columns: Columns) -> Columns:
    """Give all numbers in a column one type, which is text if the column has any.

    Gephi and Cytoscape type an attribute by its first value, and drop those of another type.
    """
    result = {}
    for name, values in columns.items():
        convert = _number_converter(values)
        result[name] = [convert(value) if _is_number(value) else value for value in values]
    return result


def _is_number(value: object) -> bool:
    return isinstance(value, int) or (isinstance(value, float) and not math.isnan(value))


def _number_converter(values: list[Any]) -> Callable[[float], int | float | str]:
    """Return the conversion to the narrowest type that holds all values exactly."""
    if any(isinstance(value, str) for value in values):
        return spell

    integers = [value for value in values if isinstance(value, int)]
    has_reals = any(isinstance(value, float) and not math.isnan(value) for value in values)
    if has_reals:
        return float if all(abs(value) < EXACT_FLOAT_LIMIT for value in integers) else spell
    return int if all(map(fits_32_bits, integers)) else spell


def _format_entries(items: Iterable[tuple[str, object]]) -> Iterator[str]:
    """Write each key with its value. A list repeats its key, and a dict becomes a GML list."""
    for key, values in items:
        for value in values if isinstance(values, list) else [values]:
            if isinstance(value, dict):
                nested = [(format_key(str(name)), item) for name, item in value.items()]
                yield " ".join([key, "[", *_format_entries(nested), "]"])
            # NaN, which differs from itself, is left out because not all programs read it.
            elif value is not None and value == value:
                yield f"{key} {format_value(value)}"
