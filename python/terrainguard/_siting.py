"""A siting, as plain objects."""

from __future__ import annotations

import json
import math
import os
from dataclasses import dataclass, field
from typing import Any, Literal

from ._advice import reworded
from ._callbacks import Progress
from ._frames import label_of
from ._native import ENUMS, Handle, constant, text
from ._results import Blind, Drawn, Reason, Side, Skipped, _point_feature, _save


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
class Hop:
    """The radio hop from the guard of one id to its uplink. With no frequency there is no `least_ratio`."""

    guard: int
    uplink: int
    length: float
    least_clearance: float
    least_ratio: float | None
    # The metres that it has to spare, on top of its Fresnel clearance.
    margin: float | None = None


@dataclass(frozen=True)
class Alternative:
    """Another place for a guard, and the share that the siting would cover with the guard there."""

    x: float
    y: float
    mast: float
    covered: float


@dataclass(frozen=True)
class SitedGuard:
    """One guard, in the siting's CRS. `line`, `distance` and `offset` place it by its nearest line, if there is one."""

    id: int
    x: float
    y: float
    elevation: float
    mast: float
    cost: float
    existing: bool
    spare: bool
    line: int | None
    distance: float | None
    offset: float | None
    # The metres of line that its failure would blind.
    at_risk: float
    cameras: list[Camera]
    gateway: bool
    uplink: int | None
    relay: bool
    stranded: bool
    # How many other guards its failure would leave unconnected.
    cuts_off: int
    alone: list[Watch] = field(repr=False)
    watches: list[Watch] = field(repr=False)
    # The one that it came with, or else a number that no given site has.
    name: str = ""
    # The points and the square metres that it sees, and those that its failure would blind.
    sees_points: int = 0
    sees_area: float = 0.0
    points_at_risk: int = 0
    area_at_risk: float = 0.0
    # It was among the guards to `keep`.
    kept: bool = False
    # When to build it, from 1, and the share that is covered by then. One that exists or is stranded has neither.
    build_order: int | None = None
    covered_when_built: float | None = None
    # With `leeway=True`: the metres that it may move, and the best other places for it.
    leeway: float | None = None
    alternatives: list[Alternative] = field(default_factory=list, repr=False)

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
class SitedPoint:
    """One point to be seen, `target` above the ground. `id` is its place among those that were given."""

    id: int
    name: str
    x: float
    y: float
    target: float
    # The ids of the guards that see it.
    seen_by: list[int]
    # Why it is not covered, if it is not.
    reason: Reason | None
    # The id of its feature, or the position of its row in a table or a frame.
    source_id: int | None


@dataclass(frozen=True)
class SitedArea:
    """One area to be seen, in square metres. `covered` is a share of its `samples`, which steered the choice."""

    id: int
    name: str
    area: float
    samples: int
    covered: float
    # The same share at all its cells, or at ten times as many points.
    checked: float
    checked_samples: int
    # Its own target height, if it has one; and the id of its feature, or the position of its row in a frame.
    target: float | None
    source_id: int | None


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
class BillItem:
    """Masts of one height and price, or cameras of one model and price. `cost` is that of them all."""

    item: str
    count: int
    unit_cost: float
    cost: float


@dataclass(frozen=True)
class CurvePoint:
    """A budget, the share that it covers, and the share that no plan within it covers more than."""

    cost: float
    covered: float
    covered_bound: float
    # With a margin, the curve goes by these.
    firm: float | None = None
    firm_bound: float | None = None


@dataclass
class Siting(Drawn):
    """Guards anywhere on the map, and what they see of lines, points and areas. In a notebook it shows as its map."""

    _KIND = "siting"
    _LAYERS = ENUMS["layer"]

    status: Literal["optimal", "feasible", "checked"]
    count: int
    cost: float
    lower_bound: float
    covered: float
    covered_bound: float | None
    seen: Seen = field(repr=False)
    curve: list[CurvePoint] = field(repr=False)
    length: float
    candidates: int
    # Among how many bearings each camera's was chosen.
    bearings: int
    crs: str | None = field(repr=False)
    guards: list[SitedGuard] = field(repr=False)
    hops: list[Hop] = field(repr=False)
    lines: list[SitedLine] = field(repr=False)
    warnings: list[str]
    skipped: list[Skipped] = field(repr=False)
    _handle: Handle | None = field(repr=False, compare=False)
    _options: Handle | None = field(repr=False, compare=False)
    _drawn: dict[str, str] = field(default_factory=dict, repr=False, compare=False)
    # What is covered with no margin, and with a quarter, a half and all of it. `firm` is the mean of the four.
    margins: list[Margin] = field(default_factory=list, repr=False)
    firm: float = math.nan
    firm_bound: float | None = None
    points: list[SitedPoint] = field(default_factory=list, repr=False)
    areas: list[SitedArea] = field(default_factory=list, repr=False)
    shares: Shares = field(default=Shares(), repr=False)
    # Among how many tilts each camera's was chosen.
    tilts: int = field(default=0, repr=False)
    # What `cost` is spent on.
    bill: list[BillItem] = field(default_factory=list, repr=False)

    def save(self, path: str | os.PathLike[str], *, crs: Any = None, progress: Progress | None = None) -> None:
        """Writes .gpkg, .geojson, .shp, .kml, .kmz, .gpx, .csv, .json, a map as .svg, or a report as .html.

        Coordinates are in `crs`, such as 4326 for degrees, or else in the siting's. A .tif is the viewshed, on the
        raster's own grid; `progress` hears how far that has got.
        """
        _save(self._KIND, [self], [], path, crs, progress=progress)

    def _labels(self) -> dict[int, Any]:
        return {line.id: line.line_index for line in self.lines}


def read_siting(handle: Handle, options: Handle, labels: list[Any] | None) -> Siting:
    document = json.loads(text("siting_text", handle, constant("format", "json")))
    record = document["siting"]

    def camera(fields: dict[str, Any]) -> Camera:
        has_a_lens = bool(fields["model"] or fields["vertical_fov"]) or fields["fov"] != record["model"].get("fov")
        return Camera(**{name: fields[name] for name in ("azimuth", "existing", *_LENS_FIELDS)}, _has_a_lens=has_a_lens)

    def guard(fields: dict[str, Any]) -> SitedGuard:
        for name in ("alone", "watches"):
            fields[name] = [Watch(part["line"], part["from"], part["to"], part["side"]) for part in fields[name]]
        fields["cameras"] = [camera(own) for own in fields["cameras"]]
        fields["alternatives"] = [Alternative(**own) for own in fields["alternatives"]]
        return SitedGuard(**{name: fields[name] for name in SitedGuard.__dataclass_fields__})

    def line(fields: dict[str, Any]) -> SitedLine:
        blind = [Blind(part["from"], part["to"], part["side"], part["reason"]) for part in fields["blind"]]
        scalars = {name: fields[name] for name in ("id", "name", "length", "covered", "fid")}
        return SitedLine(**scalars, blind=blind, line_index=label_of(fields["fid"], labels))

    totals = ("status", "count", "cost", "lower_bound", "covered", "firm", "length", "candidates", "bearings", "crs")
    return Siting(
        **{name: record[name] for name in totals},
        covered_bound=record.get("covered_bound"),
        margins=[Margin(**margin) for margin in record["margins"]],
        firm_bound=record.get("firm_bound"),
        seen=Seen(**record["seen"]),
        curve=[CurvePoint(**point) for point in record.get("curve", [])],
        guards=[guard(fields) for fields in record["guards"]],
        hops=[Hop(**{name: hop[name] for name in Hop.__dataclass_fields__}) for hop in record["hops"]],
        lines=[line(fields) for fields in record["lines"]],
        points=[
            SitedPoint(**{name: own[name] for name in SitedPoint.__dataclass_fields__}) for own in record["points"]
        ],
        areas=[SitedArea(**{name: own[name] for name in SitedArea.__dataclass_fields__}) for own in record["areas"]],
        shares=Shares(**record["shares"]),
        tilts=record["tilts"],
        bill=[BillItem(**line) for line in record["bill"]],
        warnings=[reworded(warning) for warning in record["warnings"]],
        skipped=[Skipped(skipped["line"], reworded(skipped["error"])) for skipped in document["skipped"]],
        _handle=handle,
        _options=options,
    )
