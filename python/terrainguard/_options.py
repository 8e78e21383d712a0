"""The keyword options, for type checkers. Each is the command line's flag of that name."""

from __future__ import annotations

from typing import Any, Literal, TypedDict


class RasterOptions(TypedDict, total=False):
    band: int | None
    z_unit: str | None
    dem_crs: Any
    nodata: float | None


class Options(RasterOptions, total=False):
    sides: Literal["both", "forward", "backward", "any"] | None
    mast: float | None
    target: float | None
    range: float | None
    min_range: float | None
    cover: Literal["line", "samples"] | None
    sight: Literal["auto", "profile", "terrain"] | None
    curvature: Literal["auto", "on", "off"] | bool | None
    refraction: float | None
    step: float | None
    voids: Literal["gap", "bridge", "error"] | None
    obstacles: Any
    obstacles_z_unit: str | None
    existing: Any
    sites: Any
    forbid: Any
    ignore: Any
    site_spacing: float | None
    snap: float | None
    mast_field: str | None
    cost_field: str | None
    time_limit: float | None
    threads: int | None
    line_crs: Any
    layer: str | None
    where: str | None
    id_field: str | None
    decimal: Literal["auto", "point", "comma"] | None
    distance_column: str | int | None
    elevation_column: str | int | None
