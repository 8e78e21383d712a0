"""A siting, as plain objects."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any, Literal

from ._callbacks import Progress
from ._columns import (
    AlternativeColumns,
    BillItemColumns,
    CurvePointColumns,
    HopColumns,
    SitedAreaColumns,
    SitedGuardColumns,
    SitedPointColumns,
    SitingColumns,
)
from ._frames import label_of
from ._inputs import job_text
from ._native import Handle, constant, messages_of, text
from ._results import Blind, Drawn, Paths, Reason, Side, Skipped, _point_feature, _record, _save


@dataclass(frozen=True)
class Watch:
    """A part of the line of this id, between two distances, as seen from one side."""

    line: int
    start: float
    end: float
    side: Side


@dataclass(frozen=True)
class Camera:
    """One camera. `azimuth` is in degrees clockwise from true north, and `tilt` below the horizontal."""

    azimuth: float
    existing: bool
    tilt: float | None = None
    model: str | None = None
    vertical_fov: float | None = None
    fov: float | None = field(default=None, compare=False)
    # How far it sees: its `slant_range` from the lens, or the option `range` if that is less.
    range: float | None = field(default=None, compare=False)
    slant_range: float | None = field(default=None, compare=False)
    cost: float = field(default=0.0, compare=False)
    # It is more than a bearing for the option `fov`.
    _has_a_lens: bool = field(default=False, repr=False, compare=False)


# For each figure of a camera, the field of a guard that lists it.
_LENS_FIELDS = {name: f"{name}s" for name in ("tilt", "model", "fov", "vertical_fov", "range", "slant_range")}
_LENS_FIELDS["cost"] = "camera_costs"


@dataclass(frozen=True)
class Hop(HopColumns):
    """The radio hop from the guard of one id to its uplink. With no frequency there is no `least_ratio`."""


@dataclass(frozen=True)
class Alternative(AlternativeColumns):
    """Another place for a guard, and the share that the siting would cover with the guard there."""


@dataclass(frozen=True)
class SitedGuard(SitedGuardColumns):
    """One guard, in the siting's CRS. `line`, `distance` and `offset` place it by its nearest line, if there is one."""

    # The id of its nearest line.
    line: int | None
    cameras: list[Camera]
    alone: list[Watch] = field(repr=False)
    watches: list[Watch] = field(repr=False)
    # With `leeway=True`: the best other places for it.
    alternatives: list[Alternative] = field(repr=False)
    # Its siting's job, as JSON, so that any list of guards brings that.
    job: str = field(default="", repr=False, compare=False)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        scalars = {name: value for name, value in vars(self).items() if not isinstance(value, list)}
        listed = {"azimuth": "azimuths", **(_LENS_FIELDS if any(own._has_a_lens for own in self.cameras) else {})}
        for figure, name in listed.items():
            values = (getattr(camera, figure) for camera in self.cameras)
            scalars[name] = "; ".join("" if value is None else str(value) for value in values)
        return _point_feature(self.x, self.y, scalars)


@dataclass(frozen=True)
class SitedLine:
    """One line. `id` is its place among the lines of its source."""

    id: int
    name: str
    length: float
    covered: float
    blind: list[Blind] = field(repr=False)
    # The id of its feature; and if that was a row of a frame, its label in the index.
    fid: int | None = field(default=None, compare=False)
    line_index: Any = field(default=None, compare=False)


@dataclass(frozen=True)
class SitedPoint(SitedPointColumns):
    """One point to be seen, `target` above the ground. `id` is its place among those that were given."""

    # Why it is not covered, if it is not.
    reason: Reason | None
    # The ids of the guards that see it.
    seen_by: list[int]


@dataclass(frozen=True)
class SitedArea(SitedAreaColumns):
    """One area to be seen, in square metres. `covered` is a share of its `samples`, which steered the choice."""


@dataclass(frozen=True)
class Shares:
    """The share that is covered of each kind, or None if there is none of it. A siting's `covered` is their mean."""

    lines: float | None = None
    points: float | None = None
    areas: float | None = None
    areas_checked: float | None = None


@dataclass(frozen=True)
class Seen:
    """The shares that just one guard sees, just two, and more."""

    once: float
    twice: float
    more: float


@dataclass(frozen=True)
class Margin:
    """The share that is covered with so many metres to spare."""

    margin: float
    covered: float


@dataclass(frozen=True)
class BillItem(BillItemColumns):
    """Masts of one height and price, or cameras of one model and price. `cost` is that of them all."""


@dataclass(frozen=True)
class CurvePoint(CurvePointColumns):
    """A budget, the share that it covers, and the share that no plan within it covers more than."""


@dataclass
class Siting(SitingColumns, Drawn):
    """Guards anywhere on the map, and what they see of lines, points and areas. In a notebook it shows as its map."""

    _KIND = "siting"

    status: Literal["optimal", "feasible", "checked"]
    # Among how many bearings, and how many tilts, each camera's were chosen.
    bearings: int
    tilts: int = field(repr=False)
    crs: str | None = field(repr=False)
    guards: list[SitedGuard] = field(repr=False)
    hops: list[Hop] = field(repr=False)
    lines: list[SitedLine] = field(repr=False)
    points: list[SitedPoint] = field(repr=False)
    areas: list[SitedArea] = field(repr=False)
    shares: Shares = field(repr=False)
    seen: Seen = field(repr=False)
    # What is covered with no margin, and with a quarter, a half and all of it. `firm` is the mean of the four.
    margins: list[Margin] = field(repr=False)
    curve: list[CurvePoint] = field(repr=False)
    # What `cost` is spent on.
    bill: list[BillItem] = field(repr=False)
    warnings: list[str]
    skipped: list[Skipped] = field(repr=False)
    # The sources and the options that made it, with the keys of a job file.
    job: dict[str, Any] = field(repr=False, compare=False)
    _handle: Handle | None = field(repr=False, compare=False)
    _options: Handle | None = field(repr=False, compare=False)
    _drawn: dict[str, str] = field(default_factory=dict, repr=False, compare=False)

    def save(self, path: Paths, *, crs: Any = None, progress: Progress | None = None) -> None:
        """Writes .gpkg, .geojson, .shp, .kml, .kmz, .gpx, .csv, .json, a map as .svg, or a report as .html.

        A .toml is the job. `path` may be a list of several.
        Coordinates are in `crs`, such as 4326 for degrees, or else in the siting's. A .tif is the viewshed, on the
        raster's own grid; `progress` hears how far that has got.
        """
        _save(self._KIND, [self], [], path, crs, progress=progress)

    def _labels(self) -> dict[int, Any]:
        return {line.id: line.line_index for line in self.lines}


def read_siting(handle: Handle, options: Handle, labels: list[Any] | None) -> Siting:
    document = json.loads(text("siting_text", handle, constant("format", "json")))
    record, job = document["siting"], job_text(document["job"])

    def camera(fields: dict[str, Any]) -> Camera:
        has_a_lens = bool(fields["model"] or fields["vertical_fov"]) or fields["fov"] != record["model"].get("fov")
        return _record(Camera, fields, _has_a_lens=has_a_lens)

    def guard(fields: dict[str, Any]) -> SitedGuard:
        for name in ("alone", "watches"):
            fields[name] = [Watch(part["line"], part["from"], part["to"], part["side"]) for part in fields[name]]
        alternatives = [_record(Alternative, place) for place in fields["alternatives"]]
        cameras = list(map(camera, fields["cameras"]))
        return _record(SitedGuard, fields, cameras=cameras, alternatives=alternatives, job=job)

    def line(fields: dict[str, Any]) -> SitedLine:
        blind = [Blind(part["from"], part["to"], part["side"], part["reason"]) for part in fields["blind"]]
        return _record(SitedLine, fields, blind=blind, line_index=label_of(fields["fid"], labels))

    messages, warning_count = messages_of("siting", handle), len(record["warnings"])
    # The JSON leaves out the bounds and the curve of a job that has none.
    return _record(
        Siting,
        {"covered_bound": None, "firm_bound": None, **record},
        margins=[_record(Margin, margin) for margin in record["margins"]],
        seen=_record(Seen, record["seen"]),
        shares=_record(Shares, record["shares"]),
        curve=[_record(CurvePoint, {"firm": None, "firm_bound": None, **point}) for point in record.get("curve", [])],
        guards=[guard(fields) for fields in record["guards"]],
        hops=[_record(Hop, hop) for hop in record["hops"]],
        lines=[line(fields) for fields in record["lines"]],
        points=[_record(SitedPoint, point) for point in record["points"]],
        areas=[_record(SitedArea, area) for area in record["areas"]],
        bill=[_record(BillItem, item) for item in record["bill"]],
        warnings=messages[:warning_count],
        skipped=[Skipped(line["line"], why) for line, why in zip(document["skipped"], messages[warning_count:])],
        job=document["job"],
        _handle=handle,
        _options=options,
    )
