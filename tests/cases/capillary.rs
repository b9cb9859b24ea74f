//! T1 to T5: surface tension. Planes of symmetry are walls.

use super::sharp::{SHARP, ball, filled};
use super::viscous::{advance, both, gas};
use super::*;
use std::f64::consts::{PI, TAU};

/// Two fluids in a box of cubic cells of that `size`, at a pressure that keeps them incompressible.
pub struct Pair {
    pub densities: [f64; 2],
    pub viscosities: [f64; 2],
    pub tension: f64,
    pub p: f64,
}

impl Pair {
    pub fn case(&self, cells: &[usize], size: f64) -> Case {
        let upper: Vec<_> = cells.iter().map(|&n| n as f64 * size).collect();
        let case = Case::new(cells, self.densities.map(|density| gas(density, self.p)));
        let case = case.bounded(&"xyz"[..cells.len()], "wall").with(SHARP).with(&both("viscosity", self.viscosities));
        case.with(&format!("grid.upper = {upper:?}\nphysics.surface_tension = {:?}", self.tension))
    }
}

/// Phase 1 fills where `distance` is negative, at rest.
pub fn at_rest(case: &Case, p: f64, distance: impl Fn([f64; 3]) -> f64 + Copy) -> Solver {
    let grid = case.create().unwrap().geometry();
    let sizes: Vec<_> = (0..grid.dims).map(|axis| grid.upper[axis] / grid.cells[axis] as f64).collect();
    case.start(["alpha1", "p", "T"], |at| [filled(at, &sizes, distance), p, 300.0])
}

pub fn top_speed(solver: &Solver) -> f64 {
    let components: Vec<_> = ["v_x", "v_y", "v_z"][..solver.geometry().dims].iter().map(|v| solver.field(v)).collect();
    largest((0..components[0].len()).map(|cell| components.iter().map(|v| v[cell].powi(2)).sum::<f64>().sqrt()))
}

/// The highest speed over √(σ/ρD), and the relative error of Δp, for a drop at the origin.
fn stillness(solver: &Solver, tension: f64, density: f64, diameter: f64) -> [f64; 2] {
    let (p, exact) = (solver.field("p"), 2.0 * (solver.geometry().dims - 1) as f64 * tension / diameter);
    [top_speed(solver) / (tension / (density * diameter)).sqrt(), ((p[0] - p[p.len() - 1]) / exact - 1.0).abs()]
}

/// T1 with 0.8 `n` cells across, after `share` of the viscous time. See [`stillness`].
pub fn static_drop(n: usize, dims: usize, share: f64) -> [f64; 2] {
    let viscosity = (0.8_f64 / 12_000.0).sqrt();
    let pair = Pair { densities: [1.0; 2], viscosities: [viscosity; 2], tension: 1.0, p: 1e4 };
    let case = pair.case(&vec![n * 3 / 4; dims], 1.0 / n as f64);
    let mut solver = at_rest(&case, pair.p, ball(&[0.0; 3][..dims], 0.4));
    solver.step(share * 0.64 / viscosity).unwrap();
    stillness(&solver, 1.0, 1.0, 0.8)
}

/// T1 for water in air, at the same Laplace number.
pub fn water_drop(dims: usize, share: f64) -> [f64; 2] {
    let diameter = 12_000.0 * 8.537e-4_f64.powi(2) / (0.072 * 996.56);
    let case = Case::named(&vec![12; dims], ["water", "air"]).bounded(&"xyz"[..dims], "wall").with(SHARP);
    let case = case.with(&format!("grid.upper = {:?}", vec![diameter * 12.0 / 12.8; dims]));
    let mut solver =
        at_rest(&case.with("physics.surface_tension = 0.072"), 1e5, ball(&[0.0; 3][..dims], 0.5 * diameter));
    solver.step(share * diameter * diameter * 996.56 / 8.537e-4).unwrap();
    stillness(&solver, 0.072, 996.56, diameter)
}

const WAVE_VISCOSITY: f64 = 0.018257;

/// The amplitude of T2 over its first. This inverts Prosperetti's Laplace transform, along the line Re s = 1.
fn exact_wave(t: f64) -> f64 {
    let (squared_frequency, step) = (0.5 * TAU.powi(3), 0.25);
    let times = |[a, b]: [f64; 2], [c, d]: [f64; 2]| [a * c - b * d, a * d + b * c];
    let term = |n: i32| {
        let s = [1.0, step * (f64::from(n) + 0.5)];
        let [x, y] = [TAU * TAU + s[0] / WAVE_VISCOSITY, s[1] / WAVE_VISCOSITY];
        let root = [1.0, -1.0].map(|sign| (0.5 * (x.hypot(y) + sign * x)).sqrt());
        let [a, b] = times(s, [s[0] + WAVE_VISCOSITY * TAU * (root[0] + TAU), s[1] + WAVE_VISCOSITY * TAU * root[1]]);
        let [a, b] = times(s, [a + squared_frequency, b]);
        (a * (s[1] * t).cos() + b * (s[1] * t).sin()) / (a * a + b * b)
    };
    1.0 - squared_frequency * t.exp() * step / PI * (0..8000).map(term).sum::<f64>()
}

/// T2 with `n` cells per wavelength: the time, and our and the exact amplitude over 0.01.
pub fn capillary_wave(n: usize) -> Vec<[f64; 3]> {
    let pair = Pair { densities: [1.0; 2], viscosities: [WAVE_VISCOSITY; 2], tension: 1.0, p: 1e5 };
    let case = pair.case(&[n / 2, 2 * n], 1.0 / n as f64);
    let mut solver = at_rest(&case, pair.p, |[x, y, _]| y - 1.0 - 0.01 * (TAU * x).cos());
    let centres = solver.centres();
    let amplitude = |solver: &Solver| {
        solver.field("alpha1").iter().zip(&centres).map(|(a, [x, ..])| a * (TAU * x).cos()).sum::<f64>()
    };
    let first = amplitude(&solver);
    let sample = |_| {
        solver.step(2.243 / 100.0).unwrap();
        [solver.time(), amplitude(&solver) / first, exact_wave(solver.time())]
    };
    (0..100).map(sample).collect()
}

pub fn wave_error(history: &[[f64; 3]]) -> f64 {
    mean(&history.iter().map(|[_, ours, exact]| (ours - exact).powi(2)).collect::<Vec<_>>()).sqrt()
}

/// T3 with `across` cells over the drop: the time and the kinetic energy after each step.
pub fn oscillating_drop(across: f64, end: f64) -> Vec<[f64; 2]> {
    let pair = Pair { densities: [1.0, 1e-3], viscosities: [0.0; 2], tension: 1.0, p: 1e6 };
    let case = pair.case(&[(1.25 * across) as usize; 2], 0.2 / across);
    let mut solver = at_rest(&case, pair.p, |[x, y, _]| x.hypot(y) - 0.1 * (1.0 + 0.05 * (2.0 * y.atan2(x)).cos()));
    let mut history = Vec::new();
    while solver.time() < end {
        solver.step(solver.stable_dt().unwrap()).unwrap();
        let [rho, u, v] = ["rho", "v_x", "v_y"].map(|name| solver.field(name));
        let twice: f64 = (0..rho.len()).map(|cell| rho[cell] * (u[cell].powi(2) + v[cell].powi(2))).sum();
        history.push([solver.time(), 2.0 * twice * (0.2 / across).powi(2)]);
    }
    history
}

/// b and c of the least-squares fit a e^(−bt) (1 − cos ct).
pub fn damped_fit(history: &[[f64; 2]]) -> [f64; 2] {
    let explained = |[b, c]: [f64; 2]| {
        let shapes = history.iter().map(|&[t, energy]| ((-b * t).exp() * (1.0 - (c * t).cos()), energy));
        let (product, norm) =
            shapes.fold((0.0, 0.0), |(p, n), (shape, energy)| (p + shape * energy, n + shape * shape));
        product * product / norm
    };
    (0..6).fold([0.0, 150.0], |[b, c], level| {
        let width = 0.2_f64.powi(level);
        let candidates = (-12..=12)
            .flat_map(|i| (-12..=12).map(move |j| [b + 0.3 * width * f64::from(i), c + width * f64::from(j)]));
        candidates.map(|pair| (explained(pair), pair)).max_by(|x, y| x.0.total_cmp(&y.0)).unwrap().1
    })
}

/// T4 with `n` cells per unit of length: the time, the bubble's centroid and its speed; and the solver at t = 3.
pub fn rising_bubble(n: usize) -> (Vec<[f64; 3]>, Solver) {
    let pair = Pair { densities: [100.0, 1000.0], viscosities: [1.0, 10.0], tension: 24.5, p: 1e8 };
    let case = pair.case(&[n / 2, 2 * n], 1.0 / n as f64).bounded("y", "no_slip").with("physics.gravity = [0, -0.98]");
    let mut solver = at_rest(&case, pair.p, ball(&[0.0, 0.5], 0.25));
    let heights: Vec<_> = solver.centres().iter().map(|[_, y, _]| *y).collect();
    let sample = |_| {
        solver.step(0.02).unwrap();
        let alpha = solver.field("alpha1");
        let weighted =
            |values: &[f64]| alpha.iter().zip(values).map(|(a, x)| a * x).sum::<f64>() / alpha.iter().sum::<f64>();
        [solver.time(), weighted(&heights), weighted(&solver.field("v_y"))]
    };
    ((0..150).map(sample).collect(), solver)
}

/// The height of a circular or spherical cap with the volume of half a unit ball.
pub fn cap_height(degrees: f64, dims: usize) -> f64 {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let radius = if dims == 2 {
        (0.5 * PI / (degrees.to_radians() - sin * cos)).sqrt()
    } else {
        (2.0 / ((2.0 + cos) * (1.0 - cos).powi(2))).cbrt()
    };
    radius * (1.0 - cos)
}

/// T5: half a unit ball of phase 2 on the floor, with `n` cells over its radius.
pub fn sessile_case(n: usize, dims: usize, degrees: f64) -> Case {
    let pair = Pair { densities: [1.0; 2], viscosities: [0.2; 2], tension: 1.0, p: 1e4 };
    let case = pair.case(&[5 * n / 2, 2 * n, 5 * n / 2][..dims], 1.0 / n as f64);
    case.with(&format!("boundary.y_low = {{ kind = 'wall', contact_angle = {degrees:?} }}"))
}

/// The height of the drop once it has settled, and the solver.
pub fn sessile_drop(n: usize, dims: usize, degrees: f64) -> (f64, Solver) {
    let mut solver = at_rest(&sessile_case(n, dims, degrees), 1e4, |at| -ball(&[0.0; 3][..dims], 1.0)(at));
    advance(&mut solver, 20.0, 1);
    let alpha = solver.field("alpha1");
    (alpha.iter().step_by(5 * n / 2).take(2 * n).map(|alpha| 1.0 - alpha).sum::<f64>() / n as f64, solver)
}
