! Water at 1000 bar bursts into air. Run it beside shock_tube.toml.
program shock_tube
  use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
  use rsimex
  implicit none
  type(rsimex_config) :: config
  type(rsimex_solver) :: solver
  type(rsimex_state) :: state
  real(dp) :: v(200)
  integer :: i, stat

  call state%add('alpha1', [(merge(1.0_dp, 0.0_dp, i <= 140), i=1, 200)])
  call state%add('p', [(merge(1e8_dp, 1e5_dp, i <= 140), i=1, 200)])
  call state%add('T', [(300.0_dp, i=1, 200)])

  call config%load('shock_tube.toml')
  call solver%create(config, stat)
  if (stat == RSIMEX_OK) call solver%set_state(state, stat)
  if (stat == RSIMEX_OK) call solver%step(2.4e-4_dp, stat)
  if (stat == RSIMEX_OK) call solver%get_field('v_x', v, stat)
  if (stat /= RSIMEX_OK) then
    write (error_unit, '(a)') trim(solver%error_message)
    error stop
  end if
  print '(a, f0.14, a)', 'The water moves at ', v(121), ' m/s'
  call solver%destroy()
  call config%destroy()
end program
