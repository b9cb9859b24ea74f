! A system code keeps its own vessel, and uses the solver as the model of a broken pipe. The vessel holds boiling water.
! It gives the pipe its pressure and temperature, and loses the mass and the energy that the pipe takes.
program break_model
  use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
  use rsimex
  implicit none
  integer, parameter :: cells = 40
  real(dp), parameter :: area = 2e-3_dp, window = 0.01_dp
  ! The vessel's own law, fitted near 70 bar: its energy per mass rises with the boiling pressure.
  real(dp), parameter :: p0 = 7e6_dp, t0 = 558.98_dp, energy0 = 1.258e6_dp, p_per_energy = 19.6_dp, t_per_p = 9.7e-6_dp
  real(dp) :: mass = 2000, energy = 2000*energy0, p = p0, taken(3), x(cells), critical
  type(rsimex_solver) :: pipe
  type(rsimex_config) :: config
  type(rsimex_state) :: state, duct, inlet
  integer :: n, stat

  call config%parse('phase1.fluid = "iapws-steam"'//new_line('a')//'phase2.fluid = "iapws-water"')
  call config%set('physics.phase_change', .true.)
  call config%set('grid.cells', [cells])
  call config%set('grid.upper', [0.2_dp])
  call config%set('boundary.x_low', 'outlet') ! What flows in through an outlet comes from a reservoir at rest.
  call config%set('boundary.x_low.alpha1', 0.0_dp)
  call config%set('boundary.x_high', 'outlet')
  call config%set('boundary.x_high.p', 1e5_dp)
  call pipe%create(config, stat)
  call config%destroy()
  x = [((n - 0.5_dp)/cells, n = 1, cells)]
  call duct%add('section', area*(1 + 3*(1 - x)**2))
  call state%add('alpha1', spread(0.0_dp, 1, cells))
  call state%add('p', spread(p0, 1, cells))
  call state%add('T', spread(t0, 1, cells))
  if (stat == RSIMEX_OK) call pipe%set_duct(RSIMEX_NOW, duct, stat)
  if (stat == RSIMEX_OK) call pipe%set_state(state, stat)

  do n = 1, 10
    call inlet%add('p', [p])
    call inlet%add('T', [t0 + t_per_p*(p - p0)])
    if (stat == RSIMEX_OK) call pipe%set_boundary('x_low', RSIMEX_NOW, inlet, stat)
    if (stat == RSIMEX_OK) call pipe%step(window, stat)
    if (stat == RSIMEX_OK) call pipe%get_boundary('x_low', 'outflow_m1', taken(1:1), stat)
    if (stat == RSIMEX_OK) call pipe%get_boundary('x_low', 'outflow_m2', taken(2:2), stat)
    if (stat == RSIMEX_OK) call pipe%get_boundary('x_low', 'outflow_energy', taken(3:3), stat)
    if (stat /= RSIMEX_OK) exit
    mass = mass + taken(1) + taken(2)
    energy = energy + taken(3)
    p = p0 + p_per_energy*(energy/mass - energy0)
  end do
  if (stat /= RSIMEX_OK) then
    write (error_unit, '(a)') trim(pipe%error_message)
    error stop
  end if
  call pipe%destroy()

  critical = -(taken(1) + taken(2))/(area*window)
  print '(a, f6.0, a, f7.2, a)', 'The break passes ', critical, ' kg/(m^2 s), and the vessel holds ', mass, ' kg'
  if (abs(critical/26459 - 1) > 0.03_dp) error stop 'that is not the critical flow of saturated water'
end program
