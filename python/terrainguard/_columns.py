"""The attributes that results have from their tables. `make generated` writes this file from src/results/tables."""

from __future__ import annotations

from dataclasses import dataclass

SAMPLE_COLUMNS = {
    "line": "text",
    "distance": "real",
    "elevation": "real",
    "x": "real",
    "y": "real",
    "line_id": "whole",
}


@dataclass
class SitingColumns:
    # What is known of the cost: optimal, feasible or checked.
    status: str
    # How many guards there are, existing ones too.
    count: int
    # The cost of the guards and their new cameras.
    cost: float
    # No choice among the candidates costs less.
    lower_bound: float
    # The share that is covered.
    covered: float
    # The same, with areas as they were checked. Quote this one.
    checked: float
    # No plan within the budget covers more.
    covered_bound: float | None
    # The mean of the shares that are covered with each margin.
    firm: float
    # No plan within the budget is firmer.
    firm_bound: float | None
    # The length of all the lines.
    length: float
    # Among how many places the guards were chosen.
    candidates: int
    # The model that was used, in one line.
    assumptions: str
    # How the job differs from the one that it inherited.
    changes: str
    # With max-loss, how far apart the lines were judged, at most.
    line_spacing: float | None


@dataclass(frozen=True)
class SitedGuardColumns:
    # Its number in this result, from 1.
    id: int
    # Its easting or longitude.
    x: float
    # Its northing or latitude.
    y: float
    # The elevation of the ground at its foot.
    elevation: float
    # The height of its eye above the ground.
    mast: float
    # The price of its mast, without its cameras.
    cost: float
    # It is built already.
    existing: bool
    # It could go, together with the other spare guards.
    spare: bool
    # How far along its nearest line it is.
    distance: float | None
    # How far to the left of that line it is.
    offset: float | None
    # The length of line that goes blind if it fails.
    at_risk: float
    # It has a connection of its own.
    gateway: bool
    # The id of the next guard on its way to a gateway.
    uplink: int | None
    # It is needed only to pass signals on.
    relay: bool
    # No hops connect it, so what it sees does not count.
    stranded: bool
    # How many other guards its failure would cut off.
    cuts_off: int
    # Its name, which lasts from one revision to the next.
    name: str
    # It is from an earlier plan.
    kept: bool
    # When to build it, from 1.
    build_order: int | None
    # The share that is covered by then.
    covered_when_built: float | None
    # How far it may move, with the option leeway.
    leeway: float | None
    # With radio: how many hops it is from its gateway.
    hop_count: int | None
    # With points or areas: how many points it sees.
    sees_points: int
    # How much of the areas it sees.
    sees_area: float
    # The points that go blind if it fails.
    points_at_risk: int
    # The area that goes blind if it fails.
    area_at_risk: float


@dataclass(frozen=True)
class SitedPointColumns:
    # Its place among the points that were given, from 0.
    id: int
    # The name that it came with, or else its id.
    name: str
    # Its easting or longitude.
    x: float
    # Its northing or latitude.
    y: float
    # The height above the ground at which it was judged.
    target: float
    # Its feature's id, or its row's position in a table or a frame.
    source_id: int | None
    # With a frequency: the least path loss from any connected guard in range.
    loss: float | None


@dataclass(frozen=True)
class SitedAreaColumns:
    # Its place among the areas that were given, from 0.
    id: int
    # The name that it came with, or else its id.
    name: str
    # Its size, less what is ignored.
    area: float
    # The same, less what counts for another area that overlaps it.
    counted: float
    # At how many points it was judged, which steered the choice.
    samples: int
    # The share of those that is covered.
    covered: float
    # The share at more points, which did not steer the choice.
    checked: float
    # How many those are.
    checked_samples: int
    # Its own target height, if it has one.
    target: float | None
    # Its feature's id, or its row's position in a frame.
    source_id: int | None


@dataclass(frozen=True)
class HopColumns:
    # The guard's id.
    guard: int
    # Its uplink's id.
    uplink: int
    # The hop's horizontal length.
    length: float
    # The least height of its line of sight over what is under it.
    least_clearance: float
    # The least clearance over the Fresnel zone's radius.
    least_ratio: float | None
    # Its room to spare, on top of the Fresnel clearance.
    margin: float | None
    # Its path loss, with a frequency from 30 to 6000 MHz.
    loss: float | None
    # What that would be with nothing in the way.
    free_space_loss: float | None
    # The option link-max-loss less its loss.
    fade_margin: float | None


@dataclass(frozen=True)
class AlternativeColumns:
    # Its easting or longitude.
    x: float
    # Its northing or latitude.
    y: float
    # The height of the guard's eye here.
    mast: float
    # The share that is covered with the guard here.
    covered: float


@dataclass(frozen=True)
class BillItemColumns:
    # Masts of one height and price, or cameras of one model and price.
    item: str
    # How many there are.
    count: int
    # The price of one.
    unit_cost: float
    # The price of them all.
    cost: float


@dataclass(frozen=True)
class CurvePointColumns:
    # The budget.
    cost: float
    # The share that the best plan found covers.
    covered: float
    # No plan within the budget covers more.
    covered_bound: float
    # With a margin: how firm that plan is.
    firm: float | None
    # No plan within the budget is firmer.
    firm_bound: float | None


@dataclass(frozen=True)
class GuardColumns:
    # Its sample, counting those that step and the site rules added.
    index: int
    # Its distance along the line.
    distance: float
    # The elevation of the ground at its foot.
    elevation: float
    # Its easting or longitude.
    x: float | None
    # Its northing or latitude.
    y: float | None
    # Which way it has to look.
    looks: str
    # The height of its eye above the ground.
    mast: float
    # What it adds to the plan's cost.
    cost: float
    # It is built already.
    existing: bool
    # It could go, together with the other spare guards.
    spare: bool
    # How far its point was moved to stand on the line.
    moved: float
    # Its number through all the lines, from 1.
    id: int
    # The name that it came with, or else a number.
    name: str


@dataclass
class LinkColumns:
    # The line's name.
    line: str
    # The hop's horizontal length.
    length: float
    # The mast tops see each other.
    in_sight: bool
    # The Fresnel zone is clear, with half of the option margin to spare.
    clear: bool
    # The least height of the line of sight over what is under it.
    least_clearance: float
    # The least clearance over the zone's radius, with a frequency.
    least_ratio: float | None
    # How far from the first point that is; or with no frequency, the least clearance.
    at: float
    # The height of the first mast.
    mast: float
    # The height of the last.
    far_mast: float
    # The least far mast that makes it clear, unless the fault is at the first.
    far_mast_needed: float | None
    # The line's place among those of its source, from 0.
    line_id: int
    # How much higher all under it could be, unless the fault is at a mast.
    margin: float | None
    # The first antenna's bearing from true north, on a DEM.
    azimuth: float | None
    # The last antenna's.
    far_azimuth: float | None
    # How far above the horizontal the first antenna points.
    elevation_angle: float
    # How far above it the last one points.
    far_elevation_angle: float
    # Its path loss, with a frequency from 30 to 6000 MHz.
    loss: float | None
    # What that would be with nothing in the way.
    free_space_loss: float | None
    # The option link-max-loss less its loss.
    fade_margin: float | None
