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
  public :: RSIMEX_NOW, RSIMEX_END_OF_STEP, RSIMEX_BOUNDARY_WALL, RSIMEX_BOUNDARY_OPEN, RSIMEX_BOUNDARY_INFLOW
  public :: RSIMEX_BOUNDARY_OUTLET, RSIMEX_BOUNDARY_NO_SLIP, RSIMEX_BOUNDARY_DEGASSING, rsimex_has_mpi

  integer, parameter :: dp = c_double, i8 = c_int64_t, byte = c_int8_t

  ! Objects are freed by `destroy`, not on leaving scope, so a copy is another name for the same object.
  type, abstract :: handle_owner
    type(c_ptr) :: handle = c_null_ptr
    integer(c_int32_t) :: error_code = RSIMEX_OK
    character(2048) :: error_message = ''
    logical, private :: failed_without_stat = .false.
  end type

  type, public, extends(handle_owner) :: rsimex_config
  contains
    procedure :: parse, load, set_table
    procedure :: destroy => destroy_config
    procedure, private :: set_scalar, set_list
    generic :: set => set_scalar, set_list
  end type

  type :: staged_field
    character(:, c_char), allocatable :: name
    real(dp), allocatable :: values(:)
    integer(i8), allocatable :: extent(:)
  end type

  ! The fields of one state, side, duct, body or set of sources. `add` copies, so sections and expressions are safe.
  type, public :: rsimex_state
    type(staged_field), allocatable, private :: fields(:)
  contains
    procedure, private :: add1, add2, add3
    generic :: add => add1, add2, add3
  end type

  type, public, extends(handle_owner) :: rsimex_snapshot
  contains
    procedure :: destroy => destroy_snapshot
  end type

  type, public, extends(handle_owner) :: rsimex_solver
  contains
    procedure :: create, restart, set_state, step, checkpoint
    procedure :: stable_dt, time, statistic, get_grid, field_count, field_info
    procedure :: set_log_callback, set_progress_callback
    procedure :: destroy => destroy_solver
    procedure, private :: get1, get2, get3
    generic :: get_field => get1, get2, get3
    procedure :: advance_to, boundary_size, set_boundary, set_sources, clear_sources, set_closures, set_duct, get_force, sample
    procedure :: set_frame
    procedure :: save => save_snapshot, restore => restore_snapshot
    procedure :: checkpoint_to_buffer, restart_from_buffer, set_host_data, get_host_data, write_vtk, get_box
    procedure, private :: side1, side2, kinds1, kinds2, solid1, solid2, solid3
    generic :: get_boundary => side1, side2
    generic :: set_boundary_kinds => kinds1, kinds2
    generic :: set_solid => solid1, solid2, solid3
    procedure :: set_body_surface, set_body, body_size, remove_body
    procedure, private :: distance1, distance2, distance3, body1, body2
    generic :: set_body_distance => distance1, distance2, distance3
    generic :: get_body => body1, body2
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
    type is (logical(4))
      call finish(self, rsimex_config_set_integer(self%handle, rsimex_to_c(key), merge(1_i8, 0_i8, value)), stat)
    type is (logical(8))
      call finish(self, rsimex_config_set_integer(self%handle, rsimex_to_c(key), merge(1_i8, 0_i8, value)), stat)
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

  ! Gives phase 1 or 2 the fluid of a table. NAMES lists the columns of VALUES(entry, column), as in 'p T rho h s'.
  subroutine set_table(self, phase, names, values, stat)
    class(rsimex_config), intent(inout) :: self
    class(*), intent(in) :: phase
    character(*), intent(in) :: names
    real(dp), intent(in) :: values(:, :)
    class(*), intent(inout), optional :: stat
    integer(c_int32_t) :: number
    number = 0
    select type (phase)
    type is (integer(c_int32_t))
      number = phase
    type is (integer(i8))
      number = int(max(0_i8, min(phase, 3_i8)), c_int32_t)
    end select
    call ensure_created(self)
    call finish(self, rsimex_config_set_table(self%handle, number, rsimex_to_c(names), values, &
                                              size(values, 1, i8), size(values, 2, i8)), stat)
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

  ! A communicator is an integer of either size, or the type of mpi_f08, which holds one. Anything else gives a handle that the library refuses.
  integer(c_int32_t) function handle_of(communicator)
    class(*), intent(in) :: communicator
    handle_of = -1
    select type (communicator)
    type is (integer(c_int32_t))
      handle_of = communicator
    type is (integer(i8))
      handle_of = int(communicator, c_int32_t)
    type is (real(c_float))
    class default
      if (storage_size(communicator) == 32) handle_of = transfer(communicator, handle_of)
    end select
  end function

  type(c_ptr) function address_of(counts)
    integer(i8), intent(in), optional, target :: counts(3)
    address_of = c_null_ptr
    if (present(counts)) address_of = c_loc(counts)
  end function

  ! With an MPI `communicator` its ranks share the grid, each in the box of `cells` from `first` on, counted
  ! from 0, or in one that the library chooses. Also fails if the loaded library is older than this module.
  subroutine create(self, config, stat, communicator, first, cells)
    class(rsimex_solver), intent(inout) :: self
    type(rsimex_config), intent(in) :: config
    class(*), intent(inout), optional :: stat
    class(*), intent(in), optional :: communicator
    integer(i8), intent(in), optional, target :: first(3), cells(3)
    type(c_ptr) :: new, settings
    integer(c_int32_t) :: code
    logical :: is_spoilt
    ! A key that was refused unnoticed must not leave its default in force. Other ranks must fail too.
    is_spoilt = config%failed_without_stat .and. config%error_code /= RSIMEX_OK
    settings = merge(c_null_ptr, config%handle, is_spoilt)
    code = rsimex_check_version(RSIMEX_VERSION_MAJOR, RSIMEX_VERSION_MINOR)
    if (code == RSIMEX_OK .and. present(communicator)) then
      code = rsimex_mpi_create_f(settings, handle_of(communicator), address_of(first), address_of(cells), new)
    else if (code == RSIMEX_OK) then
      code = rsimex_create(settings, new)
    end if
    if (is_spoilt) then
      call finish(self, config%error_code, stat, config%error_message)
    else
      call adopt(self, code, new, stat)
    end if
  end subroutine

  subroutine restart(self, path, stat, communicator, first, cells)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: path
    class(*), intent(inout), optional :: stat
    class(*), intent(in), optional :: communicator
    integer(i8), intent(in), optional, target :: first(3), cells(3)
    type(c_ptr) :: new
    integer(c_int32_t) :: code
    if (present(communicator)) then
      code = rsimex_mpi_restart_f(rsimex_to_c(path), handle_of(communicator), address_of(first), address_of(cells), new)
    else
      code = rsimex_restart(rsimex_to_c(path), new)
    end if
    call adopt(self, code, new, stat)
  end subroutine

  subroutine destroy_solver(self)
    class(rsimex_solver), intent(inout) :: self
    call rsimex_destroy(self%handle)
    self%handle = c_null_ptr
  end subroutine

  ! Why an array has neither the shape of this rank's cells, or of a `side`, nor rank 1. Blank if it has.
  function misfit(self, name, extent, side) result(message)
    class(rsimex_solver), intent(in) :: self
    character(*), intent(in) :: name
    integer(i8), intent(in) :: extent(:)
    character(*), intent(in), optional :: side
    character(300) :: message
    integer(i8) :: first(3), cells(3), faces
    message = ''
    ! The library names a wrong handle or side.
    if (rsimex_get_box(self%handle, first, cells) /= RSIMEX_OK) return
    if (present(side)) then
      if (rsimex_boundary_size(self%handle, rsimex_to_c(side), faces) /= RSIMEX_OK) return
      if (faces == 0) return
      cells = [pack(cells, ['x', 'y', 'z'] /= side(1:1)), 1_i8]
    end if
    if (product(extent) == product(cells) .and. (size(extent) == 1 .or. all(extent == cells(:size(extent))))) return
    write (message, '(2a, 3(1x, i0), a, *(1x, i0))') name(:min(len_trim(name), 80)), &
      merge(': the side has the shape', ': the grid has the shape', present(side)), cells, ', but the array', extent
  end function

  ! As `finish`, where a `problem` that is not blank made the call fail.
  subroutine conclude(self, code, problem, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(c_int32_t), intent(in) :: code
    character(*), intent(in) :: problem
    class(*), intent(inout), optional :: stat
    if (problem == '') call finish(self, code, stat)
    if (problem /= '') call finish(self, RSIMEX_ERROR_ARGUMENT, stat, problem)
  end subroutine

  ! A field that does not fit gets a negative length. The library then fails on every rank.
  subroutine as_inputs(self, state, inputs, problem, side, of_body)
    class(rsimex_solver), intent(in) :: self
    type(rsimex_state), intent(in), target :: state
    type(rsimex_input), allocatable, intent(out) :: inputs(:)
    character(300), intent(out) :: problem
    character(*), intent(in), optional :: side
    logical, intent(in), optional :: of_body
    integer :: n, count
    count = 0
    if (allocated(state%fields)) count = size(state%fields)
    allocate (inputs(count))
    problem = ''
    do n = 1, count
      associate (field => state%fields(n))
        if (problem == '' .and. .not. present(of_body)) then
          problem = misfit(self, field%name(:len(field%name) - 1), field%extent, side)
        end if
        inputs(n) = rsimex_input(c_loc(field%name), c_null_ptr, size(field%values, kind=i8), c_null_ptr)
        if (problem /= '') inputs(n)%length = -1
        if (size(field%values) > 0) inputs(n)%data = c_loc(field%values)
      end associate
    end do
  end subroutine

  subroutine set_state(self, state, stat)
    class(rsimex_solver), intent(inout) :: self
    type(rsimex_state), intent(in), target :: state
    class(*), intent(inout), optional :: stat
    type(rsimex_input), allocatable :: inputs(:)
    character(300) :: problem
    call as_inputs(self, state, inputs, problem)
    call conclude(self, rsimex_set_state(self%handle, inputs, size(inputs, kind=i8)), problem, stat)
  end subroutine

  subroutine step(self, dt, stat)
    class(rsimex_solver), intent(inout) :: self
    real(dp), intent(in) :: dt
    class(*), intent(inout), optional :: stat
    call finish(self, rsimex_step(self%handle, dt), stat)
  end subroutine

  subroutine fetch(self, name, extent, values, stat, side)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: name
    integer(i8), intent(in) :: extent(:)
    real(dp), intent(inout) :: values(*)
    class(*), intent(inout), optional :: stat
    character(*), intent(in), optional :: side
    character(300) :: problem
    integer(i8) :: length
    problem = misfit(self, name, extent, side)
    length = merge(product(extent), -1_i8, problem == '')
    if (present(side)) then
      call conclude(self, rsimex_get_boundary(self%handle, rsimex_to_c(side), rsimex_to_c(name), values, length, c_null_ptr), &
                    problem, stat)
    else
      call conclude(self, rsimex_get_field(self%handle, rsimex_to_c(name), values, length, c_null_ptr), problem, stat)
    end if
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

  subroutine side1(self, side, name, values, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: side, name
    real(dp), intent(inout) :: values(:)
    class(*), intent(inout), optional :: stat
    call fetch(self, name, shape(values, i8), values, stat, side)
  end subroutine

  subroutine side2(self, side, name, values, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: side, name
    real(dp), intent(inout) :: values(:, :)
    class(*), intent(inout), optional :: stat
    call fetch(self, name, shape(values, i8), values, stat, side)
  end subroutine

  ! Passes on the `codes` of a side's kinds or, without a side, of a mask.
  subroutine give_codes(self, extent, codes, stat, side)
    class(rsimex_solver), intent(inout) :: self
    integer(i8), intent(in) :: extent(:)
    integer(c_int32_t), intent(in) :: codes(*)
    class(*), intent(inout), optional :: stat
    character(*), intent(in), optional :: side
    character(300) :: problem
    integer(i8) :: length
    problem = misfit(self, merge('kinds', 'mask ', present(side)), extent, side)
    length = merge(product(extent), -1_i8, problem == '')
    if (present(side)) then
      call conclude(self, rsimex_set_boundary_kinds(self%handle, rsimex_to_c(side), codes, length), problem, stat)
    else
      call conclude(self, rsimex_set_solid(self%handle, codes, length, c_null_ptr), problem, stat)
    end if
  end subroutine

  subroutine kinds1(self, side, kinds, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: side
    integer(c_int32_t), intent(in) :: kinds(:)
    class(*), intent(inout), optional :: stat
    call give_codes(self, shape(kinds, i8), kinds, stat, side)
  end subroutine

  subroutine kinds2(self, side, kinds, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: side
    integer(c_int32_t), intent(in) :: kinds(:, :)
    class(*), intent(inout), optional :: stat
    call give_codes(self, shape(kinds, i8), kinds, stat, side)
  end subroutine

  subroutine solid1(self, mask, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(c_int32_t), intent(in) :: mask(:)
    class(*), intent(inout), optional :: stat
    call give_codes(self, shape(mask, i8), mask, stat)
  end subroutine

  subroutine solid2(self, mask, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(c_int32_t), intent(in) :: mask(:, :)
    class(*), intent(inout), optional :: stat
    call give_codes(self, shape(mask, i8), mask, stat)
  end subroutine

  subroutine solid3(self, mask, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(c_int32_t), intent(in) :: mask(:, :, :)
    class(*), intent(inout), optional :: stat
    call give_codes(self, shape(mask, i8), mask, stat)
  end subroutine

  subroutine advance_to(self, time, stat)
    class(rsimex_solver), intent(inout) :: self
    real(dp), intent(in) :: time
    class(*), intent(inout), optional :: stat
    call finish(self, rsimex_advance_to(self%handle, time), stat)
  end subroutine

  integer(i8) function boundary_size(self, side, stat) result(value)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: side
    class(*), intent(inout), optional :: stat
    value = 0
    call finish(self, rsimex_boundary_size(self%handle, rsimex_to_c(side), value), stat)
  end function

  subroutine set_boundary(self, side, when, values, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: side
    integer(c_int32_t), intent(in) :: when
    type(rsimex_state), intent(in), target :: values
    class(*), intent(inout), optional :: stat
    type(rsimex_input), allocatable :: inputs(:)
    character(300) :: problem
    call as_inputs(self, values, inputs, problem, side)
    call conclude(self, rsimex_set_boundary(self%handle, rsimex_to_c(side), when, inputs, size(inputs, kind=i8)), problem, stat)
  end subroutine

  subroutine set_sources(self, when, sources, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(c_int32_t), intent(in) :: when
    type(rsimex_state), intent(in), target :: sources
    class(*), intent(inout), optional :: stat
    type(rsimex_input), allocatable :: inputs(:)
    character(300) :: problem
    call as_inputs(self, sources, inputs, problem)
    call conclude(self, rsimex_set_sources(self%handle, when, inputs, size(inputs, kind=i8)), problem, stat)
  end subroutine

  subroutine clear_sources(self, stat)
    class(rsimex_solver), intent(inout) :: self
    class(*), intent(inout), optional :: stat
    call finish(self, rsimex_clear_sources(self%handle), stat)
  end subroutine

  subroutine set_closures(self, when, closures, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(c_int32_t), intent(in) :: when
    type(rsimex_state), intent(in), target :: closures
    class(*), intent(inout), optional :: stat
    type(rsimex_input), allocatable :: inputs(:)
    character(300) :: problem
    call as_inputs(self, closures, inputs, problem)
    call conclude(self, rsimex_set_closures(self%handle, when, inputs, size(inputs, kind=i8)), problem, stat)
  end subroutine

  subroutine set_duct(self, when, properties, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(c_int32_t), intent(in) :: when
    type(rsimex_state), intent(in), target :: properties
    class(*), intent(inout), optional :: stat
    type(rsimex_input), allocatable :: inputs(:)
    character(300) :: problem
    call as_inputs(self, properties, inputs, problem)
    call conclude(self, rsimex_set_duct(self%handle, when, inputs, size(inputs, kind=i8)), problem, stat)
  end subroutine

  subroutine set_frame(self, when, values, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(c_int32_t), intent(in) :: when
    type(rsimex_state), intent(in), target :: values
    class(*), intent(inout), optional :: stat
    type(rsimex_input), allocatable :: inputs(:)
    character(300) :: problem
    call as_inputs(self, values, inputs, problem, of_body=.true.)
    call finish(self, rsimex_set_frame(self%handle, when, inputs, size(inputs, kind=i8)), stat)
  end subroutine

  ! `values` lie on an even lattice from `lower` to `upper`. The library refuses lists that lack an axis.
  subroutine give_distance(self, body, when, points, values, lower, upper, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: body
    integer(c_int32_t), intent(in) :: when
    integer(i8), intent(in) :: points(:)
    real(dp), intent(in) :: values(*), lower(:), upper(:)
    class(*), intent(inout), optional :: stat
    real(dp), parameter :: none(3) = 0
    call finish(self, rsimex_set_body_distance(self%handle, rsimex_to_c(body), when, values, product(points), &
                                               [points, 1_i8, 1_i8], [lower, none], [upper, none]), stat)
  end subroutine

  subroutine distance1(self, body, when, values, lower, upper, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: body
    integer(c_int32_t), intent(in) :: when
    real(dp), intent(in) :: values(:), lower(:), upper(:)
    class(*), intent(inout), optional :: stat
    call give_distance(self, body, when, shape(values, i8), values, lower, upper, stat)
  end subroutine

  subroutine distance2(self, body, when, values, lower, upper, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: body
    integer(c_int32_t), intent(in) :: when
    real(dp), intent(in) :: values(:, :), lower(:), upper(:)
    class(*), intent(inout), optional :: stat
    call give_distance(self, body, when, shape(values, i8), values, lower, upper, stat)
  end subroutine

  subroutine distance3(self, body, when, values, lower, upper, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: body
    integer(c_int32_t), intent(in) :: when
    real(dp), intent(in) :: values(:, :, :), lower(:), upper(:)
    class(*), intent(inout), optional :: stat
    call give_distance(self, body, when, shape(values, i8), values, lower, upper, stat)
  end subroutine

  ! Each vertex and each facet is a column. Vertices count from 1. A polygon needs no facets.
  ! Fails the call unless a list of points or facets has one column for each, or is a single row or column.
  logical function is_transposed(self, name, extents, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: name
    integer(i8), intent(in) :: extents(2)
    class(*), intent(inout), optional :: stat
    integer(i8) :: dims, cells(3)
    real(dp) :: lower(3), upper(3)
    is_transposed = .false.
    if (rsimex_get_grid(self%handle, dims, cells, lower, upper) /= RSIMEX_OK) return
    is_transposed = extents(1) /= dims .and. minval(extents) > 1
    if (is_transposed) call finish(self, RSIMEX_ERROR_ARGUMENT, stat, &
                                   name//' must have one row for each axis of the grid; it may be transposed')
  end function

  subroutine set_body_surface(self, body, vertices, facets, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: body
    real(dp), intent(in) :: vertices(:, :)
    class(*), intent(in), optional :: facets(:, :)
    class(*), intent(inout), optional :: stat
    integer(i8), allocatable :: numbers(:)
    if (is_transposed(self, 'vertices', shape(vertices, i8), stat)) return
    allocate (numbers(0))
    if (present(facets)) then
      if (is_transposed(self, 'facets', shape(facets, i8), stat)) return
      select type (facets)
      type is (integer(c_int32_t))
        numbers = [facets] - 1_i8
      type is (integer(i8))
        numbers = [facets] - 1
      class default
        numbers = [-1_i8]
      end select
    end if
    call finish(self, rsimex_set_body_surface(self%handle, rsimex_to_c(body), vertices, size(vertices, kind=i8), &
                                              numbers, size(numbers, kind=i8)), stat)
  end subroutine

  subroutine set_body(self, body, when, values, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: body
    integer(c_int32_t), intent(in) :: when
    type(rsimex_state), intent(in), target :: values
    class(*), intent(inout), optional :: stat
    type(rsimex_input), allocatable :: inputs(:)
    character(300) :: problem
    call as_inputs(self, values, inputs, problem, of_body=.true.)
    call finish(self, rsimex_set_body(self%handle, rsimex_to_c(body), when, inputs, size(inputs, kind=i8)), stat)
  end subroutine

  integer(i8) function body_size(self, body, name, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: body, name
    class(*), intent(inout), optional :: stat
    body_size = 0
    call finish(self, rsimex_body_size(self%handle, rsimex_to_c(body), rsimex_to_c(name), body_size), stat)
  end function

  subroutine body1(self, body, name, values, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: body, name
    real(dp), intent(inout) :: values(:)
    class(*), intent(inout), optional :: stat
    call finish(self, rsimex_get_body(self%handle, rsimex_to_c(body), rsimex_to_c(name), values, &
                                      size(values, kind=i8)), stat)
  end subroutine

  subroutine body2(self, body, name, values, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: body, name
    real(dp), intent(inout) :: values(:, :)
    class(*), intent(inout), optional :: stat
    call finish(self, rsimex_get_body(self%handle, rsimex_to_c(body), rsimex_to_c(name), values, &
                                      size(values, kind=i8)), stat)
  end subroutine

  subroutine remove_body(self, body, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: body
    class(*), intent(inout), optional :: stat
    call finish(self, rsimex_remove_body(self%handle, rsimex_to_c(body)), stat)
  end subroutine

  subroutine get_force(self, target, force, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: target
    real(dp), intent(inout) :: force(3)
    class(*), intent(inout), optional :: stat
    call finish(self, rsimex_get_force(self%handle, rsimex_to_c(target), force), stat)
  end subroutine

  ! `points(:, n)` are the coordinates of point n.
  subroutine sample(self, name, points, values, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: name
    real(dp), intent(in) :: points(:, :)
    real(dp), intent(inout) :: values(:)
    class(*), intent(inout), optional :: stat
    if (size(points, 2) /= size(values)) then
      call finish(self, RSIMEX_ERROR_ARGUMENT, stat, 'points must have one column for each of the values')
      return
    end if
    call finish(self, rsimex_sample(self%handle, rsimex_to_c(name), points, size(points, kind=i8), values, &
                                    size(values, kind=i8)), stat)
  end subroutine

  ! The first call with a snapshot allocates it.
  subroutine save_snapshot(self, snapshot, stat)
    class(rsimex_solver), intent(inout) :: self
    type(rsimex_snapshot), intent(inout) :: snapshot
    class(*), intent(inout), optional :: stat
    if (c_associated(snapshot%handle)) then
      call finish(self, rsimex_snapshot_save(self%handle, snapshot%handle), stat)
    else
      call finish(self, rsimex_snapshot_create(self%handle, snapshot%handle), stat)
    end if
  end subroutine

  subroutine restore_snapshot(self, snapshot, stat)
    class(rsimex_solver), intent(inout) :: self
    type(rsimex_snapshot), intent(in) :: snapshot
    class(*), intent(inout), optional :: stat
    call finish(self, rsimex_snapshot_restore(self%handle, snapshot%handle), stat)
  end subroutine

  subroutine destroy_snapshot(self)
    class(rsimex_snapshot), intent(inout) :: self
    call rsimex_snapshot_destroy(self%handle)
    self%handle = c_null_ptr
  end subroutine

  ! Allocates `bytes` for a checkpoint, or else for the host's data, and fills them.
  subroutine fetch_bytes(self, is_checkpoint, bytes, stat)
    class(rsimex_solver), intent(inout) :: self
    logical, intent(in) :: is_checkpoint
    integer(byte), allocatable, intent(inout) :: bytes(:)
    class(*), intent(inout), optional :: stat
    integer(byte), allocatable, target :: new(:)
    integer(i8) :: length
    integer(c_int32_t) :: code
    integer :: refused
    code = rsimex_host_data_size(self%handle, length)
    if (is_checkpoint) code = rsimex_checkpoint_size(self%handle, length)
    if (code == RSIMEX_OK) then
      allocate (new(length), stat=refused)
      if (refused /= 0) then
        call finish(self, RSIMEX_ERROR_MEMORY, stat, 'not enough memory for the bytes')
        return
      end if
      if (is_checkpoint) code = rsimex_checkpoint_to_buffer(self%handle, start_of(new), length)
      if (.not. is_checkpoint) code = rsimex_get_host_data(self%handle, start_of(new), length)
    end if
    call finish(self, code, stat)
    if (code == RSIMEX_OK) call move_alloc(new, bytes)
  end subroutine

  type(c_ptr) function start_of(bytes)
    integer(byte), intent(in), target :: bytes(:)
    start_of = c_null_ptr
    if (size(bytes) > 0) start_of = c_loc(bytes(1))
  end function

  subroutine checkpoint_to_buffer(self, bytes, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(byte), allocatable, intent(inout) :: bytes(:)
    class(*), intent(inout), optional :: stat
    call fetch_bytes(self, .true., bytes, stat)
  end subroutine

  subroutine get_host_data(self, bytes, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(byte), allocatable, intent(inout) :: bytes(:)
    class(*), intent(inout), optional :: stat
    call fetch_bytes(self, .false., bytes, stat)
  end subroutine

  ! `transfer(anything, [0_int8])` makes such bytes.
  subroutine set_host_data(self, bytes, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(byte), intent(in), contiguous, target :: bytes(:)
    class(*), intent(inout), optional :: stat
    call finish(self, rsimex_set_host_data(self%handle, start_of(bytes), size(bytes, kind=i8)), stat)
  end subroutine

  subroutine restart_from_buffer(self, bytes, stat, communicator)
    class(rsimex_solver), intent(inout) :: self
    integer(byte), intent(in), contiguous, target :: bytes(:)
    class(*), intent(inout), optional :: stat
    class(*), intent(in), optional :: communicator
    type(c_ptr) :: new
    integer(c_int32_t) :: code
    if (present(communicator)) then
      code = rsimex_mpi_restart_from_buffer_f(start_of(bytes), size(bytes, kind=i8), handle_of(communicator), new)
    else
      code = rsimex_restart_from_buffer(start_of(bytes), size(bytes, kind=i8), new)
    end if
    call adopt(self, code, new, stat)
  end subroutine

  ! `names` is a list such as 'alpha1, p, v', or blank for the usual fields.
  subroutine write_vtk(self, path, names, stat)
    class(rsimex_solver), intent(inout) :: self
    character(*), intent(in) :: path, names
    class(*), intent(inout), optional :: stat
    call finish(self, rsimex_write_vtk(self%handle, rsimex_to_c(path), rsimex_to_c(names)), stat)
  end subroutine

  ! `first` counts from 0.
  subroutine get_box(self, first, cells, stat)
    class(rsimex_solver), intent(inout) :: self
    integer(i8), intent(inout) :: first(3), cells(3)
    class(*), intent(inout), optional :: stat
    call finish(self, rsimex_get_box(self%handle, first, cells), stat)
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
