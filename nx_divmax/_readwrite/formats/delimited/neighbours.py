"""Read rows that hold a node and its neighbours: adjacency lists and nomination sheets."""

import re
from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Sequence
from itertools import count

import numpy as np

from ...._errors import DivmaxError, option, warn
from ...._lib.column_names import ID_NAMES, named_ends, normalized
from ...._lib.notes import note
from ...._lib.wording import listed
from ...core.contents import Contents, EdgeLayout
from ...core.values import looks_numeric, means_missing, plain_id
from .cells import Row, rows
from .sample import Sample, column_names

NOMINEE = re.compile(r"friend|nom|alter|choice|contact|peer|pick|neighbo|partner|advi[cs]")
_NO_ANSWER = re.compile(r"0|-\d*|\.")  # the codes of surveys, unless they are nodes
INNER_SEPARATOR = re.compile(r"\s*[;,|]\s*")
_NETWORKX_HEAD = re.compile(r"#.*\s+# GMT ")


def find_lists(sample: Sample, layout: EdgeLayout, known: Container[str]) -> Contents | None:
    """Read the file as lists of neighbours, if its rows show that they are."""
    data = [row for row in sample.rows_from(layout.start) if not row.commented]
    if not data or named_ends(layout.header):
        return None
    if layout.header:
        columns = _nomination_columns(sample, layout, data, known)
        return read_lists(sample, layout, columns, known) if columns else None
    is_list = _NETWORKX_HEAD.match(sample.source.text) or _is_adjacency_list(sample, data, known)
    return read_lists(sample, layout, None, known) if is_list else None


def read_lists(
    sample: Sample, layout: EdgeLayout, columns: list[int] | None, known: Container[str]
) -> Contents:
    """Read each row's node from the first of `columns`, and its neighbours from the others."""
    source = sample.source
    data = [
        row
        for row in rows(source, sample.separator, layout.start)
        if (not row.commented or row.cells[0] in known) and row.cells != layout.header
    ]
    lists = [[row.cell(i) for i in columns] if columns else row.cells for row in data]
    firsts = {_first(cells[0], known) for cells in lists}
    if "" in firsts:
        start = next(row.start for row, cells in zip(data, lists, strict=True) if not cells[0])
        raise source.error(start, "this row has no node id; add one or remove it")

    def neighbours(cells: list[str]) -> Iterable[str]:
        for node in (node for cell in cells for node in _nodes_in(cell, firsts, known)):
            is_code = layout.header and _NO_ANSWER.fullmatch(node)
            if node in firsts or node in known or not (is_code or means_missing(node)):
                yield node

    found = ([_first(first, known), *neighbours(others)] for first, *others in lists)
    contents = from_lists(found, directed=bool(layout.header))
    names = column_names(layout.header, max(columns) + 1) if columns else []
    used = [names[i] for i in columns or ()]
    where = f"the columns {listed(used)}" if used else "each row"
    note(f"{source.path}: read {where} as a node and its neighbours ({option('ends')} overrides).")
    if used and sum(map(bool, layout.header)) > len(used) and len(firsts) == len(data):
        contents.own_table = used
    return contents


def from_lists(lists: Iterable[Sequence[str]], *, directed: bool) -> Contents:
    """Return the graph in which the first of each list is tied to the others."""
    positions: dict[Hashable, int] = defaultdict(count().__next__)
    ends: list[int] = []
    for first, *others in lists:
        node = positions[first]
        for other in others:
            ends += (node, positions[other])
    return Contents(list(positions), {}, np.array(ends, np.int32).reshape(-1, 2), {}, directed)


def _first(cell: str, known: Container[str]) -> str:
    return cell if cell in known else plain_id(cell.removesuffix(":"))


def _nodes_in(cell: str, firsts: Container[str], known: Container[str]) -> list[str]:
    """Return the nodes of a cell. pandas writes 3 as 3.0 in a column that has gaps."""
    if cell in firsts or cell in known:
        return [cell]
    parts = [plain_id(part) for part in INNER_SEPARATOR.split(cell) if part]
    return parts if len(parts) < 2 or any(p in firsts or p in known for p in parts) else [cell]


def _share_of_nodes(cells: Iterable[str], firsts: Container[str], known: Container[str]) -> float:
    nodes = [node for cell in cells for node in _nodes_in(cell, firsts, known)]
    found = [node in firsts or node in known for node in nodes if not means_missing(node)]
    return sum(found) / max(len(found), 1)


def _is_adjacency_list(sample: Sample, data: list[Row], known: Container[str]) -> bool:
    """Say whether the rows, each with a node of its own, hold nothing but nodes."""
    firsts = {_first(row.cells[0], known) for row in data}
    further = [cell for row in data for cell in row.cells[2:] if cell]
    if (
        len(firsts) < len(data)
        or not further
        or (known and _share_of_nodes(firsts, (), known) < 0.5)
    ):
        return False
    widths = {sum(map(bool, row.cells)) for row in data}
    share = _share_of_nodes(further, firsts, known)
    all_nodes = share == 1
    if not any(map(looks_numeric, further)):
        is_cut = not (known or sample.is_whole) and len(widths) > 2  # the rest may name them
        return all_nodes or (len(widths) > 1 and share > 0.5) or is_cut
    if len(widths) > 2:
        are_whole = all(plain_id(cell).isdecimal() for cell in further)
        return share > 0.5 if known else are_whole or all_nodes
    if all_nodes and len(widths) == 2 and widths != {2, 3}:
        return True
    if all_nodes and min(widths) > 3 and all(len(set(row.cells)) == len(row.cells) for row in data):
        warn(
            f"{sample.source.path} is read as an edge list. If each row lists a node and its "
            f"neighbours, pass {option('format', 'adjlist')}; {option('ends', (1, 2))} keeps this."
        )
    return False


def _nomination_columns(
    sample: Sample, layout: EdgeLayout, data: list[Row], known: Container[str]
) -> list[int] | None:
    """Return the column of those who answer, and then the columns of those whom they name."""
    header = layout.header
    cells = [[row.cell(i) for row in data] for i in range(len(header))]
    stems = [re.sub(r"\d+", "", normalized(name)) for name in header]
    own = [i for i, stem in enumerate(stems) if stem and stems.count(stem) == 1 and all(cells[i])]
    own = [i for i in own if not known or _share_of_nodes(cells[i], (), known) > 0.5]
    # Of an id and a name, the one that others are named by.
    others = {i: [c for j in range(len(header)) if j != i for c in cells[j]] for i in own[:5]}
    fits = {i: _share_of_nodes(others[i], set(map(plain_id, cells[i])), ()) for i in others}
    unique = [i for i in fits if len(set(cells[i])) == len(data)]
    if not fits:
        return None
    ego = max(unique or fits, key=lambda i: (fits[i] > 0, stems[i] in ID_NAMES, len(set(cells[i]))))
    firsts = set(map(plain_id, cells[ego]))
    groups: dict[str, list[int]] = defaultdict(list)
    for i, stem in enumerate(stems):
        if i == ego or not stem:
            continue
        share = _share_of_nodes(cells[i], firsts, known)
        is_series, is_text = stems.count(stem) > 1, not any(map(looks_numeric, cells[i]))
        if is_series and (NOMINEE.search(stem) or (unique and share > 0.5)):
            groups[stem].append(i)
        elif unique and share > 0.5 and (is_text or NOMINEE.search(stem)):
            groups[""].append(i)
    # A column of a series belongs to it even if it is blank in the first rows.
    series = {
        stem: [i for i in range(len(stems)) if stems[i] == stem] if stem else found
        for stem, found in groups.items()
        if not stem
        or any(_share_of_nodes(cells[i], firsts, known) for i in found)
        or not sample.is_whole
    }
    named = [stem for stem in series if NOMINEE.search(stem)]
    options = [series[stem] for stem in named or series]
    if not options:
        return None
    columns = [ego, *options[0]]
    choices = [option("ends", tuple(header[i] for i in [ego, *group])) for group in options[:3]]
    if len(options) > 1:
        raise DivmaxError(
            f"{sample.source.path} has several series of columns that name nodes. Choose with "
            f"{' or '.join(choices)}, or list the columns of all."
        )
    is_full = all(all(cells[i]) for i in columns)
    if len(columns) == 2:  # an edge list, unless a cell lists several or none
        has_lists = any(len(_nodes_in(cell, firsts, known)) > 1 for cell in cells[columns[1]])
        return columns if has_lists or not is_full else None
    if len(columns) == 3 and is_full and not named and all(map(looks_numeric, cells[ego])):
        pair = option("ends", tuple(header[i] for i in columns[1:]))
        raise DivmaxError(
            f"{sample.source.path}: {header[ego]!r} may number the edges, or be a node with two "
            f"neighbours. Say which with {pair} or {choices[0]}."
        )
    return columns
