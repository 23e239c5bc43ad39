"""Decide whether the ends in node-link JSON are ids, or positions in the list of nodes.

NetworkX writes ids since version 2. Before that it wrote positions, as D3 takes them by default.
"""

from collections.abc import Hashable
from typing import Any

from nx_divmax._errors import DivmaxError, warn
from nx_divmax._io.column_names import ID_NAMES, normalized
from nx_divmax._io.files.core.source import Source
from nx_divmax._lib.wording import quoted


def end_ids(
    source: Source,
    document: dict[str, Any],
    ends: list[Any],
    ids: list[Hashable],
    id_key: str | None,
) -> list[Hashable]:
    """Return the ids that `ends` stand for. These are each edge's source and target in turn."""
    could_be_positions = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    if not could_be_positions:
        return ends

    could_be_ids = set(map(str, ends)) <= set(map(str, ids))
    if id_key is None or not could_be_ids:
        rival = _key_that_numbers_nodes(document["nodes"], set(ends))
        if rival:
            warn(
                f"{source.path}: the ends of the edges are taken as positions in the list of "
                f"nodes, but they fit the nodes' {quoted(rival)} too. If that is what they mean, "
                "sort the nodes by it, and call it 'id'."
            )
        return [ids[end] for end in ends]

    position_of = {str(node): position for position, node in enumerate(ids)}
    positions = [position_of[str(end)] for end in ends]
    if positions == ends:
        return ends  # Both readings give the same graph.

    if id_key == "name":
        raise DivmaxError(
            f"{source.path}: the ends of the edges may be the nodes' names, or their positions in "
            "the list of nodes. If they are names, rename the nodes' 'name' to 'id' and put the "
            "ends in quotes. If they are positions, rename it to 'label'."
        )
    if _may_mean_positions(document, ends, ids, positions):
        warn(
            f"{source.path}: the ends of the edges are taken as ids, but they could be positions "
            "in the list of nodes, as D3 and NetworkX 1 write them. If they are, rename the "
            "nodes' 'id' to 'label'. If they are ids, put the ends in quotes to settle it."
        )
    return ends


def _key_that_numbers_nodes(nodes: list[dict[str, Any]], used: set[int]) -> str | None:
    """Return a key such as "index" under which the ends would be other nodes than by position."""
    for key in nodes[0] if nodes else ():
        name = normalized(key)
        if name != "label" and (name in ID_NAMES or name.endswith(("id", "idx", "index"))):
            position_of = {str(node.get(key)): position for position, node in enumerate(nodes)}
            fits = len(position_of) == len(nodes) and all(str(end) in position_of for end in used)
            if fits and any(position_of[str(end)] != end for end in used):
                return key
    return None


def _may_mean_positions(
    document: dict[str, Any], ends: list[int], ids: list[Hashable], positions: list[int]
) -> bool:
    """Say whether nothing shows that the ends are ids. If they are, they have these `positions`."""
    if isinstance(document.get("graph"), list):  # Only NetworkX 1 wrote a list here.
        return True

    # NetworkX lists the edges by source, in the order of the nodes.
    if _is_sorted(positions[::2]) and set(ends) <= set(ids):
        return False
    return "links" in document or _is_sorted(ends[::2])


def _is_sorted(numbers: list[int]) -> bool:
    return numbers == sorted(numbers)
