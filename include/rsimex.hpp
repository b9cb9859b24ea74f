// A C++17 wrapper of rsimex.h: objects own their handles, and failures throw rsimex::error.
// A call that throws has changed nothing.
#ifndef RSIMEX_HPP
#define RSIMEX_HPP

#include <array>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <iterator>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "rsimex.h"

namespace rsimex {

class error : public std::runtime_error {
  public:
    error(std::int32_t code, const char *message) : std::runtime_error(message), code_(code) {}
    /// One of the RSIMEX_ERROR_ constants.
    std::int32_t code() const noexcept { return code_; }

  private:
    std::int32_t code_;
};

namespace detail {
inline void check(std::int32_t code) {
    if (code != RSIMEX_OK) throw error(code, rsimex_last_error());
}

struct deleter {
    void operator()(rsimex_config *handle) const noexcept { rsimex_config_destroy(handle); }
    void operator()(rsimex_snapshot *handle) const noexcept { rsimex_snapshot_destroy(handle); }
    void operator()(rsimex_solver *handle) const noexcept { rsimex_destroy(handle); }
};

/// Calls `call` with `arguments` and an output, and returns the output.
template <class Result, class Call, class... Arguments> Result fetch(Call call, Arguments... arguments) {
    Result result{};
    check(call(arguments..., &result));
    return result;
}

template <class Container> std::int64_t length(const Container &values) {
    return static_cast<std::int64_t>(std::size(values));
}
} // namespace detail

using layout = rsimex_layout;

inline std::string version() { return rsimex_version(); }
inline bool has_mpi() { return rsimex_has_mpi() != 0; }

/// Throws unless the loaded library can serve a program built against this header.
inline void check_version() { detail::check(rsimex_check_version(RSIMEX_VERSION_MAJOR, RSIMEX_VERSION_MINOR)); }

class config {
  public:
    config() : config(detail::fetch<rsimex_config *>(rsimex_config_create)) {}
    static config parse(const std::string &toml) { return config(detail::fetch<rsimex_config *>(rsimex_config_parse, toml.c_str())); }
    static config load(const std::string &path) { return config(detail::fetch<rsimex_config *>(rsimex_config_load, path.c_str())); }

    template <class Number, std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
    config &set(const std::string &key, Number value) {
        if constexpr (std::is_integral_v<Number>) {
            return checked(rsimex_config_set_integer(get(), key.c_str(), static_cast<std::int64_t>(value)));
        } else {
            return checked(rsimex_config_set_real(get(), key.c_str(), static_cast<double>(value)));
        }
    }
    config &set(const std::string &key, const std::string &value) {
        return checked(rsimex_config_set_string(get(), key.c_str(), value.c_str()));
    }
    config &set_integers(const std::string &key, const std::vector<std::int64_t> &list) {
        return checked(rsimex_config_set_integers(get(), key.c_str(), list.data(), detail::length(list)));
    }
    config &set_reals(const std::string &key, const std::vector<double> &list) {
        return checked(rsimex_config_set_reals(get(), key.c_str(), list.data(), detail::length(list)));
    }
    /// The columns of a fluid's table, by their names. `phase` is 1 or 2.
    config &set_table(int phase, const std::vector<std::pair<std::string, std::vector<double>>> &columns) {
        std::string names;
        std::vector<double> values;
        const std::size_t entries = columns.empty() ? 0 : columns.front().second.size();
        for (const auto &[name, column] : columns) {
            if (column.size() != entries) {
                throw error(RSIMEX_ERROR_ARGUMENT, ("the column " + name + " has another length than the first").c_str());
            }
            names += name + ",";
            values.insert(values.end(), column.begin(), column.end());
        }
        return checked(rsimex_config_set_table(get(), phase, names.c_str(), values.data(),
                                               static_cast<std::int64_t>(entries), detail::length(columns)));
    }

    rsimex_config *get() const noexcept { return handle_.get(); }

  private:
    explicit config(rsimex_config *handle) : handle_(handle) {}
    config &checked(std::int32_t code) {
        detail::check(code);
        return *this;
    }

    std::unique_ptr<rsimex_config, detail::deleter> handle_;
};

/// One field of a state, a side or the sources. It points into the host's array, which must outlive the call.
struct input {
    input(std::string field, const double *values, std::int64_t count, std::optional<layout> place = {})
        : name(std::move(field)), data(values), length(count), where(place) {}
    template <class Container, class = decltype(std::data(std::declval<const Container &>()))>
    input(std::string field, const Container &values, std::optional<layout> place = {})
        : input(std::move(field), std::data(values), detail::length(values), place) {}

    std::string name;
    const double *data;
    std::int64_t length;
    std::optional<layout> where;
};

struct geometry {
    std::int64_t dims;
    std::array<std::int64_t, 3> cells;
    std::array<double, 3> lower, upper;
};

/// The cells that a solver's arrays cover: without MPI, the whole grid.
struct box {
    std::array<std::int64_t, 3> first, cells;
};

enum class when : std::int32_t { now = RSIMEX_NOW, end_of_step = RSIMEX_END_OF_STEP };

/// A copy of a solver in memory, from solver::save.
class snapshot {
  public:
    rsimex_snapshot *get() const noexcept { return handle_.get(); }

  private:
    friend class solver;
    explicit snapshot(rsimex_snapshot *handle) : handle_(handle) {}

    std::unique_ptr<rsimex_snapshot, detail::deleter> handle_;
};

struct field_info {
    std::string name, unit, description;
};

class solver {
  public:
    using log_callback = std::function<void(std::int32_t level, const char *message)>;
    /// Returns true to cancel the step.
    using progress_callback = std::function<bool(double time, double done)>;

    explicit solver(const config &settings) : solver(detail::fetch<rsimex_solver *>(rsimex_create, settings.get())) {}
    static solver restart(const std::string &path) { return solver(detail::fetch<rsimex_solver *>(rsimex_restart, path.c_str())); }

    static solver restart_from_buffer(const void *data, std::int64_t bytes) {
        return solver(detail::fetch<rsimex_solver *>(rsimex_restart_from_buffer, data, bytes));
    }

    /// These three share the grid among the ranks of a communicator, given as MPI_Comm_c2f(communicator).
    solver(const config &settings, std::int32_t communicator, const std::optional<box> &own = {})
        : solver(shared(rsimex_mpi_create_f, settings.get(), communicator, own)) {}
    static solver restart(const std::string &path, std::int32_t communicator, const std::optional<box> &own = {}) {
        return solver(shared(rsimex_mpi_restart_f, path.c_str(), communicator, own));
    }
    static solver restart_from_buffer(const void *data, std::int64_t bytes, std::int32_t communicator) {
        return solver(detail::fetch<rsimex_solver *>(rsimex_mpi_restart_from_buffer_f, data, bytes, communicator));
    }

    void set_state(const std::vector<input> &fields) {
        detail::check(rsimex_set_state(get(), raw(fields).data(), detail::length(fields)));
    }

    /// An exception from the progress callback cancels the step, and comes out here.
    void step(double dt) { check_step(rsimex_step(get(), dt)); }
    void advance_to(double end) { check_step(rsimex_advance_to(get(), end)); }

    void get_field(const std::string &name, double *data, std::int64_t length, std::optional<layout> where = {}) const {
        detail::check(rsimex_get_field(get(), name.c_str(), data, length, where ? &*where : nullptr));
    }
    /// The field, packed with x fastest.
    std::vector<double> field(const std::string &name) const {
        const auto cells = own_box().cells;
        std::vector<double> values(static_cast<std::size_t>(cells[0] * cells[1] * cells[2]));
        get_field(name, values.data(), detail::length(values));
        return values;
    }

    /// `points` holds one coordinate per axis for each point in turn.
    std::vector<double> sample(const std::string &name, const std::vector<double> &points) const {
        std::vector<double> values(points.size() / static_cast<std::size_t>(grid().dims));
        detail::check(rsimex_sample(get(), name.c_str(), points.data(), detail::length(points), values.data(), detail::length(values)));
        return values;
    }

    std::int64_t boundary_size(const std::string &side) const { return detail::fetch<std::int64_t>(rsimex_boundary_size, get(), side.c_str()); }
    /// Takes one RSIMEX_BOUNDARY_ constant per face.
    void set_boundary_kinds(const std::string &side, const std::vector<std::int32_t> &kinds) {
        detail::check(rsimex_set_boundary_kinds(get(), side.c_str(), kinds.data(), detail::length(kinds)));
    }
    void set_boundary(const std::string &side, when moment, const std::vector<input> &fields) {
        detail::check(rsimex_set_boundary(get(), side.c_str(), static_cast<std::int32_t>(moment), raw(fields).data(), detail::length(fields)));
    }
    void get_boundary(const std::string &side, const std::string &name, double *data, std::int64_t length, std::optional<layout> where = {}) const {
        detail::check(rsimex_get_boundary(get(), side.c_str(), name.c_str(), data, length, where ? &*where : nullptr));
    }
    std::vector<double> boundary(const std::string &side, const std::string &name) const {
        std::vector<double> values(static_cast<std::size_t>(boundary_size(side)));
        get_boundary(side, name, values.data(), detail::length(values));
        return values;
    }
    /// `target` is a side or "solid".
    std::array<double, 3> force(const std::string &target) const {
        std::array<double, 3> components{};
        detail::check(rsimex_get_force(get(), target.c_str(), components.data()));
        return components;
    }

    void set_sources(when moment, const std::vector<input> &fields) {
        detail::check(rsimex_set_sources(get(), static_cast<std::int32_t>(moment), raw(fields).data(), detail::length(fields)));
    }
    void clear_sources() { detail::check(rsimex_clear_sources(get())); }
    void set_closures(when moment, const std::vector<input> &fields) {
        detail::check(rsimex_set_closures(get(), static_cast<std::int32_t>(moment), raw(fields).data(), detail::length(fields)));
    }
    void set_duct(when moment, const std::vector<input> &fields) {
        detail::check(rsimex_set_duct(get(), static_cast<std::int32_t>(moment), raw(fields).data(), detail::length(fields)));
    }
    void set_frame(when moment, const std::vector<input> &fields) {
        detail::check(rsimex_set_frame(get(), static_cast<std::int32_t>(moment), raw(fields).data(), detail::length(fields)));
    }
    /// An empty mask makes every cell fluid.
    void set_solid(const std::vector<std::int32_t> &mask, std::optional<layout> where = {}) {
        detail::check(rsimex_set_solid(get(), mask.empty() ? nullptr : mask.data(), detail::length(mask), where ? &*where : nullptr));
    }

    /// `values` lie on a lattice of `points` from `lower` to `upper`, with x fastest.
    void set_body_distance(const std::string &name, when moment, const std::vector<double> &values,
                           const std::array<std::int64_t, 3> &points, const std::array<double, 3> &lower, const std::array<double, 3> &upper) {
        detail::check(rsimex_set_body_distance(get(), name.c_str(), static_cast<std::int32_t>(moment), values.data(), detail::length(values),
                                               points.data(), lower.data(), upper.data()));
    }
    /// Vertices count from 0. A polygon needs no facets.
    void set_body_surface(const std::string &name, const std::vector<double> &vertices, const std::vector<std::int64_t> &facets = {}) {
        detail::check(rsimex_set_body_surface(get(), name.c_str(), vertices.data(), detail::length(vertices), facets.data(), detail::length(facets)));
    }
    void set_body(const std::string &name, when moment, const std::vector<input> &fields) {
        detail::check(rsimex_set_body(get(), name.c_str(), static_cast<std::int32_t>(moment), raw(fields).data(), detail::length(fields)));
    }
    /// A load such as "force", or a value that set_body takes.
    std::vector<double> body(const std::string &name, const std::string &what) const {
        std::vector<double> values(static_cast<std::size_t>(detail::fetch<std::int64_t>(rsimex_body_size, get(), name.c_str(), what.c_str())));
        detail::check(rsimex_get_body(get(), name.c_str(), what.c_str(), values.data(), detail::length(values)));
        return values;
    }
    void remove_body(const std::string &name) { detail::check(rsimex_remove_body(get(), name.c_str())); }

    snapshot save() const { return snapshot(detail::fetch<rsimex_snapshot *>(rsimex_snapshot_create, get())); }
    void save(snapshot &into) const { detail::check(rsimex_snapshot_save(get(), into.get())); }
    void restore(const snapshot &from) { detail::check(rsimex_snapshot_restore(get(), from.get())); }

    std::vector<char> checkpoint_to_buffer() const { return bytes(rsimex_checkpoint_size, rsimex_checkpoint_to_buffer); }
    void set_host_data(const void *data, std::int64_t length) { detail::check(rsimex_set_host_data(get(), data, length)); }
    std::vector<char> host_data() const { return bytes(rsimex_host_data_size, rsimex_get_host_data); }
    /// `names` is a list such as "alpha1, p, v".
    void write_vtk(const std::string &path, const std::string &names = "") const {
        detail::check(rsimex_write_vtk(get(), path.c_str(), names.c_str()));
    }

    void checkpoint(const std::string &path) const { detail::check(rsimex_checkpoint(get(), path.c_str())); }
    double stable_dt() const { return detail::fetch<double>(rsimex_stable_dt, get()); }
    double time() const { return detail::fetch<double>(rsimex_time, get()); }
    double statistic(const std::string &name) const { return detail::fetch<double>(rsimex_get_statistic, get(), name.c_str()); }

    geometry grid() const {
        geometry result{};
        detail::check(rsimex_get_grid(get(), &result.dims, result.cells.data(), result.lower.data(), result.upper.data()));
        return result;
    }

    box own_box() const {
        box result{};
        detail::check(rsimex_get_box(get(), result.first.data(), result.cells.data()));
        return result;
    }

    std::vector<field_info> fields() const {
        std::vector<field_info> list;
        for (std::int64_t index = 0, count = detail::fetch<std::int64_t>(rsimex_field_count, get()); index < count; index++) {
            const char *name, *unit, *description;
            detail::check(rsimex_field_info(get(), index, &name, &unit, &description));
            list.push_back({name, unit, description});
        }
        return list;
    }

    /// An empty callback ends the logging. An exception from it is dropped, since a log must not fail a call.
    void on_log(std::int32_t level, log_callback callback) {
        auto kept = std::make_unique<log_callback>(std::move(callback));
        detail::check(rsimex_set_log_callback(get(), level, *kept ? forward_log : nullptr, kept.get()));
        log_ = std::move(kept);
    }

    void on_progress(progress_callback callback) {
        auto kept = std::make_unique<watcher>(watcher{std::move(callback), nullptr});
        detail::check(rsimex_set_progress_callback(get(), kept->callback ? forward_progress : nullptr, kept.get()));
        progress_ = std::move(kept);
    }

    rsimex_solver *get() const noexcept { return handle_.get(); }

  private:
    struct watcher {
        progress_callback callback;
        std::exception_ptr thrown;
    };

    explicit solver(rsimex_solver *handle) : handle_(handle) {}

    template <class Call, class From>
    static rsimex_solver *shared(Call call, From from, std::int32_t communicator, const std::optional<box> &own) {
        return detail::fetch<rsimex_solver *>(call, from, communicator, own ? own->first.data() : nullptr, own ? own->cells.data() : nullptr);
    }

    static std::vector<rsimex_input> raw(const std::vector<input> &fields) {
        std::vector<rsimex_input> list;
        for (const input &field : fields) {
            list.push_back({field.name.c_str(), field.data, field.length, field.where ? &*field.where : nullptr});
        }
        return list;
    }

    template <class Measure, class Fill> std::vector<char> bytes(Measure measure, Fill fill) const {
        std::vector<char> data(static_cast<std::size_t>(detail::fetch<std::int64_t>(measure, get())));
        detail::check(fill(get(), data.data(), detail::length(data)));
        return data;
    }

    void check_step(std::int32_t code) {
        if (code == RSIMEX_ERROR_CANCELLED && progress_ && progress_->thrown) {
            std::rethrow_exception(std::exchange(progress_->thrown, nullptr));
        }
        detail::check(code);
    }

    static void forward_log(void *user, std::int32_t level, const char *message) {
        try {
            (*static_cast<log_callback *>(user))(level, message);
        } catch (...) {
        }
    }

    static std::int32_t forward_progress(void *user, double time, double done) {
        watcher &self = *static_cast<watcher *>(user);
        try {
            return self.callback(time, done);
        } catch (...) {
            self.thrown = std::current_exception();
            return 1;
        }
    }

    // On the heap, so that the library's pointers to them survive a move.
    std::unique_ptr<log_callback> log_;
    std::unique_ptr<watcher> progress_;
    std::unique_ptr<rsimex_solver, detail::deleter> handle_;
};

} // namespace rsimex

#endif
