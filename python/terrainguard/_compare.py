"""Comparing plans by one job."""

from __future__ import annotations

import ctypes
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ._api import Dem, _log, _raster, _warn
from ._callbacks import Progress, Run
from ._errors import InputError
from ._frames import geodataframe
from ._inputs import _points_source, first_line_source, make_options
from ._native import Handle, encoded, messages_of, table_text
from ._options import Options
from ._results import Input, Paths, _collection, _record, _save, inputs_in

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class ComparedPlan:
    """One plan beside the first. The lists name guards, and `gained` and `lost` are shares."""

    name: str
    count: int
    # It is None if it is in another currency, or if only other plans have prices.
    cost: float | None
    covered: float
    checked: float = field(repr=False)
    firm: float
    added: list[str]
    removed: list[str]
    moved: list[str]
    # The guards that stand as they did, with another mast or other cameras.
    refitted: list[str]
    # The guards that stand at or near a site which another of the plans has rejected.
    rejected: list[str]
    gained: float
    lost: float


@dataclass
class Comparison:
    """Plans that were all judged by one job, so that their figures mean the same."""

    _KIND = "comparison"

    plans: list[ComparedPlan]
    # For each option in which the plans' own jobs differ, each plan's value. It is None if the plan holds no job.
    differences: dict[str, list[str | None]]
    # The model that judged them, in one line.
    assumptions: str = field(repr=False)
    crs: str | None = field(repr=False)
    inputs: list[Input] = field(repr=False)
    warnings: list[str]
    _handle: Handle = field(repr=False)
    _options: Handle = field(repr=False)

    def _table(self, name: str) -> dict[str, Any]:
        return dict(json.loads(table_text(self._KIND, self._handle, name)))

    def layer(self, name: str) -> dict[str, Any]:
        """One of its tables, such as "changed_guards" or "changed_lines", as a GeoJSON feature collection."""
        return _collection(self._table(name)["features"])

    def to_geodataframe(self, layer: str = "plans") -> Any:
        """One of its tables as a GeoDataFrame."""
        return geodataframe([self._table(layer)], self.crs, {})

    def save(self, path: Paths, *, crs: Any = None) -> None:
        """Writes a report as .html, its tables as .gpkg, its plans as .csv, or .json. `path` may be a list."""
        _save(self._KIND, [self], [], path, crs)


def compare(
    plans: Iterable[Any] | Mapping[str, Any],
    *,
    dem: Dem | None = None,
    lines: Any = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Judges `plans` by the first one's job, or by `job`, and says how each differs from the first.

    Each plan is a Siting or the path of a saved one. A dictionary gives them names. Any option of `assess` that is
    stated holds for them all.
    """
    if isinstance(plans, (str, os.PathLike)) or not isinstance(plans, Iterable):
        raise InputError("plans must be a list of two or more, or a dictionary of them by name")
    named = list(plans.items()) if isinstance(plans, Mapping) else [(None, plan) for plan in plans]
    return _compare(named, dem, lines, progress, dict(options))


def _compare(
    named: list[tuple[Any, Any]], dem: Dem | None, lines: Any, progress: Progress | None, given: dict[str, Any]
) -> Comparison:
    def texts(items: Iterable[str]) -> Any:
        return (ctypes.c_char_p * len(named))(*map(encoded, items))

    raster = None if dem is None else _raster(dem, given)._handle
    options = make_options(given)
    sources = texts(_points_source(plan, "each of plans") for _, plan in named)
    names = texts(str(name) for name, _ in named) if any(name is not None for name, _ in named) else None
    with Run(options, progress):
        arguments = (raster, first_line_source(lines, options), sources, names, len(named), options)
        comparison = _read(Handle.made_by("compare", "comparison", *arguments), options)
    _log(comparison.inputs)
    _warn(comparison.warnings, [])
    return comparison


def _read(handle: Handle, options: Handle) -> Comparison:
    def rows(name: str) -> list[dict[str, Any]]:
        return [row["properties"] for row in json.loads(table_text("comparison", handle, name))["features"]]

    def plan(fields: dict[str, Any]) -> ComparedPlan:
        guards = [row for row in changed if row["plan"] == fields["name"]]
        kinds = ("added", "removed", "moved", "refitted")
        names = {kind: [guard["name"] for guard in guards if guard["change"] == kind] for kind in kinds}
        rejected = [name for name in fields["rejected"].split(";") if name]
        return _record(ComparedPlan, fields, rejected=rejected, **names)

    changed, (summary,) = rows("changed_guards"), rows("summary")
    differences: dict[str, list[str | None]] = {}
    for row in rows("differences"):
        differences.setdefault(row["option"].replace("-", "_"), []).append(row["value"])
    return Comparison(
        plans=[plan(fields) for fields in rows("plans")],
        differences=differences,
        assumptions=summary["assumptions"],
        crs=summary["crs"] or None,
        inputs=inputs_in(json.loads(table_text("comparison", handle, "inputs"))),
        warnings=messages_of("comparison", handle),
        _handle=handle,
        _options=options,
    )
