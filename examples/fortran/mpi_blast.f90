! A blast in a mixture of two gases that slip, on a decomposition that the library chooses.
! Usage: mpirun -n RANKS ./mpi_blast DIMENSIONS. Each rank checks its part against a run without MPI.
program mpi_blast
  use, intrinsic :: iso_fortran_env, only: dp => real64, i8 => int64, error_unit
  use mpi_f08
  use rsimex
  implicit none
  type(rsimex_config) :: config
  type(rsimex_solver) :: shared, alone
  real(dp), allocatable :: own(:, :, :), whole(:, :, :)
  integer(i8) :: first(3), cells(3), last(3)
  real(dp) :: difference
  character :: argument
  integer :: dims, rank, ranks

  call mpi_init()
  call mpi_comm_rank(MPI_COMM_WORLD, rank)
  call mpi_comm_size(MPI_COMM_WORLD, ranks)
  call get_command_argument(1, argument)
  dims = merge(3, 2, argument == '3')
  call config%parse('phase1 = { gamma = 1.4, cv = 717.5 }'//new_line('a')//'phase2 = { gamma = 1.67, cv = 3116 }')
  call config%set('grid.cells', spread(merge(23, 61, dims == 3), 1, dims))
  call config%set('grid.upper', spread(1.0_dp, 1, dims))
  call config%set('relaxation.tau_friction', 1e-4_dp)
  ! The integer of `use mpi` or mpif.h does as well.
  call shared%create(config, communicator=MPI_COMM_WORLD)
  call alone%create(config)
  call config%destroy()
  call run(shared, own)
  call run(alone, whole)

  call shared%get_box(first, cells)
  last = first + cells
  difference = maxval(abs(own - whole(first(1) + 1:last(1), first(2) + 1:last(2), first(3) + 1:last(3))))/maxval(whole)
  call mpi_allreduce(MPI_IN_PLACE, difference, 1, MPI_DOUBLE_PRECISION, MPI_MAX, MPI_COMM_WORLD)
  if (rank == 0) print '(i0, a, i0, a, es7.1, a)', dims, 'D on ', ranks, ' ranks: p differs by ', difference, ' of itself'
  call shared%destroy()
  call alone%destroy()
  call mpi_finalize()
  if (.not. difference < 1e-9_dp) error stop 'the runs differ'

contains

  ! Sets the state in the solver's box, runs, and returns the pressure there.
  subroutine run(solver, p)
    type(rsimex_solver), intent(inout) :: solver
    real(dp), allocatable, intent(out) :: p(:, :, :)
    character(10), parameter :: positions(3) = ['position_x', 'position_y', 'position_z']
    type(rsimex_state) :: state
    real(dp), allocatable :: squared(:, :, :)
    integer :: axis
    call solver%get_box(first, cells)
    call check(solver)
    allocate (p(cells(1), cells(2), cells(3)), squared(cells(1), cells(2), cells(3)), source=0.0_dp)
    do axis = 1, dims
      call solver%get_field(positions(axis), p)
      squared = squared + (p - 0.4_dp)**2
    end do
    call state%add('alpha1', 0.3_dp + 0.4_dp*exp(-10*squared))
    call state%add('p', merge(3e5_dp, 1e5_dp, squared < 0.04_dp))
    call state%add('T', 300 + 0*squared)
    call solver%set_state(state)
    call solver%step(5e-4_dp)
    call solver%get_field('p', p)
    call check(solver)
  end subroutine

  ! Errors are collective, so every rank stops or none does.
  subroutine check(solver)
    type(rsimex_solver), intent(in) :: solver
    if (solver%error_code == RSIMEX_OK) return
    write (error_unit, '(a)') trim(solver%error_message)
    call mpi_finalize()
    error stop
  end subroutine
end program
