"""The library's messages name an option by its flag. Here it is named as the caller would write it."""

from __future__ import annotations

import re
from contextvars import ContextVar
from typing import Callable

from ._options import TABLE

# A flag, and what may be its value: a quoted name, a CRS, numbers, or a word.
_FLAG = re.compile(r"(?<=[ (])--([a-z][a-z-]*[a-z])(?: ('[^']*'|EPSG:\d+|-?\d[\d.,:e-]*(?<![.,:])|[a-z]+))?")
_WORDS = {spec.name: spec.words if spec.kind == "choice" else [] for spec in TABLE}


def _as_keyword(name: str, value: str | None) -> str:
    if value is None:
        return f"{name}="
    if value == "nan":
        return f'{name}=float("nan")'
    return f"{name}={value}" if re.fullmatch(r"'.*'|-?[\d.e-]+", value) else f"{name}='{value}'"


# How an option and its value are written. A host with parameters of its own sets another.
spelling: ContextVar[Callable[[str, str | None], str]] = ContextVar("spelling", default=_as_keyword)


def reworded(message: str) -> str:
    def spell(found: re.Match[str]) -> str:
        name, value = found[1].replace("-", "_"), found[2]
        if name not in _WORDS:
            return found[0]
        is_prose = value is not None and value.isalpha() and value not in (*_WORDS[name], "nan")
        return f"{spelling.get()(name, None)} {value}" if is_prose else spelling.get()(name, value)

    return _FLAG.sub(spell, message)
