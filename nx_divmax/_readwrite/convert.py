"""Write a graph afresh, in a format other than the one that it came in."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from .._lib.notes import note
from .._lib.wording import listed, quoted
from . import gml_syntax
from .cells import format_cell
from .contents import Contents
from .gexf import format_attribute, format_attvalue
from .graphml import format_data, format_key
from .values import spell
from .xml_edit import FORBIDDEN_CHARACTERS, format_element, unused_id
from .xml_reader import Declaration

_Columns = dict[str, list[Any]]

_XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
_GRAPHML_ROOT = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
_GEXF_ROOT = '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">'
_GML_GRAPH_KEYS = {"node", "edge", "directed", "multigraph"}


def format_gml(contents: Contents) -> str:
    """Return GML with integer ids and distinct labels, as igraph and NetworkX require."""
    nodes = contents.nodes
    keeps_ids = all(type(node) is int and abs(node) < 2**31 for node in nodes)
    ids = nodes if keeps_ids else range(len(nodes))
    columns = _renamed(_with_labels(contents, keeps_ids), {"id"}, gml_syntax.format_key)
    edge_columns = _lists(contents)
    if "value" in edge_columns and "weight" not in edge_columns:
        edge_columns["weight"] = [1] * len(contents.ends)  # or "value" would be taken for it
    edge_columns = _renamed(edge_columns, {"source", "target", "key"}, gml_syntax.format_key)
    graph = _renamed(contents.graph_attributes, _GML_GRAPH_KEYS, gml_syntax.format_key)
    lines = ["graph [", f"  directed {int(contents.directed)}"]
    lines += ["  multigraph 1"] if _has_parallel_edges(contents) else []
    lines += [f"  {entry}" for entry in _gml_entries(graph.items())]
    for i, node in enumerate(ids):
        lines.append(f"  node [ {' '.join(_gml_entries([('id', node), *_row(columns, i)]))} ]")
    for i, (source, target) in enumerate(contents.ends.tolist()):
        entries = [("source", ids[source]), ("target", ids[target]), *_row(edge_columns, i)]
        lines.append(f"  edge [ {' '.join(_gml_entries(entries))} ]")
    return "\n".join([*lines, "]", ""])


def format_graphml(contents: Contents) -> str:
    """Return GraphML with one key for each attribute."""
    graph = {name: [value] for name, value in contents.graph_attributes.items()}
    domains = {"graph": graph, "node": contents.node_attributes, "edge": _lists(contents)}
    columns = {domain: _declared(values, domain[0]) for domain, values in domains.items()}

    def data(domain: str, row: int) -> str:
        return "".join(format_data(key.id, text) for key, text in _row(columns[domain], row))

    ids = [str(node) for node in contents.nodes]
    lines = [_XML_DECLARATION, _GRAPHML_ROOT]
    lines += [f"  {format_key(key, domain)}" for domain in columns for key in columns[domain]]
    lines.append(f'  <graph edgedefault="{_direction(contents)}">{data("graph", 0)}')
    for i, node in enumerate(ids):
        lines.append("    " + format_element("node", {"id": node}, data("node", i)))
    for i, (source, target) in enumerate(contents.ends.tolist()):
        ends = {"source": ids[source], "target": ids[target]}
        lines.append("    " + format_element("edge", ends, data("edge", i)))
    return "\n".join([*lines, "  </graph>", "</graphml>", ""])


def format_gexf(contents: Contents) -> str:
    """Return GEXF 1.2, the latest version that every NetworkX reads."""
    if contents.graph_attributes:
        note(f"GEXF cannot hold the graph's own attributes: {listed(contents.graph_attributes)}.")
    node_values, edge_values = dict(contents.node_attributes), _lists(contents)
    ids = [str(node) for node in contents.nodes]
    edge_ids = list(map(str, edge_values.get("id", [])))
    has_ids = len(set(edge_ids) - {"None"}) == len(contents.ends) > 0
    # These are XML attributes of the node or the edge itself.
    own = {
        "node": {"id": ids, **_take(node_values, "label", str)},
        "edge": {
            "id": edge_values.pop("id") if has_ids else list(range(len(contents.ends))),
            "source": [ids[end] for end in contents.ends[:, 0]],
            "target": [ids[end] for end in contents.ends[:, 1]],
            **_take(edge_values, "weight", int, float),
        },
    }
    columns = {
        "node": _declared(_renamed(node_values, {"id", "label"}), "n"),
        "edge": _declared(_renamed(edge_values, {"id", "key", "weight"}), "e"),
    }
    lines = [_XML_DECLARATION, _GEXF_ROOT, f'  <graph defaultedgetype="{_direction(contents)}">']
    for kind, declared in columns.items():
        if declared:
            attributes = "".join(f"\n      {format_attribute(item)}" for item in declared)
            lines.append(f'    <attributes class="{kind}">{attributes}\n    </attributes>')
    for kind, declared in columns.items():
        lines.append(f"    <{kind}s>")
        for i in range(len(own[kind]["id"])):
            values = "".join(format_attvalue(item.id, text) for item, text in _row(declared, i))
            markup = format_element("attvalues", {}, values) if values else ""
            given = {name: _text(value) for name, value in _row(own[kind], i)}
            lines.append("      " + format_element(kind, given, markup))
        lines.append(f"    </{kind}s>")
    return "\n".join([*lines, "  </graph>", "</gexf>", ""])


def format_table(contents: Contents, separator: str) -> str:
    """Return a node table with a header."""
    columns = {"id": contents.nodes} | _renamed(_flattened(contents.node_attributes), {"id"})
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    cells = ([format_cell(_cell_text(value), separator) for value in row] for row in rows)
    return "".join(separator.join(row) + "\n" for row in cells)


GRAPH_WRITERS: dict[str, Callable[[Contents], str]] = {
    ".gml": format_gml,
    ".graphml": format_graphml,
    ".gexf": format_gexf,
}
TABLE_SEPARATORS = {".csv": ",", ".tsv": "\t"}


def _lists(contents: Contents) -> _Columns:
    return {name: list(values) for name, values in contents.edge_attributes.items()}


def _row(columns: Mapping[Any, Any], row: int) -> list[tuple[Any, Any]]:
    return [(name, values[row]) for name, values in columns.items() if values[row] is not None]


def _direction(contents: Contents) -> str:
    return "directed" if contents.directed else "undirected"


def _has_parallel_edges(contents: Contents) -> bool:
    ends = contents.ends if contents.directed else np.sort(contents.ends, axis=1)
    return len(np.unique(ends[:, 0].astype(np.int64) << 32 | ends[:, 1])) < len(ends)


def _take(columns: _Columns, name: str, *types: type) -> _Columns:
    """Remove and return a column, if all of its values have one of the types."""
    fits = name in columns and all(v is None or type(v) in types for v in columns[name])
    return {name: columns.pop(name)} if fits else {}


def _renamed(
    columns: Mapping[str, Any], reserved: set[str], valid: Callable[[str], str] = str
) -> dict[str, Any]:
    """Give another name to each attribute whose own the format forbids or uses itself."""
    renamed: dict[str, Any] = {}
    for name, values in columns.items():
        if valid(name) != name or name in reserved:
            new = unused_id(valid(name), [*reserved, *columns, *renamed])
            note(f"The attribute {quoted(name)} is written as {quoted(new)}.")
            renamed[new] = values
        else:
            renamed[name] = values
    return renamed


def _with_labels(contents: Contents, keeps_ids: bool) -> _Columns:
    """Return the node attributes with a distinct label each, and with the ids if they are lost."""
    columns, ids = dict(contents.node_attributes), [str(node) for node in contents.nodes]
    labels = columns.pop("label", ids)
    usable = all(isinstance(label, str) for label in labels) and len(set(labels)) == len(labels)
    if not usable:
        name = unused_id("name", columns)
        note(f"GML labels must differ, so they are the ids; the labels are in {quoted(name)}.")
        columns[name], labels = labels, ids
    elif not keeps_ids and labels != ids:
        name = unused_id("original_id", columns)
        note(f"GML ids must be integers, so the nodes' own ids are in {quoted(name)}.")
        columns[name] = ids
    return {"label": labels} | columns


def _gml_entries(items: Iterable[tuple[str, Any]]) -> Iterator[str]:
    for key, values in items:
        for value in values if isinstance(values, list) else [values]:
            if isinstance(value, dict):
                inner = [(gml_syntax.format_key(str(name)), item) for name, item in value.items()]
                yield " ".join([key, "[", *_gml_entries(inner), "]"])
            elif value is not None:
                yield f"{key} {gml_syntax.format_value(value)}"


def _flattened(columns: Mapping[str, list[Any]]) -> _Columns:
    """Give each part of a nested value, such as GML's graphics, a column of its own."""
    flat: _Columns = {}
    for name, values in columns.items():
        present = [value for value in values if value is not None]
        parts = {name: values}
        if present and all(isinstance(value, dict) for value in present):
            keys = dict.fromkeys(key for value in present for key in value)
            parts = _flattened({f"{name}.{k}": [(v or {}).get(k) for v in values] for k in keys})
        for part, column in parts.items():
            flat[unused_id(part, flat)] = column
    return flat


def _declared(columns: Mapping[str, list[Any]], prefix: str) -> dict[Declaration, list[Any]]:
    """Return each column's declaration, and its values as text."""
    declared = {}
    for number, (name, values) in enumerate(_flattened(columns).items()):
        texts = [None if value is None else _text(value) for value in values]
        if any(text and FORBIDDEN_CHARACTERS.search(text) for text in texts):
            note(f"XML cannot hold the control characters in {quoted(name)}; they are replaced.")
        if any(text is not None for text in texts):
            declared[Declaration(f"{prefix}{number}", name, _xml_type(values))] = texts
    return declared


def _xml_type(values: list[Any]) -> str:
    types = {type(value) for value in values if value is not None}
    if types == {bool}:
        return "boolean"
    if types == {int}:
        return "long" if all(abs(value or 0) < 2**63 for value in values) else "string"
    return "double" if types <= {int, float} else "string"


def _text(value: Any) -> str:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str, skipkeys=True)
    if isinstance(value, float):
        text = repr(float(value))
        return {"nan": "NaN", "inf": "INF", "-inf": "-INF"}.get(text, text)
    return spell(value)


def _cell_text(value: Any) -> str:
    return "" if value is None else _text(int(value) if isinstance(value, bool) else value)
