//! Grains that pack.

use super::*;
use crate::cases::coupled::Sides;

/// D4: beads in oil.
pub fn suspension(cells: usize) -> Solver {
    let phases = [dense(1, [1050.0, 2000.0, 1300.0, 0.0]), dense(2, [950.0, 1500.0, 1800.0, 0.02])];
    let case = mixture(&[cells], &[0.06], phases, "stokes").upright(1);
    let case = case.with("phase1.diameter = 290e-6\nphase1.max_packing = 0.6\nrelaxation.hindrance = 3.15");
    case.start(["alpha1", "p", "T"], |[x, ..]| [if x < 0.054 { 0.5 } else { 0.0 }, 1e5, ROOM])
}

/// When the top meets the bed by Kynch's theory: it has 9 mm to fall.
pub const MEETING: f64 = 9e-3 / 6.455e-6;

pub struct Sediment {
    /// Of the top of the suspension.
    pub speed: f64,
    /// When no suspension is left.
    pub meeting: f64,
    /// The least and the greatest α within the bed, and the fastest of its beads over that `speed`.
    pub packing: (f64, f64),
    pub unrest: f64,
    pub solver: Solver,
}

pub fn sediment(cells: usize) -> Sediment {
    let (mut solver, width) = (suspension(cells), 0.06 / cells as f64);
    solver.step(600.0).unwrap();
    let clear: f64 = solver.field("alpha1")[3 * cells / 4..].iter().map(|alpha| width * (1.0 - alpha / 0.5)).sum();
    let (speed, mut meeting) = ((clear - 0.006) / 600.0, f64::NAN);
    while solver.time() < 1800.0 {
        solver.step(10.0).unwrap();
        if meeting.is_nan() && solver.field("alpha1").iter().filter(|alpha| (0.25..0.59).contains(*alpha)).count() < 2 {
            meeting = solver.time();
        }
    }
    let bed = ..3 * cells / 4 - 1;
    let unrest = largest(solver.field("v1_x")[bed].iter().map(|v| v.abs())) / speed;
    Sediment { speed, meeting, packing: bounds(&solver.field("alpha1")[bed]), unrest, solver }
}

/// D5: glass of 300 µm, 0.4 m deep, with air blown through at `speed`.
pub fn bed(cells: &[usize], speed: f64) -> Solver {
    let dims = cells.len();
    let case = mixture(cells, &[0.28, 1.0][2 - dims..], [air(1), dense(2, GLASS)], "gidaspow").aerated(dims, speed);
    case.with("phase2.diameter = 3e-4\nphase2.max_packing = 0.6").start(["alpha1", "p", "T"], |at| {
        let roughness = if dims > 1 { 5e-4 * (1.0 + (700.0 * at[0] + 9e3 * at[0] * at[1]).sin()) } else { 0.0 };
        [if at[dims - 1] < 0.4 { 0.4 + roughness } else { 1.0 }, 1e5, ROOM]
    })
}

pub const LIFT_OFF: f64 = 0.0844;
pub const WEIGHT: f64 = 0.4 * 0.6 * 2498.8 * GRAVITY;

/// Ergun's loss over that bed, for air that enters at `speed` and expands on its way.
pub fn ergun(speed: f64) -> f64 {
    let gradient = |u: f64, rho: f64| 0.6 / (0.064 * 3e-4) * (150.0 * 1.8e-5 * 0.6 / 3e-4 + 1.75 * rho * u) * u;
    root(
        |loss| 0.4 * gradient(speed * (1e5 + loss) / (1e5 + 0.5 * loss), 1.2 * (1.0 + 0.5e-5 * loss)) - loss,
        [0.0, 5e4],
    )
}

/// The mean loss of pressure from `start` to `end`, the densest packing on the way, and the mean contact pressure on the floor.
pub fn loss(solver: &mut Solver, [start, end]: [f64; 2]) -> [f64; 3] {
    let mut contacts = Vec::new();
    let (side, mut losses, mut densest) = (format!("{}_low", AXES[solver.geometry().dims - 1]), Vec::new(), 0f64);
    while solver.time() < end {
        solver.step(0.02).unwrap();
        densest = densest.max(1.0 - bounds(&solver.field("alpha1")).0);
        if solver.time() > start {
            losses.push(mean(&solver.on_side(&side, "p")) - 1e5 - 1.2 * GRAVITY);
            contacts.push(mean(&solver.on_side(&side, "contact_pressure")));
        }
    }
    [mean(&losses), densest, mean(&contacts)]
}

/// D7: glass of 1 mm with friction, on a rough floor.
pub fn grains(cells: &[usize], lengths: &[f64], degrees: f64) -> Case {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    mixture(cells, lengths, [air(1), dense(2, GLASS)], "gidaspow").bounded("y", "no_slip").with(&format!(
        "phase2.diameter = 1e-3\nphase2.max_packing = 0.6\nphase2.inertial_number = 0.279
         phase2.friction_angle = 20.9\nphase2.dynamic_friction_angle = 32.8\nphysics.gravity = {:?}",
        [GRAVITY * sine, -GRAVITY * cosine]
    ))
}

pub const DEPTH: f64 = 0.02;

/// D7: the velocities in a layer of so many `cells` on a slope, after `time`, and Bagnold's.
pub fn incline(cells: usize, degrees: f64, time: f64) -> [Vec<f64>; 2] {
    let case = grains(&[1, cells + cells / 4], &[0.02, 1.25 * DEPTH], degrees);
    let mut solver = case.start(["alpha1", "p", "T"], |[_, y, _]| [if y < DEPTH { 0.4003 } else { 1.0 }, 1e5, ROOM]);
    solver.step(time).unwrap();
    let [own, at_rest, in_flow] = [degrees, 20.9, 32.8].map(|degrees| degrees.to_radians().tan());
    let scale = 0.279 * (own - at_rest) / (in_flow - own) / 1e-3 * (0.6 * GRAVITY * degrees.to_radians().cos()).sqrt();
    let bagnold = |at: &[f64; 3]| 2.0 / 3.0 * scale * (DEPTH.powf(1.5) - (DEPTH - at[1]).powf(1.5));
    [solver.field("v2_x")[..cells].into(), solver.centres()[..cells].iter().map(bagnold).collect()]
}

/// D7: a column of 0.1 × 0.15 m at a wall. Returns its height there and its centre of mass at each of `times`.
pub fn heap<const N: usize>(per_width: usize, times: [f64; N]) -> ([[f64; 2]; N], Solver) {
    let case = grains(&[5 * per_width, 2 * per_width], &[0.5, 0.2], 0.0).bounded("x", "wall");
    let mut solver =
        case.start(["alpha1", "p", "T"], |[x, y, _]| [if x < 0.1 && y < 0.15 { 0.4003 } else { 1.0 }, 1e5, ROOM]);
    let shapes = times.map(|time| {
        solver.advance_to(time).unwrap();
        let masses = solver.field("m2");
        let height = masses.iter().step_by(5 * per_width).sum::<f64>() * 0.1 / (1500.0 * per_width as f64);
        [height, dot(&masses, &solver.field("position_x")) / masses.iter().sum::<f64>()]
    });
    (shapes, solver)
}
