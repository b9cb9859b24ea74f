//! R11: cavities in water.

use super::coupled::Sides;
use super::*;
use rsimex::When;

/// A sudden start is a water hammer of ρav, and the block reflects a part of it. Steps that follow the sound find 1.45.
pub const SUDDEN_SPIKE: f64 = 1.5;

pub struct Cavity {
    /// The highest pressure after any step, over ρa times the speed of the stream.
    pub spike: f64,
    /// The largest share of the channel that was void.
    pub void: f64,
    pub solver: Solver,
}

/// Water past a block on the floor of a channel of 3 m × 1 m, for 25 m of the stream.
/// The inflow reaches `speed` after the share `ramp` of that time.
pub fn cavity(ny: usize, speed: f64, ramp: f64, options: &str) -> Result<Cavity, Error> {
    cavity_in(Case::new(&[3 * ny, ny], [AIR, WATER]).with(options), speed, ramp)
}

pub fn cavity_in(fluids: Case, speed: f64, ramp: f64) -> Result<Cavity, Error> {
    let case = fluids.bounded("y", "wall").with(
        "grid.upper = [3, 1]
         boundary.x_low = { kind = 'inflow', alpha1 = 0, T = 300 }
         boundary.x_high = { kind = 'outlet', p = 1e5, alpha1 = 0, T = 300 }",
    );
    let (mut solver, end) = (case.start(["alpha1", "p", "T"], |_| [0.0, 1e5, 300.0]), 25.0 / speed);
    solver.mask(|[x, y, _]| (x - 0.875).abs() < 0.125 && y < 0.125);
    solver.hold("x_low", When::Now, &[("v_x", if ramp > 0.0 { 0.0 } else { speed })]);
    let (mut highest, mut void) = (0f64, 0f64);
    while solver.time() < end {
        let time = solver.time() + solver.stable_dt()?.min(0.01 * end);
        solver.hold("x_low", When::EndOfStep, &[("v_x", speed * (time / (ramp * end)).min(1.0))]);
        solver.advance_to(time)?;
        (highest, void) = (highest.max(bounds(&solver.field("p")).1), void.max(mean(&solver.field("alpha1"))));
    }
    let hammer = density(WATER, 1e5, 300.0) * sound_speed(WATER, 300.0) * speed;
    Ok(Cavity { spike: highest / hammer, void, solver })
}

/// A void in water at 1 bar, whose gas has the pressure `p`, after 10 ms of its collapse.
pub fn collapsing_void(p: f64, options: &str) -> Result<Solver, Error> {
    let case = Case::new(&[32, 32], [AIR, WATER]).bounded("xy", "wall").with(options);
    let case = case.with("boundary.x_high = { kind = 'outlet', p = 1e5, alpha1 = 0, T = 300 }");
    let mut solver = case.start(["alpha1", "rho1", "rho2", "T"], |[x, y, _]| {
        let (alpha, p) = if (x - 0.4).hypot(y - 0.5) < 0.15 { (0.9, p) } else { (1e-8, 1e5) };
        [alpha, density(AIR, p, 300.0), density(WATER, p, 300.0), 300.0]
    });
    solver.step(0.01).map(|()| solver)
}
