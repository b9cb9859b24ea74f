! The C API as it is, through iso_c_binding. rsimex.h describes each call.
module rsimex_c
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int32_t), parameter :: RSIMEX_VERSION_MAJOR = 0
  integer(c_int32_t), parameter :: RSIMEX_VERSION_MINOR = 1
  integer(c_int32_t), parameter :: RSIMEX_VERSION_PATCH = 0
  integer(c_int32_t), parameter :: RSIMEX_OK = 0
  integer(c_int32_t), parameter :: RSIMEX_ERROR_ARGUMENT = 1
  integer(c_int32_t), parameter :: RSIMEX_ERROR_INADMISSIBLE = 2
  integer(c_int32_t), parameter :: RSIMEX_ERROR_NUMERICAL = 3
  integer(c_int32_t), parameter :: RSIMEX_ERROR_IO = 4
  integer(c_int32_t), parameter :: RSIMEX_ERROR_CHECKPOINT = 5
  integer(c_int32_t), parameter :: RSIMEX_ERROR_MEMORY = 6
  integer(c_int32_t), parameter :: RSIMEX_ERROR_INTERNAL = 7
  integer(c_int32_t), parameter :: RSIMEX_ERROR_NO_STATE = 8
  integer(c_int32_t), parameter :: RSIMEX_ERROR_BUSY = 9
  integer(c_int32_t), parameter :: RSIMEX_ERROR_CANCELLED = 10
  integer(c_int32_t), parameter :: RSIMEX_LOG_WARNING = 1
  integer(c_int32_t), parameter :: RSIMEX_LOG_INFO = 2
  integer(c_int32_t), parameter :: RSIMEX_LOG_DEBUG = 3
  integer(c_int32_t), parameter :: RSIMEX_NOW = 1
  integer(c_int32_t), parameter :: RSIMEX_END_OF_STEP = 2
  integer(c_int32_t), parameter :: RSIMEX_BOUNDARY_WALL = 1
  integer(c_int32_t), parameter :: RSIMEX_BOUNDARY_OPEN = 2
  integer(c_int32_t), parameter :: RSIMEX_BOUNDARY_INFLOW = 3
  integer(c_int32_t), parameter :: RSIMEX_BOUNDARY_OUTLET = 4
  integer(c_int32_t), parameter :: RSIMEX_BOUNDARY_NO_SLIP = 5
  integer(c_int32_t), parameter :: RSIMEX_BOUNDARY_DEGASSING = 6

  type, bind(c) :: rsimex_layout
    integer(c_int64_t) :: offset, stride(3)
  end type

  type, bind(c) :: rsimex_input
    type(c_ptr) :: name, data
    integer(c_int64_t) :: length
    type(c_ptr) :: layout
  end type

  abstract interface
    subroutine rsimex_log_callback(user, level, message) bind(c)
      import
      type(c_ptr), value :: user, message
      integer(c_int32_t), value :: level
    end subroutine

    integer(c_int32_t) function rsimex_progress_callback(user, time, done) bind(c)
      import
      type(c_ptr), value :: user
      real(c_double), value :: time, done
    end function
  end interface

  interface
    type(c_ptr) function rsimex_last_error() bind(c)
      import
    end function

    type(c_ptr) function rsimex_version() bind(c)
      import
    end function

    integer(c_int32_t) function rsimex_check_version(major, minor) bind(c)
      import
      integer(c_int32_t), value :: major, minor
    end function

    integer(c_int32_t) function rsimex_config_create(config) bind(c)
      import
      type(c_ptr), intent(inout) :: config
    end function

    integer(c_int32_t) function rsimex_config_parse(toml, config) bind(c)
      import
      character(kind=c_char), intent(in) :: toml(*)
      type(c_ptr), intent(inout) :: config
    end function

    integer(c_int32_t) function rsimex_config_load(path, config) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), intent(inout) :: config
    end function

    integer(c_int32_t) function rsimex_config_set_integer(config, key, value) bind(c)
      import
      type(c_ptr), value :: config
      character(kind=c_char), intent(in) :: key(*)
      integer(c_int64_t), value :: value
    end function

    integer(c_int32_t) function rsimex_config_set_real(config, key, value) bind(c)
      import
      type(c_ptr), value :: config
      character(kind=c_char), intent(in) :: key(*)
      real(c_double), value :: value
    end function

    integer(c_int32_t) function rsimex_config_set_string(config, key, value) bind(c)
      import
      type(c_ptr), value :: config
      character(kind=c_char), intent(in) :: key(*), value(*)
    end function

    integer(c_int32_t) function rsimex_config_set_integers(config, key, list, count) bind(c)
      import
      type(c_ptr), value :: config
      character(kind=c_char), intent(in) :: key(*)
      integer(c_int64_t), intent(in) :: list(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int32_t) function rsimex_config_set_reals(config, key, list, count) bind(c)
      import
      type(c_ptr), value :: config
      character(kind=c_char), intent(in) :: key(*)
      real(c_double), intent(in) :: list(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int32_t) function rsimex_config_set_table(config, phase, names, values, entries, columns) bind(c)
      import
      type(c_ptr), value :: config
      integer(c_int32_t), value :: phase
      character(kind=c_char), intent(in) :: names(*)
      real(c_double), intent(in) :: values(*)
      integer(c_int64_t), value :: entries, columns
    end function

    subroutine rsimex_config_destroy(config) bind(c)
      import
      type(c_ptr), value :: config
    end subroutine

    integer(c_int32_t) function rsimex_create(config, solver) bind(c)
      import
      type(c_ptr), value :: config
      type(c_ptr), intent(inout) :: solver
    end function

    integer(c_int32_t) function rsimex_set_state(solver, fields, count) bind(c)
      import
      type(c_ptr), value :: solver
      type(rsimex_input), intent(in) :: fields(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int32_t) function rsimex_step(solver, dt) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), value :: dt
    end function

    integer(c_int32_t) function rsimex_get_field(solver, name, data, length, layout) bind(c)
      import
      type(c_ptr), value :: solver, layout
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(inout) :: data(*)
      integer(c_int64_t), value :: length
    end function

    integer(c_int32_t) function rsimex_checkpoint(solver, path) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int32_t) function rsimex_restart(path, solver) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), intent(inout) :: solver
    end function

    subroutine rsimex_destroy(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine

    integer(c_int32_t) function rsimex_stable_dt(solver, dt) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout) :: dt
    end function

    integer(c_int32_t) function rsimex_time(solver, time) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout) :: time
    end function

    integer(c_int32_t) function rsimex_get_statistic(solver, name, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(inout) :: value
    end function

    integer(c_int32_t) function rsimex_get_grid(solver, dims, cells, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), intent(inout) :: dims, cells(3)
      real(c_double), intent(inout) :: lower(3), upper(3)
    end function

    integer(c_int32_t) function rsimex_field_count(solver, count) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), intent(inout) :: count
    end function

    integer(c_int32_t) function rsimex_field_info(solver, index, name, unit, description) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: index
      type(c_ptr), intent(inout) :: name, unit, description
    end function

    integer(c_int32_t) function rsimex_set_log_callback(solver, level, callback, user) bind(c)
      import
      type(c_ptr), value :: solver, user
      integer(c_int32_t), value :: level
      type(c_funptr), value :: callback
    end function

    integer(c_int32_t) function rsimex_set_progress_callback(solver, callback, user) bind(c)
      import
      type(c_ptr), value :: solver, user
      type(c_funptr), value :: callback
    end function

    integer(c_int32_t) function rsimex_advance_to(solver, time) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), value :: time
    end function

    integer(c_int32_t) function rsimex_boundary_size(solver, side, count) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: side(*)
      integer(c_int64_t), intent(inout) :: count
    end function

    integer(c_int32_t) function rsimex_set_boundary_kinds(solver, side, kinds, length) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: side(*)
      integer(c_int32_t), intent(in) :: kinds(*)
      integer(c_int64_t), value :: length
    end function

    integer(c_int32_t) function rsimex_set_boundary(solver, side, when, fields, count) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: side(*)
      integer(c_int32_t), value :: when
      type(rsimex_input), intent(in) :: fields(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int32_t) function rsimex_get_boundary(solver, side, name, data, length, layout) bind(c)
      import
      type(c_ptr), value :: solver, layout
      character(kind=c_char), intent(in) :: side(*), name(*)
      real(c_double), intent(inout) :: data(*)
      integer(c_int64_t), value :: length
    end function

    integer(c_int32_t) function rsimex_set_sources(solver, when, fields, count) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: when
      type(rsimex_input), intent(in) :: fields(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int32_t) function rsimex_clear_sources(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function

    integer(c_int32_t) function rsimex_set_closures(solver, when, fields, count) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: when
      type(rsimex_input), intent(in) :: fields(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int32_t) function rsimex_set_duct(solver, when, fields, count) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: when
      type(rsimex_input), intent(in) :: fields(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int32_t) function rsimex_set_frame(solver, when, fields, count) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: when
      type(rsimex_input), intent(in) :: fields(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int32_t) function rsimex_set_solid(solver, mask, length, layout) bind(c)
      import
      type(c_ptr), value :: solver, layout
      integer(c_int32_t), intent(in) :: mask(*)
      integer(c_int64_t), value :: length
    end function

    integer(c_int32_t) function rsimex_set_body_distance(solver, body, when, data, length, points, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: body(*)
      integer(c_int32_t), value :: when
      real(c_double), intent(in) :: data(*), lower(*), upper(*)
      integer(c_int64_t), value :: length
      integer(c_int64_t), intent(in) :: points(*)
    end function

    integer(c_int32_t) function rsimex_set_body_surface(solver, body, vertices, length, facets, count) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: body(*)
      real(c_double), intent(in) :: vertices(*)
      integer(c_int64_t), intent(in) :: facets(*)
      integer(c_int64_t), value :: length, count
    end function

    integer(c_int32_t) function rsimex_set_body(solver, body, when, fields, count) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: body(*)
      integer(c_int32_t), value :: when
      type(rsimex_input), intent(in) :: fields(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int32_t) function rsimex_body_size(solver, body, name, count) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: body(*), name(*)
      integer(c_int64_t), intent(inout) :: count
    end function

    integer(c_int32_t) function rsimex_get_body(solver, body, name, data, length) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: body(*), name(*)
      real(c_double), intent(inout) :: data(*)
      integer(c_int64_t), value :: length
    end function

    integer(c_int32_t) function rsimex_remove_body(solver, body) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: body(*)
    end function

    integer(c_int32_t) function rsimex_get_force(solver, target, force) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: target(*)
      real(c_double), intent(inout) :: force(3)
    end function

    integer(c_int32_t) function rsimex_sample(solver, name, points, length, data, count) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(in) :: points(*)
      integer(c_int64_t), value :: length, count
      real(c_double), intent(inout) :: data(*)
    end function

    integer(c_int32_t) function rsimex_snapshot_create(solver, snapshot) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr), intent(inout) :: snapshot
    end function

    integer(c_int32_t) function rsimex_snapshot_save(solver, snapshot) bind(c)
      import
      type(c_ptr), value :: solver, snapshot
    end function

    integer(c_int32_t) function rsimex_snapshot_restore(solver, snapshot) bind(c)
      import
      type(c_ptr), value :: solver, snapshot
    end function

    subroutine rsimex_snapshot_destroy(snapshot) bind(c)
      import
      type(c_ptr), value :: snapshot
    end subroutine

    integer(c_int32_t) function rsimex_checkpoint_size(solver, bytes) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function rsimex_checkpoint_to_buffer(solver, data, capacity) bind(c)
      import
      type(c_ptr), value :: solver, data
      integer(c_int64_t), value :: capacity
    end function

    integer(c_int32_t) function rsimex_restart_from_buffer(data, bytes, solver) bind(c)
      import
      type(c_ptr), value :: data
      integer(c_int64_t), value :: bytes
      type(c_ptr), intent(inout) :: solver
    end function

    integer(c_int32_t) function rsimex_set_host_data(solver, data, bytes) bind(c)
      import
      type(c_ptr), value :: solver, data
      integer(c_int64_t), value :: bytes
    end function

    integer(c_int32_t) function rsimex_host_data_size(solver, bytes) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function rsimex_get_host_data(solver, data, capacity) bind(c)
      import
      type(c_ptr), value :: solver, data
      integer(c_int64_t), value :: capacity
    end function

    integer(c_int32_t) function rsimex_write_vtk(solver, path, names) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: path(*), names(*)
    end function

    integer(c_int32_t) function rsimex_has_mpi() bind(c)
      import
    end function

    integer(c_int32_t) function rsimex_mpi_create_f(config, communicator, first, cells, solver) bind(c)
      import
      type(c_ptr), value :: config, first, cells
      integer(c_int32_t), value :: communicator
      type(c_ptr), intent(inout) :: solver
    end function

    integer(c_int32_t) function rsimex_mpi_restart_f(path, communicator, first, cells, solver) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int32_t), value :: communicator
      type(c_ptr), value :: first, cells
      type(c_ptr), intent(inout) :: solver
    end function

    integer(c_int32_t) function rsimex_mpi_restart_from_buffer_f(data, bytes, communicator, solver) bind(c)
      import
      type(c_ptr), value :: data
      integer(c_int64_t), value :: bytes
      integer(c_int32_t), value :: communicator
      type(c_ptr), intent(inout) :: solver
    end function

    integer(c_int32_t) function rsimex_get_box(solver, first, cells) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), intent(inout) :: first(3), cells(3)
    end function
  end interface

contains

  ! A blank-padded string as C wants it.
  pure function rsimex_to_c(text) result(terminated)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: terminated
    terminated = trim(text)//c_null_char
  end function

  ! A string that the library has handed out.
  function rsimex_from_c(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: length
    call c_f_pointer(address, letters, [huge(0_c_int32_t)])
    length = 0
    do while (letters(length + 1) /= c_null_char)
      length = length + 1
    end do
    text = transfer(letters(:length), repeat(' ', length))
  end function
end module
