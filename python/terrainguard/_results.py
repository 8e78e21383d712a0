"""What the library found, as plain objects."""

from __future__ import annotations

import array
import ctypes
import json
import math
import os
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, TypeVar

from ._advice import reworded
from ._callbacks import Progress, Run
from ._errors import Error, InputError
from ._frames import geodataframe
from ._inputs import crs_text, make_options
from ._native import ENUMS, Handle, call, constant, text

Side = Literal["forward", "backward", "any"]
LayerName = Literal[
    "guards",
    "blind",
    "line",
    "coverage",
    "sight_lines",
    "curve",
    "cameras",
    "hops",
    "margins",
    "points",
    "areas",
    "camera_views",
    "bill",
    "alternatives",
    "links",
]
Reason = Literal[
    "void", "forbidden", "range", "hidden", "unwatched", "budget", "redundancy", "unconnected", "enclosed", "fresnel"
]


def _collection(features: list[Any]) -> dict[str, Any]:
    return {"type": "FeatureCollection", "features": features}


def _point_feature(x: float | None, y: float | None, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = None if x is None else {"type": "Point", "coordinates": (x, y)}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _samples_of(profiles: Any) -> Any:
    fields = {"line": "text", "distance": "real", "elevation": "real", "line_id": "whole"}
    return geodataframe([{**profiles.__geo_interface__, "fields": fields}], profiles.crs, {})


def _save(
    kind: str,
    items: list[Any],
    skipped: list[Skipped],
    path: str | os.PathLike[str],
    crs: Any,
    format: str = "auto",
    progress: Progress | None = None,
) -> None:
    if any(item._handle is None for item in items):
        raise Error("a result that was pickled cannot be saved; save it first, or use its __geo_interface__")
    options = items[0]._options if items else make_options({})
    writer = Handle.made_by("writer_open", "writer", os.fsdecode(path), constant("format", format), options)
    try:
        if crs is not None:
            call("writer_set_crs", writer, crs_text(crs))
        with Run(writer, progress, "writer"):
            for item in items:
                call(f"writer_add_{kind}", writer, item._handle)
        for line in skipped:
            call("writer_add_skipped", writer, line.line, line.error)
        call("writer_finish", writer)
    finally:
        writer.close()


@dataclass(frozen=True)
class Stretch:
    """A part of the line, between two distances, as seen from one side."""

    start: float
    end: float
    side: Side


@dataclass(frozen=True)
class Blind:
    """A part of the line that no guard sees from one side."""

    start: float
    end: float
    side: Side
    reason: Reason


@dataclass(frozen=True)
class Guard:
    """One guard. `index` is its sample in the plan's profile, and `x` and `y` are in the line's CRS."""

    index: int
    distance: float
    elevation: float
    x: float | None
    y: float | None
    looks: Literal["both", "forward", "backward"]
    mast: float
    cost: float
    existing: bool
    spare: bool
    alone: list[Stretch] = field(repr=False)
    watches: list[Stretch] = field(repr=False)
    # How far the point that was given for it was moved to stand on the line.
    moved: float = 0.0
    # Its number on maps and in lists, from 1.
    id: int = 0
    # The one that it came with, or else a number that no given site has.
    name: str = ""

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        scalars = {name: value for name, value in vars(self).items() if not isinstance(value, list)}
        return _point_feature(self.x, self.y, scalars)


@dataclass(frozen=True)
class Obstruction:
    """The first thing in a sight line's way. `distance` is in metres from the eye."""

    cause: Literal["ground", "obstacle", "void"]
    distance: float
    x: float
    y: float
    elevation: float


@dataclass(frozen=True)
class Skipped:
    """A line that gave no result, and why."""

    line: str
    error: str


@dataclass
class Profile:
    """The ground along a line. NaN is a void in `elevation`, and no place on the map in `x` and `y`."""

    _KIND = "profile"

    line: str
    distance: array.array[float] = field(repr=False)
    elevation: array.array[float] = field(repr=False, compare=False)
    x: array.array[float] = field(repr=False, compare=False)
    y: array.array[float] = field(repr=False, compare=False)
    crs: str | None = field(repr=False)
    z_unit: str | None
    z_unit_source: str | None
    warnings: list[str]
    _handle: Handle | None = field(repr=False, compare=False)
    _options: Handle | None = field(repr=False, compare=False)
    # The line's place among those of its source. It tells lines of one name apart.
    line_id: int = 0

    def __len__(self) -> int:
        return len(self.distance)

    def __eq__(self, other: object) -> bool:
        def key(profile: Profile) -> list[object]:
            columns = (profile.distance, profile.elevation, profile.x, profile.y)
            return [profile.line, profile.crs, *(column.tobytes() for column in columns)]

        return isinstance(other, Profile) and key(self) == key(other)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_handle": None, "_options": None}

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A point for each sample."""
        samples = zip(
            self.distance, *([None if math.isnan(v) else v for v in a] for a in (self.elevation, self.x, self.y))
        )
        return _collection(
            [
                _point_feature(x, y, {"line": self.line, "distance": d, "elevation": z, "line_id": self.line_id})
                for d, z, x, y in samples
            ]
        )

    def to_geodataframe(self) -> Any:
        """A point for each sample, as a GeoDataFrame."""
        return _samples_of(self)

    def save(self, path: str | os.PathLike[str], *, crs: Any = None) -> None:
        """Writes .csv, .gpkg, .geojson, .shp, .kml, .kmz or .gpx; in `crs`, or else in the line's."""
        _save("profile", [self], [], path, crs)


class Drawn:
    """What a plan, a link and a siting all have: layers, a plot and files, which only the library can draw."""

    _KIND: ClassVar[str]
    _LAYERS: ClassVar[tuple[str, ...]] = ENUMS["layer"][:5]
    _handle: Handle | None
    # It is filled in for pickling, which leaves the handle behind.
    _drawn: dict[str, str]

    def __getstate__(self) -> dict[str, Any]:
        drawn = {name: self._draw(name) for name in ("svg", *self._LAYERS)}
        return {**vars(self), "_handle": None, "_options": None, "_drawn": drawn}

    def _draw(self, name: str) -> str:
        if name in self._drawn:
            return self._drawn[name]
        if name == "svg":
            return text(f"{self._KIND}_text", self._handle, constant("format", name))
        return self._draw_layer(name)

    def _draw_layer(self, name: str) -> str:
        return text(f"{self._KIND}_geojson", self._handle, constant("layer", name))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A point for each guard, or a link's line."""
        return _collection(json.loads(self._draw(self._LAYERS[0]))["features"])

    def layer(self, name: LayerName) -> dict[str, Any]:
        """One way of showing it on a map, as a GeoJSON feature collection in the lines' CRS."""
        return _collection(json.loads(self._draw(name))["features"])

    def to_geodataframe(self, layer: LayerName | None = None) -> Any:
        """A layer, by default the guards, as a GeoDataFrame. It has its CRS and its columns, even when it is empty."""
        return _frame_of([self], layer)

    def _labels(self) -> dict[int, Any]:
        """For each line's id, its label in the index of the frame that it came from."""
        raise NotImplementedError

    def to_svg(self) -> str:
        """The plot."""
        return self._draw("svg")

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def save(self, path: str | os.PathLike[str], *, crs: Any = None) -> None:
        """Writes .gpkg, .geojson, .shp, .kml, .kmz, .gpx, .csv, .json, a plot as .svg, or a report as .html.

        Coordinates are in `crs`, such as 4326 for degrees, or else in the line's.
        """
        _save(self._KIND, [self], [], path, crs)


def _frame_of(items: list[Any], layer: str | None) -> Any:
    layers = [json.loads(item._draw(layer or item._LAYERS[0])) for item in items]
    labels = {line: label for item in items for line, label in item._labels().items()}
    return geodataframe(layers, items[0].crs if items else None, labels)


@dataclass
class Plan(Drawn):
    """The guards for one line, and what they see. In a notebook it shows as its plot."""

    _KIND = "plan"

    line: str
    length: float
    sight: Literal["profile", "terrain"]
    status: Literal["optimal", "feasible", "checked"]
    count: int
    cost: float
    lower_bound: float
    covered: float
    guards: list[Guard] = field(repr=False)
    blind: list[Blind] = field(repr=False)
    warnings: list[str]
    profile: Profile = field(repr=False)
    _handle: Handle | None = field(repr=False, compare=False)
    _options: Handle | None = field(repr=False, compare=False)
    _drawn: dict[str, str] = field(default_factory=dict, repr=False, compare=False)
    # Among how many sites the guards were chosen. It is 0 for a check.
    candidates: int = 0
    # The id of its feature; and if that was a row of a frame, its label in the index.
    fid: int | None = field(default=None, compare=False)
    line_index: Any = field(default=None, compare=False)

    def _labels(self) -> dict[int, Any]:
        return {self.line_id: self.line_index}

    @property
    def line_id(self) -> int:
        """The line's place among those of its source. It tells lines of one name apart."""
        return self.profile.line_id

    @property
    def crs(self) -> str | None:
        """The CRS of its coordinates, as WKT."""
        return self.profile.crs


@dataclass
class Link(Drawn):
    """The verdict on one radio hop. In a notebook it shows as its plot."""

    _KIND = "link"
    _LAYERS = ("links",)

    line: str
    length: float
    in_sight: bool
    clear: bool
    least_clearance: float
    least_ratio: float | None
    at: float
    far_mast_needed: float | None
    mast: float
    far_mast: float
    warnings: list[str]
    line_id: int
    crs: str | None = field(repr=False)
    _handle: Handle | None = field(repr=False, compare=False)
    _options: Handle | None = field(repr=False, compare=False)
    _drawn: dict[str, str] = field(default_factory=dict, repr=False, compare=False)
    fid: int | None = field(default=None, compare=False)
    line_index: Any = field(default=None, compare=False)
    # The metres that it has to spare. It is negative if the zone is not clear, and None for a fault at a mast.
    margin: float | None = None
    # Where each antenna points: in degrees clockwise from true north, and above the horizontal.
    azimuth: float | None = None
    far_azimuth: float | None = None
    elevation_angle: float = math.nan
    far_elevation_angle: float = math.nan

    def _labels(self) -> dict[int, Any]:
        return {self.line_id: self.line_index}

    def _draw_layer(self, name: str) -> str:
        if name not in self._LAYERS:
            raise InputError(f"layer is {name!r}; a link has only 'links'")
        return text("link_text", self._handle, constant("format", "geojson"))


Item = TypeVar("Item", Plan, Profile, Link)


class Results(list[Item]):
    """The plans, the links or the profiles of many lines, in the order of the input."""

    def __init__(self, *items: Any) -> None:
        super().__init__(*items)
        self.skipped: list[Skipped] = []

    @property
    def crs(self) -> str | None:
        """The CRS of their coordinates, as WKT."""
        return self[0].crs if self else None

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return _collection([feature for item in self for feature in item.__geo_interface__["features"]])

    def to_geodataframe(self, layer: LayerName | None = None) -> Any:
        """One layer of them all, as a GeoDataFrame."""
        if self and isinstance(self[0], Profile):
            return _samples_of(self)
        return _frame_of(list(self), layer)

    def save(self, path: str | os.PathLike[str], format: str = "auto", *, crs: Any = None) -> None:
        """Writes them all to one file, in the format that its extension names unless one is given."""
        kind = self[0]._KIND if self else "plan"
        # A siting records its own skipped lines.
        _save(kind, list(self), self.skipped if kind != "siting" else [], path, crs, format)


def read_profile(handle: Handle, options: Handle) -> Profile:
    count = ctypes.c_size_t()
    call("profile_samples", handle, None, None, None, None, 0, ctypes.byref(count))
    distance, elevation, x, y = columns = [array.array("d", [0.0]) * count.value for _ in range(4)]
    buffers = [(ctypes.c_double * count.value).from_buffer(column) for column in columns]
    call("profile_samples", handle, *buffers, count, ctypes.byref(count))
    name, crs, warnings, unit, source = (text("profile_about", handle, about) for about in range(len(ENUMS["about"])))
    line_id = ctypes.c_size_t()
    call("profile_line_id", handle, ctypes.byref(line_id))
    return Profile(
        name,
        distance,
        elevation,
        x,
        y,
        crs or None,
        unit or None,
        source or None,
        [reworded(warning) for warning in warnings.splitlines()],
        handle,
        options,
        line_id.value,
    )


def read_plan(handle: Handle, options: Handle) -> Plan:
    (record,) = json.loads(text("plan_text", handle, constant("format", "json")))["plans"]

    def guard(fields: dict[str, Any]) -> Guard:
        for name in ("alone", "watches"):
            fields[name] = [Stretch(part["from"], part["to"], part["side"]) for part in fields[name]]
        return Guard(**{name: fields[name] for name in Guard.__dataclass_fields__})

    totals = ("line", "length", "sight", "status", "count", "cost", "lower_bound", "covered", "candidates", "fid")
    return Plan(
        **{name: record[name] for name in totals},
        warnings=[reworded(warning) for warning in record["warnings"]],
        guards=[guard(fields) for fields in record["guards"]],
        blind=[Blind(part["from"], part["to"], part["side"], part["reason"]) for part in record["blind"]],
        profile=read_profile(Handle.made_by("plan_profile", "profile", handle), options),
        _handle=handle,
        _options=options,
    )


def read_link(handle: Handle, options: Handle) -> Link:
    (record,) = json.loads(text("link_text", handle, constant("format", "json")))["links"]
    fields = {name: record[name] for name in Link.__dataclass_fields__ if name in record}
    fields["warnings"] = [reworded(warning) for warning in record["warnings"]]
    crs = text("profile_about", Handle.made_by("link_profile", "profile", handle), constant("about", "crs"))
    return Link(**fields, crs=crs or None, _handle=handle, _options=options)
