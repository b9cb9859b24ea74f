"""Water at 1000 bar bursts into air. Run it beside shock_tube.toml."""

import numpy as np
import rsimex

water = np.arange(200) < 140
with rsimex.Solver(rsimex.Config.load("shock_tube.toml")) as solver:
    solver.set_state(alpha1=water, p=np.where(water, 1e8, 1e5), T=300.0)
    solver.step(2.4e-4)
    print(f"The water moves at {solver.get_field('v_x')[120]:.14f} m/s")
