// terrainguard for C++17: owning handles and exceptions over terrainguard.h, which documents each call.
// MIT licence.

#ifndef TERRAINGUARD_HPP
#define TERRAINGUARD_HPP

#include <array>
#include <cmath>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "terrainguard.h"

namespace terrainguard {

/// A failed call, with the library's own words.
class Error : public std::runtime_error {
public:
    Error(tguard_status status, const std::string& message) : std::runtime_error(message), status_(status) {}
    tguard_status status() const noexcept { return status_; }

private:
    tguard_status status_;
};

/// Hears the share of the work that is done, and returns false to cancel. It may throw.
using Progress = std::function<bool(double)>;

namespace detail {

/// What a callback threw, held on this thread until the library's frames are off the stack.
inline thread_local std::exception_ptr pending;

inline void check(tguard_status status) {
    if (pending) std::rethrow_exception(std::exchange(pending, nullptr));
    if (status != TGUARD_STATUS_OK) throw Error(status, tguard_last_error());
}

template <class Body>
int shielded(Body body) noexcept {
    try {
        return body();
    } catch (...) {
        pending = std::current_exception();
        return 0;
    }
}

/// Its data is a Progress.
inline int relay(double share, const char*, void* data) noexcept {
    return shielded([&] { return (*static_cast<Progress*>(data))(share); });
}

template <class T, void (*Free)(T*)>
struct Deleter {
    void operator()(T* handle) const noexcept { Free(handle); }
};

template <class T, void (*Free)(T*)>
class Handle {
public:
    /// Takes over a handle from the C API.
    explicit Handle(T* handle) noexcept : handle_(handle) {}
    T* get() const noexcept { return handle_.get(); }

private:
    std::unique_ptr<T, Deleter<T, Free>> handle_;
};

/// Calls a function whose last parameter is the output.
template <class T, class Function, class... Arguments>
T* make(Function function, Arguments... arguments) {
    T* made = nullptr;
    check(function(arguments..., &made));
    return made;
}

template <class Function, class... Arguments>
std::string text(Function function, Arguments... arguments) {
    return Handle<char, tguard_string_free>(make<char>(function, arguments...)).get();
}

using Numbers = std::vector<double>;

inline size_t same_size(const Numbers& a, const Numbers& b) {
    if (a.size() != b.size()) throw Error(TGUARD_STATUS_ARGUMENT, "the arrays differ in length");
    return a.size();
}

/// An empty vector's data may be NULL, which the library takes for a mistake.
inline const double* data(const Numbers& values) {
    static const double none = 0;
    return values.empty() ? &none : values.data();
}

inline const double* optional(const Numbers& values, const Numbers& like) {
    return !values.empty() && same_size(values, like) ? values.data() : nullptr;
}

inline const char* optional(const std::string& text) { return text.empty() ? nullptr : text.c_str(); }

/// There is one more than of the texts, so that there is an address even for none.
inline std::vector<const char*> pointers(const std::vector<std::string>& texts) {
    std::vector<const char*> all;
    for (const std::string& each : texts) all.push_back(each.c_str());
    all.push_back(nullptr);
    return all;
}

}  // namespace detail

/// The GDAL in use: its version, and the file of its library.
struct Gdal {
    std::string version, path;
};

inline Gdal gdal() {
    char *version = nullptr, *path = nullptr;
    detail::check(tguard_gdal_in_use(&version, &path));
    detail::Handle<char, tguard_string_free> owned_version(version), owned_path(path);
    return {version, path};
}

inline void add_gdal_folder(const std::string& folder) { detail::check(tguard_gdal_add_folder(folder.c_str())); }

/// The indices of the fewest guards on vertices that see all of a chain.
inline std::vector<size_t> solve_two_sided(const std::vector<double>& distance, const std::vector<double>& elevation,
                                           tguard_sides sides = TGUARD_SIDES_BOTH) {
    size_t count = detail::same_size(distance, elevation);
    std::vector<size_t> guards(count);
    detail::check(tguard_solve_sides(detail::data(distance), detail::data(elevation), count, sides, 0, guards.data(),
                                     nullptr, guards.size(), &count));
    guards.resize(count);
    return guards;
}

class Options : public detail::Handle<tguard_options, tguard_options_free> {
public:
    Options() : Handle(detail::make<tguard_options>(tguard_options_new)) {}

    /// Sets any option by the name of its flag: set("z-unit", "ft"), set("keep", "plan.gpkg"), set("margin", "none").
    Options& set(const std::string& name, const std::string& value) {
        return apply(tguard_options_set, name.c_str(), value.c_str());
    }
    Options& mast(double height) { return apply(tguard_options_set_mast, height); }
    Options& target(double height) { return apply(tguard_options_set_target, height); }
    Options& range(double length) { return apply(tguard_options_set_range, length); }
    Options& min_range(double length) { return apply(tguard_options_set_min_range, length); }
    Options& refraction(double k) { return apply(tguard_options_set_refraction, k); }
    Options& step(double length) { return apply(tguard_options_set_step, length); }
    Options& site_spacing(double length) { return apply(tguard_options_set_site_spacing, length); }
    Options& time_limit(double seconds) { return apply(tguard_options_set_time_limit, seconds); }
    Options& threads(size_t count) { return apply(tguard_options_set_threads, count); }
    Options& sides(tguard_sides value) { return apply(tguard_options_set_sides, value); }
    Options& cover(tguard_cover value) { return apply(tguard_options_set_cover, value); }
    Options& sight(tguard_sight value) { return apply(tguard_options_set_sight, value); }
    Options& curvature(tguard_curvature value) { return apply(tguard_options_set_curvature, value); }
    Options& voids(tguard_voids value) { return apply(tguard_options_set_voids, value); }

    Options& progress(Progress callback) {
        auto held = std::make_unique<Progress>(std::move(callback));
        apply(tguard_options_set_progress, *held ? detail::relay : nullptr, held.get());
        progress_ = std::move(held);
        return *this;
    }

    /// Asks each `site` that is running with these options for its best plan so far. Any thread may call it.
    void stop() const { detail::check(tguard_options_stop(get())); }

    /// `mast` and `cost` are empty, or have a value for each site.
    Options& add_sites(tguard_role role, const std::vector<double>& distance, const std::vector<double>& mast = {},
                       const std::vector<double>& cost = {}) {
        return apply(tguard_options_add_sites, role, detail::data(distance), detail::optional(mast, distance),
                     detail::optional(cost, distance), distance.size());
    }
    Options& add_points(tguard_role role, const std::vector<double>& x, const std::vector<double>& y,
                        const std::vector<double>& mast = {}, const std::vector<double>& cost = {},
                        const std::string& crs = {}) {
        return apply(tguard_options_add_points, role, detail::data(x), detail::data(y), detail::optional(mast, x),
                     detail::optional(cost, x), detail::same_size(x, y), detail::optional(crs));
    }
    Options& read_sites(tguard_role role, const std::string& source) {
        return apply(tguard_options_read_sites, role, source.c_str());
    }
    /// Names the sites that were last added in a role.
    Options& name_sites(tguard_role role, const std::vector<std::string>& names) {
        return apply(tguard_options_name_sites, role, detail::pointers(names).data(), names.size());
    }
    /// They follow the lines that a Siting or a Network is given.
    Options& add_lines(const std::string& source) { return apply(tguard_options_add_lines, source.c_str()); }
    Options& add_stretch(tguard_zone kind, double from, double to) {
        return apply(tguard_options_add_stretch, kind, from, to);
    }
    Options& add_polygon(tguard_zone kind, const std::vector<double>& x, const std::vector<double>& y,
                         const std::string& crs = {}) {
        return apply(tguard_options_add_polygon, kind, detail::data(x), detail::data(y), detail::same_size(x, y),
                     detail::optional(crs));
    }
    Options& read_zones(tguard_zone kind, const std::string& source) {
        return apply(tguard_options_read_zones, kind, source.c_str());
    }
    Options& read_targets(tguard_targets kind, const std::string& source) {
        return apply(tguard_options_read_targets, kind, source.c_str());
    }
    /// `height` and `weight` are empty, or have a value for each point.
    Options& add_target_points(const std::vector<double>& x, const std::vector<double>& y,
                               const std::vector<double>& height = {}, const std::vector<double>& weight = {},
                               const std::string& crs = {}) {
        return apply(tguard_options_add_target_points, detail::data(x), detail::data(y), detail::optional(height, x),
                     detail::optional(weight, x), detail::same_size(x, y), detail::optional(crs));
    }
    Options& add_target_area(const std::vector<double>& x, const std::vector<double>& y, const std::string& crs = {}) {
        return apply(tguard_options_add_target_area, detail::data(x), detail::data(y), detail::same_size(x, y),
                     detail::optional(crs));
    }
    Options& read_near(const std::string& source) { return apply(tguard_options_read_near, source.c_str()); }
    Options& read_camera_models(const std::string& source) { return apply(tguard_options_read_camera_models, source.c_str()); }
    /// Each of `vertical_fov`, `pixels` and `range` is NaN if it is not known.
    Options& add_camera_model(const std::string& name, double fov, double vertical_fov, double pixels, double range, double cost) {
        return apply(tguard_options_add_camera_model, name.c_str(), fov, vertical_fov, pixels, range, cost);
    }

private:
    template <class Function, class... Arguments>
    Options& apply(Function function, Arguments... arguments) {
        detail::check(function(get(), arguments...));
        return *this;
    }

    std::unique_ptr<Progress> progress_;
};

/// A void's elevation is NaN, and so are x and y where there is no map.
/// One column of a Table.
struct Column {
    std::string name;
    tguard_column_type type;
    std::string unit, description;
};

/// One table of a result, such as `siting.table("guards")`. The table "tables" lists them all.
class Table : public detail::Handle<tguard_table, tguard_table_free> {
public:
    using Handle::Handle;

    size_t rows() const {
        size_t count = 0;
        detail::check(tguard_table_size(get(), &count, nullptr));
        return count;
    }

    std::vector<Column> columns() const {
        size_t count = 0;
        detail::check(tguard_table_size(get(), nullptr, &count));
        std::vector<Column> all;
        for (size_t column = 0; column < count; ++column) {
            const char *name, *unit, *description;
            int type = 0;
            detail::check(tguard_table_column(get(), column, &name, &type, &unit, &description));
            all.push_back({name, static_cast<tguard_column_type>(type), unit, description});
        }
        return all;
    }

    /// One cell of a column that is not text, or NaN if it has no value.
    double number(size_t row, const std::string& column) const {
        double value = 0;
        detail::check(tguard_table_number(get(), row, find(column), &value));
        return value;
    }

    /// One cell of any column, or empty if it has no value.
    std::string text(size_t row, const std::string& column) const {
        return detail::text(tguard_table_text, get(), row, find(column));
    }

    /// A row's shape as well-known binary, or empty if it has no place on the map.
    std::vector<uint8_t> wkb(size_t row) const {
        size_t size = 0;
        detail::check(tguard_table_wkb(get(), row, nullptr, 0, &size));
        std::vector<uint8_t> bytes(size);
        detail::check(tguard_table_wkb(get(), row, bytes.data(), size, &size));
        return bytes;
    }

    std::string geojson() const { return detail::text(tguard_table_geojson, get()); }

private:
    size_t find(const std::string& name) const {
        size_t column = 0;
        detail::check(tguard_table_find(get(), name.c_str(), &column));
        return column;
    }
};

struct Samples {
    std::vector<double> distance, elevation, x, y;
};

class Profile : public detail::Handle<tguard_profile, tguard_profile_free> {
public:
    using Handle::Handle;
    Profile(const std::vector<double>& distance, const std::vector<double>& elevation)
        : Handle(detail::make<tguard_profile>(tguard_profile_new, detail::data(distance), detail::data(elevation),
                                              detail::same_size(distance, elevation))) {}

    /// An elevation of NaN is a void.
    static Profile with_voids(const std::vector<double>& distance, const std::vector<double>& elevation) {
        return Profile(detail::make<tguard_profile>(tguard_profile_new_with_voids, detail::data(distance),
                                                    detail::data(elevation), detail::same_size(distance, elevation)));
    }

    Samples samples() const {
        size_t n = 0;
        detail::check(tguard_profile_samples(get(), nullptr, nullptr, nullptr, nullptr, 0, &n));
        Samples all{detail::Numbers(n), detail::Numbers(n), detail::Numbers(n), detail::Numbers(n)};
        detail::check(
            tguard_profile_samples(get(), all.distance.data(), all.elevation.data(), all.x.data(), all.y.data(), n, &n));
        return all;
    }
    /// The line's place among those of its source. It tells lines of one name apart.
    size_t line_id() const {
        size_t id = 0;
        detail::check(tguard_profile_line_id(get(), &id));
        return id;
    }

    std::string about(tguard_about what) const { return detail::text(tguard_profile_about, get(), what); }

    Table table(const std::string& name) const {
        return Table(detail::make<tguard_table>(tguard_table_of_profile, get(), name.c_str()));
    }
};

struct Obstruction {
    tguard_obstruction cause;
    double distance, x, y, elevation;
};

class Raster : public detail::Handle<tguard_raster, tguard_raster_free> {
public:
    explicit Raster(const std::string& path, const Options& options = {})
        : Handle(detail::make<tguard_raster>(tguard_raster_open, path.c_str(), options.get())) {}
    Raster(const std::vector<double>& elevations, size_t width, const std::array<double, 6>& geotransform,
           const Options& options = {})
        : Handle(detail::make<tguard_raster>(tguard_raster_new, detail::data(elevations), width,
                                             rows(elevations.size(), width), geotransform.data(), options.get())) {}

    void set_obstacles(const Raster& surface) { detail::check(tguard_raster_set_obstacles(get(), surface.get())); }
    void set_canopy(const Raster& heights) { detail::check(tguard_raster_set_canopy(get(), heights.get())); }
    /// The trees that it has already stay.
    void add_canopy(const Raster& heights) { detail::check(tguard_raster_add_canopy(get(), heights.get())); }
    void set_all_buildings(const std::vector<std::string>& sources, const Options& options = {}) {
        detail::check(
            tguard_raster_set_all_buildings(get(), detail::pointers(sources).data(), sources.size(), options.get()));
    }
    /// `source` is a vector file of footprints, or WKT or GeoJSON text.
    void set_buildings(const std::string& source, const Options& options = {}) {
        detail::check(tguard_raster_set_buildings(get(), source.c_str(), options.get()));
    }

    /// `line` is a vector file with one line in it, or WKT.
    Profile profile(const std::string& line, const Options& options = {}) const {
        return Profile(detail::make<tguard_profile>(tguard_profile_from_line, get(), line.c_str(), options.get()));
    }
    Profile profile(const std::vector<double>& x, const std::vector<double>& y, const Options& options = {}) const {
        return Profile(detail::make<tguard_profile>(tguard_profile_from_coordinates, get(), detail::data(x),
                                                    detail::data(y), detail::same_size(x, y), options.get()));
    }

    /// What is first in the way, or nothing if the target is seen.
    std::optional<Obstruction> line_of_sight(std::array<double, 2> from, std::array<double, 2> to,
                                             const Options& options) const {
        int cause = 0;
        Obstruction found{};
        detail::check(tguard_raster_line_of_sight(get(), from[0], from[1], to[0], to[1], options.get(), &cause,
                                                  &found.distance, &found.x, &found.y, &found.elevation));
        found.cause = static_cast<tguard_obstruction>(cause);
        return cause == TGUARD_OBSTRUCTION_NONE ? std::nullopt : std::optional(found);
    }

private:
    static size_t rows(size_t cells, size_t width) {
        if (width == 0 || cells % width != 0) throw Error(TGUARD_STATUS_ARGUMENT, "the grid's rows are not whole");
        return cells / width;
    }
};

struct Summary {
    tguard_proof proof;
    tguard_sight sight;
    double cost, lower_bound, covered;
};

struct Guard {
    size_t index;
    double distance, elevation, x, y;
    tguard_sides looks;
    double mast, cost;
    bool existing, spare;
};

struct Stretch {
    double from, to;
    tguard_sides side;
};

struct Blind {
    double from, to;
    tguard_sides side;
    tguard_reason reason;
};

class Plan : public detail::Handle<tguard_plan, tguard_plan_free> {
public:
    using Handle::Handle;
    explicit Plan(const Profile& profile, const Options& options = {})
        : Handle(detail::make<tguard_plan>(tguard_plan_new, profile.get(), options.get())) {}

    /// What the options' LAYOUT and EXISTING sites see.
    static Plan check(const Profile& profile, const Options& options) {
        return Plan(detail::make<tguard_plan>(tguard_check, profile.get(), options.get()));
    }

    Summary summary() const {
        int proof = 0, sight = 0;
        double cost = 0, bound = 0, covered = 0;
        detail::check(tguard_plan_summary(get(), &proof, &sight, &cost, &bound, &covered));
        return {static_cast<tguard_proof>(proof), static_cast<tguard_sight>(sight), cost, bound, covered};
    }

    /// Among how many sites the guards were chosen.
    size_t candidates() const {
        size_t count = 0;
        detail::check(tguard_plan_candidates(get(), &count));
        return count;
    }

    /// For each guard, how far the point that was given for it was moved to stand on the line.
    detail::Numbers moves() const {
        size_t n = 0;
        detail::check(tguard_plan_moves(get(), nullptr, 0, &n));
        detail::Numbers moved(n);
        detail::check(tguard_plan_moves(get(), moved.data(), n, &n));
        return moved;
    }

    std::vector<Guard> guards() const {
        size_t n = 0;
        detail::check(tguard_plan_masts(get(), nullptr, nullptr, nullptr, nullptr, 0, &n));
        std::vector<size_t> index(n);
        detail::Numbers distance(n), elevation(n), x(n), y(n), mast(n), cost(n);
        std::vector<int> looks(n), existing(n), spare(n);
        detail::check(tguard_plan_guards(get(), index.data(), distance.data(), elevation.data(), x.data(), y.data(),
                                         looks.data(), n, &n));
        detail::check(tguard_plan_masts(get(), mast.data(), cost.data(), existing.data(), spare.data(), n, &n));
        std::vector<Guard> all;
        for (size_t i = 0; i < n; ++i) {
            all.push_back({index[i], distance[i], elevation[i], x[i], y[i], static_cast<tguard_sides>(looks[i]),
                           mast[i], cost[i], existing[i] != 0, spare[i] != 0});
        }
        return all;
    }

    std::vector<Stretch> stretches(size_t guard, tguard_stretches which = TGUARD_STRETCHES_WATCHED) const {
        size_t n = 0;
        detail::check(tguard_plan_stretches(get(), guard, which, nullptr, nullptr, nullptr, 0, &n));
        detail::Numbers from(n), to(n);
        std::vector<int> side(n);
        detail::check(tguard_plan_stretches(get(), guard, which, from.data(), to.data(), side.data(), n, &n));
        std::vector<Stretch> all;
        for (size_t i = 0; i < n; ++i) all.push_back({from[i], to[i], static_cast<tguard_sides>(side[i])});
        return all;
    }

    std::vector<Blind> blind() const {
        size_t n = 0;
        detail::check(tguard_plan_blind(get(), nullptr, nullptr, nullptr, nullptr, 0, &n));
        detail::Numbers from(n), to(n);
        std::vector<int> side(n), reason(n);
        detail::check(tguard_plan_blind(get(), from.data(), to.data(), side.data(), reason.data(), n, &n));
        std::vector<Blind> all;
        for (size_t i = 0; i < n; ++i) {
            all.push_back({from[i], to[i], static_cast<tguard_sides>(side[i]), static_cast<tguard_reason>(reason[i])});
        }
        return all;
    }

    /// The name of the guard at a place in guards().
    std::string guard_name(size_t guard) const { return detail::text(tguard_plan_guard_name, get(), guard); }
    /// One warning a line.
    std::string warnings() const { return detail::text(tguard_plan_warnings, get()); }
    Profile profile() const { return Profile(detail::make<tguard_profile>(tguard_plan_profile, get())); }
    std::string text(tguard_format format) const { return detail::text(tguard_plan_text, get(), format); }
    std::string geojson(tguard_layer layer) const { return detail::text(tguard_plan_geojson, get(), layer); }

    Table table(const std::string& name) const {
        return Table(detail::make<tguard_table>(tguard_table_of_plan, get(), name.c_str()));
    }
};

struct SitingSummary {
    tguard_proof proof;
    double cost, lower_bound, covered;
    size_t candidates;
    /// With "budget", no plan within it covers more. Otherwise it is NaN.
    double covered_bound;
    /// The shares that just one guard sees, just two, and more.
    double seen_once, seen_twice, seen_more;
};

struct CurvePoint {
    double cost, covered, covered_bound;
};

/// The share that is covered with so many metres to spare.
struct Margin {
    double margin, covered;
};

/// The mean of the four margins' shares. With "budget" and "margin", no plan is over the bound. Otherwise that is NaN.
struct Firmness {
    double firm, firm_bound;
};

/// A camera's model, and its degrees below the horizontal, across and high. What is not known, or has no limit, is NaN.
struct Lens {
    std::string model;
    double tilt, fov, vertical_fov, range, cost;
};

/// Among how many bearings and tilts each camera's were chosen.
struct Aims {
    size_t bearings, tilts;
};

/// Its bearing is in degrees clockwise from true north.
struct Camera {
    double azimuth;
    bool existing;
};

/// A guard's number on maps and in files is its place in the list, plus 1.
struct SitedGuard {
    double x, y, elevation, mast, cost;
    bool existing, spare;
    /// Its nearest line, the distance along that, and how far off it stands, positive on the left.
    size_t line;
    double distance, offset;
    /// The metres of line that its failure would blind.
    double at_risk;
    /// With "fov".
    std::vector<Camera> cameras;
    /// With "link-range". `cuts_off` is how many other guards its failure would leave unconnected.
    bool gateway, relay, stranded;
    size_t cuts_off;
};

/// The guards are counted from 0. The ratio is NaN with no frequency.
struct Hop {
    size_t guard, uplink;
    double length, least_clearance, least_ratio;
};

/// When to build a guard, from 1, and the share that is covered by then. For one that exists or cannot be connected, they
/// are 0 and NaN.
struct Turn {
    bool kept;
    size_t build_order;
    double covered_when_built;
};

/// Another place for a guard, which is counted from 0; and the share that would be covered with the guard there.
struct Alternative {
    size_t guard;
    double x, y, mast, covered;
};

struct BillItem {
    std::string item;
    size_t count;
    double unit_cost, cost;
};

struct SitedLine {
    size_t id;
    double length, covered;
};

struct SitedPoint {
    size_t id;
    std::string name;
    double x, y, target;
    /// The guards are counted from 0.
    std::vector<size_t> seen_by;
    /// Why it is not covered, if it is not.
    std::optional<tguard_reason> reason;
};

/// `checked` is the share that is covered at points which did not steer the choice.
struct SitedArea {
    size_t id;
    std::string name;
    double area;
    size_t samples;
    double covered, checked;
};

/// Each is NaN if there is none of its kind.
struct TargetShares {
    double lines, points, areas, areas_checked;
};

/// The points and the square metres that a guard sees, and those that its failure would blind.
struct TargetRisk {
    size_t sees_points;
    double sees_area;
    size_t points_at_risk;
    double area_at_risk;
};

/// A Stretch or a Blind, and the id of its line.
template <class Part>
struct OnLine : Part {
    size_t line;
};

/// Guards anywhere on the map, and what they see of a whole network.
class Siting : public detail::Handle<tguard_siting, tguard_siting_free> {
public:
    using Handle::Handle;
    Siting(const Raster& raster, const std::string& lines, const Options& options = {})
        : Handle(detail::make<tguard_siting>(tguard_site, raster.get(), lines.c_str(), options.get())) {}

    /// What the options' LAYOUT and EXISTING sites see from where they stand.
    static Siting assess(const Raster& raster, const std::string& lines, const Options& options) {
        return Siting(detail::make<tguard_siting>(tguard_assess, raster.get(), lines.c_str(), options.get()));
    }

    /// Each of those, for the options' points and areas alone.
    Siting(const Raster& raster, const Options& options)
        : Handle(detail::make<tguard_siting>(tguard_site, raster.get(), nullptr, options.get())) {}
    static Siting assess(const Raster& raster, const Options& options) {
        return Siting(detail::make<tguard_siting>(tguard_assess, raster.get(), nullptr, options.get()));
    }

    /// Each of those, where the options name the raster, or inherit it from their "job", "keep" or "guards".
    explicit Siting(const Options& options)
        : Handle(detail::make<tguard_siting>(tguard_site, nullptr, nullptr, options.get())) {}
    static Siting assess(const Options& options) {
        return Siting(detail::make<tguard_siting>(tguard_assess, nullptr, nullptr, options.get()));
    }

    SitingSummary summary() const {
        int proof = 0;
        SitingSummary all{};
        detail::check(tguard_siting_summary(get(), &proof, &all.cost, &all.lower_bound, &all.covered, &all.candidates));
        detail::check(tguard_siting_shares(get(), &all.covered_bound, &all.seen_once, &all.seen_twice, &all.seen_more));
        all.proof = static_cast<tguard_proof>(proof);
        return all;
    }

    std::vector<Margin> margins() const {
        size_t n = 0;
        detail::check(tguard_siting_margins(get(), nullptr, nullptr, 0, &n));
        detail::Numbers margin(n), covered(n);
        detail::check(tguard_siting_margins(get(), margin.data(), covered.data(), n, &n));
        std::vector<Margin> all;
        for (size_t i = 0; i < n; ++i) all.push_back({margin[i], covered[i]});
        return all;
    }

    Firmness firmness() const {
        Firmness all{};
        detail::check(tguard_siting_firm(get(), &all.firm, &all.firm_bound));
        return all;
    }

    /// One for each point of curve(). With no "margin", they are NaN.
    std::vector<Firmness> firm_curve() const {
        size_t n = 0;
        detail::check(tguard_siting_firm_curve(get(), nullptr, nullptr, 0, &n));
        detail::Numbers firm(n), bound(n);
        detail::check(tguard_siting_firm_curve(get(), firm.data(), bound.data(), n, &n));
        std::vector<Firmness> all;
        for (size_t i = 0; i < n; ++i) all.push_back({firm[i], bound[i]});
        return all;
    }

    std::vector<CurvePoint> curve() const {
        size_t n = 0;
        detail::check(tguard_siting_curve(get(), nullptr, nullptr, nullptr, 0, &n));
        detail::Numbers cost(n), covered(n), bound(n);
        detail::check(tguard_siting_curve(get(), cost.data(), covered.data(), bound.data(), n, &n));
        std::vector<CurvePoint> all;
        for (size_t i = 0; i < n; ++i) all.push_back({cost[i], covered[i], bound[i]});
        return all;
    }

    std::vector<SitedGuard> guards() const {
        size_t n = 0;
        detail::check(tguard_siting_offsets(get(), nullptr, nullptr, nullptr, 0, &n));
        detail::Numbers x(n), y(n), elevation(n), mast(n), cost(n), distance(n), offset(n), at_risk(n);
        std::vector<int> existing(n), spare(n);
        std::vector<size_t> line(n);
        detail::check(tguard_siting_guards(get(), x.data(), y.data(), elevation.data(), mast.data(), cost.data(),
                                           existing.data(), spare.data(), n, &n));
        detail::check(tguard_siting_offsets(get(), line.data(), distance.data(), offset.data(), n, &n));
        detail::check(tguard_siting_risks(get(), at_risk.data(), n, &n));
        std::vector<int> gateway(n), relay(n), stranded(n);
        std::vector<size_t> cuts_off(n);
        detail::check(tguard_siting_radios(get(), gateway.data(), relay.data(), stranded.data(), cuts_off.data(), n, &n));
        std::vector<SitedGuard> all;
        for (size_t i = 0; i < n; ++i) {
            all.push_back({x[i], y[i], elevation[i], mast[i], cost[i], existing[i] != 0, spare[i] != 0, line[i],
                           distance[i], offset[i], at_risk[i], {}, gateway[i] != 0, relay[i] != 0, stranded[i] != 0,
                           cuts_off[i]});
        }
        detail::check(tguard_siting_cameras(get(), nullptr, nullptr, nullptr, 0, &n));
        std::vector<size_t> carrier(n);
        detail::Numbers azimuth(n);
        existing.resize(n);
        detail::check(tguard_siting_cameras(get(), carrier.data(), azimuth.data(), existing.data(), n, &n));
        for (size_t i = 0; i < n; ++i) all[carrier[i]].cameras.push_back({azimuth[i], existing[i] != 0});
        return all;
    }

    /// One for each camera of each of the guards, in their order.
    std::vector<Lens> lenses() const {
        size_t n = 0;
        detail::check(tguard_siting_lenses(get(), nullptr, nullptr, nullptr, nullptr, nullptr, 0, &n));
        detail::Numbers tilt(n), fov(n), vertical_fov(n), range(n), cost(n);
        detail::check(tguard_siting_lenses(get(), tilt.data(), fov.data(), vertical_fov.data(), range.data(), cost.data(), n, &n));
        std::vector<Lens> all;
        for (size_t i = 0; i < n; ++i) {
            all.push_back({detail::text(tguard_siting_camera_model, get(), i), tilt[i], fov[i], vertical_fov[i], range[i], cost[i]});
        }
        return all;
    }

    /// One for each of guards().
    std::vector<Turn> build_order() const {
        size_t n = 0;
        detail::check(tguard_siting_build_order(get(), nullptr, nullptr, nullptr, 0, &n));
        std::vector<int> kept(n);
        std::vector<size_t> order(n);
        detail::Numbers covered(n);
        detail::check(tguard_siting_build_order(get(), kept.data(), order.data(), covered.data(), n, &n));
        std::vector<Turn> all;
        for (size_t i = 0; i < n; ++i) all.push_back({kept[i] != 0, order[i], covered[i]});
        return all;
    }

    /// With "leeway", the metres that each of guards() may move.
    std::vector<double> leeway() const {
        size_t n = 0;
        detail::check(tguard_siting_leeway(get(), nullptr, 0, &n));
        std::vector<double> all(n);
        detail::check(tguard_siting_leeway(get(), all.data(), n, &n));
        return all;
    }

    std::vector<Alternative> alternatives() const {
        size_t n = 0;
        detail::check(tguard_siting_alternatives(get(), nullptr, nullptr, nullptr, nullptr, nullptr, 0, &n));
        std::vector<size_t> guard(n);
        detail::Numbers x(n), y(n), mast(n), covered(n);
        detail::check(tguard_siting_alternatives(get(), guard.data(), x.data(), y.data(), mast.data(), covered.data(), n, &n));
        std::vector<Alternative> all;
        for (size_t i = 0; i < n; ++i) all.push_back({guard[i], x[i], y[i], mast[i], covered[i]});
        return all;
    }

    std::vector<BillItem> bill() const {
        size_t n = 0;
        detail::check(tguard_siting_bill(get(), nullptr, nullptr, nullptr, 0, &n));
        std::vector<size_t> count(n);
        detail::Numbers unit_cost(n), cost(n);
        detail::check(tguard_siting_bill(get(), count.data(), unit_cost.data(), cost.data(), n, &n));
        std::vector<BillItem> all;
        for (size_t i = 0; i < n; ++i) {
            all.push_back({detail::text(tguard_siting_bill_item, get(), i), count[i], unit_cost[i], cost[i]});
        }
        return all;
    }

    Aims aims() const {
        Aims own{};
        detail::check(tguard_siting_aims(get(), &own.bearings, &own.tilts));
        return own;
    }

    std::vector<Hop> hops() const {
        size_t n = 0;
        detail::check(tguard_siting_hops(get(), nullptr, nullptr, nullptr, nullptr, nullptr, 0, &n));
        std::vector<size_t> guard(n), uplink(n);
        detail::Numbers length(n), clearance(n), ratio(n);
        detail::check(
            tguard_siting_hops(get(), guard.data(), uplink.data(), length.data(), clearance.data(), ratio.data(), n, &n));
        std::vector<Hop> all;
        for (size_t i = 0; i < n; ++i) all.push_back({guard[i], uplink[i], length[i], clearance[i], ratio[i]});
        return all;
    }

    /// The metres that each of hops() has to spare.
    std::vector<double> hop_margins() const {
        size_t n = 0;
        detail::check(tguard_siting_hop_margins(get(), nullptr, 0, &n));
        std::vector<double> all(n);
        detail::check(tguard_siting_hop_margins(get(), all.data(), n, &n));
        return all;
    }

    std::vector<OnLine<Stretch>> stretches(size_t guard, tguard_stretches which = TGUARD_STRETCHES_WATCHED) const {
        size_t n = 0;
        detail::check(tguard_siting_stretches(get(), guard, which, nullptr, nullptr, nullptr, nullptr, 0, &n));
        std::vector<size_t> line(n);
        detail::Numbers from(n), to(n);
        std::vector<int> side(n);
        detail::check(
            tguard_siting_stretches(get(), guard, which, line.data(), from.data(), to.data(), side.data(), n, &n));
        std::vector<OnLine<Stretch>> all;
        for (size_t i = 0; i < n; ++i) all.push_back({{from[i], to[i], static_cast<tguard_sides>(side[i])}, line[i]});
        return all;
    }

    std::vector<SitedLine> lines() const {
        size_t n = 0;
        detail::check(tguard_siting_lines(get(), nullptr, nullptr, nullptr, 0, &n));
        std::vector<size_t> id(n);
        detail::Numbers length(n), covered(n);
        detail::check(tguard_siting_lines(get(), id.data(), length.data(), covered.data(), n, &n));
        std::vector<SitedLine> all;
        for (size_t i = 0; i < n; ++i) all.push_back({id[i], length[i], covered[i]});
        return all;
    }

    std::vector<SitedPoint> points() const {
        size_t n = 0;
        detail::check(tguard_siting_points(get(), nullptr, nullptr, nullptr, nullptr, nullptr, 0, &n));
        std::vector<size_t> id(n);
        detail::Numbers x(n), y(n), target(n);
        std::vector<int> reason(n);
        detail::check(tguard_siting_points(get(), id.data(), x.data(), y.data(), target.data(), reason.data(), n, &n));
        std::vector<SitedPoint> all;
        for (size_t i = 0, seen = 0; i < n; ++i) {
            detail::check(tguard_siting_seen_by(get(), i, nullptr, 0, &seen));
            std::vector<size_t> guards(seen);
            detail::check(tguard_siting_seen_by(get(), i, guards.data(), seen, &seen));
            std::string name = detail::text(tguard_siting_target_name, get(), TGUARD_TARGETS_POINTS, i);
            all.push_back({id[i], name, x[i], y[i], target[i], guards, std::nullopt});
            if (reason[i] >= 0) all.back().reason = static_cast<tguard_reason>(reason[i]);
        }
        return all;
    }

    std::vector<SitedArea> areas() const {
        size_t n = 0;
        detail::check(tguard_siting_areas(get(), nullptr, nullptr, nullptr, nullptr, nullptr, 0, &n));
        std::vector<size_t> id(n), samples(n);
        detail::Numbers area(n), covered(n), checked(n);
        detail::check(
            tguard_siting_areas(get(), id.data(), area.data(), samples.data(), covered.data(), checked.data(), n, &n));
        std::vector<SitedArea> all;
        for (size_t i = 0; i < n; ++i) {
            std::string name = detail::text(tguard_siting_target_name, get(), TGUARD_TARGETS_AREAS, i);
            all.push_back({id[i], name, area[i], samples[i], covered[i], checked[i]});
        }
        return all;
    }

    TargetShares target_shares() const {
        TargetShares all{};
        detail::check(tguard_siting_target_shares(get(), &all.lines, &all.points, &all.areas, &all.areas_checked));
        return all;
    }

    /// One for each of guards().
    std::vector<TargetRisk> target_risks() const {
        size_t n = 0;
        detail::check(tguard_siting_target_risks(get(), nullptr, nullptr, nullptr, nullptr, 0, &n));
        std::vector<size_t> points(n), points_at_risk(n);
        detail::Numbers area(n), area_at_risk(n);
        detail::check(tguard_siting_target_risks(get(), points.data(), area.data(), points_at_risk.data(),
                                                 area_at_risk.data(), n, &n));
        std::vector<TargetRisk> all;
        for (size_t i = 0; i < n; ++i) all.push_back({points[i], area[i], points_at_risk[i], area_at_risk[i]});
        return all;
    }

    /// As WKT, or empty.
    std::string crs() const { return detail::text(tguard_siting_crs, get()); }

    /// It has the line's name and the siting's CRS.
    Profile profile(size_t line) const { return Profile(detail::make<tguard_profile>(tguard_siting_profile, get(), line)); }

    std::vector<OnLine<Blind>> blind() const {
        size_t n = 0;
        detail::check(tguard_siting_blind(get(), nullptr, nullptr, nullptr, nullptr, nullptr, 0, &n));
        std::vector<size_t> line(n);
        detail::Numbers from(n), to(n);
        std::vector<int> side(n), reason(n);
        detail::check(tguard_siting_blind(get(), line.data(), from.data(), to.data(), side.data(), reason.data(), n, &n));
        std::vector<OnLine<Blind>> all;
        for (size_t i = 0; i < n; ++i) {
            Blind part{from[i], to[i], static_cast<tguard_sides>(side[i]), static_cast<tguard_reason>(reason[i])};
            all.push_back({part, line[i]});
        }
        return all;
    }

    /// The name of the guard at a place in guards().
    std::string guard_name(size_t guard) const { return detail::text(tguard_siting_guard_name, get(), guard); }
    /// One warning a line.
    std::string warnings() const { return detail::text(tguard_siting_warnings, get()); }
    std::string text(tguard_format format) const { return detail::text(tguard_siting_text, get(), format); }
    std::string geojson(tguard_layer layer) const { return detail::text(tguard_siting_geojson, get(), layer); }

    Table table(const std::string& name) const {
        return Table(detail::make<tguard_table>(tguard_table_of_siting, get(), name.c_str()));
    }
};

struct LinkSummary {
    double length;
    bool in_sight, clear;
    /// The ratio is NaN with no frequency, and the mast if none would do.
    double least_clearance, least_ratio, at, far_mast_needed;
};

/// In dB. Each is NaN without a "frequency" from 30 to 6000 MHz, and `fade_margin` without "link-max-loss".
struct PathLoss {
    double loss, free_space_loss, fade_margin;
};

/// One end of a link. Its azimuth is NaN for a bare profile.
struct Antenna {
    double mast, azimuth, elevation_angle;
};

/// The radio hop from a profile's first point to its last.
class Link : public detail::Handle<tguard_link, tguard_link_free> {
public:
    using Handle::Handle;
    Link(const Profile& profile, const Options& options)
        : Handle(detail::make<tguard_link>(tguard_link_new, profile.get(), options.get())) {}

    LinkSummary summary() const {
        int in_sight = 0, clear = 0;
        LinkSummary all{};
        detail::check(tguard_link_summary(get(), &all.length, &in_sight, &clear, &all.least_clearance, &all.least_ratio,
                                          &all.at, &all.far_mast_needed));
        all.in_sight = in_sight != 0, all.clear = clear != 0;
        return all;
    }

    /// The metres that it has to spare. It is negative if the zone is not clear, and NaN for a fault at a mast.
    double margin() const {
        double metres = 0;
        detail::check(tguard_link_margin(get(), &metres));
        return metres;
    }

    PathLoss path_loss() const {
        Table links = table("links");
        return {links.number(0, "loss"), links.number(0, "free_space_loss"), links.number(0, "fade_margin")};
    }

    /// The first end, and the last.
    std::vector<Antenna> antennas() const {
        Antenna first{}, last{};
        detail::check(tguard_link_masts(get(), &first.mast, &last.mast));
        detail::check(tguard_link_aim(get(), &first.azimuth, &last.azimuth, &first.elevation_angle, &last.elevation_angle));
        return {first, last};
    }

    Profile profile() const { return Profile(detail::make<tguard_profile>(tguard_link_profile, get())); }
    /// One warning a line.
    std::string warnings() const { return detail::text(tguard_link_warnings, get()); }
    std::string text(tguard_format format) const { return detail::text(tguard_link_text, get(), format); }

    Table table(const std::string& name) const {
        return Table(detail::make<tguard_table>(tguard_table_of_link, get(), name.c_str()));
    }
};

struct Grid {
    size_t columns, rows;
    std::array<double, 6> geotransform;
};

/// What the options' LAYOUT and EXISTING sites see of the whole raster.
class Viewshed : public detail::Handle<tguard_viewshed, tguard_viewshed_free> {
public:
    using Handle::Handle;
    Viewshed(const Raster& raster, const Options& options)
        : Handle(detail::make<tguard_viewshed>(tguard_viewshed_new, raster.get(), options.get())) {}
    /// The options name the raster, or inherit it from their "job" or "guards".
    explicit Viewshed(const Options& options)
        : Handle(detail::make<tguard_viewshed>(tguard_viewshed_new, nullptr, options.get())) {}

    Grid grid() const {
        Grid all{};
        detail::check(tguard_viewshed_grid(get(), &all.columns, &all.rows, all.geotransform.data()));
        return all;
    }

    /// How many guards see each cell, row by row, or TGUARD_NO_GROUND.
    std::vector<uint16_t> counts() const { return cells<uint16_t>(tguard_viewshed_counts); }
    /// With the option "least-height", the least height at which each cell is seen, row by row, or NaN.
    std::vector<float> heights() const { return cells<float>(tguard_viewshed_heights); }
    /// With the option "loss", the least path loss to each cell in dB, row by row, or NaN.
    std::vector<float> losses() const { return cells<float>(tguard_viewshed_losses); }

    Table table(const std::string& name) const {
        return Table(detail::make<tguard_table>(tguard_table_of_viewshed, get(), name.c_str()));
    }

private:
    template <class T, class Function>
    std::vector<T> cells(Function read) const {
        Grid size = grid();
        std::vector<T> all(size.columns * size.rows);
        detail::check(read(get(), 0, 0, size.columns, size.rows, all.data()));
        return all;
    }
};

/// A job that stays open, with guards that can be edited. An edit that throws leaves it as it was. Each `progress` is null, or
/// options of which only the progress callback and stop() are used.
class Study : public detail::Handle<tguard_study, tguard_study_free> {
public:
    using Handle::Handle;
    /// Opens a saved plan or a job file.
    explicit Study(const std::string& path) : Study(Options().set("job", path)) {}
    /// Opens what Siting::assess would judge. It may have no guards, and with points or areas no `lines`.
    explicit Study(const Options& options)
        : Handle(detail::make<tguard_study>(tguard_study_open, nullptr, nullptr, options.get())) {}
    Study(const Raster& raster, const std::string& lines, const Options& options)
        : Handle(detail::make<tguard_study>(tguard_study_open, raster.get(), detail::optional(lines), options.get())) {}
    explicit Study(const Siting& siting, const Options* progress = nullptr)
        : Handle(detail::make<tguard_study>(tguard_study_of_siting, siting.get(), of(progress))) {}

    /// The share that is covered, and the shares that the last edit, undo or redo gained and lost.
    double covered() const { return shares()[0]; }
    double gained() const { return shares()[1]; }
    double lost() const { return shares()[2]; }
    /// A table as it is now, such as "guards", "blind" or "changes".
    Table table(const std::string& name) const {
        return Table(detail::make<tguard_table>(tguard_table_of_study, get(), name.c_str()));
    }

    void move(const std::string& name, double x, double y) { detail::check(tguard_study_move(get(), name.c_str(), x, y)); }
    /// Returns the new guard's name.
    std::string add(double x, double y, double mast = NAN) { return detail::text(tguard_study_add, get(), x, y, mast); }
    void remove(const std::string& name) { detail::check(tguard_study_remove(get(), name.c_str())); }
    void set_mast(const std::string& name, double mast) { detail::check(tguard_study_set_mast(get(), name.c_str(), mast)); }
    void add_camera(const std::string& name, double azimuth, double tilt = NAN, const std::string& model = "") {
        detail::check(tguard_study_add_camera(get(), name.c_str(), azimuth, tilt, detail::optional(model)));
    }
    void turn_camera(const std::string& name, size_t camera, double azimuth, double tilt = NAN) {
        detail::check(tguard_study_turn_camera(get(), name.c_str(), camera, azimuth, tilt));
    }
    void remove_camera(const std::string& name, size_t camera) {
        detail::check(tguard_study_remove_camera(get(), name.c_str(), camera));
    }

    /// Each returns whether there was an edit to take back, or to make again.
    bool undo() { return step(tguard_study_undo); }
    bool redo() { return step(tguard_study_redo); }
    /// Joins the last edit to the one before it. Call it after each move of a drag but the first.
    void merge_edits() { detail::check(tguard_study_merge_edits(get())); }

    /// Adds the cheapest guards that cover `share`, or all that can be seen, and returns what the search found.
    Siting complete(double share = NAN, const Options* progress = nullptr) {
        return Siting(detail::make<tguard_siting>(tguard_study_complete, get(), share, of(progress)));
    }
    Siting siting(const Options* progress = nullptr) const {
        return Siting(detail::make<tguard_siting>(tguard_study_siting, get(), of(progress)));
    }
    /// The viewshed of one guard, or of them all.
    Viewshed viewshed(const std::string& name = "", const Options* progress = nullptr) const {
        return Viewshed(detail::make<tguard_viewshed>(tguard_study_viewshed, get(), detail::optional(name), of(progress)));
    }

    std::string nearest(double x, double y, size_t rank = 0) const { return detail::text(tguard_study_nearest, get(), x, y, rank); }
    /// The table "summary" or "samples" of the section from a guard to a point.
    Table section(const std::string& guard, double x, double y, const std::string& table = "summary") const {
        return Table(detail::make<tguard_table>(tguard_table_of_section, get(), guard.c_str(), x, y, table.c_str()));
    }

private:
    static const tguard_options* of(const Options* options) { return options ? options->get() : nullptr; }

    std::array<double, 3> shares() const {
        std::array<double, 3> all{};
        detail::check(tguard_study_covered(get(), &all[0], &all[1], &all[2]));
        return all;
    }

    bool step(tguard_status (*function)(tguard_study*, int*)) {
        int was_any = 0;
        detail::check(function(get(), &was_any));
        return was_any != 0;
    }
};

/// The ground that a job needs, downloaded to a GeoTIFF.
class FetchedDem : public detail::Handle<tguard_fetched_dem, tguard_fetched_dem_free> {
public:
    using Handle::Handle;
    /// `lines` may be empty, if the options have points, areas or a job.
    FetchedDem(const std::string& lines, const Options& options, const std::string& path)
        : Handle(detail::make<tguard_fetched_dem>(tguard_fetch, detail::optional(lines), options.get(), path.c_str())) {}

    Table table(const std::string& name) const {
        return Table(detail::make<tguard_table>(tguard_table_of_fetched_dem, get(), name.c_str()));
    }
};

/// Saved plans, judged by the first one's job. What the options state takes its place.
class Comparison : public detail::Handle<tguard_comparison, tguard_comparison_free> {
public:
    using Handle::Handle;
    explicit Comparison(const std::vector<std::string>& plans, const Options& options = {})
        : Handle(detail::make<tguard_comparison>(tguard_compare, nullptr, nullptr, detail::pointers(plans).data(), nullptr,
                                                 plans.size(), options.get())) {}

    Table table(const std::string& name) const {
        return Table(detail::make<tguard_table>(tguard_table_of_comparison, get(), name.c_str()));
    }
};

/// A file that appears only when finish() succeeds.
class Writer : public detail::Handle<tguard_writer, tguard_writer_free> {
public:
    explicit Writer(const std::string& path, const Options& options = {}, tguard_format format = TGUARD_FORMAT_AUTO)
        : Handle(detail::make<tguard_writer>(tguard_writer_open, path.c_str(), format, options.get())) {}

    /// Before anything is added.
    void set_crs(const std::string& crs) { detail::check(tguard_writer_set_crs(get(), crs.c_str())); }
    void add(const Plan& plan) { detail::check(tguard_writer_add_plan(get(), plan.get())); }
    void add(const Siting& siting) { detail::check(tguard_writer_add_siting(get(), siting.get())); }
    /// `progress` hears how far a viewshed has got.
    void add(const Siting& siting, Progress progress) {
        detail::check(tguard_writer_set_progress(get(), progress ? detail::relay : nullptr, &progress));
        tguard_status status = tguard_writer_add_siting(get(), siting.get());
        tguard_writer_set_progress(get(), nullptr, nullptr);
        detail::check(status);
    }
    void add(const Viewshed& viewshed) { detail::check(tguard_writer_add_viewshed(get(), viewshed.get())); }
    void add(const Comparison& comparison) { detail::check(tguard_writer_add_comparison(get(), comparison.get())); }
    void add(const Link& link) { detail::check(tguard_writer_add_link(get(), link.get())); }
    void add(const Profile& profile) { detail::check(tguard_writer_add_profile(get(), profile.get())); }
    void add_skipped(const std::string& line, const std::string& error) {
        detail::check(tguard_writer_add_skipped(get(), line.c_str(), error.c_str()));
    }
    void finish() { detail::check(tguard_writer_finish(get())); }
    /// Writes them all before any replaces an old file.
    static void finish_all(const std::vector<Writer*>& writers) {
        std::vector<tguard_writer*> handles;
        for (Writer* writer : writers) handles.push_back(writer->get());
        if (!handles.empty()) detail::check(tguard_writer_finish_all(handles.data(), handles.size()));
    }
};

/// Every line of a source on a raster, which must outlive this, or every profile of a table.
class Network {
public:
    /// Gets the name of a line that gave no result, and why.
    using Skipped = std::function<void(const std::string& line, const std::string& error)>;

    Network(const Raster& raster, std::string lines) : raster_(raster.get()), source_(std::move(lines)) {}
    Network(const Raster&&, std::string) = delete;
    explicit Network(std::string table) : source_(std::move(table)) {}

    void profiles(const Options& options, const std::function<void(Profile)>& each, const Skipped& skipped) const {
        run<tguard_profile>(tguard_each_profile, options, each, skipped);
    }
    void plan(const Options& options, const std::function<void(Plan)>& each, const Skipped& skipped) const {
        run<tguard_plan>(tguard_each_plan, options, each, skipped);
    }
    void check(const Options& options, const std::function<void(Plan)>& each, const Skipped& skipped) const {
        run<tguard_plan>(tguard_each_check, options, each, skipped);
    }
    void link(const Options& options, const std::function<void(Link)>& each, const Skipped& skipped) const {
        run<tguard_link>(tguard_each_link, options, each, skipped);
    }

private:
    template <class Raw, class Function, class Owned>
    void run(Function function, const Options& options, const std::function<void(Owned)>& each,
             const Skipped& skipped) const {
        auto sinks = std::pair(&each, &skipped);
        auto relay = [](const char* line, Raw* raw, const char* error, void* data) {
            return detail::shielded([&] {
                auto [on_result, on_skipped] = *static_cast<decltype(sinks)*>(data);
                raw ? (*on_result)(Owned(raw)) : (*on_skipped)(line, error);
                return true;
            });
        };
        detail::check(function(raster_, source_.c_str(), options.get(), relay, &sinks));
    }

    const tguard_raster* raster_ = nullptr;
    std::string source_;
};

}  // namespace terrainguard

#endif  // TERRAINGUARD_HPP
