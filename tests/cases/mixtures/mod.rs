//! D1 to D10: phases with their own momentum and temperature.

pub mod beds;
pub mod bubbles;
pub mod dust;
pub mod random;

use super::*;

/// Air of 1.2 kg/m³ at 1 bar and [`ROOM`].
pub const ROOM: f64 = 290.36;

pub fn air(phase: usize) -> String {
    format!("phase{phase}.gamma = 1.4\nphase{phase}.cv = 717.5\nphase{phase}.viscosity = 1.8e-5")
}

/// A liquid or a solid.
pub fn dense(phase: usize, [density, sound_speed, cp, viscosity]: [f64; 4]) -> String {
    let keys = [("density", density), ("sound_speed", sound_speed), ("cp", cp), ("viscosity", viscosity)];
    let lines = keys.into_iter().chain([("thermal_expansion", 2.1e-4), ("working_T", ROOM)]);
    lines.map(|(key, value)| format!("phase{phase}.{key} = {value:?}")).collect::<Vec<_>>().join("\n")
}

pub const TAP_WATER: [f64; 4] = [998.0, 1500.0, 4180.0, 1e-3];
pub const GLASS: [f64; 4] = [2500.0, 5000.0, 718.0, 0.0];

/// A periodic box of those `lengths`.
pub fn mixture(cells: &[usize], lengths: &[f64], [one, two]: [String; 2], law: &str) -> Case {
    Case(format!("grid.cells = {cells:?}\ngrid.upper = {lengths:?}\n{one}\n{two}\nrelaxation.friction_law = {law:?}"))
}

impl Case {
    /// With gravity against the last of `dims` axes, and walls all round.
    pub fn upright(self, dims: usize) -> Self {
        self.bounded(&"xyz"[..dims], "wall").with(&format!("physics.gravity = {:?}", upward(dims, -GRAVITY)))
    }

    /// The same, with phase 1 blown in at the bottom, and an open top.
    pub fn aerated(self, dims: usize, speed: f64) -> Self {
        self.upright(dims).with(&format!(
            "boundary.{0}_low = {{ kind = 'inflow', v = {1:?}, alpha1 = 1, T = {ROOM:?} }}
             boundary.{0}_high = {{ kind = 'outlet', p = 1e5, alpha1 = 1 }}",
            AXES[dims - 1],
            upward(dims, speed)
        ))
    }
}

fn upward(dims: usize, size: f64) -> Vec<f64> {
    (1..=dims).map(|axis| if axis == dims { size } else { 0.0 }).collect()
}

pub fn at(solver: &Solver, name: &str, point: &[f64]) -> f64 {
    let mut value = [0.0];
    solver.sample(name, point, &mut value).unwrap();
    value[0]
}

/// Schiller and Naumann's drag over Stokes's.
pub fn sphere_drag(reynolds: f64) -> f64 {
    (1.0 + 0.15 * reynolds.powf(0.687)).max(0.44 * reynolds / 24.0)
}
