"""Read and write numbers and truth values as programs and people spell them."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from nx_divmax._lib.arrays import EXACT_FLOAT_LIMIT

# Any number of a smaller magnitude converts to a finite float.
FLOAT_LIMIT = 1e308

# The possessive quantifiers (++ and *+) keep a long run of digits from being matched many times.
_INTEGER = re.compile(r"[-+]?\d{1,30}")
_REAL = re.compile(r"[-+]?(?:(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?|inf(?:inity)?|nan)", re.I)
_HEX_REAL = re.compile(r"[-+]?0x[0-9a-f]++\.?[0-9a-f]*+p[-+]?\d{1,4}", re.I)
_COMMA_REAL = re.compile(r"[-+\u2212]?\d*+,\d++(?:e[-+]?\d++)?", re.I)
# A number with thousands separators, such as 1,234.5 or 1 234,5.
_GROUPED = re.compile(r"[-+\u2212]?[1-9]\d{0,2}(?:[,. ']\d{3})+(?:[.,]\d+)?")
_CURRENCIES = "$€£¥ "
# Digits after a leading zero, such as 007, are a code rather than a number.
_CODE = re.compile(r"0\d+")
_TRUTHS = {"true": True, "false": False}
# Stata and SAS write a point.
_MISSING = frozenset({"na", "n/a", "#n/a", "<na>", "nan", "null", "none", "."})
_NAME_ATTRIBUTES = ("label", "name")


def parse_number(text: str) -> int | float | None:
    """Return the number that `text` spells with a decimal point, or None."""
    if _INTEGER.fullmatch(text):
        return int(text)
    try:
        if _REAL.fullmatch(text):
            return float(text)
        if _HEX_REAL.fullmatch(text):
            return float.fromhex(text)
    except (ValueError, OverflowError):
        return None

    # Try again without white space, typographic minus signs, full-width forms and the like.
    plain = unicodedata.normalize("NFKC", text).strip().replace("\u2212", "-")
    return None if plain == text else parse_number(plain)


def parse_truth(text: str) -> bool | None:
    """Return the truth value that `text` spells, or None."""
    return _TRUTHS.get(text.strip().lower())


def number_or_text(text: str) -> int | float | str:
    """Return the number that `text` spells, or else the text itself."""
    number = parse_number(text)
    return text if number is None else number


def plain_id(node: object) -> str:
    """Return an id as text, with ``3.0`` and ``3e+00`` as ``3``. ``007`` stays as it is."""
    text = str(node).strip()
    # An id such as 3e5, with neither a point nor a signed exponent, may well be a name.
    has_float_spelling = "." in text or "+" in text[1:]
    if not has_float_spelling or not _REAL.fullmatch(text):
        return text

    number = float(text)
    if number.is_integer() and abs(number) < EXACT_FLOAT_LIMIT:
        return str(int(number))
    return text


def counts_up(cells: Sequence[str], start: int = 0) -> bool:
    """Say whether the cells are 0, 1, 2 and so on, as pandas names columns and rows."""
    return all(cell == str(number) for number, cell in enumerate(cells, start))


def looks_numeric(text: str) -> bool:
    """Say whether `text` is a number in some locale, or an amount or a percentage."""
    text = unicodedata.normalize("NFKC", text).lstrip(_CURRENCIES).rstrip(f"{_CURRENCIES}%")
    is_plain = parse_number(text) is not None
    return is_plain or has_decimal_comma(text) or bool(_GROUPED.fullmatch(text))


def has_decimal_comma(text: str) -> bool:
    """Say whether `text` is a number such as ``0,5``."""
    return bool(_COMMA_REAL.fullmatch(text))


def maybe_thousands(numbers: Collection[str], *, decimal_comma: bool) -> str | None:
    """Return a number of a column, such as ``1,234``, whose comma or point may separate thousands.

    A comma is decimal if `decimal_comma` or another number, such as ``0,5``, shows so. A point is
    in doubt only beside commas.
    """
    with_comma = [text for text in numbers if "," in text]
    if not with_comma:
        return None
    if not decimal_comma and all(map(_GROUPED.fullmatch, with_comma)):
        return min(with_comma)
    return min((text for text in numbers if "." in text and _GROUPED.fullmatch(text)), default=None)


def means_missing(text: str) -> bool:
    """Say whether `text` is a word such as ``NA``."""
    return text.strip().lower() in _MISSING


def name_attributes(attributes: Iterable[str]) -> list[str]:
    """Return the attributes that hold names for people to read, best first."""
    names = list(attributes)
    return [name for wanted in _NAME_ATTRIBUTES for name in names if name.lower() == wanted]


def typed(values: Sequence[Any], *, decimal_comma: bool = False, codes: bool = True) -> list[Any]:
    """Turn a column's text into numbers or truth values, if all of it is one or the other.

    Blank text becomes None. Among numbers, ``NA`` and its like become NaN. Codes such as ``007``
    stay text, unless `codes` is false. So does ``1,234``, unless `decimal_comma` or another value
    shows what it means.
    """
    texts = {value for value in values if isinstance(value, str)}
    meanings: dict[str, Any] = dict.fromkeys(text for text in texts if not text.strip())
    texts.difference_update(meanings)

    has_codes = codes and any(map(_CODE.fullmatch, texts))
    if not has_codes:
        meanings |= _parse_all(texts, decimal_comma)
    if not meanings:
        return list(values)
    return [meanings.get(value, value) if isinstance(value, str) else value for value in values]


def typed_columns(
    columns: dict[str, list[Any]], *, decimal_comma: bool = False
) -> dict[str, list[Any]]:
    """Apply `typed` to every column but those of names and ids."""
    as_text = set(name_attributes(columns))
    as_text.update(name for name in columns if name.lower() == "id")
    return {
        name: values if name in as_text else typed(values, decimal_comma=decimal_comma)
        for name, values in columns.items()
    }


def spell(value: Any, like: str = "", *, decimal_comma: bool = False) -> str:
    """Write a value in the style of the text that it replaces."""
    like = like.strip()
    if isinstance(value, bool):
        return _spell_truth(value, like)
    if not isinstance(value, int | float):
        return str(value)

    if is_whole(value) and not _spells_real(like):
        return str(int(value))
    text = repr(float(value))
    return text.replace(".", ",") if decimal_comma or "," in like else text


def _spell_truth(value: bool, like: str) -> str:
    if like in ("0", "1"):
        return str(int(value))
    word = str(value)
    if like.isupper():
        return word.upper()
    return word if like.istitle() else word.lower()


def _spells_real(text: str) -> bool:
    """Say whether `text` is a number with a decimal point, a decimal comma or an exponent."""
    return isinstance(parse_number(text.replace(",", ".")), float)


def is_whole(value: object) -> bool:
    """Say whether an integer type can hold `value`."""
    return isinstance(value, int) or (isinstance(value, float) and value.is_integer())


def _parse_all(texts: set[str], decimal_comma: bool) -> dict[str, Any]:
    """Return each text's number, or else its truth value. It is empty if neither fits all."""
    numbers = _as_numbers(texts, decimal_comma)
    return numbers if numbers else _as_truths(texts)


def _as_numbers(texts: set[str], decimal_comma: bool) -> dict[str, Any]:
    """Return each text's number, or an empty dict unless all are numbers beyond doubt."""
    numbers: dict[str, Any] = {}
    for text in texts:
        number = parse_number(text.replace(",", "."))
        if number is None and not means_missing(text):
            return {}
        numbers[text] = math.nan if number is None else number

    if maybe_thousands(texts, decimal_comma=decimal_comma):
        return {}
    return {} if all(map(means_missing, texts)) else numbers


def _as_truths(texts: set[str]) -> dict[str, Any]:
    """Return each text's truth value, or an empty dict unless all have one or are missing."""
    known = [text for text in texts if not means_missing(text)]
    if known and all(parse_truth(text) is not None for text in known):
        return {text: parse_truth(text) for text in texts}
    return {}
