"""Second order with boundary values and sources that change in time, on a manufactured solution.

Two gases enter the unit square at x = 0, leave at x = 1, and are sucked through the wall at y = 0.
"""

from typing import Any

import numpy as np
import rsimex
from numpy.typing import NDArray

Array = NDArray[Any]
FIELDS = ["alpha1", "p", "T", "v_x", "v_y"]
SOURCES = ["m1", "m2", "energy", "momentum_x", "momentum_y"]
END = 0.5


def exact(mach: float, x: Array, y: Array, t: complex) -> list[Array]:
    return [
        0.5 + 0.2 * np.sin(2 * x - y + 3 * t),
        mach**-2 + 0.3 * np.cos(2 * x + 1.5 * y - 2 * t),
        mach**-2 * (1 + 0.1 * np.cos(x + 2 * y + 2 * t)),
        1 + 0.3 * np.sin(x - 2 * y + 4 * t),
        (y - 1) * (0.3 + 0.1 * np.cos(3 * x - 3 * t)),
    ]


def fluxes(mach: float, x: Array, y: Array, t: complex) -> list[Array]:
    """Those of SOURCES along x and y, and their densities."""
    alpha, p, temperature, u, v = exact(mach, x, y, t)
    m1, m2 = alpha * p / temperature, (1 - alpha) * p / (0.5 * temperature)
    energy = (2.5 * m1 + 0.5 * m2) * temperature + 0.5 * (m1 + m2) * (u * u + v * v)
    q, zero = np.array([m1, m2, energy, (m1 + m2) * u, (m1 + m2) * v]), 0 * p
    return [q * u + np.array([zero, zero, p * u, p, zero]), q * v + np.array([zero, zero, p * v, zero, p]), q]


def sources(mach: float, x: Array, y: Array, t: float) -> Array:
    """The residual of the equations. An imaginary step gives derivatives to round-off."""
    h = 1e-30j
    total = fluxes(mach, x + h, y, t)[0] + fluxes(mach, x, y + h, t)[1] + fluxes(mach, x, y, t + h)[2]
    return np.asarray(total.imag / h.imag)


def errors(mach: float, n: int) -> Array:
    config = rsimex.Config.parse("""
        phase1 = { gamma = 1.4, cv = 2.5 }
        phase2 = { gamma = 2.0, cv = 0.5 }
        boundary = { x_low = "inflow", x_high = "outlet", y_low = "wall", y_high = "wall" }
    """)
    config["grid.cells"], config["grid.upper"] = [n, n], [1, 1]
    solver = rsimex.Solver(config)
    x, y = solver.get_field("position_x"), solver.get_field("position_y")
    solver.set_state(**dict(zip(FIELDS, exact(mach, x, y, 0))))
    for time in np.linspace(0, END, n + 1):
        when = rsimex.When.END_OF_STEP if time > 0 else rsimex.When.NOW
        for side in ("x_low", "x_high", "y_low"):
            values = exact(mach, solver.get_boundary(side, "position_x"), solver.get_boundary(side, "position_y"), time)
            solver.set_boundary(side, when, wall_velocity=values[4], **dict(zip(FIELDS, values)))
        solver.set_sources(when, **dict(zip(SOURCES, sources(mach, x, y, time))))
        solver.advance_to(time)
    return np.array([abs(solver.get_field(name) - due).mean() for name, due in zip(FIELDS, exact(mach, x, y, END))])


for mach in (0.3, 0.001):
    orders = dict(zip(FIELDS, np.log2(errors(mach, 32) / errors(mach, 64))))
    print(f"Mach {mach}: orders in L1 of", ", ".join(f"{name} {order:.2f}" for name, order in orders.items()))
    # An incompressible fluid's p follows the acceleration of the inflow, which is only piecewise constant.
    assert all(order > 1.85 for name, order in orders.items() if name != "p" or mach > 0.1)
