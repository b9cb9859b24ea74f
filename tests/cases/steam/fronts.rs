//! W7 and W8: sharp interfaces that conduction makes evaporate.

use super::*;
use crate::cases::sharp::filled;

pub const PRESSURE: f64 = 101_325.0;
pub const BOILING: f64 = 373.15;
/// ρ and c_p.
const LIQUID: [f64; 2] = [958.0, 4216.0];

/// Constants that give the vapour this ρ, c_p and λ at the boiling point, with this λ of the liquid and this latent heat.
fn fluids(cells: &[usize], [rho, cp, vapour]: [f64; 3], liquid: f64, latent: f64) -> Case {
    let cv = cp - PRESSURE / (rho * BOILING);
    let (one, two) = ((cp / cv, cv, 0.0), (1.01, LIQUID[1] / 1.01, 1e9));
    let covolume = LIQUID[0].recip() - density(two, PRESSURE, BOILING).recip();
    let entropy = |(gamma, cv, p_inf): Material| cv * (gamma * BOILING.ln() - (gamma - 1.0) * (PRESSURE + p_inf).ln());
    let (q, s0) =
        (latent + (LIQUID[1] - cp) * BOILING + covolume * PRESSURE, latent / BOILING + entropy(two) - entropy(one));
    Case::new(cells, [one, two]).with(PHASE_CHANGE).with(AT_PLANES).with(&format!(
        "phase1.q = {q:?}\nphase1.s0 = {s0:?}\nphase1.conductivity = {vapour:?}\nphase1.entropy_convention = 'literature'
phase2.covolume = {covolume:?}\nphase2.conductivity = {liquid:?}\nphase2.entropy_convention = 'literature'
boundary.x_high = {{ kind = 'outlet', p = {PRESSURE:?} }}"
    ))
}

/// W7: a film of vapour on a wall grows from two cells to so many. Returns its thickness over that of Stefan's solution.
pub fn stefan(grown: usize, options: &str) -> (f64, Solver) {
    let (cells, width) = (grown + 7, 2e-5);
    let time = |cells: f64| (cells * width / (2.0 * 0.0677925)).powi(2) * 0.6 * 2080.0 / 0.025;
    let case = fluids(&[cells], [0.6, 2080.0, 0.025], 0.68, 2.256e6).with(options).with(&format!(
        "grid.upper = [{:?}]\nboundary.x_low = {{ kind = 'wall', wall_T = {:?} }}",
        cells as f64 * width,
        BOILING + 10.0
    ));
    let mut solver = case.start(["alpha1", "p", "T"], |[x, ..]| {
        [f64::from(x < 2.0 * width), PRESSURE, BOILING + 10.0 * (1.0 - x / (2.0 * width)).max(0.0)]
    });
    solver.step(time(grown as f64) - time(2.0)).unwrap();
    (solver.field("alpha1").iter().sum::<f64>() / grown as f64, solver)
}

const GROWTH: f64 = 3.32615;

/// Scriven's (1959) temperature at so many radii of the bubble.
fn superheat(radii: f64) -> f64 {
    let integral = |from: f64| {
        let integrand =
            |x: f64| (-GROWTH * GROWTH * ((1.0 - x).powi(-2) - 2.0 * (1.0 - 0.59 / LIQUID[0]) * x - 1.0)).exp();
        (0..400).map(|n| integrand(from + (1.0 - from) * (f64::from(n) + 0.5) / 400.0)).sum::<f64>() * (1.0 - from)
    };
    0.989 * (1.0 - integral((1.0 - radii.recip()).max(0.0)) / integral(0.0))
}

/// W8: a bubble grows from 1 mm to 2 mm. One axis is spherical, two are axisymmetric, and three hold an eighth of it.
/// Returns its radius over that of Scriven's solution.
pub fn scriven(cells: &[usize], options: &str) -> (f64, Solver) {
    const SIZE: f64 = 4e-3;
    let dims = cells.len();
    let mut case =
        fluids(cells, [0.59, 2034.0, 0.026], 0.6, 2.257e6).with(&format!("grid.upper = {:?}", vec![SIZE; dims]));
    for axis in &AXES[..dims] {
        case = case.with(&format!(
            "boundary.{axis}_low = 'wall'\nboundary.{axis}_high = {{ kind = 'outlet', p = {PRESSURE:?} }}"
        ));
    }
    let (widths, radii) =
        (cells.iter().map(|&n| SIZE / n as f64).collect::<Vec<_>>(), |at: [f64; 3]| dot(&at, &at).sqrt() / 1e-3);
    let mut solver = case.with([grids::SPHERICAL, grids::AXISYMMETRIC, ""][dims - 1]).with(options).start(
        ["alpha1", "p", "T"],
        |at| {
            let share = filled(at, &widths, |at| 1e-3 * (radii(at) - 1.0));
            [
                if (share - share.round()).abs() < 1e-6 { share.round() } else { share },
                PRESSURE,
                BOILING + superheat(radii(at)),
            ]
        },
    );
    let volume = |solver: &Solver| dot(&solver.field("alpha1"), &solver.field("volume"));
    let first = volume(&solver);
    solver.step(3.0 * (1e-3 / (2.0 * GROWTH)).powi(2) * LIQUID[0] * LIQUID[1] / 0.6).unwrap();
    (0.5 * (volume(&solver) / first).cbrt(), solver)
}
