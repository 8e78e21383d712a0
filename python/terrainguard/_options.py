"""The keyword options. `make generated` writes this file from src/options/table.rs."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple, TypedDict

# This drops a setting that a saved plan would bring. None leaves an option unstated.
Dropped = Literal["none"]


class RasterOptions(TypedDict, total=False):
    band: int | Dropped | None
    z_unit: str | None
    dem_crs: Any
    nodata: float | str | None
    extra_nodata: Any


class Options(RasterOptions, total=False):
    mast: float | str | None
    target: float | str | None
    range: float | str | None
    least_height: bool | None
    loss: bool | None
    margin: float | str | None
    min_range: float | str | None
    sides: Literal["both", "forward", "backward", "any"] | Dropped | None
    aspect: float | str | None
    cover: Literal["line", "samples"] | Dropped | None
    sight: Literal["auto", "profile", "terrain"] | Dropped | None
    curvature: Literal["auto", "on", "off"] | bool | Dropped | None
    refraction: float | str | None
    points: Any
    area: Any
    area_spacing: float | str | None
    target_field: str | None
    target_base: Literal["ground", "top"] | Dropped | None
    target_frequency: float | str | None
    step: float | str | None
    voids: Literal["gap", "bridge", "error"] | Dropped | None
    sea_level: float | str | None
    obstacles: Any
    obstacles_z_unit: str | None
    obstacles_extra_nodata: Any
    canopy: Any
    canopy_z_unit: str | None
    canopy_extra_nodata: Any
    buildings: Any
    building_height: float | str | None
    building_height_field: str | None
    building_top_field: str | None
    corridor: float | str | None
    near: Any
    mast_base: Literal["ground", "top"] | Dropped | None
    existing: Any
    sites: Any
    extra_sites: Any
    forbid: Any
    allow: Any
    max_slope: float | str | None
    ignore: Any
    site_spacing: float | str | None
    snap: float | str | None
    points_crs: Any
    mast_field: str | None
    mast_top_field: str | None
    name_field: str | None
    cost_field: str | None
    budget: float | str | None
    share: float | str | None
    curve: bool | None
    masts: Any
    redundancy: int | Dropped | None
    weight_field: str | None
    job: Any
    keep: Any
    reject: Any
    leeway: bool | None
    title: str | None
    currency: str | None
    camera_models: Any
    fov: float | str | None
    vertical_fov: float | str | None
    aim_margin: float | str | None
    camera_cost: float | str | None
    pixels: float | str | None
    density: float | str | None
    max_loss: float | str | None
    link_max_loss: float | str | None
    link_range: float | str | None
    gateway: Any
    far_mast: float | str | None
    far_mast_field: str | None
    relays: bool | None
    frequency: float | str | None
    fresnel: float | str | None
    link_refraction: float | str | None
    k_factor: float | str | None
    line_crs: Any
    layer: str | None
    where: str | None
    skip_tunnels: bool | None
    id_field: str | None
    field: Any
    decimal: Literal["auto", "point", "comma"] | Dropped | None
    distance_column: str | int | None
    elevation_column: str | int | None
    time_limit: float | str | None
    threads: int | Dropped | None


class Spec(NamedTuple):
    name: str
    kind: str
    # The words of a choice, or the input that a field belongs to.
    words: list[str]
    help: str
    default: str
    topic: str
    jobs: list[str]
    basic: bool


TABLE = [
    Spec(
        "mast",
        "length",
        [],
        "Height of a guard's eye above the ground",
        "0; site needs it, or masts",
        "Model",
        ["plan", "check", "site", "assess", "viewshed", "link"],
        basic=True,
    ),
    Spec(
        "target",
        "length",
        [],
        "Height above the ground of what must be seen",
        "0",
        "Model",
        ["plan", "check", "site", "assess", "viewshed"],
        basic=True,
    ),
    Spec(
        "range",
        "length",
        [],
        "Greatest horizontal distance at which a guard sees",
        "inf; site needs it, or a camera's own, or max-loss",
        "Model",
        ["plan", "check", "site", "assess", "viewshed", "fetch"],
        basic=True,
    ),
    Spec(
        "least_height",
        "switch",
        [],
        "Give each cell the least height above the ground at which it is seen, and not a count of guards",
        "off",
        "Model",
        ["viewshed"],
        basic=True,
    ),
    Spec(
        "loss",
        "switch",
        [],
        "Give each cell of the viewshed the least path loss in dB from any guard, and not a count of guards",
        "off",
        "Model",
        ["site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "margin",
        "length",
        [],
        "Room for lines of sight to have to spare: about twice the DEM's error, so 20 for 90 m cells and 8 for 30 m",
        "none",
        "Model",
        ["site", "assess", "viewshed", "link"],
        basic=True,
    ),
    Spec(
        "min_range",
        "length",
        [],
        "Least horizontal distance at which a guard sees",
        "0",
        "Model",
        ["plan", "check", "site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "sides",
        "choice",
        ["both", "forward", "backward", "any"],
        "From where each point must be seen",
        "both",
        "Model",
        ["plan", "check", "site", "assess"],
        basic=True,
    ),
    Spec(
        "aspect",
        "amount",
        [],
        "Greatest angle between a line of sight and the way of travel",
        "90",
        "Model",
        ["site", "assess"],
        basic=False,
    ),
    Spec(
        "cover",
        "choice",
        ["line", "samples"],
        "Every point of the line, or the samples alone",
        "line",
        "Model",
        ["plan", "check"],
        basic=False,
    ),
    Spec(
        "sight",
        "choice",
        ["auto", "profile", "terrain"],
        "Lines of sight in the unrolled profile, or straight across the DEM",
        "auto",
        "Model",
        ["plan", "check"],
        basic=False,
    ),
    Spec(
        "curvature",
        "choice",
        ["auto", "on", "off"],
        "The earth's curvature; auto is on for a DEM with a CRS, and for a link's table",
        "auto",
        "Model",
        ["plan", "check", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "refraction",
        "number",
        [],
        "Coefficient of refraction; radio planners use 0.25, and off the Earth it is 0",
        "1/7",
        "Model",
        ["plan", "check", "site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "points",
        "targets",
        [],
        "Points to be seen, such as houses; a polygon stands for a point inside it",
        "none",
        "Points and areas",
        ["site", "assess", "viewshed", "fetch"],
        basic=True,
    ),
    Spec(
        "area",
        "areas",
        [],
        "Polygons to be seen, such as a district",
        "none",
        "Points and areas",
        ["site", "assess", "viewshed", "fetch"],
        basic=True,
    ),
    Spec(
        "area_spacing",
        "length",
        [],
        "How far apart the points are at which an area is judged",
        "what suits the area and the range",
        "Points and areas",
        ["site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "target_field",
        "field",
        ["targets"],
        "The field of each point's, area's or line's own target height",
        "target",
        "Points and areas",
        ["site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "target_base",
        "choice",
        ["ground", "top"],
        "Whether the heights of points and areas are above the ground, or above the roof, canopy or surface there",
        "ground",
        "Points and areas",
        ["site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "target_frequency",
        "amount",
        [],
        "Points and areas count only with the Fresnel clearance of a hop, at this frequency",
        "none, so a line of sight is enough",
        "Points and areas",
        ["site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "step",
        "length",
        [],
        "Spacing of the samples",
        "each row and column of cells",
        "Sampling",
        ["plan", "check", "profile"],
        basic=False,
    ),
    Spec(
        "voids",
        "choice",
        ["gap", "bridge", "error"],
        "What to do where the ground is missing",
        "gap",
        "Sampling",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "sea_level",
        "number",
        [],
        "Ground below this level is water, at this level; none says that it is dry",
        "needed where the ground is over 10 m below 0",
        "Sampling",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "obstacles",
        "raster",
        [],
        "A surface model of elevations, with trees and buildings, that blocks sight",
        "none",
        "Obstacles",
        ["plan", "check", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "obstacles_z_unit",
        "choice",
        ["m", "ft", "us-ft", "km", "dm", "cm", "mm"],
        "The unit of the surface model's elevations",
        "its own, else the DEM's",
        "Obstacles",
        ["plan", "check", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "obstacles_extra_nodata",
        "text",
        [],
        "Values of the surface model that are missing data as well",
        "none",
        "Obstacles",
        ["plan", "check", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "canopy",
        "raster",
        [],
        "Heights of trees above the ground, which block sight",
        "none",
        "Obstacles",
        ["plan", "check", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "canopy_z_unit",
        "choice",
        ["m", "ft", "us-ft", "km", "dm", "cm", "mm"],
        "The unit of the canopy's heights",
        "its own, else the DEM's",
        "Obstacles",
        ["plan", "check", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "canopy_extra_nodata",
        "text",
        [],
        "Values of the canopy that are missing data as well",
        "none",
        "Obstacles",
        ["plan", "check", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "buildings",
        "polygons",
        [],
        "Footprints of buildings, which block sight",
        "none",
        "Obstacles",
        ["plan", "check", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "building_height",
        "length",
        [],
        "The height of a building that gives none",
        "an error",
        "Obstacles",
        ["plan", "check", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "building_height_field",
        "field",
        ["buildings"],
        "The field of each building's height",
        "height, else storeys at 3 m each",
        "Obstacles",
        ["plan", "check", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "building_top_field",
        "field",
        ["buildings"],
        "The field of each roof's elevation above the sea",
        "none",
        "Obstacles",
        ["plan", "check", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "corridor",
        "length",
        [],
        "How far from what is to be seen a new guard may stand",
        "0",
        "Site rules",
        ["site", "fetch"],
        basic=True,
    ),
    Spec(
        "near",
        "shapes",
        [],
        "Lines or points from which the corridor is measured instead, such as roads",
        "what is to be seen",
        "Site rules",
        ["site", "fetch"],
        basic=False,
    ),
    Spec(
        "mast_base",
        "choice",
        ["ground", "top"],
        "Whether masts stand on the ground, or on the roof, canopy or surface there",
        "ground",
        "Site rules",
        ["site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "existing",
        "points",
        [],
        "Guards that are already built",
        "none",
        "Site rules",
        ["plan", "check", "site", "assess", "viewshed", "fetch"],
        basic=False,
    ),
    Spec(
        "sites",
        "points",
        [],
        "The only places where a new guard may stand",
        "anywhere on a line, in an area or in the corridor",
        "Site rules",
        ["plan", "site", "fetch"],
        basic=False,
    ),
    Spec(
        "extra_sites",
        "points",
        [],
        "More places for a new guard, each with its own mast and cost, such as roofs to rent",
        "none",
        "Site rules",
        ["site", "fetch"],
        basic=False,
    ),
    Spec(
        "forbid",
        "zones",
        [],
        "Where no new guard may stand",
        "none",
        "Site rules",
        ["plan", "site"],
        basic=True,
    ),
    Spec(
        "allow",
        "zones",
        [],
        "Polygons outside which no new guard may stand",
        "anywhere",
        "Site rules",
        ["site"],
        basic=False,
    ),
    Spec(
        "max_slope",
        "amount",
        [],
        "The steepest ground for a new guard",
        "none",
        "Site rules",
        ["site"],
        basic=False,
    ),
    Spec(
        "ignore",
        "zones",
        [],
        "What needs no watching",
        "none",
        "Site rules",
        ["plan", "check", "site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "site_spacing",
        "length",
        [],
        "How far apart the places where a guard may stand are",
        "as close as helps",
        "Site rules",
        ["plan", "site"],
        basic=False,
    ),
    Spec(
        "snap",
        "length",
        [],
        "How far from the line a point may lie",
        "10, or one cell if more",
        "Site rules",
        ["plan", "check"],
        basic=False,
    ),
    Spec(
        "points_crs",
        "crs",
        [],
        "The CRS of points whose file states none",
        "the line's; WGS 84 for latitude and longitude",
        "Site rules",
        ["plan", "check", "site", "assess", "viewshed", "fetch"],
        basic=False,
    ),
    Spec(
        "mast_field",
        "field",
        ["sites"],
        "The field of each site's mast height, or of each hop's",
        "mast",
        "Site rules",
        ["plan", "check", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "mast_top_field",
        "field",
        ["sites"],
        "The field of the elevation of each mast's top, above the sea",
        "none",
        "Site rules",
        ["plan", "check", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "name_field",
        "field",
        ["sites"],
        "The field of each site's, point's or area's name",
        "name, else id",
        "Site rules",
        ["plan", "check", "site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "cost_field",
        "field",
        ["sites"],
        "The field of each site's cost",
        "cost",
        "Site rules",
        ["plan", "check", "site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "budget",
        "amount",
        [],
        "Cover as much as can be for at most this cost",
        "none",
        "Money",
        ["site"],
        basic=True,
    ),
    Spec(
        "share",
        "amount",
        [],
        "Cover at least this share, from 0 to 1, at the least cost",
        "all that can be seen",
        "Money",
        ["site"],
        basic=False,
    ),
    Spec(
        "curve",
        "switch",
        [],
        "Also say what each of about twenty budgets would cover",
        "off",
        "Money",
        ["site"],
        basic=False,
    ),
    Spec(
        "masts",
        "words",
        [],
        "Heights and prices to choose from, such as 10:1,20:1.8,30:3",
        "mast, at a price of 1",
        "Money",
        ["site"],
        basic=False,
    ),
    Spec(
        "redundancy",
        "whole",
        [],
        "From how many different sites each point must be seen, on each side",
        "1",
        "Money",
        ["site", "assess"],
        basic=False,
    ),
    Spec(
        "weight_field",
        "field",
        ["targets"],
        "The field that says how much each line, point or area counts",
        "all alike",
        "Money",
        ["site", "assess"],
        basic=False,
    ),
    Spec(
        "job",
        "job",
        [],
        "A job file or a saved plan, for all that is not stated; none inherits nothing",
        "the job of the saved plan in keep or guards",
        "Changing a plan",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link", "fetch"],
        basic=True,
    ),
    Spec(
        "keep",
        "points",
        [],
        "Guards of an earlier plan; they keep their places, names and cameras, and are paid for",
        "none",
        "Changing a plan",
        ["site", "fetch"],
        basic=False,
    ),
    Spec(
        "reject",
        "words",
        [],
        "Guards of keep that must go, such as 4,9; no new guard stands near them",
        "none",
        "Changing a plan",
        ["site"],
        basic=False,
    ),
    Spec(
        "leeway",
        "switch",
        [],
        "Also say how far each guard may move, and where else it could stand",
        "off",
        "Changing a plan",
        ["site", "assess"],
        basic=False,
    ),
    Spec(
        "title",
        "words",
        [],
        "The title of the report",
        "the name of what is to be seen",
        "Report",
        ["plan", "check", "site", "assess", "link"],
        basic=False,
    ),
    Spec(
        "currency",
        "words",
        [],
        "What the report's costs are in, such as EUR or $",
        "none",
        "Report",
        ["plan", "check", "site", "assess"],
        basic=False,
    ),
    Spec(
        "camera_models",
        "table",
        [],
        "A price list of cameras to choose from, with name, fov, vertical_fov, cost, and pixels or range",
        "none",
        "Cameras",
        ["site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "fov",
        "amount",
        [],
        "A camera's horizontal field of view; each guard then gets cameras with bearings",
        "all round",
        "Cameras",
        ["site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "vertical_fov",
        "amount",
        [],
        "The height of a camera's picture, which gives it a tilt and a dead zone; none for antennas and lights",
        "a low guess from fov, for a picture of 16:9",
        "Cameras",
        ["site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "aim_margin",
        "amount",
        [],
        "Degrees kept spare at each edge of the picture, for an installer's error",
        "0",
        "Cameras",
        ["site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "camera_cost",
        "amount",
        [],
        "The price of a camera, beside its mast's",
        "0",
        "Cameras",
        ["site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "pixels",
        "amount",
        [],
        "The width of a camera's picture; with density, it limits the range",
        "none",
        "Cameras",
        ["site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "density",
        "words",
        [],
        "Pixels needed for each metre: a number, or a name from IEC 62676-4 such as observe or perceive",
        "none",
        "Cameras",
        ["site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "max_loss",
        "words",
        [],
        "The greatest path loss in dB that still covers, in sight or not; a sum such as 14+3+2+130-10 will do",
        "none, so it must be seen",
        "Radio",
        ["site", "assess", "viewshed"],
        basic=False,
    ),
    Spec(
        "link_max_loss",
        "words",
        [],
        "The greatest path loss of a hop in dB, in place of its clearance; every guard must then reach a gateway",
        "none",
        "Radio",
        ["site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "link_range",
        "length",
        [],
        "The longest radio hop; every guard must then reach a gateway",
        "no radio",
        "Radio",
        ["site", "assess", "viewshed", "fetch"],
        basic=False,
    ),
    Spec(
        "gateway",
        "points",
        [],
        "Existing guards that are connected already",
        "none, so all are one network",
        "Radio",
        ["site", "assess", "viewshed", "fetch"],
        basic=False,
    ),
    Spec(
        "far_mast",
        "length",
        [],
        "Height of the mast at a line's last point",
        "mast",
        "Radio",
        ["link"],
        basic=True,
    ),
    Spec(
        "far_mast_field",
        "field",
        ["lines"],
        "The field of the height of each hop's far mast",
        "far_mast, rx_height or the like",
        "Radio",
        ["link"],
        basic=False,
    ),
    Spec(
        "relays",
        "switch",
        [],
        "Each vertex of a line is a mast, with a hop to the next",
        "off",
        "Radio",
        ["link"],
        basic=False,
    ),
    Spec(
        "frequency",
        "amount",
        [],
        "The frequency of hops and of signals, in MHz",
        "none, so a line of sight is enough",
        "Radio",
        ["site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "fresnel",
        "amount",
        [],
        "The share of the first Fresnel zone that a hop keeps clear",
        "0.6",
        "Radio",
        ["site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "link_refraction",
        "number",
        [],
        "Coefficient of refraction for hops and signals; 0.25 is the 4/3 earth",
        "0.25",
        "Radio",
        ["site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "k_factor",
        "amount",
        [],
        "The earth's effective radius over its true one, such as 2/3; it takes the place of link-refraction",
        "4/3",
        "Radio",
        ["site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "band",
        "band",
        [],
        "The band that holds the elevations",
        "1",
        "Raster",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "z_unit",
        "choice",
        ["m", "ft", "us-ft", "km", "dm", "cm", "mm"],
        "The unit of the DEM's elevations",
        "its own, else m",
        "Raster",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "dem_crs",
        "crs",
        [],
        "The DEM's CRS",
        "its own",
        "Raster",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "nodata",
        "number",
        [],
        "The raw value that marks missing ground",
        "the DEM's own",
        "Raster",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "extra_nodata",
        "text",
        [],
        "Values that are missing ground as well, after scale and offset: 0,-9999:-1000",
        "none",
        "Raster",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "line_crs",
        "crs",
        [],
        "The line's CRS",
        "its own, else the DEM's",
        "Lines",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link", "fetch"],
        basic=False,
    ),
    Spec(
        "layer",
        "text",
        [],
        "The layer that holds the lines",
        "the only one",
        "Lines",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link", "fetch"],
        basic=False,
    ),
    Spec(
        "where",
        "text",
        [],
        "Only the features that pass this OGR filter",
        "all",
        "Lines",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link", "fetch"],
        basic=False,
    ),
    Spec(
        "skip_tunnels",
        "switch",
        [],
        "Leave out the lines that are marked as tunnels",
        "off",
        "Lines",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "id_field",
        "field",
        ["lines"],
        "The field that names each line",
        "name",
        "Lines",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
    Spec(
        "field",
        "words",
        [],
        "What a column means, such as azimuth=Pan or mast=Height; may be repeated",
        "by its name",
        "Tables",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link", "fetch"],
        basic=False,
    ),
    Spec(
        "decimal",
        "choice",
        ["auto", "point", "comma"],
        "A table's decimal mark",
        "auto",
        "Tables",
        ["plan", "check", "site", "assess", "viewshed", "link", "fetch"],
        basic=False,
    ),
    Spec(
        "distance_column",
        "text",
        [],
        "A table's distance column, by name or number",
        "by its name",
        "Tables",
        ["plan", "check", "link"],
        basic=False,
    ),
    Spec(
        "elevation_column",
        "text",
        [],
        "A table's elevation column, by name or number",
        "by its name",
        "Tables",
        ["plan", "check", "link"],
        basic=False,
    ),
    Spec(
        "time_limit",
        "amount",
        [],
        "Stop proving after this many seconds, and keep the best plan",
        "none for a line; a fixed amount of work for a siting",
        "Running",
        ["plan", "site"],
        basic=False,
    ),
    Spec(
        "threads",
        "whole",
        [],
        "The most threads to use; results do not depend on it",
        "one for each core",
        "Running",
        ["plan", "check", "profile", "site", "assess", "viewshed", "link"],
        basic=False,
    ),
]
