"""Water flows past a cylinder at Mach 1e-4. It checks the mass balance, and the cylinder's added mass."""

import numpy as np
import rsimex

RADIUS, ACCELERATION = 0.125, 1.0

solver = rsimex.Solver(
    rsimex.Config.parse("""
        grid = { cells = [256, 128], upper = [2.0, 1.0] }
        phase1 = { gamma = 1.4, cv = 717.5 }
        phase2 = { gamma = 2.8, cv = 1495.0, p_inf = 8.5e8 }
        [boundary]
        x_low = { kind = "inflow", alpha1 = 0.0, T = 300.0 }
        x_high = { kind = "outlet", p = 1e5 }
        y_low = "wall"
        y_high = "wall"
    """)
)
angles = np.linspace(0, 2 * np.pi, 400, endpoint=False)
solver.set_body_surface("cylinder", np.column_stack([0.75 + RADIUS * np.cos(angles), 0.5 + RADIUS * np.sin(angles)]))
solver.set_state(alpha1=0, p=1e5, T=300)
initial_mass, mass_in, mass_out = solver.statistic("total_mass"), 0.0, 0.0


def outflow(side: str) -> float:
    return float(sum(solver.get_boundary(side, name).sum() for name in ("outflow_m1", "outflow_m2")))


# The inflow speeds up to 0.15 m/s, and then holds.
for time in 0.01 * np.arange(1, 201):
    solver.set_boundary("x_low", rsimex.When.END_OF_STEP, v_x=ACCELERATION * min(time, 0.15))
    solver.advance_to(time)
    mass_in, mass_out = mass_in - outflow("x_low"), mass_out + outflow("x_high")
    if round(time, 2) == 0.1:
        displaced = np.pi * RADIUS**2 * solver.get_field("rho").mean()
        inertia = solver.get_body("cylinder", "force")[0] / (displaced * ACCELERATION)

error = (solver.statistic("total_mass") - initial_mass - mass_in + mass_out) / initial_mass
print(f"{mass_in:.6f} kg/m came in and {mass_out:.6f} went out; the balance closes to {abs(error):.1e}")
# The walls, 1 m apart, add to the 2 of an unbounded stream.
expected = 2 / (1 - (np.pi * RADIUS) ** 2 / 3)
print(f"The inertia coefficient is {inertia:.3f}; potential flow gives {expected:.3f}")
solver.write_vtk("obstacle.vti")
assert abs(error) < 1e-12 and abs(mass_out / mass_in - 1) < 1e-6 and abs(inertia / expected - 1) < 0.01
