//! W2 to W6, and W9: flows that flash, boil, choke and cavitate.

use super::*;
use crate::cases::coupled::Sides;
use crate::cases::ducts::line;
use crate::cases::mixtures::at;
use rsimex::When;

/// The constants of Saurel, Petitpas and Abgrall (2008).
pub const SAUREL: &str = "phase1.q = 2030e3\nphase1.s0 = -23.4e3\nphase1.entropy_convention = 'literature'
phase2.q = -1167e3\nphase2.entropy_convention = 'literature'";

pub fn stiffened(cells: &[usize]) -> Case {
    Case::new(cells, [(1.43, 1040.0, 0.0), (2.35, 1816.0, 1e9)]).with(SAUREL).with(PHASE_CHANGE)
}

/// Their boiling pressure at `t`, where the Gibbs energies of the published law agree.
pub fn saurel_pressure(t: f64) -> f64 {
    let gibbs = |[gamma, cv, p_inf, q, q_prime]: [f64; 5], p: f64| {
        (gamma * cv - q_prime) * t - cv * t * (gamma * t.ln() - (gamma - 1.0) * (p + p_inf).ln()) + q
    };
    root(|p| gibbs([1.43, 1040.0, 0.0, 2030e3, -23.4e3], p) - gibbs([2.35, 1816.0, 1e9, -1167e3, 0.0], p), [1e2, 1e7])
}

/// W2: saturated liquid that is pulled apart.
pub fn torn_tube(cells: usize) -> Solver {
    let p = saurel_pressure(373.0);
    let mut solver = stiffened(&[cells])
        .bounded("x", "open")
        .start(["alpha1", "p", "T", "v_x"], |[x, ..]| [0.0, p, 373.0, 80f64.copysign(x - 0.5)]);
    solver.step(3.2e-3).unwrap();
    solver
}

/// What has left through x_high in the latest call: the mass, and its quality.
fn discharge(solver: &Solver) -> [f64; 2] {
    let [vapour, liquid] = ["outflow_m1", "outflow_m2"].map(|name| solver.on_side("x_high", name)[0]);
    [vapour + liquid, vapour / (vapour + liquid)]
}

/// W3: water of 70 bar enters a heated pipe 20 K below its boiling point. Returns the quality at the exit, and that of the
/// balance of energy.
pub fn heated_channel(cells: usize, options: &str) -> ([f64; 2], Solver) {
    let (p, flux, heat, [length, diameter]) = (7e6, 1000.0, 3e5, [3.0, 0.01]);
    let t = if97::boiling_point(p) - 20.0;
    let case = boiling(&[cells], &[length]).with(options).with(&format!(
        "boundary.x_low = {{ kind = 'inflow', mass_flux = {flux:?}, alpha1 = 0, T = {t:?} }}
        boundary.x_high = {{ kind = 'outlet', p = {p:?} }}"
    ));
    let [rho, h] = if97::single(p, t);
    let mut solver = case.start(["alpha1", "p", "T", "v_x"], |_| [0.0, p, t, flux / rho]);
    line(&mut solver, &[("diameter", diameter), ("friction_factor", 0.02), ("wall_heat_flux", heat)]);
    [4.0, 0.1].into_iter().for_each(|dt| solver.step(dt).unwrap());
    let ([_, liquid], [_, vapour]) = (if97::wet(p, 0.0), if97::wet(p, 1.0));
    ([discharge(&solver)[1], (h + 4.0 * heat * length / (diameter * flux) - liquid) / (vapour - liquid)], solver)
}

/// The quality in a reservoir of 7 MPa, and the critical mass flux of a mixture in equilibrium.
pub const CRITICAL_FLOWS: [[f64; 2]; 4] = [[0.0, 26_459.0], [0.1, 20_460.0], [0.5, 13_081.0], [1.0, 9_978.0]];

/// W4: the mass flux in the throat of a nozzle. Without a part that `widens`, its end is the throat.
pub fn nozzle(cells: usize, quality: f64, widens: bool) -> f64 {
    let (p, t) = (7e6, if97::boiling_point(7e6));
    let alpha = (quality * if97::wet(p, quality)[0] / if97::wet(p, 1.0)[0]).min(1.0);
    let case = boiling(&[cells], &[if widens { 1.0 } else { 0.6 }]).with(NO_DIFFUSION).with(&format!(
        "boundary.x_low = {{ kind = 'outlet', p = {p:?}, alpha1 = {alpha:?}, T = {t:?} }}
        boundary.x_high = {{ kind = 'outlet', p = 1e6 }}"
    ));
    let mut solver = case.start(["alpha1", "p", "T"], |_| [alpha, p, t]);
    let sections: Vec<_> =
        solver.centres().iter().map(|[x, ..]| 1.0 + if *x < 0.6 { 8.0 } else { 3.0 } * (x - 0.6).powi(2)).collect();
    solver.set_duct(When::Now, &[Input::new("section", &sections)]).unwrap();
    [0.1 - 0.08 * quality.sqrt(), 0.002].into_iter().for_each(|dt| solver.step(dt).unwrap());
    discharge(&solver)[0] / 0.002
}

/// W5: Edwards' pipe. Returns the time at which the wave reaches the closed end, and p near the break every 5 ms.
pub fn edwards(cells: usize, end: f64, options: &str) -> (f64, Vec<f64>) {
    const LENGTH: f64 = 4.096;
    let case =
        boiling(&[cells], &[LENGTH]).with("boundary.x_low = 'wall'\nboundary.x_high = { kind = 'outlet', p = 7e6 }");
    let mut solver = case.with(options).start(["alpha1", "p", "T"], |_| [0.0, 7e6, 502.0]);
    let sections: Vec<_> =
        solver.centres().iter().map(|[x, ..]| 1.0 - 0.13 * ((x - 4.0) / 0.08).clamp(0.0, 1.0)).collect();
    solver.set_duct(When::Now, &[Input::new("section", &sections)]).unwrap();
    line(&mut solver, &[("diameter", 0.073)]);
    let mut arrival = f64::NAN;
    for call in 1..=200 {
        // The end opens in 1 ms, but the water boils once the pressure has fallen by 4.3 MPa.
        let time = 2.5e-5 * f64::from(call);
        solver.hold("x_high", When::EndOfStep, &[("p", 7e6 - 6.9e6 * (time / 1e-3).min(1.0))]);
        solver.advance_to(time).unwrap();
        // The wall doubles the fall, so half of the first 0.2 ms of it is there 0.1 ms after the head of the wave.
        if solver.field("p")[0] < 7e6 - 1.38e6 {
            arrival = arrival.min(time - 1e-4);
        }
    }
    let near_break = |call: i32| {
        solver.advance_to(5e-3 * f64::from(call)).unwrap();
        at(&solver, "p", &[LENGTH - 0.168])
    };
    (arrival, (1..=(end / 5e-3).round() as i32).map(near_break).collect())
}

pub struct Separation {
    /// At the valve, every half millisecond.
    pub pressures: Vec<f64>,
    pub lifetime: f64,
    pub second_peak: f64,
    /// The largest change of a temperature.
    pub warming: f64,
}

/// W6: the rig of Bergant and Simpson.
pub fn column_separation(cells: usize, options: &str) -> Separation {
    let (t, [rho, sound], rise) = (293.15, [998.2, 1483.6f64], GRAVITY * 2.08 / 37.23);
    let tank = 101_325.0 + 22.0 * rho * GRAVITY;
    let case = boiling(&[cells], &[37.23]).with("scheme.acoustic_cfl = 0.5\nboundary.x_high = 'wall'").with(options);
    let case =
        case.with(&format!("physics.gravity = [{:?}]\nboundary.x_low = {{ kind = 'outlet', p = {tank:?} }}", -rise));
    let mut solver = case
        .start(["alpha1", "p", "T", "v_x"], |[x, ..]| [0.0, tank - rho * x * (rise + 0.035 / 0.0221 * 0.045), t, 0.3]);
    let compliance = (1319f64.powi(-2) - sound.powi(-2)) / rho;
    line(&mut solver, &[("diameter", 0.0221), ("friction_factor", 0.035), ("compliance", compliance)]);
    let mut warming = 0f64;
    let mut at_valve = |_| {
        solver.step(5e-4).unwrap();
        warming = warming.max(largest(solver.field("T1").iter().map(|own| (own - t).abs())));
        solver.field("p")[cells - 1]
    };
    let pressures: Vec<_> = (0..440).map(&mut at_valve).collect();
    let lifetime = 5e-4 * pressures[..340].iter().filter(|&&p| p < 5e4).count() as f64;
    Separation { lifetime, second_peak: largest(pressures[240..].iter().copied()), warming, pressures }
}

/// W9: R11 with real water that boils.
pub fn cavity(ny: usize, speed: f64, options: &str) -> Result<voids::Cavity, Error> {
    voids::cavity_in(boiling(&[3 * ny, ny], &[3.0, 1.0]).with(NO_DIFFUSION).with(options), speed, 0.2)
}
