"""Recognize the numbers that surveys write in place of a missing answer, such as −9 or 99."""

from collections.abc import Collection

# Codebooks use 97, 98, 99 and their like for "refused", "does not know" and "not asked". Longer
# ones, up to Pajek's 999999998, serve where the real values are longer.
_NINES = frozenset(10**digits - below for digits in range(2, 10) for below in (1, 2, 3))
_HIGH_CODES = _NINES | {9, 77, 88, 777, 888}
_LOW_CODES = frozenset({-7, -8, *(-code for code in _HIGH_CODES)})


def outlying_codes(numbers: Collection[float]) -> list[float]:
    """Return those of some different numbers that are usual codes, and lie far from the rest."""
    codes = {number for number in numbers if number in _HIGH_CODES or number in _LOW_CODES}
    rest = [number for number in numbers if number not in codes]
    if not codes or not rest:
        return []

    low = min(rest)
    high = max(rest)
    # A scale that reaches below −1 may well reach −9.
    outliers = [code for code in codes if code < 0 and low >= -1]
    for code in sorted(code for code in codes if code > 0):
        if code - high >= max(high - low, 2):
            outliers.append(code)
        else:
            high = max(high, code)  # It continues the scale, as 9 does after 8.
    return sorted(outliers)
