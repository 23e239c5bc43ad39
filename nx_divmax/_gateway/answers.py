"""What the command line needs to solve and to print an answer.

The functions here spare it from knowing how networks, selections and results are built inside.
"""

from collections.abc import Hashable, Sequence
from typing import Any

from nx_divmax._api.budgets import budgets_for_shares
from nx_divmax._conditions import Conditions, condition_lines
from nx_divmax._curve import results_listing
from nx_divmax._errors import command_line_spelling, option
from nx_divmax._explanation.details import details_of
from nx_divmax._explanation.display import explained_changes_table, explanation_blocks
from nx_divmax._io.files.selection import Selection
from nx_divmax._lib.display import Table, as_text, printable
from nx_divmax._lib.figures import figure, upper_figure
from nx_divmax._lib.wording import listed, quoted
from nx_divmax._model.network import Network
from nx_divmax._report import report_sentences, size_text
from nx_divmax._result import (
    DiversityResult,
    altering_changes,
    change_columns,
    conditions_of,
    context_of,
    reading_of,
)
from nx_divmax._solvers.methods import BOUNDS, METHODS

__all__ = [
    "BOUNDS",
    "METHODS",
    "Conditions",
    "Table",
    "altering_changes",
    "as_text",
    "budgets_for_shares",
    "change_columns",
    "command_line_spelling",
    "condition_lines",
    "conditions_of",
    "context_fields",
    "count_nodes",
    "details_of",
    "explained_changes_table",
    "explanation_blocks",
    "figure",
    "input_name",
    "listed",
    "nodes_and_values",
    "option",
    "printable",
    "quoted",
    "report_sentences",
    "require_memory",
    "results_listing",
    "size_text",
    "upper_figure",
]


def input_name(selection: Selection) -> str:
    """Return the path of the file that was read, as messages show it."""
    return str(selection.file.path)


def count_nodes(network: Network) -> int:
    """Return the number of nodes."""
    return len(network.nodes)


def nodes_and_values(selection: Selection) -> tuple[Sequence[Hashable], list[Any]]:
    """Return the nodes, and the exposures that they have or that the scale names."""
    network = selection.network
    named = selection.scale if isinstance(selection.scale, dict) else {}
    return network.nodes, [*network.attributes[selection.attr], *named]


def require_memory(network: Network, subject: str) -> None:
    """Raise if the edges are on Dask. The message says that `subject` needs them in memory."""
    network.ties.require_memory(subject)


def context_fields(result: DiversityResult) -> dict[str, Any]:
    """Return the figures that a result is displayed with, under their JSON keys."""
    context = context_of(result)
    if context is None:
        return {}
    return {
        "expected_index": context.expected_index,
        "baselines": context.baselines,
        "target": context.target,
        "best_index": context.best_index,
        "side_names": list((reading_of(result).side_names or {}).values()),
    }
