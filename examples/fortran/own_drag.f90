! A host brings its own correlation for the drag on bubbles, here that of Tomiyama et al. (1998). It reads the state,
! gives the drag coefficient K of each cell, and steps. K acts implicitly, so 50 calls per second are enough.
program own_drag
  use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
  use rsimex
  implicit none
  integer, parameter :: cells = 50
  real(dp), parameter :: diameter = 4e-3_dp, gravity = 9.81_dp, tension = 0.072_dp
  real(dp), parameter :: density = 996.56_dp, viscosity = 8.537e-4_dp, terminal_speed = 0.236_dp
  type(rsimex_solver) :: tank
  type(rsimex_config) :: config
  type(rsimex_state) :: state, closures
  real(dp) :: alpha(cells), slip(cells)
  integer :: n, stat

  call config%parse('phase1.fluid = "air"'//new_line('a')//'phase2.fluid = "water"')
  call config%set('grid.cells', [cells])
  call config%set('grid.upper', [2.0_dp])
  call config%set('physics.gravity', [-gravity])
  call config%set('physics.virtual_mass', 0.5_dp)
  call config%set('relaxation.friction_law', 'host')
  call config%set('boundary.x_low', 'wall')
  call config%set('boundary.x_high', 'outlet')
  call config%set('boundary.x_high.p', 1e5_dp)
  call tank%create(config, stat)
  call config%destroy()
  call state%add('alpha1', spread(1e-3_dp, 1, cells))
  call state%add('p', [(1e5_dp + density*gravity*2*(cells - n + 0.5_dp)/cells, n = 1, cells)])
  call state%add('T', spread(300.0_dp, 1, cells))
  if (stat == RSIMEX_OK) call tank%set_state(state, stat)

  do n = 1, 100
    if (stat == RSIMEX_OK) call tank%get_field('alpha1', alpha, stat)
    if (stat == RSIMEX_OK) call tank%get_field('w_x', slip, stat)
    if (stat /= RSIMEX_OK) exit
    call closures%add('drag', drag(alpha, abs(slip)))
    call tank%set_closures(RSIMEX_NOW, closures, stat)
    if (stat == RSIMEX_OK) call tank%step(0.02_dp, stat)
  end do
  if (stat /= RSIMEX_OK) then
    write (error_unit, '(a)') trim(tank%error_message)
    error stop
  end if
  call tank%destroy()

  print '(a, f6.4, a)', 'The bubbles rise at ', slip(40), ' m/s'
  if (abs(slip(40)/terminal_speed - 1) > 0.01_dp) error stop 'that is not their terminal speed'

contains

  ! K = 3/4 C_d alpha rho |w|/d, written so that it stays finite at rest.
  elemental real(dp) function drag(fraction, speed)
    real(dp), intent(in) :: fraction, speed
    real(dp) :: reynolds, eotvos
    reynolds = density*speed*diameter/viscosity
    eotvos = gravity*density*diameter**2/tension
    drag = 18*viscosity/diameter**2*fraction*max(1 + 0.15_dp*reynolds**0.687_dp, reynolds*eotvos/(9*(eotvos + 4)))
  end function
end program
