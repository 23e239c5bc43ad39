"""The tokens of GML: keys, numbers, strings and character entities."""

from __future__ import annotations

import math
import re
from html.entities import html5
from typing import Any

from .values import parse_number, parse_truth

GAP = r"(?:\s++|\#[^\r\n]*+)*+"
# Between a key and its value, #FF0000 is a colour and not a comment.
_VALUE_GAP = r"(?:\s++|\#(?![0-9A-Fa-f]{6}\b)[^\r\n]*+)*+"
_ENTITY = re.compile(r"&(?:#(\d{1,7})|#[xX]([0-9A-Fa-f]{1,6})|(\w{1,32}));", re.ASCII)
_NEEDS_ENTITY = re.compile(r"[^ !#-%'-~]")
_NAMED_ENTITIES = {'"': "&quot;", "&": "&amp;"}
_KEY = re.compile(r"[A-Za-z][0-9A-Za-z_]*")


def entry_pattern(*, backslashes: bool) -> re.Pattern[str]:
    """Match a key and its value, or a "]". GML has no backslash escapes, but some programs do."""
    string = r'"(?:[^"\\]++|\\[\s\S])*+"' if backslashes else r'"[^"]*+"'
    return re.compile(
        rf"""{GAP} (?:
            (?P<key> (?![-+.\d]++(?:\s|\Z)) [^\s\[\]"\\]++ ) {_VALUE_GAP}
            (?: (?P<open> \[ ) | (?P<string> {string} ) | (?P<word> [^\s\[\]"]++ ) )
            | (?P<close> \] ) | (?P<end> \Z ) | (?P<fault> [^\r\n]{{1,40}} ) )""",
        re.VERBOSE,
    )


def string_value(token: str) -> str:
    """Return the text of a quoted string."""
    text = token[1:-1].replace('\\"', '"')
    return _ENTITY.sub(_character, text) if "&" in text else text


def word_value(token: str) -> Any:
    """Return the value of an unquoted word."""
    value = parse_number(token)
    if value is None:
        value = parse_truth(token)
    return token if value is None else value


def format_value(value: Any) -> str:
    """Write a value in the ASCII form that NetworkX and igraph both read."""
    if isinstance(value, int):
        return str(int(value))
    if not isinstance(value, float):
        return '"' + _NEEDS_ENTITY.sub(_entity, str(value)) + '"'
    if not math.isfinite(value):
        return "NAN" if math.isnan(value) else "+INF" if value > 0 else "-INF"
    return with_decimal_point(repr(float(value)))


def with_decimal_point(number: str) -> str:
    """Write 4e-05 as 4.0e-05, because NetworkX reads the former as 4."""
    return number if "." in number else number.replace("e", ".0e")


def format_key(name: str) -> str:
    """Return the nearest valid key."""
    key = re.sub(r"[^0-9A-Za-z_]", "_", name)
    return key if _KEY.fullmatch(key) else f"x{key}"


def _character(entity: re.Match[str]) -> str:
    decimal, hexadecimal, name = entity.groups()
    if name:
        return html5.get(f"{name};", entity[0])
    code = int(decimal) if decimal else int(hexadecimal, 16)
    return chr(code) if code < 0xD800 or 0xE000 <= code <= 0x10FFFF else entity[0]


def _entity(character: re.Match[str]) -> str:
    return _NAMED_ENTITIES.get(character[0]) or f"&#{ord(character[0])};"
