"""The library's messages hold the options that they name as data. Here each is spelled as the caller would write it."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any, Callable


def _as_keyword(name: str, value: str | None) -> str:
    if value is None:
        return f"{name}="
    if value == "nan":
        return f'{name}=float("nan")'
    is_a_number = re.fullmatch(r"-?[\d.]+(e-?\d+)?|\d+/\d+", value)
    return f"{name}={value}" if is_a_number else f"{name}={value!r}"


# How an option and its value are written. A host with parameters of its own sets another.
spelling: ContextVar[Callable[[str, str | None], str]] = ContextVar("spelling", default=_as_keyword)


def _spelled(part: Mapping[str, Any]) -> str:
    if not part["option"]:
        return str(part["text"])
    return spelling.get()(part["option"].replace("-", "_"), part["value"] or None)


def spelled_messages(table: Mapping[str, Any]) -> list[str]:
    """Each message of the library's table `messages`: the warnings, and then why each line was skipped."""
    parts = (feature["properties"] for feature in table["features"])
    return ["".join(map(_spelled, message)) for _, message in itertools.groupby(parts, lambda part: part["message"])]
