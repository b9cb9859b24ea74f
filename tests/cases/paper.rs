//! The paper's experiments, the low Mach limit and the order in time.
//!
//! `options` are further configuration lines, such as the method.

use super::*;
use std::f64::consts::PI;

pub const PRIMITIVES: [&str; 6] = ["alpha1", "rho1", "rho2", "v1_x", "v2_x", "T"];
/// The compressible vortex (a), and the weakly compressible one (b).
pub const VORTEX_GASES: [[Material; 2]; 2] =
    [[(1.4, 1.0, 0.0), (5.0 / 3.0, 1.0, 0.0)], [(2.0, 20.0, 0.0), (2.8, 20.0, 0.0)]];

/// α and the two angular velocities v_θ / r.
fn vortex_profiles(r: f64) -> [f64; 3] {
    [0.4 + 0.2 * (-10.0 * r * r).exp(), 4.0 * (-15.0 * r * r).exp(), 2.0 * (-14.0 * r * r).exp()]
}

/// d(ρ, T)/dr from the radial balances of momentum and of w, with ρ₁ = ρ₂ = ρ.
fn vortex_slopes(gases: [Material; 2], r: f64, [rho, t]: [f64; 2]) -> [f64; 2] {
    let [alpha, spin1, spin2] = vortex_profiles(r);
    let (u1, u2, rise) = (spin1 * r, spin2 * r, -20.0 * r * (alpha - 0.4));
    let (du1, du2) = (spin1 * (1.0 - 30.0 * r * r), spin2 * (1.0 - 28.0 * r * r));
    let [r1, r2] = gases.map(|(gamma, cv, _)| (gamma - 1.0) * cv);
    let gap = (gases[0].1 * (r1 * t).ln() - r1 * rho.ln()) - (gases[1].1 * (r2 * t).ln() - r2 * rho.ln());
    let mixed = alpha * r1 + (1.0 - alpha) * r2;
    let (a, b, c, d) = (mixed * t, mixed * rho, (r1 - r2) * t / rho, r1 - r2 - gap);
    let pressure = rho * (alpha * u1 * spin1 + (1.0 - alpha) * u2 * spin2) - (r1 - r2) * rho * t * rise;
    let potential = u2 * du2 - u1 * du1 + (alpha * u1 + (1.0 - alpha) * u2) * (spin1 - spin2 + du1 - du2);
    [(d * pressure - b * potential) / (a * d - b * c), (a * potential - c * pressure) / (a * d - b * c)]
}

pub fn vortex_errors(gases: [Material; 2], n: usize, options: &str) -> Result<[f64; 6], Error> {
    stationary_vortex(gases, n, options).map(|(errors, _)| errors)
}

/// P1: the L1 errors of [`PRIMITIVES`] at t = 0.25, and the steps.
pub fn stationary_vortex(gases: [Material; 2], n: usize, options: &str) -> Result<([f64; 6], f64), Error> {
    const STEP: f64 = 1e-3;
    let slopes = |r, y| vortex_slopes(gases, r, y);
    let mut table = vec![[1.0, 2.0]];
    (0..1500).for_each(|i| table.push(runge_kutta(slopes, i as f64 * STEP, table[i], STEP)));
    let case = Case::new(&[n, n], gases).with("grid.lower = [-1, -1]").with(NO_RELAXATION).with(options);
    let mut solver = case.start(["alpha1", "rho1", "rho2", "T", "v1_x", "v1_y", "v2_x", "v2_y"], |[x, y, _]| {
        let r = x.hypot(y);
        let node = (r / STEP).floor();
        let ([rho, t], [alpha, spin1, spin2]) =
            (runge_kutta(slopes, node * STEP, table[node as usize], r - node * STEP), vortex_profiles(r));
        [alpha, rho, rho, t, -y * spin1, x * spin1, -y * spin2, x * spin2]
    });
    let exact = PRIMITIVES.map(|name| solver.field(name));
    solver.step(0.25)?;
    Ok((std::array::from_fn(|n| l1(&solver.field(PRIMITIVES[n]), &exact[n])), solver.count("inner_steps")))
}

/// A Riemann problem of the paper beside its reference solution.
pub struct Comparison {
    pub ours: [Vec<f64>; 6],
    pub reference: [Vec<f64>; 6],
    pub steps: f64,
}

impl Comparison {
    pub fn worst_error(&self) -> f64 {
        largest(self.ours.iter().zip(&self.reference).map(|(ours, reference)| l1(ours, reference)))
    }

    /// Total variation over that of the reference, among the fields that vary.
    pub fn worst_variation(&self) -> f64 {
        let variation = |values: &[f64]| values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f64>();
        let varying = self.ours.iter().zip(&self.reference).filter(|(_, reference)| variation(reference) > 1e-6);
        largest(varying.map(|(ours, reference)| variation(ours) / variation(reference)))
    }
}

/// P2: `problem` 0 or 1, on a divisor of 2,000 cells, with the paper's ratio of step to cell size.
pub fn riemann_problem(problem: usize, n: usize, order: usize, options: &str) -> Result<Comparison, Error> {
    let states = [
        [[0.3, 2.0, 1.2, 0.0, 0.0, 1.2], [0.3, 2.0, 2.0, 0.0, 0.0, 1.0]],
        [[0.7, 1.0, 2.0, -1.0, -1.0, 1.0], [0.3, 1.0, 2.0, 1.0, 1.0, 1.0]],
    ];
    let cfl = 0.8 / order as f64;
    let case = Case::new(&[n], [(1.4, 1.0, 0.0), (2.0, 1.0, 0.0)]).bounded("x", "open").with(NO_RELAXATION);
    let case = case
        .with(&format!("scheme.order = {order}\nscheme.cfl = {cfl}\nscheme.max_dt = {}", cfl / n as f64))
        .with(options);
    let mut solver = case.start(PRIMITIVES, |[x, ..]| states[problem][usize::from(x > 0.5)]);
    solver.step(0.2)?;
    let table = [include_str!("../data/rp1.csv"), include_str!("../data/rp2.csv")][problem];
    let column = |index: usize| -> Vec<f64> {
        table.lines().skip(1).map(|line| line.split(',').nth(index + 1).unwrap().parse().unwrap()).collect()
    };
    let reference = std::array::from_fn(|index| column(index).chunks(2000 / n).map(mean).collect());
    Ok(Comparison { ours: PRIMITIVES.map(|name| solver.field(name)), reference, steps: solver.count("inner_steps") })
}

/// P3: a bubble carried along the diagonal at uniform p, T and v.
#[derive(Clone, Copy, Debug)]
pub struct Bubble {
    pub phases: [Material; 2],
    pub taus: (f64, f64),
    /// α runs from this to one less this.
    pub least_alpha: f64,
    pub p: f64,
    pub t: f64,
}

/// The paper's two ratios of Mach numbers, 10 and 50.
pub const BUBBLES: [Bubble; 2] = [
    Bubble { phases: [(1.4, 1.0, 0.0), (2.0, 28.0, 0.0)], taus: (1e-16, 1e-8), least_alpha: 0.1, p: 1.6, t: 2.0 },
    Bubble { phases: [(1.4, 1.0, 0.0), (2.0, 700.0, 0.0)], taus: (1e-16, 1e-12), least_alpha: 0.1, p: 1.6, t: 2.0 },
];
pub const FREE_BUBBLE: Bubble = Bubble { taus: (f64::INFINITY, f64::INFINITY), ..BUBBLES[1] };
pub const AIR_BUBBLE: Bubble = Bubble { phases: [AIR, WATER], taus: (0.0, 0.0), least_alpha: 1e-6, p: 1e5, t: 300.0 };

pub struct Lap {
    /// The largest relative departures of p, T and v from their uniform values.
    pub departures: [f64; 3],
    /// How far α went beyond its initial bounds, at any of eight times.
    pub overshoot: f64,
    pub initial_alpha: Vec<f64>,
    pub solver: Solver,
}

impl Bubble {
    pub fn lap(&self, n: usize, options: &str) -> Result<Lap, Error> {
        let case = Case::new(&[n, n], self.phases).relaxing(self.taus.0, self.taus.1).with(options);
        let mut solver = case.start(["alpha1", "p", "T", "v_x", "v_y"], |[x, y, _]| {
            let inside = 0.5 + (-2000.0 * ((x - 0.5).hypot(y - 0.5) - 0.2)).atan() / PI;
            // The arctangent's tails would never reach a trace.
            let inside = if self.least_alpha < 0.01 { (1.1 * inside - 0.05).clamp(0.0, 1.0) } else { inside };
            [self.least_alpha + (1.0 - 2.0 * self.least_alpha) * inside, self.p, self.t, 1.0, 1.0]
        });
        let initial_alpha = solver.field("alpha1");
        let ((low, high), mut overshoot) = (bounds(&initial_alpha), 0.0);
        for _ in 0..8 {
            solver.step(0.125)?;
            let (least, most) = bounds(&solver.field("alpha1"));
            overshoot = largest([overshoot, low - least, most - high]);
        }
        let departure =
            |name, value: f64| largest(solver.field(name).iter().map(|actual| (actual / value - 1.0).abs()));
        let departures =
            [departure("p", self.p), departure("T", self.t), departure("v_x", 1.0).max(departure("v_y", 1.0))];
        Ok(Lap { departures, overshoot, initial_alpha, solver })
    }
}

/// P4 with c_v1 = 1 (M = 0.1) or 10 (M = 0.03), as pairs of c_v1 and τ_w.
pub const SHEAR_LAYERS: [(f64, f64); 2] = [(1.0, 1e-2), (10.0, 9e-4)];

/// P4: the Kelvin-Helmholtz layers at t = 0, in 2D or repeated along z.
pub fn kelvin_helmholtz(cells: &[usize], (cv, tau_friction): (f64, f64), options: &str) -> Solver {
    let case =
        Case::new(cells, [(2.0, cv, 0.0), (1.4, cv * 2.0 / 0.56, 0.0)]).relaxing(1e-16, tau_friction).with(options);
    case.start(["alpha1", "p", "T", "v_x", "v_y"], |[x, y, _]| {
        let fade = (-((y - 0.5).abs() - 0.25).abs() / 0.025).exp();
        let layers = |outer: f64, inner: f64, bend: f64| {
            if (y - 0.5).abs() > 0.25 { outer - bend * fade } else { inner + bend * fade }
        };
        [layers(0.9, 0.2, -0.7 / 8.0), 12.5 * cv, 12.5, layers(0.5, -0.5, 0.5), 0.01 * (4.0 * PI * x).sin()]
    })
}

/// The L1 distances of ρ₁ and ρ₂ from their initial values in [`kelvin_helmholtz`].
pub fn density_drift(solver: &Solver) -> [f64; 2] {
    [("rho1", 1.0), ("rho2", 0.7)]
        .map(|(name, initial)| mean(&solver.field(name).iter().map(|rho| (rho - initial).abs()).collect::<Vec<_>>()))
}

/// P5: the two-fluid Gresho vortex at t = 0.
pub fn gresho(n: usize, mach: f64, taus: (f64, f64), options: &str) -> Solver {
    let cv = mach.powi(-2);
    let case = Case::new(&[n, n], [(2.0, cv, 0.0), (1.4, 2.5 * cv, 0.0)]).relaxing(taus.0, taus.1);
    let case = case.with("grid.lower = [-0.5, -0.5]\ngrid.upper = [0.5, 0.5]").with(options);
    case.start(["alpha1", "p", "T", "v_x", "v_y"], |[x, y, _]| {
        let (r, outer) = (x.hypot(y), x.hypot(y).clamp(0.2, 0.4));
        let spin = if r < 0.2 { 5.0 } else { (2.0 / r - 5.0).max(0.0) };
        let p = 12.5 * r.min(0.4).powi(2) + 4.0 * (1.0 - 5.0 * outer + (5.0 * outer).ln());
        [0.5 + 0.3 * (2.0 * PI * x).sin(), cv + p, 1.0, -y * spin, x * spin]
    })
}

pub fn kinetic_energy(solver: &Solver) -> f64 {
    let [rho, u, v] = ["rho", "v_x", "v_y"].map(|name| solver.field(name));
    (0..rho.len()).map(|n| 0.5 * rho[n] * (u[n] * u[n] + v[n] * v[n])).sum()
}

pub struct LowMach {
    pub energy_kept: f64,
    /// The mean variation of ρ₁, over M².
    pub variation: f64,
    pub steps: f64,
    pub iterations: f64,
}

pub const MACH_NUMBERS: [f64; 6] = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6];

/// P5 on 32² cells at t = 0.5.
pub fn low_mach(mach: f64, taus: (f64, f64), options: &str) -> LowMach {
    let mut solver = gresho(32, mach, taus, options);
    let before = kinetic_energy(&solver);
    solver.step(0.5).unwrap();
    let rho1 = solver.field("rho1");
    // The mean of the differences keeps the digits that the mean of the densities would lose.
    let offsets: Vec<_> = rho1.iter().map(|rho| rho - rho1[0]).collect();
    LowMach {
        energy_kept: kinetic_energy(&solver) / before,
        variation: l1(&offsets, &vec![mean(&offsets); rho1.len()]) / (mach * mach),
        steps: solver.count("inner_steps"),
        iterations: solver.iterations_per_solve(),
    }
}

/// No, mild, stiff and instantaneous relaxation.
pub const RELAXATIONS: [(f64, f64); 4] = [(f64::INFINITY, f64::INFINITY), (0.1, 0.1), (1e-16, 1e-12), (0.0, 0.0)];

/// P6: the orders in time from runs of 50, 100, 200 and 400 steps on one grid.
pub fn orders_in_time(taus: (f64, f64), options: &str) -> [f64; 2] {
    let case = Case::new(&[64], [(1.4, 1.0, 0.0), (2.0, 1.0, 0.0)])
        .relaxing(taus.0, taus.1)
        .with("scheme.cfl = 0.8")
        .with(options);
    let runs = [50, 100, 200, 400].map(|steps| {
        let mut solver = case.start(["alpha1", "p", "T", "v_x"], |[x, ..]| {
            let (sin, cos) = (2.0 * PI * x).sin_cos();
            [0.5 + 0.2 * sin, 1.0 + 0.1 * cos, 1.0 + 0.05 * sin, 1.0 + 0.1 * sin]
        });
        (0..steps).for_each(|_| solver.step(0.2 / steps as f64).unwrap());
        assert_eq!(solver.count("inner_steps"), steps as f64);
        solver.conserved().into_iter().flat_map(|(_, values)| values).collect::<Vec<_>>()
    });
    [0, 1].map(|n| (l1(&runs[n], &runs[n + 1]) / l1(&runs[n + 1], &runs[n + 2])).log2())
}
