"""What an explanation holds besides its public attributes.

Stored pickles name `Details` in this module, so it must stay here and keep its fields.
"""

from dataclasses import dataclass
from typing import Any

from nx_divmax._model.scales import Label
from nx_divmax._result import DiversityResult

# With `acceptance`, the range of the index holds this share of the outcomes.
OUTCOME_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class Details:
    """All that an explanation holds besides its public attributes. Tables are dicts of columns."""

    result: DiversityResult
    baselines: dict[str, float]
    changes: dict[str, list[Any]]  # the columns that the result's own table lacks
    nodes: dict[str, Any]  # "group" holds positions in the table of groups
    groups: dict[str, list[Any]]
    groups_are_sides: bool
    moves: dict[tuple[Label, Label], int]  # by old side and new side, the most frequent first
    left_out: str | None  # a sentence on what could not be computed


def details_of(explanation: object) -> Details:
    """Return all that the explanation holds besides its public attributes."""
    return vars(explanation)["_details"]
