! A spring-mounted piston closes a column of air. The host moves the piston, and keeps the solver's
! checkpoint inside its own restart file.
program piston
  use, intrinsic :: iso_fortran_env, only: dp => real64, int8, int64, error_unit
  use rsimex
  implicit none
  ! The column is 1 m long. The piston's mass and the spring's stiffness are per area.
  integer, parameter :: cells = 50, steps = 1200
  real(dp), parameter :: mass = 2, stiffness = 1e5_dp, ambient = 1e5_dp, dt = 2e-4_dp, pi = acos(-1.0_dp)
  type(rsimex_solver) :: gas
  type(rsimex_snapshot) :: saved
  real(dp) :: x, v, rho(1), sound(1), path(steps), path_again(steps), measured, expected
  integer :: stat

  call start()
  call run(1, steps/2, path)
  call write_restart()
  call run(steps/2 + 1, steps, path)

  path_again = path
  call read_restart()
  call run(steps/2 + 1, steps, path_again)

  measured = frequency()
  expected = theory()
  print '(a, f0.3, a, f0.3, a)', 'The piston swings at ', measured, ' Hz; theory gives ', expected, ' Hz'
  if (abs(measured/expected - 1) > 0.01_dp) error stop 'the frequency is off'
  if (any(transfer(path, [0_int64]) /= transfer(path_again, [0_int64]))) error stop 'the restart differs'
  print '(a)', 'The restarted run is the same, bit for bit'
  call saved%destroy()
  call gas%destroy()

contains

  subroutine check()
    if (gas%error_code == RSIMEX_OK) return
    write (error_unit, '(a)') trim(gas%error_message)
    error stop
  end subroutine

  ! The spring starts out stretched by 1 mm.
  subroutine start()
    type(rsimex_config) :: config
    type(rsimex_state) :: state
    call config%parse('phase1 = { gamma = 1.4, cv = 717.5 }'//new_line('a')//'phase2 = { gamma = 1.4, cv = 717.5 }')
    call config%set('grid.cells', [cells])
    call config%set('grid.upper', [1.0_dp])
    call config%set('boundary.x_low', 'wall')
    call config%set('boundary.x_high', 'wall')
    call gas%create(config, stat)
    call config%destroy()
    call check()
    call state%add('alpha1', spread(1.0_dp, 1, cells))
    call state%add('p', spread(ambient, 1, cells))
    call state%add('T', spread(300.0_dp, 1, cells))
    call gas%set_state(state)
    call gas%get_boundary('x_high', 'rho', rho)
    call gas%get_boundary('x_high', 'sound_speed', sound)
    x = 1e-3_dp
    v = 0
  end subroutine

  ! The trapezoidal rule for the piston, iterated with the gas. The force is the mean over a step.
  subroutine run(first, last, positions)
    integer, intent(in) :: first, last
    real(dp), intent(inout) :: positions(:)
    type(rsimex_state) :: wall
    real(dp) :: v_end, force(3)
    integer :: step, round
    do step = first, last
      call gas%save(saved)
      v_end = v
      do round = 1, 4
        call gas%restore(saved)
        call wall%add('wall_velocity', [v_end])
        call gas%set_boundary('x_high', RSIMEX_END_OF_STEP, wall)
        call gas%advance_to(step*dt)
        call gas%get_force('x_high', force)
        call check()
        if (round < 4) v_end = v + dt/mass*(force(1) - ambient - stiffness*(x + dt*(v + v_end)/4))
      end do
      x = x + dt*(v + v_end)/2
      v = v_end
      positions(step) = x
    end do
  end subroutine

  subroutine write_restart()
    integer(int8), allocatable :: bytes(:)
    integer :: unit
    call gas%checkpoint_to_buffer(bytes)
    call check()
    open (newunit=unit, file='piston.restart', access='stream', status='replace')
    write (unit) x, v, size(bytes, kind=int64), bytes
    close (unit)
  end subroutine

  subroutine read_restart()
    integer(int8), allocatable :: bytes(:)
    integer(int64) :: length
    integer :: unit
    call gas%destroy()
    open (newunit=unit, file='piston.restart', access='stream', status='old')
    read (unit) x, v, length
    allocate (bytes(length))
    read (unit) bytes
    close (unit, status='delete')
    call gas%restart_from_buffer(bytes)
    call check()
  end subroutine

  ! From the times at which the piston rises through its mean position.
  real(dp) function frequency()
    real(dp) :: offsets(steps)
    real(dp), allocatable :: times(:)
    integer :: n
    offsets = path - sum(path)/steps
    allocate (times(0))
    do n = 2, steps
      if (offsets(n - 1) < 0 .and. offsets(n) >= 0) times = [times, dt*(n - offsets(n)/(offsets(n) - offsets(n - 1)))]
    end do
    frequency = (size(times) - 1)/(times(size(times)) - times(1))
  end function

  ! The lowest root of m w^2 = k + rho a w cot(w L / a), by bisection.
  real(dp) function theory()
    real(dp) :: low, high, w
    integer :: n
    low = 1
    high = 0.999_dp*pi*sound(1)
    do n = 1, 60
      w = (low + high)/2
      if (mass*w**2 > stiffness + rho(1)*sound(1)*w/tan(w/sound(1))) then
        high = w
      else
        low = w
      end if
    end do
    theory = w/(2*pi)
  end function
end program
