"""Data frames in, and GeoDataFrames out. GeoPandas is imported only when one is asked for."""

from __future__ import annotations

import importlib
from collections.abc import Mapping, Sequence
from typing import Any

from ._errors import Error


def labels_of(lines: Any) -> list[Any] | None:
    """The index of a GeoDataFrame or a GeoSeries."""
    is_frame = hasattr(lines, "__geo_interface__") and hasattr(getattr(lines, "index", None), "tolist")
    return list(lines.index.tolist()) if is_frame else None


def by_position(features: list[Any]) -> list[Any]:
    """A frame's features with their positions as their ids. The index becomes a field `id`, unless there is one."""
    return [
        {**feature, "id": position, "properties": {"id": feature["id"], **(feature["properties"] or {})}}
        for position, feature in enumerate(features)
    ]


def label_of(fid: int | None, labels: Sequence[Any] | None) -> Any:
    return None if labels is None or fid is None else labels[fid]


def geodataframe(layers: Sequence[Mapping[str, Any]], crs: str | None, labels: Mapping[int, Any]) -> Any:
    """Joins some tables of the library. `labels` has the index that each line's id stands for."""
    try:
        geopandas = importlib.import_module("geopandas")
    except ImportError as cause:
        raise Error("to_geodataframe needs GeoPandas: pip install geopandas") from cause
    fields = layers[0]["fields"] if layers else {}
    features = [feature for layer in layers for feature in layer["features"]]
    frame = geopandas.GeoDataFrame.from_features(features, columns=[*fields, "geometry"]).set_geometry("geometry")
    for name, kind in fields.items():
        # Files hold a flag as 0 or 1. In a frame it is a boolean, so that it selects rows.
        whole = "bool" if name in layers[0]["flags"] else "Int64" if frame[name].isna().any() else "int64"
        frame[name] = frame[name].astype({"text": "str", "whole": whole, "real": "float64"}[kind])
    if "line_id" in fields and any(label is not None for label in labels.values()):
        frame.insert(len(fields), "line_index", [labels[line] for line in frame["line_id"]])
    return frame.set_crs(crs) if crs else frame
