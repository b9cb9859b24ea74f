! Entry points that FORTRAN 77 can call without a module. Every integer is INTEGER*8 and every real
! REAL*8, whatever the compiler's defaults. IERR is a code of rsimex.h. Strings may be blank-padded.

module rsimex_f77_internal
  use rsimex_c
  implicit none
contains
  integer(c_int64_t) function create_and_free(config, handle) result(code)
    type(c_ptr), intent(in) :: config
    integer(c_int64_t), intent(inout) :: handle
    type(c_ptr) :: solver
    code = rsimex_create(config, solver)
    call rsimex_config_destroy(config)
    if (code == RSIMEX_OK) handle = transfer(solver, handle)
  end function
end module

! Creates a solver from a TOML file.
subroutine rsxopn(path, handle, ierr)
  use rsimex_f77_internal
  implicit none
  character(*), intent(in) :: path
  integer(c_int64_t), intent(inout) :: handle
  integer(c_int64_t), intent(out) :: ierr
  type(c_ptr) :: config
  ierr = rsimex_config_load(rsimex_to_c(path), config)
  if (ierr == RSIMEX_OK) ierr = create_and_free(config, handle)
end subroutine

! Creates a solver from TOML text.
subroutine rsxnew(toml, handle, ierr)
  use rsimex_f77_internal
  implicit none
  character(*), intent(in) :: toml
  integer(c_int64_t), intent(inout) :: handle
  integer(c_int64_t), intent(out) :: ierr
  type(c_ptr) :: config
  ierr = rsimex_config_parse(rsimex_to_c(toml), config)
  if (ierr == RSIMEX_OK) ierr = create_and_free(config, handle)
end subroutine

! As RSXNEW, with the NX edges X of the cells along x, and so on. An axis with a count of 0 has even cells.
subroutine rsxedg(toml, nx, x, ny, y, nz, z, handle, ierr)
  use rsimex_f77_internal
  implicit none
  character(*), intent(in) :: toml
  integer(c_int64_t), intent(in) :: nx, ny, nz
  real(c_double), intent(in) :: x(*), y(*), z(*)
  integer(c_int64_t), intent(inout) :: handle
  integer(c_int64_t), intent(out) :: ierr
  type(c_ptr) :: config
  ierr = rsimex_config_parse(rsimex_to_c(toml), config)
  if (ierr /= RSIMEX_OK) return
  if (nx /= 0) ierr = rsimex_config_set_reals(config, rsimex_to_c('grid.edges_x'), x, nx)
  if (ierr == RSIMEX_OK .and. ny /= 0) ierr = rsimex_config_set_reals(config, rsimex_to_c('grid.edges_y'), y, ny)
  if (ierr == RSIMEX_OK .and. nz /= 0) ierr = rsimex_config_set_reals(config, rsimex_to_c('grid.edges_z'), z, nz)
  if (ierr == RSIMEX_OK) then
    ierr = create_and_free(config, handle)
  else
    call rsimex_config_destroy(config)
  end if
end subroutine

! As RSXNEW, with a table for each phase: A1(N1, M1) has the M1 columns that NAMES1 lists. A phase whose N is 0 has none.
subroutine rsxtab(toml, names1, n1, m1, a1, names2, n2, m2, a2, handle, ierr)
  use rsimex_f77_internal
  implicit none
  character(*), intent(in) :: toml, names1, names2
  integer(c_int64_t), intent(in) :: n1, m1, n2, m2
  real(c_double), intent(in) :: a1(*), a2(*)
  integer(c_int64_t), intent(inout) :: handle
  integer(c_int64_t), intent(out) :: ierr
  type(c_ptr) :: config
  ierr = rsimex_config_parse(rsimex_to_c(toml), config)
  if (ierr /= RSIMEX_OK) return
  if (n1 /= 0) ierr = rsimex_config_set_table(config, 1_c_int32_t, rsimex_to_c(names1), a1, n1, m1)
  if (ierr == RSIMEX_OK .and. n2 /= 0) ierr = rsimex_config_set_table(config, 2_c_int32_t, rsimex_to_c(names2), a2, n2, m2)
  if (ierr == RSIMEX_OK) then
    ierr = create_and_free(config, handle)
  else
    call rsimex_config_destroy(config)
  end if
end subroutine

! Creates a solver from a checkpoint.
subroutine rsxrst(path, handle, ierr)
  use rsimex_c
  implicit none
  character(*), intent(in) :: path
  integer(c_int64_t), intent(inout) :: handle
  integer(c_int64_t), intent(out) :: ierr
  type(c_ptr) :: solver
  ierr = rsimex_restart(rsimex_to_c(path), solver)
  if (ierr == RSIMEX_OK) handle = transfer(solver, handle)
end subroutine

! Sets the state from COUNT fields in one array Q of LENGTH values. Cell (i,j,k) of field n, all
! from 1, is Q(FIRST(n) + (i-1)*STRIDE(1) + (j-1)*STRIDE(2) + (k-1)*STRIDE(3)).
subroutine rsxset(handle, count, names, q, length, first, stride, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle, count, length, first(count), stride(3)
  character(*), intent(in) :: names(count)
  real(c_double), intent(in), target :: q(*)
  integer(c_int64_t), intent(out) :: ierr
  character(len(names) + 1, c_char), target :: terminated(count)
  type(rsimex_layout), target :: layouts(count)
  type(rsimex_input) :: inputs(count)
  integer(c_int64_t) :: n
  do n = 1, count
    terminated(n) = rsimex_to_c(names(n))
    layouts(n) = rsimex_layout(first(n) - 1, stride)
    inputs(n) = rsimex_input(c_loc(terminated(n)(1:1)), c_loc(q), length, c_loc(layouts(n)))
  end do
  ierr = rsimex_set_state(transfer(handle, c_null_ptr), inputs, count)
end subroutine

! Reads one field into Q, laid out as for RSXSET.
subroutine rsxget(handle, name, q, length, first, stride, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle, length, first, stride(3)
  character(*), intent(in) :: name
  real(c_double), intent(inout) :: q(*)
  integer(c_int64_t), intent(out) :: ierr
  type(rsimex_layout), target :: layout
  layout = rsimex_layout(first - 1, stride)
  ierr = rsimex_get_field(transfer(handle, c_null_ptr), rsimex_to_c(name), q, length, c_loc(layout))
end subroutine

! Advances by DT.
subroutine rsxstp(handle, dt, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle
  real(c_double), intent(in) :: dt
  integer(c_int64_t), intent(out) :: ierr
  ierr = rsimex_step(transfer(handle, c_null_ptr), dt)
end subroutine

! The stable step.
subroutine rsxsdt(handle, dt, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle
  real(c_double), intent(inout) :: dt
  integer(c_int64_t), intent(out) :: ierr
  ierr = rsimex_stable_dt(transfer(handle, c_null_ptr), dt)
end subroutine

! The time.
subroutine rsxtim(handle, time, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle
  real(c_double), intent(inout) :: time
  integer(c_int64_t), intent(out) :: ierr
  ierr = rsimex_time(transfer(handle, c_null_ptr), time)
end subroutine

! A statistic.
subroutine rsxsta(handle, name, value, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle
  character(*), intent(in) :: name
  real(c_double), intent(inout) :: value
  integer(c_int64_t), intent(out) :: ierr
  ierr = rsimex_get_statistic(transfer(handle, c_null_ptr), rsimex_to_c(name), value)
end subroutine

! Writes a checkpoint.
subroutine rsxchk(handle, path, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle
  character(*), intent(in) :: path
  integer(c_int64_t), intent(out) :: ierr
  ierr = rsimex_checkpoint(transfer(handle, c_null_ptr), rsimex_to_c(path))
end subroutine

! Frees a solver or a snapshot.
subroutine rsxdel(handle)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(inout) :: handle
  call rsimex_destroy(transfer(handle, c_null_ptr))
  call rsimex_snapshot_destroy(transfer(handle, c_null_ptr))
  handle = 0
end subroutine

! The message of the latest failure.
subroutine rsxerr(message)
  use rsimex_c
  implicit none
  character(*), intent(out) :: message
  message = rsimex_from_c(rsimex_last_error())
end subroutine

! Advances to TIME.
subroutine rsxadv(handle, time, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle
  real(c_double), intent(in) :: time
  integer(c_int64_t), intent(out) :: ierr
  ierr = rsimex_advance_to(transfer(handle, c_null_ptr), time)
end subroutine

! Sets one value on the LENGTH faces of SIDE or, if SIDE is blank, one source in the LENGTH cells. With
! SIDE = 'duct' it is one property of the duct, with 'closure' one closure, and with 'frame' one vector
! of the frame. WHEN is 1 for now, and 2 for the end of the next step.
subroutine rsxput(handle, side, name, when, q, length, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle, when, length
  character(*), intent(in) :: side, name
  real(c_double), intent(in), target :: q(*)
  integer(c_int64_t), intent(out) :: ierr
  character(len(name) + 1, c_char), target :: terminated
  type(rsimex_input) :: inputs(1)
  terminated = rsimex_to_c(name)
  inputs(1) = rsimex_input(c_loc(terminated(1:1)), c_loc(q), length, c_null_ptr)
  if (side == '') then
    ierr = rsimex_set_sources(transfer(handle, c_null_ptr), int(when, c_int32_t), inputs, 1_c_int64_t)
  else if (side == 'closure') then
    ierr = rsimex_set_closures(transfer(handle, c_null_ptr), int(when, c_int32_t), inputs, 1_c_int64_t)
  else if (side == 'frame') then
    ierr = rsimex_set_frame(transfer(handle, c_null_ptr), int(when, c_int32_t), inputs, 1_c_int64_t)
  else if (side == 'duct') then
    ierr = rsimex_set_duct(transfer(handle, c_null_ptr), int(when, c_int32_t), inputs, 1_c_int64_t)
  else
    ierr = rsimex_set_boundary(transfer(handle, c_null_ptr), rsimex_to_c(side), int(when, c_int32_t), inputs, 1_c_int64_t)
  end if
end subroutine

! Sets the kinds of the LENGTH faces of SIDE or, if SIDE is blank, the mask of the LENGTH cells.
subroutine rsxkin(handle, side, codes, length, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle, length, codes(length)
  character(*), intent(in) :: side
  integer(c_int64_t), intent(out) :: ierr
  if (side == '') then
    ierr = rsimex_set_solid(transfer(handle, c_null_ptr), merge(1_c_int32_t, 0_c_int32_t, codes /= 0), length, c_null_ptr)
  else
    ierr = rsimex_set_boundary_kinds(transfer(handle, c_null_ptr), rsimex_to_c(side), int(codes, c_int32_t), length)
  end if
end subroutine

! Reads one value on each of the LENGTH faces of SIDE.
subroutine rsxbnd(handle, side, name, q, length, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle, length
  character(*), intent(in) :: side, name
  real(c_double), intent(inout) :: q(*)
  integer(c_int64_t), intent(out) :: ierr
  ierr = rsimex_get_boundary(transfer(handle, c_null_ptr), rsimex_to_c(side), rsimex_to_c(name), q, length, c_null_ptr)
end subroutine

! The force on a side or on the 'solid'.
subroutine rsxfrc(handle, target, force, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle
  character(*), intent(in) :: target
  real(c_double), intent(inout) :: force(3)
  integer(c_int64_t), intent(out) :: ierr
  ierr = rsimex_get_force(transfer(handle, c_null_ptr), rsimex_to_c(target), force)
end subroutine

! Shapes a body by the NV columns of VERTICES(DIMS, NV) and the NF of FACETS(DIMS, NF), which count them from 1.
! With NV = 0 it removes the body.
subroutine rsxsrf(handle, body, dims, nv, vertices, nf, facets, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle, dims, nv, nf, facets(dims*nf)
  character(*), intent(in) :: body
  real(c_double), intent(in) :: vertices(*)
  integer(c_int64_t), intent(out) :: ierr
  if (nv == 0) then
    ierr = rsimex_remove_body(transfer(handle, c_null_ptr), rsimex_to_c(body))
  else
    ierr = rsimex_set_body_surface(transfer(handle, c_null_ptr), rsimex_to_c(body), vertices, dims*nv, facets - 1, dims*nf)
  end if
end subroutine

! Shapes a body by the LENGTH signed distances on a lattice of POINTS from LOWER to UPPER.
subroutine rsxdst(handle, body, when, q, length, points, lower, upper, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle, when, length, points(*)
  character(*), intent(in) :: body
  real(c_double), intent(in) :: q(*), lower(*), upper(*)
  integer(c_int64_t), intent(out) :: ierr
  ierr = rsimex_set_body_distance(transfer(handle, c_null_ptr), rsimex_to_c(body), int(when, c_int32_t), q, length, &
                                  points, lower, upper)
end subroutine

! Sets one list of LENGTH values of a body or, if WHEN is 0, reads it.
subroutine rsxbod(handle, body, name, when, q, length, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle, when, length
  character(*), intent(in) :: body, name
  real(c_double), intent(inout), target :: q(*)
  integer(c_int64_t), intent(out) :: ierr
  character(len(name) + 1, c_char), target :: terminated
  terminated = rsimex_to_c(name)
  if (when == 0) then
    ierr = rsimex_get_body(transfer(handle, c_null_ptr), rsimex_to_c(body), terminated, q, length)
  else
    ierr = rsimex_set_body(transfer(handle, c_null_ptr), rsimex_to_c(body), int(when, c_int32_t), &
                           [rsimex_input(c_loc(terminated(1:1)), c_loc(q), length, c_null_ptr)], 1_c_int64_t)
  end if
end subroutine

! Interpolates a field at the COUNT columns of POINTS(DIMS, COUNT).
subroutine rsxsmp(handle, name, dims, count, points, q, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle, dims, count
  character(*), intent(in) :: name
  real(c_double), intent(in) :: points(*)
  real(c_double), intent(inout) :: q(*)
  integer(c_int64_t), intent(out) :: ierr
  ierr = rsimex_sample(transfer(handle, c_null_ptr), rsimex_to_c(name), points, dims*count, q, count)
end subroutine

! Saves the solver in SAVED, which is 0 before the first call.
subroutine rsxsav(handle, saved, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle
  integer(c_int64_t), intent(inout) :: saved
  integer(c_int64_t), intent(out) :: ierr
  type(c_ptr) :: snapshot
  snapshot = transfer(saved, c_null_ptr)
  if (saved /= 0) ierr = rsimex_snapshot_save(transfer(handle, c_null_ptr), snapshot)
  if (saved == 0) ierr = rsimex_snapshot_create(transfer(handle, c_null_ptr), snapshot)
  saved = transfer(snapshot, saved)
end subroutine

! Goes back to SAVED.
subroutine rsxbck(handle, saved, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle, saved
  integer(c_int64_t), intent(out) :: ierr
  ierr = rsimex_snapshot_restore(transfer(handle, c_null_ptr), transfer(saved, c_null_ptr))
end subroutine

! Writes a checkpoint to BYTES, which has room for CAPACITY. LENGTH is what it takes, even if it does not fit.
subroutine rsxbuf(handle, bytes, capacity, length, ierr)
  use rsimex_c
  implicit none
  integer(c_int64_t), intent(in) :: handle, capacity
  integer(c_int8_t), intent(inout), target :: bytes(*)
  integer(c_int64_t), intent(inout) :: length
  integer(c_int64_t), intent(out) :: ierr
  ierr = rsimex_checkpoint_size(transfer(handle, c_null_ptr), length)
  if (ierr == RSIMEX_OK) ierr = rsimex_checkpoint_to_buffer(transfer(handle, c_null_ptr), c_loc(bytes), capacity)
end subroutine

! Creates a solver from the LENGTH bytes of a checkpoint.
subroutine rsxrbf(bytes, length, handle, ierr)
  use rsimex_c
  implicit none
  integer(c_int8_t), intent(in), target :: bytes(*)
  integer(c_int64_t), intent(in) :: length
  integer(c_int64_t), intent(inout) :: handle
  integer(c_int64_t), intent(out) :: ierr
  type(c_ptr) :: solver
  ierr = rsimex_restart_from_buffer(c_loc(bytes), length, solver)
  if (ierr == RSIMEX_OK) handle = transfer(solver, handle)
end subroutine
