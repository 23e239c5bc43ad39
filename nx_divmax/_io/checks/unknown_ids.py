"""Find out why a node table lacks ids that the edges use, for every route.

Counting such ids as neutral nodes gives a wrong index if they are other spellings of listed nodes,
or no nodes at all. So that is offered only where none of these causes fits.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from nx_divmax._errors import option
from nx_divmax._io.values import means_missing, parse_number
from nx_divmax._lib.arrays import Integers
from nx_divmax._lib.wording import quoted
from nx_divmax._model.codes import outlying_codes

# Near matches are sought for this many unknown ids, which bounds the time.
_MAX_IDS_COMPARED = 1000
# An id with more digits than this does not count the nodes, and is not converted to a number.
_MAX_COUNTING_DIGITS = 18
# Excel shows a number from here on with an exponent, and saves it so in a CSV file.
_SMALLEST_ROUNDED = 1e11
# From here on, Excel and floating point also lose digits of a number that is written in full.
_SMALLEST_INEXACT = 1e15
# An integer of 256 bits has fewer characters than this. A longer id is not read as a number.
_MAX_NUMBER_LENGTH = 80
# With fewer different nodes at the other end, a column may lack known nodes by chance.
_MIN_NODES_BESIDE_COLUMN = 3

# These signs cling to an id where a row was split wrongly.
_SIGNS = ";,.:|\\/\"'"
_SPACES = " \t\xa0\u200b\ufeff"
_WORDS_FOR_NOBODY = ("", "-", "?", "nobody", "no one")


class Diagnosis(NamedTuple):
    """The likely cause of unknown ids."""

    node: str  # the unknown id that shows it
    advice: str  # sentences that name the cause and the remedy
    # Whether to warn even if the user has said that the table lacks nodes.
    is_fault: bool = True


def diagnose(
    unknown: Sequence[str], ends: Sequence[Mapping[str, int]], listed: Collection[str]
) -> Diagnosis | None:
    """Return the cause of the `unknown` ids, or None if the table just seems to lack them.

    `ends` counts the rows of each id in the two columns of ends. For a graph that is no edge list,
    it has one such count. `listed` has the table's ids.
    """
    compared = unknown[:_MAX_IDS_COMPARED]
    return (
        _other_spelling(compared, listed)
        or _lost_digits(compared, listed)
        or _shift_by_one(unknown, ends, listed)
        or _nobody(compared, listed)
        or _column_without_nodes(ends, listed)
    )


def count_ids(ids: Sequence[str], positions: Integers) -> dict[str, int]:
    """Return how often each id occurs in a column, which is given by positions among `ids`."""
    counts = np.bincount(positions)
    occurring = np.flatnonzero(counts)
    return dict(
        zip(map(ids.__getitem__, occurring.tolist()), counts[occurring].tolist(), strict=True)
    )


def _other_spelling(unknown: Sequence[str], listed: Collection[str]) -> Diagnosis | None:
    """Look for a listed id that differs only in letter case, an @, a sign or leading zeros."""
    by_key = {_loose_key(node): node for node in reversed(unknown)}
    by_key.pop("", None)
    match_of = {by_key[key]: node for node in listed if (key := _loose_key(node)) in by_key}
    node = next((node for node in unknown if node in match_of), None)
    if node is None:
        return None

    match = match_of[node]
    advice = f"The table has {quoted(match)}, {_difference(node, match)}"
    return Diagnosis(node, advice)


def _loose_key(node: str) -> str:
    bare = normalize("NFKC", node).casefold().strip(_SPACES + _SIGNS + "@")
    return bare.lstrip("0") or bare[:1]


def _difference(node: str, match: str) -> str:
    """Say how two spellings of an id differ, and what to do about it."""
    if node[-1] in _SIGNS and node[:-1] == match:
        return (
            f"but here it ends in {quoted(node[-1])}. Remove that sign from the end of every id "
            "or row."
        )

    differences: dict[str, Callable[[str], str]] = {
        "letter case": str.casefold,
        "an '@'": lambda text: text.lstrip("@"),
        "leading zeros": lambda text: text.lstrip("0"),
        "white space": lambda text: text.strip(_SPACES),
        "how its accents are stored": lambda text: normalize("NFC", text),
        "the form of its letters, such as their width": lambda text: normalize("NFKC", text),
    }
    causes = (cause for cause, unify in differences.items() if unify(node) == unify(match))
    return f"which differs only in {next(causes, 'spelling')}. Spell the ids alike in both."


def _lost_digits(unknown: Sequence[str], listed: Collection[str]) -> Diagnosis | None:
    """Look for a listed id that is an unknown one rounded, or the other way round."""
    large = [node for node in unknown if _is_large_number(node)]
    candidates = sorted(filter(_is_large_number, listed), key=float) if large else []
    numbers = np.array(candidates, dtype=float)

    for node in large:
        position = int(np.searchsorted(numbers, float(node)))
        for match in candidates[max(position - 1, 0) : position + 1]:
            if _is_rounded(node, match) or _is_rounded(match, node):
                advice = (
                    f"The table has {quoted(match)}, so digits were lost where ids were stored as "
                    "floating point. Export them again as text."
                )
                return Diagnosis(node, advice)
    return None


def _is_large_number(node: str) -> bool:
    number = parse_number(node) if node.isascii() and len(node) < _MAX_NUMBER_LENGTH else None
    return number is not None and "x" not in node.lower() and _SMALLEST_ROUNDED <= number < np.inf


def _is_rounded(rounded: str, exact: str) -> bool:
    """Say whether one number is what floating point or a spreadsheet makes of another."""
    if not exact.isdecimal() or (rounded.isdecimal() and int(rounded) < _SMALLEST_INEXACT):
        return False
    number = Decimal(rounded)
    if number == Decimal(float(exact)):
        return True
    last_digit = Decimal(10) ** int(number.normalize().as_tuple().exponent)
    return abs(number - int(exact)) < last_digit


def _shift_by_one(
    unknown: Sequence[str], ends: Sequence[Mapping[str, int]], listed: Collection[str]
) -> Diagnosis | None:
    """Look for signs that one of the two counts its nodes from 0, and the other from 1."""
    if not all(map(_counts, unknown)):
        return None
    used = {node for end in ends for node in end}

    def all_listed_after_adding(shift: int, nodes: set[str]) -> bool:
        return all(_counts(node) and str(int(node) + shift) in listed for node in nodes)

    # A 0 that is only ever named, or that occurs once, may stand for nobody.
    zero_is_a_node = "0" in ends[0] and sum(end.get("0", 0) for end in ends) > 1
    if "0" in listed and not zero_is_a_node and all_listed_after_adding(-1, used - {"0"}):
        advice = (
            "The graph seems to count from 1 and the table from 0; if so, add 1 to the table's ids"
        )
        if "0" in used:
            advice += ", and remove the edges of 0. If not, add a row for the node"
        return Diagnosis(unknown[0], f"{advice}.")
    if "0" in unknown and all_listed_after_adding(1, used):
        advice = (
            "The graph seems to count from 0 and the table from 1; if so, subtract 1 from the "
            "table's ids."
        )
        return Diagnosis("0", advice)
    return None


def _counts(node: str) -> bool:
    return node.isdecimal() and len(node) <= _MAX_COUNTING_DIGITS


def _nobody(unknown: Sequence[str], listed: Collection[str]) -> Diagnosis | None:
    """Look for a word or a code that stands where nobody was named."""
    found = [node for node in unknown if means_missing(node) or node.lower() in _WORDS_FOR_NOBODY]
    if not found:
        found = _codes_for_nobody(unknown, listed)
    if not found:
        return None
    advice = (
        "It seems to stand for a missing value, where nobody was named. If so, remove the edges "
        "that have it; if it is a node, add a row for it."
    )
    return Diagnosis(found[0], advice)


def _codes_for_nobody(unknown: Sequence[str], listed: Collection[str]) -> list[str]:
    """Return the unknown ids if they are all numbers such as 0, −9 or 99, apart from the rest."""
    if not all(_counts(node.removeprefix("-")) for node in unknown):
        return []
    numbers = [int(node) for node in listed if _counts(node)]
    span = [min(numbers, default=1), max(numbers, default=1)]
    codes = outlying_codes({*span, *map(int, unknown)})
    are_codes = all(int(node) in codes or int(node) <= 0 <= span[0] for node in unknown)
    return list(unknown) if are_codes else []


def _column_without_nodes(
    ends: Sequence[Mapping[str, int]], listed: Collection[str]
) -> Diagnosis | None:
    """Look for a column of ends that holds no listed node, beside one that holds several."""
    counts = [sum(node in listed for node in end) for end in ends]
    if min(counts) or max(counts) < _MIN_NODES_BESIDE_COLUMN:
        return None

    end = counts.index(0)
    advice = (
        f"The column of {('sources', 'targets')[end]} holds no node of the table. If it holds "
        f"something else, name the two columns of nodes with {option('ends')}; if it holds "
        "nodes of another kind, add a row for each."
    )
    # In a bipartite network, often only one kind of node has an exposure.
    return Diagnosis(next(iter(ends[end])), advice, is_fault=False)
