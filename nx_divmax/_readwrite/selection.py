"""From a file to arrays: pick the columns that the user means, with no NetworkX graph between."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from unicodedata import normalize

from .._errors import DivmaxError, option
from .._lib.notes import note
from .._lib.wording import listed, quoted
from .._model.network import Network
from .._model.scale import could_be_exposure
from .core.contents import MARKS
from .core.values import looks_numeric, means_missing, name_attributes, parse_number, typed
from .read import GraphFile
from .weights import adjacency_of, default_weight, edge_weights, find_name

GivenScale = tuple[float, float] | Mapping[Any, float] | None

_MOST_CLASSES = 3


@dataclass(frozen=True)
class Selection:
    """A file as the public functions take it, with the arguments that go with it."""

    file: GraphFile
    network: Network
    edges: int
    attr: str
    scale: GivenScale
    cost: str | None
    eligible: str | None
    implied_weight: str | None  # the edge attribute that was taken for the weight unasked

    def shown_names(self) -> dict[Any, str]:
        """Return the label or name of each node that has one."""
        contents, names = self.file.contents, {}
        for column in filter(_tells_nodes_apart, reversed(contents.name_columns())):
            for node, name in zip(contents.nodes, column, strict=True):
                if name is not None and str(name).strip() not in ("", str(node)):
                    names[node] = str(name)
        return names


def select(
    file: GraphFile,
    *,
    attr: str | None = None,
    scale: GivenScale = None,
    cost: str | None = None,
    eligible: str | None = None,
    weight: str | None = None,
    unweighted: bool = False,
    merge: bool = True,
) -> Selection:
    """Build the network. Names are matched in any letter case; `scale` may have text for keys."""
    cost, eligible = (name and _node_attribute(file, name) for name in (cost, eligible))
    columns = {
        name: typed(file.contents.node_attributes[name]) for name in (cost, eligible) if name
    }
    if not file.contents.nodes:
        attr = attr or "exposure"
    elif attr is None:
        attr = _detect_exposure(file, scale, exclude={cost, eligible})
    else:
        attr = _node_attribute(file, attr)
    values = columns[attr] = _exposures(file.contents.node_attributes.get(attr, []), scale)
    if isinstance(scale, Mapping):
        scale = _with_typed_labels(scale, values)
    else:
        _refuse_stray_text(file, attr, values)
    implied = default_weight(file) if weight is None and not unweighted else None
    weight = implied if weight is None else _edge_attribute(file, weight)
    weights = None if weight is None else edge_weights(file, weight)
    adjacency, edges = adjacency_of(file, weights, merge=merge)
    network = Network(adjacency, file.contents.nodes, columns)
    return Selection(file, network, edges, attr, scale, cost, eligible, implied)


def _edge_attribute(file: GraphFile, wanted: str) -> str | None:
    present = file.contents.edge_attributes
    name = find_name(wanted, present) or file.contents.edge_column_names.get(wanted)
    if name is None and len(file.contents.ends):
        raise DivmaxError(
            f"No edge of {file.path} has the attribute {quoted(wanted)}. "
            f"Edge attributes present: {listed(present) or 'none'}."
        )
    return name


def _node_attribute(file: GraphFile, wanted: str) -> str:
    name = find_name(wanted, file.contents.node_attributes)
    if name is None:
        raise DivmaxError(f"No node has the attribute {quoted(wanted)}. {_present(file)}")
    return name


def _present(file: GraphFile) -> str:
    if file.contents.original is None:
        return (
            f"{file.path} was read as an edge list, which has no node attributes: "
            f"give a table of them with {option('nodes')}."
        )
    return f"Node attributes present: {listed(file.contents.node_attributes, 30) or 'none'}."


def _detect_exposure(file: GraphFile, scale: GivenScale, exclude: set[str | None]) -> str:
    attributes = file.contents.node_attributes
    if name := find_name("exposure", attributes):
        return name
    usable = [name for name in attributes if name not in exclude and name not in MARKS]
    names = [name for name in name_attributes(usable) if _tells_nodes_apart(attributes[name])]
    columns = {name: _exposures(attributes[name], scale) for name in usable if name not in names}
    found = [name for name, values in columns.items() if _fits(values, scale)]
    found = [name for name in found if len(set(columns[name])) > 1]
    if len(columns) == 1:  # even if it does not fit, for its error shows the scale to pass
        found = list(columns)
    if len(found) == 1:
        note(f"Using the node attribute {quoted(found[0])} as the exposure.")
        return found[0]
    if found:
        raise DivmaxError(
            f"Several node attributes could be the exposure: {listed(found)}. "
            f"Name one with {option('attr')}."
        )
    remedy = f" Name it with {option('attr')}, and give its {option('scale')} if it needs one."
    raise DivmaxError(f"Found no exposures. {_present(file)}{remedy if usable else ''}")


def _fits(values: list[Any], scale: GivenScale) -> bool:
    present = [value for value in values if value is not None]
    if not present or any(isinstance(value, list | dict) for value in present):
        return False
    if scale is None:
        return could_be_exposure(values)
    if isinstance(scale, Mapping):
        return set(present) <= _with_typed_labels(scale, values).keys()
    return all(
        type(value) in (int, float) and min(scale) <= value <= max(scale) for value in present
    )


def _tells_nodes_apart(values: list[Any]) -> bool:
    """Say whether a "label" holds names, and not a few classes as in machine learning."""
    present = [str(value) for value in values if value is not None]
    return len(set(present)) > min(_MOST_CLASSES, len(present) - 1)


def _exposures(column: list[Any], scale: GivenScale) -> list[Any]:
    """Return a column's values, with None for each way of writing that there is none."""
    named = scale if isinstance(scale, Mapping) else {}
    # An accent can be stored in two ways; one label keeps the spelling that comes first.
    spellings = {normalize("NFC", label): label for label in named}
    values = [
        spellings.setdefault(normalize("NFC", value.strip()), value.strip())
        if isinstance(value, str)
        else value
        for value in typed(column)
    ]
    labels = {value for value in values if isinstance(value, str)}
    gaps = {label for label in labels if means_missing(label) and label not in named}
    if len(labels - gaps) < 2 and not named:
        gaps = set()  # NA against EU is two sides
    return [
        None
        if (isinstance(value, str) and value in gaps)
        or (isinstance(value, float) and math.isnan(value))
        else value
        for value in values
    ]


def _with_typed_labels(scale: Mapping[Any, float], values: list[Any]) -> dict[Any, float]:
    """Give labels that were typed as text the type that they have in the file."""
    if any(isinstance(value, str) for value in values):
        return dict(scale)
    return dict(zip(typed(list(scale)), scale.values(), strict=True))


def _refuse_stray_text(file: GraphFile, attr: str, values: list[Any]) -> None:
    """Keep a column such as 0.5 and (0.5) from passing for two labels."""
    texts = [value for value in values if isinstance(value, str)]
    numbers = [text for text in dict.fromkeys(texts) if looks_numeric(text)]
    if texts and (numbers or any(type(value) in (int, float) for value in values)):
        strays = [text for text in dict.fromkeys(texts) if parse_number(text) is None]
        if strays:
            stray = next((text for text in strays if not looks_numeric(text)), strays[0])
            raise DivmaxError(
                f"{file.holder(attr).source.path}: {quoted(attr)} holds numbers, but the node "
                f"{quoted(file.contents.nodes[values.index(stray)])} has {quoted(stray)}. "
                f"Write it as a plain number, or name every value with {option('scale')}."
            )
