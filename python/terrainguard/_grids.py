"""rasterio's datasets and rioxarray's arrays as rasters. Neither package is imported unless one is given."""

from __future__ import annotations

import importlib
import os
import re
import warnings
from collections.abc import Mapping
from typing import Any

from ._errors import InputError, InputWarning


def unwrapped(source: Any, geotransform: Any, options: Mapping[str, Any]) -> tuple[Any, Any, dict[str, Any]]:
    """A path or an array, its geotransform, and the options with what the source itself states."""
    given = {name: value for name, value in options.items() if value is not None}
    if hasattr(source, "read") and hasattr(source, "dataset_mask"):
        return _of_dataset(source, geotransform, given)
    if hasattr(source, "dims") and hasattr(source, "coords") and geotransform is None:
        return _of_xarray(source, given)
    return source, geotransform, given


def _band(options: dict[str, Any], count: int) -> int:
    band = options.pop("band", 1)
    if band not in range(1, count + 1):
        raise InputError(f"band is {band}, and the raster has {count}")
    return int(band)


def _is_its_file(dataset: Any) -> bool:
    """An overview, a warped view or a dataset that is being written is not what its name opens."""
    if type(dataset).__name__ != "DatasetReader" or not os.path.isfile(dataset.name):
        return False
    with importlib.import_module("rasterio").open(dataset.name) as again:
        return repr(again.meta) == repr(dataset.meta)


def _scaling(dataset: Any, band: int) -> tuple[float, float, str | None]:
    """A band's scale, offset and unit. An overview or a warped view may lose those of what it shows."""

    def stated(one: Any) -> tuple[float, float, str | None]:
        return one.scales[band - 1], one.offsets[band - 1], one.units[band - 1] or None

    own = whole = stated(dataset)
    if hasattr(dataset, "src_dataset") and band <= dataset.src_dataset.count:
        whole = _scaling(dataset.src_dataset, band)
    elif type(dataset).__name__ == "DatasetReader":
        with importlib.import_module("rasterio").open(dataset.name) as again:
            whole = stated(again)
    return (*(whole if own[:2] == (1, 0) else own)[:2], own[2] or whole[2])


def _of_dataset(dataset: Any, geotransform: Any, options: dict[str, Any]) -> tuple[Any, Any, dict[str, Any]]:
    if dataset.closed:
        raise InputError("the dataset is closed")
    if geotransform is None and _is_its_file(dataset):
        return dataset.name, None, options
    band = _band(options, dataset.count)
    raw = dataset.read(band, masked="nodata" not in options)
    scale, offset, unit = _scaling(dataset, band)
    cells = _elevations(raw, options.pop("nodata", None), scale, offset)
    stated = {"dem_crs": dataset.crs or None, "z_unit": unit}
    return cells, geotransform or dataset.transform, {**stated, **options}


def _of_xarray(array: Any, options: dict[str, Any]) -> tuple[Any, Any, dict[str, Any]]:
    if not hasattr(array, "rio") or hasattr(array, "data_vars"):
        raise InputError("an xarray raster must be one DataArray, with rioxarray imported; or give a geotransform")
    rio, numpy = array.rio, importlib.import_module("numpy")
    if array.ndim > 3:
        raise InputError(f"the array has the dimensions {array.dims}; pick one grid with .sel()")
    if not rio.transform().is_rectilinear:
        raise InputError("the array is rotated, and a slice of it would be misplaced; give the path of its file")
    for name in (rio.x_dim, rio.y_dim):
        steps = numpy.diff(array[name].values.astype(float))
        if steps.size and numpy.ptp(steps) > 0.01 * abs(steps.mean()):
            raise InputError(f"the array's {name} coordinates are not evenly spaced")
    grids = array.transpose(..., rio.y_dim, rio.x_dim)
    band = _band(options, len(grids) if array.ndim == 3 else 1)
    raw = (grids[band - 1] if array.ndim == 3 else grids).values
    # These stay among its attributes only until they have been applied.
    scale, offset = array.attrs.get("scale_factor", 1), array.attrs.get("add_offset", 0)
    cells = _elevations(raw, options.pop("nodata", rio.nodata), scale, offset)
    unit = array.attrs.get("units")
    unit = unit[band - 1] if isinstance(unit, (tuple, list)) else unit
    _warn_if_applied({"scale_factor": (scale, 1), "add_offset": (offset, 0)}, None if "z_unit" in options else unit)
    return cells, rio.transform(recalc=True), {"dem_crs": rio.crs or None, "z_unit": unit or None, **options}


def _warn_if_applied(scaling: dict[str, tuple[float, float]], unit: str | None) -> None:
    """xarray keeps an array's attributes through arithmetic, so its values may have been converted already."""
    applied = [f"{name}={value:g}" for name, (value, neutral) in scaling.items() if value != neutral]
    if unit and not re.fullmatch(r"m|met(er|re)s?", unit.strip().lower()):
        applied.append(f"units={unit!r}")
    if applied:
        warnings.warn(
            f"the array's attributes ({', '.join(applied)}) are applied to its values; "
            "if those are in metres already, take them off with .drop_attrs(deep=False)",
            InputWarning,
            stacklevel=2,
        )


def _elevations(raw: Any, nodata: float | None, scale: float, offset: float) -> Any:
    cells = raw.astype("float64") * scale + offset
    if nodata is not None:
        cells[raw == nodata] = float("nan")
    return cells
