! The friendly module and the FORTRAN 77 entry points: sections, ghosts, errors and callbacks.
module callbacks
  use, intrinsic :: iso_c_binding
  use rsimex, only: rsimex_from_c
  implicit none
  character(200) :: heard = ''
contains
  subroutine listen(user, level, message) bind(c)
    type(c_ptr), value :: user, message
    integer(c_int32_t), value :: level
    if (level > 0 .and. .not. c_associated(user)) heard = rsimex_from_c(message)
  end subroutine

  integer(c_int32_t) function stop_halfway(user, time, done) bind(c)
    type(c_ptr), value :: user
    real(c_double), value :: time, done
    stop_halfway = merge(1_c_int32_t, 0_c_int32_t, done > 0.5_c_double .and. time > 0 .and. .not. c_associated(user))
  end function
end module

program bindings
  use callbacks
  use rsimex
  implicit none
  integer, parameter :: dp = c_double, i8 = c_int64_t, nx = 5, ny = 4, nz = 3
  call friendly()
  call legacy()
contains
  subroutine expect(condition, what)
    logical, intent(in) :: condition
    character(*), intent(in) :: what
    if (condition) return
    print *, 'failed: ', what
    error stop
  end subroutine

  subroutine friendly()
    type(rsimex_config) :: config
    type(rsimex_solver) :: solver, restarted
    type(rsimex_state) :: state
    real(dp) :: q(3, -1:nx + 2, -1:ny + 2, 0:2*nz), flat(nx*ny*nz), wrong(ny, nx, nz), lower(3), upper(3), time
    character(40) :: name, unit, description
    integer(i8) :: dims, cells(3)
    integer :: stat, i, j, k

    call expect(index(rsimex_library_version(), '.') > 0, 'version')
    call config%parse('phase1 = { gamma = 1.4, cv = 1 }      ')
    name = 'grid.cells'
    call config%set(name, [nx, ny, nz])
    call config%set('grid.upper', [1.0_dp, 2.0_dp, 3.0_dp])
    call config%set('phase2.gamma', 2.0_dp)
    call config%set('phase2.cv', 3)
    call config%set('scheme.limiter', 'minmod   ')
    call config%set('scheme.order', 7)
    call solver%create(config, stat)
    call expect(stat == RSIMEX_ERROR_ARGUMENT .and. index(solver%error_message, 'scheme.order') > 0, 'an unchecked key')
    config%error_code = RSIMEX_OK
    call solver%create(config, stat)
    call config%destroy()
    call solver%get_grid(dims, cells, lower, upper)
    call expect(stat == RSIMEX_OK .and. dims == 3 .and. all(cells == [nx, ny, nz]), 'grid')
    call solver%field_info(solver%field_count(), name, unit, description)
    call expect(name == 'momentum_z', 'field list')

    ! Interleaved variables, ghost cells, and every other plane.
    q = -1
    do concurrent(i=1:nx, j=1:ny, k=1:nz)
      q(1, i, j, 2*k) = real(100*i + 10*j + k, dp)/1000
    end do
    flat = 1
    call state%add('alpha1', q(1, 1:nx, 1:ny, 2::2))
    call state%add('p', flat)
    call state%add('v_x', flat)
    call state%add('T', -flat)
    call solver%set_state(state, stat)
    call expect(stat == RSIMEX_ERROR_INADMISSIBLE, 'negative T')
    call state%add('T', flat)
    call solver%set_state(state, stat)
    call solver%get_field('alpha1', flat)
    call solver%get_field('alpha1', q(3, 1:nx, 1:ny, 2::2))
    call expect(stat == RSIMEX_OK .and. nint(1000*flat(4 + nx*(1 + ny*2))) == 423, 'order of cells')
    call expect(maxval(abs(q(3, :, :, :) - q(1, :, :, :))) <= 0 .and. all(q(2, :, :, :) < 0), 'ghosts')
    call solver%get_field('p', wrong, stat)
    call expect(stat == RSIMEX_ERROR_ARGUMENT .and. index(solver%error_message, 'shape 5 4 3') > 0, 'wrong shape')

    call solver%set_log_callback(RSIMEX_LOG_INFO, listen)
    call solver%set_progress_callback(stop_halfway)
    call solver%step(1.0_dp, stat)
    time = solver%time()
    call expect(stat == RSIMEX_ERROR_CANCELLED .and. time <= 0, 'cancel')
    call solver%set_progress_callback()
    call solver%step(2*solver%stable_dt())
    call expect(index(heard, '2 inner steps') > 0, 'log')
    name = 'fortran.ckpt'
    call solver%checkpoint(name)
    call restarted%restart(name)
    call expect(nint(restarted%statistic('inner_steps')) == 2, 'restart')
    call restarted%destroy()
    call solver%destroy()
  end subroutine

  subroutine legacy()
    external :: rsxnew, rsxrst, rsxchk, rsxsdt, rsxtim, rsxsta, rsxdel, rsxerr
    integer(i8) :: handle, ierr(5)
    real(dp) :: dt, time, steps
    character(80) :: message
    call rsxnew('grid.cels = [3]', handle, ierr(1))
    call rsxerr(message)
    call expect(ierr(1) == RSIMEX_ERROR_ARGUMENT .and. index(message, 'grid.cells') > 0, 'rsxerr')
    call rsxrst('fortran.ckpt  ', handle, ierr(1))
    call rsxsdt(handle, dt, ierr(2))
    call rsxtim(handle, time, ierr(3))
    call rsxsta(handle, 'inner_steps', steps, ierr(4))
    call rsxchk(handle, 'legacy.ckpt', ierr(5))
    call rsxdel(handle)
    call expect(all(ierr == 0) .and. nint(time/dt) == 2 .and. nint(steps) == 2 .and. handle == 0, 'legacy calls')
  end subroutine
end program
