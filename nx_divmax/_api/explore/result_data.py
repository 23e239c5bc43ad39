"""What a page shows of one result."""

from typing import Any

import numpy as np

from nx_divmax._api.explain import Recalled, explanation_of
from nx_divmax._api.types import NodeValues
from nx_divmax._explanation import Explanation
from nx_divmax._explanation.details import details_of
from nx_divmax._explanation.display import detail_blocks
from nx_divmax._lib.display import as_html
from nx_divmax._model.side_names import shown_value
from nx_divmax._result import change_columns, counts_nodes, reading_of, summary_lines
from nx_divmax._result.sentences import GIVEN

from .stage import Stage, finite_or_none, rounded, short_text

# The tables of all results list at most this many changes together, to keep the file small.
_MAX_LISTED_CHANGES = 12_000
# Up to this many sides, the explanation is given in full.
_MAX_SIDES_IN_FULL = 8
# The table's figures keep this many significant digits, which is all that it shows.
_DIGITS = 6


def result_data(
    recalled: Recalled, stage: Stage, by: NodeValues | None, result_count: int
) -> dict[str, Any]:
    """Return a result's figures, its changes, and its explanation as HTML."""
    result = recalled.result
    explanation = explanation_of(recalled, by)
    show_all = len(explanation.before.sides) <= _MAX_SIDES_IN_FULL
    changes = stage.changes_data(recalled.plan)
    budget = finite_or_none(result.budget)
    return {
        "caption": "The plan that was scored" if result.method == GIVEN else "Best plan found",
        "budget": budget,
        # Without a limit, the result stands on the curve at its cost.
        "position": result.cost if budget is None else budget,
        "budgets": list(map(finite_or_none, recalled.budgets)),
        "cost": result.cost,
        "index": result.index,
        "bound": result.upper_bound,
        "hubs": details_of(explanation).baselines.get("degree"),
        "changes": changes,
        "isWhollyShown": len(changes) == len(recalled.plan),
        "outside": stage.outside_data(recalled.plan),
        "summary": as_html(summary_lines(result, stage.names)),
        "explanation": as_html(detail_blocks(explanation, stage.names, show_all)),
        "table": _table_data(recalled, explanation, stage, _MAX_LISTED_CHANGES // result_count),
    }


def _table_data(
    recalled: Recalled, explanation: Explanation, stage: Stage, max_rows: int
) -> dict[str, Any]:
    """Return the table of changes. If it is too long, those in the picture come first."""
    result = recalled.result
    number = stage.number[recalled.plan.rows]
    listed = np.sort(np.argsort(number < 0, kind="stable")[:max_rows]).tolist()
    all_columns = change_columns(result) | details_of(explanation).changes
    column = {name: [values[at] for at in listed] for name, values in all_columns.items()}

    def values(name: str) -> list[str]:
        side_names = reading_of(result).side_names
        return [short_text(shown_value(value, side_names)) for value in column[name]]

    columns = {
        "node": list(map(stage.name_of, column["node"])),
        "before": values("before"),
        "after": values("after"),
        "contribution": rounded(column["contribution"], _DIGITS),
        "cost": rounded(column["cost"], _DIGITS),
        "margin": rounded(column["margin"], _DIGITS),
        "degree rank": column["degree_rank"],
        "substitute": [None if n is None else stage.name_of(n) for n in column["substitute"]],
    }
    if counts_nodes(result):
        del columns["cost"]

    notes = []
    if len(listed) < len(number):
        notes.append(f"The table lists {len(listed):,} of the {len(number):,} changes.")
    if (number[listed] < 0).any():
        notes.append("Only the underlined nodes are in the picture.")
    return {
        "columns": columns,
        "nodes": [None if node < 0 else node for node in number[listed].tolist()],
        "note": " ".join(notes),
    }
