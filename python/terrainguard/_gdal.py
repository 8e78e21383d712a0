"""The GDAL in use, and the places that only Python knows of in which the library may look for one."""

from __future__ import annotations

import importlib.util
import sys
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Gdal:
    """The GDAL that opens files and transforms coordinates: its version, and the file of its library."""

    version: str
    path: str

    def __str__(self) -> str:
        return f"GDAL {self.version} at {self.path}"


def folders_to_offer() -> list[str]:
    """pyogrio's folder, which is found without importing it; where pip would put it; and conda's environment."""
    try:
        pyogrio = importlib.util.find_spec("pyogrio")
    except (ImportError, ValueError):
        pyogrio = None
    found = list(pyogrio.submodule_search_locations or []) if pyogrio else []
    return [*found, str(Path(__file__).parents[1] / "pyogrio"), sys.prefix]
