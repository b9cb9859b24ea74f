! rsimex for Fortran 2008: ordinary strings, and arrays of rank 1 to 3 or sections of them.
!
! Every procedure that can fail takes an optional `stat`, of 32 or 64 bits. None stops the program:
! an object keeps the code and message of its latest failure in `error_code` and `error_message`.
! Kinds are explicit, so flags that change the default kinds do no harm.
module rsimex
  use, intrinsic :: iso_c_binding
  use rsimex_c
  implicit none
  private
  public :: rsimex_library_version, rsimex_from_c, rsimex_log_callback, rsimex_progress_callback
  public :: RSIMEX_VERSION_MAJOR, RSIMEX_VERSION_MINOR, RSIMEX_VERSION_PATCH, RSIMEX_OK
  public :: RSIMEX_ERROR_ARGUMENT, RSIMEX_ERROR_INADMISSIBLE, RSIMEX_ERROR_NUMERICAL, RSIMEX_ERROR_IO
  public :: RSIMEX_ERROR_CHECKPOINT, RSIMEX_ERROR_MEMORY, RSIMEX_ERROR_INTERNAL, RSIMEX_ERROR_NO_STATE
  public :: RSIMEX_ERROR_BUSY, RSIMEX_ERROR_CANCELLED, RSIMEX_LOG_WARNING, RSIMEX_LOG_INFO, RSIMEX_LOG_DEBUG

  integer, parameter :: dp = c_double, i8 = c_int64_t

  ! Objects are freed by `destroy`, not on leaving scope, so a copy is another name for the same object.
  type, abstract :: handle_owner
    type(c_ptr) :: handle = c_null_ptr
    integer(c_int32_t) :: error_code = RSIMEX_OK
    character(2048) :: error_message = ''
    logical, private :: failed_without_stat = .false.
  end type

  type, public, extends(handle_owner) :: rsimex_config
  contains
    procedure :: parse, load
    procedure :: destroy => destroy_config
    procedure, private :: set_scalar, set_list
    generic :: set => set_scalar, set_list
  end type

  type :: staged_field
    character(:, c_char), allocatable :: name
    real(dp), allocatable :: values(:)
    integer(i8), allocatable :: extent(:)
  end type

  ! The fields of one state. `add` copies, so sections and expressions are safe.
  type, public :: rsimex_state
    type(staged_field), allocatable, private :: fields(:)
  contains
    procedure, private :: add1, add2, add3
    generic :: add => add1, add2, add3
  end type

  type, public, extends(handle_owner) :: rsimex_solver
  contains
    procedure :: create, restart, set_state, step, checkpoint
    procedure :: stable_dt, time, statistic, get_grid, field_count, field_info
    procedure :: set_log_callback, set_progress_callback
    procedure :: destroy => destroy_solver
    procedure, private :: get1, get2, get3
    generic :: get_field => get1, get2, get3
  end type

contains

  function rsimex_library_version() result(text)
    character(:), allocatable :: text
    text = rsimex_from_c(rsimex_version())
  end function

  ! Hands `code` to the caller. A `message` stands in for the library's.
  subroutine finish(self, code, stat, message)
    class(handle_owner), intent(inout) :: self
    integer(c_int32_t), intent(in) :: code
    class(*), intent(inout), optional :: stat
    character(*), intent(in), optional :: message
    if (code /= RSIMEX_OK) then
      self%error_code = code
      self%error_message = rsimex_from_c(rsimex_last_error())
      if (.not. present(stat)) self%failed_without_stat = .true.
      if (present(message)) self%error_message = message
    end if
    if (.not. present(stat)) return
    select type (stat)
    type is (integer(c_int32_t))
      stat = code
    type is (integer(i8))
      stat = code
    end select
  end subroutine

  ! Makes `self` own `new` if the call that made it succeeded, and frees what it owned before.
  subroutine adopt(self, code, new, stat)
    class(handle_owner), intent(inout) :: self
    integer(c_int32_t), intent(in) :: code
    type(c_ptr), intent(in) :: new
    class(*), intent(inout), optional :: stat
    call finish(self, code, stat)
    if (code /= RSIMEX_OK) return
    select type (self)
    class is (rsimex_config)
      call self%destroy()
    class is (rsimex_solver)
      call self%destroy()
    end select
    self%handle = new
    self%failed_without_stat = .false.
  end subroutine

  subroutine parse(self, toml, stat)
    class(rsimex_config), intent(inout) :: self
    character(*), intent(in) :: toml
    class(*), intent(inout), optional :: stat
    type(c_ptr) :: new
    integer(c_int32_t) :: code
    code = rsimex_config_parse(rsimex_to_c(toml), new)
    call adopt(self, code, new, stat)
  end subroutine

  subroutine load(self, path, stat)
    class(rsimex_config), intent(inout) :: self
    character(*), intent(in) :: path
    class(*), intent(inout), optional :: stat
    type(c_ptr) :: new
    integer(c_int32_t) :: code
    code = rsimex_config_load(rsimex_to_c(path), new)
    call adopt(self, code, new, stat)
  end subroutine

  ! Setting a key on a new object starts an empty configuration.
  subroutine ensure_created(self)
    class(rsimex_config), intent(inout) :: self
    if (.not. c_associated(self%handle)) call finish(self, rsimex_config_create(self%handle))
  end subroutine

  subroutine set_scalar(self, key, value, stat)
    class(rsimex_config), intent(inout) :: self
    character(*), intent(in) :: key
    class(*), intent(in) :: value
    class(*), intent(inout), optional :: stat
    call ensure_created(self)
    select type (value)
    type is (integer(c_int32_t))
      call finish(self, rsimex_config_set_integer(self%handle, rsimex_to_c(key), int(value, i8)), stat)
    type is (integer(i8))
      call finish(self, rsimex_config_set_integer(self%handle, rsimex_to_c(key), value), stat)
    type is (real(dp))
      call finish(self, rsimex_config_set_real(self%handle, rsimex_to_c(key), value), stat)
    type is (character(*))
      call finish(self, rsimex_config_set_string(self%handle, rsimex_to_c(key), rsimex_to_c(value)), stat)
    class default
      call finish(self, RSIMEX_ERROR_ARGUMENT, stat, trim(key)//' needs an integer, a 64-bit real or a string')
    end select
  end subroutine

  subroutine set_list(self, key, list, stat)
    class(rsimex_config), intent(inout) :: self
    character(*), intent(in) :: key
    class(*), intent(in) :: list(:)
    class(*), intent(inout), optional :: stat
    call ensure_created(self)
    associate (name => trim(key)//c_null_char, count => size(list, kind=i8))
      select type (list)
      type is (integer(c_int32_t))
        call finish(self, rsimex_config_set_integers(self%handle, name, int(list, i8), count), stat)
      type is (integer(i8))
        call finish(self, rsimex_config_set_integers(self%handle, name, [list], count), stat)
      type is (real(dp))
        call finish(self, rsimex_config_set_reals(self%handle, name, [list], count), stat)
      class default
        call finish(self, RSIMEX_ERROR_ARGUMENT, stat, trim(key)//' needs integers or 64-bit reals')
      end select
    end associate
  end subroutine

  subroutine destroy_config(self)
    class(rsimex_config), intent(inout) :: self
    call rsimex_config_destroy(self%handle)
    self%handle = c_null_ptr
  end subroutine

  ! A field that was added before is replaced, so one state can be refilled at every step.
  subroutine stage(self, name, extent, values)
    class(rsimex_state), intent(inout) :: self
    character(*), intent(in) :: name
    integer(i8), intent(in) :: extent(:)
    real(dp), intent(in) :: values(product(extent))
    type(staged_field), allocatable :: grown(:)
    integer :: n
    if (.not. allocated(self%fields)) allocate (self%fields(0))
    do n = 1, size(self%fields)
      if (self%fields(n)%name == rsimex_to_c(name)) exit
    end do
    if (n > size(self%fields)) then
      allocate (grown(n))
      grown(:n - 1) = self%fields
      call move_alloc(grown, self%fields)
    end if
    self%fields(n)%name = rsimex_to_c(name)
    self%fields(n)%values = values
    self%fields(n)%extent = extent
  end subroutine

  subroutine add1(self, name, values)
    class(rsimex_state), intent(inout) :: self
    character(*), intent(in) :: name
    real(dp), intent(in) :: values(:)
    call stage(self, name, shape(values, i8), values)
  end subroutine

  subroutine add2(self, name, values)
    class(rsimex_state), intent(inout) :: self
    character(*), intent(in) :: name
    real(dp), intent(in) :: values(:, :)
    call stage(self, name, shape(values, i8), values)
  end subroutine

  subroutine add3(self, name, values)
    class(rsimex_state), intent(inout) :: self
    character(*), intent(in) :: name
    real(dp), intent(in) :: values(:, :, :)
    call stage(self, name, shape(values, i8), values)
  end subroutine

  ! Also fails if the loaded library is older than this module.
  subroutine create(self, config, stat)
    class(rsimex_solver), intent(inout) :: self
    type(rsimex_config), intent(in) :: config
    class(*), intent(inout), optional :: stat
    type(c_ptr) :: new
    integer(c_int32_t) :: code
    ! A key that was refused unnoticed must not leave its default in force.
    if (config%failed_without_stat .and. config%error_code /= RSIMEX_OK) then
      call finish(self, config%error_code, stat, config%error_message)
      return
    end if
    code = rsimex_check_version(RSIMEX_VERSION_MAJOR, RSIMEX_VERSION_MINOR)
    if (code == RSIMEX_OK) code = rsimex_create(config%handle, new)
    call adopt(self, code, new, stat)
  end subroutine

  subroutine restart(self, path, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: path
    class(*), intent(inout), optional :: stat
    type(c_ptr) :: new
    integer(c_int32_t) :: code
    code = rsimex_restart(rsimex_to_c(path), new)
    call adopt(self, code, new, stat)
  end subroutine

  subroutine destroy_solver(self)
    class(rsimex_solver), intent(inout) :: self
    call rsimex_destroy(self%handle)
    self%handle = c_null_ptr
  end subroutine

  ! An array must have the grid's shape, or rank 1 and one value per cell. Reports it if not.
  logical function fits(self, name, extent, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: name
    integer(i8), intent(in) :: extent(:)
    class(*), intent(inout), optional :: stat
    integer(i8) :: dims, cells(3)
    real(dp) :: lower(3), upper(3)
    integer(c_int32_t) :: code
    character(200) :: shapes
    code = rsimex_get_grid(self%handle, dims, cells, lower, upper)
    call finish(self, code, stat)
    fits = code == RSIMEX_OK
    if (.not. fits) return
    fits = product(extent) == product(cells) .and. (size(extent) == 1 .or. all(extent == cells(:size(extent))))
    if (fits) return
    write (shapes, '(a, 3(1x, i0), a, *(1x, i0))') ': the grid has the shape', cells, ', but the array', extent
    call finish(self, RSIMEX_ERROR_ARGUMENT, stat, trim(name)//shapes)
  end function

  subroutine set_state(self, state, stat)
    class(rsimex_solver), intent(inout) :: self
    type(rsimex_state), intent(in), target :: state
    class(*), intent(inout), optional :: stat
    type(rsimex_input), allocatable :: inputs(:)
    integer :: n, count
    count = 0
    if (allocated(state%fields)) count = size(state%fields)
    allocate (inputs(count))
    do n = 1, count
      associate (field => state%fields(n))
        if (.not. fits(self, field%name(:len(field%name) - 1), field%extent, stat)) return
        inputs(n) = rsimex_input(c_loc(field%name), c_loc(field%values), size(field%values, kind=i8), c_null_ptr)
      end associate
    end do
    call finish(self, rsimex_set_state(self%handle, inputs, int(count, i8)), stat)
  end subroutine

  subroutine step(self, dt, stat)
    class(rsimex_solver), intent(inout) :: self
    real(dp), intent(in) :: dt
    class(*), intent(inout), optional :: stat
    call finish(self, rsimex_step(self%handle, dt), stat)
  end subroutine

  subroutine fetch(self, name, extent, values, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: name
    integer(i8), intent(in) :: extent(:)
    real(dp), intent(inout) :: values(*)
    class(*), intent(inout), optional :: stat
    if (.not. fits(self, name, extent, stat)) return
    call finish(self, rsimex_get_field(self%handle, rsimex_to_c(name), values, product(extent), c_null_ptr), stat)
  end subroutine

  subroutine get1(self, name, values, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: name
    real(dp), intent(inout) :: values(:)
    class(*), intent(inout), optional :: stat
    call fetch(self, name, shape(values, i8), values, stat)
  end subroutine

  subroutine get2(self, name, values, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: name
    real(dp), intent(inout) :: values(:, :)
    class(*), intent(inout), optional :: stat
    call fetch(self, name, shape(values, i8), values, stat)
  end subroutine

  subroutine get3(self, name, values, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: name
    real(dp), intent(inout) :: values(:, :, :)
    class(*), intent(inout), optional :: stat
    call fetch(self, name, shape(values, i8), values, stat)
  end subroutine

  subroutine checkpoint(self, path, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: path
    class(*), intent(inout), optional :: stat
    call finish(self, rsimex_checkpoint(self%handle, rsimex_to_c(path)), stat)
  end subroutine

  ! This and the other functions return 0 on failure.
  real(dp) function stable_dt(self, stat) result(value)
    class(rsimex_solver), intent(inout) :: self
    class(*), intent(inout), optional :: stat
    value = 0
    call finish(self, rsimex_stable_dt(self%handle, value), stat)
  end function

  real(dp) function time(self, stat) result(value)
    class(rsimex_solver), intent(inout) :: self
    class(*), intent(inout), optional :: stat
    value = 0
    call finish(self, rsimex_time(self%handle, value), stat)
  end function

  real(dp) function statistic(self, name, stat) result(value)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: name
    class(*), intent(inout), optional :: stat
    value = 0
    call finish(self, rsimex_get_statistic(self%handle, rsimex_to_c(name), value), stat)
  end function

  integer(i8) function field_count(self, stat) result(value)
    class(rsimex_solver), intent(inout) :: self
    class(*), intent(inout), optional :: stat
    value = 0
    call finish(self, rsimex_field_count(self%handle, value), stat)
  end function

  subroutine get_grid(self, dims, cells, lower, upper, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(i8), intent(inout) :: dims, cells(3)
    real(dp), intent(inout) :: lower(3), upper(3)
    class(*), intent(inout), optional :: stat
    call finish(self, rsimex_get_grid(self%handle, dims, cells, lower, upper), stat)
  end subroutine

  ! `index` counts from 1.
  subroutine field_info(self, index, name, unit, description, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(i8), intent(in) :: index
    character(*), intent(inout) :: name, unit, description
    class(*), intent(inout), optional :: stat
    type(c_ptr) :: texts(3)
    integer(c_int32_t) :: code
    code = rsimex_field_info(self%handle, index - 1, texts(1), texts(2), texts(3))
    call finish(self, code, stat)
    if (code /= RSIMEX_OK) return
    name = rsimex_from_c(texts(1))
    unit = rsimex_from_c(texts(2))
    description = rsimex_from_c(texts(3))
  end subroutine

  ! Without a callback, the logging ends.
  subroutine set_log_callback(self, level, callback, user, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(c_int32_t), intent(in) :: level
    procedure(rsimex_log_callback), optional :: callback
    type(c_ptr), intent(in), optional :: user
    class(*), intent(inout), optional :: stat
    type(c_funptr) :: address
    address = c_null_funptr
    if (present(callback)) address = c_funloc(callback)
    call finish(self, rsimex_set_log_callback(self%handle, level, address, or_null(user)), stat)
  end subroutine

  subroutine set_progress_callback(self, callback, user, stat)
    class(rsimex_solver), intent(inout) :: self
    procedure(rsimex_progress_callback), optional :: callback
    type(c_ptr), intent(in), optional :: user
    class(*), intent(inout), optional :: stat
    type(c_funptr) :: address
    address = c_null_funptr
    if (present(callback)) address = c_funloc(callback)
    call finish(self, rsimex_set_progress_callback(self%handle, address, or_null(user)), stat)
  end subroutine

  type(c_ptr) function or_null(user)
    type(c_ptr), intent(in), optional :: user
    or_null = c_null_ptr
    if (present(user)) or_null = user
  end function
end module
