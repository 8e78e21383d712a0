/*
 * terrainguard: the fewest guards that keep a whole line in view, with proof. MIT licence.
 *
 * The paper's problem is one call, tguard_solve_two_sided. For anything else, make options, then a
 * profile (from arrays, or from a raster and a line), then a plan. For masts anywhere that serve a
 * whole network, or points and areas, make options and a raster, and call tguard_site.
 *
 * Failure   A call that can fail returns a tguard_status, and tguard_last_error gives the cause.
 *           Outputs are written only on success. Nothing is printed, and nothing aborts.
 *           A message names an option as tguard_options_set does: add "voids" = "bridge".
 * Pointers  NULL is an error unless the call says otherwise; every _free takes it. Any other pointer
 *           must be valid for what it is said to point to. The library keeps none past the call, but
 *           for a progress callback's data. Strings are UTF-8.
 * Handles   Each is freed by its own _free, in any order.
 * Enums     Arguments and outputs are plain ints. Later versions may add values.
 * Tables    The tguard_table_ calls read any table of any result, by the names of its columns.
 * Getters   A "bulk getter" fills parallel arrays of `capacity` items, any of which may be NULL. It
 *           always sets *count, so pass NULL for all of them to learn the size. With too little room
 *           it fails with TGUARD_STATUS_CAPACITY.
 * Units     Ground metres for a profile from a raster; for a bare profile, the unit of its numbers.
 *           Coordinates are x then y, longitude first. A CRS is any text that GDAL reads.
 * Limits    50,000,000 samples for each line.
 * Threads   Separate handles work from separate threads at once; each type says what may be shared.
 * Callbacks They run on the calling thread. One may make any call, a whole plan included, and may read the
 *           handles in use. It must not change or free those, unwind, jump out, or fork.
 * Forks     A process may fork while no call is under way on any thread. Parent and child may then both
 *           use each handle but a writer, which stays the parent's. A raster's file must stay in place.
 */

#ifndef TERRAINGUARD_H
#define TERRAINGUARD_H

/* Generated from src/ffi by `make generated`. Do not edit. */

#include <stddef.h>
#include <stdint.h>

/**
 * The version of the ABI that this header describes. It is also the number in the soname.
 */
#define TGUARD_ABI_VERSION 1

/**
 * The count of a viewshed's cell that has no ground.
 */
#define TGUARD_NO_GROUND 65535

/**
 * How a call ended. After anything but OK, `tguard_last_error` has the cause in words.
 */
typedef enum {
  TGUARD_STATUS_OK = 0,
  /**
   * A NULL pointer, or a value that an option or argument cannot take.
   */
  TGUARD_STATUS_ARGUMENT = 1,
  /**
   * The data is malformed, ambiguous or unusable.
   */
  TGUARD_STATUS_INPUT = 2,
  /**
   * A file could not be opened, read or written.
   */
  TGUARD_STATUS_IO = 3,
  /**
   * The input is past a stated limit.
   */
  TGUARD_STATUS_TOO_LARGE = 4,
  /**
   * The memory for the work is not there.
   */
  TGUARD_STATUS_MEMORY = 5,
  /**
   * The library was built without what the call needs.
   */
  TGUARD_STATUS_UNSUPPORTED = 6,
  /**
   * A callback asked to stop.
   */
  TGUARD_STATUS_CANCELLED = 7,
  /**
   * An output array is too small. The count says how much is needed.
   */
  TGUARD_STATUS_CAPACITY = 8,
  /**
   * A fault in the library.
   */
  TGUARD_STATUS_INTERNAL = 9,
} tguard_status;

/**
 * From where each point must be seen. It also says which way a guard looks (never ANY), and the side
 * of a stretch (never BOTH).
 */
typedef enum {
  /**
   * By a guard before it and by another after it.
   */
  TGUARD_SIDES_BOTH = 0,
  /**
   * By a guard before it, looking along the line.
   */
  TGUARD_SIDES_FORWARD = 1,
  /**
   * By a guard after it, looking back.
   */
  TGUARD_SIDES_BACKWARD = 2,
  /**
   * By any guard.
   */
  TGUARD_SIDES_ANY = 3,
} tguard_sides;

/**
 * What must be seen: every point, or the samples alone.
 */
typedef enum {
  TGUARD_COVER_LINE = 0,
  TGUARD_COVER_SAMPLES = 1,
} tguard_cover;

/**
 * Where sight lines run: in the unrolled profile, or straight across the raster. AUTO is TERRAIN for
 * a line that bends on a raster, and for a raster with obstacles, a canopy or buildings.
 */
typedef enum {
  TGUARD_SIGHT_AUTO = 0,
  TGUARD_SIGHT_PROFILE = 1,
  TGUARD_SIGHT_TERRAIN = 2,
} tguard_sight;

/**
 * Whether the earth is curved. AUTO is ON for a raster with a CRS.
 */
typedef enum {
  TGUARD_CURVATURE_AUTO = 0,
  TGUARD_CURVATURE_ON = 1,
  TGUARD_CURVATURE_OFF = 2,
} tguard_curvature;

/**
 * What to do where the ground is missing: report it as blind, interpolate across it, or fail.
 */
typedef enum {
  TGUARD_VOIDS_GAP = 0,
  TGUARD_VOIDS_BRIDGE = 1,
  TGUARD_VOIDS_ERROR = 2,
} tguard_voids;

/**
 * What a list of sites is.
 */
typedef enum {
  /**
   * Guards already built. They count toward coverage and cost nothing.
   */
  TGUARD_ROLE_EXISTING = 0,
  /**
   * The only places where a new guard may stand.
   */
  TGUARD_ROLE_CANDIDATE = 1,
  /**
   * The layout that `tguard_check` and `tguard_each_check` look at.
   */
  TGUARD_ROLE_LAYOUT = 2,
  /**
   * For a siting with "link-range": existing guards that are connected already.
   */
  TGUARD_ROLE_GATEWAY = 3,
  /**
   * For `tguard_site`: guards of an earlier plan. They stay, with their cameras, and are paid for.
   */
  TGUARD_ROLE_KEEP = 4,
  /**
   * For `tguard_site`: places where a new guard may stand, beside those of "corridor" or the CANDIDATEs.
   */
  TGUARD_ROLE_EXTRA = 5,
} tguard_role;

/**
 * What a zone does: it bars new guards, or needs no watching.
 */
typedef enum {
  TGUARD_ZONE_FORBID = 0,
  TGUARD_ZONE_IGNORE = 1,
  /**
   * For a siting: where alone a new guard may stand.
   */
  TGUARD_ZONE_ALLOW = 2,
} tguard_zone;

/**
 * What is known of a plan's cost.
 */
typedef enum {
  /**
   * It is proven to be the least.
   */
  TGUARD_PROOF_OPTIMAL = 0,
  /**
   * The plan is complete, but the search for a cheaper one did not finish.
   */
  TGUARD_PROOF_FEASIBLE = 1,
  /**
   * The guards were given, not chosen.
   */
  TGUARD_PROOF_CHECKED = 2,
} tguard_proof;

/**
 * Why a stretch is blind, or a point is not covered.
 */
typedef enum {
  /**
   * The ground is missing.
   */
  TGUARD_REASON_VOID = 0,
  /**
   * The site rules allow no guard that sees it.
   */
  TGUARD_REASON_FORBIDDEN = 1,
  /**
   * The samples that could see it are out of range, or within the least range.
   */
  TGUARD_REASON_RANGE = 2,
  /**
   * Ground or obstacles hide it even from sites close by.
   */
  TGUARD_REASON_HIDDEN = 3,
  /**
   * No guard of the checked layout sees it.
   */
  TGUARD_REASON_UNWATCHED = 4,
  /**
   * In a siting: it could be seen, but "budget" did not reach that far, or "share" did not need it.
   */
  TGUARD_REASON_BUDGET = 5,
  /**
   * In a siting: it is seen, but from fewer sites than "redundancy" asks.
   */
  TGUARD_REASON_REDUNDANCY = 6,
  /**
   * In a siting with "link-range": only guards or sites that cannot be connected see it.
   */
  TGUARD_REASON_UNCONNECTED = 7,
  /**
   * The point is under a roof, a canopy or a surface.
   */
  TGUARD_REASON_ENCLOSED = 8,
  /**
   * With "target-frequency": the point is in sight, but no sight line to it has the Fresnel clearance.
   */
  TGUARD_REASON_FRESNEL = 9,
  /**
   * With "max-loss": the path loss from every site in range is over the limit.
   */
  TGUARD_REASON_WEAK = 10,
} tguard_reason;

/**
 * Which of a guard's stretches to get.
 */
typedef enum {
  /**
   * What it watches.
   */
  TGUARD_STRETCHES_WATCHED = 0,
  /**
   * For each side, one that no other guard of the plan watches.
   */
  TGUARD_STRETCHES_ALONE = 1,
} tguard_stretches;

/**
 * What stops a sight line.
 */
typedef enum {
  /**
   * Nothing: the target is seen.
   */
  TGUARD_OBSTRUCTION_NONE = 0,
  TGUARD_OBSTRUCTION_GROUND = 1,
  TGUARD_OBSTRUCTION_OBSTACLE = 2,
  TGUARD_OBSTRUCTION_VOID = 3,
} tguard_obstruction;

/**
 * A format to save in. AUTO goes by the file's extension.
 */
typedef enum {
  TGUARD_FORMAT_AUTO = 0,
  TGUARD_FORMAT_JSON = 1,
  TGUARD_FORMAT_CSV = 2,
  TGUARD_FORMAT_SVG = 3,
  TGUARD_FORMAT_GEOPACKAGE = 4,
  TGUARD_FORMAT_GEOJSON = 5,
  TGUARD_FORMAT_SHAPEFILE = 6,
  TGUARD_FORMAT_KML = 7,
  /**
   * A report to hand over.
   */
  TGUARD_FORMAT_HTML = 8,
  TGUARD_FORMAT_KMZ = 9,
  TGUARD_FORMAT_GPX = 10,
  /**
   * A siting's viewshed, on the raster's own grid: how many guards see each cell.
   */
  TGUARD_FORMAT_GEOTIFF = 11,
  /**
   * The job that made the results, as TOML.
   */
  TGUARD_FORMAT_JOB = 12,
} tguard_format;

/**
 * One way of showing a plan on a map.
 */
typedef enum {
  TGUARD_LAYER_GUARDS = 0,
  TGUARD_LAYER_BLIND = 1,
  TGUARD_LAYER_LINE = 2,
  TGUARD_LAYER_COVERAGE = 3,
  TGUARD_LAYER_SIGHT_LINES = 4,
  /**
   * A siting's alone. Its rows have no shape.
   */
  TGUARD_LAYER_CURVE = 5,
  /**
   * A siting's alone: a wedge for each camera, and a line for each hop.
   */
  TGUARD_LAYER_CAMERAS = 6,
  TGUARD_LAYER_HOPS = 7,
  /**
   * A siting's alone: each stretch that is covered, with the greatest of the four margins that it has.
   */
  TGUARD_LAYER_MARGINS = 8,
  /**
   * A siting's alone: the points and the areas that it had to see.
   */
  TGUARD_LAYER_POINTS = 9,
  TGUARD_LAYER_AREAS = 10,
  /**
   * A siting's alone: the ground that each camera sees.
   */
  TGUARD_LAYER_CAMERA_VIEWS = 11,
  /**
   * A siting's alone. Its rows have no shape.
   */
  TGUARD_LAYER_BILL = 12,
  /**
   * A siting's alone, with "leeway": a point for each other place where a guard could stand.
   */
  TGUARD_LAYER_ALTERNATIVES = 13,
} tguard_layer;

/**
 * Which of a profile's texts to get. Each is empty if the profile has none.
 */
typedef enum {
  TGUARD_ABOUT_NAME = 0,
  /**
   * The CRS of its positions, as WKT.
   */
  TGUARD_ABOUT_CRS = 1,
  /**
   * What looked wrong in the input, one warning a line.
   */
  TGUARD_ABOUT_WARNINGS = 2,
  /**
   * The unit that the raster's values were converted to metres from, such as "ft".
   */
  TGUARD_ABOUT_Z_UNIT = 3,
  /**
   * Who said so: "option", "band", "crs" or "default".
   */
  TGUARD_ABOUT_Z_UNIT_SOURCE = 4,
} tguard_about;

/**
 * What a siting must see, besides lines.
 */
typedef enum {
  TGUARD_TARGETS_POINTS = 0,
  TGUARD_TARGETS_AREAS = 1,
} tguard_targets;

/**
 * The type of a column of a `tguard_table`.
 */
typedef enum {
  TGUARD_COLUMN_TYPE_TEXT = 0,
  TGUARD_COLUMN_TYPE_INTEGER = 1,
  TGUARD_COLUMN_TYPE_REAL = 2,
  /**
   * 1 for true and 0 for false.
   */
  TGUARD_COLUMN_TYPE_FLAG = 3,
} tguard_column_type;

/**
 * Saved plans that were judged by one job. It never changes, and threads may share one. Free it with
 * `tguard_comparison_free`.
 */
typedef struct tguard_comparison tguard_comparison;

/**
 * What `tguard_fetch` wrote. It never changes, and threads may share one. Free it with `tguard_fetched_dem_free`.
 */
typedef struct tguard_fetched_dem tguard_fetched_dem;

/**
 * The verdict on one radio hop. It never changes, and threads may share one. Free it with `tguard_link_free`.
 */
typedef struct tguard_link tguard_link;

/**
 * The model, the site rules, and how files are read. Threads may share one while none changes it.
 */
typedef struct tguard_options tguard_options;

/**
 * The guards for one line, and what they see. It never changes, and threads may share one. Free it
 * with `tguard_plan_free`.
 */
typedef struct tguard_plan tguard_plan;

/**
 * Elevations along a line. It never changes, and threads may share one. Free it with
 * `tguard_profile_free`.
 */
typedef struct tguard_profile tguard_profile;

/**
 * An elevation raster. Threads may share one, except while obstacles, a canopy or buildings are being set.
 */
typedef struct tguard_raster tguard_raster;

/**
 * Guards anywhere on the map, and what they see of a whole network. It never changes, and threads may share
 * one. Free it with `tguard_siting_free`.
 *
 * Its getters name a line by its id: its place among the lines of its source, from 0.
 */
typedef struct tguard_siting tguard_siting;

/**
 * A job that stays open on its raster, with guards that can be edited. An edit works out only what it changes, and one that
 * fails leaves the study as it was. Guards are known by their names, and coordinates are in the CRS of its results. Free it
 * with `tguard_study_free`.
 *
 * Any thread may read a study at any time, even from a callback, and gets it as the last finished edit left it. A table, a
 * siting or a viewshed that was taken from it does not change with it. Any thread may edit it, but an edit that starts while
 * another is under way fails.
 */
typedef struct tguard_study tguard_study;

/**
 * One table of a result: rows, typed columns, and a shape for each row. Rows and columns count from 0. It never changes,
 * threads may share one, and it may outlive its result. Free it with `tguard_table_free`.
 */
typedef struct tguard_table tguard_table;

/**
 * What some guards see of the whole raster, on its own grid. It never changes, and threads may share one. Free it with
 * `tguard_viewshed_free`.
 */
typedef struct tguard_viewshed tguard_viewshed;

/**
 * A file of plans, of links, of profiles, or of one siting, viewshed or comparison, that is being written. Only one thread may use it at a time.
 */
typedef struct tguard_writer tguard_writer;

/**
 * Gets one line's name and its profile, which it must free, or else NULL and why there is none. The
 * strings last for the call. It returns 0 to cancel.
 */
typedef int (*tguard_profile_sink)(const char *line, tguard_profile *profile, const char *error, void *data);

/**
 * Like `tguard_profile_sink`, for a plan.
 */
typedef int (*tguard_plan_sink)(const char *line, tguard_plan *plan, const char *error, void *data);

/**
 * Like `tguard_profile_sink`, for a link.
 */
typedef int (*tguard_link_sink)(const char *line, tguard_link *link, const char *error, void *data);

/**
 * Hears the share of the work that is done, from 0 to 1, and returns 0 to cancel. It is a
 * `GDALProgressFunc`, and is called only on the thread that started the work. A siting's message gives its best
 * plan and its bound.
 */
typedef int (*tguard_progress)(double complete, const char *message, void *data);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The library's version, such as "1.2.3". The string is static.
 */
const char *tguard_version(void);

/**
 * The ABI version of the loaded library. Later libraries of the same ABI version only add to it.
 */
uint32_t tguard_abi_version(void);

/**
 * This thread's last failure, in words; empty if it has had none. The string belongs to the library
 * and lasts until this thread's next failure.
 */
const char *tguard_last_error(void);

/**
 * Frees a string that the library returned through a `char **`. NULL is allowed.
 */
void tguard_string_free(char *text);

/**
 * Adds the cameras of a price list, for a siting to choose from: a table, a vector file's fields, or GeoJSON text. Its
 * columns are name, cost, fov, vertical_fov, and pixels or range.
 */
tguard_status tguard_options_read_camera_models(tguard_options *options,
                                                const char *source);

/**
 * Adds one camera to choose from: the degrees that its picture is across and high, its pixels across, its range in metres
 * from the lens, and its price. Each of `vertical_fov`, `pixels` and `range` is NaN if it is not known.
 */
tguard_status tguard_options_add_camera_model(tguard_options *options,
                                              const char *name,
                                              double fov,
                                              double vertical_fov,
                                              double pixels,
                                              double range,
                                              double cost);

/**
 * Among how many bearings, and how many tilts, each camera's was chosen. Each is 0 if it was not, and may be NULL.
 */
tguard_status tguard_siting_aims(const tguard_siting *siting,
                                 size_t *bearings,
                                 size_t *tilts);

/**
 * For each of `tguard_siting_cameras`: its tilt in degrees below the horizontal, the degrees that its picture is across
 * and high, its range in metres, and what it adds to the cost. What is not known, or has no limit, is NaN. A bulk getter.
 */
tguard_status tguard_siting_lenses(const tguard_siting *siting,
                                   double *tilt,
                                   double *fov,
                                   double *vertical_fov,
                                   double *range,
                                   double *cost,
                                   size_t capacity,
                                   size_t *count);

/**
 * The name of the model of the camera at a place among those, from 0; or empty. Free the text with `tguard_string_free`.
 */
tguard_status tguard_siting_camera_model(const tguard_siting *siting,
                                         size_t camera,
                                         char **text);

/**
 * Judges `count` saved `plans` by the first one's job, or by the option "job", and finds how each differs from the first.
 * Whatever is given here takes the place of that job's, so `raster` and `lines` may be NULL. `names` says what to call each
 * plan, and may be NULL too.
 */
tguard_status tguard_compare(const tguard_raster *raster,
                             const char *lines,
                             const char *const *plans,
                             const char *const *names,
                             size_t count,
                             const tguard_options *options,
                             tguard_comparison **comparison);

/**
 * Like `tguard_table_of_siting`, for a comparison: "plans", "changed_guards", "changed_lines" and more.
 */
tguard_status tguard_table_of_comparison(const tguard_comparison *comparison,
                                         const char *name,
                                         tguard_table **table);

/**
 * Frees a comparison. NULL is allowed.
 */
void tguard_comparison_free(tguard_comparison *comparison);

/**
 * Takes the profile of every line of a vector file, or of WKT or GeoJSON text. If `raster` is NULL,
 * `source` is a table of distances and elevations instead. `source` may be NULL if the options name it or have a job.
 *
 * Lines are worked on side by side, and reach `sink` on the calling thread, in the order of the input.
 * A line that is unusable is reported there and does not stop the rest; the call fails if none is
 * usable, or if the raster cannot be read.
 */
tguard_status tguard_each_profile(const tguard_raster *raster,
                                  const char *source,
                                  const tguard_options *options,
                                  tguard_profile_sink sink,
                                  void *data);

/**
 * Like `tguard_each_profile`, with `tguard_plan_new` for each line.
 */
tguard_status tguard_each_plan(const tguard_raster *raster,
                               const char *source,
                               const tguard_options *options,
                               tguard_plan_sink sink,
                               void *data);

/**
 * Like `tguard_each_profile`, with `tguard_check` for each line.
 */
tguard_status tguard_each_check(const tguard_raster *raster,
                                const char *source,
                                const tguard_options *options,
                                tguard_plan_sink sink,
                                void *data);

/**
 * Like `tguard_each_profile`, with `tguard_link_new` for each line.
 */
tguard_status tguard_each_link(const tguard_raster *raster,
                               const char *source,
                               const tguard_options *options,
                               tguard_link_sink sink,
                               void *data);

/**
 * Downloads the ground within the option "range" of `lines` and of the options' points, areas and sites, from the Copernicus
 * DEM, and writes it to the GeoTIFF `path`, which must not exist. `lines` may be NULL. No other call reaches a network unasked.
 * The environment variable TERRAINGUARD_DEM_URL replaces the server's address.
 */
tguard_status tguard_fetch(const char *lines,
                           const tguard_options *options,
                           const char *path,
                           tguard_fetched_dem **fetched);

/**
 * Like `tguard_table_of_siting`, for what was fetched: "summary", "inputs" and "messages".
 */
tguard_status tguard_table_of_fetched_dem(const tguard_fetched_dem *fetched,
                                          const char *name,
                                          tguard_table **table);

/**
 * Frees what `tguard_fetch` gave. The file stays. NULL is allowed.
 */
void tguard_fetched_dem_free(tguard_fetched_dem *fetched);

/**
 * The version of the GDAL in use, such as "3.6.2", and the file of its library. Either may be NULL. Free each with
 * `tguard_string_free`. Any thread may call this.
 *
 * A library that was built from source is linked to one GDAL. A ready-made one looks for it when it is first needed,
 * which may be now. If it finds none, the status is UNSUPPORTED, and the error says what to install.
 */
tguard_status tguard_gdal_in_use(char **version,
                                 char **path);

/**
 * Adds a folder in which to look for GDAL, for a program that ships one. It comes after the GDAL that
 * TERRAINGUARD_GDAL names and the host's own, and before the system's. Once a GDAL is in use, this has no effect.
 * Any thread may call it.
 */
tguard_status tguard_gdal_add_folder(const char *folder);

/**
 * Judges the hop from a "mast" on a profile's first point to a "far-mast" on its last. On a raster it runs
 * straight, however the line bends. A bare profile is in metres.
 */
tguard_status tguard_link_new(const tguard_profile *profile,
                              const tguard_options *options,
                              tguard_link **link);

/**
 * Its length; whether the mast tops see each other, and whether the zone is clear; the least clearance; the least
 * clearance over the zone's radius, or NaN with no "frequency"; where that is; and the least far mast that makes it
 * clear, or NaN if none would. Each may be NULL.
 */
tguard_status tguard_link_summary(const tguard_link *link,
                                  double *length,
                                  int *in_sight,
                                  int *clear,
                                  double *least_clearance,
                                  double *least_ratio,
                                  double *at,
                                  double *far_mast_needed);

/**
 * By how many metres everything under it could be higher, with the zone still clear. It is negative if that is not
 * clear, and NaN if the fault is at a mast itself. `margin` may be NULL.
 */
tguard_status tguard_link_margin(const tguard_link *link,
                                 double *margin);

/**
 * Where the antenna at each end points: in degrees clockwise from true north, which are NaN for a bare profile, and in
 * degrees above the horizontal. Each may be NULL.
 */
tguard_status tguard_link_aim(const tguard_link *link,
                              double *azimuth,
                              double *far_azimuth,
                              double *elevation_angle,
                              double *far_elevation_angle);

/**
 * The heights of its two masts, which its source may have given. Each may be NULL.
 */
tguard_status tguard_link_masts(const tguard_link *link, double *mast, double *far_mast);

/**
 * Its line's profile, which the caller frees.
 */
tguard_status tguard_link_profile(const tguard_link *link, tguard_profile **profile);

/**
 * Its warnings, one a line. Free the text with `tguard_string_free`.
 */
tguard_status tguard_link_warnings(const tguard_link *link, char **text);

/**
 * The link as JSON, CSV, SVG, HTML or GEOJSON. Free the text with `tguard_string_free`.
 */
tguard_status tguard_link_text(const tguard_link *link, int format, char **text);

/**
 * Frees a link.
 */
void tguard_link_free(tguard_link *link);

/**
 * Names the `count` sites that were last added in a `tguard_role`. A guard keeps its site's name in every result. An
 * empty name is none.
 */
tguard_status tguard_options_name_sites(tguard_options *options,
                                        int role,
                                        const char *const *names,
                                        size_t count);

/**
 * The name of the guard at a place among a plan's, from 0. Free the text with `tguard_string_free`.
 */
tguard_status tguard_plan_guard_name(const tguard_plan *plan, size_t guard, char **text);

/**
 * The name of the guard at a place among a siting's, from 0. Free the text with `tguard_string_free`.
 */
tguard_status tguard_siting_guard_name(const tguard_siting *siting, size_t guard, char **text);

/**
 * Makes options that describe the paper's problem. Free them with `tguard_options_free`.
 */
tguard_status tguard_options_new(tguard_options **options);

/**
 * Frees options. What was made with them lives on.
 */
void tguard_options_free(tguard_options *options);

/**
 * Sets any option as the command line's flag of that name would, whatever the locale: "mast" to
 * "10", "z-unit" to "ft", "where" to "class = 'road'". A value that is refused changes nothing.
 *
 * A source, such as "job", "keep" or "buildings", is opened when the work starts. The value "none" drops a setting, so
 * that it is not inherited.
 */
tguard_status tguard_options_set(tguard_options *options,
                                 const char *name,
                                 const char *value);

/**
 * The height of a guard's eye above the ground. The default is 0, but a siting needs one.
 */
tguard_status tguard_options_set_mast(tguard_options *options, double value);

/**
 * The height above the ground of what must be seen. The default is 0.
 */
tguard_status tguard_options_set_target(tguard_options *options, double value);

/**
 * The greatest horizontal distance at which a guard sees, inclusive. The default is INFINITY, but a siting needs one.
 */
tguard_status tguard_options_set_range(tguard_options *options,
                                       double value);

/**
 * The least horizontal distance at which a guard sees, inclusive. The default is 0.
 */
tguard_status tguard_options_set_min_range(tguard_options *options, double value);

/**
 * The coefficient of refraction, from -1 to 1. The default is 1/7.
 */
tguard_status tguard_options_set_refraction(tguard_options *options, double value);

/**
 * With a raster, the spacing of the samples; with a bare profile, the most that they may be apart.
 */
tguard_status tguard_options_set_step(tguard_options *options, double value);

/**
 * Thins the places where a guard may stand to at least this far apart.
 */
tguard_status tguard_options_set_site_spacing(tguard_options *options, double value);

/**
 * Seconds after which the search for a proof stops, for each line. The default is INFINITY.
 */
tguard_status tguard_options_set_time_limit(tguard_options *options, double value);

/**
 * The most threads to use. The default, 0, is one for each core. Results do not depend on it.
 */
tguard_status tguard_options_set_threads(tguard_options *options, size_t value);

/**
 * One of `tguard_sides`. The default is BOTH.
 */
tguard_status tguard_options_set_sides(tguard_options *options, int value);

/**
 * One of `tguard_cover`. The default is LINE.
 */
tguard_status tguard_options_set_cover(tguard_options *options, int value);

/**
 * One of `tguard_sight`. The default is AUTO.
 */
tguard_status tguard_options_set_sight(tguard_options *options, int value);

/**
 * One of `tguard_curvature`. The default is AUTO.
 */
tguard_status tguard_options_set_curvature(tguard_options *options, int value);

/**
 * One of `tguard_voids`. The default is GAP.
 */
tguard_status tguard_options_set_voids(tguard_options *options, int value);

/**
 * Sets the callback for plans, checks, sitings and the `tguard_each_` calls. NULL removes it.
 */
tguard_status tguard_options_set_progress(tguard_options *options, tguard_progress progress, void *data);

/**
 * Asks each `tguard_site` that is running with these options to return the best plan that it has, as if its time
 * limit had run out. Later calls are not affected. Any thread may call it, and so may the progress callback.
 */
tguard_status tguard_options_stop(const tguard_options *options);

/**
 * Adds sites in a `tguard_role`, at distances along the line. `mast` and `cost` give each its own;
 * either may be NULL, for the mast option and a cost of 1. Adding no candidates allows no new guard.
 */
tguard_status tguard_options_add_sites(tguard_options *options,
                                       int role,
                                       const double *distance,
                                       const double *mast,
                                       const double *cost,
                                       size_t count);

/**
 * Like `tguard_options_add_sites`, at points on the map. `crs` may be NULL, for the line's. A point
 * that is far from the line is left out, with a warning in the plan.
 */
tguard_status tguard_options_add_points(tguard_options *options,
                                        int role,
                                        const double *x,
                                        const double *y,
                                        const double *mast,
                                        const double *cost,
                                        size_t count,
                                        const char *crs);

/**
 * Adds the sites of a table, a workbook, a vector file, a saved plan, or WKT or GeoJSON text. Set
 * "points-crs", "decimal" and the options that name their fields first.
 */
tguard_status tguard_options_read_sites(tguard_options *options, int role, const char *source);

/**
 * Adds the lines of a vector file, a table, or WKT or GeoJSON text. They follow those that `tguard_site`,
 * `tguard_assess` or a `tguard_each_` function is given, and come back in the CRS of those.
 */
tguard_status tguard_options_add_lines(tguard_options *options, const char *source);

/**
 * Adds the stretch between two distances along the line, with its ends, as a `tguard_zone`.
 */
tguard_status tguard_options_add_stretch(tguard_options *options, int kind, double from, double to);

/**
 * Adds a polygon as a `tguard_zone`. It need not be closed. `crs` may be NULL, for the line's.
 */
tguard_status tguard_options_add_polygon(tguard_options *options,
                                         int kind,
                                         const double *x,
                                         const double *y,
                                         size_t count,
                                         const char *crs);

/**
 * Adds the zones of a table, a vector file, or WKT or GeoJSON text.
 */
tguard_status tguard_options_read_zones(tguard_options *options, int kind, const char *source);

/**
 * Finds the cheapest guards that watch all of a profile that can be watched.
 */
tguard_status tguard_plan_new(const tguard_profile *profile,
                              const tguard_options *options,
                              tguard_plan **plan);

/**
 * Reports what the options' LAYOUT and EXISTING sites see, with no solver involved.
 */
tguard_status tguard_check(const tguard_profile *profile, const tguard_options *options, tguard_plan **plan);

/**
 * The totals: a `tguard_proof`, the `tguard_sight` that was used, the cost, the cost that no plan is
 * under, and the share of the line that is covered, from 0 to 1. Each output may be NULL.
 */
tguard_status tguard_plan_summary(const tguard_plan *plan,
                                  int *proof,
                                  int *sight,
                                  double *cost,
                                  double *lower_bound,
                                  double *covered);

/**
 * Among how many sites the guards were chosen, and so what OPTIMAL is true of. It is 0 for a check.
 */
tguard_status tguard_plan_candidates(const tguard_plan *plan, size_t *count);

/**
 * The guards, in order along the line: each one's sample in `tguard_plan_profile`, its distance, the
 * ground's elevation, its x and y in the line's CRS or else NaN, and the `tguard_sides` in which it
 * looks. A bulk getter.
 */
tguard_status tguard_plan_guards(const tguard_plan *plan,
                                 size_t *index,
                                 double *distance,
                                 double *elevation,
                                 double *x,
                                 double *y,
                                 int *looks,
                                 size_t capacity,
                                 size_t *count);

/**
 * For each guard, how far the point that was given for it was moved to stand on the line. A bulk getter.
 */
tguard_status tguard_plan_moves(const tguard_plan *plan, double *moved, size_t capacity, size_t *count);

/**
 * For each guard: its mast, its cost, whether it exists already, and whether a checked layout could
 * do without it. All spare guards can go together. A bulk getter.
 */
tguard_status tguard_plan_masts(const tguard_plan *plan,
                                double *mast,
                                double *cost,
                                int *existing,
                                int *spare,
                                size_t capacity,
                                size_t *count);

/**
 * The `tguard_stretches` of one guard, counted from 0: the distances at which each starts and ends,
 * and its `tguard_sides`. A bulk getter.
 */
tguard_status tguard_plan_stretches(const tguard_plan *plan,
                                    size_t guard,
                                    int which,
                                    double *from,
                                    double *to,
                                    int *side,
                                    size_t capacity,
                                    size_t *count);

/**
 * The blind stretches, each with its `tguard_sides` and its `tguard_reason`. A bulk getter.
 */
tguard_status tguard_plan_blind(const tguard_plan *plan,
                                double *from,
                                double *to,
                                int *side,
                                int *reason,
                                size_t capacity,
                                size_t *count);

/**
 * The warnings, one a line; empty if there are none. Show them. Free the text with `tguard_string_free`.
 */
tguard_status tguard_plan_warnings(const tguard_plan *plan, char **text);

/**
 * A new handle to the profile as it was planned, with any samples that step and the site rules added.
 */
tguard_status tguard_plan_profile(const tguard_plan *plan, tguard_profile **profile);

/**
 * The plan in the `tguard_format` JSON, CSV, SVG or HTML. Free the text with `tguard_string_free`.
 */
tguard_status tguard_plan_text(const tguard_plan *plan, int format, char **text);

/**
 * One `tguard_layer` as a GeoJSON feature collection, in the line's CRS. Free the text with
 * `tguard_string_free`.
 */
tguard_status tguard_plan_geojson(const tguard_plan *plan, int layer, char **text);

/**
 * Frees a plan.
 */
void tguard_plan_free(tguard_plan *plan);

/**
 * Makes a profile from a copy of at least two finite samples, at increasing distances.
 */
tguard_status tguard_profile_new(const double *distance,
                                 const double *elevation,
                                 size_t count,
                                 tguard_profile **profile);

/**
 * Like `tguard_profile_new`, but an elevation of NaN is a void.
 */
tguard_status tguard_profile_new_with_voids(const double *distance,
                                            const double *elevation,
                                            size_t count,
                                            tguard_profile **profile);

/**
 * The ground along a line of `count` vertices, which are in the CRS of the option "line-crs", or else
 * the raster's. It also uses step and voids.
 */
tguard_status tguard_profile_from_coordinates(const tguard_raster *raster,
                                              const double *x,
                                              const double *y,
                                              size_t count,
                                              const tguard_options *options,
                                              tguard_profile **profile);

/**
 * The ground along the one line of a vector file, or of WKT or GeoJSON text. For more than one, or for
 * a table, use `tguard_each_profile`.
 */
tguard_status tguard_profile_from_line(const tguard_raster *raster,
                                       const char *source,
                                       const tguard_options *options,
                                       tguard_profile **profile);

/**
 * The samples. A void's elevation is NaN, and so are x and y if the profile has no place on the map.
 * A bulk getter.
 */
tguard_status tguard_profile_samples(const tguard_profile *profile,
                                     double *distance,
                                     double *elevation,
                                     double *x,
                                     double *y,
                                     size_t capacity,
                                     size_t *count);

/**
 * One of the texts of `tguard_about`. Free it with `tguard_string_free`.
 */
tguard_status tguard_profile_about(const tguard_profile *profile, int about, char **text);

/**
 * The line's place among those of its source, from 0. It tells lines of one name apart.
 */
tguard_status tguard_profile_line_id(const tguard_profile *profile, size_t *id);

/**
 * Frees a profile.
 */
void tguard_profile_free(tguard_profile *profile);

/**
 * Opens any raster that GDAL does, or a folder of tiles. It uses the options "band", "z-unit", "dem-crs",
 * "nodata" and "extra-nodata". Free it with `tguard_raster_free`.
 */
tguard_status tguard_raster_open(const char *path, const tguard_options *options, tguard_raster **raster);

/**
 * Makes a raster from a copy of `width` by `height` elevations, row by row, with NaN for a void, and
 * the six terms of a GDAL geotransform. It uses the options "z-unit", "dem-crs" and "nodata". The limit
 * is 2^31 - 1 cells. Free it with `tguard_raster_free`.
 */
tguard_status tguard_raster_new(const double *elevations,
                                size_t width,
                                size_t height,
                                const double *geotransform,
                                const tguard_options *options,
                                tguard_raster **raster);

/**
 * Lets a surface model of trees and buildings block sight, in profiles taken from now on. It holds
 * elevations, and may have another grid and CRS. `surface` may be freed at once.
 */
tguard_status tguard_raster_set_obstacles(tguard_raster *raster, const tguard_raster *surface);

/**
 * Lets trees block sight, in profiles taken from now on. `heights` holds heights above the ground, on any
 * grid and in any CRS. Where it has no data, nothing stands. It may be freed at once.
 */
tguard_status tguard_raster_set_canopy(tguard_raster *raster, const tguard_raster *heights);

/**
 * Like `tguard_raster_set_canopy`, but the trees that it has already stay. It may have two canopies.
 */
tguard_status tguard_raster_add_canopy(tguard_raster *raster, const tguard_raster *heights);

/**
 * Lets buildings block sight, in profiles taken from now on. `source` is a vector file, or WKT or GeoJSON
 * text, of their footprints. It uses the options whose names start with "building-", and
 * "line-crs" if the source states no CRS. A file is read when a line is planned, so it must stay in place.
 */
tguard_status tguard_raster_set_buildings(tguard_raster *raster,
                                          const char *source,
                                          const tguard_options *options);

/**
 * Like `tguard_raster_set_buildings`, from `count` sources.
 */
tguard_status tguard_raster_set_all_buildings(tguard_raster *raster,
                                              const char *const *sources,
                                              size_t count,
                                              const tguard_options *options);

/**
 * Looks from a mast to a target, and sets `*obstruction` to the `tguard_obstruction` first in the way.
 *
 * The points are in the CRS of the option "line-crs", or else the raster's. It also uses mast,
 * target, curvature, refraction and voids. `distance` (metres from the eye), `x`, `y` and `elevation`
 * get the obstruction's, or NaN if there is none; each may be NULL.
 */
tguard_status tguard_raster_line_of_sight(const tguard_raster *raster,
                                          double from_x,
                                          double from_y,
                                          double to_x,
                                          double to_y,
                                          const tguard_options *options,
                                          int *obstruction,
                                          double *distance,
                                          double *x,
                                          double *y,
                                          double *elevation);

/**
 * Frees a raster. Its file stays open while a profile or plan that was taken from it lives.
 */
void tguard_raster_free(tguard_raster *raster);

/**
 * For each guard: whether it was one to KEEP; when to build it, from 1; and the share that is covered by then. For one
 * that exists or cannot be connected, those are 0 and NaN. A bulk getter.
 */
tguard_status tguard_siting_build_order(const tguard_siting *siting,
                                        int *kept,
                                        size_t *build_order,
                                        double *covered_when_built,
                                        size_t capacity,
                                        size_t *count);

/**
 * With "leeway", for each guard: the metres that it may move, in any direction, and lose under 1% of what only it watches
 * and none of its hops. Without that option, or for a guard that is not connected, it is NaN. A bulk getter.
 */
tguard_status tguard_siting_leeway(const tguard_siting *siting,
                                   double *leeway,
                                   size_t capacity,
                                   size_t *count);

/**
 * With "leeway", up to five other places for each guard, the best first: that guard, counted from 0; the place, in the
 * siting's CRS; the mast there; and the share that would be covered with the guard there. A bulk getter.
 */
tguard_status tguard_siting_alternatives(const tguard_siting *siting,
                                         size_t *guard,
                                         double *x,
                                         double *y,
                                         double *mast,
                                         double *covered,
                                         size_t capacity,
                                         size_t *count);

/**
 * The lines of the bill: how many there are of each item, the price of one, and the price of them all. The last sum to
 * the siting's cost. A bulk getter.
 */
tguard_status tguard_siting_bill(const tguard_siting *siting,
                                 size_t *number,
                                 double *unit_cost,
                                 double *cost,
                                 size_t capacity,
                                 size_t *count);

/**
 * What the line at a place among those, from 0, is for: "mast of 6 m". Free the text with `tguard_string_free`.
 */
tguard_status tguard_siting_bill_item(const tguard_siting *siting,
                                      size_t line,
                                      char **text);

/**
 * Finds the cheapest guards, within "corridor" of the lines or on the CANDIDATE sites, that watch all that can
 * be watched of all the lines of a vector file, or of WKT or GeoJSON text; and of the options' points and areas. With
 * those, `lines` may be NULL. If the options have a "job", or keep a saved plan, `raster` may be NULL too: whatever is
 * not stated is inherited.
 */
tguard_status tguard_site(const tguard_raster *raster,
                          const char *lines,
                          const tguard_options *options,
                          tguard_siting **siting);

/**
 * Reports what the options' LAYOUT and EXISTING sites see of the same, from where they stand. A saved plan brings its
 * job, so `raster` and `lines` may then be NULL.
 */
tguard_status tguard_assess(const tguard_raster *raster,
                            const char *lines,
                            const tguard_options *options,
                            tguard_siting **siting);

/**
 * The totals: a `tguard_proof`, the cost, the cost that no choice among the candidates is under, the share
 * that is covered, and how many candidates there were. Each may be NULL.
 */
tguard_status tguard_siting_summary(const tguard_siting *siting,
                                    int *proof,
                                    double *cost,
                                    double *lower_bound,
                                    double *covered,
                                    size_t *candidates);

/**
 * With "budget", the share that no plan within it covers more than, and else NaN; and the shares that just one
 * guard sees, just two, and more. Each may be NULL.
 */
tguard_status tguard_siting_shares(const tguard_siting *siting,
                                   double *covered_bound,
                                   double *once,
                                   double *twice,
                                   double *more);

/**
 * The four margins in metres, from 0 up to "margin", and the share that is covered with each to spare. Without that
 * option they are for one that suits the raster's cell. A bulk getter.
 */
tguard_status tguard_siting_margins(const tguard_siting *siting,
                                    double *margin,
                                    double *covered,
                                    size_t capacity,
                                    size_t *count);

/**
 * The mean of those four shares; and with "budget" and "margin", the mean that no plan within the budget is over, and
 * else NaN. Each may be NULL.
 */
tguard_status tguard_siting_firm(const tguard_siting *siting,
                                 double *firm,
                                 double *firm_bound);

/**
 * With "curve": each budget, the share that it covers, and the share that no plan within it covers more than.
 * A bulk getter.
 */
tguard_status tguard_siting_curve(const tguard_siting *siting,
                                  double *cost,
                                  double *covered,
                                  double *covered_bound,
                                  size_t capacity,
                                  size_t *count);

/**
 * For each of those budgets: with "margin", how firm its plan is, and what no plan within it is firmer than; and else
 * NaN. A bulk getter.
 */
tguard_status tguard_siting_firm_curve(const tguard_siting *siting,
                                       double *firm,
                                       double *firm_bound,
                                       size_t capacity,
                                       size_t *count);

/**
 * For each guard, the metres of line that its failure would blind. A bulk getter.
 */
tguard_status tguard_siting_risks(const tguard_siting *siting,
                                  double *at_risk,
                                  size_t capacity,
                                  size_t *count);

/**
 * The guards, in the order of their numbers: each one's x and y in the siting's CRS, the ground's elevation, its
 * mast, its cost, whether it exists already, and whether an assessed layout could do without it. A bulk getter.
 */
tguard_status tguard_siting_guards(const tguard_siting *siting,
                                   double *x,
                                   double *y,
                                   double *elevation,
                                   double *mast,
                                   double *cost,
                                   int *existing,
                                   int *spare,
                                   size_t capacity,
                                   size_t *count);

/**
 * Each camera's guard, counted from 0; its bearing in degrees clockwise from true north; and whether it
 * exists already. A bulk getter.
 */
tguard_status tguard_siting_cameras(const tguard_siting *siting,
                                    size_t *guard,
                                    double *azimuth,
                                    int *existing,
                                    size_t capacity,
                                    size_t *count);

/**
 * With "link-range": each hop's guard and that guard's uplink, both counted from 0; its length; its least clearance;
 * and the least clearance over the zone's radius, or NaN with no "frequency". A bulk getter.
 */
tguard_status tguard_siting_hops(const tguard_siting *siting,
                                 size_t *guard,
                                 size_t *uplink,
                                 double *length,
                                 double *least_clearance,
                                 double *least_ratio,
                                 size_t capacity,
                                 size_t *count);

/**
 * For each of those hops, the metres of margin that it has on top of its Fresnel clearance; NaN for masts on one spot.
 * A bulk getter.
 */
tguard_status tguard_siting_hop_margins(const tguard_siting *siting,
                                        double *margin,
                                        size_t capacity,
                                        size_t *count);

/**
 * With "link-range", for each guard: whether it is a gateway, whether it only relays, whether no hops connect it, and
 * how many others its failure would cut off. A bulk getter.
 */
tguard_status tguard_siting_radios(const tguard_siting *siting,
                                   int *gateway,
                                   int *relay,
                                   int *stranded,
                                   size_t *cuts_off,
                                   size_t capacity,
                                   size_t *count);

/**
 * For each guard: its nearest line, the distance along that, and how far off it stands, positive on the left.
 * With no lines they are SIZE_MAX and NaN. A bulk getter.
 */
tguard_status tguard_siting_offsets(const tguard_siting *siting,
                                    size_t *line,
                                    double *distance,
                                    double *offset,
                                    size_t capacity,
                                    size_t *count);

/**
 * The `tguard_stretches` of one guard, counted from 0: each one's line, its ends, and the `tguard_sides` from
 * which it is watched. A bulk getter.
 */
tguard_status tguard_siting_stretches(const tguard_siting *siting,
                                      size_t guard,
                                      int which,
                                      size_t *line,
                                      double *from,
                                      double *to,
                                      int *side,
                                      size_t capacity,
                                      size_t *count);

/**
 * The lines that were usable: each one's id, its length, and the share of it that is covered. A bulk getter.
 */
tguard_status tguard_siting_lines(const tguard_siting *siting,
                                  size_t *id,
                                  double *length,
                                  double *covered,
                                  size_t capacity,
                                  size_t *count);

/**
 * The profile of the line of this id, which the caller frees. It has the line's name and the siting's CRS.
 */
tguard_status tguard_siting_profile(const tguard_siting *siting, size_t line, tguard_profile **profile);

/**
 * What is not seen: each stretch's line, its ends, its `tguard_sides` and its `tguard_reason`. A bulk getter.
 */
tguard_status tguard_siting_blind(const tguard_siting *siting,
                                  size_t *line,
                                  double *from,
                                  double *to,
                                  int *side,
                                  int *reason,
                                  size_t capacity,
                                  size_t *count);

/**
 * The CRS of its coordinates as WKT, or empty if there is none. Free the text with `tguard_string_free`.
 */
tguard_status tguard_siting_crs(const tguard_siting *siting, char **text);

/**
 * Its warnings, and the lines that it skipped, one a line. Free the text with `tguard_string_free`.
 */
tguard_status tguard_siting_warnings(const tguard_siting *siting, char **text);

/**
 * The siting as JSON, CSV, SVG or HTML. Free the text with `tguard_string_free`.
 */
tguard_status tguard_siting_text(const tguard_siting *siting, int format, char **text);

/**
 * One `tguard_layer` as GeoJSON, in the siting's CRS. Free the text with `tguard_string_free`.
 */
tguard_status tguard_siting_geojson(const tguard_siting *siting, int layer, char **text);

/**
 * Frees a siting.
 */
void tguard_siting_free(tguard_siting *siting);

/**
 * Opens a study of what `tguard_assess` would judge. It may have no guards. To open a saved plan or a job file, set the
 * option "job" to its path; `raster` and `lines` may then be NULL. The options may also be those of `tguard_site`, for
 * `tguard_study_complete` to use.
 */
tguard_status tguard_study_open(const tguard_raster *raster,
                                const char *lines,
                                const tguard_options *options,
                                tguard_study **study);

/**
 * Opens a study of a siting's job and guards. Here and below, `progress` is NULL, or options of which only the progress
 * callback is used.
 */
tguard_status tguard_study_of_siting(const tguard_siting *siting,
                                     const tguard_options *progress,
                                     tguard_study **study);

/**
 * The share that is covered, as `tguard_assess` would give it; and the shares that the last edit, undo or redo gained and
 * lost. Each may be NULL. The tables "changes", "points" and "ground" say where those are.
 */
tguard_status tguard_study_covered(const tguard_study *study,
                                   double *covered,
                                   double *gained,
                                   double *lost);

/**
 * Moves a guard, with its mast and its cameras. A guard that is built cannot be moved, removed or given another mast.
 */
tguard_status tguard_study_move(tguard_study *study,
                                const char *name,
                                double x,
                                double y);

/**
 * Adds a guard. With a `mast` of NaN it gets the job's, or the cheapest in the catalogue. In a job with cameras, it sees
 * nothing until it gets one. `name` is NULL, or gets its name, to be freed with `tguard_string_free`.
 */
tguard_status tguard_study_add(tguard_study *study,
                               double x,
                               double y,
                               double mast,
                               char **name);

/**
 * Removes a guard.
 */
tguard_status tguard_study_remove(tguard_study *study, const char *name);

/**
 * Gives a guard another mast, measured as the option "mast" is. With a catalogue, it gets the price of the shortest mast there
 * that is as tall.
 */
tguard_status tguard_study_set_mast(tguard_study *study,
                                    const char *name,
                                    double mast);

/**
 * Gives a guard one more camera. `azimuth` is in degrees clockwise from true north. `tilt` is in degrees below the
 * horizontal, or NaN for level. `model` is a name in the price list, or NULL for a camera like the guard's last, or else the
 * job's first kind.
 */
tguard_status tguard_study_add_camera(tguard_study *study,
                                      const char *name,
                                      double azimuth,
                                      double tilt,
                                      const char *model);

/**
 * Turns one of a guard's cameras, which count from 0 as in the table "cameras". With a `tilt` of NaN it keeps the one it has.
 */
tguard_status tguard_study_turn_camera(tguard_study *study,
                                       const char *name,
                                       size_t camera,
                                       double azimuth,
                                       double tilt);

/**
 * Removes one of a guard's cameras.
 */
tguard_status tguard_study_remove_camera(tguard_study *study, const char *name, size_t camera);

/**
 * Takes back the last edit, of up to 100. `was_any` is NULL, or gets 1 if there was one, and else 0.
 */
tguard_status tguard_study_undo(tguard_study *study, int *was_any);

/**
 * Like `tguard_study_undo`, but makes the last edit that was taken back again.
 */
tguard_status tguard_study_redo(tguard_study *study, int *was_any);

/**
 * Joins the last edit to the one before it. One undo then takes back both, and gains and losses are those of both. Call it
 * after each move of a drag but the first.
 */
tguard_status tguard_study_merge_edits(tguard_study *study);

/**
 * Keeps the present guards, and adds the cheapest more that cover `share`, or with NaN all that can be seen. They follow the
 * job's site rules, but not its budget. This is one edit, and `tguard_options_stop` on `progress` ends it with the best plan so
 * far. `siting` is NULL, or gets the siting that the search found, which says what is proven and why anything is still blind.
 */
tguard_status tguard_study_complete(tguard_study *study,
                                    double share,
                                    const tguard_options *progress,
                                    tguard_siting **siting);

/**
 * Gives all that `tguard_assess` would, to be saved or reported. It takes about as long as to open the study.
 */
tguard_status tguard_study_siting(const tguard_study *study,
                                  const tguard_options *progress,
                                  tguard_siting **siting);

/**
 * Gives the viewshed of the guard `name`, or with NULL of all the guards.
 */
tguard_status tguard_study_viewshed(const tguard_study *study,
                                    const char *name,
                                    const tguard_options *progress,
                                    tguard_viewshed **viewshed);

/**
 * Gives the name of the guard that is nearest to a point if `rank` is 0, of the next if it is 1, and so on. Free it with
 * `tguard_string_free`.
 */
tguard_status tguard_study_nearest(const tguard_study *study,
                                   double x,
                                   double y,
                                   size_t rank,
                                   char **name);

/**
 * Frees a study. NULL is allowed.
 */
void tguard_study_free(tguard_study *study);

/**
 * Opens a table of a siting by its name, such as "guards", "blind" or "summary". The table "tables" has a row for each
 * table that there is, with its "name" and its "description". docs/tables.md lists every column.
 */
tguard_status tguard_table_of_siting(const tguard_siting *siting,
                                     const char *name,
                                     tguard_table **table);

/**
 * Like `tguard_table_of_siting`, for a plan.
 */
tguard_status tguard_table_of_plan(const tguard_plan *plan, const char *name, tguard_table **table);

/**
 * Like `tguard_table_of_siting`, for a link.
 */
tguard_status tguard_table_of_link(const tguard_link *link, const char *name, tguard_table **table);

/**
 * Like `tguard_table_of_siting`, for a viewshed.
 */
tguard_status tguard_table_of_viewshed(const tguard_viewshed *viewshed,
                                       const char *name,
                                       tguard_table **table);

/**
 * Like `tguard_table_of_siting`, for a study as it is now: "guards", "blind", "changes" and more.
 */
tguard_status tguard_table_of_study(const tguard_study *study, const char *name, tguard_table **table);

/**
 * Opens a table of the section from a study's `guard` to a target at any point. "summary" says whether the guard sees it, and
 * else what blocks it. "samples" has the ground and the sight line, to be drawn.
 */
tguard_status tguard_table_of_section(const tguard_study *study,
                                      const char *guard,
                                      double x,
                                      double y,
                                      const char *name,
                                      tguard_table **table);

/**
 * Like `tguard_table_of_siting`, for a profile.
 */
tguard_status tguard_table_of_profile(const tguard_profile *profile, const char *name, tguard_table **table);

/**
 * Opens this thread's last failure in parts, like a result's table "messages", for a host that spells options in a way of
 * its own. In a sink that was given an `error`, it opens that.
 */
tguard_status tguard_table_of_last_error(tguard_table **table);

/**
 * How many rows and columns it has. Each may be NULL.
 */
tguard_status tguard_table_size(const tguard_table *table, size_t *rows, size_t *columns);

/**
 * A column's name, its `tguard_column_type`, its unit (which may be empty) and its description. Each may be NULL. The
 * strings belong to the table.
 */
tguard_status tguard_table_column(const tguard_table *table,
                                  size_t column,
                                  const char **name,
                                  int *column_type,
                                  const char **unit,
                                  const char **description);

/**
 * Finds a column by its name. Later versions may add columns, so do not count on their order.
 */
tguard_status tguard_table_find(const tguard_table *table, const char *name, size_t *column);

/**
 * One cell of a column that is not TEXT, or NaN if it has no value.
 */
tguard_status tguard_table_number(const tguard_table *table, size_t row, size_t column, double *number);

/**
 * One cell of any column as text, whatever the locale; or empty if it has no value. Free the text with `tguard_string_free`.
 */
tguard_status tguard_table_text(const tguard_table *table,
                                size_t row,
                                size_t column,
                                char **text);

/**
 * A row's shape as well-known binary (WKB), in the result's CRS. `count` gets its size in bytes, which is 0 if the row has
 * no place on the map. A bulk getter.
 */
tguard_status tguard_table_wkb(const tguard_table *table,
                               size_t row,
                               uint8_t *wkb,
                               size_t capacity,
                               size_t *count);

/**
 * The whole table as a GeoJSON feature collection, in the result's CRS. Free the text with `tguard_string_free`.
 */
tguard_status tguard_table_geojson(const tguard_table *table,
                                   char **text);

/**
 * Frees a table.
 */
void tguard_table_free(tguard_table *table);

/**
 * Adds `tguard_targets` for a siting to see: points from anything that `tguard_options_read_sites` takes, where a
 * polygon stands for a point inside it; or areas from a vector file, or WKT or GeoJSON text. Set "points-crs",
 * "name-field", "target-field" and "weight-field" first.
 */
tguard_status tguard_options_read_targets(tguard_options *options,
                                          int kind,
                                          const char *source);

/**
 * Adds points for a siting to see. `height` and `weight` give each its own; either may be NULL, for the target option
 * and a weight of 1. `crs` may be NULL, for that of the results.
 */
tguard_status tguard_options_add_target_points(tguard_options *options,
                                               const double *x,
                                               const double *y,
                                               const double *height,
                                               const double *weight,
                                               size_t count,
                                               const char *crs);

/**
 * Adds a polygon for a siting to see. It need not be closed. `crs` may be NULL, for that of the results.
 */
tguard_status tguard_options_add_target_area(tguard_options *options,
                                             const double *x,
                                             const double *y,
                                             size_t count,
                                             const char *crs);

/**
 * Adds the lines or the points of a vector file, a table, or WKT or GeoJSON text. "corridor" is then measured from
 * these, and not from what is to be seen.
 */
tguard_status tguard_options_read_near(tguard_options *options,
                                       const char *source);

/**
 * The share that is covered of the lines, of the points and of the areas; and that of the areas at points which did not
 * steer the choice. Each is NaN if there is none of its kind, and each may be NULL.
 */
tguard_status tguard_siting_target_shares(const tguard_siting *siting,
                                          double *lines,
                                          double *points,
                                          double *areas,
                                          double *areas_checked);

/**
 * The points that were not ignored: each one's place among those given, its x and y, its height above the ground, and
 * the `tguard_reason` why it is not covered, or -1 if it is. A bulk getter.
 */
tguard_status tguard_siting_points(const tguard_siting *siting,
                                   size_t *id,
                                   double *x,
                                   double *y,
                                   double *target,
                                   int *reason,
                                   size_t capacity,
                                   size_t *count);

/**
 * The guards that see the point at a place among those; all are counted from 0. A bulk getter.
 */
tguard_status tguard_siting_seen_by(const tguard_siting *siting,
                                    size_t point,
                                    size_t *guard,
                                    size_t capacity,
                                    size_t *count);

/**
 * The areas that were not ignored: each one's place among those given, its square metres, at how many samples it was
 * judged, the share of those that is covered, and the share at points which did not steer the choice. A bulk getter.
 */
tguard_status tguard_siting_areas(const tguard_siting *siting,
                                  size_t *id,
                                  double *area,
                                  size_t *samples,
                                  double *covered,
                                  double *checked,
                                  size_t capacity,
                                  size_t *count);

/**
 * For each guard: the points and the square metres that it sees, and those that its failure would blind. A bulk getter.
 */
tguard_status tguard_siting_target_risks(const tguard_siting *siting,
                                         size_t *sees_points,
                                         double *sees_area,
                                         size_t *points_at_risk,
                                         double *area_at_risk,
                                         size_t capacity,
                                         size_t *count);

/**
 * The name of one of a siting's `tguard_targets`, by its place among them, from 0. Free the text with
 * `tguard_string_free`.
 */
tguard_status tguard_siting_target_name(const tguard_siting *siting, int kind, size_t place, char **text);

/**
 * The fewest guards on vertices that see every point of a chain from both sides.
 *
 * Writes the guards' indices in increasing order. A capacity of `count` is always enough; with too
 * little, it fails with TGUARD_STATUS_CAPACITY and `*guard_count` says how much is needed. `guards`
 * may be NULL if `capacity` is 0. The arrays are not copied, and there is nothing to free.
 */
tguard_status tguard_solve_two_sided(const double *distance,
                                     const double *elevation,
                                     size_t count,
                                     size_t *guards,
                                     size_t capacity,
                                     size_t *guard_count);

/**
 * Like `tguard_solve_two_sided`, for `sides` BOTH, FORWARD or BACKWARD, on at most `threads` threads
 * (0 leaves it to the machine).
 *
 * `looks`, unless NULL, gets the `tguard_sides` in which each guard looks. A guard at vertex i that
 * looks forward is the only vertex that sees the edge from i to i + 1 from before it, so it cannot
 * go; the mirror holds for one that looks backward.
 */
tguard_status tguard_solve_sides(const double *distance,
                                 const double *elevation,
                                 size_t count,
                                 int sides,
                                 size_t threads,
                                 size_t *guards,
                                 int *looks,
                                 size_t capacity,
                                 size_t *guard_count);

/**
 * The same guards as `tguard_solve_sides`, by the paper's own O(n^2) pipeline: left-guarding is
 * FORWARD and right-guarding is BACKWARD. It refuses more than 100,000 vertices.
 */
tguard_status tguard_paper_solve(const double *distance,
                                 const double *elevation,
                                 size_t count,
                                 int sides,
                                 size_t *guards,
                                 int *looks,
                                 size_t capacity,
                                 size_t *guard_count);

/**
 * Sets `*sees` to 1 if the points of the chain at distances `a` and `b` see each other, else to 0.
 */
tguard_status tguard_paper_sees(const double *distance,
                                const double *elevation,
                                size_t count,
                                double a,
                                double b,
                                int *sees);

/**
 * The distances of the paper's boundary points, in increasing order. A bulk getter.
 */
tguard_status tguard_paper_boundary_points(const double *distance,
                                           const double *elevation,
                                           size_t count,
                                           double *points,
                                           size_t capacity,
                                           size_t *point_count);

/**
 * The paper's witnesses: each one's distance, and the leftmost and rightmost vertices that see it,
 * L(x) and R(x). A bulk getter; a capacity of 2 (count - 1) is always enough.
 */
tguard_status tguard_paper_witnesses(const double *distance,
                                     const double *elevation,
                                     size_t count,
                                     double *witnesses,
                                     size_t *leftmost,
                                     size_t *rightmost,
                                     size_t capacity,
                                     size_t *witness_count);

/**
 * Works out how many of the options' LAYOUT and EXISTING sites see each cell of the raster or, with the option
 * "least-height", how high above the ground a target there must be. A saved plan brings its job, so `raster` may then be
 * NULL.
 */
tguard_status tguard_viewshed_new(const tguard_raster *raster,
                                  const tguard_options *options,
                                  tguard_viewshed **viewshed);

/**
 * Its numbers of columns and of rows, and the six numbers of GDAL's geotransform. Each may be NULL.
 */
tguard_status tguard_viewshed_grid(const tguard_viewshed *viewshed,
                                   size_t *columns,
                                   size_t *rows,
                                   double *geotransform);

/**
 * Copies the counts of a window of `columns` by `rows` cells, from the cell at `column` and `row`, row by row. `counts`
 * must have room for them all.
 */
tguard_status tguard_viewshed_counts(const tguard_viewshed *viewshed,
                                     size_t column,
                                     size_t row,
                                     size_t columns,
                                     size_t rows,
                                     uint16_t *counts);

/**
 * Like `tguard_viewshed_counts`, for least heights in metres. A cell that is seen at no height is NaN.
 */
tguard_status tguard_viewshed_heights(const tguard_viewshed *viewshed,
                                      size_t column,
                                      size_t row,
                                      size_t columns,
                                      size_t rows,
                                      float *heights);

/**
 * Like `tguard_viewshed_counts`, for the path losses in dB that the option "loss" asks for. A cell that has none is NaN.
 */
tguard_status tguard_viewshed_losses(const tguard_viewshed *viewshed,
                                     size_t column,
                                     size_t row,
                                     size_t columns,
                                     size_t rows,
                                     float *losses);

/**
 * Frees a viewshed. NULL is allowed.
 */
void tguard_viewshed_free(tguard_viewshed *viewshed);

/**
 * Starts a file in a `tguard_format`. It appears only when `tguard_writer_finish` succeeds, and never
 * replaces an input of the plans or of `options`. Free the writer with `tguard_writer_free`.
 */
tguard_status tguard_writer_open(const char *path,
                                 int format,
                                 const tguard_options *options,
                                 tguard_writer **writer);

/**
 * Saves coordinates in a CRS, such as "EPSG:4326" for degrees, and not in the line's. Call it before anything is added.
 */
tguard_status tguard_writer_set_crs(tguard_writer *writer,
                                    const char *crs);

/**
 * Sets a callback that hears how far a viewshed has got, and may cancel it. NULL removes it.
 */
tguard_status tguard_writer_set_progress(tguard_writer *writer, tguard_progress progress, void *data);

/**
 * Adds a plan, which may be freed at once.
 */
tguard_status tguard_writer_add_plan(tguard_writer *writer, const tguard_plan *plan);

/**
 * Adds a siting, which may be freed at once. Nothing else may be added.
 */
tguard_status tguard_writer_add_siting(tguard_writer *writer, const tguard_siting *siting);

/**
 * Adds a viewshed, which may be freed at once, to a .tif file. Nothing else may be added.
 */
tguard_status tguard_writer_add_viewshed(tguard_writer *writer, const tguard_viewshed *viewshed);

/**
 * Adds a comparison, which may be freed at once, to a report, or a .json, .csv or .gpkg file. Nothing else may be added.
 */
tguard_status tguard_writer_add_comparison(tguard_writer *writer,
                                           const tguard_comparison *comparison);

/**
 * Adds a link, which may be freed at once.
 */
tguard_status tguard_writer_add_link(tguard_writer *writer, const tguard_link *link);

/**
 * Adds a profile, which may be freed at once.
 */
tguard_status tguard_writer_add_profile(tguard_writer *writer, const tguard_profile *profile);

/**
 * Records a line that has no plan, and why. Only JSON and HTML keep these.
 */
tguard_status tguard_writer_add_skipped(tguard_writer *writer, const char *line, const char *error);

/**
 * Completes the file and moves it into place.
 */
tguard_status tguard_writer_finish(tguard_writer *writer);

/**
 * Completes `count` files. All are written before any is moved into place. One that fails does not stop the others, and
 * the error names each that is not saved.
 */
tguard_status tguard_writer_finish_all(tguard_writer *const *writers,
                                       size_t count);

/**
 * Frees a writer. If it was not finished, nothing is saved and an existing file is left as it was.
 */
void tguard_writer_free(tguard_writer *writer);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TERRAINGUARD_H */
