! A hot steel slab, which the host solves, touches cool water. The host gives the wall's temperature and
! reads the heat flux, or gives the flux and reads the temperature. Both match two slabs in contact.
program heated_wall
  use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
  use rsimex
  implicit none
  integer, parameter :: cells = 200, steps = 400
  real(dp), parameter :: dt = 2.5e-3_dp, hot = 310, cool = 300, pi = acos(-1.0_dp)
  ! The steel's cell size, conductivity and heat capacity per volume.
  real(dp), parameter :: dx = 1e-4_dp, conductivity = 15, capacity = 3.8e6_dp
  ! The effusivities of the steel and of the water, and the temperature at which they meet.
  real(dp), parameter :: of_steel = sqrt(conductivity*capacity), of_water = sqrt(0.6095_dp*996.56_dp*4180.6_dp)
  real(dp), parameter :: contact = (of_steel*hot + of_water*cool)/(of_steel + of_water)
  type(rsimex_solver) :: water
  type(rsimex_snapshot) :: saved

  call run('wall_T', 'wall_heat_flux')
  call run('wall_heat_flux', 'wall_T')

contains

  subroutine check()
    if (water%error_code == RSIMEX_OK) return
    write (error_unit, '(a)') trim(water%error_message)
    error stop
  end subroutine

  ! The water expands through an outlet.
  subroutine start()
    type(rsimex_config) :: config
    type(rsimex_state) :: state
    integer :: stat
    call config%parse('phase1.fluid = "air"'//new_line('a')//'phase2.fluid = "water"')
    call config%set('grid.cells', [cells])
    call config%set('grid.upper', [3e-3_dp])
    call config%set('boundary.x_low', 'no_slip')
    call config%set('boundary.x_high', 'outlet')
    call config%set('boundary.x_high.p', 1e5_dp)
    call water%create(config, stat)
    call config%destroy()
    call check()
    call state%add('alpha1', spread(0.0_dp, 1, cells))
    call state%add('p', spread(1e5_dp, 1, cells))
    call state%add('T', spread(cool, 1, cells))
    call water%set_state(state)
  end subroutine

  ! One backward Euler step of the steel, whose first cell loses `flux` to the water.
  function steel_after(before, flux) result(t)
    real(dp), intent(in) :: before(cells), flux
    real(dp) :: t(cells), diagonal(cells)
    real(dp), parameter :: k = conductivity*dt/(capacity*dx**2)
    integer :: n
    t = before
    t(1) = t(1) - flux*dt/(capacity*dx)
    diagonal = 1 + 2*k
    diagonal([1, cells]) = 1 + k
    do n = cells - 1, 1, -1
      diagonal(n) = diagonal(n) - k**2/diagonal(n + 1)
      t(n) = t(n) + k*t(n + 1)/diagonal(n + 1)
    end do
    t(1) = t(1)/diagonal(1)
    do n = 2, cells
      t(n) = (t(n) + k*t(n - 1))/diagonal(n)
    end do
  end function

  ! Both sides are linear, so two trials find the value at which they agree on the temperature.
  subroutine run(given, taken)
    character(*), intent(in) :: given, taken
    type(rsimex_state) :: wall
    real(dp) :: steel(cells), trial(cells), guesses(3), gaps(3), answer(1), t, flux, exact_flux
    integer :: step, round
    call start()
    steel = hot
    guesses(3) = merge(hot, 0.0_dp, given == 'wall_T')
    do step = 1, steps
      call water%save(saved)
      guesses(1:2) = guesses(3) + [0, 1]
      do round = 1, 3
        call water%restore(saved)
        call wall%add(given, [guesses(round)])
        call water%set_boundary('x_low', RSIMEX_NOW, wall)
        call water%advance_to(step*dt)
        call water%get_boundary('x_low', taken, answer)
        t = merge(guesses(round), answer(1), given == 'wall_T')
        flux = merge(answer(1), guesses(round), given == 'wall_T')
        ! The heat that has crossed in the step keeps the sum of the energies.
        call water%get_boundary('x_low', 'outflow_energy', answer)
        call check()
        trial = steel_after(steel, -answer(1)/dt)
        gaps(round) = trial(1) + answer(1)/dt*dx/(2*conductivity) - t
        if (round == 2) guesses(3) = guesses(1) - gaps(1)/(gaps(2) - gaps(1))
      end do
      steel = trial
    end do
    exact_flux = of_water*(contact - cool)/sqrt(pi*steps*dt)
    print '(3a, 2(f0.3, a), 2(f0.0, a))', 'Giving ', given, ': ', t, ' K for ', contact, ', and ', flux, ' W/m2 for ', &
      exact_flux, ''
    if (abs(t - contact) > 1e-3_dp*(hot - cool) .or. abs(flux/exact_flux - 1) > 5e-3_dp) error stop 'the wall is off'
    call saved%destroy()
    call water%destroy()
  end subroutine
end program
