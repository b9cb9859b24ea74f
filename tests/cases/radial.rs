//! G2 and G3: bubbles and blasts on spherical and axisymmetric grids. The plane x = 0 of the latter is a mirror.

use super::grids::{AXISYMMETRIC, SPHERICAL};
use super::sharp::SHARP;
use super::*;
use std::f64::consts::{PI, TAU};

pub const RADIUS: f64 = 1e-3;
/// So far away, in radii, that no echo comes back while a bubble collapses.
const FAR: f64 = 300.0;

/// `n` cells per radius up to 1.25 radii, and then ever wider ones.
fn bubble_edges(n: usize, growth: f64) -> Vec<f64> {
    let next = |&(edge, width): &(f64, f64)| {
        let width = if edge < 1.25 { width } else { width * growth };
        (edge < FAR).then_some((edge + width, width))
    };
    std::iter::successors(Some((0.0, 1.0 / n as f64)), next).map(|(edge, _)| edge * RADIUS).collect()
}

/// The share of a cell's volume within `radius` of the origin.
fn share_within(radius: f64, [x, y, _]: [f64; 3], [dx, dy]: [f64; 2], dims: usize) -> f64 {
    let share = |reach: f64, centre: f64, width: f64, power: i32| {
        let [inner, outer] = [-0.5, 0.5].map(|end| (centre + end * width).max(0.0).powi(power));
        ((reach.powi(power) - inner) / (outer - inner)).clamp(0.0, 1.0)
    };
    if dims == 1 {
        return share(radius, x, dx, 3);
    }
    let reach = |n: i32| (radius * radius - (x + dx * (f64::from(n) + 0.5) / 200.0).powi(2)).max(0.0).sqrt();
    (-100..100).map(|n| share(reach(n), y, dy, 2)).sum::<f64>() / 200.0
}

/// A solver of `case` whose `state` is a function of each cell's share within `radius`.
pub fn start_ball(case: &Case, radius: f64, state: impl Fn(f64, f64) -> [f64; 3]) -> Solver {
    let mut solver = case.create().unwrap();
    let dims = solver.geometry().dims;
    let [dx, dy] = [0, dims - 1].map(|axis| solver.field(&format!("width_{}", AXES[axis])));
    let centres = solver.centres().into_iter().enumerate();
    let cells: Vec<_> =
        centres.map(|(n, at)| state(share_within(radius, at, [dx[n], dy[n]], dims), at[0].hypot(at[1]))).collect();
    solver.load(&[0, 1, 2].map(|k| (["alpha1", "p", "T"][k], cells.iter().map(|cell| cell[k]).collect())));
    solver
}

/// A gas that hardly warms as it is compressed, so that sharing the water's temperature changes nothing.
pub const COOL_GAS: Material = (1.01, 28_700.0, 0.0);

/// A `gas` at `p` in water at 1 bar, which is at rest and has the pressure of an incompressible fluid.
pub fn bubble(n: usize, dims: usize, gas: Material, p: f64) -> Solver {
    bubble_with(n, dims, (gas, p), "")
}

fn bubble_with(n: usize, dims: usize, (gas, p): (Material, f64), options: &str) -> Solver {
    let edges = bubble_edges(n, if dims == 1 { 1.05 } else { 1.15 });
    let case =
        Case::new(&vec![edges.len() - 1; dims], [gas, WATER]).with([SPHERICAL, AXISYMMETRIC][dims - 1]).with(SHARP);
    let case = (0..dims).fold(case, |case, axis| {
        let name = AXES[axis];
        case.with_edges(axis, &edges)
            .with(&format!("boundary.{name}_low = 'wall'\nboundary.{name}_high = {{ kind = 'outlet', p = 1e5 }}"))
    });
    let case = case.with(&format!("grid.upper = {:?}", vec![edges[edges.len() - 1]; dims]));
    start_ball(&case.with(options), RADIUS, |share, r| {
        [share, if share > 0.0 { p } else { 1e5 + (p - 1e5) * RADIUS / r }, 300.0]
    })
}

/// That of a ball with the volume of the air, over the first. Traces in the water do not count.
pub fn bubble_radius(solver: &Solver) -> f64 {
    let air: Vec<_> = solver.field("alpha1").into_iter().map(|alpha| if alpha > 1e-6 { alpha } else { 0.0 }).collect();
    (solver.geometry().dims as f64 * dot(&air, &solver.field("volume")) * 0.75 / PI).cbrt() / RADIUS
}

/// The time and the radius, in `calls` equal steps up to `end`.
fn history(solver: &mut Solver, end: f64, calls: usize) -> Vec<[f64; 2]> {
    let record = |_| {
        solver.step(end / calls as f64).unwrap();
        [solver.time(), bubble_radius(solver)]
    };
    (0..calls).map(record).collect()
}

pub fn minnaert() -> f64 {
    (3.0 * 1.4 * 1e5 / density(WATER, 1e5, 300.0)).sqrt() / (TAU * RADIUS)
}

/// G2: the frequency over the first two periods, after a start 1 % above the pressure of the water.
pub fn ringing(n: usize, dims: usize) -> f64 {
    let history = history(&mut bubble(n, dims, AIR, 1.01e5), 2.5 / minnaert(), 150);
    let rest = 1.01_f64.powf(1.0 / 4.2);
    let crossings = history.windows(2).filter(|pair| (pair[0][1] - rest) * (pair[1][1] - rest) < 0.0);
    let times: Vec<_> = crossings
        .map(|pair| pair[0][0] + (pair[1][0] - pair[0][0]) * (rest - pair[0][1]) / (pair[1][1] - pair[0][1]))
        .collect();
    2.0 / (times[4] - times[0])
}

const COLLAPSE_END: f64 = 1.3e-4;
const COLLAPSE_CALLS: usize = 650;

/// The first pressure in a bubble that collapses. With these, both gases shrink to about a quarter of the radius.
fn thin(gas: Material) -> f64 {
    if gas == AIR { 1e4 } else { 2e4 }
}

/// G2: the history of such a bubble.
pub fn collapse(n: usize, dims: usize, gas: Material) -> Vec<[f64; 2]> {
    collapse_with(n, dims, gas, "")
}

pub fn collapse_with(n: usize, dims: usize, gas: Material, options: &str) -> Vec<[f64; 2]> {
    history(&mut bubble_with(n, dims, (gas, thin(gas)), options), COLLAPSE_END, COLLAPSE_CALLS)
}

/// The same by the equation of Keller and Miksis (1980).
pub fn keller_miksis(gas: Material) -> Vec<[f64; 2]> {
    keller_miksis_with_skin(gas, 0.0)
}

/// The same if the gas within that share of the first radius from the surface stays at the water's temperature.
pub fn keller_miksis_with_skin(gas: Material, skin: f64) -> Vec<[f64; 2]> {
    let pressure = |r: f64| {
        let [whole, core] = [0.0, skin].map(|depth| (r / RADIUS - depth).max(0.0).powi(3));
        let mass = |rise: f64| rise.exp() * (whole - core) + (rise / gas.0).exp() * core;
        thin(gas) * root(|rise| mass(rise) - 1.0, [-5.0, 25.0]).exp()
    };
    let (rho, sound, step) =
        (density(WATER, 1e5, 300.0), sound_speed(WATER, 300.0), COLLAPSE_END / COLLAPSE_CALLS as f64);
    let slopes = |_, [r, v]: [f64; 2]| {
        let (p, mach) = (pressure(r), v / sound);
        let slope = (pressure(r * (1.0 + 1e-6)) - pressure(r * (1.0 - 1e-6))) / 2e-6;
        let drive = ((1.0 + mach) * (p - 1e5) + slope * mach) / rho;
        [v, (drive - 1.5 * (1.0 - mach / 3.0) * v * v) / ((1.0 - mach) * r)]
    };
    let mut state = [RADIUS, 0.0];
    let record = |call: usize| {
        (0..20).for_each(|_| state = runge_kutta(slopes, 0.0, state, step / 20.0));
        [call as f64 * step, state[0] / RADIUS]
    };
    (1..=COLLAPSE_CALLS).map(record).collect()
}

/// The time and the value of the least radius.
pub fn smallest(history: &[[f64; 2]]) -> [f64; 2] {
    *history.iter().min_by(|a, b| a[1].total_cmp(&b[1])).unwrap()
}

/// Where Sedov's shock stands at the end of [`blast`].
pub const BLAST_RADIUS: f64 = 0.8;

/// G3: unit energy, set free within three cells of the origin, in a cold gas of unit density.
pub fn blast(n: usize, dims: usize) -> Solver {
    let case = Case::new(&vec![n; dims], [(1.4, 2.5, 0.0); 2]).bounded(&"xy"[..dims], "wall");
    let radius = 3.0 / n as f64;
    let p = |share: f64| 1e-5 + share * 0.4 * 0.75 / (PI * radius.powi(3));
    let mut solver =
        start_ball(&case.with([SPHERICAL, AXISYMMETRIC][dims - 1]), radius, |share, _| [0.5, p(share), p(share)]);
    solver.step((BLAST_RADIUS / 1.03278).powf(2.5)).unwrap();
    solver
}

/// Where p has fallen to half of its peak, along rays that turn from the axis to the mirror.
pub fn shock_radii(solver: &Solver) -> Vec<f64> {
    const POINTS: usize = 4000;
    let dims = solver.geometry().dims;
    let along = |ray: usize| {
        let (sin, cos) = (ray as f64 * PI / 16.0).sin_cos();
        let points = (0..POINTS)
            .flat_map(|n| [cos, sin].into_iter().take(dims).map(move |part| part * n as f64 / POINTS as f64));
        let mut p = vec![0.0; POINTS];
        solver.sample("p", &points.collect::<Vec<_>>(), &mut p).unwrap();
        let half = 0.5 * bounds(&p).1;
        p.iter().rposition(|&p| p > half).unwrap() as f64 / POINTS as f64
    };
    (0..if dims == 1 { 1 } else { 9 }).map(along).collect()
}
