"""Choose the edge attribute that is the weight, and read its values."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import chain, islice

import numpy as np

from nx_divmax._errors import DivmaxError, warn
from nx_divmax._io.checks.weights import all_pairs_doubt, codes_doubt
from nx_divmax._io.column_names import WEIGHT_SYNONYMS, normalized
from nx_divmax._io.columns.sample import Column
from nx_divmax._io.columns.weight import (
    Route,
    find_default_weight,
    unnamed_after_ends,
    unweighted_option,
)
from nx_divmax._io.values import FLOAT_LIMIT, looks_numeric, maybe_thousands, parse_number, typed
from nx_divmax._lib.arrays import Floats
from nx_divmax._lib.notes import note
from nx_divmax._lib.wording import counted, listed, quoted

from .core.columns import Columns
from .core.contents import Contents
from .core.options import find_name
from .core.packed import ArrayColumn, PackedColumn
from .core.sampling import sample_of_attribute
from .read import GraphFile

# These names say nothing that "weight" does not, whereas a program may ask for "value" by name.
_SPELLINGS_OF_WEIGHT = {"weight", *WEIGHT_SYNONYMS} - {"value"}
# This many values tell whether a column is numeric, so that a long one need not be read.
_SAMPLE_VALUES = 1000


def default_weight(file: GraphFile) -> str | None:
    """Return the edge attribute that is the weight when the user names none."""
    contents = file.contents
    if contents.bare_column and file.format.name == "mtx":
        return contents.bare_column

    subject = str(file.path)
    columns = {
        name: Column(name, name, partial(_first_values, values))
        for name, values in contents.edge_attributes.items()
    }
    weight, doubt = find_default_weight(
        subject,
        list(columns.values()),
        Route.PARQUET if file.format.name == "parquet" else Route.TEXT,
        unnamed=_unnamed_column(contents, columns),
        synonyms=file.format.weight_names,
    )

    if weight is not None and doubt is None:
        sample = replace(weight, read=partial(sample_of_attribute, contents, weight.name))
        is_matrix = contents.layout is None and not file.format.lists_nodes
        doubt = codes_doubt(subject, sample, is_matrix=is_matrix)
    elif doubt is None:
        sources, targets = contents.ends.T
        doubt = all_pairs_doubt(subject, sources, targets, list(columns.values()))
    if doubt:
        warn(doubt)
    return None if weight is None else weight.name


def find_weight(file: GraphFile, wanted: str | int) -> str | None:
    """Return the edge attribute with this name or column number. Without edges it may be None."""
    contents = file.contents
    name = find_name(str(wanted), contents.edge_attributes)
    if not name:
        name = contents.edge_column_names.get(str(wanted))
    if name is None and len(contents.ends):
        raise DivmaxError(
            f"No edge of {file.path} has the attribute {quoted(wanted)}. "
            f"Edge attributes present: {listed(contents.edge_attributes) or 'none'}."
        )
    return name


def with_named_weight(contents: Contents, weight: str | None) -> Columns:
    """Return the edge attributes with the weight called "weight", as NetworkX and igraph expect."""
    columns = {name: list(values) for name, values in contents.edge_attributes.items()}
    if weight is None:
        return columns

    values = columns[weight]
    if weight == contents.bare_column or normalized(weight) in _SPELLINGS_OF_WEIGHT:
        del columns[weight]  # A name such as "Weight" or "3" is not worth a second copy.
    columns["weight"] = typed(values, codes=False)
    return columns


def edge_weights(file: GraphFile, name: str, *, signed: bool = False) -> Floats:
    """Return an edge attribute as weights, which are 1 where it is missing.

    With `signed`, negative weights pass, for a caller that may go on to ignore them.
    """
    column = file.contents.edge_attributes[name]
    weights = column.floats() if isinstance(column, PackedColumn | ArrayColumn) else None
    if weights is None:
        values = typed(list(column), codes=False)
        weights = np.array([_as_weight(value) for value in values], dtype=float)
        missing = values.count(None)
        if missing:
            note(f"{file.path}: the weight is 1 for {counted(missing, 'edge')} with none.")

    is_invalid = ~np.isfinite(weights)
    if not signed:
        is_invalid |= weights < 0
    if is_invalid.any():
        raise _invalid_weight_error(file, list(column), np.flatnonzero(is_invalid).tolist())
    return weights


def _invalid_weight_error(file: GraphFile, values: list[object], invalid: list[int]) -> DivmaxError:
    edge = _faulty_edge(values, invalid)
    source, target = (quoted(file.contents.nodes[end]) for end in file.contents.ends[edge])
    return DivmaxError(
        f"{file.path}: the edge from {source} to {target} has the weight "
        f"{quoted(values[edge])}. Weights must be finite numbers, not negative and without "
        f"thousands separators. Correct it, or pass {unweighted_option()}."
    )


def _faulty_edge(values: list[object], invalid: list[int]) -> int:
    """Return the edge to blame. One bad cell leaves its whole column as text, and so invalid."""
    no_number = next((i for i in invalid if not looks_numeric(str(values[i]))), None)
    if no_number is not None:
        return no_number

    texts = {value for value in values if isinstance(value, str)}
    doubtful = maybe_thousands(texts, decimal_comma=False)
    return invalid[0] if doubtful is None else values.index(doubtful)


def _unnamed_column(contents: Contents, columns: dict[str, Column]) -> Column | None:
    """Return the column after the ends of an edge list, if it has no name of its own."""
    name = contents.bare_column
    if name:
        return Column(name, name, partial(_telling_cells, contents.edge_attributes[name]))

    layout = contents.layout
    if layout is None or not contents.column_kinds:
        return None
    position = unnamed_after_ends(layout.header, (layout.source, layout.target))
    return None if position is None else columns.get(layout.header[position])


def _telling_cells(column: PackedColumn) -> Iterable[object]:
    """Return the extremes of a column of numbers, apart from 0, or else its different cells."""
    numbers = column.floats()
    if numbers is None:
        return set(chain.from_iterable(column.blocks()))
    largest = numbers.max()
    smallest = numbers.min(where=numbers != 0, initial=largest)
    return [str(smallest), str(largest)]


def _first_values(column: Iterable[object]) -> Iterable[object]:
    """Return a column's first values that are not missing."""
    if isinstance(column, PackedColumn):
        column = chain.from_iterable(column.blocks())
    return islice((value for value in column if value not in (None, "")), _SAMPLE_VALUES)


def _as_weight(value: object) -> float:
    """Return a value as a float: 1 if it is missing, and NaN if it is no finite number."""
    if value is None:
        return 1.0
    number = parse_number(value) if isinstance(value, str) else value
    if isinstance(number, int | float) and abs(number) < FLOAT_LIMIT:
        return float(number)
    return np.nan
