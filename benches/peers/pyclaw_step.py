"""Prints the seconds per cell of one step of PyClaw's classic split Euler solver on 512² cells."""

import statistics
import time

import numpy as np
from clawpack import pyclaw, riemann

CELLS = 512


def main() -> None:
    solver = pyclaw.ClawSolver2D(riemann.euler_4wave_2D)
    solver.dimensional_split = True
    solver.all_bcs = pyclaw.BC.periodic
    domain = pyclaw.Domain([0.0, 0.0], [1.0, 1.0], [CELLS, CELLS])
    solution = pyclaw.Solution(solver.num_eqn, domain)
    solution.problem_data["gamma"] = 1.4

    # Wavy shear layers, so that every limiter has work to do.
    x, y = domain.grid.p_centers
    layer = np.tanh((np.abs(y - 0.5 + 0.05 * np.sin(4 * np.pi * x)) - 0.25) / 0.025)
    rho, u, v = 0.85 + 0.1 * layer, 0.5 * layer, 0.1 * np.sin(4 * np.pi * x)
    solution.q[:] = [rho, rho * u, rho * v, 1250 / 0.4 + rho * (u * u + v * v) / 2]

    solver.setup(solution)
    solver.dt = 0.5 / CELLS / 50
    times = []
    for _ in range(40):
        start = time.perf_counter()
        solver.step(solution, True, 0.0, None)
        times.append(time.perf_counter() - start)
    assert np.isfinite(solution.q).all()
    print(statistics.median(times[20:]) / CELLS**2)


if __name__ == "__main__":
    main()
