//! Every option: its name, kind, default and help, and the jobs that take it.
//!
//! Setting by name, validation and the command's flags read this table. `make generated` writes Python's
//! keywords, QGIS's parameters and the manual's list from it.

use super::choices::{Base, Cover, Curvature, Decimal, Sides, Sight, Voids, ZUnit};
use super::spec::Operation::{Assess, Check, Link, Plan, Profile, Site, Viewshed};
use super::spec::{Kind, Operation, Range, Spec, Topic, field};

pub(crate) const EVERY_OPERATION: &[Operation] = &[Plan, Check, Profile, Site, Assess, Viewshed, Link];
pub(crate) const LOOKING: &[Operation] = &[Plan, Check, Site, Assess, Viewshed, Link];
const REPORTING: &[Operation] = &[Plan, Check, Site, Assess, Link];
pub(crate) const WATCHING: &[Operation] = &[Plan, Check, Site, Assess, Viewshed];
const COVERING: &[Operation] = &[Plan, Check, Site, Assess];
const CHOOSING: &[Operation] = &[Plan, Site];
const ON_SAMPLES: &[Operation] = &[Plan, Check];
pub(crate) const ON_THE_MAP: &[Operation] = &[Site, Assess, Viewshed];
const COVERING_ON_THE_MAP: &[Operation] = &[Site, Assess];
const ON_TABLES: &[Operation] = &[Plan, Check, Link];
const HOPPING: &[Operation] = &[Site, Assess, Viewshed, Link];
const SITING: &[Operation] = &[Site];

const HEIGHT: Kind = Kind::Number("HEIGHT", Range::Amount);
const LENGTH: Kind = Kind::Number("LENGTH", Range::Amount);
const REACH: Kind = Kind::Number("LENGTH", Range::AmountOrInfinite);
const COST: Kind = Kind::Number("COST", Range::Amount);
const DECIBELS: Kind = Kind::Number("DB", Range::Positive);
const TEXT: Kind = Kind::Text("TEXT");
const VALUES: Kind = Kind::Text("VALUES");

/// In the order of the help.
#[rustfmt::skip]
pub const OPTIONS: &[Spec] = &[
    Spec::new("mast", HEIGHT, Topic::Model, LOOKING, field!(mast)).basic()
        .help("Height of a guard's eye above the ground", "0; site needs it, or masts"),
    Spec::new("target", HEIGHT, Topic::Model, WATCHING, field!(target)).basic()
        .help("Height above the ground of what must be seen", "0"),
    Spec::new("range", REACH, Topic::Model, WATCHING, field!(range)).basic().and_fetch()
        .help("Greatest horizontal distance at which a guard sees", "inf; site needs it, or a camera's own, or max-loss"),
    Spec::new("least-height", Kind::Switch, Topic::Model, &[Viewshed], field!(least_height)).basic()
        .help("Give each cell the least height above the ground at which it is seen, and not a count of guards", "off"),
    Spec::new("loss", Kind::Switch, Topic::Model, ON_THE_MAP, field!(loss))
        .help("Give each cell of the viewshed the least path loss in dB from any guard, and not a count of guards", "off"),
    Spec::new("margin", HEIGHT, Topic::Model, HOPPING, field!(margin)).basic()
        .help("Room for lines of sight to have to spare: about twice the DEM's error, so 20 for 90 m cells and 8 for 30 m", "none"),
    Spec::new("min-range", LENGTH, Topic::Model, WATCHING, field!(min_range))
        .help("Least horizontal distance at which a guard sees", "0"),
    Spec::new("sides", Kind::Choice(Sides::WORDS), Topic::Model, COVERING, field!(sides)).basic()
        .help("From where each point must be seen", "both"),
    Spec::new("aspect", Kind::Number("DEGREES", Range::Angle(180)), Topic::Model, COVERING_ON_THE_MAP, field!(aspect))
        .help("Greatest angle between a line of sight and the way of travel", "90"),
    Spec::new("cover", Kind::Choice(Cover::WORDS), Topic::Model, ON_SAMPLES, field!(cover))
        .help("Every point of the line, or the samples alone", "line"),
    Spec::new("sight", Kind::Choice(Sight::WORDS), Topic::Model, ON_SAMPLES, field!(sight))
        .help("Lines of sight in the unrolled profile, or straight across the DEM", "auto"),
    Spec::new("curvature", Kind::Choice(Curvature::WORDS), Topic::Model, LOOKING, field!(curvature))
        .help("The earth's curvature; auto is on for a DEM with a CRS, and for a link's table", "auto"),
    Spec::new("refraction", Kind::Number("K", Range::Coefficient), Topic::Model, WATCHING, field!(refraction))
        .help("Coefficient of refraction; radio planners use 0.25, and off the Earth it is 0", "1/7"),

    Spec::new("points", Kind::Targets, Topic::Targets, ON_THE_MAP, None).basic().and_fetch()
        .help("Points to be seen, such as houses; a polygon stands for a point inside it", "none"),
    Spec::new("area", Kind::Areas, Topic::Targets, ON_THE_MAP, None).basic().and_fetch()
        .help("Polygons to be seen, such as a district", "none"),
    Spec::new("area-spacing", Kind::Number("LENGTH", Range::Positive), Topic::Targets, ON_THE_MAP, field!(area_spacing))
        .help("How far apart the points are at which an area is judged", "what suits the area and the range"),
    Spec::new("target-field", Kind::Field("targets"), Topic::Targets, ON_THE_MAP, field!(target_field))
        .help("The field of each point's, area's or line's own target height", "target"),
    Spec::new("target-base", Kind::Choice(Base::WORDS), Topic::Targets, ON_THE_MAP, field!(target_base))
        .help("Whether the heights of points and areas are above the ground, or above the roof, canopy or surface there", "ground"),
    Spec::new("target-frequency", Kind::Number("MHZ", Range::Positive), Topic::Targets, ON_THE_MAP, field!(target_frequency))
        .help("Points and areas count only with the Fresnel clearance of a hop, at this frequency", "none, so a line of sight is enough"),

    Spec::new("step", Kind::Number("LENGTH", Range::Positive), Topic::Sampling, &[Plan, Check, Profile], field!(step))
        .help("Spacing of the samples", "each row and column of cells"),
    Spec::new("voids", Kind::Choice(Voids::WORDS), Topic::Sampling, EVERY_OPERATION, field!(voids))
        .help("What to do where the ground is missing", "gap"),
    Spec::new("sea-level", Kind::Number("METRES", Range::Elevation), Topic::Sampling, EVERY_OPERATION, field!(sea_level))
        .help("Ground below this level is water, at this level; none says that it is dry", "needed where the ground is over 10 m below 0"),

    Spec::new("obstacles", Kind::Raster, Topic::Obstacles, LOOKING, None)
        .help("A surface model of elevations, with trees and buildings, that blocks sight", "none"),
    Spec::new("obstacles-z-unit", Kind::Choice(ZUnit::WORDS), Topic::Obstacles, LOOKING, None)
        .help("The unit of the surface model's elevations", "its own, else the DEM's"),
    Spec::new("obstacles-extra-nodata", VALUES, Topic::Obstacles, LOOKING, None)
        .help("Values of the surface model that are missing data as well", "none"),
    Spec::new("canopy", Kind::Raster, Topic::Obstacles, LOOKING, None)
        .help("Heights of trees above the ground, which block sight", "none"),
    Spec::new("canopy-z-unit", Kind::Choice(ZUnit::WORDS), Topic::Obstacles, LOOKING, None)
        .help("The unit of the canopy's heights", "its own, else the DEM's"),
    Spec::new("canopy-extra-nodata", VALUES, Topic::Obstacles, LOOKING, None)
        .help("Values of the canopy that are missing data as well", "none"),
    Spec::new("buildings", Kind::Polygons, Topic::Obstacles, LOOKING, None)
        .help("Footprints of buildings, which block sight", "none"),
    Spec::new("building-height", HEIGHT, Topic::Obstacles, LOOKING, field!(building_height))
        .help("The height of a building that gives none", "an error"),
    Spec::new("building-height-field", Kind::Field("buildings"), Topic::Obstacles, LOOKING, field!(building_height_field))
        .help("The field of each building's height", "height, else storeys at 3 m each"),
    Spec::new("building-top-field", Kind::Field("buildings"), Topic::Obstacles, LOOKING, field!(building_top_field))
        .help("The field of each roof's elevation above the sea", "none"),

    Spec::new("corridor", LENGTH, Topic::SiteRules, SITING, field!(corridor)).basic().and_fetch()
        .help("How far from what is to be seen a new guard may stand", "0"),
    Spec::new("near", Kind::Shapes, Topic::SiteRules, SITING, None).and_fetch()
        .help("Lines or points from which the corridor is measured instead, such as roads", "what is to be seen"),
    Spec::new("mast-base", Kind::Choice(Base::WORDS), Topic::SiteRules, ON_THE_MAP, field!(mast_base))
        .help("Whether masts stand on the ground, or on the roof, canopy or surface there", "ground"),
    Spec::new("existing", Kind::Points, Topic::SiteRules, WATCHING, None).and_fetch()
        .help("Guards that are already built", "none"),
    Spec::new("sites", Kind::Points, Topic::SiteRules, CHOOSING, None).and_fetch()
        .help("The only places where a new guard may stand", "anywhere on a line, in an area or in the corridor"),
    Spec::new("extra-sites", Kind::Points, Topic::SiteRules, SITING, None).and_fetch()
        .help("More places for a new guard, each with its own mast and cost, such as roofs to rent", "none"),
    Spec::new("forbid", Kind::Zones, Topic::SiteRules, CHOOSING, None).basic()
        .help("Where no new guard may stand", "none"),
    Spec::new("allow", Kind::Zones, Topic::SiteRules, SITING, None)
        .help("Polygons outside which no new guard may stand", "anywhere"),
    Spec::new("max-slope", Kind::Number("DEGREES", Range::Angle(90)), Topic::SiteRules, SITING, field!(max_slope))
        .help("The steepest ground for a new guard", "none"),
    Spec::new("ignore", Kind::Zones, Topic::SiteRules, WATCHING, None)
        .help("What needs no watching", "none"),
    Spec::new("site-spacing", LENGTH, Topic::SiteRules, CHOOSING, field!(site_spacing))
        .help("How far apart the places where a guard may stand are", "as close as helps"),
    Spec::new("snap", REACH, Topic::SiteRules, ON_SAMPLES, field!(snap))
        .help("How far from the line a point may lie", "10, or one cell if more"),
    Spec::new("points-crs", Kind::Crs, Topic::SiteRules, WATCHING, field!(points_crs)).and_fetch()
        .help("The CRS of points whose file states none", "the line's; WGS 84 for latitude and longitude"),
    Spec::new("mast-field", Kind::Field("sites"), Topic::SiteRules, LOOKING, field!(mast_field))
        .help("The field of each site's mast height, or of each hop's", "mast"),
    Spec::new("mast-top-field", Kind::Field("sites"), Topic::SiteRules, LOOKING, field!(mast_top_field))
        .help("The field of the elevation of each mast's top, above the sea", "none"),
    Spec::new("name-field", Kind::Field("sites"), Topic::SiteRules, WATCHING, field!(name_field))
        .help("The field of each site's, point's or area's name", "name, else id"),
    Spec::new("cost-field", Kind::Field("sites"), Topic::SiteRules, WATCHING, field!(cost_field))
        .help("The field of each site's cost", "cost"),

    Spec::new("budget", COST, Topic::Money, SITING, field!(budget)).basic()
        .help("Cover as much as can be for at most this cost", "none"),
    Spec::new("share", Kind::Number("SHARE", Range::Share), Topic::Money, SITING, field!(share))
        .help("Cover at least this share, from 0 to 1, at the least cost", "all that can be seen"),
    Spec::new("curve", Kind::Switch, Topic::Money, SITING, field!(curve))
        .help("Also say what each of about twenty budgets would cover", "off"),
    Spec::new("masts", Kind::Text("CATALOGUE"), Topic::Money, SITING, field!(masts))
        .help("Heights and prices to choose from, such as 10:1,20:1.8,30:3", "mast, at a price of 1"),
    Spec::new("redundancy", Kind::Whole(Range::Count(8)), Topic::Money, COVERING_ON_THE_MAP, field!(redundancy))
        .help("From how many different sites each point must be seen, on each side", "1"),
    Spec::new("weight-field", Kind::Field("targets"), Topic::Money, COVERING_ON_THE_MAP, field!(weight_field))
        .help("The field that says how much each line, point or area counts", "all alike"),

    Spec::new("job", Kind::Job, Topic::Revising, EVERY_OPERATION, None).basic().and_fetch()
        .help("A job file or a saved plan, for all that is not stated; none inherits nothing", "the job of the saved plan in keep or guards"),
    Spec::new("keep", Kind::Points, Topic::Revising, SITING, None).and_fetch()
        .help("Guards of an earlier plan; they keep their places, names and cameras, and are paid for", "none"),
    Spec::new("reject", Kind::Text("NAMES"), Topic::Revising, SITING, field!(reject))
        .help("Guards of keep that must go, such as 4,9; no new guard stands near them", "none"),
    Spec::new("leeway", Kind::Switch, Topic::Revising, COVERING_ON_THE_MAP, field!(leeway))
        .help("Also say how far each guard may move, and where else it could stand", "off"),

    Spec::new("title", TEXT, Topic::Report, REPORTING, field!(title))
        .help("The title of the report", "the name of what is to be seen"),
    Spec::new("currency", TEXT, Topic::Report, COVERING, field!(currency))
        .help("What the report's costs are in, such as EUR or $", "none"),

    Spec::new("camera-models", Kind::Table, Topic::Cameras, ON_THE_MAP, None)
        .help("A price list of cameras to choose from, with name, fov, vertical_fov, cost, and pixels or range", "none"),
    Spec::new("fov", Kind::Number("DEGREES", Range::Angle(360)), Topic::Cameras, ON_THE_MAP, field!(fov))
        .help("A camera's horizontal field of view; each guard then gets cameras with bearings", "all round"),
    Spec::new("vertical-fov", Kind::Number("DEGREES", Range::Angle(360)), Topic::Cameras, ON_THE_MAP, field!(vertical_fov))
        .help("The height of a camera's picture, which gives it a tilt and a dead zone; none for antennas and lights", "a low guess from fov, for a picture of 16:9"),
    Spec::new("aim-margin", Kind::Number("DEGREES", Range::Amount), Topic::Cameras, ON_THE_MAP, field!(aim_margin))
        .help("Degrees kept spare at each edge of the picture, for an installer's error", "0"),
    Spec::new("camera-cost", COST, Topic::Cameras, ON_THE_MAP, field!(camera_cost))
        .help("The price of a camera, beside its mast's", "0"),
    Spec::new("pixels", Kind::Number("PIXELS", Range::Positive), Topic::Cameras, ON_THE_MAP, field!(pixels))
        .help("The width of a camera's picture; with density, it limits the range", "none"),
    Spec::new("density", Kind::Number("DENSITY", Range::Positive), Topic::Cameras, ON_THE_MAP, field!(density))
        .help("Pixels needed for each metre: a number, or a name from IEC 62676-4 such as observe or perceive", "none"),

    Spec::new("max-loss", DECIBELS, Topic::Radio, ON_THE_MAP, field!(max_loss))
        .help("The greatest path loss in dB that still covers, in sight or not; a sum such as 14+3+2+130-10 will do", "none, so it must be seen"),
    Spec::new("link-max-loss", DECIBELS, Topic::Radio, HOPPING, field!(link_max_loss))
        .help("The greatest path loss of a hop in dB, in place of its clearance; every guard must then reach a gateway", "none"),
    Spec::new("link-range", REACH, Topic::Radio, ON_THE_MAP, field!(link_range)).and_fetch()
        .help("The longest radio hop; every guard must then reach a gateway", "no radio"),
    Spec::new("gateway", Kind::Points, Topic::Radio, ON_THE_MAP, None).and_fetch()
        .help("Existing guards that are connected already", "none, so all are one network"),
    Spec::new("far-mast", HEIGHT, Topic::Radio, &[Link], field!(far_mast)).basic()
        .help("Height of the mast at a line's last point", "mast"),
    Spec::new("far-mast-field", Kind::Field("lines"), Topic::Radio, &[Link], field!(far_mast_field))
        .help("The field of the height of each hop's far mast", "far_mast, rx_height or the like"),
    Spec::new("relays", Kind::Switch, Topic::Radio, &[Link], field!(relays))
        .help("Each vertex of a line is a mast, with a hop to the next", "off"),
    Spec::new("frequency", Kind::Number("MHZ", Range::Positive), Topic::Radio, HOPPING, field!(frequency))
        .help("The frequency of hops and of signals, in MHz", "none, so a line of sight is enough"),
    Spec::new("fresnel", Kind::Number("SHARE", Range::Share), Topic::Radio, HOPPING, field!(fresnel))
        .help("The share of the first Fresnel zone that a hop keeps clear", "0.6"),
    Spec::new("link-refraction", Kind::Number("K", Range::Coefficient), Topic::Radio, HOPPING, field!(link_refraction))
        .help("Coefficient of refraction for hops and signals; 0.25 is the 4/3 earth", "0.25"),
    Spec::new("k-factor", Kind::Number("FACTOR", Range::Factor), Topic::Radio, HOPPING, field!(k_factor))
        .help("The earth's effective radius over its true one, such as 2/3; it takes the place of link-refraction", "4/3"),

    Spec::new("band", Kind::Whole(Range::Band), Topic::Raster, EVERY_OPERATION, field!(band))
        .help("The band that holds the elevations", "1"),
    Spec::new("z-unit", Kind::Choice(ZUnit::WORDS), Topic::Raster, EVERY_OPERATION, field!(z_unit))
        .help("The unit of the DEM's elevations", "its own, else m"),
    Spec::new("dem-crs", Kind::Crs, Topic::Raster, EVERY_OPERATION, field!(dem_crs))
        .help("The DEM's CRS", "its own"),
    Spec::new("nodata", Kind::Number("VALUE", Range::Any), Topic::Raster, EVERY_OPERATION, field!(nodata))
        .help("The raw value that marks missing ground", "the DEM's own"),
    Spec::new("extra-nodata", VALUES, Topic::Raster, EVERY_OPERATION, field!(extra_nodata))
        .help("Values that are missing ground as well, after scale and offset: 0,-9999:-1000", "none"),

    Spec::new("line-crs", Kind::Crs, Topic::Lines, EVERY_OPERATION, field!(line_crs)).and_fetch()
        .help("The line's CRS", "its own, else the DEM's"),
    Spec::new("layer", Kind::Text("NAME"), Topic::Lines, EVERY_OPERATION, field!(layer)).and_fetch()
        .help("The layer that holds the lines", "the only one"),
    Spec::new("where", Kind::Text("FILTER"), Topic::Lines, EVERY_OPERATION, field!(filter)).and_fetch()
        .help("Only the features that pass this OGR filter", "all"),
    Spec::new("skip-tunnels", Kind::Switch, Topic::Lines, EVERY_OPERATION, field!(skip_tunnels))
        .help("Leave out the lines that are marked as tunnels", "off"),
    Spec::new("id-field", Kind::Field("lines"), Topic::Lines, EVERY_OPERATION, field!(id_field))
        .help("The field that names each line", "name"),

    Spec::new("field", Kind::Text("MEANING=COLUMN"), Topic::Tables, EVERY_OPERATION, field!(fields)).and_fetch()
        .help("What a column means, such as azimuth=Pan or mast=Height; may be repeated", "by its name"),
    Spec::new("decimal", Kind::Choice(Decimal::WORDS), Topic::Tables, LOOKING, field!(decimal)).and_fetch()
        .help("A table's decimal mark", "auto"),
    Spec::new("distance-column", Kind::Column, Topic::Tables, ON_TABLES, field!(distance_column))
        .help("A table's distance column, by name or number", "by its name"),
    Spec::new("elevation-column", Kind::Column, Topic::Tables, ON_TABLES, field!(elevation_column))
        .help("A table's elevation column, by name or number", "by its name"),

    Spec::new("time-limit", Kind::Number("SECONDS", Range::AmountOrInfinite), Topic::Running, CHOOSING, field!(time_limit))
        .help("Stop proving after this many seconds, and keep the best plan", "none for a line; a fixed amount of work for a siting"),
    Spec::new("threads", Kind::Whole(Range::Threads), Topic::Running, EVERY_OPERATION, field!(threads))
        .help("The most threads to use; results do not depend on it", "one for each core"),
];
